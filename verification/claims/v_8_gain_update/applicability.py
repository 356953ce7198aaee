"""At what sizes the explicit conditions in the proofs of the local results are met."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy.optimize import brentq

from verification.claims.v_10_power_convergence.statement import margins
from verification.harness import (
    Exhibit,
    Measure,
    Point,
    Profile,
    Row,
    Sample,
    Samples,
    Section,
    Statistical,
    Study,
    Table,
)
from verification.harness.statistics import exponent, mean, share
from verification.theory.deviation import Deviation
from verification.theory.iterations import matrix
from verification.theory.norms import s1_to_sinf
from verification.theory.recovery import PAPER_DEFAULT, described
from verification.theory.spaces import at
from verification.theory.variants import varied_problem

claims = Section("When the theory applies")


LARGEST_RADIUS = 1 / np.sqrt(18)  # τ stays below this


def power_tolerance(second: float) -> float:
    """The largest ‖B − B̲‖_{S1→S∞} that meets Theorem IX.1 for some μ and τ; 0 if none does.

    λ₁ is 1 and `second` is λ̃₂. The best μ is the least that the first condition allows, and
    the best τ is the largest.
    """
    tau, cos = LARGEST_RADIUS, np.sqrt(1 - LARGEST_RADIUS**2)

    def slack(e: float) -> float:
        factor = np.sqrt(5) * (second + 6 * e) / (cos - tau * second - 6 * (cos + tau) * e)
        return margins(factor, tau)[1] - 4 * np.sqrt(6) * e

    third = (1 / 5 - second) / 6
    return 0.0 if third <= 0 else third if slack(third) >= 0 else brentq(slack, 0, third)


# The largest δ = ‖E‖_{S1→S∞} / (K²‖x‖²‖u‖²) that each proof tolerates, given μ²/M.
TOLERATED_DEVIATION: dict[str, Callable[[float], float]] = {
    "V.8": lambda peak: min((1 / 5 - peak) / 2, (1 / 2 - 8 * peak) / 24),
    "V.9": lambda peak: min((1 / 5 - 2 * peak) / 2, 1 / 48),
    "V.10": lambda peak: power_tolerance(0) - 2 * peak,
    "IX.1": power_tolerance,  # with B̲ = E[B], whose λ̃₂ is μ²/M
}


def default_deviation(rng: np.random.Generator, **point: Any) -> Row:
    """The model of Section VI at its default sizes, with gains in [0.5, 1.5]."""
    p = varied_problem(rng, **point)
    delta = s1_to_sinf(matrix(p) - Deviation(p).mean, (len(p.a), len(p.b)))
    return {"delta": delta, "peak": p.mu**2 / len(p.a)}


def least_deviation(rng: np.random.Generator, **point: Any) -> Row:
    """The most favourable case: equal gains, a flat source, no noise and D = 2."""
    p = varied_problem(rng, source="chirp", gains="equal", **point)
    return {"delta": s1_to_sinf(Deviation(p).signal, (len(p.a), len(p.b))), "peak": 1 / len(p.a)}


ENDS = (
    "δ is known only between two ends. A trial surely meets a condition if the upper end does, "
    "and possibly if the lower end does."
)


def tolerated(result: str, sample: Sample) -> np.ndarray:
    return np.array([TOLERATED_DEVIATION[result](peak) for peak in sample.peak])


def shares(result: str, sample: Sample) -> str:
    limit = tolerated(result, sample)
    surely, possibly = np.mean(sample.delta.high <= limit), np.mean(sample.delta.low <= limit)
    return f"{surely:.0%}" if surely == possibly else f"{surely:.0%} to {possibly:.0%}"


def least_channels(result: str) -> int:
    return next(M for M in range(2, 1000) if TOLERATED_DEVIATION[result](1 / M) > 0)


def at_defaults(samples: Samples) -> Iterator[Exhibit]:
    (sample,) = samples
    most = max(tolerance(0) for tolerance in TOLERATED_DEVIATION.values())
    yield Measure("δ at the default sizes, lower end, mean", mean(sample.delta.low), at_least=most)
    for result in TOLERATED_DEVIATION:
        possibly = share(sample.delta.low <= tolerated(result, sample))
        yield Measure(f"Share of trials that possibly meet {result}", possibly, at_most=0.5)
    channels, delta = float(np.median(1 / sample.peak)), float(np.median(sample.delta.low))
    yield Table(
        f"The paper's default sizes ({described(sample.point)})",
        ["result", "needs M/μ² ≥", "M/μ² is", "needs δ below", "δ is at least", "trials that meet"],
        [
            [result, least_channels(result), channels, tolerance(0), delta, shares(result, sample)]
            for result, tolerance in TOLERATED_DEVIATION.items()
        ],
        f"Medians of {len(sample)} trials. The limit on δ is that for infinitely many channels; "
        f"with fewer it is lower. {ENDS}",
    )


def onset(result: str, samples: Samples) -> list[Any]:
    """The K at which δ meets the limit, by δ ∝ 1/√K, at the least M sampled that leaves room."""
    least = least_channels(result)
    M = min((s.M for s in samples if s.M / least >= 1.2), default=None)
    if M is None:
        return [result, least, "", "", "not run in this profile"]
    line, limit = samples.where(M=M), TOLERATED_DEVIATION[result](1 / M)
    taps = np.median([s.K * (s.delta.high / limit) ** 2 for s in line])
    largest = max(s.K for s in line)
    how = "within the sizes sampled" if taps <= largest else f"extrapolated from K ≤ {largest}"
    return [result, least, M, f"{float(f'{taps:.2g}'):,.0f}", how]


def with_growing_sizes(samples: Samples) -> Iterator[Exhibit]:
    ladder = samples.where(M=16)
    slope = exponent(ladder, "K", lambda s: s.delta.high)
    yield Measure("Exponent of δ in K", slope, at_least=-0.65, at_most=-0.35)
    yield Table(
        "Share of trials that meet the conditions, in the most favourable case",
        ["M", "K", "δ, lower end", "δ, upper end", *TOLERATED_DEVIATION],
        [
            [s.M, s.K, float(np.median(s.delta.low)), float(np.median(s.delta.high))]
            + [shares(result, s) for result in TOLERATED_DEVIATION]
            for s in samples
        ],
        f"Equal gains, a flat source, no noise, D = 2 and L = 3K; {len(ladder[0])} trials a row.",
    )
    yield Table(
        "Sizes at which half of the trials surely meet the conditions",
        ["result", "least M", "at M", "K", "how found"],
        [onset(result, samples) for result in TOLERATED_DEVIATION],
        "In the same most favourable case. Noise, uneven gains and a larger D all raise these.",
    )


def ladder(profile: Profile) -> Sequence[Point]:
    pairs = [(16, K) for K in profile.pick((64, 256, 1024), (64, 256, 1024, 4096, 16384, 32768))]
    pairs += profile.pick([], [(32, 4096), (192, 512)])
    return [at(M, K, 2, snr=1e12) for M, K in pairs]


claims.promise(
    "theory-applies",
    "The explicit conditions of the proofs are not met at the paper's default sizes",
    r"\delta = \frac{\|E\|_{S_1 \to S_\infty}}{K^2 \|x\|_2^2 \|u\|_2^2} > \frac{1}{48}",
    Statistical(
        Study("default-deviation", default_deviation), [PAPER_DEFAULT], at_defaults, trials=(8, 48)
    ),
    Statistical(
        Study("least-deviation", least_deviation, batch=2), ladder, with_growing_sizes, trials=(6,)
    ),
    number="V.8",
    label="prop:update_a",
    note="The proof of V.8 needs μ²/M + 2δ ≤ 1/5 and 8μ²/M + 24δ ≤ ½; that of V.9 needs "
    "2μ²/M + 2δ ≤ 1/5 and 24δ ≤ ½. "
    "That of V.10 needs the three conditions of Theorem IX.1, for some μ and τ, with "
    "λ̃₂ = 0 and the perturbation 2μ²/M + δ. The row IX.1 applies that theorem to B̲ = E[B], which "
    "asks for less. A start near enough is granted. No trial here counts as support for these "
    "results, and none counts against them: the algorithms work far outside the conditions.",
    tags=["applicability"],
)
