"""The bounds that several statements share, without constants and logarithms, term by term.

Each reads a sample with the parameters M, K, D, L and snr, and the columns of `bound_inputs`.
"""

from typing import Any

import numpy as np

from verification.harness import Sample
from verification.theory.correlations import rho_xw
from verification.theory.model import Problem

Terms = tuple[Any, ...]


def bound_inputs(problem: Problem) -> dict[str, float]:
    """μ, ν and `rho`, which is ρ_{x,w} / (σ_w ‖x‖)."""
    scale = np.sqrt(problem.noise_variance * problem.energy)
    rho = rho_xw(problem.x, problem.w, problem.Phi.shape[1]) / scale
    return {"mu": problem.mu, "nu": problem.nu, "rho": rho}


def signal_terms(t: Sample) -> Terms:
    """(1/√M + √(D/K)) μ², from Lemma VIII.2."""
    return t.mu**2 / np.sqrt(t.M), t.mu**2 * np.sqrt(t.D / t.K)


def cross_terms(t: Sample) -> Terms:
    """ρ_{x,w} / (√(ηKL) σ_w ‖x‖) · (μ(√K/M + √(D/M) + √(D/K)) + 1), from Lemma VIII.4."""
    factor = t.rho / np.sqrt(t.snr * t.K * t.L)
    shapes = (np.sqrt(t.K) / t.M, np.sqrt(t.D / t.M), np.sqrt(t.D / t.K))
    return *(factor * t.mu * shape for shape in shapes), factor


def kappa_terms(t: Sample) -> Terms:
    """The error floor κ of Proposition V.8."""
    return *cross_terms(t), np.sqrt(t.D / (t.M * t.L)) / t.snr
