"""The proof of Theorem IX.1 as printed. P is the projector on T̆."""

from functools import partial

from verification.claims.ix_1_power_method import hints
from verification.claims.ix_1_power_method.setting import (
    COUPLED,
    FLAT,
    LOWERED,
    PRINTED,
    RECEDING,
    REPAIRED,
    SETTING,
    PowerStep,
    WideGap,
    three_lines,
)
from verification.claims.ix_1_power_method.statement import CONDITIONS, claims, theorem, within
from verification.claims.ix_5_truncation import doubles, sine_triangle
from verification.harness import STANDING, Bracket, Identity, Inequality
from verification.harness.algebra import (
    Array,
    Scalar,
    cos_angle,
    eigh,
    inner,
    norm,
    sin_angle,
    sqrt,
    unit,
)
from verification.theory.angle_lemmas import angles_add, cosine_of_sum
from verification.theory.tangents import hermitian
from verification.theory.truncation import TRUNCATED, Truncation

AS_REPAIRED = (
    "Those of the theorem as repaired (λ̃₂ in magnitude, unit u, a start of rank one), so that the "
    "fault of the statement is not counted again. B is Hermitian, as γI − A is."
)
IN_COSINES = "The cosines of the two sides are compared, which is the same: both lie in [0, π]."
printed = partial(theorem.step, hypotheses=AS_REPAIRED)
HERMITIAN_SETTING = SETTING | {"B is Hermitian": lambda s: hermitian(s.E)}
STANDS = dict.fromkeys(HERMITIAN_SETTING, STANDING)
in_setting = partial(within, given=HERMITIAN_SETTING | REPAIRED)
equal = partial(Identity, WideGap, given=REPAIRED, effort=1.5)

step = printed(
    "power-collinear",
    "Restricting B to T̆ leaves the direction of B v as it is",
    r"P B P v_{t-1} / \|P B P v_{t-1}\|_2 = B v_{t-1} / \|B v_{t-1}\|_2",
    equal(lambda s: (s.untruncated, unit(s.image))),
    where="sentence after the second display of the proof",
    paraphrase=True,
)

step.correction(
    "power-collinear-leading",
    "It leaves the leading term as it is",
    r"\|P B v_{t-1} - \mathrm{vec}(\hat V_t)\|_2 \le \tau \|\hat V_t\|_F",
    in_setting(
        lambda s: (sin_angle(s.untruncated, s.after), s.tau * cos_angle(s.untruncated, s.after)),
        hints=hints.leading_term,
    ),
    hypotheses=AS_REPAIRED,
    supplied=STANDS,
    suffices=True,
    note="P removes the part of B v outside T̆, so the two need not be collinear. The "
    "conclusion stands: P keeps the leading term of mat(B v), and what it leaves of the rest is "
    "orthogonal to the tangent space there and shorter than that term.",
)

printed(
    "power-same-iterate",
    "Restricting B to T̆ leaves the iterate as it is",
    r"v_t = \hat u_t' / \|\hat u_t'\|_2",
    equal(lambda s: (s.after, unit(s.truncate(s.untruncated)))),
    where="third display of the proof",
)

printed(
    "power-shorter-truncation",
    "The truncation is no longer than a unit vector",
    r"\sin\angle(v_t, v(\breve T)) \le \sqrt{1 - |\langle \hat u_t', v(\breve T)\rangle|^2}",
    within(lambda s: (sin_angle(s.after, s.target) ** 2, lost(s))),
    where="fourth display of the proof",
    note="Both sides are squared.",
)


def lost(s: PowerStep) -> Scalar:
    """1 − |⟨û′_t, v(T̆)⟩|², as a sum of squares that loses no digits."""
    truncated = s.truncate(s.untruncated)
    across = truncated - s.target * inner(s.target, truncated)
    return norm(s.untruncated - truncated) ** 2 + norm(across) ** 2


def lemma_applied(s: PowerStep) -> tuple[Scalar, Scalar]:
    sine = sin_angle(s.untruncated, s.target)
    kept = abs(inner(s.truncate(s.untruncated), s.target))
    return cos_angle(s.untruncated, s.target) - kept, min(sine, 2 * sine**2)


step = printed(
    "power-lemma-applied",
    "Lemma IX.5, applied to v(T̆)",
    r"|\langle \tilde v_t', v(\breve T)\rangle| - |\langle \hat u_t', v(\breve T)\rangle| \le"
    r" \min(\sin\angle(\tilde v_t', v(\breve T)), 2 \sin^2\angle(\tilde v_t', v(\breve T)))",
    within(lemma_applied, examples=[COUPLED]),
    where="display after “We apply Lemma IX.5”",
)


step.correction(
    "power-truncation-doubles",
    "Truncation at most doubles the angle to u",
    r"\angle(v_t, u) \le 2 \angle(\tilde v_t', u)",
    Inequality(
        Truncation,
        lambda s: (2 * s.cos**2 - 1, cos_angle(s.hat, s.breve)),
        given=TRUNCATED,
        hints=hints.angle_doubles,
    ),
    hypotheses="u has rank one, and v_t is the truncation of any ṽ′_t.",
    supplied=dict.fromkeys(TRUNCATED, STANDING),
    suffices=True,
    note="Lemma IX.5 needs a target of rank one, and the eigenvector v(T̆) has higher rank. Compare "
    "with u instead: v_t is the product nearest to ṽ′_t in angle, so it is no further from it "
    f"than u is. {IN_COSINES}",
)

step = printed(
    "power-root-five",
    "The truncation costs a factor √5",
    r"\sqrt{1 - |\langle \hat u_t', v(\breve T)\rangle|^2} \le \sqrt{5} \sin\angle(\tilde v_t',"
    r" v(\breve T))",
    within(
        lambda s: (sqrt(lost(s)), sqrt(5) * sin_angle(s.untruncated, s.target)), examples=[COUPLED]
    ),
    where="display before (95)",
)

step.correction(
    "power-factor-two",
    "Towards u, it costs a factor 2",
    r"\sin\angle(v_t, u) \le 2 \sin\angle(\tilde v_t', u)",
    Inequality(
        Truncation,
        lambda s: (sin_angle(s.hat, s.breve), 2 * s.sin),
        given=TRUNCATED,
        constant=2,
        hints=doubles,
    ),
    hypotheses="u has rank one, and v_t is the truncation of any ṽ′_t.",
    supplied=dict.fromkeys(TRUNCATED, STANDING),
    suffices=True,
    note="If ṽ′_t equals v(T̆) the right side vanishes, yet the truncation moves away from v(T̆), "
    "which is not of rank one.",
)


def quotient(s: PowerStep, radius: Scalar) -> Scalar:
    """The right side of (95), with this bound on sin θ in its denominator."""
    first, second = s.eigenvalues[0], s.eigenvalues[1]
    return second * s.offset / (first * sqrt(1 - radius**2) - second * radius)


printed(
    "power-one-step",
    "One step on T̆",
    r"\sin\angle(\tilde v_t', v(\breve T)) \le \frac{\lambda_2 \sin\theta}{\lambda_1 \cos\theta"
    r" - \lambda_2 \sin\theta}, \quad \theta = \angle(v_{t-1}, v(\breve T))",
    within(lambda s: (sin_angle(s.untruncated, s.target), quotient(s, s.offset))),
    label="eq1:proof_conv_tpm",
    equation="(95)",
    note="Its first line. λ₁ and λ₂ are the two largest magnitudes of the eigenvalues of P B P.",
)

printed(
    "power-step-applies",
    "The denominator of that step is positive",
    r"2 \lambda_2 \sin\theta \le \lambda_1 \cos\theta",
    in_setting(
        lambda s: (2 * s.eigenvalues[1] * s.offset, s.eigenvalues[0] * sqrt(1 - s.offset**2)),
        hints=hints.step_applies,
    ),
    where="implicit in (95)",
    paraphrase=True,
)

denominator = printed(
    "power-start-near-target",
    "The denominator, with τ for sin θ",
    r"\frac{\lambda_2 \sin\theta}{\lambda_1 \cos\theta - \lambda_2 \sin\theta} \le \frac{\lambda_2}"
    r"{\lambda_1 \sqrt{1 - \tau^2} - \lambda_2 \tau} \cdot \sin\theta",
    within(lambda s: (quotient(s, s.offset), quotient(s, s.tau)), examples=[RECEDING]),
    label="eq1:proof_conv_tpm",
    equation="(95)",
    note="Its second line, with θ = ∠(v_{t−1}, v(T̆)). The reason printed is sin θ ≤ τ′.",
)

denominator.correction(
    "power-start-near-target-wider",
    "The previous iterate is within τ′ of v(T̆), for τ′ = τ + 4√6 ‖(B − B̲)u‖ / λ₁",
    r"\sin\angle(v_{t-1}, v(\breve T)) \le \tau + \frac{4\sqrt{6} \|(B - \underline{B})"
    r" u\|_{S_\infty}}{\lambda_1(\underline{B})}",
    in_setting(
        lambda s: (s.offset - s.tau, s.floor), examples=[FLAT, RECEDING], hints=hints.offset
    ),
    hypotheses=AS_REPAIRED,
    supplied=STANDS,
    note="τ bounds the angle to u, not the angle to v(T̆), so the denominator needs a τ′ that the "
    "text invokes and never defines. The repaired proof does without this display.",
)

printed(
    "power-first-eigenvalue-moves",
    "The first eigenvalue on T̆ moves by at most the perturbation",
    r"\lambda_1(P B P) \ge \lambda_1(P \underline{B} P) - \|P (B - \underline{B}) P\|",
    in_setting(
        lambda s: (1 - s.eigenvalues[0], s.restricted_error),
        examples=[FLAT, LOWERED],
        hints=hints.first_eigenvalue,
    ),
    label="eq2:proof_conv_tpm",
    equation="(96)",
)

printed(
    "power-first-eigenvalue",
    "The first eigenvalue on T̆",
    r"\lambda_1(P \underline{B} P) - \|P (B - \underline{B}) P\| \ge \lambda_1(\underline{B}) - 6"
    r" \|B - \underline{B}\|_{S_1 \to S_\infty}",
    in_setting(
        lambda s: (s.restricted_error, 6 * s.e),
        constant=6,
        effort=0.5,
        steps=(60, 600),
        hints=hints.restricted_error,
    ),
    label="eq2:proof_conv_tpm",
    equation="(96)",
    note="Its second line, with the common λ₁ taken off. The 6 is attained at M = D = 6.",
)


def second_eigenvalues(s: PowerStep) -> tuple[Scalar, Scalar]:
    perturbed, exact = (max(0, eigh(s.compressed(matrix))[0][-2]) for matrix in (s.B, s.truth))
    return perturbed - exact, s.restricted_error


printed(
    "power-second-eigenvalue",
    "The second eigenvalue on T̆",
    r"\lambda_2(P B P) \le \lambda_2(P \underline{B} P) + \|P (B - \underline{B}) P\| \le"
    r" \tilde\lambda_2(\underline{B}) + 6 \|B - \underline{B}\|_{S_1 \to S_\infty}",
    within(second_eigenvalues, given=HERMITIAN_SETTING | PRINTED, hints=hints.second_eigenvalue),
    label="eq3:proof_conv_tpm",
    equation="(97)",
    hypotheses=CONDITIONS,
    note="The first link, for the signed λ₂ of the display before it. The second is that of (96) "
    "with the definition of λ̃₂.",
)

step = printed(
    "power-contraction",
    "Contraction towards v(T̆)",
    r"\sin\angle(v_t, v(\breve T)) \le \mu \sin\angle(v_{t-1}, v(\breve T))",
    within(lambda s: (sin_angle(s.after, s.target), s.mu * s.offset), examples=[COUPLED]),
    label="eq4:proof_conv_tpm",
    equation="(98)",
)


def towards_truth(s: PowerStep) -> tuple[Scalar, Bracket]:
    second, drift = s.magnitude + 6 * s.e, s.floor / 4
    growth = sqrt(1 - s.tau**2) - 6 * s.e
    return sin_angle(s.untruncated, s.u), (second * sin_angle(s.before, s.u) + drift) / growth


contraction = step.correction(
    "power-contraction-to-truth",
    "Contraction towards u",
    r"\sin\angle(\tilde v_t', u) \le \frac{(\tilde\lambda_2 + 6\epsilon) \sin\angle(v_{t-1}, u) +"
    r" \sqrt{6} \|(B - \underline{B}) u\|_{S_\infty}}{\sqrt{1 - \tau^2} \lambda_1 - 6\epsilon},"
    r" \quad \epsilon = \|B - \underline{B}\|_{S_1 \to S_\infty}",
    in_setting(towards_truth, hints=hints.contraction),
    hypotheses=AS_REPAIRED,
    supplied=STANDS,
    uses=["projected-norm", "projected-vector"],
    suffices=True,
    note="v_t has rank one and v(T̆) has not, so their angle cannot shrink to zero. Split P B v "
    "along and across u instead, as the repaired proof does.",
)

denominator.correction(
    "power-step-towards-truth",
    "The step measured from u, where τ does bound the angle",
    contraction.claim.formula,
    *contraction.checks,
    hypotheses=AS_REPAIRED,
    supplied=STANDS,
    suffices=True,
    note="With τ′ in the denominator, (77) no longer gives the factor μ. This takes the place of "
    "(95), and (77) bounds twice its factor by μ.",
)


def sines(s: list[Array]) -> tuple[Scalar, Scalar]:
    return sin_angle(s[0], s[2]), sin_angle(s[0], s[1]) + sin_angle(s[1], s[2])


theorem.step(
    "power-angle-triangle",
    "The triangle inequality for angles",
    r"\angle(u, w) \le \angle(u, v) + \angle(v, w)",
    Inequality(
        three_lines,
        lambda s: (cosine_of_sum(*s), cos_angle(s[0], s[2])),
        hints=lambda s: [(angles_add, *s)],
    ),
    label="eq5:proof_conv_tpm",
    equation="(99)",
    paraphrase=True,
    note=f"Used again, for v_t, after (100). {IN_COSINES}",
)

printed(
    "power-target-near-truth",
    "v(T̆) is near u",
    r"\sin\angle(u, v(\breve T)) \le \frac{4\sqrt{6} \|(B - \underline{B}) u\|_{S_\infty}}"
    r"{\lambda_1(\underline{B})}",
    in_setting(lambda s: (sin_angle(s.u, s.target), s.floor), hints=hints.target),
    where="display after (99)",
)

printed(
    "power-iterate-near-target",
    "v_t is near v(T̆)",
    r"\sin\angle(v_t, v(\breve T)) < \frac{1}{3\sqrt{2}}",
    in_setting(lambda s: (sin_angle(s.after, s.target), 0.99 / sqrt(18)), hints=hints.near_target),
    where="displays before and after (100)",
    note="Checked with 1% to spare, for the strict inequality.",
)

theorem.step(
    "power-sine-triangle",
    "The triangle inequality for sines",
    r"\sin\angle(u, w) \le \sin\angle(u, v) + \sin\angle(v, w)",
    Inequality(three_lines, sines, hints=lambda s: sine_triangle(*s)),
    label="eq6:proof_conv_tpm",
    equation="(100)",
    paraphrase=True,
    note="Used again, for v_t, before (101). It needs no limit on the angles.",
)


def collected(s: PowerStep, contracted: Scalar) -> tuple[Scalar, Scalar]:
    return sin_angle(s.after, s.u), s.mu * contracted + (1 + s.mu) * sin_angle(s.target, s.u)


step = printed(
    "power-collected",
    "The inequalities, collected",
    r"\sin\angle(v_t, u) \le \mu \sin\angle(v_t, v(\breve T))"
    r" + (1 + \mu) \sin\angle(v(\breve T), u)",
    within(lambda s: collected(s, sin_angle(s.after, s.target)), examples=[RECEDING]),
    label="eq7:proof_conv_tpm",
    equation="(101)",
)

step.correction(
    "power-collected-previous",
    "The same with the previous error",
    r"\sin\angle(v_t, u) \le \mu \sin\angle(v_{t-1}, u) + (1 + \mu) \sin\angle(v(\breve T), u)",
    within(lambda s: collected(s, sin_angle(s.before, s.u))),
    hypotheses=AS_REPAIRED,
    misprint=True,
    note="The first term on the right should hold the previous error, as in the theorem.",
)

printed(
    "power-stays-near",
    "The iterate keeps the hypothesis",
    r"\sin\angle(v_t, u) \le \tau",
    in_setting(
        lambda s: (sin_angle(s.after, s.u), s.tau),
        effort=1,
        steps=(240, 240),
        hints=hints.stays_near,
    ),
    where="last sentence of the proof",
)

claims.unchecked("Section IX: T(a, b), λ̃₂, T̆, ṽ′_t, and U in Lemma IX.5", "Definitions.")
claims.unchecked("Proof of Theorem IX.1, before (95)", "u(T̆) stands for v(T̆).", misprint=True)
claims.unchecked(
    "Proof of Theorem IX.1, display before (100)",
    "v_t stands where u is meant: (78) bounds sin∠(u, v(T̆)), and gives ≤, not <. The same display "
    "recurs after (100), where its proof uses the false (98). Our new proof needs neither.",
    misprint=True,
)
