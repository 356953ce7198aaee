"""Theorem V.3: recovery with a fixed source."""

from dataclasses import replace

import numpy as np

from verification.claims.standing import BY_DEFINITION, INDEPENDENT_ENTRIES, INGREDIENTS
from verification.claims.v_1_random_source import conjecture
from verification.claims.v_1_random_source import statement as v_1
from verification.claims.v_1_random_source.proof import FLOOR_NAMES
from verification.claims.v_4_convergence import derivations
from verification.claims.v_4_convergence import statement as convergence
from verification.claims.v_4_convergence.distance import BAND_POINTS
from verification.claims.v_4_convergence.proof import LENGTHS
from verification.claims.v_4_convergence.statement import convergence_length
from verification.claims.v_5_fixed_correlation import lemma as correlation
from verification.claims.v_5_fixed_correlation import root
from verification.claims.v_7_start.statement import proposition as start
from verification.claims.v_8_gain_update.statement import kappa_terms
from verification.harness import (
    Cited,
    Derivation,
    Draw,
    Hints,
    Hypotheses,
    Identity,
    Inequality,
    Section,
    at_most,
)
from verification.harness.algebra import Array, Scalar, adjoint, spectral_norm, sqrt
from verification.theory import lemmas
from verification.theory.any_sizes import AnySizes
from verification.theory.bounds import Sizes, Terms
from verification.theory.facts import MODEL
from verification.theory.literal import circulant, fourier, tilde_window
from verification.theory.recovery import BAND
from verification.theory.spaces import (
    INCOHERENT,
    LONG,
    NO_LOUD_CHANNEL,
    NO_WEAK_CHANNEL,
    SUBSPACE,
    rarely,
)

claims = Section("V. Main results")


def fixed_source_length(t: Sizes) -> Scalar:
    """The right side of (24), without C₁ and the logarithm."""
    return (t.K**2 / t.M**2 + t.K * t.D / np.minimum(t.D, t.M)) / t.snr


FIXED_SOURCE: Hypotheses = {
    **LONG,
    **NO_LOUD_CHANNEL,
    **NO_WEAK_CHANNEL,
    **v_1.LOUD,
    **v_1.LARGE,
    **INCOHERENT,
    "the condition (24) on L": lambda t: at_most(t.C1 * fixed_source_length(t), t.L),
}


def fixed_source_terms(t: Sizes) -> Terms:
    """The error floor of (25)."""
    scale = sqrt(t.snr * t.L)
    return t.K / t.M / scale, sqrt(t.K * t.D / np.minimum(t.D, t.M)) / scale


# The trial is that of Theorem V.1, on a fixed source.
FIXED_FLOOR = replace(
    v_1.FLOOR,
    bound=fixed_source_terms,
    sweeps=convergence.OTHER_SOURCES,
    over=BAND,
    given=FIXED_SOURCE,
)

theorem = claims.statement(
    "main-deterministic",
    "Recovery with a fixed source",
    r"\sin\angle(h_t, h) \le 2^{-t} \angle(h_0, h) + \frac{C_2 \log^\alpha(MKL)}{\sqrt{\eta L}}"
    r" \left( \frac{K}{M} + \sqrt{\frac{KD}{D \wedge M}} \right)",
    *v_1.both_algorithms(replace(FIXED_FLOOR, failure=rarely)),
    number="V.3",
    unstated=INDEPENDENT_ENTRIES,
    label="thm:main_detx",
    equation="(25)",
    hypotheses=f"(A1) and (A2); ρ_x ≤ C₃‖x‖²; η ≥ 1; {v_1.SIZES}; "
    "L ≥ C₁ log^α(MKL) (K²/M² + KD/(D ∧ M)) / η.",
    uses=["convergence", "cross-correlation"],
    note=f"{v_1.READING} That test is the one of Proposition V.4, whose hypotheses cover "
    "these. The sources are a chirp in half the band, one with a spectral line, and an impulse.",
    headline=True,
    tags=["eq:error_detx"],
)


class AnySource:
    """Any source, real or complex, with K from 1 to 4 and L from 3K to 3K + 5."""

    def __init__(self, draw: Draw) -> None:
        self.K = draw.size("K", 1, 4)
        self.L = 3 * self.K + draw.size("L − 3K", 0, 5)
        self.x = draw.array("x", self.L)
        self.C, self.window = circulant(self.x), tilde_window(self.K, self.L)

    @property
    def autocorrelation(self) -> Array:
        return self.window @ adjoint(self.C) @ self.C @ self.window.T

    @property
    def spectrum(self) -> Array:
        """The unitary Fourier transform."""
        return fourier(self.L) @ self.x


def as_a_block(s: AnySource) -> Hints:
    yield lemmas.compression, s.window, adjoint(s.C) @ s.C, s.window
    yield lemmas.gram_norm, s.C


def diagonalised(s: AnySource) -> Hints:
    F, values = fourier(s.L), np.diag(s.spectrum) * sqrt(s.L)
    yield lemmas.compression, F, s.C, F
    yield lemmas.compression, adjoint(F), values, adjoint(F)
    yield lemmas.scaling, sqrt(s.L), np.diag(s.spectrum)
    yield lemmas.diagonal_norm, s.spectrum


theorem.step(
    "flat-spectrum-suffices",
    "A flat spectrum meets the coherence condition",
    r"\rho_x \le \|C_x\|^2 = L \|\hat x\|_\infty^2",
    Inequality(
        AnySource,
        lambda s: (spectral_norm(s.autocorrelation), spectral_norm(s.C) ** 2),
        hints=as_a_block,
    ),
    Identity(
        AnySource,
        lambda s: (spectral_norm(s.C) ** 2, s.L * max(abs(s.spectrum)) ** 2),
        hints=diagonalised,
    ),
    where="display after Theorem V.3",
)

ANY_SOURCE = {**v_1.LOUD, **SUBSPACE, "ρ_{x,w} ≤ K σ‖x‖": lambda s: at_most(s.rho, s.K)}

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


def from_convergence(algorithm: int) -> Derivation:
    """Proposition V.4 bounds the same error, given a bound on ρ_{x,w}."""
    cites = {"rho": correlation, "error": Cited(convergence.proposition, algorithm)}
    return Derivation(
        Cited(theorem, algorithm), cites, lambda t: t.error, facts=MODEL, any_value=INGREDIENTS
    )


theorem.step(
    "main-deterministic-derived",
    "Proposition V.4 and Lemma V.5 give the theorem",
    r"\text{(24)} \Rightarrow \text{(28)}, \quad \text{(38)} \lesssim \text{(25)}",
    *map(from_convergence, (0, 1)),
    paraphrase=True,
    supplied=BY_DEFINITION,
)


AS_FOR_RANDOM = replace(
    FIXED_FLOOR, bound=v_1.random_source_terms, given={**v_1.RANDOM_SOURCE, **INCOHERENT}
)

theorem.promise(
    "main-deterministic-sharp",
    "With √K in Lemma V.5, a fixed source has the floor of Theorem V.1",
    r"\text{(18) to (20)}, \text{(23)} \Rightarrow \text{(21)}",
    *derivations.by_induction(
        v_1.both_algorithms(AS_FOR_RANDOM),
        {"rho": root, "start_error": start, "pull": conjecture.on_truth},
        BAND_POINTS,
    ),
    hypotheses="Those of Theorem V.3, with (20) in place of (24). The noise has independent "
    "entries.",
    supplied=derivations.SUPPLIED,
    note="The condition (24) and the floor (25) can be those of a random source, (20) and (21). "
    "The term √K/M is not needed here either.",
)
