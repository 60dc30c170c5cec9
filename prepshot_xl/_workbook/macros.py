"""Adding the VBA project and the ribbon to a workbook."""

from pathlib import Path

from .package import Package

_IN_WHEEL = Path(__file__).resolve().parent.parent / "_templates"
TEMPLATES = _IN_WHEEL if _IN_WHEEL.is_dir() else _IN_WHEEL.parent.parent / "templates"
PROJECT_PART, RIBBON_PART = "xl/vbaProject.bin", "customUI/customUI14.xml"
_OFFICE = "http://schemas.microsoft.com/office"


def shipped_project() -> bytes:
    return Package((TEMPLATES / "blank.xlsm").read_bytes()).read(PROJECT_PART)


def add_macros(package: Package, project: bytes) -> None:
    """An empty `project` gives a macro-enabled workbook with no project yet."""
    book = package.workbook_part
    package.put(book, [package.read(book)], "application/vnd.ms-excel.sheet.macroEnabled.main+xml")
    if project:
        package.put(PROJECT_PART, [project], "application/vnd.ms-office.vbaProject")
        package.relate(book, PROJECT_PART, f"{_OFFICE}/2006/relationships/vbaProject")
    package.put(RIBBON_PART, [(TEMPLATES / "ribbon.xml").read_bytes()])
    package.relate("", RIBBON_PART, f"{_OFFICE}/2007/relationships/ui/extensibility")
