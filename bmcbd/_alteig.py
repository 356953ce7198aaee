"""Alternating eigenvectors (the paper's Algorithm 1).

With b fixed, (a ⊗ b)* A (a ⊗ b) is a quadratic form in a, and the other way round. Given the Gram
matrices Φ_m*Φ_m, each half step minimises that form relative to ‖Φ(a ⊗ b)‖² in place of
‖a ⊗ b‖². White noise adds a constant to this ratio, so its variance need not be known.
"""

from collections.abc import Iterator

import numpy as np

from bmcbd._linalg import lowest_eigenvector
from bmcbd._result import Factors


def best_gains(A: np.ndarray, b: np.ndarray, grams: np.ndarray | None = None) -> np.ndarray:
    M, D = len(A) // b.size, b.size
    form = b.conj() @ (A.reshape(-1, D) @ b).reshape(M, D, M)
    return lowest_eigenvector(form, None if grams is None else np.diag((grams @ b @ b.conj()).real))


def best_coefficients(A: np.ndarray, a: np.ndarray, grams: np.ndarray | None = None) -> np.ndarray:
    M, D = a.size, len(A) // a.size
    form = a @ (a.conj() @ A.reshape(M, -1)).reshape(D, M, D)
    return lowest_eigenvector(form, None if grams is None else np.tensordot(abs(a) ** 2, grams, 1))


def alternate(A: np.ndarray, b: np.ndarray, grams: np.ndarray | None = None) -> Iterator[Factors]:
    while True:
        a = best_gains(A, b, grams)
        b = best_coefficients(A, a, grams)
        yield a, b
