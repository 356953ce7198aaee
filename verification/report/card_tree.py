"""The cards of the page: one for each statement, with its parts, steps and corrections inside."""

import re
from collections.abc import Iterable
from dataclasses import replace

from verification.harness._results import merge
from verification.report import cards, errata, provenance
from verification.report.blocks import (
    Block,
    Card,
    Chapter,
    Entry,
    Hyperlink,
    NamedTexts,
    Paragraph,
    Strong,
    Text,
    filled,
)
from verification.report.view import (
    TO_THE_LETTER,
    View,
    basis,
    is_ours,
    is_rejected,
    is_study,
    name_of,
    outcome,
    reference,
    rejection,
    standing,
)
from verification.report.wording import joined, prose

LITERAL_PART = (
    "A part below is refuted to the letter, and the statement is judged by the correction of that "
    "part, as an expert would read it."
)


def by_section(view: View) -> list[Chapter]:
    tree = _CardTree(view)
    sections: dict[str, list[Block]] = {}
    for claim in view.claims:
        if card := tree.outermost(claim):
            sections.setdefault(claim["section"], []).append(card)
    return [Chapter(title, blocks, kind="group") for title, blocks in sections.items()]


class _CardTree:
    def __init__(self, view: View) -> None:
        self.view = view
        numbered = {_number(s): s["id"] for s in reversed(view.statements) if s["number"]}
        self.ours: dict[str, list[Entry]] = {}  # by the statement that they are about
        self.inside: set[str] = set()
        for claim in view.claims:
            if (claim["proves"] or claim["corrects"]) in view.by_id:
                self.inside.add(claim["id"])
            elif claim["role"] != "statement" and is_ours(claim) and _number(claim) in numbered:
                self.ours.setdefault(numbered[_number(claim)], []).append(claim)
                self.inside.add(claim["id"])
        self.findings: dict[str, dict[int, Entry]] = {}  # by each claim, and by its statement
        for finding in view.findings:
            for id in (*finding["claims"], *finding["unrefuted"]):
                for place in (id, view.statement_of(id)):
                    self.findings.setdefault(place, {})[finding["rank"]] = finding

    def outermost(self, claim: Entry) -> Card | None:
        """None for a claim that another card holds."""
        if statement := self.view.statement_with.get(claim["id"]):
            return self._statement(statement) if statement["id"] == claim["id"] else None
        return None if claim["id"] in self.inside else self._claim(claim)

    def _statement(self, statement: Entry) -> Card:
        view = self.view
        parts = [view.by_id[id] for id in statement["claims"]]
        ours = self._group("Our own claims about it", self.ours.get(statement["id"], []))
        if parts[0].get("is_first_part"):
            read = view.by_id.get(statement["read_as"][0], parts[0])
            shown = read if read["formula"] or read.get("text") else parts[0]
            card = _card(statement, shown, self._overview(statement, parts, read))
            steps = (step for part in parts for step in view.steps(part["id"]))
            part_cards = [self._claim(part, with_steps=False) for part in parts]
            inner = filled(
                Chapter("Its parts", part_cards), self._group("The steps of its proof", steps)
            )
        else:
            card = self._claim(parts[0])
            inner = list(card.inner)
        reading = cards.amendments(view, statement)
        return replace(
            card,
            wording=filled(*card.wording, Paragraph(reading and [Strong("Read with: "), reading])),
            inner=filled(*inner, ours),
            names=[*card.names, statement["number"], name_of(statement)],
            is_statement=True,
        )

    def _overview(self, statement: Entry, parts: list[Entry], read: Entry) -> list[Block]:
        """Of a statement whose verdict comes from several claims."""
        view = self.view
        has_literal_part = any(part.get("reading") == TO_THE_LETTER for part in parts)
        facts: dict[str, Text] = {
            "Verdict": cards.whole_verdict(view, statement),
            "To the letter": LITERAL_PART * has_literal_part,
            "Judged by": self._refs(statement["read_as"]),
            "Hypotheses": prose(read["hypotheses"] or statement["hypotheses"]),
            **self._definitions(statement),
            "Scope of proof": read.get("proof", {}).get("scope"),
            "Findings": self._findings(statement["claims"]),
            **cards.support(view, statement),
        }
        return [NamedTexts(facts)]

    def _claim(self, claim: Entry, *, with_steps: bool = True) -> Card:
        view = self.view
        above = Hyperlink("Its plots and tables are shown above.", f"study-{claim['id']}")
        is_shown_above = is_study(claim) and outcome(claim) != "not run"
        declared = dict(cards.declaration(claim).named)
        opening = {"Hypotheses": declared.pop("Hypotheses"), **self._definitions(claim)}
        blocks = filled(
            NamedTexts(opening),
            cards.result(claim),
            self._relations(claim),
            NamedTexts(declared),
            *cards.checked(claim),
            *cards.counterexample(claim.get("counterexample")),
            *cards.suspect(claim),
            *cards.proof(claim),
            Paragraph(above) if is_shown_above else cards.exhibits(claim),
            cards.commands(view, claim),
        )
        inner = filled(
            self._group("Corrections", view.corrections(claim["id"])),
            self._group("The steps of its proof", view.steps(claim["id"]) * with_steps),
        )
        return replace(_card(claim, claim, blocks), inner=inner)

    def _group(self, title: str, claims: Iterable[Entry]) -> Chapter:
        return Chapter(title, [self._claim(claim) for claim in claims])

    def _refs(self, ids: Iterable[str]) -> Text:
        return joined(map(self.view.ref, filter(None, ids)), "; ")

    def _findings(self, ids: Iterable[str]) -> Text:
        found = {rank: f for id in ids for rank, f in self.findings.get(id, {}).items()}
        named: list[Text] = [
            [errata.link(f), ". ", prose(f["title"])] for _, f in sorted(found.items())
        ]
        return joined(named, "; ")

    def _definitions(self, claim: Entry) -> dict[str, Text]:
        """Its own context, and that of other claims which its hypotheses name."""
        named = {
            name: words
            for name, words in self.view.definitions.items()
            if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", claim["hypotheses"])
        }
        return {name: prose(words) for name, words in (named | claim.get("context", {})).items()}

    def _relations(self, claim: Entry) -> NamedTexts:
        view, id = self.view, claim["id"]
        steps = {step["id"] for step in view.steps(id)}
        cited = (used for used in claim["uses"] if used not in steps)
        users = (user["id"] for user in view.users(id) if user["id"] != claim["proves"])
        facts = {
            "Findings": self._findings([id]),
            "Step of": self._refs([claim["proves"]]),
            "Corrects": self._refs([claim["corrects"]]),
            "Cites": self._wholes(cited),
            "Cited by": self._wholes(users),
            **cards.support(view, claim),
        }
        if len(view.runs) > 1:
            facts["Run"] = provenance.run_in_brief(merge.run_of(view.results, id))
        return NamedTexts(facts)

    def _wholes(self, ids: Iterable[str]) -> Text:
        """To cite a part is to cite its statement."""
        view = self.view
        refs = (
            reference(view.statement_with[id]) if id in view.statement_with else view.ref(id)
            for id in ids
        )
        return joined(dict.fromkeys(refs), "; ")


def _number(claim: Entry) -> tuple[str, str]:
    return claim.get("kind", ""), claim["number"]


def _card(claim: Entry, shown: Entry, blocks: list[Block]) -> Card:
    """`shown` gives the wording."""
    texts = (claim.get(name, "") for name in ("label", "where", "text", "hypotheses", "note"))
    return Card(
        reference(claim),
        outcome(claim),
        standing(claim),
        rejection(claim) if is_rejected(claim) else basis(claim),
        cards.wording({**shown, "context": {}}),
        blocks,
        names=[*filter(None, [claim["id"], claim["label"], claim.get("equation")])],
        words=" ".join(filter(None, texts)),
    )
