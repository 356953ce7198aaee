"""Examples, orders on arrays, and how searches go on and end."""

import numpy as np
import pytest

from verification.harness import Draw, Identity, Inequality, at_most, less_than
from verification.harness._scenarios.draw import Style, decode
from verification.harness._search.campaign import Campaign
from verification.harness._search.climbing import ascend

TARGET = np.random.default_rng(0).normal(size=100)


def mixed(draw):
    n = draw.size("n", 1, 3)
    return draw.array("x", n), draw.choice("p", [2, 1]), draw.uniform("t", 0, 1), draw.psd("A", n)


def needle(s):
    _, p, t, A = s
    return 2 * (p == 1 and abs(t - 0.123) < 1e-9 and abs(A[0, -1] - 2) < 1e-9), 0 * t


@pytest.mark.parametrize("kind", [Identity, Inequality])
def test_an_example_is_always_tried(finding, kind):
    example = {"n": 2, "p": 1, "t": 0.123, "A": [[1, 2], [2, 4]]}
    assert finding(kind(mixed, needle, effort=0.1)).verdict != "refuted"
    assert finding(kind(mixed, needle, effort=0.1, examples=[example])).verdict == "refuted"


def test_an_example_starts_a_search(finding):
    def sides(x):
        return max(0, 1.01 - 100 * np.sum((x - 5) ** 2)), 1

    def check(**options):
        return Inequality(vector(3), sides, **options)

    assert finding(check()).verdict == "holds"
    assert finding(check(examples=[{"x": [5.05, 5, 5]}])).verdict == "refuted"


@pytest.mark.parametrize(
    ("example", "words"),
    [
        ({"t": 3}, "t must be from 0 to 1"),
        ({"n": 1.5}, "n must be an integer from 1 to 3"),
        ({"p": 0}, "not an option"),
        ({"n": 2, "x": [1]}, "has the shape (1,)"),
        ({"n": 1, "x": [np.nan]}, "finite"),
        ({"n": 2, "A": [[1, 2], [2, 1]]}, "positive semidefinite"),
        ({"y": 1}, "['y']"),
    ],
)
def test_an_example_that_could_not_be_drawn_is_an_error(finding, example, words):
    found = finding(Identity(mixed, lambda s: (s[2], s[2]), examples=[example], effort=0.1))
    assert found.verdict == "error"
    assert words in found.reason


def test_an_example_outside_the_hypotheses_is_reported(finding):
    given = {"t ≤ 1/2": lambda s: at_most(s[2], 0.5)}
    found = finding(Identity(mixed, lambda s: (s[2], s[2]), given=given, examples=[{}, {"t": 1}]))
    assert found.verdict == "holds"
    assert found.reason.endswith("2.")


def test_an_identity_whose_hypotheses_exclude_small_sizes_holds(finding):
    given = {"n ≥ 4": lambda x: at_most(4, len(x))}
    check = Identity(
        lambda d: d.array("x", d.size("n", 1, 6)), lambda x: (x + x, 2 * x), given=given
    )
    assert finding(check).verdict == "holds"


def test_semidefinite_draws_reach_singular_and_ill_scaled_matrices():
    rng = np.random.default_rng(0)
    spectra = np.array(
        [np.linalg.eigvalsh(Draw(rng, Style.of_any_texture(rng)).psd("A", 3)) for _ in range(300)]
    )
    ratios = spectra[:, 0] / (spectra[:, -1] + 1e-300)
    assert ratios.min() > -1e-14
    assert min(np.mean(ratios < 1e-15), np.mean(ratios > 1e-3)) > 0.2
    assert np.any((ratios > 1e-13) & (ratios < 1e-7))


def pair(draw):
    return draw.psd("A", 2), draw.psd("B", 2)


@pytest.mark.parametrize(
    ("order", "sides", "verdict"),
    [
        ("loewner", lambda s: (0, s[0], s[0] + s[1]), "holds"),
        ("loewner", lambda s: (s[0], np.trace(s[0]).real), "holds"),
        ("loewner", lambda s: (s[0], 0.999 * np.trace(s[0]).real), "refuted"),
        ("loewner", lambda s: (0, s[0] @ s[1] + s[1] @ s[0]), "refuted"),
        ("loewner", lambda s: (0, s[0] @ s[1]), "error"),
        ("entrywise", lambda s: (abs(s[0]), np.trace(s[0]).real), "holds"),
        ("entrywise", lambda s: (0, s[0].real), "refuted"),
        ("entrywise", lambda s: (s[0].real, s[1][0].real), "error"),
        (None, lambda s: s, "error"),
    ],
)
def test_orders(finding, order, sides, verdict):
    assert finding(Inequality(pair, sides, order=order, effort=0.3)).verdict == verdict


def test_the_loewner_order_as_a_hypothesis(finding):
    def check(sides):
        given = {"A ≺ B": lambda s: less_than(*s, order="loewner")}
        return Inequality(pair, sides, given=given, effort=0.5)

    assert finding(check(lambda s: [np.linalg.det(m).real for m in s])).verdict == "holds"
    assert finding(check(lambda s: [abs(m[0, 1]) for m in s])).verdict == "refuted"


def vector(size):
    return lambda draw: draw.array("x", size, real=True)


@pytest.mark.parametrize(
    ("check", "ending", "words"),
    [
        (Inequality(vector(3), lambda x: (x.sum() ** 2, 3 * x @ x)), "equality", "of equality"),
        (Inequality(vector(3), lambda x: (x.sum() ** 2, 6 * x @ x)), "settled", "up to 0.5."),
        (
            Inequality(vector(100), lambda x: (1, 1 + abs(x - TARGET).sum())),
            "climbing",
            "still climbing",
        ),
    ],
)
def test_the_finding_says_how_the_search_ended(finding, without_provers, check, ending, words):
    found = finding(check)
    assert (found.verdict, found.search) == ("holds", ending)
    assert words in found.reason
    link = check.evaluate(Draw(fixed=decode(found.extremal))).links[0]
    assert link.left.low / link.right.low == pytest.approx(found.worst_ratio)


def test_a_search_that_is_still_climbing_goes_on_with_all_coordinates():
    evaluate = Inequality(vector(50), lambda x: (x.sum() ** 2, 49 * x @ x)).evaluate
    start = evaluate(Draw(np.random.default_rng(0)))
    first = ascend(evaluate, start, 0, 100, np.random.default_rng(1))
    assert (first.climbing, first.best.violated) == (True, False)
    campaign = Campaign(evaluate, 0, np.random.default_rng(1), calls=1e6, steps=2000)
    assert campaign.first_climb(start, 100).best.violated


def test_the_global_method_climbs_a_staircase_on_which_slopes_fail():
    def box(draw):
        return np.array([draw.uniform(f"x{i}", 0, 1) for i in range(8)])

    evaluate = Inequality(box, lambda x: (np.floor(10 * x).sum(), 68)).evaluate
    for globally in (False, True):
        campaign = Campaign(evaluate, 0, np.random.default_rng(0), calls=1e6, steps=2500)
        assert campaign.restart_often(globally=globally)[-1].best.violated == globally


@pytest.mark.parametrize(("factor", "most"), [(0.5, 6), (1 - 1e-8, 10)])
def test_sides_in_the_loewner_order_get_the_digits_that_tell_them_apart(factor, most):
    check = Inequality(lambda draw: draw.psd("A", 2), lambda A: (A, factor * A), order="loewner")
    example = check.replay({"A": [[1.0, 2.0], [0.5, 3.0]]})
    assert float(example.left) > float(example.right)
    assert all(len(side.replace(".", "")) <= most for side in (example.left, example.right))
