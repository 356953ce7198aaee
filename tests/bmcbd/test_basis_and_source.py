"""The steps before and after `estimate`."""

import numpy as np
import pytest
import scipy.signal

from bmcbd import learn_basis, recover_source, sin_angle
from verification.theory.model import convolve, white


def test_learnt_basis_is_orthonormal_and_spans_the_examples(draw, real):
    p = draw(real=real)
    examples = np.moveaxis(p.Phi @ white(np.random.default_rng(1), 3, 10, real=real), -1, 0)
    basis = learn_basis(examples, 3)
    stacked, other = basis.reshape(-1, 3), (p.Phi @ p.b).ravel()
    assert (basis.shape, basis.dtype) == (p.Phi.shape, p.Phi.dtype)
    assert np.allclose(stacked.conj().T @ stacked, np.eye(3))
    assert np.allclose(stacked @ (stacked.conj().T @ other), other)


@pytest.mark.parametrize(
    ("responses", "dimension", "message"),
    [
        (np.ones((5, 8)), 2, r"got \(5, 8\)"),
        (np.ones((5, 2, 8)), 6, "at most 5"),
        (np.ones((5, 2, 8)), 0, "positive integer"),
        (np.full((5, 2, 8), np.nan), 2, "NaN"),
    ],
)
def test_learn_basis_refuses_bad_input(responses, dimension, message):
    with pytest.raises(ValueError, match=message):
        learn_basis(responses, dimension)


@pytest.mark.parametrize("L", [101, 70_000])  # one window, and several
def test_source_is_exact_without_noise(draw, real, convolution, L):
    p = draw(0, convolution, L=L, snr=np.inf, real=real)
    source = recover_source(p.y, p.h, convolution=convolution)
    assert source.dtype == p.x.dtype
    assert np.allclose(source, p.x[-L:], rtol=0, atol=1e-8)


def test_source_is_exact_when_the_channels_nearly_share_a_zero():
    h, x = np.array([[1, -1], [1, -0.998]]), np.random.default_rng(0).standard_normal(100)
    assert sin_angle(recover_source(convolve(h, x), h, convolution="circular"), x) < 1e-10


@pytest.mark.parametrize("noise_variance", [None, 0.01])
def test_noise_is_not_amplified_where_all_channels_are_weak(convolution, noise_variance):
    rng = np.random.default_rng(0)
    h = scipy.signal.convolve(rng.standard_normal((3, 8)), [scipy.signal.firwin(25, 0.5)])
    x = scipy.signal.lfilter(*scipy.signal.butter(8, 0.3), rng.standard_normal(2000))
    y = convolve(h, x) + 0.1 * rng.standard_normal((3, 2000))
    regularised = recover_source(y, h, noise_variance, convolution)
    plain = recover_source(y, h, 0, convolution)
    assert sin_angle(regularised, x) < 0.25 < 0.9 < sin_angle(plain, x)


def test_recover_source_refuses_mismatched_channels(draw):
    p = draw()
    with pytest.raises(ValueError, match=r"shape \(4, taps\).*got \(16, 4\)"):
        recover_source(p.y, p.h.T)
