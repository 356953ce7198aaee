"""The proof of Proposition V.9. A term that both sides of a step share is subtracted."""

from dataclasses import replace

import numpy as np

from verification.claims.standing import BY_DEFINITION
from verification.claims.v_8_gain_update.proof import (
    DERIVED,
    E_NORM,
    FLOOR,
    FOLLOWS,
    RESIDUAL,
    SCALE,
    derivation,
    dominance,
    from_E,
    in_setting,
)
from verification.claims.v_9_coefficient_update.statement import proposition
from verification.claims.viii_1_deviation import GAP
from verification.harness import Bracket, Identity, Inequality, Section, at_most
from verification.harness.algebra import Array, Scalar, norm, outer, spectral_norm
from verification.theory import update_hints as hints
from verification.theory.deviation_scenarios import MatrixInequality
from verification.theory.update_scenarios import (
    SMALL_PERTURBATION,
    ManyChannels,
    Margins,
    NearUpdate,
    Update,
)

claims = Section("VIII. Alternating eigenvectors")


class CoefficientUpdate(Update):
    __doc__, seeks_gains = Update.__doc__, False


class NearCoefficientUpdate(NearUpdate):
    __doc__, seeks_gains = NearUpdate.__doc__, False


class ManyChannelsHeld(ManyChannels):
    __doc__, seeks_gains = ManyChannels.__doc__, False


proof = replace(proposition, section=claims)

LEFT, RIGHT = r"(\hat a^* \otimes I_D)", r"(\hat a \otimes I_D)"
ACROSS = rf"{SCALE} \| |a| \odot \hat a \|_2^2 P_{{b^\perp}}"
LAMBDA = rf"{GAP} \cos^2\breve\theta"
LINEAR = rf"\frac{{24 {E_NORM}}}{{{GAP}}} \sin\breve\theta + {FLOOR}"


def restricted_mean(s: CoefficientUpdate) -> Array:
    core = np.eye(*s.b.shape) * norm(s.b) ** 2 - outer(s.b) * s.cos**2
    return core * s.energy * norm(s.a) ** 2 - s.spill


proof.step(
    "update-coefficients-mean",
    "E[A] restricted to the coefficients",
    rf"{LEFT} \underline{{A}} {RIGHT} = K^2 \|x\|_2^2 \|a\|_2^2 (\|b\|_2^2 I_D"
    rf" - \cos^2\breve\theta \, b b^*) - {ACROSS}",
    Identity(CoefficientUpdate, lambda s: (s.restricted(s.mean), restricted_mean(s))),
    label="eq:restrictedmA:lemma:update_b",
    equation="(76)",
    hypotheses="‖â‖ = 1.",
    uses=["expected-matrix"],
)

proof.step(
    "update-coefficients-shift",
    "The shifted matrix as a perturbed rank-one matrix",
    rf"{GAP} I_D - {LEFT} A {RIGHT} = K^2 \|x\|_2^2 \|a\|_2^2 \cos^2\breve\theta \, b b^*"
    rf" + {ACROSS} - {LEFT} E {RIGHT}",
    Identity(CoefficientUpdate, lambda s: (s.shifted(s.A), s.ideal + s.spill - s.restricted(s.E))),
    where="second display of the proof",
)


def beyond_across(s: CoefficientUpdate) -> Scalar:
    largest = max(spectral_norm(s.shifted(matrix) - s.ideal) for matrix in (s.mean, s.A))
    return largest - spectral_norm(s.spill)


proof.step(
    "update-coefficients-perturbation",
    "Size of the perturbation",
    rf"\|{GAP} I_D - {LEFT} \underline{{A}} {RIGHT} - {LAMBDA} \, P_b\| \le \|{ACROSS}\|"
    rf" + \|{LEFT} E {RIGHT}\| \le {SCALE} \|a\|_\infty^2 + {E_NORM}",
    MatrixInequality(
        CoefficientUpdate, lambda s: (beyond_across(s), from_E(s)), hints=hints.two_parts
    ),
    MatrixInequality(
        CoefficientUpdate, lambda s: (spectral_norm(s.spill), s.leak), hints=hints.spill
    ),
    in_setting(
        NearCoefficientUpdate, lambda s: (from_E(s), s.E_norm), hints=hints.restricted_error
    ),
    where="third display of the proof",
    uses=["norm-rank-one"],
    note="Checked both with the printed A̲ on the left and with the A that the proof needs there.",
)

claims.unchecked(
    "Proof of Proposition V.9, third display",
    "The left side should have A, not its mean A̲. The inequality is true with either.",
    misprint=True,
)

proof.step(
    "update-coefficients-margin",
    "The perturbation is below half of λ",
    rf"2 ({SCALE} \|a\|_\infty^2 + {E_NORM}) < {LAMBDA}",
    Inequality(
        Margins,
        lambda s: (2 * (s.flatness + s.e), s.cos**2 / 2),
        given={"2μ²/M + 2e ≤ 1/5": lambda s: at_most(10 * (s.flatness + s.e), 1)},
    ),
    where="fourth display of the proof",
    hypotheses="θ̆ ≤ π/4, and C₁ is so large that 2μ²/M + 2e ≤ 1/5, as Lemma VII.1 needs anyway.",
    uses=["update-gains-conditions"],
    paraphrase=True,
    note="The printed display has a factor sin²θ on the first term, and follows from this one, "
    "which the next sentence needs. The left side is shown to be at most λ/2.",
)

claims.unchecked(
    "Proof of Proposition V.9, fourth display and the last inequality",
    "Both keep the θ of the previous proof, where this one has θ̆. The fourth display also keeps a "
    "factor sin²θ that the bound just before it does not have, and cites the starting condition "
    "on b̂ for that on â.",
    misprint=True,
)

proof.step(
    "update-coefficients-dominant",
    "The update is the dominant eigenvector of M",
    r"|\lambda_2(M)| \le \lambda / 2 \le \lambda_1(M)",
    dominance(ManyChannelsHeld),
    paraphrase=True,
    where="the sentence before Lemma VII.1 is applied",
    note="Checked in the quantitative form that Weyl's inequality gives.",
)

proof.step(
    "update-coefficients-relative",
    "The perturbation relative to λ",
    r"\frac{\|M - \underline{M}\|}{\lambda} \le \frac{2 \mu^2}{M}"
    rf" + \frac{{2 {E_NORM}}}{{{GAP}}}",
    in_setting(
        NearCoefficientUpdate,
        lambda s: (spectral_norm(s.perturbation) / s.lam - 2 * s.flatness, 2 * s.E_norm / s.gap),
        constant=2,
        hints=hints.relative,
    ),
    where="the display after Lemma VII.1 is applied",
    hypotheses="θ̆ ≤ π/4.",
)


def linear(s: NearUpdate, error: Scalar) -> tuple[Scalar, Bracket]:
    return s.beyond_floor(error), 24 * s.sin * s.E_norm / s.gap


proof.step(
    "update-coefficients-residual",
    "The perturbation applied to b",
    rf"{RESIDUAL} \le {LINEAR}",
    in_setting(
        NearCoefficientUpdate,
        lambda s: linear(s, 4 * s.residual / s.lam),
        constant=24,
        hints=hints.over_lambda,
    ),
    where="last inequality of the proof",
    hypotheses="θ̆ ≤ π/4.",
    uses=["norm-rank-one", "update-gains-angle"],
    note="The printed θ is read as θ̆. No term in μ²/M appears, because the projector across b "
    "sends b to zero. The split of â in the last display is that of b̂ in the previous proof.",
)

proof.step(
    "update-coefficients-recursion",
    "The error after the update of the coefficients",
    rf"\sin\angle(b, \hat b) \le {LINEAR}",
    MatrixInequality(
        ManyChannelsHeld,
        lambda s: linear(s, s.new_error),
        given=SMALL_PERTURBATION,
        hints=hints.recursion,
    ),
    paraphrase=True,
    where="the steps that the last sentence leaves out",
    hypotheses="θ̆ ≤ π/4 and ‖M − M̲‖ ≤ λ/5.",
    uses=["davis-kahan", "deviation-on-truth"],
)


proposition.step(
    "update-coefficients-derived",
    DERIVED,
    FOLLOWS,
    derivation(proposition, "davis-kahan", "update-coefficients-recursion"),
    paraphrase=True,
    supplied=BY_DEFINITION,
)
