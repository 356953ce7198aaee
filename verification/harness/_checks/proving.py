"""Offer a claim to each prover in turn, and hand what they propose to the kernel."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

from verification.harness._checks import refuting
from verification.harness._checks.expectation import Expectation
from verification.harness._checks.identity import Identity
from verification.harness._checks.inequality import Inequality
from verification.harness._claims.errors import describe
from verification.harness._claims.finding import Finding, Verdict
from verification.harness._kernel.certificates import Countermodel, Doubt, Foreign, Proof
from verification.harness._kernel.confirmation import fails, read_best
from verification.harness._kernel.proofs import prove
from verification.harness._scenarios.draw import Draw
from verification.harness._scenarios.relation import attempt
from verification.harness.statistics import DECISIVE

PROVERS = ("intervals", "operators", "indices")  # modules of `_provers`, each with its checker
NEARLY_SHARP = 0.999  # a worst ratio beyond this leaves the constant no room
HAIR = 5e-15  # rounded constants are off by less than this share, even several of them

Proposal = tuple[str, Callable[[], Mapping[str, Any]]]  # a checker, and what finds its certificate


def with_proof(check: Any, finding: Finding, formula: str = "") -> Finding:
    """The finding, with a proof if it holds, or refuted by a counterexample that sampling missed.

    Where no prover can follow or decide the check, the verdict stays, and `unproved` says why.
    """
    if type(check) not in (Inequality, Identity, Expectation) or finding.verdict == Verdict.ERROR:
        return finding
    obstacles = []
    for checker, propose in _proposals(check):
        if checker == "unbounded" and finding.verdict != Verdict.HOLDS:
            continue  # it proves another constant than the one that was sampled
        try:
            return _proved(check, finding, prove(check, checker, propose(), formula))
        except Foreign:
            continue
        except Doubt as doubt:
            objection = None if finding.counterexample else _objection(check, doubt)
            if objection is not None and (objection.counterexample or finding):
                return replace(objection, trials=finding.trials, searched=finding.searched)
            obstacles.append(str(doubt))
        except Exception as error:  # a prover may fail in any way without harm to the verdict
            obstacles.append(f"the prover for {checker} stopped at {describe(error)}")
    unproved = "; ".join(list(dict.fromkeys(obstacles))[:2]) or "no prover reads claims of its kind"
    return replace(finding, unproved=unproved) if finding.verdict == Verdict.HOLDS else finding


def _proposals(check: Any) -> Iterator[Proposal]:
    """Those that would prove the most come first."""
    is_mean = isinstance(check, Expectation)
    if not is_mean:
        yield "scalars", partial(dict, sizes="any")
        yield "unbounded", dict
    for name in ("indices",) if is_mean else PROVERS:
        if find_spec(module := f"verification.harness._provers.{name}"):
            yield name, partial(import_module(module).propose, check)
    if not is_mean and _has_sizes(check):
        yield from (("scalars", partial(dict, sizes=way)) for way in ("range", "counted"))


def _has_sizes(check: Any) -> bool:
    attempt(check.evaluate, draw := Draw(np.random.default_rng(0)))
    return any(entry.kind == "size" for entry in draw.inputs.values())


def _proved(check: Any, finding: Finding, proof: Proof) -> Finding:
    is_rejected = finding.p_value is not None and finding.p_value < DECISIVE
    if finding.verdict == Verdict.REFUTED or is_rejected:
        return Finding(
            verdict=Verdict.ERROR,
            evidence="a proof beside a counterexample",
            reason=f"It is both proved ({proof.method}) and refuted. The harness has a fault, or "
            "the claim's code acts otherwise on symbols than on numbers; trust neither result. "
            f"{finding.counterexample or finding.rejection}",
        )
    if isinstance(check, Expectation) and "Monte Carlo" in finding.evidence:
        reason = finding.reason.partition(". That")[0].rstrip(".") + "."
        return replace(finding, verdict=Verdict.HOLDS, reason=reason, proof=proof, p_value=None)
    return replace(finding, proof=proof) if finding.verdict == Verdict.HOLDS else finding


def _objection(check: Any, doubt: Doubt) -> Finding | None:
    """A prover's point refutes the claim if the kernel confirms it, and may else leave it open."""
    if not isinstance(doubt, Countermodel):
        return None
    statement = check._exact if isinstance(check, Expectation) else check
    origin = "The trials missed it; a prover found it"
    found = [refuting.examine(statement, values, origin) for values in doubt.values]
    if objections := [finding for finding in found if finding is not None]:
        return min(objections, key=lambda finding: finding.counterexample is None)
    for values in doubt.values:
        precise = read_best(statement.evaluate, values).reading
        if precise and precise.applies and any(fails(k, HAIR, HAIR) for k in precise.links):
            reason = f"A prover finds that it fails at {values}, by too little to be confirmed."
            return Finding(verdict=Verdict.INCONCLUSIVE, evidence="fails by a hair", reason=reason)
    return None
