"""Check a stored counterexample or proof again, with the kernel alone and no search."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from verification.harness._checks.derivation import Derivation
from verification.harness._checks.proving import with_proof
from verification.harness._claims.claim import Claim
from verification.harness._claims.errors import describe
from verification.harness._claims.finding import Finding, Verdict
from verification.harness._claims.trials import Profile, Samples
from verification.harness._kernel import derivations
from verification.harness._kernel.certificates import Certified, Counterexample, Doubt, Proof, joint
from verification.harness._kernel.proofs import prove

Entry = Mapping[str, Any]
PROVED = ("proof", "cases", "derivation")
_HOLDS = Finding(verdict=Verdict.HOLDS, evidence="", reason="")


def is_certified(entry: Entry) -> bool:
    """Whether it has a counterexample or a proof, or says that it rests on one."""
    has_one = entry.get("counterexample") or entry.get("proof")
    return bool(has_one) or entry.get("grounds") in ("counterexample", *PROVED)


def fault(entry: Entry, claim: Claim | None, verdicts: Mapping[str, str]) -> str:
    """Why the entry does not stand; empty if it does."""
    if claim is None:
        return "no such claim is declared"
    if (entry["formula"], entry["hypotheses"]) != (claim.formula, claim.hypotheses):
        return "the claim is now stated otherwise"
    is_refuted = entry["verdict"] == "refuted"
    if not entry.get("counterexample" if is_refuted else "proof"):
        return f"its verdict is {entry['verdict']}, with nothing stored to bear that out"
    if entry.get("proof" if is_refuted else "counterexample"):
        return "it has both a proof and a counterexample"
    try:
        faults = (
            _of_counterexample(entry, claim) if is_refuted else _of_proof(entry, claim, verdicts)
        )
        return next(faults, "")
    except Doubt as doubt:
        return f"the kernel does not accept its proof: {doubt}"
    except Exception as error:
        return f"what is stored cannot be evaluated: {describe(error)}"


def _of_counterexample(entry: Entry, claim: Claim) -> Iterator[str]:
    stored = entry["counterexample"]
    check: Any = claim.checks[stored["check"]]
    found = check.replay(stored["values"])
    if not (isinstance(found, Certified) and isinstance(found, Counterexample)):
        yield "its stored inputs are no counterexample"
    elif found.values != stored["values"]:
        yield "its stored inputs are not ones that the claim ranges over"
    elif any(_digits(getattr(found, side)) != _digits(stored[side]) for side in ("left", "right")):
        yield "its stored inputs break the claim, but not with the sides that are stored"


def _digits(side: str) -> str:
    """The last of 50 digits may differ between versions of mpmath."""
    return re.sub(r"(\d{15})\d+", r"\1", side)


def _of_proof(entry: Entry, claim: Claim, verdicts: Mapping[str, str]) -> Iterator[str]:
    stored = entry["proof"]
    certificates: Sequence[Entry] = stored.get("certificates") or _of_a_release(claim, stored)
    if len(certificates) != len(claim.checks):
        yield "its proof does not cover each of its checks"
    found = joint(
        [_replayed(*pair, claim) for pair in zip(claim.checks, certificates, strict=True)]
    )
    if entry["verdict"] != "holds" or entry.get("grounds", found.extent) != found.extent:
        yield f"its proof gives the verdict holds, on the grounds “{found.extent}”"
    for name in ("scope", "smtlib", "steps", "hypotheses", "premises"):
        if "certificates" in stored and stored[name] != getattr(found, name):
            yield f"the stored `{name}` of its proof is not what the kernel derives"
    for id in found.premises:
        if verdicts.get(id, "holds") != "holds":
            yield f"its premise {id} does not hold"


def _replayed(check: Any, stored: Entry, claim: Claim) -> Proof:
    if isinstance(check, Derivation):
        return derivations.derive(check, stored["certificate"])
    return prove(check, stored["checker"], stored["certificate"], claim.formula)


def _of_a_release(claim: Claim, stored: Entry) -> list[Entry]:
    """Earlier releases kept no certificates, so these must be found again."""
    proofs = [
        check.assess(Samples([]), Profile.QUICK, None).proof
        if isinstance(check, Derivation)
        else with_proof(check, _HOLDS, claim.formula).proof
        for check in claim.checks
    ]
    if not all(proofs):
        raise Doubt(f"an earlier release proved it by {stored['method']}, which does not suffice")
    return [each for proof in filter(None, proofs) for each in proof.certificates]
