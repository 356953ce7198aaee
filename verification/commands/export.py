"""`export`: the trials of a folder's latest run as tidy CSV, one measured value a row."""

import argparse
import csv
import json
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from verification.harness import store
from verification.harness.errors import UsageError
from verification.report import spreadsheet_text

COLUMNS = ("claim", "study", "seed", "point", "trial", "quantity", "value")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the output folder of a run")
    parser.add_argument("--to", type=Path, metavar="FILE.csv", help="default: standard output")


def execute(arguments: argparse.Namespace) -> int:
    if not (arguments.folder / store.FILE).exists():
        raise UsageError(f"{arguments.folder} has no {store.FILE}, so it holds no trials")
    with store.open_store(arguments.folder) as trials:
        try:
            target = arguments.to.open("w", newline="", encoding="utf-8") if arguments.to else None
        except OSError as error:
            raise UsageError(f"cannot write {arguments.to}: {error.strerror}") from error
        with target or nullcontext(sys.stdout) as file:
            for row in _rows(trials):
                csv.writer(file).writerow(
                    spreadsheet_text(c) if isinstance(c, str) else c for c in row
                )
    return 0


def _rows(trials: store.Store) -> Iterator[list[Any]]:
    request = trials.note("request") or {"plan": {}}
    cells = [
        (count, id, study, point)
        for id, plan in request["plan"].items()
        for study, point, count in plan
    ]
    # A shared study is listed once, under a claim that uses all of its trials.
    shared = {(study, point): (id, count) for count, id, study, point in sorted(cells)}
    parameters = sorted({name for _, point in shared for name in json.loads(point)})
    yield [*COLUMNS, *(f"point.{name}" if name in COLUMNS else name for name in parameters)]
    for (study, point), (id, count) in sorted(shared.items()):
        settings = [json.loads(point).get(name) for name in parameters]
        seed = request["seed"]
        for trial, row in trials.rows((request["code"], seed, study, point), count).items():
            for quantity, value in _leaves("", json.loads(row)):
                yield [id, study, seed, point, trial, quantity, value, *settings]


def _leaves(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(value, dict | list):
        yield path, value
        return
    for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
        yield from _leaves(f"{path}.{key}" if path else str(key), entry)
