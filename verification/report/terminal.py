"""Results on the terminal: plain text within 100 columns, in which no word is ever cut."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rich.console import Console
from rich.text import Text as Styled
from tabulate import tabulate

from verification.report import cards, errata, tables
from verification.report.answers import caveat, main_theorems
from verification.report.blocks import (
    Block,
    Bullets,
    Entry,
    Estimate,
    Facts,
    Listing,
    Notice,
    Paragraph,
    Section,
    Slope,
    Table,
    Text,
    filled,
)
from verification.report.outline import unfinished
from verification.report.view import View, outcome, reference, role_of
from verification.report.wording import GLUE, joined, numeric_columns, one_line, plain, unbroken

WIDTH = 100
LABEL_WIDTH = 14
MOST_FINDINGS = 12
READ_ON = "--all lists every claim, and `bmcbd-verify show V.1` explains one."
COLOURS = {
    "green": r"\b(holds|clean)\b",
    "bold red": r"\b(refuted|broken)\b|(?<=  )error\b",
    "yellow": r"\b(inconclusive|vacuous|repaired)\b",
}


def print_summary(results: Entry, *, everything: bool = True) -> None:
    """Last what matters most, where it stays on the screen. Without `everything`, the statements
    stand for all the claims."""
    view = View(results)
    progress, found = results.get("unfinished"), errata.count(view)
    findings = [f"{errata.link(each).text}. {each['title']}" for each in view.findings]
    listed = (
        Section(["Errata: ", found], filled(Listing(findings[:MOST_FINDINGS]))) if found else None
    )
    details: list[Block] = [_statements(view)]
    if everything:
        main = Section("Main theorems", main_theorems(view))
        details = [_verdicts(view), _exponents(view), _contraction_factors(view), main]
    counts = tables.counts(view)
    _print(
        *details,
        listed,
        replace(counts, title="", note=counts.note * everything),
        Section("", [Paragraph(caveat(view)), *([] if everything else [Paragraph(READ_ON)])]),
        Notice(unfinished(progress) if progress else ""),
    )


def _statements(view: View) -> Table:
    def row(statement: Entry) -> list[Text]:
        chain = view.chains.get(statement["id"], {})
        return [
            statement["number"],
            textwrap.shorten(one_line(statement["title"]), 48, placeholder="…"),
            outcome(statement) + "*" * bool(statement["assumed"]),
            chain["status"] if chain.get("links", 0) > 1 else "",
        ]

    note = "* With a hypothesis that is not stated, and that an expert would assume."
    note *= any(statement["assumed"] for statement in view.statements)
    return Table("", ["No.", "Statement", "Verdict", "Chain"], [*map(row, view.statements)], note)


def print_claim(entry: Entry) -> None:
    """A declaration, with `used_by`, `corrected_by`, `reference` and any result."""
    head: dict[str, Text] = {"Id": entry["id"], "Role": role_of(entry), "Formula": entry["formula"]}
    relations: dict[str, Text] = {
        "Tags": joined(entry["tags"]),
        "Step of": entry["proves"],
        "Corrects": entry["corrects"],
        "Corrected by": joined(entry.get("corrected_by", [])),
        "Uses": joined(entry["uses"]),
        "Used by": joined(entry.get("used_by", [])),
        "Reference": entry.get("reference"),
    }
    _print(
        Paragraph(reference(entry)),
        Facts({**head, **cards.declaration(entry).named, **relations}),
        cards.result(entry) if "verdict" in entry else None,
        Section("", cards.counterexample(entry.get("counterexample"))),
        *(exhibit for exhibit in cards.exhibits(entry).blocks if isinstance(exhibit, Table)),
        tables.needs_of(entry),
    )


def print_counterexample(example: Entry) -> None:
    _print(Section("", cards.counterexample(example)))


def print_table(table: Entry) -> None:
    """Print the dict of a `harness.Table`: `title`, `columns`, `rows` and perhaps `note`."""
    _print(tables.declared_or_note(table))


def _verdicts(view: View) -> Table:
    rows: list[list[Text]] = [
        [
            claim["number"],
            claim["id"],
            role_of(claim),
            outcome(claim) + "*" * ("proof" in claim),
            claim["trials"],
            claim.get("worst_ratio", ""),
        ]
        for claim in view.claims
    ]
    note = "Ratio is the worst left side / right side that was reached."
    note += " * Proved." * any("proof" in claim for claim in view.claims)
    return Table("", ["No.", "Id", "Role", "Verdict", "Trials", "Ratio"], rows, note)


def _exponents(view: View) -> Table:
    def pair(exponent: Entry) -> str:
        measured, predicted = (plain(Slope(exponent[name])) for name in ("measured", "predicted"))
        return GLUE.join([exponent["axis"], measured, f"({predicted})"])

    rows: list[list[Text]] = [
        [claim["number"], claim["id"], joined(map(pair, claim["exponents"]))]
        for claim in view.claims
        if claim.get("exponents")
    ]
    return Table("Exponents", ["No.", "Id", "Axis, measured (predicted)"], rows)


def _contraction_factors(view: View) -> Table:
    def subject(figure: Entry) -> str:
        return unbroken(figure["name"].removeprefix("Contraction factor of "))

    rows: list[list[Text]] = [
        [claim["id"], subject(f), Estimate(f["value"], f["low"], f["high"]), tables.limits(f)]
        for claim in view.claims
        for f in claim.get("figures", [])
        if "contraction" in f["name"].lower()
    ]
    return Table("Contraction factors", ["Id", "Figure", "Measured", "Predicted"], rows)


def _print(*blocks: Block | None) -> None:
    parts = ("\n".join(_lines(block)) for block in filled(*blocks))
    text = Styled("\n\n".join(parts).replace(GLUE, " ") + "\n")
    for style, pattern in COLOURS.items():
        text.highlight_regex(rf"(?<![\w-])(?:{pattern})(?![\w-])", style)
    console = Console()
    if console.is_terminal:
        console.print(text, soft_wrap=True)
    else:
        print(text.plain)


def _wrapped(text: str, width: int = WIDTH, first: str = "") -> list[str]:
    """Later lines are indented as far as `first` reaches."""
    return textwrap.wrap(
        text,
        width,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _lines(block: Block) -> Iterator[str]:
    match block:
        case Section(title, blocks):
            yield from _wrapped(plain(title))
            for inner in blocks:
                yield from _lines(inner)
        case Paragraph(text) | Notice(text):
            yield from _wrapped(plain(text))
        case Bullets(items):
            for item in items:
                yield from _wrapped(plain(item), first="- ")
        case Facts():
            for name, text in block.given:
                yield from _wrapped(plain(text), first=f"{name}:".ljust(LABEL_WIDTH))
        case Listing(lines):
            for line in lines:
                yield from _wrapped("  ".join(map(one_line, line.split("  "))), first="    ")
        case Table():
            yield from _wrapped(plain(block.title))
            yield from map(str.rstrip, _grid(block).splitlines())
            yield from _wrapped(plain(block.note))


def _grid(table: Table) -> str:
    def text(cell: Text) -> str:  # an interval may go below its value, but stays in one piece
        return plain(cell).replace(", ", f",{GLUE}") if isinstance(cell, Estimate) else plain(cell)

    texts = [[text(cell) for cell in row] for row in [table.columns, *table.rows]]
    widths = _fitted(list(zip(*texts, strict=True)))
    header, *rows = (
        ["\n".join(_wrapped(cell, width)) for cell, width in zip(row, widths, strict=True)]
        for row in texts
    )
    align = ["right" if is_numeric else "left" for is_numeric in numeric_columns(table)]
    return tabulate(rows, header, colalign=align, disable_numparse=True)


def _fitted(columns: Sequence[Sequence[str]]) -> list[int]:
    """Narrow the column with most to spare, until the table fits or only whole words are left."""
    widths = [max(1, *map(len, column)) for column in columns]
    least = [
        max(len(word) for text in column for word in text.split(" ")) or 1 for column in columns
    ]

    def needed(i: int) -> int:  # tabulate pads a header by 2, and parts columns by 2
        header = max(map(len, _wrapped(columns[i][0], widths[i])), default=0)
        return max(widths[i], header + 2) + 2

    indices = range(len(columns))
    while sum(map(needed, indices)) - 2 > WIDTH and widths != least:
        widths[max(indices, key=lambda i: widths[i] - least[i])] -= 1
    return widths
