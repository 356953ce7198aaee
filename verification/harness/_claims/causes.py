"""The errata of a run, merged by root cause. They are the `findings` of `results.json`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Entry = Mapping[str, Any]


@dataclass(frozen=True)
class Cause:
    """A fault that a referee names. Causes rank in the order of their declaration."""

    id: str
    title: str
    summary: str
    claims: Sequence[str]
    argument: str = ""  # why it is a fault, in a form that can be checked by hand
    repair: str = ""
    effect: str = ""  # on the main results


def is_ours(claim: Entry) -> bool:
    """Corrections, promises and their proofs: whatever the source does not itself say."""
    return claim["role"] in ("correction", "our claim") or claim.get("origin") == "ours"


def findings(causes: Iterable[Entry], entries: Sequence[Entry]) -> list[dict[str, Any]]:
    """The causes that concern these entries; then each refutation that no cause accounts for.

    A finding's `claims` are those that are refuted, and its `unrefuted` the others that it names.
    """
    verdicts = {entry["id"]: entry["verdict"] for entry in entries}
    found: list[dict[str, Any]] = []
    for cause in causes:
        named = [*cause["claims"], *cause.get("unrefuted", ())]
        run = [id for id in named if id in verdicts]
        refuted = [id for id in run if verdicts[id] == "refuted"]
        if run or not named:
            others = [id for id in run if id not in refuted]
            found.append({**cause, "claims": refuted, "unrefuted": others})
    covered = {id for finding in found for id in finding["claims"]}
    # A slip of the pen, or the want of a hypothesis that one assumes, is listed apart.
    covered |= {
        entry["corrects"] for entry in entries if entry["misprint"] or entry.get("unstated")
    }
    found += [
        {"id": e["id"], "title": e["title"], "summary": "", "claims": [e["id"]], "unrefuted": []}
        for e in sorted(entries, key=lambda entry: entry["role"] != "statement")
        if e["verdict"] == "refuted" and e["id"] not in covered and not is_ours(e)
    ]
    return [finding | {"rank": rank} for rank, finding in enumerate(found, start=1)]


def gaps(causes: Iterable[Cause], entries: Sequence[Entry]) -> set[str]:
    """The claims that a finding names, though they are not refuted.

    Where it also names a refuted step of such a claim, that step is the fault, and no gap is left.
    """
    refuted = {entry["id"]: entry for entry in entries if entry["verdict"] == "refuted"}
    found: set[str] = set()
    for cause in causes:
        explained = {refuted[id]["proves"] for id in cause.claims if id in refuted}
        found |= {id for id in cause.claims if id not in refuted and id not in explained}
    return found
