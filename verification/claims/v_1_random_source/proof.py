"""The steps that derive Theorem V.1 from Proposition V.4."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from verification.claims import v_6_random_correlation as correlation
from verification.claims.standing import BY_DEFINITION, INGREDIENTS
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
from verification.harness import STANDING, Derivation, Identity, Inequality, at_most
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    exp,
    norm,
    number,
    pi,
    spectral_norm,
    sqrt,
)
from verification.theory.any_sizes import AnySizes
from verification.theory.deviation_scenarios import on_basis
from verification.theory.facts import MODEL
from verification.theory.instance import Instance
from verification.theory.literal import circulant, gram, outputs, responses, tilde_window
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
    "A random source meets the coherence condition, up to logarithms",
    r"\rho_x \le C_3 \|x\|_2^2, \quad C_3 = O(\log^\alpha(KL))",
    correlation.COHERENCE,
    where=constant.claim.where,
    paraphrase=True,
    hypotheses=constant.claim.hypotheses,
)


class Floored(Instance):
    """Any bases, source and coefficients, real or complex, with positive gains: M and K from 2 to
    4, D from 2 to 3, and L from 3K to 3K + 3."""

    def rho(self, x: Array) -> Scalar:
        window = tilde_window(self.K, self.L)
        return spectral_norm(gram(circulant(x) @ window.T))

    @cached_property
    def sources(self) -> tuple[Array, Array]:
        """x′, whose power spectrum is that of x plus ρ_x, and x″, whose spectrum is ρ_x."""
        floor, index = self.rho(self.x), np.arange(self.L)
        waves = exp(number(np.outer(index, index) % self.L) / self.L * 2j * pi())
        raised = waves @ sqrt(abs(adjoint(waves) @ self.x) ** 2 + floor) / self.L
        return raised, np.eye(self.L, dtype=int)[0] * sqrt(floor)

    def signal_part(self, x: Array) -> Array:
        """Φ* Y_s* Y_s Φ for this source."""
        return gram(on_basis(outputs(responses(self.Phi, self.a, self.b), x), self.Phi))


def difference(s: Floored) -> tuple[Array, Array]:
    raised, flat = map(s.signal_part, s.sources)
    return s.signal_part(s.x), raised - flat


theorem.promise(
    "coherence-enters-linearly",
    "The signal part of A is the difference of those of two incoherent sources",
    r"G(x) = G(x') - G(x''), \quad \rho_{x'} \le 2 \|x'\|_2^2, \quad \rho_{x''} = \|x''\|_2^2,"
    r" \quad \|x'\|_2^2 + \|x''\|_2^2 = \|x\|_2^2 + 2 \rho_x",
    Identity(Floored, difference, effort=0.3),
    Inequality(Floored, lambda s: (s.rho(s.sources[0]), 2 * norm(s.sources[0]) ** 2), effort=0.2),
    Identity(Floored, lambda s: (s.rho(s.sources[1]), norm(s.sources[1]) ** 2), effort=0.3),
    Identity(
        Floored,
        lambda s: (norm(np.concatenate(s.sources)) ** 2, norm(s.x) ** 2 + 2 * s.rho(s.x)),
        effort=0.3,
    ),
    hypotheses="G(x) = Φ*Y_s*Y_sΦ; C_{x′}*C_{x′} = C_x*C_x + ρ_x I; x″ = √ρ_x e₁.",
    note="Lemma VIII.2 for C₃ = 2, applied to x′ and to x″, gives it for any C₃, with a bound that "
    "is at most 3C₃ times as large.",
)

constant.correction(
    "random-source-needs-a-logarithm",
    "C₃ must grow like a logarithm",
    incoherent.claim.formula,
    correlation.COHERENCE,
    hypotheses=constant.claim.hypotheses,
    uses=["coherence-enters-linearly"],
    suffices=True,
    note="At L = 3K, ρ_x/‖x‖² is about the largest of L periodogram values, or log L. So "
    "Proposition V.4 must allow C₃ = O(log L). Section VII carries ρ_x explicitly, and the bound "
    "of Lemma VIII.2 is at most linear in C₃. So log^α(MKL) absorbs it, and Theorem V.1 stands.",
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

# The quantity that the first bound of Lemma V.6 measures is ρ_x/‖x‖² − 1.
EXCESS = "ρ_x/‖x‖² is 1 plus the excess that Lemma V.6 bounds"
FACTS = {**MODEL, EXCESS: lambda t: at_most(t.coherence, 1 + t.excess)}
SUPPLIED = {**BY_DEFINITION, EXCESS: STANDING}

DERIVATION = Derivation(
    theorem,
    {
        "excess": correlation.first_mended,
        "rho": correlation.second_mended,
        "error": convergence.proposition,
    },
    lambda t: t.error,
    facts=FACTS,
    using=["random-source-needs-a-logarithm"],
    up_to_logs=list(INCOHERENT),
    any_value=INGREDIENTS,
)

theorem.step(
    "main-random-derived",
    "Proposition V.4 and the mended Lemma V.6 give the theorem",
    r"\text{(18) to (20)} \Rightarrow \text{(26) to (28)}, \quad \text{(38)} \lesssim \text{(21)}",
    DERIVATION,
    paraphrase=True,
    supplied=SUPPLIED,
)

claims.unchecked(
    "(14), (16), (17), (22), and the displays that define ρ_x and c(μ, τ)",
    "Definitions. ρ_{x,w} is used from Proposition V.4 on, but defined only in Appendix G.",
)
claims.unchecked(
    "(18) to (20), (23), (24), (26) to (28), (33) to (36), (39)",
    "Hypotheses. The implications between them are checked as steps.",
)
