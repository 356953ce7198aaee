"""Tail bounds with explicit constants, by exact binomial tests."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import stats

from verification.harness._checks.exact import Scenario
from verification.harness._checks.ranging import RESOLUTION, Ranging
from verification.harness._claims.trials import Row

FEWEST_EXPECTED = 10  # events that a bound must allow before their absence supports it


@dataclass(frozen=True)
class TailBound(Ranging[Scenario]):
    """An event has a probability of at most `bound(scenario)`.

    `random(scenario, rng, size)` returns `size` booleans: whether the event occurred in each draw.
    """

    bound: Callable[[Scenario], float]

    def _bound(self, scenario: Scenario) -> float:
        bound = float(self.bound(scenario))
        if np.isnan(bound):
            raise FloatingPointError("the bound is NaN")
        return bound

    def blind_spot(self, scenario: Scenario, draws: int) -> bool:
        return self._bound(scenario) * draws < FEWEST_EXPECTED

    def measure(self, scenario: Scenario, rng: np.random.Generator, draws: int) -> Row:
        events, bound = self.simulate(scenario, rng, draws), self._bound(scenario)
        if events.dtype != bool or len(events) > 1:
            raise TypeError("`random` must return whether the event occurred, as in `x >= s.t`")
        hits = int(events.sum())
        row = {"left": hits / draws, "right": bound}
        if bound >= 1:
            caveat = "A bound of 1 or more says nothing, and no smaller one was met."
            return {**row, "score": -2.0, "p_value": 1.0, "excluded": True, "caveat": caveat}
        level = max(bound, 0.0)
        is_below = stats.binom.cdf(hits, draws, min(1, level * (1 + RESOLUTION))) < 0.025
        # Exponents are compared, since the plain ratio is near 1 wherever the bound is.
        exponents = np.log([max(level, 1e-300), max(hits - 0.5, 0.5) / draws])
        return {
            **row,
            "score": exponents[0] / exponents[1] if hits else level - 1,
            "p_value": float(stats.binom.sf(hits - 1, draws, level)),
            "excluded": bool(is_below) or (not hits and self.blind_spot(scenario, draws)),
        }
