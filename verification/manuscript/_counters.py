"""LaTeX's counters, each of which knows whether its value can be trusted.

Whatever touches a counter and cannot be followed leaves a doubt on it. The doubt passes to every
number that is made from that counter, or from one that it resets.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from string import ascii_uppercase

from verification.manuscript._macros import Expander, Macro
from verification.manuscript._spans import Part, Span
from verification.manuscript._tokens import Folder, written

HEADINGS = {
    "part": -1, "chapter": 0, "section": 1, "subsection": 2, "subsubsection": 3, "paragraph": 4,
    "subparagraph": 5,
}  # fmt: skip
_ROMAN = {"C": 100, "XC": 90, "L": 50, "XL": 40, "X": 10, "IX": 9, "V": 5, "IV": 4, "I": 1}
_TOUCHES = re.compile(
    r"""\\(?:\w*counter\w*|numberwithin|@\w*reset|\w*newtheorem|declaretheorem|begin)
        \*?\s*(?:\[[^\]]*\])?\{(\w+)\}
    | (?:\\advance|\\let)\s*\\c@(\w+)
    | \\c@(\w+)\s*(?:=|\d|\\z@|\\@ne)
    | \\(?:[gex]?def|let|renewcommand\*?)\s*\{?\\the(\w+)
    | \\(part|chapter|(?:sub)*section)\s*[{\[]""",
    re.VERBOSE,
)
# Unknown commands that, by their names, change the counters that follow, or all of them.
_CHANGES_SOME = re.compile(r"\\.*(counter|reset|numberwithin|numberlike).*", re.IGNORECASE)
_CHANGES_ALL = re.compile(
    r"\\(.*(renumber|numbering)|(front|main|back)matter|(begin|start)?(sub)?appendi(x|ces)"
    r"|(begin|start)supp\w*|supplement(ary)?(material)?|ECSwitch|includeonly)",
    re.IGNORECASE,
)


@dataclass(eq=False)
class Counter:
    value: int = 0
    within: list["Counter"] = field(default_factory=list)
    doubt: str = ""


class Counting(Expander):
    def __init__(self, folder: Folder) -> None:
        super().__init__(folder)
        self.counters: list[Counter] = []
        self.doubt = ""  # on all counters
        self._shown: list[Counter] = []  # in the number that is being made

    def counter(self, name: str) -> Counter:
        """Its register \\c@name holds it, so that \\let can give it a second name."""
        if not isinstance(self.scope.get(f"\\c@{name}"), partial):
            self.counters.append(Counter())
            register = partial(self._register, self.counters[-1])
            self.define(f"\\c@{name}", register, everywhere=True)
        return self.scope[f"\\c@{name}"].args[0]

    def _register(self, counter: Counter) -> str:
        is_assigned = re.fullmatch(r"=|\d|\\z@|\\@ne", self.stream.peek())
        if is_assigned or self.out[-1:] == ["\\advance"]:
            counter.doubt = counter.doubt or f"{self.place} sets a counter in plain TeX"
        return self._show(counter)

    def _show(self, counter: Counter) -> str:
        self._shown.append(counter)
        return str(counter.value)

    def do_value(self) -> str:
        return self._show(self.counter(self.name()))

    def mistrust(self, names: Sequence[str], reason: str) -> None:
        for name in names:
            for counter in map(self.counter, HEADINGS if name == "secnumdepth" else [name]):
                counter.doubt = counter.doubt or reason

    def pass_over(self, command: str, tokens: Sequence[str]) -> None:
        reached, seen = list(tokens), {command}
        for token in reached:  # which grows by the bodies of the macros in it
            if len(token) > 1 and token not in seen:
                seen.add(token)
                meaning = self.scope.get(token)
                reached += meaning.body if isinstance(meaning, Macro) else ()
                reached += self.unfollowed.get(token, ())
        latex = written(reached)
        names = {"".join(groups) for groups in _TOUCHES.findall(latex)}
        if command[1:] in HEADINGS:
            meanings = [self.commands.get(token) or self.scope.get(token) for token in {*reached}]
            is_still_one = f"{{{command[1:]}}}" in latex or self.commands.get(command) in meanings
            names = names - {command[1:]} if is_still_one else names | {command[1:]}
        elif command.startswith("\\the"):
            names.add(command[4:])
        self.mistrust(sorted(names), self._cannot_follow(command))

    def unknown(self, command: str) -> None:
        self.notice(command)
        super().unknown(command)

    def notice(self, command: str) -> None:
        """Doubts what an unknown command or environment may change, to judge by its name."""
        if _CHANGES_ALL.fullmatch(command) and command != "\\pagenumbering":
            self.doubt = self.doubt or self._cannot_follow(command)
        elif _CHANGES_SOME.fullmatch(command):
            following = written(self.stream.waiting[:-60:-1])
            arguments = re.match(r"\*?(\s*(\[[^\]]*\]|\{[^{}]*\}))*", following)
            names = re.findall(r"\w+", arguments[0] if arguments else "")
            self.mistrust(names, self._cannot_follow(command))

    def _cannot_follow(self, command: str) -> str:
        return f"{command} at {self.place} cannot be followed"

    def do__mistrust(self) -> None:
        names, reason = self.name(), self.name()
        self.mistrust(names.split(), reason)
        self.doubt = self.doubt or ("" if names else reason)

    def do__addtoreset(self) -> None:
        counter, within = self.counter(self.name()), self.counter(self.name())
        counter.within.append(within)

    def do__removefromreset(self) -> None:
        counter, within = self.counter(self.name()), self.counter(self.name())
        counter.within = [each for each in counter.within if each is not within]

    def do_setcounter(self) -> None:
        name = self.name()
        value, doubt = self.made(self.stream.argument())
        terms = written(value).replace(" ", "").replace("+-", "-")
        if re.fullmatch(r"[-+]?\d{1,4}([-+]\d{1,4})*", terms):
            self.counter(name).value = sum(map(int, re.findall(r"[-+]?\d+", terms)))
        else:
            doubt = self._cannot_follow("\\setcounter")
        self.mistrust([name], doubt)

    def do_refstepcounter(self) -> None:
        self.step(name := self.name())
        self.scope["target"] = self.numbered(name, Span(parent=self.scope.get("span")))

    def step(self, name: str) -> None:
        changed = [self.counter(name)]
        changed[0].value += 1
        for parent in changed:
            changed += [c for c in self.counters if parent in c.within and c not in changed]
        for counter in changed[1:]:
            counter.value = 0

    def numbered(self, name: str, span: Span) -> Span:
        """Gives the span the present number of this counter, as a reference prints it."""
        prefix = [f"\\p@{name}"] * (f"\\p@{name}" in self.scope and span.part != Part.THEOREM)
        span.number, span.doubt = self.made([*prefix, f"\\the{name}"])
        return span

    def made(self, tokens: Sequence[str]) -> tuple[list[str], str]:
        """The tokens expanded, and any doubt about the counters that they show."""
        outer, self._shown = self._shown, []
        number = self.expanded(tokens)
        involved, self._shown = self._shown, outer
        for counter in involved:
            involved += [each for each in counter.within if each not in involved]
        doubts = [self.doubt, *(counter.doubt for counter in involved)] if involved else []
        return number, next(filter(None, doubts), "")

    def do__number(self) -> str:
        style, digits = self.name(), self.name()
        if not re.fullmatch(r"-?\d{1,4}", digits):
            self._shown.append(Counter(doubt=f"a number at {self.place} has an unknown counter"))
            digits = "0"
        value = int(digits)
        letter = ascii_uppercase[value - 1] if 0 < value <= 26 else ""
        text = {"I": _roman(value), "A": letter}.get(style.upper(), str(value))
        return text.lower() if style.islower() else text


def _roman(value: int) -> str:
    text = ""
    for letters, worth in _ROMAN.items():
        count, value = divmod(max(value, 0), worth)
        text += letters * count
    return text
