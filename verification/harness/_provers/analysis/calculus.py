"""The search for a proof of an inequality between formulas.

It goes as one would by hand. Clear the denominators, and find where the sides are equal. From there
show that the derivative has the right sign, after dividing so that a logarithm or an exponential
drops out. Cut off what is far from equality, and leave that to boxes.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import floor, log2
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from verification.harness._graph.formulas import NotSymbolic, Symbolic
from verification.harness._kernel.analysis.goals import (
    Assertion,
    names_in,
    stored_formula,
)
from verification.harness._kernel.analysis.polynomials import coefficients, variables
from verification.harness._kernel.analysis.quotients import SignToProve
from verification.harness._kernel.analysis.reading import NormalForm
from verification.harness._kernel.analysis.signs import STRICT
from verification.harness._kernel.certificates import Countermodel, Doubt
from verification.harness._kernel.intervals import OutsideDomain
from verification.harness._kernel.squares import RationalPolynomial as Polynomial
from verification.harness._provers.analysis.polynomials import PolynomialSearch, Tree
from verification.harness._provers.analysis.sampling import FeasiblePoints, estimate
from verification.harness._provers.analysis.shape import RangeEnd, Shape
from verification.harness._provers.intervals import ALGEBRAIC, BoxSearch
from verification.harness._provers.semidefinite import Allowance

MOST_DERIVATIVES, MOST_CUTS, MOST_VARIABLES = 12, 6, 4
BOX_OPERATIONS = 35_000  # in a unit of work
BOX_WORK, GLANCE = 0.6, 0.01  # for one assertion, and for one that is singular at an end

_VANISHING = ("log", "arctan", "arcsin", "erf", "exp")  # from a derivative, after a division
_ONE = Symbolic.lifted(1)


def is_algebraic(*formulas: Symbolic) -> bool:
    parts = (part for formula in formulas for part in formula.walk())
    return all(
        part.op in (ALGEBRAIC | {"sign", "<", "≤"})
        and (part.op != "^" or part.args[1].op == "number")
        for part in parts
    )


def _closed_at_zero(goal: Assertion) -> list[str]:
    """The variables that may be 0. Beside roots, multipliers need them to be positive."""
    has_roots = any(
        part.op == "sqrt" or (part.op == "^" and not isinstance(part.args[1].args[0], int))
        for part in goal.formula.walk()
    )
    if not has_roots or goal.positivity == STRICT or goal.is_about_definedness:
        return []
    limits = (each.args for each in goal.premises if each.op == "≤")
    names = [high.args[0] for low, high in limits if low.args == (0,) and high.op == "name"]
    return list(filter(goal.has_a_plain_range, names))


class _Stage(NamedTuple):
    """What has been done on the way to an assertion."""

    is_cleared: bool = False
    derivatives: int = 0
    cuts: int = 0
    is_inverted: bool = False


_START = _Stage()


class CalculusSearch:
    def __init__(self, allowance: Allowance, is_brief: bool = False) -> None:
        self._allowance, self._polynomials = allowance, PolynomialSearch(allowance, is_brief)
        self.is_brief = is_brief
        self._regions: dict[Any, FeasiblePoints] = {}
        self._forms: dict[Assertion, tuple[NormalForm, list[int], Polynomial]] = {}
        self._trees: dict[Any, Tree | None] = {}
        self.failures: list[Any] = []  # points at which boxes saw the assertion itself fail

    def region(self, goal: Assertion) -> FeasiblePoints:
        return self._regions.setdefault((*goal.premises, *sorted(goal.names)), FeasiblePoints(goal))

    def _shape(self, goal: Assertion) -> Shape:
        return Shape(goal, self.region(goal))

    @np.errstate(all="ignore")
    def settle(self, goal: Assertion, stage: _Stage = _START) -> Tree | None:
        key = str(goal), stage.is_cleared, stage.is_inverted
        if key not in self._trees:
            self._trees[key] = None  # which also ends a circle
            if self._allowance.spend(0.002 + 3e-5 * goal.formula.nodes):
                self._trees[key] = self._first_tree(goal, stage)
        return self._trees[key]

    def by_boxes(self, goal: Assertion) -> Tree | None:
        with suppress(Doubt, NotSymbolic, OutsideDomain):
            return self._boxes(goal, _START, BOX_WORK / 2)
        return None

    def _first_tree(self, goal: Assertion, stage: _Stage) -> Tree | None:
        if self.region(goal).failures(goal.formula).any():
            return None
        if goal.positivity == STRICT and self._shape(goal).reaches_zero():
            return None
        for attempt in self._attempts(goal, stage):
            if self._allowance.left < 0.005:
                break
            with suppress(Doubt, NotSymbolic, OutsideDomain, KeyError, OverflowError):
                if tree := attempt():
                    return tree
        return None

    def _attempts(self, goal: Assertion, stage: _Stage) -> Iterator[Callable[[], Tree | None]]:
        if self.region(goal).is_empty and goal.formula.op != "number":
            yield partial(self._empty, goal)
        if goal.is_about_definedness:
            yield partial(self._algebra, goal, thoroughly=False)
        if sides := self._shape(goal).undecided_kink():
            yield partial(self._cases, goal, *sides, stage._replace(is_cleared=False))
            return
        names = names_in(goal.formula)
        is_plain = is_algebraic(goal.formula)
        if not is_plain:
            yield partial(self._boxes, goal, stage, 0)
        elif closed := _closed_at_zero(goal):
            yield partial(self._algebra, goal, thoroughly=False)
            yield partial(self._applied, goal, "interior", [closed], [stage])
            return
        if is_plain or stage.is_cleared or not 0 < len(names) <= MOST_VARIABLES:
            yield partial(self._algebra, goal, thoroughly=is_plain)
        if len(names) > (2 if is_plain else MOST_VARIABLES) or goal.is_about_definedness:
            return
        if not stage.is_cleared:
            yield partial(self._clear, goal, stage)
        elif not is_plain:
            yield partial(self._logarithms, goal, stage)
        if names:
            yield from self._by_shape(goal, stage)
        if not is_plain and stage.is_cleared and not stage.cuts:
            yield partial(self._algebra, goal, thoroughly=True)

    def _applied(
        self, goal: Assertion, rule: str, args: list[Any], stages: Sequence[_Stage]
    ) -> Tree | None:
        """The last of the stages serves for all further successors, which are tried first."""
        successors, trees = getattr(goal, rule)(*args), []
        for place in reversed(range(len(successors))):
            if not (tree := self.settle(successors[place], stages[min(place, len(stages) - 1)])):
                return None
            trees.append(tree)
        return [rule, args, trees[::-1]]

    # Algebra.

    def _guessing(self, goal: Assertion) -> tuple[NormalForm, list[int]]:
        """A normal form, and the signs that it is told as it reads."""
        signs: list[int] = []

        def guess(owed: SignToProve) -> int:
            signs.append(self.region(Assertion(*owed)).sign(owed.formula))
            return signs[-1]

        self._allowance.spend(0.002 + 1e-4 * goal.formula.nodes)
        return goal.normal_form(guess), signs

    def _read(self, goal: Assertion) -> tuple[NormalForm, list[int], Polynomial]:
        """Also the numerator. Nothing further may be read with this form."""
        if goal not in self._forms:
            form, signs = self._guessing(goal)
            self._forms[goal] = form, signs, form.numerator(goal.formula)
        return self._forms[goal]

    def _owed(self, form: NormalForm, stage: _Stage) -> list[Tree] | None:
        trees = []
        for owed in form.owed:
            if not (tree := self.settle(Assertion(*owed), stage._replace(is_cleared=True))):
                return None
            trees.append(tree)
        return trees

    def _algebra(self, goal: Assertion, thoroughly: bool) -> Tree | None:
        form, signs, numerator = self._read(goal)
        sequent = form.sequent(numerator, goal.positivity)
        has_waves = any(part.op in ("sin", "cos", "tan") for part in goal.formula.walk())
        if has_waves and not thoroughly and not sequent.is_evident:
            return None
        if not (last := self._polynomials.settle(sequent, thoroughly=thoroughly)):
            return None
        owed = self._owed(form, _Stage(derivatives=1))
        return None if owed is None else ["algebra", [signs], [*owed, last]]

    def _empty(self, goal: Assertion) -> Tree | None:
        (absurd,) = goal.empty()
        tree = self._algebra(absurd, thoroughly=False)
        return tree and ["empty", [], [tree]]

    def _clear(self, goal: Assertion, stage: _Stage) -> Tree | None:
        form, signs = self._guessing(goal)
        rest = form.formula(form.split(form.numerator(goal.formula), goal.positivity)[1])
        last = self.settle(replace(goal, formula=rest), stage._replace(is_cleared=True))
        owed = last and self._owed(form, stage)
        return None if owed is None else ["clear", [signs], [*owed, last]]

    def _logarithms(self, goal: Assertion, stage: _Stage) -> Tree | None:
        """For A θ ≥ B, where θ is a power such as xʸ."""
        (form, _, polynomial), region = self._read(goal), self.region(goal)
        for atom in variables(polynomial):
            meaning, parts = form.meanings[atom], coefficients(polynomial, atom)
            if meaning.op == "exp" and not is_algebraic(*meaning.args) and len(parts) == 2:
                halves = [form.formula(parts[0]), form.formula(polynomial - parts[0])]
                if sorted(map(region.sign, halves)) == [-1, 1]:
                    larger = stored_formula(max(halves, key=region.sign))
                    fresh = stage._replace(is_cleared=False)
                    return self._applied(goal, "logarithms", [larger], [fresh])
        return None

    def _cases(
        self, goal: Assertion, left: Symbolic, right: Symbolic, stage: _Stage
    ) -> Tree | None:
        return self._applied(goal, "cases", [stored_formula(left), stored_formula(right)], [stage])

    # Calculus.

    def _by_shape(self, goal: Assertion, stage: _Stage) -> Iterator[Callable[[], Tree | None]]:
        names, shape = names_in(goal.formula), self._shape(goal)
        if self.region(goal).is_empty:
            return
        ends = [shape.end(name, side) for name in names for side in (1, -1)]
        zeros = [end for end in ends if end.is_zero]
        inner = [(name, at) for name in names for at in shape.inner_zeros(name)]
        fresh = stage._replace(is_cleared=False, cuts=stage.cuts + 1)
        if inner and stage.cuts < MOST_CUTS:
            for name, zero in sorted(inner, key=lambda pair: not names_in(pair[1]))[:2]:
                yield partial(self._cases, goal, Symbolic.named(name), zero, fresh)
            return
        if not zeros and all(end.limit is not None for end in ends):
            work = BOX_WORK if all(end.is_regular for end in ends) else GLANCE
            yield partial(self._boxes, goal, stage, work)
        troubled = [end for end in ends if end.is_zero or not end.is_regular]
        starts = zeros or [end for end in ends if end.is_regular]
        if stage.derivatives < MOST_DERIVATIVES and (stage.is_cleared or not stage.derivatives):
            for end in sorted(starts, key=lambda end: end.limit is None or not names_in(end.limit)):
                yield from self._rises(goal, end, stage)
        for end in (end for end in ends if end.limit is None and len(names) == 1):
            yield from self._tails(goal, end, stage, ends)
        if troubled and stage.cuts < MOST_CUTS and (stage.is_cleared or not stage.derivatives):
            end = min(troubled, key=lambda end: not end.is_zero)
            if (at := shape.cut(end)) is not None:
                stage = stage._replace(cuts=stage.cuts + 1)
                yield partial(self._cases, goal, Symbolic.named(end.name), at, stage)

    def _divisors(self, goal: Assertion, name: str) -> Iterator[Symbolic]:
        """After division by one of these, some function drops out of the derivative."""
        variable, found = Symbolic.named(name), []
        with suppress(NotSymbolic, Doubt):
            form, _, polynomial = self._read(goal)
            functions = {form.meanings[atom].op for atom in variables(polynomial)}
            has_only_exp = functions <= {"name", "exp"}
            for atom in variables(polynomial):
                meaning, parts = form.meanings[atom], coefficients(polynomial, atom)
                is_linear = meaning.op == "name" and len(parts) == 2 and has_only_exp
                if name in names_in(meaning) and (meaning.op in _VANISHING or is_linear):
                    part = parts[0 if meaning.op == "exp" else -1]
                    found.append(form.formula(-part if part.leading_coefficient() < 0 else part))
        useful = {str(each): each for each in found if name in names_in(each)}
        for divisor in [*sorted(useful.values(), key=attrgetter("nodes")), _ONE, variable]:
            if sign := self.region(goal).sign(divisor):
                yield divisor if sign > 0 else -divisor

    def _rises(
        self, goal: Assertion, end: RangeEnd, stage: _Stage
    ) -> Iterator[Callable[[], Tree | None]]:
        for divisor in self._divisors(goal, end.name) if stage.is_cleared else [_ONE]:
            yield partial(self._rise, goal, end, divisor, stage)

    def _rise(
        self, goal: Assertion, end: RangeEnd, divisor: Symbolic, stage: _Stage
    ) -> Tree | None:
        start = end.place if end.place is not None else "-inf" if end.side > 0 else "inf"
        args: list[Any] = [end.name, start, stored_formula(divisor)]
        slope, first, *_ = goal.rise(*args)
        self._allowance.spend(0.002 + 2e-5 * slope.formula.nodes)
        if not np.isfinite(estimate(first.formula, self.region(first).points).value).any():
            return None
        if any(self.region(each).failures(each.formula).any() for each in (slope, first)):
            return None
        deeper = stage._replace(is_cleared=False, derivatives=stage.derivatives + 1)
        return self._applied(goal, "rise", args, [deeper, _Stage(derivatives=1)])

    def _tails(
        self, goal: Assertion, end: RangeEnd, stage: _Stage, ends: Sequence[RangeEnd]
    ) -> Iterator[Callable[[], Tree | None]]:
        """Where the formula does not grow towards an infinite end."""
        if stage.derivatives < MOST_DERIVATIVES:
            yield from self._rises(goal, end, stage)
        near = next(other for other in ends if other.side != end.side)
        if (
            near.limit is not None
            and not stage.is_inverted
            and near.side * estimate(near.limit, self.region(goal).points).value.min() > 0
        ):
            inverted = stage._replace(is_cleared=False, is_inverted=True, cuts=0)
            yield partial(self._applied, goal, "invert", [end.name, near.place], [inverted])

    def _boxes(self, goal: Assertion, stage: _Stage, work: float) -> Tree | None:
        margin = "0"
        if goal.positivity == STRICT:
            values = estimate(goal.formula, self.region(goal).points).value
            least = np.min(values, initial=1, where=np.isfinite(values))
            margin = str(Fraction(2) ** floor(log2(max(least, 1e-30)) - 8))
        search = BoxSearch(min(work, self._allowance.left) * BOX_OPERATIONS)
        try:
            return ["boxes", [margin, search.settle(goal.on_a_box(margin))], []]
        except Countermodel as failure:
            self.failures += [] if stage.derivatives or stage.is_inverted else failure.values
            return None
        finally:
            self._allowance.left -= search.work / BOX_OPERATIONS
