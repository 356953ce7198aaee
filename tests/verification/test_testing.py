"""Claims under pytest and in a notebook, as a user runs them."""

import base64
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import nbclient
import nbformat
import pytest

from verification import testing
from verification.harness import Finding, Findings, Inequality, Section, Verdict

CLAIMS = """
import numpy as np
from verification.harness import *
claims = Section("Mine")
def x(draw):
    return draw.uniform("x", 0, 1)
"""
TESTS = """
from verification.testing import as_tests, paper_tests
claims.statement("true", "T", "x", Inequality(x, lambda x: (x, 1)))
claims.statement("false", "F", "x", Inequality(x, lambda x: (x, 0.5)))
claims.statement("open", "O", "x", Inequality(x, lambda x: (Bracket(0, 3), 1)))
claims.statement("unwanted", "U", "x", Inequality(x, lambda x: open("ran", "w")))
test_mine = as_tests(claims)
test_known = as_tests(claims, expected={"false": "refuted", "true": "refuted"}, inconclusive="skip")
test_paper = paper_tests()
def test_assert():
    section = Section("One", claims.claims[1:2])
    assert verify(section)["false"]
"""


@pytest.fixture(autouse=True)
def this_checkout(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(testing.__file__).parents[1]))


def test_each_claim_is_a_test_with_junit_output(tmp_path):
    (tmp_path / "test_it.py").write_text(CLAIMS + TESTS, "utf-8")
    selection = "not unwanted and not test_paper or power-root-five]"
    command = [sys.executable, "-m", "pytest", "-k", selection, "--junitxml", "junit.xml"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 1
    cases = {c.get("name"): c for c in ElementTree.parse(tmp_path / "junit.xml").iter("testcase")}
    assert {name: [part.tag for part in case] for name, case in cases.items()} == {
        "test_mine[true]": [],
        "test_mine[false]": ["failure"],
        "test_mine[open]": ["failure"],
        "test_known[true]": ["failure"],
        "test_known[false]": ["skipped"],
        "test_known[open]": ["skipped"],
        "test_paper[power-root-five]": ["skipped"],
        "test_assert": ["failure"],
    }
    assert "x = 1\n" in cases["test_mine[false]"][0].text
    assert cases["test_paper[power-root-five]"][0].get("type") == "pytest.xfail"
    assert not (tmp_path / "ran").exists()


def test_a_selected_claim_keeps_the_budget_of_its_whole_family():
    class Borderline:
        sampled = ""

        def plan(self, name, profile):
            return []

        def assess(self, samples, profile, stored):
            return Finding(verdict=Verdict.HOLDS, evidence="", reason="", p_value=0.008)

    claims = Section("Family")
    first = claims.statement("first", "", "", Borderline()).claim
    with pytest.raises(pytest.fail.Exception, match="refuted"):
        testing.as_tests(claims)(first)
    claims.statement("second", "", "", Borderline())
    testing.as_tests(claims)(first)


def test_mistakes_in_the_one_line_are_named():
    claims = Section("Empty")
    with pytest.raises(ValueError, match="no claim"):
        testing.as_tests(claims)
    claims.statement("one", "", "", Inequality(lambda draw: 0, lambda s: (0, 1)))
    with pytest.raises(ValueError, match="two"):
        testing.as_tests(claims, expected={"two": "refuted"})


@pytest.mark.parametrize("verdict", Verdict)
def test_only_a_finding_that_holds_is_true(verdict):
    found = Finding(verdict=verdict, evidence="", reason="<b>")
    assert bool(found) == Findings(one=found).hold == (verdict == "holds")
    assert bool(Findings(one=found)) == (verdict == "holds")
    assert not Findings()
    assert "&lt;b&gt;" in Findings(one=found)._repr_html_()


def test_a_cell_can_be_run_again_in_a_real_kernel(tmp_path):
    declare = 'claims.statement("root", "R", "x", Inequality(x, lambda x: (np.sqrt(x), {})))'
    tail = "TailBound(x, lambda x, rng, size: rng.random(size) < x / 2, lambda x: x)"
    sources = [CLAIMS, f'claims.statement("tail", "T", "x", {tail})']
    for bound in ("x", "1"):
        sources += [declare.format(bound), "verify(claims)"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    nbclient.execute(notebook, cwd=tmp_path, timeout=120)
    before, after = (notebook.cells[i].outputs[-1].data["text/html"] for i in (3, 5))
    assert re.findall(">(holds|refuted)<", before) == ["holds", "refuted"]
    assert "left  = 0." in before
    assert re.findall(">(holds|refuted)<", after) == ["holds", "holds"]
    (image,) = re.findall(r'base64,([^"]+)"', after)
    assert ElementTree.fromstring(base64.b64decode(image)).tag.endswith("svg")
