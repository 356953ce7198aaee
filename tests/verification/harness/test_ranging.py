"""Tail bounds and inequalities between expectations."""

import numpy as np
import pytest
from scipy.special import ndtr

from verification.harness import Expectation, ExpectationInequality, TailBound, at_most, less_than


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
        (TailBound(threshold(7, 9), exceeds, lambda t: exact(t) / 100), "inconclusive"),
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
