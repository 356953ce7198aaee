"""The proof of Proposition V.9: the update of the coefficients."""

import numpy as np

from verification.claims.alternating.searching import MatrixInequality
from verification.claims.alternating.updates import (
    E_NORM,
    FLOOR,
    GAP,
    RESIDUAL,
    SCALE,
    SMALL_PERTURBATION,
    CoefficientUpdate,
    Margins,
)
from verification.harness import Bracket, Identity, Inequality, Section, at_most
from verification.harness.algebra import Array, Scalar, complement, norm, outer, spectral_norm
from verification.theory.norms import s1_to_sinf_upper

claims = Section("VIII. Alternating eigenvectors")

OF = "update-coefficients"
LEFT, RIGHT = r"(\hat a^* \otimes I_D)", r"(\hat a \otimes I_D)"
ACROSS = rf"{SCALE} \| |a| \odot \hat a \|_2^2 P_{{b^\perp}}"
LAMBDA = rf"{GAP} \cos^2\breve\theta"
LINEAR = rf"\frac{{24 {E_NORM}}}{{{GAP}}} \sin\breve\theta + {FLOOR}"


class ManyChannels(CoefficientUpdate):
    """M from 8 to 10 gains between 0.5 and 1.5, as the hypothesis needs, and any b with D = 2;
    â up to π/4 from a; and any Hermitian E, with E u = 0 in half of the trials."""

    def _model(self) -> tuple[Array, Array, Scalar]:
        draw = self._draw
        ripple = draw.unit("2(a − 1)", draw.size("M", 8, 10), real=True)
        return 1 + ripple / 2, draw.array("b", 2), 1


def across(s: CoefficientUpdate) -> Array:
    return complement(s.b) * s.energy * (norm(s.b) * norm(s.a * s.estimate)) ** 2


def restricted_mean(s: CoefficientUpdate) -> Array:
    core = np.eye(len(s.b)) * norm(s.b) ** 2 - outer(s.b) * s.cos**2
    return core * s.energy * norm(s.a) ** 2 - across(s)


claims.step(
    "update-coefficients-mean",
    "E[A] restricted to the coefficients",
    rf"{LEFT} \underline{{A}} {RIGHT} = K^2 \|x\|_2^2 \|a\|_2^2 (\|b\|_2^2 I_D"
    rf" - \cos^2\breve\theta \, b b^*) - {ACROSS}",
    Identity(CoefficientUpdate, lambda s: (s.restricted(s.mean), restricted_mean(s))),
    of=OF,
    label="eq:restrictedmA:lemma:update_b",
    hypotheses="‖â‖ = 1.",
    uses=["expected-matrix"],
)

claims.step(
    "update-coefficients-shift",
    "The shifted matrix as a perturbed rank-one matrix",
    rf"{GAP} I_D - {LEFT} A {RIGHT} = K^2 \|x\|_2^2 \|a\|_2^2 \cos^2\breve\theta \, b b^*"
    rf" + {ACROSS} - {LEFT} E {RIGHT}",
    Identity(
        CoefficientUpdate, lambda s: (s.shifted(s.A), s.ideal + across(s) - s.restricted(s.E))
    ),
    of=OF,
    where="second display of the proof",
)


def by_triangle(s: CoefficientUpdate) -> Scalar:
    return spectral_norm(across(s)) + spectral_norm(s.restricted(s.E))


def larger_difference(s: CoefficientUpdate) -> Scalar:
    return max(spectral_norm(s.shifted(matrix) - s.ideal) for matrix in (s.mean, s.A))


claims.step(
    "update-coefficients-perturbation",
    "Size of the perturbation",
    rf"\|{GAP} I_D - {LEFT} \underline{{A}} {RIGHT} - {LAMBDA} \, P_b\| \le \|{ACROSS}\|"
    rf" + \|{LEFT} E {RIGHT}\| \le {SCALE} \|a\|_\infty^2 + {E_NORM}",
    MatrixInequality(CoefficientUpdate, lambda s: (larger_difference(s), by_triangle(s))),
    MatrixInequality(CoefficientUpdate, lambda s: (by_triangle(s), s.gap * s.flatness + s.E_norm)),
    of=OF,
    where="third display of the proof",
    uses=["norm-rank-one"],
    note="Checked both with the printed A̲ on the left and with the A that the proof needs there.",
)

claims.unchecked(
    "Proof of Proposition V.9, third display",
    "The left side should have A, not its mean A̲. The inequality is true with either.",
    misprint=True,
)

claims.step(
    "update-coefficients-margin",
    "The perturbation is below half of λ",
    rf"2 ({SCALE} \|a\|_\infty^2 \sin^2\breve\theta + {E_NORM})"
    rf" \le 2 ({SCALE} \|a\|_\infty^2 + {E_NORM}) < {LAMBDA}",
    Inequality(
        Margins,
        lambda s: (2 * (s.flatness * s.sin**2 + s.e), 2 * (s.flatness + s.e), s.cos**2),
        given={"2μ²/M + 2e ≤ 1/5": lambda s: at_most(10 * (s.flatness + s.e), 1)},
    ),
    of=OF,
    where="fourth display of the proof",
    hypotheses="θ̆ ≤ π/4, and C₁ is so large that 2μ²/M + 2e ≤ 1/5, as Lemma VII.1 needs anyway.",
    uses=["update-gains-conditions"],
    note="The printed θ is read as θ̆. The outer inequality is the printed one; the middle "
    "expression is the bound on the perturbation, which the next sentence needs.",
)

claims.unchecked(
    "Proof of Proposition V.9, fourth display and the last inequality",
    "Both keep the θ of the previous proof, where this one has θ̆. The fourth display also keeps a "
    "factor sin²θ that the bound just before it does not have, and cites the starting condition "
    "on b̂ for that on â.",
    misprint=True,
)

claims.step(
    "update-coefficients-dominant",
    "The update is the dominant eigenvector of M",
    r"|\lambda_2(M)| \le \lambda / 2 \le \lambda_1(M)",
    MatrixInequality(
        ManyChannels,
        ManyChannels.eigenvalues_apart,
        given={
            "the perturbation is below half of λ": lambda s: at_most(
                2 * (s.gap * s.flatness + s1_to_sinf_upper(s.E, s.shape)), s.lam
            )
        },
    ),
    of=OF,
    where="the sentence before Lemma VII.1 is applied",
    note="Checked in the quantitative form that Weyl's inequality gives.",
)

claims.step(
    "update-coefficients-relative",
    "The perturbation relative to λ",
    r"\frac{\|M - \underline{M}\|}{\lambda} \le \frac{2 \mu^2}{M}"
    rf" + \frac{{2 {E_NORM}}}{{{GAP}}}",
    MatrixInequality(
        CoefficientUpdate,
        lambda s: (spectral_norm(s.perturbation) / s.lam, 2 * s.flatness + 2 * s.E_norm / s.gap),
    ),
    of=OF,
    where="the display after Lemma VII.1 is applied",
    hypotheses="θ̆ ≤ π/4.",
)


def linear_bound(s: CoefficientUpdate) -> Bracket:
    return (24 * s.sin * s.E_norm + 4 * s.on_truth) / s.gap


claims.step(
    "update-coefficients-residual",
    "The perturbation applied to b",
    rf"{RESIDUAL} \le {LINEAR}",
    MatrixInequality(CoefficientUpdate, lambda s: (4 * s.residual / s.lam, linear_bound(s))),
    of=OF,
    where="last inequality of the proof",
    hypotheses="θ̆ ≤ π/4.",
    uses=["norm-rank-one", "update-gains-angle"],
    note="The printed θ is read as θ̆. No term in μ²/M appears, because the projector across b "
    "sends b to zero. The split of â in the last display is that of b̂ in the previous proof.",
)

claims.step(
    "update-coefficients-recursion",
    "The error after the update",
    rf"\sin\angle(b, \hat b) \le {LINEAR}",
    MatrixInequality(
        ManyChannels, lambda s: (s.new_error, linear_bound(s)), given=SMALL_PERTURBATION
    ),
    of=OF,
    where="the steps that the last sentence leaves out",
    hypotheses="θ̆ ≤ π/4 and ‖M − M̲‖ ≤ λ/5.",
    uses=["davis-kahan", "deviation-on-truth"],
)
