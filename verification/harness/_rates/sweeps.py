"""The paths along which a rate is sampled: written by hand, or derived as rays."""

import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from verification.harness._claims.trials import Point, Profile, Study, generator
from verification.harness._rates.blind_spots import Edge
from verification.harness._rates.space import Direction, Formula, Hypotheses, Space, excesses
from verification.harness._tracing.symbols import terms_of

FEWEST_POINTS = 4
SHORTEST, WIDEST, FURTHEST = 6, 12, 20  # of a ray, in half octaves: a factor of 8, 64 and 1024
NARROWEST = 2  # of a ray that had to be cut short
RESOLVED = 30  # by e to this power a bound may move along a ray
DEARER = 6  # by how much a trial's cost may grow when a ray is lengthened
MOST_BYTES, MOST_SECONDS = (2**21, 2**24), (0.1, 0.5)  # of a trial beyond a written sweep's end


@dataclass(frozen=True)
class Sweep:
    """Moves `axis` geometrically from `start` towards its limit at `stop`, which may be lower.

    `at` gives the other parameters, or a function of the swept value that returns them.
    `quick` is a cheaper (start, stop) for the quick profile; `()` leaves the sweep out there.
    `trials` per point, by profile, overrides that of the check.
    """

    axis: str
    start: float
    stop: float
    at: Point | Callable[[Any], Point] = field(default_factory=dict)
    _: KW_ONLY
    quick: tuple[float, float] | tuple[()] | None = None
    trials: Sequence[int] | None = None
    note: str = ""

    def points(self, profile: Profile, beyond: int = 0) -> list[Point]:
        """Its points, and `beyond` more at the same spacing."""
        ends = self.quick if profile == Profile.QUICK else None
        if ends == ():
            return []
        start, stop = ends or (self.start, self.stop)
        spaced = np.geomspace(float(start), float(stop), profile.pick(5, 7)).tolist()
        spaced += [stop * (spaced[1] / spaced[0]) ** step for step in range(1, beyond + 1)]
        is_size = isinstance(start, int) and isinstance(stop, int)
        values = dict.fromkeys(round(v) if is_size else float(f"{v:.4g}") for v in spaced)
        if len(values) < FEWEST_POINTS:
            raise ValueError(f"the sweep of {self.axis} needs at least four different values")
        return [{**(self.at(v) if callable(self.at) else self.at), self.axis: v} for v in values]


class SweepPath(Protocol):
    """A sweep in one profile. Its `reach` is how far it has been lengthened, from 0."""

    @property
    def axis(self) -> str: ...

    @property
    def note(self) -> str: ...

    @property
    def stays_inside(self) -> bool:
        """Whether it is known to meet the hypotheses beyond its first end."""

    def points(self, reach: int) -> list[Point]: ...

    def whole(self, reach: int) -> list[Point]:
        """Its points, after those that lead up to them from its very start."""

    def lengthened(self, reach: int, study: Study) -> int:
        """The next reach, or the same if no more is affordable."""

    def shortened(self, reach: int, kept: int) -> int:
        """The reach, perhaps negative, at which it ends with the first `kept` of its points."""

    def ladder(self, reach: int) -> list[Point]:
        """Points from its very start to this reach."""


@dataclass(frozen=True)
class WrittenPath:
    sweep: Sweep
    space: Space
    given: Hypotheses
    profile: Profile

    @property
    def axis(self) -> str:
        return self.sweep.axis

    @property
    def note(self) -> str:
        return self.sweep.note

    @property
    def stays_inside(self) -> bool:
        """With no hypotheses declared, it may outgrow another parameter unnoticed."""
        numbers = [v for v in self.points(0)[0].values() if not isinstance(v, str | bool)]
        return bool(self.given) or len(numbers) == 1

    def points(self, reach: int) -> list[Point]:
        """Empty if the sweep does not run in this profile, or leaves the hypotheses."""
        points = self.sweep.points(self.profile, max(reach, 0))
        if reach < 0:
            start, stop = (points[i][self.axis] for i in (0, max(0, len(points) - 1 + reach)))
            try:
                points = replace(self.sweep, start=start, stop=stop, quick=None).points(
                    self.profile
                )
            except ValueError:  # too few values are left
                return []
        is_met = all(e <= 0 for p in points for e in excesses(self.given, self.space.values(p)))
        return points if is_met else []

    def whole(self, reach: int) -> list[Point]:
        return self.points(reach)

    def lengthened(self, reach: int, study: Study) -> int:
        """Once, by up to its own length."""
        most = 0 if reach else len(self.points(0)) - 1
        while reach < most and self._is_affordable(reach + 1, study):
            reach += 1
        return reach

    def shortened(self, reach: int, kept: int) -> int:
        return reach - 1 if reach < 0 else max(kept, 2) - len(self.points(0))

    def ladder(self, reach: int) -> list[Point]:
        return self.points(reach)

    def _is_affordable(self, reach: int, study: Study) -> bool:
        """By the model of the cost; without one, by the memory and the time of one trial."""
        was_tracing = tracemalloc.is_tracing()
        try:
            point = self.points(reach)[-1]
            if self.space.cost:
                most = DEARER**2 * self.profile.pick(*self.space.seconds)
                return self.space.seconds_at(point) <= most
            tracemalloc.start()
            tracemalloc.reset_peak()
            held, started = tracemalloc.get_traced_memory()[0], time.process_time()
            study.trial(generator(0, study.name, "probe", reach), **point)
            seconds, size = time.process_time() - started, tracemalloc.get_traced_memory()[1] - held
        except Exception:  # the point is outside the hypotheses, or the trial's domain
            return False
        finally:
            if not was_tracing:
                tracemalloc.stop()
        pick = self.profile.pick
        return size <= pick(*MOST_BYTES) and seconds <= pick(*MOST_SECONDS)


@dataclass(frozen=True)
class RayPath:
    """A window on a ray, as far out as its cost allows. Positions are counted in half octaves."""

    direction: Direction
    space: Space
    given: Hypotheses
    profile: Profile
    overdraft: float  # by how much the shortest window may exceed the cost allowed
    bound: Formula = lambda t: 1
    edge: Edge | None = None  # to which every point is moved
    remark: str = ""
    start: Point | None = None  # in place of the space's
    stays_inside = True

    @property
    def axis(self) -> str:
        return self.space.leading_axis(self.direction)

    @property
    def note(self) -> str:
        return f"the ray {self.space.described(self.direction)}{self.remark}"

    def _placed(self, point: Point) -> Point:
        point = self.space.inside(point, self.given)
        return self.edge.onto(point, self.space, self.given) if self.edge else point

    @cached_property
    def _origin(self) -> Point:
        return self._placed(self.start or {**self.space.start, **self.space.at})

    def _rough(self, position: float) -> Point:
        return self.space.along(self._origin, self.direction, position / 2)

    def _seconds(self, position: int) -> float:
        return self.space.seconds_at(self._rough(position))

    def _height(self, position: int) -> float:
        """The logarithm of the bound."""
        with np.errstate(all="ignore"), suppress(ArithmeticError):
            terms = terms_of(self.bound(self.space.values(self._rough(position))))
            return float(np.log(float(sum(terms))))
        return np.inf

    def _furthest(self, first: int, last: int, seconds: float) -> int:
        """A geometric bound ends the ray before it leaves the range of a double's digits."""
        origin = self._height(0)
        while first < last and self._seconds(first + 1) <= seconds:
            if not abs(self._height(first + 1) - origin) < RESOLVED and np.isfinite(origin):
                break
            first += 1
        return first

    @cached_property
    def _end(self) -> int:
        """0 for a ray that is too dear. Beyond the quick profile, a short one may cost extra."""
        seconds = self.profile.pick(*self.space.seconds)
        shortest = self._furthest(NARROWEST, SHORTEST, np.inf)
        if self._seconds(shortest) > seconds * self.profile.pick(1, self.overdraft):
            return 0
        return self._furthest(shortest, FURTHEST, seconds)

    def _positions(self, reach: int, width: float = WIDEST) -> Sequence[float]:
        end = self._end + reach
        if end < SHORTEST:
            return np.linspace(0, end, SHORTEST + 1).tolist() if end >= NARROWEST else []
        return range(end, int(max(0, end - width)) - 1, -1 if min(end, self._end) < 8 else -2)[::-1]

    @cached_property
    def _known(self) -> dict[float, Point]:
        return {}

    def _distinct(self, positions: Sequence[float]) -> list[Point]:
        """Rounding can make two points one, whose trials must not count twice."""
        for position in set(positions) - self._known.keys():
            self._known[position] = self._placed(self._rough(position))
        points = {self._known[p][self.axis]: self._known[p] for p in positions}
        return list(points.values()) if len(points) >= FEWEST_POINTS else []

    def points(self, reach: int) -> list[Point]:
        return self._distinct(self._positions(reach))

    def whole(self, reach: int) -> list[Point]:
        return self._distinct(self._positions(reach, np.inf))

    def ladder(self, reach: int) -> list[Point]:
        end = self._furthest(0, self._end + reach, np.inf)
        return self._distinct(range(0, end + 1, 2)) or self.points(reach)

    def lengthened(self, reach: int, study: Study) -> int:
        end, seconds = self._end + reach, self.profile.pick(*self.space.seconds)
        if self._seconds(end + 1) > DEARER**2 * seconds:
            return reach
        dearest = min(max(DEARER * self._seconds(end), self._seconds(end + 1)), DEARER**2 * seconds)
        return self._furthest(end, end + SHORTEST, dearest) - self._end

    def shortened(self, reach: int, kept: int) -> int:
        positions = self._positions(reach)
        return min(reach - 1, max(NARROWEST, int(positions[max(kept - 1, 0)])) - self._end)

    def lowered(self, falling: Iterable[Direction]) -> "RayPath":
        """The same ray from a start at which the bound is smaller, as far as cost allows."""
        starts = (self.space.along(self._origin, ray, far) for ray in falling for far in (2, 4, 6))
        rays = (replace(self, start=start) for start in starts)
        affordable = (ray for ray in rays if ray.points(0))
        return min(affordable, key=lambda ray: ray._height(SHORTEST), default=self)
