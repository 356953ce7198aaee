"""Proposition V.9: the update of the coefficients, on the draws and sweeps of Proposition V.8."""

from dataclasses import replace

from verification.claims.standing import INDEPENDENT_ENTRIES
from verification.claims.v_8_gain_update import statement as gains
from verification.harness import Section
from verification.theory.spaces import rarely

claims = Section("V. Main results")

proposition = claims.statement(
    "update-coefficients",
    "Update of the coefficients",
    r"\sin\angle(b, \hat b) \le \tfrac{1}{2} \sin\angle(a, \hat a) + \kappa, \quad " + gains.KAPPA,
    replace(gains.FLOOR, measured=lambda t: t.coefficient_error, failure=rarely),
    number="V.9",
    unstated=INDEPENDENT_ENTRIES,
    label="prop:update_b",
    hypotheses=f"{gains.HYPOTHESES}; ∠(a, â) ≤ π/4.",
    uses=[*gains.LEMMAS, "update-coefficients-contraction"],
    note=gains.READING,
)

contraction = proposition.promise(
    "update-coefficients-contraction",
    "The update of the coefficients contracts",
    r"\sin\angle(b, \hat b) \le q \sin\angle(a, \hat a) + \kappa" + gains.CONTRACTS,
    replace(gains.FACTOR, measured=lambda t: t.coefficient_factor),
    hypotheses=proposition.claim.hypotheses,
    note=gains.ANY_FACTOR,
)
