"""Users' code may neither end the program nor run for ever."""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

REPEAT_SECONDS = 1.0  # should the code swallow the first interruption


class Stopped(Exception):
    """The guarded code called `sys.exit`."""


class TimeLimitExceeded(Stopped):
    """The guarded code was interrupted."""


class _Interruption(BaseException):
    """Passes through `except Exception`."""


@contextmanager
def guard(seconds: float | None) -> Iterator[None]:
    """Turn `sys.exit()`, and running for more than `seconds`, into ordinary exceptions.

    A single call into compiled code is not interrupted until it returns.
    """
    has_alarm = (
        hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    )
    try:
        if seconds is None:
            yield
        else:
            with (_alarm if has_alarm else _watcher)(seconds):
                yield
    except SystemExit as error:
        stopped = Stopped(f"the code called sys.exit({'' if error.code is None else error.code})")
        raise stopped.with_traceback(error.__traceback__) from None
    except _Interruption:
        message = f"no end after {seconds:g} seconds; --time-limit allows more"
        raise TimeLimitExceeded(message) from None


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    def interrupt(*_: object) -> None:
        raise _Interruption

    handler = signal.signal(signal.SIGALRM, interrupt)
    outer = signal.setitimer(signal.ITIMER_REAL, seconds, REPEAT_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *outer)
        signal.signal(signal.SIGALRM, handler or signal.SIG_DFL)


@contextmanager
def _watcher(seconds: float) -> Iterator[None]:
    """For Windows, and for the threads of a Dask worker, which signals do not reach."""
    thread, ended = ctypes.c_ulong(threading.get_ident()), threading.Event()

    def watch() -> None:
        wait = seconds
        while not ended.wait(wait):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Interruption))
            wait = REPEAT_SECONDS

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()
