"""What the kernel accepts as a counterexample, and what it only doubts."""

import math

import numpy as np
import pytest
import scipy.linalg
import scipy.special
import scipy.stats

from verification.harness import Draw, Identity, Inequality, algebra, at_most, equal, less_than
from verification.harness._checks import proving, refuting
from verification.harness._checks.enclosing import enclose, enclose_nearby
from verification.harness._graph import storage
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.counterexamples import refute
from verification.selfcheck.false_proofs import UNSUSPECTING


def on(low, high, sides, kind=Inequality, **options):
    return kind(lambda draw: draw.uniform("x", low, high), sides, **options)


@pytest.mark.parametrize(
    ("check", "x"),
    [
        (on(0, 2**0.5, lambda x: (x * x - 2, 0)), 2**0.5),  # a rounded end of a range
        (on(0, 1, lambda x: (np.sin(np.pi), x)), 0),  # a side that is all rounding
        (on(0, 1, lambda x: (x, 0), given={"x ≤ 0": lambda x: at_most(x, 0)}), 1e-45),
        (on(0, 1, lambda x: (1, x), given={"x > 0": lambda x: less_than(0, x)}), 0),
        (on(0, 1, lambda x: (1, x), given={"x ≥ 1": lambda x: at_most(1, x)}), 1 - 1e-15),
        (on(0, 1, lambda x: (x / 2, np.log(1 + x))), 1e-17),
        (on(0, 1, lambda x: (x * (1 / 3) * 3, x), Identity), 0.7),
        (on(2, 3, lambda x: (scipy.special.zeta(x), 1.2020569031595942), Identity), 3),
    ],
)
def test_what_rounding_explains_is_no_counterexample(check, x):
    assert enclose(check, {"x": x}) is None


def test_sides_that_are_tiny_but_not_in_doubt_are_compared():
    example = enclose(on(0, 1, lambda x: (2 * x**4, x**4)), {"x": 1e-10})
    assert (example.left, example.right) == ("2e-40", "1e-40")


def test_a_model_that_fails_by_a_hair_is_confirmed_exactly():
    def verdict(bound):
        return proving.with_proof(on(0, 1, lambda x: (x * (1 - x), bound)), UNSUSPECTING).verdict

    assert [*map(verdict, (0.25, 0.249999999999))] == ["holds", "refuted"]


def test_an_equation_counts_where_it_is_met_exactly():
    def pair(draw):
        return (x := draw.uniform("x", 0, 1)), 1 - x

    rational = Inequality(
        pair, lambda s: (s[0] * s[1], 0.2), given={"": lambda s: equal(sum(s), 1)}
    )
    assert enclose(rational, {"x": 0.4}).left == "0.24"
    irrational = on(1, 2, lambda x: (x, 0), given={"h": lambda x: equal(np.exp(np.log(x)), x)})
    with pytest.raises(Doubt, match="“h” is met only to within rounding"):
        enclose_nearby(irrational, {"x": 1.5})


def test_a_tie_is_moved_inside():
    check = on(0, 9, lambda x: (x, 0.1), given={"h": lambda x: at_most(np.sqrt(x) ** 2, 2)})
    assert 1.9 < enclose_nearby(check, {"x": 2}).values["x"] < 2


@pytest.mark.parametrize(
    "sides",
    [
        lambda n: (1, np.prod(np.arange(1, 2 * n))),
        lambda n: (1, np.prod(range(1, 2 * n))),
        lambda n: (abs(np.linalg.inv(H := scipy.linalg.hilbert(n)) @ H - np.eye(n)).max(), 1e-6),
        lambda n: (abs(sum((-3.0 * n) ** k / math.factorial(k) for k in range(150))), 1e-9),
        lambda n: (1e-29, 1 - scipy.stats.norm.cdf(n)),
    ],
    ids=["overflow", "range", "inverse", "series", "tail"],
)
def test_what_doubles_spoil_before_any_input_enters_refutes_nothing(sides):
    def scenario(draw):
        return draw.uniform("x", 1, 2), draw.size("n", 11, 11)

    check = Inequality(scenario, lambda s: [s[0] * side for side in sides(s[1])])
    assert check.evaluate(Draw()).violated
    assert check.replay({"x": 1.5, "n": 11}) is None


STORED = math.gamma(0.25)
SPOILT = np.linalg.inv(scipy.linalg.hilbert(15)) / 1e12


def test_a_violation_that_needs_a_stored_number_must_survive_a_wide_ball():
    assert enclose(on(0, 1, lambda x: (STORED * x, 3.5)), {"x": 1})
    for sides in (lambda x: (STORED * x, 3.62), lambda x: (0, -((SPOILT * x)[8, 8] ** 2))):
        with pytest.raises(Doubt, match="stored number"):
            enclose(on(0, 1, sides), {"x": 1})


def test_code_that_shows_the_tracer_another_function_is_a_suspect(finding):
    found = finding(on(0, 1, lambda x: (2, x) if type(x) is float else (x, 2)))
    assert (found.verdict, found.counterexample, found.suspect.left) == ("inconclusive", None, "2")
    with pytest.raises(Doubt, match="other values"):
        enclose(on(0, 1, lambda x: (x, 2) if type(x) is float else (2, x)), {"x": 0.5})


def test_a_rank_is_exact_or_in_doubt(finding):
    def claim(scale, rank):
        centring = np.eye(3) - 1 / 3
        return on(1, 2, lambda c: (np.linalg.matrix_rank(scale(c) * centring), rank), Identity)

    checks = claim(abs, 2), claim(abs, 3), claim(np.exp, 3)
    assert [finding(check).verdict for check in checks] == ["holds", "refuted", "inconclusive"]


def test_the_exact_rank_of_badly_scaled_inputs_counts():
    check = Identity(
        lambda draw: np.diag(draw.positive("d", 2)), lambda A: (np.linalg.matrix_rank(A @ A), 2)
    )
    assert check.evaluate(Draw(fixed={"d": [1, 1e-9]})).violated
    assert refuting.examine(check, {"d": [1, 1e-9]}, "") is None


@pytest.mark.parametrize("matrix", [np.eye(3), np.ones((3, 3)), np.ones((3, 3)) + np.eye(3)])
def test_repeated_eigenvalues_of_a_rational_matrix_have_vectors(matrix):
    def sides(H):
        values, vectors = np.linalg.eigh(H)
        return np.linalg.norm(vectors * values @ vectors.T - H) + 1, 0.5

    check = Inequality(lambda draw: draw.hermitian("H", 3, real=True), sides)
    assert enclose(check, {"H": matrix}).left == "1"


def test_a_choice_in_doubles_is_exact_but_refutes_no_identity():
    def leading(H):
        v = algebra.number(np.linalg.eigh(algebra.to_double(H))[1][:, -1])
        return v @ H @ v / (v @ v), np.linalg.eigvalsh(H)[-1]

    def scenario(draw):
        return draw.hermitian("H", 2, real=True)

    values = {"H": np.array([[1, 2], [2, 0.3]])}
    assert enclose(Identity(scenario, leading), values) is None
    assert enclose(Inequality(scenario, lambda H: (leading(H)[0], 2)), values)


def test_a_stored_theorem_needs_no_code_and_refuses_other_inputs():
    example = enclose(on(0, 1, lambda x: (x * x, 0.5)), {"x": 0.9})
    theorem = storage.decoded(example.theorem)
    assert refute(theorem, {"x": 0.8}).left == "0.64"
    assert refute(theorem, {"x": 0.7}) is None
    with pytest.raises(Doubt, match="not within its range"):
        refute(theorem, {"x": 1.001})


def positive_pair(draw):
    return draw.psd("A", 2), draw.psd("B", 2)


def test_eigvalsh_of_a_product_is_an_error_that_says_why(finding):
    found = finding(Inequality(positive_pair, lambda s: (0, np.linalg.eigvalsh(s[0] @ s[1])[0])))
    assert found.verdict == "error"
    assert "needs a Hermitian matrix" in found.reason


def test_a_side_that_is_real_but_for_rounding_is_taken_as_real(finding):
    found = finding(Inequality(positive_pair, lambda s: (np.trace(s[0] @ s[1]), 1), effort=0.1))
    assert found.grounds == "counterexample"
    assert r"\mathrm{Re}(\mathrm{tr}(A \, B)) \le 1" in found.checked
    assert finding(Inequality(positive_pair, lambda s: (s[0][0, 1], 1e9))).verdict == "error"
