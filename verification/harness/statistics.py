"""Intervals, regression and the false-alarm budget."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats

from verification.harness._claims.trials import Sample

CONFIDENCE = 0.95
FALSE_ALARM_BUDGET = 0.01
DECISIVE = 1e-5  # a p-value that needs no further trials, in a family of up to 1,000 tests
_TAIL = (1 - CONFIDENCE) / 2


@dataclass(frozen=True)
class Interval:
    """An estimate, its 95% interval, and one-sided tests on the true value."""

    value: float
    low: float
    high: float
    p_at_most: Callable[[float], float] = field(repr=False)  # p-value of "truth ≤ limit"
    p_at_least: Callable[[float], float] = field(repr=False)

    def __str__(self) -> str:
        return f"{self.value:.3g} [{self.low:.3g}, {self.high:.3g}]"


def student(value: float, error: float, freedom: float) -> Interval:
    """From an estimate, its standard error and the degrees of freedom of that."""
    error = max(error, 1e-12 * abs(value), 1e-300)
    width = -error * special.stdtrit(freedom, _TAIL)
    return Interval(
        float(value),
        float(value - width),
        float(value + width),
        lambda limit: float(special.stdtr(freedom, (limit - value) / error)),
        lambda limit: float(special.stdtr(freedom, (value - limit) / error)),
    )


def rms(values: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def mean(values: ArrayLike) -> Interval:
    values = np.asarray(values, dtype=float)
    return student(values.mean(), stats.sem(values), len(values) - 1)


def share(flags: ArrayLike) -> Interval:
    """The probability of an event, with the exact (Clopper–Pearson) interval."""
    hits, total = int(np.count_nonzero(flags)), np.size(flags)
    low, high = stats.binomtest(hits, total).proportion_ci(CONFIDENCE)
    return Interval(
        hits / total,
        low,
        high,
        lambda limit: float(stats.binom.sf(hits - 1, total, limit)),
        lambda limit: float(stats.binom.cdf(hits, total, limit)),
    )


def quantile(values: ArrayLike, level: float) -> Interval:
    """A quantile, between order statistics. An end is infinite where the trials are too few."""
    ordered = np.sort(np.asarray(values, dtype=float))
    below = stats.binom(len(ordered), level)  # the number of trials below the true quantile
    ends = np.concatenate([[-np.inf], ordered, [np.inf]])
    return Interval(
        float(np.quantile(ordered, level)),
        float(ends[int(below.ppf(_TAIL))]),
        float(ends[int(below.isf(_TAIL)) + 1]),
        lambda limit: float(below.cdf(np.sum(ordered <= limit))),
        lambda limit: float(below.sf(np.sum(ordered < limit) - 1)),
    )


def bootstrap(statistic: Callable[..., Any], *columns: ArrayLike) -> Interval:
    """A positive statistic of columns that are paired trial by trial, such as a ratio of errors.

    The interval is Student's on the logarithm, with the standard error of 400 resamplings.
    """
    arrays = [np.asarray(column) for column in columns]
    count = len(arrays[0])
    resamplings = np.random.default_rng(0).integers(count, size=(400, count))
    logs = np.log([statistic(*(array[rows] for array in arrays)) for rows in resamplings])
    error = logs.std() * np.sqrt(count / (count - 1))
    return exponential(student(np.log(statistic(*arrays)), error, count - 1))


def exponential(logarithm: Interval) -> Interval:
    """The interval of a quantity, from that of its logarithm."""
    value, low, high = np.exp([logarithm.value, logarithm.low, logarithm.high]).tolist()
    return Interval(
        value,
        low,
        high,
        lambda limit: logarithm.p_at_most(np.log(limit)),
        lambda limit: logarithm.p_at_least(np.log(limit)),
    )


def regress(response: ArrayLike, *regressors: ArrayLike) -> list[Interval]:
    """Least squares with robust (HC3) errors: the intercept, then one coefficient per regressor."""
    # A run fits tens of thousands of these, which statsmodels would take a minute over.
    design: NDArray = np.column_stack([np.ones(np.size(response)), *regressors])
    solver = np.linalg.pinv(design)
    coefficients = solver @ np.asarray(response)
    residuals = (response - design @ coefficients) / (1 - np.vecdot(design, solver.T))
    errors, freedom = np.sqrt(solver**2 @ residuals**2), len(design) - len(solver)
    return [student(*pair, freedom) for pair in zip(coefficients, errors, strict=True)]


def exponent(samples: Iterable[Sample], axis: str, column: Callable[[Sample], Any]) -> Interval:
    """The slope of log(column) on log(axis), over all trials of the samples."""
    pairs = [(np.broadcast_to(column(s), len(s)), np.full(len(s), s[axis])) for s in samples]
    values, sizes = (np.concatenate(parts) for parts in zip(*pairs, strict=True))
    return regress(np.log(values), np.log(sizes))[1]


def rejected(p_values: Sequence[float], family_size: int) -> list[bool]:
    """Holm's decisions at the false-alarm budget.

    Members of the family that were not run count as p = 1, so that running a few claims at a time
    spends no more of the budget than running them all.
    """
    known = np.nan_to_num(p_values, nan=1.0)  # a test without a result rejects nothing
    order = np.argsort(known)
    remaining = max(family_size, len(known)) - np.arange(len(known))
    passes = np.logical_and.accumulate(known[order] <= FALSE_ALARM_BUDGET / remaining)
    return passes[np.argsort(order)].tolist()


def p_text(p_value: float) -> str:
    """A model's tail is not to be trusted far out, so small values are not told apart.

    >>> p_text(0.0123), p_text(0.0)
    ('p = 0.012', 'p < 10⁻⁴')
    """
    return "p < 10⁻⁴" if p_value < 1e-4 else f"p = {p_value:.2g}"
