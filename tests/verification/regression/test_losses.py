"""Losses beside the errors, on traits and times made up for the purpose."""

import time
from dataclasses import replace

import numpy as np
import pytest

import bmcbd
from verification.regression import REGIMES, _timing
from verification.regression._clocks import Clocks
from verification.regression._losses import of_time
from verification.regression.comparison import compare
from verification.regression.measure import Outcome, Record, Traits, attempt
from verification.regression.regimes import TRIALS

USUAL = Traits(iterations=10, converged=True, warned=False, good=True)
POOR = {"good": False}


def record(changes, trials):
    """The usual traits, but for these changes in some trials."""
    columns = [np.full(TRIALS, value) for value in USUAL]
    for name, value in changes.items():
        columns[Traits._fields.index(name)][trials] = value
    return Record(np.zeros(TRIALS), np.full(TRIALS, 0.1), 10, 1.0, {}, traits=Traits(*columns))


def compared(old, new, regimes=("typical",)):
    return compare(*({(regime, "ml"): side for regime in regimes} for side in (new, old)))


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        ({}, {"converged": False}, "no longer converges in 10 of 128"),
        ({"converged": False}, {"converged": False}, None),
        ({"converged": False}, {}, "claims convergence"),
        ({"converged": False}, {"iterations": 9}, None),
        ({}, {"iterations": 15}, "in 10 of 128 trials (the mean goes from 10.0 to 10.4)"),
        ({}, {"iterations": 14}, None),
        ({"iterations": 2}, {"iterations": 5}, "many more iterations"),
        ({"iterations": 2}, {"iterations": 4}, None),
        ({"iterations": 0}, {}, None),  # the baseline's method does not iterate
        ({"warned": True} | POOR, POOR, "lost its warning"),
        ({"warned": True} | POOR, {"warned": True} | POOR, None),
        ({"warned": True} | POOR, {}, None),  # the answer has become good
        (POOR, POOR, None),
        (POOR, {"warned": True} | POOR, None),
        (POOR, {"warned": True}, None),
        ({}, {"warned": True}, "warns of a good answer"),
        ({"warned": True}, {"warned": True}, None),
    ],
)
def test_what_counts_as_a_loss(old, new, text):
    [c] = compared(record(old, slice(30, 40)), record(new, slice(30, 40)))
    assert (c.change, c.fails) == ("same", bool(text))
    assert [(text in loss.text, loss.trial) for loss in c.losses] == [(True, 30)] * bool(text)


def test_a_few_trials_or_an_even_trade_pass_but_add_up_over_regimes():
    stuck, usual = {"converged": False, "iterations": 11}, record({}, [])
    assert not compared(record(stuck, slice(20)), record(stuck, slice(20, 45)))[0].fails
    *single, pooled = compared(usual, record(stuck, slice(9)), ["typical", "real"])
    assert not any(c.fails for c in single)
    assert "18 of 256" in pooled.losses[0].text


@pytest.mark.parametrize(
    ("fault", "rest"),
    [({"converged": False}, {}), ({"warned": True}, {}), ({"warned": False}, POOR)],
)
def test_trials_that_were_bad_before_do_not_hide_new_ones(fault, rest):
    old, new = (record(rest, slice(None)) for _ in range(2))
    [(name, bad)] = fault.items()
    for side, count in (old, 60), (new, 70):
        getattr(side.traits, name)[:] = np.where(np.arange(TRIALS) < count, bad, not bad)
    assert "in 10 of 128" in compared(old, new)[0].losses[0].text


def test_a_faster_method_may_converge_just_at_the_limit():
    old, new = record({"converged": False}, slice(40)), record({"iterations": 9}, slice(20))
    assert not compared(old, new)[0].fails


def test_the_doubtful_regime_judges_only_warnings():
    old = record({"warned": True} | POOR, slice(50))
    new = record({"converged": False, "iterations": 99} | POOR, slice(50))
    [c] = compared(old, replace(new, errors=2 * new.errors), ["doubtful"])
    assert (c.change, [loss.check for loss in c.losses]) == ("same", ["warnings"])


@pytest.mark.parametrize(
    ("factor", "noise", "calls", "fails"),
    [
        (1, 0.05, 18, False),
        (1.25, 0.05, 82, False),
        (1.5, 0.05, 82, True),
        (3, 0.4, 82, True),
        (1.5, 0.4, 82, False),
    ],
)
def test_times_are_paired_and_judged_with_their_noise(monkeypatch, factor, noise, calls, fails):
    rng, order = np.random.default_rng(0), []

    def on_a_machine_that_slows_down(regime, problem, method, estimator):
        order.append(estimator)
        cold = 1000 if len(order) == 2 else 1
        seconds = cold * 1.2 ** len(order) * np.exp(noise * rng.standard_normal())
        seconds *= factor if estimator == "new" else 1
        return Outcome(0.1, seconds, clocks=Clocks(rng.uniform(1, 9) * seconds, seconds, 0))

    monkeypatch.setattr(_timing, "attempt", on_a_machine_that_slows_down)
    [ratio] = _timing.time_ratios({"ml": "new"}, {("typical", "ml"): None}, 1).values()
    assert ratio.low < factor < ratio.high
    assert (len(order), any(of_time("typical", ratio))) == (calls, fails)


def test_waiting_counts_as_time():
    regime = REGIMES["typical"]
    p = regime.draw(0)
    asleep = attempt(regime, p, "ml", lambda *_: time.sleep(0.02) or p.h).clocks
    assert asleep.over(Clocks(wall=0.002, processor=1, waits=0)) > 9
    assert Clocks(6, 1, 0).over(Clocks(3, 1, 1)) == Clocks(6, 0, 0).over(Clocks(3, 1, 0)) == 2


@pytest.mark.parametrize(
    ("method", "spoil", "defect"),
    [
        ("alteig", lambda e: {"gains": e.gains.astype(np.complex64)}, ""),
        ("alteig", lambda e: {"gains": -e.gains, "coefficients": -e.coefficients}, ""),
        ("alteig", lambda e: {"gains": e.gains[::-1]}, "miss its channels"),
        ("alteig", lambda e: {"gains": None}, "miss its channels"),
        ("alteig", lambda e: {"gains": np.nan * e.gains}, "miss its channels"),
        ("alteig", lambda e: {"coefficients": 1.001 * e.coefficients}, "by 0.001 of their norm"),
        ("alteig", lambda e: {"coefficients": e.coefficients[1:]}, "wrong shape"),
        ("alteig", lambda e: {"coefficients": None}, "missing"),
        ("sccc", lambda e: {"coefficients": e.coefficients.conj()}, "miss its channels"),
        ("cc", lambda e: {}, ""),
    ],
)
def test_gains_and_coefficients_must_give_the_channels(monkeypatch, method, spoil, defect):
    p = (regime := REGIMES["typical"]).draw(0)
    found = bmcbd.estimate(p.y, p.Phi, method, p.noise_variance, "circular")
    monkeypatch.setattr(bmcbd, "estimate", lambda *_, **__: replace(found, **spoil(found)))
    outcome = attempt(regime, p, method, None)
    assert defect in outcome.defect
    assert bool(outcome.defect) == bool(defect)
