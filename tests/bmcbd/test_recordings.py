"""Flawed recordings: noise is repaired, and a model that does not fit is flagged."""

import numpy as np
import pytest

from bmcbd import (
    IdentifiabilityWarning,
    choose_taps,
    estimate,
    learn_basis,
    recover_source,
    sin_angle,
)
from verification.experiments import flaws
from verification.theory.model import convolve

pytestmark = pytest.mark.filterwarnings("error")


def flawed(flaw, seed=0, **changes):
    settings = {"M": 4, "K": 16, "D": 3, "L": 1500, "real": True} | changes
    return flaws.flawed(np.random.default_rng(seed), flaw, **settings)


@pytest.mark.parametrize("flaw", flaws.NOISES)
@pytest.mark.parametrize("M", [2, 5])
def test_noise_is_repaired(flaw, M, real):
    p = flawed(flaw, M=M, real=real)
    found = estimate(p.y, p.Phi)
    assert p.error(found.channels) < 0.2 / M
    assert found.noise is not None
    assert np.allclose(found.gains[:, None] * (p.Phi @ found.coefficients), found.channels)
    assert sin_angle(found.history[-1].gains, found.gains) < 1e-12


def test_eight_bit_samples_give_the_answer_of_their_centred_copy():
    p = flawed("none")
    levels = np.round(p.y * 127 / abs(p.y).max())
    found, centred = estimate((levels + 128).astype(np.uint8), p.Phi), estimate(levels, p.Phi)
    assert sin_angle(found.channels, centred.channels) < 1e-3
    assert found.noise.offsets == pytest.approx(128, abs=3)
    assert found.noise_variance == pytest.approx(centred.noise_variance, rel=0.05)


def test_the_noise_model_names_the_noisy_microphone():
    p = flawed("none")
    y = p.y + [[0], [0], [9], [0]] * p.w
    levels = estimate(y, p.Phi).noise.levels
    assert levels / levels[0] == pytest.approx([1, 1, 10, 1], rel=0.15)


def test_an_offset_is_repaired_without_a_basis_and_beside_a_mute_track():
    p = flawed("offset", snr=1e4, K=6)
    assert p.error(estimate(p.y, taps=6).channels) < 0.02
    live = np.array([[1], [0], [1], [1]])
    assert sin_angle(estimate(p.y * live, p.Phi).channels, p.h * live) < 0.02


@pytest.mark.parametrize("snr", [3, 100, 1e8])
def test_white_noise_is_left_alone(draw, real, convolution, snr):
    p = draw(0, convolution, snr=snr, real=real)
    auto, ml = (estimate(p.y, p.Phi, method, None, convolution) for method in ("auto", "ml"))
    assert auto.noise is None
    assert np.array_equal(auto.channels, ml.channels)
    assert 1 / 3 < auto.error / sin_angle(auto.channels, p.h) < 3


def test_a_stop_band_of_the_channels_is_not_taken_for_coloured_noise():
    rng, t = np.random.default_rng(0), np.arange(64) - 32 - np.arange(-3, 4)[:, None] * 0.4
    h = np.exp(-((t / 6) ** 2)) * np.cos(np.pi * t / 2)
    y = convolve(h, rng.standard_normal(2000)) + 0.01 * rng.standard_normal((7, 2000))
    found = estimate(y, learn_basis([h], 1), convolution="circular")
    assert found.noise is None
    assert sin_angle(found.channels, h) < 1e-3


@pytest.mark.parametrize("flaw", flaws.NOISES)
def test_the_source_gains_from_the_noise_model(flaw, monkeypatch):
    monkeypatch.setattr("bmcbd._convolution.BAND_ENTRIES", 2**15)  # several windows
    p = flawed(flaw)
    noise = estimate(p.y, p.Phi).noise
    plain, whitened = (
        sin_angle(recover_source(p.y, p.h, noise=n), p.x[15:]) for n in (None, noise)
    )
    assert whitened < 0.75 * plain
    with pytest.raises(ValueError, match="recording of 3 channels"):
        recover_source(p.y[:3], p.h[:3], noise=noise)


@pytest.mark.parametrize("method", ["auto", "ml", "alteig", "rtpm", "sccc"])
@pytest.mark.parametrize("told", [None, 0.1, 1, 100])
def test_swapped_tracks_are_flagged_whatever_variance_is_given(method, told):
    p = flawed("wrong-order", L=600)
    with pytest.warns(IdentifiabilityWarning):
        found = estimate(p.y, p.Phi, method, told and told * p.noise_variance, max_iterations=30)
    assert found.error > 0.3


@pytest.mark.parametrize("delay", [5, 300])
def test_a_late_track_is_named(delay):
    p = flawed("none", gains=np.ones(4))
    y = p.y.copy()
    y[2] = np.roll(y[2], delay)
    lag = delay + abs(p.h[2]).argmax()
    with pytest.warns(IdentifiabilityWarning, match=f"track 2 .* lag of {lag}.*a late track"):
        estimate(y, p.Phi)


def test_too_few_taps_are_flagged_and_the_right_number_is_found(real):
    p = flawed("none", K=12, snr=1e3, real=real)
    with pytest.warns(IdentifiabilityWarning, match="choose_taps"):
        estimate(p.y, taps=9)
    assert choose_taps(p.y, most=20) == choose_taps(p.signal, most=20) == 12
    assert choose_taps(p.y + 40, most=20) == 12


@pytest.mark.parametrize(("most", "message"), [(0, "positive integer"), (400, "too few samples")])
def test_choose_taps_refuses_an_unfit_limit(most, message):
    with pytest.raises(ValueError, match=message):
        choose_taps(flawed("none").y, most)


def test_an_ambiguous_basis_is_flagged_when_the_common_filter_has_a_zero_on_the_circle(draw):
    p = draw(real=True, L=600, snr=500)
    basis = np.dstack([np.pad(p.Phi, ((0, 0), pad, (0, 0))) for pad in [(0, 1), (1, 0)]])
    y = p.signal[:, 1:] - p.signal[:, :-1] + p.w[:, 1:]
    with pytest.warns(IdentifiabilityWarning, match="common to all channels"):
        estimate(y, basis)
