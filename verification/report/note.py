"""`note.tex`: the findings and their repairs, as a letter to the authors of any paper."""

import re
from collections.abc import Iterable, Iterator

from verification.report import errata
from verification.report.blocks import Entry, Text
from verification.report.latex import MATHS_PACKAGES, escaped, maths, typeset
from verification.report.outline import cited
from verification.report.provenance import run_in_brief
from verification.report.view import View, is_ours, name_of, outcome
from verification.report.wording import listed, number, prose

FILE = "note.tex"
LONGEST_VALUE = 400  # characters of an input that are worth printing

_PREAMBLE = r"""\setlength{\textwidth}{17cm}\setlength{\oddsidemargin}{-0.5cm}
\setlength{\textheight}{24cm}\setlength{\topmargin}{-2.2cm}
\setlength{\parindent}{0pt}\setlength{\parskip}{4pt}
\sloppy
\newcommand{\formula}[1]{{\par\nopagebreak\leftskip1.5em\rightskip0pt plus 1fil
  \lineskip4pt\lineskiplimit4pt\everymath{\displaystyle}#1\par}}
\begin{document}"""
_LEGEND = (
    "A counterexample meets every hypothesis and is confirmed in high precision. “Proved” means a "
    "machine-checked proof, and “derived” such a proof from other claims or up to a constant. "
    "“Sampled” means that random inputs and a search found no fault. That, like a statistical "
    "test, is evidence and not proof."
)
_MATRIX = re.compile(r"\[\[([-+.,\de\s\[\]]*)\]\]")  # of real numbers


def is_due(view: View) -> bool:
    """There must be an erratum, and the run must cover the claims that the note cites."""
    passages = view.results.get("note", [])
    return bool(errata.count(view)) and passages == errata.passages(view)


def as_latex(view: View) -> str:
    passages, title = errata.passages(view), view.paper["title"]
    heading = rf"Notes on\\ \large {typeset(f'“{title}”')}" if title else "Notes to the authors"
    slips = (typeset([where, ". ", what]) for where, what in errata.misprints(view))
    parts = [
        rf"\documentclass[10pt]{{article}}{MATHS_PACKAGES}",
        _PREAMBLE,
        rf"\begin{{center}}\Large {heading}\end{{center}}",
        typeset(f"These notes concern {paper}") if (paper := cited(view.paper)) else "",
        *(line for p in passages if not p["closing"] for line in _passage(view, p)),
        *_section("What was checked", _checked(view)),
        *_section("Findings", (line for f in view.findings for line in _finding(view, f))),
        *(line for p in passages if p["closing"] for line in _passage(view, p)),
        *_section("Unstated hypotheses", _unstated(view)),
        *_section("Misprints", slips, size="small"),
        r"\appendix",
        *_section("The checks behind these notes", _appendix(view), size="footnotesize"),
        r"\end{document}",
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _section(title: str, lines: Iterable[str], size: str = "normalsize") -> list[str]:
    body = [line for line in lines if line]
    start = rf"\section{{{typeset(title)}}}\begingroup\{size}"
    return [start, *body, r"\endgroup"] if body else []


def _bold(text: Text) -> str:
    return rf"\textbf{{{typeset(text)}}}"


def _labelled(label: str, text: Text) -> str:
    return rf"\emph{{{label}.}} {typeset(text)}" if text else ""


def _paragraphs(label: str, text: str) -> list[str]:
    first, *others = errata.paragraphs(text) or [""]
    return [_labelled(label, first), *map(typeset, others)]


def _standing(view: View, claim: Entry) -> str:
    """What a claim that holds rests on, and else its verdict."""
    return view.basis(claim) if outcome(claim) == "holds" else outcome(claim)


def _claim(lead: str, claim: Entry, *words: str) -> str:
    """A paragraph that ends in the claim's formula, if it has one."""
    hypotheses = claim["hypotheses"] and f"Hypotheses: {claim['hypotheses']}"
    texts = map(typeset, (prose(claim.get("text", "")), hypotheses, *words))
    formula = maths(claim["formula"]) if claim["formula"] else ""
    if formula.startswith("$"):  # long ones may break between their parts
        formula = re.sub(r"\\q?quad(?![a-z])", r"\g<0>\\allowbreak ", formula)
        formula = re.sub(r"\\(left|right)(?![a-z])", r"\\Big", formula)
    return " ".join(filter(None, (lead, *texts))) + (formula and rf"\formula{{{formula}}}")


def _ours(view: View, claim: Entry, title: str, *words: str) -> str:
    return _claim(f"{_bold(title)} ({_standing(view, claim)}).", claim, *words)


def _checked(view: View) -> Iterator[str]:
    run = run_in_brief(view.results)
    yield typeset(["The program bmcbd computed the verdicts (", run, "). ", _LEGEND])
    main = [
        f" {name_of(s) or s['title']}: {outcome(s)}"
        + " under unstated hypotheses" * bool(s["assumed"])
        + f", and its chain of proof is {chain['status']}."
        for s in view.statements
        if s["headline"] and (chain := view.chains.get(s["id"]))
    ]
    yield typeset(["In all: ", errata.count(view), ".", *main])
    ours = (claim for claims in _cited(view).values() for claim in claims if is_ours(claim))
    if doubts := list(dict.fromkeys(c["title"] for c in ours if outcome(c) != "holds")):
        yield _bold("This run does not confirm the following: ") + typeset("; ".join(doubts) + ".")


def _passage(view: View, passage: Entry) -> list[str]:
    """Its text, then its claims. One of ours brings its proof."""
    lines = [typeset(paragraph) for paragraph in errata.paragraphs(passage["text"])]
    for claim in (view.by_id[id] for id in passage["claims"]):
        lines.append(_ours(view, claim, claim["title"]))
        for count, step in enumerate(_steps(view, claim), start=1):
            lines.append(_ours(view, step, f"{count}. {step['title']}", step["note"]))
    return _section(passage["heading"], lines)


def _steps(view: View, claim: Entry) -> list[Entry]:
    return view.having(proves=claim["id"]) if is_ours(claim) else []


def _finding(view: View, finding: Entry) -> Iterator[str]:
    """Where the finding has its own argument, it shows only its first claim and its statements."""
    claims, argument = errata.members(view, finding), finding.get("argument", "")
    printed = [c for c in claims if c["role"] == "statement" and not c.get("paraphrase")]
    shown = [c for c in claims if not argument or c is claims[0] or c in printed]
    title = typeset(f"{errata.link(finding).text}. {finding['title']}")
    yield rf"\subsection*{{{title}}}{typeset(prose(finding['summary']))}"
    for claim in shown:
        wording = "In our words" if claim.get("paraphrase") else "As printed"
        yield _claim(_labelled(wording, [errata.location(view, claim), "."]), claim)
    yield from _paragraphs("Why it fails", argument)
    for claim in shown:
        yield from _evidence(claim, is_explained=bool(argument))
    if others := [errata.location(view, claim) for claim in claims if claim not in shown]:
        yield _labelled("Also false", ["; ".join(others), "."])
    repair = finding.get("repair", "")
    yield from _paragraphs("Repair", repair)
    for fix in errata.corrections(view, printed if repair else claims):
        yield _ours(view, fix, fix["title"], "" if repair else fix["note"])
    users = errata.main_results(view, finding)
    yield from _paragraphs("Effect on the main results", finding.get("effect", ""))
    yield _labelled("Used in the proof of", users and not finding.get("effect") and [users, "."])
    yield _labelled("Grounds", _grounds(view, shown, is_argued=bool(argument)))


def _grounds(view: View, claims: list[Entry], *, is_argued: bool) -> Text:
    bases = [f"a {basis}" for basis in dict.fromkeys(map(view.basis, claims)) if basis]
    fixes = dict.fromkeys(_standing(view, fix) for fix in errata.corrections(view, claims))
    repair = f" The check of the repair: {', '.join(fixes)}." if fixes else ""
    against = listed(["the argument above"] * is_argued + bases) or "a stale result"
    return ["The finding rests on ", against, ".", repair]


def _evidence(claim: Entry, *, is_explained: bool) -> Iterator[str]:
    """The figures of this run that speak against a claim."""
    if example := claim.get("counterexample"):
        values = [*example["inputs"] * (not is_explained), *example["derived"]] or example["inputs"]
        given = "; ".join(map(_value, values)) or "no input"
        sides = [_value(example["left"]), typeset(example["relation"]), _value(example["right"])]
        yield rf"\emph{{Computed.}} With {given}, the claim says {' '.join(sides)}."
    for figure in claim.get("figures", []):
        if figure["met"] is False:
            yield _labelled("Measured", [figure["name"], ": ", _interval(figure, "value", ""), "."])
    exceeded = [e for e in claim.get("exponents", []) if e["tightness"] == "exceeded"]
    for worst in sorted(exceeded, key=lambda e: -(e["excess_low"] or 0))[:1]:
        growth = _interval(worst, "excess", "excess_")
        words = f"The left side over the bound grows with the exponent {growth}"
        yield _labelled("Measured", [words, ", along ", worst["sweep"], "."])


def _interval(record: Entry, value: str, prefix: str) -> str:
    middle, low, high = (number(record[key], 3) for key in (value, f"{prefix}low", f"{prefix}high"))
    return f"{middle} (95% interval {low} to {high})"


def _value(text: str) -> str:
    """A number or an array as the run wrote it, with fewer digits, and a real matrix as one."""
    text = re.sub(r"\d+\.\d{6,}", lambda digits: f"{float(digits[0]):.4g}", text)
    if len(text) > LONGEST_VALUE:
        return typeset(f"{text[: LONGEST_VALUE // 4]} …")
    if "[[[" in text or not (found := _MATRIX.search(text)):
        return typeset(text)
    rows = re.sub(r"e(\S+?)\b", r"\\cdot10^{\1}", found[1]).replace("], [", r"\\").replace(",", "&")
    matrix = rf"$\left(\begin{{smallmatrix}}{rows}\end{{smallmatrix}}\right)$"
    return typeset(text[: found.start()]) + matrix + typeset(text[found.end() :])


def _unstated(view: View) -> Iterator[str]:
    if needing := errata.unstated(view):
        yield "These fail to the letter only, for want of what an expert would assume."
    for hypothesis, claims in needing.items():
        roots = [view.by_id[view.statement_of(claim["id"])] for claim in claims]
        places = "; ".join(dict.fromkeys(root["number"] or root["title"] for root in roots))
        yield f"{_bold(f'{places}: {hypothesis}.')} {typeset(claims[0]['note'])}"


def _cited(view: View) -> dict[str, list[Entry]]:
    """The claims behind each part of the note."""
    parts: dict[str, list[Entry]] = {}
    for finding in view.findings:
        claims = errata.members(view, finding)
        fixes = errata.corrections(view, claims)
        used = {id for fix in fixes for id in fix["uses"]}
        aids = [c for c in view.claims if c["id"] in used and is_ours(c) and c not in fixes]
        parts[errata.link(finding).text] = [*claims, *fixes, *aids]
    for passage in errata.passages(view):
        claims = [view.by_id[id] for id in passage["claims"]]
        parts[passage["heading"]] = [c for each in claims for c in (each, *_steps(view, each))]
    needing = errata.unstated(view).values()
    return parts | {"Unstated hypotheses": [claim for claims in needing for claim in claims]}


def _appendix(view: View) -> Iterator[str]:
    yield typeset("The command “bmcbd-verify show”, with one of these names, gives the details.")
    for part, claims in _cited(view).items():
        ties = ", ".join(rf"\texttt{{{escaped(c['id'])}}} ({outcome(c)})" for c in claims)
        yield ties and rf"{{\raggedright {_bold(f'{part}:')} {ties}.\par}}"
