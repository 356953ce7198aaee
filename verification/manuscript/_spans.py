"""The parts of a document, and the tokens that stand for references until all are numbered."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

# Private characters, which the tokeniser removes from a paper.
REFERENCE = re.compile("\ue000(number|name|link|uses):([^\ue001]*)\ue001")
DECLARED = "\ue000uses:"  # begins a reference that declares a dependence, and prints nothing
CITE_OPEN, CITE_CLOSE = "\ue003", "\ue004"  # around a citation of another work


def reference(label: str, prints: str = "name") -> str:
    """A token that prints a "number" or a "name". That of a "link" or of "uses" prints nothing."""
    return f"\ue000{prints}:{label}\ue001"


class Part(Enum):
    THEOREM = auto()  # any theorem-like environment, a definition or a remark too
    PROOF = auto()
    HEADING = auto()
    DISPLAY = auto()
    ITEM = auto()
    MARK = auto()  # anything else that a label can point to, such as a row of a display


@dataclass(eq=False)
class Span:
    """A stretch of `Document.body`."""

    part: Part = Part.MARK
    kind: Sequence[str] = ()  # such as "Lemma"
    number: Sequence[str] = ()
    doubt: str = ""  # why the number may be wrong
    title: Sequence[str] = ()
    start: int = 0
    end: int | None = None  # while it is open
    parent: "Span | None" = None  # the environment or item that it stands in
    children: list["Span"] = field(default_factory=list)
    place: str = ""
    level: int = 0  # of a heading
    environment: str = ""  # of a theorem
    continues: bool = False  # of a theorem that goes on under the number of another
    repeats: str = ""  # of a theorem that is printed again: the label of the first

    @property
    def extent(self) -> slice:
        return slice(self.start, self.end)

    def own(self, body: Sequence[str]) -> list[str]:
        """Its tokens, without a proof that stands within it."""
        tokens: list[str] = []
        start = self.start
        for proof in (child for child in self.children if child.part == Part.PROOF):
            tokens += body[start : proof.start]
            start = proof.end or start
        return [*tokens, *body[start : self.end]]

    def outwards(self) -> Iterator["Span"]:
        """Itself, and all that it stands in."""
        span: Span | None = self
        while span:
            yield span
            span = span.parent

    def environment_around(self) -> "Span | None":
        """The innermost theorem or proof that holds it."""
        return next((s for s in self.outwards() if s.part in (Part.THEOREM, Part.PROOF)), None)
