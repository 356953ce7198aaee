"""Convex functions: the concrete ones, the axioms about all of them, proofs and counterexamples."""

import json
from contextlib import suppress
from fractions import Fraction
from math import inf, sqrt

import numpy as np
import pytest
from flint import ctx
from numpy.linalg import norm
from scipy.optimize import minimize

from verification.harness import Inequality, at_most, equal
from verification.harness._checks.enclosing import enclose
from verification.harness._graph import storage
from verification.harness._graph.theorem import Theorem
from verification.harness._kernel import convex as checker
from verification.harness._kernel.balls.evaluation import Point
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.convex.interpolation import FirstOrder, Sampled
from verification.harness._kernel.convex.quotients import GramSymbols, Unknown
from verification.harness._kernel.convex.reading import LinearCase
from verification.harness._kernel.counterexamples import refute
from verification.harness._provers.convex import FailsInDoubles, propose
from verification.harness._scenarios.draw import Draw, Style, encode
from verification.harness._scenarios.relation import attempt
from verification.harness._search.rounds import Rounds
from verification.harness._tracing import latex
from verification.harness._tracing.claims import trace, trace_at
from verification.harness.algebra import Undefined

CLASSES = [
    {},
    {"smooth": 2},
    {"strong": 0.5},
    {"smooth": 3, "strong": 1},
    {"smooth": 1, "strong": 1},
    {"lipschitz": 2},
    {"smooth": 1, "lipschitz": 0.5},
]


class Problem:
    def __init__(self, draw, **constants):
        n = draw.size("n", 1, 6)
        self.f, self.h = draw.convex("f", n, **constants), draw.convex("h", n)
        self.C = draw.convex_set("C", n)
        self.x, self.y = draw.array("x", n, real=True), draw.array("y", n, real=True)


def about(sides, given=None, **constants):
    return Inequality(lambda draw: Problem(draw, **constants), sides, given=given or {})


def draws(count):
    rng = np.random.default_rng(0)
    return (Draw(rng, Style.of_any_texture(rng)) for _ in range(count))


def in_doubles(fact, values):
    """A term with two vectors is their inner product."""
    terms = []
    for exponents, number in fact.above.terms():
        factors = [values[k] for k, power in enumerate(exponents) for _ in range(power)]
        terms.append(float(number) * np.prod(factors, axis=0).sum())
    return sum(terms), sum(map(abs, terms))


@pytest.mark.parametrize("constants", CLASSES, ids=str)
def test_the_axioms_hold_for_the_functions_that_are_drawn(constants):
    symbols = GramSymbols(6)
    here, there = (
        FirstOrder(*(symbols.fresh(Unknown(role)) for role in ("vector", "value", "vector")), True)
        for _ in range(2)
    )
    exact = {k: symbols.number(int(2 * x)) / 2 for k, x in ({"strong": 0} | constants).items()}
    facts, least = list(Sampled(symbols, samples=[here, there], **exact).facts()), inf
    undefined = 0
    for draw in draws(60):
        s = Problem(draw, **constants)
        try:
            p, known = s.f.prox(s.y, 2), [s.x, s.f(s.x), s.f.gradient(s.x)]
            others = [p, s.f(p), (s.y - p) / 2], [s.f.minimiser, s.f.minimum, 0 * p]
        except Undefined:  # doubles cannot tell two pieces apart
            undefined += 1
            continue
        for other in others:
            for value, size in (in_doubles(fact, known + other) for fact in facts):
                assert value >= -1e-9 * (1 + size)
                least = min(least, value)
    assert undefined <= 2
    assert least < 1e-6, "and they are sharp"


def test_a_value_is_the_moreau_envelope_that_a_counterexample_names():
    table = np.array([[0.5, 1, -1], [0.3, 2, 1], [0.1, -1, 1], [0, 0, -3]])
    f, x = Draw(fixed={"f": table}).convex("f", 2, smooth=3, strong=1), np.array([1.6, -0.4])
    y = x - table[0, 1:]
    above = {
        "type": "ineq",
        "fun": lambda z: [z[2], *(z[2] - table[1:, 1:] @ z[:2] + table[1:, 0])],
    }
    envelope = minimize(lambda z: z[2] + norm(z[:2] - y) ** 2, np.ones(3), constraints=above)
    assert f(x) == pytest.approx(0.5 + y @ y / 2 + envelope.fun, rel=1e-5)


@pytest.mark.parametrize("constants", CLASSES[:4], ids=str)
def test_the_kernel_computes_what_the_doubles_do(constants):
    def sides(s):
        points = s.f.prox(s.x, sqrt(2)), s.C.project(s.y), (s.f + 2 * s.h + s.C).prox(s.x, 0.5)
        return s.f(s.x), *map(norm, (s.f.gradient(s.y), *points)), (s.f + s.h).minimum

    check, rng = about(sides, **constants), np.random.default_rng(1)
    for _ in range(3):
        draw = Draw(rng, Style(growth=2, texture="uneven"))
        expected = sides(check.scenario(draw))
        goals, at = trace_at(check, draw.values).case.goals, Point(encode(draw.values))
        with ctx.workprec(256):
            found = [float(at(node).item()) for node in (goals[0].left, *(g.right for g in goals))]
        assert found == pytest.approx(expected, rel=1e-8, abs=1e-10)


def descent(s, steps, length=1):
    points = [s.x]
    for _ in range(steps):
        points.append(points[-1] - length * s.f.gradient(points[-1]))
    return points


def distance(s):
    return norm(s.x - s.f.minimiser)


def momentum(s, c):
    x = y = s.x
    t, total = 1, s.f + s.h
    for _ in range(3):
        before, x = x, s.h.prox(y - s.f.gradient(y))
        earlier, t = t, (1 + sqrt(1 + 4 * t * t)) / 2
        y = x + (earlier - 1) / t * (x - before)
    return total(x) - total.minimum, c * norm(s.x - total.minimiser) ** 2


def projected(s, c):
    total, x = s.f + s.C, s.C.project(descent(s, 1)[-1])
    return s.f(x) - total.minimum, c * norm(s.x - total.minimiser) ** 2


def drawn_constants(c):
    def scenario(draw):
        n, L = draw.size("n", 1, 3), draw.positive("L")
        mu = draw.uniform("mu", 0, L)
        return draw.convex("f", n, smooth=L, strong=mu), L, mu, draw.array("x", n, real=True)

    def sides(s):
        f, _, mu, x = s
        return 2 * mu * (f(x) - f.minimum), c * norm(f.gradient(x)) ** 2

    return Inequality(scenario, sides)


def smooth(sides):
    return lambda c: about(lambda s: sides(s, c), smooth=1)


NEAR = {"near": lambda s: at_most(distance(s), 1)}
# Each makes a claim of its constant, which is true at the first value and false at the second.
TWINS = {
    "tight": (
        smooth(lambda s, c: (s.f(descent(s, 2)[-1]) - s.f.minimum, c * distance(s) ** 2)),
        *(0.1, 0.0999),
    ),
    "momentum": (smooth(momentum), 0.08, 0.07),
    "projected": (smooth(projected), 0.25, 0.24),
    "least": (
        smooth(lambda s, c: (min(norm(s.f.gradient(x)) for x in descent(s, 2)), c * distance(s))),
        *(0.34, 0.33),
    ),
    "largest": (
        smooth(
            lambda s, c: (max(s.f(x) for x in descent(s, 1)) - s.f.minimum, c * distance(s) ** 2)
        ),
        *(0.5, 0.49),
    ),
    "averaged": (
        lambda c: about(
            lambda s: (s.f(np.mean(descent(s, 1, 1 / sqrt(2)), axis=0)) - s.f.minimum, c),
            NEAR,
            lipschitz=1,
        ),
        *(0.71, 0.7),
    ),
    "lipschitz": (
        lambda c: about(lambda s: (abs(s.f(s.x) - s.f(s.y)), c * norm(s.x - s.y)), lipschitz=2),
        *(2, 1.99),
    ),
    "drawn": (drawn_constants, 1, 0.99),
}


def certificate_of(check):
    theorem = storage.decoded(json.loads(json.dumps(storage.encoded(trace(check).theorem))))
    return theorem, json.loads(json.dumps(propose(theorem)))


@pytest.mark.parametrize("name", TWINS)
def test_the_true_twin_is_proved_and_its_certificate_does_not_prove_the_false_one(name):
    make, true, false = TWINS[name]
    theorem, certificate = certificate_of(make(true))
    assert checker.check(theorem, certificate).covers_larger_sizes
    with pytest.raises(Doubt):
        checker.check(trace(make(false)).theorem, certificate)


@pytest.mark.parametrize("name", TWINS)
def test_the_false_twin_gets_a_counterexample(name):
    make, _, false = TWINS[name]
    check = make(false)
    proposals = Rounds(check, np.random.default_rng(0), 3e5, walks=True)
    readings = (attempt(check.evaluate, Draw(fixed=values)) for values in proposals)
    example = enclose(check, next(r for r in readings if r and r.violated).draw.values)
    assert Fraction(example.left) > Fraction(example.right)
    assert any("gradient" in line for line in example.derived)
    assert refute(storage.decoded(example.theorem), example.values)


def test_a_violation_beyond_the_largest_dimension_is_reported():
    def scenario(draw):
        return draw.convex("f", 1, lipschitz=1), draw.ball("y", 1, real=True)

    def sides(s):
        f, x = s[0], s[0].minimiser + s[1]
        values = [f(x), *(f(x := x - f.gradient(x) / 2) for _ in range(3))]
        return min(values) - f.minimum, 0.3

    with pytest.raises(FailsInDoubles, match=r"in dimension [2-5]"):
        certificate_of(Inequality(scenario, sides))


def subgradient_steps(bound, given=None):
    """In one dimension the worst case is below that of higher ones."""

    def scenario(draw):
        f, y = draw.convex("f", 1, lipschitz=1), draw.ball("y", 1, real=True)
        return f, y, draw.uniform("h", 0.45, 0.55)

    def sides(s):
        f, x = s[0], s[0].minimiser + s[1]
        values = [f(x), *(f(x := x - s[2] * f.gradient(x)) for _ in range(3))]
        return min(values) - f.minimum, bound(s[2])

    return Inequality(scenario, sides, given=given or {})


def test_higher_dimensions_are_tried_at_several_values_of_a_drawn_step():
    with pytest.raises(FailsInDoubles, match=r"in dimension [2-5], at h = 0.549"):
        certificate_of(subgradient_steps(lambda h: 0.51 - 10 * (h - 0.5) ** 3 * 20))


@pytest.mark.parametrize(
    "check",
    [
        subgradient_steps(lambda h: (1 + 4 * h * h) / (8 * h)),  # tight
        subgradient_steps(lambda h: 5.51 - 10 * h, {"short": lambda s: at_most(s[2], 0.5)}),
    ],
)
def test_a_true_claim_with_a_drawn_step_is_not_suspected(check):
    with suppress(Doubt):
        try:
            certificate_of(check)
        except FailsInDoubles as error:
            pytest.fail(str(error))


def test_a_split_must_cover_every_argument():
    theorem, certificate = certificate_of(TWINS["largest"][0](0.5))
    certificate["cases"][0]["parts"].pop()
    with pytest.raises(Doubt, match="does not fit"):
        checker.check(theorem, certificate)


def test_beside_irrational_constants_a_null_vector_must_be_one():
    _, certificate = certificate_of(TWINS["momentum"][0](0.08))
    (goal,) = certificate["cases"][0]["goals"]
    goal["null"] = (10**6 * np.eye(len(goal["null"][0]), dtype=int)).astype(str).tolist()
    with pytest.raises(Doubt, match="null vector"):
        checker.check(trace(TWINS["momentum"][0](0.07)).theorem, certificate)


def planted(**goal):
    blank = {"units": {}, "squares": [], "multiples": []}
    return {"is_fine": False, "cases": [{"goals": [blank | goal]}]}


def test_an_identity_that_holds_in_one_dimension_only_is_no_proof():
    """For orthogonal x and y of norm 1, x² y² = (x y)² would show that 1 ≤ 0."""
    given = {
        "x": lambda s: equal(s.x @ s.x, 1),
        "y": lambda s: equal(s.y @ s.y, 1),
        "orthogonal": lambda s: equal(s.x @ s.y, 0),
    }
    theorem = trace(about(lambda s: (1, 0), given)).theorem
    factors = [([0, 0, 2], "1"), ([0, 0, 0], "1"), ([0, 1, 1], "-1")]
    multiples = [
        {"equation": k, "polynomial": [[e, str(-int(c))]]} for k, (e, c) in enumerate(factors)
    ]
    task = next(checker.tasks(LinearCase.of(theorem.cases[0], {}, False)))
    ring = task.target[0].context()
    terms = zip(task.equations, factors, strict=True)
    assert task.target[0] == sum(
        -h * ring.from_dict({tuple(e): int(c)}) for (h, _), (e, c) in terms
    )
    with pytest.raises(Doubt, match="not linear"):
        checker.check(theorem, planted(multiples=multiples))


def test_a_number_that_may_be_negative_is_no_unit():
    def scenario(draw):
        return draw.convex("f", 2), draw.uniform("t", -1, 1)

    theorem = trace(Inequality(scenario, lambda s: (0, s[1]))).theorem
    one = {"facts": [], "basis": [[[[0], "1"]]], "gram": [["1"]]}
    with pytest.raises(Doubt, match="not a positive number"):
        checker.check(theorem, planted(units={"0": [0]}, squares=[one]))


def test_the_factor_of_a_norm_must_be_shown_not_to_be_negative():
    def claim(low):
        def scenario(draw):
            return draw.convex("f", 2), draw.array("x", 2, real=True), draw.uniform("t", low, 3)

        return Inequality(scenario, lambda s: (0, (s[2] - 1) * norm(s[1])))

    assert checker.check(*certificate_of(claim(1)))
    with pytest.raises(Doubt):
        certificate_of(claim(0))


@pytest.mark.parametrize(
    "sides",
    [
        lambda s: ((s.x @ s.x) * (s.y @ s.y), (s.x @ s.y) ** 2),
        lambda s: (s.x @ s.x, s.x[0] * s.x[0]),
        lambda s: (s.x @ s.x, s.x.sum() ** 2),
        lambda s: (s.x @ s.x, np.max(s.x * s.x)),
        lambda s: (norm(s.x) * norm(s.y), abs(s.x @ s.y)),
        lambda s: (norm(s.x + 1), norm(s.x) + 1),
        lambda s: (norm(s.f.gradient(s.f.minimiser)), 0),
        lambda s: (norm(s.f.gradient(s.f.prox(s.x)) - s.x + s.f.prox(s.x)), 0),
    ],
)
def test_what_holds_only_in_one_dimension_or_away_from_kinks_is_not_proved(sides):
    with pytest.raises(Doubt):
        checker.check(*certificate_of(about(sides)))


def test_the_kernel_takes_no_counterexample_outside_the_class():
    check = about(lambda s: (norm(s.f.gradient(s.x)), 0.5), lipschitz=1)
    flat = [[0, 0]]
    values = {"n": 1, "f": [[0, 0], [0, 1]], "h": flat, "C": flat, "x": [1], "y": [0]}
    theorem = Theorem([trace_at(check, values).case])
    assert refute(theorem, values).left == "1"
    with pytest.raises(Doubt, match="Lipschitz"):
        refute(theorem, values | {"f": [[0, 0], [0, 1.001]]})


def test_the_theorem_names_the_class():
    printed = latex.printed(trace(drawn_constants(1)).theorem)
    assert r"\mu\text{-strongly convex},\ L\text{-smooth}" in printed
    assert r"\|\nabla f(x)\|_2^{2}" in printed


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda draw: draw.convex("f", 2)(np.ones(2) + 0j), "real=True"),
        (lambda draw: draw.convex("f", 2)(np.ones(3)), "shape"),
        (lambda draw: draw.convex("f", 2, smooth=1, strong=2), "strong ≤ smooth"),
        (lambda draw: draw.convex("f", 2, lipschitz=1, strong=2), "both"),
        (lambda draw: draw.convex("f", 2) + draw.convex("h", 3), "as many variables"),
        (lambda draw: (draw.convex("f", 2) * -1)(np.ones(2)), "positive"),
        (lambda draw: draw.convex_set("C", 2)(np.ones(2)), "no values"),
        (lambda draw: draw.convex_set("C", 2) + draw.convex_set("D", 2), "only one"),
    ],
)
def test_a_misuse_is_named(misuse, message):
    with pytest.raises((TypeError, ValueError, ArithmeticError), match=message):
        misuse(Draw())
