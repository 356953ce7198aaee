"""What one evaluation of a claim costs in the search, beside its bare function and Hypothesis."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.linalg import norm
from numpy.typing import NDArray

from verification.harness import Draw, Inequality, Table
from verification.harness._search.campaign import Campaign
from verification.harness._search.tally import Tally

Sides = Callable[[tuple[NDArray, NDArray]], tuple[Any, Any]]
CLAIMS: dict[str, Sides] = {
    "‖AB‖² ≤ ‖A²B²‖": lambda s: (norm(s[0] @ s[1], 2) ** 2, norm(s[0] @ s[0] @ s[1] @ s[1], 2)),
    "tr AB ≤ tr A tr B": lambda s: (np.trace(s[0] @ s[1]), np.trace(s[0]) * np.trace(s[1])),
}


def _pair(draw: Draw) -> tuple[NDArray, NDArray]:
    return draw.psd("A", 3, real=True), draw.psd("B", 3, real=True)


def _bare(sides: Sides, count: int) -> int:
    pair = _pair(Draw())
    for _ in range(count):
        sides(pair)
    return count


def _searched(way: Callable[[Campaign], object], sides: Sides, count: int) -> int:
    tally = Tally(Inequality(_pair, sides).evaluate)
    way(Campaign(tally, 0, np.random.default_rng(0), 1e12, count))
    return tally.counts["tried"]


def _hypothesis(sides: Sides, count: int) -> int:
    from hypothesis import HealthCheck, given, settings, strategies
    from hypothesis.extra.numpy import arrays

    factors, calls = arrays(float, (3, 3), elements=strategies.floats(-10, 10)), []

    @settings(
        max_examples=count // 20,
        database=None,
        deadline=None,
        derandomize=True,
        suppress_health_check=list(HealthCheck),
    )
    @given(factors, factors)
    def run(F: NDArray, G: NDArray) -> None:
        calls.append(sides((F @ F.T, G @ G.T)))

    run()
    return len(calls)


def _microseconds(run: Callable[[], int]) -> float:
    started = time.process_time()
    count = run()
    return 1e6 * (time.process_time() - started) / count


def costs(count: int) -> Iterator[tuple[str, Table, float]]:
    """For each claim its name, its table, and the dearest way of the search over the bare time."""
    ways = {
        "random draws": partial(_searched, Campaign.scatter),
        "walks": partial(_searched, Campaign.wander),
        "climbs": partial(_searched, partial(Campaign.roam, globally=False)),
    }
    others = {"Hypothesis": _hypothesis} if find_spec("hypothesis") else {}
    for name, sides in CLAIMS.items():
        runs: dict[str, Any] = {"bare function": _bare, **ways, **others}
        rounds = [
            [_microseconds(partial(r, sides, count)) for r in runs.values()] for _ in range(3)
        ]
        times = dict(zip(runs, np.min(rounds, axis=0).tolist(), strict=True))
        rows = [[way, each, each / times["bare function"]] for way, each in times.items()]
        title = f"One evaluation of {name}, on 3×3 matrices"
        table = Table(title, ["by", "time (µs)", "over the bare function"], rows)
        yield name, table, max(map(times.__getitem__, ways)) / times["bare function"]
