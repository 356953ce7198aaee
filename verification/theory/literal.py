"""The paper's definitions, written out with dense matrices.

These are slow on purpose. They are the twins that tests hold the fast routines to, and the side
on which identities are checked. All of them also run at 50 digits.
Shapes: signals `y`, `w` are (M, L); the bases `Phi` are (M, K, D); `mat(a ⊗ b) = a bᵀ` is (M, D).
"""

from itertools import combinations

import numpy as np

from verification.harness.algebra import Array, Scalar, adjoint, complement, kron, norm, outer


def circulant(x: Array) -> Array:
    """C_x, the circular convolution with x."""
    index = np.arange(len(x))
    return x[index[:, None] - index]


def window(K: int, L: int) -> Array:
    """S, which keeps the first K of L entries."""
    return np.eye(K, L, dtype=int)


def breve_window(K: int, L: int) -> Array:
    """S̆, which keeps the lags -(K-1) to K-1."""
    return np.eye(L, dtype=int)[np.arange(1 - K, K)]


def tilde_window(K: int, L: int) -> Array:
    """S̃, which keeps the lags -(K-1) to 2K-2."""
    return np.eye(L, dtype=int)[np.arange(1 - K, 2 * K - 1)]


def flip(L: int) -> Array:
    """J, the reversal modulo L."""
    return np.eye(L, dtype=int)[-np.arange(L)]


def padded(taps: Array, L: int) -> Array:
    """S* applied to a vector or to the columns of a matrix."""
    return np.concatenate([taps, np.zeros((L - len(taps), *taps.shape[1:]), taps.dtype)])


def block_diagonal(blocks: Array) -> Array:
    """Φ from (Φ_1, ..., Φ_M), and likewise for any blocks of one shape."""
    blocks = np.asarray(blocks)
    M, rows, columns = blocks.shape
    matrix = np.zeros((M, rows, M, columns), blocks.dtype)
    matrix[np.arange(M), :, np.arange(M)] = blocks
    return matrix.reshape(M * rows, M * columns)


def responses(Phi: Array, a: Array, b: Array) -> Array:
    """h_m = a_m Φ_m b, as (M, K)."""
    return a[:, None] * (Phi @ b)


def outputs(h: Array, x: Array) -> Array:
    """h_m ⊛ x, as (M, L)."""
    return h @ circulant(x)[:, : h.shape[1]].T


def cross_relation(y: Array, K: int, *, linear: bool = False) -> Array:
    """Y, one block row per pair of channels. `linear` keeps the rows that do not wrap around."""
    T = [circulant(y_m)[K - 1 if linear else 0 :, :K] for y_m in y]
    pairs = list(combinations(range(len(y)), 2))
    Y = np.zeros((len(pairs), len(T[0]), len(y), K), y.dtype)
    for row, (i, j) in enumerate(pairs):
        Y[row, :, i], Y[row, :, j] = T[j], -T[i]
    return Y.reshape(-1, len(y) * K)


def cross_relation_matrix(y: Array, Phi: Array, noise_variance: Scalar) -> Array:
    """A = Φ*(Y*Y - σ²(M-1)L I)Φ."""
    (M, L), K = y.shape, Phi.shape[1]
    Y, basis = cross_relation(y, K), block_diagonal(Phi)
    return adjoint(basis) @ (adjoint(Y) @ Y - np.eye(M * K) * noise_variance * (M - 1) * L) @ basis


def expected_cross_relation_matrix(a: Array, b: Array, K: int, energy: Scalar) -> Array:
    """E[A] in the closed form of Section VIII, where `energy` is ‖x‖²."""
    total = np.eye(len(a)) * norm(a) ** 2
    across = complement(b)
    blocks = kron(total - np.diag(abs(a) ** 2), across)
    blocks = blocks + kron(total - outer(a), np.eye(len(b)) - across)
    return blocks * (K**2 * energy * norm(b) ** 2)


def lifting(Phi: Array, L: int) -> Array:
    """The (ML, LDM) matrix of 𝒜, column by column from its action on e_l ⊗ e_d ⊗ e_m."""
    M, _, D = Phi.shape
    matrix = np.zeros((M, L, L, D, M), Phi.dtype)
    for m, d in np.ndindex(M, D):
        matrix[m, :, :, d, m] = circulant(padded(Phi[m, :, d], L))
    return matrix.reshape(M * L, L * D * M)


def gamma(y: Array, Phi: Array) -> Array:
    """Γ = Σ Φ_m* S C_{y_m} J, as (D, L)."""
    K, L = Phi.shape[1], y.shape[1]
    terms = (adjoint(Phi_m) @ circulant(y_m)[:K] for Phi_m, y_m in zip(Phi, y, strict=True))
    return sum(terms) @ flip(L)


def gram(matrix: Array) -> Array:
    return adjoint(matrix) @ matrix
