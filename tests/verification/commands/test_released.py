"""What the releases wrote still opens, and a run into such a folder loses nothing."""

import csv
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from verification.cli import main
from verification.harness._results.upgrade import upgraded

RELEASED = Path(__file__).with_name("released")
CLAIMS = ["--claims", str(RELEASED / "lemmas.py")]
NAMES = {"store.sqlite": "trials.sqlite", "manifest.sha256": ".report.sha256"}


@pytest.fixture
def out(tmp_path):
    for name in ("results.json", "report.md", *NAMES):
        shutil.copy(RELEASED / name, tmp_path / NAMES.get(name, name))
    return tmp_path


def stored_trials(out):
    with closing(sqlite3.connect(out / "trials.sqlite")) as connection:
        return set(connection.execute("SELECT * FROM trials"))


def exported(path):
    return list(csv.reader(path.read_text("utf-8").splitlines()))


def test_report_show_replay_and_export_read_it(out, capsys):
    assert main(["report", str(out)]) == 0
    assert "Half" in (out / "errata.md").read_text("utf-8")
    assert (out / "results.json").read_bytes() == (RELEASED / "results.json").read_bytes()
    assert not list(out.glob("*.new.*"))
    capsys.readouterr()
    assert main(["show", "half", *CLAIMS, "--out", str(out)]) == 0
    shown = capsys.readouterr().out
    assert "stale (was refuted)" in shown
    assert "Counterexample" in shown
    assert main(["replay", "half", *CLAIMS, "--out", str(out)]) == 0
    assert main(["export", str(out), "--to", str(out / "trials.csv")]) == 0
    assert exported(out / "trials.csv") == exported(RELEASED / "trials.csv")


def test_a_run_into_it_keeps_the_other_results_and_trials(out):
    before, trials = json.loads((out / "results.json").read_bytes()), stored_trials(out)
    assert main(["run", "mean", *CLAIMS, "--out", str(out), "--jobs", "1"]) == 0
    after = json.loads((out / "results.json").read_bytes())
    assert after["claims"][1] == before["claims"][1] | {"grounds": "counterexample"}
    assert [erratum["id"] for erratum in after["errata"]] == ["half"]
    old, new = after["provenance"]["runs"]
    assert (old["date"], old["stale"]) == (before["provenance"]["date"], ["half"])
    assert list(new["claims"]) == ["mean"]
    assert json.loads((out / "earlier/1/results.json").read_bytes()) == before
    assert stored_trials(out) > trials
    assert main(["export", str(out), "--to", str(out / "trials.csv")]) == 0
    assert {row[0] for row in exported(out / "trials.csv")} == {"claim", "mean", "half"}


def test_a_folder_of_the_second_release_opens_whole(tmp_path, capsys):
    second = RELEASED.with_name("released_second")
    claims = ["--claims", str(second / "lemmas.py"), "--out", str(tmp_path)]
    for name in ("results.json", *NAMES):
        shutil.copy(second / name, tmp_path / NAMES.get(name, name))
    before = json.loads((second / "results.json").read_bytes())
    assert main(["report", str(tmp_path)]) == 0
    with (tmp_path / "tables/verdicts.csv").open(encoding="utf-8") as table:
        rows = [(row["Id"], row["Verdict"], row["Grounds"]) for row in csv.DictReader(table)]
    assert rows == [
        ("mean", "holds", "statistical test"),
        ("half", "refuted", "counterexample"),
        ("whole", "holds", "accepted by a solver"),
    ]
    assert (tmp_path / "proofs/whole.smt2").read_text("utf-8") == before["claims"][2]["proof"][
        "smtlib"
    ]
    assert "Halves are small" in (tmp_path / "errata.md").read_text("utf-8")
    assert main(["recheck", str(tmp_path), *claims[:2]]) == 0
    assert main(["show", "whole", *claims]) == main(["replay", "half", *claims]) == 0
    assert before["claims"][2]["proof"]["scope"][:30] in " ".join(capsys.readouterr().out.split())
    assert main(["export", str(tmp_path), "--to", str(tmp_path / "trials.csv")]) == 0
    assert exported(tmp_path / "trials.csv") == exported(second / "trials.csv")
    assert main(["run", "mean", *claims, "--jobs", "1"]) == 0
    after = json.loads((tmp_path / "results.json").read_bytes())
    for old, new in zip(before["claims"][1:], after["claims"][1:], strict=True):
        assert new.items() >= old.items()


def test_its_baseline_serves_the_gate(capsys):
    words = ["--method", "sccc", "--regime", "typical", "--jobs", "1"]
    assert main(["regress", *words, "--baseline", str(RELEASED / "regression.json")]) == 0
    assert "typical" in capsys.readouterr().out


def test_an_experiment_that_was_not_reproduced_still_says_so():
    entry = {"role": "experiment", "verdict": "inconclusive", "evidence": "interval estimate"}
    (found,) = upgraded(
        {"claims": [entry | {"reason": "Not reproduced in our setting. Far off."}]}
    )["claims"]
    assert found["not_reproduced"]


def test_figures_of_token_size_are_not_shown_as_results():
    entry = {"id": "figure", "role": "experiment", "verdict": "inconclusive", "reason": ""}
    old = entry | {"evidence": "token size", "figures": [{"name": "error"}]}
    assert upgraded({"claims": [old]})["claims"] == [
        entry | {"evidence": "not run", "grounds": "none"}
    ]


def test_a_claim_of_ours_that_corrects_nothing_gets_its_own_role():
    entry = {"role": "correction", "verdict": "holds", "evidence": "", "reason": ""}
    found = upgraded({"claims": [entry | {"corrects": ""}, entry | {"corrects": "lemma"}]})
    assert [claim["role"] for claim in found["claims"]] == ["our claim", "correction"]
