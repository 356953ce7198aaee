"""A case whose inputs are all numbers, as formulas with the ranges of their names."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial, reduce
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np
from flint import arb, ctx, fmpq
from numpy.typing import NDArray

from verification.harness._graph import arrays
from verification.harness._graph.formulas import NotSymbolic, Symbolic, of_primitive
from verification.harness._graph.theorem import Case, Node, Relation, Theorem, interpret, walk
from verification.harness._kernel.balls import numbers
from verification.harness._kernel.balls.evaluation import Point
from verification.harness._kernel.balls.writing import written
from verification.harness._kernel.certificates import Doubt, OtherKind

MOST_CASES = 48
CONSTANT_BITS = 60  # of the fractions between which an irrational constant lies
ENDLESS = Symbolic.lifted(np.inf)
MOST_ENTRIES = 8  # of an array that is read entry by entry
BOTTOMLESS = Symbolic.lifted(-np.inf)
# How a comparison of a with b can turn out: whether it is true, and what then holds.
Outcome = tuple[bool, Callable[[Symbolic, Symbolic], list[Symbolic]]]
_OUTCOMES: dict[str, list[Outcome]] = {
    "less": [(True, lambda a, b: [a < b]), (False, lambda a, b: [b <= a])],
    "less_equal": [(True, lambda a, b: [a <= b]), (False, lambda a, b: [b < a])],
    "equal": [
        (True, lambda a, b: [a <= b, b <= a]),
        (False, lambda a, b: [a < b]),
        (False, lambda a, b: [b < a]),
    ],
}


class Range(NamedTuple):
    low: Symbolic
    high: Symbolic
    is_size: bool
    is_positive: bool = False  # whatever its lower limit is

    @property
    def is_endless(self) -> bool:
        return self.high is ENDLESS

    def limits(self, name: str) -> list[Symbolic]:
        value = Symbolic.named(name)
        is_open = self.is_positive and self.low.args == (0,)
        below = (
            [] if self.low is BOTTOMLESS else [self.low < value if is_open else self.low <= value]
        )
        return below if self.is_endless else [*below, value <= self.high]


@dataclass(frozen=True, eq=False)
class ScalarCase:
    picked: Mapping[str, int]  # as a draw records them
    ranges: Mapping[str, Range]
    assumed: Sequence[Symbolic]  # by the branches taken
    hypotheses: Sequence[Symbolic]
    links: Sequence[tuple[Symbolic, Symbolic]]  # the left side is at most the right one

    @property
    def limits(self) -> list[Symbolic]:
        return [limit for name, each in self.ranges.items() for limit in each.limits(name)]

    def for_all_sizes(self) -> "ScalarCase":
        """The stronger claim in which no size has an upper limit."""
        ranges = {n: r._replace(high=ENDLESS) if r.is_size else r for n, r in self.ranges.items()}
        return replace(self, ranges=ranges)

    @property
    def premises(self) -> list[Symbolic]:
        return [*self.limits, *self.assumed, *self.hypotheses]

    @property
    def sides(self) -> list[Symbolic]:
        return [side for link in self.links for side in link]


def scalar_cases(
    theorem: Theorem, *, counting: bool = False, exact_roots: bool = False, exact: bool = False
) -> list[ScalarCase]:
    """Sizes stand for real numbers, or with `counting` take each of their values in turn.

    Irrational constants are enclosed. With `exact_roots` a root of a number stays a formula. With
    `exact` so do π and the elementary functions, and a small real array is read entry by entry.
    """
    drawn = [node for case in theorem.cases for node in case.inputs if not node.detail.is_number]
    if drawn and not (exact and all(map(_has_few_entries, drawn))):
        raise OtherKind("it draws an array")
    found = []
    try:
        for case in theorem.cases:
            for reader in _readers(case, counting, exact_roots, exact):
                found.append(reader.read(case))
                if len(found) > MOST_CASES:
                    raise NotSymbolic(f"more than {MOST_CASES} cases")
    except NotSymbolic as error:
        raise Doubt(f"the provers for numbers cannot follow {error}") from error
    return found


def _readers(
    case: Case, counting: bool, exact_roots: bool, exact: bool
) -> Iterator["_FormulaReader"]:
    if not exact:
        sizes = _values_of_sizes(case, {}) if counting else [{}]
        yield from (_FormulaReader(each, exact_roots) for each in sizes)
        return
    tests = dict.fromkeys(node.args[0] for node in case.nodes if node.op == "where")
    varying = [test for test in tests if any(each.op == "input" for each in walk([test]))]
    if not all(test.op in _OUTCOMES for test in varying):
        raise NotSymbolic("a `where` on anything but one comparison")
    for outcomes in product(*(_OUTCOMES[test.op] for test in varying)):
        yield _ExactReader(dict(zip(varying, outcomes, strict=True)))


def _has_few_entries(array: Node) -> bool:
    """Its hypotheses say all that confines an array of these kinds, but for being positive."""
    kinds = ("array", "positive", "bounded", "probabilities", "signs", "ball")
    if not (array.detail.real and array.detail.kind in kinds):
        return False
    return all(size.op == "number" for size in array.args) and prod(_shape(array)) <= MOST_ENTRIES


def _shape(array: Node) -> list[int]:
    return [int(size.detail) for size in array.args]


def _names_of_entries(array: Node) -> list[str]:
    return [f"{array.detail.name}{list(place)}" for place in np.ndindex(*_shape(array))]


def _values_of_sizes(case: Case, fixed: dict[str, int]) -> Iterator[dict[str, int]]:
    free = [n for n in case.inputs if n.detail.kind == "size" and n.detail.name not in fixed]
    if not free:
        yield fixed
        return
    low, high = (_FormulaReader(fixed, False).limit(end).args[0] for end in free[0].args)
    if not (isinstance(low, int) and isinstance(high, int)):
        raise NotSymbolic("a size whose limits are not whole numbers")
    for value in range(low, high + 1):
        yield from _values_of_sizes(case, {**fixed, free[0].detail.name: value})


def _fraction(x: Any) -> Fraction | int:
    return int(x) if x.q == 1 else Fraction(int(x.p), int(x.q))


def enclosed(x: numbers.Number) -> Symbolic:
    if isinstance(x, fmpq):
        return Symbolic.lifted(_fraction(x))
    if not (isinstance(x, arb) and x.is_finite()):
        raise NotSymbolic("a constant that is not a finite real number")
    with ctx.workprec(CONSTANT_BITS):
        ends = [_fraction(end.fmpq()) for end in (x.lower(), x.upper())]
    return Symbolic("constant", (written(x), *ends))


with ctx.workprec(128):
    PI = Symbolic("constant", ("π", *enclosed(arb.pi()).args[1:]))


class _FormulaReader:
    """Each node becomes an array of formulas. One that no free input enters is evaluated."""

    def __init__(self, sizes: Mapping[str, int], exact_roots: bool) -> None:
        self._sizes, self._exact_roots, self._point = sizes, exact_roots, Point(sizes)
        self._known: dict[Node, NDArray | None] = {}

    def read(self, case: Case) -> ScalarCase:
        if any(goal.symbol == "<" for goal in case.goals):
            raise NotSymbolic("a strict goal")
        free = [node for node in case.inputs if node.detail.name not in self._sizes]
        ranges: dict[str, Range] = {}
        for node in free:
            if ranges.keys() & (more := self._ranges(node)).keys():
                raise NotSymbolic("two inputs of one name")
            ranges |= more
        return ScalarCase(
            {**{pick.name: pick.value for pick in case.picks}, **self._sizes},
            ranges,
            self._premises(case.conditions),
            self._premises([*case.promises, *case.hypotheses]),
            [link for goal in case.goals for link in self._links(goal, goal.strongest)],
        )

    def _ranges(self, node: Node) -> dict[str, Range]:
        name, kind = node.detail.name, node.detail.kind
        if node.detail.is_number:
            low, high = map(self.limit, node.args)
            return {name: Range(low, high, kind == "size", kind == "scale")}
        low = Symbolic.lifted(0) if kind == "positive" else BOTTOMLESS
        return dict.fromkeys(
            _names_of_entries(node), Range(low, ENDLESS, False, kind == "positive")
        )

    def _premises(self, relations: Sequence[Relation]) -> list[Symbolic]:
        return [
            left < right if each.symbol == "<" else left <= right
            for each in relations
            for left, right in self._links(each, each.weakest)
        ]

    def _links(self, relation: Relation, sides: Sequence[Node]) -> list[tuple[Any, Any]]:
        if relation.order == "loewner":
            raise NotSymbolic("the Loewner order")
        pairs = [tuple(map(Symbolic.lifted, p)) for p in np.broadcast(*map(self._entries, sides))]
        links = [(left, right) for left, right in pairs]
        return links + [(right, left) for left, right in links if relation.symbol == "="]

    def limit(self, node: Node) -> Symbolic:
        if node.op == "number" and "inf" in node.detail:
            return ENDLESS if node.detail == "inf" else BOTTOMLESS
        return Symbolic.lifted(self._entries(node).item())

    def _entries(self, node: Node) -> NDArray:
        interpret([node], self._formulas, self._known)
        return self._batch(node)[0, ...]

    def _batch(self, node: Node) -> NDArray:
        if (formulas := self._known[node]) is not None:
            return formulas
        return self._enclosed(node)

    def _enclosed(self, node: Node) -> NDArray:
        with ctx.workprec(128):
            return np.frompyfunc(enclosed, 1, 1)(self._point(node)[None])

    def _formulas(self, node: Node, *known: NDArray | None) -> NDArray | None:
        """None for a constant."""
        op, detail = node.op, node.detail
        if op == "input" and detail.name not in self._sizes:
            if not detail.is_number:
                raise NotSymbolic("a hypothesis about every vector")
            return np.array([Symbolic.named(detail.name)])
        is_root = op == "sqrt" and all(each.op == "number" for each in walk(node.args))
        if all(each is None for each in known) and not (is_root and self._exact_roots):
            return None
        return self._computed(node)

    def _computed(self, node: Node) -> NDArray:
        op, detail = node.op, node.detail
        if not node.args and op not in arrays.MOVES:
            raise NotSymbolic(f"`{op}`")
        if op in arrays.MOVES:
            return self._moved(node)
        args = [self._batch(arg) for arg in node.args]
        if op in arrays.SUMS_AND_PRODUCTS:
            return arrays.SUMS_AND_PRODUCTS[op](detail, *args)
        if op == "norm":
            return _entrywise("sqrt", (args[0] ** 2).sum(arrays.axes(detail)))
        if op in ("max", "min") and args[0].ndim == 2:
            return reduce(partial(_entrywise, f"{op}imum"), args[0].T)
        if detail == "complex":
            raise NotSymbolic("complex numbers")
        return self._entrywise(op, *args)

    def _entrywise(self, op: str, *args: NDArray) -> NDArray:
        return _entrywise(op, *args)

    def _moved(self, node: Node) -> NDArray:
        """Its arguments are arrays, and after those any sizes and indices, which must be fixed."""
        count = len(node.args) if node.op in ("concatenate", "arranged") else 1
        moved, wholes = node.args[:count], node.args[count:]
        is_made = node.op in ("zeros", "ones", "eye", "arange", "pairs")
        if is_made or any(self._known[each] is not None for each in wholes):
            raise NotSymbolic("an array whose size is not fixed")
        args = [*map(self._batch, moved), *(self._point(each)[None] for each in wholes)]
        return arrays.MOVES[node.op](node.detail, *args)


class _ExactReader(_FormulaReader):
    """It reads one outcome of each comparison that a `where` makes."""

    def __init__(self, outcomes: Mapping[Node, Outcome]) -> None:
        super().__init__({}, exact_roots=False)
        self._outcomes = outcomes
        self._variable: set[Node] = set()  # the nodes that an input enters

    def read(self, case: Case) -> ScalarCase:
        found, assumed = super().read(case), []
        for test, (_, relations) in self._outcomes.items():
            if any(self._entries(side).ndim for side in test.args):
                raise NotSymbolic("a `where` on arrays")
            assumed += relations(*(Symbolic.lifted(self._entries(x).item()) for x in test.args))
        return replace(found, assumed=[*found.assumed, *assumed])

    def _formulas(self, node: Node, *known: NDArray | None) -> NDArray | None:
        """None for a constant that is rational, or that is no real number."""
        if node.op == "input" or not self._variable.isdisjoint(node.args):
            self._variable.add(node)
        if node.op == "where" and node.args[0] in self._outcomes:
            test, *branches = node.args
            chosen = self._batch(branches[not self._outcomes[test][0]])
            if any(self._batch(each).ndim > 1 for each in branches if each.op != "number"):
                raise NotSymbolic("a `where` on arrays")
            return chosen
        if node.op == "pi":
            return np.array([PI])
        if node.op == "input" and not node.detail.is_number and node.detail.kind != "every":
            entries = [Symbolic.named(name) for name in _names_of_entries(node)]
            return np.array(entries).reshape(1, *_shape(node))
        if node in self._variable:
            return super()._formulas(node, *known)
        with ctx.workprec(128):
            if not any(isinstance(entry, arb) for entry in self._point(node).flat):
                return None
        with suppress(NotSymbolic):
            return self._computed(node)
        with suppress(NotSymbolic):
            return self._enclosed(node)
        return None

    def _entrywise(self, op: str, *args: NDArray) -> NDArray:
        if op == "equal":  # only `where` can make use of it
            return np.frompyfunc(partial(Symbolic.of, "="), 2, 1)(*arrays.aligned(*args))
        if op in ("erf", "erfc", "sign"):
            return np.frompyfunc(partial(Symbolic.of, op), 1, 1)(*args)
        return super()._entrywise(op, *args)


def _entrywise(op: str, *args: NDArray) -> NDArray:
    return np.frompyfunc(partial(of_primitive, op), len(args), 1)(*arrays.aligned(*args))
