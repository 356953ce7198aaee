"""Single precision changes no measurement by more than an exponent can bear."""

import numpy as np
import pytest
from pytest import approx

from verification.claims.g_2_centred_blocks import centred_norm
from verification.claims.viii_1_deviation.statement import total_norm
from verification.claims.viii_2_signal_part import signal_norm
from verification.claims.viii_3_noise_part import noise_norm
from verification.claims.viii_4_cross_term.proof import summand_norms
from verification.claims.viii_4_cross_term.statement import cross_norm
from verification.harness import Bracket
from verification.theory.deviation_studies import piece_norms
from verification.theory.model import Problem
from verification.theory.spaces import at

TRIALS = [total_norm, cross_norm, signal_norm, noise_norm, piece_norms, summand_norms, centred_norm]


@pytest.mark.parametrize("point", [at(snr=1e-9), at(snr=1e9, L=6000), at(16, 32, 4)], ids=str)
@pytest.mark.parametrize("trial", TRIALS)
def test_trials_agree_with_double_precision(trial, point, monkeypatch):
    rough = trial(np.random.default_rng(0), **point)
    monkeypatch.setattr(Problem, "in_single_precision", lambda problem: problem)
    for column, value in trial(np.random.default_rng(0), **point).items():
        single, double = Bracket.of(rough[column]), Bracket.of(value)
        assert single.high / double.high == approx(1, rel=0.01), column
        assert 0.85 * double.low <= single.low <= 1.01 * double.high, column
