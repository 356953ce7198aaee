"""The matricised norms of Section VIII, and the tangent spaces of Section IX."""

from collections.abc import Sequence

import numpy as np

from verification.harness import Bracket, algebra
from verification.harness.algebra import Array, Scalar, inner, kron, projector, spectral_norm, unit

Shape = tuple[int, int]  # (M, D)

MOST_SWEEPS = 30


def unfoldings(matrix: Array, shape: Shape) -> list[Array]:
    """The three ways to lay out the M×D×M×D tensor with two indices on each side."""
    M, D = shape
    tensor = matrix.reshape(M, D, M, D)
    return [
        matrix,
        tensor.transpose(0, 2, 1, 3).reshape(M * M, D * D),
        tensor.transpose(0, 3, 2, 1).reshape(M * D, M * D),
    ]


def s1_to_sinf(matrix: Array, shape: Shape) -> Bracket:
    """The S1→S∞ norm, which is NP-hard in general, between two computable ends."""
    low, high = s1_to_sinf_lower(matrix, shape), s1_to_sinf_upper(matrix, shape)
    return Bracket(min(low, high), high)  # where the ends meet, rounding could swap them


def s1_to_sinf_upper(matrix: Array, shape: Shape) -> Scalar:
    """A product of four unit vectors is a unit vector on each side of every unfolding."""
    return min(spectral_norm(unfolding) for unfolding in unfoldings(matrix, shape))


def s1_to_sinf_lower(matrix: Array, shape: Shape) -> Scalar:
    """The value of the form at the best pair of rank-one matrices that alternation finds."""
    left, right = _best_pair(algebra.to_double(matrix), shape)
    left, right = (kron(*(unit(algebra.number(f)) for f in factors)) for factors in (left, right))
    return abs(inner(left, matrix @ right))


def _best_pair(matrix: Array, shape: Shape) -> tuple[Sequence[Array], Sequence[Array]]:
    """Alternating maximisation, from the leading singular vectors and the heaviest column."""

    def nearest_product(vectors: Array) -> tuple[Array, Array, Array, Array]:
        left, values, right = np.linalg.svd(vectors.reshape(-1, *shape), full_matrices=False)
        a, b = left[:, :, 0], right[:, 0]
        return a, b, (a[:, :, None] * b[:, None, :]).reshape(len(a), -1), values[:, 0]

    heaviest = np.eye(len(matrix))[[np.argmax(np.linalg.norm(matrix, axis=0))]]
    leading = np.linalg.eigh(matrix.conj().T @ matrix)[1].T[-3:]
    *_, right, _ = nearest_product(np.concatenate([leading, heaviest]))
    best = 0.0
    for _ in range(MOST_SWEEPS):
        p, q, left, _ = nearest_product(right @ matrix.T)
        a, b, right, values = nearest_product(left @ matrix.conj())
        best, previous = values.max(), best
        if best <= previous * (1 + 1e-4):
            break
    winner = np.argmax(values)
    return (p[winner], q[winner]), (a[winner], b[winner])


def s_inf(vector: Array, shape: Shape) -> Scalar:
    """The matricised S∞ norm."""
    return spectral_norm(vector.reshape(shape))


def best_rank_one(vector: Array, shape: Shape) -> tuple[Scalar, Array, Array]:
    """σ, a, b with unit a and b, such that σ a ⊗ b is nearest to the vector."""
    left, values, right = algebra.svd(vector.reshape(shape))
    return values[0], left[:, 0], right[0]


def tangent_span(*pairs: tuple[Array, Array]) -> Array:
    """Columns that span the sum of the spaces T(a, b) = {a ⊗ ξ + q ⊗ b}."""
    columns = []
    for a, b in pairs:
        columns += [kron(a[:, None], np.eye(len(b))), kron(np.eye(len(a)), b[:, None])]
    return np.hstack(columns)


def tangent_projector(*pairs: tuple[Array, Array]) -> Array:
    return projector(tangent_span(*pairs))
