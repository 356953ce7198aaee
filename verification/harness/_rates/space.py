"""The parameters of a study, and the rays through them that a bound and its hypotheses call for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from functools import cached_property, partial
from math import log, prod
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len

from verification.harness._claims.trials import Point
from verification.harness._graph.formulas import NotSymbolic, Symbolic
from verification.harness._rates.orders import (
    Order,
    exponent_of,
    extreme_rays,
    implied,
    order_of,
    value_of,
)
from verification.harness._scenarios.relation import Inequation
from verification.harness._tracing.symbols import Symbols, branches, terms_of

Formula: TypeAlias = Callable[[Any], Any]
Hypotheses: TypeAlias = Mapping[str, Callable[[Any], Inequation]]
Direction: TypeAlias = tuple[float, ...]  # an exponent for each axis

MOST_REPAIRS = 200
REMEDY = (
    "Write the bound and the hypotheses with arithmetic, sqrt, log, exp, minimum and maximum, "
    "or give `sweeps` in place of `over`"
)


def excesses(given: Hypotheses, values: Any) -> list[float]:
    """log(left / right) for each hypothesis, so that it is met where this is not positive."""
    comparisons = (hypothesis(values) for hypothesis in given.values())
    return [_excess(c.left.high, c.right.low) - 1e-9 * (-1) ** c.strict for c in comparisons]


def ratio_of(left: Any, right: Any) -> Any:
    """left / right of a comparison on symbols, with what a side subtracts taken to the other."""
    if isinstance(right, Symbolic) and right.op == "-":
        return ratio_of(left + right.args[1], right.args[0])
    if isinstance(left, Symbolic) and left.op == "-":
        return ratio_of(left.args[0], right + left.args[1])
    return left / right


def _excess(left: Any, right: Any) -> float:
    is_positive = np.min(left) > 0 and np.min(right) > 0
    return log(np.max(left / right)) if is_positive else float(np.max(left - right))


class _Values(SimpleNamespace):
    __getitem__ = SimpleNamespace.__getattribute__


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
        values = _Values(point=point, **point)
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
            return order_of(Symbolic.lifted(formula), self._orders, self._measured)
        except KeyError as error:
            raise ValueError(f"{error} is neither an axis nor among the inputs") from error

    def _measured(self, formula: Symbolic) -> Order:
        """From its values far along each axis. e^(−g) counts as 1 / (1 + g), which like it
        begins to fall where g passes 1."""
        exponent, first = exponent_of(formula), {**self.start, **self.at}

        def far(axis: str, octaves: int) -> float:
            point = {**first, axis: first[axis] * 2.0 ** (octaves * self.signs(axis)[0])}
            return value_of(formula if exponent is None else exponent, vars(self.values(point)))

        with np.errstate(all="ignore"):
            slopes = [
                self.signs(a)[0] * np.log2(abs(np.divide(far(a, 8), far(a, 4)))) / 4
                for a in self.start
            ]
        row = np.round(2 * np.nan_to_num([slopes]).clip(-2, 2)) / 2
        order = Order(row, 0 * row)
        if exponent is None:
            return order
        return (order + order**0) ** (1 if value_of(exponent, vars(self.values(first))) > 0 else -1)

    def signs(self, axis: str) -> tuple[int, ...]:
        """The ways in which an axis may move."""
        return (1, -1) if axis in self.free else (-1 if axis in self.falling else 1,)

    @cached_property
    def _orders(self) -> dict[str, Order]:
        units = np.eye(len(self.start))[:, None]
        known = {a: Order(unit, 0 * unit) for a, unit in zip(self.start, units, strict=True)}
        for name, formula in self.inputs.items():
            if name not in known:
                _, value = next(branches(partial(formula, Symbols(self.at))))
                known[name] = order_of(Symbolic.lifted(value), known, self._measured)
        return known

    def cases(
        self, bound: Formula, given: Hypotheses
    ) -> Iterator[tuple[Sequence[Any], list[Order], list[NDArray]]]:
        """For each way through the code: the bound's terms, the orders that must stay bounded,
        and rows (direction, growth of the bound) that span what those allow."""

        def record() -> tuple[Sequence[Any], list[Inequation]]:
            t = Symbols(self.at)
            hypotheses = [*self.limits.values(), *given.values()]
            return terms_of(bound(t)), [hypothesis(t) for hypothesis in hypotheses]

        try:
            ways = list(branches(record))
        except (TypeError, AttributeError) as error:
            cause = f"through {error}" if isinstance(error, NotSymbolic) else f"({error})"
            raise ValueError(f"sweeps cannot be derived {cause}. {REMEDY}") from error
        for assumed, (terms, comparisons) in ways:
            ratios = [*assumed, *(ratio_of(c.left.high, c.right.low) for c in comparisons)]
            bounded, signs = [*map(self.order, ratios)], [*map(self.signs, self.start)]
            yield terms, bounded, list(extreme_rays(signs, self.order(sum(terms)), bounded))

    def scaled(self, row: NDArray) -> tuple[Direction, float]:
        """So that its fastest size has the exponent 1, or else its fastest axis."""
        speeds = abs(row[:-1])
        fastest = speeds[self.is_size].max(initial=0)
        *ray, growth = (row / (fastest if fastest > 1e-6 else speeds.max())).round(6)
        return tuple(float(e) + 0.0 for e in ray), float(growth)

    def rays(self, bound: Formula, given: Hypotheses) -> dict[Direction, float]:
        """The extreme rays, simplest first, each with the bound's exponent along it."""
        found = dict(self.scaled(row) for *_, rows in self.cases(bound, given) for row in rows)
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
