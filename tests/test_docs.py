"""Follow each page of the manual from top to bottom, in an empty folder, as a reader would.

What happens to a fenced block depends on its language:

    python   is run, in one namespace for the page
    sh       has its `bmcbd-verify` and `pytest` commands run, which may fail only by refuting
    bash     is too slow or needs the reader's data, so only its options and patterns are checked
    text     must be in the output of the commands before it, line by line
    diagram  is only read
    diff     is applied to the file in its first line

A block whose first line is a comment with a file's name is added to that file instead.
"""

import io
import json
import re
import shlex
import shutil
import subprocess
from contextlib import redirect_stderr
from importlib import import_module
from pathlib import Path

import pytest

from verification import reference
from verification.claims import catalogue
from verification.cli import COMMANDS, main
from verification.harness import Verdict
from verification.report.view import GROUNDS

ROOT = Path(__file__).parents[1]
DOCS = sorted(ROOT.glob("docs/*.md"))
PAGES = [ROOT / "README.md", *DOCS]
SESSIONS = re.findall(r"@nox.session.*\ndef (\w+)", (ROOT / "noxfile.py").read_text("utf-8"))


def text_of(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


def patch(diff):
    header, body = diff.split("\n", 1)
    file = Path(header.removeprefix("--- "))
    lines, text = body.splitlines(keepends=True), file.read_text("utf-8")
    old, new = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
    assert text.count(old) == 1, old
    file.write_text(text.replace(old, new), "utf-8")


def only_parse(arguments):
    if getattr(arguments, "patterns", None) and not arguments.claims:
        assert catalogue().select(arguments.patterns)
    return 0


def run(line, *, really):
    program, *words = shlex.split(line, comments=True)
    if program == "pytest":
        assert pytest.main([*words, "--import-mode=importlib", "--capture=no"]) == 0
    elif program == "bmcbd-verify":
        with pytest.MonkeyPatch.context() as changes:
            if not really:
                command = import_module(f"verification.commands.{words[0]}")
                changes.setattr(command, "execute", only_parse)
            with redirect_stderr(io.StringIO()) as errors:
                status = main(words + ["--jobs=1"] * (words[0] == "run"))
        complaints = re.findall(r"^bmcbd-verify: .*", errors.getvalue(), re.MULTILINE)
        assert status == bool(complaints), line
        assert all(complaint.endswith(reference.UNRECORDED) for complaint in complaints), line


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def following(page):
        names, output = {"__name__": "manual"}, ""
        for language, body in blocks(page):
            if file := re.match(r"[#%] (?:Add to )?([\w/]+\.\w+)\n", body):
                with Path(file[1]).open("a", encoding="utf-8") as saved:
                    saved.write(body)
            elif language == "python":
                script = tmp_path / f"example_{len(list(tmp_path.glob('example_*')))}.py"
                script.write_text(body, "utf-8")  # the kernel reads the source of a check
                exec(compile(body, script, "exec"), names)
            elif language in ("sh", "bash"):
                for line in body.splitlines():
                    run(line, really=language == "sh")
                output = " ".join(capsys.readouterr().out.split())
            elif language == "diff":
                patch(body)
            elif language != "diagram":
                assert language == "text"
                for line in body.splitlines():
                    assert " ".join(line.split()) in output

    return following


# The first has a test of its own below. The second needs a recording: see tests/bmcbd/test_docs.py.
APART = ("tutorial.md", "estimators.md")


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page) and page.name not in APART],
    ids=lambda p: p.name,
)
def test_the_examples_of_a_page(page, follow):
    follow(page)


def test_the_commands_for_measured_responses():
    for language, body in blocks("docs/estimators.md"):
        for line in body.splitlines() if language != "python" else ():
            run(line, really=False)


def test_the_tutorial_ends_with_a_note(follow):
    follow("docs/tutorial.md")
    report = Path("review/report")
    rows = json.loads((report / "results.json").read_bytes())["claims"]
    assert [(row["label"], row["number"], row["uses"], row["verdict"]) for row in rows] == [
        ("thm:stable", "1.1", ["lem:direction", "lem:product"], "inconclusive"),
        ("lem:product", "2.1", [], "inconclusive"),
        ("lem:direction", "2.2", [], "refuted"),
        ("lem:direction", "2.2", [], "holds"),
    ]
    assert reference.verdicts(Path("review/verdicts.json"))["lem:direction"] == "refuted"
    note = (report / "note.tex").read_text("utf-8")
    assert all(part in note for part in ("perturbed product", "Thank you", r"v = -\epsilon u"))
    assert r"\$" not in note + (report / "errata.md").read_text("utf-8")
    for file in (file for file in report.rglob("*.*") if file.suffix != ".sqlite"):
        assert not re.search("(?i)deconvolution|Romberg", file.read_text("utf-8"))
    if shutil.which("pdflatex"):
        command = ["pdflatex", "-draftmode", "-halt-on-error", "-interaction=batchmode", "note.tex"]
        subprocess.run(command, cwd=report, check=True, capture_output=True)


def test_the_readme_names_the_false_statements():
    """Those that are refuted, and whose correction mends more than a slip or an omission."""
    claims, verdicts = catalogue().claims, reference.verdicts()
    false = {
        claims[c.corrects].number
        for c in claims.values()
        if verdicts.get(c.corrects) == "refuted" and not (c.unstated or c.misprint)
        if claims[c.corrects].role == "statement" and not claims[c.corrects].paraphrase
    }
    sentence = re.search(r"wrong as printed, (.*?)\. ", text_of("README.md"))
    assert set(re.findall(r"\w+\.\d+", sentence[1])) == false


def test_every_verdict_and_all_grounds_are_explained_in_the_words_of_the_report():
    page = text_of("docs/verdicts.md")
    assert all(f"| `{verdict}` |" in page for verdict in Verdict)
    for word, shown in GROUNDS.items():
        assert (f'"{shown}"' if word == "solver" else f"| `{word}` | {shown}") in page


def test_every_command_and_session_is_listed_and_no_other_is_named():
    listed = set(re.findall(r"`(\w+)", text_of("docs/commands.md")))
    assert {*COMMANDS, *SESSIONS} <= listed
    assert {name for page in PAGES for name in re.findall(r"nox -s (\w+)", text_of(page))} <= {
        *SESSIONS
    }


def test_the_readme_leads_to_every_page():
    assert [page.name for page in DOCS if f"(docs/{page.name})" not in text_of("README.md")] == []


@pytest.mark.parametrize(
    "page", [*PAGES, ROOT / "reports/README.md"], ids=lambda page: str(page.relative_to(ROOT))
)
def test_links(page):
    if not (ROOT / "reports").exists():
        pytest.skip("the source distribution leaves out reports/")
    for target, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", text_of(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", text_of(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
