"""Render each sheet of a workbook to a PNG, through LibreOffice, to see what a planner sees.

python build/render.py BOOK FOLDER
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path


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


def render(book: Path, folder: Path) -> None:
    """The first printed page of each sheet, named after its title."""
    from prepshot_xl._workbook.package import Package

    folder.mkdir(parents=True, exist_ok=True)
    names = list(Package(book.read_bytes()).sheets())
    with tempfile.TemporaryDirectory() as scratch:
        pdf = convert(book, "pdf", Path(scratch))
        for page, text in enumerate(page_texts(pdf), 1):
            title = text.strip().partition("\n")[0].strip()
            name = "Start" if page == 1 else "Summary" if "Year by year" in text else title
            if name in names:
                picture = folder / f"{names.index(name):02} {name}"
                command = ["pdftoppm", "-png", "-singlefile", "-f", str(page), "-scale-to", "2000"]
                subprocess.run([*command, str(pdf), str(picture)], check=True)
                if shutil.which("mogrify"):
                    trim = ["mogrify", "-trim", "-bordercolor", "white", "-border", "16"]
                    subprocess.run([*trim, "+repage", f"{picture}.png"], check=True)


if __name__ == "__main__":
    render(Path(sys.argv[1]), Path(sys.argv[2]))
