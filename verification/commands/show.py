"""`show`: one claim as declared, and what the folder's runs found."""

import argparse
import shlex
from pathlib import Path
from typing import Any

from verification import reference
from verification.commands import options
from verification.harness._results import merge, results
from verification.harness._run.reach import Reach
from verification.report import print_claim


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help="a claim's id, label or number")
    options.add_claims(parser)
    options.add_out(parser)


def latest(out: Path, id: str) -> dict[str, Any]:
    """The claim's entry in the folder's results, with its `run`; empty if it has none."""
    if not (path := out / results.FILE).exists():
        return {}
    document = results.read(path)
    with results.blaming(path):
        entries = (e | {"run": merge.run_of(document, id)} for e in document["claims"])
        return next((entry for entry in entries if entry["id"] == id), {})


def execute(arguments: argparse.Namespace) -> int:
    catalogue, out = options.catalogue(arguments), arguments.out
    claim, others = catalogue.find(arguments.id), catalogue.claims.values()
    entry = results.plain(results.declaration(claim)) | {
        "used_by": [other.id for other in others if claim.id in other.uses],
        "corrected_by": [other.id for other in others if other.corrects == claim.id],
        "reference": reference.verdicts(catalogue.reference).get(claim.id),
    }
    if not (found := latest(out, claim.id)):
        print_claim(entry)
        print(f"No result in {out} yet; `{_command(claim.id, arguments)}` makes one.")
        return 0
    run = found["run"]
    is_stale = run["claims"][claim.id] != merge.fingerprint(catalogue, claim.id, Reach())
    is_restated = any(found[name] != entry[name] for name in ("formula", "hypotheses"))
    if is_stale:
        found["verdict"] = f"stale (was {found['verdict']})"
    with results.blaming(out / results.FILE):
        print_claim(entry if is_restated else found | entry)
    print(f"Run of {run['date']}, profile {run['profile']}, seed {run['seed']}.")
    if is_stale:
        cause = "another statement" if is_restated else "other code or library versions"
        print(f"Its result is {found['verdict']}: it was reached with {cause}.")
        print(f"`{_command(claim.id, arguments)}` renews it.")
    return 0


def _command(id: str, arguments: argparse.Namespace) -> str:
    words = ["bmcbd-verify", "run", id]
    words += [word for file in options.claims_files(arguments) for word in ("--claims", str(file))]
    words += ["--out", str(arguments.out)] * (arguments.out != options.DEFAULT_FOLDER)
    return shlex.join(words)
