"""All claims of a run: loading them, resolving their references, and selecting among them."""

import codecs
import difflib
import re
import runpy
import sys
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from verification.harness._claims.claim import STANDING, Claim, Section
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
        self.causes = [cause for section in sections for cause in getattr(section, "causes", ())]
        self.passages = [each for s in sections for each in getattr(s, "passages", ())]
        papers = list(dict.fromkeys(section.subject for section in sections if section.subject))
        if len(papers) > 1:
            titles = " and ".join(repr(paper.title) for paper in papers[:2])
            raise UsageError(f"two papers are named, {titles}; check them in separate runs")
        self.paper = papers[0] if papers else None
        self.reference = self.paper.reference if self.paper else None
        self.claims: dict[str, Claim] = {}
        for claim in declared:
            if not claim.proves and not claim.corrects:
                self._place(replace(claim, label=claim.label or claim.id), declared)
        if stranded := [claim.id for claim in declared if claim.id not in self.claims]:
            raise UsageError(f"these claims prove or correct each other in a circle: {stranded}")
        self._check_citations()

    def _check_citations(self) -> None:
        for passage in self.passages:
            if unknown := [id for id in passage.claims if id not in self.claims]:
                raise UsageError(f"the passage {passage.heading!r} cites the undeclared {unknown}")
        for cause in self.causes:
            if unknown := [id for id in cause.claims if id not in self.claims]:
                warnings.warn(f"finding {cause.id!r} cites the undeclared {unknown}", stacklevel=3)

    def _place(self, claim: Claim, declared: Sequence[Claim]) -> None:
        steps = [other for other in declared if other.proves == claim.id]
        corrections = [other for other in declared if other.corrects == claim.id]
        uses = dict.fromkeys([*claim.uses, *(step.id for step in steps)])
        self.claims[claim.id] = replace(claim, uses=tuple(uses))
        for child in corrections + steps:
            label, number = child.label or claim.label, child.number or claim.number
            kind = child.kind or claim.kind
            self._place(replace(child, label=label, number=number, kind=kind), declared)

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
    with noting_imports():
        sections = [section for file in files for section in _sections_of(file)]
    _refuse_namesakes(noted_files(), folders)
    named = {(section.title, *(c.id for c in section.claims)): section for section in sections}
    is_shared = any(file.resolve() in noted_files() for file in files)  # one imports another
    return Catalogue(named.values() if is_shared else sections, effects(files, noted_files()))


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
        sections = sections_in(runpy.run_path(str(path), run_name="user_claims"))
    except (Exception, SystemExit) as error:
        raise UsageError(f"the claims file {path} failed to load: {describe(error)}") from error
    if not any(section.claims for section in sections):
        raise UsageError(f"{path} declares no claim. Add them to a `Section` at its top level.")
    return sections
