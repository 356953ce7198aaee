"""Lemma IX.4: one step of the power method."""

from verification.harness import Inequality, Section, less_than
from verification.harness._results.chains import STANDING
from verification.harness.algebra import Scalar
from verification.theory.spectra import HermitianStep, NonNormalStep

claims = Section("IX. Rank-1 truncated power method")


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
        given=DOMINANT,
        constant=1,
    ),
    unstated="the denominator is positive",
    supplied={"the denominator is positive": "power-step-applies"},
    hypotheses=f"M is Hermitian. {HYPOTHESES}",
    note="The printed denominator is negative once tan∠(v̂, v) exceeds λ₁/λ₂, and no hypothesis "
    "excludes that. For Hermitian M the component along v grows by |λ₁| and the rest by at most "
    "|λ₂|. This bound on the tangent gives the printed one wherever its denominator is positive.",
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
    Inequality(HermitianStep, printed, given=DOMINANT | POSITIVE),
    unstated="the matrix is Hermitian",
    supplied={"the matrix is Hermitian": STANDING},
    hypotheses=f"M is Hermitian and the denominator is positive. {HYPOTHESES}",
    note="A positive denominator is not enough: a non-normal M can shrink the component along v "
    "through its off-diagonal part, which no eigenvalue shows. M must be Hermitian.",
)
