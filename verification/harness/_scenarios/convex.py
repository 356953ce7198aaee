"""The convex functions and sets that a scenario draws, and what a claim may ask of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from verification.harness._graph import pieces
from verification.harness._graph.pieces import ConvexPieces, System, Terms
from verification.harness.algebra import Array, Scalar, Undefined

TINY = 1e-12


class Summand(NamedTuple):
    factor: Any
    packed: Any  # as `pieces` packs it, or the traced node of that
    is_set: bool
    ask: Callable[..., Any]  # gives the value of one of the `ORACLES` from its arguments


class Convex:
    """A convex function, the indicator of a convex set, or a sum of them with positive factors."""

    __array_ufunc__ = None  # makes numbers of numpy and of the tracer defer to `__rmul__`

    def __init__(self, size: int, summands: Sequence[Summand]) -> None:
        self._size, self._summands = size, summands
        if any(isinstance(each.factor, Real) and not float(each.factor) > 0 for each in summands):
            raise Undefined("a convex function has a factor that is not positive")
        if sum(each.is_set for each in summands) > 1:
            raise TypeError("a sum may hold only one convex set")

    def __call__(self, x: Array) -> Scalar:
        return self._summed("convex_value", x)

    def gradient(self, x: Array) -> Array:
        """Where the function has a kink, any of its subgradients."""
        return self._summed("subgradient", x)

    subgradient = gradient

    def prox(self, x: Array, step: Scalar = 1) -> Array:
        """The y that minimises step · f(y) + ‖y − x‖² / 2."""
        return self._summands[0].ask("prox", self._point(x), step, *self._arguments)

    def project(self, x: Array) -> Array:
        """The point of a convex set that is nearest to x."""
        if not all(each.is_set for each in self._summands):
            raise TypeError("only a convex set has `project`; a function has `prox`")
        return self.prox(x)

    @cached_property
    def _minimiser(self) -> Array:
        return self._summands[0].ask("minimiser", *self._arguments)

    @property
    def minimiser(self) -> Array:
        """Any point at which it is least. To ask for one is to assume that there is one."""
        return self._minimiser.copy()

    minimizer = minimiser

    @property
    def minimum(self) -> Scalar:
        functions = [each for each in self._summands if not each.is_set]
        return Convex(self._size, functions)(self._minimiser) if functions else 0

    def __add__(self, other: Any) -> Convex:
        if isinstance(other, int) and other == 0:  # as `sum` starts
            return self
        if not isinstance(other, Convex) or other._size != self._size:
            raise TypeError("to a convex function, add only another of as many variables")
        return Convex(self._size, [*self._summands, *other._summands])

    __radd__ = __add__

    def __mul__(self, factor: Scalar) -> Convex:
        summands = [each._replace(factor=factor * each.factor) for each in self._summands]
        return Convex(self._size, summands)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Scalar) -> Convex:
        summands = [each._replace(factor=each.factor / divisor) for each in self._summands]
        return Convex(self._size, summands)

    @property
    def _arguments(self) -> list[Any]:
        return [part for each in self._summands for part in (each.factor, each.packed)]

    def _point(self, x: Any) -> Any:
        value = np.asarray(x.plain() if hasattr(x, "tape") else x)
        if value.shape != (self._size,):
            raise ValueError(f"a point must have the shape ({self._size},), and not {value.shape}")
        if value.dtype.kind == "c":
            raise TypeError("a convex function takes real points; draw them with real=True")
        return x

    def _summed(self, oracle: str, x: Array) -> Any:
        if any(each.is_set for each in self._summands):
            raise TypeError("a sum with a convex set has no values or gradients; ask the function")
        x, terms = self._point(x), []
        for factor, packed, _, ask in self._summands:
            answer = ask(oracle, packed, x)
            terms.append(answer if isinstance(factor, int) and factor == 1 else factor * answer)
        return sum(terms[1:], terms[0])


def _solution(system: System) -> Array:
    try:
        return pieces.pivoted(system, np.linalg.solve, TINY)[0]
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise Undefined(str(error)) from error


def _first_order(term: ConvexPieces, x: Array) -> tuple[Scalar, Array]:
    place = pieces.highest(term, x, TINY / 100)
    slope = term.slopes[place]
    heights = term.heights(x - term.softness * slope)
    if not term.softness or heights[place] == heights.max():
        return term.first_order(x, slope, heights[place])
    system = System([(1, term)], x, 0)
    return system.first_order(_solution(system))


def _terms(arguments: Sequence[Any]) -> Terms:
    factors = arguments[::2]
    if not all(factor > 0 for factor in factors):
        raise Undefined("a convex function has a factor that is not positive")
    return list(zip(factors, map(ConvexPieces.unpacked, arguments[1::2]), strict=True))


def in_doubles(oracle: str, *args: Any) -> Any:
    """One of the `ORACLES`, from the arguments of its node."""
    if oracle in ("convex_value", "subgradient"):
        return _first_order(ConvexPieces.unpacked(args[0]), args[1])[oracle == "subgradient"]
    if oracle == "prox":
        if not args[1] >= 0:
            raise Undefined("a proximal step is negative")
        system = System(_terms(args[2:]), args[0], args[1])
    else:
        (_, first), *others = terms = _terms(args)
        if not others and (first.offsets >= 0).all():
            return first.centre
        system = System(terms, None, 1)
    return _solution(system)[: system.size]


class RecordingOracle:
    """Answers for one drawn function or set, and keeps the points at which it was asked."""

    def __init__(self, packed: Array) -> None:
        self._term = ConvexPieces.unpacked(packed)
        self.answers: dict[bytes, tuple[Array, Scalar, Array]] = {}  # x, f(x) and the gradient
        self.found: list[tuple[str, Sequence[Any], Array]] = []  # by the other oracles

    def __call__(self, oracle: str, *args: Any) -> Any:
        if oracle in ("prox", "minimiser"):
            args = (np.array(args[0], float), *args[1:]) if oracle == "prox" else args
            self.found.append((oracle, args, in_doubles(oracle, *args)))
            return self.found[-1][-1].copy()
        x = np.array(args[1], float)
        if (key := x.tobytes()) not in self.answers:
            self.answers[key] = x, *_first_order(self._term, x)
        _, value, gradient = self.answers[key]
        return value if oracle == "convex_value" else gradient.copy()
