"""The unknown positive numbers of an argument, and what is known of their orders of magnitude."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from operator import add, mul
from typing import Any

from verification.harness._graph.formulas import Symbolic, exponent_of
from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.indices.polynomials import ONE, Poly, is_natural
from verification.harness._kernel.indices.sums import NamedArray
from verification.harness._kernel.magnitudes import Magnitudes

HALF = Fraction(1, 2)
SLACK = 64  # a constant within which two lengths are shown to be of one order
TAIL, LOGARITHM = "log(2/p)", "log(2N/p)"  # p is the probability, and N a product of sizes
_RAISED = str.maketrans("23456789", "²³⁴⁵⁶⁷⁸⁹")


class Monomial(tuple[tuple[str, Fraction], ...]):
    """A product of powers of named numbers."""

    @staticmethod
    def named(name: str) -> Monomial:
        return Monomial([(name, Fraction(1))])

    def __mul__(self, other: Any) -> Monomial:
        if not (self and other):
            return self or other
        powers = dict(self)
        for name, power in other:
            powers[name] = powers[name] + power if name in powers else power
        return Monomial(sorted(pair for pair in powers.items() if pair[1]))

    def __pow__(self, exponent: Fraction | int) -> Monomial:
        return Monomial((name, power * exponent) for name, power in self if exponent)

    def __truediv__(self, other: Monomial) -> Monomial:
        return self * other**-1

    def without(self, *names: str) -> Monomial:
        return Monomial(pair for pair in self if pair[0] not in names)

    @property
    def formula(self) -> Symbolic:
        powers = (Symbolic.named(n) ** p if p != 1 else Symbolic.named(n) for n, p in self)
        return reduce(mul, powers) if self else Symbolic.lifted(1)

    def __str__(self) -> str:
        above = _product_text((name, power) for name, power in self if power > 0)
        below = _product_text((name, -power) for name, power in self if power < 0)
        if not below:
            return " ".join(above) or "1"
        divisor = below[0] if len(below) == 1 else f"({' '.join(below)})"
        return f"{' '.join(above) or '1'} / {divisor}"


def _product_text(powers: Iterable[tuple[str, Fraction]]) -> list[str]:
    parts, rooted = [], []
    for name, power in powers:
        whole, rest = divmod(power, 1)
        if rest not in (0, HALF) or whole > 9:
            parts.append(f"{name}^({power})")
            continue
        parts += [name + str(whole).translate(_RAISED) * (whole > 1)] * bool(whole)
        rooted += [name] * bool(rest)
    root = rooted[0] if len(rooted) == 1 else f"({' '.join(rooted)})"
    return [*parts, f"√{root}"] if rooted else parts


UNIT = Monomial()


def product(factors: Iterable[Monomial]) -> Monomial:
    return reduce(mul, factors, UNIT)


class Scales:
    """Facts are assertions of linear arithmetic about logarithms; see `magnitudes`."""

    def __init__(self) -> None:
        self.orders = Magnitudes()
        self.facts: dict[str, None] = {}
        self.concentrated: dict[str, Monomial] = {}  # random arrays, with their numbers of entries
        self._arrays: set[NamedArray] = set()
        self._sizes: dict[Poly, Monomial] = {}
        self.know(UNIT, Monomial.named(TAIL), Monomial.named(LOGARITHM))

    def text(self, value: Monomial | Symbolic) -> str:
        if isinstance(value, Symbolic):
            return self.orders.of(value)
        parts = (f"(* {smt.numeral(p)} {self.orders.of(Symbolic.named(n))})" for n, p in value)
        return f"(+ 0.0 {' '.join(parts)})" if value else "0.0"

    def within(self, small: Monomial | Symbolic, large: Monomial | Symbolic) -> str:
        return f"(<= {self.text(small)} {self.text(large)})"

    def know(self, *chain: Monomial | Symbolic) -> None:
        """Each is at most a constant times the next."""
        self.facts.update(dict.fromkeys(map(self.within, chain, chain[1:])))

    def monomial(self, formula: Symbolic) -> Monomial:
        """Of the same order. A sum gets a name of its own."""
        match formula.op, formula.args:
            case "name", (name,):
                return Monomial.named(name)
            case "number", _:
                return UNIT
            case "*", (left, right):
                return self.monomial(left) * self.monomial(right)
            case "/", (left, right):
                return self.monomial(left) / self.monomial(right)
            case "sqrt", (square,):
                return self.monomial(square) ** HALF
            case "^", (base, exponent):
                return self.monomial(base) ** exponent_of(exponent)
        named = Monomial.named(f"({formula})")
        self.know(named, formula, named)
        return named

    def at_most(self, size: Poly) -> Monomial:
        """An upper bound on its modulus."""
        if size not in self._sizes:
            self._sizes[size] = self._at_most(size)
        return self._sizes[size]

    def _at_most(self, size: Poly) -> Monomial:
        parts = [Counter(each.name for each in monomial) for monomial, _ in _leading(size)]
        kept = [part for part in parts if not any(part < other for other in parts)]
        monomials = sorted(product(map(Monomial.named, part.elements())) for part in kept)
        if len(monomials) < 2:
            return monomials[0] if monomials else UNIT
        return self.monomial(reduce(add, (each.formula for each in monomials)))

    def exactly(self, size: Poly) -> Monomial:
        """The order of its modulus, from above and from below."""
        if not is_of_full_order(size):
            raise Doubt("a difference of sizes may be far smaller than they are")
        return self.at_most(size)

    def norm(self, letter: NamedArray, lengths: Iterable[Poly], which: str) -> Monomial:
        """The norm "₂", "∞" or "₁" of its entries, or with "" the spectral norm of a matrix."""
        if letter not in self._arrays:
            self._arrays.add(letter)
            self._relate_norms(letter, [*lengths])
        return Monomial.named(f"‖{letter.name}‖{which}")

    def _relate_norms(self, letter: NamedArray, lengths: list[Poly]) -> None:
        spectral, two, largest, one = (self.norm(letter, (), each) for each in ("", *"₂∞₁"))
        axes = [*map(self.at_most, lengths)]
        root = product(axes) ** HALF
        self.know(largest, two, one, two * root)
        self.know(two, (one * largest) ** HALF)
        if len(axes) == 2:
            self.know(largest, spectral, two)
            for axis in axes:
                self.know(two, spectral * axis**HALF)
        if letter.is_random:
            self.concentrated[letter.name] = product(map(self.exactly, lengths))
            self.know(root, two, root.formula + (Monomial.named(TAIL) ** HALF).formula)


def _leading(size: Poly) -> Poly:
    """The parts that decide how large it can be."""
    for signed in (size, -size):
        if is_natural(signed):
            return Poly((monomial, 1) for monomial, a in signed if a > 0)
    return size


def is_of_full_order(size: Poly) -> bool:
    signed = size if is_natural(size) else -size
    least = min((abs(a) for _, a in size), default=0)
    is_definite = bool(size) and is_natural(signed)
    return is_definite and is_natural(signed * SLACK - (_leading(size) + ONE) * least)
