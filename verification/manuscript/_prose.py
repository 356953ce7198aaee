"""Expanded tokens as words, with formulas between dollar signs.

A command is dropped only if it is known to print nothing. One that is not known stays as it is
written, with its arguments, so that no word is lost.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache

from pylatexenc import latex2text
from pylatexenc.latexwalker import LatexMacroNode

from verification.manuscript._spans import CITE_CLOSE, CITE_OPEN, REFERENCE, Span
from verification.manuscript._tokens import Stream, written

# The environment in which the rows of each kind of display can stand within a formula.
DISPLAYS = {
    "equation": "", "dmath": "", "multline": "gathered", "gather": "gathered", "align": "aligned",
    "flalign": "aligned", "alignat": "aligned", "eqnarray": "array", "IEEEeqnarray": "array",
}  # fmt: skip
UNCERTAIN = "?"  # follows a number that may be wrong

_DELIMITERS = {"\\(": ("$", "\\)"), "\\[": ("$$", "\\]")}
_WITHIN_FORMULAS = {"\\ensuremath": " ", "\\ ": "\\;", CITE_OPEN: "[", CITE_CLOSE: "]"}
_CHARACTERS = {"{": "", "}": "", "~": " ", "&": " ", CITE_OPEN: "[", CITE_CLOSE: "]"}
_SYMBOLS = {"\\LaTeX": "LaTeX", "\\TeX": "TeX", "\\S": "§", "\\P": "¶"}  # that pylatexenc lacks
_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”"}
_ACCENT = re.compile(r"""\\[`'^"~=.cvuHkrdb]""")
_STYLE = re.compile(
    r"""\\( (text|math)(rm|sf|tt|bf|it|sl|sc|md|up|normal)? | text(super|sub)script | emph
    | (rm|sf|tt)(family)? | (bf|md)(series)? | (it|sl|sc|up)(shape)? | em | normalfont | boldmath
    | tiny | (script|footnote|normal)size | small | [lL]arge | u?uline | underline | ul | hl
    | [fh]box | noindent | indent | centering | ignorespaces | unskip | leavevmode | nobreak
    | sloppy | selectfont | allowdisplaybreaks | nolinebreak | nopagebreak | [-/@!] )""",
    re.VERBOSE,
)
_SHAPE = re.compile(
    r"\\(operatorname|boldsymbol|left|right|middle|[bB]igg?[lrm]?|\w+style|math\w+|cal|frak|limits)"
)
_BLANK = re.compile(
    r"\\([ ,;:]|par|newline|linebreak|(new|clear)page|q?quad|[hv]fill?|(small|med|big)skip|enspace"
    r"|(no)?(break)?space|thinspace|xspace|hline|(top|mid|bottom)rule|qed)"
)
# How many arguments of these hold lengths or names, and no words.
_LAYOUT = {
    "\\\\": 0, "\\hspace": 1, "\\vspace": 1, "\\phantom": 1, "\\hphantom": 1, "\\vphantom": 1,
    "\\setlength": 2, "\\addtolength": 2, "\\parbox": 1, "\\raisebox": 1, "\\scalebox": 1,
    "\\resizebox": 2, "\\hypertarget": 1, "\\hyperlink": 1, "\\multicolumn": 2,
}  # fmt: skip
_LAYOUT_OF_ENVIRONMENTS = {"tabular": 1, "minipage": 1, "multicols": 1, "tabularx": 2}


class _Unicode(latex2text.LatexNodes2Text):
    """For formulas in titles. The library itself drops a command that it does not know."""

    def macro_node_to_text(self, node: LatexMacroNode) -> str:
        if self.latex_context.get_macro_spec(node.macroname):
            return super().macro_node_to_text(node)
        if node.nodeargd and any(node.nodeargd.argnlist):
            return self.nodelist_to_text([each for each in node.nodeargd.argnlist if each])
        command = f"\\{node.macroname}"
        return "" if _STYLE.fullmatch(command) or _SHAPE.fullmatch(command) else f"{command} "


@cache
def _converter() -> _Unicode:
    return _Unicode()


def _unicode(latex: str) -> str:
    try:
        return _converter().latex_to_text(latex)
    except Exception:  # it stumbles over some macros, with errors of any class
        return latex


def _symbol(command: str) -> str:
    """The character that a command such as \\ss stands for, if it stands for one."""
    if command[1:] in "%&#_{}$":
        return command[1:]
    spec = _converter().latex_context.get_macro_spec(command[1:])
    text = spec.simplify_repl if spec else None
    is_symbol = isinstance(text, str) and not re.search("%|<.*>", text)
    return str(text).strip() if is_symbol else _SYMBOLS.get(command, "")


class Prose:
    def __init__(self, labels: Mapping[str, Span]) -> None:
        self.labels = labels
        self.doubts: dict[str, None] = {}  # about the numbers that were printed, in order
        self._numbering: list[Span] = []  # a number may refer to another, or even to itself

    def text(self, tokens: Sequence[str]) -> str:
        return " ".join(self._words(Stream(tokens), keeps_formulas=True).split())

    def plain(self, tokens: Sequence[str]) -> str:
        """With its formulas as Unicode."""
        return " ".join(self._words(Stream(tokens), keeps_formulas=False).split())

    def number(self, span: Span) -> str:
        if span in self._numbering:
            return ""
        self._numbering.append(span)
        number = self.plain(span.number)
        self._numbering.pop()
        doubt = span.doubt or (f"{number} cannot be followed" if "\\" in number else "")
        if not number or not doubt:
            return number
        self.doubts[doubt] = None
        return number + UNCERTAIN

    def kind(self, span: Span) -> str:
        """Where \\lemmaname or the like is defined in a file that was not read, its own name."""
        return re.sub(r"\\(\w+)name\b", lambda found: found[1].title(), self.plain(span.kind))

    def _words(self, stream: Stream, *, keeps_formulas: bool) -> str:
        text, words = "", ""
        while token := stream.next():
            if formula := self._formula(token, stream):
                text += _typeset(words, keeps_formulas=keeps_formulas)
                text += formula if keeps_formulas else _unicode(f"${formula.strip('$')}$")
                words = ""
            elif token.startswith("\\") and len(token) > 1:
                words += self._command(token, stream)
            else:
                words += _CHARACTERS.get(token, self._resolved(token))
        return text + _typeset(words, keeps_formulas=keeps_formulas)

    def _command(self, command: str, stream: Stream) -> str:
        if _STYLE.fullmatch(command):
            return ""
        if _BLANK.fullmatch(command):
            return " "
        if _ACCENT.fullmatch(command):
            return _unicode(written([command, "{", *stream.argument(), "}"]))
        if command in ("\\begin", "\\end"):
            name = written(stream.argument())
            if command == "\\begin" and name in _LAYOUT_OF_ENVIRONMENTS:
                _skip(stream, _LAYOUT_OF_ENVIRONMENTS[name])
            return " "
        if command in _LAYOUT:
            _skip(stream, _LAYOUT[command])
            return " "
        if command == "\\enquote":
            stream.push("“", *stream.argument(), "”")
            return ""
        return _symbol(command) or self._as_written(command, stream)

    def _as_written(self, command: str, stream: Stream) -> str:
        """The braces of its arguments are put back as printed characters."""
        arguments: list[str] = []
        if stream.waiting[-1:] == ["["] and "]" in stream.waiting:
            arguments += ["[", *(stream.optional() or []), "]"]
        while stream.waiting[-1:] == ["{"]:
            arguments += ["\\{", *stream.argument(), "\\}"]
        stream.push(*arguments)
        return command + " " * (not arguments and stream.peek().isalnum())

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
        elif name.rstrip("*") in (*DISPLAYS, "displaymath", "math"):
            for _ in range(1 + name.startswith(("alignat", "IEEE"))):
                stream.argument()
            sign, body = "$" if name == "math" else "$$", stream.until("\\end", "{", *name, "}")
            if (rows := DISPLAYS.get(name.rstrip("*"))) and {"&", "\\\\"} & {*body}:
                columns = "{rcl}" * (rows == "array")
                body = [rf"\begin{{{rows}}}{columns}", *body, rf"\end{{{rows}}}"]
        else:
            return ""
        body = [token for token in body if token != "\\xspace"]
        latex = written(_WITHIN_FORMULAS.get(token, token) for token in body)
        latex = re.sub(r"(?<!\\)\$(.*?)\$", r"}\1\\text{", latex)  # a formula within its \text
        return f"{sign}{' '.join(self._resolved(latex).split()) or '{}'}{sign}"

    def _resolved(self, latex: str) -> str:
        """A reference whose number is not known shows its label."""

        def printed(found: re.Match[str]) -> str:
            prints, label = found.groups()
            if prints in ("link", "uses"):
                return ""
            span = self.labels.get(label, Span())
            number = self.number(span) or "[" + re.sub(r"[^\w:.-]|_", "-", label) + "]"
            if prints == "number":
                return number
            kind = self.kind(span)
            return f"{kind} ({number})" if kind == "Equation" else f"{kind} {number}"

        return REFERENCE.sub(printed, latex) if len(latex) > 1 else latex


def _skip(stream: Stream, arguments: int) -> None:
    if stream.waiting[-1:] == ["*"]:
        stream.next()
    if stream.waiting[-1:] == ["["]:
        stream.optional()
    for _ in range(arguments):
        stream.argument()


def _typeset(words: str, *, keeps_formulas: bool) -> str:
    for typed, printed in _LIGATURES.items():
        words = words.replace(typed, printed)
    return words.replace("$", "\\$") if keeps_formulas else words
