"""`export`: the trials behind a folder's results as tidy CSV, one measured value a row."""

import argparse
import csv
import io
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from verification.harness._claims.errors import UsageError
from verification.harness._results import folder, outputs, results
from verification.harness._run import store
from verification.harness._run.request import requests
from verification.report import spreadsheet_text

COLUMNS = ("claim", "study", "seed", "point", "trial", "quantity", "value")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the output folder of a run")
    parser.add_argument("--to", type=Path, metavar="FILE.csv", help="default: standard output")


def execute(arguments: argparse.Namespace) -> int:
    if not (arguments.folder / store.FILE).exists():
        raise UsageError(f"{arguments.folder} has no {store.FILE}, so it holds no trials")
    if arguments.to:
        _refuse_to_replace(arguments.to, arguments.folder)
    with store.open_store(arguments.folder) as trials:
        lines = map(_line, _rows(trials))
        if arguments.to:
            folder.write_whole(arguments.to, lines)
        elif hasattr(sys.stdout, "buffer"):  # UTF-8, whatever the terminal's encoding
            sys.stdout.flush()
            sys.stdout.buffer.writelines(map(folder.as_bytes, lines))
        else:
            sys.stdout.writelines(lines)
    return 0


def _refuse_to_replace(target: Path, source: Path) -> None:
    """Neither a file of this or another run, under any of its names, nor a file of claims."""
    path = target.resolve()
    names = (store.FILE, f"{store.FILE}-journal", results.FILE, outputs.MANIFEST, folder.LOCK)
    inputs = [source / name for name in names if (source / name).exists()]
    if (
        path.name in names
        or (path.exists() and (path.suffix == ".py" or any(map(path.samefile, inputs))))
        or any(
            outputs.Outputs(p).is_listed(path.relative_to(p).as_posix()) for p in path.parents[:2]
        )
    ):
        raise UsageError(f"--to {target} would replace a file that runs read or write")


def _line(row: list[Any]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(spreadsheet_text(c) if isinstance(c, str) else c for c in row)
    return text.getvalue()


def _rows(trials: store.Store) -> Iterator[list[Any]]:
    cells = [(n, id, key) for request in requests(trials) for id, key, n in request.cells()]
    # A shared study is listed once, under a claim that uses all of its trials.
    shared = {key: (id, count) for count, id, key in sorted(cells)}
    parameters = sorted({name for *_, point in shared for name in json.loads(point)})
    yield [*COLUMNS, *(f"point.{name}" if name in COLUMNS else name for name in parameters)]
    for key in sorted(shared, key=lambda key: (key[2:], key[1])):
        (_, seed, study, point), (id, count) = key, shared[key]
        settings = [json.loads(point).get(name) for name in parameters]
        rows = trials.rows(key, count)
        for _, trial in trials.damaged:
            raise UsageError(
                f"trial {trial} of {study} at {point} is damaged in {store.FILE}; running {id} "
                "again recomputes it"
            )
        for trial, row in rows.items():
            for quantity, value in _leaves("", json.loads(row)):
                yield [id, study, seed, point, trial, quantity, value, *settings]


def _leaves(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(value, dict | list):
        yield path, value
        return
    for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
        yield from _leaves(f"{path}.{key}" if path else str(key), entry)
