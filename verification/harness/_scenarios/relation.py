"""The relations that an exact statement asserts or assumes, and what counts as breaking one."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from verification.harness import algebra
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.draw import Draw
from verification.harness._scenarios.ordering import Order, closest
from verification.harness.algebra import Array, Scalar

ROUNDING = 1e-13  # an absolute gap this small can come from a constant given in double precision
SMALL = 1e-7  # sides below this size steer neither the search nor the worst ratio


class Relation(Protocol):
    @property
    def symbol(self) -> str: ...

    @property
    def sides(self) -> tuple[Any, Any]: ...

    @property
    def excess(self) -> float:
        """A scale-free measure of how far the relation is from failing (< 0) or holding (> 0)."""

    @property
    def gap(self) -> float:
        """By how much it fails, on the scale of one."""

    @property
    def broken(self) -> bool:
        """Whether it fails by more than rounding explains, at the present precision."""


@dataclass(frozen=True)
class Comparison:
    """left ≤ right, or left < right."""

    left: Bracket
    right: Bracket
    strict: bool = False
    scale: float = 0.0  # of the matrices that the sides come from, whose rounding they share
    where: str = ""  # of arrays: the entry or direction that is compared

    @property
    def symbol(self) -> str:
        return "<" if self.strict else "≤"

    @property
    def sides(self) -> tuple[Bracket, Bracket]:
        return self.left, self.right

    @cached_property
    def excess(self) -> float:
        """Taken at the ends that favour the comparison."""
        return _relative(self.left.low, self.right.high)

    @property
    def gap(self) -> float:
        return min(self.excess, float(self.left.low - self.right.high))

    @property
    def slack(self) -> float:
        """Taken at the ends that disfavour it, and positive where it holds."""
        return -_relative(self.left.high, self.right.low)

    @property
    def broken(self) -> bool:
        return _exceeds(self.left.low, self.right.high, 1e-9, ROUNDING * (1 + self.scale))

    @property
    def unbroken(self) -> bool:
        """Whether no value in the brackets breaks it."""
        return not _exceeds(self.left.high, self.right.low, 1e-9, ROUNDING * (1 + self.scale))

    @property
    def surely(self) -> bool:
        """Whether it counts as met, as a hypothesis."""
        return self._met(self.left.high, self.right.low)

    @property
    def possibly(self) -> bool:
        return self._met(self.left.low, self.right.high)

    def _met(self, left: Scalar, right: Scalar) -> bool:
        if self.strict:
            return _exceeds(right, left, 1e-9, 1e-11 * (1 + self.scale))
        tolerance = 1e-40 if algebra.is_precise() else 1e-14
        return not _exceeds(left, right, tolerance, tolerance * (1 + self.scale))


def _exceeds(left: Scalar, right: Scalar, relative: float, absolute: float) -> bool:
    if np.inf in (abs(left), abs(right)):
        return bool(left > right)
    return bool(left - right > relative * (abs(left) + abs(right)) + absolute)


def _relative(left: Scalar, right: Scalar) -> float:
    left, right = min(max(float(left), -1e300), 1e300), min(max(float(right), -1e300), 1e300)
    return (left - right) / (math.hypot(left, right) + SMALL)


def _side(value: Any) -> Bracket:
    bracket = Bracket.of(value)
    for end in (bracket.low, bracket.high):
        is_double = isinstance(end, float)  # the common case, and np.ndim is slow
        if not is_double and (np.ndim(end) or isinstance(end, complex) or hasattr(end, "_mpc_")):
            remedy = (
                'give order="entrywise" or "loewner"' if np.ndim(end) else "use `real` or `abs`"
            )
            raise TypeError(f"the sides of an inequality must be real numbers; {remedy}")
        if end != end:
            raise FloatingPointError("a side of an inequality is NaN")
    return bracket


def at_most(left: Any, right: Any, *, order: Order | None = None) -> Comparison:
    """left ≤ right, for numbers and brackets, or for arrays in the given order."""
    if order is None:
        return Comparison(_side(left), _side(right))
    left, right, scale, where = closest(order, left, right)
    return Comparison(_side(left), _side(right), scale=scale, where=where)


def less_than(left: Any, right: Any, *, order: Order | None = None) -> Comparison:
    return replace(at_most(left, right, order=order), strict=True)


@dataclass(frozen=True)
class Equation:
    """left = right, for numbers or arrays. A scalar 0 stands for an array of zeros."""

    left: Array
    right: Array
    inputs: int  # how many numbers went in, which bounds the length of the sums
    symbol = "="

    @property
    def sides(self) -> tuple[Array, Array]:
        return self.left, self.right

    @cached_property
    def size(self) -> float:
        return max(float(algebra.norm(self.left)), float(algebra.norm(self.right)))

    @cached_property
    def residual(self) -> float:
        left, right = np.asarray(self.left), np.asarray(self.right)
        is_zero = any(side.ndim == 0 and side == 0 for side in (left, right))
        if left.shape != right.shape and not is_zero:
            raise ValueError(f"the sides have the shapes {left.shape} and {right.shape}")
        residual = float(algebra.norm(left - right))
        if np.isnan(residual):
            raise FloatingPointError("a side of an identity is NaN")
        return residual

    @property
    def excess(self) -> float:
        """The residual, relative to the larger side or to 1."""
        return self.residual / max(1.0, self.size)

    @property
    def gap(self) -> float:
        return self.excess

    @property
    def tolerance(self) -> float:
        if algebra.is_precise():
            return 10 * ROUNDING
        return float(64 * np.finfo(float).eps * (self.inputs + np.size(self.left)))

    @property
    def broken(self) -> bool:
        """On the scale of the sides. Where terms cancel that is rounding, which will not repeat."""
        return self.residual > self.tolerance * self.size


@dataclass(frozen=True)
class Reading:
    """A statement evaluated on one draw."""

    draw: Draw
    scenario: Any
    hypotheses: Mapping[str, Comparison]
    links: Sequence[Relation] = field(default_factory=list)  # the conclusion, as a chain

    @property
    def applies(self) -> bool:
        return all(hypothesis.surely for hypothesis in self.hypotheses.values())

    @property
    def may_apply(self) -> bool:
        return all(hypothesis.possibly for hypothesis in self.hypotheses.values())

    @property
    def excess(self) -> float:
        return max(link.excess for link in self.links)

    @property
    def violated(self) -> bool:
        return self.applies and any(link.broken for link in self.links)


Evaluate = Callable[[Draw], Reading]


def attempt(evaluate: Evaluate, draw: Draw) -> Reading | None:
    """Evaluate on inputs that may be degenerate; None where the statement is undefined there."""
    try:
        with np.errstate(all="ignore", divide="raise", invalid="raise", over="raise"):
            reading = evaluate(draw)
            for link in reading.links:
                _ = link.excess
    except (ArithmeticError, np.linalg.LinAlgError):
        return None
    return reading
