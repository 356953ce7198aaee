"""What the public functions of `bmcbd` are defined to return, by slow and dense linear algebra.

Nothing here calls `bmcbd`, so a fault there cannot cancel out.
"""

from dataclasses import replace

import numpy as np
import scipy.linalg
import scipy.optimize
from numpy.typing import ArrayLike, NDArray

from verification.theory import literal
from verification.theory.model import Problem, convolve


def sine(u: ArrayLike, v: ArrayLike) -> float:
    first, second = (np.ravel(each) / np.abs(each).max().astype(float) for each in (u, v))
    along = second * np.vdot(second, first) / np.vdot(second, second)
    return float(np.linalg.norm(first - along) / np.linalg.norm(first))


def lowest(matrix: NDArray) -> NDArray:
    return np.linalg.eigh(matrix)[1][:, 0]


def cross_relation_matrix(p: Problem, *, linear: bool = False) -> NDArray:
    (M, L), K = p.y.shape, p.h.shape[1]
    Y, Phi = literal.cross_relation(p.y, K, linear=linear), literal.block_diagonal(p.Phi)
    noise = p.noise_variance * (M - 1) * (L - (K - 1) * linear)
    return Phi.conj().T @ (Y.conj().T @ Y - noise * np.eye(M * K)) @ Phi


def grams(p: Problem) -> tuple[NDArray, NDArray]:
    """ΓΓ* and Σ_m Φ_m*Φ_m."""
    Gamma, stacked = literal.gamma(p.y, p.Phi), np.vstack(list(p.Phi))
    return Gamma @ Gamma.conj().T, stacked.conj().T @ stacked


def convex_noise_variance(p: Problem, penalty: float) -> float:
    gamma_gram, gram = grams(p)

    def objective(variance: float) -> float:
        singular = scipy.linalg.svdvals(gamma_gram - variance * p.y.shape[1] * gram)
        kept = np.maximum(singular - penalty / 2, 0)  # the singular values of the best X
        return float(np.sum((singular - kept) ** 2) + penalty * kept.sum())

    return float(scipy.optimize.minimize_scalar(objective, tol=1e-12).x)


def source_matrix(p: Problem) -> NDArray:
    """The map from the source to all samples of the recording."""
    L = p.y.shape[1]
    return np.column_stack([convolve(p.h, pulse)[:, -L:].ravel() for pulse in np.eye(p.x.size)])


def wiener_source(p: Problem) -> NDArray:
    """The best linear estimate, given σ² and that the source is white and of power 1."""
    H = source_matrix(p)
    normal = H.conj().T @ H + p.noise_variance * np.eye(p.x.size)
    return np.linalg.solve(normal, H.conj().T @ p.y.ravel())[-p.y.shape[1] :]


def cramer_rao_bound(p: Problem) -> float:
    """From the Jacobian in gains, coefficients and source together."""
    moves = [replace(p, a=step) for step in np.eye(p.a.size)]
    moves += [replace(p, b=step) for step in np.eye(p.b.size)]
    jacobian = np.column_stack([*(move.signal.ravel() for move in moves), source_matrix(p)])
    across = scipy.linalg.null_space(p.h.conj().reshape(1, -1)).conj().T
    turn = across @ np.column_stack([move.h.ravel() for move in moves]) / np.linalg.norm(p.h)
    sensitivity = turn @ np.linalg.pinv(jacobian, rtol=1e-12)[: len(moves)]
    return float(np.sqrt(p.noise_variance) * np.linalg.norm(sensitivity))
