"""Proposition V.10 as printed, and with its constants mended."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims.v_8_gain_update import statement as updates
from verification.harness import (
    Exhibit,
    Measure,
    Samples,
    Section,
    Statistical,
    Study,
    Sweep,
    Table,
)
from verification.harness.statistics import share
from verification.theory.bounds import Terms, kappa_terms
from verification.theory.conditions import printed_c
from verification.theory.local_steps import FACTOR, POWERS, RADIUS, shifts
from verification.theory.recovery import PAPER_DEFAULT, described, space, steps_cost
from verification.theory.spaces import at

claims = Section("V. Main results")

BOUND = r"\sin\angle(u_t, u) \le \mu^t \sin\angle(u_0, u) + \frac{1 + \mu}{1 - \mu} \kappa"
HYPOTHESES = (
    "(A1) and (A2); ρ_x ≤ C₃‖x‖²; L ≥ 3K; 0 < μ < 1; 0 < τ < 1/(3√2); sin∠(u₀, u) ≤ τ; "
    "B = ‖E[A]‖I − A; the conditions (34) to (36) and the floor (38)"
)
SHRINKING_RADIUS = Sweep("tau", RADIUS, 1e-4, at(8, 64, 2, snr=100.0), trials=(16,))
# As τ falls, C₁ = c(½, τ)² C₁′ grows like 1/τ². With D > M and η = 1 at the start every term of κ
# is felt; with fewer channels the shift ‖E[A]‖ sometimes loses the truth.
MENDED = space(
    "band",
    {"M": 6, "K": 64, "D": 8, "L": 192, "snr": 1.0, "tau": RADIUS},
    steps_cost,
    falling=("tau",),
    inputs={"tau": lambda t: RADIUS, "C1": lambda t: (RADIUS / getattr(t, "tau", RADIUS)) ** 2},
    names={"tau": "τ"},
    seconds=(0.015, 0.035),
    quick=3,
)
FLOOR = replace(updates.FLOOR, study=POWERS, measured=lambda t: t.power_error, over=MENDED)


def printed_floor(t: Any) -> Terms:
    """κ with its constant C₂ = c(μ, τ) C₂′."""
    return tuple(printed_c(FACTOR, t.tau) * term for term in kappa_terms(t))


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
    BOUND + r", \quad c(\mu, \tau) = \max\left( \frac{1}{\mu \sqrt{1 - \tau^2}},"
    r" \frac{1 + \mu}{(1 - \mu) \tau} \right)",
    FLOOR,
    hypotheses=f"{HYPOTHESES}, with C₁ = c(μ, τ)² C₁′ and C₂ = C₂′; u₀ has rank one.",
    uses=["power-conditions-suffice-squared", contraction.id],
    supplied={"u₀ has rank one": "start-is-near-after-update"},
    note="The printed c tends to 0 with τ. The conditions then lapse and the floor vanishes, so "
    "from u₀ = u the iterates would have to stay at u, noise notwithstanding. The fault is in the "
    "constants alone: for fixed μ and τ, which is all that Proposition V.4 uses, the result "
    "stands. Take the larger of the two reciprocals in (86), square it for C₁, and leave C₂ "
    "alone. The repair of Theorem IX.1 also needs a start of rank one, which a₀ ⊗ b₀ is.",
)

mended.step(
    "power-convergence-derived",
    updates.DERIVED,
    updates.FOLLOWS,
    updates.derivation(
        mended, "truncated-power-magnitude", "power-sufficient-condition", "power-recursion-summed"
    ),
    paraphrase=True,
    note="For fixed μ and τ. How C₁ must grow with them is checked beside (86).",
)

CRAMPED, LOST = (at(4, 32, 30, snr=100.0), at(8, 64, 60, snr=100.0)), 0.5
SETTINGS = at(4, 16, 4, snr=100.0), PAPER_DEFAULT, at(8, 64, 16, snr=100.0), *CRAMPED


def compare_shifts(samples: Samples) -> Iterator[Exhibit]:
    for s in (s for s in samples if s.point in CRAMPED):
        name = f"Share lost with γ = {{}} ({described(s.point)})"
        yield Measure(name.format("‖E[A]‖"), share(s.printed > LOST), at_least=0.25)
        yield Measure(name.format("λ_max"), share(s.shipped > LOST), at_most=0.25)
    yield Table(
        "The shift γ of the power method",
        ["M", "K", "D", "L", "λ_max(A) / ‖E[A]‖", "lost, γ = ‖E[A]‖", "lost, γ = λ_max(A)"],
        [
            [s.M, s.K, s.D, s.L, float(np.median(s.top))]
            + [f"{np.mean(errors > LOST):.0%}" for errors in (s.printed, s.shipped)]
            for s in samples
        ],
        f"At 20 dB; the ratio is a median. A trial is lost if it ends with a sine above {LOST}.",
    )


proposition.promise(
    "power-shift",
    "Where D is near K the shift ‖E[A]‖ often loses the truth, and λ_max(A) does not",
    r"B = \gamma I - A, \quad \gamma = \|\mathbb{E}[A]\| \text{ or } \gamma = \lambda_{\max}(A)",
    Statistical(
        Study("power-shifts", shifts),
        lambda profile: profile.pick(CRAMPED[:1], SETTINGS),
        compare_shifts,
        trials=(16, 32),
    ),
    note="Section IV sets γ = E‖A‖, while Proposition V.10 analyses γ = ‖E[A]‖; a user knows "
    "neither. Once A has an eigenvalue beyond 2γ, the eigenvalue of B that is largest in magnitude "
    "is a negative one, and the truncation may not suppress it. Such sizes are outside the "
    "proposition's hypotheses. The package shifts by the largest eigenvalue of A.",
    tags=["applicability"],
)
