"""Bounds with unknown constants: does measured / bound stay bounded, up to logarithms?

Trials at each point of a sweep are split into groups, and the logarithm of each group's high
quantile is regressed on the logarithm of the parameter. A bound that is a sum grows like its
fastest-growing term, so the *excess* is the slope of measured / that term. The bound holds on a
sweep when the excess is surely below `ALLOWANCE`, and is rejected when it is surely above;
where the bend of the curve could change the answer, the sweep decides nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from math import log, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verification.harness.bracket import Bracket
from verification.harness.checks.exact import summary
from verification.harness.draw import Values
from verification.harness.finding import Exponent, Finding, Plot, Series, Tightness, Verdict
from verification.harness.statistics import Interval, regress
from verification.harness.trials import Cell, Point, Profile, Sample, Samples, Study

ALLOWANCE = 0.1  # for logarithms: the slope of log n on a log-log plot at n = e^10
GROUP = 8
LEVEL = 0.9


@dataclass(frozen=True)
class Sweep:
    """Moves `axis` geometrically from `start` towards its limit at `stop`, which may be lower.

    `at` gives the other parameters, or a function of the swept value that returns them.
    `quick` is a cheaper (start, stop) for the quick profile; `()` leaves the sweep out there.
    `trials` per point, by profile, overrides that of the check.
    """

    axis: str
    start: float
    stop: float
    at: Point | Callable[[Any], Point]
    _: KW_ONLY
    quick: tuple[float, float] | tuple[()] | None = None
    trials: Sequence[int] | None = None
    note: str = ""

    def points(self, profile: Profile) -> list[Point]:
        ends = self.quick if profile == Profile.QUICK else None
        if ends == ():
            return []
        start, stop = ends or (self.start, self.stop)
        spaced = np.geomspace(float(start), float(stop), profile.pick(5, 7)).tolist()
        is_size = isinstance(start, int) and isinstance(stop, int)
        values = dict.fromkeys(round(v) if is_size else float(f"{v:.4g}") for v in spaced)
        if len(values) < 4:
            raise ValueError(f"the sweep of {self.axis} needs at least four different values")
        return [{**(self.at(v) if callable(self.at) else self.at), self.axis: v} for v in values]


@dataclass(frozen=True)
class Rate:
    """`measured(sample)` ≤ C · log^α · `bound(sample)`, with high probability.

    `bound` returns one term, or a tuple of the terms of a sum. `measured` may be a `Bracket`.
    `trials` per point, by profile, are multiples of 8.
    """

    study: Study
    measured: Callable[[Sample], Any]
    bound: Callable[[Sample], Any]
    sweeps: Sequence[Sweep]
    _: KW_ONLY
    trials: Sequence[int] = (16, 64)

    @property
    def sampled(self) -> str:
        return summary(self.study.trial)

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        return [
            Cell(self.study, point, max(2 * GROUP, profile.pick(*(sweep.trials or self.trials))))
            for sweep in self.sweeps
            for point in sweep.points(profile)
        ]

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        remaining = iter(samples)
        fits = [
            _Fit(self, sweep, [next(remaining) for _ in points])
            for sweep in self.sweeps
            if (points := sweep.points(profile))
        ]
        if not fits:
            reason = "Its sweeps run in the standard profile only."
            return Finding(verdict=Verdict.INCONCLUSIVE, evidence="not run", reason=reason)
        doubts = [fit.doubt for fit in fits if fit.doubt]
        worst = min(fits, key=lambda fit: fit.p_value)
        largest = round(max(fit.excess.value for fit in fits), 2) + 0.0
        return Finding(
            verdict=Verdict.INCONCLUSIVE if doubts else Verdict.HOLDS,
            evidence="regression",
            reason=" ".join(doubts)
            or f"On {len(fits)} of {len(self.sweeps)} sweeps run, measured / bound grows with an "
            f"exponent of at most {largest:+.2f}; {ALLOWANCE} is allowed for logarithms.",
            trials=sum(len(sample) for sample in samples),
            p_value=min(1.0, len(fits) * worst.p_value),
            rejection=f"Along {worst.sweep.axis} ({worst.setting}), measured / bound grows with "
            f"the exponent {worst.excess}, beyond the {ALLOWANCE} allowed for logarithms.",
            exponents=[fit.exponent() for fit in fits],
            plots=[fit.plot() for fit in fits],
        )


def _high_quantiles(values: NDArray) -> NDArray:
    """The logarithm of the high quantile of each group of trials."""
    groups = values[: len(values) // GROUP * GROUP].reshape(-1, GROUP)
    quantiles = np.quantile(groups, LEVEL, axis=1)
    if not np.all((quantiles > 0) & np.isfinite(quantiles)):
        raise FloatingPointError("a rate needs positive, finite measurements and bounds")
    return np.log(quantiles)


class _Fit:
    """The regressions along one sweep."""

    def __init__(self, rate: Rate, sweep: Sweep, samples: Sequence[Sample]) -> None:
        self.sweep, self.samples = sweep, samples
        self.values = np.array([sample[sweep.axis] for sample in samples], dtype=float)
        self.direction = np.sign(self.values[-1] - self.values[0])
        # Positions rise towards the limit, and are centred on the middle of the sweep.
        self.positions = self.direction * (np.log(self.values) - np.log(self.values).mean())
        self.x = np.repeat(self.positions, [len(sample) // GROUP for sample in samples])

        measured = [Bracket.of(rate.measured(sample)) for sample in samples]
        self.low = [np.asarray(bracket.low, dtype=float) for bracket in measured]
        high = [np.asarray(bracket.high, dtype=float) for bracket in measured]
        terms = [_terms(rate.bound(sample), len(sample)) for sample in samples]
        self.bound = [term.sum(axis=0) for term in terms]
        slopes = [self._trend([t[j] for t in terms]) for j in range(len(terms[0]))]
        self.growth = max(slopes)
        fastest = [term[np.argmax(slopes)] for term in terms]

        self.lower_ratio = self._logs(self.low, fastest)
        self.excess = regress(self.lower_ratio, self.x)[1]
        self.curvature = regress(self.lower_ratio, self.x, self.x**2 / 2)[2]
        is_finite = all(np.isfinite(ends).all() for ends in high)
        self.upper_ratio = self._logs(high, fastest) if is_finite else None

    def _trend(self, columns: Sequence[NDArray]) -> float:
        return float(np.polyfit(self.positions, np.log([np.median(c) for c in columns]), 1)[0])

    def _logs(self, columns: Sequence[NDArray], divisors: Sequence[Any] | None = None) -> NDArray:
        pairs = zip(columns, divisors or [1] * len(columns), strict=True)
        return np.concatenate([_high_quantiles(column / divisor) for column, divisor in pairs])

    def _late_slope(self, ratio: NDArray) -> Interval:
        late = self.x >= self.positions[(len(self.positions) - 1) // 2]
        return regress(ratio[late], self.x[late])[1]

    @property
    def flattens(self) -> bool:
        """Whether the excess dies down late in the sweep, or would within one more sweep."""
        ahead = self.excess.value + 3 * self.positions[-1] * self.curvature.value
        is_bent = self.curvature.high < 0 and ahead <= ALLOWANCE
        return is_bent or self._late_slope(self.lower_ratio).value <= ALLOWANCE

    @property
    def p_logarithm(self) -> float:
        """Against one logarithm of the problem's size as the cause: too steep, or too straight."""
        points = (sample.point.values() for sample in self.samples)
        sizes = [prod(v for v in point if isinstance(v, int) and v > 0) for point in points]
        logarithm = np.log([log(max(size, 3)) for size in sizes])
        slope = np.polyfit(self.positions, logarithm, 1)[0]
        bend = 2 * np.polyfit(self.positions, logarithm, 2)[0]
        return min(1.0, 2 * self.excess.p_at_most(slope), 2 * self.curvature.p_at_most(bend))

    @property
    def p_value(self) -> float:
        """Both the allowance and a logarithm must be ruled out, so the larger p-value counts."""
        return 1.0 if self.flattens else max(self.excess.p_at_most(ALLOWANCE), self.p_logarithm)

    @property
    def doubt(self) -> str:
        """Why this sweep does not support the bound; empty if it does."""
        along = f"Along {self.sweep.axis}"
        if self.upper_ratio is None:
            return f"{along} the measurement has no upper end."
        excess = regress(self.upper_ratio, self.x)[1]
        if excess.high > ALLOWANCE:
            is_bent = self.flattens and self.curvature.high < 0
            bend = ", but it flattens: the curvature decides" if is_bent else ""
            return f"{along} the excess exponent {excess} is not surely below {ALLOWANCE}{bend}."
        if (late := self._late_slope(self.upper_ratio)).low > ALLOWANCE:
            return f"{along} the excess exponent bends upwards, to {late} late in the sweep."
        return ""

    @property
    def setting(self) -> str:
        first, last = self.samples[0].point, self.samples[-1].point
        parts = [
            f"{name} = {_short(value)}" + ("" if value == last[name] else f"…{_short(last[name])}")
            for name, value in first.items()
        ]
        return ", ".join(parts) + (f"; {self.sweep.note}" if self.sweep.note else "")

    @property
    def tightness(self) -> Tightness:
        if self.excess.low > ALLOWANCE:
            return "exceeded"
        if self.excess.high < -ALLOWANCE:
            return "loose"
        return "tight" if abs(self.excess.value) <= ALLOWANCE else "unclear"

    def exponent(self) -> Exponent:
        slope = regress(self._logs(self.low), self.direction * self.x)[1]
        pairs = zip(self.low, self.bound, strict=True)
        return Exponent(
            axis=self.sweep.axis,
            measured=slope.value,
            low=slope.low,
            high=slope.high,
            predicted=round(self.direction * self.growth, 3) + 0.0,
            whole_bound=round(self.direction * self._trend(self.bound), 3) + 0.0,
            excess=self.excess.value,
            excess_low=self.excess.low,
            excess_high=self.excess.high,
            curvature=self.curvature.value * np.log(10),
            constant=max(np.quantile(measured / bound, LEVEL) for measured, bound in pairs),
            tightness=self.tightness,
            sweep=self.setting,
        )

    def plot(self) -> Plot:
        intercept, slope = (c.value for c in regress(self._logs(self.low), self.x))
        fit = np.exp(intercept + slope * self.positions)
        quantiles = [np.exp(_high_quantiles(column).mean()) for column in self.low]
        bound = np.array([np.median(column) for column in self.bound])
        ratios = quantiles / bound  # the line lies above every point, unless they outgrow it
        constant = ratios[0] if self.tightness == "exceeded" else ratios.max()
        x = self.values.tolist()
        series = [
            Series("measured, high quantile", x, quantiles, style="points"),
            Series(f"fit, slope {self.direction * slope:+.2f}", x, fit.tolist(), style="line"),
            Series("bound, scaled", x, (bound * constant).tolist(), style="dashed"),
        ]
        return Plot(self.setting, self.sweep.axis, "left side", series)


def _terms(bound: Any, count: int) -> NDArray:
    terms = bound if isinstance(bound, tuple | list) else [bound]
    return np.array([np.broadcast_to(term, count) for term in terms], dtype=float)


def _short(value: Any) -> str:
    is_long = isinstance(value, float) or (isinstance(value, int) and value >= 10**6)
    return f"{value:.4g}" if is_long else str(value)
