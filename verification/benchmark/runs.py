"""Speed of the harness: its workers, its search, a long paper, and the start of a command."""

import subprocess
import sys
import time
from collections.abc import Iterator, Sequence

import numpy as np

import bmcbd
from verification.benchmark import _long_paper, _search_speed
from verification.benchmark.estimators import ProblemSizes, shipped
from verification.benchmark.measuring import Target
from verification.harness import Measure, Profile, Section, Statistical, Study, Table, statistics
from verification.harness._claims.trials import Row
from verification.harness._run.runner import Run
from verification.harness._run.store import open_store
from verification.harness._run.workers import local_pool


def _trial(rng: np.random.Generator, **sizes: int) -> Row:
    p = ProblemSizes(**sizes).problem(rng)
    return {"error": bmcbd.sin_angle(shipped(p, "alteig"), p.h)}


def workers(sizes: ProblemSizes, trials: int) -> Iterator[Table | Target]:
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
        yield Target(
            f"one input of a batch for {name} / bare function", ratio, 0.25, at_least=False
        )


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


def long_paper(lengths: Sequence[int]) -> Iterator[Table | Target]:
    """The first paper is tiny, and measures the start-up."""
    table, growth = _long_paper.costs(lengths)
    yield table
    name = f"time per theorem among {lengths[-1]:,} / among {lengths[1]:,}"
    yield Target(name, growth, 1.5, at_least=False)
