"""Tail bounds and inequalities between expectations."""

import numpy as np
import pytest
from scipy.special import ndtr

from verification.harness import Expectation, ExpectationInequality, TailBound, at_most, less_than
from verification.harness._rates.batches import SteeredBatch
from verification.harness._rates.rare_events import RareEvent


def threshold(low, high):
    return lambda draw: draw.uniform("t", low, high)


def exceeds(t, rng, size):
    return rng.standard_normal(size) > t


def exact(t):
    return ndtr(-t)


def normal(t, rng, size):
    x = t * rng.standard_normal(size)
    return abs(x), x * x


UP_TO_TWO = threshold(0.1, 2)


@pytest.mark.parametrize(
    ("check", "verdict"),
    [
        (TailBound(UP_TO_TWO, exceeds, lambda t: np.exp(-t * t / 2)), "holds"),
        (TailBound(UP_TO_TWO, exceeds, lambda t: 0.85 * exact(t)), "refuted"),
        (TailBound(threshold(0, 3), exceeds, lambda t: np.exp(-t * t) / 2), "refuted"),
        (TailBound(threshold(5, 6), exceeds, lambda t: exact(t) / 3), "refuted"),
        (TailBound(threshold(5, 6), exceeds, exact), "holds"),
        (TailBound(threshold(8, 9), exceeds, lambda t: exact(t) / 100), "inconclusive"),
        (TailBound(UP_TO_TWO, exceeds, lambda t: 2), "inconclusive"),
        (TailBound(UP_TO_TWO, exceeds, lambda t: 0.2), "refuted"),
        (
            TailBound(UP_TO_TWO, exceeds, lambda t: 0.2, given={"": lambda t: at_most(1, t)}),
            "holds",
        ),
        (TailBound(UP_TO_TWO, exceeds, exact, given={"": lambda t: less_than(t, 0)}), "vacuous"),
        (TailBound(UP_TO_TWO, exceeds, lambda t: 0.6 * (t != 1), examples=[{"t": 1}]), "refuted"),
        (TailBound(UP_TO_TWO, lambda t, rng, size: rng.normal() > t, exact), "error"),
        (TailBound(UP_TO_TWO, lambda t, rng, size: rng.normal(size=size), exact), "error"),
        (TailBound(UP_TO_TWO, exceeds, lambda t: np.nan), "error"),
        (ExpectationInequality(UP_TO_TWO, normal, lambda t, a, b: (a * a, b)), "holds"),
        (ExpectationInequality(UP_TO_TWO, normal, lambda t, a, b: (a * a, 0.6 * b)), "refuted"),
        (ExpectationInequality(UP_TO_TWO, normal, lambda t, a, b: (0, 1.55 * a * 2 - b)), "holds"),
        (ExpectationInequality(UP_TO_TWO, normal, lambda t, a, b: (b, 2.3 * a)), "refuted"),
        (ExpectationInequality(UP_TO_TWO, normal, lambda t, a, b: a < b), "error"),
    ],
)
def test_verdicts(finding, check, verdict):
    assert finding(check).verdict == verdict


def test_a_rejection_names_its_parameters(finding):
    check = TailBound(
        lambda d: d.size("n", 1, 9), lambda n, rng, size: rng.random(size) < n / 10, lambda n: 0.85
    )
    assert "against 0.85 at n = 9" in finding(check).reason


@pytest.mark.parametrize(
    ("event", "probability"),
    [
        (lambda rng, size: rng.normal(size=(9, size)).sum(axis=0) > 15, exact(5)),
        (lambda rng, size: abs(rng.normal(size=size)) < 1e-7, 2 * exact(-1e-7) - 1),
        (lambda rng, size: rng.choice([-1, 1], (size, 20)).min(axis=1) > 0, 2.0**-20),
        (lambda rng, size: rng.random(2 * size).reshape(2, size).max(axis=0) < 1e-2, 1e-4),
    ],
)
def test_the_probability_of_a_rare_event_is_found(event, probability):
    rng = np.random.default_rng(0)
    batch = SteeredBatch(lambda rng, size: event(rng, size)[None], rng)
    rare = RareEvent.found(batch, rng, 211, floor=1e-12)
    assert np.mean([rare.estimate(499) for _ in range(4)]) == pytest.approx(probability, rel=0.5)


def test_a_tail_bound_is_searched_towards_small_bounds(finding):
    def beyond(delta, rng, size):
        return rng.standard_t(40, size) > np.sqrt(2 * np.log(1 / delta))

    found = finding(TailBound(lambda d: d.uniform("delta", 1e-8, 1), beyond, lambda delta: delta))
    assert (found.verdict, found.smallest_probability) == ("refuted", 1e-8)
    assert (found.tested[0].parameter, found.tested[0].swept) == ("delta", False)
    assert found.tested[0].last < 1e-6


@pytest.mark.parametrize("sides", [lambda t, mean: (1.5, mean), lambda t, mean: (mean, 1.5)])
@pytest.mark.parametrize(
    "spike",
    [
        lambda rng, size: (rng.random(size) < 1e-9) * 1e9,
        lambda rng, size: (rng.random((size, 3)) < 1e-3).all(axis=1) * 1e9,
    ],
)
def test_a_spike_that_is_never_drawn_leaves_a_mean_open(finding, spike, sides):
    def random(t, rng, size):
        return rng.exponential(size=size) + spike(rng, size)

    found = finding(ExpectationInequality(UP_TO_TWO, random, sides))
    assert (found.verdict, "too rare" in found.reason) == ("inconclusive", True)


@pytest.mark.parametrize("claimed", [1, 2])
def test_a_spike_among_many_gaussians_leaves_an_identity_open(finding, claimed):
    def spiked(s, gaussians):
        g = gaussians(40, real=True)
        return 1 + g[0] / 10 + (g[1] > 6.5) / exact(6.5)

    check = Expectation(lambda draw: None, spiked, lambda s: claimed, effort=0.2)
    assert finding(check).verdict == "inconclusive"


@pytest.mark.parametrize(
    "random",
    [
        lambda t, rng, size: rng.lognormal(-12.5, 5, size),
        lambda t, rng, size: (rng.random(size) < 1e-9) * 1e9,
    ],
)
def test_a_mean_that_rare_draws_carry_is_not_refuted(finding, random):
    found = finding(ExpectationInequality(UP_TO_TWO, random, lambda t, mean: (1, mean)))
    assert found.verdict == "inconclusive"


@pytest.mark.parametrize("seed", range(3))
def test_an_inverse_wishart_mean_without_a_variance_is_not_refuted(finding, seed):
    def inverse(s, gaussians):
        G = gaussians(4, 2, real=True)
        return np.linalg.inv(G.T @ G)

    found = finding(Expectation(lambda draw: None, inverse, lambda s: np.eye(2)), seed=seed)
    assert found.verdict == "inconclusive"
