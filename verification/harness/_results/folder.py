"""An output folder: refused early if unusable, written by one run at a time, never half written."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock

from verification.harness._claims.errors import UsageError

LOCK = ".lock"


def prepare(folder: Path, subfolders: Iterable[str] = ()) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            pass
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise UsageError(f"cannot use {folder} as the output folder: {cause}") from error
    for path in (folder / name for name in subfolders):
        if os.path.lexists(path) and not path.is_dir():
            raise UsageError(
                f"{path} is a file, where the report needs a folder. Move it away, or choose "
                "another output folder."
            )


def lock(folder: Path) -> BaseFileLock:
    """Held by the run that writes to the folder. It dies with its process."""
    return FileLock(folder / LOCK)


def as_bytes(content: str | bytes) -> bytes:
    """Data is UTF-8, whatever the locale."""
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def write_whole(path: Path, content: str | bytes | Iterable[str]) -> None:
    """Replace a file in one step, so that a kill or a full disk leaves the old one.

    A link is followed. A device or a pipe is written to, not replaced.
    """
    pieces = map(as_bytes, [content] if isinstance(content, str | bytes) else content)
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as stream:
                stream.writelines(pieces)
        else:
            _replace(Path(os.path.realpath(path)), pieces)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UsageError(f"cannot write {path}: {error.strerror}") from error


def _replace(path: Path, pieces: Iterable[bytes]) -> None:
    partial = path.with_name(f".{uuid.uuid4().hex[:12]}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, partial)
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()
