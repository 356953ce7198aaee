"""The regressions along one sweep of a rate.

Trials at each point are split into groups, and the logarithm of each group's high quantile is
regressed on the logarithm of the parameter. A bound that is a sum grows like its fastest-growing
term, so the *excess* is the slope of measured / that term. A term that is negligible on the whole
sweep can still save a bound from rejection, but it is no yardstick by which the bound could hold.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from verification.harness._claims.finding import Exponent, Figure, Plot, Series, Tightness
from verification.harness._claims.tested import TestedRange, number_text, ranges_along
from verification.harness._claims.trials import Point
from verification.harness._rates.trends import RESOLUTION, SURE, AllowedGrowth, GrowthTest, Trend
from verification.harness._scenarios.bracket import Bracket
from verification.harness.statistics import DECISIVE, Interval, exponential

GROUP = 8
LEVEL = 0.9
NEGLIGIBLE = 0.1  # a term whose share of the bound never reaches this
FEWEST_GROUPS = 64  # from which the steadiest mean may be chosen by the data
FAR_BELOW = -3  # an excess below this says more of the problem than of the bound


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

    def first(self, count: int) -> "Observed":
        ends = self.low[:count], self.high[:count]
        return Observed(self.point, *ends, self.terms[:, :count], self.group)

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


def _steadiest_means(logs: Sequence[NDArray]) -> list[NDArray] | None:
    """The logarithm of a power mean of each group, if one scatters less than the geometric mean.

    For the inverse of a Gaussian it halves the trials that are needed.
    """
    groups = [each[: len(each) // GROUP * GROUP].reshape(-1, GROUP) for each in logs]
    if sum(map(len, groups)) < FEWEST_GROUPS:
        return None

    def scatter(columns: Sequence[NDArray]) -> float:
        return sum(len(column) * column.var() for column in columns)

    options = [[logsumexp(power * g, axis=1) / power for g in groups] for power in (-2, -1, 1, 2)]
    best = min(options, key=scatter)
    return best if scatter(best) < 0.8 * scatter([g.mean(axis=1) for g in groups]) else None


class Fit:
    def __init__(
        self, axis: str, note: str, data: Sequence[Observed], leeway: AllowedGrowth
    ) -> None:
        self.axis, self.note, self.data = axis, note, data
        self.leeway, self.limit = leeway, leeway.slope
        self.values = np.array([at.point[axis] for at in data], dtype=float)
        self.direction = np.sign(self.values[-1] - self.values[0])
        # Positions rise towards the limit, and are centred on the middle of the sweep.
        self.positions = self.direction * (np.log(self.values) - np.log(self.values).mean())

        medians = np.array([at.medians for at in data])
        if not np.all(np.isfinite(medians) & (medians >= 0)) or not medians.sum(axis=1).all():
            raise FloatingPointError("a rate needs positive, finite measurements and bounds")
        self.terms, self.bound = medians.T, medians.sum(axis=1)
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
        self._logs = list(map(np.log, lower)) if all((r > 0).all() for r in lower) else []
        self.typical = Trend(self.positions, self._logs) if self._logs else self.lower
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

    @cached_property
    def _tests(self) -> list[GrowthTest]:
        first = self.data[0].point
        names = [name for name, v in first.items() if type(v) is int and v > 0]
        sizes = [[at.point[name] for at in self.data] for name in names]
        rows = np.array([*sizes, self.values**self.direction], float)
        steadiest = _steadiest_means(self._logs) if self.data[0].group > 1 else None
        central = Trend(self.positions, steadiest) if steadiest else self.typical
        return [GrowthTest(trend, rows, self.leeway) for trend in (self.lower, central)]

    @property
    def _finest(self) -> GrowthTest:
        return min(self._tests, key=lambda test: test.trend.slope.high - test.trend.slope.low)

    @property
    def is_excused(self) -> bool:
        """Whether the growth shows signs of ending."""
        return self._finest.is_excused

    @property
    def is_too_steep(self) -> bool:
        """Whether its slope alone rules out the logarithms, with no regard to its bend."""
        return min(test.p_steep for test in self._tests) < DECISIVE

    @property
    def p_value(self) -> float:
        """Against the claim that the growth is within the leeway."""
        if self.is_excused or (self._finest.p_slows < SURE and not self.is_too_steep):
            return 1.0
        return min(1.0, 2 * min(test.p_value for test in self._tests))

    @property
    def prospect(self) -> float:
        return max(test.prospect for test in self._tests) if self._finest.prospect else 0

    @property
    def power_of_logarithm(self) -> float:
        """The power of the logarithm of the axis that has the same slope."""
        logarithm = np.log(np.log((self.values**self.direction).clip(3)))
        slope = self.steepest.slope_of(logarithm)
        return self.steepest.slope.value / slope if slope > 1e-9 else np.inf

    @cached_property
    def is_too_easy(self) -> bool:
        """Whether the measurement falls away from the bound so fast that no exponent matters."""
        if self.tightness == "exceeded" or any(map(self._falls_geometrically, self.terms)):
            return False
        levels = np.array([_high_quantiles(at.low, at.group).mean() for at in self.data])
        if self._is_geometric(levels):
            return not self.is_geometric and self.excess.high < -self.limit
        return self.lower.late.high < FAR_BELOW

    def _falls_geometrically(self, term: NDArray) -> bool:
        if not term.all():
            return bool(term.any())  # it underflows
        return bool(term[-1] < term[0]) and self._is_geometric(np.log(term), least=1)

    def _is_geometric(self, logs: NDArray, least: float = 3) -> bool:
        """Whether they move far, and more like ρ^axis than like a power of the axis."""
        misfits = [
            np.polyfit(x, logs, 1, full=True)[1].sum() for x in (self.values, self.positions)
        ]
        return bool(np.ptp(logs) > least and misfits[0] < misfits[1] / 10)

    @cached_property
    def doubt(self) -> str:
        """Why this sweep does not support the bound; empty if it does."""
        along = f"Along {self.axis} ({self.setting})"
        if self.upper is None:
            return f"{along} the measurement has no upper end."
        if self.is_too_easy:
            return (
                f"{along} the problem is too easy: measured / bound falls with the exponent "
                f"{self.lower.late.value:.3g}, so a much stronger bound would pass as well. Sample "
                "harder problems, such as ones whose difficulty grows along the sweep."
            )
        ratio = f"{along} measured / leading term has the exponent"
        if self.upper.slope.high > self.limit:
            text = f"{ratio} {self.upper.slope}, which is not surely below {self.limit}"
            if self.hidden > RESOLUTION:
                return f"{text}. A faster term is negligible on the whole sweep."
            is_bent = self.upper.curvature.high < 0
            is_bent &= self.upper.flattens(self.leeway)
            return text + (", but it flattens: the curvature decides." if is_bent else ".")
        if self.upper.late.low > self.limit:
            return f"{ratio} {self.upper.late} late in the sweep: it bends upwards."
        if self.typical.heading > self.limit >= self.typical.slope.high:
            return f"{ratio} {self.typical.late} late in the sweep: its mean bends upwards."
        if self.exceeds or self.typical.slope.high > self.limit:
            return f"{ratio} {self.typical.slope} in its geometric mean."
        if self.typical.rises_late(self.limit):
            return f"{ratio} {self.typical.late} late in the sweep, in its geometric mean."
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
            f"{name} = {number_text(value)}"
            + ("" if value == last[name] else f"…{number_text(last[name])}")
            for name, value in first.items()
        ]
        return ", ".join(parts) + (f"; {self.note}" if self.note else "")

    @property
    def tested(self) -> list[TestedRange]:
        return ranges_along([at.point for at in self.data], self.axis)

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
            ends=[dict(self.data[0].point), dict(self.data[-1].point)],
        )

    @cached_property
    def is_geometric(self) -> bool:
        return self._is_geometric(np.log(self.bound))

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
