"""Numbers, lists and marked-up text as plain words."""

import re
from collections.abc import Iterable, Sequence

from verification.report.blocks import (
    Code,
    Hyperlink,
    Mark,
    Math,
    NumberWithInterval,
    Ref,
    Slope,
    Strong,
    TableBlock,
    Text,
)

MISSING = "–"
GLUE = "\N{NO-BREAK SPACE}"
_BREAKS_AND_CONTROLS = re.compile(r"[\x00-\x20\x7f-\x9f\u2028\u2029\ufffe\uffff]+")
_MATH = re.compile(
    r"""\\\$
    | \$\$(?P<display>.+?)\$\$ | \\\[(?P<bracketed>.+?)\\\]
    | \$(?!\s)(?P<inline>(?:\\.|[^$\\])+)(?<!\s)\$ | \$(?P<padded>\s(?:\\.|[^$\\])+\s)\$
    | \\\((?P<parenthesised>.+?)\\\)""",
    re.DOTALL | re.VERBOSE,
)


def prose(text: str) -> list[Text]:
    r"""Words with formulas between dollar signs, or in \( \) or \[ \]. Other dollar signs stay.

    >>> prose("If $x > 0$, pay $5 or $6.")
    ['If ', Math(latex='x > 0', display=False), ', pay $5 or $6.']
    """
    parts: list[Text] = []
    end = 0
    for found in _MATH.finditer(text):
        kind = found.lastgroup
        formula = Math(found[kind], kind in ("display", "bracketed")) if kind else "$"
        parts += [text[end : found.start()], formula]
        end = found.end()
    return [part for part in (*parts, text[end:]) if part]


def one_line(text: str) -> str:
    return _BREAKS_AND_CONTROLS.sub(" ", text)


def unbroken(text: str) -> str:
    """Keeps settings such as "M = 8" on one line."""
    return one_line(text).replace(" = ", f"{GLUE}={GLUE}")


def number(value: float | None, digits: int = 4) -> str:
    """
    >>> [number(value) for value in (1234567, 0.312409, 20480.5, 2.5e-7, None)]
    ['1,234,567', '0.3124', '20,480', '2.5e-7', '–']
    """
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if 1e4 <= abs(value) < 1e9:
        return f"{value:,.0f}"
    digits = 4 if abs(value) >= 999 else digits
    return re.sub(r"e\+?(-?)0?", r"e\1", f"{value + 0.0:.{digits}g}")


def share(value: float) -> str:
    """Never rounded to none or to all.

    >>> share(0.8533), share(0.0004), share(0.9996), share(1)
    ('85%', 'under 1%', 'over 99%', '100%')
    """
    return "under 1%" if 0 < value < 0.01 else "over 99%" if 0.99 < value < 1 else f"{value:.0%}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def joined(items: Iterable[Text], separator: str = ", ") -> list[Text]:
    return [part for item in items for part in (separator, item)][1:]


def listed(items: Sequence[Text], most: int | None = None) -> list[Text]:
    """
    >>> plain(listed(["a", "b", "c"])), plain(listed(["a", "b", "c", "d"], most=2))
    ('a, b and c', 'a, b and 2 more')
    """
    if most is not None and len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most} more"]
    return [*joined(items[:-1]), " and ", items[-1]] if len(items) > 1 else list(items)


def plain(text: Text) -> str:
    match text:
        case str():
            return one_line(text)
        case list():
            return "".join(map(plain, text))
        case Code(words) | Strong(words) | Mark(words) | Hyperlink(words):
            return one_line(words)
        case Math(latex):
            return f"${one_line(latex)}$"
        case Ref(_, name, title):
            return one_line(": ".join(filter(None, (name, title))))
        case Slope(value):
            return MISSING if value is None else f"{round(value, 2) + 0.0:+.2f}"
        case NumberWithInterval():
            parts = (text.value, text.low, text.high)
            middle, low, high = (plain(p) if isinstance(p, Slope) else number(p, 3) for p in parts)
            return middle if middle == low == high else f"{middle} [{low}, {high}]"
    return number(text)


def numeric_columns(table: TableBlock) -> list[bool]:
    """Which columns hold only numbers, and are therefore set flush right."""
    return [
        all(
            cell in ("", None) or isinstance(cell, int | float | Slope | NumberWithInterval)
            for cell in cells
        )
        for _, *cells in zip(table.columns, *table.rows, strict=True)
    ]
