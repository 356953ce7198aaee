"""Proposition V.8: the update of the gains."""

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
    "update-gains",
    "Update of the gains",
    rf"\sin\angle(a, \hat a) \le \tfrac{{1}}{{2}} \sin\angle(b, \hat b) + \kappa, \quad {KAPPA}",
    halving(FACTORS, {"gain_factor": "the update"}, *ROOMY),
    Rate(FLOORS, attrgetter("gain_error"), kappa_terms, SWEEPS),
    number="V.8",
    label="prop:update_a",
    hypotheses=f"{HYPOTHESES}; ∠(b, b̂) ≤ π/4.",
    uses=PROOF_CITES,
    note=NOTE,
    tags=["scaling", "eq:updatea_recursion", "eq:updatea_errbnd_prop"],
)
