"""The proof of Theorem IX.1, second half: the contraction."""

from typing import Any

from verification.claims.power.theorem import (
    AS_REPAIRED,
    CONDITIONS,
    PRINTED,
    THEOREM,
    within,
)
from verification.harness import Bracket, Draw, Inequality, Section
from verification.harness.algebra import (
    Array,
    Scalar,
    angle,
    cos_angle,
    eigh,
    sin_angle,
    spectral_norm,
    sqrt,
)
from verification.theory.power_iteration import PowerStep

claims = Section("IX. Rank-1 truncated power method")


def power_step(s: PowerStep) -> tuple[Scalar, Scalar]:
    first, second = s.eigenvalues[:2]
    sine, cosine = sin_angle(s.before, s.target), cos_angle(s.before, s.target)
    return sin_angle(s.untruncated, s.target), second * sine / (first * cosine - second * sine)


claims.step(
    "power-one-step",
    "One step on T̆",
    r"\sin\angle(\tilde v_t', v(\breve T)) \le \frac{\lambda_2 \sin\theta}{\lambda_1 \cos\theta"
    r" - \lambda_2 \sin\theta}, \quad \theta = \angle(v_{t-1}, v(\breve T))",
    within(power_step),
    of=THEOREM,
    label="eq1:proof_conv_tpm",
    hypotheses=AS_REPAIRED,
    note="Its first line. λ₁ and λ₂ are the two largest magnitudes of the eigenvalues of P B P.",
)

claims.step(
    "power-start-near-target",
    "The previous iterate is within τ of v(T̆)",
    r"\sin\angle(v_{t-1}, v(\breve T)) \le \tau",
    within(lambda s: (sin_angle(s.before, s.target), s.tau), effort=1),
    of=THEOREM,
    label="eq1:proof_conv_tpm",
    hypotheses=AS_REPAIRED,
    note="Its second line, which puts τ for sin θ in the denominator, is equivalent to this "
    "wherever λ₂ > 0.",
)

claims.correction(
    "power-start-near-target-wider",
    "It is within τ′ = τ + 4√6 ‖(B − B̲)u‖ / λ₁",
    r"\sin\angle(v_{t-1}, v(\breve T)) \le \tau + \frac{4\sqrt{6} \|(B - \underline{B})"
    r" u\|_{S_\infty}}{\lambda_1(\underline{B})}",
    within(lambda s: (sin_angle(s.before, s.target), s.tau + s.floor), effort=1),
    of="power-start-near-target",
    hypotheses=AS_REPAIRED,
    note="τ bounds the angle to u, not the angle to v(T̆). The text invokes a τ′ that it never "
    "defines. The repaired proof compares with u throughout, and does without this display.",
)

claims.step(
    "power-first-eigenvalue",
    "The first eigenvalue on T̆",
    r"\lambda_1(\underline{B}) - 6 \|B - \underline{B}\|_{S_1 \to S_\infty} \le \lambda_1(P"
    r" \underline{B} P) - \|P (B - \underline{B}) P\| \le \lambda_1(P B P)",
    within(lambda s: (1 - 6 * s.e, 1 - spectral_norm(s.restricted(s.E)), s.eigenvalues[0])),
    of=THEOREM,
    label="eq2:proof_conv_tpm",
    hypotheses=AS_REPAIRED,
)


def second_eigenvalues(s: PowerStep) -> tuple[Any, ...]:
    perturbed, exact = (max(0, eigh(s.restricted(matrix))[0][-2]) for matrix in (s.B, s.truth))
    return perturbed, exact + spectral_norm(s.restricted(s.E)), s.lam2 + 6 * s.e


claims.step(
    "power-second-eigenvalue",
    "The second eigenvalue on T̆",
    r"\lambda_2(P B P) \le \lambda_2(P \underline{B} P) + \|P (B - \underline{B}) P\| \le"
    r" \tilde\lambda_2(\underline{B}) + 6 \|B - \underline{B}\|_{S_1 \to S_\infty}",
    Inequality(PowerStep, second_eigenvalues, given=PRINTED, effort=0.5),
    of=THEOREM,
    label="eq3:proof_conv_tpm",
    hypotheses=CONDITIONS,
    note="With the display before it, whose supremum is taken as the meaning of λ₂.",
)

claims.step(
    "power-contraction",
    "Contraction towards v(T̆)",
    r"\sin\angle(v_t, v(\breve T)) \le \mu \sin\angle(v_{t-1}, v(\breve T))",
    within(
        lambda s: (sin_angle(s.after, s.target), s.mu * sin_angle(s.before, s.target)), effort=1
    ),
    of=THEOREM,
    label="eq4:proof_conv_tpm",
    hypotheses=AS_REPAIRED,
)


def towards_truth(s: PowerStep) -> tuple[Scalar, Bracket]:
    second, drift = s.magnitude + 6 * s.e, s.floor / 4
    growth = sqrt(1 - s.tau**2) - 6 * s.e
    return sin_angle(s.untruncated, s.u), (second * sin_angle(s.before, s.u) + drift) / growth


claims.correction(
    "power-contraction-to-truth",
    "Contraction towards u",
    r"\sin\angle(\tilde v_t', u) \le \frac{(\tilde\lambda_2 + 6\epsilon) \sin\angle(v_{t-1}, u) +"
    r" \sqrt{6} \|(B - \underline{B}) u\|_{S_\infty}}{\sqrt{1 - \tau^2} \lambda_1 - 6\epsilon},"
    r" \quad \epsilon = \|B - \underline{B}\|_{S_1 \to S_\infty}",
    within(towards_truth, effort=1),
    of="power-contraction",
    hypotheses=AS_REPAIRED,
    uses=["projected-norm", "projected-vector"],
    note="v_t has rank one and v(T̆) has not, so their angle cannot shrink to zero. Split P B v "
    "along and across u instead. Twice this bound is at most the right side of the theorem, by "
    "its first and third conditions.",
)


def three_lines(draw: Draw) -> list[Array]:
    """Any three vectors of length 2 to 5, real or complex."""
    n = draw.size("n", 2, 5)
    return [draw.unit(name, n) for name in "uvw"]


claims.step(
    "power-angle-triangle",
    "The triangle inequality for angles",
    r"\angle(u, w) \le \angle(u, v) + \angle(v, w)",
    Inequality(three_lines, lambda s: (angle(s[0], s[2]), angle(s[0], s[1]) + angle(s[1], s[2]))),
    of=THEOREM,
    label="eq5:proof_conv_tpm",
    note="Used again, for v_t, after eq6:proof_conv_tpm.",
)

claims.step(
    "power-target-near-truth",
    "v(T̆) is near u",
    r"\sin\angle(u, v(\breve T)) \le \frac{4\sqrt{6} \|(B - \underline{B}) u\|_{S_\infty}}"
    r"{\lambda_1(\underline{B})}",
    within(lambda s: (sin_angle(s.u, s.target), s.floor)),
    of=THEOREM,
    where="display after eq5:proof_conv_tpm",
    hypotheses=AS_REPAIRED,
)

claims.step(
    "power-iterate-near-target",
    "v_t is near v(T̆)",
    r"\sin\angle(v_t, v(\breve T)) < \frac{1}{3\sqrt{2}}",
    within(lambda s: (sin_angle(s.after, s.target), 1 / sqrt(18))),
    of=THEOREM,
    where="displays before and after eq6:proof_conv_tpm",
    hypotheses=AS_REPAIRED,
)

claims.step(
    "power-sine-triangle",
    "The triangle inequality for sines",
    r"\sin\angle(u, w) \le \sin\angle(u, v) + \sin\angle(v, w)",
    Inequality(
        three_lines,
        lambda s: (sin_angle(s[0], s[2]), sin_angle(s[0], s[1]) + sin_angle(s[1], s[2])),
    ),
    of=THEOREM,
    label="eq6:proof_conv_tpm",
    note="Used again, for v_t, before eq7:proof_conv_tpm. It needs no limit on the angles.",
)


def collected(s: PowerStep, contracted: Scalar) -> tuple[Scalar, Scalar]:
    return sin_angle(s.after, s.u), s.mu * contracted + (1 + s.mu) * sin_angle(s.target, s.u)


claims.step(
    "power-collected",
    "The inequalities, collected",
    r"\sin\angle(v_t, u) \le \mu \sin\angle(v_t, v(\breve T))"
    r" + (1 + \mu) \sin\angle(v(\breve T), u)",
    within(lambda s: collected(s, sin_angle(s.after, s.target))),
    of=THEOREM,
    label="eq7:proof_conv_tpm",
    hypotheses=AS_REPAIRED,
)

claims.correction(
    "power-collected-previous",
    "The same with the previous error",
    r"\sin\angle(v_t, u) \le \mu \sin\angle(v_{t-1}, u) + (1 + \mu) \sin\angle(v(\breve T), u)",
    within(lambda s: collected(s, sin_angle(s.before, s.u)), effort=1),
    of="power-collected",
    hypotheses=AS_REPAIRED,
    misprint=True,
    note="The first term on the right should hold the previous error, as in the theorem.",
)

claims.step(
    "power-stays-near",
    "The iterate keeps the hypothesis",
    r"\sin\angle(v_t, u) \le \tau",
    within(lambda s: (sin_angle(s.after, s.u), s.tau)),
    of=THEOREM,
    where="last sentence of the proof",
    hypotheses=AS_REPAIRED,
)

claims.unchecked(
    "Section IX: T(a, b), mat(T(a, b)), λ̃₂, T̆, ṽ′_t, and U in the proof of Lemma IX.5",
    "Definitions.",
)
claims.unchecked(
    "Proof of Theorem IX.1, display before eq1:proof_conv_tpm",
    "u(T̆) stands for v(T̆).",
    misprint=True,
)
