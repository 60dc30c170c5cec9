"""Trade with neighbours in the charts and tables that show how demand is met."""

import pandas as pd

IMPORTS, EXPORTS = "Imports", "Exports"


def traded(rows: pd.DataFrame, index: str, unit: str) -> pd.DataFrame:
    """From rows of a table of trade, all neighbours together. Exports are negative."""
    sums = rows.groupby(index)[[f"import_{unit}", f"export_{unit}"]].sum() * [1, -1]
    sums = sums.set_axis([IMPORTS, EXPORTS], axis=1)
    return sums.loc[:, (sums.abs() > 1e-6).any()]


def with_trade(by_group: pd.DataFrame, trade: pd.DataFrame) -> pd.DataFrame:
    """A group of technologies that is called Imports too shares their column."""
    if trade.columns.empty:
        return by_group
    columns = list(dict.fromkeys([*by_group.columns, *trade.columns]))
    return by_group.add(trade, fill_value=0.0)[columns]
