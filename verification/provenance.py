"""Which code made a result, and on what."""

import hashlib
import os
import platform
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import bmcbd

LIBRARIES = ("bmcbd", "numpy", "scipy", "mpmath", "statsmodels")
PACKAGE = Path(__file__).parent
NO_PART_IN_TRIALS = ("report", "commands")


def _digest(files: Iterable[Path], *more: str) -> str:
    sources = [file.read_bytes().replace(b"\r\n", b"\n") for file in files]
    return hashlib.sha256(b"\0".join([*sources, *map(str.encode, more)])).hexdigest()[:16]


@cache
def package_code() -> str:
    """A digest of every source file that can affect a trial, and of the numerical libraries."""
    ours = [
        f for f in PACKAGE.rglob("*.py") if f.relative_to(PACKAGE).parts[0] not in NO_PART_IN_TRIALS
    ]
    files = [*sorted(Path(bmcbd.__file__).parent.rglob("*.py")), *sorted(ours)]
    return _digest(files, *(metadata.version(name) for name in ("numpy", "scipy")))


def claims_code(claims_file: Path | None) -> str:
    """Adds to `package_code` a user's loaded file, its imports that are not installed packages,
    and the Python files beside it, which it may import later."""
    if claims_file is None:
        return package_code()
    installed = [
        Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")
    ]
    installed += [PACKAGE.resolve(), Path(bmcbd.__file__).parent.resolve()]
    names = (getattr(module, "__file__", None) for module in list(sys.modules.values()))
    imported = {
        Path(name).resolve() for name in names if isinstance(name, str) and name.endswith(".py")
    }
    own = {file for file in imported if not any(map(file.is_relative_to, installed))}
    files = {claims_file.resolve(), *own, *claims_file.resolve().parent.glob("*.py")}
    return _digest(sorted(file for file in files if file.is_file()), package_code())


def _commit() -> str | None:
    if not (PACKAGE.parent / ".git").exists():
        return None
    command = ["git", "-C", str(PACKAGE.parent), "describe", "--always", "--dirty", "--abbrev=10"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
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
