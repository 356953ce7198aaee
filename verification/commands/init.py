"""`init`: a claims file with the statements of a paper, or what has changed since one was made."""

import argparse
import shlex
from pathlib import Path

from verification.harness._results.folder import prepare
from verification.harness._results.outputs import Outputs
from verification.manuscript import _claims_file, _statements

FILE = "claims.py"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paper", type=Path, metavar="PAPER.tex", help="the paper's main file")
    purpose = f"the folder for {FILE} (default: the present one)"
    parser.add_argument("--out", type=Path, default=Path(), metavar="DIR", help=purpose)


def execute(arguments: argparse.Namespace) -> int:
    paper, path = _statements.read(arguments.paper), arguments.out / FILE
    count = len(paper.statements)
    print(f"{arguments.paper} has {count} statement{'s' * (count > 1)}.", *paper.remarks, sep="\n")
    if path.exists():
        changes = list(_claims_file.changes(_claims_file.declared(path), paper.statements))
        print(f"Compared with {path}:", *changes or ["No statement has changed."], sep="\n  ")
        if not changes:
            return 0
    prepare(arguments.out)
    written = Outputs(arguments.out).write({FILE: _claims_file.source(paper, arguments.paper.name)})
    if written[FILE] != path:
        print(f"Copy what you need from {written[FILE]} into {path}.")
        return 0
    command = ["bmcbd-verify", "run", "--claims", str(path), "--out", str(arguments.out / "report")]
    print(f"Wrote {path}. Add checks there, and run\n  {shlex.join(command)}")
    return 0
