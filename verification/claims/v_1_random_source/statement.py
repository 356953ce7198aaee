"""Theorem V.1, its readings, and the steps that derive it from Proposition V.4."""

import math
from dataclasses import replace
from functools import partial

from verification.claims import v_6_random_correlation as correlation
from verification.claims.v_4_convergence import statement as convergence
from verification.claims.v_4_convergence.proof import LENGTHS
from verification.harness import Derivation, Inequality, Rate, Section, Sweep, at_most
from verification.harness._claims.trials import Point
from verification.theory.any_sizes import AnySizes
from verification.theory.bounds import kappa_terms, random_source_terms
from verification.theory.conditions import (
    LOUD,
    RANDOM_SOURCE,
    convergence_length,
    random_source_length,
)
from verification.theory.facts import MODEL
from verification.theory.recovery import WHITE, written
from verification.theory.spaces import INCOHERENT, LONG, SUBSPACE, at

claims = Section("V. Main results")

BOUND = (
    r"\sin\angle(h_t, h) \le 2^{-t} \angle(h_0, h) + C_2 \log^\alpha(MKL) \left[ \frac{1}"
    r"{\sqrt{\eta L}} \left( \frac{\sqrt{K}}{M} + \sqrt{\frac{D}{D \wedge M}} \right) + "
    r"\frac{\sqrt{D}}{\eta \sqrt{ML}} \right]"
)
HYPOTHESES = (
    f"(A1) and (A2); x has iid subgaussian entries of mean 0; η ≥ 1; {convergence.SIZES}; "
    "L ≥ C₁ log^α(MKL) (K/M² + D/(D ∧ M)) / η."
)
OTHER_LAWS = [
    written("L", 128, 8192, at(16, 32, 2, law="signs", gains="two levels")),
    written("K", 24, 768, lambda K: at(round(K**0.5), K, max(2, round(K**0.5 / 4)), law="sparse")),
]
FLOORS = convergence.floors(random_source_terms, WHITE, RANDOM_SOURCE, OTHER_LAWS)

theorem = claims.statement(
    "main-random",
    "Recovery with a random source",
    BOUND,
    *FLOORS,
    number="V.1",
    label="thm:main_randx",
    equation="(21)",
    hypotheses=HYPOTHESES,
    uses=["convergence", "random-autocorrelation", "random-cross-correlation"],
    note=f"{convergence.READING} ν = Ω(1) is assumed in the text before the theorem.",
    headline=True,
)

theorem.statement(
    "main-random-contraction",
    "Both algorithms contract, with a random source",
    convergence.CONTRACTS,
    *convergence.factors("white", RANDOM_SOURCE),
    where="the term in 2⁻ᵗ of (21)",
    paraphrase=True,
    hypotheses=HYPOTHESES,
    note=convergence.ANY_FACTOR,
)

theorem.promise(
    "main-random-as-proved",
    "Theorem V.1 for the power method that the repaired proof covers",
    BOUND,
    *convergence.as_proved(FLOORS[0]),
    hypotheses=f"Those of Theorem V.1; {convergence.PROVED}.",
    note="The shipped algorithms run beside it on the same draws. The sweeps start at K = 32D, "
    "since this shift needs a larger C₁ than theirs.",
)


def logarithmic_sizes(noise: str, L: int) -> Point:
    """M and K grow like log L, as the conditions on them ask."""
    return at(M := round(math.log2(L)), 3 * M, 2, L, noise=noise)


def along_length(noise: str) -> Rate:
    """Alternation on this one sweep, since the rays hold M still where it must grow like log L."""
    sweep = Sweep(
        "L", 256, 32768, partial(logarithmic_sizes, noise), quick=(256, 8192), trials=(24,)
    )
    return replace(FLOORS[0], sweeps=[sweep], over=None, given={**LONG, **LOUD, **SUBSPACE})


to_the_letter = theorem.statement(
    "main-random-dependent-noise",
    "Recovery with a random source, for noise whose entries may be dependent",
    BOUND,
    along_length("switched"),
    label="eq:error_randx",
    equation="(21)",
    hypotheses=f"{HYPOTHESES} (A2) is taken to the letter: the w_m are independent "
    "subgaussian vectors with mean 0 and covariance σ²I.",
    note="The paper does not define a subgaussian vector. Here the term has its usual meaning, "
    "that every one-dimensional marginal is subgaussian.",
)

to_the_letter.correction(
    "main-random-independent-noise",
    "(A2) must ask for independent entries",
    BOUND,
    *FLOORS,
    along_length("steady"),
    unstated="the noise has independent entries",
    hypotheses=f"{HYPOTHESES} The entries of each w_m are independent.",
    note="Let w_m = s_m g_m with g_m white Gaussian noise and s_m² equal to 0 or 2 by the toss "
    "of a coin. This meets (A2) as worded, but ‖w_m‖²/L does not tend to σ², so subtracting "
    "σ²(M − 1)L I leaves a bias of order 1/(ηM) in the gains however large L is. The bound falls "
    "like 1/√L, and its conditions allow L = M⁶. Theorem V.3 and Propositions V.4 and V.8 to V.10 "
    "need the same reading of (A2).",
)

constant = theorem.step(
    "random-source-has-a-constant",
    "A random source meets the coherence condition of Proposition V.4",
    r"\rho_x \le C_3 \|x\|_2^2",
    replace(correlation.COHERENCE, bound=lambda t: 1, allowance=0),
    where="the use of Proposition V.4 for a random source",
    paraphrase=True,
    hypotheses="x has iid subgaussian entries of mean 0, and L ≥ 3K.",
    note="C₃ is read as a constant, since those of Proposition V.4 depend on β alone.",
)

incoherent = theorem.step(
    "random-source-is-incoherent",
    "A random source meets the coherence condition, up to a logarithm",
    r"\rho_x \le C_3 \|x\|_2^2, \quad C_3 = O(\log K)",
    correlation.COHERENCE,
    where=constant.claim.where,
    paraphrase=True,
    hypotheses=constant.claim.hypotheses,
)

constant.correction(
    "random-source-needs-a-logarithm",
    "C₃ must grow like a logarithm",
    incoherent.claim.formula,
    correlation.COHERENCE,
    hypotheses=constant.claim.hypotheses,
    note="At L = 3K, ρ_x/‖x‖² is about the largest of L periodogram values, or log L. So "
    "Proposition V.4 must allow C₃ = O(log L). We read its proof as using C₃ in fixed powers only, "
    "which log^α(MKL) absorbs; Theorem V.1 is then unchanged.",
)

FLOOR_NAMES = "κ_n is the error floor of result n, without C₂ and the logarithm."
WHITE_SOURCE = {**LOUD, **SUBSPACE, "ρ_{x,w} ≤ √K σ‖x‖": lambda s: at_most(s.rho**2, s.K)}

theorem.step(
    "random-floor-follows",
    "Proposition V.4 and Lemma V.6 give the floor of Theorem V.1",
    r"\kappa_{V.4} \le 3 \mu \, \kappa_{V.1}",
    Inequality(
        AnySizes,
        lambda s: (sum(kappa_terms(s)) / sum(random_source_terms(s)), 3 * s.mu),
        given=WHITE_SOURCE,
        effort=0.6,
    ),
    label="eq:error_randx",
    paraphrase=True,
    note=f"{FLOOR_NAMES} The bound on ρ_{{x,w}} covers Lemma V.6 both as printed and as repaired.",
)

theorem.step(
    "random-length-suffices",
    "The conditions of Theorem V.1 give the length that Proposition V.4 needs",
    r"L_{V.4} \le 2 L_{V.1} + D",
    Inequality(
        AnySizes,
        lambda s: (convergence_length(s), 2 * random_source_length(s) + s.D),
        given=WHITE_SOURCE,
        effort=0.6,
    ),
    label="eq:condL_randx",
    paraphrase=True,
    note=f"{LENGTHS} The term D is covered by L ≥ 3K and (19).",
)

theorem.promise(
    "random-length-is-redundant",
    "The condition on L in Theorem V.1 follows from its other hypotheses",
    r"L_{V.1} \le \frac{K}{M^2} + D",
    Inequality(
        AnySizes, lambda s: (random_source_length(s), s.K / s.M**2 + s.D), given=LOUD, effort=0.6
    ),
    label="eq:condL_randx",
    note=f"{LENGTHS} By (18) and (19) each term on the right, times C₁ log^α, is at most K. So "
    "L ≥ 3K is all that the theorem asks of L.",
)

DERIVATION = Derivation(
    theorem,
    {
        "excess": correlation.autocorrelation,
        "rho": correlation.cross_correlation,
        "error": convergence.proposition,
    },
    lambda t: t.error,
    facts={**MODEL, "ρ_x/‖x‖² ≤ 1 + its excess": lambda t: at_most(t.coherence, 1 + t.excess)},
    using=["random-source-needs-a-logarithm"],
    up_to_logs=list(INCOHERENT),
)

theorem.step(
    "main-random-derived",
    "Proposition V.4 and the mended Lemma V.6 give the theorem",
    r"\text{(18) to (20)} \Rightarrow \text{(26) to (28)}, \quad \text{(38)} \lesssim \text{(21)}",
    DERIVATION,
    paraphrase=True,
)

claims.unchecked(
    "(14), (16), (17), (22), and the displays that define ρ_x and c(μ, τ)",
    "Definitions. ρ_{x,w} is used from Proposition V.4 on, but defined only in Appendix G.",
)
claims.unchecked(
    "(18) to (20), (23), (24), (26) to (28), (33) to (36), (39)",
    "Hypotheses. The implications between them are checked as steps.",
)
