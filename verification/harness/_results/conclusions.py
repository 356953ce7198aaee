"""What follows from the verdicts of a run and the declarations of its claims."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from verification.harness._claims import causes
from verification.harness._claims.causes import Entry
from verification.harness._claims.finding import Verdict
from verification.harness._results.chains import Proofs
from verification.harness._run.catalogue import Catalogue


def conclusions(catalogue: Catalogue, entries: Sequence[Entry]) -> dict[str, Any]:
    """By their keys in `results.json`."""
    proofs = Proofs(
        catalogue.claims,
        {entry["id"]: Verdict(entry["verdict"]) for entry in entries},
        proved={entry["id"] for entry in entries if entry.get("proof")},
        not_run={entry["id"] for entry in entries if entry["evidence"] == "not run"},
    )
    left_out = {claim.section for claim in catalogue.claims.values()}
    left_out -= {entry["section"] for entry in entries}
    return {
        "statements": proofs.statements(),
        "findings": causes.findings(map(asdict, catalogue.causes), entries),
        "chains": proofs.chains(),
        "errata": proofs.errata(),
        "unchecked": [asdict(each) for each in catalogue.unchecked if each.section not in left_out],
    }
