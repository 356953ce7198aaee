"""The proof of Lemma VIII.4: the cross term in pieces, and their bounds put together."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims import g_1_cross_factor, g_2_centred_blocks, g_3_cross_mean
from verification.claims.standing import BY_DEFINITION, INGREDIENTS
from verification.claims.viii_1_deviation import CROSS, LOG, NORM
from verification.claims.viii_2_signal_part import BLOCKS
from verification.claims.viii_4_cross_term.statement import CONDITIONAL, CROSS_RATE, LEFT, lemma
from verification.harness import (
    Derivation,
    Draw,
    Hints,
    Identity,
    Inequality,
    Row,
    Sample,
    Section,
    at_most,
)
from verification.harness.algebra import Array, Scalar, adjoint, inner, norm, spectral_norm, sqrt
from verification.theory import lemmas
from verification.theory.block_lemmas import matricised_below_spectral
from verification.theory.bounds import Terms
from verification.theory.correlations import rho_xw
from verification.theory.cross_term import LiteralPieces, Pieces
from verification.theory.definitions import GIVEN_THE_NOISE
from verification.theory.deviation_scenarios import Map, MatrixInequality, cross_part
from verification.theory.deviation_studies import ECHOES, rates_of
from verification.theory.facts import MODEL
from verification.theory.instance import Instance
from verification.theory.norms import s1_to_sinf
from verification.theory.spaces import SUBSPACE
from verification.theory.variants import varied_problem

claims = Section("Appendix G. The cross term")
proof = replace(lemma, section=claims)

HYPOTHESES = f"{CONDITIONAL} and D ≤ K."
COLLECTED = r"(\frac{\mu \sqrt{M+D+K} (K + \sqrt{MKD})}{\sqrt{M}} + K \sqrt{M+D})"
NORMALISED = rf"\frac{{\rho_{{x,w}}}}{{K^2 \|x\|_2^2 \|u\|_2}} {COLLECTED}"


def of_pieces(sides: Callable[[LiteralPieces], tuple[Array, ...]]) -> Identity:
    return Identity(Instance, lambda s: sides(LiteralPieces(s)), effort=0.5)


def blocks(s: Instance) -> tuple[Array, Array]:
    pieces = LiteralPieces(s)
    return cross_part(s), pieces.g + pieces.h


proof.step(
    "cross-blocks",
    "Diagonal and off-diagonal blocks of the cross term",
    r"\Phi^* Y_s^* Y_n \Phi = \text{(g)} + \text{(h)}",
    Identity(Instance, blocks, effort=0.5),
    label="eqn_dbl_xw",
    equation="(105)",
    note="(g) and (h) are built block by block from their printed definitions.",
)


def triangle(s: Map) -> tuple[Scalar, Scalar]:
    return s.stretch(s.matrix), s.stretch(s.diagonal) + s.stretch(s.matrix - s.diagonal)


def as_matrices(s: Map) -> Hints:
    parts = s.diagonal, s.matrix - s.diagonal
    yield lemmas.triangle, *((part @ s.v).reshape(s.shape) for part in parts)


proof.step(
    "cross-triangle",
    "The two parts are bounded apart",
    rf"\|\text{{(g)}} + \text{{(h)}}\|{NORM} \le \|\text{{(g)}}\|{NORM} + \|\text{{(h)}}\|{NORM},"
    rf" \quad \|\text{{(g)}}\|{NORM} \le \|\text{{(g)}}\|",
    MatrixInequality(Map, triangle, hints=as_matrices),
    MatrixInequality(
        Map,
        lambda s: (s.stretch(s.diagonal), spectral_norm(s.diagonal)),
        hints=lambda s: matricised_below_spectral(s.diagonal, s.v, s.shape),
    ),
    where="the two displays after (105)",
    note="Checked for the diagonal and off-diagonal blocks of any matrix, at each Υ over which the "
    "norms are maxima.",
)


def summand_norms(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, sources from flat to constant, and noise that is white or an echo of
    the source. Norms are divided by ρ_{x,w}‖a‖₂‖b‖₂."""
    p = varied_problem(rng, **setting).in_single_precision()
    pieces, scale = Pieces(p), rho_xw(p.x, p.w, setting["K"]) * np.linalg.norm(p.u)
    g, k = np.linalg.norm([pieces.g_blocks, pieces.k_blocks], 2, axis=(2, 3)).max(axis=1) / scale
    whole = s1_to_sinf(pieces.l, (setting["M"], setting["D"])) / scale
    return {"mu": p.mu, "g": g, "k": k, "l": whole}


summand_rate = rates_of(summand_norms, 1, 2, quick=2, definition=GIVEN_THE_NOISE, snr=1.0)


diagonal = proof.step(
    "cross-diagonal",
    "Tail of (g)",
    rf"\|\text{{(g)}}\| \le {LOG} \rho_{{x,w}} K \sqrt{{D}} \|a\|_2 \|b\|_2",
    summand_rate(lambda t: t.g, lambda t: t.K * np.sqrt(t.D * np.log(t.M)), ECHOES),
    label="eq:bnd_snEc_part1",
    equation="(106)",
    hypotheses=HYPOTHESES,
    note=BLOCKS,
)

proof.step(
    "cross-completed",
    "The off-diagonal part as a full sum less its diagonal",
    r"\text{(h)} = \text{(k)} + \text{(l)}",
    of_pieces(lambda s: (s.h, s.k + s.l)),
    label="eq:ubXic2",
    equation="(107)",
    hypotheses="L ≥ 3K.",
    note="(k), (l) and Z_m are built from their printed definitions.",
)

COMPLETION = summand_rate(
    lambda t: t.k, lambda t: t.K**1.5 * t.mu * np.sqrt(np.log(t.M) / t.M), ECHOES
)

completion = proof.step(
    "cross-completion",
    "Tail of (k)",
    rf"\|\text{{(k)}}\| \le {LOG} \rho_{{x,w}} K^{{3/2}} \|a\|_\infty \|b\|_2",
    COMPLETION,
    where="the display after the definition of Z_m",
    hypotheses=HYPOTHESES,
    note=BLOCKS,
)

completion.promise(
    "cross-completion-sharp",
    "Tail of (k), with √D for √K",
    rf"\|\text{{(k)}}\| \le {LOG} \rho_{{x,w}} K \sqrt{{D}} \|a\|_\infty \|b\|_2",
    replace(COMPLETION, bound=lambda t: COMPLETION.bound(t) * np.sqrt(t.D / t.K)),
    hypotheses=HYPOTHESES,
    note="A block is D × D, and each entry sums K² uncorrelated products. The printed bound is "
    f"reached only at D = K, and its excess is one source of the term μ√K/M. {BLOCKS}",
)


class CrossTermFactors:
    """Any real or complex matrices in the places of (o), (p) and the means of the Z_m, with up to
    four rows and with M and D from 1 to 3, and any Υ and Υ′."""

    def __init__(self, draw: Draw) -> None:
        rows, n = draw.size("rows", 1, 4), draw.size("M", 1, 3) * draw.size("D", 1, 3)
        self.o, self.p = draw.array("(o)", rows, n), draw.array("(p)", rows, n)
        self.q = adjoint(self.o) @ draw.array("means", rows, n)
        self.v, self.v_prime = draw.array("Υ", n), draw.array("Υ′", n)


def factorised(s: CrossTermFactors) -> tuple[Scalar, Scalar]:
    whole, mean = (abs(inner(s.v_prime, X @ s.v)) for X in (adjoint(s.o) @ s.p + s.q, s.q))
    return whole, norm(s.o @ s.v_prime) * norm(s.p @ s.v) + mean


def term_by_term(s: CrossTermFactors) -> Hints:
    left, right = s.o @ s.v_prime, s.p @ s.v
    yield lemmas.modulus_of_sum, inner(left, right), inner(s.v_prime, s.q @ s.v)
    yield lemmas.cauchy_schwarz, left, right


proof.step(
    "cross-factorised",
    "(l) through its factors",
    rf"\|\text{{(l)}}\|{NORM} \le \|\text{{(o)}}\|_{{S_1 \to S_2}}"
    rf" \|\text{{(p)}}\|_{{S_1 \to S_2}} + \|\text{{(q)}}\|{NORM}",
    of_pieces(lambda s: (-s.l, adjoint(s.o) @ s.p + s.q)),
    MatrixInequality(CrossTermFactors, factorised, hints=term_by_term),
    where="the display before Lemma G.1",
    uses=["norm-rank-one"],
    note="First, −(l) = (o)*(p) + (q) as printed. Then the inequality, for any factors, at each "
    "pair Υ, Υ′ over which the norms are maxima.",
)


def collected_terms(t: Any) -> Terms:
    """The collected bound on (l), multiplied out."""
    firsts, seconds = (sqrt(t.M), sqrt(t.D), sqrt(t.K)), (t.K / sqrt(t.M), sqrt(t.K * t.D))
    products = (t.mu * first * second for first in firsts for second in seconds)
    return *products, t.K * firsts[0], t.K * firsts[1]


proof.step(
    "cross-collected",
    "Tail of (l)",
    rf"\|\text{{(l)}}\|{NORM} \le {LOG} \rho_{{x,w}} \|a\|_2 \|b\|_2 {COLLECTED}",
    summand_rate(lambda t: t.l, collected_terms, ECHOES),
    hypotheses=HYPOTHESES,
    where="the display after the proof of Lemma G.3",
    uses=["cross-factor", "centred-blocks", "cross-mean"],
)


class Sizes:
    """Any M, K, D and μ from 1 on."""

    def __init__(self, draw: Draw) -> None:
        self.M, self.K, self.D = (draw.scale(name, 1, np.inf) for name in "MKD")
        self.mu = draw.scale("μ", 1, np.inf)


POSSIBLE_GAINS = {"μ² ≤ M": lambda s: at_most(s.mu**2, s.M)}


def collected(s: Sizes) -> Scalar:
    product = sqrt(s.M + s.D + s.K) * (s.K + sqrt(s.M * s.K * s.D))
    return s.mu * product / sqrt(s.M) + s.K * sqrt(s.M + s.D)


proof.step(
    "cross-dominant",
    "The bound on (l) covers those on (g) and (k)",
    rf"K \sqrt{{D}} + \frac{{\mu K^{{3/2}}}}{{\sqrt{{M}}}} \le {COLLECTED}",
    Inequality(Sizes, lambda s: (s.K * sqrt(s.D) + s.mu * s.K * sqrt(s.K / s.M), collected(s))),
    paraphrase=True,
    where="the sentence after the collected bound on (l)",
    note="All three bounds are divided by ρ_{x,w}‖a‖‖b‖ and their logarithms.",
)


def over_gap(t: Sample, terms: Terms) -> Terms:
    """Each term times ρ_{x,w} / (K²‖x‖²‖u‖), which the formula for η turns into this factor."""
    return tuple(term * t.rho / (np.sqrt(t.snr * t.K * t.L * t.M) * t.K) for term in terms)


proof.step(
    "cross-relative",
    "The cross term relative to the gap",
    rf"{LEFT} \le {LOG} {NORMALISED}",
    replace(CROSS_RATE, bound=lambda t: over_gap(t, collected_terms(t))),
    where="last display of Appendix G, first inequality",
    hypotheses=HYPOTHESES,
    uses=["snr-formula"],
)


def simplified(s: Sizes, more: Scalar = 0) -> tuple[Scalar, Scalar]:
    shapes = sqrt(s.K) / s.M + sqrt(s.D / s.M) + sqrt(s.D / s.K) + more
    return collected(s) / (s.K * sqrt(s.M)), 4 * (s.mu * shapes + 1)


class Norms:
    """Any positive M, K, L, ‖x‖, ‖u‖ and σ_w."""

    def __init__(self, draw: Draw) -> None:
        values = (draw.positive(name) for name in ("M", "K", "L", "‖x‖", "‖u‖", "σ"))
        self.M, self.K, self.L, self.x, self.u, self.sigma = values


def substitution(s: Norms) -> tuple[Scalar, Scalar]:
    snr = s.K * (s.x * s.u / s.sigma) ** 2 / (s.M * s.L)
    return s.K**2 * s.x**2 * s.u, sqrt(snr * s.K * s.L * s.M) * s.sigma * s.x * s.K


proof.step(
    "cross-simplified",
    "The last simplification",
    rf"{NORMALISED} \le 4 {CROSS}",
    Identity(Norms, substitution),
    Inequality(Sizes, simplified, given={**POSSIBLE_GAINS, **SUBSPACE}),
    where="last display of Appendix G, second inequality",
    hypotheses="D ≤ K, in force from Propositions V.8 and V.9.",
    uses=["snr-formula"],
    note="The identity brings in η. The paper leaves the constant open; 4 comes from multiplying "
    "out and μ ≤ √M.",
)

proof.promise(
    "cross-simplified-wide",
    "The last simplification, for any D",
    rf"{NORMALISED} \le \frac{{4 \rho_{{x,w}}}}{{\sqrt{{\eta K L}} \sigma_w \|x\|_2}}"
    r" (\mu (\sqrt{K}/M + \sqrt{D/M} + \sqrt{D/K} + D/\sqrt{KM}) + 1)",
    Inequality(Sizes, lambda s: simplified(s, s.D / sqrt(s.K * s.M)), given=POSSIBLE_GAINS),
    note="Multiplying out gives a term μD/√(KM). It is below the printed terms if D ≤ K or D ≤ M, "
    "and outgrows them all otherwise. It is dropped under D ≤ K.",
)

proof.step(
    "cross-derived",
    "The five pieces add up to the stated bound",
    r"\text{(g)} + \text{(k)} + \text{(o)} \text{(p)} + \text{(q)} \lesssim \text{(69)}",
    Derivation(
        lemma,
        {
            "g": diagonal,
            "k": completion,
            "o": g_1_cross_factor.lemma,
            "p": g_2_centred_blocks.lemma,
            "q": g_3_cross_mean.lemma,
        },
        lambda t: over_gap(t, (t.g, t.k, t.o * t.p, t.q)),
        facts=MODEL,
        using=[
            "cross-blocks",
            "cross-triangle",
            "cross-completed",
            "cross-factorised",
            "snr-formula",
        ],
        # Each piece is homogeneous in the noise, and (p) does not involve the source.
        any_value=(*INGREDIENTS, "snr", "coherence"),
    ),
    where="Appendix G, from the proof of Lemma G.3 to the end",
    paraphrase=True,
    supplied=BY_DEFINITION,
)
