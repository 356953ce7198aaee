"""Python's own functions and `math`, which no protocol of numpy reaches."""

import builtins
import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from verification.harness import algebra
from verification.harness._tracing.box import (
    LOWERINGS,
    Traced,
    apply,
    call,
    leaves,
    lifted,
    lowers,
    plain,
)
from verification.harness._tracing.lowering.entrywise import astype
from verification.harness._tracing.lowering.special import factorial
from verification.harness._tracing.tape import active, current

LONGEST_RANGE = 2000  # a longer one holds plain integers

_IN_NUMPY = (
    "sqrt", "cbrt", "exp", "exp2", "expm1", "log2", "log10", "log1p", "sin", "cos", "tan", "sinh",
    "cosh", "tanh", "asin", "acos", "atan", "asinh", "acosh", "atanh", "atan2", "fabs", "pow",
    "copysign", "radians", "degrees", "isfinite", "isinf", "isnan",
)  # fmt: skip
LOWERINGS.update({getattr(math, name): LOWERINGS[getattr(np, name)] for name in _IN_NUMPY})
LOWERINGS.update(
    {
        **{getattr(math, name): partial(apply, name) for name in ("erf", "erfc", "gamma")},
        math.lgamma: partial(apply, "gammaln"),
        math.log: lambda x, base=None: (
            apply("log", x) if base is None else apply("log", x) / apply("log", base)
        ),
        math.floor: LOWERINGS[np.floor],
        math.ceil: LOWERINGS[np.ceil],
        math.trunc: lambda x: astype(lifted(x), int),
        math.isqrt: lambda n: astype(apply("sqrt", n), int),
        math.hypot: lambda *sides: apply("sqrt", sum(lifted(side) ** 2 for side in sides)),
        math.fsum: lambda terms: sum(map(lifted, terms)),
        math.prod: lambda factors, *, start=1: reduce(operator.mul, factors, lifted(start)),
        math.factorial: factorial,
        math.comb: lambda n, k: lifted(math.comb(*plain((n, k)))),
    }
)


@lowers(algebra.to_double)
def _to_double(values: Any) -> Any:
    tape = active()
    tape.has_chosen = tape.is_local = True
    tape.gap = "its code makes a choice in double precision"
    return lifted(values).plain() * 1.0


def number(values: Any) -> Any:
    """A choice that was made in doubles is exact from here on."""
    tape = current.get()
    return lifted(values, as_it_is=tape.has_chosen) if tape else values


def _extreme(name: str, *args: Any, **options: Any) -> Any:
    if len(args) == 1 and isinstance(args[0], Traced) and args[0].ndim == 1 and not options:
        return getattr(args[0], name)()
    entries = list(args[0]) if len(args) == 1 else args
    is_numbers = all(
        isinstance(each, Traced | int | float) and not np.ndim(each) for each in entries
    )
    if options or not is_numbers or not any(isinstance(each, Traced) for each in entries):
        return getattr(builtins, name)(entries, **options)
    return reduce(partial(apply, f"{name}imum"), entries)


def _sum(terms: Any, /, start: Any = 0) -> Any:
    return start + terms.sum(0) if isinstance(terms, Traced) else sum(terms, start)


def _sorted(entries: Any, /, *, key: Any = None, reverse: bool = False) -> list[Any]:
    entries = list(entries)
    if key or not entries or not all(isinstance(e, Traced) and not e.ndim for e in entries):
        return sorted(entries, key=key, reverse=reverse)
    return list(np.sort(lifted(entries)))[:: -1 if reverse else 1]


def _range(*args: Any) -> Any:
    """Of traced numbers, so that 1 / k and k ** k stay exact."""
    numbers = range(*args)
    return tuple(map(lifted, numbers)) if len(numbers) <= LONGEST_RANGE else numbers


def _isinstance(given: Any, kinds: Any) -> bool:
    return isinstance(given.plain() if isinstance(given, Traced) else given, kinds)


class _Converter(type):
    """Stands in for a type of number, also in `isinstance`, in an annotation and as a dtype."""

    kind: type

    @property
    def dtype(cls) -> np.dtype:
        return np.dtype(cls.kind)

    def __instancecheck__(cls, given: Any) -> bool:
        return isinstance(given, cls.kind)

    def __getattr__(cls, name: str) -> Any:
        return getattr(cls.kind, name)

    def __call__(cls, *args: Any, **options: Any) -> Any:
        if not current.get() or not any(isinstance(each, Traced) for each in leaves(args)):
            return cls.kind(*args, **options)
        first = lifted(args[0]).item()
        if cls.kind is int and not first.tape.needs[first.node]:
            return int(first)
        return first + args[1] * apply("i") if len(args) == 2 else astype(first, cls.kind)


def _on_a_list(function: Any, entries: Any, **options: Any) -> Any:
    return call(function, [*entries], **options)


def _while_traced(lowering: Callable[..., Any], original: Any) -> Callable[..., Any]:
    return lambda *args, **options: (lowering if current.get() else original)(*args, **options)


_BUILTINS: dict[Any, Callable[..., Any]] = {
    min: partial(_extreme, "min"),
    max: partial(_extreme, "max"),
    sum: _sum,
    sorted: _sorted,
    range: _range,
    len: lambda x: x.shape[0] if isinstance(x, Traced) and x.ndim else len(x),
    isinstance: _isinstance,
}
STAND_INS: dict[Any, Any] = {
    **{original: _while_traced(ours, original) for original, ours in _BUILTINS.items()},
    **{kind: _Converter(kind.__name__, (), {"kind": kind}) for kind in (int, float, complex)},
    **{kind: _Converter(kind.__name__, (), {"kind": kind}) for kind in (np.float64, np.complex128)},
    algebra.number: number,
    **{each: partial(_on_a_list, each) for each in (math.fsum, math.prod)},
}
