"""The ranges of parameters over which a rate is traced.

A rate speaks of its space and of each written sweep. Such a *family* is first taken in general,
with every size free. Failing that, it is taken as it is sampled, with its other sizes held or tied.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import inf
from typing import TYPE_CHECKING, Any

from verification.harness._claims.trials import Point, Profile
from verification.harness._rates.space import Hypotheses
from verification.harness._rates.sweeps import Sweep

if TYPE_CHECKING:
    from verification.harness._checks.rate import Rate


def is_size(value: Any) -> bool:
    return isinstance(value, int) and not isinstance(value, bool) and value >= 1


@dataclass(frozen=True)
class Setting:
    point: Point  # at which the trial runs
    free: Mapping[str, tuple[Any, Any]]  # the parameters that are symbols, with their limits
    limits: Hypotheses = field(default_factory=dict)
    tie: Callable[[Any], Point] | None = None  # the other parameters, from the only free one

    def from_size(self, least: float) -> Setting:
        """With each size from there on, or from where it is sampled if that is smaller."""
        sizes = {name: ends for name, ends in self.free.items() if is_size(self.point[name])}
        lowered = {name: (min(least, low), high) for name, (low, high) in sizes.items()}
        return replace(self, free={**self.free, **lowered})


@dataclass(frozen=True)
class SettingFamily:
    sampled: Setting
    changing: frozenset[str] = frozenset()  # the parameters that a tie moves

    @property
    def general(self) -> Setting | None:
        point, free = self.sampled.point, dict(self.sampled.free)
        for name, value in point.items():
            if is_size(value):
                free[name] = (free.get(name, (value,))[0], inf)
            elif name in self.changing and not (isinstance(value, float) and value > 0):
                return None
            elif name in self.changing:
                free[name] = (0, inf)
        return Setting(point, free, self.sampled.limits)

    def settings(self) -> Iterator[tuple[str, Setting]]:
        """By name, the widest first. Some code needs sizes above 1."""
        general = self.general
        for kind, setting in (("general", general), ("sampled", self.sampled)):
            if setting and not (kind == "sampled" and setting == general):
                for least in (1, 2, inf):
                    yield f"{kind} from {least}", setting.from_size(least)


def families(rate: Rate) -> list[SettingFamily]:
    """A definition declares its own ranges, and needs only a point."""
    found = [_of_space(rate)] if rate.over else []
    found += map(_of_sweep, rate.sweeps)
    return found[:1] if rate.definition else found


def _of_space(rate: Rate) -> SettingFamily:
    """At its point the sizes differ, so that a comparison there tells them apart."""
    space = rate.modelled

    def limits(axis: str) -> tuple[Any, Any]:
        start = space.start[axis]
        if is_size(start):
            return start, inf
        signs = space.signs(axis)
        return 0 if -1 in signs else start, inf if 1 in signs else start

    start = {axis: v + k if is_size(v) else v for k, (axis, v) in enumerate(space.start.items())}
    point = space.inside({**start, **space.at}, rate.given)
    return SettingFamily(Setting(point, {axis: limits(axis) for axis in space.start}, space.limits))


def _of_sweep(sweep: Sweep) -> SettingFamily:
    first, *others = sweep.points(Profile.STANDARD)
    start, is_rising = first[sweep.axis], sweep.stop > sweep.start
    if is_size(start):
        limits = (start, inf) if is_rising else (1, start)
    else:
        limits = (start, inf) if is_rising else (0, start)
    changing = {name for point in others for name in point if point[name] != first.get(name)}
    tie = sweep.at if callable(sweep.at) else None
    return SettingFamily(
        Setting(first, {sweep.axis: limits}, {}, tie), frozenset(changing - {sweep.axis})
    )
