"""Where work runs: in local processes, or on a Dask cluster. Always on one BLAS thread."""

import ctypes
import gc
import os
import platform
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, TypeAlias

import joblib
import scipy.linalg  # noqa: F401  loads scipy's own BLAS before the controller looks for it
from threadpoolctl import ThreadpoolController

from verification.harness._claims.errors import OtherCode, WorkerDied
from verification.harness._run.modules import noting_imports
from verification.harness._run.parcel import Parcel, Pinned, Task

Pool: TypeAlias = Callable[
    [Sequence[Task]], Iterator[tuple[int, Any]]
]  # (index, result), unordered

CONNECT_SECONDS = 4
WORKER_SECONDS = 15
# Workers keep freed memory, as fresh pages for every array cost a tenth of a run.
GLIBC_HEAP = {-1: 2**28, -3: 2**25}  # bytes for M_TRIM_THRESHOLD and M_MMAP_THRESHOLD
NEW_OBJECTS = 50_000  # between two collections of garbage, which seldom find any in a worker

_controller = cache(ThreadpoolController)


def _perform(index: int, task: Task) -> tuple[int, Any]:
    with _controller().limit(limits=1), noting_imports():
        return index, task()


def local_pool(jobs: int | None) -> Pool:
    """`jobs` processes; by default one per core."""

    def pool(tasks: Sequence[Task]) -> Iterator[tuple[int, Any]]:
        count = (jobs or joblib.cpu_count()) if len(tasks) > 1 else 1
        left = dict(enumerate(tasks))
        if count > 1:
            yield from _in_processes(count, tasks, left)
        for index, task in left.items():
            yield _perform(index, task)

    return pool


def _in_processes(
    count: int, tasks: Sequence[Task], left: dict[int, Task]
) -> Iterator[tuple[int, Any]]:
    """What the workers finish is taken out of `left`."""
    parallel = joblib.Parallel(
        count,
        return_as="generator_unordered",
        batch_size=1,
        initializer=_start_worker,
        initargs=(os.getpid(),),
    )
    refused: dict[Any, OtherCode] = {}  # by the code asked for, which is not sent again

    def code_of(task: Task) -> Any:
        return id(task.digests) if isinstance(task, Pinned) else None

    try:
        calls = (
            joblib.delayed(_perform_nearby)(index, Parcel.of(task), sys.path)
            for index, task in enumerate(tasks)
            if code_of(task) not in refused
        )
        for index, result in parallel(calls):
            if isinstance(result, OtherCode):
                refused[code_of(tasks[index])] = result
            else:
                del left[index]
                yield index, result
    except BrokenExecutor as error:
        raise WorkerDied(
            "a worker died, perhaps for want of memory. Finished trials are kept, and the "
            "same command resumes; fewer --jobs need less memory."
        ) from error
    for refusal in [*refused.values()][:1]:
        print(f"Part of the work runs in the main process, since {refusal}.", file=sys.stderr)


def _perform_nearby(index: int, parcel: Parcel, path: list[str]) -> tuple[int, Any]:
    sys.path[:] = path  # a worker may be older than the sender's latest claims file
    try:
        task = parcel.open()
    except OtherCode as refusal:
        return index, refusal
    return _perform(index, task)


def _start_worker(parent: int) -> None:
    _end_with(parent)
    gc.set_threshold(NEW_OBJECTS)
    if platform.libc_ver()[0] == "glibc":
        for option, size in GLIBC_HEAP.items():
            ctypes.CDLL(None).mallopt(option, size)


def _end_with(parent: int) -> None:
    """Make a worker end when its parent does, even if that was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _perform_remotely(
    index: int, parcel: Parcel, identify: Callable[[], str], code: str
) -> tuple[int, Any]:
    if (theirs := identify()) != code:
        raise OtherCode(f"a worker has other code or library versions ({theirs}; here {code})")
    _controller().limit(limits=1)  # for good: a worker's threads would undo each other's limits
    return index, parcel.open()()


@contextmanager
def dask_pool(address: str, identify: Callable[[], str]) -> Iterator[Pool]:
    """The workers of a scheduler. `identify` must give the same answer on each as it does here."""
    from verification.harness._run.cluster import connected  # Dask is optional

    with connected(address, CONNECT_SECONDS, WORKER_SECONDS) as cluster:

        def pool(tasks: Sequence[Task]) -> Iterator[tuple[int, Any]]:
            perform = partial(_perform_remotely, identify=identify, code=identify())
            return cluster.run([partial(perform, i, Parcel.of(t)) for i, t in enumerate(tasks)])

        yield pool
