"""Simulated recordings with the flaws of real ones: noise to repair, and misfits to flag."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.signal
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

import bmcbd
from verification.theory.model import Problem, random_problem, white

NOISES = ("offset", "hum", "rumble", "uneven-noise")
MISFITS = ("wrong-order", "late-track", "other-rate", "too-few-taps", "basis-misses")
GOOD, WRONG = 0.2, 0.5  # an answer is good below the one error, and wrong above the other


@dataclass(frozen=True)
class Flawed(Problem):
    """`h` is what the model describes, `truth` what made the recording, and `w` all the rest."""

    truth: NDArray

    def error(self, channels: ArrayLike) -> float:
        missing = self.truth.shape[1] - self.h.shape[1]
        return bmcbd.sin_angle(np.pad(channels, ((0, 0), (0, missing))), self.truth)


def flawed(rng: Generator, flaw: str, *, K: int, snr: float = 100, **model: Any) -> Flawed:
    """A window from `random_problem` with one of `NOISES` or `MISFITS`, or "none"."""
    p = random_problem(rng, K=K, snr=snr, linear=True, **model)
    truth = _channels(rng, flaw, p.h) if flaw in MISFITS else p.h
    source = np.append(white(rng, truth.shape[1] - K, real=np.isrealobj(p.x)), p.x)
    y = scipy.signal.fftconvolve(truth, source[None], "valid", axes=1) + p.w
    if flaw != "none" and flaw not in MISFITS:
        y += p.signal.std() * _noise(rng, flaw, p.w)
    return Flawed(p.Phi, p.a, p.b, p.x, y - p.signal, p.noise_variance, truth)


def _noise(rng: Generator, flaw: str, like: NDArray) -> NDArray:
    """In units of the signal's root mean square."""
    (M, L), fresh = like.shape, white(rng, *like.shape, real=np.isrealobj(like))
    match flaw:
        case "offset":
            return rng.uniform(2, 10, (M, 1))
        case "hum":  # a fundamental as loud as the signal, and two harmonics
            orders = np.arange(1, 4)[:, None, None]
            phases = rng.uniform(0.02, 0.12) * orders * np.arange(L) + rng.uniform(0, 7, (3, M, 1))
            return (rng.uniform(1, 2, (3, M, 1)) / orders * np.cos(phases)).sum(axis=0)
        case "rumble":  # as loud as the signal
            return scipy.signal.lfilter([np.sqrt(1 - 0.98**2)], [1, -0.98], fresh)
        case "uneven-noise":  # one microphone at 0 dB, and the others 10 to 30 dB better
            return rng.permutation([1, *10 ** rng.uniform(-1.5, -0.5, M - 1)])[:, None] * fresh
    raise ValueError(f"there is no flaw {flaw!r}; choose from {', '.join(NOISES + MISFITS)}")


def _channels(rng: Generator, flaw: str, h: NDArray) -> NDArray:
    """True channels of K taps or more. Misfits that have a size range from harmless to ruinous."""
    (M, K), real = h.shape, np.isrealobj(h)
    size = h.std() * 10 ** rng.uniform(-1.7, 0.3)
    match flaw:
        case "wrong-order":
            return h[[1, 0, *range(2, M)]]
        case "late-track":
            longer = np.pad(h, ((0, 0), (0, 3 * K)))
            longer[-1] = np.roll(longer[-1], rng.integers(1, 3 * K))
            return longer
        case "other-rate":
            stretch = 1 + 10 ** rng.uniform(-3, -0.7)
            return h @ np.sinc(np.arange(2 * K) / stretch - np.arange(K)[:, None])
        case "too-few-taps":
            return np.hstack([h, size * white(rng, M, K // 2, real=real)])
    return h + size * white(rng, M, K, real=real)
