"""Proposition V.10 as printed, and with its constants mended."""

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bmcbd import sin_angle
from verification.claims.v_8_gain_update import statement as updates
from verification.claims.v_8_gain_update.statement import kappa_terms
from verification.harness import Row, Section, Study, Sweep
from verification.harness.algebra import Scalar, sqrt
from verification.theory.bounds import Terms
from verification.theory.iterations import Iterations
from verification.theory.model import Problem, white
from verification.theory.recovery import geometric_rate, space, steps_cost
from verification.theory.spaces import at, rarely
from verification.theory.variants import turned, varied_problem

claims = Section("V. Main results")

BOUND = r"\sin\angle(u_t, u) \le \mu^t \sin\angle(u_0, u) + \frac{1 + \mu}{1 - \mu} \kappa"
HYPOTHESES = (
    "(A1) and (A2); ρ_x ≤ C₃‖x‖²; L ≥ 3K; 0 < μ < 1; 0 < τ < 1/(3√2); sin∠(u₀, u) ≤ τ; "
    "B = ‖E[A]‖I − A; the conditions (34) to (36) and the floor (38)"
)


FACTOR, RADIUS = 0.5, 0.2  # μ and τ of Proposition V.10
POWER_STEPS = 20


def margins(factor: Scalar, tau: Scalar) -> tuple[Scalar, Scalar]:
    """μ√(1 − τ²) and (1 − μ)τ/(1 + μ), where μ is the contraction factor of Proposition V.10."""
    return factor * sqrt(1 - tau**2), (1 - factor) * tau / (1 + factor)


def printed_c(factor: Scalar, tau: Scalar) -> Scalar:
    """c(μ, τ) of Proposition V.10."""
    return min(1 / (factor * sqrt(1 - tau**2)), (1 + factor) * tau / (1 - factor))


def repaired_c(factor: Scalar, tau: Scalar) -> Scalar:
    return max(1 / margin for margin in margins(factor, tau))


def printed_floor(t: Any) -> Terms:
    """κ with its constant C₂ = c(μ, τ) C₂′."""
    return tuple(printed_c(FACTOR, t.tau) * term for term in kappa_terms(t))


def nearby_product(rng: np.random.Generator, p: Problem, tau: float) -> NDArray:
    """A matrix of rank one whose angle to a bᵀ has the sine τ, shared equally by its factors."""
    sine = np.sqrt(1 - np.sqrt(1 - tau**2))
    return np.outer(*(turned(v, white(rng, len(v)), sine) for v in (p.a, p.b)))


def power_path(rng: np.random.Generator, tau: float = RADIUS, C1: float = 1, **point: Any) -> Row:
    """Twenty steps with the shift ‖E[A]‖, from a start of rank one at the sine τ. The floor is
    what is left of the error beyond 2⁻ᵗτ, and the factor is that of the distances to the limit."""
    p = varied_problem(rng, **point)
    start = nearby_product(rng, p, tau)
    path = [start, *islice(Iterations(p).powers(start), POWER_STEPS)]
    floor = sin_angle(path[-1], p.u) - FACTOR**POWER_STEPS * tau
    return {"power_error": floor, "power_factor": geometric_rate(path)}


POWERS = Study("power-path", power_path)


SHRINKING_RADIUS = Sweep("tau", RADIUS, 1e-4, at(8, 64, 2, snr=100.0), trials=(16,))
# As τ falls, C₁ = c(½, τ)² C₁′ grows like 1/τ². With D > M and η = 1 at the start every term of κ
# is felt; with fewer channels or taps the shift ‖E[A]‖ sometimes loses the truth.
MENDED = space(
    "band",
    {"M": 6, "K": 128, "D": 8, "L": 384, "snr": 1.0, "tau": RADIUS},
    steps_cost,
    falling=("tau",),
    inputs={"tau": lambda t: RADIUS, "C1": lambda t: (RADIUS / getattr(t, "tau", RADIUS)) ** 2},
    names={"tau": "τ"},
    seconds=(0.015, 0.07),  # with less, two rays are beyond the budget of the standard profile
    quick=3,
)
FLOOR = replace(updates.FLOOR, study=POWERS, measured=lambda t: t.power_error, over=MENDED)


proposition = claims.statement(
    "power-convergence",
    "Local convergence of the truncated power method",
    BOUND + r", \quad c(\mu, \tau) = \min\left( \frac{1}{\mu \sqrt{1 - \tau^2}},"
    r" \frac{(1 + \mu) \tau}{1 - \mu} \right)",
    # The printed conditions ask for less as τ falls, so those at τ = 0.2 imply them.
    replace(
        FLOOR,
        bound=printed_floor,
        sweeps=[SHRINKING_RADIUS],
        over=replace(MENDED, inputs={**MENDED.inputs, "C1": lambda t: 1}),
        failure=rarely,
    ),
    number="V.10",
    label="prop:tpm4mbd",
    equation="(40)",
    hypotheses=f"{HYPOTHESES}, with C₁ = c(μ, τ)C₁′ and C₂ = c(μ, τ)C₂′, where C₁′ and C₂′ "
    "depend on β alone.",
    uses=["truncated-power", "deviation", "deviation-on-truth", "expected-matrix"],
    note=f"{updates.READING} μ is ½. The μ in the conditions and in κ is read as the "
    "flatness of the gains, not as this contraction factor.",
    tags=["eq:conv_tpm_mbd"],
)

contraction = proposition.promise(
    "power-convergence-contraction",
    "The truncated power method contracts by any factor, once C₁ is large",
    r"\sin\angle(u_t, u_\infty) \le q^t \sin\angle(u_0, u_\infty)" + updates.CONTRACTS,
    replace(updates.FACTOR, study=POWERS, measured=lambda t: t.power_factor),
    hypotheses=f"{HYPOTHESES}; τ = 0.2; u₀ has rank one.",
)

mended = proposition.correction(
    "power-convergence-constants",
    "Local convergence of the truncated power method, with the constants mended",
    r"\sin\angle(u_t, u) \le q^t \sin\angle(u_0, u) + \frac{1 + q}{1 - q} \kappa, \quad c(q, \tau)"
    r" = \max\left( \frac{1}{q \sqrt{1 - \tau^2}}, \frac{1 + q}{(1 - q) \tau} \right)",
    replace(FLOOR, failure=rarely),
    hypotheses=f"{HYPOTHESES.replace('μ', 'q')}, in which μ is the flatness (16), "
    "C₁ = c(q, τ)² C₁′ and C₂ = C₂′; u₀ has rank one. The bound holds for all t with probability "
    "1 − CK^(−β).",
    uses=["power-conditions-suffice-squared", contraction.id],
    supplied={"u₀ has rank one": "start-is-near-after-update"},
    suffices=True,
    note="The printed c tends to 0 with τ. The conditions then lapse and the floor vanishes, so "
    "from u₀ = u the iterates would have to stay at u, noise notwithstanding. The fault is in the "
    "constants alone: for fixed μ and τ, which is all that Proposition V.4 uses, the result "
    "stands. Take the larger of the two reciprocals in (86), square it for C₁, and leave C₂ "
    "alone. The contraction factor is called q here, since the conditions have a μ of their own. "
    "The repair of Theorem IX.1 also needs a start of rank one, which a₀ ⊗ b₀ is.",
)
