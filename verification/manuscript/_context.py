"""What a statement depends on for its meaning: assumptions, definitions and cited equations."""

import re
from collections.abc import Iterator, Mapping, Sequence

from verification.harness._claims.errors import UsageError
from verification.manuscript._document import Document
from verification.manuscript._mentions import Mentions
from verification.manuscript._prose import Prose
from verification.manuscript._spans import DECLARED, Part, Span
from verification.manuscript._tokens import Stream, written

_ASSERTS = re.compile(r"theorem|lemma|proposition|corollary|claim|result|bound", re.IGNORECASE)
_SORTS = {
    "assumption": r"assum\w*|hypoth\w*|hyp|asm|conditions?|axiom|postulate|setting|setup|model"
    r"|convention|annahme|voraussetzung",
    "definition": r"d[eé]f(n|ini\w+)?|notations?|construction|problem|program",
    "comment": r"rem(ar\w+)?|ex(ample|emple|ercise|ercice)?s?|counterexample|notes?|question|case"
    r"|algorithm|step|solution|acknowledg\w+|bemerkung|beispiel|comment|warning|procedure|protocol",
}
_STANDING = re.compile(r"standing|blanket|throughout|global", re.IGNORECASE)
_EMPHASIS = ("\\emph", "\\textit", "\\textbf")


def sort(kind: str, environment: str) -> str:
    """One of "statement", "assumption", "definition" and "comment"."""
    if kind.strip("(. ") in ("A", "H"):  # as in "(A1)"
        return "assumption"
    name = kind if len(kind) > 2 else environment
    if not _ASSERTS.search(name):
        for each, words in _SORTS.items():
            if re.search(rf"\b({words})\b", name, re.IGNORECASE):
                return each
    return "statement"


class Context:
    def __init__(self, document: Document, mentions: Mentions, prose: Prose) -> None:
        self.document, self.mentions, self.prose = document, mentions, prose
        theorems = [s for s in document.spans if s.part == Part.THEOREM and not s.repeats]
        self._sorts = {span: sort(prose.kind(span), span.environment) for span in theorems}
        self._cited: dict[Span, list[Span]] = {}
        self._terms = {s: self._defined_by(s) for s in theorems if self._sorts[s] == "definition"}
        statements = [span for span in theorems if self._sorts[span] == "statement"]
        cited = {passage for span in statements for passage in self._reached([span])}
        # An assumption that no statement cites is taken to hold from there on.
        self._standing = [
            span
            for span in theorems
            if self._sorts[span] == "assumption"
            and (span not in cited or _STANDING.search(written([*span.kind, *span.title])))
        ]

    def of(self, statement: Span, in_proof: Sequence[Span]) -> Mapping[str, str]:
        """Each passage by its printed name. Of what its proof cites, equations do not count."""
        passages = [self._passage(span) for span in in_proof]
        given = [span for span in passages if span and self._is_given(span)]
        standing = [span for span in self._standing if span.start < statement.start]
        texts: dict[str, str] = {}
        for span in sorted(self._reached([statement, *given, *standing]), key=lambda s: s.start):
            if statement not in span.outwards():
                name = self._name(span)
                texts[f"{name} ({len(texts) + 1})" if name in texts else name] = self._text(span)
        return texts

    def _is_given(self, span: Span) -> bool:
        if span.part == Part.ITEM:
            return span.environment_around() is None
        return self._sorts.get(span) in ("assumption", "definition")

    def _passage(self, span: Span) -> Span | None:
        """What is shown for a reference to this span."""
        around = span.environment_around()
        if around and self._is_given(around):
            return around
        if span.part == Part.THEOREM:
            return span if self._sorts.get(span, "comment") != "comment" else None
        return next((s for s in span.outwards() if s.part in (Part.DISPLAY, Part.ITEM)), None)

    def _reached(self, spans: Sequence[Span]) -> list[Span]:
        reached = list(dict.fromkeys(spans))
        for span in reached:
            if span not in self._cited:
                self._cited[span] = list(self._cited_by(span))
            reached += [each for each in dict.fromkeys(self._cited[span]) if each not in reached]
        return reached

    def _cited_by(self, span: Span) -> Iterator[Span]:
        tokens = span.own(self.document.body)
        spoken = [token for token in tokens if not token.startswith(DECLARED)]
        text = self.mentions.marked([*span.title, " ", *spoken], span.start)
        for each in self.mentions.spans(text):
            passage = self._passage(each)
            if passage and span not in passage.outwards():
                yield passage
        for definition, terms in self._terms.items():
            is_used = any(re.search(rf"\b{re.escape(term)}", text, re.I) for term in terms)
            if is_used and definition.start < span.start and self._sorts.get(span) == "statement":
                yield definition

    def _defined_by(self, definition: Span) -> list[str]:
        """Its title, and the words that it emphasises."""
        stream, terms = Stream(self.document.body[definition.extent]), [definition.title]
        while token := stream.next():
            if token in _EMPHASIS:
                terms.append(stream.argument())
        words = (self.mentions.marked(term, definition.start) for term in terms)
        return [term for term in words if len(term) > 3]

    def _name(self, span: Span) -> str:
        if span.part == Part.DISPLAY:
            rows = [row for row in span.children if row.part == Part.MARK]
            numbers = dict.fromkeys(f"({self.prose.number(row)})" for row in rows if row.number)
            return f"Equation{'s' * (len(numbers) > 1)} {', '.join(numbers)}".strip()
        number = self.prose.number(span) or self.prose.plain(span.title)
        return f"{self.prose.kind(span)} {number}".strip()

    def _text(self, span: Span) -> str:
        tokens = span.own(self.document.body)
        if span.part == Part.THEOREM and span.title:
            tokens = ["(", *span.title, ")", " ", *tokens]
        try:
            return self.prose.text(tokens)
        except UsageError as error:
            raise UsageError(f"{span.place}: {error}") from error
