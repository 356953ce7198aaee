"""Which code made a result, and on what."""

import ast
import hashlib
import os
import platform
import subprocess
import sysconfig
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

import bmcbd

LIBRARIES = ("bmcbd", "numpy", "scipy", "mpmath", "statsmodels")
PACKAGE = Path(__file__).parent
NO_PART_IN_TRIALS = ("report", "commands", "regression", "selfcheck")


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
    """Adds to `package_code` a user's file, and what it imports that is not installed."""
    if claims_file is None:
        return package_code()
    files = [claims_file.resolve()]
    for file in files:
        files += sorted(set(_own_imports(file)) - set(files))
    return _digest(files, package_code())


def _own_imports(file: Path) -> Iterator[Path]:
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except SyntaxError:  # a file of the user's package that never runs
        return
    names = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    names += [n.module for n in nodes if isinstance(n, ast.ImportFrom) and n.module and not n.level]
    installed = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    for name in {name.partition(".")[0] for name in names} - {"bmcbd", "verification"}:
        spec = PathFinder.find_spec(name)
        for place in (spec.submodule_search_locations or [str(spec.origin)]) if spec else []:
            path = Path(place).resolve()
            if not any(path.is_relative_to(Path(root).resolve()) for root in installed):
                yield from [path] if path.suffix == ".py" else path.rglob("*.py")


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
