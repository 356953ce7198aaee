"""What the results of Section V ask of the sizes, and what their proofs ask of the deviation.

The lengths are the right sides of the conditions on L, without C₁ and the logarithms. They read
the same attributes as the functions of `bounds`.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from verification.harness import at_most
from verification.harness._rates.space import Hypotheses
from verification.harness.algebra import Scalar, sqrt
from verification.theory.bounds import Sizes
from verification.theory.spaces import INCOHERENT, LONG, NO_LOUD_CHANNEL, NO_WEAK_CHANNEL

LARGEST_RADIUS = 1 / np.sqrt(18)  # τ stays below this


def random_source_length(t: Sizes) -> Scalar:
    """Of Theorem V.1."""
    return (t.K / t.M**2 + t.D / np.minimum(t.D, t.M)) / t.snr


def fixed_source_length(t: Sizes) -> Scalar:
    """Of Theorem V.3."""
    return (t.K**2 / t.M**2 + t.K * t.D / np.minimum(t.D, t.M)) / t.snr


def convergence_length(t: Sizes) -> Scalar:
    """Of Proposition V.4."""
    shape = t.D / np.minimum(t.K, t.M) + t.K / t.M**2 + 1
    return t.rho**2 / (t.snr * t.K) * shape + t.D / t.snr**2


def start_length(t: Sizes) -> Scalar:
    """Of Proposition V.7."""
    shape = t.mu**2 * t.K / (t.nu**4 * t.M**2) + t.D / (t.nu**2 * t.M)
    return t.rho**2 / (t.snr * t.K) * shape + t.D / (t.snr**2 * t.nu**4 * t.M)


def update_length(t: Sizes) -> Scalar:
    """Of Propositions V.8 to V.10."""
    shape = t.mu**2 * (t.D / np.minimum(t.K, t.M) + t.K / t.M**2) + 1
    return t.rho**2 / (t.snr * t.K) * shape + t.D / t.snr**2


def _long_enough(equation: str, length: Callable[[Sizes], Scalar]) -> Hypotheses:
    return {f"the condition {equation} on L": lambda t: at_most(t.C1 * length(t), t.L)}


# The hypotheses of each result. C₁ stands for C₁ log^α(MKL).
LOUD: Hypotheses = {"η ≥ 1": lambda t: at_most(1, t.snr)}
LARGE: Hypotheses = {
    "M ≥ C₁": lambda t: at_most(t.C1, t.M),
    "K ≥ C₁D": lambda t: at_most(t.C1 * t.D, t.K),
}
CONVERGENCE_SIZES = {**LARGE, **_long_enough("(28)", convergence_length)}
UPDATE_SIZES: Hypotheses = {
    "K ≥ C₁μ⁴D": lambda t: at_most(t.C1 * t.mu**4 * t.D, t.K),
    "M ≥ C₁μ⁴": lambda t: at_most(t.C1 * t.mu**4, t.M),
    **_long_enough("(36)", update_length),
}
_STANDING = {**LONG, **NO_LOUD_CHANNEL, **NO_WEAK_CHANNEL}
_THEOREMS = {**_STANDING, **LOUD, **LARGE}
RANDOM_SOURCE = {**_THEOREMS, **_long_enough("(20)", random_source_length)}
FIXED_SOURCE = {**_THEOREMS, **INCOHERENT, **_long_enough("(24)", fixed_source_length)}
CONVERGENCE = {**_STANDING, **INCOHERENT, **CONVERGENCE_SIZES}
UPDATE = {**LONG, **INCOHERENT, **UPDATE_SIZES}


def margins(factor: Scalar, tau: Scalar) -> tuple[Scalar, Scalar]:
    """μ√(1 − τ²) and (1 − μ)τ/(1 + μ), where μ is the contraction factor of Proposition V.10."""
    return factor * sqrt(1 - tau**2), (1 - factor) * tau / (1 + factor)


def printed_c(factor: Scalar, tau: Scalar) -> Scalar:
    """c(μ, τ) of Proposition V.10."""
    return min(1 / (factor * sqrt(1 - tau**2)), (1 + factor) * tau / (1 - factor))


def repaired_c(factor: Scalar, tau: Scalar) -> Scalar:
    return max(1 / margin for margin in margins(factor, tau))


def power_tolerance(second: float) -> float:
    """The largest ‖B − B̲‖_{S1→S∞} that meets Theorem IX.1 for some μ and τ; 0 if none does.

    λ₁ is 1 and `second` is λ̃₂. The best μ is the least that the first condition allows, and
    the best τ is the largest.
    """
    tau, cos = LARGEST_RADIUS, np.sqrt(1 - LARGEST_RADIUS**2)

    def slack(e: float) -> float:
        factor = np.sqrt(5) * (second + 6 * e) / (cos - tau * second - 6 * (cos + tau) * e)
        return margins(factor, tau)[1] - 4 * np.sqrt(6) * e

    third = (1 / 5 - second) / 6
    return 0.0 if third <= 0 else third if slack(third) >= 0 else brentq(slack, 0, third)


# The largest δ = ‖E‖_{S1→S∞} / (K²‖x‖²‖u‖²) that each proof tolerates, given μ²/M.
TOLERATED_DEVIATION: dict[str, Callable[[float], float]] = {
    "V.8": lambda peak: min((1 / 5 - peak) / 2, (1 / 2 - 8 * peak) / 24),
    "V.9": lambda peak: min((1 / 5 - 2 * peak) / 2, 1 / 48),
    "V.10": lambda peak: power_tolerance(0) - 2 * peak,
    "IX.1": power_tolerance,  # with B̲ = E[B], whose λ̃₂ is μ²/M
}
