"""Proposition V.4: its hypotheses, its bound and its trial."""

from dataclasses import replace

import numpy as np

from verification.claims.standing import INDEPENDENT_ENTRIES
from verification.claims.v_1_random_source import statement as v_1
from verification.claims.v_1_random_source.contraction import ANY_FACTOR, CONTRACTS, factors
from verification.claims.v_8_gain_update import statement as updates
from verification.claims.v_8_gain_update.statement import kappa_terms
from verification.harness import Hypotheses, Section, at_most
from verification.harness.algebra import Scalar
from verification.theory.bounds import Sizes
from verification.theory.recovery import BAND, written
from verification.theory.spaces import (
    INCOHERENT,
    LONG,
    NO_LOUD_CHANNEL,
    NO_WEAK_CHANNEL,
    at,
    rarely,
)

claims = Section("V. Main results")


def convergence_length(t: Sizes) -> Scalar:
    """The right side of (28), without C₁ and the logarithm."""
    shape = t.D / np.minimum(t.K, t.M) + t.K / t.M**2 + 1
    return t.rho**2 / (t.snr * t.K) * shape + t.D / t.snr**2


CONVERGENCE_SIZES: Hypotheses = {
    **v_1.LARGE,  # (26) and (27)
    "the condition (28) on L": lambda t: at_most(t.C1 * convergence_length(t), t.L),
}
CONVERGENCE = {**LONG, **NO_LOUD_CHANNEL, **NO_WEAK_CHANNEL, **INCOHERENT, **CONVERGENCE_SIZES}


OTHER_SOURCES = [
    written("L", 128, 8192, at(8, 32, 2, snr=100.0, source="lined chirp", law="signs")),
    written("K", 32, 1024, at(4, 0, 2, 4096, 1000.0, source="lined chirp", law="uniform")),
    written("M", 4, 96, at(0, 32, 2, 256, 100.0, source="impulse", gains="two levels")),
]


# The floor is κ of (38), and the trial is that of Theorem V.1, on a fixed source.
KAPPA_FLOOR = replace(
    v_1.FLOOR, bound=kappa_terms, sweeps=OTHER_SOURCES, over=BAND, given=CONVERGENCE
)

proposition = claims.statement(
    "convergence",
    "Convergence of both algorithms",
    r"\sin\angle(h_t, h) \le 2^{-t} \sin\angle(h_0, h) + \kappa, \quad " + updates.KAPPA,
    *v_1.both_algorithms(replace(KAPPA_FLOOR, failure=rarely)),
    number="V.4",
    unstated=INDEPENDENT_ENTRIES,
    label="prop:conv_both",
    equation="(29)",
    hypotheses=f"(A1) and (A2); ρ_x ≤ C₃‖x‖²; {v_1.SIZES}; the condition (28) on L.",
    uses=[
        "initialisation",
        "update-gains",
        "update-coefficients",
        "power-convergence",
        "convergence-contraction",
    ],
    note=f"{v_1.READING} ρ_{{x,w}} is given its order σ√(Kρ_x).",
    headline=True,
    tags=["eq:conv_prop_both"],
)

proposition.promise(
    "convergence-contraction",
    "Both algorithms contract",
    CONTRACTS,
    *factors("band", CONVERGENCE),
    hypotheses=proposition.claim.hypotheses,
    note=ANY_FACTOR,
)
