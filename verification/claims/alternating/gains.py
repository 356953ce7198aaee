"""The proof of Proposition V.8: the update of the gains."""

from functools import cached_property

import numpy as np

from verification.claims.alternating.searching import MatrixInequality
from verification.claims.alternating.updates import (
    E_NORM,
    FLOOR,
    GAP,
    RESIDUAL,
    SCALE,
    SMALL_PERTURBATION,
    GainUpdate,
    Margins,
)
from verification.harness import Bracket, Draw, Identity, Inequality, Section, at_most
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    angle,
    complement,
    cos,
    eigh,
    kron,
    norm,
    outer,
    projector,
    sin,
    spectral_norm,
    sqrt,
)
from verification.theory import literal
from verification.theory.bounds import deviation_terms
from verification.theory.instance import Instance
from verification.theory.norms import s1_to_sinf_upper

claims = Section("VIII. Alternating eigenvectors")

OF = "update-gains"
LEFT, RIGHT = r"(I_M \otimes \hat b^*)", r"(I_M \otimes \hat b)"
DIAGONAL = rf"{SCALE} \sin^2\theta \, \mathrm{{diag}}(|a|^2)"
LEAK = rf"{SCALE} \|a\|_\infty^2 \sin^2\theta"
LAMBDA = rf"{GAP} \cos^2\theta"


def diagonal(s: GainUpdate) -> Array:
    return np.diag(s.a**2) * s.energy * (norm(s.b) * s.sin) ** 2


def leak(s: GainUpdate) -> Scalar:
    """K²‖x‖²‖b‖²‖a‖∞² sin²θ."""
    return s.energy * (norm(s.b) * max(s.a) * s.sin) ** 2


def core(s: GainUpdate) -> Array:
    return np.eye(len(s.a)) * norm(s.a) ** 2 - outer(s.a) * s.cos**2


def parts_of_estimate(s: GainUpdate) -> tuple[Array, Array]:
    across, along = complement(s.held) @ s.estimate, projector(s.held) @ s.estimate
    theta = angle(s.held, s.estimate)
    return np.r_[norm(across), norm(along), across + along], np.r_[
        sin(theta), cos(theta), s.estimate
    ]


claims.step(
    "update-gains-angle",
    "The previous estimate, along b and across it",
    r"\hat b = P_b \hat b + P_{b^\perp} \hat b, \quad \|P_{b^\perp} \hat b\|_2 = \sin\theta,"
    r" \quad \|P_b \hat b\|_2 = \cos\theta",
    Identity(GainUpdate, parts_of_estimate),
    of=OF,
    where="first display of the proof, and the display after eq:errbnd:lemma:update_a",
    hypotheses="‖b̂‖ = 1.",
)

claims.step(
    "update-gains-mean",
    "E[A] restricted to the gains",
    rf"{LEFT} \underline{{A}} {RIGHT} = {SCALE} (\|a\|_2^2 I_M - \cos^2\theta \, a a^*)"
    f" - {DIAGONAL}",
    Identity(
        GainUpdate,
        lambda s: (s.restricted(s.mean), core(s) * s.energy * norm(s.b) ** 2 - diagonal(s)),
    ),
    of=OF,
    label="eq:restrictedmA:lemma:update_a",
    uses=["expected-matrix"],
)

claims.step(
    "update-gains-spectrum",
    "The two smallest eigenvalues of its leading part",
    r"\lambda_1 = \|a\|_2^2 \sin^2\theta, \quad \lambda_2 - \lambda_1 = \|a\|_2^2 \cos^2\theta"
    r" \quad \text{for } \|a\|_2^2 I_M - \cos^2\theta \, a a^*",
    Identity(
        GainUpdate, lambda s: (eigh(core(s))[0][:2], np.array([s.sin**2, 1]) * norm(s.a) ** 2)
    ),
    Identity(GainUpdate, lambda s: (core(s) @ s.a, s.a * (norm(s.a) * s.sin) ** 2)),
    of=OF,
    where="the paragraph after eq:restrictedmA:lemma:update_a",
    note="The text calls the matrix positive definite. At θ = 0 it is singular, which the proof "
    "never uses.",
)

claims.step(
    "update-gains-shift",
    "The shifted matrix as a perturbed rank-one matrix",
    rf"{GAP} I_M - {LEFT} A {RIGHT} = {SCALE} \cos^2\theta \, a a^*"
    f" + {DIAGONAL} - {LEFT} E {RIGHT}",
    Identity(GainUpdate, lambda s: (s.shifted(s.A), s.ideal + diagonal(s) - s.restricted(s.E))),
    of=OF,
    where="the display before eq:ub_perturb:lemma:update_a",
)


def by_triangle(s: GainUpdate) -> Scalar:
    return spectral_norm(diagonal(s)) + spectral_norm(s.restricted(s.E))


claims.step(
    "update-gains-perturbation",
    "Size of the perturbation",
    rf"\|M - \underline{{M}}\| \le \|{DIAGONAL}\| + \|{LEFT} E {RIGHT}\| \le {LEAK} + {E_NORM}",
    MatrixInequality(GainUpdate, lambda s: (spectral_norm(s.perturbation), by_triangle(s))),
    MatrixInequality(GainUpdate, lambda s: (by_triangle(s), leak(s) + s.E_norm)),
    of=OF,
    label="eq:ub_perturb:lemma:update_a",
    uses=["norm-rank-one"],
)


class Conditions:
    """Any C₁, D, μ, η and ρ_{x,w} over several decades, with K, M and L from 1 to 1000 times the
    least that the three conditions allow."""

    def __init__(self, draw: Draw) -> None:
        C = self.C = draw.scale("C₁", 1, 1e4)
        D, mu = draw.scale("D", 1, 1e4), draw.scale("μ", 1, 30)
        snr, rho = draw.scale("η", 1e-3, 1e3), draw.scale("ρ_{x,w} / (σ_w ‖x‖)", 1e-2, 1e4)
        K, M = C * mu**4 * D * draw.scale("K₊", 1, 1e3), C * mu**4 * draw.scale("M₊", 1, 1e3)
        spread = mu**2 * (D / min(K, M) + K / M**2) + 1
        L = C * (rho**2 / (snr * K) * spread + D / snr**2) * draw.scale("L₊", 1, 1e3)
        self.M, self.K, self.D, self.L, self.snr, self.mu, self.rho = M, K, D, L, snr, mu, rho


claims.step(
    "update-gains-conditions",
    "The conditions on K, M and L make the deviation small",
    r"\text{the bracket in Lemma VIII.1} \le (2 + \sqrt{7}) / \sqrt{C_1}",
    Inequality(Conditions, lambda s: (sum(deviation_terms(s)), (2 + sqrt(7)) / sqrt(s.C))),
    of=OF,
    where="each appeal to a sufficiently large C₁",
    hypotheses="The three conditions of Proposition V.8, with the logarithms absorbed in C₁.",
    uses=["deviation"],
    note="The constant is ours, from the Cauchy–Schwarz inequality. The proof needs only that the "
    "bound tends to 0.",
)

claims.step(
    "update-gains-margin",
    "The perturbation is below half of λ",
    rf"2 ({LEAK} + {E_NORM}) < {LAMBDA}",
    Inequality(
        Margins,
        lambda s: (2 * (s.flatness * s.sin**2 + s.e), s.cos**2),
        given={"μ²/M + 2e ≤ 1/5": lambda s: at_most(5 * (s.flatness + 2 * s.e), 1)},
    ),
    of=OF,
    where="the display after eq:ub_perturb:lemma:update_a",
    hypotheses="θ ≤ π/4, and C₁ is so large that μ²/M + 2e ≤ 1/5, as Lemma VII.1 needs anyway.",
    uses=["update-gains-conditions"],
)

claims.step(
    "update-gains-dominant",
    "The update is the dominant eigenvector of M",
    r"|\lambda_2(M)| \le \lambda / 2 \le \lambda_1(M)",
    MatrixInequality(
        GainUpdate,
        GainUpdate.eigenvalues_apart,
        given={
            "the perturbation is below half of λ": lambda s: at_most(
                2 * (leak(s) + s1_to_sinf_upper(s.E, s.shape)), s.lam
            )
        },
    ),
    of=OF,
    where="the sentence before Lemma VII.1 is applied",
    note="Checked in the quantitative form that Weyl's inequality gives.",
)

claims.unchecked(
    "Proofs of Propositions V.8 and V.9, the displays that name M̲, M, q₁ and q̃", "Definitions."
)

claims.step(
    "update-gains-relative",
    "The perturbation relative to λ",
    r"\frac{\|M - \underline{M}\|}{\lambda} \le \frac{\|a\|_\infty^2 \sin^2\theta}"
    rf"{{\|a\|_2^2 \cos^2\theta}} + \frac{{{E_NORM}}}{{{LAMBDA}}} \le \frac{{\mu^2}}{{M}}"
    rf" + \frac{{2 {E_NORM}}}{{{GAP}}}",
    MatrixInequality(
        GainUpdate,
        lambda s: (
            spectral_norm(s.perturbation) / s.lam,
            s.flatness * (s.sin / s.cos) ** 2 + s.E_norm / s.lam,
        ),
    ),
    Inequality(Margins, lambda s: ((s.flatness * s.sin**2 + s.e) / s.cos**2, s.flatness + 2 * s.e)),
    of=OF,
    where="the display after Lemma VII.1 is applied",
    hypotheses="θ ≤ π/4.",
)

claims.unchecked(
    "Proof of Proposition V.8, the sentence before eq:errbnd:lemma:update_a",
    "N − M̲ should be M − M̲.",
    misprint=True,
)


def residual_in_two(s: GainUpdate) -> Scalar:
    from_E = adjoint(s.lift) @ s.E @ kron(s.a, s.estimate)
    return (norm(diagonal(s) @ s.a) + norm(from_E)) / norm(s.a)


claims.step(
    "update-gains-residual",
    "The perturbation applied to a",
    rf"\|(M - \underline{{M}}) q_1\|_2 \le \frac{{\|{DIAGONAL} a\|_2 + \|{LEFT} E (a \otimes"
    rf" \hat b)\|_2}}{{\|a\|_2}} \le {LEAK} + 3 \sin\theta \, {E_NORM}"
    r" + \frac{\cos^2\theta \, \|E u\|_{S_\infty}}{\|u\|_2}",
    MatrixInequality(GainUpdate, lambda s: (s.residual, residual_in_two(s))),
    MatrixInequality(
        GainUpdate,
        lambda s: (residual_in_two(s), leak(s) + 3 * s.sin * s.E_norm + s.cos**2 * s.on_truth),
    ),
    of=OF,
    label="eq:errbnd:lemma:update_a",
    uses=["norm-rank-one"],
    note="The three mixed terms weigh 2 cos θ + sin θ together, so √5 could stand for the 3.",
)


class NoiseFreeUpdate(GainUpdate):
    """The matrix A of the model itself, without noise, for any small bases, source, gains and
    coefficients, and b̂ up to π/4 from b."""

    def _model(self) -> tuple[Array, Array, Scalar]:
        s = self._instance = Instance(self._draw)
        return s.a, s.b, (s.K * norm(s.x)) ** 2

    @cached_property
    def E(self) -> Array:
        s = self._instance
        return literal.cross_relation_matrix(s.signal, s.Phi, 0) - self.mean


def divided_by_lambda(s: GainUpdate, power: int) -> tuple[Scalar, Bracket]:
    middle = 12 * s.sin**power * s.E_norm / s.lam
    return 4 * s.residual / s.lam, 4 * leak(s) / s.lam + middle + 4 * s.on_truth / s.gap


def to_linear_form(power: int) -> Inequality:
    return Inequality(
        Margins,
        lambda s: (
            (4 * s.flatness * s.sin**2 + 12 * s.sin**power * s.e) / s.cos**2,
            (8 * s.flatness + 24 * s.e) * s.sin,
        ),
    )


LINEAR = rf"(\frac{{8 \mu^2}}{{M}} + \frac{{24 {E_NORM}}}{{{GAP}}}) \sin\theta + {FLOOR}"


def formula(sine: str) -> str:
    return (
        rf"{RESIDUAL} \le \frac{{4 \|a\|_\infty^2 \sin^2\theta}}{{\|a\|_2^2 \cos^2\theta}}"
        rf" + \frac{{12 {sine} \, {E_NORM}}}{{{LAMBDA}}} + {FLOOR} \le {LINEAR}"
    )


claims.step(
    "update-gains-divided",
    "The same, divided by λ",
    formula(r"\sin^2\theta"),
    MatrixInequality(NoiseFreeUpdate, lambda s: divided_by_lambda(s, power=2)),
    to_linear_form(power=2),
    of=OF,
    label="eq:errbnd2:lemma:update_a",
    hypotheses="θ ≤ π/4.",
)

claims.correction(
    "update-gains-divided-sine",
    "The same, with sin θ in the second term",
    formula(r"\sin\theta"),
    MatrixInequality(GainUpdate, lambda s: divided_by_lambda(s, power=1)),
    to_linear_form(power=1),
    of="update-gains-divided",
    hypotheses="θ ≤ π/4.",
    note="The line before has 3 sin θ, and dividing by λ does not square it. Without noise "
    "E u = 0, so the printed middle expression is of order θ² while the left side is of order θ. "
    "The last expression, which is all that the proof uses, is right.",
    misprint=True,
)

claims.step(
    "update-gains-recursion",
    "The error after the update",
    rf"\sin\angle(a, \hat a) \le {LINEAR}",
    MatrixInequality(
        GainUpdate,
        lambda s: (
            s.new_error,
            (8 * s.flatness + 24 * s.E_norm / s.gap) * s.sin + 4 * s.on_truth / s.gap,
        ),
        given=SMALL_PERTURBATION,
    ),
    of=OF,
    where="last paragraph of the proof",
    hypotheses="θ ≤ π/4 and ‖M − M̲‖ ≤ λ/5.",
    uses=["davis-kahan", "deviation-on-truth"],
)
