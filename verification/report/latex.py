"""Tables as LaTeX that pdflatex accepts, whatever Unicode their texts hold."""

import re
import unicodedata
from functools import cache

from pylatexenc.latexencode import get_builtin_uni2latex_dict

from verification.report.blocks import Math, TableBlock, Text
from verification.report.plain_maths import as_plain_maths
from verification.report.wording import numeric_columns, plain, prose

PACKAGES = r"\usepackage{amsmath,amssymb,booktabs,longtable}"
MATHS_PACKAGES = r"\usepackage{amsmath,amssymb,bm}"
LINE = 95  # characters of small type that fit the text width

_ACCENTS = {
    "\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "overline", "\u0306": "breve",
    "\u0307": "dot", "\u030c": "check", "\u0332": "underline",
}  # fmt: skip
_MATHS = {
    "|": "|", "√": r"\surd", "⊤": r"\top", "·": r"\cdot", "×": r"\times", "½": r"\frac12",
    "¹": "^1", "²": "^2", "³": "^3",
}  # fmt: skip
_OWN = {character: rf"\ensuremath{{{{}}{macro}}}" for character, macro in _MATHS.items()}
_SCRIPT = re.compile(r"([_^])(\{[^{}]*\}|\([^()]*\)|(?:[A-Z]+|[a-z]{3,}|[^\W\d_²³])′?|\d+)")
# Where pylatexenc's macros need no package but those above.
_PORTABLE = re.compile(
    r"[ -~§¬°-·¹¼-¾×÷Α-ωϕϵ–—‖‘’“”†…′ℂℕℝℤℓ←-↕↦⇐⇒⇔∀-∋∏-∓∗-∞∠∥-∫∼≃≈≠≡≤≥≪≫≲≳≺≻⊂⊃⊆⊇⊕⊗⊙⊥⋅⋆⋯⌈-⌋⟨⟩𝔸-𝕐𝒜-𝒵]"
)
_ACCENTED_LETTER = re.compile(r"\\([`'^\"~=.cuvHr]\{?\\?[A-Za-z]\}?|[lLoOi]|ss|a[ae]|A[AE]|oe|OE)")


@cache
def _character(character: str) -> str:
    if character in _OWN:
        return _OWN[character]
    macro = get_builtin_uni2latex_dict().get(ord(character))
    if macro and (_PORTABLE.match(character) or _ACCENTED_LETTER.fullmatch(macro)):
        return "{" + macro.replace(r"\mathscr", r"\mathcal") + "}"
    if character.isascii():
        return character
    kind, simpler = unicodedata.decomposition(character), unicodedata.normalize("NFKC", character)
    if simpler == character:
        return f"[U+{ord(character):04X}]"
    script = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}.get(kind.split()[0], "")
    return f"{script}{{{''.join(map(_character, simpler))}}}"


@cache
def _accented(cluster: str) -> str:
    """A letter with the combining marks that follow it."""
    if ord(cluster[0]) not in get_builtin_uni2latex_dict():
        apart = unicodedata.normalize("NFD", cluster)
        cluster = apart if set(apart[1:]) <= set(_ACCENTS) else cluster
    text, marks = _character(cluster[0]), cluster[1:]
    if not marks:
        return text
    text = text if text.isalnum() else rf"\text{{{text}}}"
    for mark in marks:
        text = rf"\{_ACCENTS[mark]}{{{text}}}"
    return rf"\ensuremath{{{text}}}"


def escaped(text: Text) -> str:
    r"""
    >>> print(escaped("v̂ & 5%"))
    \ensuremath{\hat{v}} {\&} 5{\%}
    """
    words = re.sub(r"(?<![\w-])-(?=\d)", "\N{MINUS SIGN}", plain(text))
    clusters = re.findall(f".[{''.join(_ACCENTS)}]*", words)
    return "".join(map(_accented, clusters)).replace("--", "-{}-")


def typeset(text: Text) -> str:
    r"""As `escaped`, but formulas between dollar signs are set, and a_b or a^(b) become scripts.

    >>> print(typeset("v_{t}, K^(3/4), $x_1$"))
    v\textsubscript{t}, K\textsuperscript{3/4}, $x_1$
    """
    if isinstance(text, Math):
        return maths(text.latex, display=text.display)
    if isinstance(text, list):  # its words have been through `prose`, or are our own
        return "".join(_words(part) if isinstance(part, str) else typeset(part) for part in text)
    return typeset(prose(plain(text)))


def _words(words: str) -> str:
    first, *parts = _SCRIPT.split(plain(words))
    written = [escaped(first)]
    for sign, script, rest in zip(*[iter(parts)] * 3, strict=True):
        inner = script[1:-1] if script[0] in "{(" else script
        command = r"\textsubscript" if sign == "_" else r"\textsuperscript"
        written.append(f"{command}{{{_words(inner)}}}{escaped(rest)}")
    return "".join(written)


def maths(latex: str, *, display: bool = False) -> str:
    r"""A formula with its delimiters. What is not plain mathematics is printed, and never run.

    >>> print(maths(r"x^2 \le 1"), maths(r"\input{x}"))
    $x^2 \le 1$ \texttt{{\textbackslash}input{\{}x{\}}}
    """
    formula = as_plain_maths(plain(latex))
    if formula is None:
        return rf"\texttt{{{escaped(latex)}}}"
    latex = re.sub(r"[^ -~]", lambda found: rf"\text{{{escaped(found[0])}}}", formula)
    return rf"\[{latex}\]" if display else f"${latex}$"


def _column_types(table: TableBlock) -> list[str]:
    """Short columns keep their width, and long ones share what is left of the line."""
    types = ["r" if is_numeric else "l" for is_numeric in numeric_columns(table)]
    widths = [
        max(len(plain(cell)) for cell in column)
        for column in zip(table.columns, *table.rows, strict=True)
    ]
    long = [i for i, width in enumerate(widths) if width > 24 and types[i] == "l"]
    left = LINE - sum(3 + width * (i not in long) for i, width in enumerate(widths))
    if sum(widths[i] for i in long) > left:
        for i in long:
            part = widths[i] ** 0.5 / sum(widths[j] ** 0.5 for j in long)
            types[i] = rf"p{{{max(0.15, part * left / LINE):.2f}\linewidth}}"
    return types


def as_latex(table: TableBlock) -> str:
    types = _column_types(table)
    starts = [r"\raggedright " if kind.startswith("p") else "" for kind in types]
    header, *rows = (
        # The braces keep a leading [ or * from being read as an option of the line break.
        " & ".join(f"{start}{{{escaped(cell)}}}" for start, cell in zip(starts, row, strict=True))
        + r" \tabularnewline"
        for row in [table.columns, *table.rows_in_print]
    )
    lines = [
        f"% Needs {PACKAGES}. Wide tables want a landscape page.",
        r"\begingroup\small",
        rf"\begin{{longtable}}{{{''.join(types)}}}",
        rf"\caption{{{escaped(table.title)}}} \tabularnewline",
        *(rf"\toprule {header} \midrule {end}" for end in (r"\endfirsthead", r"\endhead")),
        *rows,
        r"\bottomrule",
        r"\end{longtable}",
        escaped(table.note),
        r"\par\endgroup",
    ]
    return "\n".join(filter(None, lines)) + "\n"
