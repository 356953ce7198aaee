"""Claims, and the sections that declare them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Protocol, TypedDict, Unpack

from verification.harness.draw import Values
from verification.harness.finding import Finding
from verification.harness.trials import Cell, Profile, Samples


class Role(StrEnum):
    STATEMENT = "statement"
    STEP = "step"
    CORRECTION = "correction"
    EXPERIMENT = "experiment"


class Check(Protocol):
    """A way to test a claim: it plans trials, and reads their rows."""

    @property
    def sampled(self) -> str:
        """What the trials range over, in words."""

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        """The trials wanted. `name` seeds the studies that this check does not share."""

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        """Judge the samples. `stored` holds the inputs of a counterexample found earlier."""


class Details(TypedDict, total=False):
    """The optional parts of a declaration."""

    label: str
    number: str
    where: str
    hypotheses: str
    uses: Sequence[str]
    note: str
    misprint: bool
    too_weak: bool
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
    where: str = ""  # how to find a display that has no label
    hypotheses: str = ""
    uses: Sequence[str] = ()  # ids of what its proof cites; its own steps are added
    proves: str = ""  # of a step
    corrects: str = ""  # of a correction
    note: str = ""  # the reading adopted or the scope; of a correction, what goes wrong and why
    misprint: bool = False  # of a correction: the fault is a slip of the pen
    too_weak: bool = False  # of a correction: it is true, but the proof cannot go on from it
    headline: bool = False  # a main result, whose chain of proof leads the report
    tags: Sequence[str] = ()  # further names to select it by


@dataclass(frozen=True)
class Unchecked:
    """A display that cannot be evaluated."""

    section: str
    where: str
    reason: str
    misprint: bool = False


@dataclass
class Section:
    """Collects claims. Every section in a module's global variables is picked up.

    Each method takes an id, a title, a LaTeX formula and one or more checks, all of which must
    hold, then any of the keywords in `Details`.
    """

    title: str
    claims: list[Claim] = field(default_factory=list, repr=False)
    skipped: list[Unchecked] = field(default_factory=list, repr=False)

    def statement(
        self, id: str, title: str, formula: str, *checks: Check, **details: Unpack[Details]
    ) -> None:
        """A lemma, proposition or theorem, as printed."""
        self._add(Role.STATEMENT, id, title, formula, checks, details)

    def step(
        self, id: str, title: str, formula: str, *checks: Check, of: str, **details: Unpack[Details]
    ) -> None:
        """A line of the proof of the claim `of`, as printed."""
        self._add(Role.STEP, id, title, formula, checks, details, proves=of)

    def correction(
        self, id: str, title: str, formula: str, *checks: Check, of: str, **details: Unpack[Details]
    ) -> None:
        """Our repair of the claim `of`. Its `note` says what goes wrong as printed."""
        self._add(Role.CORRECTION, id, title, formula, checks, details, corrects=of)

    def promise(
        self, id: str, title: str, formula: str, *checks: Check, **details: Unpack[Details]
    ) -> None:
        """A claim of our own that repairs nothing. Like all of ours, its role is `correction`."""
        self._add(Role.CORRECTION, id, title, formula, checks, details)

    def experiment(
        self, id: str, title: str, formula: str, *checks: Check, **details: Unpack[Details]
    ) -> None:
        """A sentence on numerical results."""
        self._add(Role.EXPERIMENT, id, title, formula, checks, details)

    def unchecked(self, where: str, reason: str, *, misprint: bool = False) -> None:
        """List a display that cannot be evaluated. With `misprint` it joins the errata."""
        self.skipped.append(Unchecked(self.title, where, reason, misprint))

    def _add(
        self,
        role: Role,
        id: str,
        title: str,
        formula: str,
        checks: Sequence[Check],
        details: Details,
        proves: str = "",
        corrects: str = "",
    ) -> None:
        if not checks or not all(hasattr(check, "assess") for check in checks):
            raise TypeError(f"claim {id!r} takes an id, a title, a formula and then its checks")
        self.claims.append(
            Claim(
                id=id,
                role=role,
                title=title,
                formula=formula,
                checks=checks,
                section=self.title,
                proves=proves,
                corrects=corrects,
                **details,
            )
        )
