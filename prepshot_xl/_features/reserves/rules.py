"""Each product's requirement, and the room and speed of the plants that hold it."""

from typing import Any

import numpy as np

from ..._model.components import Axis, Blame, CostKind, MayMiss, Shortfall
from ..._model.limits import PENALTY
from ..._model.model import Model
from ..._model.quantities import Total
from ..._model.varying import param
from ..._study.messages import Message, error
from ..dispatch import since_previous_h
from ..working import OFF_LINE, RAMP, WorkingCapacity, pledged_total
from . import products
from .inputs import DOWN, NEED_KEYS, UP
from .products import Offers

HOLDING = CostKind("Reserves", "variable", chart_group="Operation")
SHORTFALL = CostKind("Reserve shortfall", "variable", chart_group="Operation")


def add_components(model: Model, offers: Offers) -> None:
    study, over = model.study, (offers.axis, model.steps)
    on_line_mw = model.variable("reserve_on_line_mw", over, "MW", only=offers.share > 0)
    working = WorkingCapacity(model)
    may_start = offers.off_share * working.capacity.input("availability")[offers.plant] > 0
    off_line_mw = model.variable("reserve_off_line_mw", over, "MW", only=may_start)
    held_mw = model.total("reserve_held_mw", over, "MW")
    for offer in range(len(offers.plant)):
        held_mw.add(offer, on_line_mw, offer)
        held_mw.add(offer, off_line_mw, offer)
    model.cost("reserve_cost", HOLDING, held_mw, offers.pick(study["reserve_cost"]))
    _add_requirement(model, offers, working)
    _add_room(model, offers, working)
    _add_speed(model, offers, working)
    _count_in_ramping(model, offers)
    _add_quick_starts(model, offers, working)


def summed_by_plant(model: Model, offers: Offers, name: str, factor: np.ndarray) -> Total:
    """Of what each plant holds on line, with a factor for each offer."""
    total = model.total(name, (offers.plants.axis, model.steps), "MW")
    for offer in np.flatnonzero(factor).tolist():
        total.add(offers.plant[offer], model["reserve_on_line_mw"], offer, factor[offer])
    return total


def _add_requirement(model: Model, offers: Offers, working: WorkingCapacity) -> None:
    study, over = model.study, (products.product_axis(model.study), model.steps)
    is_needed, cost = products.is_needed(study), products.shortfall_cost(study)
    # Every need has the variable, so that one with no provider still has a row.
    most_mw = np.where(model.time.by_step(np.isnan(cost)), 0, np.inf)
    short_mw = model.variable("reserve_short_mw", over, "MW", high=most_mw, only=is_needed)
    typed = np.nan_to_num(study["reserve_shortfall_cost"])
    model.cost("reserve_shortfall_cost", SHORTFALL, short_mw, typed)
    if products.is_under_stress(study):
        model.cost("reserve_penalty", SHORTFALL, short_mw, np.nan_to_num(cost) - typed, PENALTY)
    provided_mw = model.total("reserve_provided_mw", over, "MW")
    for offer, product in enumerate(offers.product.tolist()):
        provided_mw.add(product, model["reserve_held_mw"], offer)
    known_mw = products.known_need_mw(study)
    variable_share = model.time.by_step(study["reserve_variable_share"])
    counted = [
        np.flatnonzero(own).tolist() for own in products.variable_plants(study, offers.plants)
    ]
    available_mw = working.times(working.capacity.input("availability"))
    unmet = Blame(NEED_KEYS[0], rank=20, words=_unmet_words, by_member=True, said_once_for=2)

    @model.constraint(over, "MW", only=is_needed, blame=unmet, may_miss=MayMiss.LIMIT)
    def reserve_need(product: int, k: int) -> Any:
        """held + shortfall >= MW + share * demand + share * available wind and solar"""
        lacking_mw = -provided_mw[product, k] - short_mw[product, k]
        if share := param(variable_share, product, k):
            lacking_mw += share * sum(available_mw(plant, k) for plant in counted[product])
        return None, lacking_mw, -param(known_mw, product, k)


def _unmet_words(short: Shortfall) -> Message:
    study, at = short.study, short.input_index
    # The cell of the largest part, taking the wind and solar that stand already.
    plants = products.offers_of(study).plants
    variable_mw = plants.pick(study["availability"])[:, at[1], at[2], at[3]]
    variable_mw = variable_mw * plants.existing_mw[:, at[1]] + 1e-9
    variable_mw = variable_mw[products.variable_plants(study, plants)[at[0]]].sum()
    parts_mw = (
        study["reserve_mw"][at],
        products.need_of_demand_mw(study)[at],
        study["reserve_variable_share"][at[:3]] * variable_mw,
    )
    key = NEED_KEYS[int(np.argmax(parts_mw))]
    others = f" (as are {short.count - 1:,} more steps of that year)" if short.count > 1 else ""
    text = (
        f"The reserve cannot be held: {short.where} is short by "
        f"{short.quoted(short.amount, 'MW')}{others}. Lower the need, allow more on Reserve "
        "providers, or give it a Shortfall cost."
    )
    return error(text, study.place(key, *at[: len(study.axes(key))]))


def _add_room(model: Model, offers: Offers, working: WorkingCapacity) -> None:
    """A store's room runs from charging in full to discharging in full."""
    plants, over = offers.plants, (offers.plants.axis, model.steps)
    is_store = plants.are(model.study, "storage")[:, None]
    availability, min_output, min_charge = map(
        working.capacity.input, ("availability", "min_output", "min_charge")
    )
    output_mw, charge_mw = model["plant_output_mw"], model["charge_mw"]
    up_mw = summed_by_plant(model, offers, "reserve_up_mw", offers.is_up)
    down_mw = summed_by_plant(model, offers, "reserve_down_mw", ~offers.is_up)
    most_mw = working.on_line(availability - is_store * min_charge)
    stable_load = working.capacity.input("stable_load") * working.is_committed
    floors_mw = working.times(min_output - is_store), working.on_line(stable_load)
    may_hold, is_up = offers.share > 0, offers.is_up[:, None]

    def net_mw(plant: int, k: int) -> Any:
        return output_mw[plant, k] - charge_mw.get((plant, k))

    @model.constraint(over, "MW", only=offers.by_plant(may_hold & is_up))
    def reserve_headroom(plant: int, k: int) -> Any:
        """output - charge + upward reserve <= availability * capacity on line"""
        return net_mw(plant, k) + up_mw[plant, k] <= most_mw(plant, k)

    may_fall = offers.by_plant(may_hold & ~is_up)
    needed = np.stack([may_fall, may_fall & (stable_load > 0)], axis=1)
    floors = Axis("floor", {"floor": np.arange(len(floors_mw))}, naming=0)
    # With nothing held these rows repeat the plant's own minimums, so they must give with those.
    blames = [
        Blame(key, is_minimum=True, rank=rank, only=is_own[:, None] & (share[:, None] > 0))
        for key, rank, is_own, share in (
            ("min_output", 30, np.array([True, False]), min_output),
            ("stable_load", 35, np.array([False, True]), stable_load),
        )
    ]

    @model.constraint((plants.axis, floors, model.steps), "MW", only=needed, blame=blames)
    def reserve_footroom(plant: int, floor: int, k: int) -> Any:
        """output - charge - downward reserve >= minimum output, and stable load * on line"""
        return net_mw(plant, k) - down_mw[plant, k] >= floors_mw[floor](plant, k)


def _add_speed(model: Model, offers: Offers, working: WorkingCapacity) -> None:
    study, plants, over = model.study, offers.plants, (offers.axis, model.steps)
    held_mw, on_line_mw = model["reserve_on_line_mw"], working.on_line()
    plant_of = offers.plant.tolist()

    @model.constraint(over, "MW", only=held_mw.exists & (offers.share < 1))
    def reserve_within_share(offer: int, k: int) -> Any:
        """reserve <= maximum share * capacity on line"""
        return held_mw[offer, k] <= param(offers.share, offer, k) * on_line_mw(plant_of[offer], k)

    response_h = study["product_response_minutes"][offers.product] / 60
    up_per_h, down_per_h = (study[f"ramp_{way}_per_h"][plants.technology] for way in (UP, DOWN))
    reach = np.where(offers.is_up, up_per_h[offers.plant], down_per_h[offers.plant]) * response_h
    whole_range = 1 + plants.are(study, "storage")[offers.plant]
    is_slow = (reach < whole_range) & ~plants.are(study, "variable")[offers.plant]
    # Products that are due as soon or sooner use up the same minutes of ramping.
    due_mw = model.total("reserve_due_mw", over, "MW")
    for offer in np.flatnonzero(is_slow).tolist():
        is_alike = (offers.plant == plant_of[offer]) & (offers.is_up == offers.is_up[offer])
        for other in np.flatnonzero(is_alike & (response_h <= response_h[offer])).tolist():
            due_mw.add(offer, held_mw, other)

    @model.constraint(over, "MW", only=held_mw.exists & is_slow[:, None])
    def reserve_speed(offer: int, k: int) -> Any:
        """all that is due within the response time <= ramp rate * that time * capacity on line"""
        return due_mw[offer, k] <= reach.item(offer) * on_line_mw(plant_of[offer], k)


def _count_in_ramping(model: Model, offers: Offers) -> None:
    """A plant that ramps as fast as it can has no speed left for what is due within the step."""
    response_h = model.study["product_response_minutes"][offers.product] / 60
    is_due = response_h[:, None] <= since_previous_h(model.time) + 1e-9
    is_due &= ~offers.plants.are(model.study, "storage")[offers.plant, None]
    for offer in np.flatnonzero(is_due.any(axis=1)).tolist():
        ramp_mw = pledged_total(model, RAMP[UP if offers.is_up[offer] else DOWN])
        ramp_mw.add(offers.plant[offer], model["reserve_on_line_mw"], offer, is_due[offer])


def _add_quick_starts(model: Model, offers: Offers, working: WorkingCapacity) -> None:
    """What is pledged must also have served its minimum down time, which commitment sees to."""
    availability, held_mw = working.capacity.input("availability"), model["reserve_off_line_mw"]
    for offer in np.flatnonzero(held_mw.exists.any(axis=1)).tolist():
        mw_per_mw = offers.off_share[offer] * availability[offers.plant[offer]]
        per_mw = np.divide(1, mw_per_mw, out=np.zeros(mw_per_mw.shape), where=mw_per_mw > 0)
        pledged_total(model, OFF_LINE).add(offers.plant[offer], held_mw, offer, per_mw)
    working_mw, on_line_mw = working.times(), working.on_line()

    @model.constraint((offers.plants.axis, model.steps), "MW", only=offers.by_plant(held_mw.exists))
    def reserve_quick_start(plant: int, k: int) -> Any:
        """reserve / (quick-start share * availability) + on line <= working capacity"""
        return model[OFF_LINE][plant, k] + on_line_mw(plant, k) <= working_mw(plant, k)
