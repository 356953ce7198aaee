"""Theorem IX.1: local convergence of the truncated power method."""

from collections.abc import Callable, Sequence
from typing import Any

from verification.harness import Inequality, Section
from verification.harness.algebra import (
    Scalar,
    sin_angle,
)
from verification.theory.power_iteration import AnyPerturbation, PowerStep, conditions

claims = Section("IX. Rank-1 truncated power method")

THEOREM = "truncated-power"
PRINTED, REPAIRED = conditions(lambda s: s.lam2), conditions(lambda s: s.magnitude)
CONDITIONS = (
    "u = a ⊗ b is the unique dominant eigenvector of B̲; eq:conv_tpm_cond1 to eq:conv_tpm_cond3 "
    "hold for some 0 < μ < 1 and 0 < τ < 1/(3√2); sin∠(v₀, u) ≤ τ."
)
AS_REPAIRED = (
    "Those of the theorem as repaired (λ̃₂ in magnitude, unit u, a start of rank one), so that the "
    "fault of the statement is not counted again."
)
CONVERGENCE = (
    r"\sin\angle(v_t, u) \le \mu \sin\angle(v_{t-1}, u) + \frac{(1 + \mu) 4\sqrt{6}"
    r" \|(B - \underline{B}) u\|_{S_\infty}}{\lambda_1(\underline{B})}"
)


def convergence(s: PowerStep) -> tuple[Scalar, Scalar]:
    return sin_angle(s.after, s.u), s.mu * sin_angle(s.before, s.u) + (1 + s.mu) * s.floor


def within(
    sides: Callable[[PowerStep], Sequence[Any]], effort: float = 0.5
) -> Inequality[PowerStep]:
    """An inequality under the repaired hypotheses."""
    return Inequality(PowerStep, sides, given=REPAIRED, effort=effort)


claims.statement(
    THEOREM,
    "Local convergence of the rank-1 truncated power method",
    CONVERGENCE,
    Inequality(PowerStep, convergence, given=PRINTED),
    number="IX.1",
    label="thm:conv_tpm",
    hypotheses=CONDITIONS,
    uses=["projected-norm", "constrained-perturbation", "power-step", "rank-one-truncation"],
    headline=True,
    tags=["eq:conv_tpm"],
    note="Checked at t = 1 with a unit u and a start of rank one, which favours the theorem.",
)

claims.correction(
    "truncated-power-magnitude",
    "The same, with λ̃₂ in magnitude",
    CONVERGENCE,
    Inequality(AnyPerturbation, convergence, given=REPAIRED),
    of=THEOREM,
    hypotheses=f"{CONDITIONS} B̲ is Hermitian, λ̃₂ is the supremum of |v* B̲ v|, ‖u‖ = 1, and v₀ "
    "has rank one.",
    uses=["power-truncation-doubles", "power-contraction-to-truth", "power-stays-near"],
    note="λ̃₂ is the supremum of v* B̲ v with its sign, so it misses a negative eigenvalue near "
    "−λ₁, which slows the iteration as much as a positive one. The right side also scales with "
    "‖u‖ while the left does not, and the proof takes v₀ to be of rank one. The application to "
    "Proposition V.10 has λ̃₂ = 0 either way. One step suffices, since it keeps the hypotheses.",
)
