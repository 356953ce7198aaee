"""What rests on what: each chain of proof, each statement's verdict, and each erratum's kind."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

from verification.harness._checks.derivation import Derivation
from verification.harness._checks.rate import Rate
from verification.harness._claims.claim import STANDING, Claim, Role
from verification.harness._claims.finding import Verdict


def _derivations(claim: Claim) -> list[Derivation]:
    return [check for check in claim.checks if isinstance(check, Derivation)]


def _hypotheses(claim: Claim) -> list[str]:
    return [text for check in claim.checks for text in getattr(check, "given", ())]


def _distinct(ids: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(ids))


class Proofs:
    """The claims of a catalogue with the verdicts of a run, which may cover only some of them.

    The run has a proof of the claims in `proved`, and its profile left out those in `not_run`.
    """

    def __init__(
        self,
        claims: Mapping[str, Claim],
        verdicts: Mapping[str, Verdict],
        proved: Collection[str] = (),
        not_run: Collection[str] = (),
    ) -> None:
        self.claims, self.verdicts, self.not_run = claims, verdicts, not_run
        self._corrections: dict[str, list[Claim]] = {}
        for claim in claims.values():
            self._corrections.setdefault(claim.corrects, []).append(claim)
        self.proved = [id for id in claims if id in proved and not self._cites_falsehood(id)]

    def corrections(self, id: str) -> list[Claim]:
        return list(self._corrections.get(id, ()))

    def added_hypotheses(self, correction: Claim) -> list[str]:
        printed = _hypotheses(self.claims[correction.corrects])
        added = [text for text in _hypotheses(correction) if text not in printed]
        return _distinct(filter(None, [correction.unstated, *added]))

    def _is_refuted(self, id: str) -> bool:
        return self.verdicts.get(id) == Verdict.REFUTED

    def _cites_falsehood(self, id: str) -> bool:
        """A derivation from a refuted bound shows nothing, whatever corrects that bound."""
        derivations = _derivations(self.claims[id])
        return any(self._is_refuted(c.id) for each in derivations for c in each.cites.values())

    def _suppliers(self, correction: Claim, root: str) -> dict[str, str]:
        """By added hypothesis; "" where none is named. A chain's own statement may assume more."""
        if correction.corrects == root:
            return {}
        named = {**dict.fromkeys(self.added_hypotheses(correction), ""), **correction.supplied}
        return {t: id if id in self.claims else "" for t, id in named.items() if id != STANDING}

    def _repairs(self, id: str, root: str) -> tuple[str, list[Claim]]:
        """The state of a refuted link, and the corrections that give it that state."""
        states: dict[str, list[Claim]] = {}
        for correction in self.corrections(id):
            needed = [correction.id, *self._suppliers(correction, root).values()]
            verdicts = {self.verdicts.get(each) for each in needed}
            state = "repaired" if verdicts == {Verdict.HOLDS} else "open"
            is_useless = correction.too_weak or Verdict.REFUTED in verdicts
            states.setdefault("broken" if is_useless else state, []).append(correction)
        best = next((state for state in ("repaired", "open") if state in states), "broken")
        return best, states.get(best, [])

    def _state(self, id: str, root: str) -> str:
        if self._is_refuted(id):
            return self._repairs(id, root)[0]
        holds = self.verdicts.get(id) == Verdict.HOLDS and not self._cites_falsehood(id)
        return "clean" if holds else "open"

    def _used(self, id: str) -> list[str]:
        premises = (name for each in _derivations(self.claims[id]) for name in each.premises)
        return [*self.claims[id].uses, *premises]

    def _cited(self, id: str) -> list[str]:
        return [*self._used(id), *(c.id for c in self.corrections(id) if self._is_refuted(id))]

    def _reach(self, id: str, onward: Callable[[str], Iterable[str]]) -> list[str]:
        found = [id]
        for link in found:
            found += [n for n in _distinct(onward(link)) if n not in found and n in self.claims]
        return found

    def _links(self, root: str) -> list[str]:
        """The claim and all that it rests on, with the repairs and what supplies them."""

        def onward(id: str) -> list[str]:
            repairs = self._repairs(id, root)[1] if self._is_refuted(id) else []
            suppliers = (name for c in repairs for name in self._suppliers(c, root).values())
            own = () if self.claims[id].corrects else self.claims[id].supplied.values()
            return [*self._used(id), *(c.id for c in repairs), *suppliers, *own]

        return self._reach(root, onward)

    def _derived_by(self, id: str) -> list[str]:
        """The proved derivations of a claim, if they cover all its rates."""
        claim = self.claims[id]
        rates = [check for check in claim.checks if isinstance(check, Rate)]
        family = {id, claim.corrects or id, *(c.id for c in self.corrections(claim.corrects or id))}
        steps = [s for s in self.proved if self._parent(s) in family] if rates else []
        found = [
            [(s, each) for s in steps for each in _derivations(self.claims[s]) if each.is_of(rate)]
            for rate in rates
        ]
        is_covered = all(any(each.combined for _, each in pairs) for pairs in found)
        return _distinct(step for pairs in found for step, _ in pairs) if is_covered else []

    def _parent(self, id: str) -> str:
        """The claim of whose proof this is a step, or the correction of a step."""
        claim = self.claims[id]
        return self._parent(claim.corrects) if claim.corrects else claim.proves

    def _foundation(self, id: str, root: str, above: Sequence[str] = ()) -> list[str]:
        """Where proofs end, below this claim. A claim that is derived from itself is an end."""
        if id in above or id not in self.claims:
            return [id]
        if self._is_refuted(id):
            below = [c.id for c in self._repairs(id, root)[1]]
            if not below:
                return [id]
        elif id in self.proved:
            below = [name for each in _derivations(self.claims[id]) for name in each.premises]
        elif below := self._derived_by(id):
            cited = [*self.claims[id].uses, *self.claims[self.claims[id].corrects or id].uses]
            below += [name for name in cited if self.claims[name].role == Role.STATEMENT]
        else:
            return [id]
        return _distinct(end for n in below for end in self._foundation(n, root, [*above, id]))

    def chain(self, id: str) -> dict[str, Any]:
        """Broken at a refuted link that nothing repairs, and open while any link is unsettled."""
        states = {link: self._state(link, id) for link in self._links(id)}

        def links(wanted: str) -> list[str]:
            return [link for link, state in states.items() if state == wanted]

        return {
            "id": id,
            "status": next(s for s in ("broken", "open", "repaired", "clean") if links(s)),
            "links": len(states),
            "broken": links("broken"),
            "repaired": links("repaired"),
            "open": links("open"),
            "proved": [link for link in links("clean") if link in self.proved],
            "sampled": [link for link in links("clean") if link not in self.proved],
            "derived": [link for link in states if self._derived_by(link)],
            "rests_on": self._foundation(id, id),
            "unsupplied": [
                {"correction": correction.id, "hypothesis": text}
                for link in filter(self._is_refuted, links("open"))
                for correction in self._repairs(link, id)[1]
                for text, supplier in self._suppliers(correction, id).items()
                if not supplier
            ],
        }

    def chains(self) -> list[dict[str, Any]]:
        return [self.chain(id) for id in self.verdicts if self.claims[id].role == Role.STATEMENT]

    def _as_read(self, claim: Claim) -> list[Claim]:
        """What an expert reads: for a slip or an unstated hypothesis, the corrections."""
        lenient = [c for c in self.corrections(claim.id) if c.unstated or c.misprint]
        if not (lenient and self._is_refuted(claim.id)):
            return [claim]
        return [read for correction in lenient for read in self._as_read(correction)]

    def _statement(self, number: str, printed: Sequence[Claim]) -> dict[str, Any]:
        read = [each for claim in printed for each in self._as_read(claim)]
        verdicts = {claim.id: self.verdicts.get(claim.id, Verdict.INCONCLUSIVE) for claim in read}
        verdict = min(verdicts.values(), key=list(Verdict).index)
        deciding = [id for id in verdicts if verdicts[id] == verdict]
        run = [id for id in deciding if id in self.verdicts and id not in self.not_run]
        promises = [
            c for c in self._corrections[""] if (c.kind, c.number) == (printed[0].kind, number)
        ]
        return {
            "number": number,
            "verdict": str(verdict),
            "not_run": verdict == Verdict.INCONCLUSIVE and not run,
            "claims": [claim.id for claim in printed],
            "read_as": list(verdicts),
            "decided_by": deciding,
            "assumed": _distinct(c.unstated for c in (*read, *promises) if c.unstated),
            "misprints": [claim.id for claim in read if claim.misprint],
        }

    def statements(self) -> list[dict[str, Any]]:
        """One verdict for each statement of the run, by its number, or else by its id."""
        groups: list[list[Claim]] = []
        latest: dict[tuple[str, str], list[Claim]] = {}  # Lemma 1 is not Theorem 1
        for claim in (claim for claim in self.claims.values() if claim.role == Role.STATEMENT):
            name = claim.kind, claim.number or claim.id
            if name not in latest or (claim.text and latest[name][0].text):  # numbers may recur
                groups.append([])
                latest[name] = groups[-1]
            latest[name].append(claim)
        return [
            self._statement(printed[0].number or printed[0].id, printed)
            for printed in groups
            if any(claim.id in self.verdicts for claim in printed)
        ]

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
        links = {id: self._reach(id, self._cited)[1:] for id in statements}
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
