"""The note of a user's paper, and the examples in ours."""

import json
import shutil
import subprocess
from math import atan, sin, sqrt

import numpy as np
import pytest

from verification import claims, cli, reference
from verification.report import note
from verification.report.view import View

CLAIMS = r"""
from verification.harness import Inequality, Section

claims = Section("2. Means")
claims.paper("Means & 100% of their_uses", citation="A short paper, 2024")


def pair(draw):
    return draw.uniform("a", 0, 4), draw.uniform("b", 0, 4)


def below(factor):
    return Inequality(pair, lambda s: (s[0] * s[1], factor * (s[0] ** 2 + s[1] ** 2)), effort=0.2)


lemma = claims.statement("product", "A product", r"ab \le (a^2 + b^2)/4", below(0.25), number="2.1")
lemma.correction("product-half", "With a half", r"ab \le (a^2 + b^2)/2", below(0.5), note="Square.")
claims.statement("bare", r"\input{x} #1", r"\input{x}", below(0.1), number="2.2")
claims.finding(
    "quarter", "The constant is too small", "It should be a half.", "product",
    argument="Take $a = b$.\n\nThat costs $5.", repair="Double it.", effect="None at all.",
)
claims.note("Thanks", "We enjoyed it.")
claims.note("A last word", "The constant $1/2$ is sharp.", "product-half", closing=True)
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("note")
    (folder / "claims.py").write_text(CLAIMS, "utf-8")
    cli.main(["run", "--claims", f"{folder}/claims.py", "--out", f"{folder}/out", "--jobs", "1"])
    return folder / "out"


@pytest.fixture
def results(out):
    return json.loads((out / "results.json").read_bytes())


def test_a_finding_has_all_its_parts_in_order(out):
    text = (out / "note.tex").read_text("utf-8")
    parts = [
        "We enjoyed it.", "The constant is too small", r"ab \le (a^2 + b^2)/4", "Take $a = b$.",
        "the claim says", "Double it.", r"ab \le (a^2 + b^2)/2", "None at all.",
        "the argument above and a counterexample", "A last word", r"\appendix",
    ]  # fmt: skip
    places = [text.index(part) for part in parts]
    assert places == sorted(places)
    body, appendix = text.split(r"\appendix")
    assert "product-half" in appendix
    assert "product-half" not in body


def test_the_note_adds_nothing_of_our_paper_and_runs_no_text(out):
    text = (out / "note.tex").read_text("utf-8")
    assert not [word for word in ("deconvolution", "language model", r"\input{") if word in text]


def test_the_report_says_the_same(out):
    text = (out / "errata.md").read_text("utf-8")
    assert all(part in text for part in ("Double it.", "None at all.", "A last word"))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_it_compiles(out, tmp_path):
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", str(out / "note.tex")]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)


def test_a_repair_that_does_not_hold_is_named(results):
    assert "does not confirm" not in note.as_latex(View(results))
    next(c for c in results["claims"] if c["id"] == "product-half")["verdict"] = "inconclusive"
    assert "does not confirm the following: }With a half" in note.as_latex(View(results))


def test_no_note_without_the_claims_that_it_cites(results):
    assert note.is_due(View(results))
    results["claims"] = [c for c in results["claims"] if c["id"] != "product-half"]
    assert not note.is_due(View(results))


def test_our_findings_name_declared_claims_and_have_every_part():
    paper = claims.catalogue()
    for cause in paper.causes:
        assert {*cause.claims} <= paper.claims.keys()
        assert all((cause.argument, cause.repair, cause.effect))


def sine(u, v):
    return sqrt(1 - np.dot(u, v) ** 2 / np.dot(u, u) / np.dot(v, v))


TURN = atan(2 / 200) / 2  # of the dominant eigenvector of [[1, ε], [ε, 0]]
BY_HAND = {
    "power-contraction": (sin(TURN), sine([1, 1 / 200, 0], [1, 0, np.tan(TURN)]) / 5),
    "truncation-larger-projection": (1, 4 / sqrt(17)),
    "start-is-near": (1 / sqrt(5), 1 / sqrt(18)),
    "halving-carries-over": (sine([sqrt(99) + 1, 3 * (sqrt(99) - 1)], [1, 3]), 1 / 22),
}


@pytest.mark.parametrize("id", BY_HAND)
def test_the_counterexample_of_a_run_is_the_one_that_our_note_works_by_hand(id):
    ((index, values),) = reference.counterexamples()[id].items()
    example = claims.catalogue().claims[id].checks[index].replay(values)
    assert (float(example.left), float(example.right)) == pytest.approx(BY_HAND[id])
