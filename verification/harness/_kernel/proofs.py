"""The door through which a proposed certificate becomes a proof."""

import json
import re
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Doubt, Foreign, Proof, Reasoning, certified
from verification.harness._kernel.watching import plain_code

# Each is a module of the kernel with a `METHOD` and `check(statement, certificate) -> Reasoning`.
CHECKERS = ("scalars", "unbounded", "intervals", "operators", "indices")

_IMPLIES = re.compile(r"\\(?:Rightarrow|Longrightarrow|implies)|⇒")
_ORDERS = re.compile(r"\\(?:lesssim|gtrsim)|[≲≳]")
_CONSTANTS = re.compile(r"\\(?:le|ge|prec|succ)(?:q|eq|qslant)?(?![a-z])|[<>≤≥=]")


def prove(statement: Any, checker: str, certificate: Mapping[str, Any], formula: str = "") -> Proof:
    """Check a certificate, which is plain JSON, against a claim's own code. Raises `Doubt`."""
    if checker not in CHECKERS:
        raise Doubt(f"the kernel has no checker named {checker!r}")
    if checker == "unbounded" and not states_an_order(formula):
        raise Foreign("the claim states a constant, which orders of magnitude cannot prove")
    module = import_module(f"verification.harness._kernel.{checker}")
    certificate = json.loads(json.dumps(certificate))
    with plain_code():
        found: Reasoning = module.check(statement, certificate)
    proof = Proof(
        method=module.METHOD,
        scope=found.scope,
        smtlib=smt.joined(found.scripts),
        extent=found.extent,
        hypotheses=list(found.hypotheses),
        steps=list(found.steps),
        rules=list(found.rules),
        certificates=[{"checker": checker, "certificate": certificate}],
    )
    return certified(proof, statement)


def states_an_order(formula: str) -> bool:
    r"""Whether the conclusion says ≲, and nothing stronger.

    >>> [states_an_order(f) for f in (r"a \le 1 \implies b \lesssim c", r"a \lesssim b \leq c")]
    [True, False]
    """
    conclusion = re.sub(r"_\{[^{}]*\}", "", _IMPLIES.split(formula)[-1])
    return bool(_ORDERS.search(conclusion)) and not _CONSTANTS.search(conclusion)
