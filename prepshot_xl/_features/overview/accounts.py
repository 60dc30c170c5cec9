"""What each plant costs and earns at a plan's prices, apart for its new and existing capacity.

Amounts are present values. A plant is one technology in one zone, and all its capacity is run as
one, so new and existing share its running in proportion to their MW. A new dam has its own output.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ..._model.components import Axis, Cost
from ..._model.plan import Plan
from ..._study.money import operating_factor
from ..closures.rules import CLOSURE, LIFE_EXTENSION
from ..demand import price_per_mwh
from ..plants.capacity import capacity_in_service_mw
from ..plants.fleet import plants_of
from ..reserves import products
from ..reservoirs.water import read_water
from ..working import working_mw

# The account of each part of the table of costs that plants have. Income is that of water.
_ACCOUNTS = {
    "investment": "capital",
    "fixed": "fixed",
    "variable": "running",
    "carbon": "carbon",
    "income": "water",
}
# Limits on building are not among these: what one is worth is the surplus of what it holds back.
_TARGETS = ("minimum_share", "minimum_energy", "maximum_energy", "fuel_limit_pj")


class Accounts:
    """Each of `amounts` is [new or existing, plant]."""

    def __init__(self, plan: Plan) -> None:
        self._plan, study, time = plan, plan.study, plan.study.time
        self.plants = plants = plants_of(study)
        self.amounts: dict[str, np.ndarray] = defaultdict(lambda: np.zeros((2, len(plants))))
        self._numbers, operating = plants.numbers(study), operating_factor(study)[plants.zone]

        capacity_mw, output_mw = capacity_in_service_mw(plan, plants), plan.value("plant_output_mw")
        new_mw = plants.new_in_service_mw(plan.value("new_mw")) + plan.value("added_capacity_mw")
        dams_mw, dams_output_mw = self._of_new_dams()
        self._new_besides_dams = _share(new_mw - dams_mw, capacity_mw - dams_mw)
        others_output_mw = time.by_step(self._new_besides_dams) * (output_mw - dams_output_mw)
        new_output_mw = dams_output_mw + others_output_mw
        output_mwh = time.annual(output_mw)
        self._of_capacity = of_capacity = _share(new_mw, capacity_mw)
        self._of_output = of_output = _share(time.annual(new_output_mw), output_mwh, of_capacity)

        self._add("mw_years", capacity_mw * time.span_years, of_capacity)
        self._add("mwh", output_mwh * time.span_years, of_output)
        self._add("discounted_mwh", output_mwh * operating, of_output)

        price = price_per_mwh(plan)[plants.zone]
        self._add("energy", time.annual(price * new_output_mw) * operating, 1.0)
        self._add("energy", time.annual(price * (output_mw - new_output_mw)) * operating, 0.0)
        self._add("charging", time.annual(price * plan.value("charge_mw")) * operating, of_output)
        self._add("firm", self._paid_by(["reserve_margin"]), of_capacity)
        self._add("reserves", self._paid_for_reserves(), of_capacity)
        self._add("targets", self._paid_by(_TARGETS), of_output)
        on_carbon = plan.outline.names(unit="t CO2", role=None)  # every limit on emissions
        self._add("carbon", -self._paid_by(on_carbon), of_output)
        for cost in plan.outline.costs:
            if "technology" in cost.payers.parts:
                self._add_cost(cost)

    def _add(
        self,
        account: str,
        present: np.ndarray,
        new_share: np.ndarray | float,
        plants: np.ndarray | None = None,
    ) -> None:
        """`present` is [plant, year], unless `plants` gives the plant of each of its rows."""
        plants = np.arange(len(self.plants)) if plants is None else plants
        for fleet, share in zip(self.amounts[account], (new_share, 1 - new_share), strict=True):
            np.add.at(fleet, plants, (present * share).sum(axis=1))

    def _plants_of(self, axis: Axis) -> np.ndarray:
        return np.asarray(self._numbers[axis.parts["technology"], axis.parts["zone"]])

    def _of_new_dams(self) -> tuple[np.ndarray, np.ndarray]:
        """Their capacity, [plant, year], and their output, [plant, k]."""
        plan, study = self._plan, self._plan.study
        capacity_mw = np.zeros((len(self.plants), len(study.years)))
        output_mw = np.zeros((len(self.plants), study.time.count))
        if (own := study["dam_is_chosen"]).any():
            plants = self.plants.of_stations(study)[own]
            np.add.at(capacity_mw, plants, plan.value("dam_mw")[own])
            np.add.at(output_mw, plants, study.time.by_step(read_water(plan).output_mw[own]))
        return capacity_mw, output_mw

    def _add_cost(self, cost: Cost) -> None:
        study, plants = self._plan.study, self._plants_of(cost.payers)
        if not cost.present_per_unit.any() or not len(self.plants):
            return
        present = self._plan.value(cost.quantity)[cost.owners] * cost.present_per_unit
        present = study.time.summed_by_year(present) if cost.is_by_step else present
        account = _ACCOUNTS[cost.kind.part]
        new_share: np.ndarray | float
        if account == "capital":
            new_share = 0.0 if cost.kind in (LIFE_EXTENSION, CLOSURE) else 1.0
        elif "station" in cost.payers.parts:
            is_new = study["dam_is_chosen"][cost.payers.parts["station"], None]
            new_share = np.where(is_new, 1.0, self._new_besides_dams[plants])
        else:
            new_share = (self._of_output if cost.is_by_step else self._of_capacity)[plants]
        self._add(account, -present if account == "water" else present, new_share, plants)
        self._add("system_cost", present, new_share, plants)

    def _paid_by(self, rows: Iterable[str]) -> np.ndarray:
        """[plant, year]: each plant's terms in these constraints, at their shadow prices."""
        (program, solution), study = self._plan.solved, self._plan.study
        paid = np.zeros((len(self.plants), len(study.years)))
        duals = solution.duals * program.in_rows(rows)
        if not duals.any():
            return paid
        by_column = program.matrix.transposed_times(duals) * solution.x
        for name, family in program.columns.items():
            component, own = program.outline.components[name], by_column[family.positions]
            if own.any() and "technology" in component.axes[0].parts:
                years = component.axes[-1].parts["year"][family.index[:, -1]]
                plants = self._plants_of(component.axes[0])[family.index[:, 0]]
                np.add.at(paid, (plants, years), own)
        return paid

    def _paid_for_reserves(self) -> np.ndarray:
        """[plant, year]: for what it holds, less what wind and solar add to the need."""
        plan, study, time = self._plan, self._plan.study, self._plan.study.time
        if not study.sets["product"]:
            return np.zeros((len(self.plants), len(study.years)))
        offers, price = products.offers_of(study), -plan.dual("reserve_need")
        available_mw = time.by_step(self.plants.pick(study["availability"])) * working_mw(plan)
        per_available_mw = price * time.by_step(study["reserve_variable_share"])
        paid = -available_mw * (products.variable_plants(study, self.plants).T @ per_available_mw)
        np.add.at(paid, offers.plant, price[offers.product] * plan.value("reserve_held_mw"))
        return time.summed_by_year(paid)


def _share(part: np.ndarray, whole: np.ndarray, otherwise: np.ndarray | float = 0.0) -> np.ndarray:
    return np.where(whole > 1e-9, part / whole.clip(min=1e-9), otherwise).clip(0, 1)
