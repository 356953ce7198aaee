"""The regressions along one sweep of a rate.

Trials at each point are split into groups, and the logarithm of each group's high quantile is
regressed on the logarithm of the parameter. A bound that is a sum grows like its fastest-growing
term, so the *excess* is the slope of measured / that term. A term that is negligible on the whole
sweep can still save a bound from rejection, but it is no yardstick by which the bound could hold.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor, log, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verification.harness._claims.finding import Exponent, Figure, Plot, Series, Tightness
from verification.harness._claims.trials import Point
from verification.harness._scenarios.bracket import Bracket
from verification.harness.statistics import Interval, exponential, regress

GROUP = 8
LEVEL = 0.9
NEGLIGIBLE = 0.1  # a term whose share of the bound never reaches this
RESOLUTION = 0.02  # the smallest exponent that a sweep is asked to tell from zero


@dataclass(frozen=True)
class Observed:
    """The trials at one point: the ends of the measurement, and a row per term of the bound."""

    point: Point
    low: NDArray
    high: NDArray
    terms: NDArray
    group: int = GROUP  # 1 where each trial is already a quantile

    @staticmethod
    def of(point: Point, count: int, measured: Any, terms: Sequence[Any]) -> "Observed":
        ends = Bracket.of(measured)
        rows = np.array([np.broadcast_to(v, count) for v in (ends.low, ends.high, *terms)], float)
        return Observed(point, rows[0], rows[1], rows[2:])

    @cached_property
    def medians(self) -> NDArray:
        return np.median(self.terms, axis=1)


def _high_quantiles(values: NDArray, group: int) -> NDArray:
    """The logarithm of the high quantile of each group of trials."""
    groups = np.sort(values[: len(values) // group * group].reshape(-1, group))
    place = LEVEL * (group - 1)
    quantiles = (1 - place % 1) * groups[:, floor(place)] + place % 1 * groups[:, ceil(place)]
    if not np.all((quantiles > 0) & np.isfinite(quantiles)):
        raise FloatingPointError("a rate needs positive, finite measurements and bounds")
    return np.log(quantiles)


class Trend:
    """Logarithms of a ratio, some at each position of a sweep."""

    def __init__(self, positions: NDArray, logs: Sequence[NDArray]) -> None:
        self.x, self.y = np.repeat(positions, list(map(len, logs))), np.concatenate(logs)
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

    def flattens(self, limit: float, *, logarithms: bool) -> bool:
        """Whether the slope falls to `limit` late in the sweep, or would within one more sweep.

        Where `logarithms` are not allowed, it must fall faster than theirs does.
        """
        ahead = self.slope.value + 3 * self.x[-1] * self.curvature.value
        if not logarithms:
            ahead += 6 * self.x[-1] * self.slope.value**2
        return (self.curvature.high < 0 and ahead <= limit) or self.late.value <= limit


class Fit:
    def __init__(self, axis: str, note: str, data: Sequence[Observed], allowance: float) -> None:
        self.axis, self.note, self.data = axis, note, data
        self.limit, self.logarithms = max(allowance, RESOLUTION), allowance > 0
        self.values = np.array([at.point[axis] for at in data], dtype=float)
        self.direction = np.sign(self.values[-1] - self.values[0])
        # Positions rise towards the limit, and are centred on the middle of the sweep.
        self.positions = self.direction * (np.log(self.values) - np.log(self.values).mean())

        medians = np.array([at.medians for at in data])
        if not np.all(np.isfinite(medians) & (medians >= 0)) or not medians.sum(axis=1).all():
            raise FloatingPointError("a rate needs positive, finite measurements and bounds")
        self.bound = medians.sum(axis=1)
        # A term that vanishes, or underflows, is slower than any other.
        is_positive = medians.all(axis=0)
        slopes = np.where(is_positive, self._slope(np.log(medians + ~is_positive)), -np.inf)
        shares = (medians / self.bound[:, None]).max(axis=0)
        fastest = int(np.argmax(slopes))
        is_felt = shares >= min(NEGLIGIBLE, shares.max())
        yardstick = int(np.argmax(np.where(is_felt, slopes, -np.inf)))
        self.growth, self.hidden = slopes[fastest], slopes[fastest] - slopes[yardstick]

        lower = [at.low / at.terms[fastest] for at in data]
        self.lower = self._quantiles(lower)
        # The typical ratio scatters less, and no narrowing of the law hides its growth.
        has_logarithms = all((ratio > 0).all() for ratio in lower)
        self.typical = (
            Trend(self.positions, list(map(np.log, lower))) if has_logarithms else self.lower
        )
        self.upper: Trend | None = None
        if yardstick == fastest and all(np.array_equal(at.low, at.high) for at in data):
            self.upper = self.lower
        elif all(np.isfinite(at.high).all() for at in data):
            self.upper = self._quantiles([at.high / at.terms[yardstick] for at in data])

    def _slope(self, logs: NDArray) -> Any:
        return self.positions @ logs / (self.positions @ self.positions)

    def _quantiles(self, columns: Sequence[NDArray]) -> Trend:
        return Trend(self.positions, [_high_quantiles(c, self.data[0].group) for c in columns])

    @property
    def excess(self) -> Interval:
        return self.lower.slope

    @property
    def steepest(self) -> Trend:
        return max(self.lower, self.typical, key=lambda trend: trend.slope.low)

    @property
    def exceeds(self) -> bool:
        return self.steepest.slope.low > self.limit

    def _p_logarithm(self, trend: Trend) -> float:
        """Against the logarithm of a size, or of all, as the cause: too steep, or too straight."""
        names = [name for name, v in self.data[0].point.items() if isinstance(v, int) and v > 0]
        sizes = [[at.point[name] for name in names] for at in self.data]
        logs = np.log([[log(max(size, 3)) for size in (prod(row), *row)] for row in sizes])
        pairs = zip(self._slope(logs), 2 * np.polyfit(self.positions, logs, 2)[0], strict=True)
        tests = (min(trend.slope.p_at_most(s), trend.curvature.p_at_most(b)) for s, b in pairs)
        return 2 * max(tests)

    def _p_value(self, trend: Trend) -> float:
        """Both the allowance and a logarithm must be ruled out, so the larger p-value counts."""
        if trend.slope.value <= self.limit or trend.flattens(
            self.limit, logarithms=self.logarithms
        ):
            return 1.0
        return max(trend.slope.p_at_most(self.limit), self.logarithms and self._p_logarithm(trend))

    @cached_property
    def p_value(self) -> float:
        return min(1.0, 2 * self._p_value(self.lower), 2 * self._p_value(self.typical))

    @cached_property
    def doubt(self) -> str:
        """Why this sweep does not support the bound; empty if it does."""
        along = f"Along {self.axis} ({self.setting})"
        if self.upper is None:
            return f"{along} the measurement has no upper end."
        ratio = f"{along} measured / leading term has the exponent"
        if self.upper.slope.high > self.limit:
            text = f"{ratio} {self.upper.slope}, which is not surely below {self.limit}"
            if self.hidden > RESOLUTION:
                return f"{text}. A faster term is negligible on the whole sweep."
            is_bent = self.upper.curvature.high < 0
            is_bent &= self.upper.flattens(self.limit, logarithms=self.logarithms)
            return text + (", but it flattens: the curvature decides." if is_bent else ".")
        if self.upper.late.low > self.limit:
            return f"{ratio} {self.upper.late} late in the sweep: it bends upwards."
        if self.typical.heading > self.limit >= self.typical.slope.high:
            return f"{ratio} {self.typical.late} late in the sweep: its mean bends upwards."
        if self.exceeds or self.typical.slope.high > self.limit:
            return f"{ratio} {self.typical.slope} in its geometric mean."
        return ""

    @property
    def is_clear(self) -> bool:
        """Whether its second half alone supports the bound too, so that no bend can hide."""
        return not self.doubt and self.typical.late.high < self.limit

    @property
    def levels_off(self) -> bool:
        """Whether it surely bends downwards, to a slope below the limit in its second half."""
        is_level = self.upper and max(self.upper.late.high, self.typical.late.high) < self.limit
        return bool(is_level) and self.typical.curvature.high < 0

    @property
    def setting(self) -> str:
        first, last = self.data[0].point, self.data[-1].point
        parts = [
            f"{name} = {_short(value)}" + ("" if value == last[name] else f"…{_short(last[name])}")
            for name, value in first.items()
        ]
        return ", ".join(parts) + (f"; {self.note}" if self.note else "")

    @property
    def tightness(self) -> Tightness:
        if self.excess.low > self.limit:
            return "exceeded"
        if self.excess.high < -self.limit:
            end = self.typical.slope.value + self.positions[-1] * self.typical.curvature.high
            return "loose" if end < -self.limit else "unclear"  # a lower term may be dying out
        return "tight" if abs(self.excess.value) <= self.limit else "unclear"

    @cached_property
    def _measured(self) -> Trend:
        return self._quantiles([at.low for at in self.data])

    def exponent(self, path: str, subject: str) -> Exponent:
        slope = self._measured.slope
        low, high = sorted(self.direction * end for end in (slope.low, slope.high))
        return Exponent(
            axis=self.axis,
            measured=self.direction * slope.value,
            low=low,
            high=high,
            predicted=round(self.direction * self.growth, 3) + 0.0,
            whole_bound=round(self.direction * self._slope(np.log(self.bound)), 3) + 0.0,
            excess=self.excess.value,
            excess_low=self.excess.low,
            excess_high=self.excess.high,
            curvature=self.lower.curvature.value * np.log(10),
            constant=max(np.quantile(at.low / at.terms.sum(axis=0), LEVEL) for at in self.data),
            tightness=self.tightness,
            sweep=self.setting,
            path=path,
            subject=subject,
        )

    @cached_property
    def is_geometric(self) -> bool:
        """Whether the bound moves far, and more like ρ^axis than like a power of the axis."""
        logs = np.log(self.bound)
        misfits = [
            np.polyfit(x, logs, 1, full=True)[1].sum() for x in (self.values, self.positions)
        ]
        return bool(np.ptp(logs) > 3 and misfits[0] < misfits[1] / 10)

    @cached_property
    def _per_step(self) -> Trend:
        return Trend(self.values, [_high_quantiles(at.low, at.group) for at in self.data])

    def factor(self) -> Figure:
        """Of a geometric sweep: by how much the left side is multiplied at each step."""
        factor = exponential(self._per_step.slope)
        claimed = np.exp(np.polyfit(self.values, np.log(self.bound), 1)[0])
        name = f"factor per unit of {self.axis}, where the bound has {claimed:.4g} ({self.setting})"
        return Figure(name=name, value=factor.value, low=factor.low, high=factor.high)

    def plot(self) -> Plot:
        trend = self._per_step if self.is_geometric else self._measured
        slope = trend.slope.value
        places = self.values if self.is_geometric else self.positions
        fit = np.exp(trend.y.mean() + slope * (places - trend.x.mean()))
        label = (
            f"factor {np.exp(slope):.4g}"
            if self.is_geometric
            else f"slope {self.direction * slope:+.2f}"
        )
        quantiles = [np.exp(_high_quantiles(at.low, at.group).mean()) for at in self.data]
        ratios = quantiles / self.bound  # the line lies above every point, unless they outgrow it
        constant = ratios[0] if self.tightness == "exceeded" else ratios.max()
        x = self.values.tolist()
        series = [
            Series("measured, high quantile", x, quantiles, style="points"),
            Series(f"fit, {label}", x, fit.tolist(), style="line"),
            Series("bound, scaled", x, (self.bound * constant).tolist(), style="dashed"),
        ]
        return Plot(self.setting, self.axis, "left side", series, log_x=not self.is_geometric)


def _short(value: Any) -> str:
    is_long = isinstance(value, float) or (isinstance(value, int) and value >= 10**6)
    return f"{value:.4g}" if is_long else str(value)
