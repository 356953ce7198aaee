"""The gate from end to end: load the baseline, run the estimators, compare."""

from collections.abc import Sequence
from pathlib import Path

from bmcbd import METHODS
from verification.harness._claims.errors import UsageError
from verification.harness._results import results
from verification.regression import baseline
from verification.regression.comparison import Comparison, compare
from verification.regression.measure import Estimator, Estimators, measure
from verification.regression.regimes import CIRCULAR, OPTIONAL, REGIMES, Regime


def run_gate(
    estimators: Estimators,
    regimes: Sequence[str] = (),
    *,
    jobs: int | None = 1,
    baseline_file: Path = baseline.FILE,
) -> list[Comparison]:
    """Hold each estimator to the baseline of its method, by default in every regime that fits.

    That default leaves out the `OPTIONAL` regimes that the baseline was stored without.
    """
    chosen = select(estimators, regimes)
    if not regimes:
        stored = results.load(baseline_file, baseline.FORMAT).get("regimes")
        absent = OPTIONAL.difference(stored) if isinstance(stored, dict) else OPTIONAL
        chosen = [regime for regime in chosen if regime.name not in absent]
    old = baseline.load(baseline_file, [regime.name for regime in chosen], estimators)
    return compare(measure(chosen, estimators, jobs), old)


def judge(
    estimator: Estimator, method: str, regimes: Sequence[str] = (), *, jobs: int | None = 1
) -> list[Comparison]:
    """Hold `estimator(y, basis, noise_variance)` to the baseline of `method`."""
    return run_gate({method: estimator}, regimes, jobs=jobs)


def select(estimators: Estimators, names: Sequence[str]) -> list[Regime]:
    """The regimes of these names. An estimator that is not ours knows circular convolution only."""
    if unknown := [method for method in estimators if method not in METHODS]:
        raise UsageError(f"there is no method {unknown[0]!r}; choose from {', '.join(METHODS)}")
    own = any(estimator is not None for estimator in estimators.values())
    allowed = CIRCULAR if own else tuple(REGIMES)
    if unfit := [name for name in names if name not in allowed]:
        kind = "circular regime" if own else "regime"
        raise UsageError(f"there is no {kind} {unfit[0]!r}; choose from {', '.join(allowed)}")
    return [REGIMES[name] for name in allowed if name in names or not names]
