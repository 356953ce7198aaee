"""Sweeps for what extreme rays cannot see: through the middle of a cone, and along a boundary.

Rays suffice for a quantity of the order of a sum of monomials. One that saturates, or is a
minimum, peaks between them. One that blows up where a hypothesis is just met needs the
hypothesis with its constant.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from verification.harness._claims.trials import Point
from verification.harness._graph.formulas import Symbolic
from verification.harness._rates.orders import exponent_of
from verification.harness._rates.pilot import names_in
from verification.harness._rates.space import (
    Direction,
    Formula,
    Hypotheses,
    Space,
    excesses,
    ratio_of,
)
from verification.harness._scenarios.relation import at_most
from verification.harness._tracing.symbols import Symbols, branches, terms_of

SLACK = 1e-5  # of an exponent


def middles(space: Space, bound: Formula, given: Hypotheses) -> dict[Direction, float]:
    """For each term, a ray on which it leads and every axis moves, with the bound's exponent."""
    found: dict[Direction, float] = {}
    for terms, bounded, rows in space.cases(bound, given):
        for term in map(space.order, terms):
            cone = [row[:-1] for row in rows if term.along(row[:-1]) > row[-1] - SLACK]
            ray = _centre(space, np.array(cone)) if len(cone) > 1 else None
            if ray is not None and all(order.along(ray) < SLACK for order in bounded):
                found.update([space.scaled(np.append(ray, space.order(sum(terms)).along(ray)))])
    return found


def _centre(space: Space, cone: NDArray) -> NDArray | None:
    """The mixture of the rays whose slowest axis is fastest, and otherwise the slowest."""
    speeds = abs(cone.T)
    wanted = speeds[speeds.any(axis=1) & np.array([axis not in space.free for axis in space.start])]
    capped = speeds[space.is_size] if speeds[space.is_size].any() else speeds
    if len(wanted) < 2:
        return None
    # The unknowns are a weight for each ray, and then the speed of the slowest axis.
    rows = np.vstack(
        [np.pad(-wanted, ((0, 0), (0, 1)), constant_values=1), np.pad(capped, ((0, 0), (0, 1)))]
    )
    limits = [0] * len(wanted) + [1] * len(capped)
    best = linprog([*1e-3 * speeds.sum(axis=0), -1], rows, limits, bounds=(0, 1e3))
    return best.x[:-1] @ cone if best.success and best.x[-1] > SLACK else None


class Edge(NamedTuple):
    """Where a comparison is only just met, and the axis by which a point is moved there."""

    text: str
    comparison: Formula
    axis: str
    sign: int

    def _moved(self, point: Point, octaves: float) -> Point:
        value = point[self.axis] * 2 ** (self.sign * octaves)
        is_size = isinstance(point[self.axis], int)
        return {**point, self.axis: round(value) if is_size else float(f"{value:.6g}")}

    def _ends(self, point: Point, space: Space, given: Hypotheses) -> tuple[Point, Point]:
        """The last point along the axis that meets everything, and the first that does not."""
        hypotheses, low, high = {**space.limits, **given, self.text: self.comparison}, 0.0, 0.25

        def is_met(octaves: float) -> bool:
            return max(excesses(hypotheses, space.values(self._moved(point, octaves)))) <= 0

        while high < 16 and is_met(high):
            low, high = high, high + 1
        for _ in range(20):
            middle = (low + high) / 2
            low, high = (middle, high) if is_met(middle) else (low, middle)
        return self._moved(point, low), self._moved(point, high)

    def onto(self, point: Point, space: Space, given: Hypotheses) -> Point:
        return self._ends(point, space, given)[0]

    def excess(self, point: Point, space: Space) -> float:
        return excesses({"": self.comparison}, space.values(point))[0]


def _edge(
    text: str, comparison: Formula, ray: Direction, space: Space, given: Hypotheses
) -> Iterator[tuple[Direction, Edge]]:
    """Nothing, if the ray runs along this edge already, or another hypothesis is in the way."""
    origin = space.inside({**space.start, **space.at}, given)
    options: list[Any] = []
    for axis, speed in zip(space.start, ray, strict=True):
        for edge in (Edge(text, comparison, axis, sign) for sign in space.signs(axis)):
            if abs(edge.excess(space.along(origin, ray, 3), space)) < 1e-6:
                return
            if edge.excess(edge._moved(origin, 1), space) > edge.excess(origin, space):
                inside, outside = edge._ends(origin, space, given)
                if edge.excess(outside, space) > 0:
                    options.append((bool(speed), space.seconds_at(inside), len(options), edge))
    if options:
        yield ray, min(options)[-1]


def boundaries(
    space: Space, rays: Sequence[Direction], given: Hypotheses, hypotheses: Hypotheses
) -> Iterator[tuple[Direction, Edge]]:
    """For each of `hypotheses`, the simplest ray that can move along its boundary.

    One that reads the space's `inputs` has none, since those are only rough.
    """
    for text, hypothesis in hypotheses.items():
        _, sides = next(branches(lambda h=hypothesis: h(Symbols(space.at))))  # type: ignore[misc]
        ratio = ratio_of(sides.left.high, sides.right.low)
        if not names_in(ratio) & space.inputs.keys():
            order, is_read = space.order(ratio), [axis in names_in(ratio) for axis in space.start]
            level = (r for r in rays if abs(order.along(np.array(r))) < SLACK)
            for ray in [r for r in level if np.any(np.array(r)[is_read])][:1]:
                yield from _edge(f"the edge of {text}", hypothesis, ray, space, given)


def crossings(
    space: Space, rays: Iterable[Direction], given: Hypotheses, bound: Formula
) -> Iterator[tuple[Direction, Edge]]:
    """Where a geometric term meets a falling floor. That takes only a logarithm of steps, so no
    ray follows it."""
    _, traced = next(branches(lambda: bound(Symbols(space.at))))
    terms = [*map(Symbolic.lifted, terms_of(traced))]
    for index, term in enumerate(terms if len(terms) > 1 else []):
        if all(exponent_of(part) is None or not names_in(part) for part in term.walk()):
            continue

        def leads(t: Any, index: int = index) -> Any:
            values = list(terms_of(bound(t)))
            geometric = values.pop(index)
            return at_most(sum(values), geometric)

        own, rest = space.order(term), space.order(sum(terms[:index] + terms[index + 1 :]))
        for ray in rays:
            if abs(own.along(np.array(ray))) < SLACK and rest.along(np.array(ray)) < -SLACK:
                yield from _edge(f"where {term} meets the other terms", leads, ray, space, given)
