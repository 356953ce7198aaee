"""Speed and memory of the estimators, beside the textbook routes to the same answers."""

import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy.fft
import scipy.linalg
import scipy.signal
from numpy.typing import NDArray

import bmcbd
from verification.benchmark.measuring import Target, peak_megabytes, race
from verification.benchmark.textbook import dense_cc, textbook_alteig
from verification.experiments import flaws
from verification.harness import Table
from verification.theory.model import Problem, random_problem, white

SNR = 100
# In arithmetic floors: twice what "auto" took when it had no noise model and no test of fit.
AUTO_LIMITS = {"circular": 14, "linear": 73}


@dataclass(frozen=True)
class ProblemSizes:
    M: int = 8
    K: int = 256
    D: int = 32
    L: int = 5120

    def __str__(self) -> str:
        return f"M = {self.M}, K = {self.K}, D = {self.D}, L = {self.L}"

    def problem(self, rng: np.random.Generator, *, linear: bool = False) -> Problem:
        return random_problem(rng, M=self.M, K=self.K, D=self.D, L=self.L, snr=SNR, linear=linear)


def shipped(p: Problem, method: str, convolution: str = "circular") -> NDArray:
    with warnings.catch_warnings(action="ignore", category=bmcbd.IdentifiabilityWarning):
        return bmcbd.estimate(p.y, p.Phi, method, p.noise_variance, convolution).channels


def alteig_operations(sizes: ProblemSizes) -> float:
    """Real operations in the FFTs and matrix products that form A from complex data."""
    M, K, D, N = sizes.M, sizes.K, sizes.D, 2 * sizes.K
    blocks = sizes.L / K + 1
    transforms = (M * blocks + M * D + 2 * M * M) * 5 * N * np.log2(N)
    products = N * M * M * blocks + M * (M + 3) / 2 * N * D * (D + 1) + M * K * D * D
    return float(transforms + 8 * products)


def methods(sizes: ProblemSizes) -> Iterator[Table | Target]:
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


def scaling(sizes: ProblemSizes) -> Iterator[Table | Target]:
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


def long_recording(sizes: ProblemSizes, length: int) -> Iterator[Table | Target]:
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
