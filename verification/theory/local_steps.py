"""Trials of single steps near the truth, for Propositions V.8 to V.10."""

from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from bmcbd import sin_angle
from verification.harness import Study
from verification.harness._claims.trials import Row
from verification.harness.algebra import complement, unit
from verification.theory.deviation import Deviation
from verification.theory.iterations import Iterations, matrix
from verification.theory.model import Problem, white
from verification.theory.norms import s1_to_sinf
from verification.theory.recovery import SMALL, geometric_rate, space, steps_cost
from verification.theory.variants import turned, varied_problem

FACTOR, RADIUS = 0.5, 0.2  # μ and τ of Proposition V.10
POWER_STEPS = 20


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


def _nearby_product(rng: np.random.Generator, p: Problem, tau: float) -> NDArray:
    """A matrix of rank one whose angle to a bᵀ has the sine τ, shared equally by its factors."""
    sine = np.sqrt(1 - np.sqrt(1 - tau**2))
    return np.outer(*(turned(v, white(rng, len(v)), sine) for v in (p.a, p.b)))


def power_path(rng: np.random.Generator, tau: float = RADIUS, C1: float = 1, **point: Any) -> Row:
    """Twenty steps with the shift ‖E[A]‖, from a start of rank one at the sine τ. The floor is
    what is left of the error beyond 2⁻ᵗτ, and the factor is that of the distances to the limit."""
    p = varied_problem(rng, **point)
    start = _nearby_product(rng, p, tau)
    path = [start, *islice(Iterations(p).powers(start), POWER_STEPS)]
    floor = sin_angle(path[-1], p.u) - FACTOR**POWER_STEPS * tau
    return {"power_error": floor, "power_factor": geometric_rate(path)}


def shifts(rng: np.random.Generator, **point: Any) -> Row:
    """A hundred steps of the truncated power method from a start at the sine 0.2, on γI − A with
    γ = ‖E[A]‖ and with γ the largest eigenvalue of A."""
    p = varied_problem(rng, **point)
    steps, start = Iterations(p), _nearby_product(rng, p, RADIUS)
    top = steps.largest_eigenvalue()
    printed, shipped = (next(islice(steps.powers(start, g), 99, None)) for g in (1, top))
    return {"top": top, "printed": sin_angle(printed, p.u), "shipped": sin_angle(shipped, p.u)}


def norm_of_matrix(rng: np.random.Generator, **point: Any) -> Row:
    """‖A‖ / ‖E[A]‖ for Gaussian bases, source and noise."""
    return {"norm": scipy.linalg.norm(matrix(varied_problem(rng, **point)), 2)}


def perturbation(rng: np.random.Generator, tau: float, **point: Any) -> Row:
    """The random model at sizes that meet the conditions for the c(½, τ) in question. Since the
    printed c falls with τ, sizes that meet its conditions at one τ do so at all smaller ones."""
    p = varied_problem(rng, **point)
    return {"delta": s1_to_sinf(complement(p.u) - matrix(p), (len(p.a), len(p.b)))}


def default_deviation(rng: np.random.Generator, **point: Any) -> Row:
    """The model of Section VI at its default sizes, with gains in [0.5, 1.5]."""
    p = varied_problem(rng, **point)
    delta = s1_to_sinf(matrix(p) - Deviation(p).mean, (len(p.a), len(p.b)))
    return {"delta": delta, "peak": p.mu**2 / len(p.a)}


def least_deviation(rng: np.random.Generator, **point: Any) -> Row:
    """The most favourable case: equal gains, a flat source, no noise and D = 2."""
    p = varied_problem(rng, source="chirp", gains="equal", **point)
    return {"delta": s1_to_sinf(Deviation(p).signal, (len(p.a), len(p.b))), "peak": 1 / len(p.a)}


FLOORS, FACTORS = Study("step-floors", update_floors), Study("step-factors", update_factors)
POWERS = Study("power-path", power_path)
PERTURBATION = Study("power-perturbation-size", perturbation)
UPDATES = space("band", SMALL | {"K": 16, "L": 192, "snr": 1.0}, steps_cost)
