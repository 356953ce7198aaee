"""What the kernel issues, and the mark by which its own are known.

`Counterexample` and `Proof` are plain records, which anybody may fill in or read from a file. Only
`certified` makes one that is also `Certified`, and only such a one gives a verdict its grounds.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NoReturn, TypeAlias, TypeVar, cast, final, get_args

# For all that the claim ranges over; at some sizes only; from promises; from other claims.
Extent: TypeAlias = Literal["proof", "cases", "conditional", "derivation"]


class Doubt(Exception):
    """Nothing is certified. The message says why, as the end of "It is not proved: …"."""


class OtherKind(Doubt):
    """The claim is not of the kind that this prover reads at all."""


class Countermodel(Doubt):
    """A prover met `values` at which the claim seems to fail. They are only proposals."""

    def __init__(self, message: str, values: Sequence[Mapping[str, Any]]) -> None:
        super().__init__(message)
        self.values = values


class SidesDiffer(Doubt):
    """The normal forms of the two sides of an identity are not the same."""


@dataclass(frozen=True, kw_only=True)
class Counterexample:
    """Inputs that meet every hypothesis and break the conclusion, shown to `digits` at most."""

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
    theorem: dict[str, Any] | None = None  # the case that it breaks, as `storage` encodes it

    def __str__(self) -> str:
        met = ["{text}: {left} {relation} {right}".format(**each) for each in self.hypotheses]
        claimed = f"claimed: left {self.relation} right" + (f" ({self.link})" if self.link else "")
        sides = [claimed, f"left  = {self.left}", f"right = {self.right}"]
        return "\n".join([*self.inputs, *self.derived, *met, *sides])


@dataclass(frozen=True, kw_only=True)
class Proof:
    """A proof of a claim, and exactly what it covers."""

    method: str
    scope: str
    smtlib: str  # the negated claim, which the solver found unsatisfiable
    premises: list[str] = field(default_factory=list)  # ids of the claims that it assumes
    extent: Extent = "derivation"
    hypotheses: list[str] = field(default_factory=list)  # all that it assumes of the inputs
    steps: list[str] = field(default_factory=list)  # in order, as a referee would read them
    rules: list[str] = field(default_factory=list)  # the axioms used, each with its reference
    certificates: list[dict[str, Any]] = field(default_factory=list)  # each with its theorem


@dataclass(frozen=True, kw_only=True)
class Reasoning:
    """What a checker inside the kernel has verified. `proofs.prove` makes a `Proof` of it."""

    covers_larger_sizes: bool  # whether it makes no use of the upper limits of sizes
    ranges: Sequence[str] = ()  # in words, where it holds up to a constant on wider ones
    remark: str = ""  # a sentence for the scope, which is otherwise read off the theorem
    steps: Sequence[str] = ()
    hypotheses: Sequence[str] = ()
    rules: Sequence[str] = ()
    scripts: Sequence[str] = ()  # SMT-LIB texts, each of which the solver found unsatisfiable


Record = TypeVar("Record", Counterexample, Proof)


class Certified:
    """Checked by the kernel. It can be neither built nor altered elsewhere."""

    def __init__(self, *args: Any, **fields: Any) -> NoReturn:
        raise TypeError("only the kernel issues a certified counterexample or proof")


@final
class CertifiedCounterexample(Certified, Counterexample):
    pass


@final
class CertifiedProof(Certified, Proof):
    pass


def certified(record: Record) -> Record:
    """For the kernel's own use: the layer check refuses a call from outside."""
    kind: Any = CertifiedProof if isinstance(record, Proof) else CertifiedCounterexample
    issued = object.__new__(kind)
    vars(issued).update(vars(record))
    return cast(Record, issued)


def as_record(issued: Record, **changes: Any) -> Record:
    """A plain copy to store or show, which certifies nothing."""
    fields = vars(issued) | changes
    return Proof(**fields) if isinstance(issued, Proof) else Counterexample(**fields)


def joint(proofs: Sequence[Proof]) -> Proof:
    """The record of a claim's proofs, one for each check. It reaches as far as the least."""

    def merged(name: str) -> list[Any]:
        return list(dict.fromkeys(each for proof in proofs for each in getattr(proof, name)))

    return Proof(
        method="; ".join(dict.fromkeys(proof.method for proof in proofs)),
        scope=" ".join(dict.fromkeys(proof.scope for proof in proofs)),
        smtlib="(reset)\n".join(proof.smtlib for proof in proofs if proof.smtlib),
        premises=merged("premises"),
        extent=max((proof.extent for proof in proofs), key=get_args(Extent).index),
        hypotheses=merged("hypotheses"),
        steps=[step for proof in proofs for step in proof.steps],
        rules=merged("rules"),
        certificates=[each for proof in proofs for each in proof.certificates],
    )
