"""What `init` writes for the tutorial's paper, and does to a folder that has a claims file."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from verification.cli import main
from verification.harness._run.catalogue import load_file

TUTORIAL = (Path(__file__).parents[3] / "docs/tutorial.md").read_text("utf-8")
CLAIMS, REPORT = Path("review/claims.py"), Path("review/report")
PLACE = "    # Its check goes here.\n"


def replace(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def results(status=0):
    assert main(["run", f"--claims={CLAIMS}", f"--out={REPORT}", "--jobs=1"]) == status
    return json.loads((REPORT / "results.json").read_bytes())


@pytest.fixture
def paper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("paper.tex").write_text(re.search(r"(?s)```latex\n(.*?)```", TUTORIAL)[1], "utf-8")
    return Path("paper.tex")


def init():
    return main(["init", "paper.tex", "--out", "review"])


def test_no_statement_holds_without_a_check_and_the_map_shows_a_false_lemma(paper, capsys):
    init()
    assert [row["verdict"] for row in results()["claims"]] == ["inconclusive"] * 3
    assert "0 of 3 statements have a check" in capsys.readouterr().out
    replace(CLAIMS, "import Section", "import Inequality, Section")
    for check in ("", "", "Inequality(lambda draw: draw.uniform('x', 0, 2), lambda x: (x, 1)),"):
        replace(CLAIMS, PLACE, check)
    assert results(status=1)["claims"][2]["verdict"] == "refuted"
    assert "✗ rests on 2.2" in (REPORT / "index.html").read_text("utf-8")


def test_the_worked_example_holds_in_the_place_of_a_check(paper):
    init()
    example = re.findall(r"^#     (.*)", CLAIMS.read_text("utf-8"), re.MULTILINE)
    replace(CLAIMS, "claims = ", "\n".join([*example[:-1], "claims = "]))
    replace(CLAIMS, PLACE, example[-1])
    assert main(["run", "Theorem 1.1", f"--claims={CLAIMS}", f"--out={REPORT}", "--jobs=1"]) == 0
    assert json.loads((REPORT / "results.json").read_bytes())["claims"][0]["verdict"] == "holds"


def test_a_revision_is_listed_and_the_users_file_stays(paper, capsys):
    init()
    replace(CLAIMS, PLACE, "    # mine\n")
    mine = CLAIMS.read_bytes()
    init()
    assert "No statement has changed" in capsys.readouterr().out
    assert not Path("review/claims.new.py").exists()
    replace(paper, r"\section{Tools}", r"\section{Tools}\begin{lemma}Fresh.\end{lemma}")
    replace(paper, "nonzero vectors", "unit vectors")
    replace(paper, r"\begin{theorem}", r"\iffalse")
    replace(paper, r"\end{theorem}", r"\fi")
    assert init() == 0
    assert re.findall(r"^  (\w+: .*)", capsys.readouterr().out, re.MULTILINE) == [
        "New: Lemma 2.1 (lemma-2.1)",
        "Renumbered: Lemma 2.2 (lem:product), which was Lemma 2.1 (lem:product)",
        "Changed: Lemma 2.3 (lem:direction), in its wording",
        "Gone: Theorem 1.1 (thm:stable)",
    ]
    assert CLAIMS.read_bytes() == mine
    assert "lemma-2.1" in load_file(Path("review/claims.new.py")).claims


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        ("at most 1", "at most 4", "Changed: Lemma 2.1 (lem:product), through Assumption 1"),
        ("y = 2", "y = 3", "Changed: Lemma 2.1 (lem:product), through Equation (1)"),
        ("in 3 steps", "in 4 steps", "Changed: Lemma 2.1 (lem:product), in its wording"),
        (r"\section{Tools}", r"\section{Tools}\stepcounter{equation}", "Renumbered: what Lemma"),
    ],
)  # fmt: skip
def test_a_statement_changes_with_what_it_refers_to(paper, capsys, old, new, change):
    given = (
        r"\newtheorem{assumption}{Assumption}\begin{equation}y = 2\label{y}\end{equation}"
        r"\begin{assumption}\label{as} In \eqref{y}, the step is at most 1.\end{assumption}"
    )
    replace(paper, r"\section{Tools}", r"\section{Tools}" + given)
    replace(paper, "For every matrix", r"By Assumption~\ref{as}, in 3 steps, for every matrix")
    init()
    claim = load_file(CLAIMS).claims["lem:product"]
    assert claim.context["Assumption 1"] == "In (1), the step is at most 1."
    assert claim.no_proof
    replace(paper, old, new)
    init()
    (listed,) = re.findall(r"^  (\w+: .*)", capsys.readouterr().out, re.MULTILINE)
    assert listed.startswith(change)


def test_a_file_that_lists_no_context_is_incomplete(paper, capsys):
    init()
    assumption = r"\newtheorem{as}{Assumption}\begin{as}It is real.\end{as}"
    replace(paper, r"\begin{lemma}[Directions]", assumption + r"\begin{lemma}[Directions]")
    init()
    change = "Incomplete: Lemma 2.2 (lem:direction), whose context is now Assumption 1"
    assert change in capsys.readouterr().out


def test_a_papers_text_stays_text(paper):
    text = '""" + 1/0 + \'x\' <i>a</i> \\{0\\} $\\text{"}\\ $ $\\write{x}$'
    replace(paper, "For nonzero", text)
    replace(paper, "[Products]", '[a "b" \\textbackslash]')
    replace(paper, "{lem:product}", '{a "b"/ü}')
    init()
    claims = load_file(CLAIMS).claims
    assert (claims["a-b"].title, claims["a-b"].label) == ('a "b" \\', 'a "b"/ü')
    assert claims["lem:direction"].text.startswith('""" + 1/0 + \'x\' <i>a</i> {0}')
    assert main(["run", f"--claims={CLAIMS}", f"--out={REPORT}", "--jobs=1"]) == 0
    assert "<i>" not in (REPORT / "index.html").read_text("utf-8")


def test_statements_that_share_a_number_keep_their_own_verdicts(paper):
    replace(paper, "[section]", "")
    replace(paper, "{lemma}[theorem]", "{lemma}")
    replace(paper, r"\begin{lemma}[Directions]", r"\setcounter{lemma}{0}\begin{lemma}")
    replace(paper, r"and then Lemma", r"for Theorem~\ref{thm:stable} and Lemma")
    init()
    statements = results()["statements"]
    assert [(each["number"], len(each["claims"])) for each in statements] == [("1", 1)] * 3


def test_no_command_loads_a_slow_library_before_it_needs_one():
    names = ("init", "export", "list", "show", "report", "run")
    code = f"import sys; from verification.commands import {', '.join(names)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "z3", "scipy.stats", "statsmodels", "verification.claims"} & {*loaded}
