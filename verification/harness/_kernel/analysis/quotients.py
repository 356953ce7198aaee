"""Quotients of polynomials in some inputs and in *atoms*, such as √2 and eˣ, and their roots.

Each step holds only where some signs are right: a divisor is not 0, a radicand is not negative.
Where such a sign is not evident, it is asked for, and noted as owed a proof.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly_ctx, fmpz

from verification.harness._graph.formulas import NotSymbolic, Symbolic
from verification.harness._kernel.analysis.polynomials import (
    factored,
    primitive,
    raised,
    times,
    variables,
)
from verification.harness._kernel.analysis.signs import (
    STRICT,
    WEAK,
    Evidence,
    Positivity,
    SignFact,
    VanishingPolynomial,
)
from verification.harness._kernel.squares import RationalPolynomial as Polynomial

MOST_ATOMS = 28
LARGEST_FACTORED = 10**18


class SignToProve(NamedTuple):
    """A sign that the reading has used, and that follows from these premises alone."""

    formula: Symbolic
    positivity: Positivity
    premises: Sequence[Symbolic]


class Quotient(NamedTuple):
    top: Polynomial
    bottom: Polynomial  # never 0


class FunctionValue(NamedTuple):
    function: str
    argument: Quotient
    degree: int = 1  # of a root


Factors = list[tuple[Polynomial, int]]


def _fraction(number: fmpq) -> Fraction | int:
    return int(number) if number.q == 1 else Fraction(int(number.p), int(number.q))


def _joined(op: str, parts: Sequence[Symbolic]) -> Symbolic:
    half = len(parts) // 2
    return (
        Symbolic.of(op, _joined(op, parts[:half]), _joined(op, parts[half:])) if half else parts[0]
    )


def _rooted(radicand: Symbolic, index: int) -> Symbolic:
    if radicand.op == "exp":
        return Symbolic.of("exp", radicand.args[0] / index)
    return Symbolic.of("sqrt", radicand) if index == 2 else radicand ** Fraction(1, index)


class Quotients:
    """`guess` proposes the sign of a formula: 1, −1, or 0 if it has none."""

    def __init__(self, names: Sequence[str], guess: Callable[[SignToProve], int]) -> None:
        # Later atoms come first, so that each is the leading term of its equation.
        self._spare = [f"y{k}" for k in range(MOST_ATOMS)]
        self._inputs = {name: f"x{k}" for k, name in enumerate(names)}
        self._ring = fmpq_mpoly_ctx.get((*self._spare[::-1], *self._inputs.values()), "lex")
        self._one = self._ring.constant(1)
        self._known, self._guess = Evidence(self._ring), guess
        self._premises: list[Symbolic] = []
        self._made: dict[Any, Polynomial] = {}
        self.meanings = {short: Symbolic.named(name) for name, short in self._inputs.items()}
        self.atoms: dict[str, FunctionValue] = {}
        self.owed: list[SignToProve] = []
        self._consequences: list[Polynomial] = []  # which would only clutter a sequent

    def formula(self, polynomial: Polynomial) -> Symbolic:
        terms = list(polynomial.terms())
        added = [self._term(powers, number) for powers, number in terms if number > 0]
        subtracted = [self._term(powers, -number) for powers, number in terms if number < 0]
        total = _joined("+", added) if added else Symbolic.lifted(0)
        return total - _joined("+", subtracted) if subtracted else total

    def _term(self, powers: Sequence[int], number: fmpq) -> Symbolic:
        pairs = [(name, int(k)) for name, k in zip(self._ring.names(), powers, strict=True) if k]
        parts = [self.meanings[name] ** k if k > 1 else self.meanings[name] for name, k in pairs]
        if number != 1 or not parts:
            parts.append(Symbolic.lifted(_fraction(number)))
        return _joined("*", parts[::-1])

    def _written(self, x: Quotient) -> Symbolic:
        return (
            self.formula(x.top) if x.bottom == 1 else self.formula(x.top) / self.formula(x.bottom)
        )

    # Signs.

    def _assume(self, fact: Polynomial, positivity: Positivity) -> None:
        facts = [*self._known.facts, SignFact(primitive(fact), positivity)]
        if not facts[-1].bound:  # so that x ≥ y > 0 makes x positive
            for variable in map(self._known.variable, variables(fact)):
                slope = fact[variable.monomial(0)]
                if slope > 0 and (how := self._known.by_terms(slope * variable - fact)):
                    facts.append(SignFact(variable, max(how, positivity)))
        self._known = Evidence(self._ring, facts, self._known.equations)

    def _owe(self, polynomial: Polynomial, positivity: Positivity) -> None:
        if self._known.known(polynomial) < positivity:
            self.owed.append(SignToProve(self.formula(polynomial), positivity, [*self._premises]))
            self._assume(polynomial, positivity)
            self._consequences += [primitive(polynomial)] if len(polynomial) > 1 else []

    def _sign(self, polynomial: Polynomial, positivity: Positivity) -> int:
        for sign in (1, -1):
            if self._known.known(sign * polynomial) >= positivity:
                return sign
        sign = self._guess(SignToProve(self.formula(polynomial), positivity, [*self._premises]))
        if sign not in (1, -1):
            return 0
        self._owe(sign * polynomial, positivity)
        return sign

    def split(self, polynomial: Polynomial, positivity: Positivity) -> tuple[Factors, Polynomial]:
        """Its factors that have this positivity, with their powers, and the product of the rest."""
        if polynomial.is_constant():
            return [], polynomial
        constant, factors = factored(polynomial)
        positive, rest = [], self._one * constant
        for factor, power in factors:
            if sign := self._sign(factor, positivity):
                positive.append((sign * factor, power))
            rest *= sign**power if sign else factor**power
        return positive, rest

    def _signed(self, polynomial: Polynomial, positivity: Positivity) -> tuple[Factors, fmpq]:
        """All factors must have a sign. What remains is a number."""
        factors, rest = self.split(polynomial, positivity)
        if not rest.is_constant():
            raise NotSymbolic(f"the sign of {self.formula(rest)}")
        return factors, rest.leading_coefficient()

    # Arithmetic.

    def _quotient(self, top: Any, bottom: Any = 1) -> Quotient:
        top, bottom = self._known.reduced(self._one * top), self._one * bottom
        common = top.gcd(bottom)
        common *= (bottom / common).leading_coefficient()
        return Quotient(top / common, bottom / common)

    def _sum(self, a: Quotient, b: Quotient) -> Quotient:
        common = a.bottom.gcd(b.bottom)
        first, second = b.bottom / common, a.bottom / common
        return self._quotient(times(a.top, first) + times(b.top, second), times(a.bottom, first))

    def _product(self, a: Quotient, b: Quotient) -> Quotient:
        return self._quotient(times(a.top, b.top), times(a.bottom, b.bottom))

    def _scaled(self, a: Quotient, number: Any) -> Quotient:
        return self._quotient(a.top * number, a.bottom)

    def _inverse(self, a: Quotient) -> Quotient:
        """A root r of q leaves the denominator as rᵏ⁻¹ / q."""
        factors, number = self._signed(a.top, STRICT)
        if not number:
            raise NotSymbolic("a division by zero")
        result = self._quotient(a.bottom / number)
        for factor, power in factors:
            inverse, atom = Quotient(self._one, factor), self.atoms.get(str(factor))
            if atom and atom.function == "root":
                top = self._quotient(factor ** (atom.degree - 1))
                inverse = self._product(top, self._inverse(atom.argument))
            result = self._product(result, self._power(inverse, fmpq(power)))
        return result

    def _power(self, a: Quotient, exponent: fmpq) -> Quotient:
        if exponent < 0:
            a = self._inverse(a)
        if exponent.q > 1:
            a = self._root(a, int(exponent.q))
        count = abs(int(exponent.p))
        return self._quotient(raised(a.top, count), raised(a.bottom, count))

    def _positive_parts(self, a: Quotient, positivity: Positivity) -> Factors:
        """Numbers and polynomials of this positivity, whose powers multiply to a quotient."""
        below, divisor = self._signed(a.bottom, STRICT)
        parts, rest = self.split(a.top / divisor, positivity)
        self._owe(rest, positivity)
        if rest == 0 or (rest.is_constant() and rest.leading_coefficient() < 0):
            raise NotSymbolic("a root or a logarithm of a number that is not positive")
        number = rest.leading_coefficient() / primitive(rest).leading_coefficient()
        for whole, sign in ((number.p, 1), (number.q, -1)):
            primes = fmpz(whole).factor() if whole < LARGEST_FACTORED else [(whole, 1)]
            parts += [(self._one * prime, sign * int(power)) for prime, power in sorted(primes)]
        parts += [] if rest.is_constant() else [(primitive(rest), 1)]
        return parts + [(factor, -power) for factor, power in below]

    # Atoms.

    def _atom(
        self, key: Any, meaning: Callable[[], Symbolic], atom: FunctionValue | None = None
    ) -> Any:
        if key not in self._made:
            if not self._spare:
                raise NotSymbolic(f"more than {MOST_ATOMS} roots and functions")
            name = self._spare.pop(0)
            self._made[key], self.meanings[name] = self._known.variable(name), meaning()
            if atom:
                self.atoms[name] = atom
        return self._made[key]

    def _applied(self, function: str, a: Quotient) -> Polynomial:
        key, atom = f"{function} {a}", FunctionValue(function, a)
        return self._atom(key, lambda: Symbolic.of(function, self._written(a)), atom)

    def _tie(self, zero: Polynomial, root: str = "") -> None:
        equations = [*self._known.equations, VanishingPolynomial(zero, root)]
        self._known = Evidence(self._ring, self._known.facts, equations)

    def _root(self, a: Quotient, index: int) -> Quotient:
        if a.top == 0:
            return a
        result = self._quotient(1)
        for part, power in self._positive_parts(a, WEAK):
            whole, left = divmod(power, index)
            plain = Quotient(part, self._one) if whole >= 0 else Quotient(self._one, part)
            result = self._product(result, self._power(plain, fmpq(abs(whole))))
            if share := fmpq(left, index):
                root = self._plain_root(part, int(share.q)) ** int(share.p)
                result = self._product(result, self._quotient(root))
        return result

    def _plain_root(self, radicand: Polynomial, index: int) -> Polynomial:
        """A further root of the same radicand is taken of the first."""
        if index == 1:
            return radicand
        if (key := f"root {radicand}") in self._made:
            first = self.atoms[str(self._made[key])].degree
            both = lcm(first, index)
            return self._plain_root(self._made[key], both // first) ** (both // index)
        atom = FunctionValue("root", self._quotient(radicand), index)
        root = self._atom(key, lambda: _rooted(self.formula(radicand), index), atom)
        self._assume(root, max(WEAK, self._known.known(radicand)))
        self._tie(root**index - radicand, str(root))
        return root
