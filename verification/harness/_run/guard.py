"""Users' code may neither end the program nor run for ever, even inside compiled code.

A worker notes which guarded step it is in, where its parent can see it. If it dies or overruns
there, its task starts again in a new worker, and that step then raises `Fatal` at once.
"""

import ctypes
import math
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from verification.harness._claims.errors import Fatal, Stopped


class Position(ctypes.Structure):
    """The step that a worker is in, in memory that it shares with its parent."""

    _fields_ = (
        ("step", ctypes.c_char * 64),  # empty outside any guard
        ("seconds", ctypes.c_double),  # its time limit
        ("deadline", ctypes.c_double),  # on the monotonic clock
    )

    def move(self, step: bytes, seconds: float, deadline: float) -> None:
        self.deadline = math.inf  # the parent may look at any moment
        self.step, self.seconds = step, seconds
        self.deadline = deadline


@dataclass
class Attempt:
    """One try of a worker at a task."""

    position: Position = field(default_factory=Position)
    fatal: Mapping[bytes, str] = field(default_factory=dict)  # why steps ended earlier tries
    is_first_task: bool = True  # of this process


attempt = Attempt()  # the present one; a worker fills it in before each task


@contextmanager
def guard(seconds: float | None, step: str = "work") -> Iterator[None]:
    """Turn `sys.exit()` into `Stopped`; in a task of a pool, also a crash or a hang.

    `step` is a short name that no other guard of the task has. An outer guard's clock stands still.
    """
    if cause := attempt.fatal.get(step.encode()):
        raise Fatal(cause)
    position, seconds = attempt.position, seconds or math.inf
    outer, time_left = (position.step, position.seconds), position.deadline - time.monotonic()
    position.move(step.encode(), seconds, time.monotonic() + seconds)
    try:
        yield
    except SystemExit as error:
        stopped = Stopped(f"the code called sys.exit({'' if error.code is None else error.code})")
        raise stopped.with_traceback(error.__traceback__) from None
    finally:
        position.move(*outer, time.monotonic() + time_left)
