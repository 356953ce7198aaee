"""What earlier releases left out of `results.json`, filled in as the file is read."""

from typing import Any

Record = dict[str, Any]

_EXHIBITS = ("figures", "exponents", "tables", "plots", "heatmaps")


def upgraded(document: Record) -> Record:
    claims = [_with_grounds(_without_token_run(entry)) for entry in document["claims"]]
    claims = [_with_own_role(_with_reproduction(entry)) for entry in claims]
    statements = [_statement(entry) for entry in claims if entry["role"] == "statement"]
    return {"statements": statements} | document | {"claims": claims}


def _without_token_run(entry: Record) -> Record:
    """An experiment that was too large for the profile ran at a size that decides nothing."""
    if entry["evidence"] != "token size":
        return entry
    kept = {name: value for name, value in entry.items() if name not in _EXHIBITS}
    return kept | {"evidence": "not run"}


def _with_grounds(entry: Record) -> Record:
    if "grounds" in entry or entry.get("proof"):  # no kernel checked such a proof
        return entry
    if entry["verdict"] not in ("holds", "refuted"):
        grounds = "none"
    elif entry.get("counterexample"):
        grounds = "counterexample"
    elif entry["verdict"] == "refuted" or entry.keys() & {"p_value", "exponents", "figures"}:
        grounds = "statistics"
    else:
        grounds = "sampling"
    return entry | {"grounds": grounds}


def _with_reproduction(entry: Record) -> Record:
    """Only its reason said that an experiment was not reproduced."""
    is_missed = entry["reason"].startswith("Not reproduced in our setting.")
    return entry | {"not_reproduced": True} if is_missed else entry


def _with_own_role(entry: Record) -> Record:
    """A claim of ours had the role of a correction, even if it corrected nothing."""
    is_own = entry["role"] == "correction" and not entry["corrects"]
    return entry | {"role": "our claim"} if is_own else entry


def _statement(entry: Record) -> Record:
    """The first release judged each part of a statement by itself."""
    return {
        "number": entry["number"] or entry["id"],
        "verdict": entry["verdict"],
        "not_run": entry["evidence"] == "not run",
        "claims": [entry["id"]],
        "read_as": [entry["id"]],
        "assumed": [],
    }
