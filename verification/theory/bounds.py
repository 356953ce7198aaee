"""The bounds that several statements share, without constants and logarithms, term by term.

Each reads a sample with the parameters M, K, D, L and snr, and the columns of `bound_inputs`.
Any object with those attributes will do, and the formulas also run at 50 digits.
"""

from typing import Any, TypeAlias

import numpy as np

from verification.harness.algebra import Scalar, sqrt
from verification.theory.correlations import rho_xw
from verification.theory.model import Problem

Sizes: TypeAlias = Any
Terms: TypeAlias = tuple[Any, ...]


def bound_inputs(problem: Problem) -> dict[str, float]:
    """μ, ν and `rho`, which is ρ_{x,w} / (σ_w ‖x‖)."""
    scale = np.sqrt(problem.noise_variance * problem.energy)
    rho = rho_xw(problem.x, problem.w, problem.Phi.shape[1]) / scale
    return {"mu": problem.mu, "nu": problem.nu, "rho": rho}


def signal_terms(t: Sizes) -> Terms:
    """(1/√M + √(D/K)) μ², from Lemma VIII.2."""
    return t.mu**2 / sqrt(t.M), t.mu**2 * sqrt(t.D / t.K)


def _noise_scale(t: Sizes) -> Scalar:
    return t.rho / sqrt(t.snr * t.K * t.L)


def _noise_on_truth(t: Sizes) -> Scalar:
    return sqrt(t.D) / (t.snr * sqrt(t.M * t.L))  # a quotient of integers would keep 16 digits


def cross_terms(t: Sizes) -> Terms:
    """ρ_{x,w} / (√(ηKL) σ_w ‖x‖) · (μ(√K/M + √(D/M) + √(D/K)) + 1), from Lemma VIII.4."""
    factor = _noise_scale(t)
    shapes = (sqrt(t.K) / t.M, sqrt(t.D / t.M), sqrt(t.D / t.K))
    return *(factor * t.mu * shape for shape in shapes), factor


def deviation_terms(t: Sizes) -> Terms:
    """The bound of Lemma VIII.1 on the S1→S∞ norm of E."""
    return *signal_terms(t), *cross_terms(t), sqrt(t.D / t.L) / t.snr


def kappa_terms(t: Sizes) -> Terms:
    """The error floor κ of Proposition V.8."""
    return *cross_terms(t), _noise_on_truth(t)


def start_terms(t: Sizes) -> Terms:
    """The bound of Proposition V.7 on the error of the spectral start."""
    return (
        t.mu / (t.nu * sqrt(t.M)),
        _noise_scale(t) * t.mu * sqrt(t.K) / (t.nu**2 * t.M),
        _noise_scale(t) * sqrt(t.D) / (t.nu * sqrt(t.M)),
        _noise_on_truth(t) / t.nu**2,
    )


def random_source_terms(t: Sizes) -> Terms:
    """The error floor of Theorem V.1."""
    scale = sqrt(t.snr * t.L)
    return sqrt(t.K) / t.M / scale, sqrt(t.D / np.minimum(t.D, t.M)) / scale, _noise_on_truth(t)


def fixed_source_terms(t: Sizes) -> Terms:
    """The error floor of Theorem V.3."""
    scale = sqrt(t.snr * t.L)
    return t.K / t.M / scale, sqrt(t.K * t.D / np.minimum(t.D, t.M)) / scale
