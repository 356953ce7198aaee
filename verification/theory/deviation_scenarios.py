"""The small cases on which the exact steps of Section VIII-A and Appendix G are checked."""

from functools import cached_property, partial

import numpy as np

from verification.harness import Draw, Inequality
from verification.harness.algebra import Array, Scalar, adjoint, kron, norm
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
    """Any real or complex MD × MD matrix, for M and D from 1 to 3, and vectors of any rank."""

    def __init__(self, draw: Draw) -> None:
        M, D = self.shape = draw.size("M", 1, 3), draw.size("D", 1, 3)
        self.matrix = draw.array("matrix", M * D, M * D)
        self.diagonal = self.matrix * kron(np.eye(M, dtype=int), np.ones((D, D), int))
        self.v, self.v_prime = (draw.array(name, M * D) for name in ("Υ", "Υ′"))

    def stretch(self, matrix: Array) -> Scalar:
        """What the definition of its S1→S∞ norm maximises over Υ."""
        return s_inf(matrix @ self.v, self.shape) / s_one(self.v, self.shape)


class DeviationProcess(Instance):
    """Any small bases, source and noise, real or complex, with M from 2 to 4, K from 1 to 4, D from
    1 to 3 and L from 3K to 3K + 3, and any z, ξ and q in their unit balls."""

    @cached_property
    def pieces(self) -> LiteralPieces:
        return LiteralPieces(self)

    @cached_property
    def filters(self) -> Array:
        """S̆ C_{w_m}* C_x S*, for each m."""
        pieces = self.pieces
        return pieces.S_breve @ literal.adjoints(pieces.correlations) @ pieces.S.T

    @property
    def phi(self) -> Array:
        """The columns of Φ_1, ..., Φ_M, stacked."""
        return self.Phi.transpose(0, 2, 1).ravel()

    @property
    def zero_lag(self) -> Array:
        """The rows w_m* C_x S* Φ_m."""
        shifts = literal.circulant(self.x)[:, : self.K]
        return ((self.w.conj() @ shifts)[:, None] @ self.Phi)[:, 0]

    @cached_property
    def v(self) -> Array:
        return self._draw.array("v", self.M * self.D)

    @cached_property
    def index(self) -> list[Array]:
        """z, ξ and q."""
        return self._index("")

    @cached_property
    def other_index(self) -> list[Array]:
        return self._index("′")

    def _index(self, mark: str) -> list[Array]:
        sizes = {"z": 2 * self.K - 1, "ξ": self.D, "q": self.M}
        return [self.in_ball(name + mark, size) for name, size in sizes.items()]

    def f(self, z: Array, xi: Array, q: Array) -> Array:
        """The vectors q̄_m ξ̄ ⊗ S C_x* C_{w_m} S̆* z, stacked."""
        images = literal.adjoints(self.filters) @ z
        return (q.conj()[:, None] * kron(xi.conj()[None], images)).ravel()
