"""The answers that open the report and close a run. Every sentence comes from the results."""

from collections import Counter

from verification.harness._claims.claim import NOT_YET_CHECKED
from verification.report import cards, errata, foundations
from verification.report.blocks import (
    Block,
    Bullets,
    Chapter,
    Code,
    Entry,
    Hyperlink,
    Mark,
    Paragraph,
    Ref,
    Strong,
    TableBlock,
    Text,
    filled,
)
from verification.report.neighbours import ALONE, EXPERIMENTS_PAGE, Neighbours
from verification.report.view import (
    PARTLY_CHECKED,
    View,
    grounds,
    is_ours,
    is_rejected,
    outcome,
    reference,
    rejection,
    standing,
    stands_alone,
    tally,
)
from verification.report.wording import counted, joined, listed, plain

MOST_NAMED = 8  # in one sentence; the sections name them all
MOST_LISTED = 4  # findings, and open claims
MOST_DOUBTS = 2
NO_DISPROOF = "That is evidence, not a disproof."
_SHORT_OF_PROOF = {
    "cases": "exact at the sampled sizes only",
    "conditional": "proved under assumptions that are only sampled",
    "derivation": "derived, but not from proofs alone",
    "solver": "accepted by the solver of an earlier release",
}


def answers(view: View, neighbours: Neighbours = ALONE, *, in_full: bool = False) -> list[Chapter]:
    """With `in_full`, no finding and no open claim is left out."""
    most = None if in_full else MOST_LISTED
    questions = {
        "What is false?": _false(view, most),
        "What is proved?": _proved(view),
        "What is tested but not proved?": _sampled(view),
        "What is open?": _open(view, neighbours.experiments, most),
    }
    return [Chapter(title, blocks, kind="answer") for title, blocks in questions.items()]


def _lead(*sentence: Text) -> Paragraph:
    return Paragraph(Strong(plain([*sentence])))


def _names(view: View, claims: list[Entry]) -> Text:
    """The numbered ones first."""
    ids = (claim["id"] for claim in sorted(claims, key=lambda claim: not claim["number"]))
    names: list[Text] = [*view.brief_refs(ids, tersely=True)]
    if len(names) > MOST_NAMED + 1:
        anchor = "statements" if "read_as" in claims[0] else "all-claims"
        names[MOST_NAMED:] = [Hyperlink(f"{len(names) - MOST_NAMED} more", anchor)]
    return listed(names)


def _naming(view: View, what: Text, claims: list[Entry]) -> list[Text]:
    return [[what, ": ", _names(view, claims), "."]] if claims else []


def _share(view: View, word: str) -> tuple[list[Entry], str]:
    """The statements of this standing, and in words how many they and such claims are."""
    statements, claims = (
        [claim for claim in group if standing(claim) == word]
        for group in (view.statements, view.claims)
    )
    of_all = f"{len(claims)} of {counted(len(view.claims), 'claim')}"
    if len(view.statements) in (0, len(view.claims)):
        return statements, _of_statements(view, statements) if view.statements else of_all
    return statements, f"{_of_statements(view, statements)}; with steps and corrections, {of_all}"


def _of_statements(view: View, some: list[Entry]) -> str:
    return f"{len(some)} of {counted(len(view.statements), 'statement')}"


def _false(view: View, most: int | None) -> list[Block]:
    refuted = view.false_statements()
    asserted = [s for s in refuted if grounds(s) == "asserted"]
    false = [s for s in refuted if grounds(s) != "asserted" and not is_rejected(s)]
    items = _naming(view, "False as stated", false)
    items += _rejected(view, [s for s in refuted if is_rejected(s)])
    items += _naming(view, "Refuted by a check of your own, and not confirmed", asserted)
    every = [s for s in view.statements if outcome(s) == "refuted"]
    read = [s for s in every if s.get("paraphrase")]
    items += _naming(view, "Refuted as we read the text, which gives no formula", read)
    items += _resting(view)
    named = {id for statement in refuted for id in statement["claims"]}
    findings = [f for f in view.findings if not _is_bare(f) or f["id"] not in named]
    items += [[errata.link(f), ". ", errata.headline(view, f)] for f in findings[:most]]
    if more := len(findings[most:]) * bool(most):
        items.append(Hyperlink(f"The report has {counted(more, 'more finding')}.", "errata"))
    failed = [claim for claim in view.claims if is_ours(claim) and outcome(claim) == "refuted"]
    items += _naming(view, "Refuted among our own claims, so no errata", failed)
    found = errata.count(view) or ("Nothing in the paper" if items else "Nothing was refuted")
    share = f"{_of_statements(view, every)}; in all, " * bool(every and errata.count(view))
    return filled(_lead(share, found, "."), Bullets(items))


def _resting(view: View) -> list[Text]:
    """The statements that are not refuted themselves, but whose chain is broken."""
    on_false: list[Entry] = []
    on_rejected: list[Entry] = []
    saved: list[Entry] = []
    for statement in view.statements:
        chain = view.chain_of(statement)
        if chain and chain["status"] == "broken" and outcome(statement) != "refuted":
            links = (view.by_id[id] for id in chain["broken"] if id in view.by_id)
            group = on_rejected if all(map(is_rejected, links)) else on_false
            if stands_alone(statement):
                saved.append(statement)
            elif view.is_undermined(statement):
                group.append(statement)
    return [
        *_naming(view, "Resting on a false claim that nothing repairs", on_false),
        *_naming(view, "Resting on a claim that a test rejects, with no repair", on_rejected),
        *_naming(view, "True, but with a refuted claim in the printed proof, unrepaired", saved),
    ]


def _is_bare(finding: Entry) -> bool:
    """Whether it says no more than that one claim is refuted."""
    return not finding["summary"] and finding["claims"] == [finding["id"]]


def _rejected(view: View, statements: list[Entry]) -> list[Text]:
    """No test reaches a limit. Only a finding's argument can show that such a claim is false."""
    argued = {id: f for f in view.findings if f.get("argument") for id in f["claims"]}
    items: list[Text] = []
    for statement in statements[:MOST_NAMED]:
        finding = next((argued[id] for id in statement["claims"] if id in argued), None)
        remark: Text = [errata.link(finding), " argues that it fails."] if finding else NO_DISPROOF
        words = rejection(statement)
        items.append([words[0].upper() + words[1:], ": ", _names(view, [statement]), ". ", remark])
    return items + _naming(view, "Also rejected by a test", statements[MOST_NAMED:])


def _proved(view: View) -> list[Block]:
    statements, share = _share(view, "proved")
    mended = [s for s in statements if view.is_amended(s)]
    items = _naming(view, "Proved as stated", [s for s in statements if not view.is_amended(s)])
    items += _naming(view, "Proved once a hypothesis is added or a misprint mended", mended)
    others = {
        "derived": "Derived from proved claims alone, up to constants",
        "partly proved": "Partly proved",
    }
    for word, words in others.items():
        some, _ = _share(view, word)
        items += _naming(view, f"{words} ({counted(len(some), 'statement')})", some)
    partial = Counter(grounds(c) for c in view.claims if standing(c) == "partly proved")
    kinds = [f"{partial[kind]} {words}" for kind, words in _SHORT_OF_PROOF.items() if partial[kind]]
    items += [["Among all claims: ", joined(kinds, "; "), "."]] * bool(kinds)
    return filled(_lead(share, "."), Bullets(items))


def _sampled(view: View) -> list[Block]:
    statements, share = _share(view, "tested")
    printed = [s for s in statements if not view.is_amended(s)]
    mended = [s for s in statements if view.is_amended(s)]
    items = _naming(view, "Not broken by random trials, which is evidence, not proof", printed)
    items += _naming(view, "Tested once a hypothesis is added or a misprint mended", mended)
    return filled(_lead(share, "."), Bullets(items))


def _open(view: View, beside: dict[str, Entry], most: int | None) -> list[Block]:
    undecided = [claim for claim in view.claims if outcome(claim) not in ("holds", "refuted")]
    claims = [claim for claim in view.open_claims() if claim["id"] not in beside]
    items = _checked_beside([beside[claim["id"]] for claim in undecided if claim["id"] in beside])
    if unchecked := [each for each in view.statements if outcome(each) == NOT_YET_CHECKED]:
        covered = f"{len(view.statements) - len(unchecked)} of {len(view.statements)}"
        items += _naming(view, f"{covered} statements have a check. Not yet checked", unchecked)
    partial = [each for each in view.statements if outcome(each) == PARTLY_CHECKED]
    items += _naming(view, "Partly checked", partial)
    for claim in claims[:most]:
        items.append([Ref(claim["id"], claim["id"]), ": ", cards.remedy(view, claim)])
    if more := len(claims[most:]) * bool(most):
        items.append(Hyperlink(f"The report gives the cause of {more} more.", "open-claims"))
    if skipped := [c for c in undecided if outcome(c) == "not run" and c["id"] not in beside]:
        command = Code(view.further_command(skipped[0], alone=len(skipped) == 1))
        items.append(["A larger profile checks what was not run: ", command])
    doubts = cards.doubts(view)
    shown = doubts[: most and MOST_DOUBTS]
    items += shown
    if more := len(doubts) - len(shown):
        items.append(Hyperlink(f"The report has {counted(more, 'more doubt')}.", "open-claims"))
    counts = [verdict_counts(undecided), doubts and [counted(len(doubts), "doubt"), " on proofs"]]
    return filled(_lead(joined(filter(None, counts), "; ") or "Nothing", "."), Bullets(items))


def _checked_beside(experiments: list[Entry]) -> list[Text]:
    if not experiments:
        return []
    link = Hyperlink("A run of the experiments", file=EXPERIMENTS_PAGE)
    return [[link, f" has checked {len(experiments)} of these: ", verdict_counts(experiments), "."]]


def verdict_counts(claims: list[Entry]) -> Text:
    verbs = {
        "holds": ("holds", "hold"),
        "error": ("crashed", "crashed"),
        "not run": ("was not run", "were not run"),
    }
    return listed(
        [
            counted(count, *verbs.get(verdict, (f"is {verdict}", f"are {verdict}")))
            for verdict, count in tally(claims).items()
        ]
    )


def main_theorems(view: View) -> Chapter:
    main = [statement for statement in view.statements if statement["headline"]]
    chains = [chain for statement in main if (chain := view.chain_of(statement))]
    states = Counter(chain["status"] for chain in chains)
    lead: list[Text] = [f"Of {counted(len(main), 'theorem')}, ", verdict_counts(main)]
    if firm := tally(filter(stands_alone, main), by=standing):
        lead += [" (", listed([f"{n} {word}" for word, n in firm.items()]), ")"]
    if states:
        lead += [
            ". Printed proofs: ",
            listed([f"{n} {state}" for state, n in states.items()]),
        ]
    rows: list[list[Text]] = [
        [
            reference(c),
            Mark(outcome(c)),
            view.basis(c),
            cards.amendments(view, c),
            cards.chain(view, c),
        ]
        for c in main
    ]
    remarks: list[Text] = []
    if firm and {*states} - {"clean"}:
        remarks.append("What is proved or derived holds whatever the state of its printed proof.")
    if states["repaired"]:
        remarks.append("Repaired: each refuted claim in the proof has a correction that suffices.")
    remarks += foundations.in_brief(view)
    table = TableBlock("", ["Theorem", "Verdict", "Grounds", "Read with", "Printed proof"], rows)
    blocks = filled(_lead(lead, "."), table, Bullets(remarks)) if main else []
    return Chapter("Do the main theorems stand?", blocks, kind="answer")
