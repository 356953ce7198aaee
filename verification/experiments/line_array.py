"""The second experiment of Section VI: a vertical line array, in a model of our own.

The paper gives the sizes and the band, and leaves the geometry and the basis to another paper.
Here one plane wave reaches the array, at an angle that is known only roughly. Each sensor hears
the same pulse, with its own delay and gain.
"""

from functools import cache

import numpy as np
import scipy.fft
from numpy.typing import NDArray

import bmcbd

BAND = (400, 600)  # Hz, as in the paper
SAMPLING_RATE = 2000  # Hz
SOUND_SPEED = 1500  # m/s
SPACING = 1  # m
ANGLES = (7, 23)  # degrees from the horizontal


def responses(angle: float, M: int, K: int) -> NDArray:
    """The pulse at each sensor, (M, K). It passes the array's centre at tap K/2.

    Were that time uncertain too, no method could tell it from a delay of the source.
    """
    depths = SPACING * (np.arange(M) - (M - 1) / 2)
    arrivals = depths * np.sin(np.radians(angle)) / SOUND_SPEED
    t = (np.arange(K) - K / 2) / SAMPLING_RATE - arrivals[:, None]
    centre, half_width = np.mean(BAND), np.ptp(BAND) / 2
    window = np.exp(-((np.pi * half_width * t) ** 2) / np.log(2))  # −6 dB at the edges of the band
    window[window < 1e-30] = 0  # subnormal numbers would slow every product
    return window * np.cos(2 * np.pi * centre * t)


@cache
def basis(M: int, K: int, D: int) -> NDArray:
    """The principal components of the responses over a grid of angles."""
    examples = [responses(angle, M, K) for angle in np.linspace(*ANGLES, 65)]
    return bmcbd.learn_basis(examples, D)


def shipping_noise(rng: np.random.Generator, L: int) -> NDArray:
    """White Gaussian noise through an ideal band-pass filter."""
    frequencies = scipy.fft.rfftfreq(L, 1 / SAMPLING_RATE)
    passed = (BAND[0] <= frequencies) & (frequencies <= BAND[1])
    return scipy.fft.irfft(scipy.fft.rfft(rng.standard_normal(L)) * passed, L)


def modelling_error(h: NDArray, Phi: NDArray, a: NDArray) -> float:
    """The sine from h to the nearest a_m Φ_m b, by alternating least squares from the gains a."""
    grams, projections = Phi.swapaxes(1, 2) @ Phi, (h[:, None] @ Phi)[:, 0]
    for _ in range(200):
        b = np.linalg.solve(np.tensordot(a**2, grams, 1), a @ projections)
        a, previous = projections @ b / (grams @ b @ b), a
        if abs(a - previous).max() < 1e-9:
            break
    return bmcbd.sin_angle(a[:, None] * (Phi @ b), h)
