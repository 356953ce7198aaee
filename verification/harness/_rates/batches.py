"""Many independent draws at once, each as a function of its own row of standard normal numbers."""

from collections.abc import Callable
from contextlib import suppress
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verification.harness._rates.steering import NotSteerable, Steered

Simulate = Callable[[np.random.Generator, int], NDArray]  # gives a row for each quantity

JUMPS = (
    "the draws jump when those of `rng` barely move, as when `random` seeds another generator or "
    "draws from np.random"
)


class _SteeredRows(Steered):
    """Each call draws an array with one axis as long as the matrix, whose rows it follows."""

    def __init__(self, matrix: NDArray, fresh: np.random.Generator) -> None:
        super().__init__(np.empty(0), fresh)
        self._matrix = matrix

    def _read(self, shape: tuple[int, ...]) -> Any:
        rows = len(self._matrix)
        if shape.count(rows) != 1:
            raise NotSteerable("no axis of a draw is that of the rows")
        axis, width = shape.index(rows), prod(shape) // rows
        first, self._used = self._used, self._used + width
        self.calls.append(width)
        block = self._matrix[:, first : self._used]
        block = np.hstack([block, self._fresh.standard_normal((rows, width - block.shape[1]))])
        return np.moveaxis(block.reshape(rows, *shape[:axis], *shape[axis + 1 :]), 0, axis)


class SteeredBatch:
    """Runs all rows in one call where the draws have an axis for them, and else one by one.

    Give it a prime number of rows, which the other axes of a draw seldom equal.
    """

    def __init__(self, simulate: Simulate, rng: np.random.Generator) -> None:
        self._simulate, self._rng = simulate, rng
        probes = [Steered(np.empty(0), rng) for _ in range(3)]
        for probe in probes:
            simulate(probe, 1)
        self.calls = max((probe.calls for probe in probes), key=sum)
        if not sum(self.calls):
            raise NotSteerable("`random` takes nothing from `rng`")
        if any(probe.calls != self.calls for probe in probes):  # room for a longer draw
            self.calls = [*self.calls, 2 * sum(self.calls)]
        self.dimension, self.is_vectorised = sum(self.calls), True

    def __call__(self, matrix: NDArray) -> NDArray:
        if self.is_vectorised:
            steered = _SteeredRows(matrix, self._rng)
            with suppress(NotSteerable):
                values = self._simulate(steered, len(matrix))
                if steered.calls == self.calls:
                    return values
            self.is_vectorised = False
        return np.hstack([self._simulate(Steered(row, self._rng), 1) for row in matrix])

    def checked(self, matrix: NDArray) -> NDArray:
        """The draws, once it is seen that each follows its own row and nothing else."""
        values, order = self(matrix), self._rng.permutation(len(matrix))
        nudged = matrix[order] + 1e-10 * self._rng.standard_normal(matrix.shape)
        expected, typical = values[:, order] * 1.0, np.median(values * 1.0, axis=1, keepdims=True)
        gaps = abs(expected - typical)
        is_moved = abs(self(nudged) - expected) > 1e-3 * (gaps + np.median(gaps)) + 1e-12 * abs(
            typical
        )
        if is_moved.sum() <= np.count_nonzero(gaps) / 10:
            return values
        if not self.is_vectorised:
            raise NotSteerable(JUMPS)
        self.is_vectorised = False
        return self.checked(matrix)
