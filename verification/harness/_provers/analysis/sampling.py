"""A first look at an assertion in doubles, which tells the search what is worth trying."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from verification.harness._graph.formulas import FUNCTIONS, NotSymbolic, Symbolic
from verification.harness._kernel.analysis.goals import Assertion, bound_by, names_in

ROUNDING = 2.0**-52
CLEAR = 64  # times its rounding error, a value has a sign
SPREADS = (0.3, 1, 1, 3, 3, 7)  # of the logarithms of a sample's distances from the limits

Points = Mapping[str, NDArray]

_OPERATIONS = {
    **{name: getattr(np, name) for name in (*FUNCTIONS, "abs", "sign")},
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power},
    **{"min": np.minimum, "max": np.maximum, "erf": special.erf, "erfc": special.erfc},
}


class RoundedValues(NamedTuple):
    value: NDArray
    error: NDArray
    is_outside: NDArray  # the domain of some function

    @property
    def signs(self) -> NDArray:
        """0 where rounding or overflow hides it."""
        return np.where(abs(self.value) > CLEAR * self.error, np.sign(self.value), 0)


@np.errstate(all="ignore")
def estimate(formula: Symbolic, points: Points) -> RoundedValues:
    known: dict[Symbolic, tuple[NDArray, NDArray]] = {}
    is_outside = np.zeros((), bool)

    def evaluated(node: Symbolic) -> tuple[NDArray, NDArray]:
        nonlocal is_outside
        if node in known:
            return known[node]
        if node.op in ("name", "number", "constant"):
            value: Any = points[node.args[0]] if node.op == "name" else np.float64(node.args[-1])
            is_whole = node.op == "number" and isinstance(node.args[0], int)
            return value, abs(value) * (0 if is_whole else ROUNDING)
        if node.op not in _OPERATIONS:
            raise NotSymbolic(f"the function {node.op}")
        values, errors = zip(*map(evaluated, node.args), strict=True)
        value = _OPERATIONS[node.op](*values)
        if node.op in "+-":
            error = errors[0] + errors[1]
        elif node.op == "*":
            error = errors[0] * abs(values[1]) + errors[1] * (abs(values[0]) + errors[0])
        else:
            error = _moved(node.op, value, values, errors)
            is_sure = np.isfinite(values[0]) & (abs(values[0]) > CLEAR * errors[0])
            if node.op in ("log", "sqrt", "^", "arcsin", "arccos"):
                is_outside = is_outside | (np.isnan(value) & is_sure & np.isfinite(values[-1]))
        known[node] = value, error + ROUNDING * abs(value) + 1e-300 * (node.op == "exp")
        return known[node]

    return RoundedValues(
        *np.broadcast_arrays(*evaluated(formula), is_outside, *points.values())[:3]
    )


def _moved(
    op: str, value: NDArray, values: tuple[NDArray, ...], errors: tuple[NDArray, ...]
) -> NDArray:
    """How far the errors of its arguments move a function."""
    total = np.zeros(())
    for place, error in enumerate(errors):
        up, down = (
            abs(
                _OPERATIONS[op](*values[:place], values[place] + step, *values[place + 1 :]) - value
            )
            for step in (2 * error, -2 * error)
        )
        total = total + np.fmax(up, down)
    return total


class FeasiblePoints:
    """Points that meet the premises of an assertion."""

    def __init__(self, assertion: Assertion) -> None:
        self._premises, self._names = assertion.premises, assertion.names

    def ends(self, name: str, points: Points) -> tuple[NDArray, NDArray]:
        """By the limits that these points can tell."""
        low, high = np.full((), -np.inf), np.full((), np.inf)
        for side, limit in filter(None, (bound_by(each, name) for each in self._premises)):
            if points.keys() >= set(names_in(limit)):
                value = estimate(limit, points).value
                low, high = (np.fmax(low, value), high) if side > 0 else (low, np.fmin(high, value))
        return low, high

    @cached_property
    @np.errstate(all="ignore")
    def points(self) -> dict[str, NDArray]:
        count = 200 * min(len(self._names), 3) ** 2
        rng = np.random.default_rng(0)
        spreads = rng.choice(SPREADS, count)
        points: dict[str, NDArray] = {}
        for name in self._names:
            distances = np.exp(spreads * rng.standard_normal(count))
            points[name] = _between(*self.ends(name, points), distances, rng)
        if (equation := self._equation()) is not None:
            points = _scaled_onto(equation, points)
        is_met = np.ones(count, bool)
        for premise in self._premises:
            found = estimate(premise.args[1] - premise.args[0], points)
            is_met &= found.value > 0 if premise.op == "<" else found.signs >= 0
            is_met &= np.isfinite(found.value)
        return {name: values[is_met] for name, values in points.items()}

    @property
    def is_empty(self) -> bool:
        return any(not len(values) for values in self.points.values())

    def _equation(self) -> Symbolic | None:
        pairs = [premise.args for premise in self._premises]
        return next((a - b for a, b in pairs if (b, a) in pairs and names_in(a, b)), None)

    def failures(self, formula: Symbolic) -> NDArray:
        found = estimate(formula, self.points)
        return (found.signs < 0) | found.is_outside

    def sign(self, formula: Symbolic) -> int:
        """0 if it takes both signs."""
        signs = estimate(formula, self.points).signs
        return 1 if (signs >= 0).all() else -1 if (signs <= 0).all() else 0


def _between(low: NDArray, high: NDArray, distances: NDArray, rng: np.random.Generator) -> NDArray:
    """Near either end, near 0, or anywhere in between."""
    count = len(distances)
    is_upward = rng.random(count) < 0.5
    shares = np.where(rng.random(count) < 0.5, rng.random(count), distances / (1 + distances))
    anywhere = low + (high - low) * shares
    from_an_end = np.where(np.isfinite(low), low + distances, high - distances)
    values = np.where(np.isfinite(anywhere), anywhere, from_an_end)
    near_zero = np.where(is_upward | (low >= 0), distances, -distances)
    is_chosen = (low < near_zero) & (near_zero < high) & (rng.random(count) < 0.4)
    return np.where(is_chosen | ~np.isfinite(values), near_zero, values)


def _scaled_onto(equation: Symbolic, points: Points) -> dict[str, NDArray]:
    """Each point is stretched until it meets the equation, if bisection finds a way."""
    names = names_in(equation)

    def stretched(factor: NDArray) -> dict[str, NDArray]:
        return {name: x * factor if name in names else x for name, x in points.items()}

    low, high = np.full((), 1e-9), np.full((), 1e9)
    first = np.sign(estimate(equation, stretched(low)).value)
    for _ in range(58):
        middle = np.sqrt(low * high)
        is_short = np.sign(estimate(equation, stretched(middle)).value) == first
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return stretched(low)
