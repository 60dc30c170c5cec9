"""When a finished run is recalled, and what it then says."""

import json
import shutil
import sys
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.version
import pytest
from policy_and_season_cases import candidate
from studies import Toy

import prepshot_xl
from prepshot_xl._features import build_study
from prepshot_xl._runs import batch, cache, identity, processes
from prepshot_xl._solve.progress import Watch
from prepshot_xl._study.study import OF_A_VERDICT

REUSED = "Note: The inputs have not changed, so the earlier result is used."


@pytest.fixture
def solve(monkeypatch):
    """One study as a batch, without the wait for a new process."""

    def submit(_, study):
        future = Future()
        future.set_result(processes.find_alone(study))
        return future

    monkeypatch.setattr(processes.LocalPool, "submit", submit)
    return lambda study: batch.solve_all(study, {"Run": lambda: study}, Watch(), None)["Run"]


@pytest.fixture
def afresh():
    """The identity, worked out again."""
    identity.identity.cache_clear()
    yield identity.identity
    identity.identity.cache_clear()


def said(result):
    return [str(message) for message in result.messages]


def gas(demand=10):
    return Toy([demand]).plant("Gas", 2e8, cost=50)


def test_a_recalled_run_points_at_the_cells_of_today(solve):
    """Half a dam is built, some demand goes unserved, and the cap is doubted."""
    toy = candidate(demand=(150, 150)).add("Carbon", cap_mt=1)
    toy.records["Economics"] = [{"discount_rate": 0}, {"zone": "A", "unserved_cost_per_mwh": 55}]
    before = solve(toy.study())
    toy.records["Economics"].reverse()
    tables = toy.tables()
    for sheet in ("Stations", "Carbon"):
        table = tables[sheet]
        tables[sheet] = type(table)(table.headers, [[None] * len(table.headers), *table.rows])
    moved = build_study(tables)
    after = solve(moved)
    assert said(after)[-1] == REUSED
    assert after.total_cost == before.total_cost

    def row(result, sheet):
        (number,) = {int(message.cell[1:]) for message in result.messages if message.sheet == sheet}
        return number

    for sheet, rows in {"Economics": (6, 5), "Stations": (5, 6), "Carbon": (5, 6)}.items():
        assert (row(before, sheet), row(after, sheet)) == rows
    assert said(after)[:-1] == said(prepshot_xl.solve(moved))


def test_a_warning_that_was_put_right_is_not_recalled(solve):
    doubt = prepshot_xl.Message("warning", "This column is not read.", "Costs", "Z4")
    assert doubt in solve(replace(gas().study(), messages=(doubt,))).messages
    assert said(solve(gas().study()))[-1:] == [REUSED]
    assert doubt not in solve(gas().study()).messages


def test_a_change_in_the_ninth_digit_is_solved(solve):
    assert solve(gas(1e8 + 1).study()).total_cost - solve(gas(1e8).study()).total_cost == 50


def test_every_setting_and_input_that_can_matter_is_in_the_key():
    study = (
        candidate()
        .add("Carbon", cap_mt=1)
        .add("Targets", maximum_energy=9, target_technologies="Gas")
        .study()
    )

    def counts(**changes):
        return cache.key_of(replace(study, **changes)) != cache.key_of(study)

    def changed(array):
        if array.dtype.kind == "f":
            return np.where(np.isfinite(array), np.nextafter(array, np.inf), 1.0)
        return (
            np.full(array.shape, "other", dtype=array.dtype) if array.dtype.kind in "OU" else ~array
        )

    assert {key for key in study.settings if not counts(settings={**study.settings, key: "x"})} == {
        *OF_A_VERDICT,
        "tested_years",
        "step_years",
        "step_place",
        "time_limit_s",
        "shown_scenario",
        "representative_days",
    }
    for key, array in study.arrays.items():
        assert not array.size or counts(arrays={**study.arrays, key: changed(array)}), key
    assert counts(records={"caps": [replace(study.records["caps"][0], limit_t=1e6 + 1e-3)]})
    assert counts(investments={})
    assert counts(years=(2031,))
    assert counts(sets={**study.sets, "zone": ("B",)})
    origin = study.origins["target_technologies"]
    assert counts(
        origins={**study.origins, "target_technologies": replace(origin, rows=0 * origin.rows)}
    )
    assert not counts(scenario="Dry")


def test_a_damaged_run_is_solved_again(solve):
    solve(gas().study())
    (path,) = (cache.user_folder() / "finished runs").iterdir()
    path.write_bytes(path.read_bytes()[:100])
    result = solve(gas().study())
    assert (result.total_cost, REUSED in said(result)) == (500, False)


@pytest.mark.parametrize("part", ["prepshot-xl code", "highspy", "pyomo", "numpy", "pandas"])
def test_another_program_s_run_is_not_recalled(solve, monkeypatch, part):
    assert [REUSED in said(solve(gas().study())) for _ in range(2)] == [False, True]
    assert part in identity.identity()
    monkeypatch.setitem(identity.identity(), part, "other")
    assert REUSED not in said(solve(gas().study()))


def test_the_identity_holds_the_versions_that_are_loaded():
    versions = [identity.identity()[name] for name in ("numpy", "pandas", "pyomo")]
    assert versions == [np.__version__, pd.__version__, pyomo.version.version]
    assert "none" not in identity.identity().values()


def test_the_digest_follows_the_code_and_nothing_else(tmp_path):
    ours = identity.identity()["prepshot-xl code"]
    package = shutil.copytree(
        Path(prepshot_xl.__file__).parent, tmp_path / "a", ignore=shutil.ignore_patterns("*.pyc")
    )
    source = package / "_model" / "model.py"
    source.write_text(source.read_text(encoding="utf-8"), encoding="utf-8", newline="\r\n")
    for stray in ("._cli.py", "blank.xlsm"):
        (package / stray).write_text("not code")
    assert identity.code_digest(package) == ours
    source.write_bytes(source.read_bytes().replace(b"==", b">="))
    assert identity.code_digest(package) != ours
    with pytest.raises(FileNotFoundError, match="no source"):
        identity.code_digest(package / "nothing")


def test_the_bundle_reads_the_record_of_its_build(tmp_path, monkeypatch, afresh):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(identity, "RECORD", tmp_path / "record")
    with pytest.raises(FileNotFoundError):
        afresh()
    identity.RECORD.write_text(json.dumps({"numpy": "0"}))
    assert afresh() == {"numpy": "0"}
