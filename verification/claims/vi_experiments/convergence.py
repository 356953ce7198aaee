"""How fast the two algorithms converge at the paper's default setting."""

from collections.abc import Iterator

from verification.claims.vi_experiments import TITLE, figure
from verification.experiments.convergence import (
    error_paths,
    falls_until_settled,
    settling_time,
    traced,
)
from verification.harness import Exhibit, Measure, Sample, Section, statistics

claims = Section(TITLE)

TYPICAL = 0.9  # the share of instances for which a remark on one random instance must hold


def alteig_speed(s: Sample) -> Iterator[Exhibit]:
    times = settling_time(s, "alteig")
    yield Measure(
        "share settled in under 5 iterations", statistics.share(times < 5), at_least=TYPICAL
    )
    yield Measure("mean iterations to settle", statistics.mean(times))
    yield error_paths(s)


claims.experiment(
    "alteig-converges-fast",
    "AltEig converges in fewer than 5 iterations",
    r"\mathbb{P}(T_{\mathrm{AltEig}} < 5) \ge 0.9",
    traced(alteig_speed),
    **figure("3", "fig:convergence"),
    note="T is the iteration from which the error stays within 10% of its final value. The paper "
    "shows one random instance; we ask for nine in ten.",
)


def rtpm_speed(s: Sample) -> Iterator[Exhibit]:
    times = settling_time(s, "rtpm")
    events = {
        "share that falls at every step until settled": falls_until_settled(s, "rtpm"),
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
    **figure("3", "fig:convergence"),
    note="T is the iteration from which the error stays within 10% of its final value. Fast is "
    "read as T ≤ 50, and gradual as an error that falls at every step until then. The shift γ is "
    "the largest eigenvalue of A, where the paper takes E‖A‖.",
)
