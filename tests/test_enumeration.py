"""Whole units and projects against every choice, each entered as committed in a linear study."""

import itertools
import math
import threading
from dataclasses import dataclass, field

import numpy as np
import pytest
from agreement import METHODS, solved_by
from marks import long
from studies import Toy

from prepshot_xl._model.compile import program_of
from prepshot_xl._solve.simplex import SimplexMethod
from prepshot_xl._study.messages import InputError

YEARS, END, RATE, WACC = (2030, 2035), 2040, 0.06, 0.09
LIFE = {"Coal": 5, "Gas": 25, "Store": 15, "AB": 40, "Site": 60}  # coal does not see 2035


@dataclass
class Option:
    """A project, or one unit or circuit."""

    builds: str
    mw: float
    cost: float
    years: tuple
    choice: str = "optional"
    relations: dict = field(default_factory=dict)

    def present_cost(self, year):
        life = LIFE[self.builds]
        instalment = self.cost * WACC / (1 - (1 + WACC) ** -life)
        paid_in = range(year + 1, min(year + life, END) + 1)
        return sum(instalment / (1 + RATE) ** (when - YEARS[0]) for when in paid_in)


class Draw:
    def __init__(self, seed):
        self.rng = rng = np.random.default_rng([seed, 16])
        self.demand = {zone: rng.uniform(40, 160, 2).tolist() for zone in "AB"}
        self.solar_per_mw = rng.uniform(1e6, 3e6)
        self.unit = self.option("Gas", (YEARS[rng.integers(2)],))
        self.circuit = self.option("AB", (YEARS[rng.integers(2)],)) if seed % 2 else None
        kinds = rng.permutation(["Coal", "Gas", "Store", "AB", "Site"])[: 3 + (seed % 3 == 2)]
        windows = [YEARS, YEARS, YEARS[:1], YEARS[1:]]
        self.projects = {f"{kind} P": self.option(kind, windows[rng.integers(4)]) for kind in kinds}
        for name, each in self.projects.items():
            each.choice = str(
                rng.choice(["optional", "must be built", "left out"], p=[0.8, 0.15, 0.05])
            )
            if rng.random() < 0.6:
                other = rng.choice([other for other in self.projects if other != name])
                each.relations[str(rng.choice(["excludes", "requires", "follows"]))] = str(other)

    def option(self, builds, years):
        mw = float(self.rng.integers(25, 90))
        usual = {"Coal": 1.2e6, "Gas": 2.5e6, "Store": 6e5, "AB": 5e5, "Site": 3e6}[builds]
        return Option(str(builds), mw, mw * usual * self.rng.uniform(0.4, 1.6), years)

    def system(self, gas, line, store):
        toy = Toy(
            self.demand, YEARS, [("Dry", 200), ("Wet", 165)], RATE, last_span_years=5, whole_gap=0
        )
        toy.plant("Oil", 400, cost=90).plant("Diesel", 400, zone="B", cost=150)
        solar = {"capital": self.solar_per_mw, "lifetime_years": 20, "availability": [0.6, 0]}
        toy.plant("Solar", kind="variable", **solar)
        toy.plant("Coal", cost=25, lifetime_years=LIFE["Coal"], wacc=WACC, min_output=0.2)
        toy.plant(
            "Gas", cost=45, lifetime_years=LIFE["Gas"], wacc=WACC, fixed_cost_per_mw_year=2e4, **gas
        )
        toy.plant(
            "Store",
            kind="storage",
            lifetime_years=LIFE["Store"],
            wacc=WACC,
            charge_efficiency=0.9,
            **store,
        )
        return toy.line(10, efficiency=0.96, lifetime_years=LIFE["AB"], wacc=WACC, **line)

    def site(self, toy, **values):
        mw = self.projects["Site P"].mw
        values["start_volume_m3"] = 0  # a committed dam has no first filling
        toy.station("Site", [0.7 * mw, 0.3 * mw], room=20, nameplate_mw=mw, **values)
        toy.add("Costs", technology="Hydro", zone="A", wacc=WACC)

    def whole(self):
        unit, circuit = self.unit, self.circuit
        gas = {"capital": unit.cost / unit.mw, "technology_whole": "yes", "unit_mw": unit.mw}
        line = {"capital": circuit.cost / circuit.mw} if circuit else {}
        toy = self.system(gas, line, {"capital_cost_per_mwh": 1e5, "storage_hours": None})
        for year in YEARS:
            most_mw = 2.5 * unit.mw * (year in unit.years)
            toy.add("Build limits", technology="Gas", zone="A", year=year, max_new_mw=most_mw)
            if circuit:
                toy.records["Lines"][0]["circuit_mw"] = circuit.mw
                most_mw = 1.5 * circuit.mw * (year in circuit.years)
                toy.add("Line limits", line="AB", year=year, line_max_new_mw=most_mw)
        for name, each in self.projects.items():
            row = {"name": name, "mw": each.mw, "cost": each.cost / 1e6, "choice": each.choice}
            row |= {"first_year": each.years[0], "last_year": each.years[-1], **each.relations}
            if each.builds == "Site":
                self.site(toy, station_candidate="yes", dam_lifetime_years=LIFE["Site"])
            of_plant = {"technology": each.builds, "zone": "A"}
            row |= {"AB": {"line": "AB"}, "Site": {"station": "Site"}}.get(each.builds, of_plant)
            row["mwh"] = 0.8 * each.mw if each.builds == "Store" else None
            toy.add("Projects", **{f"project_{key}": value for key, value in row.items()})
        return toy

    def cost_with(self, built):
        """`built` pairs each option with its year."""
        toy = self.system({}, {}, {"storage_hours": 0.8})
        for each, year in built:
            standing = {"year": year, "mw": each.mw, "lifetime_years": LIFE[each.builds]}
            if each.builds == "Site":
                self.site(toy, station_year=year)
            elif each.builds == "AB":
                standing = {f"existing_line_{key}": value for key, value in standing.items()}
                toy.add("Existing lines", existing_line="AB", **standing)
            else:
                standing |= {"technology": each.builds, "zone": "A"}
                toy.add("Existing plants", **{f"existing_{k}": v for k, v in standing.items()})
        program = program_of(toy.study())
        running = SimplexMethod(threading.Event()).solve(program).cost
        return running + sum(each.present_cost(year) for each, year in built)

    def is_allowed(self, when):
        for name, each in self.projects.items():
            year = when[name]
            if each.choice == ("must be built" if year == math.inf else "left out"):
                return False
            for relation, other in each.relations.items() if year < math.inf else ():
                then = when[other]
                holds = {
                    "excludes": then == math.inf,
                    "requires": then <= year,
                    "follows": then < year,
                }
                if not holds[relation]:
                    return False
        return True

    def choices(self):
        for years in itertools.product(
            *([*each.years, math.inf] for each in self.projects.values())
        ):
            if self.is_allowed(dict(zip(self.projects, years, strict=True))):
                built = [
                    pair
                    for pair in zip(self.projects.values(), years, strict=True)
                    if pair[1] < math.inf
                ]
                for units, circuits in itertools.product(range(3), range(1 + bool(self.circuit))):
                    counted = [self.unit] * units + [self.circuit] * circuits
                    yield [*built, *((each, each.years[0]) for each in counted)]


IN_CI = (1, 12)


@pytest.mark.parametrize("seed", [*IN_CI, *long(*(n for n in range(40) if n not in IN_CI))])
def test_the_plan_is_the_best_of_all_choices(seed):
    draw = Draw(seed)
    choices = list(draw.choices())
    try:
        study = draw.whole().study()
    except InputError as fault:
        assert not choices or "in a circle" in str(fault)
        return
    best = min(map(draw.cost_with, choices))
    for method in METHODS:
        assert solved_by(study, method).total_cost == pytest.approx(best, rel=1e-6), method
