"""`bmcbd-verify regress`, as a user runs it."""

import json
import shlex
import sys
from pathlib import Path

import pytest

import bmcbd
from verification import cli
from verification.regression import baseline, regimes

SMALL = "--method sccc --regime typical --jobs 1"
MODULE = """
import os
import bmcbd

def good(y, basis, noise_variance):
    return bmcbd.estimate(y, basis, "sccc", noise_variance, "circular").channels

def bad(y, basis, noise_variance):
    return good(y[:, :-1], basis, noise_variance)

def raising(y, basis, noise_variance):
    raise RuntimeError("no luck")

def fatal(y, basis, noise_variance):
    os._exit(3)

number = 3
"""


@pytest.fixture
def regress(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("my_estimators.py").write_text(MODULE)

    def regress(words):
        return cli.main(["regress", *shlex.split(words)]), *capsys.readouterr()

    yield regress
    sys.modules.pop("my_estimators", None)


def test_a_regression_names_its_regime_and_a_replay_that_works(regress):
    status, out, err = regress(f"{SMALL} --estimator my_estimators:bad")
    assert status == 1
    assert "Failed: 1 worse" in out
    assert "worse in typical" in err
    status, out, _ = regress(err.split("bmcbd-verify regress")[1])
    before, now = (float(line.split()[-1]) for line in out.splitlines()[1:3])
    assert status == 0
    assert now > 1.5 * before


def test_an_estimator_that_raises_is_reported(regress):
    status, _, err = regress(f"{SMALL} --estimator my_estimators:raising")
    assert status == 1
    assert "raised RuntimeError: no luck (my_estimators.py:" in err


def test_workers_import_the_estimator_and_may_die_of_it(regress):
    status, out, _ = regress(f"{SMALL} --jobs 2 --estimator my_estimators:good")
    assert (status, out.splitlines()[-1]) == (0, "Passed: 1 same.")
    status, _, err = regress(f"{SMALL} --jobs 2 --estimator my_estimators:fatal")
    assert status == 1
    assert "worker process died" in err


def test_other_draws_are_noticed_until_the_baseline_is_updated(regress, monkeypatch):
    Path("own.json").write_bytes(baseline.FILE.read_bytes())
    generator = regimes.generator
    monkeypatch.setattr(regimes, "generator", lambda seed, *rest: generator(seed + 1, *rest))
    status, out, _ = regress(f"{SMALL} --baseline own.json")
    assert status == 0
    assert "compared unpaired" in out

    assert regress(f"{SMALL} --baseline own.json --update")[0] == 0
    status, out, _ = regress(f"{SMALL} --baseline own.json")
    assert status == 0
    assert "unpaired" not in out
    stored = json.loads(Path("own.json").read_text())["regimes"]
    assert list(stored["typical"]["methods"]) == list(bmcbd.METHODS)
    assert list(stored["real"]["methods"]) == list(bmcbd.METHODS)


def test_a_broken_method_never_becomes_the_baseline(regress, monkeypatch):
    monkeypatch.setattr(bmcbd, "estimate", lambda *arguments: None)
    status, _, err = regress(f"{SMALL} --baseline own.json --update")
    assert (status, Path("own.json").exists()) == (1, False)
    assert "baseline not written" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--estimator my_estimators:good", "exactly one --method"),
        (f"{SMALL} --estimator my_estimators:good --update", "shipped methods only"),
        (f"{SMALL} --estimator my_estimators", "MODULE:FUNCTION"),
        (f"{SMALL} --estimator absent:good", "No module named 'absent'"),
        (f"{SMALL} --estimator my_estimators:absent", "no attribute 'absent'"),
        (f"{SMALL} --estimator my_estimators:number", "not a function"),
        ("--method cc --trial 3", "exactly one --regime"),
        (f"{SMALL} --trial 128", "from 0 to 127"),
        (f"{SMALL} --baseline absent.json", "cannot read"),
    ],
)
def test_wrong_usage(regress, words, cause):
    status, _, err = regress(words)
    assert status == 2
    assert cause in err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 99', "newer"),
        ('"regimes"', '"claims"', "not a baseline"),
        ('"K": 20', '"K": 21', "other settings"),
        ('"errors": [', '"errors": [1,', "damaged"),
        ('"sccc"', '"gone"', "missing"),
        ("{", "", "not valid JSON"),
    ],
)
def test_an_unfit_baseline(regress, old, new, cause):
    Path("own.json").write_text(baseline.FILE.read_text().replace(old, new))
    status, _, err = regress(f"{SMALL} --baseline own.json")
    assert status == 2
    assert cause in err
