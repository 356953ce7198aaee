"""Bisection in interval arithmetic: what it proves, and the certificates that it rejects."""

import mpmath
import numpy as np
import pytest

from verification.harness import Identity, Inequality, at_most
from verification.harness._checks.proving import with_proof
from verification.harness._graph.formulas import Symbolic
from verification.harness._kernel.certificates import Countermodel, Doubt, OtherKind
from verification.harness._kernel.intervals import OutsideDomain, enclosure, iv, slope
from verification.harness._kernel.proofs import prove
from verification.harness._provers import intervals
from verification.harness._tracing.claims import trace
from verification.selfcheck.false_proofs import UNSUSPECTING

SQUARE = {"x": (0, 1), "y": (0, 1)}


def claim(text, given=None, **ranges):
    def scenario(draw):
        return {name: draw.uniform(name, *ends) for name, ends in ranges.items()}

    def code(text):
        sides = eval(f"lambda {', '.join(ranges)}: ({text.replace('≤', ',')})", dict(vars(np)))
        return lambda inputs: sides(**inputs)

    premise = given and code(given)
    hypotheses = {given: lambda inputs: at_most(*premise(inputs))} if given else {}
    return Inequality(scenario, code(text), given=hypotheses)


def proof(statement):
    theorem = trace(statement).theorem
    return prove(theorem, "intervals", intervals.propose(theorem))


def value_of(formula, point):
    op, args = formula.op, formula.args
    if op in ("name", "number"):
        return point[args[0]] if op == "name" else mpmath.mpf(args[0])
    parts = [value_of(part, point) for part in args]
    if op in ("min", "max", "abs"):
        return eval(op)(*parts)
    if len(parts) == 2:
        return eval(f"a {op.replace('^', '**')} b", dict(zip("ab", parts, strict=True)))
    return getattr(mpmath, op.replace("arc", "a"))(*parts)


@pytest.mark.parametrize(
    ("true", "false", "ranges"),
    [
        ("x ≤ exp(x) / 2.7", "x ≤ exp(x) / 2.72", {"x": (-5, 5)}),
        ("x ≤ exp(x) / 2.718281828", "x ≤ exp(x) / 2.718281829", {"x": (-5, 5)}),
        ("0.63 * x ≤ sin(x)", "0.67 * x ≤ sin(x)", {"x": (0.01, 1.5)}),
        ("sin(x) ≤ x ≤ tan(x)", "sin(x) ≤ 0.999999 * x", {"x": (0, 1.5)}),
        ("1 + x ≤ exp(x)", "1 + 1.0001 * x ≤ exp(x)", {"x": (-3, 4)}),
        ("1 - x**2 / 2 ≤ cos(x)", "1 - x**2 / 2.01 ≤ cos(x)", {"x": (-2, 3)}),
        ("x - x**3 / 6 ≤ sin(x)", "x - x**3 / 6.01 ≤ sin(x)", {"x": (0, 3)}),
        ("x / (1 + x) ≤ log1p(x) ≤ x", "log1p(x) ≤ x - x**2 / 2", {"x": (-0.9, 50)}),
        ("log(x) ≤ 0.74 * sqrt(x)", "log(x) ≤ 0.73 * sqrt(x)", {"x": (0.001, 1e6)}),
        ("cosh(x) ≤ exp(x**2 / 2) + 0.01", "cosh(x) ≤ exp(x**2 / 2.5)", {"x": (-2, 2)}),
        ("tanh(x) ≤ x ≤ sinh(x)", "sinh(x) ≤ 1.1 * x", {"x": (0, 2)}),
        ("arctan(x) ≤ x ≤ arcsin(x)", "arccos(x) ≤ 1.57", {"x": (0, 0.9)}),
        ("0.69 ≤ x**x", "0.7 ≤ x**x", {"x": (0.01, 2)}),
        ("sin(x) * cos(y) + x*y ≤ 1.46", "sin(x) * cos(y) + x*y ≤ 1.45", SQUARE),
    ],
)  # fmt: skip
def test_a_true_claim_is_proved_and_its_twin_fails_at_a_point(true, false, ranges):
    assert proof(claim(true, **ranges)).extent == "proof"
    with pytest.raises(Countermodel) as failure:
        proof(twin := claim(false, **ranges))
    left, right = twin.sides(failure.value.values[0])
    assert left > right


def test_a_hypothesis_discards_boxes():
    ranges = {"x": (0, 2), "y": (0, 2)}
    found = proof(claim("exp(x * y) ≤ 1.3", "x + y ≤ 1", **ranges))
    assert "hypothesis is false" in found.steps[0]
    with pytest.raises(Doubt):
        proof(claim("exp(x * y) ≤ 1.3", **ranges))
    assert not with_proof(claim("exp(x) ≤ 0", "5 ≤ x + y", **ranges), UNSUSPECTING).proof


@pytest.mark.parametrize(
    "text", ["0 ≤ 1 / sin(x - 0.3) ** 2", "0 ≤ sqrt(x - 1e-9)", "log(x) ≤ 1", "0 ≤ abs(tan(2 * x))"]
)
def test_a_formula_that_leaves_its_domain_is_not_proved(text):
    with pytest.raises(Doubt):
        proof(claim(text, x=(0, 1)))


def test_a_narrow_spike_is_found():
    with pytest.raises(Countermodel):
        proof(claim("exp(-1e12 * (x - 0.3) ** 2) ≤ 0.5", x=(0, 1)))


def test_a_size_is_covered_only_up_to_its_limit():
    statement = Inequality(lambda draw: draw.size("n", 1, 20), lambda n: (np.exp(n / 10), 9))
    assert proof(statement).extent == "cases"


def test_an_identity_is_left_to_other_provers():
    with pytest.raises(OtherKind):
        proof(Identity(lambda draw: draw.uniform("x", 0, 1), lambda x: (x, np.exp(x))))


@pytest.mark.parametrize(
    "trees",
    [
        [],
        [["enclosed"]],
        [["excluded", 0]],
        [["excluded", 7]],
        [["split", "x", 0.0, ["enclosed"], ["enclosed"]]],
        [["split", "x", 3.0, ["enclosed"], ["enclosed"]]],
        [["monotone", "x", 0, ["enclosed"], ["enclosed"]]],
        [["monotone", "x", 1, ["enclosed"], ["enclosed"]]],
        [["monotone", "x", -1, ["enclosed"], ["enclosed"]]],
        [None],
    ],
)
def test_no_certificate_proves_a_false_claim(trees):
    with pytest.raises(Doubt, match="certificate"):
        prove(
            trace(claim("0 ≤ sin(x)", x=(-1, 1))).theorem,
            "intervals",
            {"counting": False, "trees": trees},
        )


UNARY = "abs sqrt log exp sin cos tan arctan arcsin arccos sinh cosh tanh"
BINARY = "+ - * / ^ min max"


def random_formula(rng, depth):
    if not depth:
        return (
            Symbolic.named("x") if rng.random() < 0.7 else Symbolic.lifted(rng.choice([0.5, 2, -1]))
        )
    op = str(rng.choice(rng.choice([UNARY, BINARY]).split()))
    parts = (random_formula(rng, rng.integers(depth)) for _ in range(1 + (op in BINARY.split())))
    return Symbolic.of(op, *parts)


def test_enclosures_hold_the_values_and_the_slopes_of_random_formulas():
    rng, checked = np.random.default_rng(0), 0
    for _ in range(400):
        formula, ends = random_formula(rng, 3), sorted(rng.uniform(-2, 2) + rng.normal(0, 0.3, 2))
        try:
            values, slopes = (
                enclosure(f, {"x": iv.mpf(ends)}) for f in (formula, slope(formula, "x"))
            )
        except OutsideDomain:
            continue
        with mpmath.workdps(60):
            low, high = map(mpmath.mpf, ends)
            first, last = (value_of(formula, {"x": x}) for x in (low, high))
            for value, interval in ((first, values), ((last - first) / (high - low), slopes)):
                assert float(interval.a) - 1e-12 <= float(value) <= float(interval.b) + 1e-12
        checked += 1
    assert checked > 200


@pytest.mark.parametrize("op", UNARY.split())
def test_an_enclosure_holds_the_value_to_the_last_bit(op):
    """At small powers of 2 a value is nearly a number of 100 bits, and mpmath rounds inward."""
    formula = Symbolic.of(op, Symbolic.named("x"))
    for x in (*0.5 ** np.arange(1, 120), *(1 - 0.5 ** np.arange(1, 53))):
        found = enclosure(formula, {"x": iv.mpf(x)})
        with mpmath.workprec(600):
            assert (
                mpmath.mpf(found.a)
                <= value_of(formula, {"x": mpmath.mpf(x)})
                <= mpmath.mpf(found.b)
            )


def test_a_claim_that_fails_beyond_the_hundredth_bit_is_not_proved():
    statement = claim("exp(x / 2**60) ≤ 1 + x / 2**60", x=(1, 1))
    with pytest.raises(Doubt):
        prove(trace(statement).theorem, "intervals", {"counting": False, "trees": [["enclosed"]]})


def test_no_random_false_bound_is_proved_and_each_true_one_is():
    """A bound just below a value that the formula takes is false."""
    rng = np.random.default_rng(0)
    pieces = ["sin(3 * x)", "exp(-x)", "x**2", "log(3 + x)", "arctan(x)", "abs(x)", "cos(x) ** 3"]
    for _ in range(10):
        a, b, c = rng.choice(pieces, 3)
        text = f"{a} {rng.choice(['+', '-', '*'])} {b} {rng.choice(['+', '-'])} {c}"
        top = eval(text, {**vars(np), "x": np.linspace(-2, 2, 4001)}).max()
        with pytest.raises(Doubt):
            proof(claim(f"{text} ≤ {top - 1e-6:.8f}", x=(-2, 2)))
        assert proof(claim(f"{text} ≤ {top + 0.01:.4f}", x=(-2, 2))).extent == "proof"
