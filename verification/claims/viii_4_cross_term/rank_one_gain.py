"""What the rank-one structure buys: the S1→S∞ norm of the cross term against its spectral norm.

The leading piece (q) of the cross term is K ḡ u*, for a vector g that is an M × D Gaussian matrix
written out. Its two norms are the Frobenius and the spectral norm of that matrix, times K‖u‖,
so their ratio is about √(MD) / (√M + √D).
"""

from collections.abc import Iterator

import numpy as np

from verification.claims.viii_4_cross_term.statement import lemma
from verification.harness import (
    ALLOWANCE,
    Exhibit,
    Measure,
    Plot,
    Point,
    Profile,
    Row,
    Sample,
    Samples,
    Series,
    Statistical,
    Study,
    Table,
)
from verification.harness.statistics import Interval, exponent, mean
from verification.theory.deviation import Deviation
from verification.theory.norms import operator_norm, s1_to_sinf
from verification.theory.spaces import at
from verification.theory.variants import varied_problem

WIDEST = 1.5


def points(profile: Profile) -> list[Point]:
    together = profile.pick((4, 6, 8, 12), (4, 6, 8, 12, 16, 24, 32))
    alone = profile.pick((16, 32), (16, 32, 64))
    return [
        *({"M": n, "D": n} for n in together),
        *({"M": n, "D": 2} for n in alone),
        *({"M": 2, "D": n} for n in alone),
    ]


def growth(samples: list[Sample], axis: str, end: str) -> Interval:
    return exponent(samples, axis, lambda sample: getattr(sample.gain, end))


def gaussian_gain(t: Sample) -> float:
    return np.sqrt(t.M * t.D) / (np.sqrt(t.M) + np.sqrt(t.D))


def read_gain(samples: Samples) -> Iterator[Exhibit]:
    together = [sample for sample in samples if sample.M == sample.D]
    yield Measure(
        "exponent along M = D, at least", growth(together, "M", "low"), at_least=ALLOWANCE
    )
    yield Measure("exponent along M = D, at most", growth(together, "M", "high"))
    yield Measure("exponent along M alone, at most", growth(samples.where(D=2), "M", "high"))
    yield Measure("exponent along D alone, at most", growth(samples.where(M=2), "D", "high"))
    yield Table(
        "Spectral norm / S1→S∞ norm of the cross term",
        ["M", "D", "at least", "at most", "√(MD) / (√M + √D)"],
        [
            [t.M, t.D, np.median(t.gain.low), np.median(t.gain.high), gaussian_gain(t)]
            for t in samples
        ],
        "Medians of the two ends. The last column is for the leading piece at large sizes.",
    )
    sizes = [t.M for t in together]
    series = [
        Series("at least", sizes, [np.median(t.gain.low) for t in together]),
        Series("at most", sizes, [np.median(t.gain.high) for t in together]),
        Series("√M / 2", sizes, [gaussian_gain(t) for t in together], style="dashed"),
    ]
    yield Plot("Gain from the rank-one structure", "M = D", "spectral norm / S1→S∞ norm", series)


def read_width(samples: Samples) -> Iterator[Exhibit]:
    for t in samples:
        yield Measure(f"upper / lower end at M = {t.M}, D = {t.D}", mean(t.width), at_most=WIDEST)


def rank_one_gain(rng: np.random.Generator, M: int, D: int) -> Row:
    """The cross term for Gaussian bases and noise, a chirp, spread gains and K = 64, with M and D
    growing together, and each alone while the other stays at 2."""
    p = varied_problem(rng, **at(M, 64, D, source="chirp"))
    cross = Deviation(p.in_single_precision()).cross
    bracket = s1_to_sinf(cross, (M, D))
    return {"gain": operator_norm(cross) / bracket, "width": bracket.high / bracket.low}


STUDY = Study("rank-one-gain", rank_one_gain, batch=4)
TRIALS = (12, 24)

lemma.promise(
    "rank-one-gain",
    "Is the S1→S∞ norm of the cross term smaller in order than its spectral norm?",
    r"\frac{\|\Phi^* Y_s^* Y_n \Phi\|}{\|\Phi^* Y_s^* Y_n \Phi\|_{S_1 \to S_\infty}}"
    rf" \ge c M^{{{ALLOWANCE}}} \quad \text{{for }} M = D",
    Statistical(STUDY, points, read_gain, trials=TRIALS),
    uses=["norm-bracket"],
    note="Smaller in order is taken to mean that the ratio grows faster than the allowance for "
    "logarithms, at the unfavourable end of the bracket. For the leading piece of the cross term "
    "the ratio is about √(MD) / (√M + √D), between a half and the whole of √min(M, D). So a gain "
    "of √D takes M ≥ D, and none in order comes from M or D alone.",
    tags=["scaling", "question"],
)

lemma.promise(
    "norm-bracket-width",
    "Our bracket is narrow on the cross term",
    rf"\mathbb{{E}}[\text{{upper end}} / \text{{lower end}}] \le {WIDEST}",
    Statistical(STUDY, points, read_width, trials=TRIALS),
    uses=["norm-bracket"],
    number="VIII.1",
    label="eq:varforn_S1S8norm",
)
