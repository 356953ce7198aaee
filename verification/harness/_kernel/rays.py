"""A direction in which the sizes grow, and the values of formulas far along it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath

from verification.harness._kernel.values import value_of
from verification.harness._scenarios.symbols import Symbolic
from verification.harness.algebra import Scalar, precisely

OCTAVES = (128, 256, 512)  # a ray is evaluated at t = 2 to these powers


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

    def values(self, formula: Symbolic) -> list[Scalar]:
        """At each of the `OCTAVES`, with a logarithm read as at least 1."""
        with precisely():
            return [
                value_of(formula, self._point(octaves), log=lambda x: max(1, mpmath.log(x)))
                for octaves in OCTAVES
            ]

    def _point(self, octaves: int) -> dict[str, Scalar]:
        bits = {name: self.offsets[name] + octaves * e for name, e in self.exponents.items()}
        return {name: 2 ** (mpmath.mpf(b.numerator) / b.denominator) for name, b in bits.items()}

    def meets(self, comparison: Symbolic) -> bool:
        ratios = self.values(comparison.args[0] / comparison.args[1])
        return all(ratio - 1 < (0 if comparison.op == "<" else 1e-18) for ratio in ratios)

    def described(self, names: Mapping[str, str]) -> str:
        moving = [
            f"{names.get(name, name)} ∝ t" + ("" if e == 1 else f"^({e})")
            for name, e in self.exponents.items()
            if e
        ]
        return ", ".join(moving)
