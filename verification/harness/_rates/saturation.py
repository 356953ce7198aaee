"""Where a measurement can no longer move: at rounding level, or at a ceiling such as a sine's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from verification.harness._rates.fit import GROUP, LEVEL, Observed

ROUNDING = 1e-13  # a measurement below this may be rounding alone
STALLED = 1e-6  # one that stops falling below this may be rounding that a root or quotient raised
CEILINGS = (1, np.sqrt(2), np.pi / 2)  # a sine or a share, a distance of unit vectors, an angle


class Saturation(NamedTuple):
    kept: int  # the number of points before it sets in
    is_ceiling: bool
    text: str

    @property
    def remedy(self) -> str:
        if self.is_ceiling:
            return "Start where it is smaller."
        return "Start where it is larger, or measure it in smaller units."


def saturation(data: Sequence[Observed], *, bound_can_fall: bool) -> Saturation | None:
    """A ceiling hides nothing from a bound that falls on this sweep, or that falls nowhere."""
    levels = np.array([np.quantile(at.low, LEVEL, method="higher") for at in data])
    bounds = np.array([at.medians.sum() for at in data])
    if levels.min() < 0 or not np.isfinite(levels).all():
        raise FloatingPointError("a rate needs finite measurements that are not negative")
    groups = (at.low[: len(at.low) // GROUP * GROUP].reshape(-1, GROUP) for at in data)
    lowest = np.array([group.max(axis=1).min() for group in groups])
    if (is_lost := (lowest < 1e-290) | (abs(bounds) < 1e-290)).any():
        return Saturation(int(np.argmax(is_lost)), False, "the measurement or the bound is zero")
    falls, claimed = (-np.diff(np.log(abs(values))) for values in (levels, bounds))
    if levels[-1] < STALLED * max(1, levels[0]) and claimed[-1] > 0.05:
        # It has stopped, or its last step falls well short of the pace of the earlier ones.
        pace = min(1, np.median(falls / np.maximum(claimed, 0.05)))
        is_stalled = (
            falls[-2:].sum() < claimed[-2:].sum() / 4 or falls[-1] < pace * claimed[-1] - 0.7
        )
    else:
        is_stalled = levels[-1] < ROUNDING and bounds[-1] > STALLED and abs(falls.sum()) < 0.7
    if is_stalled:
        text = f"the measurement stays at {levels.min():.0e}, which may be rounding"
        return Saturation(int(np.argmax(levels < 30 * levels.min())), False, text)
    highest, typical = max(at.low.max() for at in data), [np.median(at.low) for at in data]
    for ceiling in CEILINGS if bound_can_fall and bounds[-1] > 0.8 * bounds[0] else ():
        if typical[-1] > 0.9 * ceiling and highest < ceiling + 1e-6:
            text = f"the measurement has saturated near {ceiling:.3g}"
            return Saturation(int(np.argmax(np.array(typical) > 0.8 * ceiling)), True, text)
    return None
