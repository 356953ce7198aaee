"""The S1→S∞ norm of Section VIII, and the bracket by which we compute it."""

from collections.abc import Iterator
from functools import cached_property

from verification.claims.alternating.searching import MatrixInequality
from verification.harness import Draw, Identity, Section
from verification.harness.algebra import Array, Scalar, inner, kron, outer, spectral_norm, svd
from verification.theory.norms import (
    Shape,
    best_rank_one,
    s1_to_sinf_lower,
    s1_to_sinf_upper,
    s_inf,
    s_one,
)

claims = Section("VIII. Alternating eigenvectors")

NORM = r"\|M\|_{S_1 \to S_\infty}"


def singular_pairs(vector: Array, shape: Shape) -> Iterator[tuple[Array, Array]]:
    """The unit factors q, ξ of each term in the singular value decomposition of mat(vector)."""
    left, _, right = svd(vector.reshape(shape))
    return zip(left.T, right, strict=True)


class Map:
    """Any real or complex MD × MD matrix, for M and D from 2 to 3, and vectors of any rank."""

    def __init__(self, draw: Draw) -> None:
        self._draw = draw
        self.shape = draw.size("M", 2, 3), draw.size("D", 2, 3)
        self.order = self.shape[0] * self.shape[1]

    @cached_property
    def matrix(self) -> Array:
        return self._draw.array("matrix", self.order, self.order)

    @cached_property
    def v(self) -> Array:
        return self.nuclear_unit("Υ")

    @cached_property
    def v_prime(self) -> Array:
        return self.nuclear_unit("Υ′")

    def nuclear_unit(self, name: str) -> Array:
        vector = self._draw.unit(name, self.order)
        return vector / s_one(vector, self.shape)

    def stretch(self, vector: Array) -> Scalar:
        """What the definition of the norm maximises."""
        return s_inf(self.matrix @ vector, self.shape)


def attained(s: Map) -> tuple[Scalar, Scalar]:
    _, q, xi = best_rank_one(s.matrix @ s.v, s.shape)
    return abs(inner(kron(q, xi), s.matrix @ s.v)), s.stretch(s.v)


claims.unchecked(
    "Section VIII-A, the displays that define vec, mat and the matricised norms",
    "Definitions.",
)
claims.unchecked(
    "Section VIII-A, the definition of vec",
    "An M × D matrix is given M columns v₁, …, v_M. They must be its rows, transposed: only then "
    "is mat(a ⊗ b) = a bᵀ of rank one. Every check here reads it so.",
    misprint=True,
)

claims.step(
    "norm-bilinear",
    "The norm as a bilinear form",
    NORM + r" = \max_{\|\Upsilon\|_{S_1} \le 1, \|\Upsilon'\|_{S_1} \le 1}"
    r" |\langle \mathrm{vec}(\Upsilon'), M \mathrm{vec}(\Upsilon) \rangle|",
    MatrixInequality(Map, lambda s: (abs(inner(s.v_prime, s.matrix @ s.v)), s.stretch(s.v))),
    Identity(Map, attained),
    of="deviation",
    where="the display before eq:varforn_S1S8norm",
    note="For each Υ, no Υ′ gives more than ‖M vec(Υ)‖ in S∞, and one of rank one gives that much.",
)

claims.step(
    "norm-rank-one",
    "Matrices of rank one suffice",
    NORM + r" = \max_{\|q\| = \|\xi\| = \|q'\| = \|\xi'\| = 1}"
    r" |\langle q' \otimes \xi', M (q \otimes \xi) \rangle|",
    MatrixInequality(
        Map,
        lambda s: (
            s.stretch(s.v),
            max(s.stretch(kron(*pair)) for pair in singular_pairs(s.v, s.shape)),
        ),
    ),
    of="deviation",
    label="eq:varforn_S1S8norm",
    uses=["norm-bilinear"],
    note="Each Υ does no better than one of the terms of its singular value decomposition.",
)

claims.step(
    "norm-spectral",
    "The norm is at most the spectral norm",
    NORM + r" \le \|M\|",
    MatrixInequality(Map, lambda s: (s.stretch(s.v), spectral_norm(s.matrix)), constant=1),
    of="deviation",
    label="eq:matSopnormlessthanSN",
    uses=["norm-rank-one"],
    note="Checked on the definition, since our bracket has this inequality built in.",
)


def ends_on_rank_one(s: Map) -> tuple[Scalar, Scalar, Scalar]:
    matrix, exact = outer(s.v, s.v_prime), s_inf(s.v, s.shape) * s_inf(s.v_prime, s.shape)
    return s1_to_sinf_lower(matrix, s.shape), exact, s1_to_sinf_upper(matrix, s.shape)


claims.promise(
    "norm-bracket",
    "Our bracket holds the norm",
    r"\text{alternating maximum} \le " + NORM + r" \le \min_{\text{unfoldings } U} \|U\|",
    MatrixInequality(Map, lambda s: (s.stretch(s.v), s1_to_sinf_upper(s.matrix, s.shape))),
    MatrixInequality(
        Map, lambda s: (s1_to_sinf_lower(s.matrix, s.shape), s1_to_sinf_upper(s.matrix, s.shape))
    ),
    Identity(Map, ends_on_rank_one),
    uses=["norm-rank-one"],
    note="No admissible Υ beats the upper end, the lower end never passes it, and both equal the "
    "norm on maps of rank one, where it is known.",
    number="VIII.1",
    label="eq:varforn_S1S8norm",
)
