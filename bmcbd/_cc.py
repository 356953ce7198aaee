"""Cross-convolution (Xu, Liu, Tong and Kailath, 1995): the lowest eigenvector of Y*Y, or of A."""

import numpy as np

from bmcbd._basis import Subspace
from bmcbd._lanczos import Bottom, bottom, matrix_bottom
from bmcbd._linalg import RANK_TOLERANCE, adjoint
from bmcbd._projection import Projection
from bmcbd._relation import CrossRelation
from bmcbd._result import Options


def cross_convolution(relation: CrossRelation, options: Options) -> Bottom:
    M, K = relation.shape

    def apply(h: np.ndarray) -> np.ndarray:
        return relation.apply(h.reshape(M, K)).ravel()

    def dense() -> np.ndarray:
        identity = np.broadcast_to(np.eye(K), (M, K, K))
        return Projection(relation, Subspace.of(identity, relation.grid.real)).matrix

    costly = relation.seam is not None
    return bottom(apply, dense, M * K, options.tolerance, options.diagnose, costly)


def subspace_cross_convolution(projection: Projection, options: Options) -> Bottom:
    """The (M, D) coefficients and, to `diagnose`, the lowest eigenvalues of Y*Y on the subspace.

    In coordinates that make each Φ_m orthonormal, noise adds a multiple of the identity, so σ² is
    not needed. Vectors that Φ_m sends to zero are left out.
    """
    (M, D, _), (strengths, axes) = projection.grams.shape, np.linalg.eigh(projection.grams)
    kept = strengths > RANK_TOLERANCE * strengths.max()
    whitened = axes / np.sqrt(np.where(kept, strengths, 1))[:, None]

    def lowest(A: np.ndarray, W: np.ndarray | None, repeats: bool) -> Bottom:
        if W is not None:
            half = (adjoint(W) @ A.reshape(M, D, -1))[kept]
            A = (adjoint(W) @ adjoint(half).reshape(M, D, -1))[kept]
        found, u = matrix_bottom(A, options.tolerance, repeats=repeats), np.zeros((M, D), A.dtype)
        u[kept] = found.vector
        return found._replace(vector=u if W is None else np.matmul(W, u[..., None])[..., 0])

    if options.variance is None:
        return lowest(projection.matrix, whitened, options.diagnose)
    found = lowest(projection.debiased(options.variance), None if kept.all() else axes, False)
    values = lowest(projection.matrix, whitened, True).values if options.diagnose else found.values
    return found._replace(values=values)
