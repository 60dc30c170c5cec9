"""The slide on the zones and lines."""

from .._results.drawings import network_drawings
from .slides import Sketch, Slide
from .solved import Solved
from .words import NOTHING, energy, leaders, named_leaders, plural, power, short

_MOST_PX = 912, 525  # a larger drawing would need letters too small to read
_HOW_TO_READ = (
    "A diagram, not a map. A line is as thick as its capacity, and its arrow shows the year's net "
    "flow: what is sent that way, less what is sent back, before losses."
)


def network_slide(solved: Solved) -> Slide | None:
    last, rows = solved.years[-1], solved.tables["lines"]
    final = rows[(rows["year"] == last)].set_index("line")
    if not (final[["capacity_mw", "reverse_capacity_mw"]] > NOTHING).any(axis=None):
        return None
    drawn = network_drawings(solved.study, solved.tables)
    if not drawn.drawings:
        return None
    drawing = drawn.drawings[-1]
    if drawing.width_px > _MOST_PX[0] or drawing.height_px > _MOST_PX[1]:
        return None
    carried_gwh = final["sent_gwh"] + final["reverse_sent_gwh"]
    title = f"No line carries any energy in {last}"
    if busiest := leaders(carried_gwh):
        study, at = solved.study, solved.study.lines.index(busiest[0])
        ends = " and ".join(short(study.zones[study[key][at]]) for key in ("line_from", "line_to"))
        which = "One of the busiest lines" if len(busiest) > 1 else "The busiest line"
        title = f"{which} in {last} carries {energy(carried_gwh.max())} between {ends}"
        if final.loc[busiest[0], ["sent_gwh", "reverse_sent_gwh"]].min() > NOTHING:
            title += ", both ways together"
    built_mw = rows.groupby("line", observed=True)["built_mw"].sum()
    points = ["The plan adds nothing to the lines."]
    if count := int((built_mw > NOTHING).sum()):
        points = [f"The plan adds {power(built_mw.sum())}, on {plural(count, 'line')}."]
    zones = solved.tables["zones"]
    net_gwh = zones[zones["year"] == last].set_index("zone")["net_import_gwh"]
    lost_gwh = final["losses_gwh"].sum()
    received = " received, after losses" * bool(lost_gwh > NOTHING)
    for role, gwh, how in (("importer", net_gwh, received), ("exporter", -net_gwh, "")):
        if gwh.max() > NOTHING:
            named = named_leaders(gwh, energy(gwh.max()))
            points.append(f"The largest net {role} is {named}{how}.")
    if lost_gwh > NOTHING:
        points.append(f"{energy(lost_gwh)} is lost on the way.")
    note = " ".join([_HOW_TO_READ, *(short(each, 120) for each in drawn.notes[1:])])
    return Slide("The grid", title, [Sketch(drawing)], points, note)
