"""Cheaper routes give the answers of the plain one."""

import tracemalloc

import numpy as np
import pytest

from bmcbd import METHODS, Deconvolution, estimate, sin_angle
from bmcbd._projection import Implicit

pytestmark = pytest.mark.filterwarnings("ignore::bmcbd.IdentifiabilityWarning")


@pytest.mark.parametrize(("K", "L", "snr"), [(7, 23, 0.3), (16, 64, 100), (33, 211, 10)])
@pytest.mark.parametrize("known", [True, False])
def test_alteig_without_the_matrix_takes_the_same_steps(draw, monkeypatch, real, known, K, L, snr):
    p, results = draw(0, "circular", M=5, K=K, L=L, snr=snr, real=real), []
    for answer in (True, False):
        monkeypatch.setattr(Implicit, "is_cheaper", lambda *sizes, answer=answer: answer)
        told = p.noise_variance if known else None
        results.append(estimate(p.y, p.Phi, "alteig", told, "circular", max_iterations=4))
    implicit, dense = results
    for one, other in zip(implicit.history, dense.history, strict=True):
        assert sin_angle(one.gains, other.gains) < 1e-10
        assert sin_angle(one.coefficients, other.coefficients) < 1e-10
    assert implicit.channels.dtype == dense.channels.dtype
    assert (implicit.reason, implicit.error) == (dense.reason, pytest.approx(dense.error))
    assert implicit.noise_variance == pytest.approx(dense.noise_variance)


def test_many_channels_need_less_memory_than_the_matrix(draw):
    p = draw(0, "circular", M=64, K=32, D=24, L=256)
    tracemalloc.start()
    try:
        found = estimate(p.y, p.Phi, "alteig", None, "circular")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 16 * (64 * 24) ** 2 / 3
    assert sin_angle(found.channels, p.h) < 0.03


def test_shared_preparations_change_no_answer(draw, convolution):
    p = draw(0, convolution, K=40)
    shared = Deconvolution(p.y, p.Phi, convolution)
    for told in (p.noise_variance, None):
        for method in METHODS:
            alone = estimate(p.y, p.Phi, method, told, convolution)
            quick = shared.estimate(method, told, diagnose=False)
            assert np.array_equal(quick.channels, alone.channels)
            assert np.isnan(quick.error)
            assert shared.estimate(method, told).error == alone.error
