"""What a stretch of a paper refers to: by a label, by a number typed by hand, or as a range."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from verification.manuscript._document import Document
from verification.manuscript._prose import Prose
from verification.manuscript._spans import CITE_CLOSE, CITE_OPEN, REFERENCE, Part, Span, reference
from verification.manuscript._tokens import written

ANY_REFERENCE = "\ue000[^\ue001]*\ue001"
OTHER_WORK = "\ue005"  # takes the place of a citation, and of what is quoted from it

_SHORT = {
    "thm": "theorem", "th": "theorem", "lem": "lemma", "lemmata": "lemma", "prop": "proposition",
    "cor": "corollary", "corollaries": "corollary", "def": "definition", "hypotheses": "hypothesis",
}  # fmt: skip
_NUMBER = r"(?:[A-Z]{1,4}[.-]?)?\d+(?:\.\d+)*[a-z']?(?!\w)|[A-Z]{1,4}(?![\w'])"
_RANGE = r"\s*(?:-+|–|—|to|through)\s*"
_CITATION = re.compile(rf"{CITE_OPEN}[^{CITE_CLOSE}]*{CITE_CLOSE}|\[\w*\d+,\s*[A-Z][a-z][^\]]*\]")
_OUR_PARTS = "Section|Appendix|Chapter|Part|Step|Case|Eq|Theorem|Lemma|Proposition|Algorithm"
_OF_OTHER_WORK = re.compile(
    rf"""(\s*\(\w+\))? [\s,(]* ((of|in|from)\s+(Ref\.\s*|the\s+\w+\s*)?)? {OTHER_WORK}
    | \s* (of|in|from) \s (?!{_OUR_PARTS})[A-Z][a-z]+""",
    re.VERBOSE,
)
_EQUATION = r"eqs?\.|equation|inequality|identity"
_BEFORE_AN_EQUATION = r"(?:by|from|in|of|using|under|let|satisf\w+|with|and)(?= )"
_TAG = r"\(([A-Z]{1,3}\.?\d+|[A-Z]{1,3})\)"  # of an assumption, such as (A1)


class Mentions:
    def __init__(self, document: Document) -> None:
        self.body, self.labels = document.body, dict(document.labels)
        self.not_found: dict[str, None] = {}  # typed names that nothing in the paper has
        prose = Prose(document.labels)
        self._kinds = {span: prose.kind(span).lower() for span in document.spans}
        self._named: dict[tuple[str, str], list[Span]] = defaultdict(list)
        for span, kind in self._kinds.items():
            number = prose.plain(span.title if span.part == Part.ITEM else span.number)
            if span.part == Part.THEOREM:
                self._named[kind, number].append(span)
            if span.part in (Part.THEOREM, Part.ITEM):
                tag = number if len(kind) > 2 else kind.upper() + number
                self._named["", tag.strip("():. ")].append(span)
        rows = [
            row for span in document.spans if span.part == Part.DISPLAY for row in span.children
        ]
        for row in rows:
            self._named["equation", prose.plain(row.number)].append(row)
        # A bare "(1)" may be an item or an argument, unless equations are never cited otherwise.
        labels = (found[2] for found in REFERENCE.finditer("".join(self.body)))
        has_references = not {*rows}.isdisjoint(map(self.labels.get, labels))
        cues = _EQUATION if has_references else f"{_EQUATION}|{_BEFORE_AN_EQUATION}"
        self._typed_equation = re.compile(rf"\b((?:{cues}) ?)\(([\w.]+)\)", re.IGNORECASE)
        kinds = {kind for kind, _ in self._named if kind} | {*_SHORT, *_SHORT.values()}
        words = "|".join(map(re.escape, sorted(kinds, key=len, reverse=True)))
        numbers = rf"(?:{_NUMBER})(?:(?:\s*,\s*(?:and )?| and | & |{_RANGE})(?:{_NUMBER}))*"
        self._typed = re.compile(rf"\b((?i:{words}))(s?)\.? ?({numbers})")
        self._relative = re.compile(rf"\b(?:previous|preceding|above|last) ({words})\b", re.I)
        self._proper = [kind for kind, number in self._named if " " in kind and not number]

    def marked(self, tokens: Sequence[str], position: int) -> str:
        """Bare words, in which whatever the paper refers to is a reference."""
        text = re.sub(r"\$([\d.]+)\$", r"\1", written(tokens))
        text = re.sub(r"\\[\[(]|\\begin\b", "$", text)  # no number runs on into a formula
        text = re.sub(rf"({ANY_REFERENCE})|\\[A-Za-z]+|\\.|[{{}}~]", lambda m: m[1] or " ", text)
        text = _CITATION.sub(OTHER_WORK, " ".join(text.split()))
        text = self._typed.sub(lambda found: self._numbered(found, position), text)
        text = re.sub(_TAG, lambda found: self._name("", found[1], position) or found[0], text)
        text = self._typed_equation.sub(lambda found: self._equation(found, position), text)
        for kind in self._proper:  # such as "Main Theorem"
            text = re.sub(re.escape(kind), self._name(kind, "", position), text, flags=re.I)
        return text

    def within(self, start: int, end: int | None, before: int | None = None) -> list[Span]:
        """`before` is where the search for "the previous lemma" begins."""
        text = self.marked(self.body[start:end], start)
        text = self._relative.sub(lambda found: self._previous(found[1], before or start), text)
        return self.spans(text)

    def spans(self, text: str) -> list[Span]:
        """Those that a marked text refers to."""
        references = [found for found in REFERENCE.finditer(text) if found[2] in self.labels]
        spans = [self.labels[found[2]] for found in references]
        for first, last in pairwise(references):
            if re.fullmatch(rf"[) ]*{_RANGE}[( ]*", text[first.end() : last.start()]):
                spans += self._between(self.labels[first[2]], self.labels[last[2]])
        return list(dict.fromkeys(spans))

    def _between(self, first: Span, last: Span) -> list[Span]:
        kind = self._kinds.get(first)
        if kind != self._kinds.get(last):
            return []
        alike = (s for s, its in self._kinds.items() if its == kind and s.parent is first.parent)
        return [span for span in alike if first.start < span.start < last.start]

    def _numbered(self, found: re.Match[str], position: int) -> str:
        """References for "Lemmas 2 and 3", unless they are those of another work."""
        is_quoted = _OF_OTHER_WORK.match(found.string, found.end())
        if is_quoted or re.search(rf"{OTHER_WORK}( ?,|'s)? ?$", found.string[: found.start()][-5:]):
            return found[0]
        kind = _SHORT.get(found[1].lower(), found[1].lower())
        is_plural = found[2] or found[1].lower() in ("lemmata", "corollaries", "hypotheses")

        def named(number: re.Match[str]) -> str:
            whole = number[0].rstrip("abcdefgh")
            name = self._name(kind, number[0], position) or self._name(kind, whole, position)
            if not name and re.search(r"\d", whole):
                self.not_found[f"{kind.title()} {number[0]}"] = None
            return name or number[0]

        return f"{found[1]} " + re.sub(_NUMBER, named, found[3], count=0 if is_plural else 1)

    def _equation(self, found: re.Match[str], position: int) -> str:
        name = self._name("equation", found[2], position)
        is_quoted = _OF_OTHER_WORK.match(found.string, found.end())
        return f"{found[1]}({name})" if name and not is_quoted else found[0]

    def _name(self, kind: str, number: str, position: int) -> str:
        """A reference to what has this name. Of several, it is the last before the position."""
        spans = self._named.get((kind, number), [])
        earlier = [span for span in spans if span.start <= position]
        return self._reference(earlier[-1] if earlier else spans[0]) if spans else ""

    def _previous(self, kind: str, position: int) -> str:
        earlier = [
            s for s, its in self._kinds.items() if its == kind.lower() and s.start < position
        ]
        return self._reference(earlier[-1]) if earlier else ""

    def _reference(self, span: Span) -> str:
        self.labels[label := f"@{id(span)}"] = span
        return reference(label)
