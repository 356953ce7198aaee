"""Speed and memory of the estimators, beside the textbook routes to the same answers.

Times are processor times on one thread, the least of several runs. Contenders take turns, so that
a busy spell of the machine slows them alike.
"""

import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy.fft
import scipy.linalg
import scipy.signal
from numpy.typing import NDArray

import bmcbd
from verification.experiments import _search_speed, flaws
from verification.harness import Measure, Profile, Section, Statistical, Study, Table, statistics
from verification.harness._claims.trials import Row
from verification.harness._run.runner import Run
from verification.harness._run.store import open_store
from verification.harness._run.workers import local_pool
from verification.theory.model import Problem, random_problem, white

SNR = 100
TOLERANCE = 1e-10  # the default of `estimate`
# In arithmetic floors: twice what "auto" took when it had no noise model and no test of fit.
AUTO_LIMITS = {"circular": 14, "linear": 73}


@dataclass(frozen=True)
class Sizes:
    M: int = 8
    K: int = 256
    D: int = 32
    L: int = 5120

    def __str__(self) -> str:
        return f"M = {self.M}, K = {self.K}, D = {self.D}, L = {self.L}"

    def problem(self, rng: np.random.Generator, *, linear: bool = False) -> Problem:
        return random_problem(rng, M=self.M, K=self.K, D=self.D, L=self.L, snr=SNR, linear=linear)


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


def textbook_matrix(y: NDArray, K: int) -> NDArray:
    """Y*Y from correlations by FFT, as (M, K, M, K)."""
    M, spectra = len(y), scipy.fft.fft(y)
    correlations = scipy.fft.ifft(spectra[:, None] * spectra.conj())
    blocks = np.eye(M)[..., None] * np.trace(correlations) - correlations
    matrix = np.empty((M, K, M, K), complex)
    for m, n in np.ndindex(M, M):
        matrix[m, :, n] = scipy.linalg.toeplitz(blocks[m, n, :K], blocks[m, n, -np.arange(K)])
    return matrix


def textbook_alteig(p: Problem) -> NDArray:
    """The MK×MK matrix, projected on Φ block by block; then the start and the iterations."""
    (M, K, D), L = p.Phi.shape, p.y.shape[1]
    matrix, adjoints = textbook_matrix(p.y, K), p.Phi.conj().swapaxes(1, 2)
    A = np.block([[adjoints[m] @ matrix[m, :, n] @ p.Phi[n] for n in range(M)] for m in range(M)])
    # ΓΓ* shares the blocks of A, apart from the sum of the autocorrelations on its diagonal.
    autocorrelation = np.trace(matrix, axis1=0, axis2=2) / (M - 1)
    gamma_gram = (adjoints @ autocorrelation @ p.Phi).sum(0) - A.reshape(M, D, M, D).sum((0, 2))
    noise = p.noise_variance * L * adjoints @ p.Phi
    A -= (M - 1) * scipy.linalg.block_diag(*noise)
    a, b = np.ones(M), np.linalg.eigh(gamma_gram - noise.sum(0))[1][:, -1]
    for _ in range(500):
        previous, a = np.outer(a, b), bmcbd.update_gains(A, b)
        b = bmcbd.update_coefficients(A, a)
        if bmcbd.sin_angle(np.outer(a, b), previous) <= TOLERANCE:
            break
    return a[:, None] * (p.Phi @ b)


def dense_cc(p: Problem) -> NDArray:
    """LAPACK, asked for the lowest eigenvector only."""
    matrix = textbook_matrix(p.y, p.h.shape[1]).reshape(p.h.size, -1)
    return scipy.linalg.eigh(matrix, subset_by_index=(0, 0))[1]


def shipped(p: Problem, method: str, convolution: str = "circular") -> NDArray:
    with warnings.catch_warnings(action="ignore", category=bmcbd.IdentifiabilityWarning):
        return bmcbd.estimate(p.y, p.Phi, method, p.noise_variance, convolution).channels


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


def alteig_operations(sizes: Sizes) -> float:
    """Real operations in the FFTs and matrix products that form A from complex data."""
    M, K, D, N = sizes.M, sizes.K, sizes.D, 2 * sizes.K
    blocks = sizes.L / K + 1
    transforms = (M * blocks + M * D + 2 * M * M) * 5 * N * np.log2(N)
    products = N * M * M * blocks + M * (M + 3) / 2 * N * D * (D + 1) + M * K * D * D
    return float(transforms + 8 * products)


def methods(sizes: Sizes) -> Iterator[Table | Target]:
    rng = np.random.default_rng(0)
    p, window, square = sizes.problem(rng), sizes.problem(rng, linear=True), white(rng, 512, 512)
    names = ("alteig", "rtpm", "sccc", "cc", "auto")
    contenders = {name: partial(shipped, p, name) for name in names}
    contenders["alteig, textbook route"] = partial(textbook_alteig, p)
    circular = race(contenders | {"product": partial(np.matmul, square, square)}, rounds=9)
    rate = 8 * len(square) ** 3 / circular.pop("product").seconds
    floor = alteig_operations(sizes) / rate
    circular |= race({"cc, dense eigensolver": partial(dense_cc, p)}, rounds=1)
    linear = race({name: partial(shipped, window, name, "linear") for name in names}, rounds=3)
    hum = flaws.flawed(rng, "hum", **vars(sizes))
    repair = race({"auto, with hum": partial(shipped, hum, "auto", "linear")}, rounds=2)
    yield Table(
        f"Methods ({sizes}, complex, 20 dB)",
        ["method", "convolution", "time (ms)", "error"],
        [
            [name, convolution, 1e3 * timing.seconds, bmcbd.sin_angle(timing.channels, h)]
            for convolution, timings, h in [
                ("circular", circular, p.h),
                ("linear", linear, window.h),
                ("linear", repair, hum.h),
            ]
            for name, timing in timings.items()
        ],
        f"At this machine's matrix-multiply rate, {rate / 1e9:.0f} Gflop/s, the arithmetic that "
        f"forms A for AltEig would alone take {1e3 * floor:.1f} ms: the arithmetic floor.",
    )
    yield Target("time of alteig / arithmetic floor", circular["alteig"].seconds / floor, 2, False)
    for convolution, timings in {"circular": circular, "linear": linear}.items():
        name, limit = f"time of auto, {convolution} / arithmetic floor", AUTO_LIMITS[convolution]
        yield Target(name, timings["auto"].seconds / floor, limit, at_least=False)
    for slow, fast, limit, at_least in [
        ("cc, dense eigensolver", "cc", 25, True),
        ("auto", "alteig", 10, False),
    ]:
        ratio = circular[slow].seconds / circular[fast].seconds
        yield Target(f"time of {slow} / {fast}", ratio, limit, at_least)


def scaling(sizes: Sizes) -> Iterator[Table | Target]:
    wide = replace(sizes, M=10 * sizes.M)
    changes = {
        "none": sizes,
        "10 L": replace(sizes, L=10 * sizes.L),
        "10 K": replace(sizes, K=10 * sizes.K),
        "10 M": wide,
    }
    problems = {name: larger.problem(np.random.default_rng(0)) for name, larger in changes.items()}
    window = {"10 M, linear": wide.problem(np.random.default_rng(0), linear=True)}
    rows, seconds = [], {}
    for method, convolution, group, rounds in [
        ("alteig", "circular", problems, 5),
        ("alteig", "linear", window, 1),
        ("auto", "circular", problems, 2),
    ]:
        runs = {change: partial(shipped, p, method, convolution) for change, p in group.items()}
        for change, timing in race(runs, rounds).items():
            seconds[change, method] = timing.seconds
            error = bmcbd.sin_angle(timing.channels, group[change].h)
            rows.append([change, method, 1e3 * timing.seconds, peak_megabytes(runs[change]), error])
    columns = ["change", "method", "time (ms)", "peak memory (MB)", "error"]
    yield Table("Ten times the size, circular unless stated", columns, rows)
    for size, limit in {"L": 10, "M": 20}.items():
        growth = seconds[f"10 {size}", "alteig"] / seconds["none", "alteig"]
        yield Target(f"time of alteig at 10 {size} / at {size}", growth, limit, at_least=False)


def long_recording(sizes: Sizes, length: int) -> Iterator[Table | Target]:
    rng, (M, K, D) = np.random.default_rng(0), (sizes.M, sizes.K, sizes.D)
    p = random_problem(rng, M=M, K=K, D=D, L=K, snr=SNR, real=True)
    source, rows = rng.standard_normal(length + K - 1, np.float32), []

    def alteig(L: int) -> NDArray:
        return bmcbd.estimate(y[:, :L], p.Phi, "alteig").channels

    with tempfile.TemporaryFile() as file:
        y = np.memmap(file, np.float32, "w+", shape=(M, length))
        for row, h in zip(y, p.h.astype(np.float32), strict=True):
            row[:] = scipy.signal.oaconvolve(source, h, "valid")
            row += p.noise_variance**0.5 * rng.standard_normal(length, np.float32)
        for L in (length // 100, length // 10, length):
            timing = race({"alteig": partial(alteig, L)}, rounds=1)["alteig"]
            peak = peak_megabytes(partial(alteig, L))
            rows.append([L, 1e3 * timing.seconds, peak, bmcbd.sin_angle(timing.channels, p.h)])
    yield Table(
        f"AltEig on a memory-mapped recording (M = {M}, K = {K}, D = {D}, float32, linear)",
        ["L", "time (ms)", "peak memory (MB)", "error"],
        rows,
    )
    yield Target(f"megabytes allocated at L = {length:,}", peak, 300, at_least=False)


def _trial(rng: np.random.Generator, **sizes: int) -> Row:
    p = Sizes(**sizes).problem(rng)
    return {"error": bmcbd.sin_angle(shipped(p, "alteig"), p.h)}


def workers(sizes: Sizes, trials: int) -> Iterator[Table | Target]:
    """Wall-clock time of the harness's runner, with workers that have already started."""
    section = Section("Benchmark")
    check = Statistical(
        Study("benchmark", _trial, batch=4),
        [vars(sizes)],
        lambda samples: [Measure("error", statistics.mean(samples.at().error), at_most=0.1)],
        trials=(min(trials, 16), trials),
    )
    section.promise("benchmark", "AltEig is accurate", r"\sin\angle(\hat h, h) \le 0.1", check)
    rows = []
    for jobs in (1, 2):
        for profile in (Profile.QUICK, Profile.STANDARD):  # the first pass starts the workers
            with open_store(None) as store:
                run, started = Run(section.claims, profile, 0, store), time.perf_counter()
                run.sample(local_pool(jobs))
                seconds = time.perf_counter() - started
                errors = run.samples(section.claims[0])[0].at().error
        rows.append([jobs, seconds, len(errors) / seconds, errors.mean()])
    columns = ["workers", "wall-clock time (s)", "trials a second", "mean error"]
    yield Table(f"The harness on {trials} trials of AltEig", columns, rows, "Start-up is left out.")
    yield Target("speed-up with two workers", rows[0][1] / rows[1][1], 1.7, at_least=True)


def search(count: int) -> Iterator[Table | Target]:
    for name, table, ratio in _search_speed.costs(count):
        yield table
        yield Target(f"dearest evaluation of {name} / bare function", ratio, 5, at_least=False)


def start_up(rounds: int = 5) -> Iterator[Table | Target]:
    """Wall-clock time of a whole process, the least of some rounds."""
    commands = {
        'python -c "import numpy"': ["-c", "import numpy"],
        "bmcbd-verify --version": ["-m", "verification", "--version"],
        "bmcbd-verify --help": ["-m", "verification", "--help"],
    }
    seconds = dict.fromkeys(commands, np.inf)
    for name, words in [*commands.items()] * rounds:
        started = time.perf_counter()
        subprocess.run([sys.executable, *words], check=True, capture_output=True)
        seconds[name] = min(seconds[name], time.perf_counter() - started)
    numpy, *ours = seconds.values()
    rows = [[name, 1e3 * each] for name, each in seconds.items()]
    yield Table("Start-up", ["command", "wall-clock time (ms)"], rows)
    yield Target("start-up, in imports of numpy", max(ours) / numpy, 2, at_least=False)


def stages(
    sizes: Sizes, long_length: int = 10**7, trials: int = 240
) -> list[Iterator[Table | Target]]:
    """The parts of the benchmark. Each runs as it is read."""
    from verification.experiments._poor_basis import poor_basis  # which imports this module

    return [
        methods(sizes),
        scaling(sizes),
        long_recording(sizes, long_length),
        workers(sizes, trials),
        poor_basis((2 * sizes.K, 8 * sizes.K, 20 * sizes.K)),
        search(16 * trials),
        start_up(),
    ]
