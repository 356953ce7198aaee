"""Lemmas IX.2 and IX.3: matrices restricted to a sum of tangent spaces."""

from functools import cached_property

import numpy as np

from verification.harness import Bracket, Draw, Identity, Inequality, Section, at_most, less_than
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    dominant_eig,
    inner,
    kron,
    norm,
    number,
    orthonormal_basis,
    outer,
    sin_angle,
    singular_values,
    spectral_norm,
    sqrt,
    svd,
    unit,
)
from verification.theory.norms import rough_s1_to_sinf, s1_to_sinf, s_inf, tangent_span
from verification.theory.spectra import lower_spectrum

claims = Section("IX. Rank-1 truncated power method")


class TangentSum:
    """M and D from 2 to 5 and r of 1 or 2; any pairs (a_k, b_k), the first turned to (e₁, e₁);
    matrices of full rank or of rank one, real or complex, not Hermitian."""

    def __init__(self, draw: Draw) -> None:
        self._draw = draw
        self.shape = M, D = draw.size("M", 2, 5), draw.size("D", 2, 5)
        self.r, self.n = draw.size("r", 1, 2), M * D
        others = [(draw.unit(f"a{k}", M), draw.unit(f"b{k}", D)) for k in range(2, self.r + 1)]
        self.basis = orthonormal_basis(tangent_span((np.eye(M)[0], np.eye(D)[0]), *others))
        self.P = self.basis @ adjoint(self.basis)

    @cached_property
    def matrix(self) -> Array:
        if self._draw.choice("rank of the matrix", ("one", "full")) == "one":
            return outer(
                self._draw.array("left factor", self.n), self._draw.array("right factor", self.n)
            )
        return self._draw.array("matrix", self.n, self.n)

    @cached_property
    def image(self) -> Array:
        """Mu, which is any vector."""
        return self._draw.array("Mu", self.n)

    @cached_property
    def v(self) -> Array:
        return self.P @ self._draw.array("v before projection", self.n)

    @cached_property
    def other(self) -> Array:
        return self.P @ self._draw.array("v′ before projection", self.n)

    def atoms(self, vector: Array) -> list[tuple[Scalar, Array]]:
        """The first 2r terms σ_l, q_l ⊗ ξ_l of the singular value decomposition."""
        left, values, right = svd(vector.reshape(self.shape))
        return [(s, kron(q, xi)) for s, q, xi in zip(values, left.T, right, strict=True)][
            : 2 * self.r
        ]


TANGENT_SUM = "T̆ is a sum of r tangent spaces T(a_k, b_k)."

claims.statement(
    "projected-norm",
    "Norm of a matrix on a sum of tangent spaces",
    r"\|P_{\breve T} M P_{\breve T}\| \le 2r \|M\|_{S_1 \to S_\infty}",
    Inequality(
        TangentSum,
        lambda s: (spectral_norm(s.P @ s.matrix @ s.P), 2 * s.r * s1_to_sinf(s.matrix, s.shape)),
        constant=2,
    ),
    number="IX.2",
    label="lemma:projnorm",
    hypotheses=TANGENT_SUM,
)

claims.statement(
    "projected-vector",
    "Norm of a vector on a sum of tangent spaces",
    r"\|P_{\breve T} M u\|_2 \le \sqrt{2r} \|M u\|_{S_\infty}",
    Inequality(
        TangentSum,
        lambda s: (norm(s.P @ s.image), sqrt(2 * s.r) * s_inf(s.image, s.shape)),
        constant=2**0.5,
    ),
    number="IX.2",
    label="lemma:projnorm",
    hypotheses=TANGENT_SUM,
    uses=["projected-expansion"],
)

claims.step(
    "projected-expansion",
    "A vector of T̆ has 2r terms",
    r"v = \sum_{l=1}^{2r} \sigma_l \, q_l \otimes \xi_l",
    Identity(TangentSum, lambda s: (s.v, sum(atom * sigma for sigma, atom in s.atoms(s.v)))),
    of="projected-norm",
    where="first three displays of the proof",
)


def termwise(s: TangentSum) -> tuple[Scalar, Scalar, Bracket]:
    pairs = [(first, second) for first in s.atoms(s.v) for second in s.atoms(s.other)]
    total = sum(p * q * abs(inner(right, s.matrix @ left)) for (p, left), (q, right) in pairs)
    weights = sum(p * q for (p, _), (q, _) in pairs)
    return abs(inner(s.other, s.matrix @ s.v)), total, weights * s1_to_sinf(s.matrix, s.shape)


def nuclear_norms(s: TangentSum) -> tuple[Scalar, Scalar]:
    first, second = (sum(singular_values(v.reshape(s.shape))) for v in (s.v, s.other))
    return first * second, 2 * s.r * norm(s.v) * norm(s.other)


claims.step(
    "projected-termwise",
    "The form, term by term",
    r"|\langle v', M v\rangle| \le \sum_{j,l} \sigma_l \sigma_j' |\langle q_j' \otimes \xi_j',"
    r" M (q_l \otimes \xi_l)\rangle| \le \sum_l \sigma_l \sum_j \sigma_j' \|M\|_{S_1 \to S_\infty}"
    r" \le 2r \|v\|_2 \|v'\|_2 \|M\|_{S_1 \to S_\infty}",
    Inequality(TangentSum, termwise, effort=0.5),
    Inequality(TangentSum, nuclear_norms, effort=0.5),
    of="projected-norm",
    where="fourth display of the proof",
)

claims.step(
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
    of="projected-norm",
    where="last display of the proof",
    note="The supremum is the norm of M in an orthonormal basis of T̆.",
)


class RestrictedPerturbation(TangentSum):
    """M and D from 2 to 5 and r of 1 or 2. On T̆, M₂ is Hermitian with the dominant eigenvalue 1
    at any unit u, and other eigenvalues of either sign and any size; M₁ − M₂ is Hermitian, of
    size 10⁻⁴ to 0.2."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.u = unit(self.P @ draw.array("u before projection", self.n))
        rest, self.lam2, self.magnitude = lower_spectrum(draw, self.n, self.P - outer(self.u))
        self.M2 = outer(self.u) + rest
        self.E = unit(draw.hermitian("E₀", self.n)) * draw.scale("‖M₁ − M₂‖_F", 1e-4, 0.2)
        self.e = rough_s1_to_sinf(self.E, self.shape)
        self._eigenvalues, vectors = dominant_eig(self.P @ (self.M2 + self.E) @ self.P)
        self.dominant = vectors[:, 0]

    def shown(self) -> dict[str, Array]:
        return {
            "projector on T̆": self.P,
            "M₂": self.M2,
            "M₁ − M₂": self.E,
            "u": self.u,
            "v": self.dominant,
        }

    @property
    def gap(self) -> Scalar:
        return abs(self._eigenvalues[0]) - abs(self._eigenvalues[1])


def perturbation(s: RestrictedPerturbation) -> tuple[Scalar, Scalar]:
    return sin_angle(s.dominant, s.u), 4 * sqrt(2 * s.r) * s_inf(s.E @ s.u, s.shape)


PERTURBATION = (
    r"\sin\angle(v, u) \le \frac{4 \sqrt{2r} \|(M_1 - M_2) u\|_{S_\infty}}"
    r"{\lambda_1(P_{\breve T} M_2 P_{\breve T})}"
)
UNIQUE = "v and u are the unique dominant unit eigenvectors of P M₁ P and P M₂ P, P projecting on T̆"

claims.statement(
    "constrained-perturbation",
    "Perturbation on a sum of tangent spaces",
    PERTURBATION,
    Inequality(
        RestrictedPerturbation,
        perturbation,
        given={
            "v is unique": lambda s: less_than(0, s.gap),
            "λ₂ + 2r‖M₁ − M₂‖ ≤ λ₁/5": lambda s: at_most(s.lam2 + 2 * s.r * s.e, number(1) / 5),
        },
    ),
    number="IX.3",
    label="lemma:constrained_perturbation",
    hypotheses=f"{UNIQUE}; λ₂(P M₂ P) + 2r‖M₁ − M₂‖_{{S1→S∞}} ≤ λ₁(P M₂ P)/5.",
    uses=["davis-kahan", "projected-norm", "projected-vector"],
    note="λ₂ is the second largest eigenvalue with its sign, as the display before "
    "eq3:proof_conv_tpm characterises it where the lemma is used. Read as a magnitude, it gives "
    "the correction.",
    tags=["eq:cond_constrained_perturbation"],
)

claims.correction(
    "constrained-perturbation-magnitude",
    "The same, with the second largest magnitude",
    PERTURBATION,
    Inequality(
        RestrictedPerturbation,
        perturbation,
        given={
            "|λ₂| + 2r‖M₁ − M₂‖ ≤ λ₁/5": lambda s: at_most(
                s.magnitude + 2 * s.r * s.e, number(1) / 5
            )
        },
        constant=4,
    ),
    of="constrained-perturbation",
    hypotheses=f"M₁ and M₂ are Hermitian; {UNIQUE}; |λ₂| + 2r‖M₁ − M₂‖_{{S1→S∞}} ≤ λ₁/5, where "
    "|λ₂| is the second largest magnitude of an eigenvalue of P M₂ P.",
    uses=["davis-kahan", "projected-norm", "projected-vector"],
    note="A signed λ₂ says nothing of an eigenvalue near −λ₁, which a tiny perturbation makes "
    "dominant. Lemma VII.1 asks for the norm of the rest of the matrix, that is, for magnitudes.",
)
