"""Proofs by algebra and calculus: what is proved, on which ranges, and what is refused."""

from dataclasses import replace
from math import erfc, inf

import numpy as np
import pytest
from numpy import cos, cosh, exp, log, pi, sin, sqrt
from scipy.special import xlogy

from verification.harness import Inequality, at_most
from verification.harness._checks.proving import with_proof
from verification.harness._graph import storage
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.proofs import prove
from verification.harness._provers.analysis import Analysis
from verification.harness._tracing.claims import trace
from verification.selfcheck.false_proofs import UNSUSPECTING

POSITIVE = dict.fromkeys("abc", (0.001, 1000))


def claim(sides, given=None, **ranges):
    def scenario(draw):
        kinds = {True: draw.scale, False: draw.uniform}
        return [kinds[low > 0](name, low, high) for name, (low, high) in ranges.items()]

    hypotheses = {"given": lambda s: at_most(*given(*s))} if given else {}
    return Inequality(scenario, lambda s: sides(*s), given=hypotheses)


def certificate(theorem):
    analysis = Analysis(theorem)
    try:
        return analysis.on_wide_ranges()
    except Doubt:
        return analysis.on_declared_ranges()


def rules(tree):
    return {tree[0]}.union(*map(rules, tree[2]))


def normalised(a, b, c):
    a, b, c = (x / (a * b * c) ** (1 / 3) for x in (a, b, c))
    return a + b + c, a * a + b * b + c * c


def holder(a, b, c):
    turns = (a, b, c), (b, c, a), (c, a, b)
    return 1, sum(x / sqrt(x * x + 8 * y * z) for x, y, z in turns)


def rate(D, K, L, M, mu):
    return sqrt(D / L) + mu * sqrt(K / (L * M)), sqrt(2)


# Each is tight, and comes with a rule that its proof needs.
TIGHT = {
    "Nesbitt": (
        "order",
        claim(lambda a, b, c: (1.5, a / (b + c) + b / (c + a) + c / (a + b)), **POSITIVE),
    ),
    "irrational zeros": (
        "squares",
        claim(
            lambda a, b, c: (3 * (a**3 * b + b**3 * c + c**3 * a), (a * a + b * b + c * c) ** 2),
            **dict.fromkeys("abc", (-9, 9)),
        ),
    ),
    "a value at 0 by convention": ("empty", claim(lambda x: (x - 1, xlogy(x, x)), x=(0, 5))),
    "three roots": ("tangent", claim(holder, **POSITIVE)),
    "a normalised product": ("solve", claim(normalised, **POSITIVE)),
    "a bounded sum": (
        "rename",
        claim(lambda a, b, c: (a * b * c, 1), lambda a, b, c: (a + b + c, 3), **POSITIVE),
    ),
    "one root": (
        "powers",
        claim(lambda a, b, c: (a + b + c, sqrt(3 * (a * a + b * b + c * c))), **POSITIVE),
    ),
    "monomials": (
        "squares",
        claim(
            rate,
            lambda D, K, L, M, mu: (D + mu**2 * K / M, L),
            **dict.fromkeys(["D", "K", "L", "M", "mu"], (1, 1e4)),
        ),
    ),
    "a zero of order four": ("rise", claim(lambda x: (log(cosh(x)), x**2 / 2), x=(-5, 5))),
    "a removable singularity": (
        "clear",
        claim(lambda x: (cos(x), (sin(x) / x) ** 2), x=(2**-10, pi / 2)),
    ),
    "equality at π/2": ("boxes", claim(lambda x: (2 * x / pi, sin(x)), x=(0, pi / 2))),
    "equality at e": ("cases", claim(lambda x: (log(x), x / np.e), x=(0.1, inf))),
    "equality at infinity": ("rise", claim(lambda x: (1 / (x + 0.5), log(1 + 1 / x)), x=(1, inf))),
    "a variable exponent": (
        "logarithms",
        claim(lambda x: ((1 + 1 / x) ** x, np.e), x=(0.01, 1e15)),
    ),
    "a Gaussian tail": ("rise", claim(lambda x: (erfc(x), exp(-x * x)), x=(0, 3))),
    "equality along a line": (
        "rise",
        claim(lambda p, q: (p - q, p * log(p / q)), p=(0.01, 9), q=(0.01, 9)),
    ),
}


@pytest.mark.parametrize("name", TIGHT)
def test_a_tight_claim_is_proved_and_its_certificate_fails_on_a_false_twin(name):
    rule, check = TIGHT[name]
    theorem = trace(check).theorem
    found = certificate(theorem)
    assert rule in set().union(*map(rules, found["trees"]))
    assert prove(storage.decoded(storage.encoded(theorem)), "analysis", found).extent == "proof"
    twin = replace(check, sides=lambda s: (check.sides(s)[0] + 1e-11, check.sides(s)[1]))
    with pytest.raises(Doubt):
        prove(trace(twin).theorem, "analysis", found)


def test_the_steps_show_each_derivative_in_its_normal_form():
    check = claim(lambda x: (2 * x / (2 + x), log(1 + x)), x=(0, inf))
    steps = with_proof(check, UNSUSPECTING).proof.steps
    assert "as its quotient by x + 2 is so at one end of the range of x" in steps[1]
    assert not any("· 1" in step for step in steps)


def test_a_proof_drops_the_limits_that_it_does_not_need():
    def scope(check):
        return with_proof(check, UNSUSPECTING).proof.scope

    assert "for all real x. The proof does not need" in scope(TIGHT["a zero of order four"][1])
    assert "for all 0 < a; all 0 < b; all 0 < c. " in scope(TIGHT["Nesbitt"][1])
    assert scope(claim(lambda x: (exp(x), 3e4), x=(-9, 10))).count("for all x ≤ 10. ") == 1
    assert scope(claim(lambda x: (0.001, x), x=(0.001, 10))).count("for all 0.001 ≤ x. ") == 1


@pytest.mark.parametrize(
    ("check", "covered"),
    [
        (claim(lambda x: (1 + x, exp(x)), x=(-3, 4)), "all real x"),
        (claim(lambda x: (2 * x, 1 + x * x), x=(-1, 2)), "all real x"),
        (claim(lambda x: (log(x), x - 1), x=(0.5, 2)), "all 0 < x"),
        (claim(lambda x: (exp(x), 3), x=(-1, 1)), "all x ≤ 1"),
        (claim(lambda x: (x * x, 4), x=(-2, 2)), "all -2 ≤ x ≤ 2"),
    ],
)
def test_near_limits_are_dropped_too_unless_they_are_needed(check, covered):
    assert f"for {covered}." in with_proof(check, UNSUSPECTING).proof.scope.replace("−", "-")


@pytest.mark.parametrize("checker", ["analysis", "scalars"])
@pytest.mark.parametrize("end", ["low", "high"])
def test_a_limit_that_is_needed_cannot_be_dropped(checker, end):
    theorem = trace(claim(lambda x: (1, x, 2), x=(1, 2))).theorem
    found = certificate(theorem) if checker == "analysis" else {"sizes": "any"}
    assert prove(theorem, checker, found)
    with pytest.raises(Doubt):
        prove(theorem, checker, {**found, "without": [["x", end]]})


def test_a_size_is_covered_beyond_its_limit_only_if_the_proof_drops_it():
    def extent(sides):
        check = Inequality(lambda draw: draw.size("n", 1, 9), sides)
        return with_proof(check, UNSUSPECTING).proof.extent

    assert extent(lambda n: (n * n, exp(n))) == "proof"
    assert extent(lambda n: (exp(n), 9000)) == "cases"


def test_a_small_array_is_read_entry_by_entry():
    def scenario(draw):
        return draw.probabilities("p", 3)

    true = Inequality(scenario, lambda p: (p[0] * p[1] * p[2], 1 / 27))
    assert with_proof(true, UNSUSPECTING).proof.extent == "cases"
    assert not with_proof(replace(true, sides=lambda p: (p.prod(), 0.037)), UNSUSPECTING).proof


@pytest.mark.parametrize(
    "check",
    [
        claim(lambda x: (0, sin(x) / x), x=(0, 1)),
        claim(lambda x: (0, sqrt(x - 1e-30) + exp(x)), x=(0, 1)),
        claim(lambda x: (0, exp(log(x))), x=(0, 1)),
        claim(lambda x: (exp(x) if sqrt(x) >= 0 else 9, 3), x=(-1e-30, 1)),
        claim(lambda a, b, c: (0, (a + c) / (a - b) ** 2), **POSITIVE),
    ],
)
def test_a_claim_that_is_undefined_somewhere_is_not_proved(check):
    with pytest.raises(Doubt):
        certificate(trace(check).theorem)


EVIDENT = ["evident", [], []]


@pytest.mark.parametrize(
    "trees",
    [
        [],
        [None],
        [EVIDENT],
        [["algebra", [[]], []]],
        [["algebra", [[]], [EVIDENT]]],
        [["algebra", [[]], [["solver", [], []]]]],
        [["algebra", [[]], [["tidied", [], []]]]],
        [["algebra", [[]], [["order", [[]], []]]]],
        [["algebra", [[]], [["squares", [[], [], [[0]]], []]]]],
        [["algebra", [[]], [["squares", [[[[0], "1"]], [], []], []]]]],
        [["boxes", ["-2", ["enclosed"]], []]],
        [["boxes", ["0", ["taylor"]], []]],
        [["defined", ["1"], []]],
    ],
)
def test_no_certificate_proves_a_false_claim(trees):
    with pytest.raises(Doubt):
        prove(trace(claim(lambda x: (0, x), x=(-1, 1))).theorem, "analysis", {"trees": trees})
