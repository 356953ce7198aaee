"""The errata of a run, merged by root cause. They are the `findings` of `results.json`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Entry = Mapping[str, Any]


@dataclass(frozen=True)
class Cause:
    """What several refuted claims have in common. Causes rank in the order of their declaration."""

    id: str
    title: str
    summary: str
    claims: Sequence[str]
    argument: str = ""  # why it is false, in a form that can be checked by hand
    repair: str = ""
    effect: str = ""  # on the main results


def is_ours(claim: Entry) -> bool:
    """Corrections, promises and their proofs: whatever the source does not itself say."""
    return claim["role"] == "correction" or claim.get("origin") == "ours"


def is_slight(claim: Entry, entries: Iterable[Entry]) -> bool:
    """Whether it fails only by a slip of the pen, or for want of a hypothesis that one assumes."""
    corrections = [entry for entry in entries if entry["corrects"] == claim["id"]]
    return any(entry["misprint"] or entry.get("unstated") for entry in corrections)


def findings(causes: Iterable[Entry], entries: Sequence[Entry]) -> list[dict[str, Any]]:
    """The causes that have a refuted claim, with just those; then what no cause accounts for."""
    refuted = {entry["id"]: entry for entry in entries if entry["verdict"] == "refuted"}
    found = [
        {**cause, "claims": [id for id in cause["claims"] if id in refuted]} for cause in causes
    ]
    covered = {id for finding in found for id in finding["claims"]}
    found += [
        {"id": id, "title": entry["title"], "summary": "", "claims": [id]}
        for id, entry in sorted(refuted.items(), key=lambda item: item[1]["role"] != "statement")
        if id not in covered and not is_ours(entry) and not is_slight(entry, entries)
    ]
    kept = (finding for finding in found if finding["claims"])
    return [finding | {"rank": rank} for rank, finding in enumerate(kept, start=1)]
