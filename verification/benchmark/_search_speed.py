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
from verification.harness._search.batches import Batch
from verification.harness._search.campaign import Campaign
from verification.harness._search.rounds import MOST_ROWS, MOST_STEPS, WALKERS
from verification.harness._search.tally import Tally
from verification.harness._tracing.claims import trace_at

Sides = Callable[[tuple[NDArray, NDArray]], tuple[Any, Any]]
RANDOM = "random draws in a batch"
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


def _batched(is_walking: bool, sides: Sides, count: int) -> int:
    """Tracing and drawing are included."""
    check, rng = Inequality(_pair, sides), np.random.default_rng(0)
    check.scenario(draw := Draw(rng))
    batch = Batch(trace_at(check, draw.values), rng)
    while batch.tried < 20 * count:
        if is_walking:
            batch.walk(batch.drawn(WALKERS), 0, MOST_STEPS)
        else:
            batch.scores(batch.drawn(MOST_ROWS), 0)
    return batch.tried


def _climbed(sides: Sides, count: int) -> int:
    tally = Tally(Inequality(_pair, sides).evaluate)
    Campaign(tally, 0, np.random.default_rng(0), 1e12, count).restart_often(globally=False)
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
    """For each claim its name, its table, and a random input of a batch over the bare time."""
    ways = {
        RANDOM: partial(_batched, False),
        "walks in a batch": partial(_batched, True),
        "climbs, one input at a time": _climbed,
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
        yield name, table, times[RANDOM] / times["bare function"]
