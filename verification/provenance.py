"""Which code made a result, and on what."""

import hashlib
import os
import platform
import subprocess
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import bmcbd
from verification.harness._run.modules import noted_files

LIBRARIES = ("bmcbd", "numpy", "scipy", "mpmath", "z3-solver", "python-flint")
PACKAGE = Path(__file__).parent
NO_PART_IN_TRIALS = ("report", "commands", "regression", "selfcheck")


def _digest(files: Iterable[Path], *more: str) -> str:
    sources = [file.read_bytes().replace(b"\r\n", b"\n") for file in files]
    return hashlib.sha256(b"\0".join([*sources, *map(str.encode, more)])).hexdigest()[:16]


@cache
def package_code() -> str:
    """A digest that names this version of the sources and of the numerical libraries."""
    ours = [
        f for f in PACKAGE.rglob("*.py") if f.relative_to(PACKAGE).parts[0] not in NO_PART_IN_TRIALS
    ]
    files = [*sorted(Path(bmcbd.__file__).parent.rglob("*.py")), *sorted(ours)]
    return _digest(files, *(metadata.version(name) for name in ("numpy", "scipy")))


def claims_code(*claims_files: Path | None) -> str:
    """Adds to `package_code` the user's files, and the modules that loading them imported."""
    files = [file for file in claims_files if file]
    return _digest([*files, *noted_files()], package_code()) if files else package_code()


def numerical_versions() -> str:
    """What must be the same on every machine that runs trials, beside the code that they reach."""
    return ", ".join(f"{name} {metadata.version(name)}" for name in ("bmcbd", "numpy", "scipy"))


def _commit() -> str | None:
    """Marked "-dirty" if code differs from it. Reports and reference files are not code."""

    def git(*words: str) -> str:
        command = ["git", "-C", str(PACKAGE.parent), *words]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    if not (PACKAGE.parent / ".git").exists():
        return None
    try:
        is_edited = bool(git("status", "--porcelain", "--", "bmcbd/*.py", "verification/*.py"))
        return git("describe", "--always", "--abbrev=10") + "-dirty" * is_edited
    except (OSError, subprocess.CalledProcessError):
        return None


def provenance() -> dict[str, Any]:
    return {
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "commit": _commit(),
        "versions": {"python": platform.python_version()}
        | {name: metadata.version(name) for name in LIBRARIES},
        "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
    }
