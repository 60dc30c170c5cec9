"""A study without reservoirs as a PyPSA network, with an asset for each vintage.

It takes only the study's inputs, and works out service lives and discounting itself. It covers
what the random studies and `new_england` use: one discount rate, ramp limits only on plant that
cannot be built, and stores that start empty unless there is just one modelled year.
"""

import numpy as np
import pandas as pd
import pypsa


def twin(study):
    """The network, and the present cost that does not depend on the plan."""
    return _Twin(study).build()


class _Twin:
    def __init__(self, study):
        self.study, self.years = study, np.array(study.years)
        self.rate = float(study["discount_rate"][0, 0])
        self.end = study.years[-1] + study.settings["last_span_years"]
        spans = zip(study.years, [*study.years[1:], self.end], strict=True)
        self.worth = np.array([self.discounted(range(*span)) for span in spans])
        if study.settings["running_costs_from"] == "mid-year":
            self.worth /= (1 + self.rate) ** 0.5
        self.network, self.constant = pypsa.Network(), 0.0
        self.twins, self.stores, self.start_levels = [], [], {}
        shape = study.time_shape
        self.network.set_snapshots(range(np.prod(shape)))
        self.year, period, self.step = np.indices(shape).reshape(3, -1)
        self.hours = study.weight_h[period, 0]
        self.network.snapshot_weightings["objective"] = self.hours * self.worth[self.year]
        self.network.snapshot_weightings["stores"] = study.step_hours

    def discounted(self, years):
        return sum((1 + self.rate) ** -(year - self.study.years[0]) for year in years)

    def series(self, values):
        return pd.Series(np.ravel(values), self.network.snapshots)

    def sizes(self, existing, most_new_mw, capital, lifetime, wacc, fixed):
        """For each vintage: its name, the steps in which it stands, and its PyPSA size."""
        for number, (mw, built, life) in enumerate(existing):
            stands = (built <= self.years) & (self.years < built + life)
            self.constant += mw * (fixed * self.worth)[stands].sum()
            yield f"old {number}", stands[self.year], {"p_nom": mw}
        for at in np.flatnonzero(most_new_mw):
            built, life = self.study.years[at], int(lifetime[at])
            stands = (built <= self.years) & (self.years < built + life)
            interest = self.rate if np.isnan(wacc[at]) else wacc[at]
            annuity = capital[at] / sum((1 + interest) ** -n for n in range(1, life + 1))
            last = min(built + life, self.end)
            if self.study.settings["capacity_pays_for"] == "years served":
                last = min(year for year in (*self.study.years, self.end) if year >= last)
            cost = annuity * self.discounted(range(built + 1, last + 1))
            cost += (fixed * self.worth)[stands].sum()
            yield (
                f"new {built}",
                stands[self.year],
                {"p_nom_extendable": True, "capital_cost": cost, "p_nom_max": most_new_mw[at]},
            )

    def build(self):
        study, network = self.study, self.network
        self.emitters = {}
        for z, zone in enumerate(study.zones):
            network.add("Bus", zone)
            network.add("Load", zone, bus=zone, p_set=self.series(study["demand_mw"][z]))
            if not np.isnan(price := study["unserved_cost_per_mwh"][z, 0]):
                network.add(
                    "Generator",
                    f"Unserved {zone}",
                    bus=zone,
                    p_nom=1,
                    marginal_cost=price,
                    p_max_pu=self.series(study["demand_mw"][z]),
                )
            for e in range(len(study.technologies)):
                self.add_plant(e, z)
        for line in range(len(study.lines)):
            self.add_line(line)
        network.optimize.create_model(include_objective_constant=False)
        self.add_constraints(network.model)
        return network, self.constant

    def add_plant(self, e, z):
        study = self.study
        own = (study["existing_technology"] == e) & (study["existing_zone"] == z)
        existing = zip(
            *(study[f"existing_{k}"][own] for k in ("mw", "year", "lifetime_years")), strict=True
        )
        most_new_mw = np.where(
            study["technology_buildable"][e] != "no", study["max_new_mw"][e, z], 0
        )
        keys = ("capital_cost_per_mw", "lifetime_years", "wacc", "fixed_cost_per_mw_year")
        emissions = study["emission_t_per_mwh"][e, z]
        per_mwh = (
            study["variable_cost_per_mwh"][e, z]
            + study["fuel_cost_per_mwh"][e, z]
            + emissions * study["carbon_tax_per_t"][z]
        )
        units = []
        for vintage, stands, size in self.sizes(
            existing, most_new_mw, *(study[k][e, z] for k in keys)
        ):
            name = f"{study.technologies[e]} {study.zones[z]} {vintage}"
            common = {
                "bus": study.zones[z],
                "marginal_cost": self.series(per_mwh[self.year]),
                "p_max_pu": self.series(stands * study["availability"][e, z].ravel()),
                **size,
            }
            units.append(name)
            if study["technology_type"][e] == "storage":
                self.network.add(
                    "StorageUnit",
                    name,
                    **common,
                    p_min_pu=self.series(-1.0 * stands),
                    max_hours=study["storage_hours"][e, z, 0, 0],
                    efficiency_store=study["charge_efficiency"][e, z, 0, 0],
                    efficiency_dispatch=study["discharge_efficiency"][e, z, 0, 0],
                    **self.store_ends(name, e, z, size),
                )
                continue
            ramps = {
                f"ramp_limit_{way}": self.series(
                    np.where(self.step > 0, limit * study.step_hours, 1)
                )
                for way in ("up", "down")
                if (limit := study[f"ramp_{way}_per_h"][e]) < np.inf
            }
            floor = self.series(stands * study["min_output"][e, z].ravel())
            self.network.add("Generator", name, **common, **ramps, p_min_pu=floor)
            self.emitters[name] = (z, emissions)
        if units and study["technology_type"][e] == "storage":
            self.stores.append((units, study["discharge_efficiency"][e, z, 0, 0]))

    def store_ends(self, name, e, z, size):
        """Each period ends at the starting level, which is a share of a size yet to be chosen."""
        study = self.study
        hours = study["initial_level"][e, z, 0, 0] * study["storage_hours"][e, z, 0, 0]
        assert not hours or len(self.years) == 1
        if hours and "p_nom" not in size:
            self.start_levels[name] = hours
            return {"cyclic_state_of_charge": True}
        mwh, is_last = hours * size.get("p_nom", 0), self.step == study.step_count - 1
        return {
            "state_of_charge_initial": mwh,
            "state_of_charge_set": self.series(np.where(is_last, mwh, np.nan)),
        }

    def add_line(self, line):
        study = self.study
        own = study["existing_line"] == line
        existing = zip(
            *(study[f"existing_line_{k}"][own] for k in ("mw", "year", "lifetime_years")),
            strict=True,
        )
        keys = ("capital_cost_per_mw", "lifetime_years", "wacc", "fixed_cost_per_mw_year")
        ends = [study.zones[study[end][line]] for end in ("line_from", "line_to")]
        for vintage, stands, size in self.sizes(
            existing, study["line_max_new_mw"][line], *(study[f"line_{k}"][line] for k in keys)
        ):
            names = [f"{study.lines[line]} {vintage} {way}" for way in ("there", "back")]
            for name, (sender, receiver) in zip(names, (ends, ends[::-1]), strict=True):
                self.network.add(
                    "Link",
                    name,
                    bus0=sender,
                    bus1=receiver,
                    p_max_pu=self.series(1.0 * stands),
                    efficiency=study["line_efficiency"][line],
                    marginal_cost=study["line_variable_cost_per_mwh"][line, 0],
                    **size,
                )
                size = size | {"capital_cost": 0}
            if "p_nom_extendable" in size:
                self.twins.append(names)

    def add_constraints(self, model):
        """What PyPSA has no setting for."""
        for names in self.twins:
            there, back = (model["Link-p_nom"].sel(name=name, drop=True) for name in names)
            model.add_constraints(there - back == 0)
        ends = np.flatnonzero(self.step == self.study.step_count - 1)
        for name, hours in self.start_levels.items():
            level, mw = (
                model[f"StorageUnit-{k}"].sel(name=name, drop=True)
                for k in ("state_of_charge", "p_nom")
            )
            model.add_constraints(level.isel(snapshot=ends) - hours * mw == 0)
        for units, efficiency in self.stores:
            output, level = (
                model[f"StorageUnit-{k}"].sel(name=units).sum("name")
                for k in ("p_dispatch", "state_of_charge")
            )
            model.add_constraints(
                output * (self.study.step_hours / efficiency) - level.roll(snapshot=1) <= 0
            )
        for cap in self.study.records["caps"]:
            hours = self.series(self.hours * (self.year == cap.year))
            emitted = [
                (model["Generator-p"].sel(name=name, drop=True) * (hours * factors[cap.year])).sum()
                for name, (zone, factors) in self.emitters.items()
                if zone in cap.zones and factors[cap.year]
            ]
            model.add_constraints(sum(emitted) <= cap.limit_t)
