"""Lemma IX.2: a matrix and a vector, restricted to a sum of tangent spaces."""

from verification.harness import Bracket, Identity, Inequality, Section
from verification.harness.algebra import Scalar, adjoint, inner, norm, spectral_norm, sqrt
from verification.theory.norms import s1_to_sinf, s_inf, s_one
from verification.theory.tangents import TWO_SPACES, UNITARY, TangentSum

claims = Section("IX. Rank-1 truncated power method")

TANGENT_SUM = "T̆ is a sum of r tangent spaces T(a_k, b_k)."

lemma = claims.statement(
    "projected-norm",
    "Norm of a matrix on a sum of tangent spaces",
    r"\|P_{\breve T} M P_{\breve T}\| \le 2r \|M\|_{S_1 \to S_\infty}",
    Inequality(
        TangentSum,
        lambda s: (spectral_norm(s.P @ s.matrix @ s.P), 2 * s.r * s1_to_sinf(s.matrix, s.shape)),
        constant=2,
        examples=[TWO_SPACES | {"rank of the matrix": "one", "its two factors": [UNITARY] * 2}],
        effort=0.5,
        steps=(240, 320),
    ),
    number="IX.2",
    label="lemma:projnorm",
    hypotheses=TANGENT_SUM,
)

lemma.statement(
    "projected-vector",
    "Norm of a vector on a sum of tangent spaces",
    r"\|P_{\breve T} M u\|_2 \le \sqrt{2r} \|M u\|_{S_\infty}",
    Inequality(
        TangentSum,
        lambda s: (norm(s.P @ s.image), sqrt(2 * s.r) * s_inf(s.image, s.shape)),
        constant=2**0.5,
        examples=[TWO_SPACES | {"Mu": UNITARY}],
    ),
    hypotheses=TANGENT_SUM,
    uses=["projected-expansion"],
)

lemma.step(
    "projected-expansion",
    "A vector of T̆ has 2r terms",
    r"v = \sum_{l=1}^{2r} \sigma_l \, q_l \otimes \xi_l",
    Identity(TangentSum, lambda s: (s.v, sum(atom * sigma for sigma, atom in s.atoms(s.v)))),
    where="first three displays of the proof",
)


def termwise(s: TangentSum) -> tuple[Scalar, Scalar, Bracket]:
    pairs = [(first, second) for first in s.atoms(s.v) for second in s.atoms(s.other)]
    total = sum(p * q * abs(inner(right, s.matrix @ left)) for (p, left), (q, right) in pairs)
    weights = sum(p * q for (p, _), (q, _) in pairs)
    return abs(inner(s.other, s.matrix @ s.v)), total, weights * s1_to_sinf(s.matrix, s.shape)


def nuclear_norms(s: TangentSum) -> tuple[Scalar, Scalar]:
    return s_one(s.v, s.shape) * s_one(s.other, s.shape), 2 * s.r * norm(s.v) * norm(s.other)


lemma.step(
    "projected-termwise",
    "The form, term by term",
    r"|\langle v', M v\rangle| \le \sum_{j,l} \sigma_l \sigma_j' |\langle q_j' \otimes \xi_j',"
    r" M (q_l \otimes \xi_l)\rangle| \le \sum_l \sigma_l \sum_j \sigma_j' \|M\|_{S_1 \to S_\infty}"
    r" \le 2r \|v\|_2 \|v'\|_2 \|M\|_{S_1 \to S_\infty}",
    Inequality(TangentSum, termwise, effort=0.15, steps=(60, 240)),
    Inequality(TangentSum, nuclear_norms, effort=0.3),
    where="fourth display of the proof",
)

lemma.step(
    "projected-supremum",
    "The restricted norm as a supremum",
    r"\|P_{\breve T} M P_{\breve T}\| = \sup \{|\langle v', M v\rangle| : v, v' \in \breve T,"
    r" \|v\|_2 = \|v'\|_2 = 1\}",
    Identity(
        TangentSum,
        lambda s: (
            spectral_norm(s.P @ s.matrix @ s.P),
            spectral_norm(adjoint(s.basis) @ s.matrix @ s.basis),
        ),
    ),
    where="last display of the proof",
    note="The supremum is the norm of M in an orthonormal basis of T̆. The modulus is ours.",
    paraphrase=True,
)

claims.unchecked(
    "Proof of Lemma IX.2",
    "The supremum in the last display lacks a modulus, and “k = 1, …, 2r” counts l.",
    misprint=True,
)
