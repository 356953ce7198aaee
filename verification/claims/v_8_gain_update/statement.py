"""Proposition V.8: the update of the gains contracts towards the truth, down to a floor."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bmcbd import sin_angle
from verification.claims.standing import INDEPENDENT_ENTRIES
from verification.harness import Hypotheses, Rate, Row, Section, Study, at_most
from verification.harness.algebra import Scalar, complement, sqrt, unit
from verification.theory.bounds import Sizes, Terms
from verification.theory.iterations import Iterations
from verification.theory.model import white
from verification.theory.recovery import (
    SMALL,
    contraction_space,
    growing_constant,
    space,
    steps_cost,
    written,
)
from verification.theory.spaces import INCOHERENT, LONG, at, rarely
from verification.theory.variants import turned, varied_problem

claims = Section("V. Main results")

KAPPA = (
    r"\kappa \le C_2 \log^\alpha(MKL) \left[ \frac{\rho_{x,w}}{\sqrt{\eta K L} \sigma_w \|x\|_2}"
    r" \left( \mu \left( \frac{\sqrt{K}}{M} + \sqrt{\frac{D}{M}} + \sqrt{\frac{D}{K}} \right) + 1"
    r" \right) + \frac{\sqrt{D}}{\eta \sqrt{ML}} \right]"
)
HYPOTHESES = (
    "(A1) and (A2); ρ_x ≤ C₃‖x‖²; L ≥ 3K; K ≥ C₁μ⁴ D log^α(MKL); M ≥ C₁μ⁴ log^α(MKL); "
    "the condition (36) on L"
)
INDEPENDENT = "(A2) is read as noise with independent entries."
READING = (
    f"{INDEPENDENT} The floor is tested here, and the contraction apart. ρ_{{x,w}} "
    "is given its order σ√(Kρ_x), so that its logarithm cannot hide a missing power."
)
ANY_FACTOR = (
    "C₁ is unknown, so no single size can refute the factor ½. The proof gives a factor q of order "
    "1/√C₁, which is below ½ once C₁ is large. That is tested, with C₁ as an axis. The "
    "factor depends on the worst of M blocks, which costs the √(log M) that log^α(MKL) covers."
)
CONTRACTS = r", \quad q \le C \sqrt{\log M / C_1}"
OTHER_SOURCES = [
    written("L", 192, 16384, at(6, 64, 4, snr=10.0)),
    written("snr", 1.0, 1e6, at(6, 64, 4, source="chirp", law="signs")),
    written("K", 64, 2048, at(4, 0, 4, 6144, 100.0, source="lined chirp")),
    written("M", 4, 128, lambda M: at(M, 32 + 4 * M, 2, snr=100.0, gains="one loud", law="sparse")),
]


def update_length(t: Sizes) -> Scalar:
    """The right side of (36), without C₁ and the logarithm."""
    shape = t.mu**2 * (t.D / np.minimum(t.K, t.M) + t.K / t.M**2) + 1
    return t.rho**2 / (t.snr * t.K) * shape + t.D / t.snr**2


# C₁ stands for C₁ log^α(MKL).
UPDATE_SIZES: Hypotheses = {
    "K ≥ C₁μ⁴D": lambda t: at_most(t.C1 * t.mu**4 * t.D, t.K),
    "M ≥ C₁μ⁴": lambda t: at_most(t.C1 * t.mu**4, t.M),
    "the condition (36) on L": lambda t: at_most(t.C1 * update_length(t), t.L),
}
UPDATE = {**LONG, **INCOHERENT, **UPDATE_SIZES}


def kappa_terms(t: Sizes) -> Terms:
    """The error floor κ of (38)."""
    factor = t.rho / sqrt(t.snr * t.K * t.L)
    shapes = (sqrt(t.K) / t.M, sqrt(t.D / t.M), sqrt(t.D / t.K))
    noise = sqrt(t.D) / (t.snr * sqrt(t.M * t.L))
    return *(factor * t.mu * shape for shape in shapes), factor, noise


def update_floors(rng: np.random.Generator, **point: Any) -> Row:
    """Gaussian bases, with the source, gains and noise that each sweep names. The floor of an
    update is its error when the other factor is exact."""
    p = varied_problem(rng, **point)
    steps = Iterations(p)
    return {
        "gain_error": sin_angle(steps.gains(p.b), p.a),
        "coefficient_error": sin_angle(steps.coefficients(p.a), p.b),
    }


def _sensitivity(update: Callable[[NDArray], NDArray], truth: NDArray, direction: NDArray) -> float:
    """The largest ratio of the angles out and in, near the truth and at π/4 from it."""
    probes, fixed = [(0.01, 1), (np.sqrt(0.5), 1j), (np.sqrt(0.5), -1)], update(truth)
    return max(sin_angle(update(turned(truth, direction * z, s)), fixed) / s for s, z in probes)


def update_factors(rng: np.random.Generator, C1: float, **point: Any) -> Row:
    """Starts at angles up to π/4, in the directions that A amplifies most. Distances are taken to
    the update of the truth, so that by the triangle inequality the floor is left out."""
    p = varied_problem(rng, **point)
    steps, a, b = Iterations(p), unit(p.a), unit(p.b)
    off_b = white(rng, len(b))
    for _ in range(4):  # the power method on the block of A that couples the two factors
        off_a = unit(complement(a) @ (steps.apply(np.outer(a, off_b)) @ b.conj()))
        off_b = unit(complement(b) @ (a.conj() @ steps.apply(np.outer(off_a, b))))
    return {
        "gain_factor": _sensitivity(steps.gains, b, off_b),
        "coefficient_factor": _sensitivity(steps.coefficients, a, off_a),
    }


LEMMAS = ["davis-kahan", "deviation", "deviation-on-truth", "expected-matrix"]
FLOORS, FACTORS = Study("step-floors", update_floors), Study("step-factors", update_factors)
UPDATES = space("band", SMALL | {"K": 16, "L": 192, "snr": 1.0}, steps_cost)


FLOOR = Rate(FLOORS, lambda t: t.gain_error, kappa_terms, OTHER_SOURCES, over=UPDATES, given=UPDATE)
FACTOR = replace(
    FLOOR,
    study=FACTORS,
    measured=lambda t: t.gain_factor,
    bound=lambda t: np.sqrt(np.log(t.M) / t.C1),
    sweeps=[growing_constant("chirp")],
    over=contraction_space("band"),
)


proposition = claims.statement(
    "update-gains",
    "Update of the gains",
    rf"\sin\angle(a, \hat a) \le \tfrac{{1}}{{2}} \sin\angle(b, \hat b) + \kappa, \quad {KAPPA}",
    replace(FLOOR, failure=rarely),
    number="V.8",
    unstated=INDEPENDENT_ENTRIES,
    label="prop:update_a",
    equation="(37), (38)",
    hypotheses=f"{HYPOTHESES}; ∠(b, b̂) ≤ π/4.",
    uses=[*LEMMAS, "update-gains-contraction"],
    note=READING,
    tags=["eq:updatea_recursion", "eq:updatea_errbnd_prop"],
)

contraction = proposition.promise(
    "update-gains-contraction",
    "The update of the gains contracts",
    r"\sin\angle(a, \hat a) \le q \sin\angle(b, \hat b) + \kappa" + CONTRACTS,
    FACTOR,
    hypotheses=proposition.claim.hypotheses,
    note=ANY_FACTOR,
)
