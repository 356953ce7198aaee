"""Results on the terminal: plain text within 100 columns, in which no word is ever cut."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rich.console import Console
from rich.text import Text as Styled
from tabulate import tabulate

from verification.harness._claims.claim import NOT_YET_CHECKED
from verification.report import cards, tables
from verification.report.answers import answers, main_theorems
from verification.report.blocks import (
    Block,
    Bullets,
    Chapter,
    Code,
    Entry,
    NamedTexts,
    Notice,
    NumberWithInterval,
    Paragraph,
    Slope,
    TableBlock,
    Text,
    Verbatim,
    filled,
    introduced,
)
from verification.report.outline import unfinished
from verification.report.view import View, outcome, reference, role_of, scoped_basis
from verification.report.wording import GLUE, joined, numeric_columns, one_line, plain, unbroken

WIDTH = 100
LABEL_WIDTH = 14
COLOURS = {
    "green": r"\b(holds|clean)\b",
    "bold red": r"\b(refuted|broken)\b|(?<=  )error\b",
    "yellow": r"\b(inconclusive|vacuous|repaired)\b",
}


def print_summary(results: Entry, *, everything: bool = True, options: Sequence[str] = ()) -> None:
    """The answers fit on one screen. With `everything`, each verdict and exponent comes first.

    `options` are added to the commands that are suggested.
    """
    view, progress = View(results, options), results.get("unfinished")
    suspects = [claim for claim in view.open_claims() if "suspect" in claim]
    details: list[Block] = [_verdicts(view), _exponents(view), _contraction_factors(view)]
    main = main_theorems(view)
    sections = filled(*answers(view, in_full=everything), replace(main, blocks=main.blocks[:1]))
    _print(
        *details * everything,
        *(Chapter("", cards.suspect(claim)) for claim in suspects),
        Chapter("", [block for section in sections for block in _run_in(section)]),
        Notice(unfinished(progress) if progress else ""),
    )


def _run_in(section: Block) -> list[Block]:
    """A question and its answer share a line."""
    match section:
        case Chapter(title, [Paragraph(answer), *rest]):
            return [Paragraph([title, " ", answer]), *rest]
    return [section]


def print_claim(entry: Entry, *, everything: bool = True) -> None:
    """A declaration and any result, with the `related` claims by the name of their relation."""
    wording = {"Statement": entry.get("text"), "Formula": entry["formula"]}
    wording |= entry.get("context", {})
    declared = cards.declaration(entry).named
    names = ("Wording", "Hypotheses", "Checked only", "Proof", "Note", "Where")
    brief = {name: declared[name] for name in names}
    checked = entry.get("checked", "").splitlines()
    if bound := cards.tested_bound(entry):
        checked += [f"{name}: {plain(text)}" for name, text in bound.given]
    more = {"Role": role_of(entry), **declared, "Tags": joined(entry["tags"])}
    tables_shown = (each for each in cards.exhibits(entry).blocks if isinstance(each, TableBlock))
    _print(
        Paragraph(reference(entry)),
        Chapter(
            "",
            filled(
                NamedTexts({"Id": entry["id"], **wording}),
                *introduced(f"{cards.CHECKED}:", Verbatim(checked)),
                NamedTexts(more if everything else brief),
            ),
        ),
        cards.result(entry, in_full=everything) if "verdict" in entry else None,
        NamedTexts(entry.get("related", {})),
        Chapter("", cards.counterexample(entry.get("counterexample")) + cards.suspect(entry)),
        Chapter("", cards.proof(entry)),
        *([*tables_shown, tables.needs_of(entry)] if everything else []),
    )


def print_counterexample(example: Entry) -> None:
    _print(Chapter("", cards.counterexample(example)))


def print_table(table: Entry) -> None:
    """Print the dict of a `harness.Table`: `title`, `columns`, `rows` and perhaps `note`."""
    _print(tables.declared_or_note(table))


def _verdicts(view: View) -> TableBlock:
    rows: list[list[Text]] = [
        [
            c["number"],
            c["id"],
            role_of(c),
            outcome(c),
            scoped_basis(c),
            c.get("worst_ratio", ""),
        ]
        for c in view.claims
        if outcome(c) != NOT_YET_CHECKED
    ]
    note = "Ratio is the worst left side / right side that was reached."
    columns = ["No.", "Id", "Role", "Verdict", "Grounds", "Ratio"]
    return TableBlock("", columns, rows, note * any(row[-1] for row in rows))


def _exponents(view: View) -> TableBlock:
    def pair(exponent: Entry) -> str:
        measured, predicted = (plain(Slope(exponent[name])) for name in ("measured", "predicted"))
        return GLUE.join([exponent["axis"], measured, f"({predicted})"])

    rows: list[list[Text]] = [
        [claim["number"], claim["id"], joined(map(pair, claim["exponents"]))]
        for claim in view.claims
        if claim.get("exponents")
    ]
    return TableBlock("Exponents", ["No.", "Id", "Axis, measured (predicted)"], rows)


def _contraction_factors(view: View) -> TableBlock:
    def subject(figure: Entry) -> str:
        return unbroken(figure["name"].removeprefix("Contraction factor of "))

    rows: list[list[Text]] = [
        [
            claim["id"],
            subject(f),
            NumberWithInterval(f["value"], f["low"], f["high"]),
            tables.limits(f),
        ]
        for claim in view.claims
        for f in claim.get("figures", [])
        if "contraction" in f["name"].lower()
    ]
    return TableBlock("Contraction factors", ["Id", "Figure", "Measured", "Predicted"], rows)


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


def _whole(text: Text) -> str:
    """A command stays on one line, so that it can be copied."""
    if isinstance(text, list):
        return "".join(map(_whole, text))
    return plain(text).replace(" ", GLUE) if isinstance(text, Code) else plain(text)


def _lines(block: Block) -> Iterator[str]:
    match block:
        case Chapter(title, blocks):
            yield from _wrapped(plain(title))
            for inner in blocks:
                yield from _lines(inner)
        case Paragraph(text) | Notice(text):
            yield from _wrapped(plain(text))
        case Bullets(items, numbered):
            for index, item in enumerate(items, start=1):
                yield from _wrapped(_whole(item), first=f"{index:3}. " if numbered else "  - ")
        case NamedTexts():
            for name, text in block.given:
                yield from _wrapped(plain(text), first=f"{plain(name)}: ".ljust(LABEL_WIDTH))
        case Verbatim(lines):
            for line in lines:
                yield from _wrapped("  ".join(map(one_line, line.split("  "))), first="    ")
        case TableBlock():
            yield from _wrapped(plain(block.title))
            yield from map(str.rstrip, _grid(block).splitlines())
            yield from _wrapped(plain(block.note))


def _grid(table: TableBlock) -> str:
    def text(cell: Text) -> str:  # an interval may go below its value, but stays in one piece
        return (
            plain(cell).replace(", ", f",{GLUE}")
            if isinstance(cell, NumberWithInterval)
            else plain(cell)
        )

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
