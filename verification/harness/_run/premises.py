"""A derivation shows an implication, so it holds only where the claims that it names do.

Its conclusion must hold as well: where the trials object to that, what was taken as read is false.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

from verification.harness._checks.derivation import Derivation
from verification.harness._claims.claim import STANDING, Claim
from verification.harness._claims.finding import Finding, Verdict

Parts = dict[str, list[Finding]]  # by claim, a finding for each check


@dataclass(frozen=True)
class _Implication:
    """The check number `index` of a claim, and the check of another that samples its conclusion."""

    claim: Claim
    index: int
    derivation: Derivation
    conclusion: Claim
    conclusion_index: int

    @property
    def premises(self) -> list[str]:
        suppliers = (self.claim.supplied.get(fact, STANDING) for fact in self.derivation.facts)
        return [*self.derivation.premises, *(id for id in suppliers if id != STANDING)]


def missing(parts: Parts, family: Mapping[str, Claim]) -> list[Claim]:
    """The claims that the derivations among `parts` need, and that have no finding yet."""
    implications = _implications(family)
    pending = [each for listed in implications.values() for each in listed if _holds(each, parts)]
    needed: dict[str, Claim] = {}
    while pending:
        implication = pending.pop()
        for claim in (*(family[id] for id in implication.premises), implication.conclusion):
            if claim.id not in parts and claim.id not in needed:
                needed[claim.id] = claim
                pending += implications.get(claim.id, [])
    return list(needed.values())


def withdraw_unfounded(parts: Parts, family: Mapping[str, Claim]) -> None:
    """Premises are settled before what uses them, so those on a circle never are."""
    unsettled = {
        id: [each for each in listed if _holds(each, parts)]
        for id, listed in _implications(family).items()
    }
    needs = {id: [n for each in listed for n in each.premises] for id, listed in unsettled.items()}
    order = TopologicalSorter(needs)
    with suppress(CycleError):  # it still gives all that rests on no circle
        order.prepare()
    while ready := order.get_ready():
        for implication in (each for id in ready for each in unsettled.pop(id, [])):
            if fault := next(_faults(implication, parts), ""):
                _withdraw(implication, parts, fault)
        order.done(*ready)
    for implication in (each for listed in unsettled.values() for each in listed):
        _withdraw(implication, parts, "it rests on derivations that cite each other in a circle")


def _implications(family: Mapping[str, Claim]) -> dict[str, list[_Implication]]:
    """By claim. A conclusion that no claim declares gets a claim of its own."""
    checks = [(c, index, check) for c in family.values() for index, check in enumerate(c.checks)]
    homes = {id(check): (claim, index) for claim, index, check in reversed(checks)}
    found: dict[str, list[_Implication]] = {}
    for claim, index, check in checks:
        if isinstance(check, Derivation):
            own = replace(claim, id=f"{claim.id}/conclusion-{index + 1}", checks=[check.of])
            home = homes.get(id(check.of), (own, 0))
            found.setdefault(claim.id, []).append(_Implication(claim, index, check, *home))
    return found


def _holds(implication: _Implication, parts: Parts) -> bool:
    found = parts.get(implication.claim.id, [])
    return implication.index < len(found) and bool(found[implication.index])


def _faults(implication: _Implication, parts: Parts) -> Iterator[str]:
    for fact in implication.derivation.facts:
        if fact not in implication.claim.supplied:
            yield (
                f"nothing supplies its fact “{fact}”. Name the claim that shows it, as in "
                f"supplied={{{fact!r}: ID}}, or write STANDING for a standing assumption"
            )
    for id in implication.premises:
        verdicts = [part.verdict for part in parts.get(id, ())] or [Verdict.INCONCLUSIVE]
        if (verdict := min(verdicts, key=list(Verdict).index)) != Verdict.HOLDS:
            yield f"the verdict on its premise {id} is “{verdict}”"
    id = implication.conclusion.id
    found = parts[id][min(implication.conclusion_index, len(parts[id]) - 1)]  # a crash leaves one
    if not found:
        name = "" if id.startswith(f"{implication.claim.id}/") else f" {id}"
        reason = found.reason.rstrip(".")
        yield f"the verdict on its conclusion{name} is “{found.verdict}”. {reason}"


def _withdraw(implication: _Implication, parts: Parts, fault: str) -> None:
    parts[implication.claim.id][implication.index] = Finding(
        verdict=Verdict.INCONCLUSIVE,
        evidence="a premise does not hold",
        reason=f"The arithmetic of the derivation is right, but {fault}.",
    )
