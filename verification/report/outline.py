"""What the page, `report.md` and `errata.md` say, and in which order."""

from collections.abc import Sequence

from verification.harness.checks.rate import ALLOWANCE
from verification.report import cards, errata, tables
from verification.report.answers import answers
from verification.report.blocks import (
    Block,
    Code,
    Entry,
    Facts,
    Filter,
    Mark,
    Node,
    Notice,
    Paragraph,
    ProofMap,
    Section,
    Text,
    filled,
    introduced,
)
from verification.report.view import View, is_study, is_token, reference, tally
from verification.report.wording import counted, joined, number

PAPER = (
    "K. Lee, N. Tian and J. Romberg, “Fast and guaranteed blind multichannel deconvolution under "
    "a bilinear system model”, IEEE Transactions on Information Theory, 2018"
)
MEANINGS = {
    "holds": "Survived a check that had the power to fail. Evidence, not proof.",
    "refuted": "A counterexample meets every printed hypothesis, or a statistical test rejects it.",
    "inconclusive": "The interval or the bracket is too wide to say.",
    "vacuous": "No trial met the hypotheses.",
    "error": "The check crashed or gave NaN.",
}


def page(view: View) -> Section:
    by_section: dict[str, list[Block]] = {}
    for claim in view.claims:  # steps and corrections stay with their statement
        root = view.by_id.get(view.statement_of(claim["id"]), claim)
        by_section.setdefault(root["section"], []).append(cards.card(view, claim))
    claims = [Section(title, blocks, kind="group") for title, blocks in by_section.items()]
    return _report(view, errata.in_full(view), [Filter(tally(view.claims)), *claims])


def summary(view: View) -> Section:
    """For Markdown: the errata have a file of their own, and a table stands in for the cards."""
    pointer = Paragraph(["Each is set out in ", Code("errata.md"), "."])
    pictures = (
        Section(reference(claim), filled(cards.picture(claim)))
        for claim in view.having(role="statement")
        if not is_study(claim)
    )
    return _report(view, [pointer], [tables.verdicts(view), *pictures])


def errata_letter(view: View) -> Section:
    blocks = _errata(view, errata.in_full(view)) or [Paragraph("This run found no erratum.")]
    return Section("Errata", [*_preamble(view), *blocks])


def _report(view: View, errata_details: Sequence[Block], claims: Sequence[Block]) -> Section:
    meanings = Facts({verdict.capitalize(): MEANINGS[verdict] for verdict in tally(view.claims)})
    sections = {
        "Map of the proof": _map(view),
        "Errata": _errata(view, errata_details),
        "Sharp constants": _constants(view),
        "Scaling": _scaling(view),
        "When the theory applies": _applicability(view),
        "Experiments": _experiments(view),
        "Not evaluated": introduced(
            "These displays have no verdict, for the reasons given.", tables.unchecked(view)
        ),
        "Self-check": _selfcheck(view.results.get("selfcheck")),
        "All claims": filled(tables.counts(view), meanings, *claims),
        "Provenance": filled(_provenance(view.results)),
    }
    body = (
        Section(title, blocks, anchor=title.lower().replace(" ", "-"))
        for title, blocks in sections.items()
    )
    return Section("Verification report", filled(*_preamble(view), *answers(view), *body))


def _preamble(view: View) -> list[Block]:
    subject: Text = ["the claims in ", Code(view.claims_file)] if view.claims_file else PAPER
    run = _run_in_brief(view.results)
    blocks: list[Block] = [Paragraph(["A numerical check of ", subject, ". ", run, "."])]
    if progress := view.results.get("unfinished"):
        blocks.append(Notice(unfinished(progress)))
    return blocks


def unfinished(progress: Entry) -> str:
    return (
        f"This run is unfinished: {progress['done']:,} of {progress['planned']:,} planned trials "
        "are done. A claim that lacks some of its trials is inconclusive."
    )


def _run_in_brief(run: Entry) -> Text:
    commit = run.get("provenance", {}).get("commit")
    parts: list[Text] = [
        f"Profile {run['profile']}",
        f"seed {run['seed']}" if "seed" in run else "",
        ["commit ", Code(commit)] if commit else "",
    ]
    return joined(filter(None, parts))


def _map(view: View) -> list[Block]:
    statements = {claim["id"]: claim for claim in view.having(role="statement")}
    parts: dict[str, list[Entry]] = {id: [] for id in statements}
    for claim in view.claims:
        parts.get(view.statement_of(claim["id"]), []).append(claim)
    nodes = []
    for id, claim in statements.items():
        cited = (view.statement_of(used) for part in parts[id] for used in part["uses"])
        uses = [other for other in dict.fromkeys(cited) if other in statements and other != id]
        steps = tally(part for part in parts[id] if part["role"] == "step")
        nodes.append(Node(reference(claim), claim["verdict"], steps, uses, claim["headline"]))
    if len(nodes) < 2 or not any(node.uses or node.steps for node in nodes):
        return []
    return introduced(
        "Each box is a statement, with its verdict and those of the steps of its proof. An arrow "
        "leads down to what the proof uses; arrows that follow from others are left out. A "
        "statement's chain is itself and all that it rests on. It is clean if every link holds, "
        "repaired if some are refuted and each of those has a correction that holds, and broken if "
        "one has no correction, or only ones that fail or are too weak. Otherwise it is open. A "
        "repaired chain may still have open links, which are undecided or were not run.",
        ProofMap(nodes),
        tables.chains(view),
    )


def _errata(view: View, details: Sequence[Block]) -> list[Block]:
    if not errata.grouped(view):
        return []
    introduction: Text = [
        "This run found ",
        errata.count(view),
        ". Each part or reading of a statement that is checked on its own counts as one. "
        "A counterexample meets every printed hypothesis, and is recomputed in high precision "
        "from the exact inputs shown; arrays are listed row by row. A correction is checked in "
        "the same way as the claim that it replaces, so that it holds is evidence, not proof.",
    ]
    return introduced(introduction, errata.overview(view), *details)


def _constants(view: View) -> list[Block]:
    return introduced(
        "The worst ratio is the largest left side / right side that sampling and a search within "
        "the hypotheses reached, in the tightest comparison where there are several. At 1 an "
        "inequality is sharp, and above 1 it is false. No constant below the best reached can be "
        "true, and the search may have missed inputs that need a larger one.",
        tables.sharp_constants(view),
        tables.worst_ratios(view),
    )


def _scaling(view: View) -> list[Block]:
    exponents = introduced(
        "A bound with an unknown constant can be tested only by how it grows. Measured is the "
        "slope of a high quantile of the left side on a log-log plot, with its 95% interval; "
        "predicted is that of the bound's fastest-growing term. The excess is the growth of their "
        "ratio towards the end of the sweep, and the curvature its change per decade. A bound is "
        f"tight where the excess is within the {ALLOWANCE} allowed for logarithms, loose where it "
        "is surely below that range, and exceeded where it is surely above. The constant is the "
        "largest high quantile of left side / bound.",
        tables.exponents(view),
    )
    questions = [cards.study(claim) for claim in view.tagged("question")]
    return filled(*questions, Section("Exponents", exponents)) if questions else exponents


def _applicability(view: View) -> list[Block]:
    return introduced(
        "A theorem says nothing outside its hypotheses, and no trial outside them counts as "
        "support. These claims measure where the hypotheses are met.",
        *map(cards.study, view.tagged("applicability")),
    )


def _experiments(view: View) -> list[Block]:
    claims = view.having(role="experiment")
    tokens = sum(map(is_token, claims))
    warning = (
        f"Token size: {tokens} of {counted(len(claims), 'experiment')} ran only to show that the "
        f"code works. In the {view.results['profile']} profile their figures decide nothing, and "
        "should not be quoted."
    )
    return filled(
        Notice(warning * bool(tokens)), tables.experiments(view), *map(cards.study, claims)
    )


def _selfcheck(selfcheck: Entry | None) -> list[Block]:
    if not selfcheck:
        return []
    introduction: Text = [
        Mark("passed" if selfcheck["passed"] else "failed"),
        " The self-check measures how often the checks catch a planted error, and how often they "
        "raise a false alarm. Its figures come from another run than the rest of this report. ",
        _run_in_brief(selfcheck),
        ".",
    ]
    numbered = enumerate(selfcheck["tables"], start=1)
    own = (tables.declared_or_note(table, f"selfcheck-{n}") for n, table in numbered)
    return filled(Paragraph(introduction), *own)


def _provenance(results: Entry) -> Facts:
    origin = results.get("provenance", {})
    processor = sum(origin.get("processor_seconds", {}).values())
    times = [
        f"{number(origin['seconds'])} s by the clock" if origin.get("seconds") else "",
        f"{number(processor)} s of processor time" if processor else "",
    ]
    return Facts(
        {
            "Run": _run_in_brief(results),
            "Date": origin.get("date"),
            "Code digest": origin.get("code") and Code(origin["code"]),
            "Versions": joined(map(" ".join, origin.get("versions", {}).items())),
            "Machine": origin.get("machine"),
            "Time": joined(filter(None, times)),
        }
    )
