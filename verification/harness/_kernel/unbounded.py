"""A scalar inequality up to a constant, with the far ends of its ranges taken away."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Doubt, Foreign, Proof, Reasoning
from verification.harness._kernel.magnitudes import Magnitudes, is_above_one
from verification.harness._kernel.recording import Case, is_met_by_a_draw, recorded
from verification.harness._scenarios.symbols import NotSymbolic, Symbolic

METHOD = "orders of magnitude"
NEAR = (4, 100)  # an end within such a factor of 1 is kept; the more general reading is tried first
LOGARITHM = 0.01  # a logarithm is at most a constant times this power of its argument


def check(statement: Any, certificate: Mapping[str, Any]) -> Reasoning:
    cases = recorded(statement)
    if statement.is_identity:
        raise Foreign("an identity has no order of magnitude")
    if not is_met_by_a_draw(statement, cases):
        raise Doubt("no inputs were found that meet all its hypotheses")
    return _reasoning(cases)


def for_all_sizes(cases: Sequence[Case]) -> Proof | None:
    """What orders of magnitude say of these formulas, as a record that certifies no claim."""
    with suppress(Doubt):
        found = _reasoning(cases)
        return Proof(method=METHOD, scope=found.scope, smtlib=smt.joined(found.scripts))
    return None


def _reasoning(cases: Sequence[Case]) -> Reasoning:
    obstacle = "the ratio of its sides"
    for near in NEAR:
        try:
            scripts = [_negated(case, near) for case in cases]
        except NotSymbolic as error:
            obstacle = str(error)
            continue
        if all(smt.solve(script).status == "unsat" for script in scripts):
            ranges = dict.fromkeys(text for case in cases for text in _region(case, near)[1])
            return Reasoning(
                scope=f"Up to a constant, as the claim says, for all {', '.join(ranges)}.",
                extent="proof",
                steps=["In logarithms, z3 shows that left / right grows in no direction."],
                scripts=scripts,
            )
    raise Doubt(f"orders of magnitude cannot bound {obstacle}")


def _region(case: Case, near: float) -> tuple[list[Symbolic], list[str]]:
    """The limits that are kept, and each range in words."""

    def is_kept(end: Symbolic) -> bool:
        return end.op != "number" or 1 / near <= end.args[0] <= near

    read = {node.args[0] for side in case.sides for node in side.walk() if node.op == "name"}
    limits, texts, is_bounded = [], [], True
    for name, (low, high, is_size) in case.ranges.items():
        if low.op == "number" and low.args[0] < 0:
            raise NotSymbolic("an input that may be negative")
        value, has_low, has_high = Symbolic.named(name), is_kept(low), is_kept(high)
        has_high &= not is_size
        limits += [low <= value] * has_low + [value <= high] * has_high
        texts.append((f"{low} ≤ " if has_low else "0 < ") + name + f" ≤ {high}" * has_high)
        is_bounded &= name not in read or (has_low and has_high)
    if is_bounded:
        raise NotSymbolic("bounded ranges, on which any inequality holds up to a constant")
    return limits, [*texts, *(f"{name} that can be drawn" for name in case.picked)]


def _negated(case: Case, near: float) -> str:
    orders = Magnitudes()
    limits = _region(case, near)[0]
    known = [orders.roughly(c) for c in (*limits, *case.assumed, *case.hypotheses)]
    failures = [f"(not {orders.roughly(left <= right)})" for left, right in case.links]
    formulas = (*limits, *case.assumed, *case.hypotheses, *case.sides)
    for node in (node for formula in formulas for node in formula.walk() if node.op == "log"):
        if not is_above_one(node.args[0], limits):
            raise NotSymbolic("a logarithm that may vanish")
        known.append(f"(<= 0.0 {orders.of(node)} {orders.of(node.args[0] ** LOGARITHM)})")
    title = "o.x is the order of magnitude of the input x, l.n that of a logarithm."
    return orders.script([*dict.fromkeys(known), smt.some(failures)], title)
