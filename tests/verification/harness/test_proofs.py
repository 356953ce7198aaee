import json
from dataclasses import asdict, replace

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from verification.harness import (
    Cited,
    Derivation,
    Inequality,
    Rate,
    Section,
    Study,
    Verdict,
    at_most,
    verify,
)
from verification.harness._checks.proving import with_proof
from verification.harness._graph.formulas import Symbolic
from verification.harness._kernel import smt
from verification.harness._kernel.arithmetic import Arithmetic
from verification.harness._kernel.magnitudes import Magnitudes
from verification.harness._rates.space import Space
from verification.harness._tracing.symbols import Symbols, branches
from verification.report import print_counterexample
from verification.selfcheck import false_proofs
from verification.selfcheck.false_proofs import UNSUSPECTING, outcome

PAIRS = false_proofs.scalar_pairs() | false_proofs.derivation_pairs()


@pytest.mark.parametrize("fault", PAIRS)
def test_a_false_claim_is_not_proved_and_its_twin_is(fault):
    false, true = map(outcome, PAIRS[fault])
    assert false != "proved"
    assert true == "proved"


@pytest.mark.parametrize("fault", ["a needle-thin violation", "one size of many"])
def test_a_model_becomes_a_counterexample_that_replays(fault):
    check = PAIRS[fault][0]
    finding = with_proof(check, UNSUSPECTING)
    assert finding.verdict == Verdict.REFUTED
    assert check.replay(json.loads(json.dumps(finding.counterexample.values)))


def test_the_scope_tells_constants_from_orders():
    exact = with_proof(PAIRS["a constant off by 10⁻⁶"][1], UNSUSPECTING).proof
    assert exact.scope.startswith("With its constants, for all 0 < x; all 0 < y. ")
    rough = replace(PAIRS["an order off by a small power"][1], sides=lambda x: (2 * x[0], x[0]))
    assert "Up to a constant" in with_proof(rough, UNSUSPECTING, r"a \lesssim b").proof.scope
    for formula in ("", r"a \le 9b", r"a \lesssim b \le c", r"a \lesssim 1 \implies b < c"):
        assert with_proof(rough, UNSUSPECTING, formula).proof is None


def test_a_stored_constant_is_noticed():
    stored = np.sin(0.75)
    check = Inequality(lambda draw: draw.uniform("x", 0, 1), lambda x: (stored * x, 0.7))
    assert "A stored number" in with_proof(check, UNSUSPECTING).proof.scope
    too_near = replace(check, sides=lambda x: (stored * x, 0.682))
    assert with_proof(too_near, UNSUSPECTING).proof is None


def test_a_proof_settles_what_too_few_trials_left_open():
    open_finding = replace(UNSUSPECTING, verdict=Verdict.INCONCLUSIVE)
    assert with_proof(PAIRS["a false last link"][1], open_finding).verdict == "holds"


def test_a_name_cannot_change_the_script():
    name = "x) (assert false) ;\n|"
    check = Inequality(lambda draw: draw.uniform(name, 0, 1), lambda x: (x, 0.5))
    assert outcome(check) == "refuted"


@pytest.mark.parametrize("fault", ["a term dropped", "bounded, but not small"])
def test_a_failed_derivation_gives_a_ray_that_replays(fault, capsys):
    false, true = PAIRS[f"derivation: {fault}"]
    claims = Section("Test")
    for id in false.premises:
        claims.statement(id, "", "", PAIRS["a false last link"][1])
    claims.statement("derived", "", "", false)
    finding = verify(claims)["derived"]
    values = json.loads(json.dumps(finding.counterexample.values))
    assert "a ray" in finding.evidence
    assert true.replay(values) is None
    print_counterexample(asdict(false.replay(values)))
    assert "∝ t" in capsys.readouterr().out


def rate(bound, **options):
    return Rate(Study("unused", dict), lambda t: t.error, bound, **options)


def test_a_size_that_the_sampler_fixes_is_free_in_a_derivation():
    space = Space({"K": 4}, at={"M": 1})
    lemma = Section("Test").statement("lemma", "", "", rate(lambda t: t.M * t.K, over=space))
    derivation = Derivation(rate(lambda t: t.K, over=space), {"q": lemma}, lambda t: t.q)
    assert outcome(derivation) == "refuted"


def test_a_cited_rate_can_be_chosen_and_renamed():
    rates = rate(lambda t: t.n**2), rate(lambda t: t.n, given={"n": lambda t: at_most(1, t.n)})
    lemma = Section("Test").statement("lemma", "", "", *rates)
    theorem = rate(lambda t: t.M * t.D, given={"MD": lambda t: at_most(1, t.M * t.D)})
    cites = [{"q": Cited(lemma, i, n=lambda t: t.M * t.D)} for i in (0, 1)]
    outcomes = [outcome(Derivation(theorem, q, lambda t: t.q, using=["link"])) for q in cites]
    assert outcomes == ["refuted", "proved"]
    with pytest.raises(ValueError, match="name one by"):
        Derivation(theorem, {"q": lemma})


def test_a_derivation_cannot_assume_its_conclusion_or_bound_a_size():
    claims = Section("Test")
    theorem = claims.statement("theorem", "", "", rate(lambda t: 1, over=Space({"K": 4})))
    lemma = claims.statement("lemma", "", "", rate(lambda t: 2))
    with pytest.raises(ValueError, match="its own conclusion"):
        Derivation(theorem, {"q": theorem}, lambda t: t.q)
    with pytest.raises(ValueError, match="are parameters"):
        Derivation(theorem, {"K": lemma}, lambda t: t.K)


POSITIVE = [
    lambda a, b: a + b,
    lambda a, b: a * b,
    lambda a, b: a / b,
    lambda a, b: min(a, b),
    lambda a, b: max(a, 2.5 * b),
    lambda a, b: a**0.5 + b**-2,
]
SIGNED = [*POSITIVE, lambda a, b: a - b, lambda a, b: abs(a) - (b if a > b else 1)]
POINTS = st.tuples(*[st.integers(1, 12).map(lambda n: n / 4)] * 2)


def programs(operations):
    """Functions of (x, y), as compositions of the operations."""

    def compose(operation, first, second):
        return lambda x, y: operation(first(x, y), second(x, y))

    leaves = st.sampled_from([lambda x, y: x, lambda x, y: y, lambda x, y: 3 * x])
    return st.recursive(
        leaves,
        lambda inner: st.builds(compose, st.sampled_from(operations), inner, inner),
        max_leaves=5,
    )


OPERATIONS = {"min": min, "max": max, "abs": abs, "sqrt": mpmath.sqrt}


def value_of(formula, values):
    op, args = formula.op, formula.args
    if op in ("name", "number"):
        return values[args[0]] if op == "name" else args[0]
    parts = [value_of(part, values) for part in args]
    if op in OPERATIONS:
        return OPERATIONS[op](*parts)
    return eval(
        f"a {op.replace('^', '**').replace('≤', '<=')} b", dict(zip("ab", parts, strict=True))
    )


def recorded(program, point):
    """The formula on the branch that this point takes, and its value."""
    values, t = dict(zip("xy", map(mpmath.mpf, point), strict=True)), Symbols({})
    ways = branches(lambda: program(t.x, t.y))
    (formula,) = (f for assumed, f in ways if all(value_of(c, values) for c in assumed))
    return Symbolic.lifted(formula), float(value_of(Symbolic.lifted(formula), values))


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(programs(SIGNED), POINTS)
def test_the_symbolic_run_agrees_with_the_numeric_one(program, point):
    try:
        expected = program(*map(float, point))
    except (ZeroDivisionError, TypeError):
        return
    assume(not isinstance(expected, complex))
    formula, value = recorded(program, point)
    assert value == pytest.approx(expected)
    terms = Arithmetic()
    term, domain = terms.of(formula)
    fixed = [f"(= {terms.of(Symbolic.named(n))[0]} {v})" for n, v in zip("xy", point, strict=True)]
    result = f"(= {terms.of(Symbolic.named('result'))[0]} {term})"
    model = smt.solve(terms.script([*fixed, *domain, result])).model
    assert float(model["x.result"]) == pytest.approx(expected)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(programs(POSITIVE), st.tuples(*[st.integers(-3, 3)] * 2))
def test_an_order_is_the_slope_of_the_numeric_run(program, exponents):
    point = [mpmath.mpf(2) ** (4000 * exponent) for exponent in exponents]
    bits = float(mpmath.log(program(*point), 2))
    formula, orders = recorded(program, point)[0], Magnitudes()
    terms = {"order": 0, "upper": 1, "lower": -1}
    equal = [
        f"(= {orders.of(Symbolic.named(n))} {orders.of(formula, s)})" for n, s in terms.items()
    ]
    equal += [
        f"(= {orders.of(Symbolic.named(name))} {smt.numeral(4000 * exponent)})"
        for name, exponent in zip("xy", exponents, strict=True)
    ]
    model = smt.solve(orders.script(equal)).model
    assert model["o.lower"] - 1e-9 <= bits <= model["o.upper"] + 1e-9
    assert abs(model["o.order"] - bits) < 40
