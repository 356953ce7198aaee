"""`bmcbd-verify regress`, as a user runs it."""

import json
import re
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import bmcbd
from verification.regression import baseline, functions, gate, regimes
from verification.regression._code import Snapshot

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


@pytest.fixture(autouse=True)
def my_estimators(regress):
    Path("my_estimators.py").write_text(MODULE)
    yield
    sys.modules.pop("my_estimators", None)


def test_a_regression_names_its_regime_and_a_replay_that_works(regress):
    status, out, err = regress(f"{SMALL} --estimator my_estimators:bad")
    assert status == 1
    assert "Failed: 1 worse" in out
    assert "worse in typical: error ratio" in err
    assert "Timed in pairs against the shipped sccc." in out
    assert "The estimator does not return a bmcbd.Estimate" in out
    status, out, _ = regress(err.split("bmcbd-verify regress")[1])
    before, now = map(float, re.findall(r"error ([\d.]+)", out))
    assert status == 0
    assert now > 1.5 * before


def thrice(estimate, *arguments, **options):
    return [estimate(*arguments, **options) for _ in range(3)][-1]


def stuck(estimate, *arguments, **options):
    return replace(estimate(*arguments, **options), converged=False)


def longer(estimate, *arguments, **options):
    return replace(found := estimate(*arguments, **options), iterations=2 * found.iterations)


def conjugated(estimate, *arguments, **options):
    return replace(found := estimate(*arguments, **options), coefficients=found.coefficients.conj())


def trusting(estimate, *arguments, **options):
    return replace(estimate(*arguments, **options), identifiable=True)


@pytest.mark.parametrize(
    ("edit", "method", "regime", "complaint"),
    [
        (stuck, "sccc", "typical", "no longer converges in 128 of 128 trials"),
        (longer, "alteig", "typical", "many more iterations in 128 of 128 trials"),
        (conjugated, "sccc", "doubtful", "coefficients that miss its channels"),
        (trusting, "cc", "doubtful", "lost its warning"),
        (thrice, "sccc", "typical", "slower, with a time ratio of"),
    ],
)
def test_an_edit_that_keeps_the_errors_fails(regress, monkeypatch, edit, method, regime, complaint):
    before = Snapshot.in_folder()
    monkeypatch.setattr(gate, "recovered", lambda digests: dict.fromkeys(digests, before))
    monkeypatch.setattr(Snapshot, "in_folder", lambda root=None: Snapshot("edited", {}))
    monkeypatch.setattr(bmcbd, "estimate", partial(edit, bmcbd.estimate))
    status, out, err = regress(f"--method {method} --regime {regime} --jobs 1")
    assert status == 1
    assert re.search("Failed: 1 (worse|broken)", out)
    assert complaint in err


def test_a_diffuse_loss_is_named_once_and_replayed_where_it_is_largest(regress, monkeypatch):
    def measure(chosen, estimators, jobs):
        old = baseline.load(baseline.FILE, [regime.name for regime in chosen], estimators)
        scatter = 0.2 * stats.norm.ppf((np.arange(regimes.TRIALS) + 0.5) / regimes.TRIALS)
        loss = {"real": 0.04, "doubtful": 1}
        return {
            (r, m): replace(record, errors=record.errors * np.exp(scatter + loss.get(r, 0.03)))
            for (r, m), record in old.items()
        }

    monkeypatch.setattr(gate, "measure", measure)
    monkeypatch.setattr(gate, "time_ratios", lambda *_: {})
    monkeypatch.setattr(functions, "CHECKS", {})
    status, _, err = regress("--method cc")
    assert (status, err.count("is worse")) == (1, 1)
    assert "cc is worse in all regimes: error ratio 1.031" in err
    assert "--regime real --trial" in err


def test_a_run_says_what_it_tested_and_what_it_could_not_check(regress, monkeypatch):
    document = json.loads(baseline.FILE.read_text())
    entry = document["regimes"]["typical"]["methods"]["sccc"]
    del entry["traits"], entry["code"]
    Path("old.json").write_text(json.dumps(document | {"format": 2}))
    monkeypatch.setenv("PATH", "")
    status, out, _ = regress(f"{SMALL} --baseline old.json")
    assert status == 0
    assert out.startswith(f"Testing {Path(bmcbd.__file__).resolve().parent} (digest")
    assert "iterations, warnings, for sccc in typical. The baseline is of format 1 or 2" in out
    assert "Not checked: time, for sccc in typical. It needs the baseline's code" in out


def test_an_estimator_that_raises_is_reported(regress):
    status, _, err = regress(f"{SMALL} --estimator my_estimators:raising")
    assert status == 1
    assert "raised RuntimeError: no luck (my_estimators.py:" in err
    status, out, _ = regress(err.split("bmcbd-verify regress")[1])
    assert status == 1
    assert "Now:      raised RuntimeError" in out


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
    assert "Not checked" not in out
    stored = json.loads(Path("own.json").read_text())["regimes"]
    assert list(stored["typical"]["methods"]) == list(bmcbd.METHODS)
    assert list(stored["real"]["methods"]) == list(bmcbd.METHODS)


def test_a_broken_method_never_becomes_the_baseline(regress, monkeypatch):
    monkeypatch.setattr(bmcbd, "estimate", lambda *arguments, **options: None)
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
        ("--function sin_angle --update", "give it alone"),
        ("--method cc --trial 3", "exactly one --regime"),
        (f"{SMALL} --trial 128", "from 0 to 127"),
        (f"{SMALL} --baseline absent.json", "cannot read"),
    ],
)
def test_wrong_usage(regress, words, cause):
    status, _, err = regress(words)
    assert status == 2
    assert cause in err


def test_a_baseline_with_too_few_trials_is_refused(regress):
    document = json.loads(baseline.FILE.read_text())
    typical = document["regimes"]["typical"]
    del typical["fingerprints"][0], typical["methods"]["sccc"]["errors"][0]
    Path("own.json").write_text(json.dumps(document))
    assert "damaged" in regress(f"{SMALL} --baseline own.json")[2]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 3', '"format": 99', "newer"),
        ('"regimes"', '"claims"', "not a baseline"),
        ('"K": 20', '"K": 21', "other settings"),
        ('"errors": [', '"errors": [1,', "damaged"),
        ('"warned": [', '"warned": [1,', "damaged"),
        ('"sccc"', '"gone"', "missing"),
        ("{", "", "not valid JSON"),
    ],
)
def test_an_unfit_baseline(regress, old, new, cause):
    Path("own.json").write_text(baseline.FILE.read_text().replace(old, new))
    status, _, err = regress(f"{SMALL} --baseline own.json")
    assert status == 2
    assert cause in err
