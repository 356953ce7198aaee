"""Maximum likelihood and the Cramér–Rao bound, against dense least squares."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
import scipy.signal

from bmcbd import cramer_rao_bound, estimate, sin_angle
from verification.theory.model import convolve, white


def source_matrix(h, n, L):
    """The dense map from a source of n samples to the last L samples of every channel."""
    return np.column_stack([convolve(h, impulse)[:, -L:].ravel() for impulse in np.eye(n)])


@pytest.mark.parametrize(("M", "K", "D", "L"), [(2, 5, 1, 17), (3, 8, 3, 13), (3, 6, 4, 61)])
def test_bound_equals_the_inverse_of_the_full_information(draw, real, convolution, M, K, D, L):
    p = draw(0, convolution, M=M, K=K, D=D, L=L, real=real)
    moves = [replace(p, a=e) for e in np.eye(M)] + [replace(p, b=e) for e in np.eye(D)]
    jacobian = np.column_stack(
        [*(move.signal.ravel() for move in moves), source_matrix(p.h, p.x.size, L)]
    )
    across = scipy.linalg.null_space(p.h.conj().reshape(1, -1)).conj().T
    turn = across @ np.column_stack([move.h.ravel() for move in moves]) / np.linalg.norm(p.h)
    sensitivity = turn @ np.linalg.pinv(jacobian, rtol=1e-12)[: M + D]
    expected = np.sqrt(p.noise_variance) * np.linalg.norm(sensitivity)
    bound = cramer_rao_bound(p.x, p.Phi, p.a, p.b, p.noise_variance, convolution)
    assert bound == pytest.approx(expected, rel=1e-6)


def test_bound_is_infinite_for_a_shared_basis(draw, convolution):
    p = draw(0, convolution)
    assert cramer_rao_bound(p.x, p.Phi[0], p.a, p.b, 1, convolution) == np.inf


def test_bound_refuses_mismatched_shapes(draw):
    p = draw()
    with pytest.raises(ValueError, match="needs 3 coefficients"):
        cramer_rao_bound(p.x, p.Phi, p.a, p.b[:2], 1)
    with pytest.raises(ValueError, match="must be vectors"):
        cramer_rao_bound(p.y, p.Phi, p.a, p.b, 1)


def test_ml_minimises_the_misfit(draw, real, convolution):
    p = draw(0, convolution, M=2, K=6, D=3, L=41, real=real)

    def channels(theta):
        theta = theta.view(p.b.dtype)
        return theta[:2, None] * (p.Phi @ theta[2:])

    def residual(theta):
        H = source_matrix(channels(theta), p.x.size, 41)
        return (p.y.ravel() - H @ np.linalg.lstsq(H, p.y.ravel())[0]).view(float)

    best = channels(scipy.optimize.least_squares(residual, np.append(p.a, p.b).view(float)).x)
    distances = {
        method: sin_angle(estimate(p.y, p.Phi, method, None, convolution).channels, best)
        for method in ("ml", "alteig")
    }
    assert distances["ml"] < 0.05 * sin_angle(best, p.h) < distances["alteig"]


def test_ml_on_a_recording_cut_into_windows_reaches_the_bound(draw, monkeypatch):
    monkeypatch.setattr("bmcbd._convolution.BAND_ENTRIES", 2000)
    ratios = []
    for seed in range(30):
        p = draw(seed, M=2, D=6, L=600)
        bound = cramer_rao_bound(p.x, p.Phi, p.a, p.b, p.noise_variance)
        ratios.append(sin_angle(estimate(p.y, p.Phi, "ml").channels, p.h) / bound)
    assert np.sqrt(np.mean(np.square(ratios))) == pytest.approx(1, abs=0.15)


def test_ml_is_stable_on_a_band_limited_source(draw, convolution):
    for seed in range(5):
        spectrum = np.fft.rfft(white(np.random.default_rng(100 + seed), 1000, real=True))
        spectrum[:100] = spectrum[250:] = 0
        L = 1000 - 15 * (convolution == "linear")
        p = draw(seed, convolution, L=L, real=True, source=np.fft.irfft(spectrum))
        found = estimate(p.y, p.Phi, "ml", None, convolution)
        bound = cramer_rao_bound(p.x, p.Phi, p.a, p.b, p.noise_variance, convolution)
        assert found.converged
        assert sin_angle(found.channels, p.h) < 3 * bound
