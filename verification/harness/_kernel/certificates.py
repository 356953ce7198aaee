"""What the kernel issues."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

# For all that the claim ranges over; for the sampled sizes only; from premises or in order only.
Extent: TypeAlias = Literal["proof", "cases", "derivation"]


class Doubt(Exception):
    """Nothing is certified. The message says why, as the end of "It is not proved: …"."""


class Foreign(Doubt):
    """The claim is not of the kind that this prover reads at all."""


@dataclass(frozen=True, kw_only=True)
class Counterexample:
    """Inputs that meet every hypothesis and break the conclusion, evaluated at `digits` digits."""

    values: dict[str, Any]  # the exact inputs, from which `replay` recomputes the rest
    inputs: list[str]
    derived: list[str]
    hypotheses: list[dict[str, str]]  # text, left, relation, right
    left: str
    relation: str
    right: str
    link: str  # which comparison of a chain fails; empty where there is one
    digits: int
    found_by_search: bool  # whether this run met a violation without the stored example
    check: int = 0  # which of the claim's checks it breaks

    def __str__(self) -> str:
        met = ["{text}: {left} {relation} {right}".format(**each) for each in self.hypotheses]
        claimed = f"claimed: left {self.relation} right" + (f" ({self.link})" if self.link else "")
        sides = [claimed, f"left  = {self.left}", f"right = {self.right}"]
        return "\n".join([*self.inputs, *self.derived, *met, *sides])


@dataclass(frozen=True, kw_only=True)
class Proof:
    """A solver's proof of a claim, and exactly what it covers."""

    method: str
    scope: str
    smtlib: str  # the negated claim, which the solver found unsatisfiable
    premises: list[str] = field(default_factory=list)  # ids of the claims that it assumes
    extent: Extent = "derivation"
    hypotheses: list[str] = field(default_factory=list)  # all that it assumes of the inputs
    steps: list[str] = field(default_factory=list)  # in order, as a referee would read them
    rules: list[str] = field(default_factory=list)  # the axioms used, each with its reference
    certificates: list[dict[str, Any]] = field(default_factory=list)  # from which it is replayed


@dataclass(frozen=True, kw_only=True)
class Reasoning:
    """What a checker inside the kernel has verified. `proofs.prove` makes a `Proof` of it."""

    scope: str  # a sentence on exactly what is covered
    extent: Extent
    steps: Sequence[str] = ()
    hypotheses: Sequence[str] = ()
    rules: Sequence[str] = ()
    scripts: Sequence[str] = ()  # SMT-LIB texts, each of which the solver found unsatisfiable
