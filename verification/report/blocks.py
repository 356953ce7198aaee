"""The parts that a report is made of. Each is built once, and every format has a way to show it.

A `str` is always plain text: markup exists only as these types, so no text can become any.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

Entry: TypeAlias = Mapping[str, Any]  # an object of `results.json`

MOST_PRINTED_ROWS = 150

# Every verdict and state of a chain has a sign of its own, so that colour is never needed.
SIGNS = {
    "holds": "✓", "refuted": "✗", "inconclusive": "?", "vacuous": "∅", "error": "!",
    "not reproduced": "≠", "not run": "–", "stale": "…", "proved": "∎", "not yet checked": "○",
    "partly checked": "◐", "clean": "✓", "repaired": "↻", "broken": "✗", "open": "?",
    "derived": "⇒", "partly proved": "◩", "tested": "✓",
}  # fmt: skip


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Strong:
    text: str


@dataclass(frozen=True)
class Math:
    """A formula within a text."""

    latex: str
    display: bool = False


@dataclass(frozen=True)
class Mark:
    """A verdict, the state of a chain, or a like word that should catch the eye."""

    word: str


@dataclass(frozen=True)
class Ref:
    """A claim, by its name in the source and, if given, its title."""

    id: str
    name: str
    title: str = ""
    is_first_part: bool = False  # of a statement, which goes by the same id

    @property
    def anchor(self) -> str:
        return f"{'part' if self.is_first_part else 'claim'}-{self.id}"


@dataclass(frozen=True)
class Hyperlink:
    """Leads to a place on the page, or to another file, which Markdown links as well."""

    text: str
    anchor: str = ""
    file: str = ""


@dataclass(frozen=True)
class Slope:
    """An exponent, shown with its sign and two decimals."""

    value: float | None


@dataclass(frozen=True)
class NumberWithInterval:
    """A number with its 95% interval."""

    value: float | Slope | None
    low: float | Slope | None
    high: float | Slope | None


Span: TypeAlias = (
    str | float | Code | Strong | Math | Mark | Ref | Hyperlink | Slope | NumberWithInterval | None
)
Text: TypeAlias = "Span | list[Text]"


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Notice:
    """What the reader must not miss."""

    text: Text


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]
    numbered: bool = False


@dataclass(frozen=True)
class NamedTexts:
    """Named texts. Those that are empty are left out."""

    named: Mapping[str, Text]

    @property
    def given(self) -> list[tuple[str, Text]]:
        return [(name, text) for name, text in self.named.items() if text]


@dataclass(frozen=True)
class Formula:
    latex: str


@dataclass(frozen=True)
class Verbatim:
    """Lines to be copied or compared digit by digit."""

    lines: Sequence[str]


@dataclass(frozen=True)
class TableBlock:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Text]]
    note: str = ""
    _: KW_ONLY
    name: str = ""  # of its files under `tables/`; without one it gets none
    folded: bool = False

    @property
    def suffixes(self) -> tuple[str, ...]:
        """Of its files. Nobody prints a very long table, so that is for spreadsheets only."""
        return ("csv",) if len(self.rows) > MOST_PRINTED_ROWS else ("csv", "tex", "md")

    @property
    def is_only_linked(self) -> bool:
        """Whether Markdown leaves it to its own file, as a very long table of details."""
        return self.folded and bool(self.name) and len(self.rows) > MOST_PRINTED_ROWS

    @property
    def rows_in_print(self) -> list[list[Text]]:
        """A claim is named once, however many rows it has."""
        above: list[Text] = [None, *(row[0] for row in self.rows)]
        return [
            ["" if isinstance(first, Ref) and first == previous else first, *rest]
            for (first, *rest), previous in zip(self.rows, above, strict=False)
        ]


@dataclass(frozen=True)
class Picture:
    """The plots and heatmaps of one claim, as the panels of one figure."""

    name: str  # of its file under `plots/`
    title: str
    plots: Sequence[Entry]
    heatmaps: Sequence[Entry]


@dataclass(frozen=True)
class MapNode:
    """A statement on the map of the proof."""

    ref: Ref
    standing: str  # its verdict, or how firmly it holds
    steps: Mapping[str, int]  # how many of its steps have each standing
    uses: Sequence[str]  # ids of other nodes
    headline: bool
    derived_from: Sequence[str] = ()  # those of `uses` from which a solver derives it
    flaw: tuple[str, str] = ("", "")  # "broken" or "repaired", and the words of its mark
    is_amended: bool = False  # it holds with an added hypothesis, or a misprint mended
    is_undermined: bool = False  # its verdict rests on a false claim that nothing repairs


@dataclass(frozen=True)
class ProofMap:
    nodes: Sequence[MapNode]
    name: str = "proof-map"
    left_out: int = 0  # statements, in a paper that is too long for one map
    title: str = "Map of the proof"


@dataclass(frozen=True)
class Chapter:
    title: Text
    blocks: Sequence["Block"]
    _: KW_ONLY
    anchor: str = ""
    kind: str = ""  # for the style sheet


@dataclass(frozen=True)
class Card:
    """A statement or a claim in full. The page shows its head, and the rest on demand."""

    ref: Ref
    verdict: str
    standing: str
    grounds: str
    wording: Sequence["Block"]
    blocks: Sequence["Block"]
    _: KW_ONLY
    inner: Sequence["Block"] = ()  # the cards of its parts, steps and corrections
    names: Sequence[str] = ()  # a search for one of these finds it first
    words: str = ""  # further text by which a search finds it
    is_statement: bool = False


@dataclass(frozen=True)
class Matches:
    """The place where the page lists what its search finds."""


Block: TypeAlias = (
    Paragraph
    | Notice
    | Bullets
    | NamedTexts
    | Formula
    | Verbatim
    | TableBlock
    | Picture
    | ProofMap
    | Chapter
    | Card
    | Matches
)


def filled(*blocks: Block | None) -> list[Block]:
    """The blocks that have something in them."""
    return [block for block in blocks if block is not None and _has_content(block)]


def _has_content(block: Block) -> bool:
    match block:
        case Paragraph(content) | Notice(content) | Formula(content):
            return bool(content)
        case Bullets(parts) | Verbatim(parts) | TableBlock(rows=parts) | Chapter(blocks=parts):
            return bool(parts)
        case NamedTexts():
            return bool(block.given)
        case Picture():
            return bool(block.plots or block.heatmaps)
    return True


def introduced(introduction: Text, *blocks: Block | None) -> list[Block]:
    """The blocks after their introduction, or nothing if they are all empty."""
    content = filled(*blocks)
    return [Paragraph(introduction), *content] if content else []


def walk(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        yield block
        if isinstance(block, Chapter | Card):
            yield from walk(block.blocks)
        if isinstance(block, Card):
            yield from walk(block.inner)
