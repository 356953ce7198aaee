from itertools import islice

import numpy as np
import pytest

import bmcbd
from bmcbd import sin_angle
from verification.claims.v_1_random_source.statement import recovery
from verification.theory.iterations import Iterations, matrix, solve, spectral_start
from verification.theory.recovery import geometric_rate
from verification.theory.variants import varied_problem

POINT = {"M": 12, "K": 60, "D": 14, "L": 200, "snr": 4.0}


@pytest.fixture(scope="module")
def problem():
    return varied_problem(np.random.default_rng(0), **POINT)


@pytest.mark.parametrize("written_out", [True, False])
def test_steps_are_those_of_the_package(problem, written_out):
    steps, A = Iterations(problem, written_out=written_out), matrix(problem)
    b = bmcbd.spectral_start(problem.y, problem.Phi, problem.noise_variance)
    a = bmcbd.update_gains(A, b)
    V = np.outer(a, b)
    assert sin_angle(spectral_start(problem), b) < 1e-4
    assert np.allclose(steps.apply(V).ravel(), A @ V.ravel(), atol=1e-5)
    assert sin_angle(steps.gains(b), a) < 1e-4
    assert sin_angle(steps.coefficients(a), bmcbd.update_coefficients(A, a)) < 1e-4
    assert sin_angle(next(steps.powers(V)), bmcbd.power_step(np.eye(len(A)) - A, V)) < 1e-4
    assert steps.largest_eigenvalue() == pytest.approx(np.linalg.eigvalsh(A)[-1], rel=0.05)


def test_power_method_follows_the_shipped_path(problem):
    shift = np.linalg.eigvalsh(matrix(problem))[-1]
    start = np.outer(np.ones(POINT["M"]), spectral_start(problem))
    ours = islice(Iterations(problem, written_out=False).powers(start, shift), 5)
    for V, shipped in zip(ours, solve(problem, "rtpm").history[:5], strict=True):
        assert sin_angle(V, np.outer(shipped.gains, shipped.coefficients)) < 1e-4


def test_trial_reports_the_shipped_error(problem):
    row = recovery(np.random.default_rng(0), **POINT)
    shipped = sin_angle(solve(problem, "rtpm").channels, problem.h)
    assert row == pytest.approx(dict.fromkeys(["alteig", "rtpm", "proved"], shipped), rel=0.03)


def test_geometric_rate_is_that_of_the_slowest_step():
    sines = 0.1, 0.01, 0.009, 0.001, 0, 0, 0
    path = [np.array([np.sqrt(1 - s**2), s]) for s in sines]
    assert geometric_rate(path) == pytest.approx(0.3)
