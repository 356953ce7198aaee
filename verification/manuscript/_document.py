"""A whole document: its class and packages, headings, environments, labels and references."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from verification.harness._claims.errors import UsageError
from verification.manuscript import _classes
from verification.manuscript._counters import HEADINGS
from verification.manuscript._displays import Displays
from verification.manuscript._macros import Macro
from verification.manuscript._prose import DISPLAYS
from verification.manuscript._spans import CITE_CLOSE, CITE_OPEN, Part, Span, reference
from verification.manuscript._theorems import PROOF, usual_kind
from verification.manuscript._tokens import Folder, Stream, word

_FLOAT = re.compile(r"(\w*?(figure|table)|algorithm|algorithm2e)\*?")
_DRAWING = re.compile(r"tikzpicture|picture|axis|tabular\w*|center")
_PICTURE_FILE = re.compile(r".*\.(pgf|tikz|pdf_tex|eps_tex|pstex_t|pdf_t|pdftex_t|pspdftex|eepic)")
_PICTURE_FOLDER = re.compile(r"(.*/)?(fig|plot|im[ag]|pic|tikz|graphic|tab)\w*/.*", re.IGNORECASE)
_CITES = (
    "cite", "citep", "citet", "citealp", "citealt", "citeauthor", "citeyear", "citenum", "Cite",
    "Citet", "parencite", "textcite", "Textcite", "autocite", "footcite", "onlinecite",
)  # fmt: skip
# Papers also use these names for symbols. Each keeps our meaning only if it is defined like this.
_YIELDING: dict[str, Callable[[Macro], bool]] = {
    "\\uses": lambda macro: len(macro.ends) == 1,
    "\\proves": lambda macro: len(macro.ends) == 1,
    "\\part": lambda macro: "\\partial" not in macro.body,
}
_ANY_REFERENCE = re.compile(r"\\(?!href|\w*pageref)[A-Za-z]+[rR]ef")


class Document(Displays):
    def __init__(self, path: Path) -> None:
        super().__init__(Folder(path.resolve().parent))
        self.missing: list[str] = []  # figures
        self._classes: list[str] = []
        self._at_begin: list[str] = []
        self.commands |= {f"\\{name}": partial(self._heading, name) for name in HEADINGS}
        self.commands |= {f"\\{name}": self._cite for name in _CITES}
        self.obey(_classes.LATEX)
        self.open(path)
        try:
            self.body = self.expanded(self.stream)
            self.title = self.expanded(["\\@papertitle"])
        except UsageError as error:
            raise UsageError(f"{self.place or path}: {error}") from error
        self.spans.sort(key=lambda span: span.start)
        self._end_sections()
        for span in self.spans:
            if span.end is None and span.part != Part.THEOREM:  # for which that is an error
                span.end = len(self.body)

    def _end_sections(self) -> None:
        """Each ends at the next heading of its rank, or with the environment that it stands in."""
        headings = [span for span in self.spans if span.part == Part.HEADING]
        for index, heading in enumerate(headings):
            later = (each.start for each in headings[index + 1 :] if each.level <= heading.level)
            around = heading.environment_around()
            heading.end = min(
                next(later, len(self.body)), (around and around.end) or len(self.body)
            )

    def do_documentclass(self) -> None:
        options, name = self.option(), self.name()
        if name in ("subfiles", "standalone"):  # which are parts of another document
            return
        self.has_begun = False
        self._classes.append(name)
        known = _classes.definitions(Path(name).name, options)
        self.obey(_classes.guessed(Path(name).name) if known is None else known)
        self._load(f"{name}.cls", options, is_known=known is not None)
        if known is None and self._classes[-1] == name:  # it is not built on another
            self.doubt = f"the class {name} is not known"

    def do_usepackage(self) -> None:
        options = self.option()
        for name in re.split(r"\s*,\s*", self.name()):
            self._load(f"{name}.sty", options, is_known=name in _classes.PACKAGES)
            self.obey(_classes.PACKAGES.get(name, ""))
            if "/" in name and not self.folder.has(self.folder.root / f"{name}.sty"):
                self.doubt = f"the package {name} is not in the paper's folder"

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

    def do_AtBeginDocument(self) -> None:
        self._at_begin += self.stream.argument()

    def do__patch(self) -> None:
        """Code that is added to a command is not obeyed, but its effects are doubted."""
        command, code = self.control_word(), self.stream.argument()
        self.unfollowed[command] = [*self.unfollowed.get(command, [command]), *code]

    def do_AddToHook(self) -> None:
        hook, _ = self.name().split("/"), self.stream.optional()
        if hook[0] in ("cmd", "env") and len(hook) > 1:
            self.stream.push("\\@patch", f"\\{hook[1]}")
        elif hook[0] == "begindocument":
            self.do_AtBeginDocument()
        else:
            self.pass_over("\\AddToHook", self.stream.argument())

    def include(self, name: str) -> None:
        """A figure holds no statement, so the paper can be read without it."""
        is_picture = _PICTURE_FILE.fullmatch(name)
        is_missing = not self.file(name)
        is_drawn = self.scope.get("float") or self.scope.get("is drawing")
        if is_missing and (is_picture or is_drawn or _PICTURE_FOLDER.fullmatch(name)):
            self.missing.append(f"{name} ({self.place})")
        elif not is_picture and not name.endswith(".bbl"):
            super().include(name)

    def _heading(self, name: str) -> None:
        is_starred, _ = self.stream.takes("*"), self.stream.optional()
        if not self.has_begun or self.stream.peek() != "{":
            return
        span = Span(Part.HEADING, start=len(self.out), level=HEADINGS[name])
        span.parent = self.scope.get("span")
        span.kind = name.title() if span.level < 1 else "Section"
        is_aside = name == word(self.expanded(["\\@unnumbered"]))  # as a chapter of front matter
        if not is_starred and not is_aside and span.level <= self.counter("secnumdepth").value:
            self.step(name)
            self.scope["target"] = self.numbered(name, span)
        else:
            self.expanded(["\\@onunnumbered", "{", *name, "}"])
        span.title = self.expanded(self.stream.argument())
        self.spans.append(span)
        self.out += [" ", *span.title, " "]

    def do_begin(self) -> None:
        name = self.name()
        if name == "document":
            self.expanded(self._at_begin)
            self.has_begun, self._at_begin = True, []
            return
        self.do_begingroup()
        self.scope["environment"] = name
        if PROOF.fullmatch(name):
            self.do__proof()
        elif kind := usual_kind(name):
            self._expect_theorem(name, kind)
        elif found := _FLOAT.fullmatch(name):
            self.stream.optional()
            self.scope["float"], self.scope["target"] = found[1], Span()
        elif name == "algorithmic":
            self.scope["target"] = Span()
        elif _DRAWING.fullmatch(name):
            self.scope["is drawing"] = True
        elif name in self.lists:
            self.start_list(name)
        else:
            self.start_display(name)
        self._enter(f"\\{name}", "\\begin", name)

    def _expect_theorem(self, name: str, kind: str) -> None:
        if f"\\{name}" not in self.scope:
            self.declare(name, kind, "" if name.endswith("*") else name)
            if not name.endswith("*"):
                self.doubt = self.doubt or f"nothing that could be read declares {name}"
        elif isinstance(self.scope[f"\\{name}"], Macro):
            self.watch(name)

    def _enter(self, macro: str, command: str, name: str) -> None:
        if name in self.lists:
            self.out.append(" ")
        elif f"\\{name}" in self.scope and name.rstrip("*") not in DISPLAYS:
            self.stream.push(*[macro] * (macro in self.scope))
        elif not PROOF.fullmatch(name):
            self.out += [command, "{", *name, "}"]
            self.pass_over(macro, self.unfollowed.get(macro, ()))
            self.notice(macro)

    def do_end(self) -> None:
        name = self.name()
        if name == "document":
            self.do_endinput()
            return
        self.end_row()
        self.stream.push("\\@adopt", "\\endgroup")
        self._enter(f"\\end{name}", "\\end", name)

    def do_caption(self) -> None:
        is_starred, _ = self.stream.takes("*"), self.stream.optional()
        name = self.scope.get("float", "").removesuffix("2e")
        self.scope["target"] = Span(kind=name.title())
        if name == "algorithm" and not is_starred:
            self.step(name)
            self.numbered(name, self.scope["target"])

    def define(self, name: str, meaning: Any, *, everywhere: bool = False) -> None:
        if name == "\\@currentlabel" and isinstance(meaning, Macro):  # a label that is set by hand
            number = self.expanded(meaning.body)
            self.scope["target"] = Span(number=number, parent=self.scope.get("span"))
        if name in _YIELDING and isinstance(meaning, Macro) and not _YIELDING[name](meaning):
            self.commands.pop(name, None)
        super().define(name, meaning, everywhere=everywhere)

    def do_label(self) -> None:
        self.stream.optional()
        self.labels[self.name()] = self.scope.get("target") or Span()

    def do__ref(self) -> None:
        prints, _ = self.name(), self.stream.takes("*")
        labels = (
            [self.name()] if prints in ("number", "link") else re.split(r"\s*,\s*", self.name())
        )
        for index, label in enumerate(labels):
            self.out += [*", " * (index > 0 and prints == "name"), reference(label, prints)]

    def do_uses(self) -> None:
        """This and \\proves are those of a Lean blueprint."""
        if self.stream.peek() == "{":
            self.stream.push("\\@ref", "{", *"uses", "}")
        else:
            self.out.append("\\uses")

    def do_proves(self) -> None:
        span = self.scope.get("span")
        if span and span.part == Part.PROOF and self.stream.peek() == "{":
            span.title = [*"Proof of ", reference(self.name())]
        else:
            self.out.append("\\proves")

    def do_xspace(self) -> None:
        if self.stream.peek() not in ",.'/?;:!~-)}":
            self.out.append("\\xspace")

    def _cite(self) -> None:
        self.stream.takes("*")
        first, second = self.stream.optional(), self.stream.optional()
        before, after = ([], first) if second is None else (first, second)
        works = self.stream.argument()
        lead, note = [*before, " "] if before else [], [",", " ", *after] if after else []
        self.stream.push(CITE_OPEN, *lead, *works, *note, CITE_CLOSE)

    def unknown(self, command: str) -> None:
        if command == "\\;" and self.scope.get("float") and "\\@optionlinesnumbered" in self.scope:
            self.scope["target"] = Span()  # a line of an algorithm
        if _ANY_REFERENCE.fullmatch(command) and self.stream.peek() == "{":
            self.stream.push("\\@ref", "{", *"name", "}")
        else:
            super().unknown(command)
