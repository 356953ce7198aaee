"""Running estimators on the draws of the regimes. No fault of an estimator stops the run."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

import bmcbd
from verification.experiments.flaws import GOOD
from verification.harness._claims.errors import describe
from verification.harness._run.workers import local_pool
from verification.regression._clocks import Clocks
from verification.regression._code import Snapshot
from verification.regression.regimes import TRIALS, Regime, fingerprint
from verification.theory.model import Problem

# Called as estimator(y, basis, noise_variance). Returns (M, K) channels, or a `bmcbd.Estimate`.
Estimator: TypeAlias = Callable[[NDArray, NDArray, float], Any]
Estimators: TypeAlias = Mapping[str, Estimator | None]  # by method; None stands for the shipped one

BATCH = 32
_MISMATCH = 1e-4  # between channels and their factors, as a share of the norm; float32 passes


class Traits(NamedTuple):
    """What a `bmcbd.Estimate` tells beside the channels: of one trial, or as arrays of all."""

    iterations: Any  # 0 for a method that does not iterate
    converged: Any
    warned: Any  # both by `identifiable` and by an `IdentifiabilityWarning`
    good: Any  # whether the error is small, whatever the estimator thinks


@dataclass(frozen=True)
class Outcome:
    """One estimator on one draw."""

    error: float
    seconds: float
    iterations: int | None = None
    defect: str = ""  # why there is no usable answer
    altered_input: bool = False
    traits: Traits | None = None
    clocks: Clocks | None = None


@dataclass(frozen=True)
class Record:
    """One estimator on all draws of a regime."""

    fingerprints: NDArray
    errors: NDArray
    iterations: float | None  # the mean, if the estimator reports them
    milliseconds: float  # of the processor, per trial
    defects: Mapping[int, str]  # by trial
    altered_input: bool = False
    traits: Traits | None = None  # None for bare channels, and in baselines before format 3
    code: str = ""  # in a baseline, the digest of the code that made the record


Records: TypeAlias = dict[tuple[str, str], Record]  # by regime and method


def attempt(
    regime: Regime, problem: Problem, method: str, estimator: Estimator | Snapshot | None
) -> Outcome:
    """The estimator gets copies, so that it cannot spoil the draw for others or for the score."""
    y = problem.y.copy()
    version = estimator.running() if isinstance(estimator, Snapshot) else nullcontext(bmcbd)
    answer: Any
    with version as package, warnings.catch_warnings(record=True, action="always") as issued:
        started = Clocks.now()
        try:
            given = regime.basis(problem, package)
            basis = given.copy()
            if callable(estimator):
                answer = estimator(y, basis, problem.noise_variance)
            else:
                told = problem.noise_variance if regime.noise_known else None
                answer = package.estimate(
                    y, basis, method, told, regime.convolution, max_iterations=regime.max_iterations
                )
        except (Exception, SystemExit) as error:
            return Outcome(1.0, started.elapsed().processor, defect=f"raised {describe(error)}")
        clocks = started.elapsed()
    found = answer if isinstance(answer, package.Estimate) else None
    channels = found.channels if found else answer
    defect = _defect(channels, problem.h.shape)
    if found and (found.coefficients is not None or not (callable(estimator) or method == "cc")):
        defect = defect or _mismatch(found, given)
    if defect:
        return Outcome(1.0, clocks.processor, defect=defect)
    altered = not (np.array_equal(y, problem.y) and np.array_equal(basis, given))
    sine = regime.score(problem, channels, flagged=False)
    if not found:
        return Outcome(sine, clocks.processor, altered_input=altered, clocks=clocks)
    flagged = not found.identifiable
    warned = flagged and any(issubclass(w.category, package.IdentifiabilityWarning) for w in issued)
    traits = Traits(int(found.iterations or 0), bool(found.converged), warned, sine <= GOOD)
    score = regime.score(problem, channels, flagged)
    return Outcome(score, clocks.processor, traits.iterations or None, "", altered, traits, clocks)


def _mismatch(found: bmcbd.Estimate, basis: NDArray) -> str:
    """Whether the gains and coefficients give the channels, as `bmcbd.Estimate` promises."""
    try:
        gains = 1 if found.gains is None else np.reshape(found.gains, (len(basis), 1))
        rebuilt = gains * (basis @ np.asarray(found.coefficients)[..., None])[..., 0]
        gap = np.linalg.norm(rebuilt - found.channels) / np.linalg.norm(found.channels)
    except (TypeError, ValueError):
        return "returned gains or coefficients that are missing or of the wrong shape"
    text = f"returned gains and coefficients that miss its channels by {gap:.2g} of their norm"
    return "" if gap <= _MISMATCH else text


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
    regime: Regime, estimators: Estimators | Mapping[str, Snapshot], trials: range
) -> list[tuple[float, dict[str, Outcome]]]:
    return [
        (
            fingerprint(p),
            {method: attempt(regime, p, method, f) for method, f in estimators.items()},
        )
        for p in map(regime.draw, trials)
    ]


def measure(
    regimes: Sequence[Regime], estimators: Estimators | Mapping[str, Snapshot], jobs: int | None
) -> Records:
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
    told = [outcome.traits for outcome in outcomes if outcome.traits]
    columns = map(np.array, zip(*told, strict=True))
    return Record(
        fingerprints=np.array(fingerprints),
        errors=np.array([outcome.error for outcome in outcomes]),
        iterations=float(np.mean(counts)) if counts else None,
        milliseconds=1e3 * float(np.mean([outcome.seconds for outcome in outcomes])),
        defects={trial: outcome.defect for trial, outcome in enumerate(outcomes) if outcome.defect},
        altered_input=any(outcome.altered_input for outcome in outcomes),
        traits=Traits(*columns) if len(told) == len(outcomes) else None,
    )
