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
    "not within its range": (
        "false",
        lambda c: c["false"]["counterexample"]["values"].update(x=7),
    ),
    "cannot be evaluated": ("false", lambda c: c["false"]["counterexample"].update(check=3)),
    "nothing stored": ("false", lambda c: c["false"].pop("counterexample")),
    "both a proof and": ("false", lambda c: c["false"].update(proof=c["true"]["proof"])),
    "does not accept": (
        "true",
        lambda c: c["true"]["proof"]["certificates"][0].update(
            theorem=c["false"]["counterexample"]["theorem"]
        ),
    ),
    "is not what the kernel": ("true", lambda c: c["true"]["proof"].update(scope="For all x.")),
    "another theorem": ("loose", lambda c: c["loose"].update(proof=c["true"]["proof"])),
    "no longer traces": (
        "loose",
        lambda c: c["loose"].update(proof=c["true"]["proof"], checked=c["true"]["checked"]),
    ),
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


def test_the_results_alone_are_enough(out, capsys):
    (out / "trials.sqlite").unlink()
    assert main(["recheck", str(out)]) == 0
    said = capsys.readouterr().out
    assert "3 stand" in said
    assert "To compare them with mine.py, use --claims" in said


def test_results_without_theorems_need_their_claims(capsys):
    assert main(["recheck", str(Path(__file__).with_name("released_second"))]) == 2
    assert "give it with --claims" in capsys.readouterr().err


def test_the_results_of_the_first_release_stand():
    released = Path(__file__).with_name("released")
    assert main(["recheck", str(released), "--claims", str(released / "lemmas.py")]) == 0


HALVING = """
from verification.harness import Induction, Section

claims = Section("Mine")
check = Induction(
    lambda draw: draw.uniform("first", 0, 1),
    lambda first, now: (now.x, first),
    start=lambda first: {"x": first},
    step=lambda first, now: {"x": now.x / 2},
)
claims.statement("halving", "Halving", "x_t < x_0", check)
"""


def test_a_proof_stored_without_its_theorem_is_found_again_by_induction(tmp_path):
    (tmp_path / "mine.py").write_text(HALVING)
    claims, file = ["--claims", str(tmp_path / "mine.py")], tmp_path / "results.json"
    assert main(["run", *claims, "--out", str(tmp_path), "--jobs", "1"]) == 0
    document = json.loads(file.read_bytes())
    document["claims"][0]["proof"]["certificates"] = []
    file.write_text(json.dumps(document))
    assert main(["recheck", str(tmp_path), *claims]) == 0
