"""The value of a recorded formula at 50 digits, which owes nothing to the solver."""

import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from math import isfinite
from numbers import Rational
from typing import Any

import mpmath

from verification.harness._scenarios.symbols import FUNCTIONS, NotSymbolic, Symbolic
from verification.harness.algebra import Scalar

LARGEST_DENOMINATOR = 1000
MOST_DIGITS = 10  # of a decimal that counts as typed

_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"^": operator.pow, "<": operator.lt, "≤": operator.le, "min": min, "max": max, "abs": abs},
    **{name: getattr(mpmath, name.replace("arc", "a")) for name in FUNCTIONS},
}


def exponent_of(node: Symbolic) -> Fraction:
    """A constant exponent, as the simple fraction that it was written as."""
    if node.op == "number":
        fraction = Fraction(float(node.args[0])).limit_denominator(LARGEST_DENOMINATOR)
        if float(fraction) == float(node.args[0]):
            return fraction
    raise NotSymbolic(f"the exponent {node}")


def as_written(number: Any) -> Fraction | None:
    """A constant as the decimal that was typed; None if it looks computed, as 1 / 3 does."""
    if isinstance(number, Rational):
        return Fraction(number)
    if not isfinite(number):
        raise NotSymbolic(f"the constant {number}")
    decimal = f"{float(number):.{MOST_DIGITS}g}"
    return Fraction(decimal) if float(decimal) == number else None


def value_of(node: Symbolic, point: Mapping[str, Scalar], **operations: Any) -> Any:
    """At mpmath's present precision. `operations` replace those of the same name."""
    if node.op == "name":
        return point[node.args[0]]
    if node.op == "number":
        return operations.get("number", mpmath.mpmathify)(node.args[0])
    operation = operations.get(node.op) or _OPERATIONS[node.op]
    return operation(*(value_of(part, point, **operations) for part in node.args))
