"""The examples in the README and the docs run, and their links lead somewhere."""

import json
import re
import runpy
import shlex
from pathlib import Path

import pytest

import bmcbd
from verification import reference
from verification.claims import catalogue
from verification.cli import main
from verification.harness import verify
from verification.regression import judge

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "reports" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def run_example(source, folder):
    (folder / "example.py").write_text(source, "utf-8")
    return runpy.run_path(str(folder / "example.py"))


def test_the_readme_estimates_channels(tmp_path):
    names = run_example(blocks("README.md", "python")[1], tmp_path)
    assert bmcbd.sin_angle(names["found"].channels, names["h"]) < 1e-8


def test_the_readme_refutes_a_lemma(tmp_path):
    assert run_example(blocks("README.md", "python")[0], tmp_path)["found"][
        "squares"
    ].counterexample


def test_the_readme_names_the_false_statements():
    """Those that are refuted, and whose correction mends more than a slip or an omission."""
    claims, verdicts = catalogue().claims, reference.verdicts()
    false = {
        claims[c.corrects].number
        for c in claims.values()
        if verdicts.get(c.corrects) == "refuted" and not (c.unstated or c.misprint)
        if claims[c.corrects].role == "statement" and not claims[c.corrects].paraphrase
    }
    sentence = re.search(r"false on any reading: (.*?)\. ", (ROOT / "README.md").read_text("utf-8"))
    assert set(re.findall(r"\w+\.\d+", sentence[1])) == false


@pytest.mark.parametrize(("index", "verdict"), [(0, "holds"), (1, "refuted")])
def test_the_page_on_rates(tmp_path, index, verdict):
    names = run_example(blocks("docs/rates.md", "python")[index], tmp_path)
    assert [finding.verdict for finding in verify(names["claims"]).values()] == [verdict]


def test_the_true_and_the_false_claim(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("my_lemma.py").write_text(blocks("docs/writing-claims.md", "python")[0], "utf-8")
    for command in blocks("docs/writing-claims.md", "sh")[0].splitlines():
        assert main(shlex.split(command)[1:]) == 0
    true, false = json.loads(Path("my-report/results.json").read_bytes())["claims"]
    assert (true["verdict"], false["verdict"]) == ("holds", "refuted")
    assert true["worst_ratio"] == pytest.approx(1, abs=1e-4)
    assert false["counterexample"]["left"] in capsys.readouterr().out


def test_the_rate(tmp_path):
    names = run_example(blocks("docs/writing-claims.md", "python")[1], tmp_path)
    assert verify(names["claims"])["root-law"].verdict == "holds"


def test_the_estimator_for_the_gate(tmp_path):
    names = run_example(blocks("docs/regression.md", "python")[0], tmp_path)
    assert str(judge(names["estimate"], "alteig", ["typical"])[0].change) == "worse"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    if not (ROOT / "reports").exists():
        pytest.skip("the source distribution leaves out reports/")
    for target, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
