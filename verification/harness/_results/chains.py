"""What rests on what: each chain of proof, and the statements that each erratum affects.

In a paper of n chained theorems, the chains have n²/2 links in all. So the lists of ids share a
budget, and are cut short in a very long paper. The counts and the states are always complete.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from verification.harness._claims.claim import Claim, Role
from verification.harness._claims.finding import Verdict
from verification.harness._results.citations import CitationGraph, ClaimBits
from verification.harness._results.links import STATES, Citation, Links
from verification.harness._results.statements import JudgedClaims

LISTED_IN_ALL = 50_000  # ids in the lists of one kind, such as `open`, over all chains
LEAST_LISTED = 10  # in one list, however long the paper
MOST_DOUBTS = 5  # that one chain explains


class Chains:
    def __init__(self, judged: JudgedClaims) -> None:
        self._judged, self._links = judged, Links(judged)
        self._bits = ClaimBits(judged.claims)
        self._most = max(LEAST_LISTED, LISTED_IN_ALL // max(1, len(judged.parts)))

    def chains(self) -> list[dict[str, Any]]:
        """Broken at a refuted link that nothing repairs, and open while any link is unsettled."""
        links = self._links
        heads = [links.head(id) for id in self._judged.verdicts if id in self._judged.parts]
        graph = CitationGraph(heads, links.onward)
        reached = {state: self._reached(graph, partial(links.is_in, state)) for state in STATES}
        doubted = self._reached(graph, lambda link: bool(links.state(link).doubt))
        foundations = self._foundations(heads)
        proved, derived = self._bits.of(*links.proved), self._bits.of(*links.derived_by)
        circular = self._bits.of(*links.circles)
        chains = []
        for head in heads:
            sets: dict[str, int] = {}
            whole = 0
            for state in STATES:  # a claim that is used twice counts in its worse state
                sets[state] = reached[state][head] & ~whole
                whole |= sets[state]
            status = next(state for state in STATES if sets[state])
            clean = sets.pop("clean")
            sets |= {"proved": clean & proved, "sampled": clean & ~proved}
            sets |= {
                "derived": whole & derived,
            }
            sets |= {name: found[head] for name, found in foundations.items()}
            own = self._bits.of(head.id)
            chains.append(
                {
                    "id": head.id,
                    "status": status,
                    "links": whole.bit_count(),
                    **{name: self._bits.ids(bits, self._most, own) for name, bits in sets.items()},
                    "counts": {name: bits.bit_count() for name, bits in sets.items()},
                    "circle": self._circle(whole & circular, own),
                    **self._explained(head, doubted[head] & sets["open"]),
                }
            )
        return chains

    def _reached(
        self, graph: CitationGraph[Citation], is_wanted: Callable[[Citation], bool]
    ) -> dict[Citation, int]:
        return graph.gathered(lambda link: self._bits.of(link.id) if is_wanted(link) else 0)

    def _foundations(self, heads: list[Citation]) -> dict[str, dict[Citation, int]]:
        """Below each claim: where the proofs end, what is not proved, and what is.

        A claim that is derived from itself is an end, and is not proved.
        """
        links = self._links
        graph = CitationGraph(heads, links.foundation)
        circular = {link for circle in graph.circles for link in circle}

        proved = {*self._judged.certain, *self._judged.checked}

        def is_end(link: Citation) -> bool:
            return link in circular or not (graph.edges[link] or link.id in links.proved)

        def is_unproved(link: Citation) -> bool:
            return link in circular or links.is_unproved(link)

        return {
            "rests_on": self._reached(graph, is_end),
            "unproved": self._reached(graph, is_unproved),
            "proved_from": self._reached(graph, lambda link: link.id in proved),
        }

    def derived_from_proofs(self) -> list[str]:
        """The claims, of any role, that hold by a derivation with nothing unproved beneath it."""
        judged = self._judged
        held = (id for id, verdict in judged.verdicts.items() if verdict == Verdict.HOLDS)
        heads = [self._links.head(id) for id in held if id not in judged.certain]
        unproved = self._foundations(heads)["unproved"]
        return [head.id for head in heads if not unproved[head]]

    def _circle(self, circular: int, own: int) -> list[str]:
        """The claims of one circle of citations: its own, if it lies on one."""
        first = self._bits.ids(circular, 1, own)
        return self._links.circles[first[0]][: self._most] if first else []

    def _explained(self, head: Citation, doubted: int) -> dict[str, Any]:
        ids = self._bits.ids(doubted, MOST_DOUBTS, self._bits.of(head.id))
        states = {id: self._links.state(head if id == head.id else Citation(id)) for id in ids}
        return {
            "doubts": {id: found.doubt for id, found in states.items() if found.doubt},
            "unsupplied": [each for found in states.values() for each in found.unsupplied],
        }

    def errata(self) -> list[dict[str, Any]]:
        judged, bits = self._judged, self._bits
        users: dict[str, list[str]] = {id: [] for id in judged.claims}
        for id, cited in self._links.citations.edges.items():
            for name in cited:
                users[name].append(id)
        refuted = list(filter(judged.is_refuted, judged.verdicts))
        affected = CitationGraph(refuted, users.__getitem__).gathered(
            lambda id: bits.of(id) if id in judged.parts else 0
        )
        headlines = bits.of(*(id for id, claim in judged.claims.items() if claim.headline))
        return [
            {
                "id": id,
                "kind": self._kind(judged.claims[id]),
                "corrections": [correction.id for correction in judged.corrections(id)],
                "affects": bits.ids(affected[id] & ~bits.of(id), self._most, headlines),
            }
            for id in refuted
        ]

    def _kind(self, claim: Claim) -> str:
        corrections = self._judged.corrections(claim.id)
        if corrections and all(correction.misprint for correction in corrections):
            return "misprint"
        if claim.role == Role.STEP:
            return {
                Verdict.HOLDS: "false step in the proof of a statement that holds",
                Verdict.REFUTED: "false step in the proof of a false statement",
            }.get(self._judged.verdicts.get(claim.proves, Verdict.INCONCLUSIVE), "false step")
        return {
            Role.STATEMENT: "false statement",
            Role.EXPERIMENT: "not reproduced",
            Role.CORRECTION: "our own claim fails",
            Role.OUR_CLAIM: "our own claim fails",
        }[claim.role]
