"""Figure 3: the error after each iteration, at the paper's default setting."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import bmcbd
from verification.experiments import gaussian, percentiles
from verification.experiments.gaussian import BILINEAR
from verification.experiments.scoring import ERROR, NAMES, run_variant
from verification.harness import (
    Exhibit,
    Plot,
    Profile,
    Sample,
    Series,
    Statistical,
    Study,
    statistics,
)
from verification.harness._claims.trials import Row

TRACED_ITERATIONS = 60
SHOWN_ITERATIONS = 20


def convergence_trial(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, coefficients, source and noise, with circular convolution. The
    error of AltEig and RTPM is recorded at the spectral start and after each iteration."""
    p = gaussian.problem(rng, **setting)
    shared = bmcbd.Deconvolution(p.y, p.Phi, "circular")
    start = bmcbd.sin_angle(p.Phi @ bmcbd.spectral_start(p.y, p.Phi, p.noise_variance), p.h)
    row: dict[str, Any] = {}
    for method in BILINEAR:
        history = run_variant(shared, method, p.noise_variance).history
        iterates = (i.gains[:, None] * (p.Phi @ i.coefficients) for i in history)
        path = [start, *(bmcbd.sin_angle(h, p.h) for h in iterates)]
        path += path[-1:] * TRACED_ITERATIONS  # a finished run stays where it is
        row |= {method: path[-1], f"{method}_path": path[: TRACED_ITERATIONS + 1]}
    return row


CONVERGENCE = Study("gaussian-convergence", convergence_trial, batch=20)


def traced(read: Callable[[Sample], Iterable[Exhibit]]) -> Statistical:
    return Statistical(
        CONVERGENCE,
        [gaussian.point()],
        lambda samples: read(samples.at()),
        trials=(100, 100, 200),
        decides_from=Profile.STANDARD,
    )


def settling_time(s: Sample, method: str) -> NDArray:
    """The first iteration from which the error stays within 10% of its final value."""
    away = abs(s[f"{method}_path"] / s[method][:, None] - 1) > 0.1
    return (away * np.arange(1, away.shape[1] + 1)).max(axis=1)


def falls_until_settled(s: Sample, method: str) -> NDArray:
    rises = np.diff(s[f"{method}_path"]) > 0
    return ~np.any(rises & (np.arange(rises.shape[1]) < settling_time(s, method)[:, None]), axis=1)


def error_paths(s: Sample) -> Plot:
    series, x = [], list(range(SHOWN_ITERATIONS + 1))
    for method in BILINEAR:
        paths = s[f"{method}_path"][:, x]
        medians = [statistics.quantile(errors, 0.5) for errors in paths.T]
        y, low, high = zip(*((m.value, m.low, m.high) for m in medians), strict=True)
        series.append(Series(f"{NAMES[method]}, median", x, y, low, high))
        series.append(Series(f"{NAMES[method]}, first instance", x, paths[0], style="dashed"))
    title = f"Figure 3. The error from the spectral start on ({percentiles.sizes(s)})"
    return Plot(title, "iteration", ERROR, series, log_x=False)
