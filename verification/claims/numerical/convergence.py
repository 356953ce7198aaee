"""How fast the two algorithms converge at the paper's default setting."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from verification.claims.numerical import TAGS, TITLE
from verification.experiments import gaussian, percentiles
from verification.experiments.scoring import NAMES
from verification.harness import (
    Exhibit,
    Measure,
    Plot,
    Profile,
    Sample,
    Samples,
    Section,
    Series,
    Statistical,
    statistics,
)

claims = Section(TITLE)

TYPICAL = 0.9  # the share of instances for which a remark on one random instance must hold
SHOWN_ITERATIONS = 20


def traced(read: Callable[[Sample], Iterable[Exhibit]]) -> Statistical:
    def read_default(samples: Samples) -> Iterable[Exhibit]:
        return read(samples.at())

    return Statistical(
        gaussian.CONVERGENCE,
        lambda profile: [gaussian.point(profile)],
        read_default,
        trials=(8, 100, 200),
        decides_from=Profile.STANDARD,
    )


def settling_time(s: Sample, method: str) -> NDArray:
    """The first iteration from which the error stays within 10% of its final value."""
    away = abs(s[f"{method}_path"] / s[method][:, None] - 1) > 0.1
    return (away * np.arange(1, away.shape[1] + 1)).max(axis=1)


def convergence_plot(s: Sample) -> Plot:
    series, x = [], list(range(SHOWN_ITERATIONS + 1))
    for method in ("alteig", "rtpm"):
        paths = s[f"{method}_path"][:, x]
        medians = [statistics.quantile(errors, 0.5) for errors in paths.T]
        y, low, high = zip(*((m.value, m.low, m.high) for m in medians), strict=True)
        series.append(Series(f"{NAMES[method]}, median", x, y, low, high))
        series.append(Series(f"{NAMES[method]}, first instance", x, paths[0], style="dashed"))
    title = f"The error from the spectral start on ({percentiles.sizes(s)})"
    return Plot(title, "iteration", "sin ∠(ĥ, h)", series, log_x=False)


def alteig_speed(s: Sample) -> Iterator[Exhibit]:
    times = settling_time(s, "alteig")
    yield Measure(
        "share settled in under 5 iterations", statistics.share(times < 5), at_least=TYPICAL
    )
    yield Measure("mean iterations to settle", statistics.mean(times))
    yield convergence_plot(s)


claims.experiment(
    "alteig-converges-fast",
    "AltEig converges in fewer than 5 iterations",
    r"\mathbb{P}(T_{\mathrm{AltEig}} < 5) \ge 0.9",
    traced(alteig_speed),
    label="fig:convergence",
    number="VI",
    tags=TAGS,
    note="T is the iteration from which the error stays within 10% of its final value. The paper "
    "shows one random instance; we ask for nine in ten.",
)


def rtpm_speed(s: Sample) -> Iterator[Exhibit]:
    times, rises = settling_time(s, "rtpm"), np.diff(s.rtpm_path) > 0
    events = {
        "share that falls at every step until settled": ~np.any(
            rises & (np.arange(rises.shape[1]) < times[:, None]), axis=1
        ),
        "share slower than AltEig": times > settling_time(s, "alteig"),
        "share settled within 50 iterations": times <= 50,
    }
    for name, happened in events.items():
        yield Measure(name, statistics.share(happened), at_least=TYPICAL)
    yield Measure("mean iterations to settle", statistics.mean(times))


claims.experiment(
    "rtpm-converges-steadily",
    "RTPM converges fast too, but more gradually than AltEig",
    r"\mathbb{P}(T_{\mathrm{AltEig}} < T_{\mathrm{RTPM}}) \ge 0.9, \quad "
    r"\mathbb{P}(T_{\mathrm{RTPM}} \le 50) \ge 0.9",
    traced(rtpm_speed),
    label="fig:convergence",
    number="VI",
    tags=TAGS,
    note="T is the iteration from which the error stays within 10% of its final value. Fast is "
    "read as T ≤ 50, and gradual as an error that falls at every step until then. The shift γ is "
    "the largest eigenvalue of A, where the paper takes E‖A‖.",
)
