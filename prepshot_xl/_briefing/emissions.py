"""The slide on emissions, against any cap."""

from collections.abc import Iterator

import pandas as pd

from .._results.colours import colours_for
from .._study.study import ALL_ZONES
from .slides import Slide, graph
from .solved import Solved
from .supply import weather_note
from .words import (
    NOTHING,
    counted,
    counted_unit,
    course,
    figure,
    percent,
    plural,
    turns,
    years_named,
)

_LEEWAY = 1e-5


def emissions_course(solved: Solved) -> str:
    emitted_t = solved.by_year("emissions", "emissions_t")
    if emitted_t.abs().max() <= NOTHING:
        return "The plan has no CO2 emissions, as the study counts them"
    unit = counted_unit(emitted_t, "t")
    return course("CO2 emissions", emitted_t, unit, is_plural=True) + turns(emitted_t, unit)


def emissions_slide(solved: Solved) -> Slide | None:
    emitted_t, rows = solved.by_year("emissions", "emissions_t"), solved.tables["carbon"]
    if emitted_t.abs().max() <= NOTHING:
        return None
    caps = rows[rows["zones"] == ALL_ZONES].sort_values("cap_t").drop_duplicates("year")
    caps = caps.set_index("year").sort_index()
    offsets_t = caps["offsets_t"].reindex(solved.years).fillna(0.0)
    own = "Counted emissions" if offsets_t.max() > NOTHING else "Emissions"
    tonnes = pd.DataFrame({own: emitted_t - offsets_t, "Offsets": offsets_t, "Cap": caps["cap_t"]})
    heading = "Emissions against the cap" if len(caps) else "Emissions"
    chart = graph(heading, tonnes, counted_unit(tonnes, "t CO2"), colours_for(tonnes), ["Cap"])
    points = [*_totals(solved, emitted_t), *_against_caps(caps)]
    points += _other_caps(solved, rows, caps)
    notes = ["The whole bar is emitted. The cap counts it less offsets." * (own != "Emissions")]
    if len(solved.tables["trade"]):
        notes.append("Any emissions that the study puts on imports are included.")
    note = " ".join(filter(None, [*notes, weather_note(solved)]))
    return Slide("Emissions", emissions_course(solved), [chart], points, note)


def _totals(solved: Solved, emitted_t: pd.Series) -> Iterator[str]:
    first_t, last_t = emitted_t.iloc[0], max(emitted_t.iloc[-1], 0)
    if first_t > NOTHING and emitted_t.iloc[-1] > -NOTHING and abs(last_t / first_t - 1) > 0.001:
        way = "rise" if last_t > first_t else "cut"
        yield f"That is a {way} of {percent(abs(last_t / first_t - 1))}."
    if solved.study.time.span_years.sum() > 1:
        total_t = float(emitted_t @ solved.study.time.span_years)
        yield f"From {solved.horizon}, they add up to {counted(total_t, 't')}."


def _against_caps(caps: pd.DataFrame) -> Iterator[str]:
    if caps.empty:
        return
    allowed_t = caps["cap_t"] + _LEEWAY * caps["cap_t"].abs() + 1e-3
    missed = list(caps.index[caps["emissions_t"] - caps["offsets_t"] > allowed_t])
    helped = [year for year in caps.index[caps["emissions_t"] > allowed_t] if year not in missed]
    if missed:
        yield f"The cap is exceeded in {years_named(missed)}."
    if helped:
        row, which = caps.loc[helped[-1]], f" in {helped[-1]}" * (len(helped) > 1)
        unit = counted_unit(row["emissions_t"], "t")._replace(smaller=None)  # the two are compared
        yield (
            f"In {years_named(helped)} the cap is met only by buying offsets: "
            f"{counted(row['offsets_t'], 't')}{which}, with emissions of "
            f"{unit(row['emissions_t'])} against a cap of {unit(row['cap_t'])}."
        )
    if not (missed or helped):
        yield f"Emissions stay within the cap, which applies in {years_named(list(caps.index))}."


def _other_caps(solved: Solved, rows: pd.DataFrame, caps: pd.DataFrame) -> Iterator[str]:
    if rows.empty:
        yield "The study sets no cap on emissions."
        return
    if of_zones := int((rows["zones"] != ALL_ZONES).sum()):
        has = "also has" if len(caps) else "has"
        yield f"The study {has} {plural(of_zones, 'cap')} on part of the system, not drawn here."
    dearest = rows.sort_values(["price_per_t", "year"]).iloc[-1]
    if dearest["price_per_t"] > 0.005:
        price = f"{figure(dearest['price_per_t'])} {solved.currency}"
        yield f"Keeping to a cap costs up to {price} for the last tonne, in {dearest['year']}."
