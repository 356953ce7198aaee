"""`selfcheck`: measure the harness itself."""

import argparse
import time
from dataclasses import asdict

from verification import reference
from verification.commands import options
from verification.harness._claims.errors import UsageError
from verification.harness._results import folder, results
from verification.harness._results.outputs import write_output
from verification.harness._run.workers import local_pool
from verification.provenance import provenance
from verification.report import print_table
from verification.selfcheck.parts import PARTS, Bench


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--part",
        action="append",
        choices=list(PARTS),
        help="run this part only; may be repeated (default: all, of which stability is slowest)",
    )
    options.add_seed(parser)
    options.add_jobs(parser)
    options.add_out(parser)
    parser.add_argument(
        "--update-reference",
        action="store_true",
        help="store the figures in the package, from where every report shows them",
    )


def execute(arguments: argparse.Namespace) -> int:
    names = [name for name in PARTS if name in (arguments.part or PARTS)]
    if arguments.update_reference and len(names) < len(PARTS):
        raise UsageError("--update-reference needs the whole self-check; leave out --part")
    folder.prepare(arguments.out)
    origin, started, tables, failed = provenance(), time.monotonic(), [], []
    for name in names:
        with options.progress_bar() as progress:
            bench = Bench(local_pool(arguments.jobs), progress, arguments.seed, arguments.out)
            made, passed = PARTS[name](bench)
        for table in made:
            tables.append(results.plain(asdict(table)))
            print_table(tables[-1])
        print(f"{name}: {'passed' if passed else 'FAILED'}", flush=True)
        failed += [name] * (not passed)
    document = {
        "format": reference.FORMAT,
        "profile": "quick and standard",
        "seed": arguments.seed,
        "parts": names,
        "provenance": origin | {"seconds": round(time.monotonic() - started, 1)},
        "passed": not failed,
        "tables": tables,
    }
    write_output(arguments.out / reference.SELFCHECK_FILE.name, results.text(document))
    if arguments.update_reference:
        results.save(reference.SELFCHECK_FILE, document)
    return 1 if failed else 0
