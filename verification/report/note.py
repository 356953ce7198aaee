"""`note.tex`: the findings and the repairs, as a short letter to the authors."""

import re
from collections.abc import Iterable, Iterator

from verification.report import errata
from verification.report.blocks import Entry, Text
from verification.report.latex import escaped, typeset
from verification.report.outline import cited
from verification.report.provenance import run_in_brief
from verification.report.view import View, name_of, outcome, reference

FILE = "note.tex"
PROOF_TAG = "repaired-proof"
LONGEST_EXAMPLE = 220  # characters of inputs that are worth printing

_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage{amsmath,amssymb}
\setlength{\textwidth}{17cm}\setlength{\oddsidemargin}{-0.5cm}
\setlength{\textheight}{24cm}\setlength{\topmargin}{-2.2cm}
\setlength{\parindent}{0pt}\setlength{\parskip}{4pt}
\sloppy
\newcommand{\claim}[2]{\mbox{\footnotesize[\texttt{#1}: #2]}}
\newcommand{\formula}[1]{{\par\nopagebreak\leftskip1.5em\rightskip0pt plus 1fil
  \lineskip4pt\lineskiplimit4pt$\displaystyle #1$\par}}
\begin{document}"""


def is_due(view: View) -> bool:
    """Only a run that covers the main theorems and the repaired proof has a note to write."""
    return bool(view.headlines and view.tagged(PROOF_TAG) and view.findings)


def as_latex(view: View) -> str:
    false = view.false_statements()
    corrected = [
        correction
        for id in (id for statement in false for id in statement["claims"])
        for correction in view.having(corrects=id)
        if PROOF_TAG not in correction["tags"]
    ]
    parts = [
        _PREAMBLE,
        rf"\begin{{center}}\Large Notes on\\ \large {typeset(view.paper['title'])}\end{{center}}",
        *_introduction(view),
        *_section("Findings", (line for f in view.findings for line in _finding(view, f))),
        *_section(
            "Corrected statements", (line for c in corrected for line in _statement(view, c))
        ),
        *_section("The repaired proof", _proof(view)),
        *_section("Unstated hypotheses", _unstated(view)),
        *_section(
            "Misprints",
            (typeset([where, ". ", what]) for where, what in errata.misprints(view)),
            size="small",
        ),
        r"\end{document}",
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _section(title: str, lines: Iterable[str], size: str = "normalsize") -> list[str]:
    body = list(lines)
    return [rf"\section{{{title}}}\begingroup\{size}", *body, r"\endgroup"] if body else []


def _bold(text: Text) -> str:
    return rf"\textbf{{{typeset(text)}}}"


def _tie(view: View, claim: Entry) -> str:
    """The claim behind a line, and what this run found of it."""
    found = "proved" if view.basis(claim) == "proved" else outcome(claim)
    return rf"\claim{{{escaped(claim['id'])}}}{{{found}}}"


def _formula(claim: Entry) -> str:
    breakable = re.sub(r"\\q?quad", r"\g<0>\\allowbreak ", claim["formula"])
    return r"\formula{" + re.sub(r"\\(left|right)(?![a-z])", r"\\Big", breakable) + "}"


def _introduction(view: View) -> Iterator[str]:
    main = [statement for statement in view.statements if statement["headline"]]
    verdicts = "; ".join(
        f"{name_of(s)}: {outcome(s)}, and its chain of proof is {view.chains[s['id']]['status']}"
        for s in main
    )
    yield typeset(f"These notes concern {cited(view.paper)}")
    yield (
        _bold("The arguments here were written by language models")
        + typeset(
            [
                ", which also transcribed the paper's claims. No person has refereed them. The "
                "verdicts in brackets are computed by the program bmcbd (",
                run_in_brief(view.results),
                "). “Refuted” means a counterexample confirmed at 50 digits, or a statistical "
                "rejection. “Proved” means a solver's proof. “Holds” means that random trials and "
                "a search found no fault, which is evidence and not proof. The command "
                "“bmcbd-verify show”, followed by the name in a bracket, gives the details.",
            ]
        )
    )
    yield typeset([verdicts, ". In all there are ", errata.count(view), "."])


def _finding(view: View, finding: Entry) -> Iterator[str]:
    first, *others = errata.members(view, finding)
    title = _bold(f"{errata.link(finding).text}. {finding['title']}.")
    yield rf"\medskip {title} {typeset(finding['summary'])}"
    wording = "in our words" if first.get("paraphrase") else "as printed"
    yield f"{typeset(name_of(first))}, {wording} {_tie(view, first)}:" + _formula(first)
    if (example := first.get("counterexample")) and len(
        inputs := "; ".join(example["inputs"])
    ) <= LONGEST_EXAMPLE:
        left, right = (_short(example[side]) for side in ("left", "right"))
        yield typeset(f"With {inputs}, this says {left} {example['relation']} {right}.")
    repairs = [c for claim in (first, *others) for c in view.having(corrects=claim["id"])]
    for name, claims in {"Likewise": others, "Repairs": repairs}.items():
        if claims:
            ties = " ".join(_tie(view, claim) for claim in claims)
            yield rf"{{\raggedright\footnotesize {name}: {ties}\par}}"


def _short(number: str) -> str:
    return re.sub(r"\d+\.\d{6,}", lambda digits: f"{float(digits[0]):.4g}", number)


def _statement(view: View, claim: Entry) -> Iterator[str]:
    name = name_of(view.by_id[view.statement_of(claim["id"])])
    title = _bold(f"{name}, corrected.")
    yield rf"\medskip {title} {typeset(claim['hypotheses'])} {_tie(view, claim)}" + _formula(claim)
    yield typeset(claim["note"])


def _proof(view: View) -> Iterator[str]:
    lines = view.tagged(PROOF_TAG)
    yield from _statement(view, lines[0])
    for number, line in enumerate(lines[1:], start=1):
        title = _bold(f"{number}. {line['title']}.")
        words = typeset(" ".join(filter(None, (line["hypotheses"], line["note"]))))
        yield f"{title} {words} {_tie(view, line)}" + _formula(line)


def _unstated(view: View) -> Iterator[str]:
    if needing := errata.unstated(view):
        yield "These fail to the letter only, for want of what an expert would assume."
    for hypothesis, claims in needing.items():
        roots = [view.by_id[view.statement_of(claim["id"])] for claim in claims]
        places = ", ".join(dict.fromkeys(root["number"] or reference(root).title for root in roots))
        ties = " ".join(_tie(view, claim) for claim in claims)
        yield rf"{{\raggedright {_bold(f'{places}:')} {typeset(hypothesis)}. {ties}\par}}"
