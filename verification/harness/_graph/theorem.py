"""The records of a theorem."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

Order: TypeAlias = Literal["entrywise", "loewner"]
Value = TypeVar("Value")


class Variable(NamedTuple):
    """The detail of an input. A number's arguments are its limits, and an array's its shape.

    The kind is a method of `Draw`, "bounded" for an array between limits, "gaussian", or "every"
    for a vector over which one hypothesis ranges. An array that is not `real` may be real or
    complex. What confines an array to a box, a simplex, signs or a ball is among the hypotheses.
    A number lies between its limits, both included; but it is finite, and a "scale" is positive.
    """

    name: str
    kind: str
    real: bool = True

    @property
    def is_number(self) -> bool:
        return self.kind in ("size", "uniform", "scale")

    @property
    def is_function(self) -> bool:
        """A convex function or set, whose one argument is the number of its variables.

        The primitive of the same name as the kind makes it one, and gives it μ, L and a Lipschitz
        constant. A proof covers all such functions; a counterexample is one of `pieces`.
        """
        return self.kind in ("convex", "convex_set")


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Node:
    """A primitive applied to earlier nodes. Within a case, equal formulas are one object."""

    op: str
    args: tuple[Node, ...] = ()
    detail: Any = None  # what else the primitive takes, such as an axis: JSON, with tuples

    def __repr__(self) -> str:
        return f"Node({self.op}, {self.detail})"


@dataclass(frozen=True)
class Relation:
    """A side may be a "bracket", which stands for an unknown number between its two arguments."""

    left: Node
    symbol: Literal["≤", "<", "="]
    right: Node
    order: Order | None = None
    text: str = ""  # the author's name for a hypothesis
    is_constraint: bool = False  # a hypothesis that the kind of an input builds in

    @property
    def sides(self) -> tuple[Node, Node]:
        return self.left, self.right

    @property
    def weakest(self) -> tuple[Node, Node]:
        """The sides at the ends that favour the relation."""
        return _end(self.left, 0), _end(self.right, 1)

    @property
    def strongest(self) -> tuple[Node, Node]:
        return _end(self.left, 1), _end(self.right, 0)

    @property
    def bound_variables(self) -> list[Node]:
        inputs = (node for node in walk(self.sides) if node.op == "input")
        return [node for node in inputs if node.detail.kind == "every"]


def _end(side: Node, index: int) -> Node:
    return side.args[index] if side.op == "bracket" else side


class Pick(NamedTuple):
    """A discrete input that a case holds fixed."""

    name: str
    value: int  # a size, or the place of an option
    caption: str
    is_whole: bool  # a size, or one of some listed whole numbers


@dataclass(frozen=True, kw_only=True)
class Case:
    """For all inputs that meet the conditions, promises and hypotheses, the goals hold."""

    picks: Sequence[Pick] = ()
    inputs: Sequence[Node] = ()
    conditions: Sequence[Relation] = ()  # under which the code takes this way through its branches
    hypotheses: Sequence[Relation] = ()
    goals: Sequence[Relation] = ()
    # What a scenario only promises: relations, and words for what is no relation.
    promises: Sequence[Relation] = ()
    promised_in_words: Sequence[str] = ()
    names: Mapping[str, Node] = field(default_factory=dict)  # of the scenario's attributes

    @property
    def premises(self) -> list[Relation]:
        return [*self.promises, *self.hypotheses, *self.conditions]

    @property
    def nodes(self) -> list[Node]:
        sides = (side for each in (*self.premises, *self.goals) for side in each.sides)
        return walk([*self.inputs, *sides])

    @property
    def is_conditional(self) -> bool:
        return bool(self.promises or self.promised_in_words)


@dataclass(frozen=True)
class Theorem:
    """All its cases hold."""

    cases: Sequence[Case]
    gap: str = ""  # why the cases are only a part of the claim, which a proof then cannot cover
    up_to_constant: bool = False  # each goal says ≲


def walk(roots: Iterable[Node]) -> list[Node]:
    """The nodes and all that they are made of, each after its own arguments."""
    return _beyond(roots, ())


def _beyond(roots: Iterable[Node], known: Container[Node]) -> list[Node]:
    """Like `walk`, without the `known` nodes and what only they are made of."""
    done: dict[Node, None] = {}
    path: list[tuple[Node | None, Iterator[Node]]] = [(None, iter(roots))]
    while path:
        for arg in path[-1][1]:
            if arg not in done and arg not in known:
                path.append((arg, iter(arg.args)))
                break
        else:
            if node := path.pop()[0]:
                done[node] = None
    return list(done)


def interpret(
    roots: Iterable[Node], meaning: Callable[..., Value], known: dict[Node, Value]
) -> dict[Node, Value]:
    """Add to `known` the value `meaning(node, *values of its arguments)` of each node."""
    for node in _beyond(roots, known):
        if node not in known:  # a meaning may have asked for it
            known[node] = meaning(node, *(known[arg] for arg in node.args))
    return known
