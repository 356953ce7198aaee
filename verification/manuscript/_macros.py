"""The part of TeX that papers rely on: macros, groups, simple conditionals and further files."""

import re
from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import Any

from verification.harness._claims.errors import UsageError
from verification.manuscript._tokens import Folder, Located, Stream, tokenised, written

MOST_STEPS = 50_000  # tokens that one word of a file may expand to
END_OF_FILE = "\\@endfile"
FARTHEST_FI = 20_000  # tokens in which the end of an unknown conditional is sought
NO_STAR = ("\\BooleanFalse",)
IN_TEX_ITSELF = {"glyphtounicode", "xy", "xypic", "epsf", "amssym", "amssym.def", "pictex"}

# A macro that needs more of TeX than is known here stays as it is written.
_LOW_LEVEL = re.compile(r"\\(@\w+|z@|advance|futurelet|loop|catcode|afterassignment|setbox)")
_CONDITIONAL = re.compile(r"\\if(?!f$|thenelse|toggle|bool|[a-z]*(empty|equal|def|undef)$).*")
_COMPARISON = re.compile(r"(-?\d+)([<=>])(-?\d+)")

Parameters = tuple[list[list[str]], dict[int, Sequence[str]]]  # `ends` and `defaults` of a Macro


class Inert(str):
    """A control word in the meaning that LaTeX gave it, which later definitions do not change."""


@dataclass(frozen=True)
class Macro:
    body: Sequence[str]
    ends: Sequence[Sequence[str]] = ()  # for each parameter, the tokens that end it, if any do
    # What stands for each optional argument if it is absent. NO_STAR marks an optional star.
    defaults: Mapping[int, Sequence[str]] = field(default_factory=dict)


class Expander:
    """Copies tokens to `out`, with macros replaced. A method `do_x` gives the meaning of \\x."""

    def __init__(self, folder: Folder) -> None:
        self.folder, self.stream, self.place = folder, Stream(), ""
        self.out: list[str] = []
        self.files: list[Path] = []  # those that are open
        self.scope: ChainMap[str, Any] = ChainMap()  # macros, and all else that a group confines
        self.unfollowed: dict[str, Sequence[str]] = {}  # the bodies of macros that are not obeyed
        self.commands: dict[str, Callable[[], str | None]] = {
            f"\\{name[3:].replace('_', '@')}": getattr(self, name)
            for name in dir(self)
            if name.startswith("do_")
        }
        self.commands |= {"{": self.do_begingroup, "}": self.do_endgroup}
        self._steps, self._is_global = 0, False

    def expanded(self, tokens: Sequence[str] | Stream) -> list[str]:
        outer, self.out = (self.stream, self.out), []
        self.stream = tokens if isinstance(tokens, Stream) else Stream(tokens)
        while self.stream.waiting:
            token = self.stream.next()
            if isinstance(token, Located) and token.place:  # met for the first time
                self.place, token.place, self._steps = token.place, "", 0
            if token[0] in "\\{}" and not isinstance(token, Inert):
                self._obey(token)
            else:
                self.out.append(token)
        result, (self.stream, self.out) = self.out, outer
        return result

    def _obey(self, command: str) -> None:
        if command in self.unfollowed:
            self.pass_over(command, self.unfollowed[command])
        meaning: Any = self.commands.get(command) or self.scope.get(command)
        if isinstance(meaning, Macro):
            self._call(command, meaning)
        elif meaning:
            self.out += meaning() or command * (command in "{}")
        else:
            self.unknown(command)

    def unknown(self, command: str) -> None:
        """Meets a control word that has no meaning here."""
        if _CONDITIONAL.fullmatch(command):
            self._guess(command)
        self.out.append(command)

    def pass_over(self, command: str, tokens: Sequence[str]) -> None:
        """Hears of tokens that TeX may treat otherwise than we do, because of this command."""

    def _guess(self, conditional: str) -> None:
        """Passes over both branches of a conditional whose outcome is not known."""
        branches, depth = [], 1
        for token in islice(reversed(self.stream.waiting), FARTHEST_FI):
            depth += self._nesting(token)
            if depth == 0 or token == END_OF_FILE:
                break
            branches.append(token)
        self.pass_over(conditional, branches)

    def _nesting(self, token: str) -> int:
        opens = _CONDITIONAL.fullmatch(token) and not isinstance(self.scope.get(token), Macro)
        return bool(opens) - (token == "\\fi")

    def name(self) -> str:
        """The next argument, as the name of a file, a label or the like."""
        return written(self.expanded(self.stream.argument()))

    def option(self) -> str:
        return written(self.expanded(self.stream.optional() or []))

    def obey(self, latex: str) -> None:
        self.expanded(_built_in(latex))

    def _call(self, name: str, macro: Macro) -> None:
        arguments: list[Sequence[str]] = []
        for position, end in enumerate(macro.ends):
            default = macro.defaults.get(position)
            if default is NO_STAR:
                arguments.append(["\\BooleanTrue"] if self.stream.takes("*") else default)
            elif default is not None:
                given = self.stream.optional()
                arguments.append(default if given is None else given)
            else:
                arguments.append(self.stream.until(*end) if end else self.stream.argument())
        body, tokens = iter(macro.body), list[str]()
        for token in body:
            index = next(body, "") if token == "#" else ""
            is_argument = index.isdecimal() and 0 < int(index) <= len(arguments)
            tokens += arguments[int(index) - 1] if is_argument else [token]
        self._steps += 1 + len(macro.body) + len(tokens) // 100  # arguments may be whole sections
        if self._steps > MOST_STEPS:
            raise UsageError(f"the macro {name} expands without end")
        self.stream.push(*tokens)

    def do_begingroup(self) -> None:
        self.scope.maps.insert(0, {})

    def do_endgroup(self) -> None:
        if len(self.scope.maps) > 1:
            del self.scope.maps[0]

    def do_global(self) -> None:
        self._is_global = True

    def define(self, name: str, meaning: Any, *, everywhere: bool = False) -> None:
        everywhere, self._is_global = everywhere or self._is_global, False
        if isinstance(meaning, Macro):
            words = (t for t in meaning.body if isinstance(t, Located) and _LOW_LEVEL.fullmatch(t))
            is_beyond = any(each not in self.scope and each not in self.commands for each in words)
            if is_beyond or name in self.commands:
                self.unfollowed[name] = meaning.body
                return
            meaning = Macro(_placeless(meaning.body), meaning.ends, meaning.defaults)
        self.unfollowed.pop(name, None)
        for level in self.scope.maps if everywhere else self.scope.maps[:1]:
            level[name] = meaning

    def do_def(self) -> None:
        name, pattern = self.control_word(), self.stream.until("{")
        ends: list[list[str]] = []
        for previous, token in zip(["", *pattern], pattern, strict=False):
            if previous == "#":
                ends.append([])
            elif ends and token not in "# ":
                ends[-1].append(token)
        body = self.stream.until("}")
        is_bracketed = pattern[:1] == ["["] and ends[:1] == [["]"]]
        if is_bracketed or pattern[:1] in ([], ["#"]):
            self.define(name, Macro(body, ends, {0: []} if is_bracketed else {}))
        else:
            self.unfollowed[name] = body

    def do_edef(self) -> None:
        name, _, body = self.control_word(), self.stream.until("{"), self.stream.until("}")
        self.define(name, Macro(self.expanded(body)))

    def control_word(self) -> str:
        if self.stream.takes("\\csname"):
            self.do_csname()
        return "".join(self.stream.argument()).strip()

    def do_csname(self) -> None:
        self.stream.push("\\" + written(self.expanded(self.stream.until("\\endcsname"))))

    def _parameters(self) -> Parameters:
        count, default = self.option(), self.stream.optional()
        ends: list[list[str]] = [[]] * (int(count[0]) if count.isdecimal() else 0)
        return ends, {} if default is None else {0: _placeless(default)}

    def _lettered_parameters(self) -> Parameters | None:
        """Those of \\NewDocumentCommand, if all are of the kinds m, o, O and s."""
        letters = Stream([token for token in self.stream.argument() if token not in "+! "])
        ends: list[list[str]] = []
        defaults: dict[int, Sequence[str]] = {}
        while letter := letters.next():
            if letter == "O":
                defaults[len(ends)] = _placeless(letters.argument())
            elif letter in "os":
                defaults[len(ends)] = NO_STAR if letter == "s" else []
            elif letter != "m":
                return None
            ends.append([])
        return ends, defaults

    def do_newcommand(self) -> None:
        self.stream.takes("*")
        name, parameters = self.control_word(), self._parameters()
        self.define(name, Macro(self.stream.argument(), *parameters))

    def do_newenvironment(self) -> None:
        self.stream.takes("*")
        name, parameters = self.name(), self._parameters()
        self.define(f"\\{name}", Macro(self.stream.argument(), *parameters))
        self.define(f"\\end{name}", Macro(end := self.stream.argument()))
        if "\\endcomment" in end:
            self.obey(rf"\excludecomment{{{name}}}")

    def do_NewEnviron(self) -> None:
        """The body of such an environment is its last argument."""
        name, (ends, defaults) = self.name(), self._parameters()
        ends.append(["\\end", "{", *name, "}"])
        parts = (["#", str(len(ends))] if t == "\\BODY" else [t] for t in self.stream.argument())
        self.define(f"\\{name}", Macro([*chain(*parts), "\\endgroup"], ends, defaults))

    def do_NewDocumentCommand(self) -> None:
        name, parameters = self.control_word(), self._lettered_parameters()
        if parameters:
            self.define(name, Macro(self.stream.argument(), *parameters))
        else:
            self.unfollowed[name] = self.stream.argument()

    def do_NewDocumentEnvironment(self) -> None:
        name = self.name()
        self.stream.push(f"\\{name}")
        self.do_NewDocumentCommand()
        end = self.stream.argument()
        if f"\\{name}" not in self.unfollowed:
            self.define(f"\\end{name}", Macro(end))

    def do_let(self) -> None:
        name, _ = self.control_word(), self.stream.takes("=")
        other = self.control_word() if self.stream.peek() not in "{}" else self.stream.next()
        meaning = self.commands.get(other) or self.scope.get(other)
        self.define(name, meaning or Macro([Inert(other)]))

    def do_newif(self) -> None:
        self.obey(rf"\@newif{{{self.control_word()[3:]}}}")

    def do_iftrue(self, condition: bool = True) -> None:
        """If the first branch is read, its \\else skips the other."""
        if not condition:
            self.do_iffalse()

    def do_iffalse(self, ends: Sequence[str] = ("\\else", "\\fi")) -> None:
        depth = 0
        while (token := self.stream.next()) not in ("", END_OF_FILE):
            if depth == 0 and token in ends:
                return
            depth += self._nesting(token)
        raise UsageError("a conditional has no \\fi")

    def do_else(self) -> None:
        self.do_iffalse(["\\fi"])

    def do_ifdefined(self) -> None:
        self.do_iftrue(self.control_word() in self.scope)

    def do_ifx(self) -> None:
        first, second = self.control_word(), self.control_word()
        is_known = first in self.scope or "undefined" in (first + second).lower()
        if not is_known and first != second:
            self._guess("\\ifx")
        is_alike = is_known and self.scope.get(first) == self.scope.get(second)
        self.do_iftrue(first == second or is_alike)

    def do_if(self) -> None:
        first, second = self.name()[:1], self.name()[:1]
        if "\\" in (first, second):
            self._guess("\\if")
        self.do_iftrue(first == second)

    def do_ifnum(self) -> None:
        """True, unless it compares two known numbers and they say otherwise."""
        text = ""
        while self.stream.peek() and re.fullmatch(r"[-\d]{0,9}[<=>]?[-\d]{0,9}", text):
            if _COMPARISON.fullmatch(text) and not self.stream.waiting[-1].isdecimal():
                break
            is_counter = self.stream.takes("\\value")
            operand = (
                ["\\value", "{", *self.stream.argument(), "}"]
                if is_counter
                else self.stream.argument()
            )
            text += written(self.expanded(operand)) or "?"
        found = _COMPARISON.fullmatch(text)
        if not found:
            self._guess("\\ifnum")
        sign = found and (int(found[1]) > int(found[3])) - (int(found[1]) < int(found[3]))
        self.do_iftrue(not found or "<=>".index(found[2]) - 1 == sign)

    def do_ifthenelse(self) -> None:
        test, then, otherwise = self.name(), self.stream.argument(), self.stream.argument()
        if test not in ("true", "false"):
            self.pass_over("\\ifthenelse", [*then, *otherwise])
        self.stream.push(*then if test == "true" else otherwise)

    def do__ifequal(self) -> None:
        self.stream.push(r"\@firstoftwo" if self.name() == self.name() else r"\@secondoftwo")

    def do__ifundefined(self) -> None:
        self.stream.push(r"\@secondoftwo" if f"\\{self.name()}" in self.scope else r"\@firstoftwo")

    def do__ifstar(self) -> None:
        starred, plain = self.stream.argument(), self.stream.argument()
        self.stream.push(*starred if self.stream.takes("*") else plain)

    def do_IfFileExists(self) -> None:
        self.stream.push(r"\@firstoftwo" if self.file(self.name()) else r"\@secondoftwo")

    def file(self, name: str) -> Path | None:
        homes = (self.folder.root, *(file.parent for file in self.files[-1:]))
        paths = (home / f"{name}{suffix}" for home in homes for suffix in (".tex", ""))
        return next(filter(self.folder.has, paths), None)

    def do_input(self) -> None:
        is_braced = self.stream.peek() == "{"
        self.include((self.name() if is_braced else written(self.stream.until(" "))).strip('"'))

    def include(self, name: str) -> None:
        if path := self.file(name):
            self.open(path)
        elif not self.folder.holds(self.folder.root / f"{name.removesuffix('.tex')}.tex"):
            raise UsageError(f"the input {name} lies outside the paper's folder, and is not read")
        elif name.removesuffix(".tex") not in IN_TEX_ITSELF:
            raise UsageError(f"the input {name} does not exist in {self.folder.root}")

    def open(self, path: Path) -> None:
        if (path := path.resolve()) in self.files:
            circle = " → ".join(file.name for file in [*self.files, path])
            raise UsageError(f"the inputs are circular: {circle}")
        self.files.append(path)
        self.stream.push(*self.folder.tokens(path), END_OF_FILE)

    def do__endfile(self) -> None:
        self.files.pop()

    def do_endinput(self) -> None:
        while self.stream.peek() not in ("", END_OF_FILE):
            self.stream.next()


@lru_cache
def _built_in(latex: str) -> list[str]:
    return _placeless(tokenised(latex))


def _placeless(tokens: Sequence[str]) -> list[str]:
    """So that a macro's body does not lead back to the line of its definition."""
    return [str(token) if isinstance(token, Located) else token for token in tokens]
