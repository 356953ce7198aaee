"""Real estimators against the committed baseline."""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import bmcbd
from verification.harness._claims.errors import UsageError
from verification.regression import REGIMES, baseline, gate
from verification.regression.measure import attempt
from verification.regression.regimes import OPTIONAL, fingerprint, same_draws
from verification.selfcheck.faults import noisier

judge, run_gate = partial(gate.judge, timed=False), partial(gate.run_gate, timed=False)


def sccc(y, basis, noise_variance):
    return bmcbd.estimate(y, basis, "sccc", noise_variance, "circular").channels


def alteig(y, basis, noise_variance):
    return bmcbd.estimate(y, basis, "alteig", noise_variance, "circular").channels


def changes(comparisons):
    return {comparison.regime: comparison.change for comparison in comparisons}


def test_the_baseline_covers_every_regime_and_method():
    assert len(baseline.load(baseline.FILE, list(REGIMES), bmcbd.METHODS)) == 6 * len(REGIMES)


def test_a_shipped_method_passes():
    comparisons = run_gate({"sccc": None}, ["linear-signed", "doubtful"])
    assert [(c.change, c.fails) for c in comparisons] == [("same", False)] * 3


def test_rounding_scale_and_phase_pass():
    def rewritten(y, basis, noise_variance):
        return (-3e5j * sccc(y.astype(np.complex64), basis, noise_variance)).astype(np.complex64)

    assert changes(judge(rewritten, "sccc", ["high-snr"])) == {"high-snr": "same"}


def test_a_loss_of_five_per_cent_in_one_regime_is_caught_there():
    def weak_on_real_data(y, basis, noise_variance):
        return (noisier(sccc, 0.05) if np.isrealobj(y) else sccc)(y, basis, noise_variance)

    typical, real, _ = judge(weak_on_real_data, "sccc", ["typical", "real"])
    assert (typical.change, real.change) == ("same", "worse")
    assert real.ratio.low < 1.05 < real.ratio.high


def test_a_better_estimator_is_called_better():
    assert changes(judge(sccc, "cc", ["typical"])) == {"typical": "better"}


@pytest.mark.parametrize(
    ("estimator", "defect"),
    [
        (lambda y, basis, variance: 1 / 0, "raised ZeroDivisionError"),
        (lambda y, basis, variance: exit(0), "raised SystemExit"),
        (lambda y: y, "raised TypeError"),
        (lambda y, basis, variance: np.nan * basis[..., 0], "returned NaN"),
        (lambda y, basis, variance: basis[..., 0].T, "returned the wrong shape (20, 5)"),
        (lambda y, basis, variance: basis[..., 0].ravel(), "returned the wrong shape (100,)"),
        (lambda y, basis, variance: None, "returned NoneType"),
        (lambda y, basis, variance: (y[0], basis), "returned tuple"),
    ],
)
def test_an_unusable_answer_is_named(estimator, defect):
    regime = REGIMES["typical"]
    assert attempt(regime, regime.draw(0), "sccc", estimator).defect.startswith(defect)


def test_a_flag_changes_the_score_of_a_flawed_trial_but_not_whether_its_answer_is_good():
    p = (regime := REGIMES["misfit"]).draw(0)  # two tracks are swapped
    outcome = attempt(regime, p, "sccc", None)
    assert (outcome.error, outcome.traits.warned, outcome.traits.good) == (0.2, True, False)


def test_one_bad_trial_is_enough_and_is_found():
    unlucky = REGIMES["typical"].draw(77).y

    def estimator(y, basis, noise_variance):
        return sccc(y, basis, noise_variance) * (np.nan if np.array_equal(y, unlucky) else 1)

    [comparison] = judge(estimator, "sccc", ["typical"])
    assert (comparison.change, comparison.worst_trial) == ("broken", 77)


def test_altering_the_input_is_noticed_and_spoils_nothing():
    def scribbler(y, basis, noise_variance):
        channels = sccc(y, basis, noise_variance)
        if y[0, 0].real > 0:  # in some trials only
            y[:], basis[:] = 0, 0
        return channels

    altering, next_in_line = run_gate({"sccc": scribbler, "alteig": alteig}, ["typical"])
    assert (altering.new.altered_input, next_in_line.new.altered_input) == (True, False)
    assert altering.change == next_in_line.change == "same"


@pytest.mark.parametrize("regime", REGIMES.values(), ids=REGIMES)
def test_a_fingerprint_ignores_last_bits_and_nothing_else(regime):
    p = regime.draw(2)
    rounded = replace(p, x=p.x * (1 + 1e-15 * np.cos(np.arange(p.x.size))), b=p.b * (1 + 3e-16))
    assert not np.array_equal(rounded.y, p.y)
    assert same_draws(fingerprint(rounded), fingerprint(p))
    others = [replace(p, **{name: getattr(p, name)[::-1]}) for name in ("Phi", "b", "x", "w")]
    for other in [*others, regime.draw(1)]:
        assert not same_draws(fingerprint(other), fingerprint(p))


@pytest.mark.parametrize(("method", "regime"), [("altig", "typical"), ("alteig", "linear")])
def test_wrong_names_are_refused(method, regime):
    with pytest.raises(UsageError, match="choose from"):
        judge(alteig, method, [regime])


def test_a_baseline_without_the_optional_regimes_still_compares(tmp_path, monkeypatch):
    document, path = json.loads(baseline.FILE.read_text()), tmp_path / "fewer.json"
    document["regimes"] = {r: v for r, v in document["regimes"].items() if r not in OPTIONAL}
    path.write_text(json.dumps(document))

    def stored(regimes, methods, jobs):
        return baseline.load(baseline.FILE, [regime.name for regime in regimes], methods)

    monkeypatch.setattr("verification.regression.gate.measure", stored)
    verdicts = changes(run_gate({"cc": None}, baseline_file=path))
    assert verdicts == dict.fromkeys([*document["regimes"], "all regimes"], "same")
    with pytest.raises(UsageError, match="regime hum is missing"):
        run_gate({"cc": None}, ["hum"], baseline_file=path)


@pytest.mark.parametrize(
    ("part", "stand_in", "regime", "method"),
    [
        ("repaired", lambda solution: solution, "uneven-noise", "auto"),
        ("diagnosis", lambda solution: (0.0, None), "misfit", "sccc"),
        ("diagnosis", lambda solution: (1.0, "always"), "misfit", "sccc"),
    ],
)
def test_a_lost_repair_and_a_wrong_flag_are_caught(monkeypatch, part, stand_in, regime, method):
    monkeypatch.setattr(f"bmcbd._estimate.{part}", stand_in)
    assert changes(run_gate({method: None}, [regime])) == {regime: "worse"}


@pytest.mark.parametrize(
    ("method", "part"),
    [
        ("alteig", "bmcbd._projection.Implicit._prepare"),
        ("sccc", "bmcbd._lanczos._lanczos"),
        ("cc", "bmcbd._lanczos._lanczos"),
    ],
)
def test_the_large_regime_reaches_the_code_for_large_problems(monkeypatch, method, part):
    monkeypatch.setattr(part, lambda *arguments: 1 / 0)
    large, typical = (
        attempt(r, r.draw(0), method, None) for r in map(REGIMES.get, ["large", "typical"])
    )
    assert "ZeroDivisionError" in large.defect
    assert not typical.defect
