"""A rolling dispatch on the Stress test tab."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..._features.stress import rolling_hours
from ..._model.tables import CENTS, WHOLE
from ..._results.sections import Sections
from ..._results.stress import Rolling, TestedYear
from ..._study.messages import amount
from ..._study.study import Study

_Run = tuple[int, str, Rolling]  # with its modelled year and weather year


def _runs(tested: Mapping[int, TestedYear]) -> list[_Run]:
    return [
        (year, name, operation.rolling)
        for year, each in tested.items()
        for name, operation in each.operations.items()
        if operation.rolling
    ]


def how_it_rolls(study: Study, tested: Mapping[int, TestedYear]) -> str:
    window_h, step_h = map(amount, rolling_hours(study))
    ahead = f"{window_h} hour{'s' * (window_h != '1')}"
    text = f"The operator sees {ahead} ahead, keeps the first {step_h}, and moves on."
    if not any(rolling.is_linked for *_, rolling in _runs(tested)):
        return f"{text} Nothing links one window to the next, so foresight would save nothing."
    return (
        f"{text} What is left in store is valued as is usual for that month under perfect "
        "foresight. Stores and reservoirs start and end at their typed levels. Caps and targets "
        "are carried by the plan's prices, which are not counted as costs."
    )


def cost_table(sections: Sections, study: Study, tested: Mapping[int, TestedYear]) -> None:
    rows = []
    for year, name, rolling in _runs(tested):
        kept, foresight = rolling.kept, rolling.foresight
        extra = kept.running_cost - foresight.running_cost
        share = extra / abs(foresight.running_cost) if foresight.running_cost else np.nan
        costs = kept.running_cost, foresight.running_cost, share
        shed_mwh = kept.unserved_mwh, foresight.unserved_mwh
        tonnes = kept.emissions_t / 1e6, foresight.emissions_t / 1e6
        rows.append((year, name, *costs, *shed_mwh, *tonnes, rolling.windows, rolling.stuck))
    formats = {
        "Weather year": "",
        "Running cost": WHOLE,
        "Cost with foresight": WHOLE,
        "Extra cost": "+0.00%;-0.00%;0.00%",
        "Unserved (MWh)": WHOLE,
        "Unserved with foresight (MWh)": WHOLE,
        "Emissions (Mt)": CENTS,
        "Emissions with foresight (Mt)": CENTS,
        "Windows": WHOLE,
        "Windows with no plan": WHOLE,
    }
    if rows:
        frame = pd.DataFrame(rows, columns=["Year", *formats]).set_index("Year")
        title = f"Rolling against perfect foresight. Costs are in {study.settings['currency']}."
        sections.table(title, frame, list(formats.values()), "Result_Rolling")


def detail_tables(sections: Sections, tested: Mapping[int, TestedYear]) -> None:
    for title, owner, key, size, number_format in (
        ("Generation (GWh)", "Technology", "energy_mwh", 1000, CENTS),
        ("Price per MWh, as a mean of the hours", "Zone", "price_per_mwh", 1, CENTS),
    ):
        rows = [
            (year, name, member, value / size, getattr(rolling.foresight, key)[member] / size)
            for year, name, rolling in _runs(tested)
            for member, value in getattr(rolling.kept, key).items()
        ]
        if rows:
            headers = ["Year", "Weather year", owner, "Rolling", "With foresight"]
            frame = pd.DataFrame(rows, columns=headers).set_index("Year")
            sections.table(title, frame, ["", "", number_format, number_format])
