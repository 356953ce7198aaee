"""Standard normal vectors from far out, with weights that make their sums unbiased.

A plain sample cannot show an event that is rarer than one in its size, and yet such an event can
carry much of a mean. These draws reach probabilities of about 10⁻¹⁵.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from verification.harness._rates.steering import FURTHEST

GOLDEN = (np.sqrt(5) - 1) / 2  # its multiples spread evenly
WIDENINGS = (1.5, 4)  # of the standard deviation, for a single Gaussian
SHIFTS = (1.5, 3, 5.5)  # of all numbers at once, which shows events that need several to be large
SCOUTS, ELITE, STEPS = 151, 12, 6  # draws in a step towards an event, those it follows, and steps
LARGE = 30  # times the range of the plain draws: a value that is worth following
SAFETY = 3  # the factor by which far draws may fall short of what an unseen tail carries


def _chances(calls: Sequence[int]) -> NDArray:
    """Of each number to be the one that jumps. Every call of the generator gets the same share."""
    calls = calls if sum(calls) else [1]
    chances = np.repeat(1 / np.maximum(calls, 1), calls)
    return chances / chances.sum()


def _jumped(rng: np.random.Generator, count: int, chances: NDArray) -> NDArray:
    vectors = rng.standard_normal((count, len(chances)))
    places = (rng.random() + GOLDEN * np.arange(count)) % 1
    chosen = np.searchsorted(np.cumsum(chances)[:-1], places)
    jumps = FURTHEST * (2 * (np.arange(count) + rng.random()) / count - 1)
    vectors[np.arange(count), chosen] = jumps
    return vectors


def _jump_density(vectors: NDArray, chances: NDArray) -> NDArray:
    """Relative to the standard normal one."""
    return np.exp(vectors**2 / 2) @ chances * np.sqrt(2 * np.pi) / (2 * FURTHEST)


def one_jump(rng: np.random.Generator, count: int, calls: Sequence[int]) -> tuple[NDArray, NDArray]:
    """Vectors in each of which one number is uniform instead of normal, and their weights.

    `calls` says how many numbers each call of the generator reads.
    """
    chances = _chances(calls)
    vectors = _jumped(rng, count, chances)
    return vectors, 1 / (count * _jump_density(vectors, chances))


def _spread_out(
    rng: np.random.Generator, count: int, calls: Sequence[int]
) -> tuple[NDArray, NDArray]:
    """Half of the vectors have one jump, and the others are wider in all their numbers."""
    chances = _chances(calls)
    dimension, each = len(chances), count // (2 * len(WIDENINGS))
    jumps, widths = count - each * len(WIDENINGS), 1 + np.array(WIDENINGS) / np.sqrt(dimension)
    wide = rng.standard_normal((count - jumps, dimension)) * np.repeat(widths, each)[:, None]
    vectors, is_kept = _within_reach(rng, np.vstack([_jumped(rng, jumps, chances), wide]))
    squares = np.sum(vectors**2, axis=1, keepdims=True)
    wide_density = np.exp(squares / 2 * (1 - widths**-2.0) - dimension * np.log(widths))
    density = jumps * _jump_density(vectors, chances) + each * wide_density.sum(axis=1)
    return vectors, is_kept / density


def _around(rng: np.random.Generator, count: int, centre: NDArray) -> tuple[NDArray, NDArray]:
    vectors, is_kept = _within_reach(rng, centre + rng.standard_normal((count, len(centre))))
    logs = np.where(is_kept, centre @ centre / 2 - vectors @ centre, -np.inf)
    return vectors, np.exp(logs) / count


def _shifted(rng: np.random.Generator, calls: Sequence[int]) -> NDArray:
    """Vectors in which each call of the generator is shifted up, or down, or not at all."""
    signs = np.repeat(rng.integers(-1, 2, (SCOUTS, len(calls))), calls, axis=1)
    vectors = rng.standard_normal(signs.shape) + signs * rng.choice(SHIFTS, (SCOUTS, 1))
    return vectors.clip(-FURTHEST, FURTHEST)


def _likeliest(
    size: Callable[[NDArray], NDArray], rng: np.random.Generator, at: NDArray
) -> NDArray:
    """From a point at which `size` is positive, towards the largest size × density."""
    for _ in range(STEPS):
        nearer = np.linspace(0.1, 2, SCOUTS).clip(max=1)[:, None] * at
        vectors = (nearer + rng.standard_normal(nearer.shape)).clip(-FURTHEST, FURTHEST)
        sizes = size(vectors)
        vectors, sizes = vectors[sizes > 0], sizes[sizes > 0]
        if len(vectors):
            ranks = np.argsort(np.sum(vectors**2, axis=1) / 2 - np.log(sizes))
            at = vectors[ranks[:ELITE]].mean(axis=0)
    return at


def _within_reach(rng: np.random.Generator, vectors: NDArray) -> tuple[NDArray, NDArray]:
    """Those that a steered generator would clip are replaced, and are not to count."""
    is_kept = abs(vectors).max(axis=1) <= FURTHEST
    return np.where(is_kept[:, None], vectors, rng.standard_normal(vectors.shape)), is_kept


def unseen_shifts(
    evaluate: Callable[[NDArray], NDArray],
    seen: NDArray,
    rng: np.random.Generator,
    count: int,
    calls: Sequence[int],
) -> NDArray:
    """Ways in which the means of `seen` could move, for values that lie beyond its whole range.

    `seen` has a row of plain draws for each real quantity, and `evaluate` gives the like for a
    matrix of normal vectors. The result has a row for each way and a column for each
    quantity.
    """
    lowest, highest = seen.min(axis=1, keepdims=True), seen.max(axis=1, keepdims=True)

    def beyond(vectors: NDArray) -> NDArray:
        with np.errstate(all="ignore"):
            values = evaluate(vectors) * 1.0
        if not np.isfinite(values).all():
            raise FloatingPointError("a draw from far out gives NaN or infinity")
        return values - values.clip(lowest, highest)

    def size(excesses: NDArray) -> NDArray:
        return np.max(abs(excesses) / np.where(highest > lowest, highest - lowest, 1), axis=0)

    vectors, weights = _spread_out(rng, count, calls)
    excesses, shifted = beyond(vectors), _shifted(rng, calls)
    carried = [excesses * weights]
    # The largest values may mark an event that these draws have only touched.
    for tried, sizes in ((vectors, size(excesses)), (shifted, size(beyond(shifted)))):
        if sizes.max() > LARGE:
            centre = _likeliest(lambda near: size(beyond(near)), rng, tried[sizes.argmax()])
            near, near_weights = _around(rng, count, centre)
            values = beyond(near)
            parts = size(values) * near_weights
            if parts.max() > parts.sum() / 4:  # no estimate: it may be as common as can go unseen
                near_weights = np.ones(count) / (np.count_nonzero(parts) * seen.shape[1])
            carried.append(values * near_weights)
    ways = [part for each in carried for part in (each, each.clip(min=0), each.clip(max=0))]
    return SAFETY * np.sum(ways, axis=2)
