"""Single precision changes no measurement by more than an exponent can bear."""

import numpy as np
import pytest
from pytest import approx

from verification.harness import Bracket
from verification.theory import deviation_studies as studies
from verification.theory.spaces import at
from verification.theory.variants import varied_problem

TRIALS = [
    "total_norm",
    "cross_norm",
    "signal_norm",
    "noise_norm",
    "piece_norms",
    "summand_norms",
    "centred_norm",
]


@pytest.mark.parametrize("point", [at(snr=1e-9), at(snr=1e9, L=6000), at(16, 32, 4)], ids=str)
@pytest.mark.parametrize("name", TRIALS)
def test_trials_agree_with_double_precision(name, point, monkeypatch):
    trial = getattr(studies, name)
    rough = trial(np.random.default_rng(0), **point)
    monkeypatch.setattr(studies, "_rough_problem", lambda rng, at: varied_problem(rng, **at))
    for column, value in trial(np.random.default_rng(0), **point).items():
        single, double = Bracket.of(rough[column]), Bracket.of(value)
        assert single.high / double.high == approx(1, rel=0.01), column
        assert 0.85 * double.low <= single.low <= 1.01 * double.high, column
