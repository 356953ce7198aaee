"""What a verdict rests on, in one word. A check does not get to say so itself."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

from verification.harness._checks.exact import Exact
from verification.harness._claims.finding import Finding, Grounds, Verdict
from verification.harness._kernel.certificates import Certified, CertifiedProof, as_record

UNCHECKED = " The kernel has not checked this counterexample."


def grounded(check: Any, finding: Finding, index: int) -> Finding:
    """The finding of a claim's check number `index`, less any proof that is not the kernel's."""
    proof, example = finding.proof, finding.counterexample
    is_ours = type(check).assess.__module__.startswith("verification.harness.")
    grounds: Grounds = "asserted"
    if not (isinstance(proof, CertifiedProof) and is_ours):
        proof = None
    if finding.verdict not in (Verdict.HOLDS, Verdict.REFUTED):
        grounds = "none"
    elif finding.verdict == Verdict.REFUTED and isinstance(example, Certified):
        grounds = "counterexample"
    elif finding.verdict == Verdict.HOLDS and proof:
        grounds = proof.extent
    elif finding.verdict == Verdict.HOLDS and is_ours:
        grounds = "sampling" if isinstance(check, Exact) else "statistics"
    return replace(
        finding,
        grounds=grounds,
        reason=finding.reason + UNCHECKED * bool(example and not isinstance(example, Certified)),
        proof=proof and as_record(proof),
        counterexample=example and as_record(example, check=index),
    )


def joint_grounds(verdict: Verdict, parts: Sequence[Finding]) -> Grounds:
    """A claim holds on the weakest grounds of its checks, and is refuted on the strongest."""
    choose = min if verdict == Verdict.REFUTED else max
    return choose((p.grounds for p in parts if p.verdict == verdict), key=get_args(Grounds).index)
