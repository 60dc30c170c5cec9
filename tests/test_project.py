"""The shape of the project: imports, generated files, installing, and old workbooks."""

import ast
import os
import re
import subprocess
import sys
import sysconfig
from functools import cache
from importlib.util import resolve_name

import pytest
from conftest import ROOT
from generate import PAGES

import prepshot_xl
from prepshot_xl._example import example_tables
from prepshot_xl._features import FEATURES, build_study, catalogue
from prepshot_xl._model.model import declared_model
from prepshot_xl._study.schema import FORMAT_VERSION

EXCEL = {"openpyxl", "xlsxwriter", "xlwings", "_workbook"}
SOLVERS = {"pyomo", "highspy", "_solve"}
FORBIDDEN = {
    "_study": EXCEL | SOLVERS | {"_model", "_features", "_audit", "_results", "_importers"},
    "_model": EXCEL | {"highspy", "_features", "_solve", "_audit", "_results", "_importers"},
    "_features": EXCEL | SOLVERS | {"_results", "_importers"},
    "_solve": EXCEL | {"_features", "_audit", "_results", "_importers"},
    "_audit": EXCEL | SOLVERS | {"_model", "_features", "_results"},
    "_results": EXCEL | SOLVERS | {"_importers"},
    "_workbook": SOLVERS | {"_importers"},
    "_reduce": SOLVERS | {"_workbook"},
    "_importers": SOLVERS | {"_results"},
}
# The example's total cost at fixed head, as the release that wrote each format gave it.
FROZEN_COSTS = {
    1: 20187794814.205,
    2: 20187794814.205,
    3: 21226117478.151,
    4: 21226117478.151,
    5: 21226123110,
    6: 21226123110,
}


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in (ROOT / "prepshot_xl").rglob("*.py")}


@cache
def imports_of(module):
    """Our modules by their full names, and other packages by their first, wherever imported."""
    path, names = MODULES[module], set()
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            inner = {f"{base}.{alias.name}" for alias in node.names}
            names |= {name if name in MODULES else base for name in inner}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    return {name if name in MODULES else name.partition(".")[0] for name in names}


def reached_from(module):
    """Everything that it imports, directly or not, each with the chain that leads there."""
    chains, waiting = {}, [(module,)]
    while waiting:
        chain = waiting.pop(0)
        for name in sorted(imports_of(chain[-1]) - set(chains)):
            chains[name] = (*chain, name)
            if name in MODULES:
                waiting.append(chains[name])
    return chains


def part_of(name):
    return name.removeprefix("prepshot_xl.").partition(".")[0]


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_run_one_way(package):
    modules = [name for name in MODULES if part_of(name) == package]
    chains = [chain for module in modules for chain in reached_from(module).values()]
    assert any(len(chain) > 2 for chain in chains)
    assert [" > ".join(c) for c in chains if part_of(c[-1]) in FORBIDDEN[package]] == []


def test_no_module_imports_itself_by_way_of_others():
    circles = [
        " > ".join(chain) for module in MODULES if (chain := reached_from(module).get(module))
    ]
    assert circles == []


def test_nothing_needs_scipy():
    assert not {"scipy", "sklearn"} & {name for module in MODULES for name in imports_of(module)}


def test_the_audit_reads_only_what_was_typed():
    """An array that a feature works out would bring that feature's faults into its audit."""
    audits = [module for module in MODULES if part_of(module) == "_audit"]
    used = {name for module in audits for name in imports_of(module) if name in MODULES}
    assert used - set(audits) == {"prepshot_xl._study.study"}
    text = "".join(MODULES[module].read_text(encoding="utf-8") for module in audits)
    worked_out = [key for feature in FEATURES for key in feature.arrays]
    assert worked_out and [key for key in worked_out if f'study["{key}"]' in text] == []


def modules_that_say(pattern):
    found = (
        m for m, path in MODULES.items() if re.search(pattern, path.read_text(encoding="utf-8"))
    )
    return {module.removeprefix("prepshot_xl.") for module in found}


def test_the_engine_asks_for_no_component_by_name():
    outline = declared_model(build_study(example_tables())).outline
    names = "|".join([*outline.components, *outline.totals])
    parts = {part_of(module) for module in modules_that_say(f'"({names})"')}
    assert "_features" in parts and not parts & {"_study", "_model", "_solve", "_runs"}


def test_offsets_are_in_one_place():
    places = modules_that_say(r"(?i)offset_(price|share|limit)|\boffsets")
    places -= {"_study.record.timeline"}  # those are from UTC
    assert {place for place in places if not place.startswith("_importers")} <= {
        "_features",
        "_features.offsets",
        "_audit.offsets",
        "_results.counted",  # all that the result tabs say of them
        "_briefing.emissions",
        "_briefing.reading",
        "_briefing.what_if",
        "_stress.outages.coverage",  # it lists every part of the model
        "_example",
    }
    assert "_features.offsets" in places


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
    keys = [column.key for sheet in catalogue().sheets for column in sheet.columns]
    assert len(keys) == len(set(keys))
    for sheet in catalogue().sheets:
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
            [sys.executable, "-S", "-m", "prepshot_xl", *command],
            cwd=tmp_path,
            text=True,
            env={**os.environ, "PYTHONPATH": paths},
            capture_output=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr
    assert "Least-cost plan found" in done.stdout
