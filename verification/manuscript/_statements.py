"""The statements of a paper, each with the statements that its proof cites."""

import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import chain, count
from pathlib import Path

from verification.harness._claims.errors import UsageError
from verification.manuscript import _aux_file
from verification.manuscript._context import Context, sort
from verification.manuscript._document import Document
from verification.manuscript._mentions import ANY_REFERENCE, Mentions
from verification.manuscript._proofs import OPENING, Proofs, is_quoted
from verification.manuscript._prose import UNCERTAIN, Prose
from verification.manuscript._spans import DECLARED, Part, Span

_RESTATED = re.compile(rf"\W*(\w+\W+)?{ANY_REFERENCE}|.*(restat|repeat|version)", re.IGNORECASE)
_CONCLUDES = re.compile(
    r"ha(ve|s) (\w+ )?(shown|proved|proven|established)|(consequence|corollary) of|follows from"
    r"|combining|putting together|(proves|yields|gives|implies) the (following|next)",
    re.IGNORECASE,
)
_LOOKS_AHEAD = re.compile(r"(with|by|from|of|using|and) the (following|next)", re.IGNORECASE)
_MAIN_LABEL = re.compile(
    r"(?<![a-z])main(?!t[ae]|ly)(?!.*(lem|technical|tool|step))", re.IGNORECASE
)
_MAIN_TITLE = re.compile(r"\bmain(\W+(\w+ )?(result|theorem)|\W*$)(?!.*lemma)", re.IGNORECASE)
_MAIN_SECTION = re.compile(r"(?!.*proof).*\b(main|our) (\w+ )?(results?|theorems?)\b.*", re.I)


@dataclass(eq=False)
class PrintedStatement:
    id: str
    kind: str
    number: str
    label: str
    title: str
    text: str
    where: str
    uses: list[str] = field(default_factory=list)
    context: Mapping[str, str] = field(default_factory=dict)
    has_proof: bool = False
    is_quoted: bool = False
    headline: bool = False

    @property
    def name(self) -> str:
        return f"{self.kind} {self.number or f'({self.id})'}"


@dataclass(frozen=True)
class Manuscript:
    title: str
    statements: Sequence[PrintedStatement]
    remarks: Sequence[str]  # what a user should know of this reading


def read(path: Path) -> Manuscript:
    if not path.is_file():
        raise UsageError(f"{path} is not a file; name the paper's main .tex file")
    try:
        return _StatementReader(path).manuscript()
    except RecursionError as error:
        raise UsageError(f"in {path}, a macro or a number is defined by itself") from error


class _StatementReader:
    def __init__(self, path: Path) -> None:
        self.path, self.aux = path, path.resolve().with_suffix(".aux")
        self.document = Document(path)
        self.about_aux = _aux_file.apply(self.document, self.aux)
        self.prose, self.mentions = Prose(self.document.labels), Mentions(self.document)
        self.statements: dict[Span, PrintedStatement] = {}
        self.originals: dict[Span, Span] = {}  # of each printing of a statement
        named = reversed(self.document.labels.items())  # so that the first label of a span counts
        self.labels = {span: label for label, span in named if not label.startswith("@")}
        self.by_id: dict[str, PrintedStatement] = {}
        self.orphans: list[str] = []
        self.left_out: Counter[str] = Counter()

    def manuscript(self) -> Manuscript:
        self._collect()
        if not self.statements:
            raise UsageError(
                f"{self.path} has no theorem, lemma or like statement. Is it the paper's main file?"
            )
        main_results = self._main_results()
        self._link(main_results)
        for span in main_results or self._sole_theorem():
            self.statements[span].headline = True
        title, remarks = self.prose.plain(self.document.title), filter(None, self._remarks())
        return Manuscript(title, list(self.statements.values()), list(remarks))

    def _collect(self) -> None:
        theorems = [span for span in self.document.spans if span.part == Part.THEOREM]
        repeated = {span: first for span in theorems if (first := self._first_printing(span))}
        seen: dict[tuple[str, str, str], Span] = {}
        for span in (span for span in theorems if span not in repeated):
            kind = self.prose.kind(span)
            if span.end is None:
                raise UsageError(f"{span.place}: this {kind} never ends")
            if sort(kind, span.environment) != "statement":
                self.left_out[kind] += 1
                continue
            statement = self._statement(span)
            self.originals[span] = seen.setdefault((kind, statement.number, statement.text), span)
            if self.originals[span] is span:
                self.statements[span] = self.by_id[statement.id] = statement
        for span, first in repeated.items():
            if first in self.originals:
                self.originals[span] = self.originals[first]

    def _first_printing(self, span: Span) -> Span | None:
        """Of a theorem that is printed again, under the name of the first."""
        if span.repeats:
            return self.document.labels.get(span.repeats, span)
        title = self.mentions.marked(span.title, span.start)
        says_so = not span.number and _RESTATED.match(title)
        named = self.mentions.spans(
            "".join([*span.kind, *span.number]) + (title if says_so else "")
        )
        is_variant = re.sub(ANY_REFERENCE, "", "".join(span.number)).strip("{} ")  # such as 2′
        theorems = (each for each in named if each.part == Part.THEOREM and each is not span)
        return None if is_variant or span.continues else next(theorems, None)

    def _statement(self, span: Span) -> PrintedStatement:
        tokens = span.own(self.document.body)
        try:
            text = self.prose.text(tokens)
            title = self.prose.plain(span.title)
            title = title or textwrap.shorten(self.prose.plain(tokens), 60, placeholder=" …")
        except UsageError as error:
            raise UsageError(f"{span.place}: {error}") from error
        kind, number = self.prose.kind(span), self.prose.number(span)
        label = self.labels.get(span, "")
        id = self._free(label or f"{kind} {number}".lower())
        quoted = is_quoted(span, self.document.body)
        return PrintedStatement(id, kind, number, label, title, text, span.place, is_quoted=quoted)

    def _free(self, name: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9_.:-]+", "-", name).strip("_.:-")[:80] or "statement"
        ids = chain([stem], (f"{stem}-{n}" for n in count(2)))
        return next(id for id in ids if id not in self.by_id)

    def _link(self, main_results: Sequence[Span]) -> None:
        proofs = Proofs(self.document, self.mentions, self.originals, main_results)
        self.orphans = [span.place for span in proofs.orphans if span.place]
        self.mentions.not_found.clear()  # only what proofs and statements cite is of interest
        cited = [*self._declared_uses(), *proofs.mentioned()]
        for user, span in cited:
            self._use(user, span)
        through_parts = [(user, span.environment_around()) for user, span in cited]
        unproved = [span for span in self.statements if span not in proofs.proved]
        for user, used in [*through_parts, *proofs.stated_within, *self._led_up_to(unproved)]:
            self._use(user, used, is_inferred=True)
        in_proof = defaultdict(list)
        for user, span in cited:
            in_proof[user].append(span)
        context = Context(self.document, self.mentions, self.prose)
        for span, statement in self.statements.items():
            statement.has_proof = span in proofs.proved
            statement.context = context.of(span, in_proof[span])

    def _declared_uses(self) -> Iterator[tuple[Span, Span]]:
        """Those that a statement lists without printing them, as with \\uses."""
        for span in self.statements:
            silent = (t for t in self.document.body[span.extent] if t.startswith(DECLARED))
            yield from ((span, used) for used in self.mentions.spans(" , ".join(silent)))

    def _led_up_to(self, statements: Iterable[Span]) -> Iterator[tuple[Span, Span]]:
        """What is cited in a sentence such as "Adding up Lemma 1, we have shown the following"."""
        for span in statements:
            ends = (each.end or 0 for each in self.document.spans if each.part == Part.THEOREM)
            start = max([span.start - OPENING, 0, *(end for end in ends if end <= span.start)])
            text = self.mentions.marked(self.document.body[start : span.start], start)
            sentence = re.split(r"\. (?=[A-Z])", text)[-1]
            is_tool = self.statements[span].is_quoted or _LOOKS_AHEAD.search(sentence)
            if _CONCLUDES.search(sentence) and not is_tool:
                cited = self.mentions.spans(sentence)
                yield from ((span, used) for used in cited if used.start < span.start)

    def _use(self, span: Span, cited: Span | None, *, is_inferred: bool = False) -> None:
        """What is only inferred may not close a circle."""
        if cited not in self.originals:
            return
        user, used = self.statements[span], self.statements[self.originals[cited]]
        if used is user or used.id in user.uses:
            return
        if not (is_inferred and self._rests_on(used, user)):
            user.uses.append(used.id)

    def _rests_on(self, statement: PrintedStatement, other: PrintedStatement) -> bool:
        reached, waiting = set(), [statement.id]
        while waiting:
            if (id := waiting.pop()) not in reached:
                reached.add(id)
                waiting += self.by_id[id].uses
        return other.id in reached

    def _theorems(self) -> list[Span]:
        """The paper's own."""
        own = (span for span, statement in self.statements.items() if not statement.is_quoted)
        return [span for span in own if "theorem" in self.statements[span].kind.lower()]

    def _main_results(self) -> list[Span]:
        """Those that the paper calls so, or else the theorems of a section that it calls so."""
        theorems = self._theorems()
        called_main = [
            span
            for span, statement in self.statements.items()
            if (span in theorems and _MAIN_LABEL.search(statement.label))
            or any(_MAIN_TITLE.search(self.prose.plain(name)) for name in (span.title, span.kind))
            if not statement.is_quoted
        ]
        headings = [span for span in self.document.spans if span.part == Part.HEADING]
        sections = [s for s in headings if _MAIN_SECTION.fullmatch(self.prose.plain(s.title))]
        return called_main or [
            span
            for span in theorems
            if any(section.start <= span.start < (section.end or 0) for section in sections)
        ]

    def _sole_theorem(self) -> list[Span]:
        theorems = self._theorems()
        return theorems if len(theorems) == 1 and self.statements[theorems[0]].has_proof else []

    def _remarks(self) -> Iterator[str]:
        statements = self.statements.values()
        if self.left_out:
            counts = ", ".join(f"{kind} ({n})" for kind, n in sorted(self.left_out.items()))
            yield f"Not made into claims, since they assert nothing to check: {counts}."
        if self.document.missing:
            yield f"Warning: these figures are missing: {_some(self.document.missing)}."
        yield self.about_aux
        if self.prose.doubts:
            yield (
                f"Warning: a number that ends in {UNCERTAIN} is a guess, since "
                f"{next(iter(self.prose.doubts))}. Compile the paper, so that a fresh "
                f"{self.aux.name} lies beside it, and run init again."
            )
        if unproved := [each.name for each in statements if not each.has_proof]:
            yield f"No proof was found for {_some(unproved)}."
        if self.orphans:
            yield f"Warning: no statement was found for the proof at {_some(self.orphans)}."
        if self.mentions.not_found:
            yield (
                "Warning: these citations, typed by hand, match nothing in the paper and were not "
                f"followed: {_some(list(self.mentions.not_found))}."
            )
        yield self._circle()
        headlines = [each.name for each in statements if each.headline]
        yield (
            f"Taken as the paper's main result{'s' * (len(headlines) > 1)}: {_some(headlines)}. "
            "To change that, add or remove headline=True."
            if headlines
            else "No statement is clearly a main result. Add headline=True to those that are."
        )

    def _circle(self) -> str:
        try:
            TopologicalSorter({s.id: s.uses for s in self.statements.values()}).prepare()
        except CycleError as error:
            circle = " → ".join(reversed(error.args[1]))
            return f"Warning: proofs mention each other in a circle, so check their uses: {circle}."
        return ""


def _some(names: Sequence[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)
