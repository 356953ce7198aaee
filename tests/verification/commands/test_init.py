"""The tutorial of docs/papers.md, and what `init` does to a folder that has a claims file."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from verification.cli import main
from verification.harness._run.catalogue import load_file

TUTORIAL = (Path(__file__).parents[3] / "docs/papers.md").read_text("utf-8")
CLAIMS, REPORT = Path("review/claims.py"), Path("review/report")
PLACE = "    # Its check goes here.\n"


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", TUTORIAL, re.DOTALL)


def replace(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def follow(step):
    for command in blocks("sh")[step].splitlines():
        words = shlex.split(command)[1:]
        assert main(words + ["--jobs=1"] * (words[0] == "run")) == 0
    return json.loads((REPORT / "results.json").read_bytes())


@pytest.fixture
def paper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("paper.tex").write_text(blocks("latex")[0], "utf-8")
    return Path("paper.tex")


def init():
    return main(["init", "paper.tex", "--out", "review"])


def test_the_tutorial_leads_from_the_source_to_a_note(paper, capsys):
    rows = follow(0)["claims"]
    assert [(row["label"], row["number"], row["uses"], row["verdict"]) for row in rows] == [
        ("thm:stable", "1.1", ["lem:direction", "lem:product"], "inconclusive"),
        ("lem:product", "2.1", [], "inconclusive"),
        ("lem:direction", "2.2", [], "inconclusive"),
    ]
    assert "0 of 3 statements have a check" in capsys.readouterr().out

    functions, checks, ending = blocks("python")
    replace(CLAIMS, "import Section\n", f"import Section\n{functions}")
    for check in ("", *checks.splitlines(keepends=True)):
        replace(CLAIMS, PLACE, check)
    assert [row["verdict"] for row in follow(1)["claims"]] == ["inconclusive", "holds", "refuted"]
    assert "nothing repairs: Theorem 1.1" in capsys.readouterr().out
    assert "✗ rests on 2.2" in (REPORT / "index.html").read_text("utf-8")

    CLAIMS.write_text(CLAIMS.read_text("utf-8") + ending, "utf-8")
    assert follow(2)["claims"][-1]["verdict"] == "holds"
    note = (REPORT / "note.tex").read_text("utf-8")
    assert all(part in note for part in ("perturbed product", "Thank you", r"v = -\epsilon u"))
    for file in (file for file in REPORT.rglob("*.*") if file.suffix != ".sqlite"):
        assert not re.search("(?i)deconvolution|Romberg", file.read_text("utf-8"))
    if shutil.which("pdflatex"):
        command = ["pdflatex", "-draftmode", "-halt-on-error", "-interaction=batchmode", "note.tex"]
        subprocess.run(command, cwd=REPORT, check=True, capture_output=True)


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
    statements = follow(0)["statements"]
    assert [(each["number"], len(each["claims"])) for each in statements] == [("1", 1)] * 3


def test_no_command_loads_a_slow_library_before_it_needs_one():
    names = ("init", "export", "list", "show", "report", "run")
    code = f"import sys; from verification.commands import {', '.join(names)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "z3", "scipy.stats", "statsmodels", "verification.claims"} & {*loaded}
