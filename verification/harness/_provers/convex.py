"""Find the multipliers that prove a claim about convex functions. See `_kernel.convex`.

Drawn numbers that only set a scale, as L does beside a step of 1 / L, are scaled away. If none is
left, the multipliers are numbers. Otherwise they are sums of squares in those that are left, of
rising degree. Irrational constants are rounded for the solver, and the kernel bounds the error.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, combinations_with_replacement
from math import lcm, log10, prod
from random import Random
from typing import Any

from flint import ctx, fmpq, fmpq_mat

from verification.harness._graph.theorem import Case, Theorem, walk
from verification.harness._kernel import convex, squares
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.convex import Ratio, Task
from verification.harness._kernel.convex.quotients import (
    GramForm,
    GramSymbols,
    Unreadable,
    degrees_in,
    symbols_in,
)
from verification.harness._kernel.convex.reading import BITS, LinearCase
from verification.harness._kernel.squares import RationalPolynomial
from verification.harness._provers.drawn_numbers import at_some_values
from verification.harness._provers.semidefinite import (
    Allowance,
    SquaresBlock,
    decompose,
    stored_polynomial,
    work_of,
)
from verification.harness._search.convex.gram import GramProgram

WORK = 1.5  # in the units of an `Allowance`
WORK_AT_VALUES = 0.5  # for a violation at some values of the drawn numbers
OF_A_TERM = 6e-6  # of a fact, each time that all are gone through
HIGHEST_DEGREE = 4  # of a multiplier, in the drawn numbers
GRID = 2**44  # to which a constant is rounded
TOO_LARGE = "its semidefinite program is too large for the time that a proof may take"
NOT_FOUND = "no exact combination of its interpolation inequalities was found; it may be tight"
VIOLATION = "a semidefinite program finds a violation in dimension"
STORED = (
    "it holds a stored number, which stands for all numbers within 1% of it; compute that number "
    "inside the claim, or give it as a Fraction"
)


class FailsInDoubles(Doubt):
    """The claim seems false in some dimension, which it may not range over."""


def propose(theorem: Theorem) -> dict[str, Any]:
    """The last cases tend to be the hardest, so they go first."""
    allowance, doubts = Allowance(WORK), []
    has_constants = LinearCase.of(theorem.cases[-1], {}, False).symbols.having("constant")
    for is_fine in (False, True) if has_constants else (False,):
        try:
            trees = [_tree(case, {}, is_fine, allowance) for case in reversed(theorem.cases)]
        except Doubt as doubt:
            doubts.append(doubt)
        else:
            return {"is_fine": is_fine, "cases": trees[::-1]}
    is_stored = any(node.op == "stored" for case in theorem.cases for node in case.nodes)
    raise Doubt(STORED) if is_stored and str(doubts[0]) == NOT_FOUND else doubts[0]


def _tree(
    case: Case, choices: Mapping[str, int], is_fine: bool, allowance: Allowance
) -> dict[str, Any]:
    read = LinearCase.of(case, choices, is_fine)
    _pay(allowance, [each.above for each in (*read.axioms, *read.targets)], 2)
    if (key := read.unbounded_extreme()) is not None:
        places = range(len(read.extremes[key].arguments))
        parts = [_tree(case, {**choices, key: place}, is_fine, allowance) for place in places]
        return {"split": key, "parts": parts}
    return {"goals": [_certificate(read, task, allowance) for task in convex.tasks(read)]}


def _price(polynomials: Sequence[RationalPolynomial], passes: int) -> float:
    return 0.002 + OF_A_TERM * passes * sum(15 + len(each) for each in polynomials)


def _pay(allowance: Allowance, polynomials: Sequence[RationalPolynomial], passes: int) -> None:
    if not allowance.spend(_price(polynomials, passes)):
        raise Doubt(TOO_LARGE)


def _loses_nothing(read: LinearCase) -> bool:
    """Whether each solution of its inequalities comes from inputs of the claim, in a dimension that
    is high enough. That is the other half of the interpolation theorem."""
    case, symbols = read.case, read.symbols
    within = walk(side for premise in case.premises for side in premise.sides)
    return not (
        read.left_out
        or case.conditions
        or symbols.having("bound")
        or any(premise.symbol == "<" for premise in case.premises)
        or any(node.detail.kind == "positive" for node in case.inputs)
        or any(node.op in ("max", "min", "maximum", "minimum", "abs") for node in within)
        or not all(map(symbols.varies, (*read.premises, *read.equations)))
    )


def _certificate(read: LinearCase, task: Task, allowance: Allowance) -> dict[str, Any]:
    try:
        return _multipliers(read, task, allowance)
    except FailsInDoubles:
        raise
    except Doubt:
        if _loses_nothing(read):
            _try_drawn_numbers(read, task)
        raise


def _try_drawn_numbers(read: LinearCase, task: Task) -> None:
    """Raises `FailsInDoubles` if the program finds a violation at one of a few values of them."""
    allowance = Allowance(WORK_AT_VALUES)
    for caption, fixed in at_some_values(read, task):
        if not allowance.spend(_price([above for above, _ in task.facts], 3)):
            return
        if size := _ScaledTask(read.symbols, fixed, {}).dimension_of_a_violation(allowance):
            raise FailsInDoubles(f"{VIOLATION} {size}, at {caption}")


def _multipliers(read: LinearCase, task: Task, allowance: Allowance) -> dict[str, Any]:
    symbols = read.symbols
    drawn = _in_use(symbols, task.facts, task.equations).intersection(
        symbols.having("parameter", "bound")
    )
    _pay(allowance, [above for above, _ in task.facts], 3 + 3 * len(drawn))
    units = _units(symbols, task) if drawn else {}
    problem = _ScaledTask(symbols, task, units)
    for degree in range(HIGHEST_DEGREE + 1 if problem.parameters else 1):
        blocks, places = problem.blocks(degree)
        free = problem.free(degree)
        _pay(allowance, [b.factor for b in blocks for _ in b.basis], 3)
        left = allowance.left
        found = decompose(problem.target, blocks, [h * m for _, h, m in free], allowance=allowance)
        if found:
            return {"units": units, **problem.stored(found, places, free)}
        if allowance.left == left:
            raise Doubt(TOO_LARGE)
    if _loses_nothing(read) and (size := problem.dimension_of_a_violation(allowance)):
        raise FailsInDoubles(f"{VIOLATION} {size}")
    raise Doubt(NOT_FOUND)


def _in_use(symbols: GramSymbols, facts: Sequence[Ratio], equations: Sequence[Ratio]) -> set[int]:
    """The symbols of the target, which the first fact negates, and of all that has a vector or
    a value."""
    varying = set(symbols.having("vector", "value"))
    held = [{*symbols_in(above), *symbols_in(below)} for above, below in (*facts, *equations)]
    return held[0].union(*(each for each in held if each & varying))


def _null_space(rows: Sequence[Sequence[Any]], width: int) -> list[list[fmpq]]:
    """Each vector is 1 in a place where the others are 0, and these places are the last ones."""
    echelon, rank = fmpq_mat([*map(list, rows), [0] * width]).rref()
    reduced = echelon.tolist()[:rank]
    pivots = {next(k for k, x in enumerate(row) if x): row for row in reduced}
    return [
        [-pivots[k][free] if k in pivots else fmpq(int(k == free)) for k in range(width)]
        for free in range(width)
        if free not in pivots
    ]


def _units(symbols: GramSymbols, task: Task) -> dict[str, list[int]]:
    """By dimensional analysis of all that involves a function. Limits of ranges are passed over."""
    count, constants = len(symbols.unknowns), symbols.having("constant")
    varying = set(symbols.having("vector", "value"))
    rows = {tuple(int(k == place) for k in range(count)) for place in constants}
    for ratio in (task.target, *task.facts, *task.equations):
        if ratio is task.target or varying.intersection(symbols_in(ratio[0])):
            for first, *others in filter(None, (part.monoms() for part in ratio)):
                rows.update(tuple(a - b for a, b in zip(x, first, strict=True)) for x in others)
    drawn = symbols.having("parameter", "bound")
    positive = [k for k in drawn if symbols.unknowns[k].sign == "positive"]
    last = [*symbols.having("vector"), *positive]
    order = [*(k for k in range(count) if k not in last), *last]
    units = {}
    for vector in _null_space([[row[k] for k in order] for row in rows], count):
        unit = order[max(k for k, x in enumerate(vector) if x)]
        if unit in positive:
            power = lcm(*(int(x.q) for x in vector))
            weights = {k: int(x * power) - (k == unit) for k, x in zip(order, vector, strict=True)}
            units[str(unit)] = [weights[k] for k in range(count)]
    return units


def _linear(form: Sequence[Any], generators: Sequence[RationalPolynomial]) -> RationalPolynomial:
    return sum(x * each for x, each in zip(form, generators, strict=True))


Free = tuple[int, RationalPolynomial, RationalPolynomial]  # an equation, with place and multiplier


class _ScaledTask:
    """A task in its units, with rounded constants, and with only the facts that can serve."""

    def __init__(
        self, symbols: GramSymbols, task: Task, units: Mapping[str, Sequence[int]]
    ) -> None:
        target = convex.in_units(task.target, units)
        facts = [convex.in_units(each, units) for each in task.facts]
        equations = [convex.in_units(each, units) for each in task.equations]
        self.symbols, self.ring = symbols, target[0].context()
        self.vectors = [self.ring.gen(k) for k in symbols.having("vector")]
        self._varying = set(symbols.having("vector", "value"))
        self._used = _in_use(symbols, facts, equations)
        self.parameters = [k for k in symbols.having("parameter", "bound") if k in self._used]
        self._middles = {k: _rounded(symbols.unknowns[k].ball) for k in symbols.having("constant")}
        self.is_rounded, self.divisor = bool(self._used.intersection(self._middles)), None
        if self.is_rounded and self.parameters:
            raise Unreadable(
                "an irrational constant beside a drawn number that is more than a scale"
            )
        if self.is_rounded:
            values = (k for k in symbols.having("value") if k in symbols_in(target[0]))
            self.divisor = next(values, None)
            with ctx.workprec(BITS):
                normal = convex.normalised(symbols, GramForm(*target), self.divisor)
            target = normal.above, normal.below
        self.target = self._usable([target])[0]
        self.facts, self.equations = self._usable(facts), self._usable(equations)
        self._scales = [fmpq(1)] * self.ring.nvars() if self.parameters else self._balance()
        self.target = self._scaled(self.target, 1)
        self.facts = {k: self._scaled(x, 1) for k, x in self.facts.items()}
        self.equations = {k: self._scaled(x, 1) for k, x in self.equations.items()}
        self.directions = self._directions()
        self._limits = {
            str(fact): place
            for place, fact in self.facts.items()
            if place and not self._varies(fact) and not (fact.is_constant() and _number(fact) >= 0)
        }.values()

    def _usable(self, ratios: Sequence[Ratio]) -> dict[int, RationalPolynomial]:
        allowed = self._used | self._varying
        kept = {k: r for k, r in enumerate(ratios) if allowed.issuperset(symbols_in(r[0] * r[1]))}
        if not self.is_rounded:
            return {k: above for k, (above, _) in kept.items()}
        return {k: a.subs(self._middles) / b.subs(self._middles) for k, (a, b) in kept.items()}

    def _program(self) -> GramProgram:
        sides, facts = (-self.target, 0 * self.target), [x for k, x in self.facts.items() if k]
        return GramProgram(self.symbols, sides, [*self.equations.values()], facts)

    def _balance(self) -> list[fmpq]:
        """Powers of 10 for the symbols, where a constant such as L is far from 1."""
        units, vectors = self._program().units, self.symbols.having("vector")
        first = units[vectors[0]] if vectors and not self._has_constant_terms() else 1
        powers = [
            round(log10(x / first ** (1 if k in vectors else 2))) for k, x in enumerate(units)
        ]
        powers = [power * (k in self._varying) for k, power in enumerate(powers)]
        is_needed = max(map(abs, powers), default=0) > 1
        return [fmpq(10) ** (power * is_needed) for power in powers]

    def _has_constant_terms(self) -> bool:
        polynomials = (self.target, *self.facts.values(), *self.equations.values())
        origin = [0] * self.ring.nvars()
        return any(each(*origin) for each in polynomials)

    def _scaled(self, polynomial: RationalPolynomial, power: int) -> RationalPolynomial:
        if all(scale == 1 for scale in self._scales):
            return polynomial
        pairs = zip(self.ring.gens(), self._scales, strict=True)
        return polynomial.compose(*(x * scale**power for x, scale in pairs))

    def dimension_of_a_violation(self, allowance: Allowance) -> int | None:
        if self.parameters or not allowance.spend(work_of([len(self.vectors)])):
            return None
        found = self._program().optimum(as_ratio=False)
        if found is None or found.height < 1e-5:
            return None
        return max(1, int((found.levels > 1e-5 * found.levels.max(initial=0)).sum()))

    def _directions(self) -> list[RationalPolynomial]:
        """Combinations of the vectors that span all that is seen. A shift of all points is not."""
        rng, places = Random(0), self.symbols.having("vector")
        rows = []
        for _ in range(3):
            at = {k: fmpq(rng.randrange(1, 10**6)) for k in self.parameters}
            polynomials = (self.target, *self.facts.values(), *self.equations.values())
            mixed = _linear([rng.randrange(1, 10**6) for _ in polynomials], polynomials).subs(at)
            rows += [[_number(mixed.derivative(i).derivative(j)) for j in places] for i in places]
        unseen = _null_space(rows, len(places))
        return [_linear(form, self.vectors) for form in _null_space(unseen, len(places))]

    def _monomials(self, degree: int) -> list[RationalPolynomial]:
        generators = [self.ring.gen(k) for k in self.parameters]
        choices = (
            c for k in range(degree + 1) for c in combinations_with_replacement(generators, k)
        )
        return [prod(each, start=self.ring.constant(1)) for each in choices]

    def _degree(self, polynomial: RationalPolynomial) -> int:
        return max(degrees_in(polynomial, self.parameters), default=0) if self.parameters else 0

    def _varies(self, polynomial: RationalPolynomial) -> bool:
        return bool(self._varying.intersection(symbols_in(polynomial)))

    def _weights(self, degree: int) -> Iterator[tuple[list[int], RationalPolynomial, int]]:
        """Products of limits of ranges, each with half of the degree that it leaves."""
        for count in range(3):
            for places in combinations(self._limits, count):
                weight = prod((self.facts[k] for k in places), start=self.ring.constant(1))
                if (rest := degree - self._degree(weight)) >= 0:
                    yield list(places), weight, rest // 2

    def blocks(self, degree: int) -> tuple[list[SquaresBlock], list[list[int]]]:
        """With multipliers up to this degree, and the places of the facts in each block."""
        facts = {k: x for k, x in self.facts.items() if self._varies(x) and (k or degree)}
        found, top = [], max(self._degree(self.target), self._top(degree))
        for place, fact in facts.items():
            for places, weight, half in self._weights(min(degree, top - self._degree(fact))):
                found.append((SquaresBlock(weight * fact, self._monomials(half)), [place, *places]))
        for places, weight, half in self._weights(top):
            monomials = self._monomials(half)
            found.append((SquaresBlock(weight, monomials), places))
            if self.directions:
                basis = [x * monomial for x in self.directions for monomial in monomials]
                found.append((SquaresBlock(weight, basis), places))
        return [block for block, _ in found], [places for _, places in found]

    def _top(self, degree: int) -> int:
        """The degree of the whole identity."""
        return degree + max(
            self._degree(x) for k, x in self.facts.items() if self._varies(x) or not k
        )

    def free(self, degree: int) -> list[Free]:
        found = []
        for place, equation in self.equations.items():
            monomials = self._monomials(self._top(degree) - self._degree(equation))
            if not self._varies(equation):
                pairs = combinations_with_replacement(self.directions, 2)
                values = map(self.ring.gen, self.symbols.having("value"))
                terms = [1, *values, *(a * b for a, b in pairs)]
                monomials = [x * term for x in monomials for term in terms]
            found += [(place, equation, monomial) for monomial in monomials]
        return found

    def stored(
        self, found: Any, places: Sequence[list[int]], free: Sequence[Free]
    ) -> dict[str, Any]:
        used = []
        for facts, each in zip(places, found.squares, strict=True):
            basis = [self._scaled(squares.polynomial(self.ring, x), -1) for x in each["basis"]]
            stored = {
                "facts": facts,
                "basis": [*map(stored_polynomial, basis)],
                "gram": each["gram"],
            }
            used += [stored] if basis else []
        multiples = [
            {"equation": place, "polynomial": stored_polynomial(self._scaled(x * monomial, -1))}
            for x, (place, _, monomial) in zip(found.multiples, free, strict=True)
        ]
        if not self.is_rounded:
            return {"squares": used, "multiples": multiples}
        rest = [
            squares.polynomial(self.ring, x)
            for each in used
            if not each["facts"]
            for x in each["basis"]
        ]
        forms = [[_number(x.derivative(k)) for k in self.symbols.having("vector")] for x in rest]
        return {
            "squares": [each for each in used if each["facts"]],
            "multiples": multiples,
            "null": [list(map(str, z)) for z in _null_space(forms, len(self.vectors))],
            "divisor": self.divisor,
        }


def _number(constant: RationalPolynomial) -> fmpq:
    return sum(constant.coeffs(), fmpq(0))


def _rounded(ball: Any) -> fmpq:
    with ctx.workprec(GRID.bit_length()):
        return (ball.mid() * 1).mid().fmpq()
