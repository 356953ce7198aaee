"""The sound may be anywhere in a long recording, and a track may not belong to the others."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.signal

from bmcbd import Deconvolution, _excerpt, _inputs, sin_angle
from bmcbd._result import NoiseModel
from verification.experiments import microphones

K, LONG = 16, 50_000  # of 8 tracks, two thirds are examined
T = np.arange(LONG + K - 1)
SOUNDING = {
    "pause": abs(T - LONG / 2) > 0.35 * LONG,
    "start": T < 600,
    "end": T > LONG - 600,
    "bursts": T % 22_000 < 300,
}


def array(rng, M, real=True):
    basis = rng.standard_normal((M, K, 3)) + (0 if real else 1j * rng.standard_normal((M, K, 3)))
    return basis, rng.uniform(0.8, 1.2, (M, 1)) * (basis @ rng.standard_normal(3))


def heard(h, source):
    """With a power of about 1 while there is sound."""
    source = source / source[source != 0].std()
    return scipy.signal.fftconvolve(h / h.std() / K**0.5, source[None], "valid", axes=1)


def noisy(rng, y, deviation=0.03):
    return y + deviation * rng.standard_normal(y.shape)


@pytest.mark.parametrize("where", SOUNDING)
def test_swapped_tracks_are_seen_wherever_the_sound_is(where):
    rng = np.random.default_rng(0)
    basis, h = array(rng, 8)
    y = noisy(rng, heard(h, rng.standard_normal(T.size) * SOUNDING[where]))
    right, swapped = (
        Deconvolution(tracks, basis).estimate("alteig") for tracks in (y, y[[1, 0, *range(2, 8)]])
    )
    assert right.identifiable
    assert swapped.reason.startswith("the model does not fit")
    assert 0.5 < swapped.error / sin_angle(swapped.channels, h) < 2


def test_the_default_method_sees_them_too_through_hum():
    rng = np.random.default_rng(1)
    basis, h = array(rng, 8)
    y = noisy(rng, heard(h, rng.standard_normal(T.size) * SOUNDING["pause"]))
    y += rng.uniform(0.5, 1.5, (8, 1)) * np.sin(0.04 * np.arange(LONG))
    assert not Deconvolution(y[[1, 0, *range(2, 8)]], basis).estimate(max_iterations=5).identifiable


def test_a_small_misfit_in_one_burst_is_not_blown_up_by_the_silence_around_it(monkeypatch):
    monkeypatch.setattr("bmcbd._residual.Residual.__init__.__defaults__", (2**13,))
    rng = np.random.default_rng(2)
    basis, h = array(rng, 4)
    h += 0.08 * h.std() * rng.standard_normal(h.shape)
    y = noisy(rng, heard(h, rng.standard_normal(T.size) * (abs(T - 9000) < 800)), 0.1)
    found = Deconvolution(y, basis).estimate("alteig")
    assert found.identifiable
    assert found.error < 2 * sin_angle(found.channels, h)


@pytest.mark.parametrize("convolution", ["linear", "circular"])
@pytest.mark.parametrize("order", [0, 5])
@pytest.mark.parametrize("click", [20, 5000, 123_456, 199_990])
def test_an_excerpt_keeps_to_its_size_and_holds_a_single_click(convolution, order, click):
    samples = 100 + 1e-3 * np.random.default_rng(0).standard_normal((2, 200_003))
    samples[:, click] += 1
    y = _inputs.recording(samples, K, convolution, real=True)
    noise = NoiseModel(np.zeros(2), np.ones(2), np.eye(order + 1)[0])
    y = replace(y, noise=noise)
    parts = [part.read(0, part.shape[1]) for part in _excerpt.excerpt(y, 2**14, K)]
    assert sum(part.size for part in parts) <= 2**14 + 2 * _inputs.BLOCK
    assert np.ptp(np.hstack(parts)) * y.scale > 0.9


def take(rng, M, sound, real=True):
    """A basis, the channels, and two takes without noise."""
    basis, h = array(rng, M, real)
    draw = microphones.voice if sound == "voice" else np.random.Generator.standard_normal
    return basis, h, heard(h, draw(rng, 2500)), heard(h, draw(rng, 2500))


@pytest.mark.parametrize(
    ("M", "foreign", "sound", "method", "level", "named"),
    [
        (4, [2], "white", "auto", 1, "track 2 matches the others"),
        (4, [2], "voice", "auto", 1, "track 2 matches the others"),
        (4, [2], "white", "auto", 0.3, "track 2 matches the others"),
        (4, [2], "white", "auto", 5, "track 2 matches the others"),
        (4, [0], "white", "ml", 1, "track 0 matches the others"),
        (4, [3], "white", "sccc", 1, "track 3 matches the others"),
        (8, [1, 6], "voice", "auto", 1, "track 1 or track 6 matches the others"),
        (2, [1], "white", "auto", 1, "track 0 matches track 1"),
    ],
)
def test_a_track_from_another_take_is_named(M, foreign, sound, method, level, named):
    rng = np.random.default_rng(3)
    basis, _, y, other = take(rng, M, sound)
    y[foreign] = level * other[foreign]
    found = Deconvolution(noisy(rng, y), basis).estimate(method, max_iterations=20)
    assert f"nothing in {named}" in found.reason
    assert found.error > 0.3


@pytest.mark.parametrize("M", [2, 3])
def test_also_when_it_is_as_loud_as_all_others_together(M):
    """Then the fit cannot decide which to call the source, and gives each some gain."""
    for seed in range(10):
        rng = np.random.default_rng(seed)
        basis, _, y, other = take(rng, M, "white")
        y[0] = other[0] / other[0].std() * y[1:].var(axis=1).sum() ** 0.5
        assert not Deconvolution(noisy(rng, y), basis).estimate("alteig").identifiable


@pytest.mark.parametrize("sound", ["white", "voice"])
@pytest.mark.parametrize(
    ("hiss", "hum", "offset"), [(0, 0, 0), (0.03, 0, 0), (0.07, 0, 5), (0.03, 1, 0)]
)
def test_a_dead_track_is_not(sound, hiss, hum, offset, real):
    rng = np.random.default_rng(4)
    basis, h, y, _ = take(rng, 4, sound, real)
    y = noisy(rng, y)
    y[1], h[1] = noisy(rng, offset + hum * np.sin(0.04 * np.arange(y.shape[1])), hiss), 0
    found = Deconvolution(y, basis).estimate(max_iterations=20)
    assert found.identifiable
    assert sin_angle(found.channels, h) < 0.02


def test_nor_are_a_very_noisy_microphone_or_a_source_that_is_faint_in_all_tracks():
    rng = np.random.default_rng(5)
    basis, _, y, _ = take(rng, 4, "white")
    assert Deconvolution(noisy(rng, y, [[0.1], [5], [0.1], [0.1]]), basis).estimate().identifiable
    basis, _, y, _ = take(rng, 64, "white")
    assert "one sound" not in Deconvolution(noisy(rng, y, 9), basis).estimate("alteig").reason
