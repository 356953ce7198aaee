"""What the readers of responses and of sounds share."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from verification.harness._claims.errors import UsageError


def first_bytes(path: Path, length: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(length)
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from error


def normalised(array: NDArray, path: Path) -> NDArray:
    array = array.astype(complex if np.iscomplexobj(array) else float)
    if not np.isfinite(array).all():
        raise UsageError(f"{path} holds NaN or infinity")
    return array / (abs(array).max() or 1)
