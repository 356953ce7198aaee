"""Inequalities between polynomials, and the rules that prove them.

A `Sequent` says that its goal is at least 0, or above 0, at each real point where its facts and
equations hold. A rule is a method that returns the sequents from which this one follows, and raises
`Doubt` where it does not apply.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate, permutations
from math import prod
from operator import mul
from typing import Any

from flint import fmpq_mpoly_ctx

from verification.harness._kernel import smt, squares
from verification.harness._kernel.analysis.polynomials import (
    coefficients,
    factored,
    primitive,
    raised,
    smt_term,
    substituted,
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
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.squares import RationalPolynomial as Polynomial

MOST_ORDERED = 5  # variables


def require(is_true: object, what: str) -> None:
    if not is_true:
        raise Doubt(f"the certificate needs {what}")


@dataclass(eq=False)
class Sequent(Evidence):
    goal: Polynomial
    positivity: Positivity
    facts: Sequence[SignFact] = ()
    equations: Sequence[VanishingPolynomial] = ()

    def __post_init__(self) -> None:
        self.ring = self.goal.context()

    @cached_property
    def key(self) -> str:
        known = sorted(map(str, [*self.facts, *(each.polynomial for each in self.equations)]))
        return f"{self.goal} {self.positivity} {known}"

    def _mapped(self, change: Callable[[Polynomial], Polynomial]) -> "Sequent":
        return Sequent(
            primitive(change(self.goal)),
            self.positivity,
            [SignFact(primitive(change(fact)), how) for fact, how in self.facts],
            [VanishingPolynomial(change(zero), root) for zero, root in self.equations],
        )

    def _assuming(self, *facts: SignFact) -> "Sequent":
        return replace(self, facts=[*self.facts, *facts])

    def _cancelled(
        self, polynomial: Polynomial, is_positive: Callable[..., bool], squares_too: bool = False
    ) -> Polynomial:
        """Without its positive factors."""
        if polynomial.is_constant():
            return primitive(polynomial)
        constant, factors = factored(polynomial)
        rest = self.ring.constant(1 if constant > 0 else -1)
        for factor, power in factors:
            if is_positive(-factor):
                rest *= (-1) ** power
            elif not is_positive(factor):
                rest *= factor ** (power % 2 if squares_too else power)
        return rest

    def tidied(self) -> "Sequent":
        """With each fact once, and without those that the signs of the variables imply."""
        facts = {name: SignFact(self.variable(name), how) for name, how in self.signs.items()}
        for fact in sorted(self.facts, key=lambda fact: -fact.positivity):
            if self.by_terms(fact.polynomial) < fact.positivity:
                facts.setdefault(str(fact.polynomial), fact)
        return replace(self, facts=list(facts.values()))

    def simplified(self) -> "Sequent":
        """Also without positive factors, and without variables that do not bear on the goal."""
        cancelled = partial(self._cancelled, is_positive=lambda x: self.by_terms(x) == STRICT)
        facts = [
            fact if fact.bound else SignFact(cancelled(fact.polynomial), fact.positivity)
            for fact in self.facts
        ]
        facts += [SignFact(self.variable(name), how) for name, how in self.signs.items()]
        zeros = [
            VanishingPolynomial(cancelled(zero), root) for zero, root in self.equations if zero != 0
        ]
        goal = self._cancelled(
            self.goal, lambda x: self.known(x) >= self.positivity, self.positivity == WEAK
        )
        return (
            Sequent(goal, self.positivity, facts, zeros).tidied()._without_idle_roots()._connected()
        )

    def _without_idle_roots(self) -> "Sequent":
        """Without the equations that only define a root which nothing uses."""
        facts = [fact.polynomial for fact in self.facts if not fact.bound or fact.bound.number]
        for idle in self.equations:
            others = [each for each in self.equations if each is not idle]
            if idle.root and idle.root not in variables(self.goal, *facts, *(x for x, _ in others)):
                return replace(self, equations=others)._without_idle_roots()
        return self

    def _connected(self) -> "Sequent":
        names = set(variables(self.goal))
        premises = [set(variables(fact)) for fact, _ in self.facts]
        premises += [set(variables(zero)) for zero, _ in self.equations]
        if not names:  # only a contradiction can help
            names = names.union(*premises)
        for _ in premises:
            names = names.union(*(each for each in premises if each & names))
        facts = [each for each in self.facts if names >= set(variables(each.polynomial))]
        zeros = [each for each in self.equations if names >= set(variables(each.polynomial))]
        kept = [name for name in self.ring.names() if name in names] or ["x"]
        roots = {root for _, root in zeros}
        kept.sort(key=lambda name: name not in roots)  # so that each leads its equation
        return replace(self, facts=facts, equations=zeros)._moved_to(kept)

    def _moved_to(self, names: Iterable[str]) -> "Sequent":
        ring = fmpq_mpoly_ctx.get(tuple(names), "lex")
        return self._mapped(lambda each: each.project_to_context(ring))

    @property
    def is_evident(self) -> bool:
        if self.known(self.goal) >= self.positivity:
            return True
        return any(self.known(-fact) + how > WEAK + WEAK for fact, how in self.facts)

    # The rules.

    def evident(self) -> list["Sequent"]:
        """The goal is evident, or the negation of a fact is."""
        require(self.is_evident, "a sign that is not evident")
        return []

    def solver(self) -> list["Sequent"]:
        require(smt.solve(self.script()).status == "unsat", "an answer that z3 does not give")
        return []

    def squares(self, multiplier: Any, terms: Any, symmetries: Any) -> list["Sequent"]:
        """multiplier · goal = Σ factors · (sum of squares), in the mean over some renamings."""
        require(self.positivity == WEAK and symmetries, "a goal that may vanish")
        multiplier = squares.polynomial(self.ring, multiplier)
        require(self.known(multiplier) == STRICT, "a positive multiplier")
        renamings = [[self.ring.gen(place) for place in each] for each in symmetries]
        total = self.ring.constant(0)
        for stored_factors, stored in terms:
            term = squares.sum_of_squares(self.ring, stored)
            for factor in (squares.polynomial(self.ring, each) for each in stored_factors):
                images = (factor.compose(*renaming) for renaming in renamings)
                require(all(map(self.known, images)), "a factor that is not negative")
                term *= factor
            total += term
        mean = sum(total.compose(*renaming) for renaming in renamings) / len(renamings)
        require(self.reduced(multiplier * self.goal - mean) == 0, "squares that add up to the goal")
        return []

    def reduce(self, *names: str) -> list["Sequent"]:
        """Multiply by some positive variables, and use the equations."""
        require(all(self.signs.get(name) == STRICT for name in names), "positive variables")
        goal = prod(map(self.variable, names), start=self.goal)
        return [replace(self, goal=self.reduced(goal)).simplified()]

    def deflate(self, name: str, exponent: int) -> list["Sequent"]:
        """Take a power of a variable that is not negative as the new variable."""
        require(name in self.signs and exponent > 0, "a variable that is not negative")
        variable, positivity = self.variable(name), self.signs[name]

        def deflated(polynomial: Polynomial) -> Polynomial:
            parts = coefficients(polynomial, name)
            require(
                all(part == 0 for k, part in enumerate(parts) if k % exponent), "other exponents"
            )
            terms = (part * variable**k for k, part in enumerate(parts[::exponent]))
            return sum(terms, self.ring.constant(0))

        others = replace(self, facts=[fact for fact in self.facts if fact.polynomial != variable])
        return [others._mapped(deflated)._assuming(SignFact(variable, positivity))]

    def powers(self, exponent: int, larger: Any) -> list["Sequent"]:
        """X ≥ Y follows from X ≥ 0 and Xᵏ ≥ Yᵏ."""
        require(isinstance(exponent, int) and exponent > 0, "a positive exponent")
        larger = squares.polynomial(self.ring, larger)
        difference = raised(larger, exponent) - raised(larger - self.goal, exponent)
        first = replace(self, goal=larger, positivity=WEAK)
        return [first.simplified(), replace(self, goal=self.reduced(difference)).simplified()]

    def tangent(
        self, root: Any, exponent: int, part: Any, sign: int, guess: Any
    ) -> list["Sequent"]:
        """Bound R in the term B · R of the goal, where B has this sign, by the means inequality.

        For R ≥ 0 and w > 0, k Rᵏ w / ((k − 1) Rᵏ + wᵏ) ≤ R ≤ (Rᵏ + (k − 1) wᵏ) / (k wᵏ⁻¹).
        """
        root, part, top, bottom = (squares.polynomial(self.ring, x) for x in (root, part, *guess))
        require(
            isinstance(exponent, int) and exponent > 1 and sign in (1, -1), "an exponent and a sign"
        )
        require(
            self.known(root) and self.known(top) == self.known(bottom) == STRICT, "a positive guess"
        )
        power = times(self.reduced(raised(root, exponent)), raised(bottom, exponent))
        guessed = raised(top, exponent)
        if sign > 0:
            above, below = exponent * power * top, ((exponent - 1) * power + guessed) * bottom
        else:
            above = power + (exponent - 1) * guessed
            below = exponent * raised(top, exponent - 1) * bottom
        goal = times(self.goal - part * root, below) + times(part, above)
        return [replace(self, goal=sign * part, positivity=WEAK), replace(self, goal=goal)]

    def inside(self) -> list["Sequent"]:
        """A polynomial that is at least 0 on the open orthant is so on the closed one."""
        require(self.positivity == WEAK, "a goal that may vanish")
        facts = [SignFact(self.variable(name), STRICT) for name in self.signs]
        return [Sequent(self.goal, WEAK, facts).simplified()]

    def scale(self, weights: Mapping[str, int]) -> list["Sequent"]:
        """Make everything homogeneous with a new variable t > 0. At t = 1 it is as it was."""
        names = self.ring.names()
        new = next(name for k in range(len(names) + 1) if (name := f"t{k}") not in names)
        roots = [name for name in names if name in {root for _, root in self.equations}]
        wider = self._moved_to([*roots, new, *(name for name in names if name not in roots)])
        place, row = len(roots), [int(weights.get(name, 0)) for name in wider.ring.names()]

        def homogeneous(polynomial: Polynomial) -> Polynomial:
            terms = [(x, sum(map(mul, row, x)), number) for x, number in polynomial.terms()]
            top = max((degree for _, degree, _ in terms), default=0)
            filled = {(*x[:place], top - d, *x[place + 1 :]): number for x, d, number in terms}
            return wider.ring.from_dict(filled)

        return [wider._mapped(homogeneous)._assuming(SignFact(wider.variable(new), STRICT))]

    def solve(self, index: int, name: str) -> list["Sequent"]:
        """Solve an equation for a variable in which it is linear."""
        zero = self.equations[index].polynomial
        return [self._solved(zero, name, self.ring.constant(0)).simplified()]

    def rename(self, index: int, name: str) -> list["Sequent"]:
        """Take a fact as the new variable, in place of one in which it is linear."""
        return [self._solved(self.facts[index].polynomial, name, self.variable(name)).simplified()]

    def _solved(self, linear: Polynomial, name: str, value: Polynomial) -> "Sequent":
        offset, slope = coefficients(linear, name)
        top, bottom = (value - offset, slope) if self.known(slope) else (offset - value, -slope)
        require(self.known(bottom) == STRICT, "a coefficient of one sign")

        def cleared(polynomial: Polynomial) -> Polynomial:
            """Times a power of the positive denominator."""
            total, power = self.ring.constant(0), self.ring.constant(1)
            for each in reversed(coefficients(polynomial, name)):
                total = times(total, top) + times(each, power)
                power = times(power, bottom)
            return total

        return self._mapped(cleared)

    def order(self, names: Sequence[str]) -> list["Sequent"]:
        """In each order of these variables, take the least and the differences as new ones."""
        require(1 < len(set(names)) == len(names) <= MOST_ORDERED, "a few distinct variables")
        new = [self.variable(name) for name in names]
        images = [dict(zip(each, accumulate(new), strict=True)) for each in permutations(names)]
        return self._cases(images, [SignFact(each, WEAK) for each in new[1:]])

    def reflect(self, name: str) -> list["Sequent"]:
        """A variable is at least 0, or its negative is."""
        variable = self.variable(name)
        return self._cases([{name: variable}, {name: -variable}], [SignFact(variable, WEAK)])

    def _cases(self, images: Iterable[Any], facts: Sequence[SignFact]) -> list["Sequent"]:
        cases = (self._mapped(partial(substituted, images=each)) for each in images)
        tidied = (case._assuming(*facts).tidied() for case in cases)
        return list({case.key: case for case in tidied}.values())

    def script(self) -> str:
        """Unsatisfiable if the sequent is true."""
        symbols = {WEAK: "<=", STRICT: "<"}
        known = [f"({symbols[how]} 0.0 {smt_term(fact)})" for fact, how in self.facts]
        known += [f"(= 0.0 {smt_term(zero)})" for zero, _ in self.equations]
        known.append(f"(not ({symbols[self.positivity]} 0.0 {smt_term(self.goal)}))")
        remarks = "".join(smt.remark(smt.ROOT) for _, root in self.equations if root)
        unknowns = (smt.symbol("x", name) for name in self.ring.names())
        return smt.script("QF_NRA", unknowns, known) + remarks


RULES = (
    "evident", "solver", "squares", "reduce", "powers", "inside", "scale", "solve", "rename",
    "order", "reflect", "deflate", "tangent",
)  # fmt: skip
