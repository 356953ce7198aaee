"""No command loses a file or a result, and damaged input gets its cause."""

import io
import json
import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from verification import reference
from verification.cli import main
from verification.harness._claims.errors import UsageError
from verification.harness._results.folder import write_whole
from verification.harness._results.merge import Merger
from verification.harness._results.outputs import MANIFEST, write_output


def test_files_of_others_and_notes_in_ours_stay(project, capsys):
    theirs = [project.out / name for name in ("index.html", "tables/verdicts.csv")]
    for path in theirs:
        write_whole(path, "mine")
    assert project.run() == 0
    assert "index.new.html" in capsys.readouterr().out
    ours = (project.out / "report.md").read_text("utf-8")
    (project.out / "report.md").write_text(ours + "My note.", "utf-8")
    assert main(["report", str(project.out)]) == 0
    assert "report.md, since it was edited" in capsys.readouterr().err
    assert (project.out / "report.md").read_text("utf-8") == ours + "My note."
    assert (project.out / "report.new.md").read_text("utf-8") == ours
    assert [path.read_text() for path in theirs] == ["mine", "mine"]
    (project.out / "report.md").unlink()
    assert main(["report", str(project.out)]) == 0
    assert not (project.out / "report.new.md").exists()


def test_a_report_without_its_manifest_is_copied_aside(project):
    project.run()
    (project.out / MANIFEST).unlink()
    (project.out / "report.md").write_text("My note.")
    assert project.run("mean") == 0
    assert [p.read_text() for p in project.out.glob("earlier/*/report.md")] == ["My note."]
    assert list(project.verdicts) == ["mean", "false"]


@pytest.mark.parametrize("name", ["results.json", "tables"])
def test_what_is_in_the_way_is_refused_before_any_work(project, capsys, name):
    write_whole(project.out / name, '{"mine": 1}')
    assert project.run() == 2
    assert name in capsys.readouterr().err
    assert (project.marks, (project.out / name).read_text()) == (0, '{"mine": 1}')


def test_edited_results_are_neither_merged_nor_replaced(project, capsys):
    project.run("false")
    path = project.out / "results.json"
    path.write_bytes(edited := path.read_bytes().replace(b'"refuted"', b'"holds"'))
    assert project.run("mean") == 2
    assert "was edited" in capsys.readouterr().err
    assert path.read_bytes() == edited


def test_a_single_output_spares_a_foreign_file_and_succeeds_an_older_one(tmp_path):
    path = tmp_path / "bench.md"
    path.write_text("Mine")
    assert write_output(path, "# Benchmark\nη").read_bytes() == "# Benchmark\nη".encode()
    assert path.read_text() == "Mine"
    path.write_bytes(b"# Benchmark\nold")
    assert write_output(path, "# Benchmark\nnew") == path
    assert (tmp_path / "earlier/1/bench.md").read_text() == "# Benchmark\nold"


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def pieces():
        yield "new"
        raise OSError(28, "No space left on device")

    (path := tmp_path / "table.csv").write_text("old")
    with pytest.raises(UsageError, match="No space left"):
        write_whole(path, pieces())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_partial_run_joins_the_full_one(project, capsys):
    project.run()
    full, files = project.results, set(project.out.rglob("*"))
    assert project.run("mean", "--seed", "1", "--strict") == 0
    assert "earlier runs kept" in capsys.readouterr().out
    merged = project.results
    assert merged["claims"][1] == full["claims"][1]
    assert (merged["chains"], merged["errata"]) == (full["chains"], full["errata"])
    runs = [(run["seed"], list(run["claims"])) for run in merged["provenance"]["runs"]]
    assert runs == [(0, ["false"]), (1, ["mean"])]
    assert files <= set(project.out.rglob("*"))
    assert not (project.out / "earlier").exists()


@pytest.mark.parametrize(
    ("profile", "new_id"), [("standard", '"mean"'), ("quick", '"renamed"')], ids=["weaker", "gone"]
)
def test_results_that_a_run_drops_are_copied_aside(project, profile, new_id):
    project.run("mean", "--profile", profile)
    before = project.results
    project.edit('statement("mean"', f"statement({new_id}")
    project.run()
    assert list(project.verdicts) == [new_id.strip('"'), "false"]
    assert json.loads((project.out / "earlier/1/results.json").read_bytes()) == before


def test_several_claims_files_and_strictness(project, capsys):
    other = project.root / "other.py"
    other.write_text(project.file.read_text().replace('"mean"', '"m2"').replace('"false"', '"f2"'))
    other.write_text(other.read_text().replace('"marked"', '"second"'))
    assert project.run("--claims", str(other), "--strict") == 1
    assert list(project.verdicts) == ["mean", "false", "m2", "f2"]
    assert "f2 is refuted" in capsys.readouterr().err
    assert project.run("mean") == 0
    assert list(project.verdicts) == ["mean", "false", "m2", "f2"]
    assert main(["run", "--strict"]) == 2


def test_two_folders_with_helpers_of_one_name_are_refused(helped, tmp_path, capsys):
    for name in ("shapes.py", "mine.py"):
        (tmp_path / name).write_text((helped.root / name).read_text())
    assert helped.run("--claims", str(tmp_path / "mine.py")) == 2
    assert "two modules of one name" in capsys.readouterr().err


def test_export_never_replaces_a_file_of_the_run(project):
    project.run("mean")
    (project.root / "link.csv").symlink_to(project.out / "trials.sqlite")
    os.link(project.out / "trials.sqlite", project.root / "twin.csv")
    names = ["out/trials.sqlite", "out/results.json", "out/tables/verdicts.csv", "mine.py"]
    for target in (project.root / name for name in [*names, "link.csv", "twin.csv"]):
        before = target.read_bytes()
        assert main(["export", str(project.out), "--to", str(target)]) == 2
        assert target.read_bytes() == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_export_to_a_full_device_is_named(project, capsys):
    project.run("mean")
    assert main(["export", str(project.out), "--to", "/dev/full"]) == 2
    assert "No space left" in capsys.readouterr().err
    assert Path("/dev/full").is_char_device()


def test_a_legacy_console_gets_utf8_data_and_the_names_of_symbols(project, monkeypatch):
    def printed(*words):
        monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "cp1252"))
        assert main(words) == 0
        return stream.buffer.getvalue()

    project.edit('{"z":', '{"η": 1, "θ": 2, "z":')
    project.run()
    assert {"η", "θ"} <= set(printed("export", str(project.out)).decode().split(","))
    replayed = printed("replay", "false", *project.options)
    assert rb"left \N{LESS-THAN OR EQUAL TO} right" in replayed


@pytest.mark.parametrize("row", ['{"z": ', "[1]", None, b"\xff"])
def test_a_damaged_trial_is_named_and_recomputed(project, undisturbed, capsys, row):
    project.run("mean")
    with closing(sqlite3.connect(project.out / "trials.sqlite")) as connection, connection:
        connection.execute("UPDATE trials SET row = ? WHERE trial = 7", [row])
    assert main(["export", str(project.out)]) == 2
    assert "trial 7 of marked" in capsys.readouterr().err
    assert project.run("mean") == 0
    assert (project.marks, project.results["claims"]) == (62, undisturbed[:1])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"verdict"', '"x"'),
        ('"refuted"', '"maybe"'),
        ('"relation"', '"x"'),
        ('"claims": [', '"claims": [1,'),
    ],
)
def test_damaged_results_are_named(project, capsys, old, new):
    project.run("false")
    path = project.out / "results.json"
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    for words in (["report", str(project.out)], ["show", "false", *project.options]):
        assert main(words) == 2
        assert "results.json" in capsys.readouterr().err


def test_a_file_that_is_no_baseline_is_not_updated(tmp_path):
    (path := tmp_path / "notes.json").write_text('{"mine": 1}')
    assert main(["regress", "--update", "--baseline", str(path)]) == 2
    assert path.read_text() == '{"mine": 1}'


def test_a_users_reference_is_written_and_gates_later_runs(project, capsys):
    entries = {"false": {"verdict": "holds"}, "gone": {"verdict": "holds"}}
    known = project.reference
    known.write_text(json.dumps({"format": 1, "claims": entries}))
    assert project.run("false") == 1
    assert project.run("false", "--update-reference") == 0
    out = capsys.readouterr().out
    assert "false: holds → refuted" in out
    assert "gone: holds → removed" in out
    assert reference.counterexamples(known).keys() == {"false"}
    assert project.run("false") == 0
    known.write_text('{"format": 1, "claims": []}')
    assert project.run("false", "--update-reference") == 2
    assert known.read_text() == '{"format": 1, "claims": []}'


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out.startswith("bmcbd-verify 0.")


def test_a_second_run_keeps_the_first_ones_trials_and_renews_its_titles(project):
    project.run("mean")
    project.edit('"mean", "Mean"', '"mean", "A new title"')
    for _ in range(2):
        project.run("false")
    assert [entry["title"] for entry in project.results["claims"]] == ["A new title", "False"]
    assert main(["export", str(project.out), "--to", str(project.root / "trials.csv")]) == 0
    lines = (project.root / "trials.csv").read_text("utf-8").splitlines()[1:]
    assert {line.partition(",")[0] for line in lines} == {"mean", "false"}


def test_an_unfinished_result_is_kept_until_its_claim_runs_again():
    def document(**evidence):
        entries = [{"id": id, "evidence": text} for id, text in evidence.items()]
        return {"profile": "quick", "seed": 0, "claims": entries}

    catalogue = SimpleNamespace(claims={"a": None, "b": None, "c": None})
    earlier = document(a="unfinished", b="unfinished", c="regression")
    merger = Merger(earlier, document(a="unfinished", c="unfinished"), catalogue, {})
    assert [entry["id"] for entry in merger._kept()] == ["b", "c"]


def test_a_deleted_finding_on_a_claim_that_holds_is_gone(project):
    gap = 'claims.finding("gap", "A gap", "The proof skips a case.", "mean")\n'
    project.file.write_text(project.file.read_text() + gap)
    assert project.run("mean") == 0
    assert [finding["id"] for finding in project.results["findings"]] == ["gap"]
    project.edit(gap, "")
    project.run("mean")
    assert project.results["findings"] == []
