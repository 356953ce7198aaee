"""Inequalities between expectations, or between functions of them, by the delta method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from verification.harness._checks.exact import Scenario
from verification.harness._checks.expectation import FEWEST_CARRYING
from verification.harness._checks.ranging import FAR_FAILURES, RESOLUTION, SUSPICIOUS, Ranging
from verification.harness._claims.trials import Row
from verification.harness._rates.far_draws import unseen_shifts

DOMINANT = 0.2  # with such a share of the variance in one draw, the variance is not to be trusted
HEAVY = "A few draws dominate the means, or none differs, so their error cannot be estimated."
UNSEEN = "An event that is too rare to be drawn could carry the gap between the sides."
PROBES = 53  # draws that show whether the generator can be steered
SCOUTS, FAR_DRAWS = 307, 2003  # far draws in the search, and in a test


@dataclass(frozen=True)
class ExpectationInequality(Ranging[Scenario]):
    """The first of `sides(scenario, *means)` is at most the second.

    `random(scenario, rng, size)` returns `size` draws of one quantity, or a tuple of such arrays
    from the same draws. `sides` is given the expectation of each.
    """

    sides: Callable[..., Sequence[Any]]

    def _sides(self, scenario: Scenario, means: np.ndarray) -> tuple[float, float]:
        sides = self.sides(scenario, *means)
        if not isinstance(sides, tuple | list) or len(sides) != 2:
            raise TypeError("`sides` must return two sides")
        if not np.isfinite(sides).all():
            raise FloatingPointError("a side of an inequality is NaN or infinite")
        return float(sides[0]), float(sides[1])

    def _unseen(
        self, scenario: Scenario, rng: np.random.Generator, values: np.ndarray, count: int
    ) -> tuple[float, float]:
        """By how much draws beyond all of `values` could lower and raise left − right."""
        batch, means = self.steered(scenario, rng), values.mean(axis=1)
        batch.checked(rng.standard_normal((PROBES, batch.dimension)))
        shifts = unseen_shifts(batch, values, rng, count, batch.calls)
        gap, *gaps = (np.subtract(*self._sides(scenario, means + s)) for s in (0, *shifts))
        return max(0, gap - min(gaps)), max(0, max(gaps) - gap)

    def far_score(self, scenario: Scenario, rng: np.random.Generator, draws: int) -> float:
        values = self.simulate(scenario, rng, draws // 8).astype(float)
        left, right = self._sides(scenario, values.mean(axis=1))
        try:
            _, rise = self._unseen(scenario, rng, values, SCOUTS)
        except FAR_FAILURES:
            return np.inf  # so that the test names the obstacle
        return (left + rise - right) / (abs(left) + abs(right) + 1e-300)

    def measure(self, scenario: Scenario, rng: np.random.Generator, draws: int) -> Row:
        return self._compared(scenario, self.simulate(scenario, rng, draws).astype(float))

    def decide(self, scenario: Scenario, rng: np.random.Generator, draws: int) -> Row:
        values = self.simulate(scenario, rng, draws).astype(float)
        try:
            fall, rise = self._unseen(scenario, rng, values, FAR_DRAWS)
        except FAR_FAILURES as error:
            caveat = f"Rare draws, which could carry a mean, cannot be looked at: {error}."
            return {**self._compared(scenario, values), "p_value": 1.0, "caveat": caveat}
        seen, row = self._compared(scenario, values), self._compared(scenario, values, fall, rise)
        is_undone = seen["p_value"] < SUSPICIOUS <= row["p_value"]
        is_unsure = seen["excluded"] and not row["excluded"]
        return {**row, "caveat": UNSEEN} if is_undone or is_unsure else row

    def _compared(
        self, scenario: Scenario, values: np.ndarray, fall: float = 0, rise: float = 0
    ) -> Row:
        """An unseen tail may lower left − right by `fall`, or raise it by `rise`."""
        draws = values.shape[1]
        means = values.mean(axis=1)
        left, right = self._sides(scenario, means)
        gap, size = left - right, max(abs(left), abs(right))
        steps = 1e-4 * values.std(axis=1) / np.sqrt(draws) + 1e-9 * abs(means) + 1e-300
        gaps = [np.subtract(*self._sides(scenario, means + step)) for step in np.diag(steps)]
        influence = (np.array(gaps) - gap) / steps @ (values - means[:, None])  # of each draw
        spread = float(np.linalg.norm(influence))
        error = max(spread / draws, 1e-7 * size, 1e-300)
        parts = influence / (spread or 1)
        freedom = min(draws - 1, 1 / max(np.sum(parts**4), 1e-300))  # draws that carry the variance
        if spread / draws < error:  # the sides move together, or not at all
            hides_rise, hides_fall = False, True
        else:  # an unseen tail pulls the way that the seen one does
            hides_rise = parts.max() ** 2 > DOMINANT
            hides_fall = freedom < FEWEST_CARRYING and np.sum(parts**3) < 0
        # A tail that was not seen may weigh as much again as the √draws that favour the claim most.
        sure_gap = gap - fall + np.sort(influence)[: int(np.sqrt(draws))].sum() / draws
        # Scheffé's bound covers every direction, as a curved function of several means needs.
        p_value = stats.f.sf(
            min(abs(sure_gap) / error, 1e100) ** 2 / len(means), len(means), freedom
        )
        is_violated = gap > 2 * error
        scale = size if left and right else max(size, spread / np.sqrt(draws))
        upper_end = gap + rise + stats.t.isf(0.025, freedom) * error
        is_excluded = gap < 3 * error and upper_end <= RESOLUTION * scale + 1e-290
        is_hidden = gap + rise > 6 * error
        row = {
            "left": left,
            "right": right,
            "score": gap / (abs(left) + abs(right) + error),
            "p_value": float(p_value) if sure_gap > 0 and not hides_fall else 1.0,
            "excluded": bool(is_excluded and not is_hidden),
        }
        return {**row, "caveat": HEAVY} if (hides_fall if is_violated else hides_rise) else row
