"""The yardsticks of the package's promises."""

from dataclasses import replace

import numpy as np
import pytest

from bmcbd import cramer_rao_bound
from verification.experiments import flaws, promises
from verification.theory.model import random_problem


def test_the_efficient_step_has_the_mean_square_of_the_bound():
    p = random_problem(np.random.default_rng(0), M=3, K=4, D=2, L=10, snr=100)
    impulses = np.eye(p.w.size).reshape(-1, *p.w.shape)
    total = sum(promises.efficient_error(replace(p, w=w)) ** 2 for w in impulses)
    assert total**0.5 == pytest.approx(cramer_rao_bound(p.x, p.Phi, p.a, p.b, 1, "circular"))


@pytest.mark.parametrize("flaw", flaws.MISFITS)
def test_a_misfit_is_a_recording_of_other_channels(flaw):
    p = flaws.flawed(np.random.default_rng(0), flaw, M=3, K=8, D=2, L=200, snr=np.inf, real=True)
    crossed = [np.convolve(p.y[m], p.truth[2 - m], "valid") for m in (0, 2)]
    assert np.allclose(*crossed)
    assert p.error(p.h) > 1e-3
