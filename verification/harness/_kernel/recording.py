"""A scalar inequality or identity as formulas, recorded by running its own code on symbols."""

import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple, NoReturn

import mpmath
import numpy as np

from verification.harness._kernel.certificates import Doubt, Foreign
from verification.harness._kernel.values import value_of
from verification.harness._kernel.watching import IMAGINARY_PARTS, plain_code
from verification.harness._precise.source import authors_line
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.draw import Draw
from verification.harness._scenarios.relation import attempt
from verification.harness._scenarios.symbols import FUNCTIONS, NotSymbolic, Symbolic, branches
from verification.harness.algebra import precisely

MOST_CASES = 48
COMPARISONS = 48  # numerical runs that the formulas must reproduce, most of them on edges
MOST_DRAWS = 100
ENDLESS = Symbolic.lifted(np.inf)


class NotScalar(Foreign):
    """The scenario draws an array, or reads more of its draw than the inputs."""


class Range(NamedTuple):
    low: Symbolic
    high: Symbolic
    is_size: bool


@dataclass(frozen=True, eq=False)
class Case:
    """The claim for some values of its discrete inputs, along one way through its branches."""

    picked: Mapping[str, int]  # as a draw records them
    ranges: Mapping[str, Range]
    assumed: Sequence[Symbolic]
    hypotheses: Sequence[Symbolic]
    links: Sequence[tuple[Symbolic, Symbolic]]

    @property
    def limits(self) -> list[Symbolic]:
        ends = [(Symbolic.named(name), low, high) for name, (low, high, _) in self.ranges.items()]
        limits = (limit for value, low, high in ends for limit in (low <= value, value <= high))
        return [limit for limit in limits if limit.args[1] is not ENDLESS]

    def for_all_sizes(self) -> "Case":
        """The stronger claim in which no size has an upper limit."""
        ranges = {n: r._replace(high=ENDLESS) if r.is_size else r for n, r in self.ranges.items()}
        return replace(self, ranges=ranges)

    @property
    def premises(self) -> list[Symbolic]:
        return [*self.limits, *self.assumed, *self.hypotheses]

    @property
    def sides(self) -> list[Symbolic]:
        return [side for link in self.links for side in link]


class SymbolicDraw:
    """Hands out symbols. A choice, and with `counting` a size, is as `forced`, or the first."""

    def __init__(self, forced: Sequence[int], counting: bool) -> None:
        self._forced, self._counting = forced, counting
        self.picked: dict[str, int] = {}
        self.options: list[range] = []
        self.ranges: dict[str, Range] = {}

    def __getattr__(self, name: str) -> NoReturn:
        raise NotScalar(f"the scenario uses draw.{name}")

    def _pick(self, name: str, options: range) -> int:
        place = len(self.options)
        self.options.append(options)
        self.picked[name] = self._forced[place] if place < len(self._forced) else options[0]
        return self.picked[name]

    def size(self, name: str, low: int, high: int) -> Symbolic:
        if self._counting:
            return Symbolic.lifted(self._pick(name, range(low, high + 1)))
        return self.uniform(name, low, high, is_size=True)

    def choice(self, name: str, options: Sequence[Any]) -> Any:
        option = options[self._pick(name, range(len(options)))]
        is_number = isinstance(option, Real) and not isinstance(option, bool)
        return Symbolic.lifted(option) if is_number else option

    def uniform(self, name: str, low: Any, high: Any, is_size: bool = False) -> Symbolic:
        self.ranges[name] = Range(Symbolic.lifted(low), Symbolic.lifted(high), is_size)
        return Symbolic.named(name)

    scale = uniform


def recorded(statement: Any, *, counting: bool = False) -> list[Case]:
    """The cases of a statement, once they are seen to be the function that is sampled."""
    if not hasattr(statement, "sides") or getattr(statement, "order", None):
        raise Foreign("it compares no numbers")
    try:
        with plain_code(IMAGINARY_PARTS):
            cases = record(statement, counting=counting)
        if not is_faithful(statement, cases):
            raise Doubt("on symbols its code gives other values than on numbers")
    except NotSymbolic as error:
        raise Doubt(f"symbols cannot follow {error}") from error
    except (TypeError, ValueError, AttributeError, LookupError, ArithmeticError) as error:
        line = authors_line(reversed(list(traceback.walk_tb(error.__traceback__))))
        raise Doubt(f"{line} does not run on symbols") from error
    return cases


def record(check: Any, *, counting: bool) -> list[Case]:
    """All cases of a check. Sizes are counted through, or else stand for any real number."""

    def run() -> tuple[Any, list[Symbolic], list[tuple[Symbolic, Symbolic]]]:
        draw: Any = SymbolicDraw(forced, counting)
        scenario = check.scenario(draw)
        given = [hypothesis(scenario) for hypothesis in check.given.values()]
        ends = [(Bracket.of(a).high, Bracket.of(b).low) for a, b in pairwise(check.sides(scenario))]
        hypotheses = [Symbolic.of(c.symbol, c.left.low, c.right.high) for c in given]
        return draw, hypotheses, [(Symbolic.lifted(a), Symbolic.lifted(b)) for a, b in ends]

    cases: list[Case] = []
    pending: list[tuple[int, ...]] = [()]
    for forced in pending:
        for assumed, (draw, hypotheses, links) in branches(run):
            if len(cases) + sum(map(len, draw.options)) > 2 * MOST_CASES:
                raise NotSymbolic("too many cases")
            cases.append(Case(draw.picked, draw.ranges, assumed, hypotheses, links))
            picks = tuple(draw.picked.values())
            for place in range(len(forced), len(picks)):
                others = ((*picks[:place], other) for other in draw.options[place][1:])
                pending += [other for other in others if other not in pending]
    if len(cases) > MOST_CASES:
        raise NotSymbolic("too many cases")
    if counting and len({_floats(case) for case in cases}) > 1:
        raise NotSymbolic("a number that is computed from a size in floating point")
    return cases


def _floats(case: Case) -> frozenset[float]:
    leaves = (node.args[0] for formula in (*case.premises, *case.sides) for node in formula.walk())
    return frozenset(leaf for leaf in leaves if isinstance(leaf, float))


def is_faithful(check: Any, cases: Sequence[Case]) -> bool:
    """Whether the formulas give what the code gives on numbers, as it may tell the two apart."""
    rng = np.random.default_rng(0)
    readings = [r for _ in range(COMPARISONS) if (r := attempt(check.evaluate, _edgy(check, rng)))]
    for reading in readings:
        computed = [end for c in reading.hypotheses.values() for end in (c.left.low, c.right.high)]
        for left, right in (link.sides for link in reading.links):
            computed += [Bracket.of(left).high, Bracket.of(right).low]
        if not any(_gives(case, reading.draw.values, computed) for case in cases):
            return False
    return bool(readings)


def _edgy(check: Any, rng: np.random.Generator) -> Draw:
    """Random inputs, some or all of which are moved to an end of their range, to 0 or to 1."""
    draw, share = Draw(rng), rng.choice([0, 0.3, 0.7, 1])
    with suppress(ArithmeticError):
        check.scenario(draw)
    edges = {n: rng.choice([e.low, e.high, e.low, e.high, 0, 1]) for n, e in draw.inputs.items()}
    return Draw(rng, fixed=draw.values | {n: v for n, v in edges.items() if rng.random() < share})


def _gives(case: Case, inputs: Mapping[str, Any], computed: Sequence[float]) -> bool:
    """In doubles too, so that both round alike. Where a formula is undefined, no proof exists."""
    if inputs.keys() != {*case.picked, *case.ranges}:
        return False
    formulas = [*(side for hypothesis in case.hypotheses for side in hypothesis.args), *case.sides]
    point = {name: np.float64(value) for name, value in inputs.items()}
    with np.errstate(all="ignore"):
        if case.picked.items() - inputs.items() or not all(_double(c, point) for c in case.assumed):
            return False
        values = np.array([_double(formula, point) for formula in formulas])
        noise = 1e-12 * np.max(abs(values[np.isfinite(values)]), initial=0)
        close = np.isclose(values, np.array(computed, complex), 1e-9, noise) | np.isnan(values)
    return bool(close.all())


def _double(formula: Symbolic, point: Mapping[str, Any]) -> Any:
    functions = {name: getattr(np, name) for name in FUNCTIONS}
    return value_of(formula, point, number=np.float64, **functions)


def is_met_by_a_draw(check: Any, cases: Sequence[Case]) -> bool:
    """Whether some random inputs meet all premises of a case at 50 digits, with no tolerance."""
    rng = np.random.default_rng(0)
    readings = (attempt(check.evaluate, Draw(rng)) for _ in range(MOST_DRAWS))
    inputs = (reading.draw.values for reading in readings if reading and reading.applies)
    return any(_meets(case, each, case.premises) for each in inputs for case in cases)


def _meets(case: Case, inputs: Mapping[str, Any], comparisons: Sequence[Symbolic]) -> bool:
    if inputs.keys() != {*case.picked, *case.ranges}:
        return False
    is_picked = all(inputs[name] == value for name, value in case.picked.items())
    try:
        return is_picked and all(_values(comparisons, inputs))
    except (TypeError, ZeroDivisionError):  # outside the domain of another case's formulas
        return False


def _values(formulas: Sequence[Symbolic], inputs: Mapping[str, Any]) -> Iterator[Any]:
    point = {name: mpmath.mpf(value) for name, value in inputs.items()}
    for formula in formulas:
        with precisely():
            value = value_of(formula, point)
        yield value
