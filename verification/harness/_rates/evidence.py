"""What one sweep of a rate shows so far, and what more it should be given."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from verification.harness._claims.trials import Sample
from verification.harness._rates.fit import Fit, Observed
from verification.harness._rates.sweeps import DEARER, RayPath, SweepPath
from verification.harness._rates.tails import Tail, TailFit
from verification.harness._rates.trends import RESOLUTION, AllowedGrowth

MOST_LENGTHENINGS, MOST_DOUBLINGS, MOST_SCRUTINY = 2, 4, 6
SCRUTINY_STEP = 3  # by this factor each level of scrutiny raises the cost
PROMISING = 5  # standard errors by which a power must be able to stand out, to be worth pursuing


class Effort(NamedTuple):
    """How much more than at first one sweep is given."""

    lengthenings: int = 0
    reach: int = 0  # of a tail, the number of points on its ladder
    doublings: int = 0  # −1 for a glance, at half the trials
    scrutiny: int = 0  # of its bend: trials from its very start on, most where they are cheap
    lowered: bool = False  # moved away from a ceiling
    population: int = 0  # of a tail


Allows = Callable[[Effort], bool]


def _denser(effort: Effort, allows: Allows) -> Effort | None:
    denser = effort._replace(doublings=effort.doublings + 1)
    return denser if denser.doublings <= MOST_DOUBLINGS and allows(denser) else None


def _longer(effort: Effort, reach: int, allows: Allows) -> Effort | None:
    """With fewer trials at each point, if need be."""
    if reach <= effort.reach or effort.lengthenings >= MOST_LENGTHENINGS:
        return None
    longer = effort._replace(
        lengthenings=effort.lengthenings + 1, reach=reach, scrutiny=min(effort.scrutiny, 1)
    )
    options = (longer._replace(doublings=d) for d in range(effort.doublings, -1, -1))
    return next(filter(allows, options), None)


class SweepEvidence:
    """`trials` is the number that each point has at least."""

    # Each effort at which a sweep can be rejected is a test, with two windows.
    tests = 2 * MOST_LENGTHENINGS * (MOST_DOUBLINGS + 1) * (MOST_SCRUTINY + 1)

    def __init__(
        self,
        path: SweepPath,
        effort: Effort,
        data: Sequence[Observed],
        trials: int,
        note: str,
        leeway: AllowedGrowth,
    ) -> None:
        self.path, self.effort, self._data = path, effort, data
        self._fit = partial(Fit, path.axis, note, leeway=leeway)
        self._count = len(path.points(min(effort.reach, 0)))
        even = [at.first(trials) for at in data]
        self.fit = self._fit(even[-self._count :])
        # Where the longer sweep may have left the hypotheses, it can only withhold a verdict.
        is_trusted = path.stays_inside or effort.reach <= 0
        self.trusted = self.fit if is_trusted else self._fit(even[: self._count])
        self.doubt, self.exceeds = self.trusted.doubt, self._windows[0].exceeds
        self._may_reject = self.exceeds and (is_trusted or self.trusted.exceeds)
        if self.exceeds and not self.doubt:
            self.doubt = self._windows[0].doubt
        self._is_steady = not self.doubt and self._rises_steadily()
        if self._is_steady:
            self.doubt = (
                f"Along {path.axis} ({self.fit.setting}) measured / leading term has the exponent "
                f"{self.fit.typical.slope}, which does not fall as a logarithm's would."
            )
        # Along an edge a ratio is slow to reach its limit, and a blow-up would not level off.
        if (
            isinstance(path, RayPath)
            and path.edge
            and self.fit.levels_off
            and not self.fit.is_too_easy
        ):
            self.doubt, self.exceeds = "", False
        if effort.doublings < 0 and not self.fit.is_clear:
            self.doubt = self.doubt or f"Along {path.axis} there are too few trials."
        if self.exceeds and self.doubt and effort.lengthenings and self._is_like_a_logarithm:
            self.doubt += self._remark

    def _rises_steadily(self) -> bool:
        """Whether it surely uses half of the allowance for logarithms, with no sign of slowing."""
        leeway, slope = self.trusted.leeway, self.trusted.typical.slope
        if not leeway.logarithms or slope.low <= leeway.slope / 2:
            return False
        return all(fit.typical.curvature.high >= 0 for fit in (self.trusted, *self._windows))

    @property
    def _is_like_a_logarithm(self) -> bool:
        allowed = self.fit.leeway.logarithms
        return bool(allowed) and self.fit.power_of_logarithm < allowed + 1

    @property
    def _remark(self) -> str:
        power, allowed = self.fit.power_of_logarithm, self.fit.leeway.logarithms
        return (
            f" A logarithm to the power {power:.1f} grows as fast, and those up to {allowed:g} are "
            "not rejected. If you expect one, write it into the bound; if not, lower `logarithms`."
        )

    @cached_property
    def _windows(self) -> list[Fit]:
        """The far end, and the whole, on which a bend shows far better."""
        end = self._fit(self._data[-self._count :]) if self.effort.scrutiny else self.fit
        return [end, self._fit(self._data)] if len(self._data) > self._count else [end]

    @cached_property
    def against(self) -> Fit:
        """The window that speaks most against the bound."""
        return min(self._windows, key=lambda fit: fit.p_value)

    @cached_property
    def p_value(self) -> float:
        is_ripe = self.effort.lengthenings and self.effort.doublings >= 0
        if not (is_ripe and self.exceeds and self._may_reject) or self._windows[0].is_excused:
            return 1.0
        return min(1.0, self.tests * self.against.p_value)

    @property
    def prospect(self) -> float:
        """By how many standard errors a power would now stand out from the logarithms."""
        return max(fit.prospect for fit in self._windows)

    @property
    def is_plain(self) -> bool:
        if not isinstance(self.path, RayPath):
            return True
        return sum(map(bool, self.path.direction)) <= 2 and self.fit.tightness != "unclear"

    def _closer(self, allows: Allows) -> Effort | None:
        """More scrutiny, if all that is affordable could tell a power from a logarithm."""
        effort = self.effort
        levels = range(effort.scrutiny + 1, MOST_SCRUTINY + 1)
        options = [each for each in (effort._replace(scrutiny=s) for s in levels) if allows(each)]
        if not options or not self._may_reject:
            return None
        is_promising = self.prospect * SCRUTINY_STEP ** (len(options) / 2) > PROMISING
        return options[0] if is_promising or not effort.scrutiny else None

    def confirmation(self, allows: Allows, lengthened: Callable[[int], int]) -> Effort | None:
        """For a rejection that rests on the bend: a late fall of the slope would undo it."""
        if self.against.is_too_steep or not self._is_like_a_logarithm:
            return None
        return self._lengthened(allows, lengthened) or self._closer(allows)

    def _lengthened(self, allows: Allows, lengthened: Callable[[int], int]) -> Effort | None:
        if self.effort.lengthenings >= MOST_LENGTHENINGS:
            return None  # and finding the next reach may cost a trial
        return _longer(self.effort, lengthened(self.effort.reach), allows)

    def next_effort(self, allows: Allows, lengthened: Callable[[int], int]) -> Effort | None:
        fit, effort = self.trusted, self.effort
        if not self.doubt or fit.is_too_easy:
            return None
        if effort.doublings < 0:
            return effort._replace(doublings=0)
        if fit.upper is None and not fit.exceeds:
            return None
        longer = partial(self._lengthened, allows, lengthened)
        if self._may_reject and not effort.lengthenings:
            return longer() or effort._replace(lengthenings=MOST_LENGTHENINGS)
        if self.exceeds and (closer := self._closer(allows)):
            return closer
        if self._is_steady:
            wider = effort._replace(scrutiny=effort.scrutiny + 1)
            is_allowed = wider.scrutiny <= MOST_SCRUTINY / 2 and allows(wider)
            return wider if is_allowed else longer()
        denser = _denser(effort, allows)
        if not self.path.stays_inside:
            return denser if effort.reach <= 0 and not fit.exceeds else None
        slope = max((fit.upper or fit.lower).slope.value, fit.typical.heading)
        is_sure = fit.upper is not None and fit.upper.slope.low > fit.limit
        is_near = slope > fit.limit - 2 * RESOLUTION * bool(fit.leeway.logarithms)
        # A longer sweep costs far more, so it waits for a rise that chance does not explain.
        if is_near and (is_sure or fit.steepest.slope.low > 0):
            return longer() or (None if is_sure else denser)
        return denser or longer()


class TailEvidence:
    tests = 2 * MOST_LENGTHENINGS * (MOST_DOUBLINGS + 1)

    def __init__(
        self,
        tail: Tail,
        effort: Effort,
        samples: Sequence[Sample],
        note: str,
        leeway: AllowedGrowth,
    ) -> None:
        self.tail, self.effort = tail, effort
        self.fits = TailFit(tail.axis, note, samples, leeway)
        self.fit, self.doubt, self.exceeds = self.fits.fit, self.fits.doubt, self.fits.exceeds
        self.against, self.p_value = self.fit, 1.0
        if effort.lengthenings and self.exceeds and not self.fit.is_excused:
            self.against, bulk = min(self.fits.windows, key=lambda w: max(f.p_value for f in w))
            self.p_value = min(1.0, self.tests * max(self.against.p_value, bulk.p_value))

    @property
    def prospect(self) -> float:
        return max(min(fit.prospect for fit in window) for window in self.fits.windows)

    def next_effort(self, allows: Allows) -> Effort | None:
        if not self.doubt:
            return None
        effort, cost = self.effort, partial(self.tail.seconds, population=self.effort.population)
        more = 2 if cost(effort.reach + 2) < DEARER * cost(effort.reach) else 1
        longer = _longer(effort, min(effort.reach + more, self.tail.length), allows)
        if self.exceeds and not effort.lengthenings:
            return longer or effort._replace(lengthenings=MOST_LENGTHENINGS)
        denser = _denser(effort, allows)
        # More runs help little while a logarithm could explain the growth.
        is_unpromising = self.exceeds and self.prospect < PROMISING / 2
        return (longer or denser) if is_unpromising or effort.doublings > 2 else (denser or longer)
