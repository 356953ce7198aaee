"""Theorem V.3: recovery with a fixed source."""

from verification.claims.v_1_random_source.statement import FLOOR_NAMES
from verification.claims.v_4_convergence import statement as convergence
from verification.claims.v_4_convergence.proof import LENGTHS
from verification.claims.v_5_fixed_correlation import lemma as correlation
from verification.harness import Derivation, Identity, Inequality, Section, at_most
from verification.harness.algebra import spectral_norm
from verification.theory.any_sizes import AnySizes
from verification.theory.bounds import fixed_source_terms, kappa_terms
from verification.theory.conditions import (
    FIXED_SOURCE,
    LOUD,
    convergence_length,
    fixed_source_length,
)
from verification.theory.facts import MODEL
from verification.theory.recovery import BAND
from verification.theory.source_trials import AnySource
from verification.theory.spaces import SUBSPACE

claims = Section("V. Main results")

theorem = claims.statement(
    "main-deterministic",
    "Recovery with a fixed source",
    r"\sin\angle(h_t, h) \le 2^{-t} \angle(h_0, h) + \frac{C_2 \log^\alpha(MKL)}{\sqrt{\eta L}}"
    r" \left( \frac{K}{M} + \sqrt{\frac{KD}{D \wedge M}} \right)",
    *convergence.floors(fixed_source_terms, BAND, FIXED_SOURCE, convergence.OTHER_SOURCES),
    number="V.3",
    label="thm:main_detx",
    equation="(25)",
    hypotheses=f"(A1) and (A2); ρ_x ≤ C₃‖x‖²; η ≥ 1; {convergence.SIZES}; "
    "L ≥ C₁ log^α(MKL) (K²/M² + KD/(D ∧ M)) / η.",
    uses=["convergence", "convergence-contraction", "cross-correlation"],
    note=f"{convergence.READING} That part is the one of Proposition V.4, whose hypotheses cover "
    "these. The sources are a chirp in half the band, one with a spectral line, and an impulse.",
    headline=True,
    tags=["eq:error_detx"],
)

theorem.step(
    "flat-spectrum-suffices",
    "A flat spectrum meets the coherence condition",
    r"\rho_x \le \|C_x\|^2 = L \|\hat x\|_\infty^2",
    Inequality(AnySource, lambda s: (spectral_norm(s.autocorrelation), spectral_norm(s.C) ** 2)),
    Identity(AnySource, lambda s: (spectral_norm(s.C) ** 2, s.L * max(map(abs, s.spectrum)) ** 2)),
    where="display after Theorem V.3",
)

ANY_SOURCE = {**LOUD, **SUBSPACE, "ρ_{x,w} ≤ K σ‖x‖": lambda s: at_most(s.rho, s.K)}

theorem.step(
    "fixed-floor-follows",
    "Proposition V.4 and Lemma V.5 give the floor of Theorem V.3",
    r"\kappa_{V.4} \le 4 \mu \, \kappa_{V.3}",
    Inequality(
        AnySizes,
        lambda s: (sum(kappa_terms(s)) / sum(fixed_source_terms(s)), 4 * s.mu),
        given=ANY_SOURCE,
        effort=0.6,
    ),
    label="eq:error_detx",
    paraphrase=True,
    note=FLOOR_NAMES,
)

theorem.step(
    "fixed-length-suffices",
    "The conditions of Theorem V.3 give the length that Proposition V.4 needs",
    r"L_{V.4} \le 3 L_{V.3}",
    Inequality(
        AnySizes,
        lambda s: (convergence_length(s), 3 * fixed_source_length(s)),
        given=ANY_SOURCE,
        effort=0.6,
    ),
    label="eq:condL_detx",
    paraphrase=True,
    note=LENGTHS,
)

theorem.step(
    "main-deterministic-derived",
    "Proposition V.4 and Lemma V.5 give the theorem",
    r"\text{(24)} \Rightarrow \text{(28)}, \quad \text{(38)} \lesssim \text{(25)}",
    Derivation(
        theorem,
        {"rho": correlation, "error": convergence.proposition},
        lambda t: t.error,
        facts=MODEL,
    ),
    paraphrase=True,
)
