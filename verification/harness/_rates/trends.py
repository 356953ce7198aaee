"""The growth of a ratio along a sweep, and whether logarithms could explain it.

Let y be the logarithm of the ratio and x that of the size. A power of the size is a straight line.
The a-th power of a logarithm is y = a log(x + c), with the slope a / (x + c), which falls. So
logarithms are ruled out in either of two ways: the line is steeper than log^a of any size, or it
is straighter than a log(x + c) is at the same slope, whatever c. The second covers products of
logarithms of any scale, as in log(MKL) log²(1/δ), which at a given slope bend at least as much.
A constant plus a logarithm bends less at first, so any sure fall of the slope bars that way.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from verification.harness.statistics import Interval, regress

RESOLUTION = 0.02  # the smallest exponent that a sweep is asked to tell from zero
SPARE_POWER = 0.3  # for lower-order terms: the largest of n Gaussians to the 6th is like log^3.2 n
SURE, PLAIN = 0.01, 1e-4  # p-values of a fall in slope that bar a rejection, and end the pursuit


@dataclass(frozen=True)
class AllowedGrowth:
    """The growth that a rate is allowed."""

    slope: float  # below which it holds
    logarithms: float  # the power of a logarithm up to which it is not rejected

    @staticmethod
    def of(allowance: float, logarithms: float) -> "AllowedGrowth":
        if not (0 <= allowance < np.inf and 0 <= logarithms < np.inf):
            raise ValueError("`allowance` and `logarithms` must be finite and not negative")
        if not (allowance and logarithms):
            return AllowedGrowth(RESOLUTION, 0)
        return AllowedGrowth(max(allowance, RESOLUTION), logarithms)


class Trend:
    """Logarithms of a ratio, some at each position of a sweep."""

    def __init__(self, positions: NDArray, logs: Sequence[NDArray]) -> None:
        self.positions, self.counts = positions, np.array([len(each) for each in logs])
        self.x, self.y = np.repeat(positions, self.counts), np.concatenate(logs)
        self.middle = positions[(len(positions) - 1) // 2]
        self.slope = regress(self.y, self.x)[1]

    @cached_property
    def curvature(self) -> Interval:
        return regress(self.y, self.x, self.x**2 / 2)[2]

    @cached_property
    def late(self) -> Interval:
        late = self.x >= self.middle
        return regress(self.y[late], self.x[late])[1]

    @property
    def heading(self) -> float:
        """The slope at the far end where it surely bends upwards and rises; else the mean slope."""
        is_rising = self.curvature.low > 0 and self.late.low > 0
        return self.slope.value + is_rising * self.x[-1] * self.curvature.value

    def rises_late(self, limit: float) -> bool:
        """Whether its second half surely rises, perhaps beyond the limit, and no more slowly."""
        return self.late.low > 0 and self.late.high > limit and self.late.value > self.slope.value

    def slope_of(self, curve: NDArray) -> float:
        """What `slope` would be for a curve with these values at the positions."""
        return float(np.polyfit(self.positions, curve, 1, w=np.sqrt(self.counts))[0])

    def curvature_of(self, curve: NDArray) -> float:
        return float(2 * np.polyfit(self.positions, curve, 2, w=np.sqrt(self.counts))[0])

    def flattens(self, leeway: AllowedGrowth) -> bool:
        """Whether the slope is within the leeway late in the sweep, or would be after one more.

        Where logarithms are not allowed, it must fall faster than theirs does.
        """
        ahead = self.slope.value + 3 * self.x[-1] * self.curvature.value
        if not leeway.logarithms:
            ahead += 6 * self.x[-1] * self.slope.value**2
        is_bound_to = self.curvature.high < 0 and ahead <= leeway.slope
        return is_bound_to or self.late.value <= leeway.slope

    @cached_property
    def second_half(self) -> "Trend | None":
        """If it has the points to show a bend."""
        is_late = self.positions >= self.middle
        if is_late.sum() < 4:
            return None
        logs = np.split(self.y, np.cumsum(self.counts)[:-1])
        return Trend(self.positions[is_late], [*compress(logs, is_late)])

    def p_slows(self, leeway: AllowedGrowth, share: float) -> float:
        """Small if the slope surely falls, at no less than this share of the logarithm's pace."""
        if not leeway.logarithms:
            return 1.0
        pace = self.slope.value**2 / leeway.logarithms
        return self.curvature.p_at_least(0) if self.curvature.value < -share * pace else 1.0


class GrowthTest:
    """Against the claim that a trend is within the leeway. `sizes` has a row for each size."""

    def __init__(self, trend: Trend, sizes: NDArray, leeway: AllowedGrowth) -> None:
        self.trend, self.leeway = trend, leeway
        self._power = leeway.logarithms + SPARE_POWER if leeway.logarithms else 0
        logarithms = np.log(np.log(sizes.clip(3)))
        self._steepest = max(leeway.slope, *(self._power * trend.slope_of(r) for r in logarithms))

    @cached_property
    def _least_bend(self) -> float:
        """The curvature of the logarithm whose slope is the least that the trend may have."""
        trend = self.trend

        def logarithm(log_shift: float) -> NDArray:
            return self._power * np.log(trend.positions - trend.positions[0] + np.exp(log_shift))

        def too_steep(log_shift: float) -> float:
            return trend.slope_of(logarithm(log_shift)) - max(trend.slope.low, self.leeway.slope)

        if not self._power:
            return 0
        log_shift = brentq(too_steep, -10, 20) if too_steep(-10) > 0 > too_steep(20) else -10
        return trend.curvature_of(logarithm(log_shift))

    @property
    def is_excused(self) -> bool:
        """Whether the trend itself shows that its growth may not last."""
        return self.trend.flattens(self.leeway) or self.trend.p_slows(self.leeway, 1 / 2) < SURE

    @cached_property
    def p_slows(self) -> float:
        """Small if the slope falls at all, on the whole or in the second half."""
        parts = filter(None, [self.trend, self.trend.second_half])
        return min(part.p_slows(self.leeway, 1 / 20) for part in parts)

    @property
    def p_steep(self) -> float:
        return self.trend.slope.p_at_most(self._steepest)

    @cached_property
    def p_value(self) -> float:
        trend = self.trend
        if trend.slope.value <= self.leeway.slope or self.is_excused:
            return 1.0
        if not self._power:
            return self.p_steep
        p_straight = trend.curvature.p_at_most(self._least_bend) if self.p_slows >= SURE else 1
        p_logarithm = min(1.0, 2 * self.p_steep, 2 * p_straight)
        return max(trend.slope.p_at_most(self.leeway.slope), p_logarithm)

    @property
    def prospect(self) -> float:
        """By how many standard errors a pure power of this slope would stand out."""
        slope, curvature = self.trend.slope, self.trend.curvature
        if self.is_excused and curvature.p_at_least(0) < PLAIN:
            return 0
        by_slope = (slope.value - self._steepest) / _error(slope)
        by_bend = (max(curvature.value, 0) - self._least_bend) / _error(curvature)
        beyond_logarithms = max(by_slope, by_bend if self.p_slows >= PLAIN else 0)
        return max(0, min(beyond_logarithms, (slope.value - self.leeway.slope) / _error(slope)))


def _error(interval: Interval) -> float:
    return max((interval.high - interval.low) / 4, 1e-300)
