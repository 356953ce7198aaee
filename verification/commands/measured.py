"""`measured`: tabulate each method's error on a user's array responses."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from tabulate import tabulate
from threadpoolctl import threadpool_limits

from verification.array_files import read_responses, read_sound
from verification.commands import options
from verification.experiments import flaws, measured
from verification.harness._claims.errors import UsageError

METHODS = ("cc", "sccc", "alteig", "rtpm", "auto")
SAMPLES = 2048  # or 8 per tap, if that is more
LARGEST_CC = 4096  # channels × taps; beyond it CC would take most of the time


def add_arguments(parser: argparse.ArgumentParser) -> None:
    count = options.integer_from(1)
    purpose = "a .npy, .npz, .mat or .sofa file of shape (source positions, channels, taps)"
    parser.add_argument("responses", type=Path, metavar="RESPONSES", help=purpose)
    purpose = "the array to read if the file holds several, or one for each channel: left,right"
    parser.add_argument("--variable", metavar="NAME", help=purpose)
    purpose = "the axes of that array in order, if they are not evident: taps,channels,positions"
    parser.add_argument("--axes", metavar="NAMES", help=purpose)
    purpose = "a sound at the responses' sampling rate (default: white noise)"
    parser.add_argument("--source", type=Path, metavar="FILE.wav", help=purpose)
    purpose = "of the learnt basis (default: %(default)s)"
    parser.add_argument("--dimension", type=count, default=8, metavar="D", help=purpose)
    purpose = "simulated recordings (default: %(default)s)"
    parser.add_argument("--trials", type=count, default=20, metavar="N", help=purpose)
    options.add_seed(parser)


def execute(arguments: argparse.Namespace) -> int:
    responses, rate = read_responses(arguments.responses, arguments.variable, arguments.axes)
    (N, M, K), D = responses.shape, arguments.dimension
    largest = min(measured.training_size(N), M * K)
    if largest < D:
        raise UsageError(
            f"responses of shape {responses.shape} allow --dimension {largest} at most, not {D}"
        )
    sound = read_sound(arguments.source, 4 * K, rate) if arguments.source else None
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
    print(
        f"\nMissed: errors above {flaws.WRONG} with no warning. "
        f"False alarms: errors below {flaws.GOOD} with one."
    )
    if (missed := np.median([row[f"basis {D}"] for row in rows])) > flaws.GOOD:
        print(
            f"\nThe basis itself misses these responses by {missed:.2f}, which limits every method "
            "that uses it.\nKeep only the positions of a smaller region."
        )
    if sound is not None and rate is None:
        print(f"\n{arguments.responses.name} states no sample rate; that of the sound is assumed.")
    if "cc" not in methods:
        print(f"\ncc is left out, since channels × taps is above {LARGEST_CC}.")
    return 0


def _table(rows: list[dict[str, Any]], methods: list[str], D: int) -> str:
    floor = np.median([row[f"basis {D}"] for row in rows])
    lines = []
    for name in ("basis", *methods):
        errors = np.array([row[f"{name} {D}"] for row in rows])
        median, high = np.quantile(errors, [0.5, 0.9])
        line = [name, median, high, median / floor if floor > 1e-6 else None]
        if name != "basis":
            doubted = np.array([row[f"{name} {D} doubted"] for row in rows])
            line += [int(doubted.sum()), np.median([row[f"{name} {D} estimate"] for row in rows])]
            mistakes = ~doubted[errors > flaws.WRONG], doubted[errors < flaws.GOOD]
            line += [f"{among.sum()} of {among.size}" for among in mistakes]
        lines.append(line)
    headers = [
        "method",
        "median error",
        "90th percentile",
        "median / basis",
        "doubted",
        "own estimate",
        "missed",
        "false alarms",
    ]
    return tabulate(lines, headers, "github", floatfmt=("", ".4f", ".4f", ".2f", "", ".4f"))
