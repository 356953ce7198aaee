"""One sweep of a rate at its present look: what it shows, and what more it should be given."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from verification.harness._claims.trials import Sample
from verification.harness._rates.fit import RESOLUTION, Fit, Observed
from verification.harness._rates.sweeps import DEARER, Path, Ray
from verification.harness._rates.tails import Tail, TailFit

MOST_LENGTHENINGS, MOST_DOUBLINGS = 2, 4
LOOKS = (MOST_LENGTHENINGS + 1) * (MOST_DOUBLINGS + 1)  # that a sweep can come to; each is a test


class Look(NamedTuple):
    """How much more one sweep has been given."""

    lengthenings: int = 0
    reach: int = 0
    doublings: int = 0  # −1 for a glance, at half the trials
    lowered: bool = False  # moved away from a ceiling
    population: int = 0  # of a tail


Allows = Callable[[Look], bool]


def _denser(look: Look, allows: Allows) -> Look | None:
    denser = look._replace(doublings=look.doublings + 1)
    return denser if denser.doublings <= MOST_DOUBLINGS and allows(denser) else None


def _longer(look: Look, reach: int, allows: Allows) -> Look | None:
    """With fewer trials at each point, if need be."""
    fewer = range(look.doublings, -1, -1) if reach > look.reach else ()
    longer = look._replace(lengthenings=look.lengthenings + 1, reach=reach)
    return next(filter(allows, (longer._replace(doublings=d) for d in fewer)), None)


class Leg:
    def __init__(
        self, path: Path, look: Look, data: Sequence[Observed], note: str, allowance: float
    ) -> None:
        self.path, self.look = path, look
        count = len(path.points(0)) if look.reach >= 0 else len(data)
        self.fit = Fit(path.axis, note, data[-count:], allowance)
        # Where the longer sweep may have left the hypotheses, it can only withhold a verdict.
        is_trusted = path.stays_inside or look.reach <= 0
        self.trusted = self.fit if is_trusted else Fit(path.axis, note, data[:count], allowance)
        self.doubt, self.exceeds = self.trusted.doubt, self.fit.exceeds
        # Along an edge a ratio is slow to reach its limit, and a blow-up would not level off.
        if isinstance(path, Ray) and path.edge and self.fit.levels_off:
            self.doubt, self.exceeds = "", False
        if look.doublings < 0 and not self.fit.is_clear:
            self.doubt = self.doubt or f"Along {path.axis} there are too few trials."
        # A bend is told from a logarithm's far better on the whole of a lengthened ray.
        is_wider = isinstance(path, Ray) and len(data) > count
        self.whole = Fit(path.axis, note, data, allowance) if is_wider else self.fit
        may_reject = look.lengthenings and look.doublings >= 0 and self.trusted.exceeds
        self.p_value = self.whole.p_value if may_reject else 1.0

    @property
    def is_plain(self) -> bool:
        if not isinstance(self.path, Ray):
            return True
        return sum(map(bool, self.path.direction)) <= 2 and self.fit.tightness != "unclear"

    def next_look(self, allows: Allows, lengthened: Callable[[int], int]) -> Look | None:
        fit, look = self.trusted, self.look
        if not self.doubt:
            return None
        if look.doublings < 0:
            return look._replace(doublings=0)
        if fit.upper is None and not fit.exceeds:
            return None

        def longer() -> Look | None:
            is_allowed = look.lengthenings < MOST_LENGTHENINGS
            return _longer(look, lengthened(look.reach), allows) if is_allowed else None

        denser, may_reject = _denser(look, allows), self.whole.p_value < 1
        if fit.exceeds and not look.lengthenings:
            return longer() or look._replace(lengthenings=MOST_LENGTHENINGS)
        if not self.path.stays_inside:
            return denser if look.reach <= 0 or may_reject else None
        if fit.exceeds and may_reject and look.doublings < 2:
            return denser or longer()
        slope = max((fit.upper or fit.lower).slope.value, fit.typical.heading)
        is_sure = fit.upper is not None and fit.upper.slope.low > fit.limit
        # A longer sweep costs far more, so it waits for a rise that chance does not explain.
        if slope > fit.limit - 2 * RESOLUTION * fit.logarithms and (
            is_sure or fit.steepest.slope.low > 0
        ):
            return longer() or (None if is_sure and not may_reject else denser)
        return denser or longer()


class TailLeg:
    """The reach of its look is the number of points on the tail's ladder."""

    def __init__(
        self, tail: Tail, look: Look, samples: Sequence[Sample], note: str, allowance: float
    ) -> None:
        self.tail, self.look = tail, look
        self.fits = TailFit(tail.axis, note, samples, allowance)
        self.fit, self.doubt, self.exceeds = self.fits.fit, self.fits.doubt, self.fits.exceeds
        both = max(self.fit.p_value, self.fits.bulk.p_value)
        self.p_value = both if look.lengthenings and self.exceeds else 1.0

    def next_look(self, allows: Allows) -> Look | None:
        if not self.doubt:
            return None
        look, cost = self.look, partial(self.tail.seconds, population=self.look.population)
        more = 2 if cost(look.reach + 2) < DEARER * cost(look.reach) else 1
        longer = _longer(look, min(look.reach + more, self.tail.length), allows)
        if self.exceeds and not look.lengthenings:
            return longer or look._replace(lengthenings=MOST_LENGTHENINGS)
        longer, denser = (
            longer if look.lengthenings < MOST_LENGTHENINGS else None,
            _denser(look, allows),
        )
        is_steep = self.exceeds and self.p_value == 1  # yet it bends, or may be a logarithm
        return (longer or denser) if is_steep or look.doublings > 2 else (denser or longer)
