"""`report`: write a folder's report again, or show how far its unfinished run is."""

import argparse
from pathlib import Path
from typing import Any

from tabulate import tabulate

from verification.commands import options
from verification.commands.run import evaluate, publish
from verification.harness import folder, results, store
from verification.harness.errors import UsageError
from verification.harness.runner import Run, silent
from verification.harness.trials import Profile
from verification.provenance import claims_code
from verification.report import print_summary, write_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, metavar="DIR", help="the output folder of a run")
    options.add_claims(parser)
    options.add_jobs(parser)


def execute(arguments: argparse.Namespace) -> int:
    out = arguments.out
    if (out / store.FILE).exists():
        with store.open_store(out) as trials:
            request = trials.note("request")
            if request and not (request["finished"] and (out / results.FILE).exists()):
                _report_unfinished(trials, request, arguments)
                return 0
    if not (out / results.FILE).exists():
        raise UsageError(f"{out} holds no run: it has neither {results.FILE} nor stored trials")
    document = results.load(out / results.FILE)
    if missing := sorted({"profile", "seed", "claims"} - document.keys()):
        raise UsageError(f"{out / results.FILE} lacks {', '.join(missing)}; run again to remake it")
    write_report(document, out)
    print_summary(document)
    print(f"Report: {out / 'index.html'}")
    return 0


def _report_unfinished(
    trials: store.Store, request: dict[str, Any], arguments: argparse.Namespace
) -> None:
    def done(study: str, point: str, count: int) -> int:
        return len(trials.rows((request["code"], request["seed"], study, point), count))

    plan, out = request["plan"], arguments.out
    rows = [
        (id, sum(done(*c) for c in cells), sum(c[2] for c in cells)) for id, cells in plan.items()
    ]
    largest = {(study, point): n for study, point, n in sorted(c for p in plan.values() for c in p)}
    totals = {
        "done": sum(done(*address, count) for address, count in largest.items()),
        "planned": sum(largest.values()),
    }
    print(tabulate(rows, ["Claim", "Done", "Planned"], disable_numparse=[0]))
    print(f"Unfinished run: {totals['done']} of {totals['planned']} planned trials are done.")
    if request["own_claims"] and not arguments.claims:
        print("For the verdicts of its finished claims, name their file with --claims.")
        return
    catalogue = options.catalogue(arguments)
    if claims_code(arguments.claims) != request["code"]:
        print("The code has changed since, so these trials give no verdicts.")
        return
    with folder.locked(out, wait=0) as is_held:
        if not is_held:
            print("The run is still going, and will write the report itself.")
            return
        claims = [catalogue.claims[id] for id in plan]
        run = Run(claims, Profile(request["profile"]), request["seed"], trials, request["code"])
        publish(evaluate(catalogue, run, arguments, silent) | {"unfinished": totals}, out)
    print(f"Report on the finished claims: {out / 'index.html'}")
