"""The results of a run, indexed for those who write about them."""

import re
import shlex
from collections import Counter
from collections.abc import Iterable

from verification.harness.finding import Verdict
from verification.report.blocks import Entry, Ref

# The paper's LaTeX labels say what kind of statement they stand for.
KINDS = {"thm": "Theorem", "prop": "Proposition", "lemma": "Lemma", "cor": "Corollary"}
VERDICTS = (Verdict.HOLDS, Verdict.REFUTED, Verdict.INCONCLUSIVE, Verdict.VACUOUS, Verdict.ERROR)


def is_ours(claim: Entry) -> bool:
    """Corrections, promises and answers: whatever the source does not itself say."""
    return claim["role"] == "correction"


def is_token(claim: Entry) -> bool:
    return "token size" in claim.get("evidence", "")


def is_study(claim: Entry) -> bool:
    """Whether its figures are its point, so that they are shown in a section of the report."""
    return claim["role"] == "experiment" or bool({"question", "applicability"} & {*claim["tags"]})


def name_of(claim: Entry) -> str:
    """What a reader of the source would call the claim; empty if it has no number there."""
    if not (number := claim.get("number")):
        return ""
    number = re.sub(r", (.+)", r" (\1)", number)  # a comma would be lost in a list of names
    if claim["role"] == "experiment":
        return f"Experiment in {number}"
    if claim["role"] == "step":
        return f"Step of {number}"
    if is_ours(claim):
        return f"Correction in {number}" if claim.get("corrects") else f"Ours, on {number}"
    return f"{KINDS.get(claim['label'].partition(':')[0], '')} {number}".strip()


def reference(claim: Entry) -> Ref:
    return Ref(claim["id"], name_of(claim), claim["title"])


def tally(claims: Iterable[Entry]) -> dict[str, int]:
    """How many of the claims have each verdict that occurs."""
    counts = Counter(claim["verdict"] for claim in claims)
    return {str(verdict): counts[verdict] for verdict in VERDICTS if counts[verdict]}


class View:
    def __init__(self, results: Entry) -> None:
        self.results = results
        self.claims: list[Entry] = results["claims"]
        self.by_id = {claim["id"]: claim for claim in self.claims}
        self.chains = {chain["id"]: chain for chain in results.get("chains", [])}
        self.provenance: Entry = results.get("provenance", {})
        self.claims_file: str | None = self.provenance.get("claims_file")
        self.headlines = [claim for claim in self.claims if claim["headline"]]

    def having(self, **wanted: str) -> list[Entry]:
        return [c for c in self.claims if all(c.get(key) == wanted[key] for key in wanted)]

    def tagged(self, tag: str) -> list[Entry]:
        return [claim for claim in self.claims if tag in claim["tags"]]

    def ref(self, id: str) -> Ref | str:
        """By name and title. Of a claim outside this run only the id is known."""
        return reference(self.by_id[id]) if id in self.by_id else id

    def brief_refs(self, ids: Iterable[str]) -> list[Ref | str]:
        """By name alone, and each name once: a statement may be checked in several parts."""
        refs: dict[str, Ref | str] = {}
        for id in ids:
            claim = self.by_id.get(id)
            name = name_of(claim) or claim["title"] if claim else id
            refs.setdefault(name, Ref(id, name) if claim else id)
        return list(refs.values())

    def statement_of(self, id: str) -> str:
        """The claim that a step proves or a correction repairs, followed to its root."""
        while (claim := self.by_id.get(id)) and (parent := claim["proves"] or claim["corrects"]):
            id = parent
        return id

    def run_command(self, id: str) -> str:
        profile, seed = self.results["profile"], self.results["seed"]
        return self._command("run", id, "--profile", profile, "--seed", str(seed))

    def replay_command(self, id: str) -> str:
        return self._command("replay", id)

    def _command(self, *words: str) -> str:
        own_claims = ["--claims", self.claims_file] if self.claims_file else []
        return shlex.join(["bmcbd-verify", *words, *own_claims])
