"""Propositions V.8 to V.10: each step contracts towards the truth, down to an error floor."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

import bmcbd
from bmcbd import sin_angle
from verification.claims.main.accuracy import INDEPENDENT
from verification.claims.main.recovery import geometric_rate, halving, sizes, slow_sweep
from verification.harness import Rate, Sample, Section, Study, Sweep
from verification.harness.algebra import adjoint, complement, dominant_eig, kron, unit
from verification.harness.trials import Point, Row
from verification.theory.bounds import Terms, bound_inputs, kappa_terms
from verification.theory.conditions import printed_c
from verification.theory.model import Problem, white
from verification.theory.variants import turned, varied_problem

claims = Section("V. Main results")

FACTOR, RADIUS = 0.5, 0.2  # μ and τ of Proposition V.10
POWER_STEPS = 20


def matrix(p: Problem) -> NDArray:
    """A, in units of ‖E[A]‖."""
    return bmcbd.cross_relation_matrix(p.y, p.Phi, p.noise_variance) / p.gap


def power_iterates(A: NDArray, start: NDArray, steps: int, shift: float = 1) -> list[NDArray]:
    B, iterates = shift * np.eye(len(A)) - A, [start]
    for _ in range(steps):
        iterates.append(bmcbd.power_step(B, iterates[-1]))
    return iterates[1:]


def nearby_product(rng: np.random.Generator, p: Problem, tau: float) -> NDArray:
    """A matrix of rank one whose angle to a bᵀ has the sine τ, shared equally by its factors."""
    sine = np.sqrt(1 - np.sqrt(1 - tau**2))
    return np.outer(*(turned(v, white(rng, len(v)), sine) for v in (p.a, p.b)))


def step_floors(rng: np.random.Generator, tau: float = RADIUS, **point: Any) -> Row:
    """Gaussian bases, with the source, gains and noise that each sweep names. The floor of an
    update is its error when the other factor is exact. That of the power method is what is left
    of the error, beyond 2⁻ᵗτ, after 20 steps from a start at the distance τ."""
    p = varied_problem(rng, **point)
    A = matrix(p)
    last = power_iterates(A, nearby_product(rng, p, tau), POWER_STEPS)[-1]
    return bound_inputs(p) | {
        "gain_error": sin_angle(bmcbd.update_gains(A, p.b), p.a),
        "coefficient_error": sin_angle(bmcbd.update_coefficients(A, p.a), p.b),
        "power_error": sin_angle(last, p.u) - FACTOR**POWER_STEPS * tau,
    }


def sensitivity(update: Callable[[NDArray], NDArray], truth: NDArray, direction: NDArray) -> float:
    """The largest ratio of the angles out and in, near the truth and at π/4 from it."""
    probes = [(0.01, 1), *((np.sqrt(0.5), phase) for phase in (1, 1j, -1, -1j))]
    fixed = update(truth)
    return max(sin_angle(update(turned(truth, direction * z, s)), fixed) / s for s, z in probes)


def step_factors(rng: np.random.Generator, **point: Any) -> Row:
    """Starts in the directions that A amplifies most, at angles up to π/4 for the updates and at
    the sine τ = 0.2, of rank one or not, for the power method. Distances are taken to the update
    of the truth or to the limit, so that by the triangle inequality the floor is left out."""
    p = varied_problem(rng, **point)
    A, a, b = matrix(p), unit(p.a), unit(p.b)
    coupling = adjoint(kron(complement(a), b[:, None])) @ A @ kron(a[:, None], complement(b))
    left, _, right = np.linalg.svd(coupling)
    across = complement(p.u)
    slowest = dominant_eig(across - across @ A @ across)[1][:, 0]
    starts = nearby_product(rng, p, RADIUS), turned(p.u, slowest, RADIUS).reshape(len(a), -1)
    paths = [power_iterates(A, start, POWER_STEPS) for start in starts]
    return {
        "gain_factor": sensitivity(lambda v: bmcbd.update_gains(A, v), b, right[0].conj()),
        "coefficient_factor": sensitivity(lambda v: bmcbd.update_coefficients(A, v), a, left[:, 0]),
        "power_factor": max(
            geometric_rate([sin_angle(v, path[-1]) for v in path[:10]], RADIUS) for path in paths
        ),
    }


FLOORS, FACTORS = Study("step-floors", step_floors), Study("step-factors", step_factors)
ROOMY = (
    sizes(16, 384, 3),
    sizes(32, 512, 2, snr=1.0, gains="one loud", law="sparse"),
    sizes(16, 2048, 2, snr=1e8, source="band", gains="half silent"),
)
SWEEPS = [
    Sweep("L", 192, 16384, sizes(6, 64, 4, snr=10.0), quick=(), trials=(32,)),
    Sweep("snr", 1.0, 1e6, sizes(6, 64, 4, source="chirp", law="signs"), trials=(16, 32)),
    slow_sweep("snr", 1.0, 0.03, sizes(4, 64, 4, 32768), "below 0 dB"),
    slow_sweep("K", 64, 2048, sizes(4, 0, 4, 6144, source="tone")),
    slow_sweep("M", 3, 96, lambda M: sizes(M, 32 + 4 * M, 2, gains="one loud", law="sparse")),
    slow_sweep("D", 2, 64, lambda D: sizes(4, 16 * D, D, 4096)),
]
SHRINKING_RADIUS = Sweep(
    "snr",
    1e2,
    1e8,
    lambda snr: sizes(4, 32, 2, tau=RADIUS * 1e2 / snr),
    trials=(16, 24),
    note="τ falls like 1/η",
)
HYPOTHESES = (
    "(A1) and (A2); ρ_x ≤ C₃‖x‖²; L ≥ 3K; K ≥ C₁μ⁴ D log^α(MKL); M ≥ C₁μ⁴ log^α(MKL); "
    "eq:updatea_condL_prop"
)
NOTE = f"{INDEPENDENT} The factor ½ and the floor κ are measured apart."
PROOF_CITES = ["davis-kahan", "deviation", "deviation-on-truth", "expected-matrix"]


def printed_floor(t: Sample) -> Terms:
    """κ with its constant C₂ = c(μ, τ) C₂′."""
    c = printed_c(FACTOR, t.point.get("tau", RADIUS))
    return tuple(c * term for term in kappa_terms(t))


def repaired_sizes(K: int) -> Point:
    """τ falls while M and K/D grow like the square of the repaired c(½, τ), which is 3/τ."""
    return sizes(round(K / 8), K, 2, tau=round(RADIUS * (32 / K) ** 0.5, 4))


POWER_BOUND = r"\sin\angle(u_t, u) \le \mu^t \sin\angle(u_0, u) + \frac{1 + \mu}{1 - \mu} \kappa"
POWER_HYPOTHESES = (
    "(A1) and (A2); ρ_x ≤ C₃‖x‖²; L ≥ 3K; 0 < μ < 1; 0 < τ < 1/(3√2); sin∠(u₀, u) ≤ τ; "
    "B = ‖E[A]‖I − A; the three conditions and the floor κ of Proposition V.8"
)
POWER_HALVING = halving(FACTORS, {"power_factor": "the power method"}, *ROOMY)

claims.statement(
    "power-convergence",
    "Local convergence of the truncated power method",
    POWER_BOUND + r", \quad c(\mu, \tau) = \min\left( \frac{1}{\mu \sqrt{1 - \tau^2}},"
    r" \frac{(1 + \mu) \tau}{1 - \mu} \right)",
    POWER_HALVING,
    Rate(
        FLOORS,
        attrgetter("power_error"),
        printed_floor,
        [*SWEEPS, SHRINKING_RADIUS],
    ),
    number="V.10",
    label="prop:tpm4mbd",
    hypotheses=f"{POWER_HYPOTHESES}, with C₁ = c(μ, τ)C₁′ and C₂ = c(μ, τ)C₂′, where C₁′ and C₂′ "
    "depend on β alone.",
    uses=["truncated-power", "deviation", "deviation-on-truth", "expected-matrix"],
    note=f"{NOTE} μ is ½, and τ is 0.2 except where it is swept. The μ in the conditions and in κ "
    "is read as the flatness of the gains, not as this contraction factor.",
    tags=["scaling", "eq:conv_tpm_mbd"],
)

claims.correction(
    "power-convergence-constants",
    "Local convergence of the truncated power method, with the constants mended",
    POWER_BOUND + r", \quad c(\mu, \tau) = \max\left( \frac{1}{\mu \sqrt{1 - \tau^2}},"
    r" \frac{1 + \mu}{(1 - \mu) \tau} \right)",
    POWER_HALVING,
    Rate(
        FLOORS,
        attrgetter("power_error"),
        kappa_terms,
        [*SWEEPS, slow_sweep("K", 32, 384, repaired_sizes, "M and K grow like 1/τ²")],
    ),
    of="power-convergence",
    hypotheses=f"{POWER_HYPOTHESES}, with C₁ = c(μ, τ)² C₁′ and C₂ = C₂′.",
    uses=["power-conditions-suffice-squared"],
    note="The printed c tends to 0 with τ. The conditions then lapse and the floor vanishes, so "
    "from u₀ = u the iterates would have to stay at u, noise notwithstanding. The fault is in the "
    "constants alone: for fixed μ and τ, which is all that Proposition V.4 uses, the result "
    "stands. Take the larger of the two reciprocals in eq_suff, square it for C₁, and leave "
    "C₂ alone.",
    tags=["scaling"],
)
