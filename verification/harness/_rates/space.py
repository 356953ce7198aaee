"""The parameters of a study, and the rays through them that a bound and its hypotheses call for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from functools import cached_property
from math import log, prod
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len

from verification.harness._claims.trials import Point
from verification.harness._rates.orders import Order, extreme_rays, implied, order_of
from verification.harness._scenarios.relation import Comparison
from verification.harness._scenarios.symbols import NotSymbolic, Symbolic, branches

Formula: TypeAlias = Callable[[Any], Any]
Hypotheses: TypeAlias = Mapping[str, Callable[[Any], Comparison]]
Direction: TypeAlias = tuple[float, ...]  # an exponent for each axis

MOST_REPAIRS = 200


def terms_of(bound: Any) -> Sequence[Any]:
    return bound if isinstance(bound, tuple | list) else [bound]


def excesses(given: Hypotheses, values: Any) -> list[float]:
    """log(left / right) for each hypothesis, so that it is met where this is not positive."""
    comparisons = (hypothesis(values) for hypothesis in given.values())
    return [log(np.max(c.left.high / c.right.low)) - 1e-9 * (-1) ** c.strict for c in comparisons]


class Symbols:
    """Stands in for a sample: each attribute is a symbol, unless it is among the `fixed`."""

    def __init__(self, fixed: Point, names: Mapping[str, str] | None = None) -> None:
        self.point, self._names = fixed, names or {}

    def __getitem__(self, name: str) -> Any:
        return self.point.get(name, Symbolic.named(self._names.get(name, name)))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]


@dataclass(frozen=True)
class Space:
    """Where a study can be sampled.

    `start` gives each axis its first value; an integer makes it a size. An axis grows, unless it
    is `falling` towards zero or `free` to go either way. `at` holds the other parameters.
    `limits` are what the sampler itself needs, in the form of hypotheses.
    `inputs` give, roughly, every other name that a bound or hypothesis reads: a measured column,
    or a constant such as C₁. `names` are symbols to print in place of attribute names.
    `cost` models the seconds of a trial, and `seconds` is what the dearest may take, by profile.
    The quick profile runs only the `quick` simplest rays.
    """

    start: Point
    _: KW_ONLY
    falling: Sequence[str] = ()
    free: Sequence[str] = ()
    at: Point = field(default_factory=dict)
    limits: Hypotheses = field(default_factory=dict)
    inputs: Mapping[str, Formula] = field(default_factory=dict)
    names: Mapping[str, str] = field(default_factory=dict)
    cost: Formula | None = None
    seconds: Sequence[float] = (0.008, 0.04)
    quick: int = 5

    @cached_property
    def is_size(self) -> NDArray:
        return np.array([isinstance(value, int) for value in self.start.values()])

    def values(self, point: Point) -> Any:
        """What formulas read at a point before any trial has run."""
        values = SimpleNamespace(point=point, **point)
        for name, formula in self.inputs.items():
            if name not in point:
                setattr(values, name, formula(values))
        return values

    def seconds_at(self, point: Point) -> float:
        if self.cost:
            return float(self.cost(self.values(point)))
        return 1e-4 + 1e-8 * prod(point[a] for a, v in self.start.items() if isinstance(v, int))

    def order(self, formula: Any) -> Order:
        """The order of growth of a formula on `Symbols`."""
        try:
            return order_of(Symbolic.lifted(formula), self._orders)
        except KeyError as error:
            raise ValueError(f"{error} is neither an axis nor among the inputs") from error

    @cached_property
    def _orders(self) -> dict[str, Order]:
        units = np.eye(len(self.start))[:, None]
        known = {a: Order(unit, 0 * unit) for a, unit in zip(self.start, units, strict=True)}
        for name, formula in self.inputs.items():
            if name not in known:
                known[name] = order_of(Symbolic.lifted(formula(Symbols(self.at))), known)
        return known

    def rays(self, bound: Formula, given: Hypotheses) -> dict[Direction, float]:
        """The extreme rays, simplest first, each with the bound's exponent along it.

        A ray is scaled so that its fastest size has the exponent 1, or else its fastest axis.
        """

        def record() -> tuple[Any, list[Comparison]]:
            t = Symbols(self.at)
            hypotheses = [*self.limits.values(), *given.values()]
            return sum(terms_of(bound(t))), [hypothesis(t) for hypothesis in hypotheses]

        signs = [
            (1, -1) if a in self.free else (-1 if a in self.falling else 1,) for a in self.start
        ]
        found: dict[Direction, float] = {}
        try:
            for assumed, (total, comparisons) in branches(record):
                ratios = [*assumed, *(c.left.high / c.right.low for c in comparisons)]
                for row in extreme_rays(signs, self.order(total), [*map(self.order, ratios)]):
                    speeds = abs(row[:-1])
                    fastest = speeds[self.is_size].max(initial=0)
                    *ray, growth = (row / (fastest if fastest > 1e-6 else speeds.max())).round(6)
                    found[tuple(float(e) + 0.0 for e in ray)] = float(growth)
        except NotSymbolic as error:
            raise ValueError(f"sweeps cannot be derived through {error}; use numpy's") from error
        rows = {ray: np.array([*ray, found[ray]]) for ray in sorted(found, key=self._plainness)}
        for ray in reversed(list(rows)):
            if implied(rows[ray], (row for other, row in rows.items() if other != ray)):
                del rows[ray]
        return {ray: found[ray] for ray in rows}

    def _plainness(self, ray: Direction) -> tuple[Any, ...]:
        moving = np.array(ray) != 0
        return moving.sum(), -(moving & self.is_size).sum(), [-exponent for exponent in ray]

    def leading_axis(self, ray: Direction) -> str:
        """The first of the axes that fix the ray's scale."""
        speeds = np.abs(ray) * (self.is_size if np.any(np.array(ray)[self.is_size]) else 1)
        return list(self.start)[int(np.argmax(speeds))]

    def described(self, ray: Direction) -> str:
        """Such as "M ∝ t^(1/2), K ∝ t"."""
        powers = {
            a: Fraction(e).limit_denominator(48) for a, e in zip(self.start, ray, strict=True)
        }
        return ", ".join(
            f"{self.names.get(axis, axis)} ∝ t" + ("" if power == 1 else f"^({power})")
            for axis, power in powers.items()
            if power
        )

    def along(self, origin: Point, ray: Direction, octaves: float) -> Point:
        """The point 2^`octaves` times further out. Sizes are rounded to suit an FFT."""
        moved = {a: origin[a] * 2 ** (e * octaves) for a, e in zip(self.start, ray, strict=True)}
        return {**{a: self._rounded(a, v) for a, v in moved.items()}, **self.at}

    def _rounded(self, axis: str, value: float) -> float:
        if not isinstance(self.start[axis], int):
            return float(f"{value:.4g}")
        return next_fast_len(round(value)) if value < 1e9 else round(value)

    def inside(self, point: Point, given: Hypotheses) -> Point:
        """A point nearby that meets the hypotheses with their constants, found by small moves."""
        hypotheses = {**self.limits, **given}

        def shortfalls(candidate: Point) -> NDArray:
            return np.maximum(excesses(hypotheses, self.values(candidate)), 0)

        for _ in range(MOST_REPAIRS):
            if not (missing := shortfalls(point)).any():
                return point
            worst, step = np.argmax(missing), float(np.exp(min(missing.max(), 0.35) + 1e-3))
            moves = [
                {**point, a: v} for a in self.start for v in self._neighbours(a, point[a], step)
            ]
            helpful = [move for move in moves if shortfalls(move)[worst] < missing[worst]]
            if not helpful:
                break
            point = min(helpful, key=lambda m: (round(shortfalls(m).sum(), 6), self.seconds_at(m)))
        raise ValueError(f"no point near {dict(self.start)} meets {', '.join(hypotheses)}")

    def _neighbours(self, axis: str, value: float, step: float) -> list[float]:
        if isinstance(value, int):
            return [self._rounded(axis, max(value + 1, value * step))]
        down, up = self._rounded(axis, value / step), self._rounded(axis, value * step)
        first = self.start[axis]
        if axis in self.free:
            return [down, up]
        return [down, min(up, first)] if axis in self.falling else [up, max(down, first)]
