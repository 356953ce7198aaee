"""Alternating eigenvectors and the rank-1 truncated power method (Algorithms 1 and 2).

With b fixed, (a ⊗ b)* A (a ⊗ b) is a quadratic form in a, and the other way round. Without σ²,
each half step minimises ‖YΦ(a ⊗ b)‖² / ‖Φ(a ⊗ b)‖² instead, to which white noise adds a constant.

The power method runs on B = γI − A, and cuts each iterate back to rank one. The paper's γ = E‖A‖ is
not known to a user. The largest eigenvalue of A is, and it makes B positive semidefinite.
"""

from collections.abc import Iterator

import numpy as np

from bmcbd._lanczos import matrix_bottom
from bmcbd._linalg import lowest_eigenvector, rank_one_factors
from bmcbd._projection import Projection, block_form
from bmcbd._result import Factors


def alternate(projection: Projection, b: np.ndarray, variance: float | None) -> Iterator[Factors]:
    def best(a: np.ndarray | None, b: np.ndarray | None) -> np.ndarray:
        form, metric = projection.form(a, b), block_form(projection.grams, a, b)
        if variance is None:
            return lowest_eigenvector(form, metric)
        return lowest_eigenvector(form - variance * projection.relation.noise_gain * metric)

    while True:
        a = best(None, b)
        b = best(a, None)
        yield a, b


def truncated_product(B: np.ndarray, V: np.ndarray) -> Factors:
    return rank_one_factors(B.dot(V.ravel()).reshape(V.shape))


def power_iterates(A: np.ndarray, start: Factors) -> Iterator[Factors]:
    B = -A
    B[np.diag_indices_from(B)] -= matrix_bottom(B, 1e-6, repeats=False).values[0]  # to 1e-12
    factors = start
    while True:
        factors = truncated_product(B, factors[0][:, None] * factors[1])
        yield factors
