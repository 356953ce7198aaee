"""A quantity known only to lie between two ends, with interval arithmetic."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from verification.harness.algebra import Scalar, Undefined


@dataclass(frozen=True)
class Bracket:
    """Ends may be numbers, or arrays with one entry per trial.

    >>> 1 - 2 * Bracket(0.25, 0.5)
    Bracket(0, 0.5)
    """

    low: Scalar
    high: Scalar

    __array_ufunc__ = None  # makes numpy scalars defer to the operators below

    @staticmethod
    def of(value: Any) -> Bracket:
        return value if isinstance(value, Bracket) else Bracket(value, value)

    def __repr__(self) -> str:
        if np.ndim(self.low):
            return f"Bracket({self.low!r}, {self.high!r})"
        return f"Bracket({float(self.low):g}, {float(self.high):g})"

    def __neg__(self) -> Bracket:
        return Bracket(-self.high, -self.low)

    def __add__(self, other: Any) -> Bracket:
        other = Bracket.of(other)
        return Bracket(self.low + other.low, self.high + other.high)

    def __sub__(self, other: Any) -> Bracket:
        return self + -Bracket.of(other)

    def __rsub__(self, other: Any) -> Bracket:
        return -self + other

    def __mul__(self, other: Any) -> Bracket:
        other = Bracket.of(other)
        corners = [a * b for a in (self.low, self.high) for b in (other.low, other.high)]
        return Bracket(reduce(np.minimum, corners), reduce(np.maximum, corners))

    def __truediv__(self, other: Any) -> Bracket:
        other = Bracket.of(other)
        if np.any((other.low <= 0) & (other.high >= 0)):
            raise Undefined("division by a bracket that contains zero")
        return self * Bracket(1 / other.high, 1 / other.low)

    def __rtruediv__(self, other: Any) -> Bracket:
        return Bracket.of(other) / self

    __radd__ = __add__
    __rmul__ = __mul__
