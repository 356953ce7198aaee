"""A user's estimator, named as MODULE:FUNCTION."""

import pkgutil
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from verification.harness._claims.errors import UsageError, describe
from verification.regression.measure import Estimator


@dataclass(frozen=True)
class Imported:
    """Travels to a worker as a name and a folder, so the function need not be picklable."""

    name: str
    folder: Path = field(default_factory=Path.cwd)

    def __post_init__(self) -> None:
        module, _, function = self.name.partition(":")
        if not module or not function:
            raise UsageError(f"--estimator takes MODULE:FUNCTION, not {self.name!r}")
        try:
            found = self._load()
        except (Exception, SystemExit) as error:
            raise UsageError(f"cannot import {self.name}: {describe(error)}") from error
        if not callable(found):
            raise UsageError(f"{self.name} is not a function, but of type {type(found).__name__}")

    def __call__(self, *arguments: Any) -> Any:
        return self._load()(*arguments)

    def _load(self) -> Estimator:
        if str(self.folder) not in sys.path:
            sys.path.insert(0, str(self.folder))
        return pkgutil.resolve_name(self.name)
