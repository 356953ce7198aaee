"""Where the formula of an assertion seems to vanish, to be singular, or to have a kink."""

from collections.abc import Iterator
from fractions import Fraction
from math import floor, log2
from typing import NamedTuple

import numpy as np

from verification.harness._graph.formulas import Symbolic
from verification.harness._kernel.analysis.goals import (
    Assertion,
    bound_by,
    names_in,
)
from verification.harness._kernel.analysis.reading import kinks
from verification.harness._kernel.ranges import PI
from verification.harness._provers.analysis.sampling import FeasiblePoints, estimate

_FRACTIONS = dict.fromkeys(Fraction(p, q) for q in (1, 2, 3, 4) for p in range(4 * q + 1))
_POSITIVE_LANDMARKS = [
    *(Symbolic.lifted(int(each) if each.denominator == 1 else each) for each in _FRACTIONS if each),
    *(PI * Fraction(k, 12) for k in (2, 3, 4, 6, 8, 9, 12, 18, 24)),
    *(Symbolic.of("exp", Fraction(k, 2)) for k in (-4, -2, -1, 1, 2, 4, 6)),
    *(Symbolic.of("sqrt", Fraction(k, 6)) for k in (2, 3, 9, 12, 18)),
    *(Symbolic.of("log", k) for k in (2, 3)),
]
# Where cases of equality tend to lie.
_LANDMARKS = [Symbolic.lifted(0), *_POSITIVE_LANDMARKS, *(-each for each in _POSITIVE_LANDMARKS)]
_LANDMARK_VALUES = np.array([estimate(each, {}).value for each in _LANDMARKS])


def _curves(y: Symbolic) -> list[Symbolic]:
    """Where cases of equality tend to lie, in terms of another variable."""
    powers = (y ** Fraction(k) for k in ("2", "3", "1/2", "1/3"))
    return [y, -y, 1 - y, 1 / y, *powers, Symbolic.of("log", y), Symbolic.of("exp", y)]


class RangeEnd(NamedTuple):
    """Of the range of a variable. The place is that of its limit among the premises."""

    name: str
    side: int
    place: int | None
    limit: Symbolic | None
    is_zero: bool = False
    is_regular: bool = False  # the formula has a value there


class Shape:
    def __init__(self, goal: Assertion, region: FeasiblePoints) -> None:
        self._goal, self._region = goal, region

    def end(self, name: str, side: int) -> RangeEnd:
        """Of the limits that are somewhere the tightest, it prefers one where the formula is 0."""
        points = self._region.points
        bounds = ((place, bound_by(each, name)) for place, each in enumerate(self._goal.premises))
        limits = {place: bound[1] for place, bound in bounds if bound and bound[0] == side}
        values = {place: estimate(limit, points).value for place, limit in limits.items()}
        tightest = np.max([side * each for each in values.values()], axis=0, initial=-np.inf)
        ranked = [((False, 0, False), RangeEnd(name, side, None, None))]
        for place, limit in limits.items():
            if wins := int((side * values[place] >= tightest - 1e-14 * abs(tightest)).sum()):
                found = estimate(self._goal.formula, {**points, name: values[place]})
                is_regular = bool(np.isfinite(found.value).mean() > 0.6)
                is_zero = is_regular and not found.signs.any()
                rank = is_zero, wins, self._goal.premises[place].op == "<"
                ranked.append((rank, RangeEnd(name, side, place, limit, is_zero, is_regular)))
        return max(ranked, key=lambda pair: pair[0])[1]

    def inner_zeros(self, name: str) -> Iterator[Symbolic]:
        others = [other for other in names_in(self._goal.formula) if other != name]
        few = {
            each: values[: 30 if others else 1, None]
            for each, values in self._region.points.items()
        }
        curves = [each for other in others for each in _curves(Symbolic.named(other))]
        count = len(few[name])
        places = np.hstack(
            [*(estimate(each, few).value for each in curves), np.tile(_LANDMARK_VALUES, (count, 1))]
        )
        found = estimate(self._goal.formula, {**few, name: places})
        is_inside = found.error < 1e-6
        for premise in (each for each in self._goal.premises if name in names_in(each)):
            slack = premise.args[1] - premise.args[0]
            is_inside &= estimate(slack, {**few, name: places}).signs > 0
        is_zero = is_inside.any(0) & ~(is_inside & (found.signs != 0)).any(0)
        is_zero &= is_inside.sum(0) >= min(count, 4)
        if is_zero.sum() < 8:  # or else rounding hides everything
            yield from (
                at for at, chosen in zip([*curves, *_LANDMARKS], is_zero, strict=True) if chosen
            )

    def cut(self, end: RangeEnd) -> Symbolic | None:
        """A round number that cuts off a smaller piece at this end."""
        if end.limit is not None and names_in(end.limit):
            return None
        low, high = self._region.ends(end.name, {})
        near, far = map(float, (low, high) if end.side > 0 else (high, low))
        if near == far:
            return None
        if abs(near) == np.inf:
            at = 0.0 if end.side * far > 0 else -end.side * max(1, 4 * abs(far))
        else:
            step = 2.0 ** floor(log2(min(abs(far - near) / 2, 1)))
            at = round(near / step * 4 + 4 * end.side) * step / 4
        return Symbolic.lifted(Fraction(at).limit_denominator(2**40))

    def reaches_zero(self) -> bool:
        """Whether it is the number 0, or vanishes at a closed end of a range."""
        names = names_in(self._goal.formula)
        if self._region.is_empty:
            return False
        ends = (self.end(name, side) for name in names for side in (1, -1))
        closed = (
            end
            for end in ends
            if end.place is not None and self._goal.premises[end.place].op == "≤"
        )
        return self._goal.formula.args == (0,) or any(end.is_zero for end in closed)

    def undecided_kink(self) -> tuple[Symbolic, Symbolic] | None:
        for kink in (
            each for part in (*self._goal.premises, self._goal.formula) for each in kinks(part)
        ):
            left, right = (*kink.args, Symbolic.lifted(0))[:2]
            if left.op == "-" and len(kink.args) == 1:
                left, right = left.args
            if not self._region.sign(left - right):
                return left, right
        return None
