"""The shape of the project: imports, generated files, installing, and old workbooks."""

import ast
import os
import re
import subprocess
import sys
import sysconfig

import pytest
from conftest import ROOT
from generate import PAGES

import prepshot_xl
from prepshot_xl._study.schema import FORMAT_VERSION
from prepshot_xl._study.sheets import SHEETS

EXCEL = {"openpyxl", "xlsxwriter", "xlwings", "_workbook"}
FORBIDDEN = {
    "_study": EXCEL | {"pyomo", "highspy", "_model", "_solve", "_results", "_importers"},
    "_model": EXCEL | {"highspy", "_solve", "_results", "_importers"},
    "_solve": EXCEL | {"_results", "_importers"},
    "_results": EXCEL | {"pyomo", "highspy", "_model", "_importers"},
    "_workbook": {"pyomo", "highspy", "_model", "_solve", "_importers"},
    "_reduce": {"pyomo", "highspy", "_model", "_solve", "_workbook"},
    "_importers": {"pyomo", "highspy", "_model", "_solve", "_results"},
}
# The example's total cost at fixed head, as the release that wrote each format gave it.
FROZEN_COSTS = {1: 20187794814.205, 2: 20187794814.205, 3: 21226117478.151}


def imports_of(path):
    names = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names |= {f"{node.module or ''}.{alias.name}".lstrip(".") for alias in node.names}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    return names


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_run_one_way(package):
    paths = list((ROOT / "prepshot_xl" / package).glob("*.py"))
    used = {name.partition(".")[0] for path in paths for name in imports_of(path)}
    assert used
    assert used & FORBIDDEN[package] == set()


def test_the_audit_shares_only_the_study_with_the_model():
    ours = {name for name in imports_of(ROOT / "prepshot_xl/_results/audit.py") if name[0] == "_"}
    assert ours == {"_study.study.Study"}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_reference_pages_are_current(path):
    assert path.read_text(encoding="utf-8") == PAGES[path](), "run: python build/dev.py generate"


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
        ):
            linked = page.parent / target if target else page
            assert linked.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
                assert anchor in {
                    re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
                }, (page.name, anchor)


def test_declarations_fit_excel():
    keys = [column.key for sheet in SHEETS for column in sheet.columns]
    assert len(keys) == len(set(keys))
    for sheet in SHEETS:
        assert max(len(sheet.full_help(column)) for column in sheet.keys + sheet.columns) <= 255


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_workbook_of_every_format_gives_its_old_result(version, tmp_path):
    frozen = ROOT / "tests" / "frozen" / f"format-{version}.xlsm"
    assert prepshot_xl.load(frozen).settings["format_version"] == version
    result = prepshot_xl.solve_workbook(frozen, tmp_path / "solved.xlsm", head="fixed")
    assert result.total_cost == pytest.approx(FROZEN_COSTS[version], rel=1e-7)


def test_the_wheel_works_away_from_the_checkout(tmp_path):
    site = tmp_path / "site"
    install = [
        "install",
        "--quiet",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        site,
        ROOT,
    ]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    # -S leaves out the .pth file that points at the checkout.
    paths = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    for command in (["new", "a.xlsm", "--example"], ["solve", "a.xlsm", "--head", "fixed"]):
        done = subprocess.run(
            [sys.executable, "-S", "-m", "prepshot_xl", *command], cwd=tmp_path, text=True,
            env={**os.environ, "PYTHONPATH": paths}, capture_output=True, check=False,
        )  # fmt: skip
        assert done.returncode == 0, done.stderr
    assert "Least-cost plan found" in done.stdout
