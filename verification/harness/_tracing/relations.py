"""What a claim states, as relations between nodes."""

from typing import Any

from verification.harness._graph.theorem import Node, Relation
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.relation import Stated
from verification.harness._tracing.box import Traced, apply, lifted


def _side(value: Any, is_ordered: bool) -> Node:
    """A side of an inequality that is held in complex numbers is real but for rounding."""
    if isinstance(value, Bracket):
        low, high = (Traced(_side(end, is_ordered)) for end in (value.low, value.high))
        return low.node if low.node is high.node else apply("bracket", low, high).node
    return (lifted(value).real if is_ordered else lifted(value)).node


def relations(stated: Any, text: str = "") -> list[Relation]:
    """Of what `at_most` and the like return, of a list of those, or of a plain `a <= b`."""
    if isinstance(stated, list):
        return [relation for each in stated for relation in relations(each, text)]
    if isinstance(stated, Traced) and stated.node.op in ("less", "less_equal"):
        low, high = map(Traced, stated.node.args)
        stated = Stated(low, "<" if stated.node.op == "less" else "≤", high)
    if not isinstance(stated, Stated):
        raise TypeError("a hypothesis must return at_most(...), less_than(...) or equal(...)")
    is_ordered = stated.symbol != "=" and stated.order != "loewner"
    left, right = (_side(side, is_ordered) for side in (stated.left, stated.right))
    return [Relation(left, stated.symbol, right, stated.order, text)]
