"""Expanded tokens as words, with formulas between dollar signs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pylatexenc.latex2text import LatexNodes2Text

from verification.manuscript._tokens import Stream, written

CITATION = re.compile("\ue000([01])([^\ue001]*)\ue001")
# The environment in which the rows of each kind of display can stand within a formula.
DISPLAYS = {
    "equation": "", "multline": "gathered", "gather": "gathered", "align": "aligned",
    "flalign": "aligned", "alignat": "aligned", "eqnarray": "array", "IEEEeqnarray": "array",
}  # fmt: skip
_DELIMITERS = {"\\(": ("$", "\\)"), "\\[": ("$$", "\\]")}
_WITHIN_FORMULAS = {"\\ensuremath": " ", "\\ ": "\\;"}
_FORMULA = "\ue002"


@dataclass(eq=False)
class Target:
    """What a label can point to."""

    kind: str
    number: Sequence[str] = ()
    is_counted: bool = False  # a row of a display that is still to get its number


def citation(label: str, *, named: bool) -> str:
    """One token that stands for a reference, until all numbers are known."""
    return f"\ue000{int(named)}{label}\ue001"


class Prose:
    def __init__(self, labels: Mapping[str, Target]) -> None:
        self.labels, self._converter = labels, LatexNodes2Text()

    def plain(self, tokens: Sequence[str]) -> str:
        """With its formulas as Unicode."""
        return self._converted(self._resolved(written(tokens)))

    def text(self, tokens: Sequence[str]) -> str:
        stream, words, formulas = Stream(tokens), [], []
        while token := stream.next():
            if formula := self._formula(token, stream):
                formulas.append(self._resolved(formula))
            words.append(_FORMULA if formula else token)
        parts = self.plain(words).replace("$", "\\$").split(_FORMULA)
        return "".join(map("".join, zip(parts, [*formulas, ""], strict=False)))

    def _formula(self, token: str, stream: Stream) -> str:
        """The formula that this token opens, if it opens one."""
        name = ""
        if token == "\\begin":
            stream.push("{", *(name := written(stream.argument())), "}")
        if token == "$":
            is_display = stream.waiting[-1:] == ["$"] and stream.takes("$")
            sign, body = "$" * (1 + is_display), stream.until(*"$" * (1 + is_display))
        elif token in _DELIMITERS:
            sign, body = _DELIMITERS[token][0], stream.until(_DELIMITERS[token][1])
        elif token == "\\ensuremath":
            sign, body = "$", stream.argument()
        elif name.rstrip("*") in (*DISPLAYS, "displaymath"):
            for _ in range(1 + name.startswith(("alignat", "IEEE"))):
                stream.argument()
            sign, body = "$$", stream.until("\\end", "{", *name, "}")
            if (rows := DISPLAYS.get(name.rstrip("*"))) and {"&", "\\\\"} & {*body}:
                columns = "{rcl}" * (rows == "array")
                body = [rf"\begin{{{rows}}}{columns}", *body, rf"\end{{{rows}}}"]
        else:
            return ""
        latex = written(_WITHIN_FORMULAS.get(token, token) for token in body)
        latex = re.sub(r"(?<!\\)\$(.*?)\$", r"}\1\\text{", latex)  # a formula within its \text
        return f"{sign}{' '.join(latex.split()) or '{}'}{sign}"

    def _resolved(self, latex: str, depth: int = 3) -> str:
        """A reference whose number is not known shows its label."""

        def printed(found: re.Match[str]) -> str:
            target = self.labels.get(found[2], Target(""))
            number = self._resolved(written(target.number), depth - 1) if depth else ""
            number = number or "[" + re.sub(r"[^\w:.-]|_", "-", found[2]) + "]"
            number = f"({number})" if found[1] == "1" and target.kind == "Equation" else number
            return f"{target.kind} {number}" if found[1] == "1" else number

        return CITATION.sub(printed, latex)

    def _converted(self, latex: str) -> str:
        try:
            text = self._converter.latex_to_text(latex)
        except Exception:  # it stumbles over some macros, with errors of any class
            text = latex
        return " ".join(text.split())
