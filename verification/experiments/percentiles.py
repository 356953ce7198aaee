"""The paper's metric, the 95th percentile of the error, and statistics made of it."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from verification.harness import Exhibit, Sample, Samples, Series, statistics
from verification.harness.statistics import Interval

Reader: TypeAlias = Callable[[Samples], Iterable[Exhibit]]

LEVEL = 0.95


def percentile(errors: NDArray) -> float:
    """`np.quantile` at `LEVEL`, without the overhead that would dominate a bootstrap."""
    return float(np.interp(LEVEL * (len(errors) - 1), np.arange(len(errors)), np.sort(errors)))


def product(columns: Sequence[NDArray], powers: Sequence[float] | NDArray) -> Interval:
    """The product of the columns' percentiles, each to its power.

    Trials are resampled by index, which keeps columns of the same draws paired and does no harm
    to independent ones.
    """

    def statistic(*resampled: NDArray) -> float:
        return float(np.exp(np.log([percentile(column) for column in resampled]) @ powers))

    return statistics.bootstrap(statistic, *columns)


def ratio(above: NDArray, below: NDArray) -> Interval:
    return product([above, below], [1, -1])


def slope_weights(x: Sequence[float] | NDArray) -> NDArray:
    """The weights w for which w @ y is the least-squares slope of y on x."""
    centred = np.asarray(x) - np.mean(x)
    return centred / (centred @ centred)


def curve(
    label: str, x: Sequence[float], samples: Sequence[Sample], column: str, level: float = LEVEL
) -> Series:
    """A quantile of the errors along a sweep. A sine is at most 1, and so is its interval."""
    found = [statistics.quantile(sample[column], level) for sample in samples]
    low, high = [q.low for q in found], [min(q.high, 1.0) for q in found]
    return Series(label, x, [q.value for q in found], low, high)


def sizes(sample: Sample) -> str:
    """For titles, so that no exhibit of a small run passes for one of a full run."""
    return f"K = {sample.K}, {len(sample)} trials a point"
