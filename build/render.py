"""Render each sheet of a workbook to a PNG, through LibreOffice, to see what a planner sees.

python build/render.py BOOK FOLDER [SHEET ...]
python build/render.py SLIDES.pptx FOLDER
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Collection
from pathlib import Path

from prepshot_xl._results.charts import DATA_TAB
from prepshot_xl._workbook.package import Package

_MOST_ROWS = 130
_A_PAGE_FOR_EACH_SHEET = (
    'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}'
)


def convert(book: Path, kind: str, folder: Path) -> Path:
    """Have LibreOffice open the workbook, calculate it and save it in `folder` as `kind`."""
    with tempfile.TemporaryDirectory() as profile:
        command = ["soffice", f"-env:UserInstallation={Path(profile).as_uri()}", "--headless"]
        command += ["--convert-to", kind, "--outdir", str(folder), str(book)]
        subprocess.run(command, check=True, capture_output=True, timeout=900)
    return folder / f"{book.stem}.{kind.partition(':')[0]}"


def page_texts(pdf: Path) -> list[str]:
    command = ["pdftotext", "-layout", str(pdf), "-"]
    output = subprocess.run(command, check=True, capture_output=True).stdout
    return output.decode().split("\f")[:-1]


def render(book: Path, folder: Path, names: Collection[str] = ()) -> None:
    """The top of each of those sheets, or of all that are in sight."""
    package = Package(book.read_bytes())
    sheets = package.sheets()
    hidden = package.xml("xl/workbook.xml").xpath("*/*[@state and @state!='visible']/@name")
    names = names or [name for name in sheets if name not in hidden]
    for name, part in sheets.items():
        if name != DATA_TAB and not package.related(part, "drawing"):  # charts need their data
            package.put(part, [_top(b"".join(package.chunks(part)))])
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, book.name)
        copy.write_bytes(package.to_bytes())
        pdf = convert(copy, _A_PAGE_FOR_EACH_SHEET, Path(scratch))
        for at, name in enumerate(sheets):
            if name in names:
                _picture(pdf, at + 1, folder / f"{at:03} {name}")


def render_slides(slides: Path, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        pdf = convert(slides, "pdf", Path(scratch))
        command = ["pdftoppm", "-png", "-scale-to", "1600", str(pdf), str(folder / slides.stem)]
        subprocess.run(command, check=True)


def _top(sheet_xml: bytes) -> bytes:
    for count, row in enumerate(re.finditer(rb"<row[ >]", sheet_xml)):
        if count == _MOST_ROWS:
            return sheet_xml[: row.start()] + sheet_xml[sheet_xml.index(b"</sheetData>") :]
    return sheet_xml


def _picture(pdf: Path, page: int, stem: Path) -> None:
    command = ["pdftoppm", "-png", "-singlefile", "-f", str(page), "-r", "90"]
    subprocess.run([*command, str(pdf), str(stem)], check=True)
    if shutil.which("mogrify"):
        trim = ["mogrify", "-trim", "-bordercolor", "white", "-border", "16"]
        subprocess.run([*trim, "+repage", f"{stem}.png"], check=True)


if __name__ == "__main__":
    source, pictures = Path(sys.argv[1]), Path(sys.argv[2])
    pictures.mkdir(parents=True, exist_ok=True)
    if source.suffix == ".pptx":
        render_slides(source, pictures)
    else:
        render(source, pictures, sys.argv[3:])
