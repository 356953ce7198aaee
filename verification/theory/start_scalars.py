"""The numbers with which Section VII and Appendix D calculate, drawn without any matrix."""

from verification.harness import Draw
from verification.harness.algebra import sqrt


class Substitution:
    """Sizes from 1 to 10⁶, μ up to 10³, ν down to 10⁻³, and η, ρ_{x,w} and the norms of x, a and b
    over many decades. ‖a‖₁ is at least M times the least gain, and σ follows from η by (15)."""

    def __init__(self, draw: Draw) -> None:
        self.M, self.K, self.D, self.L = (draw.scale(name, 1, 1e6) for name in "MKDL")
        self.mu, self.nu = draw.scale("μ", 1, 1e3), draw.scale("ν", 1e-3, 1)
        self.snr, self.rho = draw.scale("η", 1e-3, 1e6), draw.scale("ρ", 1e-2, 1e3)
        self.C1 = draw.scale("C₁", 1, 1e3)
        self.x, a, self.b = (draw.scale(f"‖{name}‖", 1e-2, 1e2) for name in "xab")
        self.a_max = self.mu * a / sqrt(self.M)
        self.a_sum = self.nu * a * sqrt(self.M) * draw.scale("‖a‖₁ / (M min a)", 1, 1e3)
        self.sigma = self.x * a * self.b * sqrt(self.K / (self.M * self.L * self.snr))
        self.lam = (self.K * self.x * self.a_sum * self.b) ** 2


class Radii:
    """K and D up to 10⁶, M up to 10¹², ‖a‖∞ and ‖b‖₂ from 10⁻³ to 10³, and ‖a‖₂ up to √M ‖a‖∞."""

    def __init__(self, draw: Draw) -> None:
        self.K, self.D = draw.scale("K", 1, 1e6), draw.scale("D", 1, 1e6)
        self.a_max, self.b = draw.scale("‖a‖∞", 1e-3, 1e3), draw.scale("‖b‖", 1e-3, 1e3)
        spread = draw.scale("‖a‖₂ / ‖a‖∞", 1, 1e3)
        self.M, a = spread**2 * draw.scale("M ‖a‖∞² / ‖a‖₂²", 1, 1e6), spread * self.a_max
        # γ₂, d_F and d_S, as the appendix estimates them
        self.first = self.a_max * sqrt(self.D), a * sqrt(self.K), self.a_max
        self.second = self.b * sqrt(self.K), self.b * sqrt(self.M * self.K), self.b * sqrt(self.K)
