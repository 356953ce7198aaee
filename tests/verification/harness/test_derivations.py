"""What a derivation takes for granted must be met, supplied or sampled."""

import numpy as np
import pytest

from verification.harness import (
    STANDING,
    Cited,
    Derivation,
    Inequality,
    Rate,
    Section,
    Space,
    Study,
    Sweep,
    at_most,
    verify,
)


def mean_error(rng, n, d=1, law="normal"):
    return {"error": np.sqrt(d / n) * rng.gamma(200) / 200}


MEANS = Study("means", mean_error)
SMALL = {"d ≤ 3": lambda t: at_most(t.d, 3)}


def rate(*settings, over=None, bound=lambda t: t.n**-0.5):
    sweeps = [Sweep("n", 16, 4096, at) for at in settings]
    return Rate(MEANS, lambda t: t.error, bound, sweeps, over=over)


def assessed(premise, conclusion, renamed=None, **options):
    claims = Section("Test")
    cited = Cited(claims.statement("lemma", "", "", premise), **renamed or {})
    derivation = Derivation(conclusion, {"E": cited}, lambda t: t.E, using=["lemma"], **options)
    return derivation.assess(None, None, None)


EVERY_D = rate(over=Space({"n": 16, "d": 4}))


@pytest.mark.parametrize(
    ("premise", "conclusion", "words"),
    [
        (rate({"d": 3}), EVERY_D, "only at d = 3, and is used for every d"),
        (rate({"d": 3}, {"d": 5}), EVERY_D, "only at d = 3 or 5"),
        (rate(over=Space({"n": 16}, at={"d": 3})), EVERY_D, "only at d = 3"),
        (rate({}), EVERY_D, "only at d = 1"),
        (rate({"d": 3}), rate({"d": 4}), "is used at d = 4"),
        (rate({"d": 3}), rate(lambda n: {"d": n}), "for every d"),
        (rate({}), rate({"law": "cauchy"}), "only at law = normal"),
    ],
)
def test_what_a_cited_claim_held_fixed_is_a_hypothesis(premise, conclusion, words):
    found = assessed(premise, conclusion)
    assert found.verdict == "inconclusive"
    assert words in found.reason


def test_a_parameter_is_followed_under_another_name():
    conclusion = Rate(Study("other", dict), len, lambda t: 1, over=Space({"n": 16}, at={"k": 1}))
    assert assessed(rate({"d": 3}), conclusion, {"d": lambda t: 3 * t.k})
    assert not assessed(rate({"d": 3}), conclusion, {"d": lambda t: t.n})


def test_a_derivation_says_to_which_values_it_is_confined():
    assert "were tested: d = 3" in assessed(rate({"d": 3}, {"d": 5}), rate({"d": 3})).proof.scope
    waived = assessed(rate({"d": 3}), rate({"d": 4}), any_value=["d"])
    assert "values of d at which they were not tested" in waived.reason
    with pytest.raises(ValueError, match="cannot fix"):
        assessed(rate({"d": 3}), EVERY_D, at={"d": 3})


def declared(conclusion, supplied=None, **options):
    claims = Section("Test")
    lemma = claims.statement("lemma", "", "", rate({"d": 3}))
    claims.statement("false", "", "", Inequality(lambda d: d.uniform("x", 0, 2), lambda x: (x, 1)))
    derivation = Derivation(conclusion, {"E": lemma}, lambda t: t.E, **options)
    claims.statement("derived", "", "", derivation, supplied=supplied or {})
    return claims


@pytest.mark.parametrize(
    ("supplied", "verdict", "words"),
    [
        ({}, "inconclusive", "nothing supplies its fact “d ≤ 3”"),
        ({"d ≤ 3": "false"}, "inconclusive", "its premise false is “refuted”"),
        ({"d ≤ 3": "derived"}, "inconclusive", "in a circle"),
        ({"d ≤ 3": STANDING}, "holds", "It follows"),
    ],
)
def test_each_fact_needs_a_supplier(supplied, verdict, words):
    found = verify(declared(rate({"d": 3}), supplied, facts=SMALL))["derived"]
    assert found.verdict == verdict
    assert words in found.reason


def test_a_conclusion_that_no_claim_declares_is_sampled():
    false = rate(lambda n: {"d": n})
    found = verify(declared(false, any_value=["d"]))
    assert list(found) == ["lemma", "false", "derived"]
    assert "its conclusion is “refuted”" in found["derived"].reason
