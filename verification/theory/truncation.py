"""A vector, a product, and the truncation of the vector to rank one: Lemma IX.5."""

from functools import cached_property
from typing import Any

import numpy as np

from verification.harness import Draw, Promise, equal
from verification.harness.algebra import (
    Array,
    Scalar,
    inner,
    kron,
    sin_angle,
    unit,
)
from verification.theory.norms import best_rank_one, s_inf
from verification.theory.tangents import of_norm_one, unit_product


class Truncation:
    """M and D from 2 to 4; v̆ = e₁ ⊗ e₁, to which unitary changes of basis reduce any unit
    product; and mat(v) = V ∝ t e₁e₁ᵀ + W, real or complex, from very near v̆ to orthogonal."""

    nearest = 1e-3

    def __init__(self, draw: Draw) -> None:
        self.shape = M, D = draw.size("M", 2, 4), draw.size("D", 2, 4)
        self.breve, pull = np.eye(M * D)[0], draw.scale("t", 1e-3, 1 / self.nearest)
        self.v = unit(self.breve * pull + draw.array("W", M, D).ravel())
        _, a, b = best_rank_one(self.v, self.shape)
        self.pairs, self.top = ((np.eye(M)[0], np.eye(D)[0]), (a, b)), kron(a, b)

    def promises(self, promise: Promise) -> None:
        self.top = promise.unit("w", self._declare_vectors(promise))

    def _declare_vectors(self, promise: Promise) -> Any:
        self.shape = M, D = promise.size("M"), promise.size("D")
        self.v, self.breve = promise.unit("v", M * D), promise.unit("v̆", M * D)
        return M * D

    @cached_property
    def hat(self) -> Array:
        """v̂ is the part of v along w."""
        return self.top * inner(self.top, self.v)

    @cached_property
    def cos(self) -> Scalar:
        return abs(inner(self.v, self.breve))

    @cached_property
    def sin(self) -> Scalar:
        return sin_angle(self.v, self.breve)

    @property
    def loss(self) -> Scalar:
        return self.cos - abs(inner(self.hat, self.breve))

    def shown(self) -> dict[str, Array]:
        return {"mat(v)": self.v.reshape(self.shape), "v̆": self.breve, "v̂": self.hat}


TRUNCATED = {
    "v is a unit vector, and v̆ one of rank one": lambda s: [
        of_norm_one(s.v),
        *unit_product(s.breve, s.shape),
    ],
    "w is the unit vector of rank one that is most correlated with v": lambda s: [
        *unit_product(s.top, s.shape),
        equal(abs(inner(s.top, s.v)), s_inf(s.v, s.shape)),
    ],
}
