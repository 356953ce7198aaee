"""What a proof, or the lack of one, does to a finding."""

import math
from dataclasses import replace

import numpy as np
import pytest

from verification.harness import Expectation, Inequality, Verdict, at_most
from verification.harness._checks.proving import with_proof
from verification.selfcheck.false_proofs import UNSUSPECTING


def fraction(draw):
    return draw.uniform("x", 0, 1)


def test_a_claim_without_a_proof_names_what_stopped_the_provers():
    found = with_proof(Inequality(fraction, lambda x: (math.erf(x), 1)), UNSUSPECTING)
    assert "a conversion to float" in found.unproved


@pytest.mark.parametrize("sides", [lambda x: (x, 1), lambda x: (np.sin(x), 1)])
def test_a_proof_beside_a_rejection_is_an_error_that_shows_both(sides):
    refuted = replace(UNSUSPECTING, verdict=Verdict.REFUTED, rejection="It failed at 3.")
    found = with_proof(Inequality(fraction, sides), refuted)
    assert found.verdict == "error"
    assert found.reason.endswith("It failed at 3.")


def test_a_proof_up_to_a_constant_does_not_contradict_a_counterexample():
    check = Inequality(lambda draw: draw.scale("x", 1, 1e6), lambda x: (3 * x, x))
    refuted = replace(UNSUSPECTING, verdict=Verdict.REFUTED)
    assert with_proof(check, refuted, r"3x \lesssim x").verdict == "refuted"


def test_a_proof_settles_a_mean_that_sampling_left_open():
    check = Expectation(fraction, lambda x, g: x * g(1, real=True)[0] ** 8, lambda x: 105 * x)
    sampled = replace(UNSUSPECTING, verdict=Verdict.INCONCLUSIVE, evidence="Monte Carlo")
    found = with_proof(check, sampled)
    assert (found.verdict, found.proof.extent) == ("holds", "proof")


@pytest.mark.parametrize(
    ("profile", "limit", "needs"),
    [("quick", 0.5, []), ("standard", 0.5, ["needed"]), ("standard", 0.4, [])],
)
def test_hypotheses_are_dropped_only_from_what_holds_and_beyond_the_quick_profile(
    finding, profile, limit, needs
):
    given = {"x ≤ 1/2": lambda x: at_most(x, 0.5)}
    check = Inequality(fraction, lambda x: (x, limit), given=given, effort=0.02)
    assert [need.status for need in finding(check, profile=profile).needs] == needs
