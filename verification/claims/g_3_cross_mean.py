"""Lemma G.3: the mean part (q) of the cross term."""

from collections.abc import Sequence
from dataclasses import replace

from verification.claims.g_1_cross_factor import NO_LOGARITHM, roots
from verification.claims.viii_4_cross_term.statement import CONDITIONAL
from verification.harness import Bracket, Hints, Identity, Section, equal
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
from verification.theory import lemmas
from verification.theory.deviation_scenarios import DeviationProcess, MatrixInequality
from verification.theory.deviation_studies import ECHOES, piece_rate
from verification.theory.literal import circulant
from verification.theory.norms import s1_to_sinf
from verification.theory.spaces import LONG, rarely

claims = Section("Appendix G. The cross term")

MEAN = (
    r"\|\sum_{m,m'} e_m e_{m'}^* \otimes \Phi_m^* S C_x^* C_{w_m} \breve S^* \mathbb{E}[Z_{m'}]\|"
    r"_{S_1 \to S_\infty}"
)

ROW_RATE = piece_rate(lambda t: t.zero_lag, lambda t: roots(t, "M", "D"), ECHOES, given=LONG)

lemma = claims.statement(
    "cross-mean",
    "Tail of the mean part (q)",
    MEAN + r" \le C \sqrt{1 + \beta} \rho_{x,w} \|a\|_2 \|b\|_2 K \sqrt{M + D} \log K",
    replace(
        ROW_RATE,
        measured=lambda t: t.q,
        bound=lambda t: [t.K * root for root in roots(t, "M", "D")],
        failure=rarely,
    ),
    number="G.3",
    label="lemma:comp_cross_exp_rank1",
    hypotheses=f"{CONDITIONAL}.",
    uses=["expected-correlation", "norm-rank-one", "gaussian-supremum"],
    note=f"As (q) has rank one, its norm is exactly K times that of (109). {NO_LOGARITHM}",
)


def one_vector_twice(s: DeviationProcess) -> Bracket:
    """By Buzano's inequality, |qᵀv| |qᵀa| ≤ (‖v‖‖a‖ + |aᵀv|) / 2 for a unit q and a real a."""
    G = s.zero_lag
    return Bracket(0, s.K * norm(s.b) * (norm(s.a) * spectral_norm(G) + norm(s.a @ G)) / 2)


def mean_form(s: DeviationProcess, left: tuple[Array, Array], right: tuple[Array, Array]) -> Scalar:
    return abs(inner(kron(*left), s.pieces.q @ kron(*right)))


def three_factors(s: DeviationProcess) -> Scalar:
    return s.K * norm(s.a) * norm(s.b) * spectral_norm(s.zero_lag)


def at_any_vectors(s: DeviationProcess) -> tuple[Scalar, Scalar]:
    (_, xi, q), (_, xi2, q2) = s.index, s.other_index
    return mean_form(s, (q, xi), (q2, xi2)), three_factors(s)


def factor_by_factor(s: DeviationProcess) -> Hints:
    (_, xi, q), (_, xi2, q2) = s.index, s.other_index
    first, second, third = (
        abs(inner(q.conj(), s.zero_lag @ xi)),
        abs(inner(s.a, q2)),
        abs(inner(s.b, xi2)),
    )
    yield from (equal(norm(vector), radius) for vector, radius in s.radii)
    yield norm(q) * norm(xi) <= 1
    yield lemmas.bilinear_form, q.conj(), s.zero_lag, xi
    yield first <= spectral_norm(s.zero_lag)
    for factor, vector, other in ((second, s.a, q2), (third, s.b, xi2)):
        yield lemmas.cauchy_schwarz, vector, other
        yield factor <= norm(vector)
    yield equal(at_any_vectors(s)[0], s.K * first * second * third)


def at_the_best_vectors(s: DeviationProcess) -> tuple[Scalar, Scalar]:
    left, right = lemmas.top_pair(s.zero_lag)
    return mean_form(s, (left.conj(), right), (unit(s.a), unit(s.b))), three_factors(s)


def at_the_top_pair(s: DeviationProcess) -> Hints:
    left, right = lemmas.top_pair(s.zero_lag)
    yield lemmas.attained_modulus, s.zero_lag
    first = abs(inner(left, s.zero_lag @ right))
    yield equal(at_the_best_vectors(s)[0], s.K * norm(s.a) * norm(s.b) * first)


def mean_formula(second: str) -> str:
    return (
        rf"{MEAN} = K \sup |\sum_{{m,m'}} q_m {second}_{{m'}} a_{{m'}} \tilde\xi^* \Phi_m^* S C_x^*"
        r" w_m b^* \xi| \le K \|a\|_2 \|b\|_2 \sup |\sum_m q_m \tilde\xi^* \Phi_m^* S C_x^* w_m|"
    )


supremum = lemma.step(
    "cross-mean-supremum",
    "The norm of (q) as a supremum",
    mean_formula("q"),
    MatrixInequality(
        DeviationProcess, lambda s: (s1_to_sinf(s.pieces.q, s.shape), one_vector_twice(s))
    ),
    label="eq:comp_cross_exp_bnd1",
    equation="(108)",
    note="The half ≤ of the first equality is checked, against an upper end of the supremum.",
)

supremum.correction(
    "cross-mean-supremum-tilde",
    "The same, with two independent vectors",
    mean_formula(r"\tilde q").replace(r"\le", "="),
    MatrixInequality(DeviationProcess, at_any_vectors, hints=factor_by_factor),
    Identity(DeviationProcess, at_the_best_vectors, hints=at_the_top_pair, effort=0.5),
    note="The first two lines write q_{m′} for q̃_{m′}. One vector q cannot be aligned both with a "
    "and with the noise correlations, so that supremum is too small. With q̃ it splits into three "
    "factors, and the last step is an equality: no four vectors of the unit balls give more, and "
    "four unit vectors give that much.",
    misprint=True,
)


def objectives(s: DeviationProcess) -> Sequence[Scalar]:
    q, xi = s.in_ball("q", s.M), s.in_ball("ξ̃", s.D)
    heads = s.pieces.S @ adjoint(circulant(s.x)) @ s.w.T
    return (
        abs(q @ ((s.Phi @ xi).conj() * heads.T).sum(1)),
        abs(q.conj() @ s.zero_lag @ xi),
        abs(s.pieces.o[s.K - 1] @ kron(q.conj(), xi)),
    )


ROW = r"\sum_m e_m^* \otimes w_m^* C_x S^* \Phi_m"

lemma.step(
    "cross-mean-objective",
    "Its objective as one row of (o)",
    rf"|\sum_m q_m \tilde\xi^* \Phi_m^* S C_x^* w_m| = |({ROW}) (\bar q \otimes \tilde\xi)|",
    Identity(DeviationProcess, objectives, effort=0.5),
    where="the display after (108)",
)

lemma.step(
    "cross-mean-row",
    "Tail of that row",
    rf"\|{ROW}\|_{{S_1 \to S_2}} \le C(\beta) \rho_{{x,w}} \sqrt{{M + D}} \log K",
    ROW_RATE,
    label="eq:comp_cross_exp_bnd2",
    equation="(109)",
    note=NO_LOGARITHM,
)

claims.unchecked(
    "Proof of Lemma G.3, the sentence after (109)",
    "The vector put in the place of z has 2K + 1 entries, not 2K − 1, and its 1 belongs in "
    "position K, where S̆ keeps the lag 0.",
    misprint=True,
)
