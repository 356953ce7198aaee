"""Subspace-constrained cross-convolution: the lowest eigenvector of A, with no rank-one prior.

The work is done in coordinates that make each Φ_m orthonormal. There noise adds a multiple of the
identity, so the lowest eigenvector needs no σ², and vectors that Φ_m sends to zero are gone.
"""

from dataclasses import replace

import numpy as np

from bmcbd._lanczos import Bottom, matrix_bottom
from bmcbd._linalg import RANK_TOLERANCE, adjoint
from bmcbd._relation import Projection


def subspace_cross_convolution(
    projection: Projection, noise_variance: float | None, tolerance: float, *, repeats: bool = True
) -> Bottom:
    """The (M, D) coefficients, with the two lowest eigenvalues of Y*Y on the subspace."""
    M, D, _ = projection.grams.shape
    strengths, axes = np.linalg.eigh(projection.grams)
    kept = strengths > RANK_TOLERANCE * strengths.max()
    lengths = np.sqrt(np.where(kept, strengths, 1))
    W = axes / lengths[:, None]
    half = (adjoint(W) @ projection.relation.reshape(M, D, -1))[kept]
    relation = (adjoint(W) @ adjoint(half).reshape(M, D, -1))[kept]
    found = matrix_bottom(relation, tolerance, repeats=repeats)
    if noise_variance is not None:  # the paper's A weighs by ‖v‖, not by ‖Φv‖
        relation -= noise_variance * projection.noise_gain * np.eye(len(relation))
        A = relation * np.outer(lengths[kept], lengths[kept])
        printed = matrix_bottom(A, tolerance, repeats=False)
        found = replace(found, vector=printed.vector * lengths[kept], converged=printed.converged)
    coordinates = np.zeros((M, D), relation.dtype)
    coordinates[kept] = found.vector
    return replace(found, vector=np.matmul(W, coordinates[..., None])[..., 0])
