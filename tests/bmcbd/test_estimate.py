"""What `estimate` promises about its result."""

import numpy as np
import pytest
import scipy.signal

from bmcbd import METHODS, estimate, sin_angle
from verification.theory.model import white

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("noise_variance", [None, 0])
def test_noise_free_recovery_is_exact(draw, real, convolution, method, noise_variance):
    p = draw(0, convolution, snr=np.inf, real=real)
    found = estimate(p.y, p.Phi, method, noise_variance, convolution)
    assert sin_angle(found.channels, p.h) < 1e-8
    assert found.converged
    assert found.identifiable


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("M", "K", "D", "L"), [(2, 1, 1, 5), (2, 7, 1, 23), (7, 5, 5, 13)])
def test_odd_sizes(draw, real, method, M, K, D, L):
    p = draw(M=M, K=K, D=D, L=L, snr=np.inf, real=real)
    assert sin_angle(estimate(p.y, p.Phi, method).channels, p.h) < 1e-8


@pytest.mark.parametrize("method", METHODS)
def test_scale_and_phase_convention(draw, real, method):
    p = draw(real=real)
    found = estimate(p.y, p.Phi, method)
    peak = found.channels.flat[abs(found.channels).argmax()]
    assert found.channels.dtype == (float if real else complex)
    assert np.linalg.norm(found.channels) == pytest.approx(1)
    assert peak == abs(peak)
    if method == "sccc":
        assert np.allclose(np.einsum("mkd,md->mk", p.Phi, found.coefficients), found.channels)
    elif method != "cc":
        assert np.allclose(found.gains[:, None] * (p.Phi @ found.coefficients), found.channels)
        assert np.linalg.norm(found.gains) == pytest.approx(1)
        assert found.gains.sum() == pytest.approx(abs(found.gains.sum()))


@pytest.mark.parametrize("method", ["alteig", "rtpm", "ml"])
def test_history_ends_at_the_answer_and_respects_the_limit(draw, method):
    p = draw(snr=1)
    found = estimate(p.y, p.Phi, method)
    last = found.history[-1]
    assert sin_angle(last.gains[:, None] * (p.Phi @ last.coefficients), found.channels) < 1e-14
    assert found.iterations == len(found.history) > 2
    cut = estimate(p.y, p.Phi, method, max_iterations=2)
    assert (cut.iterations, cut.converged) == (2, False)
    assert estimate(p.y, p.Phi, method, tolerance=0.1).iterations < found.iterations


@pytest.mark.parametrize("method", METHODS)
def test_noise_variance_is_estimated_or_echoed(draw, real, convolution, method):
    p = draw(0, convolution, L=4000, real=real)
    found = estimate(p.y, p.Phi, method, None, convolution)
    assert found.noise_variance == pytest.approx(p.noise_variance, rel=0.05)
    assert estimate(p.y, p.Phi, method, 0.25, convolution).noise_variance == 0.25


def test_auto_survives_gains_of_any_phase_and_a_coloured_source(draw, real):
    for seed in range(10):
        rng = np.random.default_rng(100 + seed)
        source = scipy.signal.lfilter([1], [1, -0.95], white(rng, 631, real=real))
        gains = np.sign(white(rng, 6, real=real))
        p = draw(seed, M=6, K=32, D=8, L=600, real=real, gains=gains, source=source)
        assert sin_angle(estimate(p.y, p.Phi).channels, p.h) < 0.05


def test_without_a_basis_auto_is_cc(draw):
    p = draw()
    assert np.array_equal(estimate(p.y, taps=16).channels, estimate(p.y, p.Phi, "cc").channels)


@pytest.mark.parametrize("angle", [1e-15, 1e-9, 0.3, np.pi / 2])
@pytest.mark.parametrize("scale", [1, -1e200j, 1e-200])
def test_sin_angle(angle, scale):
    turned = scale * np.array([[np.cos(angle), 0], [0, np.sin(angle)]])
    assert sin_angle(turned, [1, 0, 0, 0]) == pytest.approx(np.sin(angle), rel=1e-12, abs=0)


@pytest.mark.parametrize("other", [[0, 0], [np.nan, 1], [1, 2, 3], []])
def test_sin_angle_refuses_what_has_no_angle(other):
    with pytest.raises(ValueError, match="sin_angle needs"):
        sin_angle([1, 0], other)
