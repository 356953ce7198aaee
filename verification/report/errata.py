"""The errata: what is refuted as printed, why, and what should stand in its place."""

from dataclasses import dataclass

from verification.report import cards, tables
from verification.report.blocks import (
    Block,
    Entry,
    Facts,
    Formula,
    Link,
    Mark,
    Paragraph,
    Ref,
    Section,
    Strong,
    Table,
    Text,
    filled,
)
from verification.report.view import View, is_ours, reference
from verification.report.wording import counted, joined, listed

# The start of an erratum's kind, and what to call one or several of them.
GROUPS = {
    "false statement": ("false statement", "false statements"),
    "false step": ("false step", "false steps"),
    "misprint": ("misprint", "misprints"),
    "not reproduced": ("experiment not reproduced", "experiments not reproduced"),
}


@dataclass(frozen=True)
class Erratum:
    """`entry` is one of the results' `errata`, or, without a `claim`, one of `unchecked`."""

    number: int
    kind: str
    entry: Entry
    claim: Entry | None

    @property
    def link(self) -> Link:
        return Link(f"E{self.number}", f"erratum-{self.number}")

    @property
    def subject(self) -> Text:
        return reference(self.claim) if self.claim else self.entry["where"]


def grouped(view: View) -> dict[str, list[Erratum]]:
    """The groups that have errata, numbered throughout. A failed claim of ours is no erratum."""
    found = [(e["kind"], e, view.by_id[e["id"]]) for e in view.results.get("errata", [])]
    read = [("misprint", e, None) for e in view.results.get("unchecked", []) if e["misprint"]]
    groups: dict[str, list[Erratum]] = {}
    for group in GROUPS:
        for kind, entry, claim in [*found, *read]:
            if kind.startswith(group) and not (claim and is_ours(claim)):
                number = sum(map(len, groups.values())) + 1
                groups.setdefault(group, []).append(Erratum(number, kind, entry, claim))
    return groups


def count(view: View) -> Text:
    """Such as "2 false statements and 1 misprint"; empty where there is no erratum."""
    return listed([counted(len(group), *GROUPS[kind]) for kind, group in grouped(view).items()])


def overview(view: View) -> Table:
    rows: list[list[Text]] = [
        [erratum.link, erratum.subject, erratum.kind, *_evidence_and_repair(view, erratum)]
        for group in grouped(view).values()
        for erratum in group
    ]
    columns = ["No.", "Where", "Kind", "Evidence", "Correction"]
    return Table("The errata at a glance", columns, rows, name="errata")


def _evidence_and_repair(view: View, erratum: Erratum) -> list[Text]:
    if erratum.claim is None:
        return ["reading", ""]
    repairs: list[Text] = [
        [Mark(repair["verdict"]), ", but is too weak" * repair["too_weak"]] if repair else "not run"
        for repair in map(view.by_id.get, erratum.entry["corrections"])
    ]
    return [erratum.claim["evidence"], joined(repairs) or "none"]


def in_full(view: View) -> list[Block]:
    return [
        Section(GROUPS[kind][1].capitalize(), [_section(view, erratum) for erratum in group])
        for kind, group in grouped(view).items()
    ]


def _section(view: View, erratum: Erratum) -> Section:
    if erratum.claim:
        blocks = _refutation(view, erratum, erratum.claim)
    else:
        kind = "misprint, found by reading; the display cannot be evaluated"
        blocks = [
            Facts({"Kind": kind, "Where": erratum.entry["section"]}),
            Paragraph(erratum.entry["reason"]),
        ]
    title: Text = [f"{erratum.link.text}. ", erratum.subject]
    return Section(title, blocks, anchor=erratum.link.anchor, kind="erratum")


def _refutation(view: View, erratum: Erratum, claim: Entry) -> list[Block]:
    affected = listed(view.brief_refs(erratum.entry["affects"]))
    return filled(
        Facts({"Kind": erratum.kind, "Where": cards.place(claim), "Affects": affected}),
        Paragraph(Strong("As printed.")),
        Formula(claim["formula"]),
        Facts({"Hypotheses": claim["hypotheses"], "Our reading": claim["note"]}),
        *_evidence(claim),
        *(block for id in erratum.entry["corrections"] for block in _correction(view, id)),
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


def _correction(view: View, id: str) -> list[Block]:
    if not (correction := view.by_id.get(id)):
        return [Paragraph([Strong("Correction."), f" {id} was not part of this run."])]
    verdict = cards.verdict(correction)
    caveat = "The proof cannot go on from this correction: it is too weak." * correction["too_weak"]
    return filled(
        Paragraph([Strong("What goes wrong."), " ", correction["note"]] * bool(correction["note"])),
        Paragraph([Strong("Correction."), " ", Ref(id, "", correction["title"])]),
        Formula(correction["formula"]),
        Facts({"Hypotheses": correction["hypotheses"], "Verdict": verdict, "Caveat": caveat}),
    )
