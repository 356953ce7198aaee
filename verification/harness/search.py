"""Drive an inequality towards its edge without leaving its hypotheses.

Sequential quadratic programming does the work, with the hypotheses as constraints. Its iterates
approach their boundary from outside, so a first run keeps well clear of it, a second goes right
up to it, and each ends with a bisection back inside. The restart also helps at the kinks of norms
and eigenvalues. The result is the best admissible point visited.
"""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from verification.harness.draw import Draw, Input
from verification.harness.relation import Evaluate, Reading, attempt

MOST_COORDINATES = 32  # beyond this, a search moves a random subset of them
STAGES = ((0.75, 0.05), (0.5, 1e-7))  # share of the budget, and margin kept to each hypothesis
BISECTIONS = 8


class Coordinates:
    """The continuous inputs of a draw as one real vector, and back."""

    def __init__(self, inputs: Mapping[str, Input]) -> None:
        self.inputs = inputs
        self.parts = {name: _flatten(e) for name, e in inputs.items() if not e.is_discrete}
        self.start = np.concatenate([[], *self.parts.values()])
        self.bounds = np.array(
            [_bounds(inputs[name]) for name, part in self.parts.items() for _ in part]
        )

    def values(self, vector: NDArray) -> dict[str, Any]:
        values, offset = {name: entry.value for name, entry in self.inputs.items()}, 0
        for name, part in self.parts.items():
            values[name] = _restore(self.inputs[name], vector[offset : offset + len(part)])
            offset += len(part)
        return values


@lru_cache
def _upper(size: int) -> tuple[NDArray, ...]:
    return np.triu_indices(size)


def _flatten(entry: Input) -> NDArray:
    value = np.asarray(entry.value)
    if entry.kind in ("scale", "positive"):
        return np.log(value).ravel()
    if entry.kind == "hermitian" and np.iscomplexobj(value):
        return (np.triu(value.real) + np.triu(value.imag, 1).T).ravel()
    if entry.kind == "hermitian":
        return value[_upper(len(value))]
    return np.ascontiguousarray(value).ravel().view(float)


def _restore(entry: Input, part: NDArray) -> Any:
    like = np.asarray(entry.value)
    if entry.kind in ("scale", "positive"):
        return np.exp(np.clip(part, -50, 50)).reshape(like.shape)
    if entry.kind == "hermitian" and np.iscomplexobj(like):  # a draw reads the upper triangle
        return part.reshape(like.shape) + 1j * part.reshape(like.shape).T
    if entry.kind == "hermitian":
        matrix = np.zeros_like(like)
        matrix[_upper(len(like))] = part
        return matrix
    return part.copy().view(like.dtype).reshape(like.shape)


def _bounds(entry: Input) -> tuple[float, float]:
    if entry.kind == "scale":
        return np.log(entry.low), np.log(entry.high)
    return max(entry.low, -1e3), min(entry.high, 1e3)


def merit(reading: Reading | None, link: int) -> float:
    """Ranks readings: admissible ones by their excess, above the others by their shortfall."""
    if reading is None or link >= len(reading.links):
        return -np.inf
    if reading.applies:
        return reading.links[link].excess
    return -2 + sum(min(0, hypothesis.slack) for hypothesis in reading.hypotheses.values())


def _movable(start: NDArray, rng: np.random.Generator) -> NDArray:
    """Extreme cases tend to be sparse, so a sparse start keeps most of its zeros."""
    nonzero, zero = (rng.permutation(np.flatnonzero(mask)) for mask in (start != 0, start == 0))
    return np.sort(np.concatenate([nonzero, zero[:3]])[:MOST_COORDINATES])


def _stretched(excess: float) -> float:
    """About log(left / right) for positive sides, so that a slack inequality is not flat."""
    return float(np.arcsinh(1e4 * (1 + excess)) - np.arcsinh(1e4 * (1 - excess))) / 2


class _Spent(Exception):
    """The budget of evaluations is used up, or the inequality is plainly broken."""


class _Landscape:
    """One link of a statement as a function of some coordinates, which remembers its best point."""

    def __init__(
        self, evaluate: Evaluate, start: Reading, link: int, rng: np.random.Generator
    ) -> None:
        self._evaluate, self._link = evaluate, link
        self._coordinates = Coordinates(start.draw.inputs)
        self._free = _movable(self._coordinates.start, rng)
        self._seen: dict[bytes, Reading | None] = {}
        self.best, self.best_point = start, self._coordinates.start[self._free]
        self.budget = 0

    def read(self, point: NDArray) -> Reading | None:
        key, link = point.tobytes(), self._link
        if key not in self._seen:
            if self.budget <= 0 or merit(self.best, link) > 0.9 or not np.isfinite(point).all():
                raise _Spent
            self.budget -= 1
            vector = self._coordinates.start.copy()
            vector[self._free] = point
            reading = attempt(self._evaluate, Draw(fixed=self._coordinates.values(vector)))
            self._seen[key] = reading if merit(reading, link) > -np.inf else None
            if reading and merit(reading, link) > merit(self.best, link):
                self.best, self.best_point = reading, point.copy()
        return self._seen[key]

    def loss(self, point: NDArray) -> float:
        reading = self.read(point)
        return -_stretched(reading.links[self._link].excess) if reading else 20.0

    def slacks(self, point: NDArray, margin: float) -> list[float]:
        reading = self.read(point)
        if reading is None:
            return [-20.0] * len(self.best.hypotheses)
        return [_stretched(given.slack) - margin for given in reading.hypotheses.values()]

    def descend(self, budget: int, margin: float) -> NDArray:
        """Run the optimiser from the best point so far, and return its last iterate."""
        self.budget, iterates = budget, [self.best_point]
        constraint = {"type": "ineq", "fun": self.slacks, "args": (margin,)}
        with suppress(_Spent), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it remarks on every step that it clips
            minimize(
                self.loss,
                self.best_point,
                method="SLSQP",
                bounds=self._coordinates.bounds[self._free],
                constraints=[constraint] if self.best.hypotheses else [],
                callback=lambda point: iterates.append(point.copy()),
            )
        return iterates[-1]

    def bisect(self, outside: NDArray) -> None:
        self.budget, inside = BISECTIONS, self.best_point
        with suppress(_Spent):
            for _ in range(BISECTIONS):
                middle = (inside + outside) / 2
                reading = self.read(middle)
                inside, outside = (
                    (middle, outside) if reading and reading.applies else (inside, middle)
                )


def climb(
    evaluate: Evaluate, start: Reading, link: int, budget: int, rng: np.random.Generator
) -> Reading:
    """Maximise the excess of one link of the chain, in about `budget` evaluations."""
    landscape = _Landscape(evaluate, start, link, rng)
    for share, margin in STAGES if len(landscape.best_point) else ():
        landscape.bisect(landscape.descend(int(share * budget), margin))
    return landscape.best
