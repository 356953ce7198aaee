"""All claims of a run: loading them, resolving their references, and selecting among them."""

import ast
import codecs
import difflib
import re
import runpy
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from types import ModuleType
from typing import Any

from verification.harness._claims.claim import FILE_MODULE, STANDING, Claim, Section, collecting
from verification.harness._claims.errors import UsageError, describe
from verification.harness._run.effects import effects
from verification.harness._run.modules import forget_imports, noted_files, noting_imports

_search_path: list[str] = []  # the folders that the latest claims files added to `sys.path`


class Catalogue:
    """Claims in reading order: each statement, then its steps, each with its corrections."""

    def __init__(self, sections: Iterable[Section], effects: str = "") -> None:
        self.effects = effects  # a digest of what else the files of these claims did as they loaded
        sections = list({id(section): section for section in sections}.values())
        declared = [claim for section in sections for claim in section.claims]
        _validate(declared)
        self.unchecked = [entry for section in sections for entry in section.skipped]
        self.causes = [cause for section in sections for cause in section.causes]
        self.passages = [passage for section in sections for passage in section.passages]
        papers = list(dict.fromkeys(section.subject for section in sections if section.subject))
        if len(papers) > 1:
            titles = " and ".join(repr(paper.title) for paper in papers[:2])
            raise UsageError(f"two papers are named, {titles}; check them in separate runs")
        self.paper = papers[0] if papers else None
        self.reference = self.paper.reference if self.paper else None
        self.claims = {claim.id: claim for claim in _in_reading_order(declared)}
        if stranded := [claim.id for claim in declared if claim.id not in self.claims]:
            raise UsageError(f"these claims prove or correct each other in a circle: {stranded}")
        self._check_citations()

    def _check_citations(self) -> None:
        for passage in self.passages:
            if unknown := [id for id in passage.claims if id not in self.claims]:
                raise UsageError(f"the passage {passage.heading!r} cites the undeclared {unknown}")
        for cause in self.causes:
            if unknown := [id for id in cause.claims if id not in self.claims]:
                raise UsageError(f"the finding {cause.id!r} cites the undeclared {unknown}")

    def select(self, patterns: Sequence[str]) -> list[Claim]:
        """The claims whose id, label, number or tag matches a glob; all of them for no pattern."""
        chosen: set[str] = set()
        for pattern in patterns or ["*"]:
            matches = {
                claim.id
                for claim in self.claims.values()
                if any(fnmatchcase(name, pattern) for name in _names(claim))
            }
            if not matches:
                raise self._unknown(pattern)
            chosen |= matches
        return [claim for claim in self.claims.values() if claim.id in chosen]

    def find(self, name: str) -> Claim:
        """The claim with this id, or else the first with this label, number or tag."""
        for claim in self.claims.values():
            if name not in self.claims and name in _names(claim):
                return claim
        if name not in self.claims:
            raise self._unknown(name)
        return self.claims[name]

    def _unknown(self, pattern: str) -> UsageError:
        names = sorted({name for claim in self.claims.values() for name in _names(claim)})
        near = difflib.get_close_matches(pattern, names, n=4, cutoff=0.55)
        near += [name for name in names if pattern.lower() in name.lower() and name not in near]
        hint = f"Did you mean {', '.join(near[:6])}? " if near else ""
        advice = "The list command shows them all. Your own claims need --claims FILE.py."
        return UsageError(f"no claim matches {pattern!r}. {hint}{advice}")


def _in_reading_order(declared: Sequence[Claim]) -> Iterator[Claim]:
    """Each claim uses its own steps. Steps and corrections take the names of their parent."""
    steps: dict[str, list[Claim]] = {}
    corrections: dict[str, list[Claim]] = {}
    for claim in declared:
        steps.setdefault(claim.proves, []).append(claim)
        corrections.setdefault(claim.corrects, []).append(claim)
    roots = [claim for claim in declared if not claim.proves and not claim.corrects]
    pending = [replace(claim, label=claim.label or claim.id) for claim in reversed(roots)]
    while pending:
        claim = pending.pop()
        own_steps = steps.get(claim.id, [])
        uses = dict.fromkeys([*claim.uses, *(step.id for step in own_steps)])
        yield replace(claim, uses=tuple(uses))
        children = corrections.get(claim.id, []) + own_steps
        pending += [_inheriting(child, claim) for child in reversed(children)]


def _inheriting(child: Claim, parent: Claim) -> Claim:
    return replace(
        child,
        label=child.label or parent.label,
        number=child.number or parent.number,
        kind=child.kind or parent.kind,
        origin="ours" if parent.origin == "ours" else child.origin,
    )


def _names(claim: Claim) -> list[str]:
    printed = f"{claim.kind} {claim.number}" if claim.kind and claim.number else ""
    return [name for name in (claim.id, claim.label, claim.number, printed, *claim.tags) if name]


def _validate(claims: Sequence[Claim]) -> None:
    counts = Counter(claim.id for claim in claims)
    for claim in claims:
        if not re.fullmatch(r"[A-Za-z0-9][\w.:-]*", claim.id):
            raise UsageError(f"the id {claim.id!r} may hold only letters, digits and - _ . :")
        if counts[claim.id] > 1:
            raise UsageError(f"two claims have the id {claim.id!r}")
        premises = [id for check in claim.checks for id in getattr(check, "premises", ())]
        suppliers = [id for id in claim.supplied.values() if id != STANDING]
        for name in (*claim.uses, claim.proves, claim.corrects, *premises, *suppliers):
            if name and name not in counts:
                raise UsageError(f"claim {claim.id!r} refers to {name!r}, which is not declared")


def sections_in(namespace: Mapping[str, Any]) -> list[Section]:
    return [value for value in namespace.values() if isinstance(value, Section)]


def load_file(path: Path, *more: Path) -> Catalogue:
    """Run users' Python files and collect their sections. They may import their neighbours.

    The modules that an earlier call imported are read afresh.
    """
    files = list({file.resolve(): file for file in (path, *more)}.values())
    forget_imports()
    sys.path[:] = [folder for folder in sys.path if folder not in _search_path]
    folders = dict.fromkeys(str(file.resolve().parent) for file in files)
    _search_path[:] = [folder for folder in folders if folder not in sys.path]
    sys.path += _search_path
    sections = [section for file in files for section in _sections_of(file)]
    _refuse_namesakes(noted_files(), folders)
    if any(file.resolve() in noted_files() for file in files):
        sections = _without_copies(sections)
    return Catalogue(sections, effects(files, noted_files()))


def _without_copies(sections: Iterable[Section]) -> list[Section]:
    """A file that another imports runs twice, and the importer may have added to its sections."""

    def declarations(section: Section) -> list[str]:
        claims = (f"{claim.id} {Path(claim.source).name}" for claim in section.claims)
        others = (*section.causes, *section.passages, *section.skipped, section.subject)
        return [*claims, *(repr(other) for other in others if other)]

    kept: list[Section] = []
    for section in sections:
        own = set(declarations(section))
        for index, other in enumerate(kept):
            theirs = set(declarations(other)) if other.title == section.title else None
            if theirs is not None and (own <= theirs or theirs <= own):
                kept[index] = section if theirs < own else other
                break
        else:
            kept.append(section)
    return kept


def _refuse_namesakes(imported: Iterable[Path], folders: Iterable[str]) -> None:
    """Python would give one folder's module to the claims of another."""
    for file in imported:
        name = file.parent.name if file.stem == "__init__" else file.stem
        places = [Path(folder, end) for folder in folders for end in (f"{name}.py", name)]
        found = [p for p in places if p.is_file() or (p / "__init__.py").is_file()]
        if len({place.parent for place in found}) > 1 and {file, file.parent} & {*found}:
            raise UsageError(
                f"{found[0]} and {found[-1]} are two modules of one name; rename one, or check "
                "their claims in separate runs"
            )


def _sections_of(path: Path) -> list[Section]:
    if not path.is_file():
        raise UsageError(f"the claims file {path} does not exist")
    if path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise UsageError(f"the claims file {path} is UTF-16, which Python cannot run; use UTF-8")
    try:
        with noting_imports(), collecting() as filled:
            namespace = runpy.run_path(str(path), run_name=FILE_MODULE)
    except (Exception, SystemExit) as error:
        raise UsageError(f"the claims file {path} failed to load: {describe(error)}") from error
    found = [*_imported_sections(path), *filled.values(), *sections_in(namespace)]
    sections = list({id(section): section for section in found}.values())
    if not any(section.claims for section in sections):
        raise UsageError(f"{path} declares no claim. Add them to a `Section`.")
    return sections


def _imported_sections(path: Path) -> Iterator[Section]:
    """Those that the file imports by name, and those of the user's modules that it imports whole.

    They are read from its text, since a later import may take the same name.
    """
    for node in ast.walk(ast.parse(path.read_bytes())):
        values: list[Any] = []
        if isinstance(node, ast.Import):
            values = [sys.modules.get(alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module in sys.modules:
            names = vars(sys.modules[node.module])
            values = [names.get(alias.name) for alias in node.names]
        for value in values:
            if isinstance(value, Section):
                yield value
            elif isinstance(value, ModuleType) and _is_users(value):
                yield from sections_in(vars(value))


def _is_users(module: ModuleType) -> bool:
    return Path(vars(module).get("__file__") or "") in noted_files()
