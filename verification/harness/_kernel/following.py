"""What the provers for all sizes share, while a claim's code runs on their symbols."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from fractions import Fraction
from functools import partial
from math import isqrt, sqrt, ulp
from typing import Any

import numpy as np

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.values import as_written

SIMPLE = 100_000  # a fraction is simple if the geometric mean of its two parts is below this
_refusals: ContextVar[list[Doubt]] = ContextVar("refusals")


def refusal(message: str) -> Doubt:
    """It voids the run even if it is caught, as `np.array_equal` catches every error."""
    _refusals.get([]).append(doubt := Doubt(message))
    return doubt


def as_meant(number: float) -> tuple[Fraction, Fraction | int] | None:
    """a and b such that the double is a √b but for rounding; None for a constant such as π."""
    if (typed := as_written(number)) is not None:
        return typed, 1
    simple, square = ((Fraction(number) ** k).limit_denominator(SIMPLE) for k in (1, 2))
    if float(simple) == number and abs(simple.numerator) * simple.denominator < SIMPLE**2:
        return simple, 1
    whole = square.numerator * square.denominator
    if isqrt(whole) ** 2 != whole < SIMPLE**2 and abs(sqrt(square) - abs(number)) <= 2 * ulp(
        number
    ):
        return Fraction(1 if number > 0 else -1), square
    return None


@contextmanager
def following(symbol: type, builders: Mapping[str, Callable[..., Any]]) -> Iterator[None]:
    """No protocol of numpy reaches `np.eye(n)`, so such `builders` stand in for a while."""

    def either(traced: Any, plain: Any, /, *args: Any, **options: Any) -> Any:
        parts = (part for arg in args for part in (arg if type(arg) in (tuple, list) else [arg]))
        is_traced = any(isinstance(part, symbol) for part in parts)
        return (traced if is_traced else plain)(*args, **options)

    refusals: list[Doubt] = []
    with ExitStack() as undo:
        undo.callback(_refusals.reset, _refusals.set(refusals))
        for name, traced in builders.items():
            undo.callback(setattr, np, name, plain := getattr(np, name))
            setattr(np, name, partial(either, traced, plain))
        yield
    if refusals:
        raise refusals[0]
