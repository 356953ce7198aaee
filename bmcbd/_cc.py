"""Cross-convolution (Xu, Liu, Tong and Kailath, 1995): the lowest eigenvector of Y*Y."""

import numpy as np

from bmcbd._basis import Subspace
from bmcbd._lanczos import Bottom, bottom
from bmcbd._projection import Projection
from bmcbd._relation import CrossRelation


def cross_convolution(relation: CrossRelation, tolerance: float) -> Bottom:
    M, K = relation.shape

    def apply(h: np.ndarray) -> np.ndarray:
        return relation.apply(h.reshape(M, K)).ravel()

    def dense() -> np.ndarray:
        identity = np.broadcast_to(np.eye(K), (M, K, K))
        return Projection(relation, Subspace.of(identity, relation.grid.real)).matrix

    return bottom(apply, dense, M * K, tolerance, costly=relation.seam is not None)
