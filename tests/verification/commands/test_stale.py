"""No verdict comes from other code than it names, and no claim can end or hang a run."""

import threading
import time
from contextlib import suppress

import pytest

from verification.cli import main
from verification.harness._results.folder import lock
from verification.harness._run.guard import TimeLimitExceeded, guard
from verification.harness._run.runner import Run


def test_workers_that_outlive_an_edit_run_the_new_helper(helped, capsys):
    for shape, verdict in [(20, "holds"), (40, "refuted")]:
        helped.set_shape(shape)
        helped.run("mean", "--jobs", "2")
        assert helped.verdicts["mean"] == verdict
    assert "main process" not in capsys.readouterr().err


def test_an_edit_during_a_run_does_not_enter_its_trials(helped, monkeypatch, capsys):
    sample = Run.sample
    helped.set_shape(21)
    with monkeypatch.context() as patch:
        patch.setattr(Run, "sample", lambda *given: (helped.set_shape(41), sample(*given)))
        assert helped.run("mean", "--jobs", "2") == 0
    assert helped.verdicts["mean"] == "holds"
    assert "another version of shapes" in capsys.readouterr().err
    helped.run("mean")
    assert helped.verdicts["mean"] == "refuted"


def test_a_setting_that_the_claims_file_makes_in_its_helper_reaches_the_trials(helped):
    helped.file.write_text(helped.file.read_text() + "shapes.SHAPE = 42\n")
    helped.run("mean", "--jobs", "2")
    assert helped.verdicts["mean"] == "refuted"


def test_a_run_that_waited_for_the_folder_reads_the_files_again(helped):
    helped.out.mkdir()
    with lock(helped.out):
        run = helped.spawn("verification", "run", "mean", "--jobs", "1", *helped.options)
        assert "Another run" in run.stderr.readline()
        helped.set_shape(40)
    assert (run.wait(), helped.verdicts["mean"]) == (1, "refuted")


@pytest.mark.parametrize(
    ("old", "new", "is_stale"),
    [
        ('"False", "x"', '"False", "y"', True),
        ("(x, 0.5)", "(x, 1.5)", True),
        ("gamma(20)", "gamma(21)", False),
        ('claims = Section("Mine")', '\n# moved\nclaims = Section("Yours")', False),
    ],
)
def test_show_and_later_runs_say_what_is_stale(project, capsys, old, new, is_stale):
    project.run("false")
    project.edit(old, new)
    capsys.readouterr()
    assert main(["show", "false", *project.options]) == 0
    assert ("is stale (was refuted)" in capsys.readouterr().out) == is_stale
    project.run("mean")
    assert project.results["provenance"]["runs"][0]["stale"] == ["false"] * is_stale


def test_a_stale_step_is_no_link_of_a_chain(project):
    step = 'Inequality(lambda draw: draw.uniform("x", 0, 1), lambda x: (x, 2.0))'
    declaration = f'claims.step("step", "Step", "x", {step}, of="mean", label="own")'
    project.edit("study = ", f"{declaration}\nstudy = ")
    for id, status in [("mean", "open"), ("step", "clean")]:
        project.run(id)
        assert project.results["chains"][0]["status"] == status
    project.edit("2.0", "0.2")
    project.run("mean")
    assert project.results["chains"][0]["status"] == "open"


@pytest.mark.parametrize("place", ['    return {"z"', "    yield Measure"])
@pytest.mark.parametrize(
    ("statement", "reason"),
    [("raise SystemExit(0)", "sys.exit(0)"), ("while True: time.sleep(9)", "after 2 seconds")],
)
def test_exits_and_endless_loops_are_errors_of_their_claim(
    project, capsys, place, statement, reason
):
    project.edit(place, f"    {statement}\n{place}")
    assert project.run("--time-limit", "2") == 1
    assert project.verdicts == {"mean": "error", "false": "refuted"}
    assert reason in project.results["claims"][0]["reason"]
    assert "mean crashed" in capsys.readouterr().err
    assert project.marks == 1 or "return" not in place or "sleep" not in statement  # waits once


def test_the_limit_holds_in_a_thread_and_against_code_that_swallows_errors():
    def work():
        try:
            with guard(0.05):
                while True:
                    with suppress(Exception):
                        time.sleep(0.01)
        except TimeLimitExceeded as error:
            caught.append(error)

    caught, thread = [], threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(60)
    assert caught


@pytest.mark.parametrize("trials", ["10**9", "2.5"])
def test_an_impossible_number_of_trials_is_an_error_of_the_claim(project, trials):
    project.edit("(60, 90)", f"({trials},)")
    assert project.run() == 1
    assert (project.verdicts["mean"], project.marks) == ("error", 0)
