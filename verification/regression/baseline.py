"""The stored errors that the gate compares with, one for each regime, method and trial."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from bmcbd import METHODS
from verification import reference
from verification.harness import results
from verification.harness.errors import UsageError
from verification.harness.folder import write_whole
from verification.provenance import provenance
from verification.regression.measure import Record, Records
from verification.regression.regimes import REGIMES, TRIALS, same_draws

FILE = Path(reference.__file__).with_name("regression.json")
FORMAT = 1


def load(path: Path, regimes: Sequence[str], methods: Iterable[str]) -> Records:
    stored = _stored(path)
    return {(r, m): _record(path, stored, r, m) for m in methods for r in regimes}


def _stored(path: Path) -> dict[str, Any]:
    regimes = results.load(path, FORMAT).get("regimes")
    if not isinstance(regimes, dict):
        raise UsageError(f"{path} holds no regimes, so it is not a baseline")
    return regimes


def _record(path: Path, stored: dict[str, Any], regime: str, method: str) -> Record:
    try:
        entry = stored[regime]
        found = entry["methods"][method]
        columns = np.array([entry["fingerprints"], found["errors"]], dtype=float)
        usable = columns.shape == (2, TRIALS) and np.isfinite(columns).all()
        if usable and entry["settings"] == asdict(REGIMES[regime]):
            iterations = found["iterations"] and float(found["iterations"])
            return Record(columns[0], columns[1], iterations, float(found["milliseconds"]), {})
    except (KeyError, TypeError, ValueError):
        pass
    raise UsageError(
        f"in the baseline {path}, {method} in the regime {regime} is missing, damaged or made "
        "with other settings. Rewrite it with --update."
    )


def update(path: Path, records: Records) -> None:
    """Store these records, and keep of the others those that still belong to the same draws."""
    whole = {r for r, _ in records} == set(REGIMES) and {m for _, m in records} == set(METHODS)
    stored = {} if whole or not path.exists() else _stored(path)
    for (regime, method), record in records.items():
        settings, entry = asdict(REGIMES[regime]), stored.get(regime, {})
        current = entry.get("settings") == settings
        if not (current and same_draws(entry.get("fingerprints", []), record.fingerprints)):
            fingerprints = np.round(record.fingerprints, 8).tolist()
            stored[regime] = {"settings": settings, "fingerprints": fingerprints, "methods": {}}
        stored[regime]["methods"][method] = {
            "iterations": results.plain(record.iterations),
            "milliseconds": round(record.milliseconds, 2),
            "errors": results.plain(record.errors),
        }
    regimes = {name: stored[name] for name in REGIMES if name in stored}
    text = json.dumps({"format": FORMAT, "provenance": provenance(), "regimes": regimes}, indent=1)
    one_line_per_list = re.sub(r"\[[^]]*]", lambda numbers: re.sub(r"\s", "", numbers[0]), text)
    write_whole(path, one_line_per_list + "\n")
