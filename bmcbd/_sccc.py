"""Subspace-constrained cross-convolution: the lowest eigenvector of A, with no rank-one prior.

The work is done in coordinates that make each Φ_m orthonormal. There noise adds a multiple of the
identity, so the lowest eigenvector needs no σ², and vectors that Φ_m sends to zero are gone.
"""

from dataclasses import replace

import numpy as np

from bmcbd._lanczos import Bottom, matrix_bottom
from bmcbd._linalg import RANK_TOLERANCE, adjoint
from bmcbd._projection import Projection


def subspace_cross_convolution(
    projection: Projection, noise_variance: float | None, tolerance: float, *, repeats: bool = True
) -> Bottom:
    """The (M, D) coefficients, with the lowest eigenvalues of Y*Y on the subspace.

    Without `repeats` only the coefficients can be relied on.
    """
    M, D, _ = projection.grams.shape
    strengths, axes = np.linalg.eigh(projection.grams)
    kept = strengths > RANK_TOLERANCE * strengths.max()
    if noise_variance is not None and kept.all() and not repeats:
        found = matrix_bottom(projection.debiased(noise_variance), tolerance, repeats=False)
        return replace(found, vector=found.vector.reshape(M, D))
    lengths = np.sqrt(np.where(kept, strengths, 1))
    W = axes / lengths[:, None]
    half = (adjoint(W) @ projection.matrix.reshape(M, D, -1))[kept]
    relation = (adjoint(W) @ adjoint(half).reshape(M, D, -1))[kept]
    if noise_variance is None:
        found = matrix_bottom(relation, tolerance, repeats=repeats)
    else:  # the paper's A weighs by ‖v‖, not by ‖Φv‖
        A = relation - noise_variance * projection.relation.noise_gain * np.eye(len(relation))
        found = matrix_bottom(A * np.outer(lengths[kept], lengths[kept]), tolerance, repeats=False)
        values = matrix_bottom(relation, tolerance).values if repeats else found.values
        found = Bottom(found.vector * lengths[kept], values, found.converged)
    coordinates = np.zeros((M, D), relation.dtype)
    coordinates[kept] = found.vector
    return replace(found, vector=np.matmul(W, coordinates[..., None])[..., 0])
