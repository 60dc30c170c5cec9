"""A full year of every series: those pasted on Full year, and those of the study itself."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from .._study import sheets
from .._study.assemble import Assembly
from .._study.cells import BrokenCell, fold, is_blank
from .._study.headers import header_text, matches
from .._study.messages import InputError, Message, Place, error, has_errors, refusal, warning
from .._study.parse import FAULTY, Parser, Rows
from .._study.schema import NOTES, Sheet
from .._study.tables import Table

Name = tuple[Sheet, str]
_DAY_MIN = 24 * 60
_PREFIXES = {"demand": sheets.DEMAND, "inflow": sheets.INFLOW, "profile": sheets.PROFILES}


@dataclass(frozen=True)
class Year:
    series: dict[Name, np.ndarray]  # [modelled year or just one, day, step]; NaN in unused years
    days: int
    step_hours: float
    first_day: datetime | None
    day_weight: float = 1.0


def read_year(
    assembly: Assembly, settings: dict[str, float], pasted: Table | None, epoch: datetime
) -> tuple[Year, list[Message]]:
    messages: list[Message] = []
    period_days = assembly.arrays["period_days"]
    hours = len(period_days) * settings["steps_per_period"] * settings["step_hours"]
    if pasted and any(not is_blank(cell) for row in pasted.rows for cell in row):
        year = _pasted_year(assembly, pasted, epoch, messages)
    elif (
        hours % 24 == 0
        and 360 <= hours / 24 <= 366
        and (24 / settings["step_hours"]).is_integer()
        and len(np.unique(period_days)) == 1
    ):
        weighed_h = np.nan_to_num(24 * period_days.sum(), nan=settings["hours_in_year"])
        year = Year({}, int(hours / 24), settings["step_hours"], None, float(weighed_h / hours))
    else:
        raise refusal("Paste a year of dates and series here.", Place(sheets.FULL_YEAR.name, "A5"))
    for key, sheet in assembly.series.items():
        for name, (values, place) in sheet.all_columns().items():
            own = (sheets.SHEET_OF[key], name)
            if any(each[0] is own[0] and fold(each[1]) == fold(name) for each in year.series):
                if not np.array_equal(values[1:], values[:-1], equal_nan=True):
                    text = f"{name} differed by year; now one pasted year serves them all."
                    messages.append(warning(text, place))
            elif (spread := _over_year(values, settings["step_hours"], year)) is not None:
                year.series[own] = spread
            else:
                text = f"{name} has no full year. Paste one on Full year, or check these cells."
                messages.append(error(text, place))
    if has_errors(messages):
        raise InputError(messages)
    return year, messages


def _over_year(values: np.ndarray, step_hours: float, year: Year) -> np.ndarray | None:
    """From [year, period, step]: a full year as it is, a constant, or one day repeated."""
    if np.array_equal(values[1:], values[:-1], equal_nan=True):
        values = values[:1]
    shape = (len(values), year.days, round(24 / year.step_hours))
    gaps = np.isnan(values).mean(axis=(1, 2))
    if (gaps % 1).any() or gaps.all():
        return None
    if step_hours == year.step_hours and values.size == np.prod(shape):
        return values.reshape(shape)
    is_a_day = step_hours == year.step_hours and values.shape[2] == shape[2]
    pattern = values[:, :1] if is_a_day else values[:, :1, :1]
    is_repeated = np.array_equal(values, np.broadcast_to(pattern, values.shape), equal_nan=True)
    return np.broadcast_to(pattern, shape) if is_repeated else None


def _pasted_year(
    assembly: Assembly, table: Table, epoch: datetime, messages: list[Message]
) -> Year:
    headers, date = [header_text(each) for each in table.headers], sheets.FULL_YEAR.keys[0]
    positions = {str(at): at for at, text in enumerate(headers) if text and text != NOTES}
    rows, parser = Rows(sheets.FULL_YEAR, table, positions), Parser(messages)
    date_key = next(key for key, at in positions.items() if matches(date, headers[at]))
    first_day, step_min, days = _calendar(rows, date_key, epoch)
    series: dict[Name, np.ndarray] = {}
    for key, at in positions.items():
        if key == date_key or all(map(is_blank, rows.cells(key))):
            continue
        place = rows.place(key, table.header_row)
        name = _name(assembly, headers[at], place)
        if any(name[0] is sheet and fold(name[1]) == fold(other) for sheet, other in series):
            raise refusal(f'Two columns are headed "{name[1]}". Rename or delete one.', place)
        values = parser.column(rows, name[0].columns[0], key)
        series[name] = np.reshape([np.nan if v is FAULTY else v for v in values], (1, days, -1))
    return Year(series, days, step_min / 60, first_day)


def _name(assembly: Assembly, header: str, place: Place) -> Name:
    prefix, _, rest = header.partition(":")
    typed = _PREFIXES.get(fold(prefix).removesuffix("s")) if rest else None
    name, found = rest.strip() if typed else header, []
    for sheet in [typed] if typed else (sheets.DEMAND, sheets.INFLOW):
        if members := assembly.parser.sets.get(sheet.columns[0].refers):
            if (at := members.find(name)) is not None:
                found.append((sheet, members.names[at]))
            elif members.find(name.partition("[")[0].strip()) is not None:
                found.append((sheet, name))
    if len(found) > 1:
        raise refusal(f'Head it "Demand: {name}" or "Inflow: {name}": it could be either.', place)
    if typed not in (None, sheets.PROFILES) and not found:
        raise refusal(f'"{name}" is not among the zones or stations.', place)
    return found[0] if found else (sheets.PROFILES, name)


def _calendar(rows: Rows, key: str, epoch: datetime) -> tuple[datetime, int, int]:
    """The first day, the step in minutes, and the count of days."""
    minutes = [
        _minute(cell, epoch, rows.place(key, number))
        for number, cell in zip(rows.numbers, rows.cells(key), strict=True)
    ]
    steps = np.diff(minutes)
    step_min = int(np.median(steps)) if len(steps) else 0
    if step_min <= 0 or _DAY_MIN % step_min:
        text = "Dates must rise in steps that divide a day, such as an hour."
        raise refusal(text, rows.place(key, rows.table.header_row + 1))
    for at in np.flatnonzero(steps != step_min)[:1].tolist():
        text = (
            f"This is {steps[at]} minutes after the row above, where others are {step_min}. Use "
            "standard time all year, and leave no step out, nor 29 February."
        )
        raise refusal(text, rows.place(key, rows.numbers[at + 1]))
    days = len(minutes) * step_min / _DAY_MIN
    if days not in (365, 366):
        text = f"The dates cover {days:g} days; a year has 365 or 366."
        raise refusal(text, rows.place(key, rows.numbers[-1]))
    return epoch + timedelta(minutes=minutes[0]), step_min, int(days)


def _minute(cell: object, epoch: datetime, place: Place) -> int:
    """Rounded, since Excel's sums of 1/24 drift."""
    value = cell.serial if isinstance(cell, BrokenCell) else cell
    try:
        value = datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
    except ValueError:
        value = None
    if isinstance(value, datetime):
        value = (value.replace(tzinfo=None) - epoch) / timedelta(days=1)
    if not isinstance(value, int | float) or not 0 <= value < 1e6:
        raise refusal("This is not a date. Type one such as 2024-01-31 13:00.", place)
    return round(value * _DAY_MIN)
