"""What an estimator returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from bmcbd._linalg import unit_sine

Factors = tuple[np.ndarray, np.ndarray]  # unit gains a and unit coefficients b


@dataclass(frozen=True, eq=False)
class Iterate:
    """One iterate. Its channels are `gains[:, None] * (basis @ coefficients)`, up to scale.

    `step` is the sine of the angle between this a ⊗ b and the one before.
    """

    gains: np.ndarray
    coefficients: np.ndarray
    step: float


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """Noise w such that `filter * (w[m] − offsets[m]) / levels[m]` is white and equal for all m.

    Filter and levels are scaled so that this keeps the mean variance of w.
    """

    offsets: np.ndarray
    levels: np.ndarray
    filter: np.ndarray


@dataclass(frozen=True, eq=False)
class Estimate:
    """Channels found by `estimate`, and how far to trust them.

    Attributes:
        channels: (M, K), of unit norm, with the entry of largest magnitude real and positive.
            Real if y and the basis are.
        gains: (M,), of unit norm, with a real and non-negative sum. None for "cc" and "sccc",
            whose models have no gains.
        coefficients: (D,), such that `channels == gains[:, None] * (basis @ coefficients)`.
            For "sccc" (M, D), one row a channel. None for "cc".
        noise_variance: σ² per sample: the value given, or else an estimate.
        converged: whether the tolerance was met within the iteration limit.
        iterations: the length of `history`.
        history: the iterates in order. Empty for "cc" and "sccc", which solve one eigenproblem.
        identifiable: False if other channels explain the data about as well, or `error` is large.
        reason: why not, with the likely causes, or None.
        error: an estimate of the sine of the angle to the true channels, from noise and misfit.
        noise: the model by which "auto" whitened the noise, or None if it was taken as white.
    """

    channels: np.ndarray = field(repr=False)
    gains: np.ndarray | None = field(repr=False)
    coefficients: np.ndarray | None = field(repr=False)
    noise_variance: float
    converged: bool
    iterations: int
    history: tuple[Iterate, ...] = field(repr=False)
    identifiable: bool
    reason: str | None
    error: float = np.nan
    noise: NoiseModel | None = field(default=None, repr=False)


class Trajectory(NamedTuple):
    history: tuple[Iterate, ...]
    converged: bool

    @property
    def end(self) -> Factors:
        return self.history[-1].gains, self.history[-1].coefficients


class Options(NamedTuple):
    """A solver stops at a step of `tolerance`, after `limit` iterates, or by a rule of its own."""

    tolerance: float
    limit: int
    method: str = "auto"
    variance: float | None = None
    diagnose: bool = True

    def follow(self, start: Factors, iterates: Iterator[Factors]) -> Trajectory:
        history, previous = [], np.outer(*start)
        for a, b in islice(iterates, self.limit):
            current = a[:, None] * b
            history.append(Iterate(a, b, unit_sine(current, previous)))
            if history[-1].step <= self.tolerance:
                return Trajectory(tuple(history), converged=True)
            previous = current
        return Trajectory(tuple(history), converged=len(history) < self.limit)
