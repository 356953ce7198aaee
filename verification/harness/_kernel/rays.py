"""A direction in which the sizes grow, and the values of formulas far along it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb, ctx

from verification.harness._graph.formulas import Symbolic
from verification.harness._kernel.balls import numbers

OCTAVES = (128, 256, 512)  # a ray is evaluated at t = 2 to these powers
BITS = 256
TIE = 1e-18

_OPERATIONS: dict[str, Any] = {
    **{"+": arb.__add__, "*": arb.__mul__, "/": arb.__truediv__, "^": arb.__pow__},
    **{"min": arb.min, "max": arb.max, "abs": abs, "sqrt": arb.sqrt},
    "log": lambda x: x.log().max(1),
}


def _value(formula: Symbolic, point: Mapping[str, arb]) -> arb:
    if formula.op == "name":
        return point[formula.args[0]]
    if formula.op in ("number", "constant"):
        return arb(numbers.exact(formula.args[-1]))
    return _OPERATIONS[formula.op](*(_value(part, point) for part in formula.args))


@dataclass(frozen=True)
class Ray:
    """Each name has the value 2^offset · t^exponent."""

    exponents: Mapping[str, Fraction]
    offsets: Mapping[str, Fraction]

    def encoded(self) -> dict[str, Any]:
        return {name: [str(self.offsets[name]), str(e)] for name, e in self.exponents.items()}

    @staticmethod
    def decoded(pairs: Mapping[str, Sequence[str]]) -> "Ray":
        return Ray(*({name: Fraction(pair[i]) for name, pair in pairs.items()} for i in (1, 0)))

    def values(self, formula: Symbolic) -> list[arb]:
        """Enclosed at each of the `OCTAVES`, with a logarithm read as at least 1."""
        with ctx.workprec(BITS):
            return [_value(formula, self._point(octaves)) for octaves in OCTAVES]

    def _point(self, octaves: int) -> dict[str, arb]:
        bits = {name: self.offsets[name] + octaves * e for name, e in self.exponents.items()}
        return {name: arb(2) ** numbers.exact(str(each)) for name, each in bits.items()}

    def meets(self, comparison: Symbolic) -> bool:
        excesses = self.values(comparison.args[0] / comparison.args[1] + -1)
        return all(excess < (0 if comparison.op == "<" else TIE) for excess in excesses)

    def described(self, names: Mapping[str, str]) -> str:
        moving = [
            f"{names.get(name, name)} ∝ t" + ("" if e == 1 else f"^({e})")
            for name, e in self.exponents.items()
            if e
        ]
        return ", ".join(moving)
