"""What one stretch of search has tried, how close it came, and the violations that it proposes."""

import math
import time
from collections import Counter, defaultdict
from typing import Any

import numpy as np

from verification.harness._scenarios.draw import Draw
from verification.harness._scenarios.relation import SMALL, Evaluate, Reading, attempt
from verification.harness._search.steadiness import NUDGES, Read, ends, is_steady, nudged
from verification.harness.algebra import Undefined

PLAIN = 1e-3  # a steady violation by this much, relatively and absolutely, ends the search
FAINT = 1e-6  # an unsteady violation by less is rounding, and is not proposed


def ratio(link: Any) -> float | None:
    """left / right at the ends that favour the claim, so the sharp constant is no smaller."""
    left, right = ends(link)
    if max(abs(left), abs(right)) <= SMALL * link.scale:
        return None
    if right > 0:
        return left / right if left != right else 1.0
    return right / left if left < 0 and right != left else np.inf if left > right else 1.0


class Tally:
    """Stands in for `evaluate`, and keeps count. Once its `seconds` are up, nothing is defined."""

    def __init__(self, evaluate: Evaluate, seconds: float | None = None) -> None:
        self.evaluate = evaluate
        self.deadline = seconds and time.thread_time() + seconds
        self.counts: Counter[str] = Counter()
        self.sizes: dict[str, set[int]] = defaultdict(set)
        self.closest: dict[int, Reading] = {}  # by link, of those that keep to the claim
        self.violations: dict[str, Reading] = {}  # the "first", "largest" and an "unsteady" one
        self._heights: dict[Any, float] = defaultdict(lambda: -math.inf)
        self.is_over = False

    def __call__(self, draw: Draw, **options: bool) -> Reading:
        if self.deadline and time.thread_time() > self.deadline:
            self.is_over = True
            raise Undefined("the time is up")
        self.counts["tried"] += 1
        return self.evaluate(draw, **options)

    def read(self, draw: Draw) -> Reading | None:
        return attempt(self.evaluate, draw, forgiving=True)

    def _read_generic(self, draw: Draw) -> Reading | None:
        """Generic inputs are in the domain even where np.where discards a NaN."""
        return attempt(np.errstate(all="ignore")(self.evaluate), draw, forgiving=True)

    def sample(self, draw: Draw, *, strictly: bool = False) -> Reading | None:
        """Try a random draw. If `strictly`, an exception that no nudge mends is the claim's."""
        is_generic = draw.style.texture == "gaussian"
        read = self._read_generic if is_generic else self.read
        self.counts["draws"] += 1
        try:
            with np.errstate(all="ignore" if is_generic else "raise", under="ignore"):
                reading = self(draw, only_if_applies=True)
        except Exception as error:
            is_fault = strictly and not isinstance(error, Undefined)
            if is_fault and not any(read(nudged(draw, nudge)) for nudge in NUDGES):
                raise
            self.counts["undefined"] += 1
            return None
        self.counts["met"] += self.offer(reading, read)
        return reading

    def offer(self, reading: Reading, read: Read | None = None) -> bool:
        """Keep what is worth keeping of a reading, and say whether it meets the hypotheses."""
        links: Any = reading.links
        applies, is_open = reading.applies, False
        for name, entry in reading.draw.inputs.items() if applies else ():
            if entry.kind == "size":
                self.sizes[name].add(int(entry.value))
        for index, link in enumerate(links):
            is_unbroken = link.unbroken
            if applies and not is_unbroken and link.broken:
                self._suspect(reading, index, read or self.read)
                continue
            is_open |= not is_unbroken and reading.may_apply
            if applies and link.excess > self._heights[index] + 1e-9:
                self._approach(reading, index, read or self.read)
        self.counts["undecided" if is_open else "decided"] += is_open or applies
        return applies

    def _approach(self, reading: Reading, index: int, read: Read) -> None:
        link = reading.links[index]
        if ratio(link) is not None and is_steady(read, reading, index):
            self.closest[index], self._heights[index] = reading, link.excess

    def _suspect(self, reading: Reading, index: int, read: Read) -> None:
        gap = reading.links[index].gap
        if gap <= self._heights["largest"]:
            return
        if is_steady(read, reading, index):
            self.violations.setdefault("first", reading)
            self.violations["largest"], self._heights["largest"] = reading, gap
            self.is_over |= gap > PLAIN
        elif gap > max(FAINT, self._heights["unsteady"]):
            self.violations["unsteady"], self._heights["unsteady"] = reading, gap
