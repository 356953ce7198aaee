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
from verification.regression._code import Code
from verification.regression.measure import Record, Records, Traits
from verification.regression.regimes import REGIMES, TRIALS, same_draws

FILE = Path(reference.__file__).with_name("regression.json")
FORMAT = 3  # 2 lets a method have draws of its own, and 3 adds its traits and its code
_DRAWS = ("settings", "fingerprints")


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
        found = _entries(stored[regime])[method]
        columns = np.array([found["fingerprints"], found["errors"]], dtype=float)
        usable = columns.shape == (2, TRIALS) and np.isfinite(columns).all()
        if usable and found["settings"] == asdict(REGIMES[regime]):
            iterations = found["iterations"] and float(found["iterations"])
            record = Record(columns[0], columns[1], iterations, float(found["milliseconds"]), {})
            return replace(record, traits=_traits(found), code=str(found.get("code", "")))
    except (KeyError, TypeError, ValueError):
        pass
    raise UsageError(
        f"in the baseline {path}, {method} in the regime {regime} is missing, damaged or made "
        "with other settings. Rewrite it with --update."
    )


def _traits(found: dict[str, Any]) -> Traits | None:
    if "traits" not in found:
        return None
    columns = np.array([found["traits"][name] for name in Traits._fields], dtype=int)
    counts, *flags = columns.reshape(len(Traits._fields), TRIALS)
    return Traits(counts, *(column != 0 for column in flags))


def _entries(regime: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Each method's entry, with its own draws or else those of the regime."""
    draws = {name: regime[name] for name in _DRAWS}
    return {method: draws | entry for method, entry in regime["methods"].items()}


def _regime(entries: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """The inverse of `_entries`. The regime takes the draws of its first method."""
    first = next(iter(entries.values()))

    def own(entry: dict[str, Any]) -> dict[str, Any]:
        is_shared = entry["settings"] == first["settings"] and same_draws(
            entry["fingerprints"], first["fingerprints"]
        )
        return {name: value for name, value in entry.items() if not (is_shared and name in _DRAWS)}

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
    stored = {} if whole or not path.exists() or not path.stat().st_size else _stored(path)
    with results.blaming(path):
        entries = {name: _entries(regime) for name, regime in stored.items()}
    code = Code.in_folder().digest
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
    keys = {key for r in regimes.values() for entry in r["methods"].values() for key in entry}
    oldest = FORMAT if "traits" in keys else 2 if "settings" in keys else 1  # that can hold it
    document = {"format": oldest, "provenance": provenance(), "regimes": regimes}
    text = json.dumps(document, indent=1)
    one_line_per_list = re.sub(r"\[[^]]*]", lambda numbers: re.sub(r"\s", "", numbers[0]), text)
    write_whole(path, one_line_per_list + "\n")
