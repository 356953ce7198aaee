"""Lemmas VIII.1 to VIII.5: how far A lies from its mean."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from verification.claims.alternating.sampling import (
    ALONG_L,
    COHERENT,
    ECHOES,
    HIGH_SNR,
    LOW_SNR,
    OVER_BLOCKS,
    SIZES,
    WIDE,
    MatricisedRate,
    SpectralRate,
    over_blocks,
)
from verification.harness import Bracket, Expectation, Identity, Rate, Sample, Section
from verification.harness.algebra import Array, adjoint, eigh, norm
from verification.theory import literal
from verification.theory.bounds import cross_terms, deviation_terms, kappa_terms, signal_terms
from verification.theory.growth import outgrows
from verification.theory.instance import Instance

claims = Section("VIII. Alternating eigenvectors")

IN_FORCE = "In force from Propositions V.8 and V.9: (A2), L ≥ 3K, K ≥ D and ρ_x ≤ C‖x‖²."
INDEPENDENT = (
    "A subgaussian noise vector is read as one with independent entries. If its entries shared a "
    "random factor, ‖w_m‖² would not concentrate and the noise part would not fall with L."
)

GAP = r"K^2 \|x\|_2^2 \|u\|_2^2"
LOG = r"C(\beta) \log^\alpha(MKL)"
SIGNAL = r"(1/\sqrt{M} + \sqrt{D/K}) \mu^2"
CROSS = (
    r"\frac{\rho_{x,w}}{\sqrt{\eta K L} \sigma_w \|x\|_2}"
    r" (\mu (\sqrt{K}/M + \sqrt{D/M} + \sqrt{D/K}) + 1)"
)
NOISE_PART = r"\Phi^* (Y_n^* Y_n - \sigma_w^2 (M-1) L I) \Phi"


def noise_term(t: Sample) -> float:
    return np.sqrt(t.D / t.L) / t.snr


def lower_ratio(rate: Rate, t: Sample) -> Array:
    """The left side at its lower end, over the bound."""
    bound = rate.bound(t)
    return Bracket.of(rate.measured(t)).low / (sum(bound) if isinstance(bound, tuple) else bound)


@dataclass(frozen=True)
class Lemma:
    """What a lemma shares with its form under the printed hypotheses alone."""

    id: str
    number: str
    label: str
    display: str
    title: str
    formula: str
    rates: Sequence[Rate]

    def declare(self, *, hypotheses: str, note: str, uses: list[str]) -> None:
        claims.statement(
            self.id,
            self.title,
            self.formula,
            *self.rates,
            number=self.number,
            label=self.label,
            hypotheses=f"{hypotheses} {IN_FORCE}",
            note=note,
            uses=uses,
            tags=["scaling", self.display],
        )

    def declare_alone(self, fault: str) -> None:
        claims.statement(
            f"{self.id}-alone",
            f"{self.title}, for any source",
            self.formula,
            replace(self.rates[0], sweeps=[COHERENT], trials=(48,)),
            number=self.number,
            label=self.label,
            hypotheses="(A1) and (A2), with any source, and D ≤ K as in Section II.",
            tags=["scaling"],
        )
        claims.correction(
            f"{self.id}-restricted",
            f"{self.title}, for an incoherent source",
            self.formula,
            *self.rates,
            of=f"{self.id}-alone",
            hypotheses="(A1), (A2), L ≥ 3K, K ≥ D and ρ_x ≤ C‖x‖².",
            note=f"{fault} Propositions V.8 to V.10 assume what is missing.",
            tags=["scaling"],
        )


TOTAL = Lemma(
    "deviation",
    "VIII.1",
    "lemma:bnd_S1S8norm_E",
    "eq:bnd_S1S8normE",
    "Deviation of A from its mean",
    rf"\frac{{\|E\|_{{S_1 \to S_\infty}}}}{{{GAP}}} \le {LOG}"
    rf" [{SIGNAL} + {CROSS} + \frac{{\sqrt{{D}}}}{{\eta \sqrt{{L}}}}]",
    [
        MatricisedRate(lambda t: t.total, deviation_terms, [LOW_SNR, HIGH_SNR, *SIZES]),
        MatricisedRate(lambda t: t.total, lambda t: sum(deviation_terms(t)), [ALONG_L]),
    ],
)
TOTAL.declare(
    hypotheses="E = A − E[A].",
    note="Along L the noise term dominates throughout, so the whole sum is the yardstick there. "
    f"{INDEPENDENT}",
    uses=["deviation-signal", "deviation-noise", "deviation-cross", "norm-spectral"],
)
TOTAL.declare_alone(
    "The lemma prints no hypothesis, and inherits the gap of Lemma VIII.2. For a constant source a "
    "diagonal block of E is of order D times K²‖x‖²‖u‖², however small the noise, while the bound "
    "allows only 1/√M + √(D/K). It needs ρ_x ≤ C‖x‖².",
)


def on_basis(y: Array, Phi: Array) -> Array:
    """Y Φ, for the Y of these signals."""
    return literal.cross_relation(y, Phi.shape[1]) @ literal.block_diagonal(Phi)


def gram(matrix: Array) -> Array:
    return adjoint(matrix) @ matrix


def mean_matrix(s: Instance) -> Array:
    return literal.expected_cross_relation_matrix(s.a, s.b, s.K, norm(s.x) ** 2)


def deviation(s: Instance) -> Array:
    return literal.cross_relation_matrix(s.y, s.Phi, s.sigma**2) - mean_matrix(s)


def cross_part(s: Instance) -> Array:
    return adjoint(on_basis(s.signal, s.Phi)) @ on_basis(s.w, s.Phi)


def noise_part(s: Instance) -> Array:
    return literal.cross_relation_matrix(s.w, s.Phi, s.sigma**2)


def signal_gram(s: Instance, Phi: Array) -> Array:
    return gram(on_basis(s.outputs(Phi), Phi))


def sum_of_parts(s: Instance) -> Array:
    cross = cross_part(s)
    return signal_gram(s, s.Phi) - mean_matrix(s) + cross + adjoint(cross) + noise_part(s)


claims.step(
    "deviation-parts",
    "E as a signal part, a cross part and a noise part",
    r"E = \Phi^* Y_s^* Y_s \Phi - \mathbb{E}[\Phi^* Y_s^* Y_s \Phi] + \Phi^* Y_s^* Y_n \Phi"
    rf" + \Phi^* Y_n^* Y_s \Phi + {NOISE_PART}",
    Identity(Instance, lambda s: (deviation(s), sum_of_parts(s))),
    Expectation(Instance, lambda s, g: signal_gram(s, g(s.M, s.K, s.D)), mean_matrix, effort=0.5),
    of="deviation",
    label="eq:Es_Edecomp",
    uses=["expected-matrix"],
    note="The second check is that the noise-free matrix has the same mean as A.",
    tags=["eq:Ec_Edecomp", "eq:En_Edecomp"],
)

claims.step(
    "deviation-gap",
    "The normalising factor and the spectral gap of E[A]",
    rf"\lambda_1(\underline{{A}}) = 0, \quad \lambda_2(\underline{{A}}) = (1 - \mu^2/M) {GAP}",
    Identity(
        Instance,
        lambda s: (
            eigh(mean_matrix(s))[0][:2] / (s.K * norm(s.x) * norm(s.u)) ** 2,
            np.array([0, 1 - s.mu**2 / s.M]),
        ),
    ),
    of="deviation",
    where="the sentence before Lemma VIII.1",
    hypotheses="D ≥ 2; eigenvalues are counted from the smallest.",
    note="The text identifies K²‖x‖²‖u‖² with the gap. We read that up to the factor 1 − μ²/M, "
    "which the condition on M keeps near 1.",
)

claims.unchecked(
    "Proof of Lemma VIII.1, last sentence",
    "It cites the bound of Lemma VIII.2 twice. The second should be that of Lemma VIII.3.",
    misprint=True,
)

SIGNAL_PART = Lemma(
    "deviation-signal",
    "VIII.2",
    "lemma:Es",
    "eq:bnd_snEs",
    "Signal part of the deviation",
    r"\frac{\|\Phi^* Y_s^* Y_s \Phi - \mathbb{E}[\Phi^* Y_s^* Y_s \Phi]\|}"
    rf"{{{GAP}}} \le {LOG} {SIGNAL}",
    over_blocks(SpectralRate(lambda t: t.signal, signal_terms, SIZES)),
)
SIGNAL_PART.declare(
    hypotheses="(A1).",
    note=f"{OVER_BLOCKS} The sweep that moves M and K together makes both terms fall.",
    uses=["expected-fourth-moment"],
)
SIGNAL_PART.declare_alone(
    "A diagonal block of Φ*Y_s*Y_sΦ has a trace of order K²D‖x‖²‖u‖². For a constant x, C_x*C_x is "
    "‖x‖² times the matrix of ones, so the block has rank one and the left side is of order D, "
    "while the right side is bounded for K ≥ D. The lemma needs ρ_x ≤ C‖x‖².",
)

NOISE = Lemma(
    "deviation-noise",
    "VIII.3",
    "lemma:En",
    "eq:bnd_snEn",
    "Noise part of the deviation",
    rf"\frac{{\|{NOISE_PART}\|}}{{{GAP}}} \le \frac{{{LOG}}}{{\eta}} \sqrt{{D/L}}",
    [
        SpectralRate(
            lambda t: t.noise_part, noise_term, [ALONG_L, LOW_SNR, *SIZES], trials=(48, 160)
        )
    ],
)
NOISE.declare(hypotheses="(A1).", note=INDEPENDENT, uses=["noise-correlation"])

CROSS_SWEEPS = [ALONG_L, HIGH_SNR, *SIZES, *ECHOES, COHERENT]
CROSS_PART = Lemma(
    "deviation-cross",
    "VIII.4",
    "lemma:Ec",
    "eq:bnd_S1S8normEc",
    "Cross part of the deviation",
    rf"\frac{{\|\Phi^* Y_s^* Y_n \Phi\|_{{S_1 \to S_\infty}}}}{{{GAP}}} \le C(\beta) {CROSS}",
    [MatricisedRate(lambda t: t.cross, cross_terms, CROSS_SWEEPS)],
)
CROSS_PART.declare(
    hypotheses="(A1); the bound is conditional on w.",
    note="The lemma prints no logarithm, while its proof ends with log^α(MKL). A regression cannot "
    "tell the two apart, so the usual allowance applies.",
    uses=["cross-factor", "centred-blocks", "cross-mean", "norm-spectral"],
)

claims.promise(
    "deviation-wide",
    "Lemmas VIII.2 to VIII.4 need D ≤ K",
    r"D \gg K \Rightarrow \text{left side} \gg \text{printed bound}",
    *(
        outgrows(rate.study, partial(lower_ratio, rate), WIDE)
        for rate in (SIGNAL_PART.rates[0], *NOISE.rates, *CROSS_PART.rates)
    ),
    note="Each part has a diagonal block Φ_m* T Φ_m with T of size K. For fixed M and K that grows "
    "like D, and the bounds like √D. The three figures follow the order of the lemmas.",
    tags=["scaling"],
    number="VIII.1",
    label="lemma:bnd_S1S8norm_E",
)

claims.unchecked(
    "Lemmas VIII.1 to VIII.4, their hypotheses",
    "Each needs D ≤ K, which only Section II implies. Lemma VIII.3 names (A1) alone, and plainly "
    "needs (A2).",
    misprint=True,
)

claims.unchecked(
    "Lemma VIII.4",
    "Its right side lacks the factor log^α(MKL) with which its proof in Appendix G ends. The "
    "lemmas that use it carry that factor.",
    misprint=True,
)

claims.statement(
    "deviation-on-truth",
    "The deviation applied to the true vector",
    rf"\frac{{\|E u\|_{{S_\infty}}}}{{K^2 \|x\|_2^2 \|u\|_2^3}} \le {LOG}"
    rf" [{CROSS} + \frac{{\sqrt{{D}}}}{{\eta \sqrt{{ML}}}}]",
    MatricisedRate(
        lambda t: t.on_truth,
        kappa_terms,
        [ALONG_L, LOW_SNR, HIGH_SNR, *SIZES, COHERENT, WIDE],
    ),
    number="VIII.5",
    label="lemma:bnd_2norm_Eu",
    hypotheses="E = A − E[A], under (A1) and (A2), with L ≥ 3K.",
    note=f"The sweeps include a constant source and D > K. {INDEPENDENT}",
    uses=["deviation-cross"],
    tags=["scaling", "eq:bnd_2normEu"],
)

claims.step(
    "deviation-on-truth-parts",
    "Two parts of E act on u",
    rf"E u = \Phi^* Y_s^* Y_n \Phi u + {NOISE_PART} u",
    Identity(Instance, lambda s: (deviation(s) @ s.u, (cross_part(s) + noise_part(s)) @ s.u)),
    of="deviation-on-truth",
    where="implied by the sentence before Lemma VIII.5",
)

claims.step(
    "deviation-on-truth-noise",
    "The noise part applied to the true vector",
    rf"\frac{{\|{NOISE_PART} u\|_{{S_\infty}}}}{{K^2 \|x\|_2^2 \|u\|_2^3}} \le"
    rf" \frac{{{LOG}}}{{\eta}} \sqrt{{\frac{{D}}{{ML}}}}",
    SpectralRate(
        lambda t: t.noise_on_truth,
        lambda t: noise_term(t) / np.sqrt(t.M),
        [ALONG_L, LOW_SNR, *SIZES],
    ),
    of="deviation-on-truth",
    where="the result from earlier work that the sentence before Lemma VIII.5 cites",
    note="The paper does not restate it. This is the form that the lemma needs.",
    tags=["scaling"],
)
