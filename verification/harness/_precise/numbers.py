"""Numbers of 50 digits, and the state of the evaluation that uses them."""

import operator
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from math import copysign
from typing import Any

import mpmath
from numpy import asarray, bool_, frompyfunc, inexact, inf, ndarray

DIGITS = 50
JITTER = 1e-12  # far above the rounding of a double, and far below any violation that counts
MP = (mpmath.mpf, mpmath.mpc)


class Undefined(ArithmeticError):
    """The inputs lie outside the domain of the statement, as a zero vector does for an angle."""


@dataclass
class Mode:
    """How a precise evaluation runs, and what it has lost so far."""

    digits: int = DIGITS
    eager: bool = False  # sizes and the author's `np.zeros` and `np.arange` turn precise too
    jitter: bool = False  # every rounded double that enters is moved a little
    losses: list[str] = field(default_factory=list)  # the lines that rounded a number
    chose_in_doubles: bool = False  # whether `algebra.to_double` was called
    has_jittered: bool = False  # whether a rounded double has entered, where they are moved


mode: ContextVar[Mode | None] = ContextVar("mode", default=None)


def is_precise() -> bool:
    return mode.get() is not None


@contextmanager
def in_doubles() -> Iterator[None]:
    """Round on purpose, with no loss noted."""
    token = mode.set(None)
    try:
        yield
    finally:
        mode.reset(token)


def negligible() -> float:
    """The size below which a quantity of order one counts as zero, in decisions on rank."""
    return 1e-30 if is_precise() else 1e-11


def holds_precise(values: Any) -> bool:
    if isinstance(values, list | tuple):
        return any(map(holds_precise, values))
    if isinstance(values, ndarray):
        return values.dtype == object and any(isinstance(entry, MP) for entry in values.flat)
    return isinstance(values, MP)


def is_complex(values: Any) -> bool:
    return any(isinstance(entry, mpmath.mpc | complex) for entry in asarray(values).flat)


def is_literal(value: complex) -> bool:
    """Whether a double looks written down, as 0.3 or 2e-25, and not like the end of a sum."""
    return abs(complex(f"{value:.10g}") - value) <= 4e-16 * abs(value) or abs(value) == inf


def jittered(value: Any) -> Any:
    """A double moved by about JITTER of its size, the same way each time.

    One of few bits, such as 0.5, is exact. A computed one may be all rounding, as sin(π) is, and
    moves by a hundredth of JITTER at least.
    """
    if not isinstance(value, float | complex | inexact):
        return value
    if value.imag:
        return mpmath.mpc(jittered(value.real), jittered(value.imag))
    real = float(value.real)
    size = abs(real)
    if not 0 < size < inf or (mpmath.mpf(size).bc <= 24 and size > 1e-9):
        return value
    if present := mode.get():
        present.has_jittered = True
    shift = zlib.crc32(size.hex().encode()) / 2**31 - 1
    reach = JITTER * (size if is_literal(size) else max(size, 0.01))
    moved = mpmath.fadd(size, reach * (shift + copysign(1, shift)))
    return moved if real > 0 else -moved


def _lift(value: Any) -> Any:
    present = mode.get()
    value = int(value) if isinstance(value, bool_) else value
    return mpmath.mpmathify(jittered(value) if present and present.jitter else value)


lift = frompyfunc(_lift, 1, 1)  # any number or array, as mpmath numbers


class Whole(int):
    """A size whose quotients are precise, so that 1 / n is not rounded."""


def _whole_operator(operation: Callable[[Any, Any], Any], reflected: bool) -> Callable[..., Any]:
    def method(self: Whole, other: Any) -> Any:
        if not isinstance(other, int | float):
            return operation(other, int(self)) if reflected else operation(int(self), other)
        pair = int(self), int(other) if isinstance(other, int) else other
        left, right = pair[::-1] if reflected else pair
        result = operation(left, right)
        return Whole(result) if isinstance(result, int) else operation(_lift(left), _lift(right))

    return method


ARITHMETIC = ("add", "sub", "mul", "truediv", "pow")
for _name in ARITHMETIC:
    setattr(Whole, f"__{_name}__", _whole_operator(getattr(operator, _name), reflected=False))
    setattr(Whole, f"__r{_name}__", _whole_operator(getattr(operator, _name), reflected=True))
