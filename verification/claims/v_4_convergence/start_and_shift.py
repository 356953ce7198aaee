"""From Proposition V.10 to Algorithm 2 as Section IV describes it: its start."""

from functools import cached_property
from typing import Any

import numpy as np

from verification.claims.v_4_convergence.statement import proposition
from verification.harness import (
    Draw,
    Hints,
    Inequality,
    Promise,
    at_most,
    equal,
)
from verification.harness.algebra import (
    Array,
    Scalar,
    cos_angle,
    inner,
    kron,
    norm,
    outer,
    sin_angle,
    sqrt,
    unit,
)
from verification.theory import lemmas
from verification.theory.angle_lemmas import of_rank_two, part_across, sine_of_products
from verification.theory.instance import nearby
from verification.theory.norms import (
    NORM_BOUND,
    best_rank_one,
    is_bounded_by,
    s1_to_sinf,
    s_inf,
    s_one,
)
from verification.theory.variants import turned

NEAR_START = r"\sin\angle(u_0, u) \le \frac{1}{3\sqrt{2}}"
GOOD_START = {"sin∠(b₀, b) ≤ 0.1": lambda s: at_most(s.sin_b, 0.1)}
UPDATED = "sin∠(a₀, a) ≤ ½ sin∠(b₀, b) + 0.1"


class StartFromEqualGains:
    """M from 2 to 6, gains from 1 to 3, so that μ ≤ 3 and ν ≥ 1/3, and b₀ within a sine of 0.2
    of b. The gains of the start are equal."""

    def __init__(self, draw: Draw) -> None:
        M, (b, across) = draw.size("M", 2, 6), np.eye(2)
        self.a = np.array([draw.uniform(f"gain {m + 1}", 1, 3) for m in range(M)])
        self.sin_b, a0 = draw.uniform("sin∠(b₀, b)", 0, 0.2), np.ones(M)
        self.sin_u = sin_angle(kron(a0, turned(b, across, self.sin_b)), kron(self.a, b))

    def shown(self) -> dict[str, Any]:
        return {"a": self.a, "sin∠(b₀, b)": self.sin_b}


class UpdatedStart:
    """M from 1 to 6 and D from 1 to 3; any positive gains and any b; any a₀ and b₀, mostly near."""

    def __init__(self, draw: Draw) -> None:
        self.a = draw.positive("a", draw.size("M", 1, 6))
        self.b = draw.array("b", draw.size("D", 1, 3))
        self.a0, self.b0 = nearby(draw, "a₀", self.a, 0.01, 1), nearby(draw, "b₀", self.b, 0.01, 1)
        self.sin_a, self.sin_b = sin_angle(self.a0, self.a), sin_angle(self.b0, self.b)
        self.sin_u = sin_angle(kron(self.a0, self.b0), kron(self.a, self.b))


near = proposition.step(
    "start-is-near",
    "The spectral start meets the hypothesis of Proposition V.10",
    NEAR_START,
    Inequality(
        StartFromEqualGains,
        lambda s: (s.sin_u, 1 / sqrt(18)),
        given=GOOD_START,
        examples=[{"M": 2, "gain 1": 1, "gain 2": 3, "sin∠(b₀, b)": 0}],
    ),
    where="last sentence of the proof",
    paraphrase=True,
    hypotheses="μ = O(1), ν = Ω(1), and the bound (32) on sin∠(b₀, b) is small.",
    note="Algorithm 3 returns b₀ alone, and the paper never says what gains complete it to u₀. "
    "They are taken equal, as in the sum that defines Γ; other fixed gains fare no better.",
)

near.correction(
    "start-is-near-after-update",
    "One update of the gains completes the start",
    NEAR_START,
    Inequality(
        UpdatedStart,
        lambda s: (s.sin_u, 1 / sqrt(18)),
        given={**GOOD_START, UPDATED: lambda s: at_most(s.sin_a, s.sin_b / 2 + 0.1)},
        hints=lambda s: [(sine_of_products, s.a0, s.a, s.b0, s.b)],
    ),
    hypotheses="u₀ = a₀ ⊗ b₀, where a₀ is the update of the gains at b₀; sin∠(b₀, b) and κ are at "
    "most 0.1.",
    uses=["update-gains"],
    supplied={UPDATED: "update-gains", "κ ≤ 0.1": "floor-is-small"},
    suffices=True,
    note="For gains that alternate between 1 and 2, equal first gains leave a sine of 0.316 even "
    "if b₀ = b, and no choice of C₁ helps. Proposition V.7 bounds the error of b₀ only, while V.10 "
    "needs all of a₀ ⊗ b₀ within τ < 0.236 of u. Take a₀ from one update of the gains, which V.8 "
    "covers.",
)


def any_gains(draw: Draw) -> Array:
    """From 1 to 8 positive gains."""
    return draw.positive("a", draw.size("M", 1, 8))


def below_the_largest(a: Array) -> Hints:
    yield equal(cos_angle(np.ones(len(a), int), a), a.sum() / (sqrt(len(a)) * norm(a)))
    yield equal(norm(a) ** 2 + (a * (max(a) - a)).sum(), max(a) * a.sum())


overlap = proposition.promise(
    "equal-gains-overlap",
    "Equal gains are at a fixed angle from the true ones",
    r"\cos\angle(1, a) = \frac{\|a\|_1}{\sqrt{M} \|a\|_2} \ge \frac{\|a\|_2}{\sqrt{M} \|a\|_\infty}"
    r" = \frac{1}{\mu}",
    Inequality(
        any_gains,
        lambda a: (norm(a) / (sqrt(len(a)) * max(a)), cos_angle(np.ones(len(a), int), a)),
        hints=below_the_largest,
        effort=0.4,
    ),
)


class FarStep:
    """One step of Algorithm 2 on B = uu* + gI + Δ, with u = p ⊗ q and M and D from 1 to 3. The
    start is any product a₀ ⊗ b₀, g is from 10⁻⁴ to 1, and Δ is any matrix of size 10⁻⁴ to 1."""

    def __init__(self, draw: Draw) -> None:
        M, D = self._draw_factors(draw, draw.size("M", 1, 3), draw.size("D", 1, 3))
        self.Delta = unit(draw.array("Δ", M * D, M * D)) * draw.scale("‖Δ‖_F", 1e-4, 1)
        self.g, self.e = draw.scale("g", 1e-4, 1), s1_to_sinf(self.Delta, self.shape)

    def promises(self, promise: Promise) -> None:
        M, D = self._draw_factors(promise, promise.size("M"), promise.size("D"))
        self.Delta = promise.array("Δ", M * D, M * D)
        self.g, self.e = promise.uniform("g", 0), promise.uniform("ε", 0)

    def _draw_factors(self, draw: Any, M: int, D: int) -> tuple[int, int]:
        self.shape = M, D
        self.truth = draw.unit("p", M), draw.unit("q", D)
        self.start = draw.unit("a₀", M), draw.unit("b₀", D)
        return self.shape

    @cached_property
    def u(self) -> Array:
        return kron(*self.truth)

    @cached_property
    def before(self) -> Array:
        return kron(*self.start)

    @cached_property
    def image(self) -> Array:
        return (outer(self.u) + self.Delta) @ self.before + self.before * self.g

    @cached_property
    def factors(self) -> tuple[Array, Array]:
        """Of the next iterate."""
        return best_rank_one(self.image, self.shape)[1:]

    @property
    def sin(self) -> Scalar:
        return norm(part_across(*self.start, *self.truth))

    @property
    def cos(self) -> Scalar:
        return abs(inner(self.u, self.before))

    @property
    def after(self) -> Scalar:
        """The sine after the step."""
        return norm(part_across(*self.factors, *self.truth))

    @property
    def e_u(self) -> Scalar:
        return s_inf(self.Delta @ self.u, self.shape)


FAR_SETTING = {
    "u and the start are products of unit vectors, and g ≥ 0": lambda s: [
        *(equal(norm(factor), 1) for factor in (*s.truth, *s.start)),
        at_most(0, s.g),
    ],
    NORM_BOUND: lambda s: is_bounded_by(s.Delta, s.e, s.shape),
}


def error_form(s: FarStep, left: Array, right: Array) -> Hints:
    """|⟨left, Δ right⟩| is at most ε times their S1 norms."""
    yield NORM_BOUND, right
    yield lemmas.duality, left.reshape(s.shape), (s.Delta @ right).reshape(s.shape)


def along_the_truth(s: FarStep) -> Hints:
    error = inner(s.u, s.Delta @ s.before)
    for factors in (s.truth, s.start):
        yield lemmas.rank_one_nuclear_norm, *factors
        yield equal(s_one(kron(*factors), s.shape), 1)
    yield from error_form(s, s.u, s.before)
    yield abs(error) <= s.e
    yield lemmas.modulus_of_sum, inner(s.u, s.image), -error
    yield equal(abs(inner(s.u, s.image) - error), s.cos * (1 + s.g))
    yield step_bound(s)[1] <= abs(inner(s.u, s.image))


def across_the_truth(s: FarStep) -> Hints:
    """What the part of the new iterate across u captures of B v, in three terms."""
    new, old = (part_across(*factors, *s.truth) for factors in (s.factors, s.start))
    terms = inner(new, old) * s.g, inner(new, s.Delta @ old), inner(new, s.Delta @ s.u)
    yield lemmas.cauchy_schwarz, new, old
    yield equal(abs(terms[0]), abs(inner(new, old)) * s.g)
    yield abs(terms[0]) <= s.after * s.g * s.sin
    yield from ((of_rank_two, *factors, *s.truth) for factors in (s.factors, s.start))
    yield from error_form(s, new, old)
    yield abs(terms[1]) <= 4 * s.after * s.e * s.sin
    last = terms[2] * inner(s.u, s.before)
    yield equal(s.sin**2 + s.cos**2, 1)
    yield lemmas.duality, new.reshape(s.shape), (s.Delta @ s.u).reshape(s.shape)
    yield equal(abs(last), abs(terms[2]) * s.cos)
    yield abs(last) <= 2 * s.after * s.e_u
    yield lemmas.modulus_of_sum, terms[0], terms[1]
    yield lemmas.modulus_of_sum, terms[0] + terms[1], last
    yield abs(terms[0] + terms[1] + last) <= s.after * ((s.g + 4 * s.e) * s.sin + 2 * s.e_u)


def best_product(s: FarStep) -> Hints:
    """The new iterate w captures at least as much of B v as u does."""
    w, matrix = kron(*s.factors), s.image.reshape(s.shape)
    along, across = abs(inner(s.u, s.image)), inner(part_across(*s.factors, *s.truth), s.image)
    yield from along_the_truth(s)
    yield from across_the_truth(s)
    yield lemmas.duality, s.u.reshape(s.shape), matrix
    yield lemmas.attained_modulus, matrix
    yield lemmas.modulus_of_sum, inner(w, s.u) * inner(s.u, s.image), across
    yield equal(abs(inner(w, s.u) * inner(s.u, s.image)), abs(inner(w, s.u)) * along)
    yield (1 - abs(inner(w, s.u))) * along <= abs(across)
    yield lemmas.unit_pair, matrix
    yield equal(
        s.after**2 + abs(inner(w, s.u)) ** 2, (norm(s.factors[0]) * norm(s.factors[1])) ** 2
    )
    yield s.after**2 <= 2 * (1 - abs(inner(w, s.u)))
    yield s.after**2 * along <= 2 * abs(across)
    yield s.after * along <= 2 * ((s.g + 4 * s.e) * s.sin + 2 * s.e_u)
    yield s.after * along <= step_bound(s)[0]
    yield step_bound(s)[1] <= along


def step_bound(s: Any) -> tuple[Any, Any]:
    """Its numerator and its denominator, for λ = 1."""
    return 2 * ((s.g + 6 * s.e) * s.sin + sqrt(6) * s.e_u), s.cos * (1 + s.g) - s.e


far_step = proposition.promise(
    "power-step-from-afar",
    "One step of Algorithm 2, from any start and with any larger shift",
    r"s_t \le \frac{2 [(g + 6 \epsilon) s_{t-1} + \sqrt{6} \epsilon_u]}"
    r"{c (\lambda + g) - \epsilon}",
    Inequality(
        FarStep,
        lambda s: (s.after * step_bound(s)[1], step_bound(s)[0]),
        given=FAR_SETTING,
        hints=best_product,
        effort=0.3,
        steps=(60, 240),
    ),
    hypotheses="B = λ uu* + gI + Δ with a unit u of rank one and g ≥ 0; ε = ‖Δ‖_{S1→S∞} and "
    "ε_u = ‖Δu‖_{S∞}; v_{t−1} has rank one, and its angle to u has the sine s_{t−1} and a cosine "
    "of at least c; the denominator is positive.",
    uses=["repaired-along", "repaired-across", "repaired-sine", "repaired-truncation"],
    note="These lines of the repaired proof of Theorem IX.1 never use τ < 1/(3√2). Here λ₁ = λ + g "
    "and λ̃₂ = g.",
)


class SmallStep:
    """The numbers in that bound, for λ = 1: any c, τ and s, and g, ε_u ≤ ε and ε up to any δ."""

    def __init__(self, draw: Draw) -> None:
        self.cos, self.tau = draw.scale("c", 0, 1), draw.scale("τ", 0, 1)
        self.sin, self.delta = draw.uniform("s", 0, 1), draw.positive("δ")
        self.g, self.e = (self.delta * draw.uniform(f"{name} / δ", 0, 1) for name in "gε")
        self.e_u = self.e * draw.uniform("ε_u / ε", 0, 1)


def brought_near(s: SmallStep) -> tuple[Scalar, ...]:
    above, below = step_bound(s)
    return above / below, (15 * s.delta * s.sin + 6 * s.e_u) / s.cos, s.tau


SLIGHT = "21δ ≤ cτ"

near.correction(
    "start-is-near-after-step",
    "From equal gains, the first step of Algorithm 2 completes the start",
    r"s_t \le \frac{15 \delta}{c} s_{t-1} + \frac{6 \epsilon_u}{c \lambda} \le \tau",
    Inequality(
        SmallStep,
        brought_near,
        given={SLIGHT: lambda s: at_most(21 * s.delta, s.cos * s.tau)},
        effort=0.5,
    ),
    hypotheses="B = λ uu* + gI + Δ, ε = ‖Δ‖_{S1→S∞} and ε_u = ‖Δu‖_{S∞}. The angle of v_t to u has "
    "the sine s_t, and that of the start a cosine of at least c. g and ε are at most δλ, and "
    "21δ ≤ cτ for some τ ≤ 1.",
    uses=[overlap.id, far_step.id, "repaired-floor", "power-floor-link"],
    supplied={SLIGHT: "power-conditions-suffice-squared"},
    suffices=True,
    note="Equal gains and a b₀ within π/4 of b allow c = 1/(√2 μ), which is a constant. So for a "
    "large C₁ the first step contracts like the others, and ends within τ of u. Here "
    "λ = K²‖x‖²‖u‖², and g is the excess of the shift over ‖E[A]‖.",
)
