"""The fast routines equal the paper's dense definitions."""

import numpy as np
import pytest
import scipy.optimize
from hypothesis import example, given, settings
from hypothesis import strategies as st

import bmcbd
from bmcbd import _inputs, sin_angle
from verification.theory import literal
from verification.theory.model import random_problem

pytestmark = pytest.mark.filterwarnings("ignore::bmcbd.IdentifiabilityWarning")


def assert_close(fast, dense):
    assert fast.shape == dense.shape
    assert np.iscomplexobj(fast) == np.iscomplexobj(dense)
    assert abs(fast - dense).max() <= 1e-11 * abs(dense).max()


def lowest(matrix):
    return np.linalg.eigh(matrix)[1][:, 0]


def literal_matrix(p, linear):
    M, K, _ = p.Phi.shape
    Y, Phi = literal.cross_relation(p.y, K, linear=linear), literal.block_diagonal(p.Phi)
    rows = p.y.shape[1] - (K - 1) * linear
    return Phi.conj().T @ (Y.conj().T @ Y - p.noise_variance * (M - 1) * rows * np.eye(M * K)) @ Phi


def literal_start(p):
    Gamma, stacked = literal.gamma(p.y, p.Phi), np.vstack(p.Phi)
    noise = p.noise_variance * p.y.shape[1] * stacked.conj().T @ stacked
    return lowest(noise - Gamma @ Gamma.conj().T)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.integers(2, 5), st.integers(1, 13), st.integers(1, 4), st.integers(0, 40), st.booleans())
@example(M=2, K=7, D=1, extra=4, real=False)  # prime L < 2K
@example(M=5, K=2, D=2, extra=0, real=True)  # L = K < M
def test_matrices(M, K, D, extra, real):
    rng = np.random.default_rng(0)
    p = random_problem(rng, M=M, K=K, D=min(D, K), L=K + extra, snr=3, real=real)
    arguments = p.y, p.Phi, p.noise_variance
    assert_close(bmcbd.cross_relation_matrix(*arguments), literal.cross_relation_matrix(*arguments))
    linear = bmcbd.cross_relation_matrix(*arguments, convolution="linear")
    assert_close(linear, literal_matrix(p, linear=True))
    assert_close(bmcbd.gamma_matrix(p.y, p.Phi), literal.gamma(p.y, p.Phi))
    assert sin_angle(bmcbd.spectral_start(*arguments), literal_start(p)) < 1e-10


def test_correlations_are_summed_across_chunks(draw, real, convolution, monkeypatch):
    monkeypatch.setattr(_inputs, "CHUNK", 16)
    monkeypatch.setattr("bmcbd._relation.CHUNK", 16)
    p = draw(K=5, L=211, real=real)
    fast = bmcbd.cross_relation_matrix(p.y, p.Phi, p.noise_variance, convolution=convolution)
    assert_close(fast, literal_matrix(p, convolution == "linear"))


@pytest.mark.parametrize(("M", "K", "L"), [(2, 5, 31), (3, 11, 19), (4, 40, 211)])
def test_cc(draw, real, convolution, M, K, L):
    L += K * (convolution == "linear")
    p = draw(0, convolution, M=M, K=K, L=L, real=real)
    Y = literal.cross_relation(p.y, K, linear=convolution == "linear")
    found = bmcbd.estimate(p.y, taps=K, method="cc", convolution=convolution)
    assert sin_angle(found.channels, lowest(Y.conj().T @ Y)) < 1e-9


@pytest.mark.parametrize(("M", "K", "D"), [(2, 5, 1), (3, 11, 4), (6, 30, 24)])
def test_sccc(draw, real, convolution, M, K, D):
    p = draw(0, convolution, M=M, K=K, D=D, L=127, snr=10, real=real)
    v = lowest(literal_matrix(p, convolution == "linear"))
    found = bmcbd.estimate(p.y, p.Phi, "sccc", p.noise_variance, convolution)
    assert sin_angle(found.coefficients, v) < 1e-9
    assert sin_angle(found.channels, literal.block_diagonal(p.Phi) @ v) < 1e-9


SIZES = [(2, 7, 1, 11), (3, 11, 4, 19), (5, 9, 2, 53), (6, 30, 24, 127)]


@pytest.mark.parametrize(("M", "K", "D", "L"), SIZES)
def test_alteig_iterates(draw, real, M, K, D, L):
    p = draw(0, "circular", M=M, K=K, D=D, L=L, snr=10, real=real)
    A, b = literal_matrix(p, linear=False), literal_start(p)
    found = bmcbd.estimate(p.y, p.Phi, "alteig", p.noise_variance, "circular", max_iterations=4)
    for iterate in found.history:
        fix_b = np.kron(np.eye(M), b[:, None])
        a = lowest(fix_b.conj().T @ A @ fix_b)
        assert sin_angle(bmcbd.update_gains(A, b), a) < 1e-10
        fix_a = np.kron(a[:, None], np.eye(D))
        b = lowest(fix_a.conj().T @ A @ fix_a)
        assert sin_angle(bmcbd.update_coefficients(A, a), b) < 1e-10
        assert sin_angle(np.outer(iterate.gains, iterate.coefficients), np.outer(a, b)) < 1e-9
    assert sin_angle(found.channels, literal.responses(p.Phi, a, b)) < 1e-9


@pytest.mark.parametrize(("M", "K", "D", "L"), SIZES)
def test_rtpm_iterates(draw, real, M, K, D, L):
    p = draw(0, "circular", M=M, K=K, D=D, L=L, snr=10, real=real)
    A, V = literal_matrix(p, linear=False), np.outer(np.ones(M), literal_start(p))
    B = np.linalg.eigvalsh(A)[-1] * np.eye(M * D) - A
    found = bmcbd.estimate(p.y, p.Phi, "rtpm", p.noise_variance, "circular", max_iterations=4)
    for iterate in found.history:
        left, _, right = np.linalg.svd((B @ V.ravel()).reshape(M, D))
        stepped, V = bmcbd.power_step(B, V), np.outer(left[:, 0], right[0])
        assert_close(stepped, V)
        assert sin_angle(np.outer(iterate.gains, iterate.coefficients), V) < 1e-9


def test_convex_noise_variance_minimises_the_printed_program(draw, real):
    p = draw(0, "circular", D=5, L=101, snr=1, real=real)
    Gamma, stacked = literal.gamma(p.y, p.Phi), np.vstack(p.Phi)
    gram = Gamma @ Gamma.conj().T
    penalty = 0.05 * np.linalg.norm(gram)

    def objective(alpha):
        target = gram - alpha * stacked.conj().T @ stacked
        left, singular, right = np.linalg.svd(target)
        X = left * np.maximum(singular - penalty / 2, 0) @ right
        return np.linalg.norm(target - X) ** 2 + penalty * np.linalg.norm(X, "nuc")

    best = scipy.optimize.minimize_scalar(objective).x / 101
    assert bmcbd.convex_noise_variance(p.y, p.Phi, penalty) == pytest.approx(best, rel=1e-5)


def test_steps_refuse_shapes_that_do_not_fit():
    with pytest.raises(ValueError, match=r"\(6, 6\) does not fit gains of shape \(4,\)"):
        bmcbd.update_coefficients(np.eye(6), np.ones(4))
    with pytest.raises(ValueError, match="does not fit iterate"):
        bmcbd.power_step(np.eye(6), np.ones((1, 3)))
