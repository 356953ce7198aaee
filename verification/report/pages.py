"""Blocks as HTML, and figures as SVG, through the templates. Jinja escapes every text."""

import json
import re
import zlib
from base64 import b64encode
from functools import cache, lru_cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from verification.report import plots, proof_map
from verification.report.blocks import SIGNS, Card, Chapter, Picture, ProofMap, walk
from verification.report.mathml import NotTypeset, typeset
from verification.report.view import OUTCOMES, STANDINGS
from verification.report.wording import counted, numeric_columns, plain, prose

MOST_UNPACKED = 200_000  # characters of bulky content that a page holds as they are
_SCRIPT = re.compile(
    r"""(?: (?<=\blog)(?=\^) | (?<=‖) | (?<=\b[^\W\d_]) )  # after log, a norm or a single letter
    ([_^]) (?: \{([^{}]{1,12})\} | (\d+(?:\.\d+)?|[^\W_])(?![^\W⁰-⁹²³¹]) )""",
    re.VERBOSE,
)


class _Packer:
    """Holds formulas, figures and folded details. Past a limit, it compresses them for the script.

    They shrink to a tenth, and the browser lays out only those in use.
    """

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._room = MOST_UNPACKED
        self._count = 0

    def fold_id(self) -> str:
        self._count += 1
        return f"fold-{self._count}"

    def holding(self, html: Markup) -> Markup:
        self._room -= len(html)
        if self._room >= 0:
            return html
        number = self._numbers.setdefault(html, len(self._numbers))
        return Markup('<span data-packed="{}"></span>').format(number)

    def packed(self) -> str:
        text = json.dumps(list(self._numbers), ensure_ascii=False)
        return b64encode(zlib.compress(text.encode())).decode()


def _with_scripts(text: str) -> Markup:
    """Raises and lowers the indices in plain words.

    >>> str(_with_scripts("log^α(K) < ρ_{x,w} in a_1_b.py"))
    'log<sup>α</sup>(K) &lt; ρ<sub>x,w</sub> in a_1_b.py'
    """

    def script(found: re.Match[str]) -> str:
        tag = "sup" if found[1] == "^" else "sub"
        return f"<{tag}>{found[2] or found[3]}</{tag}>"

    return Markup(_SCRIPT.sub(script, str(escape(text))))


@lru_cache(maxsize=2**14)
def _mathml(latex: str, display: bool) -> Markup | None:
    try:
        return Markup("".join(typeset(latex, display) if latex.strip() else []))
    except NotTypeset:
        return None


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("verification.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "mathml": _mathml,
        "plain": plain,
        "prose": prose,
        "with_scripts": _with_scripts,
        "short": lambda coordinate: f"{round(coordinate, 1):g}",
    }
    environment.globals |= {
        "SIGNS": SIGNS,
        "counted": counted,
        "numeric_columns": numeric_columns,
        "plots": plots,
        "proof_map": proof_map,
    }
    return environment


def _render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(values) + "\n"


def as_html(report: Chapter) -> str:
    cards = (block for block in walk([report]) if isinstance(block, Card))
    words = {word for card in cards for word in (card.verdict, card.standing)}
    choices = [word for word in dict.fromkeys(("holds", *STANDINGS, *OUTCOMES)) if word in words]
    return _render("index.html.j2", report=report, choices=choices, packer=_Packer())


def as_svg(figure: Picture | ProofMap) -> str:
    return _render("figure.svg.j2", figure=figure)
