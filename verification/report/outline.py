"""What the page, `report.md` and `errata.md` say, and in which order."""

import re
from collections.abc import Sequence
from dataclasses import replace

from verification.report import card_tree, cards, errata, foundations, provenance, scaling, tables
from verification.report.answers import answers, main_theorems, verdict_counts
from verification.report.blocks import (
    Block,
    Bullets,
    Chapter,
    Code,
    Entry,
    Hyperlink,
    Mark,
    Matches,
    NamedTexts,
    Notice,
    Paragraph,
    Picture,
    TableBlock,
    Text,
    filled,
    introduced,
)
from verification.report.neighbours import EXPERIMENTS_PAGE, NOTE, Neighbours
from verification.report.proof_map import outline_of
from verification.report.view import View, is_study, outcome, reference, tally
from verification.report.wording import counted, joined, prose

MEANINGS = {
    "holds": "Survived a check that had the power to fail. Evidence, unless it is proved.",
    "refuted": "A counterexample meets every printed hypothesis, or a statistical test rejects it.",
    "inconclusive": "Nothing is settled; the claim's entry says why.",
    "not reproduced": "Decisively missed in our setting, which the source leaves partly open.",
    "vacuous": "No trial met the hypotheses.",
    "error": "The check crashed or gave NaN.",
    "not run": "It belongs to a larger profile.",
    "partly checked": "Its check holds, but covers only a special case.",
    "not yet checked": "No check has been written for it.",
    "stale": "The claim, its code or its data has changed since this result.",
}


def page(view: View, neighbours: Neighbours) -> Chapter:
    claims: list[Block] = [Matches(), *card_tree.by_section(view)]
    return _report(view, neighbours, errata.in_full(view), claims)


def summary(view: View, neighbours: Neighbours) -> Chapter:
    """For Markdown: the errata have a file of their own, and a table stands in for the cards."""
    pointer = Paragraph(["Each is set out in ", Code("errata.md"), "."])
    pictures = (
        Chapter(reference(claim), filled(cards.picture(claim)))
        for claim in view.having(role="statement")
        if not is_study(claim)
    )
    return _report(view, neighbours, [pointer], [tables.verdicts(view), *pictures])


def errata_letter(view: View) -> Chapter:
    blocks = _errata(view, errata.in_full(view)) or [Paragraph("This run found no erratum.")]
    return Chapter("Errata", [*_preamble(view), *blocks])


def _report(
    view: View, neighbours: Neighbours, errata_details: Sequence[Block], claims: Sequence[Block]
) -> Chapter:
    meanings = NamedTexts(
        {verdict.capitalize(): MEANINGS[verdict] for verdict in tally(view.claims)}
    )
    still_open: list[list[Text]] = [
        [reference(c), Mark(outcome(c)), cards.remedy(view, c)] for c in view.open_claims()
    ]
    first = filled(*answers(view, neighbours), main_theorems(view))
    sections = {
        "Map of the proof": _map(view),
        "Foundations": foundations.in_full(view),
        "Statements": _statements(view),
        "Errata": _errata(view, errata_details),
        "Open claims": filled(
            TableBlock("", ["Claim", "Verdict", "Cause, and what to try"], still_open),
            *introduced(
                "These leave a proof open, whatever the verdicts:", Bullets(cards.doubts(view))
            ),
        ),
        "Sharp constants": _constants(view),
        "Scaling": scaling.rates(view),
        "What is needed": scaling.needs(view),
        "Proofs": introduced(
            "Each of these was shown for all values in its scope, and its entry under “All claims” "
            "gives the steps. A file holds what a solver found unsatisfiable on the way.",
            tables.proofs(view),
        ),
        "When the theory applies": _applicability(view),
        "Experiments": _experiments(view, neighbours),
        "Not evaluated": introduced(
            "These displays have no verdict, for the reasons given.", tables.unchecked(view)
        ),
        "Self-check": _selfcheck(view.results.get("selfcheck")),
        "All claims": filled(tables.counts(view), meanings, *claims),
        "Provenance": provenance.in_full(view),
    }
    body = {
        title: Chapter(title, blocks, anchor=title.lower().replace(" ", "-"))
        for title, blocks in sections.items()
    }
    if view.is_all("experiments"):
        title, opening = "The experiments, repeated", [body.pop("Experiments")]
    elif view.is_all("scaling"):
        title, opening = "Scaling report", [body.pop("Scaling"), body.pop("What is needed")]
    else:
        header = filled(*_preamble(view), _signposts(view, neighbours))
        return Chapter("Verification report", filled(*header, *first, *body.values()))
    brief = Chapter("In brief", first, anchor="in-brief")
    return Chapter(title, filled(*_preamble(view), *opening, brief, *body.values()))


def _preamble(view: View) -> list[Block]:
    own = joined(map(Code, view.claims_files))
    paper = cited(view.paper)
    subject: Text = prose(paper) or (["the claims in ", own, "."] if own else "the paper's claims.")
    run = provenance.run_in_brief(view.results)
    earlier = f", with the results of {counted(len(view.runs) - 1, 'earlier run')}"
    progress, stale = view.results.get("unfinished"), tally(view.claims).get("stale", 0)
    outdated = counted(stale, "result is", "results are")
    warning = f"{outdated} stale: the claim, its code or its data has changed."
    return filled(
        Paragraph(["A check of ", subject, " ", run, earlier * (len(view.runs) > 1), "."]),
        Notice(unfinished(progress) if progress else ""),
        Notice(warning * bool(stale)),
    )


def _signposts(view: View, neighbours: Neighbours) -> Paragraph:
    """To the verdicts on the experiments, and to the note."""
    signs: list[Text] = []
    if beside := list(neighbours.experiments.values()):
        link = Hyperlink("The experiments", file=EXPERIMENTS_PAGE)
        signs.append([link, ", in a run of their own: ", verdict_counts(beside), "."])
    elif own := view.having(role="experiment"):
        signs.append([Hyperlink("The experiments", "experiments"), ": ", verdict_counts(own), "."])
    if errata.is_note_due(view):
        files = {"PDF": neighbours.typeset_note, "LaTeX": NOTE}
        links = (Hyperlink(name, file=file) for name, file in files.items() if file)
        signs.append(["The note to the authors: ", joined(links), "."])
    return Paragraph(joined(signs, " "))


def cited(paper: Entry) -> str:
    source = paper["citation"] or (paper["title"] and f"“{paper['title']}”")
    return source and f"{source.rstrip('.')}. {paper['scope']}".strip()


def unfinished(progress: Entry) -> str:
    return (
        f"This run is unfinished: {progress['done']:,} of {progress['planned']:,} planned trials "
        "are done. A claim that lacks some of its trials is inconclusive."
    )


def _map(view: View) -> list[Block]:
    drawn = outline_of(view)
    left_out = drawn.left_out if drawn else 0
    limit = f" The map leaves out the {left_out:,} statements furthest from the main ones."
    return introduced(
        "Each box is a statement. It is proved, or derived from proved claims up to "
        "constants, or only tested, which is evidence and not proof. “Partly proved” means at "
        "some sizes only, or from something that is not proved. A box's last line counts the "
        "steps of its proof. An arrow leads down to what the proof uses; arrows that follow from "
        "others are left out. A mark above a box names something refuted that its printed proof "
        "cites: ✗ if nothing repairs that, and ↻ if a correction suffices. A statement's chain is "
        "itself and all that its printed proof cites. The chain is clean if all of that holds, and "
        "open while any of it is undecided or in doubt. What is proved or derived holds either way."
        + limit
        * bool(left_out),
        drawn,
        tables.chains(view),
    )


def _statements(view: View) -> list[Block]:
    return introduced(
        "Each is judged as an expert would read it, with the hypotheses of the last column in "
        "force. One that is derived follows from other claims by a machine's proof, which does "
        "not find its constants.",
        tables.statements(view),
    )


def _errata(view: View, details: Sequence[Block]) -> list[Block]:
    if not (found := errata.count(view)):
        return errata.in_full(view) and list(details)
    introduction: Text = [
        "This run has ",
        found,
        ". A finding is one fault, with the claims that it concerns. A counterexample meets every "
        "printed hypothesis, and is recomputed in high precision from the exact inputs shown; "
        "arrays are listed row by row. A correction is checked like the claim that it replaces.",
    ]
    return introduced(introduction, errata.overview(view), *details)


def _constants(view: View) -> list[Block]:
    return introduced(
        "The worst ratio is the largest left side / right side that sampling and a search within "
        "the hypotheses reached, in the tightest comparison where there are several. At 1 it met "
        "a case of equality, and above 1 the inequality is false. No constant below the best "
        "reached can be true, and the search may have missed inputs that need a larger one.",
        tables.sharp_constants(view),
        tables.worst_ratios(view),
    )


def _applicability(view: View) -> list[Block]:
    return introduced(
        "A theorem says nothing outside its hypotheses, and no trial outside them counts as "
        "support. These claims measure where the hypotheses are met.",
        *map(cards.study, view.tagged("applicability")),
    )


def _experiments(view: View, neighbours: Neighbours) -> list[Block]:
    every = view.having(role="experiment")
    claims = [claim for claim in every if outcome(claim) != "not run"]
    terms = {name: prose(words) for c in every for name, words in c.get("context", {}).items()}
    overview = tables.experiments(view)
    if beside := neighbours.experiments:
        rows: list[list[Text]] = [
            [name, _verdict_beside(beside.get(claim["id"])), *rest]
            for claim, (name, *rest) in zip(every, overview.rows, strict=True)
        ]
        columns = ["Claim", "In their own run", "In this run", "What this run measured"]
        overview = replace(overview, columns=columns, rows=rows)
    return filled(NamedTexts(terms), overview, *_figures(view), *map(cards.study, claims))


def _verdict_beside(claim: Entry | None) -> Text:
    if not claim:
        return Mark("not run")
    link = Hyperlink("details", f"study-{claim['id']}", EXPERIMENTS_PAGE)
    return [Mark(outcome(claim)), " ", link]


def _figures(view: View) -> list[Block]:
    """The source's figures, redrawn: the exhibits whose titles start with "Figure N"."""
    panels: dict[str, dict[str, Entry]] = {}
    for claim in view.claims:
        for exhibit in (*claim.get("plots", []), *claim.get("heatmaps", [])):
            if found := re.match(r"Figure \d+", exhibit["title"]):
                panels.setdefault(found[0], {}).setdefault(exhibit["title"], exhibit)
    sections: list[Block] = []
    for figure, by_title in sorted(panels.items()):
        shown = [by_title[title] for title in sorted(by_title)]
        plots, heatmaps = ([e for e in shown if ("series" in e) == is_plot] for is_plot in (1, 0))
        picture = Picture(figure.lower().replace(" ", "-"), figure, plots, heatmaps)
        sections.append(Chapter(f"{figure}, redrawn", [picture]))
    return sections


def _selfcheck(selfcheck: Entry | None) -> list[Block]:
    if not selfcheck:
        return []
    introduction: Text = [
        Mark("passed" if selfcheck["passed"] else "failed"),
        " The self-check measures how often the checks catch a planted error, and how often they "
        "raise a false alarm. Its figures come from another run than the rest of this report. ",
        provenance.run_in_brief(selfcheck),
        ".",
    ]
    numbered = enumerate(selfcheck["tables"], start=1)
    own = (tables.declared_or_note(table, f"selfcheck-{n}") for n, table in numbered)
    return filled(Paragraph(introduction), *own)
