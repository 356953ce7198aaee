"""Sums of tangent spaces, and matrices restricted to them: Lemmas IX.2 and IX.3."""

from functools import cached_property

import numpy as np

from verification.harness import Draw, algebra
from verification.harness.algebra import Array, Scalar, adjoint, kron, outer, svd, unit
from verification.theory.norms import rough_s1_to_sinf
from verification.theory.spectra import lower_spectrum


def tangent_basis(*pairs: tuple[Array, Array]) -> Array:
    """An orthonormal basis of Σ T(a_k, b_k) = span(a_k) ⊗ ℂ^D + ℂ^M ⊗ span(b_k)."""
    frames, outside = [], []
    for factors in zip(*pairs, strict=True):
        frame, values, _ = np.linalg.svd(algebra.number(np.column_stack(factors)))
        frames.append(frame)
        outside.append(np.arange(len(frame)) >= sum(v > algebra.negligible() for v in values))
    return kron(*frames)[:, ~np.outer(*outside).ravel()]


class TangentSum:
    """M and D from 2 to 6 and r from 1 to 3; any pairs (a_k, b_k), the first turned to (e₁, e₁);
    matrices of full rank or of rank one, real or complex, not Hermitian."""

    def __init__(self, draw: Draw) -> None:
        self._draw = draw
        self.shape = M, D = draw.size("M", 2, 6), draw.size("D", 2, 6)
        self.r, self.n = draw.size("r", 1, 3), M * D
        others = [(draw.unit(f"a{k}", M), draw.unit(f"b{k}", D)) for k in range(2, self.r + 1)]
        self.basis = tangent_basis((np.eye(M)[0], np.eye(D)[0]), *others)
        self.P = self.basis @ adjoint(self.basis)

    @cached_property
    def matrix(self) -> Array:
        if self._draw.choice("rank of the matrix", ("one", "full")) == "one":
            return outer(*self._draw.array("its two factors", 2, self.n))
        return self._draw.array("matrix", self.n, self.n)

    @cached_property
    def image(self) -> Array:
        return self._draw.array("Mu", self.n)  # which is any vector

    @cached_property
    def v(self) -> Array:
        return self.P @ self._draw.array("v before projection", self.n)

    @cached_property
    def other(self) -> Array:
        return self.P @ self._draw.array("v′ before projection", self.n)

    def atoms(self, vector: Array) -> list[tuple[Scalar, Array]]:
        """The first 2r terms σ_l, q_l ⊗ ξ_l of the singular value decomposition."""
        left, values, right = svd(vector.reshape(self.shape))
        terms = zip(values[: 2 * self.r], left.T, right, strict=False)
        return [(sigma, kron(q, xi)) for sigma, q, xi in terms]


# Two tangent spaces hold a unitary matrix of order 4, which attains both bounds of Lemma IX.2.
UNITARY = np.roll(np.eye(4), 2, 0).ravel()
TWO_SPACES = {"M": 4, "D": 4, "r": 2, "a2": np.eye(4)[1], "b2": np.eye(4)[1]}


class RestrictedPerturbation(TangentSum):
    """M and D from 2 to 6 and r from 1 to 3. On T̆, M₂ is Hermitian with the dominant eigenvalue 1
    at any unit u, and other eigenvalues of either sign and any size; M₁ − M₂ is Hermitian, of
    size 10⁻⁴ to 2."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.u = unit(self.P @ draw.array("u before projection", self.n))
        rest, self.lam2, self.magnitude = lower_spectrum(draw, self.n, self.P - outer(self.u))
        self.M2 = outer(self.u) + rest
        self.E = unit(draw.hermitian("E₀", self.n)) * draw.scale("‖M₁ − M₂‖_F", 1e-4, 2)
        self.e = rough_s1_to_sinf(self.E, self.shape)
        values, vectors = algebra.dominant_eig(self.P @ (self.M2 + self.E) @ self.P)
        self.dominant, self.gap = vectors[:, 0], abs(values[0]) - abs(values[1])

    def shown(self) -> dict[str, Array]:
        return {"P": self.P, "M₂": self.M2, "M₁ − M₂": self.E, "u": self.u, "v": self.dominant}
