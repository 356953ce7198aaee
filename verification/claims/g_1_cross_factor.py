"""Lemma G.1: the factor (o) of the cross term."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from verification.claims.viii_4_cross_term.statement import CONDITIONAL
from verification.harness import Hints, Identity, Sample, Section, equal
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    inner,
    kron,
    norm,
    spectral_norm,
    unit,
)
from verification.theory import block_lemmas, lemmas
from verification.theory.bounds import Terms
from verification.theory.deviation_scenarios import DeviationProcess, MatrixInequality
from verification.theory.deviation_studies import ECHOES, piece_rate
from verification.theory.literal import adjoints, block_diagonal, correlation_blocks, within_tilde
from verification.theory.norms import best_rank_one, s1_to_s2, s_one
from verification.theory.spaces import LONG, rarely

claims = Section("Appendix G. The cross term")

NO_LOGARITHM = "Checked without log K, which asks more: it pays only for the probability."
FILTER = r"\breve S C_{w_m}^* C_x S^*"
FACTOR = rf"\|\sum_m e_m^* \otimes {FILTER} \Phi_m\|"
SUPREMUM = r"\sup_{z, \xi, q} |f(z, \xi, q)^* \varphi|"


def roots(t: Sample, *names: str) -> Terms:
    """The square root of a sum of sizes, term by term."""
    return tuple(np.sqrt(t[name]) for name in names)


lemma = claims.statement(
    "cross-factor",
    "Tail of the factor (o)",
    FACTOR + r"_{S_1 \to S_2} \le C \sqrt{1 + \beta} \rho_{x,w} \sqrt{M + D + K} \log K",
    piece_rate(
        lambda t: t.o, lambda t: roots(t, "M", "D", "K"), ECHOES, given=LONG, failure=rarely
    ),
    number="G.1",
    label="lemma:comp_cross_rank1",
    hypotheses=f"{CONDITIONAL}.",
    uses=["gaussian-supremum", "norm-rank-one"],
    note=f"{NO_LOGARITHM} Along M = K = D our upper end grows like K^(3/4) in the end, beyond "
    "the norm, so it can support the lemma there only at moderate sizes.",
)


def linear_forms(s: DeviationProcess) -> Sequence[Scalar]:
    z, xi, q = s.index
    rows = q[:, None] * kron(xi[None], z.conj() @ s.filters)
    return (
        inner(z, s.pieces.o @ kron(q, xi)),
        q @ (s.filters @ s.Phi @ xi @ z.conj()),
        (rows * s.Phi.mT.reshape(s.M, -1)).sum(1).sum(),
        rows.ravel() @ s.phi,
        inner(s.f(z, xi, q), s.phi),
    )


def reached_by_process(s: DeviationProcess) -> tuple[Scalar, Scalar]:
    """At the unit z along (o) v, and the leading singular vectors of mat((o)* z)."""
    z = unit(s.pieces.o @ s.v)
    _, q, xi = best_rank_one(adjoint(s.pieces.o) @ z, s.shape)
    return norm(s.pieces.o @ s.v), s_one(s.v, s.shape) * abs(inner(s.f(z, xi, q), s.phi))


def by_duality(s: DeviationProcess) -> Hints:
    back = (adjoint(s.pieces.o) @ unit(s.pieces.o @ s.v)).reshape(s.shape)
    yield lemmas.duality, s.v.reshape(s.shape), back
    yield lemmas.attained_modulus, back


# The process takes only values that the norm admits, and no vector does better than the process.
NORM_IS_SUPREMUM = (
    Identity(DeviationProcess, linear_forms, effort=0.5),
    MatrixInequality(DeviationProcess, reached_by_process, hints=by_duality),
)

lemma.step(
    "cross-factor-process",
    "The norm as the supremum of a linear form in the bases",
    FACTOR + rf"_{{S_1 \to S_2}} = \sup_{{z, \xi, q}} |\sum_m q_m z^* {FILTER} \Phi_m \xi|"
    rf" = \sup_{{z, \xi, q}} |\sum_m (q_m \xi^\top \otimes z^* {FILTER}) \varphi_m|",
    *NORM_IS_SUPREMUM,
    where="first display of the proof, and the definition of f",
    note="Here vec stacks columns. The identity covers each printed form of the objective.",
)

supremum = lemma.step(
    "cross-factor-supremum",
    "The same supremum, written with f",
    f"{FACTOR} = {SUPREMUM}",
    MatrixInequality(
        DeviationProcess, lambda s: (spectral_norm(s.pieces.o), s1_to_s2(s.pieces.o, s.shape))
    ),
    where="the display after the definition of f",
    note="The half ≤ is checked, with the supremum between computed lower and upper bounds.",
)

supremum.correction(
    "cross-factor-supremum-norm",
    "The same, with the matricised norm",
    rf"{FACTOR}_{{S_1 \to S_2}} = {SUPREMUM}",
    *NORM_IS_SUPREMUM,
    note="The left side is printed as a spectral norm, which ranges over all unit vectors, while "
    "the supremum ranges over products q ⊗ ξ. The subscript S1→S2 is missing.",
    misprint=True,
)


def largest_filter(s: DeviationProcess) -> Scalar:
    """The norm of a block-diagonal matrix is the largest among its blocks."""
    return spectral_norm(block_diagonal(s.filters))


def filters_within(s: DeviationProcess) -> Hints:
    rows, columns = within_tilde(s.K, s.M)
    yield lemmas.compression, rows, correlation_blocks(s.x, s.w, s.K), columns
    yield lemmas.adjoint_norm, block_diagonal(s.filters)


correlation = lemma.step(
    "cross-factor-correlation",
    "The filters are bounded by ρ_{x,w}",
    rf"\|{FILTER}\| \le \max_m \|\tilde S C_x^* C_{{w_1}} \tilde S^*\|",
    MatrixInequality(
        DeviationProcess,
        lambda s: (largest_filter(s), spectral_norm(correlation_blocks(s.x, s.w[:1], s.K))),
    ),
    where="the display that recalls ρ_{x,w}",
)

correlation.correction(
    "cross-factor-correlation-each",
    "The same, with the noise of each channel",
    rf"\|{FILTER}\| \le \max_m \|\tilde S C_x^* C_{{w_m}} \tilde S^*\|",
    MatrixInequality(
        DeviationProcess,
        lambda s: (largest_filter(s), spectral_norm(correlation_blocks(s.x, s.w, s.K))),
        hints=filters_within,
    ),
    note="The only definition of ρ_{x,w} in the paper has w₁ under a maximum over m, so it says "
    "nothing of the other channels. It should have w_m, as every other check here assumes.",
    misprint=True,
)


def path(s: DeviationProcess) -> list[Array]:
    """From one index to the other, changing q, then ξ, then z."""
    (z, xi, q), (z2, xi2, q2) = s.index, s.other_index
    return [s.f(z, xi, q), s.f(z, xi, q2), s.f(z, xi2, q2), s.f(z2, xi2, q2)]


def segments(s: DeviationProcess) -> list[tuple[Array, Array, Array]]:
    """As f is linear in each of z, ξ and q, each segment of the path is f at one of these."""
    (z, xi, q), (z2, xi2, q2) = s.index, s.other_index
    return [(z, xi, q - q2), (z, xi - xi2, q2), (z - z2, xi2, q2)]


def increments(s: DeviationProcess) -> Sequence[Scalar]:
    points, rho = path(s), spectral_norm(correlation_blocks(s.x, s.w, s.K))
    return (
        norm(points[0] - points[-1]),
        sum(norm(one - other) for one, other in pairwise(points)),
        rho * sum(norm(z) * norm(xi) * norm(q) for z, xi, q in segments(s)),
        rho * sum(norm(one - other) for one, other in zip(s.index, s.other_index, strict=True)),
    )


def segment_by_segment(s: DeviationProcess) -> Hints:
    sections, rho = adjoints(s.filters), spectral_norm(correlation_blocks(s.x, s.w, s.K))
    moves = [one - other for one, other in pairwise(path(s))]
    yield from filters_within(s)
    yield spectral_norm(block_diagonal(sections)) <= rho
    yield from (equal(norm(vector), radius) for vector, radius in s.radii)
    for move, (z, xi, q), changed in zip(moves, segments(s), (2, 1, 0), strict=True):
        size = norm(z) * norm(xi) * norm(q)
        yield size <= norm((z, xi, q)[changed])
        yield block_lemmas.block_by_block, sections, q.conj(), xi.conj(), z
        yield norm(move) <= rho * size
    yield lemmas.vector_triangle, moves[0], moves[1]
    yield lemmas.vector_triangle, moves[0] + moves[1], moves[2]
    yield norm(sum(moves)) <= sum(map(norm, moves))


lemma.step(
    "cross-factor-increments",
    "The process is Lipschitz in its index",
    r"\|f(z, \xi, q) - f(z', \xi', q')\|_2 \le \rho_{x,w}"
    r" (\|q - q'\|_2 + \|\xi - \xi'\|_2 + \|z - z'\|_2)",
    MatrixInequality(DeviationProcess, increments, hints=segment_by_segment),
    where="the display that follows by the triangle inequality",
    note="The two printed expressions between these sides are checked too.",
)

claims.unchecked(
    "Proof of Lemma G.1, the set Δ and the entropy integrals",
    "Δ is a definition. The covering numbers cannot be computed, and the two ends of the chain are "
    "the lemma itself.",
)
claims.unchecked(
    "Proof of Lemma G.1, last display",
    "The ball of dimension M appears twice, where the second should be that of dimension D. The "
    "first inequality lacks the factor √log(1/ζ) of Lemma A.5, which the lemma's log K covers.",
    misprint=True,
)
