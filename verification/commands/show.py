"""`show`: one claim as declared, and what the latest run found."""

import argparse
from pathlib import Path
from typing import Any

from verification import reference
from verification.commands import options
from verification.harness import results
from verification.report import print_claim


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help="a claim's id, label or number")
    options.add_claims(parser)
    options.add_out(parser)


def latest(out: Path, id: str) -> dict[str, Any]:
    """The claim's entry in the folder's results; empty if it has none."""
    path = out / results.FILE
    entries = results.load(path).get("claims", []) if path.exists() else []
    return next((entry for entry in entries if entry["id"] == id), {})


def execute(arguments: argparse.Namespace) -> int:
    catalogue = options.catalogue(arguments)
    claim = catalogue.find(arguments.id)
    others = catalogue.claims.values()
    entry = latest(arguments.out, claim.id) | results.plain(results.declaration(claim))
    entry["used_by"] = [other.id for other in others if claim.id in other.uses]
    entry["corrected_by"] = [other.id for other in others if other.corrects == claim.id]
    entry["reference"] = None if arguments.claims else reference.verdicts().get(claim.id)
    print_claim(entry)
    if "verdict" not in entry:
        print(f"No result in {arguments.out} yet; `bmcbd-verify run {claim.id}` makes one.")
    return 0
