"""The one door through which a proposal becomes a proof."""

import json
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Proof, Reasoning

# Each is a module of the kernel with a `METHOD` and `check(statement, certificate) -> Reasoning`.
CHECKERS = ("scalars", "intervals", "operators", "indices")


def prove(statement: Any, checker: str, certificate: Mapping[str, Any]) -> Proof:
    """Check a certificate, which is plain JSON, against a claim's own code. Raises `Doubt`."""
    module = import_module(f"verification.harness._kernel.{CHECKERS[CHECKERS.index(checker)]}")
    certificate = json.loads(json.dumps(certificate))
    found: Reasoning = module.check(statement, certificate)
    return Proof(
        method=module.METHOD,
        scope=found.scope,
        smtlib=smt.joined(found.scripts),
        extent=found.extent,
        hypotheses=list(found.hypotheses),
        steps=list(found.steps),
        rules=list(found.rules),
        certificates=[{"checker": checker, "certificate": certificate}],
    )
