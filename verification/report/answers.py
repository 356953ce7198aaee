"""The answers that open the report and close a run. Every sentence comes from the results."""

from collections import Counter

from verification.harness._claims.claim import NOT_YET_CHECKED
from verification.report import cards, errata
from verification.report.blocks import (
    Block,
    Bullets,
    Code,
    Entry,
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
from verification.report.view import View, grounds, is_ours, outcome, reference, tally
from verification.report.wording import counted, joined, listed, plain

MOST_NAMED = 8  # in one sentence; the sections name them all
MOST_LISTED = 4  # findings, and open claims
_SHORT_OF_PROOF = {
    "cases": "Exact at the sampled sizes only",
    "derivation": "Derived from other claims, or up to a constant",
    "solver": "Accepted by the solver of an earlier release",
}


def answers(view: View, *, in_full: bool = False) -> list[Section]:
    """With `in_full`, no finding and no open claim is left out."""
    most = None if in_full else MOST_LISTED
    questions = {
        "What is false?": _false(view, most),
        "What is proved?": _proved(view),
        "What is tested but not proved?": _sampled(view),
        "What is open?": _open(view, most),
    }
    return [Section(title, blocks, kind="answer") for title, blocks in questions.items()]


def _lead(*sentence: Text) -> Paragraph:
    return Paragraph(Strong(plain([*sentence])))


def _names(view: View, claims: list[Entry]) -> Text:
    """The numbered ones first."""
    ids = (claim["id"] for claim in sorted(claims, key=lambda claim: not claim["number"]))
    return listed(view.brief_refs(ids, tersely=True), MOST_NAMED)


def _naming(view: View, what: Text, claims: list[Entry]) -> list[Text]:
    return [[what, ": ", _names(view, claims), "."]] if claims else []


def _share(view: View, *kinds: str) -> tuple[list[Entry], str]:
    """The statements that hold on these grounds, and in words how many they and such claims are."""
    statements, claims = (
        [claim for claim in group if outcome(claim) == "holds" and grounds(claim) in kinds]
        for group in (view.statements, view.claims)
    )
    of_all = f"{len(claims)} of {counted(len(view.claims), 'claim')}"
    of_statements = f"{len(statements)} of {counted(len(view.statements), 'statement')}"
    if len(view.statements) in (0, len(view.claims)):
        return statements, of_statements if view.statements else of_all
    return statements, f"{of_statements}; with steps and corrections, {of_all}"


def _false(view: View, most: int | None) -> list[Block]:
    items = _naming(view, "False as stated", view.false_statements())
    resting = [s for s in view.statements if outcome(s) != "refuted" and view.flaws(s, "broken")]
    items += _naming(view, "Resting on a false claim that nothing repairs", resting)
    named = {statement["id"] for statement in view.false_statements()}
    findings = [each for each in view.findings if each["summary"] or each["id"] not in named]
    items += [[errata.link(each), ". ", each["title"]] for each in findings[:most]]
    if more := len(findings[most:]) * bool(most):
        items.append(Link(f"The report has {counted(more, 'more finding')}.", "errata"))
    failed = [claim for claim in view.claims if is_ours(claim) and outcome(claim) == "refuted"]
    items += _naming(view, "Refuted among our own claims, so no errata", failed)
    found = errata.count(view) or ("Nothing in the paper" if items else "Nothing was refuted")
    return filled(_lead(found, "."), Bullets(items))


def _proved(view: View) -> list[Block]:
    statements, share = _share(view, "proof")
    mended = [s for s in statements if s.get("read_as", s["claims"]) != s["claims"]]
    items = _naming(view, "Proved as stated", [s for s in statements if s not in mended])
    items += _naming(view, "Proved once a hypothesis is added or a misprint mended", mended)
    for kind, words in _SHORT_OF_PROOF.items():
        claims = [c for c in view.claims if outcome(c) == "holds" and grounds(c) == kind]
        items += [f"{words}: {counted(len(claims), 'claim')}."] * bool(claims)
    return filled(_lead(share, "."), Bullets(items))


def _sampled(view: View) -> list[Block]:
    statements, share = _share(view, "sampling", "statistics", "asserted")
    items = _naming(view, "Not broken by random trials, which is evidence, not proof", statements)
    return filled(_lead(share, "."), Bullets(items))


def _open(view: View, most: int | None) -> list[Block]:
    claims, items = view.open_claims(), list[Text]()
    if unchecked := [each for each in view.statements if outcome(each) == NOT_YET_CHECKED]:
        covered = f"{len(view.statements) - len(unchecked)} of {len(view.statements)}"
        items += _naming(view, f"{covered} statements have a check. Not yet checked", unchecked)
    for claim in claims[:most]:
        items.append([Ref(claim["id"], claim["id"]), ": ", cards.remedy(view, claim)])
    if more := len(claims[most:]) * bool(most):
        items.append(Link(f"The report gives the cause of {more} more.", "open-claims"))
    if skipped := [claim for claim in view.claims if outcome(claim) == "not run"]:
        command = Code(view.further_command(skipped[0], alone=len(skipped) == 1))
        items.append(["A larger profile checks what was not run: ", command])
    undecided = [claim for claim in view.claims if outcome(claim) not in ("holds", "refuted")]
    return filled(_lead(_verdict_counts(undecided) or "Nothing", "."), Bullets(items))


def _verdict_counts(claims: list[Entry]) -> Text:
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


def main_theorems(view: View) -> Section:
    main = [statement for statement in view.statements if statement["headline"]]
    chains = [view.chains[claim["id"]] for claim in main if claim["id"] in view.chains]
    states = Counter(chain["status"] for chain in chains)
    lead: list[Text] = [f"Of {counted(len(main), 'theorem')}, ", _verdict_counts(main)]
    if states:
        lead += [". Their proofs: ", listed([f"{n} {state}" for state, n in states.items()])]
    rows: list[list[Text]] = [
        [reference(c), Mark(outcome(c)), view.basis(c), cards.chain(view, c)] for c in main
    ]
    remarks: list[Text] = []
    if assumed := list(dict.fromkeys(text for claim in main for text in claim["assumed"])):
        remarks.append(["Read with these hypotheses: ", joined(assumed, "; "), "."])
    if states["repaired"]:
        remarks.append("Repaired: each false claim in the proof has a correction that holds.")
    derived = (chain for chain in chains if chain["id"] in chain.get("derived", ()))
    if ends := {view.statement_of(id) for chain in derived for id in chain["rests_on"]}:
        lemmas = view.brief_refs((c["id"] for c in view.claims if c["id"] in ends), tersely=True)
        remarks.append(["They are derived from claims in ", listed(lemmas), "."])
    table = Table("", ["Theorem", "Verdict", "Grounds", "Rests on"], rows)
    blocks = filled(_lead(lead, "."), table, Bullets(remarks)) if main else []
    return Section("Do the main theorems stand?", blocks, kind="answer")
