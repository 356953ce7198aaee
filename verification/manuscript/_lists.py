"""Lists, whose items are numbered as the packages enumerate and enumitem do it."""

from collections.abc import Sequence

from verification.manuscript._macros import Macro
from verification.manuscript._spans import Part, Span
from verification.manuscript._theorems import TheoremReader
from verification.manuscript._tokens import Folder, keys, word

_COUNTERS = ("enumi", "enumii", "enumiii", "enumiv")
_STYLES = {"1": "\\arabic", "a": "\\alph", "A": "\\Alph", "i": "\\roman", "I": "\\Roman"}
_SWITCHES = {"", "resume", "resume*", "nosep", "noitemsep", "nolistsep", "wide", "widest"}


class Lists(TheoremReader):
    def __init__(self, folder: Folder) -> None:
        super().__init__(folder)
        numbered = ("enumerate", "enumerate*", "compactenum", "inparaenum", "asparaenum")
        others = ("itemize", "itemize*", "compactitem", "description", "list", "trivlist")
        self.lists = dict.fromkeys(numbered, True) | dict.fromkeys(others, False)  # if numbered

    def do_newlist(self) -> None:
        name, like, _ = self.name(), self.name(), self.name()
        self.lists[name] = like.startswith("enumerate")

    def do_setlist(self) -> None:
        self.stream.takes("*")
        which, options = self.option().replace(" ", ""), self.stream.argument()
        self.scope[f"list {which}"] = keys(options)

    def start_list(self, name: str) -> None:
        given = self.stream.optional() or []
        if name == "list":
            self.stream.argument(), self.stream.argument()
        self.scope["item counter"] = ""
        if not self.lists[name]:
            return
        depth = self.scope["list depth"] = min(self.scope.get("list depth", 0) + 1, len(_COUNTERS))
        counter = self.scope["item counter"] = _COUNTERS[depth - 1]
        options: dict[str, list[str]] = {}
        for which in ("", name, f"{name},{depth}"):
            options |= self.scope.get(f"list {which}", {})
        options |= keys(given)
        short, value = next(iter(keys(given).items()), ("", []))
        if not value and short not in _SWITCHES:  # such as [(i)]
            options["label"] = _spelt_out(given[: given.index(",")] if "," in given else given)
            if not self.has_package("enumitem"):
                options["ref"] = [t for t in options["label"] if t in (*_STYLES.values(), "*")]
        self._format(counter, options.get("label"), options.get("ref"))
        if not any(key.startswith("resume") for key in options):
            self.obey(rf"\setcounter{{{counter}}}{{{word(options.get('start', '1'))}-1}}")

    def _format(self, counter: str, label: Sequence[str] | None, ref: Sequence[str] | None) -> None:
        present = self.scope[f"\\the{counter}"]

        def counted(tokens: Sequence[str]) -> Macro:
            body: list[str] = []
            for token in tokens:
                if token == "*" and body and body[-1] in _STYLES.values():
                    body += ["{", *counter, "}"]
                else:
                    body += present.body if token == f"\\the{counter}" else [token]
            return Macro(body)

        if label:
            self.define(f"\\label{counter}", counted(label))
        if printed := ref or label:
            self.define(f"\\the{counter}", counted(printed))
            if self.has_package("enumitem"):
                self.define(f"\\p@{counter}", Macro([]))

    def do_item(self) -> None:
        if any(span.part == Part.ITEM for span in self.scope.maps[0].get("opened", [])):
            self.end(Part.ITEM)
        given, counter = self.stream.optional(), self.scope.get("item counter")
        item = self.begin(Span(Part.ITEM, kind="Item"))
        if given is None and counter:
            self.step(counter)
            self.scope["target"] = self.numbered(counter, item)
            given = [f"\\label{counter}"]
        item.title = self.expanded(["*"] if given is None else given)
        self.out += [" ", *item.title, " "]


def _spelt_out(short: Sequence[str]) -> list[str]:
    """A label such as (i) as (\\roman*). Letters in braces stay letters."""
    label, depth = [], 0
    for token in short:
        depth += (token == "{") - (token == "}")
        label += [_STYLES[token], "*"] if token in _STYLES and depth == 0 else [token]
    return label
