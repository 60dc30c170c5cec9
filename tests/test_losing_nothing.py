"""Whatever happens during a write, the workbook stays whole."""

import errno
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from books import package_faults, rows, save, set_cells, small_toy

import prepshot_xl
from prepshot_xl._workbook.package import Package


@pytest.fixture
def book(tmp_path):
    return save(small_toy(), tmp_path / "book.xlsm")


def total_cost_in(path):
    return rows(path, "Summary")[7][0]


@pytest.mark.parametrize("moment", ["zipfile.ZipFile.close", "os.fsync", "pathlib.Path.replace"])
def test_a_kill_during_the_write(book, moment):
    code = f"""
import os, pathlib, sys, zipfile, prepshot_xl._saving as saving
write = saving.write_atomically
def doomed(*arguments):
    {moment} = lambda *_: os._exit(9)
    write(*arguments)
saving.write_atomically = doomed
import prepshot_xl; prepshot_xl.solve_workbook(sys.argv[1])
"""
    before = book.read_bytes()
    assert subprocess.run([sys.executable, "-c", code, book], check=False).returncode == 9
    assert book.read_bytes() == before
    assert total_cost_in(prepshot_xl.solve_workbook(book).workbook) == pytest.approx(330)


@pytest.mark.parametrize("room", [0, 50_000])
def test_a_full_disk(book, monkeypatch, room):
    def save_some(package, stream):
        stream.write(b"x" * room)
        raise OSError(errno.ENOSPC, "No space left on device")

    before = book.read_bytes()
    monkeypatch.setattr(Package, "save", save_some)
    result = prepshot_xl.solve_workbook(book)
    assert (result.status, result.exit_status, result.workbook) == ("not_saved", 2, None)
    assert "No space left" in result.messages[0].text
    assert (book.read_bytes(), list(book.parent.iterdir())) == (before, [book])


@pytest.mark.parametrize(
    ("hinder", "words"),
    [
        (lambda book: book.with_name("~$book.xlsm").touch(), "is open in Excel"),
        (lambda book: book.chmod(0o444), "is read-only"),
    ],
)
def test_a_locked_or_read_only_workbook_gets_a_copy(book, hinder, words):
    before = book.read_bytes()
    hinder(book)
    results = [prepshot_xl.solve_workbook(book) for _ in range(2)]
    assert [result.workbook.name for result in results] == [
        "book results.xlsm",
        "book results (2).xlsm",
    ]
    assert words in results[0].messages[0].text
    assert (book.read_bytes(), total_cost_in(results[0].workbook)) == (before, pytest.approx(330))


def test_a_file_that_windows_holds_gets_a_copy(book, monkeypatch):
    replace = type(book).replace

    def refuse(source, target):
        if target == book:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(type(book), "replace", refuse)
    assert total_cost_in(prepshot_xl.solve_workbook(book).workbook) == pytest.approx(330)
    assert rows(book, "Summary")[2][0].startswith("No results yet")


def test_a_workbook_saved_during_the_solve_is_not_overwritten(book):
    def colleague(progress):
        if progress.phase == "Solving":
            set_cells(book, "Costs", F5=11)

    result = prepshot_xl.solve_workbook(book, progress=colleague)
    assert "was changed during the solve" in result.messages[0].text
    assert (rows(book, "Costs")[4][5], rows(result.workbook, "Costs")[4][5]) == (11, 10)


def test_two_solves_of_one_workbook(book):
    command = [sys.executable, "-m", "prepshot_xl", "solve", book]
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda _: subprocess.run(command, check=False), range(2)))
    assert [run.returncode for run in runs] == [0, 0]
    for path in book.parent.iterdir():
        assert (total_cost_in(path), package_faults(path)) == (pytest.approx(330), [])


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX links and modes")
def test_a_link_and_the_files_mode_are_kept(book):
    link = book.with_name("link.xlsm")
    link.symlink_to(book)
    book.chmod(0o640)
    prepshot_xl.solve_workbook(link)
    assert (link.is_symlink(), book.stat().st_mode & 0o777) == (True, 0o640)
    assert total_cost_in(book) == pytest.approx(330)
