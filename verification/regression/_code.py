"""Versions of the package `bmcbd`: the one that runs, a clone's and a commit's.

Any of them can be run in this process, so two versions meet the same draws on the same core.
"""

import hashlib
import importlib
import importlib.util
import io
import pkgutil
import subprocess
import sys
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

import bmcbd
from verification.harness._claims.errors import UsageError, describe

ROOT = Path(bmcbd.__file__).resolve().parents[1]  # holds the package that runs
HISTORY = 200  # so many changes to the package are searched for the code of a baseline

_loaded: dict[str, dict[str, ModuleType]] = {}  # by digest


@dataclass(frozen=True)
class Snapshot:
    """The Python files of one version, by their paths from `bmcbd/` on."""

    name: str
    files: Mapping[str, bytes] = field(repr=False)

    @classmethod
    def in_folder(cls, root: Path = ROOT) -> "Snapshot":
        paths = [path for path in (root / "bmcbd").rglob("*.py") if path.is_file()]
        files = {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}
        return cls(str(root / "bmcbd"), files)

    @classmethod
    def at(cls, commit: str) -> "Snapshot":
        """From the repository of the current folder."""
        root = clone() or Path.cwd()
        _git(root, "rev-parse", "--git-dir", failure=f"{root} is not in a git repository")
        code = _committed(root, commit)
        with code.running():  # refuse before any work if it does not load
            return code

    @cached_property
    def digest(self) -> str:
        texts = sorted((name, text.replace(b"\r\n", b"\n")) for name, text in self.files.items())
        return hashlib.sha256(repr(texts).encode()).hexdigest()[:16]

    @contextmanager
    def running(self) -> Iterator[ModuleType]:
        """Meanwhile `import bmcbd` finds this version, also inside its own functions."""
        ours = _unload()
        try:
            if self.digest not in _loaded:
                self._import()
                _loaded[self.digest] = _unload()
            sys.modules.update(_loaded[self.digest])
            yield sys.modules["bmcbd"]
        finally:
            _unload()
            sys.modules.update(ours)

    def _import(self) -> None:
        with TemporaryDirectory() as folder:
            for name, text in self.files.items():
                Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, name).write_bytes(text)
            spec = importlib.util.spec_from_file_location("bmcbd", f"{folder}/bmcbd/__init__.py")
            assert spec and spec.loader
            package = sys.modules["bmcbd"] = importlib.util.module_from_spec(spec)
            try:
                spec.loader.exec_module(package)
                for module in pkgutil.walk_packages(package.__path__, "bmcbd."):
                    importlib.import_module(module.name)
            except Exception as error:
                raise UsageError(f"cannot import {self.name}: {describe(error)}") from error


def _unload() -> dict[str, ModuleType]:
    names = [name for name in sys.modules if name == "bmcbd" or name.startswith("bmcbd.")]
    return {name: sys.modules.pop(name) for name in names}


def _git(root: Path, *words: str, failure: str = "git failed") -> bytes:
    try:
        done = subprocess.run(["git", "-C", root, *words], capture_output=True)
    except OSError as error:
        raise UsageError(f"cannot run git: {error.strerror}") from error
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise UsageError(f"{failure} (git says: {cause})" if cause else failure)
    return done.stdout


def _committed(root: Path, commit: str) -> Snapshot:
    words = ["--verify", "--quiet", "--short=10", "--end-of-options", f"{commit}^{{commit}}"]
    unknown = f"the repository of {root} has no commit {commit!r}"
    id = _git(root, "rev-parse", *words, failure=unknown).decode().strip()
    empty = f"commit {id} of {root} holds no package bmcbd"
    packed = _git(root, "archive", "--format=zip", id, "bmcbd", failure=empty)
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        files = {name: archive.read(name) for name in archive.namelist() if name.endswith(".py")}
    return Snapshot(f"commit {id}", files)


def clone() -> Path | None:
    """The copy of the project that the current folder lies in."""
    here = Path.cwd().resolve()
    return next((f for f in (here, *here.parents) if (f / "bmcbd/__init__.py").is_file()), None)


def recovered(digests: set[str]) -> dict[str, Snapshot]:
    """For each digest its code, from this folder or its history; failing that the last commit."""
    root, ours = clone() or ROOT, Snapshot.in_folder()
    found = {ours.digest: ours}
    with suppress(UsageError):  # there may be no history
        log = _git(root, "log", "--format=%H", f"-{HISTORY}", "--", "bmcbd")
        for commit in log.decode().split():
            if found.keys() >= digests - {""}:
                break
            code = _committed(root, commit)
            found.setdefault(code.digest, Snapshot(f"the baseline's code, {code.name}", code.files))
    with suppress(UsageError):
        if missing := digests - found.keys():
            last = _committed(root, "HEAD")
            name = f"the last {last.name}, as the baseline's code was not found"
            found |= dict.fromkeys(missing, Snapshot(name, last.files))
    return found


def tested() -> str:
    """The code that runs, and how it stands to the last commit."""
    ours = Snapshot.in_folder()
    try:
        last = _committed(clone() or ROOT, "HEAD")
    except UsageError:
        return f"{ours.name} (digest {ours.digest})"
    state = "as in" if last.digest == ours.digest else "edited since"
    return f"{ours.name} (digest {ours.digest}, {state} {last.name})"
