"""Running estimators on the draws of the regimes. No fault of an estimator stops the run."""

import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import bmcbd
from verification.harness._claims.errors import describe
from verification.harness._run.workers import local_pool
from verification.regression.regimes import TRIALS, Regime, fingerprint
from verification.theory.model import Problem

# Called as estimator(y, basis, noise_variance). Returns (M, K) channels, or a `bmcbd.Estimate`.
Estimator: TypeAlias = Callable[[NDArray, NDArray, float], Any]
Estimators: TypeAlias = Mapping[str, Estimator | None]  # by method; None stands for the shipped one

BATCH = 32


@dataclass(frozen=True)
class Outcome:
    """One estimator on one draw."""

    error: float
    seconds: float
    iterations: int | None = None
    defect: str = ""  # why there is no usable answer
    altered_input: bool = False


@dataclass(frozen=True)
class Record:
    """One estimator on all draws of a regime."""

    fingerprints: NDArray
    errors: NDArray
    iterations: float | None  # the mean, if the estimator reports them
    milliseconds: float  # of the processor, per trial
    defects: Mapping[int, str]  # by trial
    altered_input: bool = False


Records: TypeAlias = dict[tuple[str, str], Record]  # by regime and method


def attempt(regime: Regime, problem: Problem, method: str, estimator: Estimator | None) -> Outcome:
    """The estimator gets copies, so that it cannot spoil the draw for others or for the score."""
    y, basis, started = problem.y.copy(), problem.Phi.copy(), time.process_time()
    answer: Any
    try:
        with warnings.catch_warnings(action="ignore"):
            if estimator is None:
                told = problem.noise_variance if regime.noise_known else None
                answer = bmcbd.estimate(
                    y, basis, method, told, regime.convolution, max_iterations=regime.max_iterations
                )
            else:
                answer = estimator(y, basis, problem.noise_variance)
    except (Exception, SystemExit) as error:
        return Outcome(1.0, time.process_time() - started, defect=f"raised {describe(error)}")
    seconds, iterations, flagged = time.process_time() - started, None, False
    if isinstance(answer, bmcbd.Estimate):
        flagged = not answer.identifiable
        answer, iterations = answer.channels, answer.iterations or None
    if defect := _defect(answer, problem.h.shape):
        return Outcome(1.0, seconds, defect=defect)
    intact = np.array_equal(y, problem.y) and np.array_equal(basis, problem.Phi)
    return Outcome(
        regime.score(problem, answer, flagged), seconds, iterations, altered_input=not intact
    )


def _defect(answer: Any, shape: tuple[int, ...]) -> str:
    try:
        channels = np.asarray(answer)
    except (TypeError, ValueError):
        channels = np.asarray(None)
    if channels.dtype.kind not in "iufc":
        return f"returned {type(answer).__name__}, not an array of numbers"
    if channels.shape != shape:
        return f"returned the wrong shape {channels.shape}, not (M, K) = {shape}"
    if not np.isfinite(channels).all():
        return "returned NaN or infinity"
    return "" if channels.any() else "returned only zeros"


def _batch(
    regime: Regime, estimators: Estimators, trials: range
) -> list[tuple[float, dict[str, Outcome]]]:
    return [
        (
            fingerprint(p),
            {method: attempt(regime, p, method, f) for method, f in estimators.items()},
        )
        for p in map(regime.draw, trials)
    ]


def measure(regimes: Sequence[Regime], estimators: Estimators, jobs: int | None) -> Records:
    batches = [range(TRIALS)[first : first + BATCH] for first in range(0, TRIALS, BATCH)]
    tasks = [
        partial(_batch, regime, estimators, trials) for regime in regimes for trials in batches
    ]
    finished = dict(local_pool(jobs)(tasks))
    rows = [row for index in range(len(tasks)) for row in finished[index]]
    records = {}
    for index, regime in enumerate(regimes):
        fingerprints, outcomes = zip(*rows[index * TRIALS : (index + 1) * TRIALS], strict=True)
        for method in estimators:
            records[regime.name, method] = _record(fingerprints, [o[method] for o in outcomes])
    return records


def _record(fingerprints: Sequence[float], outcomes: Sequence[Outcome]) -> Record:
    counts = [outcome.iterations for outcome in outcomes if outcome.iterations]
    return Record(
        fingerprints=np.array(fingerprints),
        errors=np.array([outcome.error for outcome in outcomes]),
        iterations=float(np.mean(counts)) if counts else None,
        milliseconds=1e3 * float(np.mean([outcome.seconds for outcome in outcomes])),
        defects={trial: outcome.defect for trial, outcome in enumerate(outcomes) if outcome.defect},
        altered_input=any(outcome.altered_input for outcome in outcomes),
    )
