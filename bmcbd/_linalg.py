"""Angles, extreme eigenvectors and rank-one parts of small dense matrices."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

RANK_TOLERANCE = 1e-13  # eigenvalues of a Gram matrix below this share of the largest are rounding


def sin_angle(u: ArrayLike, v: ArrayLike) -> float:
    """Sine of the principal angle between two arrays, read as flat vectors.

    Scale and phase do not matter. The sine is the length of the part of u that v leaves
    unexplained, which stays accurate down to 1e-15, where √(1 − cos²) stops at 1e-8.

    >>> round(sin_angle([1, 0], [1j, 1j]), 6)
    0.707107
    """
    first, second = _direction(u), _direction(v)
    if first.size != second.size:
        raise ValueError(f"sin_angle needs equal sizes, got {first.size} and {second.size} entries")
    return unit_sine(first, second)


def _direction(array: ArrayLike) -> np.ndarray:
    vector = np.ravel(array).astype(complex if np.iscomplexobj(array) else float)
    peak = np.abs(vector).max(initial=0)
    if not 0 < peak < np.inf:
        raise ValueError(f"sin_angle needs finite, non-zero vectors, got one of magnitude {peak}")
    return unit(vector / peak)


def unit(array: np.ndarray) -> np.ndarray:
    return array * (1 / np.sqrt(energy(array)))


def energy(array: np.ndarray) -> float:
    return float(np.vdot(array, array).real)


def unit_sine(u: np.ndarray, v: np.ndarray) -> float:
    """`sin_angle` for arrays known to have unit norm and equal shape."""
    rest = u - np.vdot(v, u) * v
    rest -= np.vdot(v, rest) * v  # removes what rounding left along v
    return min(1.0, energy(rest) ** 0.5)


def adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(-1, -2)


def whitener(gram: np.ndarray, size: float = 0) -> np.ndarray:
    """W with W* gram W = I, whose columns span the numerical range of `gram`.

    If `gram` is a difference, `size` is that of its terms, which set its rounding error.
    """
    values, vectors = np.linalg.eigh(gram)
    kept = values > RANK_TOLERANCE * max(values[-1], size)
    return vectors[:, kept] / np.sqrt(values[kept])


def lowest_eigenvector(matrix: np.ndarray, metric: np.ndarray | None = None) -> np.ndarray:
    """Unit minimiser of v* matrix v / v* metric v. The metric may be singular."""
    if metric is not None:
        W = whitener(metric)
        return unit(W @ lowest_eigenvector(adjoint(W) @ matrix @ W))
    # Called directly, because at these sizes the checks of `eigh` cost as much as the solve.
    solve = lapack.zheevr if matrix.dtype.kind == "c" else lapack.dsyevr
    _, vectors, *_, failure = solve(matrix, range="I", il=1, iu=1)
    if failure:
        raise np.linalg.LinAlgError(f"LAPACK's eigensolver failed with code {failure}")
    return vectors[:, 0]


def rank_one_factors(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Unit a and b such that a bᵀ is a positive multiple of the best rank-one approximation."""
    if matrix.shape[0] > matrix.shape[1]:
        return rank_one_factors(matrix.T)[::-1]
    a = lowest_eigenvector(-matrix.dot(matrix.conj().T))
    return a, unit(a.conj().dot(matrix))
