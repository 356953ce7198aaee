"""The proofs that the paper's claims carry, confirmed by a second solver."""

from functools import cache

import pytest

from verification.claims import catalogue
from verification.harness import Derivation
from verification.harness._checks.proving import with_proof
from verification.harness._results import second_solver
from verification.harness._results.chains import STANDING
from verification.selfcheck.false_proofs import UNSUSPECTING


@cache
def scripts():
    def proof(check):
        if isinstance(check, Derivation):
            return check.assess(None, None, None).proof
        return with_proof(check, UNSUSPECTING).proof

    checks = [(id, check) for id, claim in catalogue().claims.items() for check in claim.checks]
    proofs = [(id, found) for id, check in checks if (found := proof(check))]
    return [(id, script) for id, found in proofs for script in found.smtlib.split("(reset)\n")]


def test_cvc5_confirms_every_linear_proof(monkeypatch):
    monkeypatch.setattr(second_solver, "SECONDS", 60)
    linear = [script for _, script in scripts() if "(set-logic QF_LRA)" in script]
    assert set(second_solver.answers(linear)) == {"unsat"}


def test_cvc5_contradicts_no_proof_and_can_disagree(monkeypatch):
    monkeypatch.setattr(second_solver, "SECONDS", 0.2)
    nonlinear = [script for _, script in scripts() if "(set-logic QF_NRA)" in script]
    assert {"unsat"} <= set(second_solver.answers(nonlinear)) <= {"unsat", "unknown"}
    monkeypatch.undo()
    false = "(set-logic QF_LRA)(declare-const x Real)(assert (< 0 x))(check-sat)"
    assert [*second_solver.answers([false])] == ["sat"]


@pytest.mark.parametrize("kind", ["premises", "suppliers"])
def test_what_a_claim_relies_on_is_declared(kind):
    claims = catalogue().claims
    named = {
        "premises": {
            id for c in claims.values() for k in c.checks for id in getattr(k, "premises", ())
        },
        "suppliers": {id for claim in claims.values() for id in claim.supplied.values()},
    }
    assert named[kind] <= {*claims, STANDING}
