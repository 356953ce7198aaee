"""The estimators on an array's own responses, which no basis holds exactly.

A trial learns a basis from most of the responses, sends a source through one of the others with
random gains, and cuts a noisy window from the result.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.signal
from numpy.typing import NDArray

import bmcbd
from verification.theory.model import white

SNR_DB = 20
GAINS = (0.5, 1.5)
HELD_OUT = 0.2  # the share of the responses that a basis never sees
TOLERANCE = 1e-6  # far below the error of any basis


def training_size(examples: int) -> int:
    return examples - max(1, round(HELD_OUT * examples))


def excerpt(rng: np.random.Generator, sound: NDArray, length: int) -> NDArray:
    """A random stretch of a sound, but not a silence: one with a thousandth of its mean power."""
    running = np.concatenate([[0], np.cumsum(sound**2)])
    energies = running[length:] - running[:-length]
    start = rng.choice(np.flatnonzero(energies >= 1e-3 * energies.mean()))
    return sound[start : start + length]


def compare(
    rng: np.random.Generator,
    responses: NDArray,
    source: NDArray,
    dimensions: Sequence[int],
    methods: Sequence[str],
) -> dict[str, Any]:
    """Errors on one recording, keyed like "auto 8", and under "basis 8" the basis's own.

    That is the error of the best coefficients for someone who knows the response and the gains.
    A key like "auto 8 doubted" says whether the result was marked as unconverged or unidentifiable,
    and "auto 8 estimate" gives the result's own estimate of its error.
    """
    shuffled = responses[rng.permutation(len(responses))]
    gains = rng.uniform(*GAINS, size=len(shuffled[0]))
    h = gains[:, None] * shuffled[-1]
    signal = scipy.signal.fftconvolve(h, source[None], "valid", axes=1)
    deviation = np.sqrt(np.mean(abs(signal) ** 2) / 10 ** (SNR_DB / 10))
    y = signal + deviation * white(rng, *signal.shape, real=np.isrealobj(signal))
    widest = bmcbd.learn_basis(shuffled[: training_size(len(responses))], max(dimensions))

    row: dict[str, Any] = {}
    for D in dimensions:
        basis = widest[..., :D]
        span = (gains[:, None, None] * basis).reshape(h.size, D)
        row[f"basis {D}"] = bmcbd.sin_angle(span @ np.linalg.lstsq(span, h.ravel())[0], h)
        shared = bmcbd.Deconvolution(y, basis)
        for method in methods:
            found = shared.estimate(method, tolerance=TOLERANCE)
            row[f"{method} {D} estimate"] = found.error
            row[f"{method} {D}"] = bmcbd.sin_angle(found.channels, h)
            row[f"{method} {D} doubted"] = not (found.identifiable and found.converged)
    return row
