"""Writing into a folder that may hold other people's files, and their notes in ours.

A manifest lists what we wrote, with its digest. Only such a file is ever replaced or removed.
"""

import hashlib
import os
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path, PurePosixPath

from verification.harness._claims.errors import UsageError
from verification.harness._results.folder import as_bytes, write_whole

MANIFEST = ".report.sha256"  # in the format of sha256sum
HEADER = "# format 1\n"
EARLIER = "earlier"
OPENING = 12  # bytes by which an unlisted file is taken for an older output of the same kind


def write_output(path: Path, content: str | bytes) -> Path:
    """Write one file into an output folder without losing another, and return where it went."""
    outputs, content = Outputs(path.parent), as_bytes(content)
    if not outputs.is_listed(path.name) and _read(path)[:OPENING] == content[:OPENING]:
        outputs.take_over([path.name])
    return outputs.write({path.name: content})[path.name]


class Outputs:
    """The files that we wrote in a folder, by their relative names."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._digests: dict[str, set[str]] = defaultdict(set)
        for line in _read(folder / MANIFEST).decode(errors="replace").splitlines():
            digest, _, name = line.partition("  ")
            if name and ".." not in PurePosixPath(name).parts:
                self._digests[name].add(digest)

    def is_listed(self, name: str) -> bool:
        return bool(self._digests.get(name))

    def is_intact(self, name: str) -> bool:
        """Whether it is as we wrote it, but for the line ends that a checkout may change."""
        path = self.folder / name
        versions = {content := _read(path), content.replace(b"\r\n", b"\n")}
        return path.is_file() and any(_digest(v) in self._digests.get(name, ()) for v in versions)

    def write(
        self, files: Mapping[str, str | bytes], *, clearing: Iterable[str] = ()
    ) -> dict[str, Path]:
        """Write each file, or `NAME.new.EXT` beside one that is not ours to replace.

        Our other files in the subfolders `clearing` are removed.
        """
        contents = {name: as_bytes(content) for name, content in files.items()}
        places = {name: self._place(name, content) for name, content in contents.items()}
        written = {places[name]: content for name, content in contents.items()}
        for name, content in written.items():
            self._digests[name].add(_digest(content))
        self._save()  # with old and new digests, since a kill may leave either
        for name, content in written.items():
            if _read(self.folder / name) != content or not content:
                write_whole(self.folder / name, content)
            self._digests[name] = {_digest(content)}
        subfolders, spares = tuple(f"{name}/" for name in clearing), set(map(_beside, files))
        for name in self._digests.keys() - written.keys():
            if (name.startswith(subfolders) or name in spares) and self.is_intact(name):
                with suppress(OSError):
                    (self.folder / name).unlink()
                    del self._digests[name]
        self._save()
        for name, place in places.items():
            if place != name:
                why = "it was edited" if self.is_listed(name) else "it is not ours"
                _say(f"Kept {self.folder / name}, since {why}; ours is {Path(place).name}.")
        return {name: self.folder / place for name, place in places.items()}

    def take_over(self, names: Iterable[str]) -> None:
        """Copy those of these files that exist into `earlier/N/`, so that they may be replaced."""
        paths = [self.folder / name for name in names if (self.folder / name).is_file()]
        if not paths:
            return
        shelves = (self.folder / EARLIER / str(number) for number in count(1))
        shelf = next(shelf for shelf in shelves if not os.path.lexists(shelf))
        for path in paths:
            name = path.relative_to(self.folder).as_posix()
            try:
                write_whole(shelf / name, content := path.read_bytes())
            except OSError as error:
                raise UsageError(f"cannot read {path}: {error.strerror}") from error
            self._digests[name].add(_digest(content))
        what = paths[0].name if len(paths) == 1 else f"{len(paths)} files"
        _say(f"Kept a copy of the earlier {what} in {shelf}.")

    def _place(self, name: str, content: bytes) -> str:
        while os.path.lexists(path := self.folder / name):
            if self.is_intact(name) or (content and _read(path) == content):
                break
            name = _beside(name)
        return name

    def _save(self) -> None:
        lines = sorted((name, d) for name, digests in self._digests.items() for d in digests)
        write_whole(self.folder / MANIFEST, [HEADER, *(f"{d}  {name}\n" for name, d in lines)])


def _beside(name: str) -> str:
    path = PurePosixPath(name)
    return str(path.with_name(f"{path.stem}.new{path.suffix}"))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read(path: Path) -> bytes:
    with suppress(OSError):
        return path.read_bytes() if path.is_file() else b""
    return b""


def _say(text: str) -> None:
    print(text, file=sys.stderr)
