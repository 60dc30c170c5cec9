"""The factors that turn a year's costs into present values."""

from dataclasses import dataclass

import numpy as np

from .fleet import Plants, Vintages, line_ends
from .study import Study


@dataclass(frozen=True)
class Investment:
    """What one new MW costs, by the year it is built; 0 where it cannot be built."""

    present_per_mw: np.ndarray
    annuity_per_mw: np.ndarray


def annuity_factor(rate: np.ndarray, years: np.ndarray) -> np.ndarray:
    """A(r, n) = (1 - (1 + r)^-n) / r, and n where r = 0."""
    safe_rate = np.where(rate == 0, 1, rate)
    return np.where(rate == 0, years, -np.expm1(-years * np.log1p(safe_rate)) / safe_rate)


def span_years(study: Study) -> np.ndarray:
    """The calendar years that each modelled year stands for."""
    return np.diff(study.years, append=study.years[-1] + study.settings["last_span_years"])


def operating_factor(study: Study) -> np.ndarray:
    """[zone, year]: the present value of 1 a year through the year's span."""
    rate = study["discount_rate"]
    elapsed = np.subtract(study.years, study.years[0])
    return annuity_factor(rate, span_years(study)) * (1 + rate) ** (1.0 - elapsed)


def plant_investment(study: Study, plants: Plants) -> Investment:
    """[plant, year built]."""
    return _investment(
        study, plants.pick(study["capital_cost_per_mw"]), study["discount_rate"][plants.zone],
        plants.pick(study["wacc"]), plants.lifetime_years, plants.buildable,
    )  # fmt: skip


def dam_investment(study: Study, dams: Vintages) -> Investment:
    """[station, year built]."""
    technology, zone = study["station_technology"], study["station_zone"]
    return _investment(
        study, study["dam_cost_per_mw"][:, None], study["discount_rate"][zone],
        study["wacc"][technology, zone], dams.lifetime_years, dams.buildable,
    )  # fmt: skip


def line_capital_per_mw(study: Study) -> np.ndarray:
    by_distance = study["line_capital_cost_per_mw_km"] * np.nan_to_num(study["line_km"])[:, None]
    return study["line_capital_cost_per_mw"] + by_distance


def line_investment(study: Study, corridors: Vintages) -> Investment:
    """[line, end, year built]: each end carries half, at its own discount rate."""
    half_per_mw = line_capital_per_mw(study) / 2
    return _investment(
        study, half_per_mw[:, None], study["discount_rate"][line_ends(study)],
        study["line_wacc"][:, None], corridors.lifetime_years[:, None],
        corridors.buildable[:, None],
    )  # fmt: skip


def _investment(
    study: Study,
    capital_per_mw: np.ndarray,
    rate: np.ndarray,
    wacc: np.ndarray,
    lifetime_years: np.ndarray,
    buildable: np.ndarray,
) -> Investment:
    """Only the annuities that fall within the horizon are counted."""
    years = np.array(study.years)
    years_left = years[-1] + study.settings["last_span_years"] - years
    annuity = capital_per_mw / annuity_factor(np.where(np.isnan(wacc), rate, wacc), lifetime_years)
    paid = annuity_factor(rate, np.minimum(lifetime_years, years_left))
    present = annuity * paid * (1 + rate) ** (years[0] - years)
    return Investment(np.where(buildable, present, 0), np.where(buildable, annuity, 0))
