"""Alternating eigenvectors (the paper's Algorithm 1).

With b fixed, (a ⊗ b)* A (a ⊗ b) is a quadratic form in a, and the other way round. If the noise
variance is unknown, each half step minimises ‖YΦ(a ⊗ b)‖² / ‖Φ(a ⊗ b)‖² instead, a ratio to which
white noise adds a constant.
"""

from collections.abc import Iterator

import numpy as np

from bmcbd._linalg import lowest_eigenvector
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
