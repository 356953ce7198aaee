"""Scenarios in plain numbers, for the arithmetic that joins the results of Section V."""

import numpy as np

from verification.harness import Draw
from verification.harness.algebra import Scalar, sqrt
from verification.theory.conditions import margins, repaired_c
from verification.theory.spaces import NAMES

_RANGES: dict[str, tuple[float, float]] = {
    **{"D": (1, 1e4), "M": (1, 1e6), "K": (1, 1e8), "L": (1, 1e18), "C1": (1, 1e4)},
    **{"mu": (1, 10), "nu": (0.1, 1), "snr": (1e-3, 1e3), "rho": (0.1, 1e6)},
}


class AnySizes:
    """D and C₁ from 1 to 10⁴, M to 10⁶, K to 10⁸ and L to 10¹⁸; μ from 1 to 10, ν from 0.1 to 1, η
    from 10⁻³ to 10³ and ρ = ρ_{x,w} / (σ‖x‖) from 0.1 to 10⁶, all uniform in their logarithms.
    The paper's logarithms and unnamed constants are set to 1."""

    def __init__(self, draw: Draw) -> None:
        self._draw = draw

    def __getattr__(self, name: str) -> Scalar:
        """A number is drawn when first used, so a counterexample names only those that matter."""
        if name not in _RANGES:
            raise AttributeError(name)
        return vars(self).setdefault(name, self._draw.scale(NAMES.get(name, name), *_RANGES[name]))


def _factor_and_radius(draw: Draw) -> tuple[Scalar, Scalar]:
    return draw.uniform("factor", 0.001, 0.999), draw.uniform("τ", 0.001, 0.2357)


class RepairedConditions(AnySizes):
    """All μ and τ that Proposition V.10 allows, with C₁ = c² and no logarithms. M/(C₁μ⁴) runs from
    1 to 10⁶, K/(C₁μ⁴) to 10⁸ and L/C₁ to 10¹⁸, for a flatness μ from 1 to 10 and D up to 10⁴."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.c = repaired_c(*_factor_and_radius(draw))
        self.C1 = self.c**2
        self.M: Scalar = self.M * self.C1 * self.mu**4
        self.K: Scalar = self.K * self.C1 * self.mu**4
        self.L: Scalar = self.L * self.C1


class Sufficient:
    """All μ and τ that Proposition V.10 allows, and a relative perturbation δ up to a tenth of the
    minimum in (86)."""

    def __init__(self, draw: Draw) -> None:
        self.mu, self.tau = _factor_and_radius(draw)
        self.margin = np.minimum(*margins(self.mu, self.tau))
        self.delta = self.margin * draw.uniform("δ / the minimum", 0, 0.1)

    @property
    def loads(self) -> tuple[Scalar, ...]:
        """Left over right in the three conditions of Theorem IX.1."""
        cos, delta = sqrt(1 - self.tau**2), self.delta
        first = sqrt(5) * 6 * delta / abs(cos - 6 * (cos + self.tau) * delta) / self.mu
        second = 4 * sqrt(6) * delta / np.minimum(1 / sqrt(18), margins(self.mu, self.tau)[1])
        return first, second, 6 * delta * 5


class Recursion:
    """One step of the induction on t: any μ, κ and s₀, any value of μ^(t−1), and any two errors."""

    def __init__(self, draw: Draw) -> None:
        self.mu, first = _factor_and_radius(draw)
        self.added = (1 + self.mu) * draw.scale("κ", 1e-4, 0.1)
        self.decayed = first * draw.uniform("μ^(t−1)", 0, 1)
        self.before, self.after = draw.scale("s_(t−1)", 1e-5, 1), draw.scale("s_t", 1e-5, 1)
