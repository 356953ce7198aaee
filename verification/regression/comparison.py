"""Better, same or worse: from two sets of errors to a verdict, under one false-alarm budget.

Errors are compared by their logarithms, so a ratio is one of geometric means. Each comparison
runs two tests and doubles the smaller p-value. A rank test sees a small shift that a few wild
trials hide from Student's test, and Student's test sees wild trials that the ranks play down.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from bmcbd import METHODS
from verification.harness import statistics
from verification.harness.statistics import Interval
from verification.regression._losses import CONVERGENCE, WARNINGS, Loss, Pairs, of_traits
from verification.regression.measure import Record, Records
from verification.regression.regimes import DOUBTFUL, REGIMES, same_draws

MARGIN = 1.02  # the least ratio of errors that matters
ROUNDING = 1e-4  # a smaller relative change of one error counts as none
FAILURE = 0.5  # a larger error is a failure
POOLED = "all regimes"
FAMILY_SIZE = len(METHODS) * (len(REGIMES) + 1)


class Change(StrEnum):
    BETTER = "better"
    SAME = "same"
    WORSE = "worse"
    INCONCLUSIVE = "inconclusive"
    BROKEN = "broken"


@dataclass(frozen=True)
class Comparison:
    """One method against its baseline, in one regime or in `POOLED`."""

    regime: str
    method: str
    new: Record
    old: Record
    paired: bool
    ratio: Interval  # of errors, new over old
    p_value: float  # of "nothing has changed"
    change: Change = Change.INCONCLUSIVE  # of the errors
    losses: tuple[Loss, ...] = ()  # in convergence, iterations, warnings or time
    time_ratio: Interval | None = None  # new over old, if it was measured
    timed_against: str = ""

    @property
    def fails(self) -> bool:
        return self.change in (Change.WORSE, Change.BROKEN) or bool(self.losses)

    @property
    def worst_trial(self) -> int:
        """The first with a defect, or else the one that has lost most."""
        losses = _logs(self.new) - _logs(self.old) * self.paired
        return min(self.new.defects, default=int(np.argmax(losses)))

    @property
    def defect(self) -> str:
        return self.new.defects.get(self.worst_trial, "")


def failure_rate(record: Record) -> float:
    return float(np.mean(record.errors > FAILURE))


def compare(new: Records, old: Records) -> list[Comparison]:
    """Method by method: each regime, and then all of them pooled, which sees a diffuse loss."""
    comparisons = []
    for method in dict.fromkeys(method for _, method in new):
        pairs = {r: (new[r, m], old[r, m]) for r, m in new if m == method}
        comparisons += [_compared(regime, method, {regime: pair}) for regime, pair in pairs.items()]
        if len(pairs) > 1 and not any(record.defects for record, _ in pairs.values()):
            comparisons.append(_compared(POOLED, method, pairs))
    decisions = statistics.rejected([c.p_value for c in comparisons], FAMILY_SIZE)
    return [replace(c, change=_change(c, d)) for c, d in zip(comparisons, decisions, strict=True)]


def _change(comparison: Comparison, significant: bool) -> Change:
    ratio = comparison.ratio
    if comparison.new.defects:
        return Change.BROKEN
    if comparison.regime == DOUBTFUL:
        return Change.SAME
    if significant and ratio.value >= MARGIN:
        return Change.WORSE
    if significant and ratio.value <= 1 / MARGIN:
        return Change.BETTER
    return Change.SAME if ratio.low > 1 / MARGIN and ratio.high < MARGIN else Change.INCONCLUSIVE


def _compared(regime: str, method: str, by_regime: Pairs) -> Comparison:
    scored = {r: pair for r, pair in by_regime.items() if r != DOUBTFUL}
    losses = (*of_traits(scored, CONVERGENCE), *of_traits(by_regime, WARNINGS))
    pairs = list((scored or by_regime).values())
    paired = all(same_draws(new.fingerprints, old.fingerprints) for new, old in pairs)
    logs = np.array([[_logs(new), _logs(old)] for new, old in pairs])
    logs -= logs.mean(axis=(1, 2), keepdims=True)  # regimes differ by decades
    shift, p_ranks = (_paired if paired else _unpaired)(*np.hstack(list(logs)))
    p_student = 2 * min(shift.p_at_most(0), shift.p_at_least(0))
    new, old = (_merged(side) for side in zip(*pairs, strict=True))
    p_value = min(1.0, 2 * min(p_student, p_ranks))
    ratio = statistics.exponential(shift)
    return Comparison(regime, method, new, old, paired, ratio, p_value, losses=losses)


def _paired(new: NDArray, old: NDArray) -> tuple[Interval, float]:
    changes = np.where(abs(new - old) > ROUNDING, new - old, 0)
    moved = changes[changes != 0]
    return statistics.mean(changes), stats.wilcoxon(moved).pvalue if moved.size else 1.0


def _unpaired(new: NDArray, old: NDArray) -> tuple[Interval, float]:
    error = np.hypot(stats.sem(new), stats.sem(old))
    shift = statistics.student(new.mean() - old.mean(), error, len(new) - 1)
    return shift, stats.mannwhitneyu(new, old).pvalue


def _logs(record: Record) -> NDArray:
    return np.log(np.maximum(record.errors, np.finfo(float).eps))


def _merged(records: Sequence[Record]) -> Record:
    if len(records) == 1:
        return records[0]
    counts = [record.iterations for record in records if record.iterations]
    return Record(
        fingerprints=np.concatenate([record.fingerprints for record in records]),
        errors=np.concatenate([record.errors for record in records]),
        iterations=float(np.mean(counts)) if counts else None,
        milliseconds=float(np.mean([record.milliseconds for record in records])),
        defects={},  # records with defects are never pooled
        altered_input=any(record.altered_input for record in records),
    )
