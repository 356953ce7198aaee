"""Reading a sound from a WAV file."""

import struct
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.io import wavfile

from verification.array_files._reading import first_bytes, normalised
from verification.harness._claims.errors import UsageError

UNKNOWN_SIZE = 0x7FFF0000  # programs that write a WAV file to a pipe claim at least this many bytes


def read_sound(path: Path, fewest: int, rate: float | None = None) -> NDArray:
    """The loudest channel of a WAV file, without its mean, which for 8 bits is far from zero."""
    _refuse_truncated(path)
    try:
        with warnings.catch_warnings(action="ignore", category=wavfile.WavFileWarning):
            own_rate, samples = wavfile.read(path)
    except (ValueError, EOFError, ArithmeticError, UnboundLocalError, struct.error) as error:
        raise UsageError(f"{path} is not a PCM or floating-point WAV file: {error}") from error
    if rate is not None and abs(own_rate - rate) >= 1:
        raise UsageError(
            f"the sample rates differ: {path} is at {own_rate} Hz and the responses are at "
            f"{rate:g} Hz. Resample the sound, for example with scipy.signal.resample_poly"
        )
    if len(samples) < fewest:
        raise UsageError(f"{path} has {len(samples)} samples; these responses need {fewest}")
    channels = normalised(samples, path).reshape(len(samples), -1).T
    sound = channels[channels.std(axis=1).argmax()]
    if np.ptp(sound) == 0:
        raise UsageError(f"{path} is silent")
    return sound - sound.mean()


def _refuse_truncated(path: Path) -> None:
    """Walk the chunks up to the samples. scipy would read what is left of them without an error."""
    order = {b"RIFF": "<", b"RIFX": ">"}.get(first_bytes(path, 4))
    if order is None:
        return
    size, position = path.stat().st_size, 12
    with path.open("rb") as file:
        while position + 8 <= size:
            file.seek(position)
            name, length = struct.unpack(f"{order}4sI", file.read(8))
            if name == b"data":
                if (left := size - position - 8) < length < UNKNOWN_SIZE:
                    raise UsageError(
                        f"{path} is truncated: it has {left:,} of the {length:,} bytes of sound "
                        "that its header announces"
                    )
                return
            position += 8 + length + length % 2
    raise UsageError(f"{path} is truncated: it ends before its first sample")
