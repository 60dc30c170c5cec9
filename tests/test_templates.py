"""The shipped workbooks, their VBA and their ribbon."""

import re

import pytest
import pyvbaanalysis
from books import package_faults, parts, text_of
from lxml import etree
from prepshot_case import write_case
from workbooks import TABLES, TEMPLATES, is_current, modules_in

import prepshot_xl

NAMESPACE = "{http://schemas.microsoft.com/office/2009/07/customui}"
# What we use of Microsoft's customUI14 schema: each element's parent and attributes.
ELEMENTS = {
    "customUI": (None, set()),
    "ribbon": ("customUI", set()),
    "tabs": ("ribbon", set()),
    "tab": ("tabs", {"id", "label", "keytip", "insertAfterMso"}),
    "group": ("tab", {"id", "label"}),
    "menu": ("group", {"id", "label", "keytip"}),
    "menu button": ("menu", {"id", "label", "keytip", "onAction", "screentip", "supertip"}),
    "button": (
        "group",
        {"id", "label", "size", "imageMso", "keytip", "onAction", "screentip", "supertip"},
    ),
}
BUTTONS = {
    "Check": ("ErrorChecking", "CheckStudy"),
    "Solve": ("MacroPlay", "SolveStudy"),
    "Stress test": ("ChartTypeLineInsertGallery", "StressTest"),
    "Cancel": ("CancelRequest", "CancelRun"),
    "Results": ("ChartInsert", "ShowResults"),
    "Import PREP-SHOT case": ("FileOpen", "ImportCase"),
    "All scenarios": ("WhatIfAnalysisMenu", "SolveAllScenarios"),
    "Sensitivities": ("ChartTypeBarInsertGallery", "SolveSensitivities"),
    "Value of hydropower": ("ChartTypeAreaInsertGallery", "ValueHydropower"),
    "Force a project": ("TentativeAcceptInvitation", "ForceProject"),
    "Reduce a year": ("DateAndTimeInsert", "ReduceYear"),
    "Briefing": ("SlideShowFromBeginning", "MakeBriefing"),
    "Help": ("Help", "ShowHelp"),
    "Upgrade this workbook": (None, "UpgradeWorkbook"),  # in a menu
}


@pytest.mark.parametrize("name", TABLES)
def test_templates_are_current(name):
    assert is_current(name), "run: python build/dev.py generate"


def test_the_ribbon():
    content = parts(TEMPLATES / "blank.xlsm")
    assert b'ui/extensibility" Target="customUI/customUI14.xml"' in content["_rels/.rels"]
    root = etree.fromstring(content["customUI/customUI14.xml"])
    for element in root.iter():
        in_menu = element is not root and element.getparent().tag == f"{NAMESPACE}menu"
        parent, attributes = ELEMENTS["menu " * in_menu + element.tag.removeprefix(NAMESPACE)]
        assert parent is None or element.getparent().tag == NAMESPACE + parent
        assert set(element.attrib) == attributes
    for name, pattern in (("id", r"Prepshot[A-Za-z]+"), ("keytip", r"[A-Z]{1,3}")):
        values = root.xpath(f"//@{name}")
        assert len(set(values)) == len(values)
        assert all(re.fullmatch(pattern, value) for value in values)
    assert root.xpath("//@insertAfterMso") == ["TabHome"]
    buttons = {button.get("label"): button for button in root.iter(f"{NAMESPACE}button")}
    assert set(buttons) == set(BUTTONS)
    assert list(buttons)[:3] == ["Check", "Solve", "Results"]
    code = modules_in(TEMPLATES / "blank.xlsm")["PrepshotButtons"]
    for label, (icon, macro) in BUTTONS.items():
        button = buttons[label]
        size = "large" if label in ("Check", "Solve", "Results", "Briefing") else "normal"
        assert (button.get("imageMso"), button.get("size")) == (icon, icon and size)
        assert 0 < len(button.get("screentip")) < len(button.get("supertip")) <= 1024
        assert (
            f"Public Sub {button.get('onAction')}(control As IRibbonControl)\r\n    {macro}\r\n"
            in code
        )
        assert f"Public Sub {macro}()" in code


def test_the_start_sheet_has_buttons_and_help_for_blocked_macros():
    book = TEMPLATES / "blank.xlsm"
    macros = re.findall(rb"FmlaMacro>\[0\]!(\w+)<", parts(book)["xl/drawings/vmlDrawing1.vml"])
    assert macros == [b"SolveStudy", b"CheckStudy"]
    assert "tick Unblock" in text_of(book, "Start")


def test_vba_is_clean_before_and_after_a_solve(solved_example):
    for book in (TEMPLATES / "example.xlsm", solved_example.workbook):
        found = pyvbaanalysis.analyze_workbook(book)
        assert "PrepshotJob" in found
        assert [each for diagnostics in found.values() for each in diagnostics] == []
        assert package_faults(book) == []


def test_new_import_and_solve_keep_the_same_macros(tmp_path, solved_example):
    imported = prepshot_xl.import_case(
        write_case(tmp_path / "case"), tmp_path / "case.xlsm"
    ).workbook
    shipped = parts(TEMPLATES / "blank.xlsm")
    for book in (prepshot_xl.new(tmp_path / "new.xlsm"), imported, solved_example.workbook):
        content = parts(book)
        for part in ("xl/vbaProject.bin", "customUI/customUI14.xml", "xl/drawings/vmlDrawing1.vml"):
            assert content[part] == shipped[part]
        assert b"macroEnabled.main" in content["[Content_Types].xml"]
