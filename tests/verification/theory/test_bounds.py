"""The bounds and conditions of Section V against the printed formulas, written out whole."""

from math import sqrt
from types import SimpleNamespace

import numpy as np
import pytest

from verification.claims.v_1_random_source.statement import (
    random_source_length,
    random_source_terms,
)
from verification.claims.v_3_fixed_source import fixed_source_length, fixed_source_terms
from verification.claims.v_4_convergence.statement import convergence_length
from verification.claims.v_7_start.statement import start_length, start_terms
from verification.claims.v_8_gain_update.applicability import power_tolerance
from verification.claims.v_8_gain_update.statement import kappa_terms, update_length
from verification.claims.v_10_power_convergence.statement import printed_c, repaired_c
from verification.claims.viii_1_deviation.statement import deviation_terms
from verification.theory import bounds, literal
from verification.theory.model import random_problem


@pytest.mark.parametrize(("M", "K", "D"), [(5, 37, 3), (5, 37, 11), (41, 13, 2)])
def test_formulas_are_the_printed_ones(M, K, D):
    L, eta, mu, nu, rho = 211, 1.7, 1.3, 0.6, 9.1
    t = SimpleNamespace(M=M, K=K, D=D, L=L, snr=eta, mu=mu, nu=nu, rho=rho)
    scale, noise = rho / sqrt(eta * K * L), sqrt(D) / (eta * sqrt(M * L))
    cross = scale * (mu * (sqrt(K) / M + sqrt(D / M) + sqrt(D / K)) + 1)
    signal = (1 / sqrt(M) + sqrt(D / K)) * mu**2
    start = scale * (mu * sqrt(K) / (nu**2 * M) + sqrt(D) / (nu * sqrt(M)))
    sums = {
        kappa_terms: cross + noise,
        deviation_terms: signal + cross + sqrt(D) / (eta * sqrt(L)),
        start_terms: mu / (nu * sqrt(M)) + start + noise / nu**2,
        random_source_terms: (sqrt(K) / M + sqrt(D / min(D, M))) / sqrt(eta * L) + noise,
        fixed_source_terms: (K / M + sqrt(K * D / min(D, M))) / sqrt(eta * L),
    }
    for terms, printed in sums.items():
        assert sum(terms(t)) == pytest.approx(printed), terms.__name__
    load, shape = rho**2 / (eta * K), D / min(K, M) + K / M**2
    lengths = {
        random_source_length: K / (eta * M**2) + max(1, D / M) / eta,
        fixed_source_length: K**2 / (eta * M**2) + K * max(1, D / M) / eta,
        convergence_length: load * (shape + 1) + D / eta**2,
        update_length: load * (mu**2 * shape + 1) + D / eta**2,
        start_length: load * (mu**2 * K / (nu**4 * M**2) + D / (nu**2 * M))
        + D / (eta**2 * nu**4 * M),
    }
    for length, printed in lengths.items():
        assert length(t) == pytest.approx(printed), length.__name__


def test_rho_is_normalised_by_noise_and_source():
    p = random_problem(np.random.default_rng(0), M=3, K=4, D=2, L=13, snr=5.0)
    S, C = literal.tilde_window(4, 13), literal.circulant(p.x).conj().T
    largest = max(np.linalg.norm(S @ C @ literal.circulant(w) @ S.T, 2) for w in p.w)
    expected = largest / (sqrt(p.noise_variance) * np.linalg.norm(p.x))
    assert bounds.bound_inputs(p)["rho"] == pytest.approx(expected)


def test_the_two_constants_of_the_power_method():
    assert printed_c(0.5, 0.2) == pytest.approx(0.6)
    assert repaired_c(0.5, 0.2) == pytest.approx(15)


@pytest.mark.parametrize("second", [0, 1 / 64, 1 / 16, 0.18])
def test_power_tolerance_is_the_edge_of_the_three_conditions(second):
    mu, tau = np.meshgrid(np.linspace(0.001, 0.999, 2000), np.linspace(0.001, 1 / sqrt(18), 50))
    cos = np.sqrt(1 - tau**2)

    def can_be_met(e):
        first = sqrt(5) * (second + 6 * e) < mu * (cos - tau * second - 6 * (cos + tau) * e)
        small = 4 * sqrt(6) * e <= np.minimum(1 / sqrt(18), (1 - mu) * tau / (1 + mu))
        return (first & small).any() and second + 6 * e <= 1 / 5

    edge = power_tolerance(second)
    assert can_be_met(0.99 * edge)
    assert not can_be_met(1.01 * edge)
