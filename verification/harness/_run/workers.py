"""Where work runs: in local processes, or on a Dask cluster. Always on one BLAS thread."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, Protocol

import joblib
import scipy.linalg  # noqa: F401  loads scipy's own BLAS before the controller looks for it
from threadpoolctl import ThreadpoolController

from verification.harness._claims.errors import OtherCode
from verification.harness._run.tasks import PickledTask, Task

CONNECT_SECONDS = 4
WORKER_SECONDS = 15

Skip = Callable[[int], bool]  # whether the task of this index is no longer wanted

_controller = cache(ThreadpoolController)


class Pool(Protocol):
    def __call__(self, tasks: Sequence[Task], skip: Skip = ...) -> Iterator[tuple[int, Any]]:
        """The index and the result of each task, in any order."""


def _never(index: int) -> bool:
    return False


def local_pool(jobs: int | None) -> Pool:
    """`jobs` processes; by default one per core. Even a single one is apart from the caller's."""

    def pool(tasks: Sequence[Task], skip: Skip = _never) -> Iterator[tuple[int, Any]]:
        from verification.harness._run.processes import run_forked  # not on Windows

        one_thread = partial(_controller().limit, limits=1)
        return run_forked(tasks, jobs or joblib.cpu_count(), one_thread, skip)

    return pool if hasattr(os, "fork") else _in_this_process


def _in_this_process(tasks: Sequence[Task], skip: Skip = _never) -> Iterator[tuple[int, Any]]:
    for index, task in enumerate(tasks):
        if not skip(index):
            with _controller().limit(limits=1):
                result = task()
            yield index, result


def _perform_remotely(
    index: int, pickled: PickledTask, identify: Callable[[], str], code: str
) -> tuple[int, Any]:
    if (theirs := identify()) != code:
        raise OtherCode(f"a worker has other code or library versions ({theirs}; here {code})")
    ((_, result),) = local_pool(1)([pickled.open()])
    return index, result


@contextmanager
def dask_pool(address: str, identify: Callable[[], str]) -> Iterator[Pool]:
    """The workers of a scheduler. `identify` must give the same answer on each as it does here."""
    from verification.harness._run.cluster import connected  # Dask is optional

    with connected(address, CONNECT_SECONDS, WORKER_SECONDS) as cluster:

        def pool(tasks: Sequence[Task], skip: Skip = _never) -> Iterator[tuple[int, Any]]:
            perform = partial(_perform_remotely, identify=identify, code=identify())
            calls = [partial(perform, i, PickledTask.of(task)) for i, task in enumerate(tasks)]
            return cluster.run(calls, skip)

        yield pool
