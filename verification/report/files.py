"""The files of a report, and the removal of those that an earlier report left."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from verification.harness.folder import write_whole
from verification.report import markdown, outline, tables
from verification.report.blocks import Entry, Picture, ProofMap, Table, filled, walk
from verification.report.spreadsheet import as_csv
from verification.report.view import View

MANIFEST = ".report.sha256"  # what we wrote last time, in the format of sha256sum
SUBFOLDERS = ("plots", "tables")


def write_report(results: Entry, folder: Path) -> None:
    """Write `index.html`, `report.md`, `errata.md`, `plots/` and `tables/` into the folder."""
    files = {name: text.encode(errors="replace") for name, text in _contents(View(results))}
    _remove_stale(folder, files)
    write_whole(folder / MANIFEST, "".join(f"{_listed(*file)}\n" for file in files.items()))
    for name, content in files.items():
        write_whole(folder / name, content)


def _contents(view: View) -> Iterator[tuple[str, str]]:
    from verification.report import latex, pages  # slow to import, and needed only here

    page = outline.page(view)
    yield "index.html", pages.as_html(page)
    documents = {"report.md": outline.summary(view), "errata.md": outline.errata_letter(view)}
    for name, document in documents.items():
        yield name, markdown.document(document)
    for block in walk(documents.values()):  # the page holds its figures itself
        if isinstance(block, Picture | ProofMap):
            yield f"plots/{block.name}.svg", pages.as_svg(block)
    for block in walk(filled(page, tables.verdicts(view), tables.figures(view))):
        if isinstance(block, Table) and block.name:
            yield f"tables/{block.name}.md", markdown.titled(block) + "\n"
            yield f"tables/{block.name}.csv", as_csv(block)
            yield f"tables/{block.name}.tex", latex.as_latex(block)


def _listed(name: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()}  {name}"


def _remove_stale(folder: Path, current: Mapping[str, bytes]) -> None:
    """A file goes only if the manifest shows that we wrote it, and nobody has changed it since."""
    try:
        ours = set((folder / MANIFEST).read_text("utf-8", "replace").splitlines())
    except OSError:
        return
    for subfolder in SUBFOLDERS:
        for path in list((folder / subfolder).glob("*")):
            name = f"{subfolder}/{path.name}"
            with suppress(OSError):
                if (
                    name not in current
                    and path.is_file()
                    and _listed(name, path.read_bytes()) in ours
                ):
                    path.unlink()
