"""The files of a paper as tokens: control words such as "\\\\ref", and single characters."""

import math
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import charset_normalizer
from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream
from pylatexenc.macrospec import LatexContextDb

from verification.harness._claims.errors import UsageError

MOST_BYTES = 2_000_000  # of all the files of a paper together

_AT_WORD = re.compile(r"(\\(?=[A-Za-z@]{2})[A-Za-z@]*@[A-Za-z@]*)\s*")  # as after \makeatletter
_PLAIN = re.compile(r"[^\\%\s]+")
_VERBATIM = re.compile(
    r"""\\begin\s*\{(comment|filecontents\*?)\}(?!\}) .*? (?:\\end\{\1\}|\Z)
    | \\begin\s*\{(\w*[vV]erbatim\*?|lstlisting|minted)\}(?!\}) (?P<block>.*?) (?:\\end\{\2\}|\Z)
    | \\(?:verb\*?|lstinline)([^\w\s{\[]) (?P<inline>[^\n]*?) \4
    | \\url\{(?P<address>[^{}]*)\}
    | \\href\{[^{}]*\}""",
    re.DOTALL | re.VERBOSE,
)
_ESCAPED = {character: f"\\{character}" for character in "{}$%#&_"} | {
    "\\": "\\textbackslash",
    "~": "\\textasciitilde",
}
_NOT_TEXT = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\ue000-\uf8ff\ufeff]")


class Located(str):
    """A control word that knows its file and line."""

    place: str


class Folder:
    """The paper's folder, outside which nothing is read."""

    def __init__(self, root: Path) -> None:
        self.root, self.size = root.resolve(), 0
        self.texts: dict[Path, str] = {}  # of the files read so far

    def holds(self, path: Path) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(self.root)

    def has(self, path: Path) -> bool:
        return self.holds(path) and os.path.isfile(path)  # noqa: PTH113 (it never raises)

    def tokens(self, path: Path) -> list[str]:
        try:
            with path.open("rb") as file:
                content = file.read(MOST_BYTES + 1)
        except OSError as error:
            raise UsageError(f"cannot read {path}: {error.strerror}") from error
        self.size += len(content)
        if self.size > MOST_BYTES:
            raise UsageError(f"{path.name} takes the paper past the limit of {MOST_BYTES:,} bytes")
        self.texts[path] = _decoded(content, path)
        return tokenised(self.texts[path], path.resolve().relative_to(self.root).as_posix())


def _decoded(content: bytes, path: Path) -> str:
    readings = charset_normalizer.from_bytes(
        content,
        cp_isolation=["utf_8", "utf_16", "cp1252"],
        threshold=math.inf,  # formulas look like noise to it
        preemptive_behaviour=False,
    )
    if not readings:
        raise UsageError(f"{path.name} is not UTF-8, UTF-16 or Latin-1 text; save it as UTF-8")
    text = str(min(readings, key=lambda reading: reading.encoding == "cp1252"))  # Unicode first
    return _NOT_TEXT.sub("", re.sub(r"\r+\n?", "\n", text)).replace("’", "'")  # alike in TeX


def tokenised(text: str, file: str = "") -> list[str]:
    """Without comments, and with verbatim text escaped. Any white space is one blank."""
    walker = LatexWalker(text + "\n", LatexContextDb(), tolerant_parsing=True)
    state, position = walker.make_parsing_state(), 0
    tokens: list[str] = []
    while True:
        try:
            token = walker.get_token(position, environments=False, parsing_state=state)
        except LatexWalkerEndOfStream:
            return [*tokens, " "]
        start, position = token.pos, token.pos + token.len
        tokens += " " * bool(token.pre_space)
        if found := _PLAIN.match(text, start):
            tokens += found[0]
            position = found.end()
        elif found := _VERBATIM.match(text, start):
            shown = (found["block"] or found["inline"] or found["address"] or "").split()
            tokens += [_ESCAPED.get(character, character) for character in " ".join(shown)]
            position = found.end()
        elif text.startswith("\\", start):
            command = Located(text[start:position].strip())
            if found := _AT_WORD.match(text, start):
                command, position = Located(found[1]), found.end()
            command.place = f"{file}:{walker.pos_to_lineno_colno(start)[0]}"
            tokens.append(command if len(command) > 1 else "\\ ")
        elif token.tok != "comment":
            tokens.append(" ")


def written(tokens: Iterable[str]) -> str:
    """The tokens as LaTeX again."""
    parts = [""]
    for token in tokens:
        is_apart = token[:1].isalpha() and parts[-1][:1] == "\\" and parts[-1][-1].isalpha()
        parts += [" ", token] if is_apart else [token]
    return "".join(parts).strip()


def keys(tokens: Sequence[str]) -> dict[str, list[str]]:
    """The options in a list such as `name={A, B}, numbered`."""
    stream, found = Stream([*tokens, ","]), {}
    while stream.waiting:
        entry = Stream([*stream.until(","), "="])
        key = written(entry.until("="))
        found[key] = entry.waiting[:0:-1]
    return found


def word(tokens: Iterable[str]) -> str:
    """A name that may stand in braces."""
    return written(token for token in tokens if token not in "{}")


class Stream:
    """Tokens that wait to be read, and the ways in which TeX takes arguments from them."""

    def __init__(self, tokens: Sequence[str] = ()) -> None:
        self.waiting = list(reversed(tokens))

    def push(self, *tokens: str) -> None:
        self.waiting += reversed(tokens)

    def next(self) -> str:
        return self.waiting.pop() if self.waiting else ""

    def peek(self) -> str:
        """The next token that is no blank."""
        return next((token for token in reversed(self.waiting) if token != " "), "")

    def takes(self, token: str) -> bool:
        if is_next := self.peek() == token:
            self.until(token)
        return is_next

    def until(self, *end: str) -> list[str]:
        """What stands before these tokens, where they occur outside braces."""
        tokens: list[str] = []
        depth = end.count("}") - end.count("{")
        while self.waiting:
            tokens.append(token := self.waiting.pop())
            depth += (token == "{") - (token == "}")
            if depth <= 0 and token == end[-1] and tuple(tokens[-len(end) :]) == end:
                return tokens[: -len(end)]
        start = written(tokens[:40])
        raise UsageError(f"a {''.join(end)} is missing after “{start}”")

    def argument(self) -> list[str]:
        if self.takes("{"):
            return self.until("}")
        token = self.peek()
        return [token] if token not in ("", "}") and self.takes(token) else []

    def optional(self) -> list[str] | None:
        return self.until("]") if self.takes("[") else None
