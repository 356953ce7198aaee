"""`list`: the claims, one a line."""

import argparse

from tabulate import tabulate

from verification.commands import options
from verification.harness._claims.claim import Claim, Role


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_patterns(parser)
    options.add_claims(parser)


def execute(arguments: argparse.Namespace) -> int:
    claims = options.catalogue(arguments).select(arguments.patterns)
    rows = [(claim.number, claim.id, _role(claim), claim.label, claim.title) for claim in claims]
    print(tabulate(rows, ["No.", "Id", "Role", "Label", "Title"], disable_numparse=True))
    return 0


def _role(claim: Claim) -> str:
    is_promise = claim.role == Role.CORRECTION and not claim.corrects
    return "our claim" if is_promise else claim.role
