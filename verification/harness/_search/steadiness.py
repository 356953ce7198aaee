"""Tell a reading from rounding, which jumps when the inputs move in their last digits."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

from verification.harness._scenarios.draw import Draw
from verification.harness._scenarios.relation import Reading

Read: TypeAlias = Callable[[Draw], Reading | None]  # None where the statement is undefined

NUDGES = (1.3e-13, -0.7e-13, 2.9e-13, -1.9e-13, 0.4e-13)  # all inputs alike, so that ties stay
DRIFT = 1e-3  # the share of a violation that may move
ACCURACY = 1e-6  # of sides whose ratio is reported


def ends(link: Any) -> tuple[float, float]:
    """The sides, at the ends that favour the claim."""
    return float(link.left.low), float(link.right.high)


def nudged(draw: Draw, nudge: float) -> Draw:
    inputs = draw.inputs.items()
    return Draw(fixed={n: e.value if e.is_discrete else e.value * (1 + nudge) for n, e in inputs})


def is_steady(read: Read, reading: Reading, link: int) -> bool:
    """Whether the gap of a broken link stays as it is, or both sides of any other."""
    (left, right), is_broken = ends(reading.links[link]), reading.links[link].broken
    gap = left - right
    if is_broken and gap < 1e-9 and math.frexp(gap)[0] * 2**6 % 1 == 0:
        return False  # a few units in the last place of terms that cancel, which often repeat
    for nudge in NUDGES if is_broken else NUDGES[:1]:
        other = read(nudged(reading.draw, nudge))
        if other is None or link >= len(other.links):
            return False
        new_left, new_right = ends(other.links[link])
        if is_broken:
            stays = abs(new_left - new_right - gap) <= DRIFT * gap
        else:
            stays = math.hypot(new_left - left, new_right - right) <= ACCURACY * math.hypot(
                left, right
            )
        if not stays and (new_left, new_right) != (left, right):
            return False
    return True
