"""Check a stored counterexample or proof again, with the kernel alone and no search.

Each holds the theorem that it is about. Results of earlier releases hold none, so their claims
must be traced and proved anew.
"""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from verification.harness._checks.derivation import Derivation
from verification.harness._checks.induction import Induction
from verification.harness._checks.proving import traces
from verification.harness._checks.rate import Rate
from verification.harness._checks.rate_proofs import theorem_of
from verification.harness._checks.reducing import reduced
from verification.harness._claims.claim import Claim
from verification.harness._claims.errors import describe
from verification.harness._claims.trials import Profile, Samples
from verification.harness._graph import storage
from verification.harness._kernel import counterexamples, derivations, inductions
from verification.harness._kernel.certificates import Certified, Counterexample, Doubt, Proof, joint
from verification.harness._kernel.chaos import proving as chaos_proving
from verification.harness._kernel.chaos import refuting as chaos_refuting
from verification.harness._kernel.proofs import prove
from verification.harness._kernel.reductions import Reduction
from verification.harness._run.attempts import UNTRIED, offered
from verification.harness._tracing import latex
from verification.harness._tracing.claims import Trace

Entry = Mapping[str, Any]
PROVED = ("proof", "cases", "conditional", "derivation")


def is_certified(entry: Entry) -> bool:
    """Whether it has a counterexample or a proof, or says that it rests on one."""
    has_one = entry.get("counterexample") or entry.get("proof")
    return bool(has_one) or entry.get("grounds") in ("counterexample", *PROVED)


def has_theorems(entry: Entry) -> bool:
    certificates = (entry.get("proof") or {}).get("certificates") or [{}]
    return bool((entry.get("counterexample") or certificates[0]).get("theorem"))


def fault(entry: Entry, claim: Claim | None, verdicts: Mapping[str, str]) -> str:
    """Why the entry does not stand; empty if it does. With a `claim`, it must also be of that."""
    is_refuted = entry["verdict"] == "refuted"
    if not entry.get("counterexample" if is_refuted else "proof"):
        return f"its verdict is {entry['verdict']}, with nothing stored to bear that out"
    if entry.get("proof" if is_refuted else "counterexample"):
        return "it has both a proof and a counterexample"
    if claim and (entry["formula"], entry["hypotheses"]) != (claim.formula, claim.hypotheses):
        return "the claim is now stated otherwise, so what is stored is not about it; run it again"
    try:
        if is_refuted:
            return next(_of_counterexample(entry, claim), "")
        return next(_of_proof(entry, claim, verdicts), "")
    except Doubt as doubt:
        return f"the kernel does not accept it: {doubt}"
    except Exception as error:
        return f"what is stored cannot be evaluated: {describe(error)}"


def _of_counterexample(entry: Entry, claim: Claim | None) -> Iterator[str]:
    stored = entry["counterexample"]
    if theorem := stored.get("theorem"):
        found = _refuted(theorem, stored["values"])
        if found is None:
            yield "its stored inputs are no counterexample"
        elif any(
            _digits(getattr(found, side)) != _digits(stored[side]) for side in ("left", "right")
        ):
            yield "its stored inputs break the theorem, but not with the sides that are stored"
    if claim:
        check: Any = claim.checks[stored["check"]]
        today = check.replay(stored["values"])
        if not (isinstance(today, Certified) and isinstance(today, Counterexample)):
            yield "its stored inputs are no counterexample to the claim as it is now declared"
        elif theorem and _outline(today.theorem) != _outline(theorem):
            yield _TRACES_OTHERWISE


_TRACES_OTHERWISE = "the claim no longer traces to the stored theorem"


def _refuted(theorem: Entry, values: Entry) -> Counterexample | None:
    if "routes" in values and "ray" in values:
        return chaos_refuting.refute(storage.decoded(theorem), values)
    if "obligations" in theorem:
        return derivations.refute(Reduction.decoded(theorem), values)
    return counterexamples.refute(storage.decoded(theorem), values)


def _digits(side: str) -> str:
    """The last of 50 digits may differ between versions of flint."""
    return re.sub(r"(\d{15})\d+", r"\1", side)


def _outline(theorem: Any) -> str:
    """Without the tables of numbers that were computed in doubles, which differ among machines."""
    text = json.dumps({**theorem, "up_to_constant": None}, sort_keys=True)
    return re.sub(r'"\[\\"(numbers|stored)\\".*?\]\]?(,[-+.\de]+)?\]\]"', "", text)


def _of_proof(entry: Entry, claim: Claim | None, verdicts: Mapping[str, str]) -> Iterator[str]:
    stored = entry["proof"]
    if has_theorems(entry):
        found = joint([_replayed(each) for each in stored["certificates"]])
        yield from _differences(entry, found)
        if claim and not _traces_to(claim, stored["certificates"]):
            yield _TRACES_OTHERWISE
    else:
        assert claim is not None
        found = _proved_anew(claim, stored["method"])
    for id in found.premises:
        if verdicts.get(id, "holds") != "holds":
            yield f"its premise {id} does not hold"


def _replayed(stored: Entry) -> Proof:
    if stored["checker"] == "derivations":
        return derivations.derive(Reduction.decoded(stored["theorem"]), stored["certificate"])
    if stored["checker"] == "chaos":
        return chaos_proving.prove(storage.decoded(stored["theorem"]), stored["certificate"])
    if stored["checker"] == "inductions":
        return inductions.concluded_again(stored)
    return prove(storage.decoded(stored["theorem"]), stored["checker"], stored["certificate"])


def _differences(entry: Entry, found: Proof) -> Iterator[str]:
    stored = entry["proof"]
    if entry["verdict"] != "holds" or entry["grounds"] != found.extent:
        yield f"its proof gives the verdict holds, on the grounds “{found.extent}”"
    for name in ("scope", "smtlib", "steps", "hypotheses", "premises"):
        if stored[name] != getattr(found, name):
            yield f"the stored `{name}` of its proof is not what the kernel derives"
    theorems = (each["theorem"] for each in stored["certificates"] if "cases" in each["theorem"])
    printed = dict.fromkeys(latex.printed(storage.decoded(each)) for each in theorems)
    if "\n".join(printed) != (entry.get("checked") or ""):
        yield "its proof is of another theorem than the one that is printed"


def _traces_to(claim: Claim, certificates: list[Entry]) -> bool:
    def theorems(check: Any, stored: Entry) -> list[Any]:
        if isinstance(check, Rate):
            return [storage.encoded(theorem_of(check, stored["certificate"]))]
        if isinstance(check, Derivation):
            return [reduced(check).encoded()]
        if isinstance(check, Induction):
            return [storage.encoded(check.step_theorem())]
        found = traces(check, claim.formula)
        return [storage.encoded(each.theorem) for each in found if isinstance(each, Trace)]

    return len(certificates) == len(claim.checks) and all(
        _outline(stored["theorem"]) in map(_outline, theorems(check, stored))
        for check, stored in zip(claim.checks, certificates, strict=True)
    )


def _proved_anew(claim: Claim, method: str) -> Proof:
    proofs = [
        check.assess(Samples([]), Profile.QUICK, None).proof
        if isinstance(check, Derivation)
        else offered(check, UNTRIED, claim.formula).proof
        for check in claim.checks
    ]
    if not all(proofs):
        raise Doubt(f"an earlier release proved it by {method}, and no proof is found today")
    return joint(list(filter(None, proofs)))
