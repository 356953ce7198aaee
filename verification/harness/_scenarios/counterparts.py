"""Precise counterparts of `float`, `math` and `scipy.linalg`, which no protocol of numpy reaches.

They take the place of those names in an author's module, for one evaluation. A counterpart that
meant something else would disagree with the doubles, and so could refute nothing.
"""

import builtins
import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from types import FrameType, ModuleType
from typing import Any

import mpmath
import numpy as np
import scipy.linalg

from verification.harness import algebra
from verification.harness._precise import linalg
from verification.harness._precise.arrays import ELEMENTWISE, as_precise, elementwise
from verification.harness._precise.numbers import Whole, holds_precise, is_precise
from verification.harness._precise.source import is_authors

_IN_MATH = {name.replace("arc", "a").replace("gammaln", "lgamma"): name for name in ELEMENTWISE}
_AS_IN_NUMPY = "det eigh eigvals eigvalsh inv norm pinv solve svd svdvals"
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **{
        getattr(math, theirs): partial(elementwise, ours)
        for theirs, ours in _IN_MATH.items()
        if hasattr(math, theirs) and theirs not in ("floor", "ceil")  # those give integers
    },
    math.log: lambda x, base=None: np.log(x) / (np.log(algebra.number(base)) if base else 1),
    math.pow: partial(elementwise, "float_power"),
    math.fsum: mpmath.fsum,
    **{getattr(scipy.linalg, name): linalg.FUNCTIONS[name] for name in _AS_IN_NUMPY.split()},
    **{getattr(scipy.linalg, name): getattr(algebra, name) for name in ("expm", "logm", "sqrtm")},
    scipy.linalg.cholesky: lambda a, lower=False: linalg.cholesky(a, upper=not lower),
}


def _either(plain: Any, precise: Callable[..., Any], /, *args: Any, **options: Any) -> Any:
    if is_precise() and (holds_precise(args) or any(isinstance(arg, Whole) for arg in args)):
        return as_precise(precise(*args, **options))
    return plain(*args, **options)


class _Float:
    """As a dtype, numpy takes any such class for `object`, so `astype(float)` keeps digits too."""

    def __new__(cls, *args: Any) -> Any:
        return _either(float, lambda x: mpmath.mpf(np.asarray(x).item()), *args)


class _Complex:
    def __new__(cls, *args: Any) -> Any:
        return _either(complex, mpmath.mpc, *args)


class _Module:
    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return _counterpart(getattr(self._module, name))


def _counterpart(value: Any) -> Any:
    if any(value is module for module in (math, scipy, scipy.linalg)):
        return _Module(value)
    if value is float or value is complex:
        return _Float if value is float else _Complex
    precise = next((ours for theirs, ours in _FUNCTIONS.items() if value is theirs), None)
    return partial(_either, value, precise) if precise else value


@contextmanager
def counterparts() -> Iterator[Callable[[FrameType], None]]:
    """Gives what puts them in place for a function that is about to run, until the block ends."""

    def adopt(frame: FrameType) -> None:
        names = frame.f_globals
        if not is_authors(names.get("__file__") or ""):
            return  # code that a library has generated passes for an author's by its own file name
        for name in frame.f_code.co_names:
            value = names.get(name, vars(builtins).get(name))
            if (precise := _counterpart(value)) is not value:
                if name in names:
                    undo.callback(names.update, {name: value})
                else:
                    undo.callback(names.pop, name)
                names[name] = precise

    with ExitStack() as undo:
        yield adopt
