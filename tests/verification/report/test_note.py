"""The note of a user's paper, and the examples in ours."""

import json
import re
import shutil
import subprocess
from math import atan, sin, sqrt

import numpy as np
import pytest

from verification import claims, cli, reference
from verification.report import errata, latex, note, note_parts, plain_maths
from verification.report.neighbours import Neighbours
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
    return run_review(tmp_path_factory.mktemp("note"), CLAIMS)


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
    assert errata.is_note_due(View(results))
    results["claims"] = [c for c in results["claims"] if c["id"] != "product-half"]
    assert not errata.is_note_due(View(results))


REVIEW = r"""
from verification.harness import Inequality, Section

claims = Section("Review")


def lemma(number, formula, *sides, low=0, **details):
    checks = [Inequality(lambda d: d.uniform("x", low, 1), each, effort=0.1) for each in sides]
    details |= {"kind": "Lemma", "number": number}
    return claims.statement(f"l{number}", "", formula, *checks, **details)


def by_sampling(x):
    return float(f"{x:.17g}") ** 2, 2


fine = lemma("1", r"x^2 \le 2", by_sampling, context={"Assumption A": "Let $q_1 > 0$."})
slip = lemma("2", r"x^2 \ge 2", lambda x: (2, x**2), note="We read $q_2$ as real.")
slip.correction("slip", "Turned", r"x^2 \le 2 q_3", *fine.checks, misprint=True, note="See $q_4$.")
sign = lemma("3", r"0 \le x", lambda x: (0, x), low=-1, hypotheses=r"\(q_5 < 1\)")
sign.correction("sign", "With $q_6$", r"0 \le q_7", *fine.checks, unstated="$q_8 > 0$")
lemma("4", "")
lemma("5", "", by_sampling, special_case="$q_9 = 2$")
lemma("6", "", by_sampling).statement("l6b", "The converse", "")
lemma("7", "", by_sampling).correction("sharper", "Sharper", "q_{10}", *fine.checks)
lemma("8", "", by_sampling, uses=["l1"], headline=True)
claims.finding("gap", "A gap at $q_{11}$", "It divides by $q_{12}$.", "l1", repair="Add $q_{13}$.")
claims.finding("style", "Notation", "The symbol $q_{14}$ has two meanings.")
Section("Apart").unchecked("The display of $q_{15}$", "It defines $q_{16}$.")
claims.note("On $q_{17}$", "Thanks for $q_{18}$.")
"""


def run_review(folder, text=REVIEW):
    (folder / "claims.py").write_text(text, "utf-8")
    cli.main(["run", "--claims", f"{folder}/claims.py", "--out", f"{folder}/out", "--jobs", "1"])
    return folder / "out"


@pytest.fixture(scope="module")
def review(tmp_path_factory):
    return run_review(tmp_path_factory.mktemp("review"))


def test_all_that_is_declared_reaches_the_note_and_the_page_as_formulas(review):
    text = (review / "note.tex").read_text("utf-8")
    typeset = set(re.findall(r"q_\{?(\d+)", " ".join(text.split("$")[1::2])))
    assert typeset == {str(n) for n in range(1, 19)}
    page = (review / "index.html").read_text("utf-8")
    assert set(re.findall(r"<mi>q</mi>(?:<mrow>)?<mn>(\d+)", page)) == typeset


def test_the_note_says_what_was_found_and_what_was_not_checked(review):
    text = (review / "note.tex").read_text("utf-8")
    assert re.search(r"(?s)Misprints.*x\^2 \\ge 2.*Counterexample.*Correction.*2 q_3", text)
    assert "No check refutes Lemma 1" in text
    assert "Lemma 8: holds, and its printed proof is left open" in text
    unchecked = text.split("What was not checked")[1]
    assert r"\emph{Not checked.} Lemma 4." in unchecked
    assert re.search(r"Partly checked.*Lemma 5 \(only for .*Lemma 6 \(not .*converse", unchecked)


def test_the_note_tells_what_holds_as_printed_from_what_needs_a_change(review):
    text = (review / "note.tex").read_text("utf-8")
    assert "as printed (sampled).} Lemma 1, Lemma 7 and Lemma 8." in text
    assert "a misprint mended (sampled).} Lemma 2 and Lemma 3." in text
    assert re.search(r"Add that \$q_8 > 0\$\.\} \(Lemma 3\)", text)


def test_a_statement_that_assumes_a_hypothesis_does_not_hold_as_printed(tmp_path):
    assuming = 'lemma("2", "", by_sampling, unstated="x is real", note="A reading.")'
    text = (run_review(tmp_path, REVIEW.split("slip =")[0] + assuming) / "note.tex").read_text()
    assert "a misprint mended (sampled).} Lemma 2." in text
    assert f"(Lemma 2) {errata.CHECKED_WITH_IT}" in text


def example(left, right, digits=6):
    texts = {"inputs": ["n = t"], "derived": ["m = 2"], "relation": "≤", "digits": digits}
    claim = {"verdict": "refuted", "counterexample": texts | {"left": left, "right": right}}
    return " ".join(note_parts.evidence(claim, is_explained=False, place="first bound"))


def test_the_sides_of_a_counterexample_never_look_equal():
    assert "0.00010370076 " in example("0.000103700761", "0.000103695012")
    assert "says 0.3333 " in example("0.333333333", "0.25")


def test_a_lower_bound_names_its_ray_and_its_bound():
    text = example("at least t", "at most 1", digits=0)
    assert text.startswith(r"\emph{Lower bound, against the first bound.} Take n = t")
    assert "m = 2" not in text


def test_only_what_stands_as_printed_is_called_not_broken(review):
    text = (review / "report.md").read_text("utf-8")
    assert "evidence, not proof: Lemma 1, Lemma 7 and Lemma 8." in text
    assert "or a misprint mended: Lemma 2 and Lemma 3." in text
    assert "Partly checked: Lemma 5 and Lemma 6." in text


def test_a_passage_alone_makes_a_note(tmp_path):
    out = run_review(tmp_path, REVIEW.split("slip =")[0] + 'claims.note("Verdict", "Accept.")')
    assert all("Accept." in (out / name).read_text("utf-8") for name in ("note.tex", "errata.md"))


LIVE = [
    r"\hspace{\message{x}}", r"\phantom{\input{x}}", r"\text{\write18{x}}", r"\sqrt[\jobname]{x}",
    r"\begin{array}{@{\relax}c} x \end{array}", r"\begin {document}", r"x \end{document}", r"} x {",
    r"\operatorname{\csname x\endcsname}", r"^^5cinput", "x % y", r"x$ y $z", r"\hspace{y}", "x \\",
    r"\color{\def\x{}} x", r"\begin{cases} { \end{cases} }", r"\text{a_b}", r"\] x \[",
]  # fmt: skip


@pytest.mark.parametrize("formula", LIVE)
def test_what_is_not_plain_mathematics_stays_text(formula):
    assert latex.maths(formula) == rf"\texttt{{{latex.escaped(formula)}}}"


def test_what_papers_commonly_write_is_set():
    assert (
        latex.maths(r"|\mskip2mu x| \text{ if $x_1 > 0$}")
        == r"$|\mskip2mu x| \text{ if }{x_1 > 0}$"
    )
    assert latex.maths(r"\text{$\input{x}$}").startswith(r"\texttt")
    assert "U+" not in latex.typeset("Łojasiewicz, Erdős, Čech and Ørsted")


def test_every_formula_of_the_paper_is_set():
    formulas = (claim.formula for claim in claims.catalogue().claims.values())
    assert [each for each in formulas if each and latex.maths(each)[0] != "$"] == []


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_review_compiles_and_each_listed_command_is_defined(review, tmp_path):
    names = sorted(name for name in plain_maths.COMMANDS if name.isalpha())
    probes = [rf"\ifdefined\{name}\else\errmessage{{{name}}}\fi" for name in names if name != "end"]
    body = "\n".join([*probes, *map(latex.maths, LIVE), r"\end{document}"])
    text = (review / "note.tex").read_text("utf-8").replace(r"\end{document}", body)
    (tmp_path / "note.tex").write_text(text, "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "note.tex"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)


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


def test_experiments_come_from_their_own_run_and_those_not_reproduced_are_named(results):
    view = View(results)
    missed = {"title": "It is unstable", "verdict": "inconclusive", "not_reproduced": True}
    text = note.as_latex(view, Neighbours({"token": view.claims[0] | missed}))
    assert "in a run of their own.} 1 is not reproduced." in text
    assert "the paper's.} It is unstable." in text
