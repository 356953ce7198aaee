"""The parts of the benchmark, in order."""

from collections.abc import Iterator, Sequence

from verification.benchmark import estimators, runs
from verification.benchmark.estimators import ProblemSizes
from verification.benchmark.measuring import Target
from verification.benchmark.poor_basis import poor_basis
from verification.harness import Table


def stages(
    sizes: ProblemSizes,
    long_length: int = 10**7,
    trials: int = 240,
    theorems: Sequence[int] = (2, 200, 800, 2000),
) -> list[Iterator[Table | Target]]:
    """Each runs as it is read."""
    return [
        estimators.methods(sizes),
        estimators.scaling(sizes),
        estimators.long_recording(sizes, long_length),
        runs.workers(sizes, trials),
        poor_basis((2 * sizes.K, 8 * sizes.K, 20 * sizes.K)),
        runs.search(16 * trials),
        runs.long_paper(theorems),
        runs.start_up(),
    ]
