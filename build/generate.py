"""Rewrite the files that are made from the sources. Tests fail while they are stale."""

from pathlib import Path

from reference import inputs_page, results_page
from workbooks import write_templates

ROOT = Path(__file__).resolve().parent.parent
PAGES = {ROOT / "docs" / "inputs.md": inputs_page, ROOT / "docs" / "result-tables.md": results_page}

if __name__ == "__main__":
    for path, make in PAGES.items():
        path.write_text(make(), encoding="utf-8", newline="\n")
    write_templates()
