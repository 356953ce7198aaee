"""Theorem IX.1 corrected, with a proof of our own that needs none of Lemmas IX.3 to IX.5."""

from functools import partial

from verification.claims.ix_1_power_method import hints
from verification.claims.ix_1_power_method.setting import (
    FLAT,
    LOWERED,
    PULLED,
    REPAIRED,
    SETTING,
    AnyPerturbation,
    NumbersOfOneLine,
    denominator,
)
from verification.claims.ix_1_power_method.statement import (
    CONDITIONS,
    CONVERGENCE,
    convergence,
    theorem,
)
from verification.harness import STANDING, Identity, Inequality, at_most
from verification.harness.algebra import Array, Scalar, inner, norm, sin_angle, spectral_norm, sqrt
from verification.theory.norms import s_inf
from verification.theory.tangents import BOUNDED, TangentSum, bounded, unit_product

CONTRACTS, _, DOMINATES, NEAR = ({text: given} for text, given in REPAIRED.items())
matrices = partial(
    Inequality, AnyPerturbation, given=SETTING, examples=[FLAT], effort=0.29, steps=(60, 200)
)
numbers = partial(Inequality, NumbersOfOneLine, effort=0.4, steps=(80, 80))

ASSUMED = "B̲ has no large negative eigenvalue, ‖u‖ = 1, and the start has rank one"

corrected = theorem.correction(
    "truncated-power-magnitude",
    "Local convergence, with λ̃₂ in magnitude and a start of rank one",
    CONVERGENCE + r" \le \tau",
    Inequality(
        AnyPerturbation,
        convergence,
        given=SETTING | REPAIRED,
        examples=[FLAT, PULLED],
        effort=0.6,
        steps=(240, 320),
        hints=hints.recursion,
    ),
    matrices(lambda s: (convergence(s)[1], s.tau), given=SETTING | REPAIRED, hints=hints.induction),
    hypotheses=f"{CONDITIONS} B̲ is Hermitian, ‖u‖ = ‖v₀‖ = 1, and v₀ has rank one. λ̃₂ is the "
    "supremum of |v* B̲ v| over the unit vectors v ⊥ u in T(a, b) + T(â, b̂) + T(ã, b̃), for all "
    "pairs (â, b̂) and (ã, b̃).",
    unstated=ASSUMED,
    supplied={
        ASSUMED: "power-model-spectrum",
        "λ̃₂ is taken in magnitude": "power-model-spectrum",
        "v₀ has rank one": "start-is-near-after-update",
        **dict.fromkeys(SETTING, STANDING),
    },
    note="The printed λ̃₂ is the supremum of v* B̲ v with its sign. For a positive semidefinite B̲, "
    "as in Proposition V.10, that is enough. Otherwise it overlooks a negative eigenvalue near "
    "−λ₁, which slows the iteration as much as a positive one. The right side of (80) scales with "
    "‖u‖ while the left does not, and the printed proof takes v₀ to have rank one.",
    tags=["repaired-proof"],
)
line = partial(corrected.step, paraphrase=True)

line(
    "repaired-denominator",
    "The denominators are positive",
    r"d := \sqrt{1 - \tau^2} \lambda_1 - \epsilon \ge \sqrt{1 - \tau^2} \lambda_1 - \tau"
    r" \tilde\lambda_2 - 6 (\sqrt{1 - \tau^2} + \tau) \epsilon \ge \lambda_1 / 2",
    numbers(lambda s: (s.e, sqrt(1 - s.tau**2) - denominator(s, s.magnitude))),
    numbers(lambda s: (0.5, denominator(s, s.magnitude)), given=DOMINATES),
    note="Write Δ = B − B̲, ε = ‖Δ‖_{S1→S∞}, and λ₁ and λ̃₂ for those of B̲; by (79) the terms "
    "subtracted in the middle are at most (√(1 − τ²) + τ)λ₁/5, and τ < 1/4.",
)

line(
    "repaired-factor",
    "The factor of contraction",
    r"2 (\tilde\lambda_2 + 6 \epsilon) \le \mu d",
    numbers(
        lambda s: (2 * (s.magnitude + 6 * s.e), s.mu * (sqrt(1 - s.tau**2) - s.e)), given=CONTRACTS
    ),
    uses=["repaired-denominator"],
    note="Multiply (77) by its denominator, which is positive and at most d, and use 2 < √5.",
)

line(
    "repaired-along",
    "The part along u",
    r"|\langle u, B v_{t-1} \rangle| \ge \sqrt{1 - \tau^2} \lambda_1 - \epsilon = d",
    matrices(
        lambda s: (sqrt(1 - s.tau**2) - abs(inner(s.u, s.image)), s.e),
        hints=hints.along,
        given=SETTING | NEAR,
        examples=[FLAT, LOWERED],
    ),
    note="Suppose by induction that v_{t−1} is a unit vector of rank one with s_{t−1} = "
    "sin∠(v_{t−1}, u) ≤ τ; then ⟨u, B̲ v_{t−1}⟩ = λ₁⟨u, v_{t−1}⟩ as B̲ is Hermitian, and "
    "|⟨u, Δ v_{t−1}⟩| ≤ ε as both vectors have rank one, so B v_{t−1} ≠ 0 and v_t is defined.",
)


def parts(s: AnyPerturbation) -> list[Array]:
    away = s.across(s.before)
    return [s.across(v) for v in (s.truth @ away, s.E @ away, s.E @ s.u * inner(s.u, s.before))]


line(
    "repaired-split",
    "The part across u, in three terms",
    r"Q z = Q \underline{B} Q v_{t-1} + Q \Delta Q v_{t-1} + (u^* v_{t-1}) Q \Delta u",
    Identity(AnyPerturbation, lambda s: (s.across(s.image), sum(parts(s))), given=SETTING),
    note="Let P project on T̆, the sum of the tangent spaces at u, v_{t−1} and v_t, which holds "
    "all three, and put Q = P − uu* and z = P B v_{t−1}; then v_{t−1} = Q v_{t−1} + (u* v_{t−1})u "
    "and Q B̲ u = 0.",
)


def beyond_gap(s: AnyPerturbation) -> tuple[Scalar, Scalar]:
    """‖Q B̲ Q‖ is taken off, which λ̃₂ can only exceed."""
    sine, second = sin_angle(s.before, s.u), spectral_norm(s.restricted(s.rest))
    return norm(s.across(s.image)) - second * sine, 6 * s.e * sine + s.floor / 4


line(
    "repaired-across",
    "The part across u",
    r"\|Q z\|_2 \le (\tilde\lambda_2 + 6 \epsilon) s_{t-1} + \sqrt{6} \epsilon_u, \quad"
    r" \epsilon_u := \|\Delta u\|_{S_\infty}",
    matrices(beyond_gap, hints=hints.across),
    uses=["repaired-split", "projected-norm", "projected-vector"],
    note="‖Q v_{t−1}‖ = s_{t−1}, the Hermitian Q B̲ Q has a norm of at most λ̃₂, and Lemma IX.2 "
    "with r = 3 gives ‖Q Δ Q‖ ≤ 6ε and ‖Q Δ u‖ ≤ √6 ‖Δ u‖_{S∞}.",
)

line(
    "repaired-sine",
    "The angle before the truncation",
    r"\sin\angle(z, u) = \frac{\|Q z\|_2}{\sqrt{|\langle u, z \rangle|^2 + \|Q z\|_2^2}} \le"
    r" \frac{\|Q z\|_2}{d}",
    numbers(
        lambda s: (s.across / sqrt(s.along**2 + s.across**2), s.across / s.d),
        given={"d ≤ |⟨u, z⟩|": lambda s: at_most(s.d, s.along)},
    ),
    uses=["repaired-along", "repaired-denominator"],
    note="z lies in T̆, and ⟨u, z⟩ = ⟨u, B v_{t−1}⟩ has a modulus of at least d > 0.",
)

line(
    "repaired-nearest",
    "The new iterate is at least as near to z as u is",
    r"\sin\angle(v_t, z) \le \sin\angle(u, z)",
    matrices(
        lambda s: (sin_angle(s.after, s.untruncated), sin_angle(s.u, s.untruncated)),
        hints=hints.nearest,
    ),
    note="v_t maximises |⟨w, B v_{t−1}⟩| over unit w of rank one, u is such a w, and P changes "
    "neither of the two inner products.",
)

line(
    "repaired-truncation",
    "The truncation costs a factor 2",
    r"s_t := \sin\angle(v_t, u) \le \sin\angle(v_t, z) + \sin\angle(z, u) \le 2 \sin\angle(z, u)",
    matrices(
        lambda s: (sin_angle(s.after, s.u), 2 * sin_angle(s.untruncated, s.u)),
        hints=hints.truncation,
    ),
    uses=["repaired-nearest", "power-sine-triangle"],
    note="The sine of the angle between two lines is the distance between their projectors, so "
    "it obeys the triangle inequality.",
)

line(
    "repaired-recursion",
    "The recursion",
    r"s_t \le \frac{2 (\tilde\lambda_2 + 6 \epsilon) s_{t-1} + 2 \sqrt{6} \epsilon_u}{d} \le \mu"
    r" s_{t-1} + \frac{4 \sqrt{6} \epsilon_u}{\lambda_1}",
    numbers(
        lambda s: (
            2 * ((s.magnitude + 6 * s.e) * s.sine + s.floor / 4) / s.d,
            s.mu * s.sine + s.floor,
        ),
        given={
            "2(λ̃₂ + 6ε) ≤ μd": lambda s: at_most(2 * (s.magnitude + 6 * s.e), s.mu * s.d),
            "λ₁/2 ≤ d": lambda s: at_most(0.5, s.d),
        },
        effort=2,
    ),
    uses=["repaired-truncation", "repaired-sine", "repaired-across", "repaired-factor"],
    note="Chain the bounds on s_t, sin∠(z, u) and ‖Q z‖, and apply the first two lines; this "
    "gives (80) with its factor 1 + μ to spare.",
)

line(
    "repaired-floor",
    "The perturbation of u is at most the whole perturbation",
    r"\epsilon_u \le \epsilon",
    Inequality(
        TangentSum,
        lambda s: (s_inf(s.matrix @ s.product, s.shape), s.e),
        given=bounded(lambda s: s.matrix)
        | {"u is a unit vector of rank one": lambda s: unit_product(s.product, s.shape)},
        hints=lambda s: [(BOUNDED, s.product)],
        effort=0.2,
        steps=(60, 240),
    ),
    note="u is a unit vector of rank one, so its S1 norm is 1.",
)

line(
    "repaired-induction",
    "The new iterate keeps the hypothesis",
    r"s_t \le \mu s_{t-1} + \frac{(1 + \mu) 4 \sqrt{6} \epsilon_u}{\lambda_1} \le \mu \tau"
    r" + (1 - \mu) \tau = \tau",
    numbers(
        lambda s: (s.mu * s.sine + (1 + s.mu) * s.floor, s.tau),
        given={
            "s_{t−1} ≤ τ": lambda s: at_most(s.sine, s.tau),
            "(78), for ε_u": lambda s: at_most(s.floor, (1 - s.mu) * s.tau / (1 + s.mu)),
        },
        effort=2,
    ),
    uses=["repaired-recursion", "repaired-floor"],
    note="By (78) and the line before, and since v_t is a unit vector of rank one, the induction "
    "goes on.",
)
