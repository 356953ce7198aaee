"""Figure 2: five sweeps around the paper's default setting."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

import bmcbd
from verification.experiments import gaussian, percentiles
from verification.experiments.gaussian import DEFAULT, PRINTED, WITH_BASIS
from verification.experiments.percentiles import LEVEL, Reader, product, ratio
from verification.experiments.scoring import ERROR, NAMES
from verification.harness import (
    Exhibit,
    Measure,
    Plot,
    Profile,
    Sample,
    Samples,
    Statistical,
    Study,
    Table,
    statistics,
)
from verification.harness._claims.trials import Point, Row

AXES = {"L_per_K": "L/K", "D_per_K": "D/K", "M": "M", "snr_db": "SNR (dB)", "spread": "α"}
GRIDS: dict[str, Sequence[float]] = {  # the paper's text gives none of these
    "L_per_K": (5, 10, 20, 40),
    "D_per_K": (1 / 32, 1 / 16, 1 / 8, 1 / 4),
    "M": (2, 4, 8, 16),
    "snr_db": (0, 10, 20, 40),
    "spread": (0.1, 0.5, 0.9),
}


def sweep_trial(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, coefficients, source and noise, with circular convolution. All
    methods see the same draw and are told the noise variance. The law of CC's error does not
    depend on D, so its trials at the default D serve for every D."""
    p = gaussian.problem(rng, **setting)
    methods = PRINTED if setting["D_per_K"] == DEFAULT["D_per_K"] else WITH_BASIS
    return gaussian.errors(p, methods) | {"mu": p.mu, "nu": p.nu}


def efficiency_trial(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, coefficients, source and noise, with circular convolution. AltEig
    is told the noise variance, and "auto" is not."""
    p = gaussian.problem(rng, **setting)
    bound = bmcbd.cramer_rao_bound(p.x, p.Phi, p.a, p.b, p.noise_variance, "circular")
    return gaussian.errors(p, ("alteig", "auto")) | {"bound": bound}


SWEEP = Study("gaussian-sweeps", sweep_trial, batch=25)
EFFICIENCY = Study("gaussian-efficiency", efficiency_trial, batch=10)


def _points(*axes: str) -> list[Point]:
    every = [gaussian.point(**{axis: x}) for axis in axes for x in GRIDS[axis]]
    return [point for index, point in enumerate(every) if point not in every[:index]]


def _with_cc(samples: Samples) -> Samples:
    """Where CC did not run, take its errors from the default point."""
    cc = samples.at(**DEFAULT).cc
    return Samples(
        [
            Sample(s.point, [{"cc": error, **row} for error, row in zip(cc, s.rows, strict=True)])
            for s in samples
        ]
    )


def swept(read: Reader, *axes: str) -> Statistical:
    """A check on some of the sweeps."""
    return Statistical(
        SWEEP,
        _points(*axes),
        lambda samples: read(_with_cc(samples)),
        trials=(100, 100, 1000),
        decides_from=Profile.STANDARD,
    )


def against_the_bound(read: Reader) -> Statistical:
    """A check on a mean square, which needs far fewer trials than a 95th percentile."""
    return Statistical(
        EFFICIENCY, _points(*GRIDS), read, trials=(16, 16, 100), decides_from=Profile.STANDARD
    )


def along(samples: Samples, axis: str) -> list[Sample]:
    return [samples.at(**DEFAULT | {axis: x}) for x in GRIDS[axis]]


def place(sample: Sample) -> str:
    changed = [f"{AXES[axis]} = {sample[axis]:g}" for axis in AXES if sample[axis] != DEFAULT[axis]]
    return changed[0] if changed else "the default"


def panel(samples: Samples, axis: str) -> Iterator[Exhibit]:
    """One panel of the figure, and its numbers."""
    sweep, letter = along(samples, axis), "abcde"[list(AXES).index(axis)]
    title = f"95th percentile of the error against {AXES[axis]} ({percentiles.sizes(sweep[0])})"
    curves = [percentiles.curve(NAMES[method], GRIDS[axis], sweep, method) for method in PRINTED]
    log_x = axis not in ("snr_db", "spread")
    yield Plot(f"Figure 2({letter}). {title}", AXES[axis], ERROR, curves, log_x)
    rows = [[s[axis], *(str(statistics.quantile(s[m], LEVEL)) for m in PRINTED)] for s in sweep]
    yield Table(
        title, [AXES[axis], *(c.label for c in curves)], rows, "In brackets, 95% intervals."
    )


def steps(samples: Samples, axis: str, methods: Sequence[str], **limit: float) -> Iterator[Exhibit]:
    """The factor by which each percentile changes from one point of a sweep to the next."""
    for method in methods:
        for before, after in pairwise(along(samples, axis)):
            name = f"{NAMES[method]}, {AXES[axis]} = {after[axis]:g} over {before[axis]:g}"
            yield Measure(name, ratio(after[method], before[method]), **limit)
    yield from panel(samples, axis)


def lead(samples: Samples, weaker: str, *stronger: str, at_least: float) -> Iterator[Exhibit]:
    """The ratios of percentiles along the sweep of L. The limit is on their geometric mean."""
    sweep = along(samples, "L_per_K")
    for method in stronger:
        name = f"{NAMES[weaker]} / {NAMES[method]}"
        columns = [s[m] for m in (weaker, method) for s in sweep]
        mean = product(columns, np.repeat([1, -1], len(sweep)) / len(sweep))
        yield Measure(f"{name}, geometric mean over L", mean, at_least=at_least)
        for s in sweep:
            yield Measure(f"{name} at L/K = {s.L_per_K}", ratio(s[weaker], s[method]))
