"""Blocks as Markdown, in the dialect of the common Git hosts."""

import re
from collections.abc import Iterator
from html import escape
from urllib.parse import quote

from tabulate import tabulate

from verification.report.blocks import (
    SIGNS,
    Block,
    Bullets,
    Chapter,
    Code,
    Formula,
    Hyperlink,
    Mark,
    Math,
    NamedTexts,
    Notice,
    Paragraph,
    Picture,
    ProofMap,
    Strong,
    TableBlock,
    Text,
    Verbatim,
)
from verification.report.wording import GLUE, counted, numeric_columns, one_line, plain

# Only what could be read as markup is escaped, so that the source stays readable too.
_MARKUP = re.compile(
    r"""[\\`*~$]
    | (?<![^\W_])_ | _(?![^\W_])  # not inside a word
    | <(?![\s=\d]) | &(?=\#?\w+;)  # tags and entities
    | (?<=\])[(\[:] | (?<=\[)[!^]  # links, their definitions, alerts and footnotes
    | \#(?=\#*\s*$)  # the closing marks of a heading
    """,
    re.VERBOSE,
)
_BLOCK_START = re.compile(r"^(\d+(?=[.)](?:\s|$))|(?=[#>=+-]|\[[ xX]\]))")


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)


def _fence(text: str, least: int) -> str:
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])


def _inline(text: Text) -> str:
    match text:
        case list():
            return "".join(map(_inline, text))
        case Code():
            fence = _fence(plain(text), 1)
            margin = " " * (len(fence) > 1)
            return f"{fence}{margin}{plain(text)}{margin}{fence}"
        case Math(latex):
            return f"${_inline(Code(latex.strip()))}$"
        case Hyperlink(words, anchor, file) if file:
            return f"[{_escaped(words)}]({quote(file)}{anchor and '#'}{quote(anchor)})"
        case Strong():
            return f"**{_escaped(plain(text).strip())}**"
        case Mark(word) if word in SIGNS:
            return f"{SIGNS[word]}{GLUE}**{word}**"
        case Mark(word):
            return f"*{_escaped(word)}*"
    return _escaped(plain(text))


def _line(text: Text) -> str:
    return _BLOCK_START.sub(r"\1\\", _inline(text).strip())


def _fenced(lines: list[str], language: str) -> str:
    body = "\n".join(lines)
    return f"{_fence(body, 3)}{language}\n{body}\n{_fence(body, 3)}"


def _grid(table: TableBlock) -> str:
    """The table and its note, without a title."""
    header, *rows = (
        [_inline(cell).replace("|", r"\|") for cell in row]
        for row in [table.columns, *table.rows_in_print]
    )
    align = ["right" if is_numeric else "left" for is_numeric in numeric_columns(table)]
    text = tabulate(rows, header, "pipe", colalign=align, disable_numparse=True)
    if len(text.partition("\n")[0]) > 120:  # too wide to read as it is, so spare the padding
        text = re.sub(r"(?<=[|:])-{4,}(?=[|:])", "---", re.sub("  +", " ", text))
    return f"{text}\n\n{_line(table.note)}".strip()


def titled(table: TableBlock) -> str:
    title = _inline(Strong(table.title)) if table.title else ""
    return f"{title}\n\n{_grid(table)}".strip()


def _parts(block: Block, depth: int) -> Iterator[str]:
    match block:
        case Chapter(title, blocks):
            yield f"{'#' * depth} {_inline(title)}" if title else ""
            for inner in blocks:
                yield from _parts(inner, depth + 1)
        case Paragraph(text):
            yield _line(text)
        case Notice(text):
            yield f"> **{_inline(text)}**"
        case Bullets(items, numbered):
            yield "\n".join(f"{'1.' if numbered else '-'} {_line(item)}" for item in items)
        case NamedTexts():
            yield "\n".join(f"- **{name}:** {_inline(text)}" for name, text in block.given)
        case Formula(latex):
            yield _fenced([one_line(latex)], "math")
        case Verbatim(lines):
            yield _fenced(list(lines), "text")
        case TableBlock(is_only_linked=True):
            size = counted(len(block.rows), "row")
            yield f"[{_escaped(block.title)}](tables/{quote(block.name)}.csv) ({size})"
        case TableBlock(folded=True):
            size = counted(len(block.rows), "row")
            yield f"<details><summary>{escape(block.title)} ({size})</summary>"
            yield from (_grid(block), "</details>")
        case TableBlock():
            yield titled(block)
        case Picture() | ProofMap():
            caption = re.sub(r"[\[\]]", "", plain(block.title))
            yield f"![{_escaped(caption)}](plots/{quote(block.name)}.svg)"


def document(block: Block) -> str:
    return "\n\n".join(filter(None, _parts(block, depth=1))) + "\n"
