"""The random model against the paper's definitions."""

import numpy as np
import pytest

from verification.theory import literal
from verification.theory.model import LAWS, random_problem, spread_gains, white
from verification.theory.variants import fixed_gains, turned, varied_problem

SIZES = {"M": 3, "K": 4, "D": 2, "L": 13, "snr": 5.0}


@pytest.mark.parametrize("real", [False, True])
def test_outputs_follow_the_definitions(real):
    p = random_problem(np.random.default_rng(0), real=real, **SIZES)
    np.testing.assert_allclose(p.h.ravel(), literal.block_diagonal(p.Phi) @ np.kron(p.a, p.b))
    np.testing.assert_allclose(p.y, literal.outputs(p.h, p.x) + p.w)
    assert np.isrealobj(p.y) == real
    mean = literal.expected_cross_relation_matrix(p.a, p.b, 4, p.energy)
    assert p.gap == pytest.approx(np.linalg.norm(mean, 2))


def test_linear_outputs_are_the_valid_part():
    p = random_problem(np.random.default_rng(0), linear=True, **SIZES)
    np.testing.assert_allclose(p.signal, [np.convolve(p.x, h, "valid") for h in p.h])


@pytest.mark.parametrize("source", ["white", "band", "tone"])
def test_noise_variance_gives_the_snr(source):
    p = varied_problem(np.random.default_rng(0), source=source, **SIZES)
    assert 4 * p.energy * np.linalg.norm(p.u) ** 2 / (3 * 13 * p.noise_variance) == pytest.approx(5)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("law", LAWS)
def test_laws_are_centred_with_unit_variance(law, real):
    entries = white(np.random.default_rng(0), 100_000, real=real, law=law)
    assert abs(entries.mean()) < 0.02
    assert np.mean(abs(entries) ** 2) == pytest.approx(1, abs=0.03)
    assert np.mean(entries**2) == pytest.approx(float(real), abs=0.03)


def test_switched_noise_is_white_with_the_nominal_variance():
    p = varied_problem(np.random.default_rng(0), **SIZES | {"M": 20_000}, noise="switched")
    covariance = p.w.T @ p.w.conj() / len(p.w) / p.noise_variance
    np.testing.assert_allclose(covariance, np.eye(13), atol=0.06)
    assert np.mean(~p.w.any(axis=1)) == pytest.approx(0.5, abs=0.02)


def test_flatness_of_the_gains():
    rng = np.random.default_rng(0)
    assert abs(spread_gains(rng, 7, 0.3) - 1).max() == pytest.approx(0.3)
    p = random_problem(rng, gains=fixed_gains("two levels", 4), **SIZES | {"M": 4})
    assert (p.mu, p.nu) == pytest.approx((3 / np.sqrt(5), 1 / np.sqrt(5)))


def test_turned_has_the_angle_asked_for():
    vector, towards = white(np.random.default_rng(0), 2, 5)
    result = turned(vector, towards, 0.6)
    assert np.linalg.norm(result) == pytest.approx(1)
    assert abs(np.vdot(vector, result)) / np.linalg.norm(vector) == pytest.approx(0.8)
