"""Lemma IX.4: one step of the power method."""

from functools import cached_property

import numpy as np

from verification.harness import (
    STANDING,
    Draw,
    Hints,
    Inequality,
    Promise,
    Section,
    at_most,
    equal,
    less_than,
)
from verification.harness.algebra import (
    Array,
    Scalar,
    complement,
    cos_angle,
    inner,
    norm,
    outer,
    sin_angle,
    spectral_norm,
)
from verification.theory.tangents import hermitian, of_norm_one

claims = Section("IX. Rank-1 truncated power method")


class HermitianStep:
    """Matrices of size 2 to 5 in Schur form, with λ₁ = 1 and real eigenvalues of either sign,
    and any start v̂. Unitary changes of basis and positive factors alter neither side."""

    def __init__(self, draw: Draw) -> None:
        n = draw.size("n", 2, 5)
        others = [draw.uniform(f"eigenvalue {k}", -1, 1) for k in range(2, n + 1)]
        self.M, self.lam2 = np.diag([1, *others]) + self._above(draw, n), max(map(abs, others))
        self.v, self.start = np.eye(n)[0], draw.array("v̂", n)

    def promises(self, promise: Promise) -> None:
        n = promise.size("n")
        self.M, self.lam2 = promise.hermitian("M", n), promise.uniform("λ₂", 0)
        self.v, self.start = promise.unit("v", n), promise.array("v̂", n)

    @cached_property
    def sin(self) -> Scalar:
        return sin_angle(self.start, self.v)

    @cached_property
    def cos(self) -> Scalar:
        return cos_angle(self.start, self.v)

    @property
    def sin_after(self) -> Scalar:
        return sin_angle(self.M @ self.start, self.v)

    @property
    def cos_after(self) -> Scalar:
        return cos_angle(self.M @ self.start, self.v)

    def _above(self, draw: Draw, n: int) -> Array:
        return 0

    def shown(self) -> dict[str, Array]:
        return {"M": self.M, "v": self.v, "λ₁": 1, "λ₂": self.lam2}


class NonNormalStep(HermitianStep):
    """Triangular, hence non-normal, matrices of size 2 to 5 with λ₁ = 1, and any start v̂."""

    def _above(self, draw: Draw, n: int) -> Array:
        return np.triu(draw.array("upper part of M", n, n), 1)


def printed(s: HermitianStep) -> tuple[Scalar, Scalar]:
    return s.sin_after, s.lam2 * s.sin / (s.cos - s.lam2 * s.sin)


def shrinks(s: HermitianStep) -> Hints:
    """The part along v stays, and the rest is multiplied by M − vv*."""
    rest = complement(s.v) @ s.start
    yield norm((s.M - outer(s.v)) @ rest)
    yield norm(complement(s.v) @ (s.M @ s.start)) <= s.lam2 * norm(rest)
    yield abs(inner(s.v, s.M @ s.start))
    yield s.sin_after * s.cos <= s.lam2 * s.sin


FORMULA = (
    r"\sin\angle(M \hat v, v) \le \frac{\lambda_2 \sin\angle(\hat v, v)}"
    r"{\lambda_1 \cos\angle(\hat v, v) - \lambda_2 \sin\angle(\hat v, v)}"
)
HYPOTHESES = "M has a unique dominant eigenvector v, and ⟨v̂, v⟩ ≠ 0."
DOMINANT = {
    "|λ₂| < λ₁": lambda s: less_than(s.lam2, 1),
    "0 < cos∠(v̂, v)": lambda s: less_than(0, s.cos),
}
HERMITIAN = {
    "M is Hermitian, M v = v for a unit v, and λ₂ = ‖M − vv*‖": lambda s: [
        hermitian(s.M),
        of_norm_one(s.v),
        equal(s.M @ s.v, s.v),
        at_most(0, s.lam2),
        equal(spectral_norm(s.M - outer(s.v)), s.lam2),
    ]
}
POSITIVE = {"λ₂ sin∠ < λ₁ cos∠": lambda s: less_than(s.lam2 * s.sin, s.cos)}

lemma = claims.statement(
    "power-step",
    "One step of the power method",
    FORMULA,
    Inequality(HermitianStep, printed, given=DOMINANT),
    number="IX.4",
    label="lemma:iter_power_method",
    hypotheses=HYPOTHESES,
    note="λ₂ is read as the second largest magnitude, which favours the lemma.",
)

lemma.correction(
    "power-step-tangent",
    "One step of the power method, in tangents",
    r"\tan\angle(M \hat v, v) \le |\lambda_2 / \lambda_1| \tan\angle(\hat v, v)",
    Inequality(
        HermitianStep,
        lambda s: (s.sin_after / s.cos_after, s.lam2 * s.sin / s.cos),
        given=HERMITIAN | DOMINANT,
        constant=1,
        hints=shrinks,
    ),
    unstated="the denominator is positive",
    supplied={
        "the denominator is positive": "power-step-applies",
        **dict.fromkeys(HERMITIAN, STANDING),
    },
    hypotheses=f"M is Hermitian. {HYPOTHESES}",
    note="The printed denominator is negative once tan∠(v̂, v) exceeds λ₁/λ₂, and no hypothesis "
    "excludes that. For Hermitian M the component along v grows by |λ₁| and the rest by at most "
    "|λ₂|. So the tangent of the angle shrinks by |λ₂/λ₁|, which gives the printed bound wherever "
    "its denominator is positive.",
)

non_normal = lemma.statement(
    "power-step-non-normal",
    "One step of the power method, where its denominator is positive",
    FORMULA,
    Inequality(NonNormalStep, printed, given=DOMINANT | POSITIVE),
    hypotheses=f"{HYPOTHESES} We add that the denominator is positive.",
)

non_normal.correction(
    "power-step-hermitian",
    "The printed bound, for Hermitian M and a positive denominator",
    FORMULA,
    Inequality(HermitianStep, printed, given=HERMITIAN | DOMINANT | POSITIVE, hints=shrinks),
    unstated="the matrix is Hermitian",
    supplied=dict.fromkeys(["the matrix is Hermitian", *HERMITIAN], STANDING),
    hypotheses=f"M is Hermitian and the denominator is positive. {HYPOTHESES}",
    note="A positive denominator is not enough: a non-normal M can shrink the component along v "
    "through its off-diagonal part, which no eigenvalue shows. M must be Hermitian.",
)
