"""Claims, and the sections that declare them."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from types import FrameType
from typing import Any, Literal, Protocol, TypedDict, Unpack

from verification.harness._claims.causes import Cause
from verification.harness._claims.finding import Finding, Verdict
from verification.harness._claims.trials import Cell, Profile, Samples
from verification.harness._scenarios.draw import Values

STANDING = "a standing assumption"  # in `Claim.supplied`, where no claim is needed
FILE_MODULE = "user_claims"  # the `__name__` under which a claims file runs
NOT_YET_CHECKED = "not yet checked"  # the evidence of a claim that was declared without a check


class Role(StrEnum):
    STATEMENT = "statement"
    STEP = "step"
    CORRECTION = "correction"
    EXPERIMENT = "experiment"
    OUR_CLAIM = "our claim"  # it is not in the source, and corrects nothing


class Check(Protocol):
    """A way to test a claim: it plans trials, and reads their rows."""

    @property
    def sampled(self) -> str:
        """What the trials range over, in words."""

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        """The trials wanted. `name` seeds the studies that this check does not share."""

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        """Judge the samples. `stored` holds the inputs of a counterexample found earlier."""


@dataclass(frozen=True)
class NoCheck:
    """Stands in where a claim has no check yet, so that it can never hold."""

    sampled: str = ""

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        return []

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        reason = "No check has been written for it."
        return Finding(verdict=Verdict.INCONCLUSIVE, evidence=NOT_YET_CHECKED, reason=reason)


class Details(TypedDict, total=False):
    """The optional parts of a declaration."""

    label: str
    number: str
    kind: str
    text: str
    context: Mapping[str, str]
    equation: str
    where: str
    paraphrase: bool
    hypotheses: str
    uses: Sequence[str]
    note: str
    misprint: bool
    unstated: str
    supplied: Mapping[str, str]
    suffices: bool
    too_weak: bool
    special_case: str
    no_proof: bool
    headline: bool
    tags: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Claim:
    id: str
    role: Role
    title: str
    formula: str  # LaTeX
    checks: Sequence[Check]
    section: str
    label: str = ""  # the source's own label; a step or correction inherits it
    number: str = ""  # likewise
    kind: str = ""  # what the source calls it, such as "Lemma"
    text: str = ""  # the source's wording, with formulas between dollar signs
    # The assumptions, definitions and equations that the text refers to, each by its printed name.
    context: Mapping[str, str] = field(default_factory=dict)
    equation: str = ""  # the printed number of its display, such as "(17)"
    where: str = ""  # how to find a display that has no number
    paraphrase: bool = False  # the formula is our rendering of prose, or of a step left implicit
    hypotheses: str = ""
    uses: Sequence[str] = ()  # ids of what its proof cites; its own steps are added
    proves: str = ""  # of a step
    corrects: str = ""  # of a correction
    part_of: str = ""  # of a statement that was declared through the handle of another
    note: str = ""  # the reading adopted or the scope; of a correction, what goes wrong and why
    misprint: bool = False  # of a correction: the fault is a slip of the pen
    # What an expert would assume. A correction only adds it, and a statement is checked with it.
    unstated: str = ""
    supplied: Mapping[str, str] = field(
        default_factory=dict
    )  # added hypothesis or fact: its source
    suffices: bool = False  # of a correction: the proofs that used the original go on from it
    too_weak: bool = False  # of a correction: it is true, but the proof cannot go on from it
    special_case: str = ""  # its checks cover only this case, such as "n = 2"
    no_proof: bool = False  # no proof was found in the source, so what it cites is unknown
    headline: bool = False  # a main result, whose chain of proof leads the report
    tags: Sequence[str] = ()  # further names to select it by
    origin: Literal["paper", "ours"] = "paper"
    source: str = ""  # path and line of the declaration

    def is_result(self, claims: Mapping[str, "Claim"]) -> bool:
        """Whether it is a statement, or the correction of one among these claims."""
        original = claims.get(self.corrects, self)
        return original.role == Role.STATEMENT


@dataclass(frozen=True)
class Unchecked:
    """A display that cannot be evaluated."""

    section: str
    where: str
    reason: str
    misprint: bool = False


@dataclass(frozen=True)
class Paper:
    """The source of the claims."""

    title: str
    citation: str
    scope: str
    reference: Path | None


@dataclass(frozen=True)
class Passage:
    """A part of the note to the authors."""

    heading: str
    text: str
    claims: Sequence[str]
    closing: bool


@dataclass
class Section:
    """Collects claims. Every section that a claims file fills is checked, whatever its name.

    A claim takes an id, a title, a LaTeX formula and its checks, all of which must hold, then any
    of the keywords in `Details`. Declaring it returns a handle. Without a check it is inconclusive.
    """

    title: str
    claims: list[Claim] = field(default_factory=list, repr=False)
    skipped: list[Unchecked] = field(default_factory=list, repr=False)
    causes: list[Cause] = field(default_factory=list, repr=False)
    passages: list[Passage] = field(default_factory=list, repr=False)
    subject: Paper | None = field(default=None, repr=False)

    def paper(
        self, title: str, *, citation: str = "", scope: str = "", reference: str | Path = ""
    ) -> None:
        """Name the paper that the run is about. `scope` says which of its versions was checked.

        `reference` is the file of verdicts that runs are held to, relative to the calling file.
        """
        home = Path(_caller().f_code.co_filename).parent
        file = (home / reference).resolve() if reference else None
        self.subject = Paper(title, citation, scope, file)
        _note_filled(self)

    def note(self, heading: str, text: str, *claims: str, closing: bool = False) -> None:
        """A passage of the note to the authors, followed by the formulas of these claims.

        It stands before the findings, or with `closing` after them.
        """
        self.passages.append(Passage(heading, text, claims, closing))
        _note_filled(self)

    def statement(
        self, id: str, title: str, formula: str, *checks: Check, **details: Unpack[Details]
    ) -> "Handle":
        """A lemma, proposition or theorem, as printed."""
        return self._add(Role.STATEMENT, id, title, formula, checks, details)

    def step(
        self, id: str, title: str, formula: str, *checks: Check, of: str, **details: Unpack[Details]
    ) -> "Handle":
        """A line of the proof of the claim `of`, as printed."""
        return self._add(Role.STEP, id, title, formula, checks, details, proves=of)

    def correction(
        self, id: str, title: str, formula: str, *checks: Check, of: str, **details: Unpack[Details]
    ) -> "Handle":
        """Our repair of the claim `of`. Its `note` says what goes wrong as printed."""
        return self._add(Role.CORRECTION, id, title, formula, checks, details, corrects=of)

    def promise(
        self, id: str, title: str, formula: str, *checks: Check, **details: Unpack[Details]
    ) -> "Handle":
        """A claim of our own that repairs nothing."""
        return self._add(Role.OUR_CLAIM, id, title, formula, checks, details)

    def experiment(
        self, id: str, title: str, formula: str, *checks: Check, **details: Unpack[Details]
    ) -> "Handle":
        """A sentence on numerical results."""
        return self._add(Role.EXPERIMENT, id, title, formula, checks, details)

    def unchecked(self, where: str, reason: str, *, misprint: bool = False) -> None:
        """List a display that cannot be evaluated. With `misprint` it joins the errata."""
        self.skipped.append(Unchecked(self.title, where, reason, misprint))
        _note_filled(self)

    def finding(
        self,
        id: str,
        title: str,
        summary: str,
        *claims: str,
        argument: str = "",
        repair: str = "",
        effect: str = "",
    ) -> None:
        """A fault in these claims or in their proofs. It is reported whatever their verdicts.

        Where a claim is not refuted, the finding counts as a gap in its proof, and leaves its chain
        open until a correction of it is declared to suffice.
        """
        self.causes.append(Cause(id, title, summary, claims, argument, repair, effect))
        _note_filled(self)

    def _add(
        self,
        role: Role,
        id: str,
        title: str,
        formula: str,
        checks: Sequence[Check],
        details: Mapping[str, Any],
        **parent: Any,
    ) -> "Handle":
        if not isinstance(formula, str) or not all(hasattr(check, "assess") for check in checks):
            raise TypeError(f"claim {id!r} takes an id, a title, a formula and then its checks")
        if details.get("suffices") and details.get("too_weak"):
            raise ValueError(f"claim {id!r} cannot both suffice and be too weak")
        caller = _caller()
        claim = Claim(
            id=id,
            role=role,
            title=title,
            formula=formula,
            checks=checks or (NoCheck(),),
            section=self.title,
            origin="ours" if role in (Role.CORRECTION, Role.OUR_CLAIM) else "paper",
            source=_place(caller),
            **parent,
            **details,
        )
        replaceable = [other.id for other in self.claims] if _is_interactive(caller) else []
        if id in replaceable:  # a notebook's cell is run again
            self.claims[replaceable.index(id)] = claim
        else:
            self.claims.append(claim)
        _note_filled(self)
        return Handle(self, claim)


@dataclass(frozen=True, repr=False)
class Handle:
    """A declared claim. What is declared through it takes its number, label and tags."""

    section: Section
    claim: Claim

    def __repr__(self) -> str:
        return f"<{self.claim.role} {self.id!r}>"

    def _ipython_display_(self) -> None:
        """A declaration at the end of a notebook's cell shows nothing."""

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def checks(self) -> Sequence[Check]:
        return self.claim.checks

    def step(
        self, id: str, title: str, formula: str, *checks: Check, **details: Unpack[Details]
    ) -> "Handle":
        """A line of this claim's proof."""
        return self.section.step(id, title, formula, *checks, of=self.id, **self._with(details))

    def correction(
        self, id: str, title: str, formula: str, *checks: Check, **details: Unpack[Details]
    ) -> "Handle":
        """Our repair of this claim."""
        details = self._with(details)
        return self.section.correction(id, title, formula, *checks, of=self.id, **details)

    def promise(
        self, id: str, title: str, formula: str, *checks: Check, **details: Unpack[Details]
    ) -> "Handle":
        """A claim of our own about this one."""
        return self.section.promise(id, title, formula, *checks, **self._with(details))

    def statement(
        self, id: str, title: str, formula: str, *checks: Check, **details: Unpack[Details]
    ) -> "Handle":
        """Another part of the same numbered statement, or another reading of it."""
        details, whole = self._with(details), self.claim.part_of or self.id
        return self.section._add(Role.STATEMENT, id, title, formula, checks, details, part_of=whole)

    def _with(self, details: Details) -> Details:
        claim = self.claim
        tags = tuple(dict.fromkeys([*claim.tags, *details.get("tags", ())]))
        inherited: Details = {"number": claim.number, "label": claim.label, "kind": claim.kind}
        return {**inherited, **details, "tags": tags}


_collections: list[dict[int, Section]] = []  # one for each claims file that is being run


@contextmanager
def collecting() -> Iterator[dict[int, Section]]:
    """By identity, the sections that are filled meanwhile, except by a module as it is imported."""
    filled: dict[int, Section] = {}
    _collections.append(filled)
    try:
        yield filled
    finally:
        _collections.pop()


def _note_filled(section: Section) -> None:
    if not _collections:
        return
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__") != FILE_MODULE:
        if frame.f_code.co_name == "<module>" and frame.f_globals.get("__spec__"):
            return
        frame = frame.f_back
    _collections[-1].setdefault(id(section), section)


def _caller() -> FrameType:
    """The nearest frame outside this file."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals is globals():
        frame = frame.f_back
    return frame


def _is_interactive(frame: FrameType) -> bool:
    has_prompt = "ipykernel" in sys.modules or hasattr(sys, "ps1")
    return has_prompt and frame.f_globals.get("__name__") == "__main__"


def _place(frame: FrameType) -> str:
    """File and line. The path starts at the file's outermost package, if it is in one."""
    package = frame.f_globals.get("__package__")
    depth = 1 + (len(package.split(".")) if package else 0)
    return f"{Path(*Path(frame.f_code.co_filename).parts[-depth:]).as_posix()}:{frame.f_lineno}"
