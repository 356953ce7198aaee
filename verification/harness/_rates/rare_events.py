"""The probability of an event that is too rare to be drawn, by subset simulation.

Far quantiles rank their trials by the result. An event only occurs or not, so here the levels come
from distorting the draws: widened, narrowed or shifted, they make the event common. Each level
eases the distortion, keeps the draws that still give the event, and moves them within it.

A draw that gives the event only at a later level is missed, so an estimate errs downwards.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from verification.harness._rates.batches import SteeredBatch
from verification.harness._rates.quantiles import ACCEPTED, moved

COMMON, FEWEST_HITS = 0.1, 4  # the share of draws that a distortion aims at, and the least number
SURVIVING = 0.2  # the share of draws that a level aims to keep
MOVES, MOST_LEVELS = 4, 40


class Distortion(NamedTuple):
    scale: float = 1
    shift: float = 0

    def __call__(self, matrix: NDArray, strength: float = 1) -> NDArray:
        return matrix * self.scale**strength + self.shift * strength


DISTORTIONS = [
    *map(Distortion, (1, 1.5, 3, 8, 0.5, 0.1, 1e-3, 1e-7)),
    *(Distortion(shift=sign * shift) for shift in (0.5, 1.5, 6) for sign in (1, -1)),
]


class RareEvent:
    """Estimates below `floor` are given as 0."""

    def __init__(
        self, batch: SteeredBatch, distortion: Distortion, rng: np.random.Generator, floor: float
    ) -> None:
        self._batch, self._distortion, self._rng, self._floor = batch, distortion, rng, floor
        self._levels: list[float] = []  # strengths of the distortion, as the first run chose them

    @staticmethod
    def found(
        batch: SteeredBatch, rng: np.random.Generator, population: int, floor: float
    ) -> "RareEvent | None":
        """With the mildest distortion that makes the event common. None if none shows it."""
        matrix, hits = rng.standard_normal((population, batch.dimension)), {}
        for distortion in DISTORTIONS:
            hits[distortion] = batch(distortion(matrix)).sum()
            if hits[distortion] >= COMMON * population:
                break
        best = max(hits, key=hits.__getitem__)
        if batch.checked(best(matrix)).sum() < FEWEST_HITS:
            return None
        return RareEvent(batch, best, rng, floor)

    def _occurs(self, matrix: NDArray, strength: float) -> NDArray:
        return self._batch(self._distortion(matrix, strength))[0]

    def _eased(self, matrix: NDArray, strength: float) -> float:
        """The strength at which a fair share of these draws still gives the event."""
        low, high = 0.0, strength
        if self._occurs(matrix, low).mean() >= SURVIVING:
            return low
        for _ in range(7):
            middle = (low + high) / 2
            share = self._occurs(matrix, middle).mean()
            if SURVIVING <= share < 2 * SURVIVING:
                return middle
            low, high = (low, middle) if share >= SURVIVING else (middle, high)
        return high if high < strength else low

    def estimate(self, population: int) -> float:
        """Runs after the first keep its levels, and so are not biased by choosing them."""
        if not self._batch.is_vectorised:
            population //= 3  # each draw is then a call
        rng, probability, strength, step = self._rng, 1.0, 1.0, 0.5
        matrix = rng.standard_normal((population, self._batch.dimension))
        for level in range(MOST_LEVELS):
            survivors = matrix[self._occurs(matrix, strength)]
            probability *= len(survivors) / population
            if probability < self._floor or not strength:
                break
            matrix = survivors[np.resize(rng.permutation(len(survivors)), population)]
            for _ in range(MOVES):
                proposals = moved(matrix, rng, step)
                is_accepted = self._occurs(proposals, strength)
                matrix = np.where(is_accepted[:, None], proposals, matrix)
                step = min(1, step * np.exp(2 * (is_accepted.mean() - ACCEPTED)))
            if level == len(self._levels):
                self._levels.append(self._eased(matrix, strength))
            strength = self._levels[level]
        return probability if probability >= self._floor and not strength else 0
