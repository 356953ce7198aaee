"""A wrong answer is never given with confidence, and a right one is not doubted."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.signal

from bmcbd import METHODS, IdentifiabilityWarning, estimate, learn_basis, sin_angle
from verification.theory.model import convolve, white

pytestmark = pytest.mark.filterwarnings("error")
SNRS = [10, 1e4, 1e12, np.inf]


def assert_doubted(reason, *arguments, **options):
    with pytest.warns(IdentifiabilityWarning, match=reason):
        found = estimate(*arguments, **options)
    assert not found.identifiable
    assert reason in found.reason


@pytest.mark.parametrize("snr", SNRS)
@pytest.mark.parametrize("K", [8, 40])  # solved by LAPACK and by Lanczos
def test_too_many_taps(draw, real, K, snr):
    assert_doubted("too many taps", draw(K=K, snr=snr, real=real).y, taps=K + 1, method="cc")


@pytest.mark.parametrize("snr", SNRS)
def test_common_zero(draw, real, snr):
    p = draw(snr=snr, real=real)
    p = replace(p, Phi=scipy.signal.convolve(p.Phi, [[[1], [-0.7]]]), x=np.append(p.x, 1))
    assert_doubted("common zero", p.y, taps=17, method="cc")


@pytest.mark.parametrize("snr", SNRS)
@pytest.mark.parametrize("method", METHODS)
def test_a_basis_that_holds_a_common_delay(draw, method, snr):
    p = draw(D=2, snr=snr)
    early, late = (np.pad(p.Phi, ((0, 0), pad, (0, 0))) for pad in [(0, 1), (1, 0)])
    assert_doubted("explain the data", p.y, np.dstack([early, late]), method, max_iterations=50)


def test_a_shared_basis_determines_gains_only(draw):
    p = draw()
    p = replace(p, Phi=np.broadcast_to(p.Phi[0], p.Phi.shape))
    assert_doubted("shared by all", p.y, p.Phi[0])
    assert sin_angle(estimate(p.y, (p.Phi[0] @ p.b)[:, None]).channels, p.h) < 0.02


def test_noise_alone(draw, real):
    p = draw(real=real)
    assert_doubted("noisy", p.w, p.Phi)


def test_two_channels_of_which_one_is_mute(draw):
    p = draw(M=2)
    assert_doubted("equally well", p.y * [[1], [0]], p.Phi)


def test_a_learnt_basis_that_nearly_holds_a_common_delay():
    rng = np.random.default_rng(0)

    def pulses(jitter):
        arrivals = 32 + (np.arange(8) - 3.5) * rng.uniform(0.15, 0.5) + jitter * rng.uniform(-1, 1)
        t = np.arange(64) - arrivals[:, None]
        return np.exp(-((t / 8) ** 2)) * np.cos(np.pi * t / 2)

    def problem(jitter, dimension):
        basis, h = learn_basis([pulses(jitter) for _ in range(60)], dimension), pulses(jitter)
        return convolve(h, rng.standard_normal(2000)) + 0.01 * white(rng, 8, 2000, real=True), basis

    assert_doubted("Align the example responses", *problem(2, 6), convolution="circular")
    assert estimate(*problem(0, 4), convolution="circular").identifiable


def test_a_local_minimum_of_alteig_is_reported(draw, recwarn):
    outcomes = set()
    for seed in range(12):
        rng = np.random.default_rng(100 + seed)
        source = scipy.signal.lfilter([1], [1, -0.95], white(rng, 631))
        p = draw(seed, M=6, K=32, D=8, L=600, gains=np.sign(white(rng, 6)), source=source)
        found = estimate(p.y, p.Phi, "alteig")
        outcomes.add((found.identifiable, sin_angle(found.channels, p.h) < 0.1))
    assert outcomes == {(True, True), (False, False)}


@pytest.mark.parametrize("method", METHODS)
def test_no_false_alarms(draw, real, convolution, method):
    for seed, snr in enumerate([100, 1e4, 1e8] if method == "cc" else [1, 10, 100, 1e8]):
        p = draw(seed, convolution, snr=snr, real=real)
        found = estimate(p.y, p.Phi, method, None, convolution)
        assert found.identifiable
        assert found.reason is None


def test_a_window_so_short_that_the_fit_absorbs_the_noise(draw):
    for seed in range(10):
        assert_doubted("too short", draw(seed, M=2, L=52, snr=10).y, taps=16, method="cc")
