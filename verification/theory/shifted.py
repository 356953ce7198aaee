"""B = ‖E[A]‖I − A and its rank-one model, for the proof of Proposition V.10."""

from functools import cached_property

import numpy as np

from verification.harness import Draw
from verification.harness.algebra import Array, complement, kron, norm, outer, spectral_norm, unit
from verification.theory.literal import expected_cross_relation_matrix


class Shifted:
    """M and D from 2 to 3, any positive a and any b, K from 1 to 4, ‖x‖² from 0.1 to 10, and
    A = E[A] + E with any Hermitian E of relative size 10⁻³ to 10."""

    def __init__(self, draw: Draw) -> None:
        self._draw = draw
        self.shape = M, D = draw.size("M", 2, 3), draw.size("D", 2, 3)
        self.a, self.b = draw.positive("a", M), draw.array("b", D)
        K, energy = draw.size("K", 1, 4), draw.scale("‖x‖²", 0.1, 10)
        self.scale, self.u = K**2 * energy, kron(self.a, self.b)
        self.gap = self.scale * norm(self.u) ** 2
        self.peak = self.scale * (norm(self.b) * max(self.a)) ** 2
        self.mean = expected_cross_relation_matrix(self.a, self.b, K, energy)
        self.Upsilon = kron(np.diag(self.a**2), complement(self.b)) * norm(self.b) ** 2
        self.truth, self.identity = outer(self.u) * self.scale, np.eye(M * D)

    @cached_property
    def E(self) -> Array:
        direction = unit(self._draw.hermitian("E₀", len(self.u)))
        return direction * self.gap * self._draw.scale("relative size of E", 1e-3, 10)

    @property
    def B(self) -> Array:
        return self.identity * spectral_norm(self.mean) - (self.mean + self.E)
