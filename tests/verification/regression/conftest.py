import shlex
import sys

import pytest

from verification import cli
from verification.harness._run.workers import local_pool
from verification.regression import regimes

DRAWS = {}


@pytest.fixture(autouse=True)
def draws_made_once(monkeypatch):
    """Drawing costs as much as a quick method, and most tests use the same regime."""
    draw = regimes.Regime.draw

    def remembered(regime, trial):
        if (key := (regime, trial, regimes.generator)) not in DRAWS:
            DRAWS[key] = draw(regime, trial)
        return DRAWS[key]

    monkeypatch.setattr(regimes.Regime, "draw", remembered)


@pytest.fixture(autouse=True)
def one_job_stays_in_this_process(monkeypatch):
    """A forked worker would forget the draws, and the calls that a test records."""

    def pool(jobs):
        return local_pool(jobs) if jobs != 1 else lambda tasks: enumerate(task() for task in tasks)

    for module in ("measure", "_timing"):
        monkeypatch.setattr(f"verification.regression.{module}.local_pool", pool)


@pytest.fixture
def regress(tmp_path, monkeypatch, capsys):
    """Runs the command in an empty folder, and gives its status, output and error output."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return lambda words: (cli.main(["regress", *shlex.split(words)]), *capsys.readouterr())
