"""An Excel for the self-test to drive: several workbooks of the double, in one application.

Its clock moves a second each time that it is left idle. Workers are real processes, forked from one
that has done their imports, and are held for a few seconds of that clock so that a step can act.
"""
# ruff: noqa: N802

import multiprocessing
import tempfile
import time
from pathlib import Path

import psutil
from excel_double import Session, com
from excel_double.windows import windows_path
from selftest_worker import work

from prepshot_xl._selftest.own_excel import OwnExcel

HELD_FOR_S = 8
_FORKS = multiprocessing.get_context("forkserver")
# Only to save time: a name that is not found is passed over.
_FORKS.set_forkserver_preload(
    [f"prepshot_xl.{name}" for name in ("cli", "_ribbon.actions", "_runs.tasks", "_results.report")]
)


class Worker:
    """As much of `subprocess.Popen` and `psutil.Process` as is used."""

    def __init__(self, environment, arguments):
        self.job, self.arguments, self.age = Path(environment["PREPSHOT_XL_JOB"]), arguments, 0
        self.go = Path(tempfile.mkdtemp(dir=environment["HOME"]), "go")
        self.process = _FORKS.Process(target=work, args=(environment, arguments, self.go))
        self.process.start()

    def cmdline(self):
        return ["prepshot-xl.exe", *self.arguments]

    def kill(self):
        self.process.kill()
        self.wait()

    def wait(self):
        self.process.join(400)
        assert not self.process.is_alive()

    def pass_a_second(self):
        self.age += 1
        if self.age > HELD_FOR_S:
            self.go.touch()
        is_told_to_stop = (self.job / "cancel.txt").exists() or not self.job.exists()
        if self.go.exists() or is_told_to_stop:
            self.wait()
        deadline = time.monotonic() + 120
        while self.process.is_alive() and not (self.job / "status.txt").exists():
            assert time.monotonic() < deadline
            time.sleep(0.01)


class ForkingSession(Session):
    def start_worker(self, _command, engine, arguments):
        self.engine = engine
        return Worker(self.environment(), arguments.removeprefix("-m prepshot_xl ").split())


class Workbook:
    def __init__(self, application, path):
        self._application, self.path = application, Path(path)
        self.session = ForkingSession(self.path, application.profile)

    def __getattr__(self, name):
        return getattr(self.session.book, name)

    def Close(self, save_changes):
        assert save_changes is False
        self.session.close()
        self._application.books.remove(self)

    def SaveAs(self, path, file_format):
        assert file_format == 52
        self.session.save(Path(path).name)

    def chart_values_as_excel_gives_them(self):
        """The double keeps the range that a series was given; Excel answers with its numbers."""
        for sheet in self.Worksheets:
            for frame in sheet.ChartObjects():
                for series in frame.Chart.SeriesCollection():
                    com.read_its_ranges(series)


class Workbooks:
    def __init__(self, application):
        self._application = application

    def __iter__(self):
        return iter([*self._application.books, *self._application.strangers])

    def __call__(self, name):
        return next(book for book in self if book.Name == name)

    def Open(self, path):
        book = Workbook(self._application, path)
        self._application.books.append(book)
        self._application.ever_opened.append(book)
        return book


class Application:
    """It refuses any setting that would outlast it."""

    Version, Build, OperatingSystem = "16.0", 17928.0, "Windows (64-bit) NT 10.00"
    UserName, OrganizationName, AutomationSecurity = "Amara Okafor", "Volta Power", 1
    International = (44.0, 44.0, ".", ",")

    def __init__(self, profile):
        vars(self).update(profile=profile, books=[], ever_opened=[], strangers=[], has_quit=False)
        vars(self).update(Workbooks=Workbooks(self), ProtectedViewWindows=[])

    def __setattr__(self, name, value):
        com.documented("Application", name, is_set=True)
        assert name in ("Visible", "UserControl", "DisplayAlerts"), f"Excel would keep {name}"
        vars(self)[name] = value
        if name == "DisplayAlerts":
            self.books[-1].session.excel.DisplayAlerts = value

    def __getattr__(self, name):
        assert name in ("Calculation", "ScreenUpdating", "EnableEvents", "Interactive"), name
        return getattr(self.books[0].session.excel, name)

    @property
    def StatusBar(self):
        return self.ever_opened[-1].session.excel.StatusBar

    def Run(self, macro, *arguments):
        name, procedure = macro.rsplit("!", 1)
        book = self.Workbooks(name[1:-1].replace("''", "'"))
        return book.session.app.run(procedure, *map(windows_path, arguments))

    def Quit(self):
        assert not self.books, "Excel would ask whether to save"
        vars(self)["has_quit"] = True

    def workers(self):
        started = (worker for book in self.ever_opened for worker in book.session.workers)
        return [worker for worker in started if worker.process.is_alive()]

    def pass_a_second(self):
        for worker in self.workers():
            worker.pass_a_second()
        for book in list(self.ever_opened):
            for _, macro in list(book.session.timers):
                name = macro.rsplit("!", 1)[0][1:-1].replace("''", "'")
                if book in self.books and name == book.Name:
                    book.session.tick()
                    book.chart_values_as_excel_gives_them()
                else:  # Excel opens the workbook that a timer names
                    book.session.timers.clear()
                    self.Workbooks.Open(book.path.with_name(name))


class Process:
    def __init__(self, application):
        self.application, self.was_killed, self.on_kill = application, False, lambda: None

    def children(self, recursive):
        return self.application.workers()

    def open_files(self):
        return self.application.books

    def kill(self):
        self.was_killed = True
        self.on_kill()

    def wait(self, seconds):
        if not (self.was_killed or self.application.has_quit):
            raise psutil.TimeoutExpired(seconds)


class DoubleExcel(OwnExcel):
    def __init__(self, profile):
        self.application, self.clock = Application(profile), 0
        self.process = Process(self.application)
        super().__init__(self.application, self.process)

    def now(self):
        return self.clock

    def idle(self):
        self.clock += 1
        self.application.pass_a_second()
