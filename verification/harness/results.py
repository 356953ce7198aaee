"""`results.json`: everything a report needs, as strict JSON."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from verification.harness.catalogue import Catalogue
from verification.harness.chains import Proofs
from verification.harness.claim import Claim
from verification.harness.errors import UsageError
from verification.harness.finding import Finding
from verification.harness.folder import write_whole
from verification.harness.runner import Run

FILE = "results.json"
FORMAT = 1


def declaration(claim: Claim) -> dict[str, Any]:
    fields = {name: value for name, value in vars(claim).items() if name != "checks"}
    sampled = dict.fromkeys(check.sampled for check in claim.checks)
    return fields | {"sampled": " ".join(sampled).strip()}


def assemble(
    catalogue: Catalogue, run: Run, findings: Mapping[str, Finding], provenance: Mapping[str, Any]
) -> dict[str, Any]:
    """What depends on the selection of claims, or on the machine, stays outside `claims`."""
    proofs = Proofs(catalogue.claims, {id: finding.verdict for id, finding in findings.items()})
    sections = {claim.section for claim in run.claims}
    return {
        "format": FORMAT,
        "profile": str(run.profile),
        "seed": run.seed,
        "provenance": plain(provenance),
        "claims": [_entry(claim, findings[claim.id]) for claim in run.claims],
        "chains": proofs.chains(),
        "errata": proofs.errata(),
        "unchecked": [asdict(entry) for entry in catalogue.unchecked if entry.section in sections],
    }


def _entry(claim: Claim, finding: Finding) -> dict[str, Any]:
    found = {name: value for name, value in asdict(finding).items() if value not in (None, [])}
    del found["rejection"]
    entry = plain(declaration(claim) | found)
    if finding.counterexample:
        entry["counterexample"]["values"] = finding.counterexample.values  # exact, not rounded
    return entry


def plain(value: Any) -> Any:
    """Built-in types, with six significant digits, and None for what is not finite."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): plain(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if isinstance(value, float):
        return float(f"{value:.6g}") if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)


def save(path: Path, document: Mapping[str, Any]) -> None:
    write_whole(path, json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def load(path: Path, newest_format: int = FORMAT) -> dict[str, Any]:
    """Read one of our JSON files, all of which carry a format version."""
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from error
    except ValueError as error:
        raise UsageError(f"{path} is not valid JSON: {error}") from error
    if not isinstance(document, dict) or not isinstance(document.get("format"), int):
        raise UsageError(f"{path} has no format version, so it is not one of ours")
    if document["format"] > newest_format:
        raise UsageError(
            f"{path} has format {document['format']}, newer than the format {newest_format} "
            "known here. Upgrade this package to read it."
        )
    return document
