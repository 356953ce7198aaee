"""A simulated microphone array and voice, which stand in where no measurements are at hand."""

import numpy as np
import scipy.signal
from numpy.typing import NDArray

RATE = 8000  # Hz
RADIUS = 0.06  # m
SPEED_OF_SOUND = 343  # m/s
FORMANTS = (500, 1500, 2500)  # Hz: those of a neutral vowel


def cap(rng: np.random.Generator, count: int, degrees: float) -> NDArray:
    """Unit vectors drawn uniformly from within an angle of the z axis."""
    z = rng.uniform(np.cos(np.radians(degrees)), 1, count)
    across = np.sqrt(1 - z**2) * np.exp(2j * np.pi * rng.random(count))
    return np.column_stack([across.real, across.imag, z])


def sphere_responses(rng: np.random.Generator, examples: int, M: int, K: int) -> NDArray:
    """Outward subcardioids on an open sphere, and plane waves from within 40° of the front."""
    cosines = (cap(rng, examples, 40) @ cap(rng, M, 180).T)[..., None]
    t = np.arange(K) - K / 2 + cosines * RADIUS * RATE / SPEED_OF_SOUND
    return (0.7 + 0.3 * cosines) * np.sinc(0.9 * t) * np.exp(-((4 * t / K) ** 2))


def voice(rng: np.random.Generator, length: int) -> NDArray:
    """A breathy vowel with a random pitch, whose loudness rises and falls four times a second."""
    t = np.arange(length) / RATE + rng.random()
    pulses = np.diff(np.floor(rng.uniform(100, 220) * t), prepend=np.nan) > 0
    poles = 0.93 * np.exp(2j * np.pi * np.array(FORMANTS) / RATE)
    tract = np.poly([0.8, *poles, *poles.conj()])
    sound = scipy.signal.lfilter([1, -1], tract, pulses + 0.05 * rng.standard_normal(length))
    return sound * (1.2 + np.sin(8 * np.pi * t))
