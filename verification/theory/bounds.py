"""What the bounds read. Each bound stands in the file of its statement, term by term.

A bound has no constants or logarithms. It reads the parameters M, K, D, L and snr of a sample, and
the columns of `bound_inputs`. Any object with those attributes will do.
"""

from typing import Any, TypeAlias

import numpy as np

from verification.theory.correlations import rho_xw
from verification.theory.model import Problem

Sizes: TypeAlias = Any
Terms: TypeAlias = tuple[Any, ...]


def bound_inputs(problem: Problem) -> dict[str, float]:
    """μ, ν and `rho`, which is ρ_{x,w} / (σ_w ‖x‖)."""
    scale = np.sqrt(problem.noise_variance * problem.energy)
    rho = rho_xw(problem.x, problem.w, problem.Phi.shape[1]) / scale
    return {"mu": problem.mu, "nu": problem.nu, "rho": rho}
