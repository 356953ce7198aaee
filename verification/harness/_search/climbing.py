"""Drive an inequality towards its edge without leaving its hypotheses.

Sequential quadratic programming does most of the work, with the hypotheses as constraints. Its
iterates approach their boundary from outside, so a first run keeps well clear of it, a second goes
right up to it, and each ends with a bisection back inside. Differential evolution serves where
slopes mislead. The result is the best admissible point visited.
"""

import sys
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from math import asinh, hypot, isfinite
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import differential_evolution, minimize

from verification.harness._scenarios.draw import Draw
from verification.harness._scenarios.relation import (
    SMALL,
    Evaluate,
    EvaluatedRelation,
    Reading,
    attempt,
    relative,
)
from verification.harness._search.continuing import continued
from verification.harness._search.coordinates import Coordinates
from verification.harness._search.steadiness import ends, is_steady

MOST_COORDINATES = 32  # beyond this, the first climb moves a random subset of them
ALL_COORDINATES = 256  # beyond this, every climb does
STAGES = ((0.75, 0.05), (0.5, 1e-7))  # share of the budget, and margin kept to each hypothesis
BISECTIONS = 8
POPULATION = 30
REACH = 3.0  # of the global method on a free coordinate, to each side of its start
ENTRIES_A_LINE = 20  # an array of so many entries costs about as much as a line of Python
PROBE = 1.5e-8  # the step of a difference quotient
CLIMBING = 0.02
NEAR = 0.2  # in log(right / left), a distance from the edge that is worth further steps
EQUALITY = 1e-5  # sides this close, relatively, are taken for a case of equality


def merit(reading: Reading | None, link: int, floor: float = 0.0) -> float:
    """Ranks readings: admissible ones by their excess, above the others by their shortfall.

    Sides below `floor` count for little.
    """
    if reading is None or link >= len(reading.links):
        return -np.inf
    if reading.applies:
        return _excess(reading.links[link], floor)
    return -2 + sum(min(0, hypothesis.slack) for hypothesis in reading.hypotheses.values())


@dataclass(frozen=True)
class Ascent:
    """Where a search ended, and whether it was still gaining as its steps ran out."""

    best: Reading
    climbing: bool = False
    steps: int = 0
    arriving: bool = False  # the edge is near, or a quarter more steps at this pace reach it


def cost(evaluate: Evaluate, reading: Reading) -> int:
    """The work of one evaluation, in lines run and arrays held. Unlike seconds, it repeats."""
    work = 0.0

    def count(frame: Any, event: str, argument: Any) -> Any:
        nonlocal work
        work += 1
        if event == "return":
            held = (value for value in frame.f_locals.values() if isinstance(value, np.ndarray))
            work += max((array.size for array in held), default=0) / ENTRIES_A_LINE
        return count

    values, previous = reading.draw.values, sys.gettrace()
    attempt(evaluate, Draw(fixed=values), forgiving=True)  # fills caches
    sys.settrace(count)
    try:
        attempt(evaluate, Draw(fixed=values), forgiving=True)
    finally:
        sys.settrace(previous)
    return int(work)


def _movable(start: NDArray, rng: np.random.Generator, *, everything: bool) -> NDArray:
    """Extreme cases tend to be sparse, so a first climb from a sparse start keeps most zeros."""
    nonzero, zero = (rng.permutation(np.flatnonzero(mask)) for mask in (start != 0, start == 0))
    if everything:
        return np.sort(rng.permutation(len(start))[:ALL_COORDINATES])
    return np.sort(np.concatenate([nonzero, zero[:3]])[:MOST_COORDINATES])


def _excess(link: Any, floor: float) -> float:
    return relative(link.left.low, link.right.high, max(floor, SMALL * link.scale))


def _stretched(excess: float) -> float:
    """About log(left / right) for positive sides, so that a slack inequality is not flat."""
    return (asinh(1e4 * (1 + excess)) - asinh(1e4 * (1 - excess))) / 2


def _difference(link: EvaluatedRelation) -> float | None:
    """left − right if one of them is zero, for then their ratio says nothing."""
    left, right = ends(link)
    return left - right if 0 in (left, right) and abs(left - right) < np.inf else None


def _height(link: EvaluatedRelation, floor: float) -> float:
    height, difference = _stretched(_excess(link, floor)), _difference(link)
    return height + asinh(1e-4 / floor * difference) / 2 if difference else height


def is_equality(link: EvaluatedRelation) -> bool:
    difference = _difference(link)
    return abs(link.excess) < EQUALITY or (difference is not None and abs(difference) < 1e-9)


class _SearchOver(Exception):
    """The budget of evaluations is used up, or the inequality is plainly broken."""


class _Landscape:
    """One link of a statement as a function of some coordinates, which remembers its best point."""

    def __init__(
        self,
        evaluate: Evaluate,
        start: Reading,
        link: int,
        rng: np.random.Generator,
        *,
        everything: bool = False,
        corners: bool = False,
    ) -> None:
        self._evaluate, self._link = evaluate, link
        self._coordinates = Coordinates(start.draw.inputs)
        self._free = _movable(self._coordinates.start, rng, everything=everything)
        if corners:
            self._free = np.arange(len(self._coordinates.start))
        self._seen: dict[bytes, Reading | None] = {}
        self._probed: tuple[bytes, NDArray] | None = None
        size = hypot(*ends(start.links[link])) if link < len(start.links) else 0
        self._floor = max(min(SMALL, 1e-3 * size), 1e-290) if size else SMALL
        # Against zero, shrinking the inputs always gains, and leads only to 0 ≤ 0.
        is_against_zero = link < len(start.links) and _difference(start.links[link]) is not None
        self._keep_norms = everything and is_against_zero and rng.random() < 0.7
        self.best, self.best_point = start, self._coordinates.start[self._free]
        # Each of many coordinates has a small slope, and the optimiser's first step is the slope.
        self._weight = max(1, len(self._free) / 2) if everything else 1
        self.heights = [self._best_height()]  # after each evaluation
        self._merit, self.budget, self.converged = merit(start, link, self._floor), 0, True

    def _best_height(self) -> float:
        is_inside = self.best.applies and self._link < len(self.best.links)
        return _height(self.best.links[self._link], self._floor) if is_inside else -np.inf

    def _attempt(self, draw: Draw) -> Reading | None:
        return attempt(self._evaluate, draw, forgiving=True)

    def _is_gain(self, reading: Reading, rank: float) -> bool:
        """A violation must be no rounding, and by enough to be worth the test of that."""
        if not (reading.applies and reading.links[self._link].broken):
            return True
        is_larger = rank > self._merit * (1 + 1e-5)
        return is_larger and is_steady(self._attempt, reading, self._link)

    def read(self, point: NDArray) -> Reading | None:
        key, link = point.tobytes(), self._link
        if key not in self._seen:
            if self.budget <= 0 or self._merit > 0.9 or not isfinite(point.dot(point)):
                raise _SearchOver
            self.budget -= 1
            vector = self._coordinates.start.copy()
            vector[self._free] = point
            values = self._coordinates.values(vector, keep_norms=self._keep_norms)
            reading = self._attempt(Draw(fixed=values))
            if len(self._seen) > 4 * ALL_COORDINATES:
                del self._seen[next(iter(self._seen))]
            rank = merit(reading, link, self._floor)
            self._seen[key] = reading if rank > -np.inf else None
            if reading and rank > self._merit and self._is_gain(reading, rank):
                self.best, self.best_point, self._merit = reading, point.copy(), rank
                self.heights.append(self._best_height())
            else:
                self.heights.append(self.heights[-1])
        return self._seen[key]

    def levels(self, point: NDArray) -> list[float]:
        """The loss, and then the slack of each hypothesis."""
        if (reading := self.read(point)) is None:
            return [40.0 * self._weight, *[-20.0] * len(self.best.hypotheses)]
        loss = -self._weight * _height(reading.links[self._link], self._floor)
        return [loss] + [_stretched(given.slack) for given in reading.hypotheses.values()]

    def slopes(self, point: NDArray) -> NDArray:
        """Those of all levels from one set of probes, at a fraction of what scipy's cost."""
        if self._probed is None or self._probed[0] != point.tobytes():
            steps = np.where(point + PROBE > self._coordinates.bounds[self._free, 1], -PROBE, PROBE)
            base = np.array(self.levels(point))
            probes = np.array([self.levels(probe) for probe in point + np.diag(steps)])
            self._probed = point.tobytes(), np.ascontiguousarray((probes - base).T / steps)
        return self._probed[1].copy()

    def descend(self, budget: int, margin: float, tolerance: float) -> NDArray:
        """Run the optimiser from the best point so far, and return its last iterate."""
        self.budget, self.converged, iterates = budget, False, [self.best_point]
        constraint = {
            "type": "ineq",
            "fun": lambda point: np.subtract(self.levels(point)[1:], margin),
            "jac": lambda point: self.slopes(point)[1:],
        }
        with suppress(_SearchOver), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it remarks on every step that it clips
            minimize(
                lambda point: self.levels(point)[0],
                self.best_point,
                jac=lambda point: self.slopes(point)[0],
                method="SLSQP",
                bounds=self._coordinates.bounds[self._free],
                constraints=[constraint] if self.best.hypotheses else [],
                callback=lambda point: iterates.append(point.copy()),
                options={"ftol": tolerance, "maxiter": budget},
            )
            self.converged = True
        return iterates[-1]

    def try_corners(self, budget: int) -> None:
        """Send bounded entries to their limits, a whole group and then each, while that gains."""
        coordinates, self.budget = self._coordinates, budget
        groups, before = coordinates.groups(), None
        moves = [*groups, *([place] for group in groups for place in group)]
        with suppress(_SearchOver):
            while moves and before is not self.best:
                before = self.best
                for places, end in product(moves, (0, 1)):
                    point = self.best_point.copy()
                    point[places] = coordinates.bounds[places, end]
                    if np.isfinite(point).all():
                        self.read(point)

    def bisect(self, outside: NDArray) -> None:
        self.budget, inside = BISECTIONS, self.best_point
        with suppress(_SearchOver):
            for _ in range(BISECTIONS):
                middle = (inside + outside) / 2
                reading = self.read(middle)
                inside, outside = (
                    (middle, outside) if reading and reading.applies else (inside, middle)
                )

    def evolve(self, budget: int, rng: np.random.Generator) -> None:
        """Differential evolution, which uses ranks alone, so that no kink or jump holds it up."""
        self.budget, self.converged, start = budget, False, self.best_point
        low, high = self._coordinates.bounds[self._free].T
        reach = np.where(high - low < 2e3, high - low, REACH)  # all of a declared range
        with suppress(_SearchOver):
            differential_evolution(
                lambda point: -max(merit(self.read(point), self._link, self._floor), -1e3),
                np.clip([start - reach, start + reach], low, high).T,
                popsize=max(1, POPULATION // len(start)),
                maxiter=budget,
                tol=0,
                atol=1e-7,
                polish=False,
                rng=rng,
            )

    def ascent(self) -> Ascent:
        """It is still climbing if its last half gained a noticeable share of what is missing."""
        now, before = self.heights[-1], self.heights[len(self.heights) // 2]
        is_open = now > -np.inf and now < -EQUALITY and not self.converged
        is_gaining = is_open and now - before > CLIMBING * -now
        latest_gain = now - self.heights[len(self.heights) * 3 // 4]
        is_arriving = is_open and max(latest_gain, NEAR) > -now
        return Ascent(self.best, is_gaining, len(self.heights) - 1, is_arriving)


def ascend(
    evaluate: Evaluate,
    start: Reading,
    link: int,
    budget: int,
    rng: np.random.Generator,
    *,
    thorough: bool = False,
) -> Ascent:
    """Maximise the excess of one link of the chain, in about `budget` evaluations.

    A thorough climb moves all coordinates, and goes on where the gains are minute, since the way
    to a violation often leads past a case of equality.
    """
    spent = 0
    if Coordinates(start.draw.inputs).groups():
        corners = _Landscape(evaluate, start, link, rng, corners=True)
        corners.try_corners(budget // 2)
        start, spent = corners.best, len(corners.heights) - 1
    landscape = _Landscape(evaluate, start, link, rng, everything=thorough)
    stages = ((0.8, 1e-7),) if thorough and not start.hypotheses else STAGES
    for share, margin in stages if len(landscape.best_point) else ():
        tolerance = 1e-9 if thorough else 1e-6
        landscape.bisect(landscape.descend(int(share * (budget - spent)), margin, tolerance))
    ascent = landscape.ascent()
    for draw in continued(ascent.best):
        other, spent = attempt(evaluate, draw, forgiving=True), spent + 1
        if other and other.violated and not ascent.best.violated:
            ascent = replace(ascent, best=other)
    return replace(ascent, steps=ascent.steps + spent)


def climb(
    evaluate: Evaluate, start: Reading, link: int, budget: int, rng: np.random.Generator
) -> Reading:
    """The best reading of a first climb."""
    return ascend(evaluate, start, link, budget, rng).best


def evolve(
    evaluate: Evaluate, start: Reading, link: int, budget: int, rng: np.random.Generator
) -> Ascent:
    """Search globally in a wide box around the start, then climb from the best point."""
    landscape = _Landscape(evaluate, start, link, rng, everything=True)
    if len(landscape.best_point):
        landscape.evolve(int(0.7 * budget), rng)
        landscape.bisect(landscape.descend(int(0.3 * budget), STAGES[-1][1], 1e-9))
    return landscape.ascent()
