"""Lemma IX.4: one step of the power method."""

import numpy as np

from verification.harness import Draw, Inequality, Section, less_than
from verification.harness.algebra import Array, Scalar, cos_angle, sin_angle

claims = Section("IX. Rank-1 truncated power method")


class HermitianStep:
    """Matrices of size 2 to 5 in Schur form, with λ₁ = 1 and real eigenvalues of either sign,
    and any start v̂. Unitary changes of basis and positive factors alter neither side."""

    def __init__(self, draw: Draw) -> None:
        n = draw.size("n", 2, 5)
        others = [draw.uniform(f"eigenvalue {k}", -1, 1) for k in range(2, n + 1)]
        self.M, self.lam2 = np.diag([1, *others]), max(map(abs, others))
        self.v, self._start = np.eye(n)[0], draw.array("v̂", n)
        self.sin, self.cos = sin_angle(self._start, self.v), cos_angle(self._start, self.v)

    def shown(self) -> dict[str, Array]:
        return {"M": self.M, "v": self.v, "λ₁": 1, "λ₂": self.lam2}

    @property
    def sin_after(self) -> Scalar:
        return sin_angle(self.M @ self._start, self.v)

    @property
    def cos_after(self) -> Scalar:
        return cos_angle(self.M @ self._start, self.v)


class NonNormalStep(HermitianStep):
    """Triangular, hence non-normal, matrices of size 2 to 5 with λ₁ = 1, and any start v̂."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        n = len(self.M)
        self.M = self.M + np.triu(draw.array("upper part of M", n, n), 1)


def printed(s: HermitianStep) -> tuple[Scalar, Scalar]:
    return s.sin_after, s.lam2 * s.sin / (s.cos - s.lam2 * s.sin)


FORMULA = (
    r"\sin\angle(M \hat v, v) \le \frac{\lambda_2 \sin\angle(\hat v, v)}"
    r"{\lambda_1 \cos\angle(\hat v, v) - \lambda_2 \sin\angle(\hat v, v)}"
)
HYPOTHESES = "M has a unique dominant eigenvector v, and ⟨v̂, v⟩ ≠ 0."
DOMINANT = {
    "|λ₂| < λ₁": lambda s: less_than(s.lam2, 1),
    "0 < cos∠(v̂, v)": lambda s: less_than(0, s.cos),
}
POSITIVE = {"λ₂ sin∠ < λ₁ cos∠": lambda s: less_than(s.lam2 * s.sin, s.cos)}

claims.statement(
    "power-step",
    "One step of the power method",
    FORMULA,
    Inequality(HermitianStep, printed, given=DOMINANT),
    number="IX.4",
    label="lemma:iter_power_method",
    hypotheses=HYPOTHESES,
    note="λ₂ is read as the second largest magnitude, which favours the lemma.",
)

claims.correction(
    "power-step-tangent",
    "One step of the power method, in tangents",
    r"\tan\angle(M \hat v, v) \le |\lambda_2 / \lambda_1| \tan\angle(\hat v, v)",
    Inequality(
        HermitianStep,
        lambda s: (s.sin_after / s.cos_after, s.lam2 * s.sin / s.cos),
        given=DOMINANT,
        constant=1,
    ),
    of="power-step",
    hypotheses=f"M is Hermitian. {HYPOTHESES}",
    note="The printed denominator is negative once tan∠(v̂, v) exceeds λ₁/λ₂, and no hypothesis "
    "excludes that. For Hermitian M the component along v grows by |λ₁| and the rest by at most "
    "|λ₂|, which is the bound on the tangent.",
)

claims.statement(
    "power-step-non-normal",
    "One step of the power method, where its denominator is positive",
    FORMULA,
    Inequality(NonNormalStep, printed, given=DOMINANT | POSITIVE),
    number="IX.4",
    label="lemma:iter_power_method",
    hypotheses=f"{HYPOTHESES} We add that the denominator is positive.",
)

claims.correction(
    "power-step-hermitian",
    "The printed bound, for Hermitian M and a positive denominator",
    FORMULA,
    Inequality(HermitianStep, printed, given=DOMINANT | POSITIVE),
    of="power-step-non-normal",
    hypotheses=f"M is Hermitian and the denominator is positive. {HYPOTHESES}",
    note="A positive denominator is not enough: a non-normal M can shrink the component along v "
    "through its off-diagonal part, which no eigenvalue shows. M must be Hermitian.",
)
