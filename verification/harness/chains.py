"""What rests on what: the state of each chain of proof, and the kind of each erratum."""

from collections.abc import Mapping
from typing import Any

from verification.harness.claim import Claim, Role
from verification.harness.finding import Verdict


class Proofs:
    """The claims of a catalogue with the verdicts of a run, which may cover only some of them."""

    def __init__(self, claims: Mapping[str, Claim], verdicts: Mapping[str, Verdict]) -> None:
        self.claims, self.verdicts = claims, verdicts

    def corrections(self, id: str) -> list[Claim]:
        return [claim for claim in self.claims.values() if claim.corrects == id]

    def _links(self, id: str) -> list[str]:
        """The claim and all that it rests on, through the corrections of what is refuted too."""
        links = [id]
        for link in links:
            cited = list(self.claims[link].uses)
            if self.verdicts.get(link) == Verdict.REFUTED:
                cited += [claim.id for claim in self.corrections(link)]
            links += [name for name in dict.fromkeys(cited) if name not in links]
        return links

    def _state(self, id: str) -> str:
        verdict = self.verdicts.get(id)
        if verdict != Verdict.REFUTED:
            return "clean" if verdict == Verdict.HOLDS else "open"
        repairs = [self.verdicts.get(c.id) for c in self.corrections(id) if not c.too_weak]
        if Verdict.HOLDS in repairs:
            return "repaired"
        return "broken" if all(repair == Verdict.REFUTED for repair in repairs) else "awaiting"

    def chain(self, id: str) -> dict[str, Any]:
        """Broken at a refuted link that nothing repairs; clean only if every link holds."""
        states = {link: self._state(link) for link in self._links(id)}

        def links(*wanted: str) -> list[str]:
            return [link for link, state in states.items() if state in wanted]

        precedence = ("broken", "awaiting", "repaired", "open", "clean")
        status = next(state for state in precedence if links(state))
        return {
            "id": id,
            "status": "open" if status == "awaiting" else status,
            "links": len(states),
            "broken": links("broken"),
            "repaired": links("repaired"),
            "open": links("open", "awaiting"),
        }

    def chains(self) -> list[dict[str, Any]]:
        return [self.chain(id) for id in self.verdicts if self.claims[id].role == Role.STATEMENT]

    def _kind(self, claim: Claim) -> str:
        corrections = self.corrections(claim.id)
        if corrections and all(correction.misprint for correction in corrections):
            return "misprint"
        if claim.role == Role.STEP:
            return {
                Verdict.HOLDS: "false step in the proof of a statement that holds",
                Verdict.REFUTED: "false step in the proof of a false statement",
            }.get(self.verdicts.get(claim.proves, Verdict.INCONCLUSIVE), "false step")
        return {
            Role.STATEMENT: "false statement",
            Role.EXPERIMENT: "not reproduced",
            Role.CORRECTION: "our own claim fails",
        }[claim.role]

    def errata(self) -> list[dict[str, Any]]:
        statements = [id for id, claim in self.claims.items() if claim.role == Role.STATEMENT]
        links = {id: self._links(id)[1:] for id in statements}
        return [
            {
                "id": id,
                "kind": self._kind(self.claims[id]),
                "corrections": [correction.id for correction in self.corrections(id)],
                "affects": [statement for statement in statements if id in links[statement]],
            }
            for id, verdict in self.verdicts.items()
            if verdict == Verdict.REFUTED
        ]
