"""The files of a report."""

from collections.abc import Iterator
from pathlib import Path

from verification.harness._results.folder import prepare
from verification.harness._results.outputs import Outputs
from verification.report import errata, markdown, outline, tables
from verification.report.blocks import Entry, Picture, ProofMap, TableBlock, filled, walk
from verification.report.neighbours import PAGE, Neighbours, neighbours_of
from verification.report.readers import for_readers
from verification.report.spreadsheet import as_csv
from verification.report.view import View

SUBFOLDERS = ("plots", "tables", "proofs")
_WHOLE = (PAGE, "report.md", "errata.md", "tables/verdicts.csv")


def write_report(results: Entry, folder: Path) -> Path:
    """Write the report's files into the folder, and return the path of its page.

    A file that we did not write, or that was edited since, stays. A whole report that has lost
    its manifest may have been edited anywhere, so it is copied aside before it is replaced.
    """
    view = View(for_readers(results))
    prepare(folder, SUBFOLDERS)
    files = dict(_contents(view, neighbours_of(view, folder)))
    outputs = Outputs(folder)
    if all((folder / name).exists() and not outputs.is_listed(name) for name in _WHOLE):
        outputs.take_over(name for name in files if not outputs.is_listed(name))
    return outputs.write(files, clearing=SUBFOLDERS)[PAGE]


def _contents(view: View, neighbours: Neighbours) -> Iterator[tuple[str, str]]:
    from verification.report import latex, note, pages  # slow to import, and needed only here

    page = outline.page(view, neighbours)
    yield PAGE, pages.as_html(page)
    documents = {
        "report.md": outline.summary(view, neighbours),
        "errata.md": outline.errata_letter(view),
    }
    for name, document in documents.items():
        yield name, markdown.document(document)
    if errata.is_note_due(view):
        yield note.FILE, note.as_latex(view, neighbours)
    for claim in view.claims:
        if script := claim.get("proof", {}).get("smtlib"):
            yield tables.proof_file(claim), script
    for block in walk(documents.values()):  # the page holds its figures itself
        if isinstance(block, Picture | ProofMap):
            yield f"plots/{block.name}.svg", pages.as_svg(block)
    writers = {"csv": as_csv, "tex": latex.as_latex, "md": lambda t: markdown.titled(t) + "\n"}
    for block in walk(
        filled(page, tables.verdicts(view), tables.figures(view), tables.needs(view))
    ):
        if isinstance(block, TableBlock) and block.name:
            for suffix in block.suffixes:
                yield f"tables/{block.name}.{suffix}", writers[suffix](block)
