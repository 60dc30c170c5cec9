"""pyOpenVBA's objects as pywin32 would show them, checked against Microsoft's object model."""

import ctypes
import functools
import importlib
import json
import re
import sys
import types
from contextlib import contextmanager
from importlib.resources import files
from unittest import mock

from pyopenvba.apps.excel import _plain
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._values import EMPTY, MISSING, NOTHING, VBAArray, VBAInt

USED = set()  # every (type, member) that has been reached
_REFUSED = {}
_SAME_TYPE = {"RowsOf": "Range", "ColumnsOf": "Range", "DefinedName": "Name"}
_ITEMS = {
    "ChartObjects": "ChartObject",
    "SeriesCollection": "Series",
    "Axes": "Axis",
    "ChartGroups": "ChartGroup",
    "DataLabels": "DataLabel",
}
_MOST_SERIES = _MOST_LETTERS = 255


class ComError(Exception):
    """pywintypes.com_error"""


@contextmanager
def refusing(kind, name, when=lambda value: True):
    """Meanwhile, Excel refuses to set this property."""
    _REFUSED[kind, name] = when
    try:
        yield
    finally:
        del _REFUSED[kind, name]


def _refuse_if_asked(kind, name, value):
    if (kind, name) in _REFUSED and _REFUSED[kind, name](value):
        raise ComError(f"Unable to set the {name} property of the {kind} class")


@functools.cache
def _object_model():
    model = json.loads(
        (files("pyvbaanalysis") / "data" / "excel_host_model.json").read_text("utf-8")
    )
    return {
        name.partition(".")[2]: {member["name"]: member for member in kind["members"]}
        for name, kind in sorted(
            model["types"].items(), key=lambda item: item[0].startswith("Excel.")
        )
    }


def documented(kind, name, is_set=False):
    member = _object_model()[_SAME_TYPE.get(kind, kind)].get(name)
    assert member, f"Microsoft documents no {kind}.{name}"
    assert not (is_set and member.get("access") == "read-only"), f"{kind}.{name} is read-only"
    USED.add((kind, name))
    return member


def _check_arguments(member, arguments, named):
    listed = re.search(r"\((.*)\)", member.get("signature", "()"))[1]
    parameters = [each.strip() for each in listed.split(",") if each.strip()]
    names = [re.sub(r"\W", "", each.split(" As ")[0].split()[-1]) for each in parameters]
    assert len(arguments) <= len(names), member["signature"]
    assert set(named) <= set(names), member["signature"]
    required = {name for name, each in zip(names, parameters, strict=True) if each[0] != "["}
    assert required <= {*names[: len(arguments)], *named}, member["signature"]


def to_vba(value):
    if isinstance(value, Dispatch):
        return value.__dict__["inner"]
    if isinstance(value, list | tuple):
        array = VBAArray([(1, len(value)), (1, len(value[0]))])
        for row, cells in enumerate(value, 1):
            for column, cell in enumerate(cells, 1):
                array.set([row, column], to_vba(cell))
        return array
    assert value is None or type(value) in (str, bool, int, float), f"COM takes no {type(value)}"
    return EMPTY if value is None else VBAInt(value, "Long") if type(value) is int else value


def from_vba(value):
    if value is NOTHING:
        return None
    return Dispatch(value) if isinstance(value, VBAObject) else _plain(value)


def _as_com(call, *arguments):
    try:
        return from_vba(call(*arguments))
    except VBARuntimeError as fault:
        raise ComError(str(fault)) from None


class Dispatch:
    def __init__(self, inner):
        self.__dict__["inner"] = inner

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        inner = self.inner
        member, spec = documented(inner.vba_type_name, name), inner.vba_member(name)
        if spec is None:  # charts and the like, which pyOpenVBA does not model
            return getattr(recorded_part(inner), name)
        if (
            spec.kind != "method"
            and (name, inner.vba_type_name) != ("Range", "Worksheet")
            and name != "Item"
        ):
            return _as_com(inner.vba_get, name)

        def call(*arguments, **named):
            if member["kind"] == "method":
                _check_arguments(member, arguments, named)
            given = {key: to_vba(value) for key, value in named.items() if value is not None}
            laid = [MISSING if value is None else to_vba(value) for value in arguments]
            return _as_com(inner.vba_get, name, laid, given)

        return call

    def __setattr__(self, name, value):
        documented(self.inner.vba_type_name, name, is_set=True)
        _refuse_if_asked(self.inner.vba_type_name, name, value)
        _as_com(self.inner.vba_set, name, to_vba(value))

    def __call__(self, *arguments):
        return _as_com(self.inner.vba_get, "Item", [to_vba(each) for each in arguments])

    def __iter__(self):
        return iter([self(number) for number in range(1, self.Count + 1)])

    def __bool__(self):
        return True


def recorded_part(inner):
    return vars(inner).setdefault("recorded", Recorded(inner.vba_type_name))


class Recorded:
    """An object that remembers what is set on it, and holds what is added to it."""

    def __init__(self, kind, siblings=None):
        vars(self).update(kind=kind, siblings=siblings, values={}, items=[], numbered={})

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        member = documented(self.kind, name)
        if member["kind"] == "method":
            return functools.partial(self._call, name, member)
        if name not in self.values and "returns" in member:
            self.values[name] = Recorded(member["returns"].partition(".")[2])
        return self.values.get(name)

    def __setattr__(self, name, value):
        documented(self.kind, name, is_set=True)
        to_vba(value)
        if (self.kind, name) == ("ChartObject", "Name") and len(value) > 31:
            raise ComError("The name is too long")
        is_label = (self.kind, name) == ("DataLabel", "Text")
        if is_label and (len(value) > _MOST_LETTERS or value.startswith("=")):
            raise ComError("The text is too long, or is a formula that is not valid")
        _refuse_if_asked(self.kind, name, value)
        self.values[name] = value

    def __iter__(self):
        return iter(list(self.items))

    def _call(self, name, member, *arguments):
        _check_arguments(member, arguments, {})
        if name == "Delete":
            return self.siblings.remove(self)
        if name == "NewSeries" and len(self.items) == _MOST_SERIES:
            raise ComError("A chart can have at most 255 series")
        if name == "DataLabels" and not self.values.get("HasDataLabels"):
            raise ComError("Unable to get the DataLabels property of the Series class")
        if name in ("Add", "NewSeries"):
            self.items.append(Recorded(_ITEMS[self.kind], self.items))
            return self.items[-1]
        if name == "ShowAllData":
            return self.values.update(FilterMode=False)
        collection = self.values.setdefault(name, Recorded(name))
        return (
            collection.numbered.setdefault(arguments[0], Recorded(_ITEMS[name]))
            if arguments
            else collection
        )


def read_its_ranges(series):
    """From now on a series answers with numbers, as Excel's does."""
    for name in ("Values", "XValues"):
        if isinstance(series.values[name], Dispatch):
            cells = series.values[name].Value2
            rows = cells if isinstance(cells, list) else [[cells]]
            series.values[name] = tuple(row[0] for row in rows)


@functools.cache
def windows_engine():
    """xlwings's own Windows code, imported with stand-ins for pywin32."""
    importlib.import_module("xlwings")
    names = (
        "win32api win32con pythoncom win32com win32com.client win32gui win32process win32timezone"
    )
    stubs = {name: mock.MagicMock(__file__="") for name in [*names.split(), "xlwings._win32patch"]}
    stubs["pywintypes"] = types.SimpleNamespace(com_error=ComError, TimeType=type("Time", (), {}))
    sys.modules.update(stubs)
    try:
        with mock.patch.multiple(
            ctypes, create=True, oledll=mock.DEFAULT, windll=mock.DEFAULT, PyDLL=mock.DEFAULT
        ):
            return importlib.import_module("xlwings._xlwindows")
    finally:
        for name in stubs:
            del sys.modules[name]
