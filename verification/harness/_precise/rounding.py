"""Round every operation on doubles upwards or downwards, to see how much rounding decides.

Unlike 50 digits, this reaches compiled code, and what a claim computes from constants alone.
"""

import ctypes
import ctypes.util
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

NEAREST = 0
DIRECTED = (0x400, 0x800, 0x400000, 0x800000, 0x100, 0x200)  # x86, Arm and Windows have two each


@cache
def _library() -> Any:
    return ctypes.CDLL(ctypes.util.find_library("m") or "ucrtbase")


@contextmanager
def rounding(direction: int) -> Iterator[None]:
    _library().fesetround(direction)
    try:
        yield
    finally:
        _library().fesetround(NEAREST)


@cache
def directions() -> tuple[int, ...]:
    """Those that are seen to take effect on this machine; none, if it cannot be told to."""
    found, tiny = [], float("1e-30")
    with suppress(OSError, AttributeError):
        for direction in DIRECTED:
            with rounding(direction):
                found += [direction] * (1 - tiny != 1 + tiny)
    return tuple(found)
