"""Follows a document's counters, and notes where its statements, proofs and headings stand."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from string import ascii_uppercase
from typing import Literal

from verification.harness._claims.errors import UsageError
from verification.manuscript import _classes
from verification.manuscript._macros import Expander, Macro
from verification.manuscript._prose import DISPLAYS, Target, citation
from verification.manuscript._tokens import Folder, Stream, tokenised, written

HEADINGS = ("chapter", "section", "subsection", "subsubsection", "paragraph")
_PROOF = re.compile(r".*(proof(?!tree)|beweis|preuve).*|pf|prf|pfof|demo|sketch", re.IGNORECASE)
_ROMAN = {"C": 100, "XC": 90, "L": 50, "XL": 40, "X": 10, "IX": 9, "V": 5, "IV": 4, "I": 1}
_KEY = re.compile(r"(\w+)\s*=\s*(\{[^{}]*\}|[^,]*)")


@dataclass(eq=False)
class Span:
    """A stretch of `Document.body`."""

    role: Literal["statement", "proof", "heading"]
    start: int
    end: int = 0
    title: Sequence[str] = ()
    level: int = 0  # of a heading
    target: Target | None = None  # of a statement
    place: str = ""


@dataclass(eq=False)
class Counter:
    value: int = 0
    within: list["Counter"] = field(default_factory=list)

    def __call__(self) -> str:
        return str(self.value)


class Document(Expander):
    def __init__(self, path: Path) -> None:
        super().__init__(Folder(path.resolve().parent))
        self.spans: list[Span] = []
        self.labels: dict[str, Target] = {}
        self.guessed: list[str] = []  # environments that nothing read here declares
        self._has_begun = True
        for level, name in enumerate(HEADINGS):
            self.commands[f"\\{name}"] = partial(self._heading, name, level)
        self.commands["\\\\"] = self._new_row
        self.obey(_classes.LATEX)
        self.open(path)
        try:
            self.body = self.expanded(self.stream)
            self.title = self.expanded(["\\@papertitle"])
        except UsageError as error:
            raise UsageError(f"{self.place or path}: {error}") from error

    def do_documentclass(self) -> None:
        options, name = self.option(), self.name()
        if name not in ("subfiles", "standalone"):  # which are parts of another document
            self._has_begun = False
            self.obey(known := _classes.definitions(Path(name).name, options))
            self._load(f"{name}.cls", options, is_known=bool(known))

    def do_usepackage(self) -> None:
        options = self.option()
        for name in re.split(r"\s*,\s*", self.name()):
            self._load(f"{name}.sty", options, is_known=name in _classes.PACKAGES)

    def _load(self, file: str, options: str, *, is_known: bool) -> None:
        """One that lies in the paper's folder is read, past whatever cannot be followed."""
        is_new = f"\\ver@{file}" not in self.scope
        for name in (f"ver@{file}", *(f"@option{each.strip()}" for each in options.split(","))):
            self.define(f"\\{name}", Macro([]), everywhere=True)
        if is_new and not is_known and self.folder.has(path := self.folder.root / file):
            rest = Stream(self.folder.tokens(path))
            outer = self.stream, self.out, self.files[:], self.scope.maps[:]
            while rest.waiting:
                with suppress(UsageError, RecursionError):
                    self.expanded(rest)
            self.stream, self.out, self.files, self.scope.maps = outer

    def counter(self, name: str) -> Counter:
        if not isinstance(self.scope.get(f"\\c@{name}"), Counter):
            self.define(f"\\c@{name}", Counter(), everywhere=True)
        return self.scope[f"\\c@{name}"]

    def do__addtoreset(self) -> None:
        counter, within = self.counter(self.name()), self.name()
        counter.within = [*counter.within, self.counter(within)] if within else []

    def do_setcounter(self) -> None:
        counter, value = self.counter(self.name()), self.name().replace(" ", "").replace("+-", "-")
        if re.fullmatch(r"[-+]?\d{1,4}([-+]\d{1,4})*", value):
            counter.value = sum(map(int, re.findall(r"[-+]?\d+", value)))

    def do_refstepcounter(self) -> None:
        self.scope["target"] = Target("", self._step(self.name()))

    def _step(self, name: str) -> list[str]:
        """Returns the new number, as it is printed."""
        changed = [self.counter(name)]
        changed[0].value += 1
        counters = [each for each in self.scope.maps[-1].values() if isinstance(each, Counter)]
        for parent in changed:
            changed += [each for each in counters if parent in each.within and each not in changed]
        for counter in changed[1:]:
            counter.value = 0
        return self.expanded([f"\\the{name}"])

    def do__number(self) -> str:
        style, digits = self.name(), self.name()
        value = int(digits) if re.fullmatch(r"-?\d{1,4}", digits) else 0
        letter = ascii_uppercase[value - 1] if 0 < value <= 26 else ""
        text = {"I": _roman(value), "A": letter}.get(style.upper(), str(value))
        return text.lower() if style.islower() else text

    def _heading(self, name: str, level: int) -> None:
        is_starred, _ = self.stream.takes("*"), self.stream.optional()
        if not self._has_begun or self.stream.peek() != "{":
            return
        if not is_starred and level <= min(3, self.counter("secnumdepth").value):
            self.scope["target"] = Target("Section", self._step(name))
        title = self.expanded(self.stream.argument())
        self.spans.append(Span("heading", len(self.out), title=title, level=level))

    def do_newtheorem(self) -> None:
        is_starred, _ = self.stream.takes("*"), self.stream.optional()
        name, like = self.name(), self.option()
        kind, within = self.stream.argument(), self.option()
        self._declare(name, kind, "" if is_starred else like or name, within)

    def do_declaretheorem(self) -> None:
        options, names = self.option(), self.name()
        keys = _keys(f"{options},{self.option()}")
        keys = _keys(written(self.expanded([f"\\@style{keys.get('style')}"]))) | keys

        def value(*synonyms: str) -> str:
            return next(filter(None, map(keys.get, synonyms)), "")

        for name in re.split(r"\s*,\s*", names):
            kind = tokenised(value("name", "title", "heading") or name.capitalize())
            counter = value("sibling", "numberlike", "sharenumber") or name
            within = value("numberwithin", "parent", "within")
            self._declare(name, kind, counter * (value("numbered") != "no"), within)

    def _declare(self, name: str, kind: Sequence[str], counter: str, within: str = "") -> None:
        if _PROOF.fullmatch(name):
            return
        self.define(f"\\{name}", partial(self._statement, name, kind, counter), everywhere=True)
        self.define(f"\\end{name}", partial(self._close, "statement"), everywhere=True)
        is_plain = self.scope.keys().isdisjoint(("\\ver@amsthm.sty", "\\ver@ntheorem.sty"))
        prefix = "\\@theoremsection" if is_plain and within == "section" else f"\\the{within}"
        number = [*[prefix, "\\@thmcountersep"] * bool(within), "\\arabic", "{", *name, "}"]
        if counter == name and not within and f"\\the{name}" in self.scope:  # as after \newaliascnt
            return
        if counter == name:
            self.counter(name).within = [self.counter(within)]
            self.define(f"\\the{name}", Macro(number), everywhere=True)
        else:
            self.define(f"\\the{name}", Macro([f"\\the{counter}"]), everywhere=True)

    def _statement(self, name: str, kind: Sequence[str], counter: str) -> None:
        if not self._has_begun:
            return
        if counter:
            self._step(counter)
        number = self.expanded([f"\\the{name}"] * bool(counter))
        target = self.scope["target"] = Target(written(self.expanded(kind)), number)
        place, title = self.place, self.expanded(self.stream.optional() or [])
        if (keys := _keys(written(title))).keys() & {"name", "note", "label", "restate"}:
            title = [keys.get("name") or keys.get("note", "")]
            self.labels |= {keys["label"]: target} if "label" in keys else {}
        self.spans.append(Span("statement", len(self.out), title=title, target=target, place=place))
        if macro := keys.get("restate") or written(self.expanded(["\\@restated"])):
            self.define(f"\\{macro}", partial(self._restate, target), everywhere=True)

    def _restate(self, target: Target) -> None:
        self.spans.append(Span("statement", len(self.out), len(self.out), target=target))

    def _close(self, role: str) -> None:
        for span in [span for span in self.spans if span.role == role and not span.end][-1:]:
            span.end = len(self.out)

    def do_begin(self) -> None:
        name = self.name()
        if name == "document":
            self._has_begun = True
            return
        self.do_begingroup()
        self.scope["environment"] = name
        if _PROOF.fullmatch(name):
            self.spans.append(Span("proof", len(self.out)))
        if name in _classes.THEOREM_LIKE and f"\\{name}" not in self.scope:
            self.guessed.append(name)
            self._declare(name, name.title(), name)
        if name.rstrip("*") in ("figure", "table", "algorithm", "algorithmic"):
            self.scope["target"] = Target("")
        if name.rstrip("*") in DISPLAYS:
            self._start_row(name)
        self._enter(f"\\{name}", "\\begin", name)

    def _enter(self, macro: str, word: str, name: str) -> None:
        if f"\\{name}" in self.scope and name.rstrip("*") not in (
            *DISPLAYS,
            "enumerate",
            "itemize",
        ):
            self.stream.push(*[macro] * (macro in self.scope))
        elif not _PROOF.fullmatch(name):
            self.out += [word, "{", *name, "}"]

    def do_end(self) -> None:
        name = self.name()
        if name == "document":
            self.do_endinput()
            return
        self._end_row()
        if _PROOF.fullmatch(name):
            self._close("proof")
        self.stream.push("\\endgroup")
        self._enter(f"\\end{name}", "\\end", name)

    def _start_row(self, environment: str) -> None:
        self.scope["display"] = self.scope["target"] = Target("Equation")
        self.scope["display"].is_counted = not environment.endswith("*")

    def _end_row(self) -> None:
        if (row := self.scope.maps[0].get("display")) and row.is_counted:
            row.number, row.is_counted = self._step("equation"), False

    def _new_row(self) -> None:
        self.out.append("\\\\")
        name = self.scope.get("environment", "")
        if "display" in self.scope.maps[0] and name not in ("equation", "multline"):
            self._end_row()
            self._start_row(name)

    def do_tag(self) -> None:
        self.stream.takes("*")
        row = self.scope.get("display", Target(""))
        row.number, row.is_counted = self.expanded(self.stream.argument()) or row.number, False

    def do_item(self) -> None:
        self.out.append("\\item")
        if self.scope.get("environment") not in ("itemize", "description"):
            self.scope["target"] = Target("")

    def do_caption(self) -> None:
        name = self.scope.get("environment", "").rstrip("*")
        self.scope["target"] = Target(name.title(), self._step(name) if name == "algorithm" else ())

    def do_label(self) -> None:
        self.stream.optional()
        self.labels[self.name()] = self.scope.get("target") or Target("")

    def do__ref(self) -> None:
        style, _ = self.name(), self.stream.takes("*")
        labels = [self.name()] if style == "ref" else re.split(r"\s*,\s*", self.name())
        for index, label in enumerate(labels):
            self.out += [*", " * bool(index), citation(label, named=style != "ref")]


def _keys(options: str) -> dict[str, str]:
    return {key: value.strip("{} ") for key, value in _KEY.findall(options)}


def _roman(value: int) -> str:
    text = ""
    for letters, worth in _ROMAN.items():
        count, value = divmod(max(value, 0), worth)
        text += letters * count
    return text
