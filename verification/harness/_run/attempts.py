"""A proof is tried before any trial, since a proved claim needs only a brief test.

The kernel first checks a stored certificate, and the provers search only if none stands. They are
deterministic, so only the paper profile repeats a stored search that failed, as long as the theorem
and their source are the same. The quick profile does not try to prove an exact claim that has a
stored counterexample.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from verification.harness._checks.expectation import Expectation
from verification.harness._checks.identity import Identity
from verification.harness._checks.induction import Induction
from verification.harness._checks.inequality import Inequality
from verification.harness._checks.proving import traces, with_proof
from verification.harness._checks.rate import Rate
from verification.harness._checks.rate_proofs import digested, refuted_by, with_rate_proof
from verification.harness._claims.claim import Claim
from verification.harness._claims.errors import Stopped
from verification.harness._claims.finding import Finding, Verdict
from verification.harness._claims.trials import Profile
from verification.harness._graph import storage
from verification.harness._kernel.certificates import Counterexample, Doubt
from verification.harness._run.clock import processor_time
from verification.harness._run.guard import guard
from verification.harness._run.inputs import recording_data
from verification.harness._run.reach import Reach
from verification.harness._run.runner import Progress, silent
from verification.harness._run.stored import ProofAttempt, ProofRecord, Stored
from verification.harness._run.workers import Pool
from verification.harness._scenarios.draw import Values
from verification.harness._tracing import latex
from verification.harness._tracing.claims import Trace
from verification.harness.statistics import FALSE_ALARM_BUDGET

Certificates = Sequence[Mapping[str, Any]]  # each names a `checker` and has a `certificate`

PROVABLE = (Inequality, Identity, Expectation, Induction, Rate)
PROVERS = ("_kernel", "_provers", "_checks/proving.py")
PARTS = ("starts", "steps")
CONTRADICTION = "a proof beside a counterexample"
PROOF_ALONE = "The trials alone do not settle it, but the kernel accepts a proof."
RECORDED = " (as the reference records)"
UNTRIED = Finding(verdict=Verdict.HOLDS, evidence="", reason="")  # no trial has objected yet


def attempt_proofs(
    claims: Sequence[Claim],
    profile: Profile,
    pool: Pool,
    stored: Stored,
    time_limit: float | None,
    progress: Progress = silent,
    *,
    for_reference: bool = False,
) -> dict[str, ProofAttempt]:
    """By claim. Only `for_reference` are the searches that fail recorded.

    A rate is dear to trace, so its record also has a digest of its code, which is compared first.
    """
    chosen = [c for c in claims if any(isinstance(check, PROVABLE) for check in c.checks)]
    reach, tasks = Reach(), []
    for claim in chosen:
        known = stored.proofs.get(claim.id, {})
        codes = {
            index: _digest(reach.key(check))
            for index, check in enumerate(claim.checks)
            if isinstance(check, Rate) and (for_reference or "code" in known.get(index, {}))
        }
        tasks.append(partial(_attempt, claim, profile, stored, codes, for_reference, time_limit))
    attempts = {}
    progress("proofs", 0, len(tasks))
    for index, attempt in pool(tasks):
        attempts[chosen[index].id] = attempt
        progress("proofs", len(attempts), len(tasks))
    return attempts


def without_provers(claims: Iterable[Claim]) -> dict[str, ProofAttempt]:
    """For those that have rates. With these, only trials decide the rates."""
    rates = {c.id: [i for i, each in enumerate(c.checks) if isinstance(each, Rate)] for c in claims}
    return {id: ProofAttempt(dict.fromkeys(own, UNTRIED)) for id, own in rates.items() if own}


def _attempt(
    claim: Claim,
    profile: Profile,
    stored: Stored,
    codes: Mapping[int, str],
    for_reference: bool,
    limit: float | None,
) -> ProofAttempt:
    findings, records, started = {}, {}, processor_time()
    known = stored.proofs.get(claim.id, {})
    examples = stored.counterexamples.get(claim.id, {})
    with recording_data() as inputs:
        for index, check in enumerate(claim.checks):
            if not isinstance(check, PROVABLE):
                continue
            try:
                with guard(limit, f"proof {index}"):
                    if isinstance(check, Rate) and (example := _replayed(check, examples, index)):
                        findings[index] = refuted_by(UNTRIED, example)
                    elif isinstance(check, Rate) or not (examples and profile == Profile.QUICK):
                        record = _usable(known.get(index, {}), profile)
                        code = codes.get(index, "")
                        findings[index] = _of_check(check, claim.formula, record, code)
                        if for_reference:
                            records[index] = _record(check, claim.formula, findings[index], code)
            except Stopped as error:
                findings[index] = _stopped(UNTRIED, error)
            except Exception:  # the trials will meet the fault too, and report it
                continue
    kept = {index: record for index, record in records.items() if record}
    rates = (index for index in findings if isinstance(claim.checks[index], Rate))
    refuted = [index for index in rates if findings[index].counterexample]
    return ProofAttempt(findings, kept, processor_time() - started, inputs, refuted)


def _replayed(rate: Rate, examples: Mapping[int, Values], index: int) -> Counterexample | None:
    return rate.replay(examples[index]) if index in examples else None


def _usable(record: ProofRecord, profile: Profile) -> ProofRecord:
    return record if profile != Profile.PAPER or "certificates" in record else {}


def _of_check(check: Any, formula: str, record: ProofRecord, code: str) -> Finding:
    if "unproved" in record:
        known = replace(UNTRIED, unproved=record["unproved"] + RECORDED)
        if code and code == record.get("code"):
            return known
        digest, checked = _search_for(check, formula)
        if digest and digest == record["digest"]:
            return replace(known, checked=checked)
    return _proving(check, UNTRIED, formula, record.get("certificates", ()))


def _record(check: Any, formula: str, found: Finding, code: str) -> ProofRecord:
    """What is worth storing of an attempt."""
    if found.proof:
        return {"certificates": [*map(_without_theorem, found.proof.certificates)]}
    if not (found and (digest := _search_for(check, formula)[0])):
        return {}
    return {"unproved": found.unproved, "digest": digest} | ({"code": code} if code else {})


def _without_theorem(certificate: Mapping[str, Any]) -> dict[str, Any]:
    """That of an induction consists of those of its parts."""
    parts = {n: [*map(_without_theorem, certificate[n])] for n in PARTS if n in certificate}
    return {"checker": certificate["checker"], "certificate": parts or certificate["certificate"]}


def _search_for(check: Any, formula: str) -> tuple[str, str]:
    """A digest of all that decides a search for a proof, and the theorem in print.

    Both are empty if hints have a part in it.
    """
    hints = getattr(check, "hints", None)
    if callable(hints) or isinstance(check, Induction):
        return "", ""
    if isinstance(check, Rate):
        return _digest(digested(check)), ""
    found = list(traces(check, formula))
    traced = [each for each in found if isinstance(each, Trace)]
    theorems = [(storage.encoded(each.theorem), each.misuse) for each in traced]
    obstacles = [str(each) for each in found if not isinstance(each, Trace)]
    return _digest(theorems, obstacles, hints), latex.printed(traced[0].theorem) if traced else ""


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps([parts, _provers()]).encode()).hexdigest()[:16]


@cache
def _provers() -> str:
    places = [Path(__file__).parents[1] / name for name in PROVERS]
    files = [file for p in places for file in (sorted(p.rglob("*.py")) if p.is_dir() else [p])]
    return hashlib.sha256("".join(file.read_text("utf-8") for file in files).encode()).hexdigest()


def offered(
    check: Any, finding: Finding, formula: str, only: Certificates | None = None
) -> Finding:
    """The finding once the provers have seen the check, or the kernel the certificates `only`."""
    if isinstance(check, Rate):
        return with_rate_proof(check, finding, only)
    if isinstance(check, Induction):
        return _by_induction(check, finding, only)
    return with_proof(check, finding, formula, only)


def _by_induction(check: Induction, finding: Finding, only: Certificates | None) -> Finding:
    if not finding or (only is not None and not only):
        return finding
    try:
        return check.with_proof(finding, None if only is None else only[0]["certificate"])
    except Doubt as doubt:
        return replace(finding, unproved=str(doubt))


def _proving(check: Any, finding: Finding, formula: str, stored: Certificates) -> Finding:
    """No prover runs beside a counterexample."""
    if finding.counterexample:
        return offered(check, finding, formula, stored)
    if stored and (checked := offered(check, finding, formula, stored)).proof:
        return checked
    return offered(check, finding, formula)


def _stopped(finding: Finding, error: Stopped) -> Finding:
    """A crash or a hang costs only the proof."""
    return replace(finding, unproved=f"the attempt stopped: {error}") if finding else finding


def reconciled(
    claim: Claim, index: int, finding: Finding, early: Finding | None, limit: float | None
) -> Finding:
    """What the trials of a check found, together with the `early` attempt to prove it, if any."""
    is_unopposed = finding and (finding.p_value is None or finding.p_value >= FALSE_ALARM_BUDGET)
    if early and is_unopposed:
        p_value = None if early.proof else finding.p_value
        finding = replace(finding, checked=early.checked, unproved=early.unproved)
        return replace(finding, proof=early.proof, p_value=p_value)
    check = claim.checks[index]
    if isinstance(check, Rate) and early is not None and early.counterexample:
        return refuted_by(finding, early.counterexample)
    if early and early.proof and not isinstance(check, Rate):
        is_objection = finding.counterexample or finding.suspect or finding.p_value is not None
        if finding.verdict in (Verdict.INCONCLUSIVE, Verdict.VACUOUS) and not is_objection:
            return replace(early, evidence="a proof", reason=PROOF_ALONE, trials=finding.trials)
        if finding.counterexample and isinstance(check, Induction):
            reason = f"It is both proved and refuted; trust neither. {finding.counterexample}"
            return Finding(verdict=Verdict.ERROR, evidence=CONTRADICTION, reason=reason)
    stored = early.proof.certificates if early and early.proof else ()
    try:
        with guard(limit, f"verdict beside proof {index}"):
            if early and not stored:  # the provers have had their turn
                found = offered(check, finding, claim.formula, ())
                return replace(found, unproved=early.unproved) if found else found
            found = _proving(check, finding, claim.formula, stored)
    except Stopped as error:
        found = _stopped(finding, error)
    if stored and found and not found.proof:  # its test may have been too brief to stand alone
        reason = f"Its proof was accepted once, but not again: {found.unproved}."
        return replace(found, verdict=Verdict.INCONCLUSIVE, reason=reason)
    return found
