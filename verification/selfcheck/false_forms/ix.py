"""False stronger forms of Section IX and Appendix A."""

from verification.harness._rates.space import Formula
from verification.harness.algebra import norm, sin_angle, spectral_norm, sqrt
from verification.selfcheck.false_forms import FalseForm
from verification.theory.norms import s1_to_sinf, s_inf


def sided(of: str, change: str, sides: Formula, why_false: str) -> FalseForm:
    return FalseForm(of, change, why_false, {"sides": sides})


FORMS = [
    sided(
        "power-first-eigenvalue",
        "3 for 6",
        lambda s: (s.restricted_error, 3 * s.e),
        "T̆ holds a w with six equal singular values, and ww* attains the 6.",
    ),
    FalseForm(
        "truncated-power-magnitude",
        "drop the hypothesis (77), times its denominator",
        "Nothing then ties μ to λ̃₂: take λ̃₂ = λ₁/6 and μ = 0.01.",
    ),
    FalseForm(
        "truncated-power-magnitude",
        "drop the hypothesis sin∠(v₀, u) ≤ τ",
        "A second eigenvector of rank one is a fixed point, at a right angle to u.",
    ),
    sided(
        "truncated-power-magnitude",
        "1.4 for (1 + μ) 4√6",
        lambda s: (
            sin_angle(s.after, s.u),
            s.mu * sin_angle(s.before, s.u) + 1.4 * s_inf(s.E @ s.u, s.shape),
        ),
        "From v₀ = u, a faint (B − B̲)u ∝ e₁ ⊗ e₂ + e₂ ⊗ e₁ reaches the constant √2.",
    ),
    sided(
        "projected-norm",
        "r + 1 for 2r",
        lambda s: (spectral_norm(s.P @ s.matrix @ s.P), (s.r + 1) * s1_to_sinf(s.matrix, s.shape)),
        "It is true for r = 1. From M = D = 4, two tangent spaces hold a unitary matrix of rank 4.",
    ),
    sided(
        "projected-vector",
        "r^¼ for √r",
        lambda s: (norm(s.P @ s.image), sqrt(2 * sqrt(s.r)) * s_inf(s.image, s.shape)),
        "The same unitary matrix has the Frobenius norm 2.",
    ),
    sided(
        "constrained-perturbation-magnitude",
        "1.2 for 4",
        lambda s: (sin_angle(s.dominant, s.u), 1.2 * sqrt(2 * s.r) * s_inf(s.E @ s.u, s.shape)),
        "At λ₂ = λ₁/5, a faint coupling of e₁ ⊗ e₁ to e₁ ⊗ e₂ + e₂ ⊗ e₁ reaches 5/4.",
    ),
    sided(
        "power-step-tangent",
        "|λ₂/λ₁| to the power 5/4",
        lambda s: (s.sin_after / s.cos_after, s.lam2**1.25 * s.sin / s.cos),
        "In two dimensions the first power is an equality.",
    ),
    FalseForm(
        "hanson-wright-square",
        "the root of ‖A*A‖_F",
        "For A = I the variance of ‖g‖² is K.",
        {"bound": lambda t: t.gram**0.5},
    ),
    FalseForm(
        "chaos-supremum-independent",
        "K₁ without d_F d_S",
        "As Δ shrinks to a point γ₂ vanishes, and the deviation √K of one form remains.",
        {"bound": lambda t: (t.radius**2 * t.D, t.radius * (t.D * t.K) ** 0.5, 1)},
    ),
    FalseForm(
        "bilinear-chaos-independent",
        "M^¼ for √M in the product of the two γ₂",
        "At a fixed K and D = M, the matrix Ψ*Ψ has a norm of order D.",
        {"bound": lambda t: (t.D**0.5 * t.M**0.25, (t.D * t.K) ** 0.5, (t.M * t.K) ** 0.5)},
    ),
]
