"""What is refuted as printed: findings by root cause, unstated hypotheses, and misprints."""

import re
from collections.abc import Iterable

from verification.report import cards, tables
from verification.report.blocks import (
    Block,
    Bullets,
    Chapter,
    Entry,
    Hyperlink,
    Mark,
    NamedTexts,
    Paragraph,
    Ref,
    Strong,
    TableBlock,
    Text,
    filled,
    introduced,
)
from verification.report.view import (
    View,
    grounds,
    is_ours,
    is_rejected,
    name_of,
    outcome,
    reference,
    rejection,
)
from verification.report.wording import counted, joined, listed, prose

MOST_USERS = 10  # main results that one finding names
CHECKED_WITH_IT = "Our checks assume this hypothesis here."


def link(finding: Entry) -> Hyperlink:
    return Hyperlink(f"F{finding['rank']}", f"finding-{finding['rank']}")


def members(view: View, finding: Entry) -> list[Entry]:
    return [view.by_id[id] for id in finding["claims"]]


def unrefuted(view: View, finding: Entry) -> list[Entry]:
    """The claims that it names, and that no check refutes."""
    return [view.by_id[id] for id in finding["unrefuted"]]


def headline(view: View, finding: Entry) -> Text:
    """Its title, with a caution where no counterexample stands behind it."""
    claims, title = members(view, finding), prose(finding["title"])
    if not claims:
        return [title, " (no check confirms this)"]
    if all(map(is_rejected, claims)) and not finding.get("argument"):
        return [title, f" ({rejection(claims[0])})"]
    return title


def places(view: View, finding: Entry) -> Text:
    """The statements in which, or in whose proofs, it lies."""
    ids = [*finding["claims"], *finding["unrefuted"]]
    return listed(view.brief_refs(map(view.statement_of, ids)))


def corrections(view: View, claims: Iterable[Entry]) -> list[Entry]:
    return [correction for claim in claims for correction in view.corrections(claim["id"])]


def main_results(view: View, finding: Entry) -> Text:
    """Those in whose proofs it lies."""
    users = {
        id for each in finding["claims"] for id in view.errata.get(each, {}).get("affects", ())
    }
    users.update(*(view.open_headlines.get(id, ()) for id in finding["unrefuted"]))
    main = (id for id in users if id in view.by_id and view.by_id[id]["headline"])
    return listed(view.brief_refs(sorted(main, key=view.order.__getitem__)), MOST_USERS)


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


def is_note_due(view: View) -> bool:
    """There must be something to say, and the run must cover the claims that the note cites."""
    declared = view.results.get("note", [])
    return bool(count(view) or declared or suggestions(view)) and declared == passages(view)


def own_steps(view: View, claim: Entry) -> list[Entry]:
    """The lines of our proof of a claim. A derivation is none that a reader could follow."""
    steps = view.steps(claim["id"]) if is_ours(claim) else []
    return [step for step in steps if grounds(step) != "derivation"]


def suggestions(view: View) -> list[Entry]:
    """The corrections of claims that are not refuted, where no finding names those."""
    named = {id for finding in view.findings for id in finding["unrefuted"]}
    spared = (c for c in view.claims if c["verdict"] != "refuted" and c["id"] not in named)
    return [fix for fix in corrections(view, spared) if outcome(fix) != "not run"]


def paragraphs(text: str) -> list[Text]:
    """Of words and formulas, parted by blank lines."""
    return [prose(" ".join(part.split())) for part in re.split(r"\n\s*\n", text) if part.strip()]


def unstated(view: View) -> dict[str, list[Entry]]:
    """By hypothesis: the claims that add it, need it, or show it to be needed."""
    needing: dict[str, list[Entry]] = {}
    for claim in view.claims:
        printed = view.by_id.get(claim["corrects"], {"verdict": "refuted"})
        if claim.get("unstated") and printed["verdict"] == "refuted":
            needing.setdefault(claim["unstated"], []).append(claim)
    return needing


def why_assumed(claim: Entry) -> str:
    """The note of a statement is about its reading as a whole."""
    return CHECKED_WITH_IT if claim["role"] == "statement" else claim["note"]


def misprinted(view: View) -> list[tuple[Entry, Entry]]:
    """Each claim with its correction. Those that belong to a finding are left to it."""
    covered = {id for finding in view.findings for id in finding["claims"]}
    return [
        (claim, correction)
        for claim in view.having(verdict="refuted")
        for correction in view.corrections(claim["id"])
        if correction["misprint"] and claim["id"] not in covered and not is_ours(claim)
    ]


def misprints_by_eye(view: View) -> list[Text]:
    """Those in displays that cannot be evaluated."""
    entries = (entry for entry in view.results.get("unchecked", []) if entry["misprint"])
    return [[prose(entry["where"]), ". ", prose(entry["reason"])] for entry in entries]


def count(view: View) -> Text:
    """Such as "2 findings and 1 misprint"; empty where there is no erratum."""
    counts = [
        (len(view.findings), "finding", ""),
        (len(unstated(view)), "unstated hypothesis", "unstated hypotheses"),
        (len(misprinted(view)) + len(misprints_by_eye(view)), "misprint", ""),
    ]
    return listed([counted(*each) for each in counts if each[0]])


def overview(view: View) -> TableBlock:
    def repairs(finding: Entry) -> Text:
        fixes = corrections(view, members(view, finding))
        mended = {c["corrects"] for c in fixes if c["verdict"] == "holds" and not c["too_weak"]}
        return (
            f"{len(mended)} of {len(finding['claims'])}" if finding["claims"] else "none is refuted"
        )

    rows: list[list[Text]] = [
        [link(finding), headline(view, finding), places(view, finding), repairs(finding)]
        for finding in view.findings
    ]
    columns = ["No.", "Finding", "Where", "Refuted claims with a correction that holds"]
    return TableBlock("The findings at a glance", columns, rows, name="errata")


def in_full(view: View) -> list[Block]:
    slips = [
        Chapter(Ref(claim["id"], location(view, claim)), _misprint(claim, fix))
        for claim, fix in misprinted(view)
    ]
    shown = [p for p in passages(view) if p["closing"] or is_note_due(view)]
    assumed = introduced(
        "These fail to the letter only. Each lacks a hypothesis that an expert would assume, or "
        "that is in force where the result is used, and is judged with that hypothesis.",
        _unstated_table(view),
    )
    return filled(
        *(_passage(view, passage) for passage in shown if not passage["closing"]),
        Chapter("Findings", [_finding(view, finding) for finding in view.findings]),
        *(_passage(view, passage) for passage in shown if passage["closing"]),
        Chapter("Unstated hypotheses", assumed, anchor="unstated"),
        Chapter("Misprints", filled(*slips, Bullets(misprints_by_eye(view))), anchor="misprints"),
    )


def _misprint(claim: Entry, correction: Entry) -> list[Block]:
    return filled(
        Paragraph(prose(correction["note"])),
        Paragraph(Strong(cards.heading(claim))),
        *cards.wording(claim),
        *(cards.counterexample(claim.get("counterexample")) or [Paragraph(cards.verdict(claim))]),
        *_correction(correction),
    )


def _passage(view: View, passage: Entry) -> Chapter:
    blocks: list[Block] = [Paragraph(_linked(view, each)) for each in paragraphs(passage["text"])]
    for claim in (view.by_id[id] for id in passage["claims"]):
        blocks += _cited(view, claim, reference(claim), claim["hypotheses"])
        for count, step in enumerate(own_steps(view, claim), start=1):
            name = Ref(step["id"], f"Step {count}", step["title"])
            blocks += _cited(view, step, name, step["note"])
    return Chapter(prose(passage["heading"]), blocks, anchor=_anchor(view, passage))


def _cited(view: View, claim: Entry, name: Ref, words: str) -> list[Block]:
    support = view.basis(claim) and f" ({view.basis(claim)})"
    lead: Text = [name, ": ", Mark(outcome(claim)), support, ". ", prose(words)]
    return [Paragraph(lead), *cards.wording(claim)]


def _anchor(view: View, passage: Entry) -> str:
    return f"passage-{passages(view).index(passage) + 1}"


def _linked(view: View, text: Text) -> Text:
    """The heading of a passage, in quotation marks, leads to that passage."""
    if isinstance(text, list):
        return [_linked(view, part) for part in text]
    if not isinstance(text, str):
        return text
    anchors = {f"“{p['heading']}”": _anchor(view, p) for p in passages(view) if p["closing"]}
    parts = re.split("(“[^”]*”)", text)
    return [Hyperlink(part, anchors[part]) if part in anchors else part for part in parts if part]


def _unstated_table(view: View) -> TableBlock:
    rows: list[list[Text]] = [
        [
            prose(hypothesis),
            view.ref(claim["corrects"] or claim["id"]),
            prose(why_assumed(claim)),
            [Ref(claim["id"], "", "checked"), ": ", Mark(outcome(claim))],
        ]
        for hypothesis, claims in unstated(view).items()
        for claim in claims
    ]
    return TableBlock(
        "", ["Hypothesis", "Where", "Why it is needed", "Ours"], rows, name="unstated"
    )


def _finding(view: View, finding: Entry) -> Chapter:
    claims, users = members(view, finding), main_results(view, finding)
    texts = {"argument": "Why it fails", "repair": "Repair", "effect": "Effect on the main results"}
    facts = {
        name: _linked(view, joined(paragraphs(finding.get(key, "")), " "))
        for key, name in texts.items()
    }
    blocks = filled(
        Paragraph(prose(finding["summary"])),
        NamedTexts({"Where": places(view, finding), "Used in the proof of": users, **facts}),
        *(Chapter(reference(claim), _refutation(view, claim)) for claim in claims),
        *(Chapter(reference(claim), _gap(view, claim)) for claim in unrefuted(view, finding)),
    )
    title: Text = [link(finding).text, ". ", headline(view, finding)]
    return Chapter(title, blocks, anchor=link(finding).anchor, kind="erratum")


def _gap(view: View, claim: Entry) -> list[Block]:
    fixes = view.corrections(claim["id"])
    return filled(
        *cards.wording(claim),
        Paragraph([Strong("No check refutes it."), " ", cards.verdict(claim)]),
        *(block for fix in fixes for block in (*_correction(fix), Paragraph(prose(fix["note"])))),
    )


def _refutation(view: View, claim: Entry) -> list[Block]:
    repairs = corrections(view, [claim])
    arguments: list[Text] = [prose(each["note"]) for each in repairs if each["note"]]
    return filled(
        Paragraph([Strong(cards.heading(claim)), " ", cards.place(claim)]),
        *cards.wording(claim),
        NamedTexts({"Hypotheses": prose(claim["hypotheses"]), "Our reading": prose(claim["note"])}),
        *cards.checked(claim),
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
    lead = (
        f"Statistical evidence: {rejection(claim)}."
        if is_rejected(claim)
        else "What its check says."
    )
    sweeps = {exponent["sweep"] for exponent in exceeded}
    against = {
        **claim,
        "exponents": exceeded,
        "figures": [figure for figure in claim.get("figures", []) if figure["met"] is False],
        "plots": [plot for plot in claim.get("plots", []) if plot["title"] in sweeps or not sweeps],
    }
    return filled(
        Paragraph([Strong(lead), " ", claim["reason"]]),
        NamedTexts({"Sampled": claim["sampled"], "Trials": claim["trials"]}),
        cards.picture(against, prefix="erratum"),
        tables.figures_of(against),
        tables.exponents_of(against),
    )


def _correction(correction: Entry) -> list[Block]:
    caveat = "The proof cannot go on from this correction: it is too weak." * correction["too_weak"]
    verdict, hypotheses = cards.verdict(correction), prose(correction["hypotheses"])
    return filled(
        Paragraph([Strong("Correction."), " ", Ref(correction["id"], "", correction["title"])]),
        *cards.wording(correction),
        NamedTexts({"Hypotheses": hypotheses, "Verdict": verdict, "Caveat": caveat}),
    )
