"""What a run costs on a paper in which each theorem cites the one before."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from verification.harness import Table

_CLAIMS = """
from verification.harness import Section

claims = Section("A long paper")
for n in range({length}):
    uses = [f"t{{n - 1}}"] if n else []
    claims.statement(f"t{{n}}", "A square", f"x^2 + {{n}} > 0", number=str(n + 1), uses=uses)
"""


def costs(lengths: Sequence[int]) -> tuple[Table, float]:
    """The table, and by what factor one more theorem is dearer at the end than at the start."""
    seconds, megabytes = zip(*map(_cost, lengths), strict=True)
    early, late = ((seconds[i] - seconds[0]) / (lengths[i] - lengths[0]) for i in (1, -1))
    table = Table(
        "A run on chained theorems that have no checks, with its report",
        ["theorems", "time (s)", "output (MB)"],
        list(zip(lengths, seconds, megabytes, strict=True)),
    )
    return table, late / early if early > 0 else float("nan")


def _cost(length: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        claims, out = Path(folder, "claims.py"), Path(folder, "out")
        claims.write_text(_CLAIMS.format(length=length), "utf-8")
        options = ["--claims", str(claims), "--out", str(out), "--jobs", "1"]
        started = _seconds_of_children()
        command = [sys.executable, "-m", "verification", "run", *options]
        subprocess.run(command, check=True, capture_output=True)
        size = sum(file.stat().st_size for file in out.rglob("*"))
        return _seconds_of_children() - started, size / 1e6


def _seconds_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system
