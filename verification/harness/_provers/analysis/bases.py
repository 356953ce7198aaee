"""Choose the squares from which a homogeneous polynomial might be made, and ask the solver.

The program is kept small in four ways. Only monomials of the right degrees take part, and of those
only the ones that the Newton polytope allows. Squares must vanish at the zeros of the goal. Blocks
that a symmetry maps to each other count once. Each square holds the powers of just one radical.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, combinations_with_replacement, permutations, product
from math import comb, lcm, prod
from operator import add
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat
from numpy.typing import NDArray

from verification.harness._kernel.analysis.polynomials import coefficients
from verification.harness._kernel.analysis.sequents import Sequent
from verification.harness._kernel.analysis.signs import STRICT
from verification.harness._kernel.squares import RationalPolynomial as Polynomial
from verification.harness._provers.semidefinite import (
    Allowance,
    SquaresBlock,
    decompose,
    stored_polynomial,
    work_of,
)

MOST_MONOMIALS, MOST_VARIABLES, MOST_PERMUTED = 4000, 7, 4
FAMILY_WORK = 0.001

Powers = tuple[int, ...]


class Unsuited(Exception):
    """No program of a useful size is in sight."""


class _FactorsWithBasis(NamedTuple):
    factors: list[Polynomial]
    monomials: list[Powers]


def hard_facts(sequent: Sequent) -> list[Polynomial]:
    """Those that the signs of the variables do not give."""
    return [fact for fact, _ in sequent.facts if not sequent.by_terms(fact)]


def exponents(polynomial: Polynomial) -> NDArray:
    count = polynomial.context().nvars()
    return np.array([[*map(int, each)] for each in polynomial.monoms()], int).reshape(-1, count)


def gradings(polynomials: Sequence[Polynomial]) -> NDArray:
    """A row of weights for each way in which they are all homogeneous."""
    steps = np.concatenate([(powers := exponents(each)) - powers[0] for each in polynomials])
    columns, count = fmpz_mat((steps.T @ steps).tolist()).nullspace()
    rows = [[*map(int, row)] for row in columns.transpose().tolist()[:count]]
    reduced = [[x // np.gcd.reduce(np.array(row, object)) for x in row] for row in rows]
    return np.array(reduced, int).reshape(count, steps.shape[1])


def _degree(powers: Sequence[int], weights: Sequence[Fraction]) -> Fraction:
    return sum((k * weight for k, weight in zip(powers, weights, strict=True) if k), Fraction())


def weights(sequent: Sequent, names: Sequence[str], whole: bool = False) -> dict[str, Fraction]:
    """1 for these variables, and for each root what its equation makes of that."""
    ring = sequent.ring.names()
    found = {name: Fraction(name in names) for name in ring}
    for zero, root in sorted(sequent.equations, key=lambda each: each.polynomial.monomial(0)):
        if root in found:
            radicand, *higher = coefficients(zero, root) or [zero]
            degrees = (
                _degree(powers, [found[name] for name in ring])
                for powers in exponents(radicand).tolist()
            )
            weight = Fraction(max(degrees, default=0)) / max(len(higher), 1)
            found[root] = Fraction(-(-weight // 1)) if whole else weight
    return found


def plain_variables(sequent: Sequent) -> list[str]:
    roots = {root for _, root in sequent.equations}
    return [name for name in sequent.ring.names() if name not in roots]


def is_homogeneous(sequent: Sequent) -> bool:
    row = list(weights(sequent, plain_variables(sequent)).values())
    scale = lcm(*(each.denominator for each in row))
    whole = np.array([int(each * scale) for each in row])
    polynomials = [sequent.goal, *hard_facts(sequent), *(zero for zero, _ in sequent.equations)]
    return all(len(set(exponents(each) @ whole)) <= 1 for each in polynomials)


class SquareSearch:
    def __init__(self, sequent: Sequent) -> None:
        self.sequent, self.ring, self.names = sequent, sequent.ring, sequent.ring.names()
        self.facts = hard_facts(sequent)
        self.zeros = [zero for zero, _ in sequent.equations]
        self.plain = [self.names.index(name) for name in plain_variables(sequent)]
        self.roots = [place for place in range(len(self.names)) if place not in self.plain]
        self.signed = [place for place in self.plain if self.names[place] in sequent.signs]
        self.weights = list(weights(sequent, plain_variables(sequent)).values())
        self.indices: dict[
            int, int
        ] = {}  # of the variable that each equation defines, its degree there
        for zero in self.zeros:
            (places,) = np.nonzero(leading := exponents(zero)[0])
            if len(places) != 1 or places[0] in self.indices:
                raise Unsuited
            self.indices[int(places[0])] = int(leading[places[0]])
        if len(self.plain) > MOST_VARIABLES or not self.indices.keys() >= set(self.roots):
            raise Unsuited
        self.free = [place for place in self.plain if place not in self.indices]

    def _monomial(self, powers: Sequence[int]) -> Polynomial:
        return self.ring.term(1, tuple(map(int, powers)))

    def found(self, raised: int, allowance: Allowance) -> list[Any] | None:
        """The arguments of the rule `squares`, with a multiplier of that degree."""
        multiplier = self.radical_multiplier() * self._plain_multiplier() ** raised
        if self.sequent.known(multiplier) != STRICT:
            return None
        target = self.sequent.reduced(multiplier * self.sequent.goal)
        symmetries = [each for each in self._symmetries if self._renamed(target, each) == target]
        families, work = [], 0.0
        for family in self._families(target, symmetries):
            families.append(family)
            work += work_of([len(family.monomials)]) - work_of([])
            if not allowance.spend(FAMILY_WORK) or work > 1.5 * allowance.left:  # zeros save some
                raise Unsuited
        one = self.ring.constant(1)
        blocks = [
            SquaresBlock(prod(each.factors, start=one), self._basis(each)) for each in families
        ]

        @cache
        def orbit(powers: Powers) -> Powers:
            return min(_permuted(powers, each) for each in symmetries)

        reduced = self.sequent.reduced if self.zeros else lambda same: same
        solution = decompose(target, blocks, allowance=allowance, orbit=orbit, reduced=reduced)
        if solution is None:
            return None
        pairs = zip(families, solution.squares, strict=True)
        terms = [[[*map(stored_polynomial, f.factors)], each] for f, each in pairs if each["basis"]]
        return [stored_polynomial(multiplier), terms, symmetries]

    # Multipliers.

    def radicals(self, polynomial: Polynomial) -> list[Powers]:
        """The products of roots that occur."""
        powers = exponents(polynomial)
        powers[:, self.plain] = 0
        return sorted(set(map(tuple, powers.tolist())))

    def _power_of(self, radical: Powers, count: int) -> Powers:
        return tuple(count * k % self.indices.get(place, 1) for place, k in enumerate(radical))

    def radical_multiplier(self) -> Polynomial:
        """It gives the goal a term with no root, as in √a + √b ≤ √(2a + 2b)."""
        radicals = self.radicals(self.sequent.goal)
        kept = [r for r in radicals if all(tuple(r[k] for k in s) == r for s in self._symmetries)]
        return self._monomial(self._power_of((kept or radicals)[0], -1))

    def _plain_multiplier(self) -> Polynomial:
        rows = gradings([self.sequent.goal, *self.facts, *self.zeros])
        groups = defaultdict(list)
        for place in self.plain:
            groups[tuple(rows[:, place])].append(place)
        power = 1 if len(self.signed) == len(self.plain) else 2
        total = self.ring.constant(1)
        for group in groups.values():
            chosen = [place for place in group if place in self.free]
            if self.sequent.known(part := self._sum(chosen, power)) != STRICT:
                part = self._sum(group, power)
            total *= part if len(group) > 1 else 1
        return total

    def _sum(self, places: Sequence[int], power: int) -> Polynomial:
        return sum((self.ring.gen(place) ** power for place in places), self.ring.constant(0))

    # Symmetries.

    def _renamed(self, polynomial: Polynomial, images: Sequence[int]) -> Polynomial:
        return polynomial.compose(*map(self.ring.gen, images))

    @cached_property
    def _symmetries(self) -> list[list[int]]:
        """The permutations that keep the goal and the premises."""
        movable = [place for place in self.free if self.names[place][0] != "t"]
        movable = self.free if len(self.free) <= MOST_PERMUTED else movable
        movable = movable if len(movable) <= MOST_PERMUTED else []
        facts = [*self.facts, *map(self.ring.gen, self.signed)]
        found = []
        for order in permutations(movable):
            images = list(range(len(self.names)))
            for place, image in zip(movable, order, strict=True):
                images[place] = image
            for place in reversed(self.roots):
                images[place] = self._matching_root(place, images)
            if len(set(images)) == len(images) and all(
                self._renamed(each, images) in kind
                for kind in ([self.sequent.goal], facts, self.zeros)
                for each in kind
            ):
                found.append(images)
        return found

    def _matching_root(self, place: int, images: Sequence[int]) -> int:
        zero = self.zeros[list(self.indices).index(place)]
        for other in self.roots:
            if self._renamed(zero, [*images[:place], other, *images[place + 1 :]]) in self.zeros:
                return other
        return place

    def _kinds(self, target: Polynomial, symmetries: Any) -> Iterator[tuple[Any, ...]]:
        """Of the squares: radicals, facts and a monomial factor. One of each orbit is enough."""
        numbers = range(len(self.facts))
        chosen = [(), *zip(numbers), *(combinations(numbers, 2) if len(numbers) <= 4 else ())]
        odd = [range(1 + (place in self.signed)) for place in range(len(self.names))]
        moves = [
            (
                np.argsort(each).tolist(),
                [self.facts.index(self._renamed(f, each)) for f in self.facts],
            )
            for each in symmetries
        ]
        seen = set()
        for clique in self._cliques(target):
            for facts, powers, radical in product(chosen, product(*odd), clique):
                factor = tuple(map(add, powers, radical))
                if (frozenset(clique), frozenset(facts), factor) not in seen:
                    yield clique, [self.facts[k] for k in facts], np.array(factor)
                    for order, images in moves:
                        radicals = frozenset(_permuted(each, order) for each in clique)
                        seen.add(
                            (
                                radicals,
                                frozenset(images[k] for k in facts),
                                _permuted(factor, order),
                            )
                        )

    # Monomials.

    def _cliques(self, target: Polynomial) -> list[list[Powers]]:
        """The radicals that may stand in one square."""
        ranges = [range(self.indices[k] if k in self.roots else 1) for k in range(len(self.names))]
        if prod(map(len, ranges)) <= 4:
            return [list(product(*ranges))]
        period = lcm(*self.indices.values())
        cycles = {
            frozenset(self._power_of(r, k) for k in range(period)) for r in self.radicals(target)
        }
        return sorted(sorted(each) for each in cycles if not any(each < other for other in cycles))

    def _plain_monomials(self, degree: Fraction) -> NDArray:
        count = len(self.names)
        if degree < 0 or degree.denominator > 1:
            return np.zeros((0, count), int)
        if comb(int(degree) + len(self.plain), len(self.plain) - 1) > MOST_MONOMIALS:
            raise Unsuited
        chosen = combinations_with_replacement(self.plain, int(degree))
        powers = np.array([np.bincount(np.array(each, int), minlength=count) for each in chosen])
        for place, index in self.indices.items():
            powers = powers[powers[:, place] < index]
        return powers

    def _families(self, target: Polynomial, symmetries: Any) -> Iterator[_FactorsWithBasis]:
        rows, top = gradings([target, *self.facts, *self.zeros]), exponents(target)[0]
        of_degree = cache(self._plain_monomials)
        polytope = None if self.facts or self.zeros else _NewtonPolytope(exponents(target))
        for clique, facts, factor in self._kinds(target, symmetries):
            needed = top - factor - sum(exponents(fact)[0] for fact in facts)
            half = _degree(needed.tolist(), self.weights) / 2
            parts = [of_degree(half - _degree(each, self.weights)) + each for each in clique]
            monomials = np.concatenate(parts)
            monomials = monomials[((2 * monomials - needed) @ rows.T == 0).all(1)]
            labels = np.zeros(len(monomials))
            if polytope:
                labels = polytope.classes(2 * monomials + factor)
            for label in sorted(set(labels) - {-1}):
                chosen = list(map(tuple, monomials[labels == label].tolist()))
                yield _FactorsWithBasis([self._monomial(factor), *facts], chosen)

    # Zeros.

    def completed(self, points: NDArray) -> NDArray:
        """With the values that the equations give, and only where the facts hold."""
        for place, zero in sorted(
            zip(self.indices, self.zeros, strict=True), key=lambda pair: -pair[0]
        ):
            columns = [values_at(each, points)[0] for each in coefficients(zero, self.names[place])]
            points[:, place] = [_largest_root(row) for row in np.transpose(columns)]
        points = points[np.isfinite(points).all(1)]
        for fact in [*self.facts, *map(self.ring.gen, self.signed)]:
            value, size = values_at(fact, points)
            points = points[value >= -1e-12 * size]
        return points

    @cached_property
    def _vanishing(self) -> list[NDArray]:
        """Points with small whole coordinates at which the goal is 0."""
        most = 4 if len(self.free) <= 3 else 3 if len(self.free) <= 4 else 2
        ranges = [range(0 if place in self.signed else -2, most) for place in self.free]
        if prod(map(len, ranges)) > 700:
            return []
        points = np.zeros((prod(map(len, ranges)), len(self.names)))
        points[:, self.free] = list(product(*ranges))
        points = points[np.gcd.reduce(points.astype(int), axis=1) == 1]
        points = self.completed(points)
        value, size = values_at(self.sequent.goal, points)
        if (value < -1e-9 * size).any() and not self.facts and not self.zeros:
            raise Unsuited
        return list(points[abs(value) <= 1e-12 * size])

    def _basis(self, family: _FactorsWithBasis) -> list[Polynomial]:
        """The rational combinations of the monomials that vanish at those points."""
        powers, conditions = np.array(family.monomials), []
        for point in self._vanishing:
            values = [values_at(factor, point[None]) for factor in family.factors]
            if all(value[0] > 1e-9 * size[0] for value, size in values):
                whole = np.prod(
                    point[self.free].astype(int).astype(object) ** powers[:, self.free], 1
                )
                others = list(self.indices)
                conditions += _rational_parts(whole, np.prod(point[others] ** powers[:, others], 1))
        monomials = list(map(self._monomial, family.monomials))
        if not conditions:
            return monomials
        echelon, rank = fmpq_mat(conditions).rref()
        rows = echelon.tolist()[:rank]
        pivots = [next(k for k, entry in enumerate(row) if entry) for row in rows]
        return [
            monomial
            - sum(row[k] * monomials[pivot] for row, pivot in zip(rows, pivots, strict=True))
            for k, monomial in enumerate(monomials)
            if k not in pivots
        ]


def _permuted(powers: Powers, order: Sequence[int]) -> Powers:
    return tuple(powers[place] for place in order)


def values_at(polynomial: Polynomial, points: NDArray) -> tuple[NDArray, NDArray]:
    """In doubles, with the sum of the sizes of its terms."""
    numbers = np.array([float(int(x.p) / int(x.q)) for x in polynomial.coeffs()])
    terms = np.prod(points[:, None] ** exponents(polynomial), 2) * numbers
    return terms.sum(1), abs(terms).sum(1)


def _largest_root(numbers: NDArray) -> float:
    if not np.isfinite(numbers).all():
        return np.nan
    if not numbers[1:-1].any():
        radicand = -numbers[0] / numbers[-1]
        return radicand ** (1 / (len(numbers) - 1)) if radicand >= 0 else np.nan
    roots = np.roots(numbers[::-1])
    return max(roots.real[abs(roots.imag) < 1e-9], default=np.nan)


def _rational_parts(whole: NDArray, radicals: NDArray) -> list[list[fmpq]]:
    """The vector whole · radicals, as one rational vector for each irrational number in it."""
    rows: dict[float, list[fmpq]] = {}
    for place, value in enumerate(radicals.tolist()):
        for unit in [*rows, value] if value else ():
            ratio = Fraction(value / unit).limit_denominator(10_000)
            if abs(ratio - value / unit) <= 1e-13 * abs(ratio):
                row = rows.setdefault(unit, [fmpq(0)] * len(whole))
                row[place] = fmpq(*ratio.as_integer_ratio()) * int(whole[place])
                break
    return list(rows.values())


class _NewtonPolytope:
    """The hull of the exponents, within the lattice that they span."""

    def __init__(self, powers: NDArray) -> None:
        from scipy.spatial import ConvexHull

        self._origin = powers[0]
        rows = fmpz_mat((powers - self._origin).tolist()).hnf().tolist()
        self._lattice = np.array([[*map(int, row)] for row in rows if any(row)]).reshape(
            -1, powers.shape[1]
        )
        corners = self._coordinates(powers)[0]
        if len(self._lattice) > 1:
            self._faces = ConvexHull(corners).equations
        else:
            self._faces = np.array([[1, -corners.max()], [-1, corners.min()]])

    def _coordinates(self, powers: NDArray) -> tuple[NDArray, NDArray]:
        steps = powers - self._origin
        coordinates = np.rint(steps @ np.linalg.pinv(self._lattice)).astype(int)
        return coordinates, (coordinates @ self._lattice == steps).all(1)

    def classes(self, powers: NDArray) -> NDArray:
        """−1 outside. Two monomials have one class if their mean lies on the lattice."""
        coordinates, is_inside = self._coordinates(powers)
        is_inside &= (coordinates @ self._faces[:, :-1].T + self._faces[:, -1] < 1e-9).all(1)
        return np.where(is_inside, coordinates % 2 @ 2 ** np.arange(len(self._lattice)), -1)
