"""Reading a user's impulse responses. A file is known by its contents, not its name."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
import scipy.io
from numpy.typing import NDArray

from verification.array_files import _layouts
from verification.array_files._reading import first_bytes, normalised
from verification.harness._claims.errors import UsageError

HDF5 = b"\x89HDF\r\n\x1a\n"  # at the start, or after MATLAB's header of 512 bytes
RATE_NAMES = {"fs", "sr", "rate", "samplerate", "samplingrate", "samplingfrequency"}
SOFA_AXES = {"M": "positions", "E": "positions", "R": "channels", "N": "taps"}  # E: loudspeakers
SOFA_ORDERS = {"FIRE": "MREN", "FIR-E": "MRNE"}  # of the data types with four axes

Arrays = dict[str, NDArray]


class Responses(NamedTuple):
    array: NDArray  # (source positions, channels, taps)
    rate: float | None  # in Hz, if the file states it


def read_responses(path: Path, variable: str | None = None, axes: str | None = None) -> Responses:
    """From a file of NumPy (.npy, .npz), MATLAB (.mat) or AES69 (.sofa).

    `variable` is a name, or one for each channel, as in "left,right". `axes` names the axes of
    that variable in order, as in "taps,positions".
    """
    kind, load = _format(path)
    try:
        arrays = load(path)
    except UsageError:
        raise
    except Exception as error:  # each library has its own family of errors for a damaged file
        raise UsageError(f"{path} is not {kind}, or is damaged or cut short: {error}") from error
    names = _chosen(path, arrays, variable)
    array, per_channel = arrays[names[0]], len(names) > 1
    shape, is_sofa = array.shape, not per_channel and names[0].endswith("Data.IR")
    unfit = UsageError(
        f"{path} holds {array.dtype} of shape {shape}; it must hold numbers of shape "
        "(source positions, channels, taps), with at least 2 of each"
    )
    numeric = all(arrays[name].dtype.kind in "iufc" for name in names)
    if not (numeric and array.size and array.ndim + per_channel >= 3):
        raise unfit
    array = normalised(np.stack([arrays[n] for n in names], -1) if per_channel else array, path)
    order: list[str] | None
    if axes is not None:
        order = _layouts.parsed(axes, shape, per_channel=per_channel) + per_channel * ["channels"]
    elif is_sofa:
        order = _sofa_axes(path, shape)
    elif min(shape) < 2 and array.ndim == 3:
        raise unfit
    else:
        from_numpy = load not in (_matlab, _hdf5)
        order = _layouts.evident(array, per_channel=per_channel, from_numpy=from_numpy)
    if order is None:
        place = path if names == [path.name] else f"{' and '.join(names)} of {path}"
        raise UsageError(
            f"cannot tell which axis is which in {place}, of shape {shape}. "
            "Name the axes in the order of that shape with --axes, such as "
            + " or ".join(_layouts.examples(shape, per_channel=per_channel))
        )
    if is_sofa and (delays := arrays.get(f"{names[0][:-2]}Delay")) is not None:
        array = _delayed(array, order, delays, path)
    if min((array := _layouts.arranged(array, order)).shape) < 2:
        raise unfit
    if silent := np.flatnonzero(~array.any(axis=(1, 2))).tolist():
        raise UsageError(f"response {silent[0]} in {path} is all zeros; remove it")
    return Responses(array, _rate(path, arrays))


def _format(path: Path) -> tuple[str, Callable[[Path], Arrays]]:
    head = first_bytes(path, 520)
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

    is_matlab = first_bytes(path, 6) == b"MATLAB"  # which stores the axes in reverse
    with h5py.File(path, "r") as file:
        file.visititems(collect)
        if "SOFAConventions" in file.attrs and "Data.IR" not in arrays:
            raise UsageError(f"{path} is a SOFA file without impulse responses (Data.IR)")
    return arrays


def _sofa_axes(path: Path, shape: tuple[int, ...]) -> list[str] | None:
    """By the dimensions that the file attaches to Data.IR, or else by its data type."""
    if first_bytes(path, 8) != HDF5:  # a SOFA structure inside another kind of file
        return list(_layouts.USUAL) if len(shape) == 3 else None
    import h5py

    def text(item: Any, attribute: str) -> str:
        value = np.ravel(getattr(item, "attrs", {}).get(attribute, ""))[0]
        return value.decode(errors="replace") if isinstance(value, bytes) else str(value)

    with h5py.File(path, "r") as file:
        scales = [axis[0].name for axis in getattr(file.get("Data.IR"), "dims", ()) if len(axis)]
        letters = "".join(str(name).lstrip("/") for name in scales)
        if len(letters) != len(shape) or sorted(letters.replace("E", "")) != ["M", "N", "R"]:
            letters = "MRN" if len(shape) == 3 else SOFA_ORDERS.get(text(file, "DataType"), "")
        emitters = dict(zip(letters, shape, strict=False)).get("E", 1)
        if emitters > 1 and "harmonics" in text(file.get("EmitterPosition"), "Type").lower():
            raise UsageError(
                f"{path} holds coefficients of spherical harmonics, not responses to source "
                "positions; evaluate them at the directions you need, and save those"
            )
    return [SOFA_AXES[letter] for letter in letters] if len(letters) == len(shape) else None


def _chosen(path: Path, arrays: Arrays, variable: str | None) -> list[str]:
    """One array, or one for each channel."""
    solid, pairs = [name for name, array in arrays.items() if array.ndim >= 3], _ears(arrays)
    if variable is None:
        sofa = [name for name in arrays if name.endswith("Data.IR")]
        for names in (sofa, solid, list(arrays)):
            if len(names) == 1:
                return names
        if len(pairs) == 1 and not solid:
            return pairs[0]
        problem = f"{len(solid)} arrays of three dimensions"
    else:
        names = [variable] if variable in arrays else [name.strip() for name in variable.split(",")]
        missing = [name for name in names if name not in arrays]
        if not missing and len({arrays[name].shape for name in names}) == 1:
            return names
        problem = f"no {missing[0]!r}" if missing else f"{variable} in different shapes"
    contents = ", ".join(f"{name} {array.shape}" for name, array in arrays.items()) or "nothing"
    example = ",".join(max(pairs, key=lambda p: arrays[p[0]].size, default=["left", "right"]))
    raise UsageError(
        f"{path} holds {problem}. Name the responses with --variable: one array, or one for each "
        f"channel, as in --variable {example}. The file has: {contents}"
    )


def _ears(arrays: Arrays) -> list[list[str]]:
    """Pairs of tables of one shape, named like left and right, or hrir_l and hrir_r."""
    tables = {name.lower(): name for name, array in arrays.items() if np.squeeze(array).ndim > 1}
    pairs = []
    for key, left in tables.items():
        for side in re.finditer("left|l", key):
            other = key[: side.start()] + {"left": "right", "l": "r"}[side[0]] + key[side.end() :]
            if other in tables and arrays[tables[other]].shape == arrays[left].shape:
                pairs.append([left, tables[other]])
    return pairs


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


def _delayed(array: NDArray, axes: list[str], delays: NDArray, path: Path) -> NDArray:
    """SOFA keeps a delay in samples beside each response. What all channels share is dropped."""
    array, delays = np.moveaxis(array, axes.index("taps"), -1), np.atleast_2d(delays)
    *shape, K = array.shape
    delays = delays.reshape(delays.shape + (1,) * (len(shape) - delays.ndim))
    sizes: NDArray = np.array(delays.shape)
    fits = sizes.size == len(shape) and all((sizes == 1) | (sizes == shape))
    spread = np.ptp(delays) if delays.dtype.kind in "iuf" and delays.size else np.nan
    if spread != 0 and not (fits and spread < 100 * K):
        raise UsageError(f"Data.Delay in {path} does not fit responses of shape {array.shape}")
    channels = [name for name in axes if name != "taps"].index("channels")
    if spread and (delays := delays - delays.min(axis=channels, keepdims=True)).any():
        taps = K + int(np.ceil(delays.max()))
        turns = np.exp(-2j * np.pi * scipy.fft.fftfreq(2 * taps) * delays[..., None])
        shifted = scipy.fft.ifft(scipy.fft.fft(array, 2 * taps) * turns)[..., :taps]
        array = shifted.real if np.isrealobj(array) else shifted
    return np.moveaxis(array, -1, axes.index("taps"))
