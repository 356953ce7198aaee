"""A stage of the benchmark: what it costs to find out that a basis misses long channels."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import scipy.signal

import bmcbd
from verification.benchmark.measuring import Target, peak_megabytes, race
from verification.harness import Table

SEEDS = 4  # the work depends on the draw, so the slowest counts


def poor_basis(taps: Sequence[int] = (512, 2048, 5120)) -> Iterator[Table | Target]:
    rows = []
    for K in taps:
        runs = {str(seed): partial(_estimate, *_recording(seed, K)) for seed in range(SEEDS)}
        timings = race(runs, rounds=2)
        slowest = max(timings, key=lambda seed: timings[seed].seconds)
        rows.append([K, 1e3 * timings[slowest].seconds, peak_megabytes(runs[slowest])])
        if K == 2048:
            name = "seconds of auto with a poor basis at K = 2,048"
            yield Target(name, timings[slowest].seconds, 1, at_least=False)
    yield Table(
        "The default method with a basis unrelated to the channels (M = 2, D = 8, L = 8K, linear)",
        ["K", "time (ms)", "peak memory (MB)"],
        rows,
        f"The slowest of {SEEDS} recordings, diagnosis included.",
    )


def _recording(seed: int, K: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(seed)
    h, source = rng.standard_normal((2, K)), rng.standard_normal((1, 9 * K - 1))
    return scipy.signal.fftconvolve(h, source, "valid", axes=1), rng.standard_normal((2, K, 8))


def _estimate(y: np.ndarray, basis: np.ndarray) -> np.ndarray:
    return bmcbd.Deconvolution(y, basis).estimate().channels
