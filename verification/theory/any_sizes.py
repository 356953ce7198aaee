"""Scenarios in plain numbers, for the arithmetic that joins the results of Section V."""

from verification.harness import Draw
from verification.harness.algebra import Scalar, sqrt
from verification.theory.conditions import margins, repaired_c


class AnySizes:
    """D and C₁ from 1 to 10⁴, M to 10⁶, K to 10⁸ and L to 10¹⁸; μ from 1 to 10, ν from 0.1 to 1, η
    from 10⁻³ to 10³ and ρ = ρ_{x,w} / (σ‖x‖) from 0.1 to 10⁶, all uniform in their logarithms.
    The paper's logarithms and unnamed constants are set to 1."""

    def __init__(self, draw: Draw) -> None:
        self.D, self.M = draw.scale("D", 1, 1e4), draw.scale("M", 1, 1e6)
        self.K, self.L = draw.scale("K", 1, 1e8), draw.scale("L", 1, 1e18)
        self.mu, self.nu = draw.scale("μ", 1, 10), draw.scale("ν", 0.1, 1)
        self.snr, self.rho = draw.scale("η", 1e-3, 1e3), draw.scale("ρ", 0.1, 1e6)
        self.C1 = draw.scale("C₁", 1, 1e4)


def _factor_and_radius(draw: Draw) -> tuple[Scalar, Scalar]:
    return draw.uniform("factor", 0.001, 0.999), draw.uniform("τ", 0.001, 0.2357)


class RepairedConditions(AnySizes):
    """All μ and τ that Proposition V.10 allows, with C₁ = c² and no logarithms. M/(C₁μ⁴) runs from
    1 to 10⁶, K/(C₁μ⁴) to 10⁸ and L/C₁ to 10¹⁸, for a flatness μ from 1 to 10 and D up to 10⁴."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.c = repaired_c(*_factor_and_radius(draw))
        self.C1 = self.c**2
        self.M, self.K = (size * self.C1 * self.mu**4 for size in (self.M, self.K))
        self.L = self.L * self.C1


class Sufficient:
    """All μ and τ that Proposition V.10 allows, and a relative perturbation δ up to a tenth of the
    minimum in (86)."""

    def __init__(self, draw: Draw) -> None:
        self.mu, self.tau = _factor_and_radius(draw)
        self.margin = min(margins(self.mu, self.tau))
        self.delta = self.margin * draw.uniform("δ / the minimum", 0, 0.1)

    @property
    def loads(self) -> tuple[Scalar, ...]:
        """Left over right in the three conditions of Theorem IX.1."""
        cos, delta = sqrt(1 - self.tau**2), self.delta
        first = sqrt(5) * 6 * delta / abs(cos - 6 * (cos + self.tau) * delta) / self.mu
        second = 4 * sqrt(6) * delta / min(1 / sqrt(18), margins(self.mu, self.tau)[1])
        return first, second, 6 * delta * 5


class Recursion:
    """Up to 12 steps that each use a share, from ½ to 1.2, of the bound (80), with any μ, κ and
    first error."""

    def __init__(self, draw: Draw) -> None:
        self.mu, self.first = _factor_and_radius(draw)
        self.t, self.kappa = draw.size("t", 1, 12), draw.scale("κ", 1e-4, 0.1)
        self.last, self.share = self.first, draw.uniform("share of each bound", 0.5, 1.2)
        for _ in range(self.t):
            self.last = self.share * (self.mu * self.last + (1 + self.mu) * self.kappa)
