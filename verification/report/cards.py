"""One claim in full: what it says, what was found, and the evidence."""

import re

from verification.harness._claims.finding import Lacking
from verification.harness._claims.tested import range_text
from verification.report import tables
from verification.report.blocks import (
    Block,
    Bullets,
    Chapter,
    Code,
    Entry,
    Formula,
    Mark,
    NamedTexts,
    Paragraph,
    Picture,
    Ref,
    Strong,
    Text,
    Verbatim,
    filled,
    introduced,
)
from verification.report.view import (
    TO_THE_LETTER,
    View,
    basis,
    grounds,
    is_ours,
    outcome,
    reference,
    standing,
    stands_alone,
)
from verification.report.wording import counted, joined, listed, number, prose, share

SEARCH_ENDS = {"climbing": "; still climbing", "equality": "; a case of equality"}
CHECKED = "What the code checks"
MOST_IN_CIRCLE = 8  # that are named
MOST_PREMISES = 30
NORMS = "Of a matrix, ‖·‖ is the spectral norm, ‖·‖_F the Frobenius and ‖·‖_S1 the nuclear norm."


def place(claim: Entry) -> Text:
    """Where a reader of the printed source finds the claim."""
    equation = claim.get("equation") and f"equation {claim['equation']}"
    return joined(filter(None, (claim["section"], equation, prose(claim["where"]))), " · ")


def wording(claim: Entry) -> list[Block]:
    """What the claim says: the source's text, if it has one, and its formula."""
    text = Paragraph(prose(claim.get("text", "")))
    context = NamedTexts({name: prose(words) for name, words in claim.get("context", {}).items()})
    return filled(text, Formula(claim["formula"]), context)


def checked(claim: Entry) -> list[Block]:
    """The theorem that was read from its code, for comparison with the formula."""
    theorem = map(Formula, claim.get("checked", "").splitlines())
    return introduced(Strong(f"{CHECKED}:"), *theorem, tested_bound(claim))


def tested_bound(claim: Entry) -> NamedTexts | None:
    """What stands in for the theorem of a rate that has none."""
    has_theorem = claim.get("checked") and (claim.get("proof") or claim.get("counterexample"))
    return None if has_theorem else as_coded(claim)


def heading(claim: Entry) -> str:
    return "In our words." if claim.get("paraphrase") else "As printed."


def declaration(claim: Entry) -> NamedTexts:
    is_rendering = bool(claim.get("paraphrase")) and not is_ours(claim)
    ours = "Our rendering of the text; not a display of the source." * is_rendering
    label = Code(claim["label"]) if claim["label"] != claim["id"] else ""
    return NamedTexts(
        {
            "Wording": ours,
            "Hypotheses": prose(claim["hypotheses"]),
            "Checked only": prose(claim.get("special_case", "")),
            "Proof": "No proof of it was found." * bool(claim.get("no_proof")),
            "Note": prose(claim["note"]),
            "Where": place(claim),
            "Label": label,
            "Declared in": claim.get("source") and Code(claim["source"]),
            "Sampled": claim["sampled"],
        }
    )


def as_coded(claim: Entry) -> NamedTexts:
    """What the code recorded of itself, to be compared with the formula."""
    return NamedTexts(
        {
            "Bound terms": joined(claim.get("terms_used", []), "; "),
            "Assumed": joined(claim.get("hypotheses_used", []), "; "),
        }
    )


def statement(claim: Entry) -> list[Block]:
    return filled(*wording(claim), as_coded(claim), Paragraph(verdict(claim)))


def verdict(claim: Entry) -> Text:
    was = f" (was {claim['verdict']})" * bool(claim.get("stale"))
    reason = claim["reason"]
    if grounds(claim) == "proof":  # the limits of a search no longer matter
        tried = claim.get("searched", {}).get("inputs", claim["trials"])
        reason = f"It is proved. As a guard, it was also tested on {counted(tried, 'input')}."
    elif standing(claim) == "derived" and grounds(claim) != "derivation":
        reason = f"It is {basis(claim)}, up to constants. It was also tested. {reason}"
    letter = f" {TO_THE_LETTER}" * (claim.get("reading") == TO_THE_LETTER)
    return [Mark(outcome(claim)), letter, was, " · ", reason]


def whole_verdict(view: View, statement: Entry) -> Text:
    """The one verdict of a statement, with the reading under which it has it."""
    words: list[Text] = [Mark(outcome(statement))]
    words += [f" ({view.basis(statement)})"] * bool(basis(statement))
    if reading := amendments(view, statement):
        words += [", read with: ", reading]
    return [*words, "."]


def amendments(view: View, statement: Entry) -> list[Text]:
    """The hypotheses that are added to a statement, and whether a misprint is mended."""
    read = (view.by_id[id] for id in statement["read_as"] if id in view.by_id)
    has_slip = any(claim["misprint"] for claim in read)
    return joined([*map(prose, statement["assumed"]), *["a misprint mended"] * has_slip], "; ")


def _obstacle(claim: Entry, in_full: bool) -> str:
    """Most trials of rates run an algorithm, and the line at which a prover stops says little."""
    cause: str = claim.get("unproved", "")
    is_rate = "regression" in claim["evidence"].split("; ")
    if is_rate and not in_full and re.search(r" cannot be traced (because of |\()", cause):
        return "The prover cannot follow its trial."
    return cause


def result(claim: Entry, *, in_full: bool = True) -> NamedTexts:
    trials = counted(claim["trials"], "trial")
    if "searched" in claim:
        trials = counted(claim["searched"]["inputs"], "input")
    if (met := claim.get("hypotheses_met")) is not None and met < 1:
        trials += f"; {share(met)} of the random ones were within its domain and hypotheses"
    ratio = "" if claim.get("worst_ratio") is None else number(claim["worst_ratio"])
    if claim.get("sharp_constant") is not None:
        printed, sharp = (number(claim[f"{kind}_constant"]) for kind in ("printed", "sharp"))
        ratio += f"; the constant, printed as {printed}, must be at least {sharp}"
    ratio += SEARCH_ENDS.get(claim.get("search", ""), "") * bool(ratio)
    rarest = claim.get("smallest_probability")
    return NamedTexts(
        {
            "Verdict": verdict(claim),
            "Grounds": basis(claim),
            "Tested": range_text(claim.get("tested", [])),
            "Evidence": f"{claim['evidence']}; {trials}" * bool(claim["trials"]),
            "Worst ratio": ratio,
            "Rarest event": rarest and f"tested down to a probability of {number(rarest, 2)}",
            "Not proved": not stands_alone(claim) and _obstacle(claim, in_full),
        }
    )


def proof(claim: Entry) -> list[Block]:
    """As a referee would read it. Only a proof of the claim as stated is headed as one."""
    if not (found := claim.get("proof")):
        return []
    name = "Proof." if grounds(claim) == "proof" else "An argument, short of a full proof."
    facts: dict[str, Text] = {
        "Assumes": joined(found.get("hypotheses", []), "; "),
        "Premises": joined(found.get("premises", [])),
    }
    return filled(
        Paragraph([Strong(name), f" By {found['method']}. {found['scope']}"]),
        NamedTexts(facts),
        Bullets(found.get("steps", []), numbered=True),
        Paragraph(NORMS * any("‖_" in step for step in found.get("steps", []))),
        *introduced("The rules used:", Bullets(found.get("rules", []))),
    )


def suspect(claim: Entry) -> list[Block]:
    if not (found := claim.get("suspect")):
        return []
    lead = f" {claim['id']} says left {found['relation']} right, but in double precision"
    sides = [f"left  = {found['left']}", f"right = {found['right']}"]
    lines = [*_packed(found["inputs"]), *sides]
    return [Paragraph([Strong("Suspect inputs, not confirmed."), lead]), Verbatim(lines)]


def may_be_settled(claim: Entry) -> bool:
    """Whether another run could help. No trial mends a derivation that does not go through."""
    return claim["evidence"] != Lacking.NO_DERIVATION or bool(claim.get("stale"))


def remedy(view: View, claim: Entry) -> Text:
    """Why a claim is open, and the command that might settle it."""
    causes = {
        "stale": "The claim, its code or its data has changed.",
        "error": f"Crashed: {claim['reason']}",
    }
    cause = (causes.get(outcome(claim)) or claim["reason"]).rstrip(".")
    if outcome(claim) in ("inconclusive", "not reproduced") and view.is_exhausted(claim):
        return [cause, ". No larger profile is left to try."]
    if not may_be_settled(claim):
        return [cause, "."]
    needs_mending = outcome(claim) == "error" or "suspect" in claim
    advice = "Mend its code, and try " if needs_mending else "Try "
    return [cause, ". ", advice, Code(view.further_command(claim))]


def chain(view: View, claim: Entry) -> Text:
    """The state of the printed proof of a statement, and of all that it cites."""
    found = view.chain_of(claim)
    if not found or (found["links"] <= 1 and not found.get("circle")):
        return ""
    parts = [view.by_id[id] for id in claim.get("claims", [claim["id"]]) if id in view.by_id]
    if found["status"] == "repaired" and not any(part["uses"] for part in parts):
        return ""  # it cites nothing, and the correction is its own
    size = counted(max(1, found["links"] - 1), "claim")
    places = tables.flawed_statements(view, found, found["status"], most=3)
    return [size, ": ", Mark(found["status"]), [" in ", places] if places else ""]


def support(view: View, claim: Entry) -> dict[str, Text]:
    """What its verdict rests on, apart from the printed proof where it does without that."""
    found = view.chain_of(claim)
    printed = chain(view, claim)
    reasons = joined(doubts(view, found), " ") if found else ""
    whole = view.statement_with.get(claim["id"])
    if not (found and printed and stands_alone(claim)):
        if found and whole and found["status"] == "broken" and not view.is_undermined(whole):
            printed = [printed, ". The break lies beneath a result that is proved without it."]
        return {"Rests on": printed, "Doubts": reasons}
    own: Text = "its own proof alone"
    if standing(claim) == "derived":
        premises = [Ref(id, id) for id in found["proved_from"] if id in view.by_id]
        own = ["proved claims alone: ", listed(premises, MOST_PREMISES)]
    return {
        "Rests on": own,
        "Printed proof": [printed, ". The verdict does not depend on it."],
        "Its gaps": reasons,
    }


def doubts(view: View, chain: Entry | None = None) -> list[Text]:
    """Why this chain is open, or any, as far as the verdicts of its claims do not say."""
    circles = [*filter(None, [chain.get("circle")])] if chain else view.circles
    reasons = chain.get("doubts", {}) if chain else view.doubts
    found: list[Text] = []
    for circle in circles:
        names = listed(view.brief_refs(circle[:MOST_IN_CIRCLE], tersely=True))
        others = ", among others" * (len(circle) > MOST_IN_CIRCLE)
        found.append(["The citations go in a circle, through ", names, others, "."])
    for id, reason in reasons.items():
        found.append([*view.brief_refs([id], tersely=True), ": ", prose(reason), "."])
    return found


def picture(claim: Entry, prefix: str = "claim") -> Picture:
    plots, heatmaps = (claim.get(kind, []) for kind in ("plots", "heatmaps"))
    return Picture(file_stem(prefix, claim), claim["title"], plots, heatmaps)


def exhibits(claim: Entry) -> Chapter:
    stem, own = file_stem("claim", claim), enumerate(claim.get("tables", []), start=1)
    blocks = filled(
        picture(claim),
        tables.figures_of(claim),
        tables.exponents_of(claim),
        *(tables.declared(table, f"{stem}-{n}") for n, table in own),
    )
    return Chapter("", blocks, kind="exhibits")


def file_stem(prefix: str, claim: Entry) -> str:
    return f"{prefix}-{tables.safe_name(claim['id'])}"


def study(claim: Entry) -> Chapter:
    """A claim whose figures are its point, with all that it measured."""
    blocks = filled(
        Formula(claim["formula"]),
        Paragraph(prose(claim["note"])),
        Paragraph(verdict(claim)),
        exhibits(claim),
    )
    return Chapter(reference(claim), blocks, anchor=f"study-{claim['id']}", kind="study")


def counterexample(example: Entry | None) -> list[Block]:
    if not example:
        return []
    hypotheses = [
        "{text}:  {left} {relation} {right}".format_map(met) for met in example["hypotheses"]
    ]
    claim = f"The claim ({example['link']})" if example["link"] else "The claim"
    left, right = ("v* left v", "v* right v") if "along v" in claim else ("left", "right")
    parts: list[tuple[Text, list[str]]] = [
        ([Strong("Counterexample."), " Take"], _packed(example["inputs"]) or ["no input"]),
        ("which gives", _packed(example["derived"])),
        ("The hypotheses are met:", hypotheses),
        (
            f"{claim} says {left} {example['relation']} {right}, but",
            [f"{left}  = {example['left']}", f"{right} = {example['right']}"],
        ),
    ]
    return [block for lead, lines in parts if lines for block in (Paragraph(lead), Verbatim(lines))]


def _packed(assignments: list[str]) -> list[str]:
    """Short ones share a line."""
    lines: list[str] = []
    for assignment in assignments:
        if lines and len(lines[-1]) + len(assignment) < 88:
            lines[-1] += f";  {assignment}"
        else:
            lines.append(assignment)
    return lines


def commands(view: View, claim: Entry) -> Verbatim:
    replay = [view.replay_command(claim["id"])] if claim.get("counterexample") else []
    return Verbatim([*replay, view.run_command(claim["id"])])
