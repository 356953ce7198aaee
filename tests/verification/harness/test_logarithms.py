"""What a rate's verdict may say: logarithms, the tested range, and tests that cannot fail."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verification.harness import Finding, Rate, Space, Study, Verdict, at_most
from verification.harness._claims.tested import TestedRange, joined
from verification.harness._claims.trials import Cell, Sample
from verification.harness._rates.columns import sides_of
from verification.harness._rates.trends import AllowedGrowth, GrowthTest, Trend

pytestmark = pytest.mark.usefixtures("without_provers")

SIZES = 2.0 ** np.arange(4, 15)


def p_value(ratio, logarithms=3, noise=1e-3):
    rng = np.random.default_rng(0)
    logs = [np.log(value) + noise * rng.standard_normal(16) for value in ratio(SIZES)]
    trend = Trend(np.log(SIZES) - np.log(SIZES).mean(), logs)
    return GrowthTest(trend, SIZES[None], AllowedGrowth.of(0.1, logarithms)).p_value


factors = st.tuples(st.floats(0, 1), st.floats(-2, 20))


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.tuples(factors, factors, factors), st.sampled_from([1e-6, 1e-2, 0.3]))
def test_no_product_of_three_logarithms_is_rejected(product, noise):
    def ratio(n):
        return np.prod([(np.log(n) + shift) ** power for power, shift in product], axis=0)

    assert p_value(ratio, noise=noise) > 0.01


@pytest.mark.parametrize("exponent", [0.15, 0.25, 0.5, 2])
def test_a_power_is_rejected_even_where_a_logarithm_is_steeper(exponent):
    assert p_value(lambda n: n**exponent) < 1e-9


def rate(value, bound=lambda t: 1, **options):
    study = Study("growth", lambda rng, n: {"y": value(n) * rng.gamma(400)}, batch=1024)
    return Rate(study, lambda t: t.y, bound, over=Space({"n": 16}), **options)


@pytest.mark.parametrize(
    ("power", "options", "verdict"),
    [
        (3, {}, "inconclusive"),
        (3, {"logarithms": 1}, "refuted"),
        (8, {}, "refuted"),
        (8, {"logarithms": 8}, "inconclusive"),
        (0.5, {"logarithms": 0}, "refuted"),
        (0, {"logarithms": -1}, "error"),
    ],
)
def test_the_author_sets_the_power_of_the_logarithm(finding, power, options, verdict):
    assert finding(rate(lambda n: np.log(n) ** power, **options)).verdict == verdict


@pytest.mark.parametrize(("exponent", "is_by_bend"), [(0.2, True), (1, False)])
def test_a_rejection_says_if_a_constant_plus_a_logarithm_could_cause_it(
    finding, exponent, is_by_bend
):
    found = finding(rate(lambda n: n**exponent))
    assert (found.verdict, "constant plus" in found.reason) == ("refuted", is_by_bend)


def test_a_constant_plus_a_logarithm_can_pass_for_a_power():
    n = np.geomspace(256, 16384)
    ratio = (235 + np.log(n) ** 3) / n**0.25
    assert ratio == pytest.approx(ratio.mean(), rel=0.01)


def test_an_open_rate_names_the_logarithm_with_which_it_holds(finding):
    assert "power 2.0 grows as fast" in finding(rate(lambda n: np.log(n) ** 2)).reason
    assert finding(rate(lambda n: np.log(n) ** 2, lambda t: np.log(t.n) ** 2))


def test_the_allowance_covers_a_logarithm_but_no_steady_power(finding):
    assert finding(rate(lambda n: np.log(n) ** 0.6))
    assert "does not fall" in finding(rate(lambda n: n**0.08)).reason


def test_a_verdict_carries_its_range(finding):
    held, rejected = finding(rate(lambda n: 1)), finding(rate(lambda n: n))
    assert held.tested == [TestedRange(parameter="n", first=256, last=16384, swept=True)]
    assert "Constants are not tested" in held.reason
    assert rejected.verdict == "refuted"
    assert rejected.tested[0].last > 16384


def test_a_parameter_that_is_swept_both_ways_keeps_both_ranges():
    def swept(first, last):
        return TestedRange(parameter="snr", first=first, last=last, swept=True)

    assert joined([swept(2, 8), swept(1, 0.1), swept(4, 64)]) == [swept(2, 64), swept(1, 0.1)]


@pytest.mark.parametrize("error", [lambda n: 0.9**n, lambda n: 0.995**n, lambda n: n**-7.0])
def test_a_problem_that_is_too_easy_supports_no_rate(finding, error):
    found = finding(rate(error, lambda t: t.n**-2.0))
    assert (found.verdict, "too easy" in found.reason) == ("inconclusive", True)


def spread_and_error(rng, n, d):
    spread = np.sqrt(d) * rng.uniform(1, 2)
    return {"spread": spread, "error": spread * rng.gamma(100) / np.sqrt(n)}


@pytest.mark.parametrize(
    ("bound", "given", "verdict"),
    [
        (lambda t: t.spread / np.sqrt(t.n), {}, "holds"),
        (lambda t: math.sqrt(t.spread**2 / t.n), {}, "holds"),
        (lambda t: max(t.spread, 1) / math.sqrt(t.n), {}, "holds"),
        (lambda t: (math.sqrt(t.spread) / t.n, 1 / t.n), {}, "refuted"),
        (lambda t: (t.spread / t.n, t.spread**2 / t.n), {}, "refuted"),
        (lambda t: t.spread, {"calm": lambda t: at_most(t.spread, 9)}, "error"),
    ],
)
def test_a_bound_may_read_what_a_trial_returned(finding, bound, given, verdict):
    study, over = Study("spread", spread_and_error, batch=256), Space({"n": 16, "d": 4})
    assert finding(Rate(study, lambda t: t.error, bound, over=over, given=given)).verdict == verdict


def test_code_that_needs_numbers_reads_each_trial_as_numpy_would():
    rows = [{"x": x, "y": {"low": x, "high": 2 * x}} for x in (1.0, 4.0)]
    measured, terms = sides_of(
        lambda t: t.y * math.sqrt(t.x), lambda t: (min(t.x, 3), t.n), Sample({"n": 5}, rows)
    )
    assert np.array([measured.low, measured.high]).tolist() == [[1, 8], [2, 16]]
    assert np.array(terms).tolist() == [[1, 3], [5, 5]]
    with pytest.raises(ValueError, match="same number of terms"):
        sides_of(lambda t: t.x, lambda t: (1, 2) if t.x > 2 else 1, Sample({}, rows))


UNIFORM = Study("uniform", lambda rng: {"x": rng.random()})


@dataclass(frozen=True)
class Insatiable:
    """Asks for one more trial, until it has three."""

    sampled = ""
    most: int = 3

    def plan(self, name, profile, state=1):
        if state > self.most:
            raise ValueError("too many")
        return [Cell(UNIFORM, {}, state)]

    def assess(self, samples, profile, stored):
        count = len(samples.rows)
        assert count == (samples.state or 1)
        more = count + 1 if count < 3 else None
        verdict = Verdict.INCONCLUSIVE if more else Verdict.HOLDS
        return Finding(verdict=verdict, evidence="", reason="", trials=count, next_state=more)


def test_any_check_can_ask_for_more_trials(finding):
    found = finding(Insatiable())
    assert (found.verdict, found.trials, found.next_state) == ("holds", 3, None)
    assert "too many" in finding(Insatiable(most=2)).reason
