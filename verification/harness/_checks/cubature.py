"""A Gaussian mean as a finite sum in doubles, which is exact for a polynomial of low degree."""

from collections.abc import Callable, Iterator
from itertools import combinations, product
from math import inf, prod
from typing import Any

import numpy as np

from verification.harness._graph import arrays
from verification.harness._graph.theorem import Node, interpret
from verification.harness._scenarios.draw import Values
from verification.harness._tracing.claims import trace_at
from verification.harness._tracing.tape import Untraceable
from verification.harness.algebra import Array

HIGHEST_DEGREE = 5
Integrand = Callable[[Any, Any], Array]  # of a scenario and a `PointOfGaussians`

_LINEAR = {
    *arrays.MOVES,
    *("add", "subtract", "negative", "sum", "cumsum", "trace", "conj", "real", "imag", "complex"),
    "mean",
}


class PointOfGaussians:
    """Deals out the coordinates of a point of R^n as arrays of Gaussians."""

    def __init__(self, point: Array | None = None) -> None:
        self.point, self.used = point, 0

    def __call__(self, *shape: int, real: bool = False) -> Array:
        if not real:
            return (self(*shape, real=True) + self(*shape, real=True) * 1j) / np.sqrt(2)
        start, self.used = self.used, self.used + prod(shape)
        if self.point is None:  # a dry run, which counts; its numbers are generic, like any draw's
            return np.random.default_rng(start).standard_normal(shape)
        return self.point[start : self.used].reshape(shape)


def dimension(integrand: Integrand, scenario: Any) -> int:
    gaussians = PointOfGaussians()
    with np.errstate(all="ignore"):
        integrand(scenario, gaussians)
    return gaussians.used


def exact_mean(integrand: Integrand, scenario: Any) -> Array:
    nodes = _cubature(dimension(integrand, scenario))
    return sum(np.asarray(integrand(scenario, PointOfGaussians(x))) * weight for weight, x in nodes)


def _cubature(n: int) -> Iterator[tuple[float, Array]]:
    """Weights and nodes that integrate degree 5 exactly against N(0, I_n).

    The rule is E_n^{r²} 5-2 of Stroud, Approximate Calculation of Multiple Integrals (1971).
    """
    size, axes = n + 2, np.eye(n)
    yield 2 / size, np.zeros(n)
    for axis, sign in product(axes, (1, -1)):
        yield (4 - n) / (2 * size**2), sign * axis * np.sqrt(size)
    for (first, second), (s, t) in product(combinations(axes, 2), product((1, -1), repeat=2)):
        yield 1 / size**2, (s * first + t * second) * np.sqrt(size / 2)


def is_polynomial(check: Any, values: Values) -> bool:
    """Whether at these inputs every entry is one of degree at most 5 in the Gaussians."""
    try:
        traced = trace_at(check, values)
    except Untraceable:
        return False
    case = traced.case
    branches = [side for each in case.conditions for side in each.sides]
    degrees = interpret([case.goals[0].left, *branches], _degree, {})
    is_plain = not traced.tape.gap and not any(degrees[side] for side in branches)
    return is_plain and degrees[case.goals[0].left] <= HIGHEST_DEGREE


def _degree(node: Node, *degrees: float) -> float:
    """An absolute value is the root of a polynomial, which a negative degree marks."""
    op = node.op
    if op == "input":
        return int(node.detail.kind == "gaussian")
    if op == "length" or not any(degrees):
        return 0
    if op == "power" and node.args[1].op == "number" and node.args[1].detail.isdigit():
        exponent = int(node.args[1].detail)
        return abs(degrees[0]) * exponent if degrees[0] > 0 or exponent % 2 == 0 else inf
    if min(degrees) < 0:
        return inf
    if op in ("abs", "norm"):
        return -degrees[0]
    if op in ("multiply", "matmul", "einsum", "outer", "kron") or (
        op == "divide" and not degrees[1]
    ):
        return sum(degrees)
    return max(degrees) if op in _LINEAR else inf
