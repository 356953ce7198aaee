"""Work on its way to a cluster's worker, which must run it with the very code of the sender."""

import copyreg
import io
import marshal
import pickle
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from types import CodeType, ModuleType
from typing import Any, TypeAlias

import cloudpickle
import mpmath

from verification.harness._claims.errors import OtherCode, UsageError, describe
from verification.harness._run.modules import forget_imports, noting_imports
from verification.harness._run.reach import Name, Reach, resolve

Task: TypeAlias = Callable[[], Any]

if type(mpmath) is not ModuleType:  # since mpmath 1.4; a claim that names it must still pickle
    copyreg.pickle(type(mpmath), lambda module: (import_module, (module.__name__,)))


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """Code keeps the name of its file, which messages cite and cloudpickle would drop."""
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


@dataclass(frozen=True)
class Pinned:
    """A task, with the means to digest what a worker will import for it (`Reach.imported`)."""

    task: Task
    digests: Callable[[], Mapping[Name, str]]

    def __call__(self) -> Any:
        return self.task()


@dataclass(frozen=True)
class PickledTask:
    """A pickled task. It stays closed until the worker's modules are known to be right."""

    content: bytes
    digests: Mapping[Name, str]

    @classmethod
    def of(cls, task: Task) -> "PickledTask":
        task, digests = (task.task, task.digests()) if isinstance(task, Pinned) else (task, {})
        try:
            _Pickler(content := io.BytesIO()).dump(task)
            return cls(content.getvalue(), digests)
        except Exception as error:
            raise UsageError(
                "a claim holds something that cannot be sent to a worker, such as an open file "
                f"or a lock ({error}); make it inside the trial, or run without --scheduler"
            ) from error

    def open(self) -> Task:
        """Read the user's modules again if they are not the sender's; refuse if that is no help."""
        with _loaded.lock:
            with suppress(OtherCode):
                return self._open()
            _loaded.forget()
            return self._open()

    def _open(self) -> Task:
        try:
            with noting_imports():
                others = [
                    name for name, sent in self.digests.items() if _loaded.digest(name) != sent
                ]
                if not others:
                    return pickle.loads(self.content)
        except (Exception, SystemExit) as error:
            raise OtherCode(f"a worker cannot load the code ({describe(error)})") from None
        name = ".".join(filter(None, others[0]))
        raise OtherCode(f"a worker has another version of {name}, or of something that it uses")


class _Loaded:
    """The code of this worker, as it was before any trial filled a cache."""

    def __init__(self) -> None:
        self.lock, self.reach = threading.RLock(), Reach()
        self.digests: dict[Name, str] = {}

    def digest(self, name: Name) -> str:
        if name not in self.digests:
            self.digests[name] = self.reach.digest(resolve(name))
        return self.digests[name]

    def forget(self) -> None:
        forget_imports()
        self.digests.clear()


_loaded = _Loaded()
