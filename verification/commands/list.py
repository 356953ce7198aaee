"""`list`: the claims, one a line."""

import argparse

from tabulate import tabulate

from verification.commands import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_patterns(parser)
    options.add_claims(parser)


def execute(arguments: argparse.Namespace) -> int:
    claims = options.catalogue(arguments).select(arguments.patterns)
    rows = [(claim.number, claim.id, claim.role, claim.label, claim.title) for claim in claims]
    print(tabulate(rows, ["No.", "Id", "Role", "Label", "Title"], disable_numparse=True))
    return 0
