"""What is evident of the sign of a polynomial, from some facts and equations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import compress, product
from typing import Any, NamedTuple

from flint import fmpq

from verification.harness._kernel.analysis.polynomials import primitive, substituted
from verification.harness._kernel.squares import RationalPolynomial as Polynomial

MOST_BINOMIALS = 5


class Positivity(IntEnum):
    UNKNOWN = 0
    WEAK = 1  # at least 0
    STRICT = 2  # above 0


UNKNOWN, WEAK, STRICT = Positivity


class _Bound(NamedTuple):
    """side · (variable − number) has this positivity."""

    name: str
    side: int
    number: fmpq
    positivity: Positivity


@dataclass(frozen=True)
class SignFact:
    polynomial: Polynomial
    positivity: Positivity

    def __iter__(self) -> Iterator[Any]:
        return iter((self.polynomial, self.positivity))

    @cached_property
    def bound(self) -> _Bound | None:
        if len(self.polynomial) > 2 or self.polynomial.total_degree() != 1:
            return None
        degrees = self.polynomial.degrees()
        slope, offset = self.polynomial.leading_coefficient(), self.polynomial[(0,) * len(degrees)]
        if sum(degrees) != 1:
            return None
        name = self.polynomial.context().names()[degrees.index(1)]
        return _Bound(name, 1 if slope > 0 else -1, -offset / slope, self.positivity)


class VanishingPolynomial(NamedTuple):
    polynomial: Polynomial  # which vanishes
    root: str = ""  # the variable that it defines; no rule rests on this


def _by_terms(polynomial: Polynomial, signs: Mapping[str, Positivity]) -> Positivity:
    if any(number < 0 for number in polynomial.coeffs()):
        return UNKNOWN
    pairs = enumerate(zip(polynomial.context().names(), polynomial.degrees(), strict=True))
    known = {place: signs.get(name, UNKNOWN) for place, (name, degree) in pairs if degree > 0}
    unsigned = [place for place, each in known.items() if each == UNKNOWN]
    may_vanish = [place for place, each in known.items() if each != STRICT]
    if not may_vanish:
        return STRICT if len(polynomial) else WEAK
    monomials = polynomial.monoms()
    if any(powers[place] % 2 for place in unsigned for powers in monomials):
        return UNKNOWN
    is_strict = any(not any(powers[place] for place in may_vanish) for powers in monomials)
    return STRICT if is_strict else WEAK


class Evidence:
    """Holds at each real point where its facts and equations do."""

    def __init__(
        self,
        ring: Any,
        facts: Sequence[SignFact] = (),
        equations: Sequence[VanishingPolynomial] = (),
    ) -> None:
        self.ring, self.facts, self.equations = ring, facts, equations

    def variable(self, name: str) -> Polynomial:
        return self.ring.gen(self.ring.variable_to_index(name))

    @cached_property
    def _bounds(self) -> list[_Bound]:
        return [fact.bound for fact in self.facts if fact.bound]

    @cached_property
    def signs(self) -> dict[str, Positivity]:
        """Of the variables that are known not to be negative."""
        found: dict[str, Positivity] = {}
        for name, side, number, positivity in self._bounds:
            if side > 0 and number >= 0:
                found[name] = max(found.get(name, WEAK), STRICT if number else positivity)
        return found

    def by_terms(self, polynomial: Polynomial) -> Positivity:
        return _by_terms(polynomial, self.signs)

    def known(self, polynomial: Polynomial) -> Positivity:
        """What is evident: from a fact, or from its terms, also as seen from a corner of a box."""
        found = self.by_terms(polynomial)
        if found == STRICT or polynomial.is_constant():
            return found
        if found == WEAK and self._has_a_positive_term(polynomial):
            return STRICT
        if plain := [fact for fact in self.facts if len(fact.polynomial) == len(polynomial)]:
            same = primitive(polynomial)
            found = max([found, *(how for fact, how in plain if fact == same)])
        for images, signs in self._corners:
            found = max(found, _by_terms(substituted(polynomial, images), signs))
        return found

    def _has_a_positive_term(self, polynomial: Polynomial) -> bool:
        """Where x + y > 0, one of x and y is not 0. So t x + y is not either, if t > 0."""
        binomials = [fact for fact, how in self.facts if how == STRICT and len(fact) == 2]
        if not binomials:
            return False
        unsure = [name if self.signs.get(name) != STRICT else "" for name in self.ring.names()]

        def supports(sum_of_terms: Polynomial) -> list[set[str]]:
            return [set(compress(unsure, powers)) - {""} for powers in sum_of_terms.monoms()]

        terms = supports(polynomial)
        cases = product(*map(supports, binomials[:MOST_BINOMIALS]))
        return all(any(term <= set().union(*case) for term in terms) for case in cases)

    @cached_property
    def _corners(self) -> list[tuple[dict[str, Polynomial], dict[str, Positivity]]]:
        """Each bounded variable as its limit plus or minus a number that is not negative."""
        corners, tightest_last = [], sorted(self._bounds, key=lambda b: b.side * b.number)
        for corner in (1, -1):
            images, signs = {}, dict(self.signs)
            for name, side, number, positivity in tightest_last:
                if side == corner:
                    images[name], signs[name] = number + side * self.variable(name), positivity
            if any(image != self.variable(name) for name, image in images.items()):
                corners.append((images, signs))
        return corners

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        """An equal polynomial, wherever the equations hold."""
        zeros = (each.polynomial for each in self.equations)
        for zero in sorted(zeros, key=lambda zero: zero.monomial(0), reverse=True):
            polynomial %= zero
        return polynomial
