"""How the searches of an inequality start, and how they spend their steps.

Every claim gets its first climbs. All else is paid from an allowance that is counted in calls of
functions, so that a cheap claim is searched far more widely than a costly one in the same time.
"""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from verification.harness._scenarios.draw import Draw, Style
from verification.harness._scenarios.relation import Evaluate, Reading, attempt
from verification.harness._search.climbing import Ascent, ascend, cost, evolve
from verification.harness._search.coordinates import Coordinates

OVERHEAD = 100  # calls that the optimiser spends on each evaluation
COSTLY = 400  # a dearer evaluation pays extra, as its few restarts would find little
FEWEST_GRADIENTS = 4  # a thorough climb that cannot afford these is not begun


def starts(evaluate: Evaluate, style: Style, pairs: int, rng: np.random.Generator) -> list[Reading]:
    """Random readings that share their sizes."""
    firsts = (attempt(evaluate, Draw(rng, style)) for _ in range(50))
    first = next(filter(None, firsts), None)
    if first is None:
        return []
    # Half of the searches also fix the choices, lest the same one always look best.
    pinned = ("size", "choice")[: rng.integers(1, 3)]
    sizes = {name: e.value for name, e in first.draw.inputs.items() if e.kind in pinned}
    variant = style if style.texture == "sparse" else replace(style, texture="uneven")
    others = (attempt(evaluate, Draw(rng, style, sizes)) for style in [style, variant] * pairs)
    return [first, *filter(None, others)]


@dataclass
class Campaign:
    """Searches on one link of a chain, for as long as the allowance lasts."""

    evaluate: Evaluate
    link: int
    rng: np.random.Generator
    calls: float  # the allowance
    steps: int  # and a limit on evaluations, for claims whose few calls are slow

    def _affordable(self, reading: Reading) -> tuple[int, int]:
        """The steps left from this reading, or 0 if they are too few to help, and their price."""
        price = cost(self.evaluate, reading) + OVERHEAD
        price = max(price, price**2 // COSTLY)
        steps = min(self.steps, int(self.calls / price))
        return steps * (steps >= FEWEST_GRADIENTS * _dimension(reading)), price

    def _pay(self, steps: int, price: int) -> None:
        self.steps -= steps
        self.calls -= steps * price

    def first_climb(self, start: Reading, steps: int) -> Ascent:
        """A climb of about `steps`, and if it is then still climbing, more on all coordinates.

        Where the allowance is too small for that, it goes on only if the edge is within reach.
        """
        ascent = ascend(self.evaluate, start, self.link, steps, self.rng)
        if not ascent.climbing:
            return ascent
        more, _ = self._affordable(ascent.best)
        if not more and not ascent.arriving:
            return ascent
        budget = more or steps // 4
        return ascend(self.evaluate, ascent.best, self.link, budget, self.rng, thorough=bool(more))

    def roam(self, *, globally: bool) -> list[Ascent]:
        """Restart again and again, at every size. Each start is a fresh one, not the best of many,
        because the best tend to lie next to a case of equality and lead back to it."""
        ascents: list[Ascent] = []
        misses = 0
        for turn in count():
            if misses == 2 or (ascents and ascents[-1].best.violated):
                break
            style = Style(
                complex=turn % 4 == 3,
                texture="uneven" if turn % 3 == 2 else "gaussian",
                largest=turn % 2 == 0,
            )
            found = starts(self.evaluate, style, 0, self.rng)
            steps, price = self._affordable(found[0]) if found else (0, 0)
            misses = 0 if steps else misses + 1
            if not steps:
                continue
            if not found[0].applies:
                found += starts(self.evaluate, style, 10, self.rng)
            start = next((r for r in found if r.applies), found[0])
            size = _dimension(start)
            if globally:
                ascent = evolve(self.evaluate, start, self.link, min(steps, 400 * size), self.rng)
            else:
                budget = min(steps, 100 * size)
                ascent = ascend(self.evaluate, start, self.link, budget, self.rng, thorough=True)
            self._pay(ascent.steps + len(found) + 10, price)
            ascents.append(ascent)
        return ascents


def _dimension(reading: Reading) -> int:
    return len(Coordinates(reading.draw.inputs).start) + 1
