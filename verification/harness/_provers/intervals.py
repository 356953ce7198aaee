"""The search for a tree of boxes that the kernel's interval arithmetic accepts."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from math import inf, sqrt
from typing import Any

from verification.harness._graph.formulas import NotSymbolic
from verification.harness._graph.theorem import Theorem
from verification.harness._kernel.certificates import Countermodel, Doubt, OtherKind
from verification.harness._kernel.intervals import (
    Box,
    Goal,
    OutsideDomain,
    cases_of,
    described,
    enclosure,
    goals,
    iv,
)
from verification.harness._kernel.ranges import BOTTOMLESS, ENDLESS

MOST_WORK = 40_000  # operations on intervals, which is about half a second
MOST_CUTS = 45  # in a row
HIGHEST_DERIVATIVE = 4
LONGEST_DERIVED = 250  # operations in a formula
ALGEBRAIC = {"name", "number", "constant", *"+-*/^", "sqrt", "abs", "min", "max"}

Tree = list[Any]


class BoxSearch:
    def __init__(self, most_work: float = MOST_WORK) -> None:
        self.work, self.most_work = 0, most_work

    def settle(self, goal: Goal, cuts: int = 0) -> Tree:
        if tree := self._at_once(goal, 0):
            return tree
        if any(abs(side).b == inf for side in goal.box.values()):
            raise Doubt(f"intervals do not settle it for {described(goal.box)}")
        self.work += goal.formula.nodes * len(goal.box)
        with suppress(OutsideDomain):
            if goal.has_taylor_bound():
                return ["taylor"]
        middle = {name: _cut(side) for name, side in goal.box.items()}
        point = {name: iv.mpf(value) for name, value in middle.items()}
        with suppress(OutsideDomain):
            if enclosure(goal.formula, point).b < 0 and _meets_premises(goal, point):
                raise Countermodel(f"intervals find a failure at {described(point)}", [middle])
        names = [n for n, side in goal.box.items() if side.a < middle[n] < side.b]
        if self.work > self.most_work or cuts > MOST_CUTS * len(goal.box) or not names:
            raise Doubt(f"intervals do not settle it for {described(goal.box)}")
        with suppress(OutsideDomain):
            if self._is_worth_a_slope(goal) and _meets_premises(
                goal, goal.box
            ):  # so nothing is lost on the way to a face
                for *start, face in self._monotone(goal, HIGHEST_DERIVATIVE):
                    return [*start, self.settle(face, cuts)]
        name = names[cuts % len(names)]
        halves = goal.split(name, middle[name])
        return ["split", name, middle[name], *(self.settle(half, cuts + 1) for half in halves)]

    def _is_worth_a_slope(self, goal: Goal) -> bool:
        """On a line, Taylor forms do better, but for equality at an end."""
        varying = [name for name, side in goal.box.items() if side.delta > 0]
        if len(varying) > 1:
            return True
        side = goal.box[varying[0]]
        self.work += 2 * goal.formula.nodes
        ends = ({**goal.box, varying[0]: end} for end in (side.a, side.b))
        return any(enclosure(goal.formula, end).a == 0 for end in ends)

    def _at_once(self, goal: Goal, derivatives: int) -> Tree | None:
        """A tree without cuts, if there is one."""
        self.work += goal.formula.nodes + 2 * sum(premise.nodes for premise in goal.premises)
        for index, premise in enumerate(goal.premises):
            with suppress(OutsideDomain):
                if goal.is_excluded_by(premise):
                    return ["excluded", index]
        with suppress(OutsideDomain):
            if goal.values().a >= 0:
                return ["enclosed"]
            for *start, face in self._monotone(goal, derivatives):
                lowest = self._at_once(face, derivatives)
                return lowest and [*start, lowest]
        return None

    def _monotone(self, goal: Goal, derivatives: int) -> Iterator[Tree]:
        """The ways to pass to a face. Each ends in the goal on that face."""
        names = [name for name, side in goal.box.items() if side.delta > 0 and derivatives]
        for name, sign in product(names, (1, -1)):
            if self.work <= self.most_work and goal.formula.nodes <= LONGEST_DERIVED:
                rising, face = goal.monotone(name, sign)
                self.work += 2 * goal.formula.nodes
                is_tight = face.values().a == 0  # only then are higher derivatives worth their cost
                if slope := self._at_once(rising, derivatives - 1 if is_tight else 0):
                    yield ["monotone", name, sign, slope, face]


def _cut(side: Any) -> float:
    """Cases of equality tend to lie at 0 or 1, and wide ranges are logarithmic."""
    low, high = float(side.a), float(side.b)
    middle = sqrt(low * high) if 0 < 8 * low < high else (low + high) / 2
    return next((point for point in (0.0, 1.0) if low + 1e-9 < point < high - 1e-9), middle)


def _meets_premises(goal: Goal, box: Box) -> bool:
    return all(enclosure(p.args[1] - p.args[0], box).a >= 0 for p in goal.premises)


def propose(theorem: Theorem) -> dict[str, Any]:
    """Sizes stand for real numbers, or are counted through where the code needs that."""
    try:
        counting, cases = False, cases_of(theorem, counting=False)
    except OtherKind:
        raise
    except Doubt:
        counting, cases = True, cases_of(theorem, counting=True)
    if any(end in (BOTTOMLESS, ENDLESS) for c in cases for r in c.ranges.values() for end in r[:2]):
        raise OtherKind("a range has no end")
    search, trees = BoxSearch(), []
    for case in cases:
        operations = {part.op for side in case.sides for part in side.walk()}
        if len(case.ranges) > 2 and operations <= ALGEBRAIC:
            raise OtherKind("an algebraic claim in many inputs is for the solver")
        try:
            trees += [search.settle(goal) for goal in goals(case)]
        except (OutsideDomain, NotSymbolic) as error:
            raise Doubt("a formula is too long for intervals, or a limit not finite") from error
        except Countermodel as failure:
            failure.values = [{**case.picked, **point} for point in failure.values]
            raise
    return {"counting": counting, "trees": trees}
