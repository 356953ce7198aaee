"""Sizes and indices, as polynomials in unknown whole numbers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import count
from math import inf
from typing import Any, Self, TypeAlias

_serial = count(1)
_remembered = lru_cache(maxsize=2**14, typed=True)  # a symbol is not the number that it equals


class UniqueSymbol(int):
    """Equal only to itself. Its value as an `int` says when it was made, and so sorts it."""

    def __new__(cls, *fields: Any, **more: Any) -> Self:
        return super().__new__(cls, next(_serial))


@dataclass(eq=False)
class Size(UniqueSymbol):
    """Any whole number from `least` up."""

    name: str
    least: Poly


@dataclass(eq=False)
class Index(UniqueSymbol):
    """Runs from 0 to `length` − 1. No polynomial has a product of two indices."""

    length: Poly


Monomial: TypeAlias = tuple[Any, ...]  # of symbols, the latest first


class Poly(tuple[tuple[Monomial, Any], ...]):
    """Pairs of a monomial and its coefficient, the leading one first. Zero has none."""

    @staticmethod
    def of(value: Any) -> Poly:
        if isinstance(value, UniqueSymbol):
            return Poly([((value,), 1)])
        return value if isinstance(value, Poly) else Poly([((), value)] if value else [])

    @staticmethod
    def collected(pairs: Iterable[tuple[Monomial, Any]]) -> Poly:
        total: dict[Monomial, Any] = {}
        for monomial, coefficient in pairs:
            total[monomial] = total.get(monomial, 0) + coefficient
        return Poly(sorted((pair for pair in total.items() if pair[1]), reverse=True))

    @cached_property
    def symbols(self) -> frozenset[Any]:
        return frozenset(symbol for monomial, _ in self for symbol in monomial)

    @cached_property
    def indices(self) -> list[Index]:
        return sorted((symbol for symbol in self.symbols if type(symbol) is Index), reverse=True)

    @property
    def constant(self) -> Any:
        """The number that it is, or None if it has a symbol."""
        return None if self.symbols else sum(coefficient for _, coefficient in self)

    @_remembered
    def __add__(self, other: Any) -> Poly:
        return Poly.collected((*self, *Poly.of(other)))

    def __neg__(self) -> Poly:
        return Poly((monomial, -coefficient) for monomial, coefficient in self)

    @_remembered
    def __sub__(self, other: Any) -> Poly:
        return self + -Poly.of(other)

    def __mul__(self, other: Any) -> Poly:
        if other is ONE or self is ONE:
            return self if other is ONE else Poly.of(other)
        return _product(self, Poly.of(other))

    __rmul__ = __mul__  # a tuple would be repeated

    @_remembered
    def __divmod__(self, divisor: Poly) -> tuple[Poly, Poly]:
        """q and r with whole coefficients, such that this is q · divisor + r."""
        for monomial, coefficient in self if divisor else ():
            (lead, factor), rest = divisor[0], _without(monomial, divisor[0][0])
            is_whole = coefficient % factor == 0 or not monomial
            if len(rest) + len(lead) == len(monomial) and is_whole and coefficient // factor:
                part = Poly([(rest, coefficient // factor)])
                quotient, remainder = divmod(self - part * divisor, divisor)
                return quotient + part, remainder
        return ZERO, self

    @_remembered
    def around(self, symbol: UniqueSymbol) -> tuple[Poly, Poly]:
        """c and r such that this is c · symbol + r, with no such symbol in r."""
        slope = Poly((_without(m, (symbol,)), a) for m, a in self if symbol in m)
        return slope, Poly(pair for pair in self if symbol not in pair[0])

    def replaced(self, symbol: UniqueSymbol, value: Poly) -> Poly:
        if symbol not in self.symbols:
            return self
        if self == (((symbol,), 1),):
            return value
        slope, rest = self.around(symbol)
        return slope.replaced(symbol, value) * value + rest


ZERO, ONE = Poly.of(0), Poly.of(1)


@_remembered
def _product(p: Poly, q: Poly) -> Poly:
    pairs = ((m + n, a * b) for m, a in p for n, b in q)
    return Poly.collected((tuple(sorted(m, reverse=True)), a) for m, a in pairs)


def _without(monomial: Monomial, factors: Monomial) -> Monomial:
    rest = list(monomial)
    for factor in factors:
        if factor in rest:
            rest.remove(factor)
    return tuple(rest)


@lru_cache(maxsize=4096)
def is_natural(p: Poly, below: float = inf) -> bool:
    """True only if p ≥ 0 for all sizes and indices. Sizes from `below` on are shifted already."""
    if p.indices:
        slope, rest = p.around(index := p.indices[0])
        if is_natural(slope):
            return is_natural(rest)
        return is_natural(-slope) and is_natural(rest + slope * (index.length - 1))
    if size := max((symbol for symbol in p.symbols if symbol < below), default=None):
        return is_natural(p.replaced(size, size.least + size), size)
    return all(coefficient > 0 for _, coefficient in p)


@lru_cache(maxsize=4096)
def is_between(low: Poly, p: Poly, high: Poly) -> bool:
    """True only if low ≤ p < high throughout."""
    return is_natural(p - low) and is_natural(high - p - 1)
