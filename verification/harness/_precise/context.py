"""`precisely()`: while it lasts, numpy keeps mpmath numbers, and rounding one is noticed.

numpy's protocols reach only what is already a `Precise` array, so `np.array([[a, b], [b, c]])`
and `np.linalg.norm([a, b])` escape them, and nothing tells of a `float(x)`. A few attributes of
numpy and mpmath are therefore wrapped, and put back at the end. Other threads see no difference.
"""

import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, partialmethod
from types import FrameType
from typing import Any

import mpmath
import numpy as np

from verification.harness._precise import linalg
from verification.harness._precise.arrays import (
    ELEMENTWISE,
    REPLACED,
    Counts,
    apply_ufunc,
    as_precise,
    elementwise,
)
from verification.harness._precise.numbers import (
    ARITHMETIC,
    MP,
    Mode,
    holds_precise,
    is_precise,
    jittered,
    lift,
    mode,
)
from verification.harness._precise.source import HARNESS, authors_line, is_authors

_BUILDERS = "array asarray block column_stack concatenate diag full hstack outer stack vstack where"
_BUFFERS = "empty eye identity ones zeros"
_lock = threading.RLock()  # mpmath has one precision for the whole process

Patch = tuple[Any, str, Any]


def _keeping(function: Callable[..., Any]) -> Callable[..., Any]:
    def wrapped(*args: Any, **options: Any) -> Any:
        if not is_precise():
            return function(*args, **options)
        is_ours = function in REPLACED and holds_precise(args)
        return as_precise((REPLACED[function] if is_ours else function)(*args, **options))

    return wrapped


def _is_users(caller: FrameType) -> bool:
    """The paper's code makes buffers of doubles on purpose."""
    filename = caller.f_code.co_filename
    return is_precise() and is_authors(filename) and not filename.startswith(str(HARNESS.parent))


def _counting(arange: Callable[..., Any]) -> Callable[..., Any]:
    def wrapped(*args: Any, **options: Any) -> Any:
        result = arange(*(int(a) if isinstance(a, int) else a for a in args), **options)
        is_counts = _is_users(sys._getframe(1)) and result.dtype.kind == "i"
        return result.view(Counts) if is_counts else result

    return wrapped


def _buffer(function: Callable[..., Any]) -> Callable[..., Any]:
    def wrapped(*args: Any, **options: Any) -> Any:
        result = function(*args, **options)
        if _is_users(sys._getframe(1)) and result.dtype in (float, complex) and result.ndim:
            return as_precise(lift(result.real))
        return result

    return wrapped


def _noticing(conversion: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def wrapped(number: Any) -> Any:
        caller, present = sys._getframe(1), mode.get()
        is_internal = caller.f_globals.get("__name__", "").startswith("mpmath")
        if present and not present.losses and not is_internal:
            present.losses.append(authors_line(traceback.walk_stack(caller)))
        return conversion(number)

    return wrapped


def _jittering(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def wrapped(number: Any, other: Any) -> Any:
        return operation(number, jittered(other) if isinstance(other, float | complex) else other)

    return wrapped


def _method(number: Any, name: str, *others: Any) -> Any:
    """On a bare array of objects, numpy computes np.log as `entry.log()`."""
    return elementwise(name, number, *others)


@cache
def _patches(eager: bool, jitter: bool) -> list[Patch]:
    def wrap(owner: Any, names: Any, wrapper: Callable[..., Any]) -> list[Patch]:
        return [(owner, n, wrapper(getattr(owner, n))) for n in names if hasattr(owner, n)]

    patches = wrap(
        np,
        [*_BUILDERS.split(), "real", "imag", "angle", "isclose", "allclose", "correlate"],
        _keeping,
    )
    patches += wrap(np.fft, ("fft", "ifft"), _keeping)
    patches += wrap(np.linalg, linalg.FUNCTIONS, _keeping)
    patches += (
        wrap(np, _BUFFERS.split(), _buffer) + wrap(np, ["arange"], _counting) if eager else []
    )
    operators = [f"__{side}{name}__" for name in ARITHMETIC for side in ("", "r")]
    for kind in MP:
        patches += wrap(kind, ("__float__", "__complex__"), _noticing)
        patches += wrap(kind, operators, _jittering) if jitter else []
        patches += [(kind, n, partialmethod(_method, n)) for n in ELEMENTWISE if n != "sqrt"]
        patches += [(kind, "__array_ufunc__", apply_ufunc), (kind, "conj", kind.conjugate)]
        patches += [(kind, "item", lambda number: number)]
        patches += [(kind, "__floor__", lambda number: int(mpmath.floor(number)))]
        patches += [(kind, "__ceil__", lambda number: int(mpmath.ceil(number)))]
    return patches


for _eager in (False, True):  # built now, while nothing is wrapped
    _patches(_eager, False), _patches(_eager, True)


@contextmanager
def precisely(how: Mode | None = None) -> Iterator[None]:
    """Evaluate everything in `algebra`, and numpy on its numbers, at 50 digits."""
    if how is None and is_precise():
        yield
        return
    how = how or Mode()
    with _lock, mpmath.workdps(how.digits), ExitStack() as undo:
        undo.callback(mode.reset, mode.set(how))
        for owner, name, replacement in _patches(how.eager, how.jitter):
            if name in vars(owner):
                undo.callback(setattr, owner, name, vars(owner)[name])
            else:
                undo.callback(delattr, owner, name)
            setattr(owner, name, replacement)
        yield
