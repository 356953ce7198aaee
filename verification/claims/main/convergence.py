"""Proposition V.4, and the steps of its proof that concern angles."""

from collections.abc import Iterator

import numpy as np

from verification.claims.main.accuracy import READING, SIZES
from verification.claims.main.recovery import (
    FIXED_HALVING,
    FIXED_SWEEPS,
    RANDOM_HALVING,
    RANDOM_SWEEPS,
    described,
    floors,
    sizes,
    slow_sweep,
)
from verification.harness import (
    Draw,
    Exhibit,
    Inequality,
    Measure,
    Samples,
    Section,
    Statistical,
    Study,
    at_most,
)
from verification.harness.algebra import (
    Array,
    Scalar,
    kron,
    sin_angle,
    singular_values,
    sqrt,
)
from verification.harness.statistics import quantile
from verification.harness.trials import Row
from verification.theory.bounds import kappa_terms
from verification.theory.literal import block_diagonal
from verification.theory.model import white
from verification.theory.variants import turned

claims = Section("V. Main results")

KAPPA = (
    r"\kappa \le C_2 \log^\alpha(MKL) \left[ \frac{\rho_{x,w}}{\sqrt{\eta K L} \sigma_w \|x\|_2}"
    r" \left( \mu \left( \frac{\sqrt{K}}{M} + \sqrt{\frac{D}{M}} + \sqrt{\frac{D}{K}} \right) + 1"
    r" \right) + \frac{\sqrt{D}}{\eta \sqrt{ML}} \right]"
)

claims.statement(
    "convergence",
    "Convergence of both algorithms",
    rf"\sin\angle(h_t, h) \le 2^{{-t}} \sin\angle(h_0, h) + \kappa, \quad {KAPPA}",
    *floors(
        kappa_terms,
        [
            *RANDOM_SWEEPS,
            *FIXED_SWEEPS,
            slow_sweep("snr", 1.0, 0.03, sizes(4, 64, 4, 32768), "below 0 dB"),
        ],
    ),
    RANDOM_HALVING,
    FIXED_HALVING,
    number="V.4",
    label="prop:conv_both",
    hypotheses=f"(A1) and (A2); ρ_x ≤ C₃‖x‖²; μ = O(1); ν = Ω(1); {SIZES}; eq:condL_prop_both.",
    uses=["initialisation", "update-gains", "update-coefficients", "power-convergence"],
    note=READING,
    headline=True,
    tags=["scaling", "eq:conv_prop_both"],
)


class Factors:
    """M and D from 2 to 4; any positive gains a, and any b, a_t and b_t, real or complex."""

    def __init__(self, draw: Draw) -> None:
        self.M, self.D = draw.size("M", 2, 4), draw.size("D", 2, 4)
        self._a, self._b = draw.positive("a", self.M), draw.array("b", self.D)
        self._a_t, self._b_t = draw.array("a_t", self.M), draw.array("b_t", self.D)
        self._u, self._u_t = kron(self._a, self._b), kron(self._a_t, self._b_t)
        self.sin_a, self.sin_b = sin_angle(self._a_t, self._a), sin_angle(self._b_t, self._b)
        self.sin_u = sin_angle(self._u_t, self._u)


def condition_number(matrix: Array) -> Scalar:
    values = singular_values(matrix)
    return values[0] / values[-1]


class Channels(Factors):
    """M and D from 2 to 4; any bases with K from D to D + 2 and of full rank; any positive gains
    a, and any b, a_t and b_t, real or complex."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        K = self.D + draw.size("K − D", 0, 2)
        Phi = block_diagonal(draw.array("Phi", self.M, K, self.D))
        self.condition = condition_number(Phi)
        self.sin_h = sin_angle(Phi @ self._u_t, Phi @ self._u)


claims.step(
    "channel-angle",
    "From the coefficients to the channels",
    r"\sin\angle(h_t, h) \le \frac{\sigma_{\max}(\Phi)}{\sigma_{\min}(\Phi)} \sqrt{2}"
    r" \sin\angle(u_t, u)",
    Inequality(
        Channels, lambda s: (s.sin_h, s.condition * sqrt(2) * s.sin_u), constant=float(sqrt(2))
    ),
    of="convergence",
    label="eq:rel_angles",
)

claims.step(
    "product-angle",
    "From the two factors to their product",
    r"\sin\angle(u_t, u) \le \max[\sin\angle(a_t, a), \sin\angle(b_t, b)]",
    Inequality(Factors, lambda s: (s.sin_u, max(s.sin_a, s.sin_b)), constant=1, effort=0.5),
    of="convergence",
    label="eq:rel2_angles",
)

claims.correction(
    "product-angle-root-two",
    "From the two factors to their product, with √2",
    r"\sin\angle(u_t, u) \le \sqrt{2} \max[\sin\angle(a_t, a), \sin\angle(b_t, b)]",
    Inequality(
        Factors, lambda s: (s.sin_u, sqrt(2) * max(s.sin_a, s.sin_b)), constant=float(sqrt(2))
    ),
    of="product-angle",
    note="The cosines multiply, so with s_a and s_b the sines of the factors, sin²∠(u_t, u) = "
    "s_a² + s_b² − s_a²s_b². The printed maximum is thus a lower bound, never an upper one unless "
    "a sine is 0 or 1. The factor √2 is sharp.",
)


def conditioning(rng: np.random.Generator, M: int, K: int, D: int) -> Row:
    """Gaussian bases with K near 2 D log(3MK²), which is the condition on K for C₁ = 2, α = 1."""
    values = np.linalg.svd(white(rng, M, K, D), compute_uv=False)
    return {"condition": values.max() / values.min()}


def condition_numbers(samples: Samples) -> Iterator[Exhibit]:
    for sample in samples:
        name = f"Condition number of Φ, 90th percentile ({described(sample.point)})"
        yield Measure(name, quantile(sample.condition, 0.9), at_most=3)


claims.step(
    "basis-conditioning",
    "Φ is well conditioned",
    r"\sigma_{\max}(\Phi) / \sigma_{\min}(\Phi) \le 3",
    Statistical(
        Study("basis-conditioning", conditioning, batch=48),
        [{"M": 2, "K": 208, "D": 8}, {"M": 16, "K": 44, "D": 2}, {"M": 256, "K": 26, "D": 1}],
        condition_numbers,
        trials=(48, 400),
        can_refute=False,
    ),
    of="convergence",
    where="sentence after eq:rel2_angles",
)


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
    """One round of alternation without noise, in which each update contracts by 1/40. M is 2 or 3
    and D is 2; each Φ_m is diagonal with entries from 1 to 3; the start is within π/4."""

    factor = 0.025


HALVES = r"\sin\angle(h_1, h) \le \tfrac{1}{2} \sin\angle(h_0, h)"

claims.step(
    "halving-carries-over",
    "The recursions for the factors give the rate for the channels",
    HALVES,
    Inequality(FirstIteration, lambda s: (s.sin_h1, s.sin_h0 / 2), effort=0.5),
    of="convergence",
    where="the sentence that derives eq:conv_prop_both from Propositions V.8 to V.10",
    hypotheses="The conclusions of Propositions V.8 and V.9 hold with κ = 0, and the condition "
    "number of Φ is at most 3.",
    note="The inference is checked at t = 1, from the propositions as they are stated.",
)

claims.correction(
    "halving-from-a-smaller-factor",
    "The rate for the channels, from a contraction by 1/40",
    HALVES,
    Inequality(FasterIteration, lambda s: (s.sin_h1, s.sin_h0 / 2), effort=0.5),
    of="halving-carries-over",
    hypotheses="Propositions V.8 and V.9 hold with 1/40 in place of ½ and with κ = 0, and the "
    "condition number of Φ is at most 3.",
    note="Passing from h₀ to the factors and back to h_t costs the condition number of Φ twice, "
    "and eq:conv_prop_both has no constant before 2⁻ᵗ to absorb that. The proofs of V.8 and V.9 "
    "give any fixed factor for a larger C₁, and 1/40 is enough; V.10 is then used with μ = 1/40.",
)


class Start:
    """M from 2 to 6, gains from 1 to 3, so that μ ≤ 3 and ν ≥ 1/3, and b₀ within a sine of 0.1
    of b. The gains of the start are equal."""

    def __init__(self, draw: Draw) -> None:
        M = draw.size("M", 2, 6)
        self.a = np.array([draw.uniform(f"gain {m + 1}", 1, 3) for m in range(M)])
        self.sin_b = draw.uniform("sin∠(b₀, b)", 0, 0.1)
        self._b = np.eye(2)[0]
        self.a0, self._b0 = self._gains(draw), turned(self._b, np.eye(2)[1], self.sin_b)
        self.sin_u = sin_angle(kron(self.a0, self._b0), kron(self.a, self._b))

    def _gains(self, draw: Draw) -> Array:
        return np.ones(len(self.a))


class UpdatedStart(Start):
    """M from 2 to 6, gains from 1 to 3, and b₀ within a sine of 0.1 of b. The gains of the start
    are any that Proposition V.8 permits with κ = 0.1."""

    def _gains(self, draw: Draw) -> Array:
        return self.a + draw.unit("direction of a₀ − a", len(self.a)) * draw.uniform("step", 0, 1)


NEAR_START = r"\sin\angle(u_0, u) \le \frac{1}{3\sqrt{2}}"

claims.step(
    "start-is-near",
    "The spectral start meets the hypothesis of Proposition V.10",
    NEAR_START,
    Inequality(Start, lambda s: (s.sin_u, 1 / sqrt(18))),
    of="convergence",
    where="last sentence of the proof",
    hypotheses="μ = O(1), ν = Ω(1), and the bound eq:init_errbnd on sin∠(b₀, b) is small.",
    note="Algorithm 3 returns b₀ alone, and the paper never says what gains complete it to u₀. "
    "They are taken equal, as in the sum that defines Γ; other fixed gains fare no better.",
)

claims.correction(
    "start-is-near-after-update",
    "One update of the gains completes the start",
    NEAR_START,
    Inequality(
        UpdatedStart,
        lambda s: (s.sin_u, 1 / sqrt(18)),
        given={
            "sin∠(a₀, a) ≤ ½ sin∠(b₀, b) + 0.1": lambda s: at_most(
                sin_angle(s.a0, s.a), s.sin_b / 2 + 0.1
            )
        },
    ),
    of="start-is-near",
    hypotheses="a₀ is the update of the gains at b₀; sin∠(b₀, b) and κ are at most 0.1.",
    uses=["update-gains"],
    note="Proposition V.7 bounds the error of b₀ only, while V.10 needs all of a₀ ⊗ b₀ within "
    "τ < 0.236 of u. No choice of C₁ brings fixed gains near a: for gains that alternate between "
    "1 and 2 the sine is 0.316 even if b₀ = b. Take a₀ from one update of the gains, which V.8 "
    "covers. The rates for the power method are measured from equal gains all the same.",
)
