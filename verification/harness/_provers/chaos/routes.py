"""Choose a method for each term, and an order of the pieces for each of its flattenings."""

from collections.abc import Iterator, Sequence
from itertools import product as choices
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.chaos.estimates import EstimatedNorm
from verification.harness._kernel.chaos.measured import FromAbove
from verification.harness._kernel.chaos.networks import Operator, Route
from verification.harness._kernel.chaos.scales import UNIT, Monomial
from verification.harness._kernel.chaos.upper import GROUPINGS, Largest, flattening_bound
from verification.harness._provers.chaos.points import Points, needed

MOST_PIECES = 9


class RouteSearch:
    """The methods and routes that are best at the points."""

    def __init__(self, numbers: FromAbove, points: Points) -> None:
        self._points = points
        self._routes: dict[str, list[Route]] = {}
        self._estimates = list(numbers.estimates.values())
        self.terms = {estimate.name: self._of_terms(estimate) for estimate in self._estimates}

    def certificate(self) -> dict[str, Any]:
        used: dict[str, list[Route]] = {}
        for estimate in self._estimates:
            for place, methods in enumerate(self.terms[estimate.name]):
                for method in methods:
                    estimate.upper_bound(
                        place, method, lambda o: used.setdefault(o.key, self._best(o))
                    )
        return {"methods": [[*map(list, terms)] for terms in self.terms.values()], "routes": used}

    def _best(self, operator: Operator) -> list[Route]:
        if operator.key not in self._routes:
            self._routes[operator.key] = self._shortest(operator)
        return self._routes[operator.key]

    def _shortest(self, operator: Operator) -> list[Route]:
        """A dynamic programme over the sets of pieces that come first."""
        count = len(operator.pieces)
        if count > MOST_PIECES:
            raise Doubt(f"a term has more than {MOST_PIECES} linked factors")
        reached: dict[frozenset[int], dict[Monomial, Any]] = {frozenset(): {UNIT: []}}
        for _ in range(count):
            further: dict[frozenset[int], dict[Monomial, Any]] = {}
            for done, routes in reached.items():
                for place in sorted(set(range(count)) - done):
                    found = further.setdefault(done | {place}, {})
                    steps = enumerate(operator.step(done, place))
                    for (cost, route), (option, norm) in choices(routes.items(), steps):
                        found.setdefault(cost * norm, [*route, [place, option]])
            reached = {
                done: {cost: found[cost] for cost in needed(found, self._points.of)}
                for done, found in further.items()
            }
        return list(reached.popitem()[1].values())

    def _of_terms(self, estimate: EstimatedNorm) -> list[dict[str, Largest]]:
        """A net costs no logarithm of the sizes, so it serves wherever it is small enough."""
        size, places = self._points.largest, range(len(estimate.networks))
        options = [
            {m: estimate.upper_bound(k, m, self._best) for m in self._methods(estimate, k)}
            for k in places
        ]
        total = np.max([np.min([*map(size, own.values())], axis=0) for own in options], axis=0)

        def best(own: dict[str, Largest]) -> dict[str, Largest]:
            return {m: own[m] for m in needed(own, lambda m: np.maximum(size(own[m]), total))}

        return [*map(best, options)]

    def _methods(self, estimate: EstimatedNorm, place: int) -> Iterator[str]:
        network, modes = estimate.networks[place], estimate.norm.modes

        def best_sides(groups: Sequence[Sequence[int]]) -> list[str]:
            def size(sides: str) -> NDArray:
                return self._points.least(
                    flattening_bound(network, modes, groups, sides, self._best)
                )

            return needed(_sides(len(modes) + len(groups)), size)

        if groupings := GROUPINGS.get(len(network.random)):
            yield from (" ".join(["net", *each]) for each in choices(*map(best_sides, groupings)))
        yield from (f"khintchine {sides}" for sides in _sides(len(modes)))


def _sides(count: int) -> list[str]:
    """A flattening and its transpose have one norm. The balanced ones come first."""
    ways = ["".join(each) for each in choices("01", repeat=count) if each[:1] != ("1",)]
    return sorted(ways, key=lambda way: abs(2 * way.count("1") - count))
