"""Find the line of a claim's own code that is to blame, among the frames of libraries."""

import linecache
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any

HARNESS = Path(__file__).parents[1]
_LIBRARIES = (str(HARNESS), "<frozen", sysconfig.get_path("stdlib"))


@cache
def is_authors(filename: str) -> bool:
    """Whether a file is neither the harness nor a library. Claims beside the harness count."""
    if filename.startswith(str(HARNESS.parent)) and not filename.startswith(str(HARNESS)):
        return True
    is_installed = {"site-packages", "dist-packages"} & set(Path(filename).parts)
    return (
        not is_installed and not filename.startswith(_LIBRARIES) and not filename.endswith(".pyx")
    )


def cite(filename: str, number: int) -> str:
    text = linecache.getline(filename, number).strip()
    return f"{Path(filename).name}:{number}" + (f" ({text})" if text else "")


def authors_line(frames: Iterable[tuple[FrameType, int]]) -> str:
    """The first of these lines, from the innermost outwards, that the author wrote."""
    places = ((frame.f_code.co_filename, number) for frame, number in frames)
    return next((cite(*place) for place in places if is_authors(place[0])), "a library's code")


@contextmanager
def watching(notice: Callable[[FrameType], None]) -> Iterator[None]:
    """Show `notice` each call of a function that the author of a claim wrote."""

    def trace(frame: FrameType, event: str, argument: Any) -> None:
        if is_authors(frame.f_code.co_filename):
            notice(frame)
        if outer:
            outer(frame, event, argument)

    outer: Any = sys.gettrace()
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(outer)
