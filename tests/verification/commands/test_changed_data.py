"""A used folder gives what a fresh one does, whatever a trial reads."""

import ctypes
import functools
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib import import_module, invalidate_caches
from pathlib import Path

import numpy as np
import pytest

from verification.harness import (
    Inequality,
    Measure,
    Section,
    Statistical,
    Study,
    statistics,
    verify,
)
from verification.harness._claims.trials import generator
from verification.harness._run.reuse import change_since_result

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux counts the bytes read")
TRIALS = 160


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    monkeypatch.setenv("SHIFT", "0")
    yield
    sys.modules.pop("planted_library", None)


def store(shift):
    """Put the number wherever a reader below looks."""
    Path("shift.txt").write_text(f"{shift}")
    os.environ["SHIFT"] = str(shift)
    with closing(sqlite3.connect("shift.db")) as database:
        database.execute(f"PRAGMA user_version = {shift}")
    Path("planted_module.py").write_text(f"SHIFT = {shift}")
    Path("site-packages").mkdir(exist_ok=True)
    Path("site-packages/planted_library.py").write_text(f"SHIFT = {shift}")
    sys.modules.pop("planted_library", None)
    sys.path_importer_cache.clear()
    invalidate_caches()


def from_file():
    return float(np.loadtxt("shift.txt"))


def from_variable():
    return float(os.environ["SHIFT"])


def from_compiled_code():
    with closing(sqlite3.connect("shift.db")) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def from_compiled_code_beside_a_file():
    return len(Path(__file__).read_bytes()) * 0 + from_compiled_code()


def from_program():
    return float(subprocess.check_output(["cat", "shift.txt"]))


def from_size():
    return 900 * (Path("shift.txt").stat().st_size > 1)


def from_c_library():
    getenv = ctypes.CDLL(None).getenv
    getenv.restype = ctypes.c_char_p
    return float(getenv(b"SHIFT"))


def from_module():
    return import_module("_".join(["planted", "module"])).SHIFT


def from_library():
    return import_module("_".join(["planted", "library"])).SHIFT


from_cache = functools.cache(from_file)


def claims_on(reader, share=0.1, ids=("mean",)):
    """Only a `share` of the trials looks at the data, and the first is not among them."""

    def trial(rng):
        with Path("marks").open("a") as marks:
            marks.write(".")
        return {"z": rng.normal() + (reader() if rng.random() < share else 0)}

    def read(samples):
        yield Measure("mean", statistics.mean(samples.at().z), at_most=1)

    claims = Section("Data")
    for id in ids:
        claims.statement(id, "", "", Statistical(Study(id, trial), [{}], read, trials=(TRIALS,)))
    return claims


def test_the_first_trials_do_not_look_at_the_data():
    """Or a trial that is run again would find each change below, and hide a fault."""
    (claim,) = claims_on(lambda: 900).claims
    for id in ("first", "second"):
        assert claim.checks[0].study.trial(generator(0, id, "{}", 0))["z"] < 100


def trials_run(claims):
    Path("marks").write_text("")
    assert verify(claims, folder="used").hold
    return Path("marks").stat().st_size


@pytest.mark.parametrize(
    "reader",
    [
        from_file,
        from_variable,
        from_size,
        from_module,
        from_library,
        from_cache,
        pytest.param(from_program, marks=on_linux),
        pytest.param(from_c_library, marks=on_linux),
        pytest.param(from_compiled_code_beside_a_file, marks=on_linux),
    ],
    ids=lambda reader: reader.__name__,
)
def test_a_change_that_touches_only_some_trials(reader):
    ids = ("first", "second") if reader is from_cache else ("first",)  # one fills it for the other
    claims = claims_on(reader, ids=ids)
    store(0)
    assert verify(claims, folder="used").hold
    store(900)
    used = verify(claims, folder="used")
    assert [finding.verdict for finding in used.values()] == ["refuted"] * len(ids)


@pytest.mark.parametrize("reader", [from_variable, from_library, from_cache])
def test_unchanged_data_keeps_the_trials(reader, monkeypatch):
    store(0)
    assert trials_run(claims_on(reader)) == TRIALS
    monkeypatch.setenv("UNRELATED", "1")
    Path("unrelated.txt").touch()
    assert trials_run(claims_on(reader)) == 1


@on_linux
def test_untraced_data_of_one_study_does_not_cost_another_its_trials():
    store(0)
    claims = claims_on(from_compiled_code)
    claims.claims += claims_on(float, ids=["pure"]).claims
    assert [trials_run(claims) for _ in range(2)] == [2 * TRIALS, TRIALS + 1]


def test_what_nothing_records_shows_in_a_trial_that_is_run_again():
    claims = claims_on(lambda: 900 * os.access("flag", os.F_OK), share=1)
    assert verify(claims, folder="used").hold
    Path("flag").touch()
    assert verify(claims, folder="used")["mean"].verdict == "refuted"


def test_a_cache_that_was_filled_before_the_run_is_not_trusted():
    for shift, verdict in [(0, "holds"), (900, "refuted")]:
        store(shift)
        (cached := functools.cache(from_file))()
        assert verify(claims_on(cached), folder="used")["mean"].verdict == verdict


def test_a_stored_search_does_not_outlive_its_data():
    claims = Section("Search")
    scenario = lambda draw: draw.uniform("x", 0, 1)  # noqa: E731
    check = Inequality(scenario, lambda x: (x + from_variable(), 1000), effort=0.1)
    claims.statement("small", "", "", check)
    store(0)
    assert verify(claims, folder="used", search_time=1)["small"].searched["seconds"] == 1
    assert verify(claims, folder="used")["small"].searched["seconds"] == 1
    store(900)
    assert verify(claims, folder="used") == verify(claims)


@pytest.mark.parametrize("old", ["gamma(20)", "at_most=30"], ids=["trial", "verdict"])
def test_a_kept_result_is_stale_once_its_data_changes(project, old):
    project.edit(old, old.replace("0", '0 + float(Path("shift.txt").read_text())'))
    store(0)
    project.file.write_text(project.file.read_text() + 'claims.statement("other", "", "")')
    project.run("mean")
    assert change_since_result(project.out, "mean") == ""
    store(1)
    assert change_since_result(project.out, "mean") == "the file shift.txt has changed"
    project.run("other")
    assert project.results["provenance"]["runs"][0]["stale"] == ["mean"]
