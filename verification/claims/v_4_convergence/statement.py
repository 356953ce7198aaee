"""Proposition V.4, whose three readings Theorems V.1 and V.3 share."""

from collections.abc import Sequence
from dataclasses import replace

from verification.claims.v_8_gain_update import statement as updates
from verification.harness import Rate, Section, Sweep
from verification.harness._rates.space import Formula, Hypotheses, Space
from verification.theory.bounds import kappa_terms
from verification.theory.conditions import CONVERGENCE
from verification.theory.recovery import (
    APPROACH,
    BAND,
    RECOVERY,
    ROOMY,
    contraction_space,
    growing_constant,
    space,
    written,
)
from verification.theory.spaces import at

claims = Section("V. Main results")

SIZES = "μ = O(1); ν = Ω(1); L ≥ 3K; M ≥ C₁ log^α(MKL); K ≥ C₁ D log^α(MKL)"
READING = (
    f"{updates.INDEPENDENT} The floor is tested here, and the term in 2⁻ᵗ in a part of its own. "
    "The algorithms are those of the package: the paper gives h₀ no gains, which are taken equal, "
    "and the power method is shifted by the largest eigenvalue of A in place of its mean."
)
CONTRACTS = r"\sin\angle(h_t, h) \le q^t \sin\angle(h_0, h) + \kappa" + updates.CONTRACTS
ANY_FACTOR = f"{updates.ANY_FACTOR} The power method is the one that the repaired proof covers."
PROVED = "the power method starts from one update of the gains, and its shift is ‖E[A]‖"
OTHER_SOURCES = [
    written("L", 128, 8192, at(8, 32, 2, snr=100.0, source="lined chirp", law="signs")),
    written("K", 32, 1024, at(4, 0, 2, 4096, 1000.0, source="lined chirp", law="uniform")),
    written("M", 4, 96, at(0, 32, 2, 256, 100.0, source="impulse", gains="two levels")),
]


def floors(bound: Formula, over: Space, given: Hypotheses, sweeps: Sequence[Sweep]) -> list[Rate]:
    """The final error against a bound, for each of the shipped algorithms."""
    rate = Rate(RECOVERY, lambda t: t.alteig, bound, sweeps, over=over, given=given)
    rate = replace(rate, patience=6000)  # an exponent of ¼ takes hundreds of trials a point to show
    return [
        replace(rate, note="alternating eigenvectors"),
        replace(rate, measured=lambda t: t.rtpm, note="truncated power method"),
    ]


def as_proved(floor: Rate) -> list[Rate]:
    """The same for the power method as proved, and for the shipped algorithms on its draws."""
    roomy = space(floor.space.at["source"], ROOMY, quick=3)
    proved = replace(floor, measured=lambda t: t.proved, over=roomy, sweeps=(), note="as proved")
    return [proved, *floors(floor.bound, roomy, floor.given, ())]


def factors(source: str, given: Hypotheses) -> list[Rate]:
    """The contraction factor of each algorithm against √(log M / C₁)."""
    over, sweeps = contraction_space(source), [growing_constant(source)]
    rate = Rate(APPROACH, lambda t: t.alteig, updates.FACTOR.bound, sweeps, over=over, given=given)
    return [
        replace(rate, note="alternating eigenvectors"),
        replace(rate, measured=lambda t: t.proved, note="truncated power method"),
    ]


FLOORS = floors(kappa_terms, BAND, CONVERGENCE, OTHER_SOURCES)

proposition = claims.statement(
    "convergence",
    "Convergence of both algorithms",
    r"\sin\angle(h_t, h) \le 2^{-t} \sin\angle(h_0, h) + \kappa, \quad " + updates.KAPPA,
    *FLOORS,
    number="V.4",
    label="prop:conv_both",
    equation="(29)",
    hypotheses=f"(A1) and (A2); ρ_x ≤ C₃‖x‖²; {SIZES}; the condition (28) on L.",
    uses=["initialisation", "update-gains", "update-coefficients", "power-convergence"],
    note=f"{READING} ρ_{{x,w}} is given its order σ√(Kρ_x).",
    headline=True,
    tags=["eq:conv_prop_both"],
)

proposition.statement(
    "convergence-contraction",
    "Both algorithms contract",
    CONTRACTS,
    *factors("band", CONVERGENCE),
    where="the term in 2⁻ᵗ of (29)",
    paraphrase=True,
    hypotheses=proposition.claim.hypotheses,
    note=ANY_FACTOR,
)
