"""The trials of the whole algorithms, and the sweeps that Theorems V.1 and V.3 and V.4 share."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import bmcbd
from verification.harness import Exhibit, Measure, Rate, Sample, Samples, Statistical, Study, Sweep
from verification.harness.statistics import quantile
from verification.harness.trials import Point, Profile, Row
from verification.theory.bounds import Terms, bound_inputs
from verification.theory.literal import responses
from verification.theory.model import Problem
from verification.theory.variants import varied_problem

ALGORITHMS = {"alteig": "alternating eigenvectors", "rtpm": "truncated power method"}
RESOLUTION = 1e-5  # distances to the limit of an iteration are trusted down to this


def solve(problem: Problem, method: str, tolerance: float) -> bmcbd.Estimate:
    """The paper's algorithm as shipped. A doubtful estimate counts like any other."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bmcbd.IdentifiabilityWarning)
        return bmcbd.estimate(
            problem.y, problem.Phi, method, problem.noise_variance, "circular", tolerance=tolerance
        )


def final_error(problem: Problem, method: str) -> float:
    rough_error = np.sqrt(problem.noise_variance) / np.linalg.norm(problem.signal)
    return bmcbd.sin_angle(solve(problem, method, 1e-3 * rough_error).channels, problem.h)


def recovery(rng: np.random.Generator, **point: Any) -> Row:
    """Gaussian bases, with the source, gains and noise that each sweep names (by default a white
    Gaussian source, gains in [0.5, 1.5] and Gaussian noise). Both algorithms run from the
    spectral start to convergence on the same draw, with the true noise variance."""
    problem = varied_problem(rng, **point)
    return {method: final_error(problem, method) for method in ALGORITHMS} | bound_inputs(problem)


RECOVERY = Study("recovery", recovery)


def floors(bound: Callable[[Sample], Terms], sweeps: Sequence[Sweep]) -> list[Rate]:
    """The final error against a bound, once for each algorithm."""
    return [
        Rate(RECOVERY, attrgetter(method), bound, [_noted(sweep, name) for sweep in sweeps])
        for method, name in ALGORITHMS.items()
    ]


def _noted(sweep: Sweep, name: str) -> Sweep:
    return replace(sweep, note=", ".join(filter(None, [name, sweep.note])))


def sizes(M: int, K: int, D: int, L: int = 0, snr: float = 100.0, **variant: Any) -> Point:
    """A point of a sweep, with 0 for a size that the sweep sets. L defaults to its least, 3K."""
    return {"M": M, "K": K, "D": D, "L": L or 3 * K, "snr": snr, **variant}


def slow_sweep(axis: str, start: float, stop: float, at: Any, note: str = "") -> Sweep:
    """A sweep that is too dear for the quick profile."""
    return Sweep(axis, start, stop, at, quick=(), trials=(24,), note=note)


def along_taps(source: str) -> Sweep:
    """K grows until √K/M is 8 and L is 4K. The high SNR keeps even Theorem V.3 in force."""
    at = sizes(4, 0, 2, 4096, 1000.0, source=source)
    return slow_sweep("K", 32, 1024, at)


def _all_at_once(K: int) -> Point:
    M = round(np.sqrt(K))
    return sizes(M, K, max(2, M // 4), snr=1.0, law="sparse", gains="two levels")


RANDOM_SWEEPS = [
    Sweep("L", 128, 16384, sizes(8, 32, 4, snr=10.0), quick=(128, 4096)),
    Sweep("snr", 1.0, 1e6, sizes(8, 32, 4, 256)),
    along_taps("white"),
    slow_sweep("M", 3, 96, sizes(0, 32, 2, 256)),
    slow_sweep("D", 2, 64, sizes(4, 512, 0, 2048)),
    replace(slow_sweep("K", 24, 768, _all_at_once, "L = 3K, η = 1 and M = √K"), trials=(16,)),
]

FIXED_SWEEPS = [
    Sweep("L", 128, 8192, sizes(8, 32, 2, source="tone", law="signs"), quick=(128, 4096)),
    Sweep("snr", 30.0, 1e7, sizes(8, 48, 2, 256, source="band", law="uniform")),
    along_taps("band"),
    along_taps("tone"),
    slow_sweep("M", 3, 96, sizes(0, 32, 2, 256, source="impulse", gains="two levels")),
    slow_sweep("D", 2, 64, sizes(4, 512, 0, 2048, 1000.0, source="chirp")),
]


def geometric_rate(distances: ArrayLike, first: float) -> float:
    """The least q such that the distance to the limit after step t is at most qᵗ · `first`."""
    distances = np.asarray(distances)
    steps = np.arange(1, len(distances) + 1)
    resolved = (distances > RESOLUTION) | (steps == 1)
    return float(((distances / first) ** (1 / steps))[resolved].max())


def approach(rng: np.random.Generator, **point: Any) -> Row:
    """The iterates h_t of both algorithms from the spectral start, with equal gains in h₀. The
    rate is the least q with sin∠(h_t, h_∞) ≤ qᵗ sin∠(h₀, h) at every t; by the triangle
    inequality the error is then at most qᵗ sin∠(h₀, h) plus the final error."""
    p = varied_problem(rng, **point)
    start = responses(p.Phi, np.ones(len(p.a)), bmcbd.spectral_start(p.y, p.Phi, p.noise_variance))

    def rate(method: str) -> float:
        found = solve(p, method, RESOLUTION / 100)
        iterates = (responses(p.Phi, i.gains, i.coefficients) for i in found.history)
        distances = [bmcbd.sin_angle(h, found.channels) for h in iterates]
        return geometric_rate(distances, bmcbd.sin_angle(start, p.h))

    return {method: rate(method) for method in ALGORITHMS}


APPROACH = Study("approach", approach)
PAPER_DEFAULT = sizes(8, 256, 32, 5120)


def described(point: Point) -> str:
    return ", ".join(f"{k} = {v if isinstance(v, str) else f'{v:g}'}" for k, v in point.items())


def halving(study: Study, columns: dict[str, str], *roomy: Point) -> Statistical:
    """Contraction factors of at most ½ at roomy sizes; in quick, at the first of them only.

    The paper's default sizes are shown without a limit, since it does not say that they meet its
    conditions. For the same reason a larger factor anywhere would refute nothing.
    """

    def read(samples: Samples) -> Iterator[Exhibit]:
        for sample in samples:
            for column, name in columns.items():
                yield Measure(
                    f"Contraction factor of {name}, 90th percentile ({described(sample.point)})",
                    quantile(sample[column], 0.9),
                    at_most=None if sample.point == PAPER_DEFAULT else 0.5,
                )

    def points(profile: Profile) -> Sequence[Point]:
        return profile.pick(roomy[:1], (*roomy, PAPER_DEFAULT))

    return Statistical(study, points, read, trials=(40, 48), can_refute=False)


RANDOM_HALVING = halving(
    APPROACH,
    ALGORITHMS,
    sizes(8, 256, 2, 2048),
    sizes(16, 512, 2, snr=1.0, law="sparse", gains="two levels"),
)
FIXED_HALVING = halving(
    APPROACH,
    ALGORITHMS,
    sizes(8, 256, 2, snr=1000.0, source="chirp"),
    sizes(8, 1024, 2, snr=1000.0, source="band"),
)
