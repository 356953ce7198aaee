"""The search for a proof of an inequality between polynomials.

First the premises are turned into variables of known sign, as far as that goes. Then the cheap
rules are tried, then sums of squares, and last z3.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from verification.harness._kernel import smt
from verification.harness._kernel.analysis.polynomials import coefficients, variables
from verification.harness._kernel.analysis.sequents import MOST_ORDERED, Sequent
from verification.harness._kernel.analysis.signs import STRICT, WEAK
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.squares import RationalPolynomial as Polynomial
from verification.harness._provers.analysis import tangents
from verification.harness._provers.analysis.bases import (
    SquareSearch,
    Unsuited,
    exponents,
    gradings,
    hard_facts,
    is_homogeneous,
    plain_variables,
    values_at,
    weights,
)
from verification.harness._provers.analysis.monomials import by_monomials
from verification.harness._provers.semidefinite import Allowance, stored_polynomial

MOST_TERMS = 6000
DEEPEST_ORDER, MOST_POWERS = 3, 3
HIGHEST_MULTIPLIER, MOST_TANGENTS = 6, 2
FEW_VARIABLES = 4
ORDERING_WORK, SOLVER_WORK, PRODUCT_WORK = 0.15, 0.3, 3e-7

Tree = list[Any]
EVIDENT: Tree = ["evident", [], []]


class _Path(NamedTuple):
    """A sequent, and the rules with one successor each that led to it."""

    sequent: Sequent
    moves: Sequence[tuple[str, list[Any]]] = ()

    def then(self, rule: str, *args: Any) -> "_Path":
        (successor,) = getattr(self.sequent, rule)(*args)
        return _Path(successor, [*self.moves, (rule, list(args))])

    def scaled(self, names: Sequence[str]) -> "_Path":
        found = weights(self.sequent, names, whole=True)
        return self.then("scale", {name: int(weight) for name, weight in found.items() if weight})

    def tree(self, last: Tree | None) -> Tree | None:
        for rule, args in reversed(self.moves):
            last = last and [rule, args, [last]]
        return last


def _each(
    rule: str, args: list[Any], sequent: Sequent, settle: Callable[[Sequent], Tree | None]
) -> Tree | None:
    trees = []
    for successor in getattr(sequent, rule)(*args):
        if (tree := settle(successor)) is None:
            return None
        trees.append(tree)
    return [rule, args, trees]


def _solvable(sequent: Sequent, linear: Polynomial, is_equation: bool) -> Iterator[str]:
    """The variables in which it is linear, and whose own sign then needs no premise."""
    degrees = dict(zip(sequent.ring.names(), linear.degrees(), strict=True))
    for name in (name for name in plain_variables(sequent) if degrees[name] == 1):
        offset, slope = coefficients(linear, name)
        for sign in (1, -1):
            keeps_its_sign = (is_equation or sign > 0) and sequent.by_terms(-sign * offset)
            if sequent.by_terms(sign * slope) == STRICT and (
                keeps_its_sign or name not in sequent.signs
            ):
                yield name


def _roots_of_variables(path: _Path) -> Iterator[_Path]:
    """For r = √x, put r² for x."""
    for index, (zero, root) in enumerate(path.sequent.equations):
        for name in _solvable(path.sequent, zero, is_equation=True) if root else ():
            if len(zero) == 2:
                yield path.then("solve", index, name)


def _deflated(path: _Path) -> _Path:
    """Where only powers of x² are left, put x for that."""
    sequent = path.sequent
    premises = [fact for fact, _ in sequent.facts if len(fact) > 1 or fact.total_degree() > 1]
    polynomials = [sequent.goal, *premises, *(zero for zero, _ in sequent.equations)]
    steps = np.gcd.reduce(np.concatenate([exponents(each) for each in polynomials]))
    for name, step in zip(sequent.ring.names(), steps.tolist(), strict=True):
        if step > 1 and name in sequent.signs and name in plain_variables(sequent):
            path = path.then("deflate", name, step)
    return path


def _direct_moves(path: _Path, only: str = "") -> Iterator[_Path]:
    sequent = path.sequent
    for index, (zero, root) in enumerate(sequent.equations):
        for name in () if root else _solvable(sequent, zero, is_equation=True):
            if only in ("", name):
                yield path.then("solve", index, name)
    for index, (fact, _) in enumerate(sequent.facts):
        for name in () if sequent.by_terms(fact) else _solvable(sequent, fact, is_equation=False):
            if only in ("", name):
                yield path.then("rename", index, name)


def _moves(path: _Path) -> Iterator[_Path]:
    yield from _direct_moves(path)
    sequent = path.sequent
    plain = plain_variables(sequent)
    for index, (fact, _) in enumerate(sequent.facts):  # as for the sides of a triangle
        if fact.total_degree() == 1 and len(fact) > 2 and not sequent.by_terms(fact):
            for name in (name for name in variables(fact) if name in plain):
                yield from _direct_moves(path.then("rename", index, name))
    for premise in [*(zero for zero, root in sequent.equations if not root), *hard_facts(sequent)]:
        names = [name for name in variables(premise) if name in plain]
        if len({sum(powers) for powers in premise.monoms()}) > 1:
            yield from _by_a_new_unit(path, plain if len(names) > 1 else names)
    for fact in hard_facts(sequent):  # an upper limit
        for name in (name for name in variables(fact) if name in plain):
            offset, *higher = coefficients(fact, name)
            if len(higher) == 1 and sequent.by_terms(offset) == STRICT:
                yield from _by_a_new_unit(path, [name])


def _by_a_new_unit(path: _Path, names: Sequence[str]) -> Iterator[_Path]:
    scaled = path.scaled(names)
    (new,) = set(scaled.sequent.ring.names()) - set(path.sequent.ring.names())
    return _direct_moves(scaled, only=new)


def _premise_count(sequent: Sequent) -> int:
    return len(sequent.equations) + len(hard_facts(sequent))


def _seems_false(sequent: Sequent) -> bool:
    """By samples, which cannot be had where there are equations."""
    if sequent.equations or len(sequent.goal) > 1500:
        return False
    rng, names = np.random.default_rng(0), sequent.ring.names()
    shape = 60, len(names)
    points = np.exp(rng.standard_normal(shape) * rng.choice([0.3, 1, 3], (shape[0], 1)))
    points *= np.where([name in sequent.signs for name in names], 1, rng.choice([-1, 1], shape))
    for fact in hard_facts(sequent):
        points = points[values_at(fact, points)[0] > 0]
    value, size = values_at(sequent.goal, points)
    return bool((value < -1e-9 * size).any())


class PolynomialSearch:
    """A brief search leaves out z3, new variables, and the squares that use all monomials."""

    def __init__(self, allowance: Allowance, is_brief: bool) -> None:
        self._allowance, self._is_brief = allowance, is_brief

    @np.errstate(all="ignore")
    def settle(self, sequent: Sequent, *, thoroughly: bool, powers: int = 0) -> Tree | None:
        if sequent.is_evident:
            return EVIDENT
        with suppress(Doubt, OverflowError):
            if _seems_false(sequent):
                return None
            path = self._prepared(_Path(sequent), _roots_of_variables)
            is_long = len(plain_variables(path.sequent)) > FEW_VARIABLES
            if is_long and thoroughly and (tree := self._by_monomials(path)):
                return tree
            prepared = self._prepared(_deflated(path), _direct_moves if self._is_brief else _moves)
            last = self._closed(prepared.sequent, thoroughly and not self._is_brief, powers)
            if last is None and thoroughly and not is_long:
                return self._by_monomials(path)
            return prepared.tree(last)
        return None

    def _pay(self, sequent: Sequent, times: int = 1) -> None:
        terms = len(sequent.goal) + sum(len(fact) for fact, _ in sequent.facts)
        terms += sum(len(zero) for zero, _ in sequent.equations)
        if terms > MOST_TERMS or not self._allowance.spend(
            times * (0.001 + 1e-5 * terms * sequent.ring.nvars())
        ):
            raise Doubt("the work is used up")

    def _by_monomials(self, path: _Path) -> Tree | None:
        for _, root in path.sequent.equations:  # a root is best left in its denominator
            if path.sequent.signs.get(root) == STRICT:
                path = min(path, path.then("reduce", root), key=lambda each: len(each.sequent.goal))
        if path.sequent.is_evident:
            return path.tree(EVIDENT)
        if path.sequent.positivity == STRICT:
            return None
        self._pay(path.sequent, 10)
        args = by_monomials(path.sequent, self._allowance)
        return path.tree(args and ["squares", args, []])

    def _prepared(self, path: _Path, moves: Callable[[_Path], Iterator[_Path]]) -> _Path:
        while not path.sequent.is_evident:
            self._pay(path.sequent)
            for moved in moves(path):
                self._pay(moved.sequent)
                if _premise_count(moved.sequent) < _premise_count(path.sequent):
                    path = moved
                    break
            else:
                break
        sequent = path.sequent
        is_reduced = moves is _roots_of_variables or sequent.reduced(sequent.goal) == sequent.goal
        return path if is_reduced else path.then("reduce")

    def _closed(self, sequent: Sequent, thoroughly: bool, powers: int) -> Tree | None:
        if sequent.is_evident:
            return EVIDENT
        self._pay(sequent, 2)
        if _seems_false(sequent):
            return None
        path = _Path(sequent)
        if not is_homogeneous(sequent):
            path = path.scaled(plain_variables(sequent))
        share = Allowance(min(ORDERING_WORK, self._allowance.left))
        self._allowance.left -= share.left
        found = path.tree(_by_differences(path.sequent, share, DEEPEST_ORDER))
        self._allowance.left += share.left
        found = found or self._by_powers(sequent, False, powers)
        if found or not thoroughly:
            return found
        if found := path.tree(self._by_tangents(path.sequent)):
            return found
        if sequent.positivity == WEAK and not sequent.goal.is_constant():
            if not _premise_count(path.sequent) and WEAK in path.sequent.signs.values():
                path = path.then("inside")
            found = path.tree(self._by_squares(path.sequent))
        return found or self._by_powers(sequent, True, powers) or self._by_solver(sequent)

    def _by_powers(self, sequent: Sequent, thoroughly: bool, powers: int) -> Tree | None:
        """Take the terms with the outermost root to one side."""
        present = variables(sequent.goal)
        roots = [each for each in sequent.equations if each.root in present]
        places = [sequent.ring.variable_to_index(each.root) for each in roots]
        radicals = len({tuple(row) for row in exponents(sequent.goal)[:, places] if row.any()})
        if not roots or radicals + powers > MOST_POWERS or (thoroughly and radicals > 1):
            return None
        zero, root = min(roots, key=lambda each: present.index(each.root))
        index, parts = len(coefficients(zero, root)) - 1, coefficients(sequent.goal, root)
        if sum(part != 0 for part in parts[1:]) > 1:
            return None
        extra = len(plain_variables(sequent)) - FEW_VARIABLES  # in many, few products are alike
        halves = [parts[0], sequent.goal - parts[0]]
        if radicals > 1:  # the positive terms against the negative ones
            halves.append(sequent.ring.from_dict({x: c for x, c in sequent.goal.terms() if c > 0}))
        for larger in sorted(halves, key=sequent.by_terms, reverse=True):
            if larger == 0 or sequent.by_terms(-larger):
                continue
            products = max(len(larger), len(larger - sequent.goal)) ** min(index, 3)
            if not self._allowance.spend(PRODUCT_WORK * products * 4 ** max(extra, 0)):
                return None

            def settle(each: Sequent) -> Tree | None:
                return self.settle(each, thoroughly=thoroughly, powers=powers + 1)

            if tree := _each("powers", [index, stored_polynomial(larger)], sequent, settle):
                return tree
        return None

    def _by_tangents(self, sequent: Sequent) -> Tree | None:
        with suppress(Unsuited):
            layout = SquareSearch(sequent)
            if len(layout.radicals(sequent.goal)) < 3:
                return None
            (powers,) = layout.radical_multiplier().monoms()
            names = [name for name, k in zip(layout.names, powers, strict=True) for _ in range(k)]
            path = _Path(sequent).then("reduce", *names)
            layout = SquareSearch(path.sequent)
            self._pay(sequent, 20)
            for chosen in islice(tangents.choices(layout), MOST_TANGENTS):
                if tree := self._with_tangents(path.sequent, chosen, layout.roots):
                    return path.tree(tree)
        return None

    def _with_tangents(
        self, sequent: Sequent, chosen: Sequence[tangents.TangentToRoot], roots: list[int]
    ) -> Tree | None:
        self._pay(sequent, 3)
        if not chosen:
            path = _Path(sequent).then("reduce")
            return path.tree(self.settle(path.sequent, thoroughly=True))
        radical, exponent, is_above, guess = chosen[0]
        root, part = sequent.ring.term(1, radical), tangents.part_with(sequent.goal, radical, roots)
        sign, stored = -1 if is_above else 1, [*map(stored_polynomial, guess)]
        args: list[Any] = [stored_polynomial(root), exponent, stored_polynomial(part), sign, stored]
        signed, rest = sequent.tangent(*args)
        first = _Path(signed).then("reduce")
        trees = [first.tree(self.settle(first.sequent, thoroughly=False))]
        trees.append(trees[0] and self._with_tangents(rest, chosen[1:], roots))
        return ["tangent", args, trees] if all(trees) else None

    def _squares(self, sequent: Sequent, raised: int = 0) -> Tree | None:
        if sequent.is_evident:
            return EVIDENT
        self._pay(sequent, 10)
        args = SquareSearch(sequent).found(raised, self._allowance)
        return args and ["squares", args, []]

    def _by_squares(self, sequent: Sequent) -> Tree | None:
        """Each attempt is larger than the one before."""
        with suppress(Unsuited):
            if tree := self._squares(sequent):
                return tree
            groups = [] if _premise_count(sequent) else _groups(sequent)
            if len(groups) == 1 and (tree := _each("order", groups, sequent, self._squares)):
                return tree
            for raised in range(1, HIGHEST_MULTIPLIER + 1):
                if tree := self._squares(sequent, raised):
                    return tree
        return None

    def _by_solver(self, sequent: Sequent) -> Tree | None:
        if (
            len(sequent.ring.names()) > 4
            or len(sequent.goal) > 150
            or self._allowance.left < SOLVER_WORK / 3
        ):
            return None
        answer = smt.solve(sequent.script()).status
        self._allowance.left -= SOLVER_WORK if answer == "unknown" else SOLVER_WORK / 10
        return ["solver", [], []] if answer == "unsat" else None


def _groups(sequent: Sequent) -> list[list[str]]:
    """The variables that can be compared without harm to any way in which it is homogeneous."""
    rows, groups = gradings([sequent.goal]), defaultdict(list)
    for name in variables(sequent.goal):
        groups[tuple(rows[:, sequent.ring.variable_to_index(name)])].append(name)
    return [group for group in groups.values() if 1 < len(group) < MOST_ORDERED]


def _by_differences(sequent: Sequent, allowance: Allowance, depth: int) -> Tree | None:
    """Order the variables again and again, until no coefficient is negative."""
    if sequent.is_evident:
        return EVIDENT
    numbers = sequent.goal.coeffs()
    if (
        not depth
        or not numbers
        or {root for _, root in sequent.equations} & set(variables(sequent.goal))
    ):
        return None
    unsigned = [name for name in variables(sequent.goal) if name not in sequent.signs]
    if not unsigned and min(numbers[0], numbers[-1], sum(numbers)) < 0:
        return None
    groups = _groups(sequent)
    args: list[Any]
    if unsigned:
        rule, args, count = "reflect", unsigned[:1], 2
    elif groups:
        group = groups[depth % len(groups)]
        rule, args, count = "order", [group], (1, 1, 2, 6, 24)[len(group)]
        depth -= 1
    else:
        return None
    if not allowance.spend(count * (3e-4 + 1e-6 * len(numbers) * int(sequent.goal.total_degree()))):
        return None
    return _each(rule, args, sequent, lambda each: _by_differences(each, allowance, depth))
