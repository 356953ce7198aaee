"""`note.tex`: the findings and their repairs, as a letter to the authors of any paper."""

from collections.abc import Iterable, Iterator

from verification.harness._claims.claim import NOT_YET_CHECKED
from verification.report import cards, errata, foundations
from verification.report.answers import verdict_counts
from verification.report.blocks import Entry, Text
from verification.report.latex import MATHS_PACKAGES, escaped, typeset
from verification.report.neighbours import ALONE, Neighbours
from verification.report.note_parts import (
    bold,
    evidence,
    is_lower_bound,
    judged,
    labelled,
    paragraphs,
    printed,
    standing,
)
from verification.report.outline import cited
from verification.report.provenance import run_in_brief
from verification.report.view import (
    GROUNDS,
    PARTLY_CHECKED,
    View,
    basis,
    is_ours,
    is_rejected,
    name_of,
    outcome,
)
from verification.report.wording import joined, listed, plain, prose

FILE = "note.tex"

_PREAMBLE = r"""\setlength{\textwidth}{17cm}\setlength{\oddsidemargin}{-0.5cm}
\setlength{\textheight}{24cm}\setlength{\topmargin}{-2.2cm}
\setlength{\parindent}{0pt}\setlength{\parskip}{4pt}
\sloppy
\newcommand{\formula}[1]{{\par\nopagebreak\leftskip1.5em\rightskip0pt plus 1fil
  \lineskip4pt\lineskiplimit4pt\everymath{\displaystyle}#1\par}}
\begin{document}"""
_LEGEND = (
    "A counterexample meets every hypothesis, and is confirmed in exact or interval arithmetic. "
    "“Proved” means a machine-checked proof. For a rate, that gives no constant, and allows a "
    "power of the logarithm. “Derived” means that a bound follows from other claims, up to a "
    "constant and such a power. “Derived from proved claims” adds that all of those are proved, as "
    "is the way in which they combine. “Sampled” means that random inputs and a search found no "
    "fault. That, like a statistical test, is evidence and not proof. A claim that a test rejects "
    "fails over the range that was tested; only a counterexample or an argument shows that it is "
    "false."
)
_PRINTED_PROOF = {
    "clean": "no step of its printed proof fails",
    "repaired": "its printed proof has faults that are all repaired",
    "open": "its printed proof is left open",
    "broken": "its printed proof has a fault that is not repaired",
}
_AMENDED = "once a hypothesis is added or a misprint mended"
_SUPPORTS = {
    GROUNDS["counterexample"]: "a counterexample",
    GROUNDS["statistics"]: "a statistical test",
    GROUNDS["asserted"]: "the word of its check",
}


def as_latex(view: View, neighbours: Neighbours = ALONE) -> str:
    passages, title = errata.passages(view), view.paper["title"]
    heading = rf"Notes on\\ \large {typeset(f'“{title}”')}" if title else "Notes to the authors"
    findings = [_FindingText(view, finding) for finding in view.findings]
    parts = [
        rf"\documentclass[10pt]{{article}}{MATHS_PACKAGES}",
        _PREAMBLE,
        rf"\begin{{center}}\Large {heading}\end{{center}}",
        typeset(f"These notes concern {paper}") if (paper := cited(view.paper)) else "",
        *(line for p in passages if not p["closing"] for line in _passage(view, p)),
        *_section("What was checked", _checked(view, neighbours)),
        *_section("Findings", (line for finding in findings for line in finding.body())),
        *(line for p in passages if p["closing"] for line in _passage(view, p)),
        *_section("What the main theorems rest on", _foundations(view), size="small"),
        *_section("Unstated hypotheses", _unstated(view), size="small"),
        *_section("Misprints", _misprints(view), size="small"),
        *_section("Corrections of claims that we did not refute", _suggestions(view), size="small"),
        *_section("What was not checked", _not_checked(view), size="small"),
        r"\appendix",
        *_section("More on the findings", (s for f in findings for s in f.rest()), size="small"),
        *_section("More on the unstated hypotheses", _unstated_in_full(view), size="small"),
        *_section("The checks behind these notes", _appendix(view), size="footnotesize"),
        r"\end{document}",
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _section(title: str, lines: Iterable[str], size: str = "normalsize") -> list[str]:
    body = [line for line in lines if line]
    start = rf"\section[]{{{typeset(title)}}}\begingroup\{size}"
    return [start, *body, r"\endgroup"] if body else []


def _name(claim: Entry) -> Text:
    return prose(name_of(claim) or f"“{claim['title']}”")


def _checked(view: View, neighbours: Neighbours) -> Iterator[str]:
    run = run_in_brief(view.results)
    yield typeset(["The program bmcbd computed the verdicts (", run, "). ", _LEGEND])
    main: list[Text] = []
    for statement in (each for each in view.statements if each["headline"]):
        verdict = standing(view, statement) if is_rejected(statement) else outcome(statement)
        reading = " once it is slightly corrected" * view.is_mended(statement)
        reading = " under unstated hypotheses" if statement["assumed"] else reading
        chain = view.chain_of(statement)
        proof = f", and {_PRINTED_PROOF[chain['status']]}" if chain else ""
        main += [" ", _name(statement), f": {verdict}{reading}{proof}."]
    yield typeset(["In all: ", errata.count(view) or "no erratum", ".", *main])
    for verdict, which in _held(view).items():
        yield labelled(verdict, [listed(which), "."])
    yield from _experiments(view, neighbours)
    ours = (claim for claims in _cited(view).values() for claim in claims if is_ours(claim))
    if doubts := list(dict.fromkeys(c["title"] for c in ours if outcome(c) != "holds")):
        yield bold("This run does not confirm the following: ") + typeset("; ".join(doubts) + ".")


def _experiments(view: View, neighbours: Neighbours) -> Iterator[str]:
    claims = [*neighbours.experiments.values()] or view.having(role="experiment")
    if claims:
        run = ", in a run of their own" * bool(neighbours.experiments)
        yield labelled(f"Sentences on the experiments{run}", [verdict_counts(claims), "."])
    if missed := [claim["title"] for claim in claims if outcome(claim) == "not reproduced"]:
        label = "Not reproduced in our setting, which may differ from the paper's"
        yield labelled(label, prose("; ".join(missed) + "."))


def _held(view: View) -> dict[str, list[Text]]:
    """The statements that hold, by whether they need a change and by their grounds."""
    groups: dict[str, list[Text]] = {}
    for statement in sorted(view.statements, key=view.is_amended):
        if outcome(statement) == "holds":
            how = _AMENDED if view.is_amended(statement) else "as printed"
            groups.setdefault(f"These hold {how} ({basis(statement)})", []).append(_name(statement))
    return groups


def _passage(view: View, passage: Entry) -> list[str]:
    """Its text, then its claims. One of ours brings its proof."""
    lines = [typeset(paragraph) for paragraph in errata.paragraphs(passage["text"])]
    for claim in (view.by_id[id] for id in passage["claims"]):
        lines.append(judged(view, claim, claim["title"]))
        for count, step in enumerate(errata.own_steps(view, claim), start=1):
            lines.append(judged(view, step, f"{count}. {step['title']}", step["note"]))
    return _section(passage["heading"], lines or [r"\relax"])


def _foundations(view: View) -> Iterator[str]:
    for label, text in foundations.in_words(view):
        yield labelled(typeset(label), text)


class _FindingText:
    """Where a finding has its own argument or repair, the details go to the appendix."""

    def __init__(self, view: View, finding: Entry) -> None:
        self.view, self.finding = view, finding
        self.argument, self.repair = (finding.get(name, "") for name in ("argument", "repair"))
        self.refuted, self.unrefuted = (
            errata.members(view, finding),
            errata.unrefuted(view, finding),
        )
        stated = [c for c in self.refuted if c["role"] == "statement" and not c.get("paraphrase")]
        leading = [*self.refuted[:1], *stated]
        self.shown = [claim for claim in self.refuted if not self.argument or claim in leading]
        mended = [*(stated if self.repair else self.shown), *self.unrefuted]
        self.fixes = errata.corrections(view, mended)

    def body(self) -> Iterator[str]:
        view, finding = self.view, self.finding
        title = typeset([errata.link(finding).text, ". ", errata.headline(view, finding)])
        yield rf"\subsection*{{{title}}}"
        yield from map(typeset, errata.paragraphs(finding["summary"]))
        for claim in (*self.shown, *self.unrefuted):
            yield printed(view, claim)
        yield from paragraphs("Why it fails" if self.refuted else "The argument", self.argument)
        for claim in self.shown:
            place = claim["where"] * (len(self.shown) > 1)
            yield from evidence(claim, is_explained=bool(self.argument), place=place)
        if others := [errata.location(view, c) for c in self.refuted if c not in self.shown]:
            yield labelled("Also refuted", "; ".join(others) + ".")
        yield from paragraphs("Repair", self.repair)
        for fix in self.fixes:
            yield judged(view, fix, fix["title"], "" if self.repair else fix["note"])
        yield from paragraphs("Effect on the main results", finding.get("effect", ""))
        if not finding.get("effect") and (users := errata.main_results(view, finding)):
            yield labelled("Used in the proof of", [users, "."])
        yield labelled("Grounds", self._grounds())

    def _grounds(self) -> Text:
        view = self.view
        bases = [_support(claim) for claim in self.shown]
        supports = ["the argument above"] * bool(self.argument) + bases
        otherwise = "a stale result" if self.refuted else "our reading alone"
        words: list[Text] = ["The finding rests on "]
        words += [listed(list(dict.fromkeys(filter(None, supports)))) or otherwise, "."]
        for claim in self.unrefuted:
            name = "that step" if claim["proves"] else _name(claim)
            words += [" No check refutes ", name, f" ({standing(view, claim)})."]
        fixes = errata.corrections(view, self.shown)
        if checks := dict.fromkeys(standing(view, fix) for fix in fixes):
            words.append(f" The check of the repair: {', '.join(checks)}.")
        return words

    def rest(self) -> Iterator[str]:
        """All that is declared of its claims, and that the body leaves out."""
        view, lines = self.view, list[str]()
        for claim in (*self.refuted, *self.unrefuted):
            if claim in self.refuted and claim not in self.shown:
                lines += [printed(view, claim), *evidence(claim, is_explained=False)]
            for fix in view.corrections(claim["id"]):
                if fix not in self.fixes:
                    lines.append(judged(view, fix, fix["title"], fix["note"]))
                elif self.repair and fix["note"]:
                    lines.append(f"{bold(fix['title'] + '.')} {typeset(fix['note'])}")
        if lines:
            yield rf"\subsection*{{{errata.link(self.finding).text}}}"
            yield from lines


def _support(claim: Entry) -> str:
    is_for_all_sizes = basis(claim) and is_lower_bound(claim)
    return "a lower bound for all sizes" if is_for_all_sizes else _SUPPORTS.get(basis(claim), "")


def _unstated(view: View) -> Iterator[str]:
    if needing := errata.unstated(view):
        yield "These fail to the letter only, for want of what an expert would assume."
    for hypothesis, claims in needing.items():
        places: dict[str, list[str]] = {}  # by the reason
        for claim in claims:
            root = view.by_id[view.statement_of(claim["id"])]
            places.setdefault(errata.why_assumed(claim), []).append(_place(view, root))
        heading = bold(["Add that ", *prose(hypothesis), "."])
        for reason in sorted(places, key=errata.CHECKED_WITH_IT.__eq__):
            where = typeset(["(", listed([*map(prose, dict.fromkeys(places[reason]))]), ")"])
            yield f"{heading} {where} {typeset(reason)}".lstrip()
            heading = ""


def _place(view: View, root: Entry) -> str:
    """One of our own claims is known to the authors only by the statement that it is about."""
    about = (s for s in view.statements if s["number"] == root["number"] != "" and is_ours(root))
    return name_of(view.statement_with.get(root["id"]) or next(about, root)) or root["title"]


def _unstated_in_full(view: View) -> Iterator[str]:
    for claim in (each for claims in errata.unstated(view).values() for each in claims):
        if original := view.by_id.get(claim["corrects"]):
            yield rf"\medskip {printed(view, original)}"
            yield from evidence(original, is_explained=False)
            is_same = claim["formula"] == original["formula"]
            mended = {**claim, "formula": ""} if is_same else claim
            yield judged(view, mended, claim["title"], lead="With the hypothesis")


def _misprints(view: View) -> Iterator[str]:
    for claim, fix in errata.misprinted(view):
        yield f"{bold(errata.location(view, claim) + '.')} {typeset(fix['note'])}"
        yield printed(view, claim, is_located=False)
        yield from evidence(claim, is_explained=False)
        yield judged(view, fix, fix["title"], lead="Correction")
    yield from map(typeset, errata.misprints_by_eye(view))


def _suggestions(view: View) -> Iterator[str]:
    for fix in errata.suggestions(view):
        original = view.by_id[fix["corrects"]]
        yield printed(view, original)
        yield labelled("Its verdict", f"{standing(view, original).capitalize()}.")
        yield judged(view, fix, fix["title"], fix["note"], lead="Correction")


def _not_checked(view: View) -> Iterator[str]:
    theirs = [c for c in view.claims if not is_ours(c) and c["role"] != "statement"]
    groups: dict[str, list[Text]] = {}
    for claim in (*view.statements, *theirs):
        if (word := outcome(claim)) not in ("holds", "refuted"):
            name = _unchecked_name(view, claim)
            groups.setdefault(word, []).append([name, _partial_reach(view, claim)])
    labels = {NOT_YET_CHECKED: "Not checked", "error": "Its check crashed"}
    for word, names in groups.items():
        yield labelled(labels.get(word, word.capitalize()), [joined(names, "; "), "."])
    for doubt in cards.doubts(view):
        yield labelled("A proof is left open", doubt)
    entries = [entry for entry in view.results.get("unchecked", []) if not entry["misprint"]]
    for entry in entries:
        yield labelled("Not evaluated", [prose(entry["where"]), ". ", prose(entry["reason"])])


def _unchecked_name(view: View, claim: Entry) -> Text:
    if claim["role"] == "experiment":  # which share the number of their section
        return prose(f"“{claim['title']}”")
    return prose(errata.location(view, claim) if claim["proves"] else plain(_name(claim)))


def _partial_reach(view: View, claim: Entry) -> Text:
    if outcome(claim) != PARTLY_CHECKED:
        return ""
    parts = (view.by_id[id] for id in claim.get("claims", ()))
    bare = [f"not “{part['title']}”" for part in parts if outcome(part) == NOT_YET_CHECKED]
    special = [f"only for {claim['special_case']}"] if claim["special_case"] else []
    return prose(f" ({'; '.join([*special, *bare])})")


def _cited(view: View) -> dict[str, list[Entry]]:
    """The claims behind each part of the note."""
    parts: dict[str, list[Entry]] = {}
    for finding in view.findings:
        claims = [*errata.members(view, finding), *errata.unrefuted(view, finding)]
        fixes = errata.corrections(view, claims)
        used = dict.fromkeys(id for fix in fixes for id in fix["uses"] if id in view.by_id)
        aids = [c for c in map(view.by_id.__getitem__, used) if is_ours(c) and c not in fixes]
        parts[errata.link(finding).text] = [*claims, *fixes, *aids]
    for passage in errata.passages(view):
        claims = [view.by_id[id] for id in passage["claims"]]
        with_steps = ([each, *errata.own_steps(view, each)] for each in claims)
        parts[passage["heading"]] = [claim for each in with_steps for claim in each]
    needing = errata.unstated(view).values()
    parts["Unstated hypotheses"] = [claim for claims in needing for claim in claims]
    return parts | {"Misprints": [claim for pair in errata.misprinted(view) for claim in pair]}


def _appendix(view: View) -> Iterator[str]:
    if parts := {part: claims for part, claims in _cited(view).items() if claims}:
        yield typeset(
            "The command “bmcbd-verify show”, with one of these names, gives the details."
        )
    for part, claims in parts.items():
        ties = ", ".join(rf"\texttt{{{escaped(c['id'])}}} ({outcome(c)})" for c in claims)
        yield rf"{{\raggedright {bold(f'{part}:')} {ties}.\par}}"
