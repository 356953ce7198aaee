"""What a double in a claim's code stands for.

A literal is the number that it spells. Python has computed `1 / 3` before the tracer sees it, so a
double next to a simple fraction, root or multiple of π is read as that. Any other is a stored
number of unknown origin, and stands for every number in a wide ball.
"""

from fractions import Fraction
from functools import lru_cache
from math import e, isfinite, pi, ulp
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

TYPED_DIGITS = 12  # a decimal of up to so many digits was typed
SIMPLE = 10**10, 10**6  # numerator times denominator: of a fraction, and beside a root, π or e
LAST_PLACES = 6
LARGEST_WHOLE = 2**40  # a larger integer of numpy's may have overflowed
WIDE = 0.01  # the radius of a stored number's ball, as a share of it
LOST = 1e-13  # and more, where that is what an ill-conditioned computation leaves
VANISHED = 1e300  # a library's 0 may be all that cancellation has left of any number


class ClosedForm(NamedTuple):
    """(fraction · base^power), or its root, with the sign in front."""

    fraction: Fraction
    base: str = ""
    power: int = 0
    is_root: bool = False


def _simple(number: float, limit: int, places: int) -> Fraction | None:
    if not 1 / limit < abs(number) < limit:
        return None
    fraction = Fraction(number).limit_denominator(int((limit / abs(number)) ** 0.5) + 1)
    return fraction if abs(float(fraction) - number) <= places * ulp(number) else None


@lru_cache(maxsize=4096)
def meant(number: float) -> ClosedForm | None:
    if float(typed := f"{number:.{TYPED_DIGITS}g}") == number and isfinite(number):
        return ClosedForm(Fraction(typed))
    if fraction := _simple(number, SIMPLE[0], LAST_PLACES):
        return ClosedForm(fraction)
    forms = [("", 0), ("pi", 1), ("pi", -1), ("pi", 2), ("pi", -2), ("e", 1), ("e", -1)]
    for is_root in (False, True):
        for base, power in forms:
            raised = number * abs(number) if is_root else number
            rest = raised / (pi if base == "pi" else e) ** power
            if fraction := _simple(rest, SIMPLE[1], 2 * LAST_PLACES):
                return ClosedForm(fraction, base, power, is_root)
    return None


def radius(stored: NDArray) -> float:
    """Large entries, or a large condition number, suggest an inverse that has lost digits."""
    largest = float(abs(stored).max())
    is_square = stored.ndim == 2 and len(stored) == stored.shape[1]
    condition = min(np.linalg.cond(stored), 1e20) if is_square else 1
    return float(f"{largest * max(WIDE, LOST * min(largest, 1e20), LOST * condition):.2g}")
