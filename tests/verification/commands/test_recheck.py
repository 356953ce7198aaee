"""`recheck` accepts what a run stored, and names each claim whose record was changed."""

import json
import shutil
from pathlib import Path

import pytest

from verification.cli import main

CLAIMS = """
from verification.harness import Inequality, Section

claims = Section("Mine")
for id, bound in {"true": 1, "false": 0.5, "loose": 2}.items():
    check = Inequality(lambda draw: draw.uniform("x", 0, 1), lambda x, b=bound: (x * x, b))
    claims.statement(id, id, f"x^2 < {bound}", check)
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    (folder / "mine.py").write_text(CLAIMS)
    words = ["--claims", str(folder / "mine.py"), "--out", str(folder / "out"), "--jobs", "1"]
    assert main(["run", *words]) == 1
    return folder


@pytest.fixture
def out(run, tmp_path):
    return shutil.copytree(run / "out", tmp_path / "out")


def test_all_that_a_run_stored_stands(out, capsys):
    assert main(["recheck", str(out), "--second-solver"]) == 0
    said = capsys.readouterr().out
    assert "3 stand: 1 counterexamples and 2 proofs" in said
    assert "cvc5 confirms 2" in said


EDITS = {
    "are no counterexample": (
        "false",
        lambda c: c["false"]["counterexample"]["values"].update(x=0.1),
    ),
    "not with the sides": (
        "false",
        lambda c: c["false"]["counterexample"]["values"].update(x=0.93),
    ),
    "not ones that the claim": (
        "false",
        lambda c: c["false"]["counterexample"]["values"].update(x=7),
    ),
    "cannot be evaluated": ("false", lambda c: c["false"]["counterexample"].update(check=3)),
    "nothing stored": ("false", lambda c: c["false"].pop("counterexample")),
    "both a proof and": ("false", lambda c: c["false"].update(proof=c["true"]["proof"])),
    "does not accept": (
        "false",
        lambda c: c["false"].update(verdict="holds", proof=c["true"]["proof"], counterexample=None),
    ),
    "is not what the kernel": ("loose", lambda c: c["loose"].update(proof=c["true"]["proof"])),
    "on the grounds": ("true", lambda c: c["true"].update(grounds="cases")),
    "stated otherwise": ("true", lambda c: c["true"].update(formula="x < 0")),
    "no such claim": ("other", lambda c: c["true"].update(id="other")),
}


@pytest.mark.parametrize("words", EDITS)
def test_an_edit_is_named(run, out, capsys, words):
    id, edit = EDITS[words]
    document = json.loads((out / "results.json").read_bytes())
    edit({entry["id"]: entry for entry in document["claims"]})
    (out / "results.json").write_text(json.dumps(document))
    assert main(["recheck", str(out), "--claims", str(run / "mine.py")]) == 1
    (complaint,) = capsys.readouterr().err.splitlines()
    assert f"{id} does not stand" in complaint
    assert words in complaint


def test_without_the_store_it_asks_for_the_claims(out, capsys):
    (out / "trials.sqlite").unlink()
    assert main(["recheck", str(out)]) == 2
    assert "mine.py; give it with --claims" in capsys.readouterr().err


def test_the_results_of_the_first_release_stand():
    released = Path(__file__).with_name("released")
    assert main(["recheck", str(released), "--claims", str(released / "lemmas.py")]) == 0
