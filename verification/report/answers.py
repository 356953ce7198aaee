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
    Section,
    Strong,
    Table,
    Text,
    filled,
)
from verification.report.view import View, is_ours, is_token, reference, tally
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
    }
    return listed(
        [
            counted(count, *verbs.get(verdict, (f"is {verdict}", f"are {verdict}")))
            for verdict, count in tally(claims).items()
        ]
    )


def _other_forms(view: View, claim: Entry) -> list[Entry]:
    """A numbered statement may be checked in several parts, or under several readings."""
    alike = view.having(role="statement", number=claim["number"]) if claim["number"] else []
    return [other for other in alike if other is not claim]


def main_theorems(view: View) -> list[Block]:
    if not view.headlines:
        return []
    chains = [view.chains[claim["id"]] for claim in view.headlines if claim["id"] in view.chains]
    states = Counter(chain["status"] for chain in chains)
    lead: list[Text] = [f"Of {len(view.headlines)} checked, ", _verdict_counts(view.headlines)]
    if states:
        lead += [". Their chains: ", listed([f"{n} {state}" for state, n in states.items()])]
    if undecided := {id for chain in chains for id in chain["open"]}:
        lead += [f", with {counted(len(undecided), 'link')} still open"]
    rows = [[reference(c), Mark(c["verdict"]), *_chain(view, c["id"])] for c in view.headlines]
    remarks: list[Text] = [
        [Mark("refuted"), " in another form: ", reference(other), "."]
        for claim in view.headlines
        for other in _other_forms(view, claim)
        if other["verdict"] == "refuted" and not other["headline"]
    ]
    if broken := [view.statement_of(id) for chain in chains for id in chain["broken"]]:
        remarks.append([Mark("broken"), " in ", listed(view.brief_refs(broken), MOST_NAMED), "."])
    if states["repaired"]:
        remarks.append("Repaired: some links are false as printed, and a correction of each holds.")
    columns = ["Theorem", "Verdict", "Chain of proof", "Made of"]
    return filled(_lead([lead, "."]), Table("", columns, rows), Bullets(remarks))


def _chain(view: View, id: str) -> list[Text]:
    if not (chain := view.chains.get(id)):
        return ["", ""]
    flaws = [
        f"{len(chain[state])} {state}" for state in ("broken", "repaired", "open") if chain[state]
    ]
    return [Mark(chain["status"]), joined([counted(chain["links"], "link"), *flaws])]


def _wrong(view: View) -> list[Block]:
    groups = errata.grouped(view)
    items: list[Text] = []
    for kind, group in groups.items():
        heading = Link(errata.GROUPS[kind][1].capitalize(), group[0].link.anchor)
        claims = [erratum.claim for erratum in group if erratum.claim]
        if kind == "false statement":
            items += _false_statements(view, heading, claims)
        elif kind == "false step":
            proofs = view.brief_refs(view.statement_of(claim["id"]) for claim in claims)
            items.append([heading, " in the proofs of ", listed(proofs, MOST_NAMED), "."])
    repairable = [c for c in view.having(verdict="refuted") if c["role"] in ("statement", "step")]
    repaired = {c["corrects"] for c in view.having(verdict="holds") if not c["too_weak"]}
    if mended := sum(claim["id"] in repaired for claim in repairable):
        items.append(
            f"A correction that holds replaces {mended} of the {len(repairable)} refuted "
            "statements and steps."
        )
    if failed := [claim for claim in view.having(verdict="refuted") if is_ours(claim)]:
        items.append(["Refuted among our own claims, so no errata: ", _names(view, failed), "."])
    if crashed := view.having(verdict="error"):
        items.append([Mark("error"), " These checks crashed: ", _names(view, crashed), "."])
    lead: Text = [errata.count(view), "."] if groups else "This run found no erratum."
    return filled(_lead(lead), Bullets(items))


def _false_statements(view: View, heading: Link, claims: list[Entry]) -> list[Text]:
    partly = [c for c in claims if any(o["verdict"] != "refuted" for o in _other_forms(view, c))]
    groups = {
        "": [claim for claim in claims if claim not in partly],
        ", in one part or reading only": partly,
    }
    return [
        [heading, qualifier, ": ", listed(view.brief_refs(claim["id"] for claim in group)), "."]
        for qualifier, group in groups.items()
        if group
    ]


def _loose(view: View) -> list[Block]:
    statements = [c for c in view.having(role="statement") if c["verdict"] != "refuted"]
    searched = [
        c for c in statements if c.get("worst_ratio") is not None and c["verdict"] == "holds"
    ]
    roomy = [claim for claim in searched if claim["worst_ratio"] < ROOMY]
    roomy.sort(key=lambda c: (c.get("sharp_constant") is None, not c["number"]))
    swept = [claim for claim in statements if claim.get("exponents")]
    slack = [claim for claim in swept if _loose_axes(claim)]
    slack.sort(key=lambda claim: not claim["headline"])
    leads = [
        f"{len(roomy)} of {len(searched)} stated inequalities stay below {ROOMY:.0%} of their bound"
        * bool(searched),
        f"{len(slack)} of {len(swept)} stated rates are loose on some axis" * bool(swept),
    ]
    if not any(leads):
        return []
    items: list[Text] = [[_names(view, [claim]), _room(claim)] for claim in roomy[:3]]
    items += [[_names(view, [c]), " is loose in ", listed(_loose_axes(c)), "."] for c in slack[:2]]
    if questions := view.tagged("question"):
        section = Link(counted(len(questions), "question"), "scaling")
        items.append(["Scaling takes up ", section, " on what the true rates are."])
    return filled(_lead([joined(filter(None, leads), "; "), "."]), Bullets(items))


def _loose_axes(claim: Entry) -> list[str]:
    """The axes on which every sweep found slack. One tight sweep shows that the rate is needed."""
    kinds: dict[str, set[str]] = {}
    for exponent in claim["exponents"]:
        kinds.setdefault(exponent["axis"], set()).add(exponent["tightness"])
    return [axis for axis in kinds if kinds[axis] == {"loose"}]


def _room(claim: Entry) -> str:
    if claim.get("sharp_constant") is None:
        return f": left / right reached only {number(claim['worst_ratio'], 3)}."
    printed, sharp = (number(claim[f"{kind}_constant"], 3) for kind in ("printed", "sharp"))
    return f": the constant is {printed}, and the search needed no more than {sharp}."


def _effort(view: View) -> list[Block]:
    claims, profile = view.claims, view.results["profile"]
    trials = counted(sum(claim["trials"] for claim in claims), "trial")
    lead = f"{counted(len(claims), 'claim')} in the {profile} profile: "
    items: list[Text] = [f"{trials}, counting a shared one for each claim that reads it."]
    if refuted := view.having(verdict="refuted"):
        exact = sum("counterexample" in claim for claim in refuted)
        items.append(
            f"Refutations: {exact} by a counterexample confirmed in high precision, "
            f"{len(refuted) - exact} statistical, under one false-alarm budget of "
            f"{FALSE_ALARM_BUDGET:.0%}."
        )
    if tokens := sum(map(is_token, claims)):
        items.append(f"{counted(tokens, 'claim')} ran at token size, which decides nothing.")
    if selfcheck := view.results.get("selfcheck"):
        outcome = "passed" if selfcheck["passed"] else "failed"
        items.append(["The latest ", Link("self-check", "self-check"), " ", Mark(outcome), "."])
    caveat = "A claim that holds has survived a check that could have failed. "
    items.append([caveat, Strong("That is evidence, not proof.")])
    return [_lead([lead, _verdict_counts(claims), "."]), Bullets(items)]
