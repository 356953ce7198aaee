"""Orders of magnitude as linear arithmetic on logarithms.

A product becomes a sum, a sum a maximum, and a constant zero, which changes the logarithm of a
formula by a bounded amount. Comparisons, never strict, then cut out a union of closed cones, and
by Hoffman's bound a point that meets them up to constants is within a bounded distance of it.
So what holds on the cones holds for all positive values, up to a constant.
This needs every part of a formula to be positive: a subtraction is refused.
"""

from collections.abc import Iterable
from fractions import Fraction
from math import inf

from flint import arb, ctx

from verification.harness._graph.formulas import NotSymbolic, Symbolic, exponent_of
from verification.harness._kernel import smt
from verification.harness._kernel.balls.numbers import exact

LARGEST_LOGARITHM = 14  # the binary logarithm of any logarithm at the points that are evaluated


def _bits(number: float | Fraction) -> Fraction:
    with ctx.workprec(100):
        return Fraction(arb(exact(str(number))).log_base(2).str(22, radius=False))


class Magnitudes:
    """Translates formulas, and collects their unknowns."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}  # the solver's symbol for the logarithm of each name
        self.logarithms: dict[str, str] = {}  # and for that of each logarithm

    def of(self, node: Symbolic, side: int = 0) -> str:
        """The order; or for `side` +1 or −1, an upper or lower bound on the binary logarithm."""
        op, args = node.op, node.args
        if op == "name":
            return self.names.setdefault(args[0], smt.symbol("o", args[0]))
        if op in ("number", "constant"):
            if not 0 < args[op == "constant"] < inf:
                raise NotSymbolic(f"the constant {node}, which has no order of magnitude")
            return smt.numeral(_bits(args[-1]) if side else 0)
        if op == "log":
            self.of(args[0])
            if side:
                return smt.numeral(LARGEST_LOGARITHM * (side > 0))
            return self.logarithms.setdefault(repr(node), f"l.{len(self.logarithms)}")
        if op in ("^", "sqrt", "abs"):
            power = exponent_of(args[1]) if op == "^" else Fraction(1, 1 + (op == "sqrt"))
            return f"(* {smt.numeral(power)} {self.of(args[0], side if power > 0 else -side)})"
        if op == "/":
            return f"(- {self.of(args[0], side)} {self.of(args[1], -side)})"
        function = {"*": "+", "+": "larger", "max": "larger", "min": "smaller"}.get(op)
        if function is None:
            raise NotSymbolic(f"{node}, which need not be positive")
        term = f"({function} {self.of(args[0], side)} {self.of(args[1], side)})"
        return f"(+ 1.0 {term})" if op == "+" and side > 0 else term

    def roughly(self, comparison: Symbolic) -> str:
        """The comparison up to a constant."""
        left, right = comparison.args
        return f"(<= {self.of(left)} {self.of(right)})"

    def surely(self, comparison: Symbolic) -> str:
        """A condition under which the comparison holds with its constants."""
        left, right = comparison.args
        return f"({'<' if comparison.op == '<' else '<='} {self.of(left, 1)} {self.of(right, -1)})"

    def script(self, assertions: Iterable[str], title: str = "") -> str:
        assertions = list(assertions)
        unknowns = [*self.names.values(), *self.logarithms.values()]
        return smt.script("QF_LRA", unknowns, assertions, title)


def is_above_one(formula: Symbolic, limits: Iterable[Symbolic]) -> bool:
    """Whether it stays above 1.4 within the limits, so that its logarithm is no small number."""

    def is_plain(part: Symbolic) -> bool:
        return all(node.op != "log" for node in part.walk())

    bits = Magnitudes()
    plain = filter(is_plain, limits)
    inside = [f"(<= {bits.of(c.args[0], -1)} {bits.of(c.args[1], 1)})" for c in plain]
    below = f"(< {bits.of(formula, -1)} 0.5)"
    return is_plain(formula) and smt.solve(bits.script([*inside, below])).status == "unsat"
