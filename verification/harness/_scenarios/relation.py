"""The relations that an exact statement asserts or assumes, and what counts as breaking one."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from verification.harness import algebra
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.draw import Draw
from verification.harness._scenarios.ordering import Order, closest, real_side
from verification.harness.algebra import Array, Scalar

ROUNDING = 1e-13  # relative to the numbers that went in, a gap this small can be rounding
TOLERANCE = 1e-9  # the share of the sides that a failure in doubles must exceed to count
SMALL = 1e-7  # sides that a climb has shrunk to this size no longer steer it


class EvaluatedRelation(Protocol):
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
        """Whether it fails by more than rounding explains."""


@dataclass(slots=True)
class Inequation:
    """left ≤ right, or left < right."""

    left: Bracket
    right: Bracket
    strict: bool = False
    scale: float = 0.0  # of the matrices that the sides come from, whose rounding they share
    is_equation: bool = False  # or holds one, so that only a scenario can see to it

    @property
    def symbol(self) -> str:
        return "<" if self.strict else "≤"

    @property
    def sides(self) -> tuple[Bracket, Bracket]:
        return self.left, self.right

    @property
    def excess(self) -> float:
        """Taken at the ends that favour the comparison."""
        return relative(self.left.low, self.right.high, SMALL * self.scale)

    @property
    def gap(self) -> float:
        return min(self.excess, float(self.left.low - self.right.high))

    @property
    def slack(self) -> float:
        """Taken at the ends that disfavour it, and positive where it holds."""
        return -relative(self.left.high, self.right.low, SMALL)

    @property
    def broken(self) -> bool:
        """However small the sides are. Whether they are all rounding takes a second evaluation."""
        return _exceeds(self.left.low, self.right.high, TOLERANCE, ROUNDING * self.scale)

    @property
    def unbroken(self) -> bool:
        """Whether no value in the brackets breaks it."""
        return not _exceeds(self.left.high, self.right.low, TOLERANCE, ROUNDING * self.scale)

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
        tolerance = 1e-14
        scale = self.scale + (not left or not right)  # zero has no scale of its own
        return not _exceeds(left, right, tolerance, tolerance * scale)


def _exceeds(left: Scalar, right: Scalar, share: float, absolute: float) -> bool:
    if left <= right:
        return False
    size = abs(left) + abs(right)
    return bool(size == math.inf or left - right > share * size + absolute)


def relative(left: Scalar, right: Scalar, floor: float) -> float:
    """left − right, in units of their size plus `floor`."""
    left, right = float(left), float(right)
    if (size := math.hypot(left, right)) > 1e301:
        return relative(np.clip(left, -1e300, 1e300), np.clip(right, -1e300, 1e300), floor)
    return (left - right) / (size + floor) if size else 0.0


def _counted(value: Any) -> Any:
    """Truth values as 0 and 1, since numpy does not subtract them."""
    is_truth = isinstance(value, bool) or getattr(value, "dtype", None) == np.bool_
    return value + 0 if is_truth else value


def _side(value: Any) -> Bracket:
    if isinstance(value, (float, int)) and value == value:  # the common case, and np.ndim is slow
        return Bracket(value, value)
    bracket = Bracket.of(_counted(value))
    low, high = map(real_side, (bracket.low, bracket.high))
    if np.ndim(low) or np.ndim(high):
        raise TypeError(
            'the sides of an inequality must be real numbers; give order="entrywise" or "loewner"'
        )
    if low != low or high != high:
        raise FloatingPointError("a side of an inequality is NaN")
    return Bracket(low, high)


class Stated(NamedTuple):
    """A relation as the code states it, with its sides whole."""

    left: Any
    symbol: Any
    right: Any
    order: Order | None = None


_vectors: ContextVar[Callable[[Any], Array] | None] = ContextVar("vectors", default=None)


@contextmanager
def stating(vectors: Callable[[Any], Array]) -> Iterator[None]:
    """Within it, relations are `Stated` and not judged. `vectors` serves `for_every`."""
    token = _vectors.set(vectors)
    try:
        yield
    finally:
        _vectors.reset(token)


def every_vector(size: int) -> Array:
    """The one generic vector on which a hypothesis about every vector is tried."""
    places = np.arange(1, size + 1)
    return np.sin(places**2 * 1.7) + 1j * np.cos(places**3 * 0.9)


def _ordered(left: Any, symbol: str, right: Any, order: Order | None) -> Any:
    if _vectors.get():
        return Stated(left, symbol, right, order)
    left, right, scale = closest(order, left, right) if order else (left, right, 0.0)
    return Inequation(_side(left), _side(right), symbol == "<", scale)


def at_most(left: Any, right: Any, *, order: Order | None = None) -> Inequation:
    """left ≤ right, for numbers and brackets, or for arrays in the given order."""
    return _ordered(left, "≤", right, order)


def less_than(left: Any, right: Any, *, order: Order | None = None) -> Inequation:
    """left < right."""
    return _ordered(left, "<", right, order)


def equal(left: Any, right: Any) -> Any:
    """The hypothesis left = right, for numbers or arrays. The number 0 stands for any zeros."""
    if _vectors.get():
        return Stated(left, "=", right)
    equation = Equation(left, right, 0)
    return _outcome(equation.residual - TOLERANCE * (equation.size + 1e-3))


def for_every(size: int, hypothesis: Callable[[Array], Any]) -> Any:
    """The hypothesis that `hypothesis(x)` is met for every complex vector x of this length."""
    if vectors := _vectors.get():
        return hypothesis(vectors(size))
    return together([hypothesis(every_vector(size))], is_equation=True)


def together(parts: Sequence[Inequation], *, is_equation: bool = False) -> Inequation:
    """Several relations as one hypothesis. Beside an equation, they may all be ties."""
    if not (is_equation or any(part.is_equation for part in parts)):
        return min(parts, key=lambda part: (part.surely, part.slack))
    missed = [part for part in parts if part.broken or (part.strict and not part.possibly)]
    return _outcome(max((part.left.low - part.right.high + SMALL for part in missed), default=0))


def _outcome(shortfall: float) -> Inequation:
    """An equation that is met leaves a search all its room."""
    left, right = (shortfall, 0.0) if shortfall > 0 else (0.0, 1.0)
    return Inequation(Bracket(left, left), Bracket(right, right), is_equation=True)


@dataclass(frozen=True)
class Equation:
    """left = right, for numbers or arrays. A scalar 0 stands for an array of zeros."""

    left: Array
    right: Array
    inputs: int  # how many numbers went in, which bounds the length of the sums
    symbol = "="

    def __post_init__(self) -> None:
        for name, side in (("left", self.left), ("right", self.right)):
            side = np.asarray(side) if isinstance(side, list | tuple) else side
            object.__setattr__(self, name, _counted(side))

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
        return float(64 * np.finfo(float).eps * (self.inputs + np.size(self.left)))

    @property
    def broken(self) -> bool:
        """On the scale of the sides. Where terms cancel that is rounding, which will not repeat."""
        return self.residual > self.tolerance * self.size


@dataclass(slots=True)
class Reading:
    """A statement evaluated on one draw."""

    draw: Draw
    scenario: Any
    hypotheses: Mapping[str, Inequation]
    links: Sequence[EvaluatedRelation] = field(default_factory=list)  # the conclusion, as a chain

    @property
    def applies(self) -> bool:
        return not self.hypotheses or all(given.surely for given in self.hypotheses.values())

    @property
    def may_apply(self) -> bool:
        return not self.hypotheses or all(given.possibly for given in self.hypotheses.values())

    @property
    def excess(self) -> float:
        return max(link.excess for link in self.links)

    @property
    def violated(self) -> bool:
        return self.applies and any(link.broken for link in self.links)


Evaluate = Callable[[Draw], Reading]


def attempt(evaluate: Evaluate, draw: Draw, *, forgiving: bool = False) -> Reading | None:
    """Evaluate on inputs that may be degenerate; None where the statement is undefined there.

    If `forgiving`, any exception says so, as those of `math.log(0)` and `max([])` do.
    """
    try:
        with np.errstate(all="ignore", divide="raise", invalid="raise", over="raise"):
            reading = evaluate(draw)
            for link in reading.links:
                _ = link.excess
    except Exception as error:
        if forgiving or isinstance(error, (ArithmeticError, np.linalg.LinAlgError)):
            return None
        raise
    return reading
