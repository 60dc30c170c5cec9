"""Seeded studies that use most of the model, with no ties between costs."""

import numpy as np
from studies import Toy


def random_toy(seed, hydro=True, years=(2025, 2030, 2037), steps=6, **settings):
    rng = np.random.default_rng(seed)

    def draw(low, high, count=None):
        return (
            rng.uniform(low, high, count).round(4).tolist()
            if count
            else round(rng.uniform(low, high), 4)
        )

    demand = {zone: draw(300, 900, steps) for zone in "ABC"}
    periods = (("Wet", 150), ("Dry", 215))
    settings = {"step_hours": 2, "last_span_years": 3, **settings}
    toy = Toy(demand, years, periods, rate=draw(0.03, 0.09), **settings)
    toy.add("Demand growth", demand_growth=draw(0, 0.03))
    toy.add("Economics", carbon_tax_per_t=draw(0, 20))
    if seed % 2:
        toy.add("Economics", unserved_cost_per_mwh=draw(200, 900))
    toy.plant(
        "Coal", draw(300, 600), cost=draw(20, 30), built=2005, life=28, emission_t_per_mwh=0.9,
        fixed_cost_per_mw_year=40_000, ramp_up_per_h=0.1, ramp_down_per_h=0.15, min_output=0.1,
    )  # fmt: skip
    for zone in "ABC":
        toy.plant(
            f"Gas {zone}", draw(50, 200), zone, cost=draw(50, 80), capital=draw(7e5, 1e6),
            lifetime_years=30, emission_t_per_mwh=0.4, fixed_cost_per_mw_year=draw(1e4, 2e4),
        )  # fmt: skip
        toy.plant(
            f"Wind {zone}",
            None,
            zone,
            "variable",
            draw(0, 2),
            draw(1.5e6, 2.1e6),
            lifetime_years=10,
            availability=draw(0.02, 0.7, steps),
            wacc=draw(0.04, 0.1),
        )
    toy.plant(
        "Battery", None, "B", "storage", draw(0.1, 1), draw(2e5, 6e5), lifetime_years=15,
        storage_hours=4, charge_efficiency=0.92, discharge_efficiency=0.9,
    )  # fmt: skip
    for ends in ("AB", "BC"):
        toy.line(
            draw(50, 150), draw(1e5, 4e5), ends, efficiency=draw(0.9, 0.99), lifetime_years=40,
            variable_cost_per_mwh=draw(0.1, 1), fixed_cost_per_mw_year=draw(500, 3000),
        )  # fmt: skip
    toy.add("Carbon", cap_year=years[-1], cap_mt=draw(0.2, 0.6))
    if hydro:
        toy.station(
            "Upper", draw(20, 90, steps), room=150, nameplate_mw=120, downstream="Lower",
            travel_hours=draw(0, 5), min_release_m3s=10,
        )  # fmt: skip
        toy.station(
            "Lower", draw(0, 30, steps), room=60, nameplate_mw=170, guaranteed_mw=15,
            max_withdrawal_m3s=8, water_price_per_m3=draw(0.005, 0.03),
        )  # fmt: skip
    return toy
