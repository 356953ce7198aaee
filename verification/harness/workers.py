"""Where work runs: in local processes, or on a Dask cluster. Always on one BLAS thread."""

import copyreg
import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pickle import PicklingError
from types import ModuleType
from typing import Any, TypeAlias

import joblib
import mpmath
import scipy.linalg  # noqa: F401  loads scipy's own BLAS before the controller looks for it
from threadpoolctl import ThreadpoolController

from verification.harness.errors import UsageError, WorkerDied

Task: TypeAlias = Callable[[], Any]
Pool: TypeAlias = Callable[
    [Sequence[Task]], Iterator[tuple[int, Any]]
]  # (index, result), unordered

CONNECT_SECONDS = 4
WORKER_SECONDS = 15

_controller = cache(ThreadpoolController)

if type(mpmath) is not ModuleType:  # since mpmath 1.4; a claim that names it must still pickle
    copyreg.pickle(type(mpmath), lambda module: (import_module, (module.__name__,)))


def _perform(index: int, task: Task) -> tuple[int, Any]:
    with _controller().limit(limits=1):
        return index, task()


def local_pool(jobs: int | None) -> Pool:
    """`jobs` processes; by default one per core."""

    def pool(tasks: Sequence[Task]) -> Iterator[tuple[int, Any]]:
        count = (jobs or joblib.cpu_count()) if len(tasks) > 1 else 1
        parallel = joblib.Parallel(count, return_as="generator_unordered", batch_size=1)
        try:
            yield from parallel(joblib.delayed(_perform)(*task) for task in enumerate(tasks))
        except PicklingError as error:
            raise UsageError(
                "a claim holds something that cannot be sent to a worker, such as an open file "
                "or a lock; make it inside the trial, or run with --jobs 1"
            ) from error
        except BrokenExecutor as error:
            raise WorkerDied(
                "a worker died, perhaps for want of memory. Finished trials are kept, and the "
                "same command resumes; fewer --jobs need less memory."
            ) from error

    return pool


def _perform_remotely(
    index: int, task: Task, identify: Callable[[], str], code: str
) -> tuple[int, Any]:
    if identify() != code:
        raise UsageError("a Dask worker has other code or library versions than this machine")
    _controller().limit(limits=1)  # for good: a worker's threads would undo each other's limits
    return index, task()


@contextmanager
def dask_pool(address: str, identify: Callable[[], str]) -> Iterator[Pool]:
    """The workers of a scheduler. `identify` must give the same answer on each as it does here."""
    try:
        import distributed
    except ImportError as error:
        raise UsageError(
            '--scheduler needs Dask: install this package\'s extra "cluster"'
        ) from error
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot reach a Dask scheduler at {address}: {error}") from error

    def pool(tasks: Sequence[Task]) -> Iterator[tuple[int, Any]]:
        options = {"identify": identify, "code": identify(), "pure": False}
        futures = client.map(_perform_remotely, range(len(tasks)), tasks, **options)
        try:
            for _, result in distributed.as_completed(futures, with_results=True, loop=client.loop):
                yield result
        except (distributed.KilledWorker, ImportError, OSError, CancelledError) as error:
            raise UsageError(
                f"the cluster at {address} failed ({error}). Finished trials are kept, and the "
                "same command resumes."
            ) from error

    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError as error:
            raise UsageError(f"the Dask scheduler at {address} has no workers") from error
        yield pool
