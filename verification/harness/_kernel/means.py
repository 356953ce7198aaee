"""A Gaussian mean as a finite sum, which is exact once the integrand is shown to be a polynomial.

The integrand is run on objects that keep count of their degree, and allow nothing but what keeps
a polynomial one. A comparison, and so every kink, jump or far tail, ends the attempt.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, product
from math import prod
from numbers import Number
from typing import Any, NoReturn

import numpy as np

from verification.harness import algebra
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.watching import IMAGINARY_PARTS, TYPE_TESTS, plain_code
from verification.harness.algebra import Array, Scalar, Undefined

HIGHEST_DEGREE = 5
Integrand = Callable[[Any, Any], Array]  # of a scenario and a `Supply`


class Supply:
    """Deals out the coordinates of a point of R^n as arrays of Gaussians."""

    def __init__(self, point: Array | None = None) -> None:
        self.point, self.used = point, 0

    def __call__(self, *shape: int, real: bool = False) -> Array:
        if not real:
            return (self(*shape, real=True) + self(*shape, real=True) * 1j) / algebra.sqrt(2)
        start, self.used = self.used, self.used + prod(shape)
        if self.point is None:  # a dry run, which counts; its numbers are generic, like any draw's
            return np.random.default_rng(start).standard_normal(shape)
        return self.point[start : self.used].reshape(shape)


def dimension(integrand: Integrand, scenario: Any) -> int:
    supply = Supply()
    with np.errstate(all="ignore"):
        integrand(scenario, supply)
    return supply.used


def exact_mean(integrand: Integrand, scenario: Any) -> Array:
    """The degree is shown in doubles, a reading that every counterexample needs."""
    if not algebra.is_precise() and not is_polynomial(integrand, scenario):
        raise Undefined("the integrand is not shown to be a polynomial of low degree")
    nodes = cubature(dimension(integrand, scenario))
    return sum(np.asarray(integrand(scenario, Supply(node))) * weight for weight, node in nodes)


def cubature(n: int) -> Iterator[tuple[Scalar, Array]]:
    """Weights and nodes that integrate degree 5 exactly against N(0, I_n).

    The rule is E_n^{r²} 5-2 of Stroud, Approximate Calculation of Multiple Integrals (1971).
    """
    size = algebra.number(n + 2)
    axes = np.eye(n, dtype=int)
    radius, diagonal = algebra.sqrt(size), algebra.sqrt(size / 2)
    yield 2 / size, np.zeros(n, int) * radius
    for axis, sign in product(axes, (1, -1)):
        yield (4 - n) / (2 * size**2), sign * axis * radius
    for (first, second), (s, t) in product(combinations(axes, 2), product((1, -1), repeat=2)):
        yield 1 / size**2, (s * first + t * second) * diagonal


def is_polynomial(integrand: Integrand, scenario: Any) -> bool:
    """Whether every entry is one of degree at most 5 in the Gaussians, for this scenario."""
    point = np.full(dimension(integrand, scenario), _Degree(1), object)
    try:
        with plain_code(TYPE_TESTS - {"dtype", "result_type"} | IMAGINARY_PARTS):
            entries = np.asarray(integrand(scenario, Supply(point)), object).ravel()
        return all(_degree(entry) <= HIGHEST_DEGREE for entry in entries)
    except (Doubt, TypeError, ValueError, AttributeError, LookupError, ArithmeticError):
        return False


@dataclass(frozen=True, eq=False)
class _Degree:
    """A polynomial of at most this degree; or, as a `root`, the square root of one."""

    degree: int
    root: bool = False

    def __add__(self, other: Any) -> Any:
        is_array = isinstance(other, np.ndarray)
        return NotImplemented if is_array else _Degree(max(_degree(self), _degree(other)))

    def __mul__(self, other: Any) -> Any:
        is_array = isinstance(other, np.ndarray)
        return NotImplemented if is_array else _Degree(_degree(self) + _degree(other))

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, _Degree):
            self.refuse()
        return NotImplemented if isinstance(other, np.ndarray) else self * other

    def __pow__(self, power: Any) -> _Degree:
        times = power / 2 if self.root else power
        if not float(times).is_integer() or times < 0:
            self.refuse()
        return _Degree(self.degree * int(times))

    def __abs__(self) -> _Degree:
        return _Degree(2 * _degree(self), root=True)

    def sqrt(self) -> _Degree:
        return _Degree(_degree(self), root=True)

    def conjugate(self) -> _Degree:
        return _Degree(_degree(self))

    def refuse(self, *_: Any) -> NoReturn:
        raise TypeError("not a polynomial")

    __radd__ = __sub__ = __rsub__ = __add__
    __rmul__ = __mul__
    __neg__ = conj = conjugate
    __bool__ = __eq__ = __hash__ = refuse
    real = property(conjugate)


def _degree(value: Any) -> int:
    if isinstance(value, _Degree) and not value.root:
        return value.degree
    if not isinstance(value, Number):
        raise TypeError("not a polynomial")
    return 0
