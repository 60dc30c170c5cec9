"""Nothing enters service too soon, and the table of spending is what was paid for."""

from collections import defaultdict

import numpy as np

from .books import Books
from .lines import own_line_mw
from .paying import unit_mw
from .plants import PLANT, own_built_mw, yearly
from .works import works_of

_KINDS = ("technology", "line", "station", "project")
_CHECK = "construction time"


def check(books: Books) -> None:
    if any((books.study[f"{kind}_construction_years"] > 0).any() for kind in _KINDS):
        _check_first_years(books)
        _check_projects(books)
    _check_spending(books)


def _too_soon(books: Books, kind: str) -> np.ndarray:
    """[member, year]."""
    study, years = books.study, range(len(books.study.years))
    works = [works_of(study, kind, at) for at in range(len(study.sets[kind]))]
    found = [each.is_too_soon(study, year) for each in works for year in years]
    return np.array(found, bool).reshape(len(works), len(years))


def _under_way_mw(books: Books, prefix: str) -> np.ndarray:
    """Minimum new, in whole units where there are any."""
    least_mw = books.study[f"{prefix}min_new_mw"].copy()
    for owner, size_mw in enumerate(unit_mw(books.study, prefix)):
        if size_mw > 0:
            least_mw[owner] = size_mw * np.ceil(least_mw[owner] / size_mw - 1e-9)
    return least_mw


def _check_first_years(books: Books) -> None:
    study, too_soon = books.study, _too_soon(books, "technology")[:, None]
    books.at_most(_CHECK, own_built_mw(books) * too_soon, _under_way_mw(books, ""))
    of_projects_mwh = yearly(books, "built_by_others_mwh")
    built_mwh = books.array("storage_size", "built_mwh", *PLANT) - of_projects_mwh
    books.equal(_CHECK, built_mwh * (too_soon & (study["min_new_mw"] == 0)), 0)
    early_line_mw = own_line_mw(books) * _too_soon(books, "line")
    books.at_most(_CHECK, early_line_mw, _under_way_mw(books, "line_"))
    is_project = np.isin(range(len(study.stations)), study["project_station"])
    early_mw = books.array("dams", "built_mw", "station") * _too_soon(books, "station")
    books.equal(_CHECK, early_mw[~is_project], 0)


def _check_projects(books: Books) -> None:
    """One is early only if it must be built, and none of its years would be late enough."""
    study, years = books.study, np.array(books.study.years)
    year_built = books.array("projects", "year_built", "project")
    for project, too_soon in enumerate(_too_soon(books, "project")):
        has_time = (~too_soon & ~(years > study["project_last_year"][project])).any()
        if has_time or study["project_choice"][project] != "must be built":
            books.equal(_CHECK, year_built[project] in years[too_soon], 0)


def _check_spending(books: Books) -> None:
    """By zone, year of service and calendar year."""
    study = books.study
    gaps: dict[tuple[str, int, int], np.ndarray] = defaultdict(lambda: np.zeros(2))
    for capital, zone, year, wacc, works in books.investments:
        service = study.years[year]
        for before, share, years in works.payments():
            gaps[study.zones[zone], service, service - before][0] += capital * share
            owed = capital * share
            for later in range(before, 0, -1):
                grown = capital * share * (1 + wacc) ** (years - later + 1)
                gaps[study.zones[zone], service, service - later][1] += grown - owed
                owed = grown
    for row in books.tables["spending"].itertuples():
        gaps[row.zone, row.service_year, row.calendar_year] -= row.overnight_cost, row.interest
    size = sum(abs(capital) for capital, *_ in books.investments)
    size = max(size, np.abs(books.annual_cost).sum())  # the table leaves out a solver's traces
    books.equal("capital spending", np.array(list(gaps.values())), 0, size)
