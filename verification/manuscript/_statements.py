"""The statements of a paper, each with the statements that its proof cites."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from verification.harness._claims.errors import UsageError
from verification.manuscript._document import Document, Span
from verification.manuscript._prose import CITATION, Prose, Target, citation
from verification.manuscript._tokens import Folder, Stream, written

_ASSERTS_NOTHING = re.compile(
    r"(?!.*(theorem|lemma|proposition|corollary))"
    r"(remar|defin|déf|exa|exe|assum|nota|note|prob|quest|algo|cond|case|step|solu|conv|ackn|hypo"
    r"|constr|sett|open|model|bemerk|beisp|comment|warn|axiom|proc|protocol)",
    re.IGNORECASE,
)
_CITED = CITATION.pattern.replace("(", "(?:")
_NAMED = rf"(?:\w+\s+)?{_CITED}(?:(?:[\s,&]|and)+(?:\w+\s+)?{_CITED})*"
_PROOF_OF = re.compile(
    rf"""^(?: \s*[\[(]?\s*[Oo]f\s+ | \s*[\[(]\s*(?={_NAMED}\s*[\]).,(])  # of Lemma 1, [Lemma 1]
    | (?:[^.\ue000]*?\bP | \s*\[[^\]\ue000]*?\bp)  # not "as in the proof of Lemma 1"
      (?i:roofs?\b [^.:\]]{{0,12}}? \b(?:of|for)\b) [^.,\]\ue000]{{0,60}}? ) ({_NAMED})""",
    re.VERBOSE,
)
_RESTATED = re.compile(rf"\W*(\w+\W+)?{_CITED}|.*(restat|repeat|version)", re.IGNORECASE)
_EMPHASIS = {"{", "\\bf", "\\it", "\\em", "\\sc", "\\bfseries", "\\itshape", "\\noindent"}
_PROOF_ENDS = {"\\qed", "\\blacksquare", "\\QED", "\\endproof"}


@dataclass(eq=False)
class Statement:
    id: str
    kind: str
    number: str
    label: str
    title: str
    text: str
    where: str
    uses: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Manuscript:
    title: str
    statements: Sequence[Statement]
    remarks: Sequence[str]  # what a user should know of this reading


def read(path: Path) -> Manuscript:
    if not path.is_file():
        raise UsageError(f"{path} is not a file; name the paper's main .tex file")
    try:
        return _Reading(path).manuscript()
    except RecursionError as error:
        raise UsageError(f"in {path}, a macro or a number is defined by itself") from error


class _Reading:
    def __init__(self, path: Path) -> None:
        self.path, self.document = path, Document(path)
        self.prose, self.body = Prose(self.document.labels), self.document.body
        self.by_target: dict[Target | None, Statement] = {}
        self.statements: list[Statement] = []

    def manuscript(self) -> Manuscript:
        remarks = list(self._trust_aux())
        spans = [span for span in self.document.spans if span.target]
        left_out = [kind for span in spans if (kind := self._add(span))]
        if not self.statements:
            raise UsageError(
                f"{self.path} has no theorem, lemma or like statement. Is it the paper's main file?"
            )
        self._link()
        if left_out:
            counts = ", ".join(f"{kind} ({left_out.count(kind)})" for kind in sorted({*left_out}))
            remarks.append(f"Left out, since they assert nothing to check: {counts}.")
        return Manuscript(self.prose.plain(self.document.title), self.statements, remarks)

    def _trust_aux(self) -> Iterator[str]:
        aux, labels = self.path.resolve().with_suffix(".aux"), self.document.labels
        printed = dict(_numbers(Folder(aux.parent), aux))
        unnumbered = {s.target for s in self.document.spans if s.target and not s.target.number}
        for label in printed.keys() & labels.keys():
            if labels[label] not in unnumbered:  # whose label LaTeX gives to the section
                labels[label].number = printed[label]
        if printed:
            yield f"The numbers of labelled statements are those in {aux.name}."
        elif guessed := self.document.guessed:
            yield (
                f"The numbers are a guess, since nothing read here declares {', '.join(guessed)}. "
                f"Compile the paper, so that {aux.name} lies beside it, and run init again."
            )

    def _cited(self, text: str) -> list[Statement]:
        targets = (self.document.labels.get(found[2]) for found in CITATION.finditer(text))
        return [self.by_target[target] for target in targets if target in self.by_target]

    def _add(self, span: Span) -> str:
        """Returns its kind if it is left out for that."""
        target = span.target
        assert target
        if not span.place:
            return ""
        if not span.end:
            raise UsageError(f"{span.place}: this {target.kind} never ends")
        kind, number = self.prose.plain([target.kind]), self.prose.plain(target.number)
        if _ASSERTS_NOTHING.match(kind):
            return kind
        try:
            text = self.prose.text(self.body[span.start : span.end])
        except UsageError as error:
            raise UsageError(f"{span.place}: {error}") from error
        is_again = not number and _RESTATED.match(written(span.title))
        head = written([target.kind, *target.number, *(span.title if is_again else ())])
        same = [s for s in self.statements if (s.kind, s.number, s.text) == (kind, number, text)]
        if original := self._cited(head) or same:
            self.by_target[target] = original[0]
            return ""
        label = next((name for name, each in self.document.labels.items() if each is target), "")
        opening = self.prose.plain(self.body[span.start : span.end][:400])
        title = self.prose.plain(span.title) or textwrap.shorten(opening, 60, placeholder=" …")
        id = self._free(label or f"{kind} {number}".lower())
        self.statements.append(Statement(id, kind, number, label, title, text, span.place))
        self.by_target[target], self.document.labels[f"@{id}"] = self.statements[-1], target
        return ""

    def _free(self, name: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9_.:-]+", "-", name).strip("_.:-")[:80] or "statement"
        taken = {statement.id for statement in self.statements}
        ids = (stem, *(f"{stem}-{n}" for n in range(2, len(taken) + 3)))
        return next(id for id in ids if id not in taken)

    def _proved_by(self, head: str, nearest: Sequence[Statement]) -> list[Statement] | None:
        """Those that a heading, or the opening of a proof, names as its subject."""
        text = " ".join(re.sub(r"\\[A-Za-z]+|\\.|[{}~]", " ", head).split())
        text = re.sub(r"\b(Thm|Th|Lem|Prop|Cor)\.", r"\1", text)
        for each in (*nearest, *self.statements):  # whose name may have been typed by hand
            if " " in (name := f"{each.kind} {each.number}".strip()) and name in text:
                cited = citation(f"@{each.id}", named=True)
                text = re.sub(rf"{re.escape(name)}(?!\.?\w)", cited, text)
        named = found[1] if (found := _PROOF_OF.search(text)) else ""
        targets = {self.document.labels.get(label) for _, label in CITATION.findall(named)} - {None}
        is_named = any(span.target in targets for span in self.document.spans)  # no mere equation
        return self._cited(named) if is_named else None

    def _unmarked_proofs(self) -> Iterator[Span]:
        """Those that open with an emphasised "Proof", and have no environment."""
        body, marked = self.body, [s for s in self.document.spans if s.role != "heading"]
        for start in (i for i, token in enumerate(body) if token in ("P", "\\proof")):
            before = [token for token in body[max(0, start - 2) : start] if token != " "]
            is_word = "".join(body[start : start + 5]) == "Proof" and {*before[-1:]} & _EMPHASIS
            is_opening = is_word or body[start] == "\\proof"
            if is_opening and not any(span.start <= start < span.end for span in marked):
                limit = min([len(body), *(s.start for s in self.document.spans if s.start > start)])
                ends = (i for i in range(start, limit) if body[i] in _PROOF_ENDS)
                yield Span("proof", start, next(ends, limit))

    def _link(self) -> None:
        spans = sorted([*self.document.spans, *self._unmarked_proofs()], key=lambda s: s.start)
        owners: list[Sequence[Statement]] = [()] * len(self.body)  # whose proof each token is in
        awaiting: list[Statement] = []
        for index, span in enumerate(spans):
            subjects: list[Statement] = []
            if span.role == "statement":
                if statement := self.by_target.get(span.target):
                    awaiting = [statement]
                    if any(s.role == "proof" and span.start < s.end for s in spans[:index]):
                        self._use(owners[span.start - 1], awaiting)
            elif span.role == "proof":
                named = self._proved_by(written(self.body[span.start : span.end][:200]), awaiting)
                subjects, awaiting = awaiting if named is None else named, []
            else:
                later = (s for s in spans[index + 1 :] if s.role == "heading")
                span.end = next((s.start for s in later if s.level <= span.level), len(self.body))
                is_bare = self.prose.plain(span.title).strip(".: ") == "Proof"
                named = self._proved_by(written(span.title).replace("proof", "Proof"), awaiting)
                subjects, awaiting = awaiting if is_bare else named or [], []
            if subjects or span.role == "statement":
                owners[span.start : span.end] = [subjects] * max(0, span.end - span.start)
        for token, users in zip(self.body, owners, strict=True):
            if users and len(token) > 1:
                self._use(users, self._cited(token))

    def _use(self, users: Sequence[Statement], used: Sequence[Statement]) -> None:
        for user in users:
            user.uses += [s.id for s in used if s not in users and s.id not in user.uses]


def _numbers(folder: Folder, aux: Path, *above: Path) -> Iterator[tuple[str, list[str]]]:
    """Each label of an .aux file, with the number that LaTeX printed."""
    if aux in above or not folder.has(aux):
        return
    stream = Stream(folder.tokens(aux))
    while token := stream.next():
        if token == "\\@input":
            yield from _numbers(folder, folder.root / written(stream.argument()), *above, aux)
        elif token == "\\newlabel":
            yield written(stream.argument()), Stream(stream.argument()).argument()
