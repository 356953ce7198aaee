"""The fast pieces of ΓΓ* equal the paper's definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bmcbd
from verification.harness import Draw
from verification.harness._scenarios.draw import Style
from verification.theory.model import Problem, white
from verification.theory.start import StartTerms, operator_norm
from verification.theory.start_matrices import Start


@pytest.fixture(params=range(8))
def twins(request):
    s = Start(Draw(np.random.default_rng(request.param), Style(complex=request.param % 2 == 0)))
    return s, StartTerms(Problem(s.Phi, s.a, s.b, s.x, s.w, s.sigma**2))


def assert_equal(fast, literal):
    assert_allclose(fast, literal, rtol=0, atol=1e-12 * np.abs(literal).max())


def test_parts_of_gamma(twins):
    s, fast = twins
    assert_equal(fast.gamma_signal, s.Gamma_s)
    assert_equal(fast.gamma_noise, s.Gamma_n)
    assert_equal(fast.gamma_mean, s.mean)
    assert_equal(fast.lam, s.lam)


def test_matrices_of_the_lemmas(twins):
    s, fast = twins
    assert_equal(fast.basis_deviation, s.basis_deviation)
    assert_equal(fast.cross_factor, s.S_breve @ s.cross_sum)
    assert_equal(fast.cross_factor[s.K - 1], s.cross_sum[0])
    assert_equal(fast.noise_trace, np.trace(np.block(s.noise_blocks)))


def test_perturbations(twins):
    s, fast = twins
    assert_equal(fast.signal, s.signal_term)
    assert_equal(fast.cross, s.cross_term)
    assert_equal(fast.noise, s.noise_term)


def test_start_is_the_shipped_one(twins):
    s, fast = twins
    assert bmcbd.sin_angle(fast.start, bmcbd.spectral_start(s.y, s.Phi, s.sigma**2)) < 1e-10


@pytest.mark.parametrize("shape", [(1, 5), (7, 3), (4, 4)])
def test_operator_norm(shape):
    matrix = white(np.random.default_rng(0), *shape)
    assert operator_norm(matrix) == pytest.approx(np.linalg.norm(matrix, 2))
