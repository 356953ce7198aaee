"""Tail bounds with explicit constants, by exact binomial tests and a sampler of rare events."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from scipy import stats

from verification.harness import statistics
from verification.harness._checks.exact import Scenario
from verification.harness._checks.ranging import FAR_FAILURES, RESOLUTION, SUSPICIOUS, Ranging
from verification.harness._claims.trials import Row
from verification.harness._rates.rare_events import RareEvent
from verification.harness._scenarios.relation import Reading

FEWEST_EXPECTED = 10  # events that a bound must allow before their absence supports it
RARE = 100  # a bound that allows fewer events than this gets the sampler of rare events
RAREST = 1e-12  # the least probability that is estimated
SLACK = 100  # the factor below the bound at which an estimate stops
RARE_RESOLUTION = 1.5  # the factor by which a violation must be excluded there
DESCENT, STARTS = 100, 10  # steps towards small bounds, and parameters that are kept of them
SCOUTS, POPULATION, RUNS = 211, 499, 8  # draws in the search and in a test; runs of a test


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

    def _is_rare(self, scenario: Scenario, draws: int) -> bool:
        return self._bound(scenario) * draws < RARE

    def far_field(
        self, field: list[Reading], rng: np.random.Generator, draws: int
    ) -> list[Reading]:
        """Parameters whose small bounds are evenly spread, from a descent towards the smallest."""

        def depth(reading: Reading) -> float:
            return -np.log(max(self._bound(reading.scenario), RAREST / SLACK))

        met = list(field)
        for start in field[:4]:
            for _ in range(DESCENT):
                if step := self.neighbour(start, rng):
                    met.append(step)
                    start = max(step, start, key=depth)
        if not (rare := [each for each in met if self._is_rare(each.scenario, draws)]):
            return []
        depths = np.array([depth(each) for each in rare])
        aims = np.linspace(depths.max(), depths.min(), STARTS)
        return [rare[i] for i in dict.fromkeys(abs(depths - aims[:, None]).argmin(axis=1))]

    def far_winners(self, ranked: list[Reading]) -> list[Reading]:
        """The nearest to failing, and the one with the smallest bound that can be reached."""
        reachable = [each for each in ranked if self._bound(each.scenario) >= RAREST]
        smallest = min(reachable, key=lambda each: self._bound(each.scenario), default=None)
        return [*ranked[:1], *(each for each in ranked[1:] if each is smallest)]

    def _event(self, scenario: Scenario, rng: np.random.Generator) -> RareEvent | None:
        floor = max(self._bound(scenario) / SLACK, RAREST)
        with np.errstate(all="ignore"):
            return RareEvent.found(self.steered(scenario, rng), rng, SCOUTS, floor)

    def far_score(self, scenario: Scenario, rng: np.random.Generator, draws: int) -> float:
        if not self._is_rare(scenario, draws):
            return -np.inf
        try:
            event = self._event(scenario, rng)
            estimate = _estimates(event, SCOUTS, 1)[0] if event else -np.inf
        except FAR_FAILURES:
            return np.inf  # so that the test names the obstacle
        return estimate / max(self._bound(scenario), 1e-300)

    def decide(self, scenario: Scenario, rng: np.random.Generator, draws: int) -> Row:
        bound = self._bound(scenario)
        row = {**self.measure(scenario, rng, draws), "reached": max(bound, FEWEST_EXPECTED / draws)}
        if not self._is_rare(scenario, draws) or row["p_value"] < statistics.DECISIVE:
            return row
        try:
            if not (event := self._event(scenario, rng)):
                return row
            estimates = _estimates(event, POPULATION, 1 + RUNS)[1:]  # the first chooses the levels
        except FAR_FAILURES as error:
            caveat = f"A bound as small as {bound:.1g} cannot be tested: {error}."
            return {**row, "caveat": caveat} if self.blind_spot(scenario, draws) else row
        rare = _compared(estimates, bound)
        # The sampler may miss a way to the event that plain draws have found.
        return rare if row["p_value"] > SUSPICIOUS else min(row, rare, key=itemgetter("p_value"))


def _estimates(event: RareEvent, population: int, runs: int) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.array([event.estimate(population) for _ in range(runs)])


def _compared(estimates: np.ndarray, bound: float) -> Row:
    """The mean of the logarithms errs downwards, as a test against the bound should."""
    level, mean, p_value = max(bound, 1e-300), estimates.mean(), 1.0
    if estimates.all():
        logs = np.log(estimates)
        error = max(stats.sem(logs), 1 / np.sqrt(POPULATION * RUNS))
        p_value = statistics.student(logs.mean(), error, RUNS - 1).p_at_most(np.log(level))
    return {
        "left": mean,
        "right": bound,
        "score": np.log(level) / np.log(min(mean, 0.5)) if mean else level - 1,
        "p_value": p_value,
        "excluded": not mean or statistics.mean(estimates).high < RARE_RESOLUTION * bound,
        "reached": max(bound, RAREST),
        "steered": True,
    }
