"""Scenarios for the angles in the proof of Proposition V.4."""

import numpy as np

from verification.harness import Draw
from verification.harness._claims.trials import Row
from verification.harness.algebra import Array, kron, sin_angle, singular_values
from verification.theory.literal import block_diagonal
from verification.theory.model import white
from verification.theory.variants import turned

SMALL_FACTOR = 60  # each update must contract by one over this


class Factors:
    """M and D from 2 to 4; any positive gains a, and any b, a_t and b_t, real or complex."""

    def __init__(self, draw: Draw) -> None:
        self.M, self.D = draw.size("M", 2, 4), draw.size("D", 2, 4)
        a, b = draw.positive("a", self.M), draw.array("b", self.D)
        a_t, b_t = draw.array("a_t", self.M), draw.array("b_t", self.D)
        self._u, self._u_t = kron(a, b), kron(a_t, b_t)
        self.sin_factors = max(sin_angle(a_t, a), sin_angle(b_t, b))
        self.sin_u = sin_angle(self._u_t, self._u)


class Channels(Factors):
    """M and D from 2 to 4; any bases with K from D to D + 2 and of full rank; any positive gains
    a, and any b, a_t and b_t, real or complex."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        Phi = block_diagonal(draw.array("Phi", self.M, self.D + draw.size("K − D", 0, 2), self.D))
        values = singular_values(Phi)
        self.condition = values[0] / values[-1]
        self.sin_h = sin_angle(Phi @ self._u_t, Phi @ self._u)


def conditioning(rng: np.random.Generator, M: int, K: int, D: int) -> Row:
    """Gaussian bases with K near 2 D log(3MK²), which is the condition on K for C₁ = 2, α = 1."""
    values = np.linalg.svd(white(rng, M, K, D), compute_uv=False)
    return {"condition": values.max() / values.min()}


class FirstIteration:
    """One round of alternation without noise, so that κ = 0. M is 2 or 3 and D is 2; each Φ_m is
    diagonal with entries from 1 to 3; the gains are equal, as in h₀. The start is within π/4, and
    each update leaves any error that its contraction factor permits."""

    factor = 0.5

    def __init__(self, draw: Draw) -> None:
        M = draw.size("M", 2, 3)
        self.Phi_diagonal = np.array([draw.uniform(f"Φ entry {k + 1}", 1, 3) for k in range(2 * M)])
        a, b = np.ones(M), draw.unit("b", 2)
        self.sin_b0 = draw.uniform("sin∠(b₀, b)", 0.01, 0.7)
        self.sin_a1 = self.sin_b0 * self.factor * draw.uniform("share of the bound on a₁", 0, 1)
        self.sin_b1 = self.sin_a1 * self.factor * draw.uniform("share of the bound on b₁", 0, 1)
        across = np.array([-b[1], b[0]]).conj()
        a1 = turned(a, np.eye(M)[0] - np.eye(M)[1], self.sin_a1)
        starts = kron(a, turned(b, across, self.sin_b0)), kron(a1, turned(b, across, self.sin_b1))
        h = self.Phi_diagonal * kron(a, b)
        self.sin_h0, self.sin_h1 = (sin_angle(self.Phi_diagonal * u, h) for u in starts)


class FasterIteration(FirstIteration):
    """One round of alternation without noise, in which each update contracts by 1/60. M is 2 or 3
    and D is 2; each Φ_m is diagonal with entries from 1 to 3; the start is within π/4."""

    factor = 1 / SMALL_FACTOR


class Constants:
    """A condition number of Φ from 1 to 4, and a contraction factor from 1/1000 to 1/20."""

    def __init__(self, draw: Draw) -> None:
        self.condition = draw.uniform("condition number", 1, 4)
        self.factor = 1 / draw.scale("1 / factor", 20, 1000)


class Start:
    """M from 2 to 6, gains from 1 to 3, so that μ ≤ 3 and ν ≥ 1/3, and b₀ within a sine of 0.2
    of b. The gains of the start are equal."""

    def __init__(self, draw: Draw) -> None:
        M, (b, across) = draw.size("M", 2, 6), np.eye(2)
        self.a = np.array([draw.uniform(f"gain {m + 1}", 1, 3) for m in range(M)])
        self.sin_b, a0 = draw.uniform("sin∠(b₀, b)", 0, 0.2), self._gains(draw)
        self.sin_a = sin_angle(a0, self.a)
        self.sin_u = sin_angle(kron(a0, turned(b, across, self.sin_b)), kron(self.a, b))

    def _gains(self, draw: Draw) -> Array:
        return np.ones(len(self.a))


class UpdatedStart(Start):
    """M from 2 to 6, gains from 1 to 3, b₀ within a sine of 0.2 of b, and a₀ within 1 of a."""

    def _gains(self, draw: Draw) -> Array:
        return self.a + draw.unit("direction of a₀ − a", len(self.a)) * draw.uniform("step", 0, 1)
