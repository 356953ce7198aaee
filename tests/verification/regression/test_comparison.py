"""The verdicts, on errors made up for the purpose."""

import numpy as np
import pytest
from scipy import stats

from verification.regression import REGIMES
from verification.regression.comparison import FAMILY_SIZE, POOLED, compare, failure_rate
from verification.regression.measure import Record
from verification.regression.regimes import TRIALS

DRAWS = np.arange(float(TRIALS))


def errors(rng):
    return 0.01 * np.exp(0.25 * rng.standard_normal(TRIALS))


def records(columns, draws=DRAWS):
    named = zip(REGIMES, columns, strict=False)
    return {(regime, "alteig"): Record(draws, column, 5, 1.0, {}) for regime, column in named}


def changed_by(log_factors):
    """One comparison per row of factors, and then the pooled one."""
    factors = np.exp(np.atleast_2d(log_factors))
    old = [errors(np.random.default_rng(index)) for index in range(len(factors))]
    return compare(records(old * factors), records(old))


def scatter(size, seed=0):
    """Exactly symmetric, with this standard deviation."""
    half = np.random.default_rng(seed).standard_normal(TRIALS // 2)
    return size * np.concatenate([half, -half]) / np.sqrt(np.mean(half**2))


@pytest.mark.parametrize(
    ("log_factors", "change"),
    [
        (scatter(0), "same"),
        (scatter(1e-7), "same"),
        (scatter(0.08) + 0.05, "worse"),
        (scatter(0.08) - 0.05, "better"),
        (scatter(0.001) + 0.01, "same"),  # significant, but too small to matter
        (scatter(0.5) + 0.05, "inconclusive"),  # large enough, but not significant
    ],
)
def test_worse_needs_significance_and_size(log_factors, change):
    [comparison] = changed_by(log_factors)
    assert comparison.change == change
    assert comparison.fails == (change == "worse")


def test_changes_of_the_size_of_rounding_count_as_none():
    [comparison] = changed_by(np.full(TRIALS, 1e-5))
    assert (comparison.ratio.value, comparison.p_value) == (1, 1)


def test_wild_trials_do_not_hide_a_small_loss():
    factors = scatter(0.03) + 0.05
    factors[:2] = 4, -4
    assert changed_by(factors)[0].change == "worse"


def test_a_small_gain_does_not_hide_new_failures():
    factors = scatter(0.001) - 0.01
    factors[:24] = 4
    factors[7] = 4.5
    [comparison] = changed_by(factors)
    assert (comparison.change, comparison.worst_trial) == ("worse", 7)


def test_a_diffuse_loss_shows_when_regimes_are_pooled():
    *single, pooled = changed_by([scatter(0.15, seed) + 0.03 for seed in range(10)])
    assert not any(comparison.fails for comparison in single)
    assert (pooled.regime, pooled.change) == (POOLED, "worse")


def test_one_regime_alone_gets_only_its_share_of_the_budget():
    [comparison] = changed_by(scatter(0.1) + 0.03)
    assert 0.01 / FAMILY_SIZE < comparison.p_value < 0.01
    assert comparison.change == "inconclusive"


@pytest.mark.parametrize("paired", [True, False])
def test_p_values_and_intervals_are_honest_when_nothing_has_changed(paired):
    rng, found = np.random.default_rng(0), []
    for _ in range(12):
        new, old = ([errors(rng) for _ in REGIMES] for _ in range(2))
        found += compare(records(new), records(old, DRAWS + (not paired)))
    assert {comparison.paired for comparison in found} == {paired}
    assert {comparison.change for comparison in found} <= {"same", "inconclusive"}
    assert np.mean([comparison.p_value < 0.05 for comparison in found]) <= 0.06
    assert 0.91 <= np.mean([c.ratio.low <= 1 <= c.ratio.high for c in found]) <= 0.99


def test_other_draws_are_not_paired_but_still_show_a_large_loss():
    old = errors(np.random.default_rng(0))
    [slight], [gross] = (
        compare(records([f * old], DRAWS + 1), records([old])) for f in (1.05, 1.3)
    )
    assert (slight.paired, slight.change, gross.change) == (False, "inconclusive", "worse")
    error = np.sqrt(2) * stats.sem(np.log(old))
    assert gross.ratio.high == pytest.approx(1.3 * np.exp(stats.t.isf(0.025, 127) * error), 1e-9)


def test_a_failure_is_an_error_above_one_half():
    assert failure_rate(Record(DRAWS[:4], np.array([0.1, 0.2, 0.5, 0.6]), 5, 1.0, {})) == 0.25
