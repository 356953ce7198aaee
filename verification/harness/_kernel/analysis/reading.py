"""The normal form of a formula, as a quotient of polynomials in its inputs and its functions.

Logarithms and roots of products are split, and so are exponentials of sums. Values such as log 1
and cos(π/3) are put in. So two ways to write a number mostly give one polynomial.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import cos, pi

from flint import fmpq

from verification.harness._graph.formulas import NotSymbolic, Symbolic
from verification.harness._kernel.analysis.polynomials import (
    primitive,
)
from verification.harness._kernel.analysis.quotients import Quotient, Quotients, SignToProve
from verification.harness._kernel.analysis.sequents import Sequent
from verification.harness._kernel.analysis.signs import (
    STRICT,
    WEAK,
    Positivity,
    VanishingPolynomial,
)
from verification.harness._kernel.ranges import PI
from verification.harness._kernel.squares import RationalPolynomial as Polynomial

HIGHEST_POWER, HIGHEST_ROOT = 64, 12
# Where an odd function takes a value that is a fraction, or that fraction of π.
_ANGLES = {
    "arcsin": {fmpq(1, 2): fmpq(1, 6), fmpq(1): fmpq(1, 2)},
    "arctan": {fmpq(1): fmpq(1, 4)},
    "erf": {},
}
_REWRITTEN: dict[str, Callable[..., Symbolic]] = {
    "sqrt": lambda a: a ** Fraction(1, 2),
    "tan": lambda a: Symbolic.of("sin", a) / Symbolic.of("cos", a),
    "arccos": lambda a: PI / 2 - Symbolic.of("arcsin", a),
    "sinh": lambda a: (Symbolic.of("exp", a) - Symbolic.of("exp", -a)) / 2,
    "cosh": lambda a: (Symbolic.of("exp", a) + Symbolic.of("exp", -a)) / 2,
    "tanh": lambda a: 1 - 2 / (Symbolic.of("exp", 2 * a) + 1),
    "erfc": lambda a: 1 - Symbolic.of("erf", a),
    "min": lambda a, b: (a + b - abs(a - b)) / 2,
    "max": lambda a, b: (a + b + abs(a - b)) / 2,
}


def _is_simple(exponent: fmpq) -> bool:
    return abs(exponent.p) <= HIGHEST_POWER and exponent.q <= HIGHEST_ROOT


def kinks(formula: Symbolic) -> list[Symbolic]:
    return [part for part in formula.walk() if part.op in ("abs", "min", "max", "sign")]


class NormalForm(Quotients):
    def __init__(
        self,
        names: Sequence[str],
        premises: Sequence[Symbolic],
        guess: Callable[[SignToProve], int],
    ) -> None:
        super().__init__(names, guess)
        self._values: dict[Symbolic, Quotient] = {}
        self._zeros = self._read_premises(premises)

    def _read_premises(self, premises: Sequence[Symbolic]) -> list[VanishingPolynomial]:
        """Returns the equations among them. One that cannot be read is not used."""
        weak: list[Polynomial] = []
        zeros = []
        for premise in sorted(premises, key=lambda each: len(kinks(each))):
            try:
                fact = primitive(self.numerator(premise.args[1] - premise.args[0]))
            except NotSymbolic:
                continue
            self._assume(fact, STRICT if premise.op == "<" else WEAK)
            self._premises.append(premise)
            if premise.op == "≤" and fact != 0 and fact not in weak:
                zeros += [VanishingPolynomial(fact)] if -fact in weak else []
                weak.append(fact)
        return zeros

    def sequent(self, goal: Polynomial, positivity: Positivity) -> Sequent:
        zeros = [each.polynomial for each in self._zeros]
        omitted = [*zeros, *(-zero for zero in zeros), *self._consequences]
        facts = [
            fact
            for fact in self._known.facts
            if fact.polynomial not in omitted or (fact.bound and fact.positivity == STRICT)
        ]
        return Sequent(goal, positivity, facts, [*self._known.equations, *self._zeros]).simplified()

    def numerator(self, formula: Symbolic) -> Polynomial:
        """A polynomial that has the sign of the formula."""
        top, bottom = self._value(formula)
        return top * self.split(bottom, STRICT)[1]

    def _log(self, a: Quotient) -> Quotient:
        total = self._quotient(0)
        for part, power in self._positive_parts(a, STRICT):
            atom = self.atoms.get(str(part))
            if atom and atom.function == "exp":
                term = atom.argument
            elif atom and atom.function == "root":
                term = self._scaled(self._log(atom.argument), fmpq(1, atom.degree))
            else:
                term = Quotient(self._applied("log", Quotient(part, self._one)), self._one)
                if positivity := self._known.known(part - 1):
                    self._assume(term.top, positivity)
            total = self._sum(total, self._scaled(term, power))
        return total

    def _exp(self, a: Quotient) -> Quotient:
        result = self._quotient(1)
        for powers, number in a.top.terms():
            unit = self._quotient(self._ring.term(1, powers), a.bottom)
            if not _is_simple(number):
                unit, number = self._scaled(unit, abs(number)), number / abs(number)
            atom = self.atoms.get(str(unit.top)) if unit.bottom == 1 else None
            if atom and atom.function == "log":
                base = atom.argument
            else:
                base = Quotient(self._applied("exp", unit), self._one)
                self._assume(base.top, STRICT)
            result = self._product(result, self._power(base, number))
        return result

    def _wave(self, function: str, a: Quotient) -> Quotient:
        """A sine or a cosine."""
        if a.top == 0:
            return self._quotient(int(function == "cos"))
        is_multiple = a.bottom == 1 and len(a.top) == 1 and PI in self._made
        turns = a.top.leading_coefficient()
        if is_multiple and a.top == turns * self._made[PI] and turns.q in (1, 2, 3, 4, 6):
            shifted = turns - fmpq(int(function == "sin"), 2)
            value = cos(int(shifted * 12) % 24 * pi / 12)  # its square is a multiple of 1/4
            root = self._root(self._quotient(fmpq(round(4 * value**2), 4)), 2)
            return self._scaled(root, 1 if value > 0 else -1)
        sign = 1 if turns > 0 else -1
        a, count = self._scaled(a, sign), len(self._made)
        cosine, sine = self._applied("cos", a), self._applied("sin", a)
        if len(self._made) > count:
            self._tie(sine**2 + cosine**2 - 1)
            for fact in (1 + sine, 1 - sine, 1 + cosine, 1 - cosine):
                self._assume(fact, WEAK)
        return Quotient(cosine if function == "cos" else sign * sine, self._one)

    def _odd(self, function: str, a: Quotient) -> Quotient:
        if function == "arcsin":
            number = self._signed(a.bottom, STRICT)[1]
            self._owe(number * (a.bottom - a.top), WEAK)
            self._owe(number * (a.bottom + a.top), WEAK)
        if a.top == 0:
            return a
        sign = 1 if a.top.leading_coefficient() > 0 else -1
        a = self._scaled(a, sign)
        is_number = a.bottom == 1 and a.top.is_constant()
        if is_number and (turns := _ANGLES[function].get(a.top.leading_coefficient())):
            return self._scaled(self._value(PI), sign * turns)
        return Quotient(sign * self._applied(function, a), self._one)

    def _constant(self, node: Symbolic) -> Quotient:
        """Two constants are one only if they are the same object."""
        variable = self._atom(node, lambda: node)
        low, high = (fmpq(*end.as_integer_ratio()) for end in node.args[1:])
        self._assume(variable - low, WEAK)
        self._assume(high - variable, WEAK)
        return Quotient(variable, self._one)

    def _value(self, node: Symbolic) -> Quotient:
        if node not in self._values:
            self._values[node] = self._evaluated(node)
        return self._values[node]

    def _evaluated(self, node: Symbolic) -> Quotient:
        op, args = node.op, node.args
        if op == "name":
            return Quotient(self._known.variable(self._inputs[args[0]]), self._one)
        if op == "number":
            return Quotient(self._one * fmpq(*args[0].as_integer_ratio()), self._one)
        if op == "constant":
            return self._constant(node)
        if len(args) != 1 + (op in ("+", "-", "*", "/", "^", "min", "max")):
            raise NotSymbolic(f"the operation {op}")
        if op in _REWRITTEN:
            return self._value(_REWRITTEN[op](*args))
        a, b = self._value(args[0]), self._value(args[-1])
        match op:
            case "+" | "-":
                return self._sum(a, b if op == "+" else Quotient(-b.top, b.bottom))
            case "*" | "/":
                return self._product(a, b if op == "*" else self._inverse(b))
            case "^":
                exponent = b.top.leading_coefficient()
                if b.bottom == 1 and b.top.is_constant() and _is_simple(exponent):
                    return self._power(a, exponent)
                return self._exp(self._product(b, self._log(a)))
            case "abs":
                return self._scaled(a, self._sign_of(a, WEAK))
            case "sign":
                return self._quotient(self._sign_of(a, STRICT))
            case "log":
                return self._log(a)
            case "exp":
                return self._exp(a)
            case "sin" | "cos":
                return self._wave(op, a)
            case "arcsin" | "arctan" | "erf":
                return self._odd(op, a)
        raise NotSymbolic(f"the function {op}")

    def _sign_of(self, a: Quotient, positivity: Positivity) -> int:
        """A number by which the quotient gets this positivity, or 0 if it is 0."""
        evident = (sign for sign in (1, -1) if self._known.known(sign * a.top) >= positivity)
        number = next(evident, None) or self._signed(a.top, positivity)[1]
        number *= self._signed(a.bottom, STRICT)[1]
        return 1 if number > 0 else -1 if number < 0 else 0
