"""A vector, a product, and the truncation of the vector to rank one: Lemma IX.5."""

from functools import cached_property

import numpy as np

from verification.harness import Draw
from verification.harness.algebra import Array, complement, inner, kron, projector, sin_angle, unit
from verification.theory.norms import best_rank_one, tangent_span


class Truncation:
    """M and D from 2 to 4; v̆ = e₁ ⊗ e₁, to which unitary changes of basis reduce any unit
    product; and mat(v) = V ∝ t e₁e₁ᵀ + W, real or complex, from very near v̆ to orthogonal."""

    nearest = 1e-3

    def __init__(self, draw: Draw) -> None:
        self.shape = M, D = draw.size("M", 2, 4), draw.size("D", 2, 4)
        self.breve, pull = np.eye(M * D)[0], draw.scale("t", 1e-3, 1 / self.nearest)
        self.v = unit(self.breve * pull + draw.array("W", M, D).ravel())
        sigma, a, b = best_rank_one(self.v, self.shape)
        self.pairs, self.hat = ((np.eye(M)[0], np.eye(D)[0]), (a, b)), kron(a, b) * sigma
        self.cos, self.sin = abs(inner(self.v, self.breve)), sin_angle(self.v, self.breve)
        self.loss = self.cos - abs(inner(self.hat, self.breve))

    def shown(self) -> dict[str, Array]:
        return {"mat(v)": self.v.reshape(self.shape), "v̆": self.breve, "v̂": self.hat}


class Tangents(Truncation):
    """M and D from 2 to 4, v̆ = e₁ ⊗ e₁ and mat(v) = V ∝ t e₁e₁ᵀ + W, real or complex. T₁ and T₂
    are the tangent spaces at v̆ and v̂, and T₃ is their intersection."""

    nearest = 0.03  # nearer still, double precision cannot tell T₁ from T₂

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.spans = [tangent_span(pair) for pair in self.pairs]
        self._projectors = [projector(span) for span in self.spans]
        Q = self.beyond(1, 2)
        self.Qv, self.Qbreve = Q @ self.v, Q @ self.breve

    def P(self, index: int) -> Array:
        return self._P3 if index == 3 else self._projectors[index - 1]

    @cached_property
    def _P3(self) -> Array:
        return complement(np.hstack([np.eye(len(P)) - P for P in self._projectors]))

    @property
    def P_sum(self) -> Array:
        return projector(np.hstack(self.spans))

    def beyond(self, index: int, other: int) -> Array:
        """The projector on P_{T_other^⊥} T_index."""
        span = self.spans[index - 1]
        return projector(span - self.P(other) @ span)
