import json
import signal
import subprocess
import sys
import time

import pytest

from verification.cli import main

# Each trial leaves a mark, so that tests can count work. While a file named `hold` exists, trials
# after the twentieth wait, so that a test can catch a run midway without a race.
CLAIMS = """
import os
import time
from pathlib import Path
from verification.harness import *
from verification.harness import statistics

HERE = Path(__file__).parent

def is_held():
    return os.access(HERE / "hold", os.F_OK)  # unlike `exists`, it makes the file no input

def trial(rng, L):
    with (HERE / "marks").open("a") as marks:
        marks.write(".")
        count = marks.tell()
    time.sleep(0.03 if is_held() else 0)
    while is_held() and count > 20:
        time.sleep(0.05)
    return {"z": rng.gamma(20) / L}

def read(data):
    yield Measure("mean", statistics.mean(data.at(L=1).z), at_most=30)

claims = Section("Mine")
claims.paper("Mine", reference="known.json")
study = Study("marked", trial, batch=2)
claims.statement("mean", "Mean", "z", Statistical(study, [{"L": 1}], read, trials=(60, 90)))
claims.statement(
    "false", "False", "x", Inequality(lambda draw: draw.uniform("x", 0, 1), lambda x: (x, 0.5))
)
"""


class Project:
    """A user's folder with a file of claims."""

    def __init__(self, root):
        root.mkdir()
        self.root, self.file, self.out = root, root / "mine.py", root / "out"
        self.file.write_text(CLAIMS)
        self.reference = root / "known.json"
        self.reference.write_text('{"format": 1, "claims": {"false": {"verdict": "refuted"}}}')
        self.options = ["--claims", str(self.file), "--out", str(self.out)]
        self.processes = []

    def run(self, *words):
        return main(["run", "--jobs", "1", *self.options, *words])

    def edit(self, old, new):
        text = self.file.read_text("utf-8")
        assert old in text
        self.file.write_text(text.replace(old, new), "utf-8")

    def set_shape(self, shape):
        (self.root / "shapes.py").write_text(f"SHAPE = {shape}\ndef shape(): return SHAPE\n")

    def spawn(self, module, *words, cwd=None):
        command = [sys.executable, "-m", module, *words]
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        # A background job ignores Ctrl-C, and its children would inherit that.
        handler = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.processes.append(subprocess.Popen(command, cwd=cwd or self.root, **pipes))
        signal.signal(signal.SIGINT, handler)
        return self.processes[-1]

    def start_held(self, *words):
        (self.root / "hold").touch()
        process = self.spawn("verification", "run", "--jobs", "1", *self.options, *words)
        self.wait_until(lambda: self.marks > 20)
        return process

    def release(self):
        (self.root / "hold").unlink()

    def wait_until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, "the awaited event never came"
            time.sleep(0.05)

    @property
    def marks(self):
        path = self.root / "marks"
        return path.stat().st_size if path.exists() else 0

    @property
    def results(self):
        return json.loads((self.out / "results.json").read_text("utf-8"))

    @property
    def verdicts(self):
        return {claim["id"]: claim["verdict"] for claim in self.results["claims"]}


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path / "project")
    yield project
    for process in project.processes:
        process.kill()
        process.wait()
        process.stderr.close()


@pytest.fixture
def helped(project):
    """Its trial takes a number from a neighbouring module: 20 makes the claim true, 40 false."""
    project.edit("import time", "import time, shapes")
    project.edit("gamma(20)", "gamma(shapes.shape())")
    project.set_shape(20)
    return project


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("undisturbed") / "project")
    assert project.run() == 0
    return project.results["claims"]
