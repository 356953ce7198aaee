"""Cross-convolution (Xu, Liu, Tong and Kailath, 1995): the lowest eigenvector of Y*Y."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from bmcbd._linalg import lowest_eigenvector
from bmcbd._relation import CrossRelation


def cross_convolution(relation: CrossRelation) -> np.ndarray:
    M, K = relation.shape
    dtype = float if relation.grid.real else complex
    if M * K <= 256:
        identity = np.broadcast_to(np.eye(K, dtype=dtype), (M, K, K))
        return lowest_eigenvector(relation.project(identity).relation).reshape(M, K)
    operator = LinearOperator(
        (M * K, M * K), lambda h: relation.apply(h.reshape(M, K)).ravel(), dtype=dtype
    )
    return eigsh(operator, k=1, which="SA", v0=np.ones(M * K), tol=1e-8)[1].reshape(M, K)
