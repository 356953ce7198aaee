"""The proof of Proposition V.4, which joins Propositions V.7 to V.10."""

from collections.abc import Iterator

from verification.claims.v_4_convergence.statement import FLOORS, PROVED, as_proved, proposition
from verification.claims.v_7_start.statement import proposition as start
from verification.claims.v_8_gain_update.statement import proposition as gains
from verification.claims.v_9_coefficient_update.statement import proposition as coefficients
from verification.claims.v_10_power_convergence.statement import mended as power
from verification.harness import (
    Derivation,
    Exhibit,
    Inequality,
    Measure,
    Samples,
    Statistical,
    Study,
    at_most,
)
from verification.harness.algebra import sqrt
from verification.harness.statistics import mean, quantile
from verification.theory import angles
from verification.theory.any_sizes import AnySizes
from verification.theory.bounds import kappa_terms, start_terms
from verification.theory.conditions import (
    CONVERGENCE_SIZES,
    convergence_length,
    start_length,
    update_length,
)
from verification.theory.facts import MODEL
from verification.theory.local_steps import norm_of_matrix
from verification.theory.recovery import described
from verification.theory.spaces import at

LENGTHS = "L_n is the right side of the condition on L in result n, without C₁ and the logarithm."

proposition.step(
    "channel-angle",
    "From the coefficients to the channels",
    r"\sin\angle(h_t, h) \le \frac{\sigma_{\max}(\Phi)}{\sigma_{\min}(\Phi)} \sqrt{2}"
    r" \sin\angle(u_t, u)",
    Inequality(
        angles.Channels, lambda s: (s.sin_h, s.condition * sqrt(2) * s.sin_u), constant=2**0.5
    ),
    label="eq:rel_angles",
    equation="(41)",
)

product = proposition.step(
    "product-angle",
    "From the two factors to their product",
    r"\sin\angle(u_t, u) \le \max[\sin\angle(a_t, a), \sin\angle(b_t, b)]",
    Inequality(angles.Factors, lambda s: (s.sin_u, s.sin_factors), constant=1, effort=0.5),
    label="eq:rel2_angles",
    equation="(42)",
)

product.correction(
    "product-angle-root-two",
    "The √2 of (41) belongs in (42)",
    r"\sin\angle(u_t, u) \le \sqrt{2} \max[\sin\angle(a_t, a), \sin\angle(b_t, b)], \quad"
    r" \sin\angle(h_t, h) \le \frac{\sigma_{\max}(\Phi)}{\sigma_{\min}(\Phi)} \sin\angle(u_t, u)",
    Inequality(angles.Factors, lambda s: (s.sin_u, sqrt(2) * s.sin_factors), constant=2**0.5),
    Inequality(angles.Channels, lambda s: (s.sin_h, s.condition * s.sin_u), effort=0.5),
    misprint=True,
    note="The cosines multiply, so with s_a and s_b the sines of the factors, sin²∠(u_t, u) = "
    "s_a² + s_b² − s_a²s_b², and (42) needs a factor √2, which is sharp. But (41) holds without "
    "its own, so the two displays together are true as printed.",
)


def condition_numbers(samples: Samples) -> Iterator[Exhibit]:
    for sample in samples:
        name = f"Condition number of Φ, 90th percentile ({described(sample.point)})"
        yield Measure(name, quantile(sample.condition, 0.9), at_most=3)


conditioned = proposition.step(
    "basis-conditioning",
    "Φ is well conditioned",
    r"\sigma_{\max}(\Phi) / \sigma_{\min}(\Phi) \le 3",
    Statistical(
        Study("basis-conditioning", angles.conditioning, batch=48),
        [{"M": 2, "K": 208, "D": 8}, {"M": 16, "K": 44, "D": 2}, {"M": 256, "K": 26, "D": 1}],
        condition_numbers,
        trials=(48, 400),
        can_refute=False,
    ),
    where="sentence after (42)",
    paraphrase=True,
)

HALVES = r"\sin\angle(h_1, h) \le \tfrac{1}{2} \sin\angle(h_0, h)"
CONDITIONED, FAST = "the condition number of Φ is at most 3", "each step contracts by 1/60"

halving = proposition.step(
    "halving-carries-over",
    "The recursions for the factors give the rate for the channels",
    HALVES,
    Inequality(angles.FirstIteration, lambda s: (s.sin_h1, s.sin_h0 / 2), effort=0.5),
    where="the sentence that derives (29) from Propositions V.8 to V.10",
    paraphrase=True,
    hypotheses=f"The conclusions of Propositions V.8 and V.9 hold with κ = 0, and {CONDITIONED}.",
    note="The inference is checked at t = 1, from the propositions as they are stated.",
)

halving.correction(
    "halving-from-a-smaller-factor",
    "The rate for the channels, from a contraction by 1/60",
    HALVES,
    Inequality(angles.FasterIteration, lambda s: (s.sin_h1, s.sin_h0 / 2), effort=0.5),
    Inequality(
        angles.Constants,
        lambda s: (2 * (s.condition * sqrt(2)) ** 2 * sqrt(2) * s.factor, 1),
        given={
            CONDITIONED: lambda s: at_most(s.condition, 3),
            FAST: lambda s: at_most(angles.SMALL_FACTOR * s.factor, 1),
        },
    ),
    hypotheses=f"κ = 0, {FAST}, and {CONDITIONED}.",
    uses=["update-coefficients-contraction", "power-convergence-constants"],
    supplied={FAST: "update-gains-contraction", CONDITIONED: conditioned.id},
    note="Passing from h₀ to the factors and back to h_t uses (41) twice and the mended (42) once. "
    "That costs 3√2 · √2 · 3√2, which is under 26, and (29) has no constant before 2⁻ᵗ to absorb "
    "it. The proofs of V.8 and V.9 give any fixed factor for a larger C₁, and 1/60 is enough; "
    "V.10 is then used with μ = 1/60. The second check multiplies these constants out.",
)

proposition.step(
    "update-length-follows",
    "The length in Proposition V.4 serves the updates",
    r"L_{V.8} \le \mu^2 L_{V.4}",
    Inequality(AnySizes, lambda s: (update_length(s) / convergence_length(s), s.mu**2), effort=0.6),
    label="eq:updatea_condL_prop",
    paraphrase=True,
    note=f"{LENGTHS} The conditions on K and M differ by the plain factor μ⁴.",
)

proposition.step(
    "start-length-follows",
    "The length in Proposition V.4 serves the spectral start",
    r"L_{V.7} \le \frac{\mu^2}{\nu^4} L_{V.4}",
    Inequality(
        AnySizes,
        lambda s: (start_length(s) / convergence_length(s), s.mu**2 / s.nu**4),
        given={"D ≤ K": lambda s: at_most(s.D, s.K)},
        effort=0.6,
    ),
    label="eq:init_condL",
    paraphrase=True,
    note=LENGTHS,
)

proposition.step(
    "start-bound-is-small",
    "A large C₁ makes the error of the start small",
    r"\sin\angle(b_0, b) \le \frac{3 \mu}{\nu^2 \sqrt{C_1}}",
    Inequality(
        AnySizes,
        lambda s: (sum(start_terms(s)) * sqrt(s.C1), 3 * s.mu / s.nu**2),
        given=CONVERGENCE_SIZES,
        effort=0.6,
    ),
    where="last sentence of the proof, on (32)",
    paraphrase=True,
    note="The left side stands for its bound in Proposition V.7.",
)

small_floor = proposition.step(
    "floor-is-small",
    "A large C₁ makes κ small, so that the iterates stay within π/4",
    r"\kappa \le \frac{3 \mu}{\sqrt{C_1}}",
    Inequality(
        AnySizes,
        lambda s: (sum(kappa_terms(s)) * sqrt(s.C1), 3 * s.mu),
        given=CONVERGENCE_SIZES,
        effort=0.6,
    ),
    where="last sentence of the proof, which needs this without saying so",
    paraphrase=True,
)

NEAR_START = r"\sin\angle(u_0, u) \le \frac{1}{3\sqrt{2}}"
GOOD_START = {"sin∠(b₀, b) ≤ 0.1": lambda s: at_most(s.sin_b, 0.1)}
UPDATED = "sin∠(a₀, a) ≤ ½ sin∠(b₀, b) + 0.1"

near = proposition.step(
    "start-is-near",
    "The spectral start meets the hypothesis of Proposition V.10",
    NEAR_START,
    Inequality(angles.Start, lambda s: (s.sin_u, 1 / sqrt(18)), given=GOOD_START),
    where="last sentence of the proof",
    paraphrase=True,
    hypotheses="μ = O(1), ν = Ω(1), and the bound (32) on sin∠(b₀, b) is small.",
    note="Algorithm 3 returns b₀ alone, and the paper never says what gains complete it to u₀. "
    "They are taken equal, as in the sum that defines Γ; other fixed gains fare no better.",
)

near.correction(
    "start-is-near-after-update",
    "One update of the gains completes the start",
    NEAR_START,
    Inequality(
        angles.UpdatedStart,
        lambda s: (s.sin_u, 1 / sqrt(18)),
        given={**GOOD_START, UPDATED: lambda s: at_most(s.sin_a, s.sin_b / 2 + 0.1)},
    ),
    hypotheses="u₀ = a₀ ⊗ b₀, where a₀ is the update of the gains at b₀; sin∠(b₀, b) and κ are at "
    "most 0.1.",
    uses=["update-gains"],
    supplied={UPDATED: "update-gains", "κ ≤ 0.1": small_floor.id},
    note="For gains that alternate between 1 and 2, equal first gains leave a sine of 0.316 even "
    "if b₀ = b, and no choice of C₁ helps. Proposition V.7 bounds the error of b₀ only, while V.10 "
    "needs all of a₀ ⊗ b₀ within τ < 0.236 of u. Take a₀ from one update of the gains, which V.8 "
    "covers.",
)


def mean_norms(samples: Samples) -> Iterator[Exhibit]:
    for sample in samples:
        yield Measure(f"E‖A‖ / ‖E[A]‖ ({described(sample.point)})", mean(sample.norm), at_most=1)


shift = proposition.step(
    "shift-is-the-analysed-one",
    "Proposition V.10 applies to the power method of Section IV",
    r"\mathbb{E} \|A\| = \|\mathbb{E}[A]\|",
    Statistical(Study("norm-of-A", norm_of_matrix), [at(8, 128, 2)], mean_norms, trials=(64,)),
    where="the use of Proposition V.10 for Algorithm 2",
    paraphrase=True,
    note="Section IV says that the analysis uses the shift E‖A‖. Proposition V.10 uses ‖E[A]‖.",
)

shift.correction(
    "convergence-as-proved",
    "Proposition V.4 for the power method that the proof covers",
    proposition.claim.formula,
    *as_proved(FLOORS[0]),
    hypotheses=f"Those of Proposition V.4; {PROVED}.",
    supplied=dict.fromkeys(FLOORS[0].given, proposition.id),
    note="The norm is convex, so E‖A‖ exceeds ‖E[A]‖, by up to the mean spectral norm of A − E[A]. "
    "Lemma VIII.1 bounds only the smaller S1→S∞ norm, so the proof covers the shift ‖E[A]‖ alone. "
    "That algorithm is checked here, beside the shipped ones on the same draws.",
)

proposition.step(
    "convergence-derived",
    "Propositions V.7 to V.10 give the conditions and the floor",
    r"\text{(32)} \ll 1, \quad \kappa_{V.8} + \kappa_{V.9} + \kappa_{V.10} \lesssim \kappa \ll 1",
    Derivation(
        proposition,
        {"b0": start, "a": gains, "b": coefficients, "u": power},
        lambda t: t.a + t.b + t.u,
        small={"the error of the start": lambda t: t.b0, "κ": lambda t: t.a + t.b + t.u},
        facts=MODEL,
        using=[
            "product-angle-root-two",
            conditioned,
            "halving-from-a-smaller-factor",
            "start-is-near-after-update",
        ],
    ),
    paraphrase=True,
)
