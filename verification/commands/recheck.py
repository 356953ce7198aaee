"""`recheck`: check a folder's counterexamples and proofs again, with the kernel alone."""

import argparse
import sys
from collections import Counter
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from verification.commands import options
from verification.harness._claims.claim import Claim
from verification.harness._claims.errors import Stopped, UsageError
from verification.harness._results import merge, rechecking, results, second_solver
from verification.harness._run import store
from verification.harness._run.guard import guard
from verification.harness._run.runner import TIME_LIMITS
from verification.harness._run.workers import local_pool

Entry = Mapping[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, metavar="DIR", help="the output folder of a run")
    options.add_claims(parser)
    purpose = "also give each proof to the solver cvc5 (needs the extra `solvers`)"
    parser.add_argument("--second-solver", action="store_true", help=purpose)


def execute(arguments: argparse.Namespace) -> int:
    document = results.read(path := arguments.out / results.FILE)
    with results.blaming(path):
        entries = list(filter(rechecking.is_certified, document["claims"]))
        sources = {e["id"]: merge.run_of(document, e["id"])["claims_files"] for e in entries}
    verdicts = {entry["id"]: entry["verdict"] for entry in document["claims"]}
    faults: dict[str, str] = {}
    for names in dict.fromkeys(map(tuple, sources.values())):
        group = [entry for entry in entries if tuple(sources[entry["id"]]) == names]
        faults |= _faults(group, _claims(names, group, arguments), verdicts)
    standing = [entry for entry in entries if not faults[entry["id"]]]
    proofs = [entry for entry in standing if entry.get("proof")]
    print(
        f"Of {len(entries)} counterexamples and proofs, {len(standing)} stand: "
        f"{len(standing) - len(proofs)} counterexamples and {len(proofs)} proofs."
    )
    if arguments.second_solver:
        faults |= _second_opinions(proofs)
    for id, fault in faults.items():
        if fault:
            print(f"bmcbd-verify: {id} does not stand: {fault}", file=sys.stderr)
    return int(any(faults.values()))


def _faults(
    entries: list[Entry], claims: Mapping[str, Claim] | None, verdicts: Mapping[str, str]
) -> dict[str, str]:
    declared = [entry for entry in entries if claims is None or entry["id"] in claims]
    tasks = [partial(_fault, e, (claims or {}).get(e["id"]), verdicts) for e in declared]
    found = {declared[index]["id"]: fault for index, fault in local_pool(None)(tasks)}
    return {e["id"]: found.get(e["id"], "no such claim is declared") for e in entries}


def _fault(entry: Entry, claim: Claim | None, verdicts: Mapping[str, str]) -> str:
    try:
        with guard(TIME_LIMITS[1]):
            return rechecking.fault(entry, claim, verdicts)
    except Stopped as error:
        return str(error)


def _claims(
    names: tuple[str, ...], entries: list[Entry], arguments: argparse.Namespace
) -> Mapping[str, Claim] | None:
    """The claims behind a run: the paper's, those given, or those that its trial store saw."""
    files = arguments.claims or _stored_files(names, arguments.out) if names else []
    if files is not None:
        source = ", ".join(map(str, files)) or "the paper"
        print(f"Each stored theorem is also compared with the claims of {source}.")
        return options.catalogue(argparse.Namespace(claims=files)).claims
    if not all(
        rechecking.has_theorems(e) for e in entries if e.get("proof") or e.get("counterexample")
    ):
        raise UsageError(
            f"an earlier release made these results from {', '.join(names)}, and stored no "
            "theorems; give it with --claims"
        )
    print(
        f"The stored theorems are checked. To compare them with {', '.join(names)}, use --claims."
    )
    return None


def _stored_files(names: tuple[str, ...], folder: Path) -> list[Path] | None:
    places: Mapping[str, str] = {}
    if (folder / store.FILE).exists():
        with store.open_store(folder) as trials:
            places = trials.note("claims files") or {}
    are_there = all(name in places and Path(places[name]).is_file() for name in names)
    return [Path(places[name]) for name in names] if are_there else None


def _second_opinions(proofs: list[dict[str, Any]]) -> dict[str, str]:
    scripts = [
        (entry["id"], script)
        for entry in proofs
        for script in filter(None, entry["proof"]["smtlib"].split("(reset)\n"))
    ]
    worst: dict[str, str] = {}
    for (id, _), answer in zip(scripts, second_solver.answers(s for _, s in scripts), strict=True):
        worst[id] = min(answer, worst.get(id, answer), key=["sat", "unknown", "unsat"].index)
    counts = Counter(worst.values())
    print(f"Of {len(worst)} proofs that use z3, cvc5 confirms {counts['unsat']}.")
    if counts["unknown"]:
        print("It gives no answer in time on:", *(id for id in worst if worst[id] == "unknown"))
    return {id: "cvc5 contradicts z3" for id in worst if worst[id] == "sat"}
