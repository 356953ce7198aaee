"""`run`: sample, judge, report, and compare with the reference verdicts."""

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from verification import reference
from verification.commands import options
from verification.harness import folder, results
from verification.harness.catalogue import Catalogue
from verification.harness.errors import UsageError
from verification.harness.finding import Verdict
from verification.harness.judge import judge
from verification.harness.runner import Progress, Run
from verification.harness.store import open_store
from verification.harness.trials import Profile
from verification.harness.workers import Pool, dask_pool, local_pool
from verification.provenance import claims_code, package_code, provenance
from verification.report import print_summary, write_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_patterns(parser)
    options.add_profile(parser)
    options.add_seed(parser)
    options.add_jobs(parser)
    options.add_out(parser)
    options.add_claims(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run the trials on this Dask cluster"
    )
    parser.add_argument(
        "--update-reference",
        action="store_true",
        help="store this run's verdicts and counterexamples in the package, as the reference",
    )


def execute(arguments: argparse.Namespace) -> int:
    if arguments.claims and arguments.update_reference:
        raise UsageError("the reference holds the paper's claims only, not those of --claims")
    catalogue = options.catalogue(arguments)
    claims = catalogue.select(arguments.patterns)
    code, started = claims_code(arguments.claims), time.monotonic()
    folder.prepare(arguments.out)
    with _pool(arguments) as pool, _turn_at(arguments.out), open_store(arguments.out) as store:
        run = Run(claims, Profile(arguments.profile), arguments.seed, store, code)
        request = _request(run, arguments)
        store.set_note("request", request)
        with options.progress_bar() as progress:
            run.sample(pool, progress)
            document = evaluate(catalogue, run, arguments, progress)
        document["provenance"]["seconds"] = round(time.monotonic() - started, 1)
        publish(document, arguments.out)
        store.set_note("request", request | {"finished": True})
    print_summary(document)
    print(f"Report: {arguments.out / 'index.html'}")
    if arguments.update_reference:
        reference.update(document["claims"], catalogue.claims)
    return exit_status(document, {} if arguments.claims else reference.verdicts())


def evaluate(
    catalogue: Catalogue, run: Run, arguments: argparse.Namespace, progress: Progress
) -> dict[str, Any]:
    findings = judge(
        run,
        local_pool(arguments.jobs),
        family=list(catalogue.claims.values()),
        stored={} if arguments.claims else reference.counterexamples(),
        progress=progress,
    )
    origin = provenance() | {
        "code": run.code,
        "claims_file": arguments.claims and arguments.claims.name,
        "processor_seconds": {name: round(time, 2) for name, time in sorted(run.seconds.items())},
    }
    document = results.assemble(catalogue, run, findings, origin)
    if not arguments.claims and (selfcheck := reference.selfcheck(arguments.out)):
        document["selfcheck"] = selfcheck
    return document


def publish(document: dict[str, Any], out: Path) -> None:
    results.save(out / results.FILE, document)
    write_report(document, out)


def exit_status(document: dict[str, Any], expected: dict[str, str]) -> int:
    complaints = []
    for claim in document["claims"]:
        id, verdict = claim["id"], claim["verdict"]
        if verdict == Verdict.ERROR:
            complaints.append(f"{id} crashed: {claim['reason']}")
        elif reference.contradicts(verdict, expected.get(id)):
            complaints.append(f"{id} is {verdict!r}, but {expected[id]!r} in the reference")
    for complaint in complaints:
        print(f"bmcbd-verify: {complaint}", file=sys.stderr)
    return 1 if complaints else 0


def _request(run: Run, arguments: argparse.Namespace) -> dict[str, Any]:
    """What `report` and `export` need to know of this run, without any of its code."""
    return {
        "profile": run.profile,
        "seed": run.seed,
        "code": run.code,
        "own_claims": bool(arguments.claims),
        "finished": False,
        "plan": {
            claim.id: [[*cell.address, cell.count] for cell in run.cells_of(claim)]
            for claim in run.claims
        },
    }


def _pool(arguments: argparse.Namespace) -> AbstractContextManager[Pool]:
    if arguments.scheduler:
        return dask_pool(arguments.scheduler, package_code)
    return nullcontext(local_pool(arguments.jobs))


@contextmanager
def _turn_at(out: Path) -> Iterator[None]:
    """Wait until no other run writes to the folder."""
    wait = 0.0
    while True:
        with folder.locked(out, wait=wait) as is_held:
            if is_held:
                yield
                return
        if not wait:
            print(f"Another run is writing to {out}; waiting for it to end.", file=sys.stderr)
        wait = 1.0
