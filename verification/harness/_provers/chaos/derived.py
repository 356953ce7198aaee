"""The bound that a search has reached, as a short sum in the rate's own names."""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from itertools import product as choices
from typing import Any

import numpy as np

from verification.harness._graph.formulas import Symbolic, exponent_of
from verification.harness._kernel.chaos.proving import UpperArgument
from verification.harness._kernel.chaos.scales import LOGARITHM, TAIL, Monomial, Scales
from verification.harness._kernel.chaos.upper import Least
from verification.harness._provers.chaos.points import TIE, Points, needed
from verification.harness._provers.chaos.routes import RouteSearch


class _MonomialWriter:
    """Writes a formula in estimated norms as the largest of some minima of monomials."""

    def __init__(self, search: RouteSearch, points: Points, scales: Scales) -> None:
        self._terms, self._points, self._scales = search.terms, points, scales

    def __call__(self, formula: Symbolic) -> list[Least]:
        names = {part.args[0] for part in formula.walk() if part.op == "name"}
        if formula.op not in ("+", "max") and not names & self._terms.keys():
            return [frozenset([self._scales.monomial(_without_logarithms(formula))])]
        match formula.op, formula.args:
            case "name", (name,):
                terms = (reduce(self._smaller, methods.values()) for methods in self._terms[name])
                return self.pruned(least for term in terms for least in term)
            case "+" | "max", parts:
                return self.pruned(least for part in parts for least in self(part))
            case "min", (first, second):
                return self._smaller(self(first), self(second))
            case "*", (first, second):
                return self._product(self(first), self(second))
            case "/", (top, bottom):
                divisor = self._scales.monomial(_without_logarithms(bottom))
                return self._product(self(top), [frozenset([divisor**-1])])
        power = exponent_of(formula.args[1]) if formula.op == "^" else Fraction(1, 2)
        return [frozenset(each**power for each in least) for least in self(formula.args[0])]

    def _smaller(self, first: Iterable[Least], second: Iterable[Least]) -> Any:
        return self.pruned(a | b for a, b in choices(first, second))

    def _product(self, first: Iterable[Least], second: Iterable[Least]) -> list[Least]:
        pairs = choices(first, second)
        return self.pruned(frozenset(x * y for x, y in choices(a, b)) for a, b in pairs)

    def pruned(self, largest: Iterable[Least]) -> list[Least]:
        def plain(least: Least) -> Least:
            bare = sorted({each.without(TAIL, LOGARITHM) for each in least})
            return frozenset(needed(bare, self._points.of))

        options = sorted(set(map(plain, largest)), key=lambda least: (len(least), sorted(least)))
        return needed(options, lambda least: -self._points.least(least))


def _without_logarithms(formula: Symbolic) -> Symbolic:
    if formula.op in ("name", "number", "constant"):
        return formula
    if formula.op == "log":
        return Symbolic.lifted(1)
    return Symbolic.of(formula.op, *map(_without_logarithms, formula.args))


def _in_names(monomial: Monomial, argument: UpperArgument) -> Monomial:
    """With the norms replaced by the rate's own names, as far as elimination gets."""
    inputs = {node.detail.name for node in argument.case.inputs}
    sizes = {size.name for size in argument.numbers.read.sizes}
    rules: list[tuple[str, Monomial]] = []  # a norm, and a product that is 1 and has it once

    def eliminated(found: Monomial) -> Monomial:
        for pivot, unit in rules:
            found /= unit ** dict(found).get(pivot, 0)
        return found

    for name, formula in argument.names.items():
        if name not in inputs and all(part.op not in ("+", "log") for part in formula.walk()):
            unit = eliminated(argument.scales.monomial(formula) / Monomial.named(name))
            pivots = [pair for pair in unit if pair[0] not in {*sizes, *argument.names}]
            rules += [(pivot, unit ** (1 / power)) for pivot, power in pivots[:1]]
    return eliminated(monomial)


def _in_sizes(monomial: Monomial, argument: UpperArgument, points: Points) -> Monomial:
    """With the norms that the rate has no name for raised to a power of a size, if one serves."""
    sizes = [size.name for size in argument.numbers.read.sizes]
    rest = _in_names(monomial, argument).without(*sizes, *argument.names)
    powers = [Monomial.named(name) ** Fraction(k, 2) for k in range(-4, 5) for name in sizes]
    above = [each for each in powers if np.all(points.of(each) >= points.of(rest) - TIE)]
    return monomial / rest * min(above, key=lambda each: points.of(each).sum(), default=rest)


def derived_terms(argument: UpperArgument, search: RouteSearch, points: Points) -> list[Symbolic]:
    def formula(least: Least) -> Symbolic:
        parts = (_in_names(each, argument).formula for each in sorted(least))
        return reduce(lambda a, b: Symbolic.of("min", a, b), parts)

    expander = _MonomialWriter(search, points, argument.scales)
    terms = expander(argument.measured)
    plainer = (frozenset(_in_sizes(each, argument, points) for each in least) for least in terms)
    return [*map(formula, expander.pruned(plainer))]
