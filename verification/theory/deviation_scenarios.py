"""The small cases on which the exact steps of Section VIII-A and Appendix G are checked."""

from functools import cached_property, partial

import numpy as np

from verification.harness import Draw, Inequality
from verification.harness.algebra import Array, Scalar, adjoint, kron, norm, spectral_norm
from verification.theory import literal
from verification.theory.cross_term import LiteralPieces
from verification.theory.instance import Instance
from verification.theory.norms import s_inf, s_one

# The search budget of an inequality whose sides each take several decompositions.
MatrixInequality = partial(Inequality, effort=0.3, steps=(60, 400))


def on_basis(y: Array, Phi: Array) -> Array:
    """Y Φ, for the Y of these signals."""
    return literal.cross_relation(y, Phi.shape[1]) @ literal.block_diagonal(Phi)


def mean_matrix(s: Instance) -> Array:
    return literal.expected_cross_relation_matrix(s.a, s.b, s.K, norm(s.x) ** 2)


def deviation(s: Instance) -> Array:
    return literal.cross_relation_matrix(s.y, s.Phi, s.sigma**2) - mean_matrix(s)


def cross_part(s: Instance) -> Array:
    return adjoint(on_basis(s.signal, s.Phi)) @ on_basis(s.w, s.Phi)


def noise_part(s: Instance) -> Array:
    return literal.cross_relation_matrix(s.w, s.Phi, s.sigma**2)


class Map:
    """Any real or complex MD × MD matrix, for M and D from 2 to 3, and vectors of any rank."""

    def __init__(self, draw: Draw) -> None:
        M, D = self.shape = draw.size("M", 2, 3), draw.size("D", 2, 3)
        self.matrix = draw.array("matrix", M * D, M * D)
        self.diagonal = self.matrix * kron(np.eye(M, dtype=int), np.ones((D, D), int))
        vectors = (draw.unit(name, M * D) for name in ("Υ", "Υ′"))
        self.v, self.v_prime = (vector / s_one(vector, self.shape) for vector in vectors)

    def stretch(self, vector: Array) -> Scalar:
        """What the definition of the norm maximises."""
        return s_inf(self.matrix @ vector, self.shape)


class Process(Instance):
    """Any small bases, source and noise, real or complex, with M and K from 2 to 4, D from 2 to 3
    and L from 3K to 3K + 3, and any z, ξ and q in their unit balls."""

    @cached_property
    def pieces(self) -> LiteralPieces:
        return LiteralPieces(self)

    @cached_property
    def filters(self) -> list[Array]:
        """S̆ C_{w_m}* C_x S*."""
        pieces = self.pieces
        return [pieces.S_breve @ adjoint(C) @ pieces.S.T for C in pieces.correlations]

    @cached_property
    def correlation_norms(self) -> list[Scalar]:
        """‖S̃ C_x* C_{w_m} S̃*‖."""
        S = literal.tilde_window(self.K, self.L)
        return [spectral_norm(S @ C @ S.T) for C in self.pieces.correlations]

    @property
    def phi(self) -> Array:
        """The columns of Φ_1, ..., Φ_M, stacked."""
        return self.Phi.transpose(0, 2, 1).ravel()

    @property
    def zero_lag(self) -> Array:
        """The rows w_m* C_x S* Φ_m."""
        shifts = literal.circulant(self.x)[:, : self.K]
        return np.stack([self.w[m].conj() @ shifts @ self.Phi[m] for m in range(self.M)])

    def in_ball(self, name: str, size: int) -> Array:
        return self._draw.unit(name, size) * self._draw.uniform(f"‖{name}‖", 0, 1)

    def index(self, mark: str = "") -> list[Array]:
        """z, ξ and q."""
        sizes = {"z": 2 * self.K - 1, "ξ": self.D, "q": self.M}
        return [self.in_ball(name + mark, size) for name, size in sizes.items()]

    def f(self, z: Array, xi: Array, q: Array) -> Array:
        parts = zip(q.conj(), self.filters, strict=True)
        return np.concatenate([kron(xi.conj(), adjoint(B) @ z) * weight for weight, B in parts])
