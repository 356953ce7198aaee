"""Which stretch of a paper proves which statement.

A proof belongs to the statements that it names. One that names none belongs to the statement just
before it, and otherwise to the nearest that still waits for a proof, or that its section is about.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from verification.manuscript._document import Document
from verification.manuscript._mentions import ANY_REFERENCE, Mentions
from verification.manuscript._spans import CITE_OPEN, Part, Span, reference
from verification.manuscript._tokens import word, written

PARAGRAPH = 4  # the level of a heading that runs into its text
OPENING = 200  # tokens in which a proof names its subject, or a sentence leads to it

_NAMED = rf"(?:\w+\s+)?{ANY_REFERENCE}(?:(?:[\s,&–-]|and)+(?:\w+\s+)?{ANY_REFERENCE})*"
_PROOF_OF = re.compile(
    rf"""^(?: \s*[\[(]?\s*[Oo]f\s+  # of Lemma 1
    | \s*(?:Proof[.:\s]*)? [\[(]\s*(?={_NAMED}\s*[\]).,(])  # [Lemma 1]
    | (?:[^.\ue000]*?\bP | \s*\[[^\]\ue000]*?\bp)  # not "as in the proof of Lemma 1"
      (?i:roofs?\b [^.:\]]{{0,12}}? \b(?:of|for)\b) [^.,\]\ue000]{{0,60}}? ) ({_NAMED})""",
    re.VERBOSE,
)
_PROOF_OF_MAIN = re.compile(r"\W*Proofs? of (the |our )?main (result|theorem)", re.IGNORECASE)
_PROVES = re.compile(
    rf"\b(?:[Ww]e (?:\w+ )?(?:prove|establish)|(?:to|is|gives?|presents?|contains|provides?) "
    rf"(?:prove|proving|(?:the|a) (?:\w+ )?proofs? (?:of|for))) ({_NAMED})"
)
_TURNS_TO = re.compile(
    rf"\b(?:[Nn]ow|ready|position|[Ff]inally|return)\b[^.]*\b(?:prove|proof of|turn to) "
    rf"(?:({_NAMED})|(?:the|our) (?:main )?(theorem|proposition))\W*$"
)
_IN_BOLD = re.compile(r"(?:\\textbf\{|\{\\bf(?:series)?\b)([^{}]*)\}")
_NAME = re.compile(r"\s*(Theorem|Lemma|Proposition|Corollary)\b|\s*\ue000")
_ANOTHER = re.compile(r"\W*(\w+ )?(second|another|alternat\w+) proof", re.IGNORECASE)
_PUT_OFF = re.compile(r"appendi|supplement|omit|defer|postpone|full version|\bsection\b", re.I)
_EMPHASIS = {"{", "\\bf", "\\it", "\\em", "\\sc", "\\bfseries", "\\itshape", "\\noindent"}
_PROOF_ENDS = {"\\qed", "\\blacksquare", "\\QED", "\\endproof", "\\IEEEQED", "\\Halmos"}


@dataclass
class _Region:
    """A proof or a section that the reading is in."""

    span: Span
    subjects: Sequence[Span] = ()
    waiting: list[Span] = field(default_factory=list)  # its statements without a proof so far


class Proofs:
    """`originals` leads from each printing of a statement to its first."""

    def __init__(
        self,
        document: Document,
        mentions: Mentions,
        originals: Mapping[Span, Span],
        main_results: Sequence[Span],
    ) -> None:
        self.body, self.mentions, self.originals = document.body, mentions, originals
        self._main_results = list(main_results)
        parts = (Part.THEOREM, Part.PROOF, Part.HEADING)
        self._spans = [span for span in document.spans if span.part in parts]
        self._headings_as_proofs()
        self._spans = sorted([*self._spans, *self._unmarked()], key=lambda span: span.start)
        self._named = {s: self._subjects(s) for s in self._spans if s.part != Part.THEOREM}
        self._follow_pointers()
        self._owners: list[Sequence[Span]] = [()] * len(self.body)  # whose proof each token is in
        self.proved: set[Span] = set()
        self.stated_within: list[tuple[Span, Span]] = []  # a statement, and one within its proof
        self.orphans: list[Span] = []  # proofs of nothing that was found
        self._enclosing: dict[Span, list[Span]] = {}  # of a statement: whose proofs it stands in
        self._latest: Sequence[Span] = ()  # the subjects of the last proof
        self._walk()

    def mentioned(self) -> Iterator[tuple[Span, Span]]:
        """Each statement with each thing that its proof refers to."""
        start = 0
        for owners, tokens in groupby(self._owners):
            end = start + len(list(tokens))
            for owner in owners:
                is_near = owner.end is not None and 0 <= start - owner.end < OPENING
                spans = self.mentions.within(start, end, owner.start if is_near else None)
                itself = [*owners, *self._enclosing.get(owner, ())]
                yield from ((owner, span) for span in spans if span not in itself)
            start = end

    def _headings_as_proofs(self) -> None:
        """A heading such as "Proof." opens a proof, as does "Proof of" in that of a paragraph."""
        for heading in (span for span in self._spans if span.part == Part.HEADING):
            title, is_run_in = word(heading.title).strip(".: "), heading.level >= PARAGRAPH
            if title == "Proof" or (title.startswith("Proof") and is_run_in):
                heading.part = Part.PROOF
                if is_run_in:
                    heading.end = self._unmarked_end(heading.start)

    def _unmarked(self) -> Iterator[Span]:
        """Proofs that open with an emphasised "Proof", and have no environment."""
        body, marked = self.body, [s for s in self._spans if s.part != Part.HEADING]
        for start in (i for i, token in enumerate(body) if token in ("P", "\\proof")):
            before = [token for token in body[max(0, start - 2) : start] if token != " "]
            is_word = "".join(body[start : start + 5]) == "Proof" and {*before[-1:]} & _EMPHASIS
            is_opening = is_word or body[start] == "\\proof"
            if is_opening and not any(s.start <= start < (s.end or 0) for s in marked):
                yield Span(Part.PROOF, start=start, end=self._unmarked_end(start))

    def _unmarked_end(self, start: int) -> int:
        limit = min([len(self.body), *(s.start for s in self._spans if s.start > start)])
        return next((i for i in range(start, limit) if self.body[i] in _PROOF_ENDS), limit)

    def _statements(self, spans: Sequence[Span]) -> list[Span]:
        return [self.originals[span] for span in spans if span in self.originals]

    def _subjects(self, span: Span) -> list[Span] | None:
        """The statements that a heading or a proof names as its subject, if it names anything."""
        head = span.title or self.body[span.start : min(span.end or 0, span.start + OPENING)]
        if head[:1] == ["{"] and "}" in head:  # an unknown environment that takes a label
            label = word(head[: head.index("}")])
            head = [*"of ", reference(label)] if label in self.mentions.labels else head
        text = re.sub(r"\b(Thm|Th|Lem|Prop|Cor)\.", r"\1", self.mentions.marked(head, span.start))
        found = _PROOF_OF.search(re.sub("proof|PROOF", "Proof", text) if span.title else text)
        if not found and self._main_results and _PROOF_OF_MAIN.match(text):
            return self._main_results
        if not found and span.part == Part.HEADING:
            start = span.start + len(span.title) + 1
            found = self._announced(start, min(span.end or 0, start + 2 * OPENING))
        named = self.mentions.spans(found[1] if found else "")
        is_named = any(each.part == Part.THEOREM for each in named)  # and no mere equation
        return self._statements(named) if is_named else None

    def _announced(self, start: int, end: int) -> re.Match[str] | None:
        """What a section says that it proves, as in "We prove Lemma 1 in this section"."""
        end = min([end, *(span.start for span in self._spans if span.start >= start)])
        sentences = self.mentions.marked(self.body[start:end], start).split(". ")
        about_here = (each for each in sentences if re.search(r"his (sub)?section|his app", each))
        return next(filter(None, map(_PROVES.search, about_here)), None)

    def _pointer(self, start: int, end: int) -> list[Span] | None:
        """If these words only say where a proof is, the sections that they name."""
        text = self.mentions.marked(self.body[start:end], start)
        spans = self.mentions.spans(text)
        sections = [span for span in spans if span.part == Part.HEADING]
        is_pointer = len(text) < OPENING and sections == spans and (spans or _PUT_OFF.search(text))
        return sections if is_pointer else None

    def _follow_pointers(self) -> None:
        """After "The proof is in Appendix B", that appendix is about this statement alone."""
        senders: dict[Span, list[Span]] = {}
        for span, following in zip(self._spans, [*self._spans[1:], None], strict=True):
            if span not in self.originals or span.end is None:
                continue
            sentence = self.body[span.end : following.start if following else None][:OPENING]
            sentence = sentence[: sentence.index(".")] if "." in sentence else sentence
            start, end = span.end, span.end + len(sentence)
            if following and following.part == Part.PROOF and self._is_next(span, following):
                start, end = following.start, following.end or 0
            elif not re.search("proof|prove", word(sentence)):
                continue
            for section in self._pointer(start, end) or []:
                senders.setdefault(section, []).append(self.originals[span])
        for section, statements in senders.items():
            if len(statements) == 1 and not self._named.get(section) and self._is_bare(section):
                self._named[section] = statements

    def _is_bare(self, section: Span) -> bool:
        """Whether nothing within it says what it proves."""
        inner = (s for s in self._spans if section.start < s.start < (section.end or 0))
        return not any(self._named.get(span) for span in inner)

    def _is_next(self, first: Span, second: Span) -> bool:
        return sum(token.isalpha() for token in self.body[first.end : second.start]) < 10

    def _walk(self) -> None:
        regions = [_Region(Span(Part.HEADING))]
        last: Span | None = None  # the statement that the next proof would follow
        for previous, span in zip([Span(), *self._spans], self._spans, strict=False):
            while len(regions) > 1 and (regions[-1].span.end or 0) <= span.start:
                if regions.pop().span.part == Part.PROOF:
                    last = None
            if span.part == Part.THEOREM:
                self._paint(span, ())
                if span in self.originals:
                    last = span
                    self._state(self.originals[span], regions)
                continue
            subjects: Sequence[Span] | None = self._named[span]
            if subjects is None and span.part == Part.PROOF:
                is_of_aside = not last and previous.part == Part.THEOREM
                is_of_aside = is_of_aside and previous not in self.originals
                subjects = [] if is_of_aside else self._unnamed(span, last, regions)
                if not subjects and not is_of_aside:
                    self.orphans.append(span)
                self._latest = subjects
            if subjects or span.part == Part.PROOF or span.level <= 1:
                last = None
            regions.append(_Region(span, subjects or ()))
            if subjects:
                self._paint(span, subjects)
                if span.part == Part.HEADING or self._pointer(span.start, span.end or 0) is None:
                    self.proved.update(subjects)

    def _state(self, statement: Span, regions: Sequence[_Region]) -> None:
        regions[-1].waiting.append(statement)
        proofs = [region for region in regions if region.span.part == Part.PROOF]
        self._enclosing[statement] = [subject for region in proofs for subject in region.subjects]
        around = next((region.subjects for region in reversed(regions) if region.subjects), ())
        if proofs or "corollary" not in word(statement.kind).lower():
            self.stated_within += [(subject, statement) for subject in around]

    def _unnamed(
        self, proof: Span, last: Span | None, regions: Sequence[_Region]
    ) -> Sequence[Span]:
        """The subjects of a proof that names none."""
        if last and self._is_next(last, proof):
            return self._taken(self.originals[last], regions)
        if not last and _ANOTHER.match(word(self.body[proof.extent][:OPENING])):
            return self._latest
        if (retyped := self._retyped(proof)) is not None:
            return retyped
        lead_in = self.body[max(0, proof.start - OPENING) : proof.start]
        turn = _TURNS_TO.search(self.mentions.marked(lead_in, proof.start))
        if turn and (named := self._statements(self.mentions.spans(turn[1] or ""))):
            return named
        kind = turn[2] if turn and turn[2] else ""
        if last and kind in word(last.kind).lower() and not self._is_proved_elsewhere(last):
            return self._taken(self.originals[last], regions)
        for region in reversed(regions):
            for statement in reversed(region.waiting):
                if kind in word(statement.kind).lower() and not self._is_proved_elsewhere(
                    statement
                ):
                    return self._taken(statement, regions)
            if region.subjects or region.span.part == Part.PROOF:
                return region.subjects
        return self._taken(self.originals[last], regions) if last else ()

    def _retyped(self, proof: Span) -> list[Span] | None:
        """The statement that is repeated before this proof, under its name in bold type."""
        ends = (span.end or 0 for span in self._spans if (span.end or 0) <= proof.start)
        starts = (span.start for span in self._spans if span.start < proof.start)
        before = written(self.body[max([0, *ends, *starts]) : proof.start])
        names = [name for name in _IN_BOLD.findall(before) if _NAME.match(name)][-1:]
        named = self.mentions.spans(self.mentions.marked(names, proof.start))
        return self._statements(named)[:1] if names else None

    def _taken(self, statement: Span, regions: Sequence[_Region]) -> list[Span]:
        for region in regions:
            region.waiting = [each for each in region.waiting if each is not statement]
        return [statement]

    def _is_proved_elsewhere(self, statement: Span) -> bool:
        is_named = any(statement in (subjects or ()) for subjects in self._named.values())
        return is_named or is_quoted(statement, self.body)

    def _paint(self, span: Span, owners: Sequence[Span]) -> None:
        self._owners[span.extent] = [owners] * len(self._owners[span.extent])


def is_quoted(statement: Span, body: Sequence[str]) -> bool:
    """Whether its title, or else its first word, cites another work."""
    opening = [token for token in body[statement.extent][:12] if token not in " {(["]
    opening = [token for token in opening if not token.startswith("\\")]
    has_source = re.search(r"\b(19|20)\d\d\b|et al|\[\d+[\],]", word(statement.title))
    return bool(has_source) or CITE_OPEN in [*statement.title, *opening[:1]]
