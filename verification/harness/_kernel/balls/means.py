"""Polynomials in independent standard Gaussians, whose means are finite sums of moments."""

from __future__ import annotations

from collections import Counter
from math import prod
from typing import Any, NoReturn

from flint import acb, arb, fmpq

from verification.harness._kernel.balls import numbers
from verification.harness._kernel.balls.numbers import Number
from verification.harness._kernel.certificates import Doubt

MOST_PRODUCTS = 300_000  # of monomials, in one mean
NO_POLYNOMIAL = "The random side is no polynomial in the Gaussians, so its mean cannot be enclosed."


class Gaussians:
    """Deals out real Gaussians, and limits the work that is spent on their polynomials."""

    def __init__(self) -> None:
        self.count, self.work = 0, 0

    def fresh(self, is_real: bool) -> Polynomial:
        if not is_real:
            return (self.fresh(True) + self.fresh(True) * acb(0, 1)) * (1 / arb(2).sqrt())
        self.count += 1
        return Polynomial({(self.count,): numbers.ONE}, self)


class Polynomial:
    def __init__(self, terms: dict[tuple[int, ...], Number], source: Gaussians) -> None:
        self.terms, self.source = terms, source

    def _lifted(self, other: Any) -> Polynomial:
        if isinstance(other, RootOfPolynomial):
            raise Doubt(NO_POLYNOMIAL)
        return other if isinstance(other, Polynomial) else Polynomial({(): other}, self.source)

    def __add__(self, other: Any) -> Polynomial:
        terms = dict(self.terms)
        for monomial, coefficient in self._lifted(other).terms.items():
            terms[monomial] = terms.get(monomial, 0) + coefficient
        return Polynomial(terms, self.source)

    def __mul__(self, other: Any) -> Polynomial:
        factor = self._lifted(other)
        self.source.work += len(self.terms) * len(factor.terms)
        if self.source.work > MOST_PRODUCTS:
            raise Doubt("The random side has too many terms for its mean to be enclosed.")
        terms: dict[tuple[int, ...], Number] = {}
        for left, a in self.terms.items():
            for right, b in factor.terms.items():
                monomial = tuple(sorted(left + right))
                terms[monomial] = terms.get(monomial, 0) + a * b
        return Polynomial({m: c for m, c in terms.items() if not c == 0}, self.source)  # noqa: SIM201

    def __neg__(self) -> Polynomial:
        return self * -1

    def __sub__(self, other: Any) -> Polynomial:
        return self + -other

    def __rsub__(self, other: Any) -> Polynomial:
        return -self + other

    __radd__, __rmul__ = __add__, __mul__

    def mapped(self, function: Any) -> Polynomial:
        return Polynomial(
            {m: function(numbers.tidy(c)) for m, c in self.terms.items()}, self.source
        )

    def mean(self) -> Number:
        """E g^k is (k − 1)!! for an even k, and 0 for an odd one."""
        total = numbers.ZERO
        for monomial, coefficient in self.terms.items():
            powers = Counter(monomial).values()
            if all(k % 2 == 0 for k in powers):
                total += coefficient * prod(prod(range(k - 1, 0, -2)) for k in powers)
        return total


class RootOfPolynomial:
    """The root of a polynomial that is never negative. Only its even powers are polynomials."""

    def __init__(self, square: Polynomial) -> None:
        self.square = square

    def _refuse(self, other: object = None) -> NoReturn:
        raise Doubt(NO_POLYNOMIAL)

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = _refuse


def is_random(x: Any) -> bool:
    return isinstance(x, Polynomial | RootOfPolynomial)


def applied(op: str, x: Any, *others: Any) -> Any:
    """A function of numbers on arguments of which some are random."""
    if op == "power" and isinstance(others[0], fmpq) and others[0] >= 0:
        base, count = (
            (x.square, others[0] / 2) if isinstance(x, RootOfPolynomial) else (x, others[0])
        )
        if count.q == 1:
            return prod([base] * int(count), start=numbers.ONE)
    if isinstance(x, Polynomial) and not any(map(is_random, others)):
        if op in ("conj", "real", "imag", "complex", "divide"):
            return x.mapped(lambda c: numbers.FUNCTIONS[op](c, *others))
        if op == "abs":
            return RootOfPolynomial(x * x.mapped(numbers.conj))
    raise Doubt(NO_POLYNOMIAL)
