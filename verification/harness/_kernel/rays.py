"""Rays on which hypotheses hold with their constants: found by the solver, checked without it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath

from verification.harness._kernel import smt
from verification.harness._kernel.magnitudes import Magnitudes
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


def find_ray(
    hypotheses: Sequence[Symbolic],
    growing: Sequence[Symbolic],
    lasting: Sequence[Symbolic] = (),
    still: Sequence[str] = (),
    *,
    plain: bool = True,
) -> Ray | None:
    """A ray inside the hypotheses on which the formulas `growing` grow and `lasting` do not fall.

    The names in `still` keep their values, and if it is `plain`, so do as many others as can.
    """
    orders = Magnitudes()
    wanted = [
        *map(orders.roughly, hypotheses),
        *(f"(<= 1.0 {orders.of(formula)})" for formula in growing),
        *(f"(<= 0.0 {orders.of(formula)})" for formula in lasting),
        *(f"(= 0.0 {orders.of(Symbolic.named(name))})" for name in still),
        *(f"(= 0.0 {logarithm})" for logarithm in orders.logarithms.values()),
    ]
    small = [
        smt.some(f"(= {symbol} {smt.numeral(n)})" for n in range(-8, 9))
        for symbol in orders.names.values()
    ]
    exponents = _solution(orders, [*wanted, *small], plain) if plain else None
    exponents = exponents or _solution(orders, wanted, plain)
    if exponents is None:
        return None
    fastest = max(map(abs, exponents.values()), default=0) or 1
    exponents = {name: exponent / fastest for name, exponent in exponents.items()}
    inside = smt.every(map(orders.surely, hypotheses))

    def at(octaves: int) -> str:
        shifts = ((s, smt.numeral(octaves * exponents[name])) for name, s in orders.names.items())
        return f"(let ({' '.join(f'({s} (+ {s} {shift}))' for s, shift in shifts)}) {inside})"

    near = [f"(<= (- 64.0) {s} 64.0)" for s in orders.names.values()]
    offsets = _solution(orders, [*map(at, OCTAVES), *near], plain)
    ray = None if offsets is None else Ray(exponents, offsets)
    return ray if ray and all(map(ray.meets, hypotheses)) else None


def _solution(orders: Magnitudes, wanted: list[str], plain: bool) -> dict[str, Fraction] | None:
    answer = smt.solve(orders.script(wanted))
    if answer.status != "sat":
        return None
    for symbol in orders.names.values() if plain else ():
        zero = f"(= 0.0 {symbol})"
        other = smt.solve(orders.script([*wanted, zero])) if answer.model.get(symbol) else answer
        if other.status == "sat":
            answer, wanted = other, [*wanted, zero]
    return {name: answer.model.get(symbol, Fraction(0)) for name, symbol in orders.names.items()}
