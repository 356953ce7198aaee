"""Is an estimator slower than another? Only times taken side by side in one run are compared."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from verification.harness import statistics
from verification.harness._run.workers import local_pool
from verification.harness.statistics import Interval
from verification.regression._code import Snapshot
from verification.regression.measure import Estimator, Estimators, attempt
from verification.regression.regimes import REGIMES, Regime

FIRST_PAIRS, MOST_PAIRS = 8, 40
SUSPECT = 1.2  # a ratio of times above which the first pairs are not enough


def time_ratios(
    estimators: Estimators, partners: Mapping[tuple[str, str], Snapshot | None], jobs: int | None
) -> dict[tuple[str, str], Interval | None]:
    """By regime and method, the estimator's time over its partner's. None if either is broken."""
    keys = list(partners)
    tasks = [partial(_ratio, REGIMES[r], m, estimators[m], partners[r, m]) for r, m in keys]
    return {
        keys[index]: statistics.exponential(statistics.mean(logs)) if logs else None
        for index, logs in local_pool(jobs)(tasks)
    }


def _ratio(regime: Regime, method: str, new: Estimator | None, old: Snapshot | None) -> list[float]:
    """The logarithms of the ratios. The two take turns at going first, after a pair to warm up."""
    logs: list[float] = []
    for trial in range(1 + MOST_PAIRS):
        problem, order = regime.draw(trial), 1 if trial % 2 else -1
        pair = [attempt(regime, problem, method, each) for each in (new, old)[::order]][::order]
        ours, theirs = (outcome.clocks for outcome in pair)
        if not (ours and theirs):  # an unusable answer has none
            return []
        if trial:
            logs.append(float(np.log(ours.over(theirs))))
        if trial == FIRST_PAIRS and np.mean(logs) < np.log(SUSPECT):
            break
    return logs
