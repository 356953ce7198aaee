"""The numbers that LaTeX left in an .aux file, which count only while it matches the source."""

import re
from collections.abc import Iterator
from pathlib import Path

from verification.harness._claims.errors import UsageError
from verification.manuscript._document import Document
from verification.manuscript._prose import Prose
from verification.manuscript._spans import Part, Span
from verification.manuscript._tokens import Folder, Stream, written

_OF_A_STATEMENT = re.compile(r"(th[em]|lem|prop|cor|claim)[^@]*|[^@]*:(thm|lem|prop|cor)", re.I)


def apply(document: Document, aux: Path) -> str:
    """Corrects and confirms the document's numbers. Returns what a user should know of that."""
    try:
        printed = dict(_numbers(Folder(aux.parent), aux))
    except UsageError:
        return f"{aux.name} was not used, since it is damaged."
    if not printed:
        return ""
    if reason := _why_stale(document, aux, list(printed)):
        return f"{aux.name} is out of date and was not used: {reason}."
    prose = Prose(document.labels)
    for label, span in document.labels.items():
        is_unnumbered = span.part == Part.THEOREM and not span.number  # its label is a section's
        if label in printed and not is_unnumbered:
            number = document.expanded(printed[label])
            ours, theirs = prose.plain(span.number), prose.plain(number)
            if "\\" in theirs:  # wrapped in a command that is not known
                continue
            if ours != theirs and span.part == Part.THEOREM:
                _doubt_unlabelled(document, f"{aux.name} has {theirs} for {label}, and not {ours}")
            # An edit that leaves the labels alone can change the digits, but not their pattern.
            if ours == theirs or span.doubt or _pattern(ours) != _pattern(theirs):
                span.number, span.doubt = number, ""
            else:
                span.doubt = f"{aux.name} has {theirs} for {label}, and not {ours}"
    return f"The numbers of labelled statements were compared with {aux.name}."


def _pattern(number: str) -> str:
    return re.sub(r"\d+", "0", number)


def _doubt_unlabelled(document: Document, reason: str) -> None:
    labelled = {span for label, span in document.labels.items() if not label.startswith("@")}
    for span in document.spans:
        if span.part == Part.THEOREM and span not in labelled:
            span.doubt = span.doubt or reason


def _why_stale(document: Document, aux: Path, labels: list[str]) -> str:
    sources = document.folder.texts
    for path in sources:
        if path.stat().st_mtime > aux.stat().st_mtime:
            return f"it is older than {path.name}"
    theorems: dict[str, Span] = {
        label: span
        for label, span in document.labels.items()
        if span.part == Part.THEOREM and span.number and not label.startswith("@")
    }
    if lacking := [label for label in theorems if label not in labels]:
        return f"it lacks the label {lacking[0]}"
    text = re.sub(r"(?<!\\)%.*", "", "\n".join(sources.values()))
    for label in labels:
        if _OF_A_STATEMENT.fullmatch(label) and label not in document.labels and label not in text:
            return f"the paper no longer has the label {label}"
    starts = [theorems[label].start for label in labels if label in theorems]
    return "" if starts == sorted(starts) else "its statements are in another order"


def _numbers(folder: Folder, aux: Path, *above: Path) -> Iterator[tuple[str, list[str]]]:
    """Each label of an .aux file, with the number that LaTeX printed."""
    if aux in above or not folder.has(aux):
        return
    stream = Stream(folder.tokens(aux))
    while token := stream.next():
        if token == "\\@input":
            yield from _numbers(folder, folder.root / written(stream.argument()), *above, aux)
        elif token == "\\newlabel" and stream.peek() == "{":
            label, fields = written(stream.argument()), Stream(stream.argument())
            if "#" not in label:  # as in hyperref's own definitions
                yield label, fields.argument()
