"""A scalar inequality up to a constant, with the far ends of its ranges taken away."""

from collections.abc import Sequence
from contextlib import suppress

from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Proof
from verification.harness._kernel.magnitudes import Magnitudes
from verification.harness._kernel.recording import Case
from verification.harness._scenarios.symbols import NotSymbolic, Symbolic

METHOD = "orders of magnitude"
NEAR = (4, 100)  # an end within such a factor of 1 is kept; the more general reading is tried first
LOGARITHM = 0.01  # a logarithm is at most a constant times this power of its argument


def for_all_sizes(cases: Sequence[Case]) -> Proof | None:
    for near in NEAR:
        with suppress(NotSymbolic):
            scripts = [_negated(case, near) for case in cases]
            if all(smt.solve(script).status == "unsat" for script in scripts):
                ranges = dict.fromkeys(text for case in cases for text in _region(case, near)[1])
                scope = (
                    f"Up to a constant, for all {', '.join(ranges)}. The constants that the claim "
                    "states are sampled, not proved."
                )
                return Proof(method=METHOD, scope=scope, smtlib=smt.joined(scripts))
    return None


def _region(case: Case, near: float) -> tuple[list[Symbolic], list[str]]:
    """The limits that are kept, and each range in words."""

    def is_kept(end: Symbolic) -> bool:
        return end.op != "number" or 1 / near <= end.args[0] <= near

    read = {node.args[0] for side in case.sides for node in side.walk() if node.op == "name"}
    limits, texts, is_bounded = [], [], True
    for name, (low, high, _) in case.ranges.items():
        if low.op == "number" and low.args[0] < 0:
            raise NotSymbolic("an input that may be negative")
        value, has_low, has_high = Symbolic.named(name), is_kept(low), is_kept(high)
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
        if not _is_above_one(node.args[0], limits):
            raise NotSymbolic("a logarithm that may vanish")
        known.append(f"(<= 0.0 {orders.of(node)} {orders.of(node.args[0] ** LOGARITHM)})")
    title = "o.x is the order of magnitude of the input x, l.n that of a logarithm."
    return orders.script([*dict.fromkeys(known), smt.some(failures)], title)


def _is_above_one(formula: Symbolic, limits: Sequence[Symbolic]) -> bool:
    """Whether it stays above 1.4 within the limits, with their constants."""
    if any(node.op == "log" for part in (formula, *limits) for node in part.walk()):
        return False
    bits = Magnitudes()
    inside = [f"(<= {bits.of(c.args[0], -1)} {bits.of(c.args[1], 1)})" for c in limits]
    return smt.solve(bits.script([*inside, f"(< {bits.of(formula, -1)} 0.5)"])).status == "unsat"
