"""Which code is tested, and against which: clones, commits and their history."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import bmcbd
from verification.regression import _code
from verification.regression._code import Snapshot

SMALL = "--method sccc --regime doubtful --jobs 1"
WRAPPER = """
_inner = estimate
def estimate(y, *arguments, **options):
    {}
"""


def git(*words):
    user = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=0"]
    return subprocess.run(["git", *user, *words], check=True, capture_output=True, text=True).stdout


def edit(line):
    with Path("bmcbd/__init__.py").open("a") as file:
        file.write(WRAPPER.format(line))


def commit_and_revert(line):
    """Leaves the edit in HEAD~, and the code that runs in HEAD and in the working tree."""
    edit(line)
    git("commit", "-am", "Edit")
    git("revert", "--no-edit", "HEAD")


@pytest.fixture
def clone(regress):
    """The current folder, made a repository with one commit of the package."""
    if not shutil.which("git"):
        pytest.skip("needs git")
    shutil.copytree(_code.ROOT / "bmcbd", "bmcbd", ignore=shutil.ignore_patterns("__pycache__"))
    git("init")
    git("add", ".")
    git("commit", "-m", "Start")
    return Path.cwd()


def test_a_commit_runs_its_own_code_and_the_checkout_stays_as_it_is(regress, clone):
    def snapshot():
        return {f: (f.read_bytes(), f.stat().st_mtime_ns) for f in clone.rglob("*") if f.is_file()}

    commit_and_revert("return _inner(y[:, :-1], *arguments, **options)")
    before, id = snapshot(), git("rev-parse", "--short=10", "HEAD~").strip()
    status, out, _ = regress("--method sccc --regime typical --jobs 1 --against HEAD~")
    assert (status, out.splitlines()[-1]) == (0, "Passed: 1 better.")
    assert f"Baseline: commit {id}\nTimed in pairs against commit {id}." in out
    assert "Not checked" not in out
    assert snapshot() == before
    assert sys.modules["bmcbd"] is bmcbd


def test_imports_inside_a_function_stay_with_their_version():
    files = {"bmcbd/__init__.py": b"def f():\n from bmcbd._linalg import x\n return x"}
    with Snapshot("tiny", files | {"bmcbd/_linalg.py": b"x = 7"}).running() as package:
        assert package.f() == 7


def test_an_edited_clone_is_refused_by_another_copy_and_fails_by_its_own(regress, clone):
    edit("return Deconvolution(y, arguments[0], 'circular').estimate('sccc')")  # never warns
    Path("inner").mkdir()
    os.chdir("inner")
    status, out, err = regress(SMALL)
    assert (status, out) == (2, "")
    assert f"not the clone in {clone}" in err
    assert "python -m verification regress" in err

    command = [sys.executable, "-m", "verification", "regress", *SMALL.split(), "--against=HEAD"]
    path = {"PYTHONPATH": str(_code.ROOT)}
    run = subprocess.run(command, cwd=clone, env=os.environ | path, capture_output=True, text=True)
    assert run.returncode == 1
    assert run.stdout.startswith(f"Testing {clone / 'bmcbd'} (digest")
    assert "edited since commit" in run.stdout
    assert "lost its warning" in run.stderr
    assert "--against HEAD" in run.stderr


def test_an_unedited_clone_is_tested_but_the_other_copy_is_not_updated(regress, clone, monkeypatch):
    status, out, _ = regress(f"{SMALL} --trial 0 --against HEAD")
    assert status == 0
    assert "as in commit" in out
    before, now = (line.split(":")[1].strip() for line in out.splitlines()[2:4])
    assert before == now
    monkeypatch.setattr("verification.regression.baseline.update", lambda *_: 1 / 0)
    assert regress(f"{SMALL} --update")[0] == 2


@pytest.mark.parametrize(
    ("line", "words", "cause"),
    [
        ("pass", "--against nonsense", "has no commit 'nonsense'"),
        ("pass", "--against=--all", "has no commit '--all'"),
        ("pass", "--against=", "has no commit ''"),
        ("pass", "--against HEAD --update", "does not go with --against"),
        ("def", "--against HEAD~", "cannot import commit"),
        ("1 / 0", "--against HEAD~", "cannot serve as a baseline: its sccc raised ZeroDivision"),
    ],
)
def test_an_unfit_commit(regress, clone, line, words, cause):
    commit_and_revert(line)
    status, _, err = regress(f"{SMALL} {words}")
    assert status == 2
    assert cause in err


def test_an_unfit_folder(regress, clone, monkeypatch):
    git("rm", "-r", "bmcbd")
    git("commit", "-m", "Remove")
    assert "holds no package bmcbd" in regress(f"{SMALL} --against HEAD")[2]
    Path(".git").rename("moved")
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(clone.parent))
    status, _, err = regress(f"{SMALL} --against HEAD")
    assert status == 2
    assert "is not in a git repository" in err
    monkeypatch.setenv("PATH", "")
    assert "cannot run git" in regress(f"{SMALL} --against HEAD")[2]


def test_the_code_of_a_baseline_is_found_by_its_digest(clone, monkeypatch):
    commit_and_revert("pass")
    ours, earlier = Snapshot.in_folder(), Snapshot.at("HEAD~")
    found = _code.recovered({earlier.digest, ours.digest, "lost", ""})
    assert ours.files != earlier.files == found[earlier.digest].files
    assert found[ours.digest].files == found["lost"].files == found[""].files == ours.files
    assert "not found" in found["lost"].name
    monkeypatch.setenv("PATH", "")
    assert list(_code.recovered({earlier.digest, ours.digest})) == [ours.digest]


def test_line_ends_do_not_change_a_digest():
    unix, windows, other = (Snapshot("", {"a.py": text}) for text in (b"1\n", b"1\r\n", b"2\n"))
    assert unix.digest == windows.digest != other.digest
