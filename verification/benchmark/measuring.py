"""Times, memory and targets.

Times are processor times on one thread, the least of several runs. Contenders take turns, so that
a busy spell of the machine slows them alike.
"""

import time
import tracemalloc
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from numpy.typing import NDArray


@dataclass(frozen=True)
class Timing:
    seconds: float
    channels: NDArray


@dataclass(frozen=True)
class Target:
    name: str
    measured: float
    limit: float
    at_least: bool

    @property
    def row(self) -> list[str | float]:
        met = self.measured >= self.limit if self.at_least else self.measured <= self.limit
        wanted = f"{'at least' if self.at_least else 'at most'} {self.limit:g}"
        return [self.name, self.measured, wanted, "met" if met else "missed"]


def race(contenders: Mapping[str, Callable[[], NDArray]], rounds: int) -> dict[str, Timing]:
    runs: dict[str, list[Timing]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, run in contenders.items():
            started = time.process_time()
            channels = run()
            runs[name].append(Timing(time.process_time() - started, channels))
    return {name: min(timings, key=lambda t: t.seconds) for name, timings in runs.items()}


def peak_megabytes(run: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        run()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
