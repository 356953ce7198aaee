"""The arithmetic that joins the results of Section V: one condition or bound implies another.

Logarithms and the paper's unnamed constants are set to 1 on both sides. The numbers that remain
are ours: they say by how much C₁ or C₂ must grow, and that no power of a size is needed.
"""

from verification.harness import Draw, Inequality, Section
from verification.harness.algebra import Scalar, sqrt
from verification.theory import bounds, conditions

claims = Section("V. Main results")

EFFORT = 0.6


class AnySizes:
    """D, M and K/D from 1 to 10⁴, μ from 1 to 10, ν from 0.1 to 1, η from 10⁻³ to 10³, and
    ρ = ρ_{x,w} / (σ‖x‖) from 0.1 to 10⁴, all uniform in their logarithms."""

    def __init__(self, draw: Draw) -> None:
        self.D, self.M = draw.scale("D", 1, 1e4), draw.scale("M", 1, 1e4)
        self.K = self.D * draw.scale("K / D", 1, 1e4)
        self.mu, self.nu = draw.scale("μ", 1, 10), draw.scale("ν", 0.1, 1)
        self.snr, self.rho = self._noise(draw)

    def _noise(self, draw: Draw) -> tuple[Scalar, Scalar]:
        return draw.scale("η", 1e-3, 1e3), draw.scale("ρ", 0.1, 1e4)


class RandomSource(AnySizes):
    """D, M and K/D from 1 to 10⁴, L/K from 3 to 10⁴, μ from 1 to 10, η from 1 to 10³, and
    ρ_{x,w} / (σ‖x‖) up to √K. That covers Lemma V.6 both as printed and as repaired."""

    def _noise(self, draw: Draw) -> tuple[Scalar, Scalar]:
        self.L = self.K * draw.scale("L / K", 3, 1e4)
        return draw.scale("η", 1, 1e3), self._largest_rho * draw.scale("ρ / its bound", 0.01, 1)

    @property
    def _largest_rho(self) -> Scalar:
        return sqrt(self.K)


class FixedSource(RandomSource):
    """D, M and K/D from 1 to 10⁴, L/K from 3 to 10⁴, μ from 1 to 10, η from 1 to 10³, and
    ρ_{x,w} / (σ‖x‖) up to K, as Lemma V.5 gives."""

    @property
    def _largest_rho(self) -> Scalar:
        return self.K


class WithinConditions(AnySizes):
    """Sizes from the edge of the three conditions of Proposition V.4 to 10⁴ times beyond it, for
    C₁ from 1 to 10⁶; μ from 1 to 10, ν from 0.1 to 1 and η from 10⁻³ to 10³."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.C1 = draw.scale("C₁", 1, 1e6)
        self.M, self.K = self.M * self.C1, self.K * self.C1
        self.L = self.C1 * conditions.convergence_length(self) * draw.scale("L / its bound", 1, 1e4)


LENGTHS = "L_n is the right side of the condition on L in result n, without C₁ and the logarithm."
FLOORS = "κ_n is the error floor of result n, without C₂ and the logarithm."

claims.step(
    "random-floor-follows",
    "Proposition V.4 and Lemma V.6 give the floor of Theorem V.1",
    r"\kappa_{V.4} \le 3 \mu \, \kappa_{V.1}",
    Inequality(
        RandomSource,
        lambda s: (sum(bounds.kappa_terms(s)) / sum(bounds.random_source_terms(s)), 3 * s.mu),
        effort=EFFORT,
    ),
    of="main-random",
    label="eq:error_randx",
    note=FLOORS,
)

claims.step(
    "random-length-suffices",
    "The conditions of Theorem V.1 give the length that Proposition V.4 needs",
    r"L_{V.4} \le 2 L_{V.1} + D",
    Inequality(
        RandomSource,
        lambda s: (conditions.convergence_length(s), 2 * conditions.random_source_length(s) + s.D),
        effort=EFFORT,
    ),
    of="main-random",
    label="eq:condL_randx",
    note=f"{LENGTHS} The term D is covered by L ≥ 3K and eq:condK.",
)

claims.promise(
    "random-length-is-redundant",
    "The condition on L in Theorem V.1 follows from its other hypotheses",
    r"L_{V.1} \le \frac{K}{M^2} + D",
    Inequality(
        RandomSource,
        lambda s: (conditions.random_source_length(s), s.K / s.M**2 + s.D),
        effort=EFFORT,
    ),
    number="V.1",
    label="eq:condL_randx",
    note=f"{LENGTHS} By eq:condM and eq:condK each term on the right, times C₁ log^α, is at most "
    "K. So L ≥ 3K is all that the theorem asks of L.",
)

claims.step(
    "fixed-floor-follows",
    "Proposition V.4 and Lemma V.5 give the floor of Theorem V.3",
    r"\kappa_{V.4} \le 4 \mu \, \kappa_{V.3}",
    Inequality(
        FixedSource,
        lambda s: (sum(bounds.kappa_terms(s)) / sum(bounds.fixed_source_terms(s)), 4 * s.mu),
        effort=EFFORT,
    ),
    of="main-deterministic",
    label="eq:error_detx",
    note=FLOORS,
)

claims.step(
    "fixed-length-suffices",
    "The conditions of Theorem V.3 give the length that Proposition V.4 needs",
    r"L_{V.4} \le 3 L_{V.3}",
    Inequality(
        FixedSource,
        lambda s: (conditions.convergence_length(s), 3 * conditions.fixed_source_length(s)),
        effort=EFFORT,
    ),
    of="main-deterministic",
    label="eq:condL_detx",
    note=LENGTHS,
)

claims.step(
    "update-length-follows",
    "The length in Proposition V.4 serves the updates",
    r"L_{V.8} \le \mu^2 L_{V.4}",
    Inequality(
        AnySizes,
        lambda s: (conditions.update_length(s) / conditions.convergence_length(s), s.mu**2),
        effort=EFFORT,
    ),
    of="convergence",
    label="eq:updatea_condL_prop",
    note=f"{LENGTHS} The conditions on K and M differ by the plain factor μ⁴.",
)

claims.step(
    "start-length-follows",
    "The length in Proposition V.4 serves the spectral start",
    r"L_{V.7} \le \frac{\mu^2}{\nu^4} L_{V.4}",
    Inequality(
        AnySizes,
        lambda s: (
            conditions.start_length(s) / conditions.convergence_length(s),
            s.mu**2 / s.nu**4,
        ),
        effort=EFFORT,
    ),
    of="convergence",
    label="eq:init_condL",
    note=LENGTHS,
)

claims.step(
    "start-bound-is-small",
    "A large C₁ makes the error of the start small",
    r"\sin\angle(b_0, b) \le \frac{3 \mu}{\nu^2 \sqrt{C_1}}",
    Inequality(
        WithinConditions,
        lambda s: (sum(bounds.start_terms(s)) * sqrt(s.C1), 3 * s.mu / s.nu**2),
        effort=EFFORT,
    ),
    of="convergence",
    where="last sentence of the proof, on eq:init_errbnd",
    note="The left side stands for its bound in Proposition V.7.",
)

claims.step(
    "floor-is-small",
    "A large C₁ makes κ small, so that the iterates stay within π/4",
    r"\kappa \le \frac{3 \mu}{\sqrt{C_1}}",
    Inequality(
        WithinConditions,
        lambda s: (sum(bounds.kappa_terms(s)) * sqrt(s.C1), 3 * s.mu),
        effort=EFFORT,
    ),
    of="convergence",
    where="last sentence of the proof, which needs this without saying so",
)
