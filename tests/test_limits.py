"""Files that are no workbook, or too much of one."""

import json
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from books import parts, rewrite, save, small_toy
from random_studies import random_toy
from studies import Toy

import prepshot_xl
from prepshot_xl._model.written_out import pyomo_model
from prepshot_xl._workbook import package, sheet_cells
from prepshot_xl._workbook.package import Package

OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
ENTITY = b'<!DOCTYPE x [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;">]>'


@pytest.fixture
def book(tmp_path):
    return save(small_toy(), tmp_path / "book.xlsx")


def part_of(book, sheet):
    return Package(book.read_bytes()).sheets()[sheet]


def refusal_of(book):
    result = prepshot_xl.check(book)
    assert result.status == "invalid"
    return result.messages[0].text


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda data: b"", "not an Excel workbook"),
        (lambda data: b"zone,year\n", "not an Excel workbook"),
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: data[:4000] + bytes(9000) + data[13_000:], "damaged"),
        (lambda data: OLE + bytes(600), "old .xls"),
        (lambda data: OLE + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
    ],
)
def test_plain_refusals(book, damage, words):
    book.write_bytes(damage(book.read_bytes()))
    assert words in refusal_of(book)


def test_someone_elses_workbook(book):
    openpyxl.Workbook().save(book)
    assert "not a prepshot-xl workbook" in refusal_of(book)


@pytest.mark.parametrize(
    "part", ["xl/workbook.xml", "xl/sharedStrings.xml", "xl/worksheets/sheet3.xml"]
)
def test_entities_are_not_expanded(book, part):
    rewrite(book, {part: lambda xml: xml.replace(b"?>", b"?>" + ENTITY, 1)})
    assert "damaged" in refusal_of(book)


@pytest.mark.parametrize(
    ("module", "limit"),
    [
        (package, "MOST_FILE_BYTES"),
        (package, "MOST_UNPACKED_BYTES"),
        (package, "MOST_PARTS"),
        (package, "MOST_PARSED_BYTES"),
        (sheet_cells, "MOST_CELLS"),
    ],
)
def test_each_limit_is_enforced(book, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 20)
    assert "limit" in refusal_of(book)


def checked_in_a_gigabyte(book):
    code = (
        "import resource; resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30));"
        "from prepshot_xl.cli import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "check", book, "--json"], capture_output=True, check=True
    )
    return json.loads(done.stdout)


def append_rows(book, sheet, pieces):
    """Streamed, so that the test itself needs little memory."""
    part, content = part_of(book, sheet), parts(book)
    head, tail = content.pop(part).split(b"</sheetData>")
    with zipfile.ZipFile(book, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in content.items():
            archive.writestr(name, data)
        with archive.open(part, "w") as stream:
            for piece in (head, *pieces, b"</sheetData>" + tail):
                stream.write(piece)


needs_rlimit = pytest.mark.skipif(sys.platform != "linux", reason="caps memory with setrlimit")


@needs_rlimit
@pytest.mark.parametrize(
    "row", [b"<row>" + b"<c><v>1</v></c>" * 100 + b"</row>", b" " * 2000, b"<row><c/></row>" * 100]
)
def test_a_bomb_is_refused_within_a_gigabyte(book, row):
    append_rows(book, "Demand", [row * 1000] * 400)
    assert checked_in_a_gigabyte(book)["status"] == "invalid"


@needs_rlimit
@pytest.mark.parametrize("steps", [10**12, 4_000_000])
def test_a_huge_model_is_refused_within_a_gigabyte(tmp_path, steps):
    toy = Toy([10]).plant("Gas", capital=1).plant("Coal", capital=2)
    toy.series_rows("Demand", ["A"], [[None, None, None, 10]])
    toy.settings["steps_per_period"] = steps
    found = checked_in_a_gigabyte(save(toy, tmp_path / "book.xlsx"))
    assert any("Use fewer years" in m["text"] and m["cell"] == "B8" for m in found["messages"])


def test_rows_that_are_only_formatted_are_never_parsed(book, monkeypatch):
    formatted = (
        b'<row r="%d" s="1"><c r="A%d" s="1"/><c r="B%d" s="1"></c></row>' % (n, n, n)
        for n in range(100, 1_048_576)
    )
    last = b'<row r="1048576"><c r="A1048576"><v>2031</v></c></row>'
    append_rows(book, "Years", [b"".join(formatted), last])
    parsed, parse_row = [], sheet_cells._Parser.parse_row
    monkeypatch.setattr(
        sheet_cells._Parser, "parse_row", lambda *given: parsed.append(1) or parse_row(*given)
    )
    assert prepshot_xl.load(book).years == (2030, 2031)
    assert len(parsed) < 1000


def test_check_gives_the_models_true_size(tmp_path):
    toy = random_toy(0)
    note = prepshot_xl.check(save(toy, tmp_path / "book.xlsx")).messages[-1]
    assert f"{pyomo_model(toy.study()).nvariables():,} variables" in note.text
    assert "seconds" in note.text
    assert "MB" in note.text
