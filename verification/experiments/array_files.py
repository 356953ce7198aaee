"""Reading a user's impulse responses and sounds. A file is known by its contents, not its name."""

import struct
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
import scipy.io
from numpy.typing import NDArray
from scipy.io import wavfile

from verification.harness._claims.errors import UsageError

HDF5 = b"\x89HDF\r\n\x1a\n"  # at the start, or after MATLAB's header of 512 bytes
RATE_NAMES = {"fs", "sr", "rate", "samplerate", "samplingrate", "samplingfrequency"}
UNKNOWN_SIZE = 0x7FFF0000  # programs that write a WAV file to a pipe claim at least this many bytes

Arrays = dict[str, NDArray]


class Responses(NamedTuple):
    array: NDArray  # (source positions, channels, taps)
    rate: float | None  # in Hz, if the file states it


def read_responses(path: Path, variable: str | None = None) -> Responses:
    """From a file of NumPy (.npy, .npz), MATLAB (.mat) or AES69 (.sofa)."""
    kind, load = _format(path)
    try:
        arrays = load(path)
    except UsageError:
        raise
    except Exception as error:  # each library has its own family of errors for a damaged file
        raise UsageError(f"{path} is not {kind}, or is damaged or cut short: {error}") from error
    name = _chosen(path, arrays, variable)
    array = arrays[name]
    if array.dtype.kind not in "iufc" or array.ndim != 3 or min(array.shape) < 2:
        raise UsageError(
            f"{path} holds {array.dtype} of shape {array.shape}; it must hold numbers of shape "
            "(source positions, channels, taps), with at least 2 of each"
        )
    array = _normalised(array, path)
    if silent := np.flatnonzero(~array.any(axis=(1, 2))).tolist():
        raise UsageError(f"response {silent[0]} in {path} is all zeros; remove it")
    if name.endswith("Data.IR") and (delays := arrays.get(f"{name[:-2]}Delay")) is not None:
        array = _delayed(array, delays, path)
    return Responses(array, _rate(path, arrays))


def _format(path: Path) -> tuple[str, Callable[[Path], Arrays]]:
    head = _head(path, 520)
    if HDF5 in (head[:8], head[512:]):
        return "a SOFA or MATLAB 7.3 file", _hdf5
    if head.startswith(b"MATLAB"):
        return "a MATLAB file", _matlab
    if head.startswith(b"PK"):
        return "an archive written by numpy.savez", _archive
    if head.startswith(b"\x93NUMPY"):
        return "an array written by numpy.save", lambda path: {path.name: np.load(path)}
    raise UsageError(f"{path} is not a .npy, .npz, .mat (version 5 or later) or .sofa file")


def _archive(path: Path) -> Arrays:
    """Members that would need unpickling are left out."""
    arrays = {}
    with path.open("rb") as file, np.load(file) as archive:
        for name in archive:
            try:
                arrays[name] = np.asarray(archive[name])
            except ValueError as error:
                if "allow_pickle" not in str(error):
                    raise
    return arrays


def _matlab(path: Path) -> Arrays:
    def fields(record: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, NDArray]]:
        for name, value in record.items():
            if isinstance(value, dict):
                yield from fields(value, f"{prefix}{name}.")
            elif isinstance(value, np.ndarray | int | float) and not name.startswith("__"):
                yield prefix + name, np.asarray(value)

    with path.open("rb") as file:
        return dict(fields(scipy.io.loadmat(file, simplify_cells=True), ""))


def _hdf5(path: Path) -> Arrays:
    try:
        import h5py
    except ImportError as error:
        raise UsageError(
            f'{path} is a SOFA or MATLAB 7.3 file, which needs h5py: install the extra "hdf5"'
        ) from error
    arrays: Arrays = {}

    def collect(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and not name.startswith("#"):
            array = np.asarray(item[()])
            if array.dtype.names == ("real", "imag"):
                array = array["real"] + 1j * array["imag"]
            arrays[name.replace("/", ".")] = array.T if is_matlab else array

    is_matlab = _head(path, 6) == b"MATLAB"  # which stores the axes in reverse
    with h5py.File(path, "r") as file:
        file.visititems(collect)
        if "SOFAConventions" in file.attrs and "Data.IR" not in arrays:
            raise UsageError(f"{path} is a SOFA file without impulse responses (Data.IR)")
    return arrays


def _chosen(path: Path, arrays: Arrays, variable: str | None) -> str:
    solid = [name for name, array in arrays.items() if array.ndim == 3]
    if variable is None:
        for names in ([n for n in arrays if n.endswith("Data.IR")], solid, list(arrays)):
            if len(names) == 1:
                return names[0]
    elif variable in arrays:
        return variable
    problem = f"{len(solid)} arrays of three dimensions" if variable is None else f"no {variable!r}"
    contents = ", ".join(f"{name} {array.shape}" for name, array in arrays.items()) or "nothing"
    raise UsageError(
        f"{path} holds {problem}. Name one of shape (source positions, channels, taps) with "
        f"--variable. The file has: {contents}"
    )


def _rate(path: Path, arrays: Arrays) -> float | None:
    rates = {
        float(rate)
        for name, array in arrays.items()
        if name.rpartition(".")[2].lower().replace("_", "") in RATE_NAMES
        and array.dtype.kind in "iuf"
        for rate in array.flat
        if rate > 0
    }
    if len(rates) > 1:
        raise UsageError(f"{path} states sample rates from {min(rates):g} to {max(rates):g} Hz")
    return rates.pop() if rates else None


def _delayed(array: NDArray, delays: NDArray, path: Path) -> NDArray:
    """SOFA keeps a delay in samples beside each response. What all channels share is dropped."""
    (N, M, K), delays = array.shape, np.atleast_2d(delays)
    fits = delays.dtype.kind in "iuf" and delays.shape in {(1, 1), (1, M), (N, M)}
    if not fits or not np.ptp(delays) < 100 * K:
        raise UsageError(f"Data.Delay in {path} does not fit responses of shape {array.shape}")
    delays = delays - delays.min(axis=1, keepdims=True)
    if not delays.any():
        return array
    taps = K + int(np.ceil(delays.max()))
    turns = np.exp(-2j * np.pi * scipy.fft.fftfreq(2 * taps) * delays[..., None])
    shifted = scipy.fft.ifft(scipy.fft.fft(array, 2 * taps) * turns)[..., :taps]
    return shifted.real if np.isrealobj(array) else shifted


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
    channels = _normalised(samples, path).reshape(len(samples), -1).T
    sound = channels[channels.std(axis=1).argmax()]
    if np.ptp(sound) == 0:
        raise UsageError(f"{path} is silent")
    return sound - sound.mean()


def _refuse_truncated(path: Path) -> None:
    """Walk the chunks up to the samples. scipy would read what is left of them without an error."""
    order = {b"RIFF": "<", b"RIFX": ">"}.get(_head(path, 4))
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


def _head(path: Path, length: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(length)
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from error


def _normalised(array: NDArray, path: Path) -> NDArray:
    array = array.astype(complex if np.iscomplexobj(array) else float)
    if not np.isfinite(array).all():
        raise UsageError(f"{path} holds NaN or infinity")
    return array / (abs(array).max() or 1)
