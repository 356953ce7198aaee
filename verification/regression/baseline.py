"""What the gate compares with: the stored outcome of each regime, method and trial."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from bmcbd import METHODS
from verification import reference
from verification.harness._claims.errors import UsageError
from verification.harness._results import results
from verification.harness._results.folder import write_whole
from verification.provenance import provenance
from verification.regression._code import Snapshot
from verification.regression.measure import Record, Records, Traits
from verification.regression.regimes import REGIMES, TRIALS, same_draws

FILE = Path(reference.__file__).with_name("regression.json")
FORMAT = 3
_DRAWS = ("settings", "fingerprints")


Entry = dict[str, Any]  # of one method in one regime


def load(path: Path, regimes: Sequence[str], methods: Iterable[str]) -> Records:
    stored = _stored(path)
    return {(r, m): _record(path, stored, r, m) for m in methods for r in regimes}


def regimes_in(path: Path) -> set[str]:
    return set(_stored(path))


def _stored(path: Path) -> dict[str, dict[str, Entry]]:
    """By regime and method."""
    regimes = results.load(path, FORMAT).get("regimes")
    if not isinstance(regimes, dict):
        raise UsageError(f"{path} holds no regimes, so it is not a baseline")
    with results.blaming(path):
        return {name: _upgraded(regime) for name, regime in regimes.items()}


def _upgraded(regime: dict[str, Any]) -> dict[str, Entry]:
    """Whole entries from a file of any format. Each format has only added keys to an entry."""
    before_format_2 = {name: regime[name] for name in _DRAWS}  # all methods share their draws
    before_format_3 = {"traits": None, "code": ""}
    return {
        method: before_format_2 | before_format_3 | entry
        for method, entry in regime["methods"].items()
    }


def _record(path: Path, stored: dict[str, dict[str, Entry]], regime: str, method: str) -> Record:
    try:
        found = stored[regime][method]
        columns = np.array([found["fingerprints"], found["errors"]], dtype=float)
        usable = columns.shape == (2, TRIALS) and np.isfinite(columns).all()
        if usable and found["settings"] == asdict(REGIMES[regime]):
            iterations = found["iterations"] and float(found["iterations"])
            record = Record(columns[0], columns[1], iterations, float(found["milliseconds"]), {})
            return replace(record, traits=_traits(found["traits"]), code=str(found["code"]))
    except (KeyError, TypeError, ValueError):
        pass
    raise UsageError(
        f"in the baseline {path}, {method} in the regime {regime} is missing, damaged or made "
        "with other settings. Rewrite it with --update."
    )


def _traits(stored: dict[str, Any] | None) -> Traits | None:
    if stored is None:
        return None
    columns = np.array([stored[name] for name in Traits._fields], dtype=int)
    counts, *flags = columns.reshape(len(Traits._fields), TRIALS)
    return Traits(counts, *(column != 0 for column in flags))


def _regime(entries: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """As it is stored. The regime takes the draws of its first method."""
    first = next(iter(entries.values()))

    def own(entry: dict[str, Any]) -> dict[str, Any]:
        is_shared = entry["settings"] == first["settings"] and same_draws(
            entry["fingerprints"], first["fingerprints"]
        )
        implied = _DRAWS * is_shared + ("traits", "code") * (not entry.get("traits"))
        return {name: value for name, value in entry.items() if name not in implied}

    methods = {method: own(entry) for method, entry in entries.items()}
    return {**{name: first[name] for name in _DRAWS}, "methods": methods}


def check_target(path: Path) -> None:
    """Refuse, before any work, to update a file that is not a baseline."""
    try:
        if path.exists() and path.stat().st_size:
            _stored(path)
    except UsageError as error:
        raise UsageError(f"{str(error).rstrip('.')}. It was left untouched.") from error


def update(path: Path, records: Records) -> None:
    """Store these records. All others stay, with the draws that they belong to."""
    check_target(path)
    whole = {r for r, _ in records} == set(REGIMES) and {m for _, m in records} == set(METHODS)
    entries = {} if whole or not path.exists() or not path.stat().st_size else _stored(path)
    code = Snapshot.in_folder().digest
    for (regime, method), record in records.items():
        entries.setdefault(regime, {})[method] = {
            "settings": asdict(REGIMES[regime]),
            "fingerprints": np.round(record.fingerprints, 8).tolist(),
            "iterations": results.plain(record.iterations),
            "milliseconds": round(record.milliseconds, 2),
            "errors": results.plain(record.errors),
        }
        if record.traits:
            traits = {name: c.astype(int).tolist() for name, c in record.traits._asdict().items()}
            entries[regime][method] |= {"traits": traits, "code": code}
    regimes = {name: _regime(entries[name]) for name in [*REGIMES, *entries] if entries.get(name)}
    document = {"format": FORMAT, "provenance": provenance(), "regimes": regimes}
    text = json.dumps(document, indent=1)
    one_line_per_list = re.sub(r"\[[^]]*]", lambda numbers: re.sub(r"\s", "", numbers[0]), text)
    write_whole(path, one_line_per_list + "\n")
