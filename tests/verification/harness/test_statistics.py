import numpy as np
import pytest

from verification.harness import statistics

INTERVALS = {
    "mean": (statistics.mean, 1),
    "quantile": (lambda x: statistics.quantile(x, 0.9), np.log(10)),
    "share": (lambda x: statistics.share(x > 1), np.exp(-1)),
    "bootstrap": (lambda x: statistics.bootstrap(np.mean, x), 1),
}


@pytest.mark.parametrize("name", INTERVALS)
def test_intervals_cover_and_their_tests_agree_with_them(name):
    make, truth = INTERVALS[name]
    intervals = [make(x) for x in np.random.default_rng(0).exponential(size=(100, 200))]
    assert np.mean([i.low <= truth <= i.high for i in intervals]) >= 0.89
    first = intervals[0]
    assert first.p_at_most(first.low * 0.999) <= 0.0251 < first.p_at_most(first.value)
    assert first.p_at_least(first.high * 1.001) <= 0.0251 < first.p_at_least(first.value)


def test_a_high_quantile_of_few_trials_has_no_upper_end():
    assert statistics.quantile(np.arange(10), 0.95).high == np.inf


def test_holm_steps_down_and_counts_the_claims_that_were_not_run():
    assert statistics.rejected([0.004, 0.009], family_size=2) == [True, True]
    assert statistics.rejected([0.004, 0.009], family_size=3) == [False, False]
    assert statistics.rejected([], family_size=3) == []
