"""On a terminal that lacks a character, ASCII that says the same.

>>> spelt("‖x̂‖₂ ≤ η·10⁻³ — θ ∈ ℂ")
'||xhat||_2 <= eta*10^-3 -- theta in C'
"""

import codecs
import io
import re
import unicodedata
from typing import TextIO

HANDLER = "bmcbd-ascii"

_SIGNS = {
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~=", "≡": "==", "∼": "~", "≲": "<~", "≳": ">~",
    "≪": "<<", "≫": ">>", "⪯": "<=", "⪰": ">=", "∝": " prop. to ", "→": "->", "←": "<-",
    "↦": "|->", "⇒": "=>", "⇔": "<=>", "−": "-", "–": "-", "—": "--", "±": "+/-", "×": "x",
    "·": "*", "⋅": "*", "∗": "*", "÷": "/", "⁄": "/", "⊗": "(x)", "⊙": "(.)", "⊛": "(*)",
    "√": "sqrt", "∞": "inf", "∑": "sum", "∏": "prod", "∫": "int", "∂": "d", "∈": "in",
    "∉": "not in", "⊂": "subset of", "⊆": "subset of", "∀": "for all ", "∃": "exists ",
    "∠": "angle", "⊥": "perp", "‖": "||", "∣": "|", "⟨": "<", "⟩": ">", "⌊": "floor(", "⌋": ")",
    "⌈": "ceil(", "⌉": ")", "†": "^+", "°": " deg", "′": "'", "‘": "'", "’": "'", "“": '"',
    "”": '"', "§": "Sec. ", "─": "-", "━": "-", "λ": "lambda", "Λ": "Lambda", "\u0302": "hat",
    "\u0303": "tilde", "\u0304": "bar", "\u0306": "breve", "\u0307": "dot",
}  # fmt: skip
_SCRIPTS = {"<super>": "^", "<sub>": "_"}


def install(*streams: TextIO) -> None:
    codecs.register_error(HANDLER, _replace)
    for stream in streams:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=HANDLER)


def spelt(text: str, before: str = " ") -> str:
    """A run of raised or lowered characters gets one `^` or `_`."""
    return "".join(
        _script(character) * (_script(character) != _script(previous)) + _spelling(character)
        for previous, character in zip(before + text, text, strict=False)
    )


def _replace(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, start, end = error.object, error.start, error.end
    while end < len(text) and _script(text[end]):  # an encoding may have ³ and lack ⁻
        end += 1
    return spelt(text[start:end], text[start - 1] if start else " "), end


def _script(character: str) -> str:
    return _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0], "")


def _spelling(character: str) -> str:
    if character.isascii() or character in _SIGNS:
        return _SIGNS.get(character, character)
    if (parts := unicodedata.normalize("NFKD", character)) != character:
        return "".join(map(_spelling, parts))
    name = unicodedata.name(character, f"U+{ord(character):04X}")
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)", name):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return "" if character in "\u0300\u0301\u0308\u030c\u0327" else f"[{name.lower()}]"
