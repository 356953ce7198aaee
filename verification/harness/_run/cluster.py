"""A Dask cluster, and a plain cause for each way in which it can fail."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import cloudpickle

from verification.harness._claims.errors import OtherCode, UsageError

POLL_SECONDS = 0.05
ANSWER_SECONDS = 60
_ADVICE = (
    "Each worker needs the same versions as this machine, and your own modules on its "
    "PYTHONPATH; restart the workers after an upgrade"
)


@dataclass
class Cluster:
    address: str
    client: Any
    patience: float  # seconds to wait for a worker while there is none

    def run(
        self, calls: Sequence[Callable[[], Any]], skip: Callable[[int], bool] = lambda index: False
    ) -> Iterator[Any]:
        """The results, as they come. The calls travel as bytes, which the scheduler leaves shut."""
        import distributed

        try:
            sealed = [cloudpickle.dumps(call) for call in calls]
            futures = self.client.map(lambda call: pickle.loads(call)(), sealed, pure=False)
            pending = distributed.as_completed(futures, loop=self.client.loop)
            left = {future: index for index, future in enumerate(futures)}
            last_sign = time.monotonic()
            while left:
                for future in pending.next_batch(block=False):
                    if left.pop(future, None) is not None:
                        yield self.fetched(future)
                        last_sign = time.monotonic()
                time.sleep(POLL_SECONDS)
                if time.monotonic() - last_sign > 1:
                    unwanted = {future for future, index in left.items() if skip(index)}
                    self.client.cancel(list(unwanted))
                    left = {future: left[future] for future in left.keys() - unwanted}
                    if left:
                        self.await_workers()
                    last_sign = time.monotonic()
        except (Exception, CancelledError) as error:
            raise UsageError(
                f"the Dask cluster at {self.address} failed: {self.cause(error)}. Finished "
                "trials are kept, and the same command resumes."
            ) from error

    def fetched(self, future: Any) -> Any:
        """A finished result may be lost with its worker, and then waits for another."""
        while True:
            try:
                return future.result(timeout=self.patience)
            except TimeoutError:
                if future.status == "error":
                    raise
                self.await_workers()

    def await_workers(self) -> None:
        deadline = time.monotonic() + self.patience
        while not self.client.sync(self.client.scheduler.ncores, callback_timeout=ANSWER_SECONDS):
            if time.monotonic() > deadline:
                raise UsageError(f"the scheduler has no workers, after {self.patience:g} seconds")
            time.sleep(5 * POLL_SECONDS)

    def compare_versions(self) -> None:
        """Pickled code crashes another Python, and messages may confuse another Dask."""

        def stated(versions: Any) -> str:
            python = ".".join(versions["packages"]["python"].split(".")[:2])
            return f"Python {python} and Dask {versions['packages']['distributed']}"

        found = self.client.get_versions()
        ours = stated(found["client"])
        for name, versions in {"scheduler": found["scheduler"], **found["workers"]}.items():
            if stated(versions) != ours:
                raise UsageError(f"{name} has the versions {stated(versions)}, this machine {ours}")

    def cause(self, error: BaseException) -> str:
        if isinstance(error, OtherCode):
            return f"{error}. {_ADVICE}"
        if isinstance(error, UsageError):
            return str(error)
        if isinstance(error, ImportError | AttributeError) and self.client.status == "running":
            return f"a worker cannot load the code ({error}). {_ADVICE}"
        if self.client.status != "running" or isinstance(error, OSError | CancelledError):
            return "the connection to the scheduler was lost"
        return f"{type(error).__name__}: {error}".rstrip(".")


@contextmanager
def connected(address: str, seconds: float, patience: float) -> Iterator[Cluster]:
    try:
        import distributed
    except ImportError as error:
        raise UsageError(
            '--scheduler needs Dask: install this package\'s extra "cluster"'
        ) from error
    for name in ("distributed", "distributed.client", "tornado", "asyncio"):  # they log tracebacks
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", category=distributed.versions.VersionMismatchWarning)
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        client = distributed.Client(address, timeout=seconds, set_as_default=False)
    except Exception as error:
        raise UsageError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    try:
        cluster = Cluster(address, client, patience)
        try:
            cluster.await_workers()
            cluster.compare_versions()
        except Exception as error:
            cause = cluster.cause(error)
            raise UsageError(f"cannot use the Dask cluster at {address}: {cause}") from error
        yield cluster
    finally:
        with suppress(Exception):  # a lost scheduler cannot be taken leave of
            client.close(timeout=seconds)
