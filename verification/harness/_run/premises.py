"""A derivation shows an implication, so it holds only where the claims that it names do."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from verification.harness._checks.derivation import Derivation
from verification.harness._claims.claim import Claim
from verification.harness._claims.finding import Finding, Verdict

Parts = dict[str, list[Finding]]  # by claim, a finding for each check


def missing(parts: Parts, family: Mapping[str, Claim]) -> list[Claim]:
    """The claims that the derivations among `parts` need, and that have no finding yet."""
    needed = {id for _, _, check in _derived(parts, family) for id, _ in _needs(check, family)}
    return [claim for id, claim in family.items() if id in needed and id not in parts]


def withdraw_unfounded(parts: Parts, family: Mapping[str, Claim]) -> None:
    for id, index, check in _derived(parts, family):
        if fault := next(_faults(check, parts, family), ""):
            parts[id][index] = Finding(
                verdict=Verdict.INCONCLUSIVE,
                evidence="a premise does not hold",
                reason=f"The arithmetic of the derivation is right, but {fault}.",
            )
            withdraw_unfounded(parts, family)  # another one may have used this
            return


def _derived(parts: Parts, family: Mapping[str, Claim]) -> Iterator[tuple[str, int, Derivation]]:
    for id, found in parts.items():
        for index, (check, finding) in enumerate(zip(family[id].checks, found, strict=False)):
            if isinstance(check, Derivation) and finding.verdict == Verdict.HOLDS:
                yield id, index, check


def _needs(check: Derivation, family: Mapping[str, Claim]) -> Iterable[tuple[str, str]]:
    """The conclusion counts too: where its own trials object, what was taken as read is false."""

    def declares(checks: Sequence[Any]) -> bool:
        return any(each is check.of for each in checks)

    yield from ((id, "premise") for id in check.premises)
    yield from ((id, "conclusion") for id, claim in family.items() if declares(claim.checks))


def _faults(check: Derivation, parts: Parts, family: Mapping[str, Claim]) -> Iterator[str]:
    for id, role in _needs(check, family):
        verdicts = [part.verdict for part in parts.get(id, ())] or [Verdict.INCONCLUSIVE]
        if (verdict := min(verdicts, key=list(Verdict).index)) != Verdict.HOLDS:
            yield f"the verdict on its {role} {id} is “{verdict}”"
