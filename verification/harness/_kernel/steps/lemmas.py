"""A theorem that is proved for all sizes, and what it says of given arrays."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from verification.harness._graph import storage
from verification.harness._graph.theorem import Case, Node, Relation, Theorem
from verification.harness._kernel.certificates import Doubt, Proof
from verification.harness._kernel.indices.polynomials import is_natural
from verification.harness._kernel.steps.facts import Facts

KINDS = ("size", "uniform", "scale", "array", "unit", "hermitian", "psd")  # of a lemma's inputs


@dataclass(frozen=True)
class Lemma:
    title: str  # empty for plain arithmetic
    case: Case
    proof: Proof

    def instance(self, facts: Facts, at: Sequence[Node]) -> tuple[list[Relation], list[Relation]]:
        """What must be known of these arguments, and what then follows."""
        images = facts.substituted(self.case.nodes, dict(zip(self.case.inputs, at, strict=True)))

        def image(relation: Relation) -> Relation:
            return replace(relation, left=images[relation.left], right=images[relation.right])

        needed = [Relation(value, "=", value) for value in at]  # so each must exist
        for x in self.case.inputs:
            needed += self._admitted(facts, x, images[x], [images[arg] for arg in x.args])
        premises, goals = ([*map(image, each)] for each in (self.case.premises, self.case.goals))
        for each in (*premises, *goals):
            if each.symbol != "=" and each.order is None and not facts.is_on_numbers(each):
                raise Doubt(f"the lemma “{self.title}” compares what is not a real number")
        return [*needed, *premises], goals

    def _admitted(self, facts: Facts, x: Node, value: Node, args: list[Node]) -> Iterator[Relation]:
        """The value must be one that the input can take."""
        name, kind, is_real = x.detail
        shapes = facts.shapes
        shape = () if x.detail.is_number else tuple(map(shapes.size, args))
        if shapes.shape(value) != shape:
            raise Doubt(f"the lemma “{self.title}” is applied to another shape than that of {name}")
        if (is_real or x.detail.is_number) and not facts.signs.is_real(value):
            raise Doubt(f"the lemma “{self.title}” needs a real {name}")
        if kind == "size":
            for limit in facts.within(value, kind, *args):
                if not is_natural(shapes.size(limit.right) - shapes.size(limit.left)):
                    raise Doubt(f"the size {name} may lie outside the lemma “{self.title}”")
        elif x.detail.is_number:
            yield from facts.within(value, kind, *args)
        elif kind == "unit":
            yield Relation(facts.norm(value), "=", facts.number(1))
        elif kind == "hermitian":
            yield _self_adjoint(facts, value)
        elif kind == "psd":
            if len(shape) != 2 or shape[0] != shape[1]:
                raise Doubt(f"the lemma “{self.title}” needs a square {name}")
            if not (value.op == "input" and value.detail.kind == "psd"):
                yield _self_adjoint(facts, value)
                yield Relation(facts.zero, "≤", value, order="loewner")


def _self_adjoint(facts: Facts, value: Node) -> Relation:
    adjoint = facts.node("transpose", [facts.node("conj", [value])], (1, 0))
    return Relation(adjoint, "=", value)


def proved(stored: Mapping[str, Any]) -> Lemma:
    """Raises `Doubt` unless its certificate proves it, for all sizes and with its constants."""
    return _proved(json.dumps(stored, sort_keys=True))


@lru_cache(maxsize=512)
def _proved(text: str) -> Lemma:
    from verification.harness._kernel.proofs import prove  # which also lists this checker

    stored = json.loads(text)
    theorem, title = storage.decoded(stored["theorem"]), str(stored["title"])
    if len(theorem.cases) != 1 or theorem.up_to_constant:
        raise Doubt(f"the lemma “{title}” has several cases, or leaves its constant open")
    (case,) = theorem.cases
    names = {x.detail.name for x in case.inputs if x.detail.kind in KINDS}
    if not len(names) == len(case.inputs) == sum(node.op == "input" for node in case.nodes):
        raise Doubt(f"the lemma “{title}” has an input of a kind that no step can supply")
    if any(x.detail.kind == "size" and x.args[0].detail == "-inf" for x in case.inputs):
        raise Doubt(f"a size of the lemma “{title}” has no lower limit")
    proof = prove(
        Theorem([_without_strict_goals(case)], theorem.gap),
        stored["checker"],
        stored["certificate"],
    )
    if proof.extent != "proof":
        raise Doubt(f"the lemma “{title}” is proved only at some sizes, or from promises")
    return Lemma(title, case, proof)


def _without_strict_goals(case: Case) -> Case:
    """Checkers read a goal a < b as a ≤ b. So it is proved by showing that b ≤ a is absurd."""
    if all(goal.symbol != "<" for goal in case.goals):
        return case
    (goal,) = case.goals
    if goal.order is not None:
        raise Doubt("a lemma has a strict inequality between arrays")
    absurd = Relation(Node("number", (), "1"), "≤", Node("number", (), "0"))
    denied = Relation(goal.right, "≤", goal.left)
    return replace(case, hypotheses=[*case.hypotheses, denied], goals=[absurd])
