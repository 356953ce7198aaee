"""What is refuted as printed: findings by root cause, unstated hypotheses, and misprints."""

import re
from collections.abc import Iterable

from verification.report import cards, tables
from verification.report.blocks import (
    Block,
    Bullets,
    Entry,
    Facts,
    Link,
    Mark,
    Paragraph,
    Ref,
    Section,
    Strong,
    Table,
    Text,
    filled,
    introduced,
)
from verification.report.view import View, is_ours, name_of, outcome, reference
from verification.report.wording import counted, joined, listed, prose


def link(finding: Entry) -> Link:
    return Link(f"F{finding['rank']}", f"finding-{finding['rank']}")


def members(view: View, finding: Entry) -> list[Entry]:
    return [view.by_id[id] for id in finding["claims"]]


def places(view: View, finding: Entry) -> Text:
    """The statements in which, or in whose proofs, it lies."""
    return listed(view.brief_refs(map(view.statement_of, finding["claims"])))


def corrections(view: View, claims: Iterable[Entry]) -> list[Entry]:
    return [correction for claim in claims for correction in view.having(corrects=claim["id"])]


def main_results(view: View, finding: Entry) -> Text:
    """Those in whose proofs it lies."""
    errata = (e for e in view.results.get("errata", []) if e["id"] in finding["claims"])
    users = {id for entry in errata for id in entry["affects"]}
    return listed(view.brief_refs(claim["id"] for claim in view.headlines if claim["id"] in users))


def location(view: View, claim: Entry) -> str:
    """Where a reader of the source finds it. The title, which asserts it, is the last resort."""
    root = view.by_id.get(view.statement_of(claim["id"]), claim)
    name, place = name_of(root), claim.get("equation") or claim["where"]
    if name and claim["proves"]:
        name = f"Proof of {name}"
    if claim["role"] == "experiment" and place:
        return place
    if not place and (claim["proves"] or not name):
        place = f"“{claim['title']}”"
    return ", ".join(filter(None, (name, place)))


def passages(view: View) -> list[Entry]:
    """Those of the note whose claims were all run."""
    return [p for p in view.results.get("note", []) if view.by_id.keys() >= {*p["claims"]}]


def paragraphs(text: str) -> list[Text]:
    """Of words and formulas, parted by blank lines."""
    return [prose(" ".join(part.split())) for part in re.split(r"\n\s*\n", text) if part.strip()]


def unstated(view: View) -> dict[str, list[Entry]]:
    """By hypothesis: the corrections that add it, and our claims that show it to be needed."""
    needing: dict[str, list[Entry]] = {}
    for claim in view.claims:
        printed = view.by_id.get(claim["corrects"], {"verdict": "refuted"})
        if claim.get("unstated") and printed["verdict"] == "refuted":
            needing.setdefault(claim["unstated"], []).append(claim)
    return needing


def misprints(view: View) -> list[tuple[Text, str]]:
    """Where each is, and what it is. Those that belong to a finding are left to it."""
    covered = {id for finding in view.findings for id in finding["claims"]}
    found: list[tuple[Text, str]] = [
        (Ref(claim["id"], location(view, claim)), correction["note"])
        for claim in view.having(verdict="refuted")
        for correction in view.having(corrects=claim["id"])
        if correction["misprint"] and claim["id"] not in covered and not is_ours(claim)
    ]
    read = (entry for entry in view.results.get("unchecked", []) if entry["misprint"])
    return [*found, *((entry["where"], entry["reason"]) for entry in read)]


def count(view: View) -> Text:
    """Such as "2 findings and 1 misprint"; empty where there is no erratum."""
    counts = [
        (len(view.findings), "finding", ""),
        (len(unstated(view)), "unstated hypothesis", "unstated hypotheses"),
        (len(misprints(view)), "misprint", ""),
    ]
    return listed([counted(*each) for each in counts if each[0]])


def overview(view: View) -> Table:
    def repairs(finding: Entry) -> Text:
        holding = {c["corrects"] for c in view.having(verdict="holds") if not c["too_weak"]}
        return f"{sum(id in holding for id in finding['claims'])} of {len(finding['claims'])}"

    rows: list[list[Text]] = [
        [link(finding), finding["title"], places(view, finding), repairs(finding)]
        for finding in view.findings
    ]
    columns = ["No.", "Finding", "Where", "Refuted claims with a correction that holds"]
    return Table("The findings at a glance", columns, rows, name="errata")


def in_full(view: View) -> list[Block]:
    slips: list[Text] = [[where, ". ", what] for where, what in misprints(view)]
    assumed = introduced(
        "These fail to the letter only. Each lacks a hypothesis that an expert would assume, or "
        "that is in force where the result is used, and is judged with that hypothesis.",
        _unstated_table(view),
    )
    return filled(
        Section("Findings", [_finding(view, finding) for finding in view.findings]),
        *(_passage(view, passage) for passage in passages(view) if passage["closing"]),
        Section("Unstated hypotheses", assumed, anchor="unstated"),
        Section("Misprints", filled(Bullets(slips)), anchor="misprints"),
    )


def _passage(view: View, passage: Entry) -> Section:
    blocks: list[Block] = [Paragraph(paragraph) for paragraph in paragraphs(passage["text"])]
    for claim in (view.by_id[id] for id in passage["claims"]):
        lead: Text = [reference(claim), ": ", Mark(outcome(claim)), ". ", claim["hypotheses"]]
        blocks += [Paragraph(lead), *cards.wording(claim)]
    return Section(passage["heading"], blocks)


def _unstated_table(view: View) -> Table:
    rows: list[list[Text]] = [
        [
            hypothesis,
            view.ref(claim["corrects"] or claim["id"]),
            claim["note"],
            [Ref(claim["id"], "", "checked"), ": ", Mark(outcome(claim))],
        ]
        for hypothesis, claims in unstated(view).items()
        for claim in claims
    ]
    return Table("", ["Hypothesis", "Where", "Why it is needed", "Ours"], rows, name="unstated")


def _finding(view: View, finding: Entry) -> Section:
    claims, users = members(view, finding), main_results(view, finding)
    texts = {"argument": "Why it fails", "repair": "Repair", "effect": "Effect on the main results"}
    facts = {name: joined(paragraphs(finding.get(key, "")), " ") for key, name in texts.items()}
    blocks = filled(
        Paragraph(prose(finding["summary"])),
        Facts({"Where": places(view, finding), "Used in the proof of": users, **facts}),
        *(Section(reference(claim), _refutation(view, claim)) for claim in claims),
    )
    title = f"{link(finding).text}. {finding['title']}"
    return Section(title, blocks, anchor=link(finding).anchor, kind="erratum")


def _refutation(view: View, claim: Entry) -> list[Block]:
    repairs = corrections(view, [claim])
    arguments: list[Text] = [each["note"] for each in repairs if each["note"]]
    return filled(
        Paragraph([Strong(cards.heading(claim)), " ", cards.place(claim)]),
        *cards.wording(claim),
        Facts({"Hypotheses": claim["hypotheses"], "Our reading": claim["note"]}),
        Paragraph([Strong("What goes wrong."), " ", joined(arguments, " ")] if arguments else ""),
        *_evidence(claim),
        *(block for correction in repairs for block in _correction(correction)),
        Paragraph(Strong("To repeat this:")),
        cards.commands(view, claim),
    )


def _evidence(claim: Entry) -> list[Block]:
    if example := claim.get("counterexample"):
        return cards.counterexample(example)
    # Only the measurements that speak against the claim; its card has them all.
    exceeded = [e for e in claim.get("exponents", []) if e["tightness"] == "exceeded"]
    sweeps = {exponent["sweep"] for exponent in exceeded}
    against = {
        **claim,
        "exponents": exceeded,
        "figures": [figure for figure in claim.get("figures", []) if figure["met"] is False],
        "plots": [plot for plot in claim.get("plots", []) if plot["title"] in sweeps or not sweeps],
    }
    return filled(
        Paragraph([Strong("Statistical evidence."), " ", claim["reason"]]),
        Facts({"Sampled": claim["sampled"], "Trials": claim["trials"]}),
        cards.picture(against, prefix="erratum"),
        tables.figures_of(against),
        tables.exponents_of(against),
    )


def _correction(correction: Entry) -> list[Block]:
    caveat = "The proof cannot go on from this correction: it is too weak." * correction["too_weak"]
    verdict = cards.verdict(correction)
    return filled(
        Paragraph([Strong("Correction."), " ", Ref(correction["id"], "", correction["title"])]),
        *cards.wording(correction),
        Facts({"Hypotheses": correction["hypotheses"], "Verdict": verdict, "Caveat": caveat}),
    )
