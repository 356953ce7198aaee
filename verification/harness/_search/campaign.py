"""How the searches of an inequality start, and how they spend their steps.

Every claim gets its first draws and climbs. All else is paid from an allowance that is counted in
work, so that a cheap claim is searched far more widely than a costly one in the same time.
"""

from dataclasses import dataclass, replace
from functools import partial
from itertools import count, takewhile

import numpy as np

from verification.harness._scenarios.draw import STYLES, Draw, Style
from verification.harness._scenarios.relation import Evaluate, Reading, attempt
from verification.harness._scenarios.textures import Supply
from verification.harness._search.climbing import Ascent, ascend, cost, evolve, is_equality, merit
from verification.harness._search.coordinates import Coordinates
from verification.harness._search.counting import every_value
from verification.harness._search.steadiness import is_steady
from verification.harness._search.tally import Tally
from verification.harness._search.walking import neighbour, walk

OVERHEAD = 150  # work that the search itself spends on each evaluation
COSTLY = 700  # a dearer evaluation pays extra, as its few restarts would find little
FEWEST_GRADIENTS = 4  # a thorough climb that cannot afford these is not begun
GENERIC = 60  # the first Gaussian draws, on which an exception is an error of the claim
ENOUGH_MET = 20  # draws within the hypotheses, short of which the sampling goes on for a while
WALKS = (30, 60, 120, 400)  # steps


def starts(evaluate: Evaluate, style: Style, pairs: int, rng: np.random.Generator) -> list[Reading]:
    """Random readings that share their sizes."""
    supply = Supply(rng, bulk=pairs > 0)
    firsts = (attempt(evaluate, Draw(supply, style), forgiving=True) for _ in range(50))
    first = next(filter(None, firsts), None)
    if first is None:
        return []
    # Half of the searches also fix the choices, lest the same one always look best.
    pinned = ("size", "choice")[: rng.integers(1, 3)]
    sizes = {name: e.value for name, e in first.draw.inputs.items() if e.kind in pinned}
    variant = style if style.texture == "sparse" else replace(style, texture="uneven")
    draws = (Draw(supply, style, sizes) for style in [style, variant] * pairs)
    return [first, *filter(None, (attempt(evaluate, draw, forgiving=True) for draw in draws))]


def price_of(evaluate: Evaluate, reading: Reading) -> int:
    """What one such evaluation takes from an allowance."""
    price = cost(evaluate, reading) + OVERHEAD
    return max(price, price**2 // COSTLY)


@dataclass
class Campaign:
    """Searches on one link of a chain, for as long as the allowance lasts."""

    evaluate: Evaluate  # a `Tally` is told of all that they find
    link: int
    rng: np.random.Generator
    calls: float  # the allowance, in the units of `cost`
    steps: int  # and a limit on evaluations, for claims that are slower than they seem

    def __post_init__(self) -> None:
        self._tally = self.evaluate if isinstance(self.evaluate, Tally) else Tally(self.evaluate)
        self._supply = Supply(self.rng, bulk=True)
        self._prices: dict[tuple, int] = {}

    def _price(self, reading: Reading) -> int:
        """Of one evaluation, which is measured once for each order of magnitude of the sizes."""
        sizes = (entry.value for entry in reading.draw.inputs.values() if entry.kind == "size")
        key = (int(sum(sizes)).bit_length(), bool(reading.links))
        if key not in self._prices:
            self._prices[key] = price_of(self._tally.evaluate, reading)
        return self._prices[key]

    def _affordable(self, reading: Reading) -> int:
        """The steps left from this reading, or 0 if they are too few for a climb."""
        steps = min(self.steps, int(self.calls / self._price(reading)))
        return steps * (steps >= FEWEST_GRADIENTS * _dimension(reading))

    def _pay(self, steps: int, reading: Reading | None) -> None:
        self.steps -= steps
        self.calls -= steps * (self._price(reading) if reading else COSTLY)

    @property
    def _goes_on(self) -> bool:
        return self.steps > 0 and self.calls > 0 and not self._tally.is_over

    def _draw(self) -> Draw:
        return Draw(self._supply, STYLES[self._supply.below(len(STYLES))])

    def scatter(self, fewest: int = 0) -> None:
        """Random draws of every style. Every other one of the `fewest` is generic."""
        tally, latest = self._tally, None
        for turn in count():
            is_short = turn < 4 * fewest and tally.counts["met"] < ENOUGH_MET
            if not (turn < fewest or is_short or self._goes_on):
                break
            if is_generic := turn < min(fewest, 2 * GENERIC) and turn % 2 == 0:
                draw = Draw(self._supply, Style(complex=turn % 4 == 0))
            reading = tally.sample(draw if is_generic else self._draw(), strictly=is_generic)
            if turn % 16 == 0:  # a sample of the prices will do
                self._pay(16, latest := reading or latest)

    def survey(self) -> None:
        """The landmarks, at the largest sizes, where a constant is most often too good."""
        latest = None
        for turn in takewhile(lambda _: self._goes_on, count()):
            style = Style(turn % 4 == 0, "landmark", largest=True)
            latest = self._tally.sample(Draw(self._supply, style)) or latest
            self._pay(1, latest)

    def count_through(self) -> None:
        """Every value of the whole numbers, if the allowance reaches that far."""
        for start in starts(self._tally, Style(largest=True), 0, self.rng):
            for values in every_value(start, int(self.calls / self._price(start))):
                if not self._tally.is_over:
                    self._tally.sample(Draw(self._supply, self._draw().style, values))

    def wander(self) -> None:
        """Walks from varied starts, of which most first turn away from equality."""
        while self._goes_on:
            start = self._tally.sample(self._draw())
            steps = WALKS[self._supply.below(len(WALKS))] if start else 0
            if start:
                steps = min(steps, int(self.calls / self._price(start)))
                away = (0, 0.6, 0.9, 0.9)[self._supply.below(4)]
                walk(self._tally, start, self.link, steps, self._supply, away)
            self._pay(steps + 1, start)

    def polish(self) -> list[Ascent]:
        """Climb from the closest reading so far, unless it is a case of equality."""
        start = self._tally.closest.get(self.link)
        if not start or self._tally.is_over or is_equality(start.links[self.link]):
            return []
        return [self._climb(start, globally=False)] if self._affordable(start) else []

    def _climb(self, start: Reading, *, globally: bool) -> Ascent:
        steps = min(self._affordable(start), (400 if globally else 100) * _dimension(start))
        method = evolve if globally else partial(ascend, thorough=True)
        ascent = method(self._tally, start, self.link, steps, self.rng)
        self._tally.offer(ascent.best)
        self._pay(ascent.steps + 15, start)
        return ascent

    def best_start(self, found: list[Reading]) -> Reading:
        """The one nearest to failing, short of those whose sides are rounding."""
        ranked = sorted(found, key=lambda reading: -merit(reading, self.link))
        for reading in ranked:
            if merit(reading, self.link) <= -2:
                return reading
            link = reading.links[self.link]
            if link.sides[0] != link.sides[1] and is_steady(self._tally.read, reading, self.link):
                return reading
        return ranked[0]

    def first_climb(self, start: Reading, steps: int) -> Ascent:
        """A climb of about `steps`, and if it is then still climbing, more on all coordinates.

        Where the allowance is too small for that, it goes on only while the edge is within reach.
        """
        ascent = ascend(self._tally, start, self.link, steps, self.rng)
        if ascent.climbing and (more := self._affordable(ascent.best)):
            ascent = ascend(self._tally, ascent.best, self.link, more, self.rng, thorough=True)
        else:
            while ascent.climbing and ascent.arriving and self.steps >= 2 * steps > 0:
                self.steps -= steps
                ascent = ascend(self._tally, ascent.best, self.link, steps, self.rng)
        self._tally.offer(ascent.best)
        return ascent

    def _restart(self, turn: int, last: Ascent | None) -> list[Reading]:
        """A fresh start, not the best of many, because the best tend to lie next to a case of
        equality and lead back to it. Now and then, a random step off such a case."""
        links = last.best.links if last and turn % 3 == 1 else []
        is_stuck = self.link < len(links) and is_equality(links[self.link])
        if last and is_stuck and (kicked := self._tally.read(neighbour(last.best, self._supply))):
            return [kicked]
        texture = ("gaussian", "gaussian", "uneven", "gaussian", "mixed")[turn % 5]
        style = Style(complex=turn % 4 == 3, texture=texture, largest=turn % 2 == 0)
        found = starts(self._tally, style, 0, self.rng)
        if found and not found[0].applies and self._affordable(found[0]):
            found += starts(self._tally, style, 10, self.rng)
        return found

    def restart_often(self, *, globally: bool) -> list[Ascent]:
        """Restart again and again, at every size."""
        ascents: list[Ascent] = []
        misses = 0
        for turn in count():
            if misses == 2 or not self._goes_on:
                break
            found = self._restart(turn, ascents[-1] if ascents else None)
            start = next((reading for reading in found if reading.applies), found and found[0])
            misses += 1
            if start and self._affordable(start):
                ascents.append(self._climb(start, globally=globally))
                misses = 0
        return ascents


def _dimension(reading: Reading) -> int:
    return len(Coordinates(reading.draw.inputs).start) + 1
