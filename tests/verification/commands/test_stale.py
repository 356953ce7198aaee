"""No verdict comes from other code than it names."""

import pytest

from verification.cli import main
from verification.harness._results.folder import lock
from verification.harness._run.runner import Run


def test_an_edit_during_a_run_does_not_enter_its_trials(helped, monkeypatch):
    sample = Run.sample
    helped.set_shape(21)
    with monkeypatch.context() as patch:
        patch.setattr(Run, "sample", lambda *given: (helped.set_shape(41), sample(*given)))
        assert helped.run("mean", "--jobs", "2") == 0
    assert helped.verdicts["mean"] == "holds"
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
