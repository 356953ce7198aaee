"""Theorem V.1: its hypotheses, its bound and its trial. V.3 and V.4 run the same trial."""

from dataclasses import replace
from typing import Any

import numpy as np

from bmcbd import sin_angle
from verification.claims.v_8_gain_update import statement as updates
from verification.harness import Formula, Hypotheses, Rate, Row, Section, Study, at_most
from verification.harness.algebra import Scalar, sqrt
from verification.theory.bounds import Sizes, Terms
from verification.theory.iterations import Iterations, solve, spectral_start
from verification.theory.model import Problem
from verification.theory.recovery import SMALL, space, written
from verification.theory.spaces import LONG, NO_LOUD_CHANNEL, NO_WEAK_CHANNEL, at, rarely
from verification.theory.variants import varied_problem

claims = Section("V. Main results")

SIZES = "μ = O(1); ν = Ω(1); L ≥ 3K; M ≥ C₁ log^α(MKL); K ≥ C₁ D log^α(MKL)"
READING = (
    f"{updates.INDEPENDENT} The floor is tested here. The term in 2⁻ᵗ is tested apart. "
    "The algorithms are those of the package: the paper gives h₀ no gains, which are taken equal, "
    "and the power method is shifted by the largest eigenvalue of A in place of its mean."
)
BOUND = (
    r"\sin\angle(h_t, h) \le 2^{-t} \angle(h_0, h) + C_2 \log^\alpha(MKL) \left[ \frac{1}"
    r"{\sqrt{\eta L}} \left( \frac{\sqrt{K}}{M} + \sqrt{\frac{D}{D \wedge M}} \right) + "
    r"\frac{\sqrt{D}}{\eta \sqrt{ML}} \right]"
)
HYPOTHESES = (
    f"(A1) and (A2); x has iid subgaussian entries of mean 0; η ≥ 1; {SIZES}; "
    "L ≥ C₁ log^α(MKL) (K/M² + D/(D ∧ M)) / η."
)
INDEPENDENCE = "The noise has independent entries, and x is independent of the noise and the bases."


def random_source_length(t: Sizes) -> Scalar:
    """The right side of (20), without C₁ and the logarithm."""
    return (t.K / t.M**2 + t.D / np.minimum(t.D, t.M)) / t.snr


# C₁ stands for C₁ log^α(MKL).
LOUD: Hypotheses = {"η ≥ 1": lambda t: at_most(1, t.snr)}
LARGE: Hypotheses = {
    "M ≥ C₁": lambda t: at_most(t.C1, t.M),
    "K ≥ C₁D": lambda t: at_most(t.C1 * t.D, t.K),
}
RANDOM_SOURCE: Hypotheses = {
    **LONG,
    **NO_LOUD_CHANNEL,
    **NO_WEAK_CHANNEL,
    **LOUD,
    **LARGE,
    "the condition (20) on L": lambda t: at_most(t.C1 * random_source_length(t), t.L),
}


def random_source_terms(t: Sizes) -> Terms:
    """The error floor of (21)."""
    return (
        sqrt(t.K) / t.M / sqrt(t.snr * t.L),
        sqrt(t.D / np.minimum(t.D, t.M)) / sqrt(t.snr * t.L),
        sqrt(t.D) / (t.snr * sqrt(t.M * t.L)),
    )


def final_errors(p: Problem) -> dict[str, float]:
    steps, b = Iterations(p), spectral_start(p)
    shipped = steps.limit(np.outer(np.ones(len(p.a)), b), steps.largest_eigenvalue())
    proved = steps.limit(np.outer(steps.gains(b), b))
    return {
        "alteig": sin_angle(solve(p, "alteig").channels, p.h),
        "rtpm": sin_angle(p.Phi @ shipped[..., None], p.h),
        "proved": sin_angle(p.Phi @ proved[..., None], p.h),
    }


def recovery(rng: np.random.Generator, **point: Any) -> Row:
    """Gaussian bases, with the source, gains and noise that each sweep names. The algorithms run
    from the spectral start to convergence on one draw, with the true noise variance: alternation;
    the power method as shipped, with equal first gains and the shift λ_max(A); and the power
    method as proved, after one update of the gains and with the shift ‖E[A]‖."""
    return final_errors(varied_problem(rng, **point))


RECOVERY = Study("recovery", recovery)
# The SNR starts high, since the hypotheses keep it from falling.
WHITE = space("white", SMALL | {"snr": 32.0})


OTHER_LAWS = [
    written("L", 128, 8192, at(16, 32, 2, law="signs", gains="two levels")),
    written("K", 24, 768, lambda K: at(round(K**0.5), K, max(2, round(K**0.5 / 4)), law="sparse")),
]
FLOOR = Rate(
    RECOVERY,
    lambda t: t.alteig,
    random_source_terms,
    OTHER_LAWS,
    over=WHITE,
    given=RANDOM_SOURCE,
    patience=6000,  # an exponent of ¼ takes hundreds of trials a point to show
)


def both_algorithms(rate: Rate, power_method: Formula = lambda t: t.rtpm) -> list[Rate]:
    """A rate of alternation, and the same for the power method."""
    return [
        replace(rate, note="alternating eigenvectors"),
        replace(rate, measured=power_method, note="truncated power method"),
    ]


FLOORS = both_algorithms(replace(FLOOR, failure=rarely))

theorem = claims.statement(
    "main-random",
    "Recovery with a random source",
    BOUND,
    *FLOORS,
    number="V.1",
    label="thm:main_randx",
    equation="(21)",
    hypotheses=HYPOTHESES,
    context={
        "(A1)": "The bases Φ_m are independent K × D matrices, with independent standard complex "
        "Gaussian entries.",
        "(A2)": "The noise vectors w_m are subgaussian, with mean 0 and covariance σ²I. They are "
        "independent of each other and of the bases.",
    },
    uses=[
        "convergence",
        "random-autocorrelation",
        "random-cross-correlation",
        "main-random-contraction",
    ],
    note=f"{READING} ν = Ω(1) is assumed in the text before the theorem. The source is drawn "
    "independently of the bases and the noise.",
    headline=True,
)
