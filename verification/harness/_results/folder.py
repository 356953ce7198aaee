"""An output folder: refused early if unusable, written by one run at a time, never half written."""

import os
import shutil
import sqlite3
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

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


@contextmanager
def locked(folder: Path, *, wait: float) -> Iterator[bool]:
    """Try for `wait` seconds to hold the folder, and say whether that worked.

    The lock is SQLite's, which is portable and dies with its process.
    """
    try:
        connection = sqlite3.connect(folder / LOCK, timeout=wait)
    except sqlite3.DatabaseError as error:
        raise UsageError(f"cannot lock {folder}: {error}") from error
    with closing(connection):
        try:
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("BEGIN EXCLUSIVE")
            is_held = True
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise UsageError(f"cannot lock {folder}: {error}") from error
            is_held = False
        yield is_held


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
