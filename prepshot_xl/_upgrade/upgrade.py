"""The steps of an upgrade."""

from collections.abc import Iterator
from itertools import count

from .._results.tabs import tab_help
from .._study.messages import Message, Place, listed, note, refusal, warning
from .._study.reading.headers import SETTING_VALUE, expected_columns, newer_columns
from .._study.schema import HEADER_ROW, Shape
from .._workbook.package import MOST_PARSED_BYTES, Package
from .._workbook.page import Page
from .._workbook.reader import Book
from .._workbook.result_tabs import BROUGHT_FORWARD, FORMAT_OF_ORDER
from . import columns, settings
from .macros import renew_macros
from .names import define_names
from .pages import Redrawing
from .references import all_references, rename_sheet
from .survey import Survey, is_worksheet
from .template import Template
from .topics import with_topics
from .transplant import Transplant
from .verify import Reading, require_same_study

_LONGEST_SHEET_NAME = 31
_MOST_BYTES_TO_REWORD = 5_000_000  # a long series is not taken apart for its help alone


def upgraded(data: bytes, has_macros: bool) -> tuple[bytes, list[Message]]:
    """The copy, and what to tell the planner of it. Raises `InputError` if there can be none."""
    template, before = Template(has_macros), Reading.of(data)
    upgrade = _Upgrade(Book(data), template)
    copy = upgrade.run()
    after = Reading.of(copy)
    require_same_study(before, after, template, upgrade.mended)
    if after.errors:
        text = (
            "The inputs have errors, in the copy as in the original. Check lists them all. The "
            f"first: {after.errors[0].text}"
        )
        upgrade.messages.append(warning(text, Place(after.errors[0].sheet, after.errors[0].cell)))
    return copy, upgrade.messages


class _Upgrade:
    def __init__(self, book: Book, template: Template) -> None:
        self.book, self.template, self.survey = book, template, Survey(book, template)
        self.package = Package(book.data)
        self.work = Transplant(template, self.package)
        self.messages: list[Message] = []
        self.mended = [self._format_cell()]
        self.input_pages: dict[str, Page] = {}
        self.redrawings: dict[str, Redrawing] = {}
        self.new_sheets: list[str] = []

    def _format_cell(self) -> Place:
        page, template = self.survey.settings, self.template
        if not page or len(page.columns) != len(expected_columns(page.sheet)):
            text = (
                'This sheet, with its headers "Setting" and "Value", says which format the '
                "workbook has. Put them back, and upgrade again."
            )
            raise refusal(text, Place(template.settings.name))
        row = settings.row_of(page, template.format_setting) or page.header_row
        place = page.place(row, settings.column_of(page, SETTING_VALUE))
        if self.survey.format > template.format:
            text = (
                f"This workbook has format {self.survey.format}, which is newer than this "
                f"prepshot-xl's {template.format}. Install a newer prepshot-xl."
            )
            raise refusal(text, place)
        return place._replace(sheet=page.sheet.name)

    def run(self) -> bytes:
        package = self.package
        if not self.template.has_macros:
            self._make_plain()
        in_the_way = self._match_sheets()
        self._require_growing_sheets()
        self._make_way(in_the_way)
        self._define_names()
        self._add_sheets()
        for name, redrawing in self.redrawings.items():
            if name not in self.new_sheets:
                redrawing.redraw()
            redrawing.carry_named_cells()
        added = [text for page in self.input_pages.values() for text in self._extend(page)]
        if self.template.has_macros:
            self.messages += renew_macros(package, self.template.package)
        self._drop_signature()
        self.messages.insert(0, self._summary(added))
        return with_topics(
            self.book, package.to_bytes(), self.template, self.new_sheets, self.survey.format
        )

    def _make_plain(self) -> None:
        """Excel opens no .xlsx that says that it is anything else, such as a template."""
        package, book = self.package, self.package.workbook_part
        if package.related(book, "vbaProject"):
            raise refusal("End the copy's name with .xlsm, or the workbook's macros would be lost.")
        blank = self.template.package
        package.put(book, [package.read(book)], blank.content_type(blank.workbook_part))

    def _match_sheets(self) -> dict[str, str]:
        """Returns the workbook's sheets that are in the way of ours, by the name that we need."""
        in_the_way = {}
        for name in self.template.package.sheets():
            namesake = self.survey.namesake(name)
            if namesake and self._is_ours(name, namesake):
                self.work.sheet_names[name] = namesake
                continue
            if namesake:
                in_the_way[name] = namesake
            # An empty sheet in place of a deleted or renamed one would hide that error.
            sheet = self.template.input_sheets.get(name)
            is_needed = sheet in self.template.study_sheets
            if not (sheet and is_needed and sheet.since <= self.survey.format):
                self.new_sheets.append(name)
        references = all_references(self.package)
        for name, redrawing in self.redrawings.items():
            if not redrawing.has_room(references):
                in_the_way[name] = self.work.sheet_names.pop(name)
                self.new_sheets.append(name)
        return in_the_way

    def _require_growing_sheets(self) -> None:
        """Mended afterwards, such a sheet would lack columns that the copy's format demands."""
        for sheet in self.template.study_sheets:
            is_growing = any(column.since > self.survey.format for column in sheet.fixed_columns)
            if is_growing and sheet.name not in (*self.input_pages, *self.new_sheets):
                text = (
                    f'The sheet "{sheet.name}" gains columns, but it or its header row is missing. '
                    "Give it its name and headers back, and upgrade again."
                )
                raise refusal(text, Place(sheet.name))

    def _is_ours(self, name: str, namesake: str) -> bool:
        if name in tab_help():
            return self.survey.has_result_tab(name)
        if sheet := self.template.input_sheets.get(name):
            page = self.survey.page(sheet)
            is_ours = sheet.since <= self.survey.format or bool(page and page.has_most_headers())
            if page and is_ours:
                self.input_pages[name] = page
            return is_ours
        if not is_worksheet(self.package, namesake) or not self._is_small(namesake):
            return False
        redrawing = Redrawing(self.work, name, namesake)
        if redrawing.is_ours:
            self.redrawings[name] = redrawing
        return redrawing.is_ours

    def _is_small(self, sheet: str, most_bytes: int = MOST_PARSED_BYTES) -> bool:
        return sum(map(len, self.package.chunks(self.package.sheets()[sheet]))) <= most_bytes

    def _make_way(self, in_the_way: dict[str, str]) -> None:
        for name, old in in_the_way.items():
            new = self._unused_sheet_name(old, "old" if name in self.redrawings else "own")
            rename_sheet(self.package, old, new)
            self.mended.append(Place(name, "A1"))
            for ours, theirs in self.work.sheet_names.items():
                self.work.sheet_names[ours] = new if theirs == old else theirs
            reason = (
                f"Today's {name} needs cells that you have used, so your {old} is kept whole"
                if name in self.redrawings
                else f'prepshot-xl needs the name "{name}", so your sheet "{old}" is kept'
            )
            text = (
                f"{reason} under this name. Formulas, names and charts follow it. Change the name "
                "yourself where it is only text, as in INDIRECT or a macro."
            )
            self.messages.append(warning(text, Place(new, "A1")))

    def _unused_sheet_name(self, name: str, word: str) -> str:
        taken = set(map(str.casefold, self.package.sheets()))
        endings = (f" ({word}{f' {number}' if number > 1 else ''})" for number in count(1))
        names = (name[: _LONGEST_SHEET_NAME - len(ending)] + ending for ending in endings)
        return next(each for each in names if each.casefold() not in taken)

    def _define_names(self) -> None:
        parts, table_names = self.package.sheets(), {}
        for name, page in self.input_pages.items():
            if table := columns.table_part(self.package, parts[page.name], page):
                table_names[name] = self.package.xml(table).get("displayName")
        if clashes := define_names(self.work, self.new_sheets, table_names):
            text = f"You already use {listed(clashes)} as a name, so ours ends in an underscore."
            self.messages.append(note(text))

    def _add_sheets(self) -> None:
        references, previous = all_references(self.package), None
        for name in self.template.package.sheets():
            if name in self.new_sheets:
                self.work.add_sheet(name, previous, references)
            elif name in BROUGHT_FORWARD and self.survey.format < FORMAT_OF_ORDER:
                self.work.bring_forward(name, previous, references)
            previous = self.work.sheet_names.get(name, previous)

    def _extend(self, page: Page) -> Iterator[str]:
        """Yields what was added, in words."""
        work, sheet, version = self.work, page.sheet, self.survey.format
        is_settings = sheet.shape is Shape.SETTINGS
        source = self.template.grid(sheet.name)
        if is_settings:
            new = settings.missing_settings(source, page, version)
        else:
            new = columns.missing_columns(page, version)
            self.messages += newer_columns(sheet, page.table(), version)
        if not (new or is_settings or self._is_small(page.name, _MOST_BYTES_TO_REWORD)):
            return
        grid, help_row = work.grid(sheet.name), HEADER_ROW - 2
        columns.refresh_text(grid, (help_row, 1), source, (help_row, 1))
        if is_settings:
            settings.refresh_settings(work, grid, page)
            settings.set_format(work, grid, page)
        else:
            columns.refresh_columns(work, grid, page)
        if new:
            if is_settings:
                self.messages += settings.add_settings(work, grid, page, new, version)
            else:
                self.messages += columns.add_columns(work, grid, page, new)
            yield f"on {page.name}, {listed(column.label for column in new)}"
        grid.save()

    def _drop_signature(self) -> None:
        if links := [k for k, (kind, _) in self.package.relations("").items() if kind == "origin"]:
            self.package.unrelate("", links)
            self.messages.append(warning("The workbook was signed. The copy is not: sign it anew."))

    def _summary(self, added: list[str]) -> Message:
        old, new = self.survey.format, self.template.format
        text = f"Upgraded from format {old} to {new}"
        text = text if old < new else f"The workbook already had format {new}"
        text += f". The copy has today's {'macros and ' * self.template.has_macros}help"
        text += ", and the same inputs."
        text += " What is empty may be hidden until you pick its topic on Start."
        if sheets := [name for name in self.new_sheets if name in self.template.input_sheets]:
            text += f"\nNew sheets: {', '.join(sheets)}."
        return note("\n  ".join([f"{text}\nNew inputs:", *added]) if added else text)
