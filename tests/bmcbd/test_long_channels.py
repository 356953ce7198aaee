"""Channels of hundreds of taps: a misfit is seen, and seeing it needs no LK² operations."""

import numpy as np
import pytest
import scipy.signal

from bmcbd import Deconvolution, learn_basis, sin_angle
from bmcbd._convolution import Convolution
from verification.benchmark.poor_basis import poor_basis


def ears(rng, K):
    """A pulse and two echoes at each ear, from any direction. They last 40 of the K taps."""
    side, height = rng.uniform(-1, 1, 2)
    sign, t = np.array([[1], [-1]]), np.arange(K)
    t = t - 16 - 8 * side * sign
    echoes = [(1, 0), (-0.6, 4 + 2 * height + side * sign), (0.4, 11 - 4 * height)]
    pulses = sum(a * np.sinc(0.8 * (t - d)) * np.exp(-(((t - d) / 4) ** 2)) for a, d in echoes)
    return (1 - 0.5 * side * sign) * pulses


def heard(rng, h, pole=0.0):
    source = scipy.signal.lfilter([1], [1, -pole], rng.standard_normal((1, 7 * h.shape[1])))
    signal = scipy.signal.fftconvolve(h, source, "valid", axes=1)
    return signal + 0.1 * signal.std() * rng.standard_normal(signal.shape)


@pytest.mark.parametrize("in_the_basis", [False, True])
def test_short_responses_in_many_taps_are_doubted_if_the_basis_misses(in_the_basis):
    rng, outcomes = np.random.default_rng(0), []
    basis = learn_basis([ears(rng, 200) for _ in range(200)], 8)
    for _ in range(8):
        h = basis @ np.tensordot(ears(rng, 200), basis) if in_the_basis else ears(rng, 200)
        found = Deconvolution(heard(rng, h), basis).estimate(max_iterations=10)
        outcomes.append((sin_angle(found.channels, h) < 0.3, found.identifiable))
    assert set(outcomes) == {(in_the_basis, in_the_basis)}


@pytest.fixture
def no_band_matrix(monkeypatch):
    monkeypatch.setattr(Convolution, "_factor", property(lambda _: pytest.fail("LK² operations")))


@pytest.mark.parametrize("method", ["auto", "alteig"])
@pytest.mark.parametrize("K", [400, 2048])
def test_a_poor_basis_is_reported_without_the_band_matrix(no_band_matrix, K, method):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        y, basis = heard(rng, rng.standard_normal((2, K))), rng.standard_normal((2, K, 8))
        assert not Deconvolution(y, basis).estimate(method).identifiable


def test_the_start_is_found_without_it_for_gains_of_mixed_sign_and_a_low_pass_source(
    no_band_matrix,
):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        basis = scipy.signal.lfilter([1], [1, 0.5], rng.standard_normal((4, 1100, 8)), axis=1)
        h = np.array([[1], [-1], [0.7], [-0.7]]) * (basis @ rng.standard_normal(8))
        assert sin_angle(Deconvolution(heard(rng, h, 0.9), basis).estimate().channels, h) < 0.05


def test_the_stage_of_the_benchmark():
    target, table = poor_basis([2048])
    assert target.measured == pytest.approx(table.rows[0][1] / 1e3)
    assert table.rows[0][2] < 50  # megabytes
