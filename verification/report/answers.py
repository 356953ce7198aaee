"""The four answers that open the report. Every sentence is put together from the results."""

from collections import Counter

from verification.harness.statistics import FALSE_ALARM_BUDGET
from verification.report import errata
from verification.report.blocks import (
    Block,
    Bullets,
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
from verification.report.view import View, is_ours, outcome, reference, tally
from verification.report.wording import counted, joined, listed, number, plain

ROOMY = 0.9  # an inequality whose worst ratio stays below this is called loose
MOST_NAMED = 5  # in one sentence; the sections name them all


def answers(view: View) -> list[Block]:
    questions = {
        "Do the main theorems stand?": main_theorems(view),
        "What is wrong?": _wrong(view),
        "What is loose?": _loose(view),
        "How hard was this checked?": _effort(view),
    }
    return filled(*(Section(title, blocks, kind="answer") for title, blocks in questions.items()))


def _lead(sentence: Text) -> Paragraph:
    return Paragraph(Strong(plain(sentence)))


def _names(view: View, claims: list[Entry]) -> Text:
    return listed(view.brief_refs(claim["id"] for claim in claims), MOST_NAMED)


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


def main_theorems(view: View) -> list[Block]:
    main = [statement for statement in view.statements if statement["headline"]]
    if not main:
        return []
    chains = [view.chains[claim["id"]] for claim in main if claim["id"] in view.chains]
    states = Counter(chain["status"] for chain in chains)
    lead: list[Text] = [f"Of {len(main)} checked, ", _verdict_counts(main)]
    if states:
        lead += [". Their chains: ", listed([f"{n} {state}" for state, n in states.items()])]
    if undecided := {id for chain in chains for id in chain["open"]}:
        lead += [f", with {counted(len(undecided), 'link')} undecided or not run"]
    rows = [[reference(c), Mark(outcome(c)), *_chain(view, c["id"])] for c in main]
    remarks: list[Text] = []
    if assumed := list(dict.fromkeys(text for claim in main for text in claim["assumed"])):
        remarks.append(["Taken as read: ", joined(assumed, "; "), "."])
    if broken := [view.statement_of(id) for chain in chains for id in chain["broken"]]:
        remarks.append([Mark("broken"), " in ", listed(view.brief_refs(broken), MOST_NAMED), "."])
    if states["repaired"]:
        remarks.append("Repaired: some links are false as printed, and their corrections compose.")
    if lemmas := foundations(view, chains):
        remarks.append(["A solver derives them from these, which are sampled: ", lemmas, "."])
    columns = ["Theorem", "Verdict", "Chain of proof", "Made of"]
    return filled(_lead([lead, "."]), Table("", columns, rows), Bullets(remarks))


def foundations(view: View, chains: list[Entry]) -> Text:
    """The statements at which the derivations end, then those in whose proofs they end."""
    derived = (chain for chain in chains if chain["id"] in chain.get("derived", ()))
    ends = {id for chain in derived for id in chain["rests_on"]}
    lemmas: dict[str, Ref] = {}
    steps: dict[str, Ref] = {}
    for claim in (claim for claim in view.claims if claim["id"] in ends):
        printed = view.by_id.get(claim["corrects"], claim)
        group = lemmas if printed["role"] == "statement" else steps
        name = claim["number"] or claim["title"]
        group.setdefault(name, Ref(claim["id"], name))
    parts: list[Text] = [listed([*lemmas.values()])] if lemmas else []
    return joined(parts + [["steps of ", listed([*steps.values()])]] * bool(steps), "; and ")


def _chain(view: View, id: str) -> list[Text]:
    if not (chain := view.chains.get(id)):
        return ["", ""]
    states = ("proved", "sampled", "broken", "repaired", "open")
    flaws = [f"{len(chain[state])} {state}" for state in states if chain.get(state)]
    return [Mark(chain["status"]), joined([counted(chain["links"], "link"), *flaws])]


def _wrong(view: View) -> list[Block]:
    items: list[Text] = [
        [errata.link(finding), " ", finding["title"]] for finding in view.findings[:MOST_NAMED]
    ]
    if false := view.false_statements():
        items.append(["False on any reading: ", _names(view, false), "."])
    if failed := [claim for claim in view.having(verdict="refuted") if is_ours(claim)]:
        items.append(["Refuted among our own claims, so no errata: ", _names(view, failed), "."])
    if crashed := view.having(verdict="error"):
        items.append([Mark("error"), " These checks crashed: ", _names(view, crashed), "."])
    found = errata.count(view)
    return filled(_lead([found, "."] if found else "This run found no erratum."), Bullets(items))


def _loose(view: View) -> list[Block]:
    statements = [c for c in view.having(role="statement") if c["verdict"] != "refuted"]
    searched = [
        c for c in statements if c.get("worst_ratio") is not None and c["verdict"] == "holds"
    ]
    roomy = [claim for claim in searched if claim["worst_ratio"] < ROOMY]
    roomy = [claim for claim in roomy if claim.get("search") != "climbing"]
    roomy.sort(key=lambda c: (c.get("sharp_constant") is None, not c["number"]))
    swept = [claim for claim in statements if claim.get("exponents") and claim.get("needs")]
    slack = [claim for claim in swept if _spare_terms(claim)]
    slack.sort(key=lambda claim: not claim["headline"])
    leads = [
        f"{len(roomy)} of {len(searched)} stated inequalities stay below {ROOMY:.0%} of their bound"
        * bool(searched),
        f"{len(slack)} of {len(swept)} stated rates hold without one of their terms" * bool(swept),
    ]
    if not any(leads):
        return []
    items: list[Text] = [[_names(view, [claim]), _room(claim)] for claim in roomy[:3]]
    items += [[_names(view, [c]), " holds without ", _spare_terms(c)[0], "."] for c in slack[:2]]
    if view.tagged("conjecture"):
        items.append(
            ["What sharper lemmas would give is a ", Link("conjecture", "conjectures"), "."]
        )
    return filled(_lead([joined(filter(None, leads), "; "), "."]), Bullets(items))


def _spare_terms(claim: Entry) -> list[str]:
    """Those without which it held in the trials."""
    spare = (need for need in claim["needs"] if need["status"] == "not seen to be needed")
    changes = (need["change"] for need in spare if "sweeps run" in need["reason"])
    return [
        change.removeprefix("drop ") for change in changes if change.startswith("drop the term")
    ]


def _room(claim: Entry) -> str:
    if claim.get("sharp_constant") is None:
        return f": left / right reached only {number(claim['worst_ratio'], 3)}."
    printed, sharp = (number(claim[f"{kind}_constant"], 3) for kind in ("printed", "sharp"))
    return f": the constant is {printed}, and the search needed no more than {sharp}."


def caveat(view: View) -> Text:
    proved = sum("proof" in claim for claim in view.claims)
    opening = f"{counted(proved, 'claim carries', 'claims carry')} a proof. Any other"
    survived = " that holds has survived a check that could have failed. "
    return [opening if proved else "A claim", survived, Strong("That is evidence, not proof.")]


def _effort(view: View) -> list[Block]:
    claims, profile = view.claims, view.results["profile"]
    trials = counted(sum(claim["trials"] for claim in claims), "trial")
    profiles = f"the {profile} profile" if len(view.runs) == 1 else f"{len(view.runs)} runs"
    lead = f"{counted(len(claims), 'claim')} in {profiles}: "
    items: list[Text] = [f"{trials}, counting a shared one for each claim that reads it."]
    if refuted := view.having(verdict="refuted"):
        exact = sum("counterexample" in claim for claim in refuted)
        items.append(
            f"Refutations: {exact} by a counterexample confirmed in high precision, "
            f"{len(refuted) - exact} statistical, under one false-alarm budget of "
            f"{FALSE_ALARM_BUDGET:.0%}."
        )
    if selfcheck := view.results.get("selfcheck"):
        outcome = "passed" if selfcheck["passed"] else "failed"
        items.append(["The latest ", Link("self-check", "self-check"), " ", Mark(outcome), "."])
    items.append(caveat(view))
    return [_lead([lead, _verdict_counts(claims), "."]), Bullets(items)]
