from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from verification.harness import Profile, Rate, Space, Study
from verification.harness._rates.legs import Look
from verification.harness._rates.quantiles import far_quantiles
from verification.harness._rates.steering import Steered
from verification.harness._run.reach import Reach

N = 4000
DRAWS = {
    "normal": lambda rng: rng.normal(1, 2, N),
    "uniform": lambda rng: rng.uniform(-1, [3] * N),
    "integers": lambda rng: rng.integers(2, 5, N, endpoint=True),
    "student": lambda rng: rng.standard_t(3, size=N),
    "gamma": lambda rng: rng.gamma(2, scale=3, size=N),
    "pareto": lambda rng: rng.pareto(2, N),
    "poisson": lambda rng: rng.poisson(np.full(N, 3)),
    "weighted": lambda rng: rng.choice([1, 2, 7], N, p=[0.2, 0.7, 0.1]),
    "subset": lambda rng: [rng.choice(9, 3, replace=False).sum() for _ in range(400)],
    "permutation": lambda rng: [rng.permutation(5)[0] for _ in range(400)],
    "correlated": lambda rng: rng.multivariate_normal([0, 1], [[2, 1], [1, 1]], N).sum(axis=1),
    "dirichlet": lambda rng: rng.dirichlet([1, 2], N)[:, 0],
    "scipy": lambda rng: stats.lognorm.rvs(0.5, size=N, random_state=rng),
}


@pytest.mark.parametrize("draw", DRAWS.values(), ids=DRAWS)
def test_a_steered_draw_has_the_law_of_numpy_and_follows_its_vector(draw):
    steered = Steered(np.empty(0), np.random.default_rng(0))
    values = draw(steered)
    assert stats.ks_2samp(values, draw(np.random.default_rng(1)), method="asymp").pvalue > 1e-3
    assert steered.bit_generator.state == np.random.PCG64(0).state
    np.testing.assert_array_equal(values, draw(Steered(steered.vector, None)))


@pytest.mark.parametrize(
    ("result", "exact", "error"),
    [
        (lambda rng: abs(rng.normal(size=100).sum()), 10 * stats.norm.isf(5e-7), 0.08),
        (lambda rng: 1 + rng.pareto(3, 200).max(), (1e-6 / 200) ** (-1 / 3), 0.3),
        (lambda rng: 1 + 9 * (rng.random() < 1e-4), 10, 0.01),
    ],
)
def test_a_quantile_of_one_in_a_million_is_found(result, exact, error):
    rng = np.random.default_rng(0)
    runs = [far_quantiles(result, rng, [1e-6], 60)[0].low[0] for _ in range(5)]
    assert np.median(runs) == pytest.approx(exact, rel=error)


def with_tail(result, failure=lambda t: t.n**-2.0):
    study = Study("tail", lambda rng, n: {"y": result(rng, n)}, batch=64)
    space = Space({"n": 8}, seconds=(0.008,))
    return Rate(study, lambda t: t.y, lambda t: 1, over=space, failure=failure)


def light(rng, n):
    return 3 + abs(rng.normal())


def test_a_light_tail_holds_and_says_how_far_it_was_followed(finding):
    found = finding(with_tail(light), profile="standard")
    assert found.verdict == "holds"
    assert found.smallest_probability <= 64**-2 * 1.001
    assert found.plots[-1].x_label == "probability of a larger value"
    assert "probability was not tested" in finding(with_tail(light)).reason


def test_a_rare_blow_up_is_refuted_only_with_its_probability(finding):
    check = with_tail(lambda rng, n: light(rng, n) * (n if rng.random() < 0.2 / n else 1))
    assert finding(check, profile="standard").verdict == "refuted"
    assert finding(replace(check, failure=None), profile="standard").verdict == "holds"


def test_a_probability_out_of_reach_is_named(finding):
    check = with_tail(lambda rng, n: 1 + rng.random(), lambda t: np.exp(-t.n))
    assert "out of reach" in finding(check, profile="standard").reason


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        (lambda rng, n: light(np.random.default_rng(rng.integers(2**62)), n), "seeds another"),
        (lambda rng, n: 5 + rng.vonmises(0, 1), "rng.vonmises"),
    ],
)
def test_a_trial_that_cannot_be_steered_is_inconclusive(finding, result, cause):
    found = finding(with_tail(result), profile="standard")
    assert found.verdict == "inconclusive"
    assert cause in found.reason


def test_stored_tails_belong_to_their_trial_and_their_bound():
    def key(check):
        begun = replace(check, look={~0: Look(reach=4, population=30)})
        study = begun.plan("claim", Profile.STANDARD)[-1].study
        return study.name, Reach().key(study.trial, "")

    check = with_tail(light)
    assert key(check) == key(replace(check))
    assert key(check)[0] != key(replace(check, bound=lambda t: t.n))[0]
    assert key(check)[1] != key(with_tail(lambda rng, n: 1))[1]
