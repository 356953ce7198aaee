from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from verification.harness import Profile, Rate, Section, Study, Sweep, at_most, statistics, verify
from verification.harness._rates.orders import implied
from verification.harness._rates.space import Space, excesses
from verification.harness._run.reach import Reach
from verification.harness._tracing.symbols import Symbols, branches

SIZES = Space({"M": 4, "K": 8, "D": 4, "L": 24, "snr": 1.0}, cost=lambda t: 1e-6 * t.L)
GIVEN = {"L ≥ 3K": lambda t: at_most(3 * t.K, t.L), "K ≥ D": lambda t: at_most(t.D, t.K)}


def floor(t, smaller=np.minimum):
    scale = np.sqrt(t.snr * t.L)
    shape = np.sqrt(t.D / smaller(t.D, t.M))
    return np.sqrt(t.K) / t.M / scale, shape / scale, np.sqrt(t.D / (t.M * t.L)) / t.snr


@pytest.mark.parametrize("smaller", [np.minimum, min])
def test_the_rays_of_the_main_theorem(smaller):
    assert set(SIZES.rays(lambda t: floor(t, smaller), GIVEN)) == {
        (1, 0, 0, 0, 0),
        (0, 0, 0, 1, 0),
        (0, 0, 0, 0, 1),
        (0, 1, 0, 1, 0),
        (0, 1, 1, 1, 0),
        (1, 1, 1, 1, 0),
        (0.5, 1, 0, 1, 0),
        (0.5, 1, 0.5, 1, 0),
    }


def test_another_bound_has_other_rays():
    assert (0.5, 1, 1, 1, 0.5) in SIZES.rays(lambda t: floor(t, lambda D, M: D), GIVEN)


exponents = st.lists(st.sampled_from([-1, -0.5, 0, 0.5, 1]), min_size=5, max_size=5)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.lists(exponents, min_size=1, max_size=4), st.lists(st.integers(0, 4), min_size=5, max_size=5)
)
def test_the_rays_cover_every_direction_inside_the_hypotheses(terms, steps):
    space = replace(SIZES, free=("snr",))

    def bound(t):
        return [t.M**m * t.K**k * t.D**d * t.L**l * t.snr**s for m, k, d, l, s in terms]

    M, D, K, L, snr = steps
    direction = np.array([M, D + K, D, D + K + L, snr - 2], float)
    rays = space.rays(bound, GIVEN)
    rows = [np.array([*ray, growth]) for ray, growth in rays.items()]
    # The rays have six digits, so the direction is made short.
    assert implied(np.array([*direction, max(terms @ direction)]) / 20, rows)
    for ray, growth in rays.items():
        assert ray[2] <= ray[1] <= ray[3]
        assert growth == pytest.approx(max(terms @ np.array(ray)), abs=1e-5)


def lopsided(rng, n, m):
    return {"y": (np.sqrt(n) + m) * np.sqrt(rng.gamma(30))}


TRUE = Rate(
    Study("lopsided", lopsided, batch=256),
    lambda t: t.y,
    lambda t: (np.sqrt(t.n), t.m, t.n**0.25),
    over=Space({"n": 16, "m": 4}),
    given={"m ≤ n": lambda t: at_most(t.m, t.n)},
)


def finding(check, **options):
    claims = Section("Test")
    claims.statement("claim", "A claim", "", check)
    return verify(claims, **options)["claim"]


def test_every_planned_point_meets_the_hypotheses_with_their_constants():
    strict = {**GIVEN, "K ≥ 5D": lambda t: at_most(5 * t.D, t.K)}
    cells = replace(TRUE, bound=floor, over=SIZES, given=strict).plan("", Profile.STANDARD)
    assert len(cells) > 40
    assert all(max(excesses(strict, SIZES.values(cell.point))) <= 0 for cell in cells)


def test_a_replaced_bound_is_refuted_in_the_corner_where_it_fails():
    # It is right along each axis of the original, and short by a quarter where m = √n.
    corner = replace(TRUE, bound=lambda t: (t.n**0.5 / t.m**0.5, t.m**1.5 / t.n**0.5, t.m**0.5))
    found = finding(corner)
    assert found.verdict == "refuted"
    assert "m ∝ t^(1/2)" in found.reason


def test_the_result_shows_what_the_code_used_and_what_the_claim_needs():
    found = finding(TRUE, profile="standard")
    assert found.verdict == "holds"
    assert (found.terms_used, found.hypotheses_used) == (["√n", "m", "n^0.25"], ["m ≤ n"])
    needs = {need.change: need.status for need in found.needs}
    assert needs["drop the term √n"] == needs["divide the term m by √m"] == "needed"
    assert needs["drop the term n^0.25"] == "not seen to be needed"
    assert needs["drop the hypothesis m ≤ n"] == "not seen to be needed"


def test_a_hypothesis_that_the_sampler_keeps_is_untested():
    kept = replace(TRUE, over=replace(TRUE.over, limits=TRUE.given))
    needs = {need.change: need.status for need in finding(kept, profile="standard").needs}
    assert needs["drop the hypothesis m ≤ n"] == "untested"


def test_a_ray_that_is_too_dear_leaves_the_standard_profile_undecided():
    dear = replace(TRUE, over=replace(TRUE.over, cost=lambda t: 2e-4 * t.m**3))
    found = finding(dear, profile="standard")
    assert found.verdict == "inconclusive"
    assert "Rays beyond the budget: 2, such as n ∝ t, m ∝ t" in found.reason


def test_deriving_the_rays_does_not_change_the_digest_of_a_rate():
    rate = replace(TRUE, over=replace(TRUE.over))
    before = Reach().digest(rate)
    rate.plan("", Profile.QUICK)
    assert before == Reach().digest(rate) != Reach().digest(replace(rate, allowance=0))


def test_growth_that_only_begins_on_the_sweep_does_not_hold():
    def trial(rng, n):
        return {"y": (n**-0.2 + n**0.25 / 16) * rng.gamma(300)}

    assert finding(along(trial, lambda t: 1), profile="standard").verdict == "refuted"


def test_a_written_sweep_that_leaves_the_hypotheses_is_not_run():
    outside = replace(TRUE, over=None, sweeps=[Sweep("m", 4, 64, {"n": 16})])
    assert finding(outside).evidence == "not run"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"over": None}, "needs `sweeps`"),
        ({"bound": lambda t: t.q}, "'q' is neither an axis"),
        ({"bound": lambda t: stats.norm.sf(t.n)}, "cannot be derived"),
        ({"given": {"never": lambda t: at_most(t.n + 1, 1)}}, "no point"),
    ],
)
def test_what_cannot_be_derived_is_named(changes, cause):
    found = finding(replace(TRUE, **changes))
    assert found.verdict == "error"
    assert cause in found.reason


def along(trial, bound, stop=4096, at=None, **options):
    sweeps = [Sweep("n", 16, stop, at or {})]
    return Rate(Study("along", trial, batch=256), lambda t: t.y, bound, sweeps, **options)


def test_a_negligible_term_is_no_yardstick():
    found = finding(along(lambda rng, n: {"y": n**0.5 * rng.gamma(30)}, lambda t: (1, t.n / 1e15)))
    assert found.verdict == "inconclusive"
    assert "negligible" in found.reason


@pytest.mark.parametrize("at", [{}, {"other": 3}])
def test_a_transient_is_not_refuted(at):
    def trial(rng, n, other=0):
        return {"y": min(n, 5000) ** 0.5 * rng.gamma(30)}

    assert finding(along(trial, lambda t: 1, at=at)).verdict == ("inconclusive" if at else "holds")


def test_a_rejection_names_its_range_even_where_the_trial_cannot_go_further():
    def trial(rng, n):
        return {"y": n**0.5 * rng.gamma(30) + {True: 0}[n <= 4096]}

    found = finding(along(trial, lambda t: 1))
    assert found.verdict == "refuted"
    assert "no longer one is affordable (n = 16…4096)" in found.reason


@pytest.mark.parametrize(
    ("growth", "allowance", "verdict"),
    [
        (np.log, 0, "refuted"),
        (lambda n: np.sqrt(np.log(n)), 0, "refuted"),
        (lambda n: 1 - 2 / np.sqrt(n), 0, "holds"),
        (lambda n: np.sqrt(np.log(n)), 0.1, "holds"),
    ],
)
def test_a_rate_may_allow_no_logarithm(growth, allowance, verdict):
    check = along(
        lambda rng, n: {"y": growth(n) * rng.gamma(200)}, lambda t: 1, allowance=allowance
    )
    assert finding(check, profile="standard").verdict == verdict


def test_only_what_is_undecided_gets_further_trials():
    steady, noisy = (
        finding(along(lambda rng, n, k=shape: {"y": rng.gamma(k)}, lambda t: 1, stop=256))
        for shape in (1000, 2)
    )
    assert steady.verdict == noisy.verdict == "holds"
    assert steady.trials == 40 < noisy.trials


def test_the_regression_is_that_of_statsmodels():
    from statsmodels.regression.linear_model import OLS

    x, noise = np.random.default_rng(0).normal(size=(2, 30))
    y = 1 + 2 * x + noise * abs(x)
    theirs = OLS(y, np.column_stack([x**0, x])).fit(cov_type="HC3", use_t=True).conf_int()
    np.testing.assert_allclose([[c.low, c.high] for c in statistics.regress(y, x)], theirs)


def test_holm_steps_down_until_the_first_failure():
    assert statistics.rejected([0.009, 0.0024, 0.0033], 4) == [False, True, True]
    assert statistics.rejected([0.004, 0.0041, 0.0042], 3) == [False, False, False]


def test_a_test_without_a_result_rejects_nothing():
    assert statistics.rejected([np.nan, 1e-9], 2) == [False, True]


def test_formulas_are_written_as_the_code_computes_them():
    ((_, terms),) = branches(lambda: floor(Symbols({}, {"snr": "η"})))
    assert str(terms[1]) == "√(D / min(D, M)) / √(η L)"


def test_a_sweep_of_the_only_parameter_needs_no_others():
    assert Sweep("n", 1, 16).points(Profile.QUICK) == [{"n": n} for n in (1, 2, 4, 8, 16)]
