"""The bottom of the spectrum of a large Hermitian operator.

Plain Lanczos, stopped as soon as the lowest Ritz pair converges. Orthogonality is lost only after
that point, so none has to be restored, and a step costs little more than its product. ARPACK,
which restores it and has no complex Hermitian driver, takes about twice as long here.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.linalg

from bmcbd._linalg import energy, unit

Operator = Callable[[np.ndarray], np.ndarray]
Dense = Callable[[], np.ndarray]
ALWAYS_DENSE = 128  # up to this size LAPACK is faster
NEVER_DENSE = 4096  # up to this size LAPACK takes over when Lanczos is slow
MOST_STEPS, KEPT = 3000, 8


class Bottom(NamedTuple):
    """The lowest eigenvector and eigenvalues: two from Lanczos, up to `KEPT` from LAPACK."""

    vector: np.ndarray
    values: np.ndarray
    converged: bool


def matrix_bottom(matrix: np.ndarray, tolerance: float, *, repeats: bool = True) -> Bottom:
    return bottom(matrix.dot, lambda: matrix, len(matrix), tolerance, repeats=repeats)


def bottom(
    apply: Operator, dense: Dense, size: int, tolerance: float, repeats: bool, costly: bool = False
) -> Bottom:
    """`repeats` counts a repeated eigenvalue twice. `costly` products bring LAPACK in sooner."""
    limit = size // 2 if costly and size <= NEVER_DENSE else min(2 * size, MOST_STEPS)
    if size > ALWAYS_DENSE:
        starts = np.random.default_rng(0).standard_normal((2, size))
        found = _lanczos(apply, starts[0], tolerance, limit)
        lowest, second = found.values[:2]
        if repeats and found.converged and lowest < 1e4 * max(tolerance, 1e-10) * (second - lowest):
            # One Krylov space sees eigenvalues this close as one: lift the first and look again.
            v, lift = found.vector, 2 * second
            again = _lanczos(
                lambda u: apply(u) + lift * np.vdot(v, u) * v, starts[1], tolerance, limit
            )
            found = found._replace(values=np.append(lowest, again.values))
        if found.converged or size > NEVER_DENSE:
            return found
    values, vectors = scipy.linalg.eigh(dense(), subset_by_index=(0, min(size, KEPT) - 1))
    return Bottom(vectors[:, 0], values, converged=True)


def _lanczos(apply: Operator, start: np.ndarray, tolerance: float, limit: int) -> Bottom:
    """Stop when residual ≤ tolerance × (λ₂ − λ₁), which bounds the sine of the vector's error."""
    vectors, beside = [unit(start)], [0.0]
    diagonal: list[float] = []
    next_check = 8
    while True:
        w = apply(vectors[-1])
        if diagonal:
            w -= beside[-1] * vectors[-2]
        diagonal.append(np.vdot(vectors[-1], w).real)
        w -= diagonal[-1] * vectors[-1]
        beside.append(energy(w) ** 0.5)
        steps, rounding = len(diagonal), 1e-15 * (abs(diagonal[0]) + beside[1])
        if steps == next_check or beside[-1] <= 100 * rounding:
            values, ritz = scipy.linalg.eigh_tridiagonal(
                diagonal, beside[1:-1], select="i", select_range=(0, min(steps, 2) - 1)
            )
            residual = beside[-1] * abs(ritz[-1, 0])
            converged = residual <= max(tolerance * (values[-1] - values[0]), rounding)
            if converged or steps == limit:
                vector = np.asarray(sum(c * v for c, v in zip(ritz[:, 0], vectors, strict=True)))
                return Bottom(unit(vector), values[[0, -1]], bool(converged))
            next_check = min(steps + 6 + steps // 12, limit)
        vectors.append(w * (1 / beside[-1]))
