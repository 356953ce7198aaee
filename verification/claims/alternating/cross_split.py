"""The proof of Lemma VIII.4: the cross term in pieces, and their bounds put together."""

from collections.abc import Callable

import numpy as np

from verification.claims.alternating.deviations import CROSS, CROSS_SWEEPS, GAP, LOG, cross_part
from verification.claims.alternating.norm import Map
from verification.claims.alternating.sampling import (
    ALONG_D,
    COHERENT,
    ECHOES,
    OVER_BLOCKS,
    SIZES,
    FullSumRate,
    MatricisedRate,
    PieceRate,
    over_blocks,
)
from verification.claims.alternating.searching import MatrixInequality
from verification.harness import (
    Bracket,
    Draw,
    Identity,
    Inequality,
    Sample,
    Section,
    at_most,
)
from verification.harness.algebra import Array, Scalar, adjoint, kron, norm, spectral_norm, sqrt
from verification.theory.bounds import Terms
from verification.theory.cross_term import LiteralPieces
from verification.theory.instance import Instance
from verification.theory.norms import s1_to_s2, s1_to_sinf, s_inf

claims = Section("Appendix G. The cross term")

OF = "deviation-cross"
SWEEPS = [*SIZES, *ECHOES, COHERENT]
NORM = r"_{S_1 \to S_\infty}"
COLLECTED = r"(\frac{\mu \sqrt{M+D+K} (K + \sqrt{MKD})}{\sqrt{M}} + K \sqrt{M+D})"


def of_pieces(sides: Callable[[LiteralPieces], tuple[Array, ...]]) -> Identity:
    return Identity(Instance, lambda s: sides(LiteralPieces(s)), effort=0.5)


def blocks(s: Instance) -> tuple[Array, Array]:
    pieces = LiteralPieces(s)
    return cross_part(s), pieces.g + pieces.h


claims.step(
    "cross-blocks",
    "Diagonal and off-diagonal blocks of the cross term",
    r"\Phi^* Y_s^* Y_n \Phi = \text{(g)} + \text{(h)}",
    Identity(Instance, blocks, effort=0.5),
    of=OF,
    label="eqn_dbl_xw",
    note="(g) and (h) are built block by block from their printed definitions.",
)


def diagonal_blocks(s: Map) -> Array:
    M, D = s.shape
    return s.matrix * kron(np.eye(M, dtype=int), np.ones((D, D), int))


def triangle(s: Map) -> tuple[Scalar, Bracket]:
    g = diagonal_blocks(s)
    return s.stretch(s.v), s1_to_sinf(g, s.shape) + s1_to_sinf(s.matrix - g, s.shape)


claims.step(
    "cross-triangle",
    "The two parts are bounded apart",
    rf"\|\text{{(g)}} + \text{{(h)}}\|{NORM} \le \|\text{{(g)}}\|{NORM} + \|\text{{(h)}}\|{NORM},"
    rf" \quad \|\text{{(g)}}\|{NORM} \le \|\text{{(g)}}\|",
    MatrixInequality(Map, triangle),
    MatrixInequality(
        Map, lambda s: (s_inf(diagonal_blocks(s) @ s.v, s.shape), spectral_norm(diagonal_blocks(s)))
    ),
    of=OF,
    where="the two displays after eqn_dbl_xw",
    note="Checked for the diagonal and off-diagonal blocks of any matrix.",
)

claims.step(
    "cross-diagonal",
    "Tail of (g)",
    rf"\|\text{{(g)}}\| \le {LOG} \rho_{{x,w}} K \sqrt{{D}} \|a\|_2 \|b\|_2",
    *over_blocks(PieceRate(lambda t: t.g, lambda t: t.K * np.sqrt(t.D), SWEEPS)),
    of=OF,
    label="eq:bnd_snEc_part1",
    hypotheses="(A1), L ≥ 3K and K ≥ D.",
    note=OVER_BLOCKS,
    tags=["scaling"],
)

claims.step(
    "cross-completed",
    "The off-diagonal part as a full sum less its diagonal",
    r"\text{(h)} = \text{(k)} + \text{(l)}",
    of_pieces(lambda s: (s.h, s.k + s.l)),
    of=OF,
    label="eq:ubXic2",
    hypotheses="L ≥ 3K.",
    note="(k), (l) and Z_m are built from their printed definitions.",
)

claims.step(
    "cross-completion",
    "Tail of (k)",
    rf"\|\text{{(k)}}\| \le {LOG} \rho_{{x,w}} K^{{3/2}} \|a\|_\infty \|b\|_2",
    *over_blocks(
        PieceRate(
            lambda t: t.k,
            lambda t: t.K**1.5 * t.mu / np.sqrt(t.M),
            [sweep for sweep in SWEEPS if sweep is not ALONG_D],
        )
    ),
    of=OF,
    where="the display after the definition of Z_m",
    hypotheses="(A1), L ≥ 3K and K ≥ D.",
    note="The left side is of order K√D, which the bound covers through D ≤ K. At fixed K the "
    "ratio thus rises with D up to a constant, so D is swept together with K only. "
    f"{OVER_BLOCKS}",
    tags=["scaling"],
)


class Factors:
    """Any real or complex matrices in the places of (o), (p) and the means of the Z_m, with
    three rows, and M and D from 2 to 3."""

    def __init__(self, draw: Draw) -> None:
        M, D = self.shape = draw.size("M", 2, 3), draw.size("D", 2, 3)
        self.o, self.p = draw.array("(o)", 3, M * D), draw.array("(p)", 3, M * D)
        self.q = adjoint(self.o) @ draw.array("means", 3, M * D)


def factorised(s: Factors) -> tuple[Bracket, Bracket]:
    product = s1_to_s2(s.o, s.shape) * s1_to_s2(s.p, s.shape)
    return s1_to_sinf(adjoint(s.o) @ s.p + s.q, s.shape), product + s1_to_sinf(s.q, s.shape)


claims.step(
    "cross-factorised",
    "(l) through its factors",
    rf"\|\text{{(l)}}\|{NORM} \le \|\text{{(o)}}\|_{{S_1 \to S_2}}"
    rf" \|\text{{(p)}}\|_{{S_1 \to S_2}} + \|\text{{(q)}}\|{NORM}",
    of_pieces(lambda s: (-s.l, adjoint(s.o) @ s.p + s.q)),
    MatrixInequality(Factors, factorised),
    of=OF,
    where="the display before Lemma G.1",
    uses=["norm-rank-one"],
    note="First, −(l) = (o)*(p) + (q) as printed. Then the inequality, for any factors.",
)


def collected_terms(t: Sample) -> Terms:
    """The collected bound on (l), multiplied out."""
    firsts, seconds = np.sqrt([t.M, t.D, t.K]), (t.K / np.sqrt(t.M), np.sqrt(t.K * t.D))
    products = (t.mu * first * second for first in firsts for second in seconds)
    return *products, t.K * np.sqrt(t.M), t.K * np.sqrt(t.D)


claims.step(
    "cross-collected",
    "Tail of (l)",
    rf"\|\text{{(l)}}\|{NORM} \le {LOG} \rho_{{x,w}} \|a\|_2 \|b\|_2 {COLLECTED}",
    FullSumRate(lambda t: t.l, collected_terms, SWEEPS),
    of=OF,
    where="the display after the proof of Lemma G.3",
    uses=["cross-factor", "centred-blocks", "cross-mean"],
    tags=["scaling"],
)


def collected(M: Scalar, K: Scalar, D: Scalar, mu: Scalar) -> Scalar:
    return mu * sqrt(M + D + K) * (K + sqrt(M * K * D)) / sqrt(M) + K * sqrt(M + D)


def simplified(M: Scalar, K: Scalar, D: Scalar, mu: Scalar) -> Scalar:
    return mu * (sqrt(K) / M + sqrt(D / M) + sqrt(D / K)) + 1


class Sizes:
    """M, K and D from 1 to 10⁸ in any proportion, and μ from 1 to √M."""

    def __init__(self, draw: Draw) -> None:
        self.M, self.K, self.D = (draw.scale(name, 1, 1e8) for name in "MKD")
        self.mu = self.M ** draw.uniform("log μ / log M", 0, 0.5)
        self.collected = collected(self.M, self.K, self.D, self.mu)
        self.simplified = simplified(self.M, self.K, self.D, self.mu)
        self.normalised = self.collected / (self.K * sqrt(self.M))


claims.step(
    "cross-dominant",
    "The bound on (l) covers those on (g) and (k)",
    rf"K \sqrt{{D}} + \frac{{\mu K^{{3/2}}}}{{\sqrt{{M}}}} \le {COLLECTED}",
    Inequality(Sizes, lambda s: (s.K * sqrt(s.D) + s.mu * s.K * sqrt(s.K / s.M), s.collected)),
    of=OF,
    where="the sentence after the collected bound on (l)",
    note="All three bounds are divided by ρ_{x,w}‖a‖‖b‖ and their logarithms.",
)


def collected_over_gap(t: Sample) -> Terms:
    """By the formula for η, ρ_{x,w} / (K²‖x‖²‖u‖) is this factor."""
    factor = t.rho / (np.sqrt(t.snr * t.K * t.L * t.M) * t.K)
    return tuple(factor * term for term in collected_terms(t))


claims.step(
    "cross-relative",
    "The cross term relative to the gap",
    rf"\frac{{\|\Phi^* Y_s^* Y_n \Phi\|{NORM}}}{{{GAP}}} \le"
    rf" \frac{{{LOG} \rho_{{x,w}}}}{{K^2 \|x\|_2^2 \|u\|_2}} {COLLECTED}",
    MatricisedRate(lambda t: t.cross, collected_over_gap, CROSS_SWEEPS),
    of=OF,
    where="last display of Appendix G, first inequality",
    hypotheses="(A1), L ≥ 3K and K ≥ D.",
    uses=["snr-formula"],
    tags=["scaling"],
)


def substitution(s: Instance) -> tuple[Scalar, Scalar]:
    x, u = norm(s.x), norm(s.u)
    snr = s.K * (x * u / s.sigma) ** 2 / (s.M * s.L)
    return s.K**2 * x**2 * u, sqrt(snr * s.K * s.L) * s.sigma * x * s.K * sqrt(s.M)


NORMALISED = rf"\frac{{\rho_{{x,w}}}}{{K^2 \|x\|_2^2 \|u\|_2}} {COLLECTED}"
SIMPLIFICATION = "last display of Appendix G, second inequality"

claims.step(
    "cross-simplified",
    "The last simplification",
    rf"{NORMALISED} \le 4 {CROSS}",
    Identity(Instance, substitution),
    Inequality(
        Sizes,
        lambda s: (s.normalised, 4 * s.simplified),
        given={"D ≤ K": lambda s: at_most(s.D, s.K)},
    ),
    of=OF,
    where=SIMPLIFICATION,
    hypotheses="K ≥ D, in force from Propositions V.8 and V.9.",
    uses=["snr-formula"],
    note="The identity brings in η. The paper leaves the constant open; 4 comes from multiplying "
    "out and μ ≤ √M.",
)


claims.promise(
    "cross-simplified-wide",
    "The last simplification, for any D",
    rf"{NORMALISED} \le \frac{{4 \rho_{{x,w}}}}{{\sqrt{{\eta K L}} \sigma_w \|x\|_2}}"
    r" (\mu (\sqrt{K}/M + \sqrt{D/M} + \sqrt{D/K} + D/\sqrt{KM}) + 1)",
    Inequality(Sizes, lambda s: (s.normalised, 4 * (s.simplified + s.mu * s.D / sqrt(s.K * s.M)))),
    number="VIII.4",
    label="lemma:Ec",
    note="Multiplying out gives a term μD/√(KM). It is below the printed terms if D ≤ K or D ≤ M, "
    "and outgrows them all otherwise. Under K ≥ D it can be dropped.",
)
