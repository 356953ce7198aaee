"""The steps that derive Theorem V.1 from Proposition V.4."""

from dataclasses import replace

from verification.claims import v_6_random_correlation as correlation
from verification.claims.v_1_random_source.statement import (
    LOUD,
    claims,
    random_source_length,
    random_source_terms,
    theorem,
)
from verification.claims.v_4_convergence import statement as convergence
from verification.claims.v_4_convergence.proof import LENGTHS
from verification.claims.v_4_convergence.statement import convergence_length
from verification.claims.v_8_gain_update.statement import kappa_terms
from verification.harness import Derivation, Inequality, at_most
from verification.theory.any_sizes import AnySizes
from verification.theory.facts import MODEL
from verification.theory.spaces import INCOHERENT, SUBSPACE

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
        "excess": correlation.first_mended,
        "rho": correlation.second_mended,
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
