"""A task about convex functions, at a few values of the numbers that its claim draws."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product
from math import inf, isfinite

from flint import fmpq

from verification.harness._graph.theorem import Node, walk
from verification.harness._kernel.balls.evaluation import Point
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.convex import Ratio, Task
from verification.harness._kernel.convex.quotients import GramForm, GramSymbols, symbols_in
from verification.harness._kernel.convex.reading import LinearCase

SHARES = (0.5, 0.99, 0.01, 0.75, 0.25)  # of a range, at whose very ends a program may degenerate
MOST_POINTS = 125


def at_some_values(read: LinearCase, task: Task) -> Iterator[tuple[str, Task]]:
    """Each with its values in words. A size gets none, since it may be the dimension."""
    nodes = [x for x in read.case.inputs if x.detail.kind in ("uniform", "scale")]
    places = {x.detail.name: min(read.known[x].array.item().symbols) for x in nodes}
    domain = [read.symbols.oriented(x) for x in _domain(read)]
    task = task._replace(facts=[*task.facts, *domain])
    for shares in islice(_shares(len(nodes)), MOST_POINTS):
        if values := _values(nodes, shares):
            at = {places[name]: _fraction(x) for name, x in values.items()}
            if fixed := _fixed(read.symbols, task, at):
                yield ", ".join(f"{name} = {x:g}" for name, x in values.items()), fixed


def _domain(read: LinearCase) -> Iterator[GramForm]:
    """Constants, factors and steps that may not be negative where the claim is defined."""
    for function in read.functions.values():
        yield function.strong
        if function.smooth is not None:
            yield function.smooth - function.strong
        if function.lipschitz is not None:
            yield function.lipschitz
    for node, value in read.known.items():
        if node.op in ("prox", "minimiser") and not isinstance(value, Doubt):
            numbers = [node.args[1], *node.args[2::2]] if node.op == "prox" else node.args[::2]
            yield from (read.plain(read.known[x].array.item()) for x in numbers)


def _shares(count: int) -> Iterator[tuple[float, ...]]:
    """A grid that gets finer."""
    for fineness, newest in enumerate(SHARES, 1):
        yield from (each for each in product(SHARES[:fineness], repeat=count) if newest in each)


def _values(nodes: Sequence[Node], shares: Sequence[float]) -> dict[str, float] | None:
    values: dict[str, float] = {}
    for node, share in zip(nodes, shares, strict=True):
        if any(x.op == "input" and x.detail.name not in values for x in walk(node.args)):
            return None
        try:
            low, high = (float(Point(values)(limit).item()) for limit in node.args)
        except Doubt:
            return None
        value = float(f"{_between(node.detail.kind, low, high, share):.4g}")
        if not low <= value <= high:
            return None
        values[node.detail.name] = value
    return values


def _between(kind: str, low: float, high: float, share: float) -> float:
    odds = share / (1 - share)
    if not isfinite(low):
        return odds - 1 / odds if high == inf else high - 1 / odds
    if not isfinite(high):
        return low + odds
    if kind == "scale" and low > 0:
        return float(low ** (1 - share) * high**share)
    return low + share * (high - low)


def _fraction(value: float) -> fmpq:
    return fmpq(*Fraction(str(value)).as_integer_ratio())


def _fixed(symbols: GramSymbols, task: Task, at: Mapping[int, fmpq]) -> Task | None:
    """None unless these values meet the hypotheses, and leave no drawn number in the task."""
    drawn, varying = set(symbols.having("parameter")), set(symbols.having("vector", "value"))
    sizes = drawn - set(at)

    def put_in(ratios: Sequence[Ratio]) -> list[Ratio]:
        held = ({*symbols_in(above), *symbols_in(below)} for above, below in ratios)
        kept = (x for x, own in zip(ratios, held, strict=True) if not (own and own <= sizes))
        return [(above.subs(at), below.subs(at)) for above, below in kept]

    def is_number(ratio: Ratio) -> bool:
        return varying.isdisjoint(symbols_in(ratio[0]))

    facts, equations = put_in(task.facts), put_in(task.equations)
    target = task.target[0].subs(at), task.target[1].subs(at)
    ratios = target, *facts, *equations
    if is_number(target) or any(below.is_zero() for _, below in ratios):
        return None
    if any(sizes.intersection(symbols_in(part)) for ratio in ratios for part in ratio):
        return None
    if not all(symbols.enclosed(above) >= 0 for above, _ in filter(is_number, facts)):
        return None
    if not all(above.is_zero() for above, _ in filter(is_number, equations)):
        return None
    return Task(target, [x for x in facts if not is_number(x)], equations)
