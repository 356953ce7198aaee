"""The gate from end to end: load the baseline, run the estimators, compare."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bmcbd import METHODS
from verification.harness._claims.errors import UsageError
from verification.regression import baseline
from verification.regression._code import Snapshot, recovered
from verification.regression._losses import of_time
from verification.regression._timing import time_ratios
from verification.regression.comparison import POOLED, Comparison, compare
from verification.regression.measure import Estimator, Estimators, Records, measure
from verification.regression.regimes import CIRCULAR, DOUBTFUL, OPTIONAL, REGIMES, Regime


def run_gate(
    estimators: Estimators,
    regimes: Sequence[str] = (),
    *,
    jobs: int | None = 1,
    baseline_file: Path = baseline.FILE,
    against: str | None = None,
    timed: bool = True,
) -> list[Comparison]:
    """Hold each estimator to the baseline of its method, by default in every regime that fits.

    That default leaves out the `OPTIONAL` regimes that the baseline was stored without. `against`
    names a commit of the current folder's repository, whose methods then run as the baseline.
    """
    chosen, commit = select(estimators, regimes), None if against is None else Snapshot.at(against)
    if commit:
        old = measure(chosen, dict.fromkeys(estimators, commit), jobs)
        _require_answers(old, commit)
    else:
        if not regimes:
            absent = OPTIONAL - baseline.regimes_in(baseline_file)
            chosen = [regime for regime in chosen if regime.name not in absent]
        old = baseline.load(baseline_file, [regime.name for regime in chosen], estimators)
    comparisons = compare(measure(chosen, estimators, jobs), old)
    return _timed(comparisons, estimators, commit, jobs) if timed else comparisons


def judge(
    estimator: Estimator,
    method: str,
    regimes: Sequence[str] = (),
    *,
    jobs: int | None = 1,
    timed: bool = True,
) -> list[Comparison]:
    """Hold `estimator(y, basis, noise_variance)` to the baseline of `method`."""
    return run_gate({method: estimator}, regimes, jobs=jobs, timed=timed)


def _require_answers(old: Records, commit: Snapshot) -> None:
    """Anything would pass against a method that never answers."""
    for (regime, method), record in old.items():
        if len(record.defects) == len(record.errors):
            raise UsageError(
                f"{commit.name} cannot serve as a baseline: its {method} {record.defects[0]} in "
                f"every trial of {regime}. Choose others with --method and --regime."
            )


def _timed(
    comparisons: Sequence[Comparison],
    estimators: Estimators,
    commit: Snapshot | None,
    jobs: int | None,
) -> list[Comparison]:
    """Time each against `commit`. Without one, a user's estimator is timed against the shipped
    method, and a shipped method against the code that made its baseline, if that can be found.
    """
    rows = {(c.regime, c.method): c for c in comparisons}
    wanted = {key: c for key, c in rows.items() if c.regime not in (POOLED, DOUBTFUL)}
    partners: dict[tuple[str, str], Snapshot | None] = dict.fromkeys(wanted, commit)
    shipped = {key: c.old.code for key, c in wanted.items() if estimators[c.method] is None}
    if shipped and not commit:
        tested = Snapshot.in_folder().digest  # there is no use in timing code against itself
        found = recovered(set(shipped.values()))
        found.pop(tested, None)
        partners = {key: None for key in wanted if key not in shipped}
        partners |= {key: found[digest] for key, digest in shipped.items() if digest in found}
    for key, ratio in time_ratios(estimators, partners, jobs).items():
        c, partner = rows[key], partners[key]
        name = partner.name if partner else f"the shipped {c.method}"
        losses = (*c.losses, *of_time(c.regime, ratio))
        rows[key] = replace(c, losses=losses, time_ratio=ratio, timed_against=name)
    return list(rows.values())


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
