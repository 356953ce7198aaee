"""Theorem-like environments and proofs: how packages declare them, and where they stand."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

from verification.manuscript._counters import Counting
from verification.manuscript._macros import Macro
from verification.manuscript._spans import Part, Span, reference
from verification.manuscript._tokens import Folder, keys, word

PROOF = re.compile(r".*(proof(?!tree)|beweis|preuve).*|pf|prf|pfof|demo|sketch", re.IGNORECASE)
# What an environment is taken for, by its name, where no declaration of it could be followed.
_USUAL_NAMES = {
    "Theorem": "thm|theo|theorem", "Lemma": "lem|lemm|lemma", "Corollary": "cor|coro|corollary",
    "Proposition": "prop|proposition", "Conjecture": "conj|conjecture", "Claim": "claim",
    "Fact": "fact", "Observation": "obs|observation", "Definition": "defn?|dfn|definition",
    "Assumption": "assum|assump|assumption", "Example": "example", "Remark": "rem|rmk|remark",
}  # fmt: skip
_KEYS_OF_A_THEOREM = {"name", "note", "label", "restate", "store", "continues", "manual-num"}
# With these, an environment that shares a counter has a format of its own.
_ALIASING = ("thmtools", "thm-restate", "keytheorems")

Options = Mapping[str, Sequence[str]]


def usual_kind(environment: str) -> str:
    name = re.sub(r"^(my|main|custom)|\*$", "", environment.lower())
    return next((kind for kind, names in _USUAL_NAMES.items() if re.fullmatch(names, name)), "")


def _first(options: Options, *synonyms: str) -> Sequence[str]:
    return next(filter(None, map(options.get, synonyms)), ())


class TheoremReader(Counting):
    def __init__(self, folder: Folder) -> None:
        super().__init__(folder)
        self.spans: list[Span] = []
        self.labels: dict[str, Span] = {}
        self.has_begun = True  # false in a preamble
        self._styles: dict[str, Options] = {}

    def begin(self, span: Span) -> Span:
        """Opens it here, until it is ended or its group is."""
        span.start, span.parent = len(self.out), self.scope.get("span")
        span.place = span.place or self.place
        if span.parent:
            span.parent.children.append(span)
        self.scope["span"] = span
        self.scope.maps[0].setdefault("opened", []).append(span)
        if self.has_begun:
            self.spans.append(span)
        return span

    def end(self, part: Part) -> None:
        """Closes the innermost span of this part, and those within it."""
        around = list(self.scope["span"].outwards()) if self.scope.get("span") else []
        if last := next((span for span in around if span.part == part), None):
            self._close(around[: around.index(last) + 1])
            self.scope["span"] = last.parent

    def do_endgroup(self) -> None:
        if len(self.scope.maps) > 1:
            self._close(self.scope.maps[0].get("opened", []))
        super().do_endgroup()

    def _close(self, spans: Sequence[Span]) -> None:
        for span in spans:
            if span.end is None:
                span.end = len(self.out)

    def has_package(self, *names: str) -> bool:
        return any(f"\\ver@{name}.sty" in self.scope for name in names)

    def do_newtheorem(self) -> None:
        is_starred, _ = self.stream.takes("*"), self.stream.optional()
        name, like = self.name(), self.option()
        kind, within = self.stream.argument(), self.option()
        self.declare(name, kind, "" if is_starred else like or name, within)

    def do_declaretheoremstyle(self) -> None:
        options = keys(self.stream.optional() or [])
        self._styles[self.name()] = options

    def do_declaretheorem(self) -> None:
        before, names = keys(self.stream.optional() or []), self.name()
        options: Options = before | keys(self.stream.optional() or [])
        options = {**self._styles.get(word(options.get("style", ())), {}), **options}
        like = word(_first(options, "sibling", "numberlike", "sharenumber", "use counter from"))
        within = word(_first(options, "numberwithin", "parent", "within", "number within"))
        numbered = word(options.get("numbered", ()))
        for name in re.split(r"\s*,\s*", names):
            kind = _first(options, "name", "title", "heading") or name.capitalize()
            self.declare(name, kind, "" if numbered in ("no", "false") else like or name, within)
            if numbered.startswith("unless"):
                self.mistrust([name], f"{name} is numbered only if it is not unique")

    def declare(self, name: str, kind: Sequence[str], counter: str, within: str = "") -> None:
        """`counter` is empty for an environment without numbers."""
        if PROOF.fullmatch(name) or word(kind).startswith("Proof"):
            self.define(f"\\{name}", Macro(["\\@proof", *kind, ".", " "]), everywhere=True)
            return
        self.define(f"\\{name}", partial(self._theorem, name, kind, counter), everywhere=True)
        self.define(f"\\end{name}", partial(self.end, Part.THEOREM), everywhere=True)
        if counter and counter != name:
            self.mistrust([counter], self.counter(name).doubt)
            self.obey(rf"\newaliascnt{{{name}}}{{{counter}}}")
        elif within:
            is_plain = within == "section" and not self.has_package("amsthm", "ntheorem")
            prefix = "\\@theoremsection" if is_plain else f"\\the{within}"
            number = [prefix, "\\@thmcountersep", "\\arabic", "{", *name, "}"]
            self.counter(name).within = [self.counter(within)]
            self.define(f"\\the{name}", Macro(number), everywhere=True)
        elif f"\\the{name}" not in self.scope:  # as it is after \newaliascnt
            self.obey(rf"\@newcounter{{{name}}}")

    def _theorem(self, name: str, kind: Sequence[str], counter: str) -> None:
        span = Span(Part.THEOREM, environment=name, place=self.place)
        given = self.stream.optional() or []
        options = keys(given) if "=" in given else {}
        if options.keys() & _KEYS_OF_A_THEOREM:
            untitled = (list(key) for key, value in options.items() if not value)
            given = list(_first(options, "name", "note") or next(untitled, []))
        if label := word(options.get("continues", ())):
            span.number, span.continues = [reference(label, "number")], True
        elif "manual-num" in options:
            span.number = self.expanded(options["manual-num"])
        elif counter and self.has_begun:
            self.step(counter)
            self.numbered(name if self.has_package(*_ALIASING) else counter, span)
        self.scope["target"] = self.begin(span)
        span.kind, span.title = self.expanded(kind), self.expanded(given)
        if label := word(options.get("label", ())):
            self.labels[label] = span
        if store := word(_first(options, "restate", "store") or self.expanded(["\\@restated"])):
            self.labels[f"@stored:{store}"] = span
            self.define("\\@restated", Macro([]))
            self.obey(rf"\@restatable{{{store}}}" * ("store" not in options))

    def do_getkeytheorem(self) -> None:
        self.stream.optional()
        self.begin(Span(Part.THEOREM, repeats=f"@stored:{self.name()}"))
        self.end(Part.THEOREM)

    def do__proof(self) -> None:
        """An environment for proofs that is made from another is still one proof."""
        if not any(span.part == Part.PROOF for span in self.scope.maps[0].get("opened", [])):
            self.begin(Span(Part.PROOF))

    def watch(self, environment: str) -> None:
        """Notes the start of an environment that may be a theorem that was built by hand."""
        span = Span(kind=usual_kind(environment), environment=environment, place=self.place)
        span.start, span.parent = len(self.out), self.scope.get("span")
        self.scope["target"] = self.scope["span"] = span
        self.scope["watched"] = span, len(self.spans)

    def do__adopt(self) -> None:
        """At its end, lists a watched environment, unless it only wrapped a declared theorem."""
        if "watched" not in self.scope.maps[0] or not self.has_begun:
            return
        span, count = self.scope["watched"]
        if any(each.part == Part.THEOREM for each in self.spans[count:]):
            return
        stepped = self.scope["target"]  # by its own \refstepcounter, if it has one
        span.part, span.end = Part.THEOREM, len(self.out)
        span.number, span.doubt = stepped.number, stepped.doubt
        self.labels |= {label: span for label, each in self.labels.items() if each is stepped}
        self.spans.append(span)
