"""Varied draws, rounding, degenerate inputs, and the time budget."""

import math

import numpy as np
import pytest
from numpy.linalg import norm

from verification.harness import Draw, Identity, Inequality, algebra, at_most
from verification.harness._checks import inequality
from verification.harness._claims.errors import UsageError
from verification.harness._run import longer
from verification.harness._scenarios.draw import STYLES, Style
from verification.harness._scenarios.relation import attempt
from verification.harness._scenarios.textures import Supply
from verification.harness._search.campaign import Campaign
from verification.harness._search.climbing import cost
from verification.harness._search.tally import Tally
from verification.harness._search.walking import walk


def fraction(draw):
    return draw.uniform("x", 0, 1)


def pair(draw):
    n = draw.size("n", 2, 3)
    return draw.psd("A", n, real=True), draw.psd("B", n, real=True)


def scattered(check, count=1000):
    tally = Tally(check.evaluate)
    Campaign(tally, 0, np.random.default_rng(0), 1e12, count).scatter()
    return tally


@pytest.mark.parametrize("bulk", [False, True])
def test_every_style_keeps_to_what_the_scenario_asks(bulk):
    supply = Supply(np.random.default_rng(0), bulk=bulk)
    for style in [*STYLES, *[Style(False, "landmark"), Style(True, "landmark")] * 20]:
        draw = Draw(supply, style)
        n = draw.size("n", 1, 4)
        for name in "ab":
            H = draw.hermitian(f"H{name}", n)
            assert np.array_equal(H, H.conj().T)
            assert draw.positive(f"p{name}", n, 2).min() > 0
            assert draw.array(f"x{name}", n, 1, 2, real=True).dtype == float
            assert np.shape(draw.array(f"z{name}")) == ()
            assert -0.3 <= draw.uniform(f"u{name}", -0.3, 0.2) <= 0.2
            assert 2 <= draw.scale(f"s{name}", 2, 5) <= 5


def test_the_draws_reach_special_matrices():
    supply = Supply(np.random.default_rng(0), bulk=True)
    A = np.array([Draw(supply, style).array("A", 3, 3, real=True) for style in STYLES * 4])
    A = A[A.any(axis=(1, 2))]
    s = np.linalg.svd(A, compute_uv=False)
    assert np.any(s[:, 2] > 0.999 * s[:, 0])  # orthogonal
    assert np.any((s[:, 2] > 1e-9 * s[:, 0]) & (s[:, 2] < 1e-4 * s[:, 0]))
    assert np.any(~(A @ A @ A).any(axis=(1, 2)) & (A @ A).any(axis=(1, 2)))  # nilpotent
    assert np.any(np.ptp(A, axis=(1, 2)) == 0)


@pytest.mark.parametrize(
    "sides",
    [
        lambda A, B: (norm(A), 2.22 * norm(A, 2)),
        lambda A, B: (norm(A, 2), 2.22 * norm(A, 1)),
        lambda A, B: (abs(A).sum(), 11.1 * norm(A, 2)),
        lambda A, B: (abs(np.trace(A @ B)), 4.95 * norm(A, 2) * norm(B, 2)),
    ],
)
def test_a_constant_that_only_the_largest_size_breaks_is_refuted(finding, sides):
    def matrices(draw):
        n = draw.size("n", 1, 5)
        return draw.array("A", n, n), draw.array("B", n, n)

    assert finding(Inequality(matrices, lambda s: sides(*s))).grounds == "counterexample"


def test_a_replay_yields_only_what_could_be_drawn():
    z = np.array([-1 + 1j, 2])
    draw = Draw(fixed={"x": z, "p": z, "c": -1, "t": np.nan, "y": [np.inf], "o": [0.0]})
    assert draw.array("x", 2, real=True).tolist() == [-1, 2]
    assert draw.positive("p", 2).tolist() == [1, 2]
    assert draw.choice("c", "ab") == "a"
    for ask in (
        lambda: draw.uniform("t", 0, 1),
        lambda: draw.array("y", 1),
        lambda: draw.positive("o", 1),
    ):
        with pytest.raises(algebra.Undefined):
            ask()
    assert Draw(fixed={"t": 5.0}).uniform("t", 0, 2) == 2


@pytest.mark.parametrize(
    "check",
    [
        Inequality(lambda d: [d.uniform(f"x{i}", 1, 9) for i in range(12)], lambda x: (
            len(x), 0.5 + 12 * (max(x) > min(x)))),
        Inequality(fraction, lambda x: (1 + (x == 1), 1.5)),
        Inequality(fraction, lambda x: (1e-30 * x * (1 - x), 0.2499e-30)),
        Inequality(fraction, lambda x: (1e-30 * x, 0)),
        Identity(fraction, lambda x: (x > 0.5, np.array(x) > 0.7)),
    ],
)  # fmt: skip
def test_ties_edges_tiny_sides_and_truth_values_refute(finding, check):
    assert finding(check).verdict == "refuted"


def test_tiny_sides_have_a_worst_ratio(finding):
    found = finding(Inequality(fraction, lambda x: (1e-30 * x * (1 - x), 0.5e-30)))
    assert (found.verdict, found.worst_ratio) == ("holds", pytest.approx(0.5))


def test_a_hypothesis_on_tiny_numbers_is_not_met_by_rounding():
    assert not at_most(2e-20, 1e-20).surely
    assert at_most(1e-16, 0).surely


def test_rounding_against_zero_is_not_proposed():
    def sides(s):
        return (np.trace(s[0] @ s[0]) - norm(s[0]) ** 2) / (1 + norm(s[0]) ** 2), 0

    check = Inequality(pair, sides)
    rng = np.random.default_rng(0)
    assert any(check.evaluate(Draw(rng)).violated for _ in range(100))
    assert not scattered(check).violations


def test_the_inverse_of_a_singular_draw_does_not_end_the_search():
    tally = scattered(Inequality(pair, lambda s: (0, np.trace(np.linalg.inv(s[0])))))
    assert list(tally.violations) == ["unsteady"]
    assert tally.counts["draws"] > 900


def test_an_exception_is_an_error_only_on_generic_inputs(finding):
    found = finding(Inequality(fraction, lambda x: (math.log(x), x)))
    assert found.verdict == "holds"
    assert f"undefined on {found.searched['undefined']} " in found.reason
    assert finding(Inequality(fraction, lambda x: (math.log(x - 0.5), x))).verdict == "error"


def test_a_crash_is_told_without_the_settings_of_the_search(finding):
    reason = finding(Inequality(fraction, lambda x: (x, {}["limit"]))).reason
    assert reason.startswith("Trial 0 crashed. KeyError")


def test_an_identity_that_only_coincidences_break_is_refuted(finding):
    def matrices(draw):
        return draw.array("A", n := draw.size("n", 2, 4), n), draw.array("B", n, n)

    def ranks(s):
        return np.linalg.matrix_rank(s[0] @ s[1]), np.linalg.matrix_rank(s[1] @ s[0])

    assert finding(Identity(matrices, ranks)).grounds == "counterexample"


def test_a_walk_proposes_a_violation_that_it_declines_as_a_step():
    evaluate = Inequality(fraction, lambda x: (1.01 if x > 0.6 else 0.1, 1)).evaluate
    tally, start = Tally(evaluate), evaluate(Draw(fixed={"x": 0.5}))
    walk(tally, start, 0, 100, Supply(np.random.default_rng(0)), away=1)
    assert tally.violations


def test_large_arrays_and_long_loops_count_as_work():
    def work(sides):
        evaluate = Inequality(fraction, sides).evaluate
        return cost(evaluate, attempt(evaluate, Draw(style=Style())))

    least = work(lambda x: (x, 1))
    assert work(lambda x: (np.linspace(0, x, 10**5).mean(), 1)) > 10 * least
    assert work(lambda x: (max(x for _ in range(2000)), 1)) > 10 * least


def test_a_holds_says_what_was_tried(finding, without_provers):
    found = finding(Inequality(pair, lambda s: (s[0][0, 1], s[0][0, 0] + s[0][1, 1])))
    tried = found.searched
    assert tried["inputs"] > 10_000
    assert (tried["sizes"], tried["closest"]) == ({"n": [2, 3]}, pytest.approx(0.5, abs=1e-4))
    assert f"{tried['inputs']:,} inputs were tried, at n = 2 and 3" in found.reason


@pytest.mark.parametrize("end", [0, 1])
def test_the_lowest_and_highest_corner_of_many_numbers_are_tried(finding, end):
    def numbers(draw):
        return np.array([draw.uniform(f"x{i}", 0, 1) for i in range(40)])

    found = finding(Inequality(numbers, lambda x: (np.sum(abs(x - end) < 1e-9), 39.5)))
    assert set(found.counterexample.values.values()) == {end}


@pytest.fixture
def short_slices(monkeypatch):
    for module in (inequality, longer):
        monkeypatch.setattr(module, "SLICE", 0.0625)


@pytest.mark.usefixtures("short_slices")
def test_a_longer_search_goes_on_from_the_stored_one(finding, tmp_path):
    check = Inequality(pair, lambda s: (s[0][0, 1], np.trace(s[0])), effort=0.1)
    plain, first, again, unasked, second = (
        finding(check, search_time=seconds, folder=tmp_path / "trials").searched
        for seconds in (0, 0.125, 0.125, 0, 0.25)
    )
    assert first == again == unasked
    assert [each["seconds"] for each in (plain, first, second)] == [0, 0.125, 0.25]
    assert plain["inputs"] < first["inputs"] < second["inputs"]


@pytest.mark.usefixtures("short_slices")
def test_a_longer_search_stops_at_a_counterexample(finding):
    check = Inequality(fraction, lambda x: (1 + (0.31410 < x < 0.31425), 1.5), effort=0.05)
    assert finding(check).verdict != "refuted"
    found = finding(check, search_time=60)
    assert found.verdict == "refuted"
    assert found.searched["seconds"] < 60


@pytest.mark.parametrize("seconds", [-1, np.nan, np.inf])
def test_a_search_time_must_be_a_time(finding, seconds):
    with pytest.raises(UsageError, match="search time"):
        finding(Inequality(fraction, lambda x: (x, 1), effort=0.05), search_time=seconds)


def cube(draw):
    return np.array([draw.uniform(name, -1, 1) for name in "abcd"])


def test_an_identity_gets_the_search_time(finding):
    centre = np.array([0.31, -0.62, 0.47, 0.83])
    bump = Identity(cube, lambda x: (1 + np.exp(-1000 * np.sum((x - centre) ** 2)), 1))
    assert finding(bump, search_time=60).verdict == "refuted"


def test_a_longer_search_does_not_take_rounding_for_a_fault_of_an_identity(finding):
    check = Identity(cube, lambda x: (np.exp(x[0]) - np.exp(x[1]), difference_of_powers(*x[:2])))
    found = finding(check, search_time=1)
    assert found.verdict == "holds"
    assert "The search went on for 1 s." in found.reason


def difference_of_powers(a, b):
    return 2 * np.exp((a + b) / 2) * np.sinh((a - b) / 2)
