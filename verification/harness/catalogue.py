"""All claims of a run: loading them, resolving their references, and selecting among them."""

import codecs
import difflib
import re
import runpy
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from verification.harness.claim import Claim, Section
from verification.harness.errors import UsageError, describe


class Catalogue:
    """Claims in reading order: each statement, then its steps, each with its corrections."""

    def __init__(self, sections: Iterable[Section]) -> None:
        sections = list({id(section): section for section in sections}.values())
        declared = [claim for section in sections for claim in section.claims]
        _validate(declared)
        self.unchecked = [entry for section in sections for entry in section.skipped]
        self.claims: dict[str, Claim] = {}
        for claim in declared:
            if not claim.proves and not claim.corrects:
                self._place(replace(claim, label=claim.label or claim.id), declared)
        if stranded := [claim.id for claim in declared if claim.id not in self.claims]:
            raise UsageError(f"these claims prove or correct each other in a circle: {stranded}")

    def _place(self, claim: Claim, declared: Sequence[Claim]) -> None:
        steps = [other for other in declared if other.proves == claim.id]
        corrections = [other for other in declared if other.corrects == claim.id]
        uses = dict.fromkeys([*claim.uses, *(step.id for step in steps)])
        self.claims[claim.id] = replace(claim, uses=tuple(uses))
        for child in corrections + steps:
            label, number = child.label or claim.label, child.number or claim.number
            self._place(replace(child, label=label, number=number), declared)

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
        return UsageError(f"no claim matches {pattern!r}. {hint}The list command shows them all.")


def _names(claim: Claim) -> list[str]:
    return [name for name in (claim.id, claim.label, claim.number, *claim.tags) if name]


def _validate(claims: Sequence[Claim]) -> None:
    counts = Counter(claim.id for claim in claims)
    for claim in claims:
        if not re.fullmatch(r"[A-Za-z0-9][\w.:-]*", claim.id):
            raise UsageError(f"the id {claim.id!r} may hold only letters, digits and - _ . :")
        if counts[claim.id] > 1:
            raise UsageError(f"two claims have the id {claim.id!r}")
        for name in (*claim.uses, claim.proves, claim.corrects):
            if name and name not in counts:
                raise UsageError(f"claim {claim.id!r} refers to {name!r}, which is not declared")


def sections_in(namespace: Mapping[str, Any]) -> list[Section]:
    return [value for value in namespace.values() if isinstance(value, Section)]


def load_file(path: Path) -> Catalogue:
    """Run a user's Python file and collect its sections. It may import its neighbours."""
    if not path.is_file():
        raise UsageError(f"the claims file {path} does not exist")
    if path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise UsageError(f"the claims file {path} is UTF-16, which Python cannot run; use UTF-8")
    folder = str(path.resolve().parent)
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        sections = sections_in(runpy.run_path(str(path), run_name="user_claims"))
    except (Exception, SystemExit) as error:
        raise UsageError(f"the claims file {path} failed to load: {describe(error)}") from error
    if not any(section.claims for section in sections):
        raise UsageError(f"{path} declares no claim. Add them to a `Section` at its top level.")
    return Catalogue(sections)
