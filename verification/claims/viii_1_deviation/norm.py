"""The S1→S∞ norm in which Lemma VIII.1 is stated, and the bracket by which we compute it."""

from verification.claims.viii_1_deviation.statement import claims, lemma
from verification.harness import Identity
from verification.harness.algebra import Scalar, inner, kron, outer, spectral_norm
from verification.theory.deviation_scenarios import Map, MatrixInequality
from verification.theory.norms import (
    best_rank_one,
    s1_to_sinf_lower,
    s1_to_sinf_upper,
    s_inf,
    singular_pairs,
)

MAP_NORM = r"\|M\|_{S_1 \to S_\infty}"


def attained(s: Map) -> tuple[Scalar, Scalar]:
    _, q, xi = best_rank_one(s.matrix @ s.v, s.shape)
    return abs(inner(kron(q, xi), s.matrix @ s.v)), s.stretch(s.v)


def best_term(s: Map) -> Scalar:
    return max(s.stretch(kron(*pair)) for pair in singular_pairs(s.v, s.shape))


claims.unchecked("Section VIII-A, the displays for vec, mat and the norms", "Definitions.")
claims.unchecked(
    "Section VIII-A, the definition of vec",
    "An M × D matrix is given M columns v₁, …, v_M. They must be its rows, transposed: only then "
    "is mat(a ⊗ b) = a bᵀ of rank one. Every check here reads it so.",
    misprint=True,
)

lemma.step(
    "norm-bilinear",
    "The norm as a bilinear form",
    MAP_NORM + r" = \max_{\|\Upsilon\|_{S_1} \le 1, \|\Upsilon'\|_{S_1} \le 1}"
    r" |\langle \mathrm{vec}(\Upsilon'), M \mathrm{vec}(\Upsilon) \rangle|",
    MatrixInequality(Map, lambda s: (abs(inner(s.v_prime, s.matrix @ s.v)), s.stretch(s.v))),
    Identity(Map, attained),
    where="the display before (61)",
    note="For each Υ, no Υ′ gives more than ‖M vec(Υ)‖ in S∞, and one of rank one gives that much.",
)

lemma.step(
    "norm-rank-one",
    "Matrices of rank one suffice",
    MAP_NORM + r" = \max_{\|q\| = \|\xi\| = \|q'\| = \|\xi'\| = 1}"
    r" |\langle q' \otimes \xi', M (q \otimes \xi) \rangle|",
    MatrixInequality(Map, lambda s: (s.stretch(s.v), best_term(s))),
    label="eq:varforn_S1S8norm",
    equation="(61)",
    uses=["norm-bilinear"],
    note="Each Υ does no better than one of the terms of its singular value decomposition.",
)

lemma.step(
    "norm-spectral",
    "The norm is at most the spectral norm",
    MAP_NORM + r" \le \|M\|",
    MatrixInequality(Map, lambda s: (s.stretch(s.v), spectral_norm(s.matrix)), constant=1),
    label="eq:matSopnormlessthanSN",
    equation="(62)",
    uses=["norm-rank-one"],
    note="Checked on the definition, since our bracket has this inequality built in.",
)


def ends_on_rank_one(s: Map) -> tuple[Scalar, Scalar, Scalar]:
    matrix, exact = outer(s.v, s.v_prime), s_inf(s.v, s.shape) * s_inf(s.v_prime, s.shape)
    return s1_to_sinf_lower(matrix, s.shape), exact, s1_to_sinf_upper(matrix, s.shape)


lemma.promise(
    "norm-bracket",
    "Our bracket holds the norm",
    r"\text{alternating maximum} \le " + MAP_NORM + r" \le \min_{\text{unfoldings } U} \|U\|",
    MatrixInequality(Map, lambda s: (s.stretch(s.v), s1_to_sinf_upper(s.matrix, s.shape))),
    MatrixInequality(
        Map, lambda s: (s1_to_sinf_lower(s.matrix, s.shape), s1_to_sinf_upper(s.matrix, s.shape))
    ),
    Identity(Map, ends_on_rank_one),
    uses=["norm-rank-one"],
    note="No admissible Υ beats the upper end, the lower end never passes it, and both equal the "
    "norm on maps of rank one, where it is known.",
    label="eq:varforn_S1S8norm",
)
