"""Drive an inequality towards its edge without leaving its hypotheses.

Sequential quadratic programming does most of the work, with the hypotheses as constraints.
Norms and eigenvalues have kinks where it stalls, so the simplex method gets a short turn after
it. The result is the best admissible point that either of them visited.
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
MARGIN = 1e-7  # kept to the boundary of each hypothesis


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


def climb(
    evaluate: Evaluate, start: Reading, link: int, budget: int, rng: np.random.Generator
) -> Reading:
    """Maximise the excess of one link of the chain, in about `budget` evaluations."""
    coordinates = Coordinates(start.draw.inputs)
    free = _movable(coordinates.start, rng)
    if not len(free):
        return start
    best, best_point, allowed = start, coordinates.start[free], budget
    seen: dict[bytes, Reading | None] = {}

    def read(point: NDArray) -> Reading | None:
        nonlocal best, best_point
        key = point.tobytes()
        if key not in seen:
            if len(seen) >= allowed or merit(best, link) > 0.9 or not np.isfinite(point).all():
                raise _Spent
            vector = coordinates.start.copy()
            vector[free] = point
            reading = attempt(evaluate, Draw(fixed=coordinates.values(vector)))
            seen[key] = reading if merit(reading, link) > -np.inf else None
            if reading and merit(reading, link) > merit(best, link):
                best, best_point = reading, point.copy()
        return seen[key]

    def loss(point: NDArray) -> float:
        reading = read(point)
        return -_stretched(reading.links[link].excess) if reading else 20.0

    def slacks(point: NDArray) -> list[float]:
        reading = read(point)
        if reading is None:
            return [-20.0] * len(start.hypotheses)
        return [_stretched(given.slack) - MARGIN for given in reading.hypotheses.values()]

    bounds = coordinates.bounds[free]
    constraints = [{"type": "ineq", "fun": slacks}] if start.hypotheses else []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the optimisers remark on every step that they clip
        with suppress(_Spent):
            minimize(loss, best_point, method="SLSQP", bounds=bounds, constraints=constraints)
        allowed = len(seen) + budget // 4
        with suppress(_Spent):
            minimize(
                lambda point: min(10.0, -merit(read(point), link)),
                best_point,
                method="Nelder-Mead",
                bounds=bounds,
                options={"adaptive": len(free) > 1, "fatol": 1e-7},
            )
    return best
