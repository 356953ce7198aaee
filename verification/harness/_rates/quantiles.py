"""Far quantiles of a trial's result, from far fewer trials than one over the probability.

A rare result comes about by many small deviations, or by one large one. Subset simulation (Au and
Beck, 2001) finds the first kind, and importance sampling the second. Each falls short on the kind
that it misses, so the larger of the two estimates counts.
"""

from collections.abc import Callable, Sequence
from math import ceil, log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from verification.harness._rates.far_draws import one_jump
from verification.harness._rates.steering import NotSteerable, Steered
from verification.harness._scenarios.bracket import Bracket

KEPT = 6  # one trial in so many goes on to the next level
JUMPS = 2  # draws with one jump, for each trial of a level
ACCEPTED = 0.4  # the share of moves that the length of a step aims at


class _RankedDraw(NamedTuple):
    rank: tuple[float, float]  # the result's upper end, and a lot that breaks ties
    low: float
    rng: Steered


Evaluate = Callable[[NDArray], _RankedDraw]


def trials_needed(probability: float, population: int) -> int:
    return population * (JUMPS + ceil(log(probability) / log(1 / KEPT)))


def far_quantiles(
    result: Callable[[np.random.Generator], Any],
    rng: np.random.Generator,
    probabilities: Sequence[float],
    population: int,
) -> tuple[Bracket, int]:
    """What `result` exceeds with each probability, and the number of trials that this took."""
    count = 0

    def evaluate(vector: NDArray) -> _RankedDraw:
        nonlocal count
        count, steered = count + 1, Steered(vector, rng)
        lot, ends = steered.random(), Bracket.of(result(steered))
        return _RankedDraw((float(ends.high), lot), float(ends.low), steered)

    draws = [evaluate(np.empty(0)) for _ in range(population)]
    _check_steering(evaluate, draws, rng)
    samples = (
        _by_levels(evaluate, draws, rng, min(probabilities)),
        _by_one_jump(evaluate, draws[0].rng.calls, rng, JUMPS * population),
    )
    ends = np.max([_weighted_quantiles(*sample, probabilities) for sample in samples], axis=0)
    return Bracket(*ends), count


def moved(vector: NDArray, rng: np.random.Generator, step: Any) -> NDArray:
    """A move that keeps the normal law. `step` is 1 for a coordinate that is drawn anew."""
    return np.sqrt(1 - step**2) * vector + step * rng.standard_normal(vector.shape)


def _check_steering(
    evaluate: Evaluate, draws: Sequence[_RankedDraw], rng: np.random.Generator
) -> None:
    spread = np.ptp(np.quantile([draw.low for draw in draws], [0.25, 0.75]))
    changes = (evaluate(moved(draw.rng.vector, rng, 1e-6)).low - draw.low for draw in draws[:4])
    if all(abs(change) > spread / 20 for change in changes):
        raise NotSteerable(
            "the result jumps when the draws of `rng` barely move, as when the trial seeds "
            "another generator or draws from np.random"
        )


def _by_levels(
    evaluate: Evaluate, draws: Sequence[_RankedDraw], rng: np.random.Generator, smallest: float
) -> tuple[list[_RankedDraw], list[float]]:
    """Weighted draws. Each level keeps the worst of the last, and moves them among the worst."""
    size, kept = len(draws), len(draws) // KEPT
    sample: list[_RankedDraw] = []
    weights: list[float] = []
    reached, steps = 1.0, [0.6, 0.6]
    while True:
        draws = sorted(draws, key=lambda draw: draw.rank, reverse=True)
        weight = reached / (size + 1)
        if weight * kept <= smallest:
            return [*sample, *draws], [*weights, *[weight] * size]
        sample, weights = [*sample, *draws[kept:]], [*weights, *[weight] * (size - kept)]
        reached, threshold, draws = weight * (kept + 1), draws[kept].rank, draws[:kept]
        for parent in range(size - kept):
            # Most moves shift every coordinate. The others redraw a few, which suits labels.
            vector, is_sparse = draws[parent].rng.vector, bool(rng.random() < 1 / 3)
            step: Any = steps[is_sparse]
            if is_sparse:
                step = 1.0 * (rng.random(len(vector)) < step**2)
            child = evaluate(moved(vector, rng, step))
            is_accepted = child.rank > threshold
            draws.append(child if is_accepted else draws[parent])
            steps[is_sparse] = min(
                1, steps[is_sparse] * np.exp(12 * (is_accepted - ACCEPTED) / size)
            )


def _by_one_jump(
    evaluate: Evaluate, calls: Sequence[int], rng: np.random.Generator, size: int
) -> tuple[list[_RankedDraw], list[float]]:
    vectors, weights = one_jump(rng, size, calls[1:] or [1])  # the first call drew the lot
    lots = rng.standard_normal((size, 1))
    return [evaluate(vector) for vector in np.hstack([lots, vectors])], weights.tolist()


def _weighted_quantiles(
    draws: Sequence[_RankedDraw], weights: Sequence[float], probabilities: Sequence[float]
) -> list[NDArray]:
    """Of the lower and of the upper ends."""
    quantiles = []
    for values in np.array([(draw.low, draw.rank[0]) for draw in draws]).T:
        order = np.argsort(-values)
        ordered = np.take(weights, order)
        # The logarithmic mean of the weight with and without a draw, exact in an exponential tail.
        shares = ordered / np.log1p(ordered / np.cumsum([ordered[0] / 9, *ordered[:-1]]))
        logs = np.log(values[order].clip(1e-300, 1e300))
        quantiles.append(np.exp(np.interp(np.log(probabilities), np.log(shares), logs)))
    return quantiles
