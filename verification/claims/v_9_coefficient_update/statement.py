"""Proposition V.9: the update of the coefficients."""

from operator import attrgetter

from verification.claims.main.convergence import KAPPA
from verification.claims.main.local import (
    FACTORS,
    FLOORS,
    HYPOTHESES,
    NOTE,
    PROOF_CITES,
    ROOMY,
    SWEEPS,
)
from verification.claims.main.recovery import halving
from verification.harness import Rate, Section
from verification.theory.bounds import kappa_terms

claims = Section("V. Main results")

proposition = claims.statement(
    "update-coefficients",
    "Update of the coefficients",
    rf"\sin\angle(b, \hat b) \le \tfrac{{1}}{{2}} \sin\angle(a, \hat a) + \kappa, \quad {KAPPA}",
    halving(FACTORS, {"coefficient_factor": "the update"}, *ROOMY),
    Rate(FLOORS, attrgetter("coefficient_error"), kappa_terms, SWEEPS),
    number="V.9",
    label="prop:update_b",
    hypotheses=f"{HYPOTHESES}; ∠(a, â) ≤ π/4.",
    uses=PROOF_CITES,
    note=NOTE,
    tags=["scaling"],
)
