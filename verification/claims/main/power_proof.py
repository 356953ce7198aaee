"""The proof of Proposition V.10, which applies Theorem IX.1 to B = ‖E[A]‖I − A."""

from functools import cached_property
from typing import Any

import numpy as np

from verification.claims.main.implications import AnySizes
from verification.claims.main.local import FACTOR, SHRINKING_RADIUS, repaired_sizes
from verification.harness import Draw, Identity, Inequality, Rate, Sample, Section, Study, Sweep
from verification.harness.algebra import (
    Array,
    Scalar,
    complement,
    eigh,
    kron,
    norm,
    number,
    outer,
    spectral_norm,
    sqrt,
    unit,
)
from verification.harness.trials import Row
from verification.theory.bounds import deviation_terms
from verification.theory.conditions import margins, repaired_c, update_length
from verification.theory.deviation import Deviation
from verification.theory.literal import expected_cross_relation_matrix
from verification.theory.norms import s1_to_sinf
from verification.theory.variants import varied_problem

claims = Section("IX. Rank-1 truncated power method")

PROPOSITION = "power-convergence"


class Shifted:
    """M and D from 2 to 3, any positive a and any b, K from 1 to 4, ‖x‖² from 0.1 to 10, and
    A = E[A] + E with any Hermitian E of relative size 10⁻³ to 10."""

    def __init__(self, draw: Draw) -> None:
        self._draw = draw
        self.shape = M, D = draw.size("M", 2, 3), draw.size("D", 2, 3)
        self.a, self.b = draw.positive("a", M), draw.array("b", D)
        K, energy = draw.size("K", 1, 4), draw.scale("‖x‖²", 0.1, 10)
        self.scale, self.u = K**2 * energy, kron(self.a, self.b)
        self.gap = self.scale * norm(self.u) ** 2
        self.peak = self.scale * (norm(self.b) * max(self.a)) ** 2
        self.mean = expected_cross_relation_matrix(self.a, self.b, K, energy)
        self.Upsilon = kron(np.diag(self.a**2), complement(self.b)) * norm(self.b) ** 2
        self.truth, self.identity = outer(self.u) * self.scale, np.eye(M * D)

    @cached_property
    def E(self) -> Array:
        direction = unit(self._draw.hermitian("E₀", len(self.u)))
        return direction * self.gap * self._draw.scale("relative size of E", 1e-3, 10)

    @property
    def B(self) -> Array:
        return self.identity * spectral_norm(self.mean) - (self.mean + self.E)


claims.unchecked(
    "Proof of Proposition V.10, the displays of B̲ and Υ",
    "Definitions. The proposition uses μ both for its contraction factor and, in the conditions "
    "that it cites, for the flatness of the gains.",
)

claims.step(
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
    of=PROPOSITION,
    label="eq_diff:proof:prop:tpm4mbd",
)

claims.step(
    "power-mean-rewritten",
    "E[A] as a projector less Υ",
    r"\underline{A} = K^2 \|x\|_2^2 (\|u\|_2^2 P_{u^\perp} - \Upsilon)",
    Identity(Shifted, lambda s: (s.mean, complement(s.u) * s.gap - s.Upsilon * s.scale)),
    of=PROPOSITION,
    label="eq_decomp_A:proof:prop:tpm4mbd",
    uses=["expected-matrix"],
)

claims.step(
    "power-shift-error",
    "The shift is near the spectral gap",
    r"| \|\underline{A}\| - K^2 \|x\|_2^2 \|u\|_2^2 | \le K^2 \|x\|_2^2 \|\Upsilon\| \le"
    r" K^2 \|x\|_2^2 \|b\|_2^2 \|a\|_\infty^2",
    Inequality(
        Shifted,
        lambda s: (abs(spectral_norm(s.mean) - s.gap), s.scale * spectral_norm(s.Upsilon), s.peak),
        effort=0.4,
    ),
    of=PROPOSITION,
    label="eq_bnd1:proof:prop:tpm4mbd",
)

claims.promise(
    "power-shift-exact",
    "The shift of Proposition V.10 is exactly the spectral gap",
    r"\|\mathbb{E}[A]\| = K^2 \|x\|_2^2 \|u\|_2^2",
    Identity(Shifted, lambda s: (spectral_norm(s.mean), s.gap)),
    number="V.10",
    label="eq_bnd1:proof:prop:tpm4mbd",
    note="Υ is positive semidefinite and vanishes on q ⊗ b for every q ⟂ a. So the left side of "
    "eq_bnd1 is 0, and the factor 2 in eq_bnd2 can be 1.",
)

claims.step(
    "power-perturbation",
    "The size of the perturbation",
    r"\|B - \underline{B}\|_{S_1 \to S_\infty} \le 2 K^2 \|x\|_2^2 \|b\|_2^2 \|a\|_\infty^2 +"
    r" \|E\|_{S_1 \to S_\infty}",
    Inequality(
        Shifted,
        lambda s: (s1_to_sinf(s.B - s.truth, s.shape), 2 * s.peak + s1_to_sinf(s.E, s.shape)),
        effort=0.25,
    ),
    of=PROPOSITION,
    label="eq_bnd2:proof:prop:tpm4mbd",
)

claims.step(
    "power-model-spectrum",
    "The spectrum of the model",
    r"\lambda_1(\underline{B}) = K^2 \|x\|_2^2 \|b\|_2^2 \|a\|_2^2, \quad"
    r" \tilde\lambda_2(\underline{B}) = 0",
    Identity(Shifted, lambda s: (eigh(s.truth)[0][-1], s.scale * (norm(s.a) * norm(s.b)) ** 2)),
    Identity(Shifted, lambda s: (complement(s.u) @ s.truth @ complement(s.u) / s.gap, 0)),
    of=PROPOSITION,
    label="eq_la1:proof:prop:tpm4mbd",
    note="The form of B̲ vanishes on all of u⊥, and so on the part of it that λ̃₂ looks at.",
)


class Sufficient:
    """All μ and τ that the proposition allows, and a relative perturbation δ up to the right side
    of eq_suff with C₀ = 1/15."""

    def __init__(self, draw: Draw) -> None:
        self.mu, self.tau = draw.uniform("μ", 0.001, 0.999), draw.uniform("τ", 0.001, 0.2357)
        self.delta = min(margins(self.mu, self.tau)) / 15 * draw.uniform("δ / its bound", 0, 1)

    @property
    def loads(self) -> tuple[Scalar, ...]:
        """Left over right in the three conditions of Theorem IX.1."""
        cos, delta = sqrt(1 - self.tau**2), self.delta
        first = sqrt(5) * 6 * delta / abs(cos - 6 * (cos + self.tau) * delta) / self.mu
        second = 4 * sqrt(6) * delta / min(1 / sqrt(18), margins(self.mu, self.tau)[1])
        return first, second, 6 * delta * 5


claims.step(
    "power-sufficient-condition",
    "One small number implies the conditions of Theorem IX.1",
    r"\frac{\|B - \underline{B}\|_{S_1 \to S_\infty}}{\lambda_1(\underline{B})} \le C_0 \min"
    r"\left[ \mu \sqrt{1 - \tau^2}, \frac{(1 - \mu) \tau}{1 + \mu} \right]",
    Inequality(Sufficient, lambda s: (max(s.loads), number(1))),
    of=PROPOSITION,
    label="eq_suff:proof:prop:tpm4mbd",
    note="C₀ = 1/15 serves. The proof passes over the third condition, which follows as well.",
)


def perturbation(rng: np.random.Generator, tau: float, **point: Any) -> Row:
    """The random model at sizes that meet the conditions for the c(½, τ) in question. Since the
    printed c falls with τ, sizes that meet its conditions at one τ do so at all smaller ones."""
    p = varied_problem(rng, **point)
    deviation = Deviation(p)
    difference = complement(p.u) - deviation.mean - deviation.total
    return {"delta": s1_to_sinf(difference, (len(p.a), len(p.b)))}


def margin(t: Sample) -> float:
    return min(margins(FACTOR, t.tau))


PERTURBATION = Study("power-perturbation-size", perturbation)
SUFFICE = (
    r" \Rightarrow \frac{\|B - \underline{B}\|_{S_1 \to S_\infty}}{\lambda_1(\underline{B})} \le"
    r" C_0 \min\left[ \mu \sqrt{1 - \tau^2}, \frac{(1 - \mu) \tau}{1 + \mu} \right]"
)

claims.step(
    "power-conditions-suffice",
    "The conditions on the sizes give the small perturbation",
    r"C_1 = c(\mu, \tau) C_1'" + SUFFICE,
    Rate(
        PERTURBATION,
        lambda t: t.delta,
        margin,
        [SHRINKING_RADIUS],
    ),
    of=PROPOSITION,
    where="paragraph after eq_suff",
    uses=["deviation"],
    tags=["scaling"],
)


class RepairedConditions(AnySizes):
    """All μ and τ that the proposition allows, and sizes from the edge of the three conditions,
    with C₁ = c² and no logarithms, to 10⁴ times beyond it."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.c = repaired_c(draw.uniform("factor", 0.001, 0.999), draw.uniform("τ", 0.001, 0.2357))
        self.M, self.K = (size * self.c**2 * self.mu**4 for size in (self.M, self.K))
        self.L = self.c**2 * update_length(self) * draw.scale("L / its bound", 1, 1e4)


claims.correction(
    "power-conditions-suffice-squared",
    "The conditions give the small perturbation once c is inverted and squared",
    r"C_1 = \max\left[ \frac{1}{\mu \sqrt{1 - \tau^2}}, \frac{1 + \mu}{(1 - \mu) \tau} \right]^2"
    r" C_1'" + SUFFICE,
    Inequality(
        RepairedConditions,
        lambda s: (2 * s.mu**2 / s.M + sum(deviation_terms(s)), 5 / s.c),
        effort=0.6,
    ),
    Rate(
        PERTURBATION,
        lambda t: t.delta,
        margin,
        [Sweep("K", 32, 512, repaired_sizes, quick=(32, 192), trials=(32, 48))],
    ),
    of="power-conditions-suffice",
    uses=["deviation"],
    note="As τ falls, eq_suff asks for more while the printed c asks for less. The larger of the "
    "two reciprocals is not enough either: Lemma VIII.1 makes the perturbation of order 1/√C₁, "
    "so C₁ must grow like its square. The first check is on the bound of that lemma, the second "
    "on the perturbation itself.",
    tags=["scaling"],
)


class Recursion:
    """Up to 12 steps that each meet eq:conv_tpm, with any μ, κ and first error."""

    def __init__(self, draw: Draw) -> None:
        self.mu, self.kappa = draw.uniform("μ", 0.001, 0.999), draw.scale("κ", 1e-4, 0.1)
        self.t, self.first = draw.size("t", 1, 12), draw.uniform("sin∠(u₀, u)", 0, 0.2357)
        self.last, share = self.first, draw.uniform("share of each bound", 0.5, 1)
        for _ in range(self.t):
            self.last = share * (self.mu * self.last + (1 + self.mu) * self.kappa)


claims.step(
    "power-recursion-summed",
    "The recursion of Theorem IX.1, summed",
    r"s_t \le \mu s_{t-1} + (1 + \mu) \kappa \Rightarrow s_t \le \mu^t s_0 +"
    r" \frac{1 + \mu}{1 - \mu} \kappa",
    Inequality(
        Recursion,
        lambda s: (s.last, s.mu**s.t * s.first + (1 + s.mu) * s.kappa / (1 - s.mu)),
        effort=0.5,
    ),
    of=PROPOSITION,
    label="eq:conv_tpm_mbd",
)
