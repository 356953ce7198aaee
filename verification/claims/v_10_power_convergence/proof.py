"""The proof of Proposition V.10, which applies Theorem IX.1 to B = ‖E[A]‖I − A."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from verification.claims.ix_1_power_method.statement import next_sine
from verification.claims.standing import BY_DEFINITION
from verification.claims.v_8_gain_update.proof import DERIVED, FOLLOWS, derivation
from verification.claims.v_8_gain_update.statement import UPDATE_SIZES
from verification.claims.v_10_power_convergence.statement import (
    FACTOR,
    RADIUS,
    SHRINKING_RADIUS,
    margins,
    mended,
    proposition,
    repaired_c,
)
from verification.claims.viii_1_deviation.statement import deviation_terms
from verification.harness import (
    Draw,
    Handle,
    Hints,
    Identity,
    Induction,
    Inequality,
    Inequation,
    Point,
    Rate,
    Row,
    Section,
    Study,
    Sweep,
    at_most,
    equal,
    less_than,
)
from verification.harness.algebra import (
    Array,
    Scalar,
    complement,
    eigh,
    kron,
    norm,
    number,
    outer,
    projector,
    spectral_norm,
    sqrt,
)
from verification.theory import block_lemmas, lemmas, spectral_lemmas
from verification.theory.any_sizes import AnySizes, all_sizes, sizes_of
from verification.theory.iterations import matrix
from verification.theory.literal import expected_cross_relation_matrix
from verification.theory.norms import s1_to_sinf, s_inf, s_one
from verification.theory.spaces import at
from verification.theory.variants import varied_problem

claims = Section("IX. Rank-1 truncated power method")
proof = Handle(claims, proposition.claim)  # it is printed in Section IX

claims.unchecked(
    "Proof of Proposition V.10, the displays of B̲ and Υ",
    "Definitions. The proposition uses μ both for its contraction factor and, in the conditions "
    "that it cites, for the flatness of the gains.",
)


class Shifted:
    """M from 2 to 3 and D from 1 to 3, any positive a and any b, K from 1 to 4, any ‖x‖², and
    A = E[A] + E with any Hermitian E."""

    def __init__(self, draw: Draw) -> None:
        self._draw = draw
        self.shape = M, D = draw.size("M", 2, 3), draw.size("D", 1, 3)
        self.a, self.b = draw.positive("a", M), draw.array("b", D)
        K, energy = draw.size("K", 1, 4), draw.positive("‖x‖²")
        self.scale, self.u = K**2 * energy, kron(self.a, self.b)
        self.gap = self.scale * norm(self.u) ** 2
        self.mean = expected_cross_relation_matrix(self.a, self.b, K, energy)
        self.Upsilon = kron(np.diag(self.a**2), complement(self.b)) * norm(self.b) ** 2
        self.truth, self.identity = outer(self.u) * self.scale, np.eye(M * D)

    @cached_property
    def E(self) -> Array:
        return self._draw.hermitian("E", len(self.u)) * self.gap

    @cached_property
    def v(self) -> Array:
        return self._draw.array("v", len(self.u))

    @property
    def peak(self) -> Scalar:
        return self.scale * (norm(self.b) * max(self.a)) ** 2

    @property
    def B(self) -> Array:
        return self.identity * spectral_norm(self.mean) - (self.mean + self.E)


def exact_shift(s: Shifted) -> Hints:
    """Both blocks of E[A] are ‖a‖² I less a Gram matrix, and q ⊗ b attains the norm if q ⟂ a."""
    total, rows, weight = norm(s.a) ** 2, np.eye(len(s.a)), s.scale * norm(s.b) ** 2
    yield from ((lemmas.row_norm, s.a), (lemmas.below_frobenius, np.diag(s.a)))
    for X in (np.diag(s.a), s.a[None]):
        yield block_lemmas.less_a_gram_matrix, X, total
    A, B = rows * total - np.diag(s.a**2), rows * total - outer(s.a)
    yield block_lemmas.across_and_along, A, B, s.b, total
    yield lemmas.scaling, weight, kron(A, complement(s.b)) + kron(B, projector(s.b))
    yield equal(s.gap, weight * total)
    yield spectral_norm(s.mean) <= s.gap
    w = kron(rows[0] * s.a[1] - rows[1] * s.a[0], s.b)
    yield s.a[0] > 0
    yield equal(norm(w) ** 2, (s.a[0] ** 2 + s.a[1] ** 2) * norm(s.b) ** 2)
    yield norm(w) > 0
    yield lemmas.image, s.mean, w
    yield lemmas.vector_scaling, s.gap, w
    yield equal(spectral_norm(s.mean), s.gap)


def small_upsilon(s: Shifted) -> Hints:
    yield from exact_shift(s)
    yield lemmas.scaling, norm(s.b) ** 2, kron(np.diag(s.a**2), complement(s.b))
    yield lemmas.kronecker_norm, np.diag(s.a**2), complement(s.b)
    yield from ((lemmas.diagonal_squares, s.a), (lemmas.contraction, complement(s.b)))
    yield s.scale * spectral_norm(s.Upsilon) <= s.peak


def on_truth(s: Shifted) -> Hints:
    yield from exact_shift(s)
    yield lemmas.vanishing_term, spectral_norm(s.mean) - s.gap, s.u, -s.E @ s.u


def beyond_the_noise(s: Shifted) -> tuple[Scalar, Scalar]:
    whole, noise = (s_inf(X @ s.v, s.shape) for X in (s.B - s.truth, s.E))
    return (whole - noise) / s_one(s.v, s.shape), 2 * s.peak


def term_by_term(s: Shifted) -> Hints:
    excess, rest = spectral_norm(s.mean) - s.gap, s.B - s.truth + s.E
    yield from small_upsilon(s)
    yield lemmas.triangle, s.identity * excess, s.Upsilon * s.scale
    yield from ((lemmas.scaling, excess, s.identity), (lemmas.scaling, s.scale, s.Upsilon))
    yield spectral_norm(rest) <= s.peak
    yield from block_lemmas.matricised_below_spectral(rest, s.v, s.shape)
    yield lemmas.difference, *((X @ s.v).reshape(s.shape) for X in (rest, s.E))


proof.step(
    "power-shifted-difference",
    "B less its rank-one model",
    r"B - \underline{B} = (\|\mathbb{E}[A]\| - K^2 \|x\|_2^2 \|u\|_2^2) I + K^2 \|x\|_2^2"
    r" \Upsilon - E",
    Identity(
        Shifted,
        lambda s: (
            s.B - s.truth,
            s.identity * (spectral_norm(s.mean) - s.gap) + s.Upsilon * s.scale - s.E,
        ),
    ),
    label="eq_diff:proof:prop:tpm4mbd",
    equation="(81)",
)

proof.step(
    "power-mean-rewritten",
    "E[A] as a projector less Υ",
    r"\underline{A} = K^2 \|x\|_2^2 (\|u\|_2^2 P_{u^\perp} - \Upsilon)",
    Identity(Shifted, lambda s: (s.mean, complement(s.u) * s.gap - s.Upsilon * s.scale)),
    label="eq_decomp_A:proof:prop:tpm4mbd",
    equation="(82)",
    uses=["expected-matrix"],
)

proof.step(
    "power-shift-error",
    "The shift is near the spectral gap",
    r"| \|\underline{A}\| - K^2 \|x\|_2^2 \|u\|_2^2 | \le K^2 \|x\|_2^2 \|\Upsilon\| \le"
    r" K^2 \|x\|_2^2 \|b\|_2^2 \|a\|_\infty^2",
    Inequality(
        Shifted,
        lambda s: (abs(spectral_norm(s.mean) - s.gap), s.scale * spectral_norm(s.Upsilon), s.peak),
        hints=small_upsilon,
        effort=0.4,
    ),
    label="eq_bnd1:proof:prop:tpm4mbd",
    equation="(83)",
)

proof.promise(
    "power-shift-exact",
    "The shift of Proposition V.10 is exactly the spectral gap",
    r"\|\mathbb{E}[A]\| = K^2 \|x\|_2^2 \|u\|_2^2",
    Identity(Shifted, lambda s: (spectral_norm(s.mean), s.gap), hints=exact_shift),
    label="eq_bnd1:proof:prop:tpm4mbd",
    equation="(83)",
    note="Υ is positive semidefinite and vanishes on q ⊗ b for every q ⟂ a. So the left side of "
    "(83) is 0, and the factor 2 in (84) can be 1.",
)

mended.step(
    "power-floor-link",
    "The perturbation of u is that of the noise",
    r"(B - \underline{B}) u = -E u",
    Identity(Shifted, lambda s: ((s.B - s.truth) @ s.u, -s.E @ s.u), hints=on_truth),
    paraphrase=True,
    where="last sentence of the proof, which needs this without saying so",
    uses=["power-shifted-difference", "power-shift-exact"],
    note="The floor of Theorem IX.1 is the left side, and κ bounds the right. In (81) the multiple "
    "of I vanishes, and so does Υu. With (83) alone, a floor of μ²/M would remain without noise.",
)

proof.step(
    "power-perturbation",
    "The size of the perturbation",
    r"\|B - \underline{B}\|_{S_1 \to S_\infty} \le 2 K^2 \|x\|_2^2 \|b\|_2^2 \|a\|_\infty^2 +"
    r" \|E\|_{S_1 \to S_\infty}",
    Inequality(
        Shifted,
        beyond_the_noise,
        hints=term_by_term,
        constant=2,
        effort=0.25,
    ),
    label="eq_bnd2:proof:prop:tpm4mbd",
    equation="(84)",
    note="Checked at each vector over which the two norms are maxima.",
)


def of_rank_one(s: Shifted) -> Hints:
    yield spectral_lemmas.top_of_rank_one, s.scale, s.u
    yield equal(norm(s.u), norm(s.a) * norm(s.b))


proof.step(
    "power-model-spectrum",
    "The spectrum of the model",
    r"\lambda_1(\underline{B}) = K^2 \|x\|_2^2 \|b\|_2^2 \|a\|_2^2, \quad"
    r" \tilde\lambda_2(\underline{B}) = 0",
    Identity(
        Shifted,
        lambda s: (eigh(s.truth)[0][-1], s.scale * (norm(s.a) * norm(s.b)) ** 2),
        hints=of_rank_one,
    ),
    Identity(Shifted, lambda s: (complement(s.u) @ s.truth @ complement(s.u) / s.gap, 0)),
    label="eq_la1:proof:prop:tpm4mbd",
    equation="(85)",
    note="The form of B̲ vanishes on all of u⊥, and so on the part of it that λ̃₂ looks at.",
)


SUFFICIENT = {"(86) with C₀ = 1/15": lambda s: at_most(15 * s.delta, s.margin)}


def _factor_and_radius(draw: Draw) -> tuple[Scalar, Scalar]:
    """Any factor strictly between 0 and 1, and τ up to a little beyond 1/(3√2)."""
    return 1 / (1 + draw.positive("(1 − factor) / factor")), draw.scale("τ", 0, 0.24)


class Sufficient:
    """All μ and τ that Proposition V.10 allows, and a relative perturbation δ up to a tenth of the
    minimum in (86)."""

    def __init__(self, draw: Draw) -> None:
        self.mu, self.tau = _factor_and_radius(draw)
        self.margin = np.minimum(*margins(self.mu, self.tau))
        self.delta = self.margin * draw.uniform("δ / the minimum", 0, 0.1)

    @property
    def loads(self) -> tuple[Scalar, ...]:
        """Left over right in the three conditions of Theorem IX.1."""
        cos, delta = sqrt(1 - self.tau**2), self.delta
        first = sqrt(5) * 6 * delta / abs(cos - 6 * (cos + self.tau) * delta) / self.mu
        second = 4 * sqrt(6) * delta / np.minimum(1 / sqrt(18), margins(self.mu, self.tau)[1])
        return first, second, 6 * delta * 5


def _allowed(mu: Scalar, tau: Scalar, cos: Scalar, delta: Scalar) -> list[Inequation]:
    angles = [at_most(tau, 0.25), at_most(0.97, cos), at_most(cos, 1)]
    margin = np.minimum(mu * cos, (1 - mu) * tau / (1 + mu))
    return [*angles, less_than(0, mu), at_most(mu, 1), at_most(15 * delta, margin)]


def _small_share(mu: Scalar, tau: Scalar, cos: Scalar, delta: Scalar) -> Hints:
    yield 80 * delta <= 1
    yield 15 * delta <= mu * cos
    yield 6 * sqrt(5) * delta <= mu * (cos - 6 * (cos + tau) * delta)


@lemmas.inequality(
    mu="nonnegative",
    tau="nonnegative",
    cos="nonnegative",
    delta="nonnegative",
    given=_allowed,
    hints=_small_share,
)
def contraction_factor(mu: Scalar, tau: Scalar, cos: Scalar, delta: Scalar) -> lemmas.Sides:
    return sqrt(5) * 6 * delta / abs(cos - 6 * (cos + tau) * delta) / mu, 1


def _below(margin: Scalar, delta: Scalar) -> list[Inequation]:
    return [less_than(0, margin), at_most(15 * delta, margin), at_most(margin, 0.25)]


@lemmas.inequality(margin="nonnegative", delta="nonnegative", given=_below)
def floor_factor(margin: Scalar, delta: Scalar) -> lemmas.Sides:
    return 4 * sqrt(6) * delta / np.minimum(1 / sqrt(18), margin), 1


def first_load(s: Sufficient) -> Hints:
    yield contraction_factor, s.mu, s.tau, sqrt(1 - s.tau**2), s.delta


def second_load(s: Sufficient) -> Hints:
    yield floor_factor, margins(s.mu, s.tau)[1], s.delta


proof.step(
    "power-sufficient-condition",
    "One small number implies the conditions of Theorem IX.1",
    r"\frac{\|B - \underline{B}\|_{S_1 \to S_\infty}}{\lambda_1(\underline{B})} \le C_0 \min"
    r"\left[ \mu \sqrt{1 - \tau^2}, \frac{(1 - \mu) \tau}{1 + \mu} \right]",
    Inequality(
        Sufficient,
        lambda s: (s.loads[0], number(1)),
        given=SUFFICIENT,
        hints=first_load,
        effort=0.4,
    ),
    Inequality(
        Sufficient,
        lambda s: (s.loads[1], number(1)),
        given=SUFFICIENT,
        hints=second_load,
        effort=0.4,
    ),
    Inequality(Sufficient, lambda s: (s.loads[2], number(1)), given=SUFFICIENT, effort=0.4),
    label="eq_suff:proof:prop:tpm4mbd",
    equation="(86)",
    note="C₀ = 1/15 serves. The proof passes over the third condition, which follows as well.",
)


SUFFICE = (
    r" \Rightarrow \frac{\|B - \underline{B}\|_{S_1 \to S_\infty}}{\lambda_1(\underline{B})} \le"
    r" C_0 \min\left[ \mu \sqrt{1 - \tau^2}, \frac{(1 - \mu) \tau}{1 + \mu} \right]"
)


def perturbation(rng: np.random.Generator, tau: float, **point: Any) -> Row:
    """The random model at sizes that meet the conditions for the c(½, τ) in question. Since the
    printed c falls with τ, sizes that meet its conditions at one τ do so at all smaller ones."""
    p = varied_problem(rng, **point)
    return {"delta": s1_to_sinf(complement(p.u) - matrix(p), (len(p.a), len(p.b)))}


PERTURBATION = Study("power-perturbation-size", perturbation)


SMALL_ENOUGH = Rate(
    PERTURBATION, lambda t: t.delta, lambda t: min(margins(FACTOR, t.tau)), [SHRINKING_RADIUS]
)


def mended_sizes(K: int) -> Point:
    """τ falls while M and K/D grow like the square of the mended c(½, τ), which is 3/τ."""
    return at(round(K / 8), K, 2, snr=100.0, tau=round(RADIUS * (32 / K) ** 0.5, 4))


suffice = proof.step(
    "power-conditions-suffice",
    "The conditions on the sizes give the small perturbation",
    r"C_1 = c(\mu, \tau) C_1'" + SUFFICE,
    SMALL_ENOUGH,
    paraphrase=True,
    where="paragraph after (86)",
    uses=["deviation"],
)


class RepairedConditions(AnySizes):
    """All μ and τ that Proposition V.10 allows, with C₁ = c² and no logarithms, and any c, sizes,
    flatness, η and ρ_{x,w}."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.factor, self.tau = _factor_and_radius(draw)
        self.c = draw.scale("c", 1, np.inf)
        self.C1 = self.c**2
        self.nu = number(1)  # which no bound here reads


REPAIRED_SIZES = {
    "c is at least both reciprocals": lambda s: at_most(repaired_c(s.factor, s.tau), s.c),
    **UPDATE_SIZES,
}
AMPLE = {"(1 − factor) / factor": 1, "τ": 0.2, "c": 16, "μ": 1, "η": 1, "ρ": 1}
AMPLE |= {"D": 1, "M": 300, "K": 300, "L": 900}
SMALL_DEVIATION = Inequality(
    all_sizes, lambda s: (sum(deviation_terms(s)), (2 + sqrt(7)) / sqrt(s.C1)), given=UPDATE_SIZES
)


@lemmas.inequality(
    factor="positive",
    tau="positive",
    c="positive",
    given=lambda factor, tau, c: [
        less_than(factor, 1),
        at_most(tau, 0.24),
        at_most(repaired_c(factor, tau), c),
    ],
    hints=lambda factor, tau, c: [np.minimum(*margins(factor, tau)) <= 0.17],
)
def large_constant(factor: Scalar, tau: Scalar, c: Scalar) -> lemmas.Sides:
    return 5.8, c


def _with_room(mu: Scalar, M: Scalar, c: Scalar, deviation: Scalar) -> list[Inequation]:
    small = at_most(deviation, (2 + sqrt(7)) / sqrt(c**2))
    return [at_most(5.8, c), at_most(c**2 * mu**4, M), small]


@lemmas.inequality(
    mu="from one",
    M="from one",
    c="positive",
    deviation="real",
    given=_with_room,
    hints=lambda mu, M, c, deviation: [deviation <= 4.65 / c, 2 * mu**2 / M <= 0.35 / c],
)
def with_the_flatness(mu: Scalar, M: Scalar, c: Scalar, deviation: Scalar) -> lemmas.Sides:
    return 2 * mu**2 / M + deviation, 5 / c


def as_for_the_updates(s: RepairedConditions) -> Hints:
    yield large_constant, s.factor, s.tau, s.c
    yield SMALL_DEVIATION, *sizes_of(s)
    yield with_the_flatness, s.mu, s.M, s.c, sum(deviation_terms(s))


suffice.correction(
    "power-conditions-suffice-squared",
    "The conditions give the small perturbation once c is inverted and squared",
    r"C_1 = \max\left[ \frac{1}{\mu \sqrt{1 - \tau^2}}, \frac{1 + \mu}{(1 - \mu) \tau} \right]^2"
    r" C_1'" + SUFFICE,
    Inequality(
        RepairedConditions,
        lambda s: (2 * s.mu**2 / s.M + sum(deviation_terms(s)), 5 / s.c),
        given=REPAIRED_SIZES,
        examples=[AMPLE],
        hints=as_for_the_updates,
        effort=0.6,
    ),
    replace(
        SMALL_ENOUGH,
        bound=lambda t: SMALL_ENOUGH.bound(t) * np.sqrt(np.log(t.M)),
        sweeps=[Sweep("K", 32, 512, mended_sizes, quick=(32, 192), trials=(32,))],
    ),
    uses=["deviation"],
    supplied=dict.fromkeys(REPAIRED_SIZES, "power-convergence-constants"),
    suffices=True,
    note="As τ falls, (86) asks for more while the printed c asks for less. The larger of the "
    "two reciprocals is not enough either: Lemma VIII.1 makes the perturbation of order 1/√C₁, "
    "so C₁ must grow like its square. The first check is on the bound of that lemma, the second "
    "on the perturbation itself. That is a maximum over M blocks, so it is allowed √log M, which "
    "the logarithm in the conditions pays for.",
)


class Recursion:
    """Any μ below 1, any κ and any s₀. Each step ends anywhere within the bound (80)."""

    def __init__(self, draw: Draw) -> None:
        self.mu, self.first = draw.uniform("μ", 0, 1), draw.uniform("s₀", 0, 1)
        self.floor = draw.positive("κ")


def _any_step(s: Recursion, now: Any) -> dict[str, Scalar]:
    sine = next_sine(s, now.sine) * now.draw.uniform("share", 0, 1)
    return {"sine": sine, "decay": s.mu * now.decay}


proof.step(
    "power-recursion-summed",
    "The recursion of Theorem IX.1, summed",
    r"s_t \le \mu s_{t-1} + (1 + \mu) \kappa \Rightarrow s_t \le \mu^t s_0 +"
    r" \frac{1 + \mu}{1 - \mu} \kappa",
    Induction(
        Recursion,
        lambda s, now: ((1 - s.mu) * (now.sine - now.decay * s.first), (1 + s.mu) * s.floor),
        start=lambda s: {"sine": s.first, "decay": 1},
        step=_any_step,
        invariant={"s_t ≥ 0": lambda s, now: at_most(0, now.sine)},
        effort=0.2,
    ),
    label="eq:conv_tpm_mbd",
    paraphrase=True,
)


mended.step(
    "power-convergence-derived",
    DERIVED,
    FOLLOWS,
    derivation(
        mended,
        "truncated-power-magnitude",
        "power-sufficient-condition",
        "power-recursion-summed",
        "power-floor-link",
    ),
    paraphrase=True,
    supplied=BY_DEFINITION,
    note="For fixed μ and τ. How C₁ must grow with them is checked beside (86).",
)
