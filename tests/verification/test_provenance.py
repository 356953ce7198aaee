"""A result names its commit, and says so if the code was edited since."""

import shutil
import subprocess

import pytest

from verification import provenance


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
@pytest.mark.parametrize(
    ("edited", "is_dirty"),
    [
        ("reports/bench.md", False),
        ("verification/reference/claims.json", False),
        ("verification/theory/model.py", True),
        ("verification/claims/new.py", True),
        ("bmcbd/_cc.py", True),
    ],
)
def test_only_edited_code_marks_the_commit(edited, is_dirty, tmp_path, monkeypatch):
    file = tmp_path / edited
    file.parent.mkdir(parents=True)
    if file.stem != "new":
        file.write_text("before")
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], [*author, "commit", "--allow-empty", "-m", "first"]):
        subprocess.run(["git", *words], cwd=tmp_path, check=True, capture_output=True)
    file.write_text("after")
    monkeypatch.setattr(provenance, "PACKAGE", tmp_path / "verification")
    assert provenance.provenance()["commit"].endswith("-dirty") == is_dirty
