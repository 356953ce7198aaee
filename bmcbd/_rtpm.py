"""The rank-1 truncated power method (the paper's Algorithm 2).

The power method on B = γI − A, with each iterate cut back to rank one. The paper's γ = E‖A‖ is
not known to a user. The largest eigenvalue of A is, and it makes B positive semidefinite.
"""

from collections.abc import Iterator

import numpy as np

from bmcbd._lanczos import matrix_bottom
from bmcbd._linalg import rank_one_factors
from bmcbd._result import Factors


def truncated_product(B: np.ndarray, V: np.ndarray) -> Factors:
    return rank_one_factors(B.dot(V.ravel()).reshape(V.shape))


def power_iterates(A: np.ndarray, start: Factors) -> Iterator[Factors]:
    B = -A
    B[np.diag_indices_from(B)] -= matrix_bottom(B, 1e-6, repeats=False).values[0]  # to 1e-12
    factors = start
    while True:
        factors = truncated_product(B, factors[0][:, None] * factors[1])
        yield factors
