"""`run`: sample, judge, report, and compare with the reference verdicts."""

import argparse
import sys
import time
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from verification import reference
from verification.commands import options
from verification.commands.publishing import Publisher, try_proofs, turn_at
from verification.harness._claims.errors import UsageError
from verification.harness._claims.finding import Verdict
from verification.harness._claims.trials import Profile
from verification.harness._results import folder, merge
from verification.harness._run.catalogue import Catalogue
from verification.harness._run.clock import STAGES, Stopwatch
from verification.harness._run.request import Request
from verification.harness._run.runner import TIME_LIMITS, Run
from verification.harness._run.store import open_store
from verification.harness._run.stored import Stored
from verification.harness._run.workers import Pool, dask_pool, local_pool
from verification.provenance import numerical_versions
from verification.report import print_summary
from verification.report.files import SUBFOLDERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_patterns(parser)
    options.add_profile(parser)
    options.add_seed(parser)
    options.add_jobs(parser)
    options.add_out(parser)
    options.add_claims(parser)
    options.add_all(parser)
    parser.add_argument(
        "--strict",
        action="store_true",
        help="exit with 1 unless every claim of --claims holds and nothing is left unchecked",
    )
    parser.add_argument(
        "--time-limit",
        type=options.seconds,
        metavar="SECONDS",
        help="a trial or a verdict that takes longer is an error of its claim "
        "(default, by profile: "
        f"{', '.join(f'{limit:g}' for limit in TIME_LIMITS)})",
    )
    parser.add_argument(
        "--search-time",
        type=options.seconds,
        default=0,
        metavar="SECONDS",
        help="search each selected inequality or identity for this much more processor time; a "
        "longer search goes on from the stored one",
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run the trials on this Dask cluster"
    )
    parser.add_argument(
        "--update-reference",
        action="store_true",
        help="store this run's verdicts, counterexamples and proofs as the reference",
    )


def execute(arguments: argparse.Namespace) -> int:
    if arguments.strict and not arguments.claims:
        raise UsageError("--strict needs --claims; the paper's claims are held to the reference")
    watch = Stopwatch("start-up")
    catalogue = options.catalogue(arguments)
    out, profile = arguments.out, Profile(arguments.profile)
    catalogue.select(arguments.patterns)
    file = options.reference_of(catalogue, arguments)
    stored = reference.stored(file)  # refuses a damaged one before any work
    if arguments.update_reference:  # today's provers may do better than the stored proofs
        stored = Stored(stored.counterexamples)
    limit = arguments.time_limit or profile.pick(*TIME_LIMITS)
    folder.prepare(out, SUBFOLDERS)
    with _pool(arguments) as pool, turn_at(out) as has_waited, open_store(out) as store:
        if has_waited:  # the user's files may have changed meanwhile
            catalogue = options.catalogue(arguments)
        started, claims = time.monotonic(), catalogue.select(arguments.patterns)
        watch.enter("proofs")
        with options.progress_bar() as progress:
            attempts = try_proofs(claims, profile, stored, limit, arguments, progress)
        watch.enter("planning")
        run = Run(claims, profile, arguments.seed, store, catalogue.effects, limit, attempts)
        watch.enter("digests of the code")
        publisher, own_claims = Publisher(catalogue, run, arguments), bool(arguments.claims)
        Request.of(run, own_claims=own_claims).record(store)
        paths = {file.name: str(file.resolve()) for file in options.claims_files(arguments)}
        store.set_note("claims files", (store.note("claims files") or {}) | paths)  # for recheck
        store.commit()
        with options.progress_bar() as bar:
            progress = watch.following(bar)
            run.sample(pool, progress)
            document = publisher.evaluate(progress, more=pool, search_time=arguments.search_time)
        document["provenance"]["seconds"] = round(time.monotonic() - started, 1)
        watch.enter("results and report")
        whole, page = publisher.publish(document)
        Request.of(run, own_claims=own_claims, finished=True).record(store)  # with further looks
        store.set_note(STAGES, watch.stopped())
    _print_recomputed(run)
    if store.damaged:
        print(f"Damaged trials that were recomputed: {len(store.damaged)}", file=sys.stderr)
    everything = arguments.all or bool(arguments.patterns) or own_claims
    print_summary(document, everything=everything, options=options.places(arguments))
    _print_kept(whole, out)
    print(f"Report: {page}")
    if file and arguments.update_reference:
        changes = reference.update(document["claims"], catalogue.claims, file)
        reference.update_proofs(claims, attempts, catalogue.claims, file)
        print(f"Changes to the reference: {len(changes) or 'none'}", *changes, sep="\n  ")
    elif file and not file.exists():
        print(f"No verdict was compared with {file.name}; --update-reference writes that file.")
    complaints = _complaints(document, catalogue, arguments)
    sys.stdout.flush()
    for complaint in complaints:
        print(f"bmcbd-verify: {complaint}", file=sys.stderr)
    if any(complaint.endswith(reference.UNRECORDED) for complaint in complaints):
        naming = "" if file else 'add claims.paper(title, reference="FILE.json"), and '
        print(f"If that is expected, {naming}run with --update-reference.", file=sys.stderr)
    return 1 if complaints else 0


def _print_recomputed(run: Run) -> None:
    studies: dict[str, list[str]] = {}
    for version, cause in run.reuse.causes.items():
        studies.setdefault(cause, []).append(version.study)
    for cause, (first, *others) in studies.items():
        names = first + f" and {len(others)} more" * bool(others)
        print(f"The stored trials of {names} were recomputed: {cause}.", file=sys.stderr)


def _print_kept(document: dict[str, Any], out: Path) -> None:
    earlier = merge.runs(document)[:-1]
    if kept := sum(len(run["claims"]) for run in earlier):
        stale = sum(len(run["stale"]) for run in earlier)
        remark = f", of which stale, since their claim, code or data may have changed: {stale}"
        print(f"Results of earlier runs kept in {out}: {kept}{remark * bool(stale)}.")


def _complaints(
    document: dict[str, Any], catalogue: Catalogue, arguments: argparse.Namespace
) -> list[str]:
    """The reasons to exit with 1."""
    unexpected = reference.complaints(document["claims"], catalogue.reference)
    complaints = []
    for claim in document["claims"]:
        id, verdict = claim["id"], claim["verdict"]
        if verdict == Verdict.ERROR:
            complaints.append(f"{id} crashed: {claim['reason']}")
        elif arguments.strict and verdict != Verdict.HOLDS:
            complaints.append(f"{id} is {verdict} ({claim['evidence']}), which --strict forbids")
        elif arguments.strict and claim.get("special_case"):
            complaints.append(f"{id} is checked only in a special case, which --strict forbids")
        elif id in unexpected:
            complaints.append(f"{id} {unexpected[id]}")
    if arguments.strict and not arguments.patterns:
        gaps = [f"{entry.where} is unchecked" for entry in catalogue.unchecked]
        if not complaints:  # else these repeat the claims above
            chains = [chain for chain in document["chains"] if chain["status"] == "open"]
            gaps += [f"the chain of {chain['id']} is open" for chain in chains]
            gaps += [f"there is a finding, {finding['id']}" for finding in document["findings"]]
        complaints += [f"{gap}, which --strict forbids" for gap in gaps]
    return complaints


def _pool(arguments: argparse.Namespace) -> AbstractContextManager[Pool]:
    if arguments.scheduler:
        return dask_pool(arguments.scheduler, numerical_versions)
    return nullcontext(local_pool(arguments.jobs))
