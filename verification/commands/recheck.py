"""`recheck`: check a folder's counterexamples and proofs again, with the kernel alone."""

import argparse
import sys
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from verification.commands import options
from verification.harness._claims.errors import UsageError
from verification.harness._results import merge, rechecking, results, second_solver
from verification.harness._run import store
from verification.harness._run.guard import Stopped, guard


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
        claims = options.catalogue(argparse.Namespace(claims=_files(names, arguments))).claims
        for entry in (entry for entry in entries if tuple(sources[entry["id"]]) == names):
            try:
                with guard(options.TIME_LIMITS[1]), threadpool_limits(1):
                    faults[entry["id"]] = rechecking.fault(entry, claims.get(entry["id"]), verdicts)
            except Stopped as error:
                faults[entry["id"]] = str(error)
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


def _files(names: tuple[str, ...], arguments: argparse.Namespace) -> list[Path]:
    """The user's files behind a run: as given, or else where its trial store saw them."""
    if arguments.claims or not names:
        return arguments.claims if names else []
    places: Mapping[str, str] = {}
    if (arguments.out / store.FILE).exists():
        with store.open_store(arguments.out) as trials:
            places = trials.note("claims files") or {}
    if not all(name in places and Path(places[name]).is_file() for name in names):
        raise UsageError(f"these results come from {', '.join(names)}; give it with --claims")
    print(f"Claims from {', '.join(places[name] for name in names)}")
    return [Path(places[name]) for name in names]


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
