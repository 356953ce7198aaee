"""The kernel's normal form, limits, Taylor forms and rules, each against numbers."""

from fractions import Fraction
from math import inf

import mpmath
import numpy as np
import pytest
import z3
from flint import fmpq_mpoly_ctx

from verification.harness._graph.formulas import NotSymbolic, Symbolic
from verification.harness._kernel import taylor
from verification.harness._kernel.analysis.goals import Assertion, bound_by, stored_formula
from verification.harness._kernel.analysis.limits import at_infinity
from verification.harness._kernel.analysis.polynomials import primitive
from verification.harness._kernel.analysis.reading import NormalForm
from verification.harness._kernel.analysis.sequents import Sequent
from verification.harness._kernel.analysis.signs import STRICT, WEAK, SignFact, VanishingPolynomial
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.intervals import OutsideDomain, enclosure, iv
from verification.harness._kernel.ranges import PI
from verification.harness._provers.semidefinite import stored_polynomial

ROUNDS = 1  # raise it for a longer search
X, Y = Symbolic.named("x"), Symbolic.named("y")
UNARY = "abs sqrt log exp sin cos tan arctan arcsin arccos sinh cosh tanh erf erfc sqrt log exp"
NUMBERS = [0, 1, 2, -1, 6, Fraction(1, 2), Fraction(-2, 3), Fraction(1, 6), PI]
BINARY = {
    **{op: eval(f"lambda a, b: a {op} b") for op in "+-*/"},
    **{"^": mpmath.power, "min": min, "max": max},
}


def random_formula(rng, depth, names=(X, Y)):
    def one_of(options):
        return options[rng.integers(len(options))]

    if not depth:
        return Symbolic.lifted(one_of(names if rng.random() < 0.6 else NUMBERS))
    op = one_of(UNARY.split() if rng.random() < 0.4 else [*BINARY, *"+-*/^"])
    parts = (random_formula(rng, rng.integers(depth), names) for _ in range(1 + (op in BINARY)))
    return Symbolic.of(op, *parts)


def value(formula, point):
    """Raises `ArithmeticError` where it is no real number of a moderate size."""
    op, args = formula.op, formula.args
    if op in ("name", "number", "constant"):
        number = point[args[0]] if op == "name" else args[0]
        return +mpmath.pi if formula is PI else mpmath.mpmathify(number)
    function = BINARY.get(op) or getattr(mpmath, op.replace("arc", "a").replace("abs", "fabs"))
    parts = [value(part, point) for part in args]
    if op not in "+-*/" and abs(parts[-1]) > 1e13:
        raise OverflowError
    if op == "^" and abs(parts[1] - mpmath.nint(parts[1])) < 1e-100:  # as ½ / ⅙ is
        parts[1] = mpmath.nint(parts[1])
    result = function(*parts)
    if isinstance(result, mpmath.mpc) or not mpmath.isfinite(result):
        raise ArithmeticError
    return result


def sign(formula, point):
    number = value(formula, point)
    return 0 if abs(number) < 1e-45 else 1 if number > 0 else -1


def holds(formula, positivity, point):
    return sign(formula, point) >= (positivity == STRICT)


@pytest.fixture(autouse=True)
def _many_digits():
    with mpmath.workdps(120):
        yield


def test_a_normal_form_has_the_value_of_its_formula_and_says_only_what_is_true():
    rng, checked = np.random.default_rng(0), 0
    for _ in range(400 * ROUNDS):
        formula = random_formula(rng, 4)
        point = {name: mpmath.mpf(rng.choice([0, 1, -1, 0.5, 0.3, -0.7, 2.5])) for name in "xy"}
        try:
            form = NormalForm("xy", [], lambda owed, point=point: sign(owed.formula, point) or 1)
            top, bottom = form._value(formula)
            if not all(holds(owed.formula, owed.positivity, point) for owed in form.owed):
                continue
            found = value(form.formula(top) / form.formula(bottom), point)
            known = form._known
        except (NotSymbolic, Doubt, ArithmeticError):
            continue
        try:
            assert abs(found - value(formula, point)) < 1e-25 * (1 + abs(found)), formula
        except OverflowError:
            continue
        assert all(holds(form.formula(fact), WEAK, point) for fact, _ in known.facts), formula
        for zero, _ in known.equations:
            size = abs(value(form.formula(zero.context().term(1, zero.monomial(0))), point))
            assert abs(value(form.formula(zero), point)) < 1e-25 * (1 + size), formula
        checked += 1
    assert checked > 150


def test_a_limit_is_what_the_formula_tends_to():
    rng, checked = np.random.default_rng(0), 0
    for _ in range(500 * ROUNDS):
        formula, side = random_formula(rng, 3), int(rng.choice([1, -1]))
        try:
            limit = value(at_infinity(formula, "x", side), {"y": 0.3})
            near, far = (value(formula, {"x": side * 10**k, "y": 0.3}) for k in (3, 12))
        except (NotSymbolic, ArithmeticError):
            continue
        is_pole = abs(limit) > 1e99  # as tan(π/2) is, which the kernel finds undefined
        assert is_pole or abs(far - limit) <= 0.95 * abs(near - limit) + 1e-9, formula
        checked += 1
    assert checked > 150


def test_no_bound_on_a_box_lies_above_a_value():
    rng, proved = np.random.default_rng(0), 0
    for _ in range(200 * ROUNDS):
        names = (X, Y)[: rng.integers(1, 3)]
        formula, width = random_formula(rng, 3, names), 10 ** rng.uniform(-2, 0.5)
        box = {name.args[0]: (low := rng.uniform(-2, 2), low + width) for name in names}
        shares = [*rng.integers(2, size=(4, 2)), *rng.random((6, 2))]
        points = [
            {
                name: min(box[name][0] + width * s, box[name][1])
                for name, s in zip(box, each, strict=False)
            }
            for each in shares
        ]
        try:
            least = Fraction(float(min(value(formula, point) for point in points)))
        except OverflowError:
            continue
        except ArithmeticError:
            assert not taylor.is_nonnegative(0 * formula + 1, box), formula
            continue
        assert not taylor.is_nonnegative(formula - (least + (1 + abs(least)) / 10**12), box)
        proved += taylor.is_nonnegative(formula - (least - Fraction(1, 100)), box)
        side = int(rng.choice([1, -1]))
        endless = {name: iv.mpf(sorted([ends[side < 0], side * inf])) for name, ends in box.items()}
        try:
            assert not enclosure(formula, endless).a > float(least + (1 + abs(least)) / 10**12)
        except OutsideDomain:
            continue
    assert proved > 80


RING = fmpq_mpoly_ctx.get(("a", "b"), "lex")


def random_sequent(rng):
    a, b = RING.gens()

    def polynomial(count):
        terms = [1, a, b, a * b, a * a, b * b]
        return sum(int(rng.choice([-2, -1, 1, 3])) * terms[k] * a**0 for k in rng.choice(6, count))

    def positivity():
        return WEAK if rng.random() < 0.6 else STRICT

    facts = [polynomial(rng.integers(1, 3)) for _ in range(rng.integers(3))]
    facts += [each for each in (a, b) if rng.random() < 0.6]
    zeros = [VanishingPolynomial(polynomial(2) + 1) for _ in range(rng.random() < 0.25)]
    goal = polynomial(rng.integers(1, 4)) * (polynomial(2) if rng.random() < 0.3 else 1)
    moves = [
        ("evident",), ("reduce",), ("reduce", "a"), ("inside",), ("reflect", "a"),
        ("order", ["a", "b"]), ("scale", {"a": 1}), ("deflate", "b", 2), ("solve", 0, "a"),
        ("rename", 0, "a"), ("powers", int(rng.integers(2, 4)), stored_polynomial(polynomial(1))),
        ("tangent", stored_polynomial(a), int(rng.integers(2, 4)), stored_polynomial(polynomial(1)),
         int(rng.choice([1, -1])), [stored_polynomial(b * b + 1), stored_polynomial(2 * a**0)]),
    ]  # fmt: skip
    facts = [SignFact(primitive(each), positivity()) for each in facts]
    return Sequent(goal, positivity(), facts, zeros), moves


def test_no_rule_for_polynomials_leads_from_true_sequents_to_a_false_one():
    def is_false(sequent):
        solver = z3.SolverFor("QF_NRA")
        solver.from_string(sequent.script())
        return solver.check() == z3.sat

    rng, checked = np.random.default_rng(0), 0
    for _ in range(25 * ROUNDS):
        sequent, moves = random_sequent(rng)
        for rule, *args in moves if is_false(sequent) else ():
            try:
                successors = getattr(sequent, rule)(*args)
            except (Doubt, IndexError, ValueError):
                continue
            assert any(map(is_false, successors)), (sequent, rule)
            checked += 1
    assert checked > 60


def fails_on_a_grid(assertion):
    for x in (-2, -1, -0.5, -0.01, 0, 0.01, 0.5, 1, 1.5, 2, 30):
        try:
            premises = (
                (p.args[1] - p.args[0], STRICT if p.op == "<" else WEAK) for p in assertion.premises
            )
            if not all(holds(*premise, {"x": x}) for premise in premises):
                continue
        except ArithmeticError:
            continue
        try:
            if not holds(assertion.formula, assertion.positivity, {"x": x}):
                return True
        except ArithmeticError:
            return True
    return False


@pytest.mark.parametrize(
    ("premise", "bound"),
    [
        (1 - X > 0, (-1, 1)),
        (X / 4 + Y <= 2 * X - Y * Y, (1, Fraction(24, 7))),
        (X * Y <= 1, None),
        (1 / X <= 1, None),
        (X - X <= Y, None),
    ],
)
def test_a_linear_premise_is_a_limit(premise, bound):
    found = bound_by(premise, "x")
    assert (found and (found[0], float(value(found[1], {"y": 2})))) == (
        bound and (bound[0], float(bound[1]))
    )


def of(op, x):
    return Symbolic.of(op, x)


ZERO, ONE = Symbolic.lifted(0), Symbolic.lifted(1)


@pytest.mark.parametrize(
    ("formula", "positivity", "premises", "move"),
    [
        (X, STRICT, [ZERO <= X], ["rise", "x", 0]),  # 0 at a closed end
        (0 * X, STRICT, [ZERO < X], ["rise", "x", 0]),  # no strict growth
        (X - 1, WEAK, [ZERO <= X], ["rise", "x", 0]),  # a negative start
        (-X, WEAK, [ZERO <= X], ["rise", "x", 0, "-1"]),  # a negative divisor
        (-1 / X - 1, WEAK, [-ONE <= X], ["rise", "x", 0]),  # a pole on the way
        (of("log", 1 - X) * 0 + X, WEAK, [ZERO <= X], ["rise", "x", 0]),  # leaves its domain
        (X**X - 1 + 0 * X, WEAK, [ZERO <= X], ["rise", "x", 0]),
        (of("exp", -X) - Fraction(1, 9), WEAK, [ZERO <= X], ["rise", "x", "inf"]),
        (X, WEAK, [-ONE <= X], ["invert", "x", 0]),  # across 0
        (X - 1, WEAK, [], ["cases", stored_formula(of("sqrt", X - 1)), "1"]),
        (X - 1, WEAK, [ZERO <= X, X <= ZERO], ["interior", ["x"]]),  # a single point
        (of("sign", X) - 1, WEAK, [ZERO <= X], ["interior", ["x"]]),  # a jump
        (1 / X, WEAK, [ZERO <= X], ["interior", ["x"]]),
        (X, STRICT, [ZERO <= X, X <= ZERO], ["empty"]),
        (X - 1, WEAK, [X * 2 - Fraction(3, 4) <= 3 * X - X / 2 - 1], ["rise", "x", 0]),
        (-X, WEAK, [1 - 2 * X >= ZERO], ["rise", "x", 0]),
        (X, WEAK, [X <= ZERO], ["logarithms", "-1"]),
        (X / (X - 1), WEAK, [ZERO <= X], ["clear", [1]]),  # a wrong sign
        (of("sqrt", X * (X - 1) ** 2) * 0, WEAK, [], ["clear", [0, 0]]),
    ],
)
def test_no_rule_of_calculus_hides_a_failure(formula, positivity, premises, move):
    assertion = Assertion(formula, positivity, premises)
    assert fails_on_a_grid(assertion)
    try:
        successors = getattr(assertion, move[0])(*move[1:])
    except Doubt:
        successors = [assertion]
    assert any(map(fails_on_a_grid, successors))
