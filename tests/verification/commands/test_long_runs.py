import csv
import json
import signal
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

from verification.cli import main


def test_workers_and_selection_change_nothing(project, undisturbed):
    assert project.run("mean", "--jobs", "2") == 0
    assert project.results["claims"] == undisturbed[:1]


def test_trials_are_reused_and_extended_but_not_across_seeds_or_edits(project):
    for words, total in [
        ([], 60),
        ([], 61),  # one stored trial is run again
        (["--profile", "standard"], 92),
        (["--seed", "1"], 152),
    ]:
        project.run("mean", *words)
        assert project.marks == total
    project.file.write_text(project.file.read_text().replace("gamma(20)", "gamma(40)"))
    project.run("mean")
    probes = 3  # before a rejection, to see that the trials are independent
    assert (project.marks - probes, project.results["claims"][0]["verdict"]) == (212, "refuted")


def test_editing_an_imported_neighbour_discards_the_trials(project):
    project.file.write_text("import my_constants\n" + project.file.read_text())
    for value, total in [(1, 60), (1, 61), (2, 121)]:
        (project.root / "my_constants.py").write_text(f"SHAPE = {value}")
        project.run("mean")
        assert project.marks == total


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_run_shows_its_progress_and_resumes(project, undisturbed, capsys, how):
    process = project.start_held()
    process.send_signal(how)
    assert "Traceback" not in process.communicate()[1]
    project.release()
    assert main(["report", str(project.out), "--claims", str(project.file), "--jobs", "1"]) == 0
    progress = project.results["unfinished"]
    assert 0 < progress["done"] < 60 < progress["planned"]
    assert f"{progress['done']} of {progress['planned']}" in capsys.readouterr().out
    before = project.marks
    assert project.run("--jobs", "2") == 0
    assert project.marks - before == 60 - progress["done"] + 1
    assert project.results["claims"] == undisturbed


def test_a_full_disk_is_named_and_the_run_resumes(project, undisturbed, capsys, monkeypatch):
    connect = sqlite3.connect

    def cramped(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA max_page_count = 6")
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", cramped)
        assert project.run() == 2
    assert "disk is full" in capsys.readouterr().err
    assert project.run() == 0
    assert project.results["claims"] == undisturbed


def test_a_second_run_on_one_folder_waits_its_turn(project, undisturbed):
    first = project.start_held()
    second = project.spawn("verification", "run", *project.options)
    assert "Another run" in second.stderr.readline()
    project.release()
    assert (first.wait(), second.wait(), project.marks) == (0, 0, 61)
    assert project.results["claims"] == undisturbed


def set_newer_format(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 2")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (set_newer_format, "has format 2"),
        (lambda path: path.write_bytes(b"not a database" * 100), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:10000]), "is damaged"),
    ],
)
def test_an_unusable_store_is_left_untouched(project, capsys, spoil, message):
    project.run()
    spoil(store := project.out / "trials.sqlite")
    before = store.read_bytes()
    assert project.run() == main(["report", str(project.out)]) == 2
    assert message in capsys.readouterr().err
    assert store.read_bytes() == before


def test_an_exported_trial_replays_to_the_same_value(project, capsys):
    project.run("--seed", "7")
    target = project.root / "trials.csv"
    assert main(["export", str(project.out), "--to", str(target)]) == 0
    rows = [
        row for row in csv.DictReader(target.read_text().splitlines()) if row["claim"] == "mean"
    ]
    assert len(rows) == 60
    row = rows[41]
    words = [f"--{name}={row[name]}" for name in ("trial", "point", "seed")]
    assert main(["replay", row["claim"], *words, *project.options]) == 0
    assert json.loads(capsys.readouterr().out.splitlines()[-1]) == {"z": float(row["value"])}


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_workers_end_with_a_killed_parent(project):
    def is_running(pid):
        stat = Path(f"/proc/{pid}/stat")
        return stat.exists() and ") Z " not in stat.read_text()

    parent = project.start_held("mean", "--jobs", "2")
    lists = Path(f"/proc/{parent.pid}/task").glob("*/children")
    children = [pid for path in lists for pid in path.read_text().split()]
    assert len(children) >= 2
    parent.kill()
    project.wait_until(lambda: not any(map(is_running, children)))
