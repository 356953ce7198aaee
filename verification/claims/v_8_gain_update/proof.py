"""The proof of Proposition V.8. A term that both sides of a step share is subtracted."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from verification.claims.standing import BY_DEFINITION, INGREDIENTS
from verification.claims.v_8_gain_update.statement import UPDATE_SIZES, proposition
from verification.claims.viii_1_deviation import GAP
from verification.claims.viii_1_deviation.statement import deviation_terms
from verification.claims.viii_1_deviation.statement import lemma as deviation
from verification.claims.viii_5_on_truth import lemma as on_truth
from verification.harness import (
    STANDING,
    Bracket,
    Check,
    Derivation,
    Handle,
    Hints,
    Identity,
    Inequality,
    Inequation,
    Section,
    at_most,
    equal,
    less_than,
)
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    complement,
    eigh,
    inner,
    kron,
    norm,
    orthonormal_basis,
    outer,
    projector,
    spectral_norm,
    sqrt,
)
from verification.theory import lemmas, literal, spectral_lemmas
from verification.theory import update_hints as hints
from verification.theory.any_sizes import AnySizes
from verification.theory.deviation_scenarios import MatrixInequality
from verification.theory.facts import MODEL
from verification.theory.instance import Instance
from verification.theory.update_scenarios import (
    SETTING,
    SMALL_PERTURBATION,
    ManyChannels,
    Margins,
    NearUpdate,
    Update,
)

claims = Section("VIII. Alternating eigenvectors")
proof = replace(proposition, section=claims)
in_setting = partial(MatrixInequality, given=SETTING)


SCALE = r"K^2 \|x\|_2^2 \|b\|_2^2"
E_NORM = r"\|E\|_{S_1 \to S_\infty}"
FLOOR = r"\frac{4 \|E u\|_{S_\infty}}{K^2 \|x\|_2^2 \|u\|_2^3}"
RESIDUAL = r"\frac{4 \|(M - \underline{M}) q_1\|_2}{\lambda}"
LEFT, RIGHT = r"(I_M \otimes \hat b^*)", r"(I_M \otimes \hat b)"
DIAGONAL = rf"{SCALE} \sin^2\theta \, \mathrm{{diag}}(|a|^2)"
LEAK = rf"{SCALE} \|a\|_\infty^2 \sin^2\theta"
LAMBDA = rf"{GAP} \cos^2\theta"
SPILL = r"\frac{\|a\|_\infty^2 \sin^2\theta}{\|a\|_2^2 \cos^2\theta}"
RELATIVE = rf"{SPILL} + \frac{{{E_NORM}}}{{{LAMBDA}}}"


def core(s: Update) -> Array:
    return np.eye(*s.a.shape) * norm(s.a) ** 2 - outer(s.a) * s.cos**2


def across_and_along(s: Update) -> tuple[Array, Array]:
    return complement(s.held) @ s.estimate, projector(s.held) @ s.estimate


proof.step(
    "update-gains-angle",
    "The previous estimate, along b and across it",
    r"\hat b = P_b \hat b + P_{b^\perp} \hat b, \quad \|P_{b^\perp} \hat b\|_2 = \sin\theta,"
    r" \quad \|P_b \hat b\|_2 = \cos\theta",
    Identity(Update, lambda s: (s.estimate, sum(across_and_along(s)))),
    Identity(Update, lambda s: (norm(across_and_along(s)[0]) ** 2, 1 - s.cos**2)),
    Identity(Update, lambda s: (norm(across_and_along(s)[1]), s.cos)),
    where="first display of the proof, and the display after (74)",
    hypotheses="‖b̂‖ = 1.",
    note="The angle is defined by its cosine, so sin²θ is checked as 1 − cos²θ.",
)

proof.step(
    "update-gains-mean",
    "E[A] restricted to the gains",
    rf"{LEFT} \underline{{A}} {RIGHT} = {SCALE} (\|a\|_2^2 I_M - \cos^2\theta \, a a^*)"
    f" - {DIAGONAL}",
    Identity(
        Update,
        lambda s: (s.restricted(s.mean), core(s) * s.energy * norm(s.b) ** 2 - s.spill),
    ),
    label="eq:restrictedmA:lemma:update_a",
    equation="(72)",
    uses=["expected-matrix"],
)


def lowest_of_core(s: Update) -> Hints:
    p = spectral_lemmas.lowest_vector(core(s))
    yield spectral_lemmas.lowest_is_attained, core(s)
    yield spectral_lemmas.unit_eigenvector, core(s)
    yield lemmas.cauchy_schwarz, s.a, p
    form = (norm(s.a) * norm(p)) ** 2 - (s.cos * abs(inner(s.a, p))) ** 2
    yield equal(inner(p, core(s) @ p).real, form)
    yield equal(s.sin**2 + s.cos**2, 1)
    yield eigh(core(s))[0][0] >= (norm(s.a) * s.sin) ** 2


def at_the_gains(s: Update) -> Hints:
    yield from lowest_of_core(s)
    yield spectral_lemmas.rayleigh_quotient, core(s), s.a
    yield equal(inner(s.a, core(s) @ s.a).real, (norm(s.a) ** 2 * s.sin) ** 2)
    yield norm(s.a) > 0
    yield eigh(core(s))[0][0] <= (norm(s.a) * s.sin) ** 2


proof.step(
    "update-gains-spectrum",
    "The two smallest eigenvalues of its leading part",
    r"\lambda_1 = \|a\|_2^2 \sin^2\theta, \quad \lambda_2 - \lambda_1 = \|a\|_2^2 \cos^2\theta"
    r" \quad \text{for } \|a\|_2^2 I_M - \cos^2\theta \, a a^*",
    Identity(Update, lambda s: (eigh(core(s))[0][0], (norm(s.a) * s.sin) ** 2), hints=at_the_gains),
    Identity(
        Update,
        lambda s: (eigh(core(s))[0][1], norm(s.a) ** 2),
        given={"M ≥ 2": lambda s: at_most(2, len(s.a))},
        hints=lambda s: [(spectral_lemmas.beside_rank_one, norm(s.a) ** 2, s.cos**2, s.a)],
    ),
    Identity(Update, lambda s: (core(s) @ s.a, s.a * (norm(s.a) * s.sin) ** 2)),
    where="the paragraph after (72)",
    paraphrase=True,
)

definite = proof.step(
    "update-gains-definite",
    "Its leading part is positive definite",
    r"\|a\|_2^2 I_M - \cos^2\theta \, a a^* \succ 0",
    MatrixInequality(
        NearUpdate,
        lambda s: (len(s.a), orthonormal_basis(core(s) / norm(s.a) ** 2).shape[1]),
        examples=[{"M": 2, "a": [1, 1], "tangent of the previous error": 0}],
    ),
    where="the paragraph after (72)",
    paraphrase=True,
    note="The sides are M and the rank of the matrix.",
)


definite.correction(
    "update-gains-semidefinite",
    "Its leading part is positive semidefinite",
    r"\|a\|_2^2 I_M - \cos^2\theta \, a a^* \succeq 0",
    MatrixInequality(
        Update, lambda s: (1 - eigh(core(s))[0][0] / norm(s.a) ** 2, 1), hints=lowest_of_core
    ),
    note="The leading part is called positive definite, but at θ = 0 it sends a to zero. The proof "
    "uses only its spectral gap.",
    misprint=True,
)

proof.step(
    "update-gains-shift",
    "The shifted matrix as a perturbed rank-one matrix",
    rf"{GAP} I_M - {LEFT} A {RIGHT} = {SCALE} \cos^2\theta \, a a^*"
    f" + {DIAGONAL} - {LEFT} E {RIGHT}",
    Identity(Update, lambda s: (s.shifted(s.A), s.ideal + s.spill - s.restricted(s.E))),
    where="the display before (73)",
)


def from_E(s: Update) -> Scalar:
    return spectral_norm(s.restricted(s.E))


proof.step(
    "update-gains-perturbation",
    "Size of the perturbation",
    rf"\|M - \underline{{M}}\| \le \|{DIAGONAL}\| + \|{LEFT} E {RIGHT}\| \le {LEAK} + {E_NORM}",
    MatrixInequality(
        Update, lambda s: (spectral_norm(s.perturbation) - s.leak, from_E(s)), hints=hints.two_parts
    ),
    Identity(Update, lambda s: (spectral_norm(s.spill), s.leak), hints=hints.spill),
    in_setting(NearUpdate, lambda s: (from_E(s), s.E_norm), hints=hints.restricted_error),
    label="eq:ub_perturb:lemma:update_a",
    equation="(73)",
    uses=["norm-rank-one"],
)


proof.step(
    "update-gains-conditions",
    "The conditions on K, M and L make the deviation small",
    r"\text{the bracket in Lemma VIII.1} \le (2 + \sqrt{7}) / \sqrt{C_1}",
    Inequality(
        AnySizes,
        lambda s: (sum(deviation_terms(s)), (2 + sqrt(7)) / sqrt(s.C1)),
        given=UPDATE_SIZES,
    ),
    paraphrase=True,
    where="each appeal to a sufficiently large C₁",
    hypotheses="Conditions (34) to (36), with the logarithms absorbed in C₁.",
    uses=["deviation"],
    note="The constant is ours, from the Cauchy–Schwarz inequality. The proof needs only that the "
    "bound tends to 0.",
)

proof.step(
    "update-gains-margin",
    "The perturbation is below half of λ",
    rf"2 ({LEAK} + {E_NORM}) < {LAMBDA}",
    Inequality(
        Margins,
        lambda s: (2 * (s.flatness * s.sin**2 + s.e), s.cos**2 / 2),
        given={"μ²/M + 2e ≤ 1/5": lambda s: at_most(5 * (s.flatness + 2 * s.e), 1)},
    ),
    where="the display after (73)",
    hypotheses="θ ≤ π/4, and C₁ is so large that μ²/M + 2e ≤ 1/5, as Lemma VII.1 needs anyway.",
    uses=["update-gains-conditions"],
    note="The left side is shown to be at most λ/2, so the inequality is strict.",
)


def dominance(scenario: type[NearUpdate]) -> Check:
    def is_small(s: NearUpdate) -> Inequation:
        return less_than(2 * (s.leak + s.E_norm), s.lam)

    given = {
        **SETTING,
        "M has a second eigenvalue": lambda s: at_most(2, len(s.sought)),
        "the perturbation is below half of λ": is_small,
    }
    return MatrixInequality(scenario, Update.eigenvalues_apart, given=given, hints=hints.dominance)


proof.step(
    "update-gains-dominant",
    "The update is the dominant eigenvector of M",
    r"|\lambda_2(M)| \le \lambda / 2 \le \lambda_1(M)",
    dominance(NearUpdate),
    paraphrase=True,
    where="the sentence before Lemma VII.1 is applied",
    note="Checked in the quantitative form that Weyl's inequality gives.",
)

claims.unchecked(
    "Proofs of Propositions V.8 and V.9, the displays that name M̲, M, q₁ and q̃", "Definitions."
)


def relative(s: NearUpdate) -> tuple[Scalar, Bracket]:
    first = s.flatness * (s.sin / s.cos) ** 2
    return spectral_norm(s.perturbation) / s.lam - first, s.E_norm / s.lam


proof.step(
    "update-gains-relative",
    "The perturbation relative to λ",
    r"\frac{\|M - \underline{M}\|}{\lambda} \le " + RELATIVE,
    in_setting(NearUpdate, relative, hints=hints.relative),
    where="the display after Lemma VII.1 is applied",
)

proof.step(
    "update-gains-uniform",
    "The same, for every angle",
    rf"{RELATIVE} \le \frac{{\mu^2}}{{M}} + \frac{{2 {E_NORM}}}{{{GAP}}}",
    Inequality(Margins, lambda s: ((s.flatness * s.sin**2 + s.e) / s.cos**2, s.flatness + 2 * s.e)),
    where="the display after Lemma VII.1 is applied",
    hypotheses="θ ≤ π/4.",
)

claims.unchecked(
    "Proof of Proposition V.8, the sentence before (74)",
    "N − M̲ should be M − M̲.",
    misprint=True,
)


def residual_in_two(s: Update) -> Scalar:
    image = adjoint(s.lift) @ s.E @ kron(s.a, s.estimate)
    return (norm(s.spill @ s.a) + norm(image)) / norm(s.a)


proof.step(
    "update-gains-residual",
    "The perturbation applied to a",
    rf"\|(M - \underline{{M}}) q_1\|_2 \le \frac{{\|{DIAGONAL} a\|_2 + \|{LEFT} E (a \otimes"
    rf" \hat b)\|_2}}{{\|a\|_2}} \le {LEAK} + 3 \sin\theta \, {E_NORM}"
    r" + \frac{\cos^2\theta \, \|E u\|_{S_\infty}}{\|u\|_2}",
    MatrixInequality(
        Update, lambda s: (s.residual, residual_in_two(s)), hints=hints.residual_in_two
    ),
    in_setting(
        NearUpdate,
        lambda s: (residual_in_two(s) - s.leak - s.cos**2 * s.on_truth, 3 * s.sin * s.E_norm),
        constant=3,
        hints=hints.each_part,
    ),
    label="eq:errbnd:lemma:update_a",
    equation="(74)",
    uses=["norm-rank-one"],
    note="The three mixed terms weigh 2 cos θ + sin θ together, so √5 could stand for the 3.",
)


def divided_by_lambda(s: NearUpdate, power: int) -> tuple[Scalar, Bracket]:
    return s.beyond_floor(4 * (s.residual - s.leak) / s.lam), 12 * s.sin**power * s.E_norm / s.lam


LINEAR = rf"(\frac{{8 \mu^2}}{{M}} + \frac{{24 {E_NORM}}}{{{GAP}}}) \sin\theta + {FLOOR}"


def divided_terms(sine: str) -> str:
    return rf"4 {SPILL} + \frac{{12 {sine} \, {E_NORM}}}{{{LAMBDA}}} + {FLOOR}"


class NoiseFreeUpdate(NearUpdate):
    """The matrix A of the model itself, without noise, for any small bases, source, gains and
    coefficients, and b̂ up to π/4 from b."""

    def _model(self) -> tuple[Array, Array, Scalar]:
        s = self._instance = Instance(self._draw)
        return s.a, s.b, (s.K * norm(s.x)) ** 2

    @cached_property
    def E(self) -> Array:
        s = self._instance
        return literal.cross_relation_matrix(s.signal, s.Phi, 0) - self.mean


divided = proof.step(
    "update-gains-divided",
    "The same, divided by λ",
    rf"{RESIDUAL} \le " + divided_terms(r"\sin^2\theta"),
    MatrixInequality(NoiseFreeUpdate, lambda s: divided_by_lambda(s, power=2)),
    label="eq:errbnd2:lemma:update_a",
    equation="(75)",
    hypotheses="θ ≤ π/4.",
)

divided.correction(
    "update-gains-divided-sine",
    "The same, with sin θ in the second term",
    rf"{RESIDUAL} \le " + divided_terms(r"\sin\theta"),
    in_setting(
        NearUpdate, lambda s: divided_by_lambda(s, power=1), constant=12, hints=hints.residual
    ),
    hypotheses="θ ≤ π/4.",
    note="The line before has 3 sin θ, and dividing by λ does not square it. Without noise "
    "E u = 0, so the printed right side is of order θ² while the left side is of order θ. "
    "The second line of (75), which is all that the proof uses, is right.",
    supplied=dict.fromkeys(SETTING, STANDING),
    misprint=True,
)

proof.step(
    "update-gains-linear",
    "A bound that is linear in sin θ",
    divided_terms(r"\sin\theta") + rf" \le {LINEAR}",
    Inequality(
        Margins,
        lambda s: ((4 * s.flatness * s.sin + 12 * s.e) / s.cos**2, 8 * s.flatness + 24 * s.e),
    ),
    equation="(75)",
    paraphrase=True,
    hypotheses="θ ≤ π/4.",
    note="The second inequality, divided by sin θ. With the printed sin²θ its left side is less.",
)


def recursion(s: NearUpdate) -> tuple[Scalar, Bracket]:
    return s.beyond_floor(s.new_error), (8 * s.flatness + 24 * s.E_norm / s.gap) * s.sin


proof.step(
    "update-gains-recursion",
    "The error after the update of the gains",
    rf"\sin\angle(a, \hat a) \le {LINEAR}",
    *(
        MatrixInequality(scenario, recursion, given=SMALL_PERTURBATION, hints=hints.recursion)
        for scenario in (NearUpdate, ManyChannels)
    ),
    paraphrase=True,
    where="last paragraph of the proof",
    hypotheses="θ ≤ π/4 and ‖M − M̲‖ ≤ λ/5.",
    uses=["davis-kahan", "deviation-on-truth"],
    note="Many channels are drawn too, since the factor of sin θ is below 1 only for M > 8.",
)


def derivation(conclusion: Handle, *using: str) -> Derivation:
    """Each of Propositions V.8 to V.10 needs E small, and has the floor of Lemma VIII.5."""
    return Derivation(
        conclusion,
        {"E": deviation, "Eu": on_truth},
        lambda t: t.Eu,
        small={"μ²/M + ‖E‖": lambda t: t.mu**2 / t.M + t.E},
        facts=MODEL,
        using=using,
        any_value=INGREDIENTS,
    )


DERIVED = "Lemmas VIII.1 and VIII.5 give the conditions and the floor"
FOLLOWS = r"\mu^2 / M + \text{(63)} \ll 1, \quad \text{(70)} \lesssim \text{(38)}"

proposition.step(
    "update-gains-derived",
    DERIVED,
    FOLLOWS,
    derivation(proposition, "davis-kahan", "update-gains-recursion"),
    paraphrase=True,
    supplied=BY_DEFINITION,
)
