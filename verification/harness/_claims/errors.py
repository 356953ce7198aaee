"""Errors that are the user's to mend, and a short way to name any other."""

import traceback
from pathlib import Path


class UsageError(Exception):
    """Bad input. The message names the cause, and the command exits with status 2."""


class OtherCode(UsageError):
    """A worker would not run the code that it was asked to."""


class WorkerDied(Exception):
    """A worker ended outside any guard. The command exits with status 1."""


class Stopped(Exception):
    """Guarded code called `sys.exit`, or else see `Fatal`."""


class Fatal(Stopped):
    """Guarded code crashed its process or ran out of time, so its traceback is lost."""


def describe(error: BaseException) -> str:
    """One line with the error and where it was raised, free of local paths."""
    if isinstance(error, Fatal):
        return str(error)[0].upper() + str(error)[1:]
    stack = traceback.extract_tb(error.__traceback__)
    frames = [frame for frame in stack if frame.name not in ("guard", "__exit__")]
    outside = [frame for frame in frames if "site-packages" not in frame.filename] or frames
    place = f" ({Path(outside[-1].filename).name}:{outside[-1].lineno})" if outside else ""
    return f"{type(error).__name__}: {error}{place}"
