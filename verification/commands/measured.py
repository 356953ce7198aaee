"""`measured`: tabulate each method's error on a user's array responses."""

import argparse
import struct
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.io import wavfile
from tabulate import tabulate
from threadpoolctl import threadpool_limits

from verification.commands import options
from verification.experiments import measured
from verification.harness.errors import UsageError

METHODS = ("cc", "sccc", "alteig", "rtpm", "auto")
SAMPLES = 2048  # or 8 per tap, if that is more
LARGEST_CC = 4096  # channels × taps; beyond it CC would take most of the time


def add_arguments(parser: argparse.ArgumentParser) -> None:
    count = options.integer_from(1)
    purpose = "impulse responses, of shape (source positions, channels, taps)"
    parser.add_argument("responses", type=Path, metavar="RESPONSES.npy", help=purpose)
    purpose = "a sound at the responses' sampling rate (default: white noise)"
    parser.add_argument("--source", type=Path, metavar="FILE.wav", help=purpose)
    purpose = "of the learnt basis (default: %(default)s)"
    parser.add_argument("--dimension", type=count, default=8, metavar="D", help=purpose)
    purpose = "simulated recordings (default: %(default)s)"
    parser.add_argument("--trials", type=count, default=20, metavar="N", help=purpose)
    options.add_seed(parser)


def execute(arguments: argparse.Namespace) -> int:
    responses, D = read_responses(arguments.responses), arguments.dimension
    N, M, K = responses.shape
    largest = min(measured.training_size(N), M * K)
    if largest < D:
        raise UsageError(
            f"responses of shape {responses.shape} allow --dimension {largest} at most, not {D}"
        )
    sound = read_sound(arguments.source, fewest=4 * K) if arguments.source else None
    length = max(SAMPLES, 8 * K) + K - 1
    if sound is not None:
        length = min(length, len(sound))
    methods = [method for method in METHODS if method != "cc" or M * K <= LARGEST_CC]

    rows = []
    with options.progress_bar() as progress, threadpool_limits(1):
        for trial in range(arguments.trials):
            rng = np.random.default_rng([arguments.seed, trial])
            x = rng.normal(size=length) if sound is None else measured.excerpt(rng, sound, length)
            rows.append(measured.compare(rng, responses, x, [D], methods))
            progress("recordings", trial + 1, arguments.trials)

    print(
        f"{M} channels, {K} taps, a basis of dimension {D} learnt on {measured.training_size(N)} "
        f"of {N} responses.\n{arguments.trials} windows of {length - K + 1} samples of "
        f"{arguments.source.name if arguments.source else 'white noise'} at {measured.SNR_DB} dB. "
        "Errors are sines of angles.\n"
    )
    print(_table(rows, methods, D))
    if "cc" not in methods:
        print(f"\ncc is left out, since channels × taps is above {LARGEST_CC}.")
    return 0


def read_responses(path: Path) -> NDArray:
    try:
        with path.open("rb") as file:
            array = np.lib.format.read_array(file)
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, EOFError, MemoryError) as error:
        raise UsageError(f"{path} is not an array written by numpy.save: {error}") from error
    if array.dtype.kind not in "iufc" or array.ndim != 3 or min(array.shape) < 2:
        raise UsageError(
            f"{path} holds {array.dtype} of shape {array.shape}; it must hold numbers of shape "
            "(source positions, channels, taps), with at least 2 of each"
        )
    array = _normalised(array, path)
    if silent := np.flatnonzero(~array.any(axis=(1, 2))).tolist():
        raise UsageError(f"response {silent[0]} in {path} is all zeros; remove it")
    return array


def read_sound(path: Path, fewest: int) -> NDArray:
    """The loudest channel of a WAV file, without its mean, which for 8 bits is far from zero."""
    try:
        with warnings.catch_warnings(action="ignore", category=wavfile.WavFileWarning):
            samples = wavfile.read(path)[1]
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, EOFError, ArithmeticError, UnboundLocalError, struct.error) as error:
        raise UsageError(f"{path} is not a PCM or floating-point WAV file: {error}") from error
    if len(samples) < fewest:
        raise UsageError(f"{path} has {len(samples)} samples; these responses need {fewest}")
    channels = _normalised(samples, path).reshape(len(samples), -1).T
    sound = channels[channels.std(axis=1).argmax()]
    if np.ptp(sound) == 0:
        raise UsageError(f"{path} is silent")
    return sound - sound.mean()


def _normalised(array: NDArray, path: Path) -> NDArray:
    array = array.astype(complex if np.iscomplexobj(array) else float)
    if not np.isfinite(array).all():
        raise UsageError(f"{path} holds NaN or infinity")
    return array / (abs(array).max() or 1)


def _table(rows: list[dict[str, Any]], methods: list[str], D: int) -> str:
    floor = np.median([row[f"basis {D}"] for row in rows])
    lines = []
    for name in ("basis", *methods):
        median, high = np.quantile([row[f"{name} {D}"] for row in rows], [0.5, 0.9])
        doubted = None if name == "basis" else sum(row[f"{name} {D} doubted"] for row in rows)
        lines.append([name, median, high, median / floor if floor > 1e-6 else None, doubted])
    headers = ["method", "median error", "90th percentile", "median / basis", "doubted"]
    return tabulate(lines, headers, "github", floatfmt=("", ".4f", ".4f", ".2f"))
