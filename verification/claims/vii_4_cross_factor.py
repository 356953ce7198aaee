"""Lemma VII.4 and Appendix E: the correlation of source and noise, seen through the bases."""

from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims.a_5_gaussian_supremum import corrected as dudley
from verification.claims.vii_3_autocorrelation import BEYOND, LOG, NARROW
from verification.harness import (
    Cited,
    Derivation,
    Draw,
    Hints,
    Identity,
    Inequality,
    Rate,
    Row,
    Section,
    Study,
    Sweep,
    equal,
)
from verification.harness.algebra import Scalar, inner, kron, norm, spectral_norm, sqrt, svd
from verification.theory import block_lemmas, definitions, lemmas
from verification.theory.correlations import rho_xw
from verification.theory.growth import outgrows
from verification.theory.literal import block_diagonal, correlation_blocks, within_tilde
from verification.theory.norms import operator_norm
from verification.theory.spaces import SUBSPACE, at, model_space, rarely
from verification.theory.start import NO_GAINS, drawn_terms, terms_cost
from verification.theory.start_matrices import Start, stacked

claims = Section("VII. Spectral initialisation")
appendix = Section("Appendix E. Proof of Lemma VII.4")

LEFT = r"\|\sum_m \breve{S} C_x C_{w_m}^* S^* \Phi_m\|"
RHO = "ρ_{x,w} is the largest ‖S̃ C_x* C_{w_m} S̃*‖, as in Appendix G."
OTHER_SOURCES = [
    Sweep("K", 8, 128, lambda K: at(M=2, K=K, D=K // 2, law="sparse"), quick=(), trials=(16,)),
    Sweep("K", 8, 128, lambda K: at(M=2, K=K, D=K, source="constant"), quick=(), trials=(16,)),
]


def cross_factor(rng: np.random.Generator, **point: Any) -> Row:
    """Complex Gaussian bases, and white noise that is Gaussian unless a law is named."""
    terms = drawn_terms(rng, **point)
    factor = terms.cross_factor / rho_xw(terms.problem.x, terms.problem.w, point["K"])
    return {"factor": operator_norm(factor), "row": norm(factor[point["K"] - 1])}


CROSS = Study("start-cross", cross_factor)
CROSS_SPACE = model_space(
    lambda t: 1e-3 + terms_cost(t) + 6e-6 * t.M * t.K,
    source="band",
    start={"M": 2, "K": 8, "L": 24},
    fixed=NO_GAINS,
    seconds=(0.005, 0.012),
)


FACTOR = Rate(
    CROSS,
    lambda t: t.factor,
    lambda t: sqrt(t.M * t.K),
    OTHER_SOURCES,
    over=CROSS_SPACE,
    definition=definitions.START_CROSS,
    given=SUBSPACE,
)

lemma = claims.statement(
    "start-cross",
    "The cross correlation, seen through the bases",
    rf"{LEFT} \le C \rho_{{x,w}} \sqrt{{MK}} {LOG}",
    replace(FACTOR, failure=rarely),
    number="VII.4",
    label="lemma:init_Gamma_Ec",
    equation="(54)",
    hypotheses="(A1), (A2), and D ≤ K.",
    uses=["gaussian-supremum"],
    note=f"{RHO} {NARROW}",
    tags=["eq:init_Gamma_Ec"],
)

lemma.promise(
    "start-cross-wide",
    "Lemma VII.4 for any D",
    rf"{LEFT} \le C \rho_{{x,w}} (\sqrt{{MK}} + \sqrt{{MD}}) {LOG}",
    replace(FACTOR, bound=lambda t: (sqrt(t.M * t.K), sqrt(t.M * t.D)), given={}),
    outgrows(CROSS, lambda t: t.factor, Sweep("D", 4, 128, at(M=2, K=2))),
    note=f"Each row is a Gaussian vector of length D, so its norm grows as √D. {BEYOND}",
)

proof = replace(lemma, section=appendix)


def attained(s: Start) -> tuple[Scalar, Scalar]:
    left, values, right = svd(s.S_breve @ s.cross_sum)
    return inner(s.f(right[0].conj(), left[:, 0]), stacked(s.Phi)), values[0]


def dominated(s: Start) -> tuple[Scalar, Scalar]:
    matrix = s.S_breve @ s.cross_sum
    return abs(inner(s.z, matrix @ s.q)), spectral_norm(matrix)


proof.step(
    "start-cross-variational",
    "The norm as a supremum",
    LEFT + r" = \sup_{z, q} \sum_m z^* \breve{S} C_x C_{w_m}^* S^* \Phi_m q",
    Identity(Start, attained, hints=lambda s: [(lemmas.attained, s.S_breve @ s.cross_sum)]),
    Inequality(
        Start,
        dominated,
        hints=lambda s: [(lemmas.bilinear_form, s.z, s.S_breve @ s.cross_sum, s.q)],
        effort=0.25,
    ),
    label="eq:varform2",
    equation="(104)",
    note="The objective is complex; its modulus is taken.",
)


def linear_forms(s: Start) -> tuple[Scalar, ...]:
    rows = s.z.conj() @ s.S_breve @ s.correlations
    return (
        inner(s.z, s.S_breve @ s.cross_sum @ s.q),
        (kron(s.q[None], rows) * s.Phi.mT.reshape(s.M, -1)).sum(),
        inner(s.f(s.q, s.z), stacked(s.Phi)),
    )


proof.step(
    "start-cross-linear",
    "The objective is linear in φ",
    r"\sum_m z^* \breve{S} C_x C_{w_m}^* S^* \Phi_m q = \langle f(q, z), \phi \rangle, \quad"
    r" f(q, z) = \sum_m e_m \otimes \overline{q} \otimes S C_{w_m} C_x^* \breve{S}^* z",
    Identity(Start, linear_forms),
    where="Appendix E, second and third displays",
    note="The printed S̆ in f is read as S̆*.",
)

appendix.unchecked(
    "Appendix E, the definition of f and the bound on its increments",
    "S̆ has L columns and cannot act on z, so S̆* is meant, in both places. The bound on the "
    "increments also leaves m free, where the largest value over m is meant.",
    misprint=True,
)
appendix.unchecked(
    "Appendix E, the set Δ and its entropy integral",
    "Δ is a definition, and its covering numbers cannot be computed. The lemma is proved without.",
)


class TwoPoints(Start):
    """Any source and noise, real or complex, and two points (q, z) of the unit balls: M from 2 to
    4, K from 1 to 4, D from 1 to 3, and L from 3K to 3K + 3."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.q, self.z = self.in_ball("q", self.D), self.in_ball("z", 2 * self.K - 1)
        self.q2, self.z2 = self.in_ball("q′", self.D), self.in_ball("z′", 2 * self.K - 1)
        self.path = self.f(self.q, self.z), self.f(self.q2, self.z), self.f(self.q2, self.z2)


def increments(s: TwoPoints) -> tuple[Scalar, ...]:
    distance = sqrt(s.M) * (norm(s.q - s.q2) + norm(s.z - s.z2))
    start, middle, end = s.path
    return (
        norm(start - end),
        norm(start - middle) + norm(middle - end),
        spectral_norm(block_diagonal(s.sections)) * distance,
        spectral_norm(correlation_blocks(s.x, s.w, s.K)) * distance,
    )


def leg_by_leg(s: TwoPoints) -> Hints:
    (start, middle, end), ones = s.path, np.ones(s.M)
    slope = spectral_norm(block_diagonal(s.sections)) * sqrt(s.M)
    yield equal(norm(ones), sqrt(s.M))
    yield from (equal(norm(vector), radius) for vector, radius in s.radii)
    yield block_lemmas.block_by_block, s.sections, ones, (s.q - s.q2).conj(), s.z
    yield norm(start - middle) <= slope * norm(s.q - s.q2)
    yield block_lemmas.block_by_block, s.sections, ones, s.q2.conj(), s.z - s.z2
    yield norm(middle - end) <= slope * norm(s.z - s.z2)
    yield lemmas.vector_triangle, start - middle, middle - end
    rows, columns = within_tilde(s.K, s.M)
    yield lemmas.compression, rows, correlation_blocks(s.x, s.w, s.K), columns


proof.step(
    "start-cross-lipschitz",
    "The increments of f",
    r"\|f(q, z) - f(q', z')\|_2 \le \dots \le \sqrt{M} \rho_{x,w} (\|q - q'\|_2 + \|z - z'\|_2)",
    Inequality(TwoPoints, increments, hints=leg_by_leg, effort=0.25),
    where="Appendix E, the chain after the set Δ",
    note="All four members are compared, with both points anywhere in the unit balls. A maximum "
    "over m is written as the norm of a block-diagonal matrix. Circulants "
    "commute, so S C_w C_x* S̆* is a block of the matrix that defines ρ_{x,w}.",
)

appendix.unchecked(
    "Appendix E, the middle line of the last display",
    "It has no constant, where covering each ball at half the radius gives 2. The C of the next "
    "line absorbs that. The covering numbers of Δ themselves cannot be computed.",
    misprint=True,
)

proof.step(
    "start-cross-derived",
    "The lemma follows from Lemma A.5",
    r"\int_0^\infty \sqrt{\log N(\Delta, \|\cdot\|_2, t)} \, dt"
    r" \le C \rho_{x,w} \sqrt{M} (\sqrt{2K - 1} + \sqrt{D}) \le C' \rho_{x,w} \sqrt{MK}",
    Derivation(
        FACTOR,
        {
            "supremum": Cited(
                dudley,
                "sets that contain 0",
                integral=lambda t: sqrt(t.M) * (sqrt(2 * t.K) + sqrt(t.D)),
            )
        },
        lambda t: t.supremum,
        using=["start-cross-linear", "start-cross-lipschitz"],
    ),
    where="Appendix E, last display and last sentence",
    paraphrase=True,
    note="Δ contains 0. The entropy integral of a ball of dimension n is taken to be of order √n.",
)
