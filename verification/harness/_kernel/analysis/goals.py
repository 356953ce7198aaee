"""Inequalities between formulas, and the rules of calculus that prove them.

An `Assertion` says that its formula is defined and at least 0, or above 0, at each real point where
its premises are defined and true. The limits of the inputs are premises like any other. A rule is
a method that returns what this assertion follows from, and raises `Doubt` where it does not apply.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from math import inf
from typing import Any

from verification.harness._graph.formulas import NotSymbolic, Symbolic
from verification.harness._kernel import intervals
from verification.harness._kernel.analysis.limits import as_exponential, at_infinity
from verification.harness._kernel.analysis.quotients import SignToProve
from verification.harness._kernel.analysis.reading import NormalForm
from verification.harness._kernel.analysis.sequents import Sequent, require
from verification.harness._kernel.analysis.signs import STRICT, WEAK, Positivity
from verification.harness._kernel.intervals import OutsideDomain, enclosure, iv, slope
from verification.harness._kernel.ranges import PI

RULES = ("algebra", "clear", "cases", "logarithms", "interior", "empty", "invert", "rise", "boxes")


def names_in(*formulas: Symbolic) -> list[str]:
    parts = (part for formula in formulas for part in formula.walk())
    return list(dict.fromkeys(part.args[0] for part in parts if part.op == "name"))


def put(formula: Symbolic, name: str, value: Symbolic) -> Symbolic:
    if formula.op in ("name", "number", "constant"):
        return value if formula.op == "name" and formula.args[0] == name else formula
    if formula.op == "^" and name in names_in(formula.args[1]):  # 0⁰ is no limit of powers
        return put(as_exponential(formula), name, value)
    return Symbolic.of(formula.op, *(put(part, name, value) for part in formula.args))


def stored_formula(formula: Symbolic) -> Any:
    """As JSON. A number is its text."""
    if formula is PI or formula.op == "number":
        return "π" if formula is PI else str(Fraction(formula.args[0]))
    if formula.op == "constant":
        raise NotSymbolic("a constant that is only enclosed")
    return [
        formula.op,
        *(formula.args if formula.op == "name" else map(stored_formula, formula.args)),
    ]


def restored(stored: Any) -> Symbolic:
    if isinstance(stored, str):
        if stored == "π":
            return PI
        return Symbolic.lifted(Fraction(stored) if "/" in stored else int(stored))
    op, *args = stored
    require(op not in ("number", "constant", "<", "≤"), "a formula")
    return Symbolic.named(*args) if op == "name" else Symbolic.of(op, *map(restored, args))


def _linear_part(formula: Symbolic, name: str) -> Fraction | None:
    """The number c, if the formula is c · variable plus something free of the variable."""
    if name not in names_in(formula):
        return Fraction(0)
    if formula.op == "name":
        return Fraction(1)
    if formula.op not in ("+", "-", "*", "/"):
        return None
    a, b = formula.args
    first, second = _linear_part(a, name), _linear_part(b, name)
    if first is None or second is None:
        return None
    if formula.op in ("+", "-"):
        return first + second if formula.op == "+" else first - second
    if b.op == "number" and b.args[0]:
        return first * Fraction(b.args[0]) ** (1 if formula.op == "*" else -1)
    return second * Fraction(a.args[0]) if a.op == "number" and formula.op == "*" else None


@lru_cache(maxsize=1024)
def bound_by(premise: Symbolic, name: str) -> tuple[int, Symbolic] | None:
    """1 and the limit for a lower limit of this variable, and −1 for an upper one."""
    for side, (limit, value) in ((1, premise.args), (-1, premise.args[::-1])):
        if value.op == "name" and value.args[0] == name and name not in names_in(limit):
            return side, limit
    slack = Symbolic.of("-", *premise.args[::-1])
    if not (rate := _linear_part(slack, name)):
        return None
    rest = put(slack, name, Symbolic.lifted(0))
    return (1 if rate > 0 else -1), rest if rate == -1 else rest / -rate


def _beyond(name: str, side: int, limit: Symbolic) -> Symbolic:
    return limit < Symbolic.named(name) if side > 0 else Symbolic.named(name) < limit


@dataclass(frozen=True, eq=False)
class Assertion:
    formula: Symbolic
    positivity: Positivity
    premises: Sequence[Symbolic]

    @cached_property
    def names(self) -> list[str]:
        return names_in(*self.premises, self.formula)

    def __str__(self) -> str:
        where = f"Where {', '.join(map(str, self.premises))}: " if self.premises else ""
        return f"{where}{self.formula} {'>' if self.positivity == STRICT else '≥'} 0"

    def defined(self, formula: Symbolic) -> "Assertion":
        """That another formula is defined."""
        return Assertion(
            Symbolic("*", (Symbolic.lifted(0), formula), formula.nodes + 2), WEAK, self.premises
        )

    @property
    def is_about_definedness(self) -> bool:
        return self.formula.op == "*" and self.formula.args[0].args == (0,)

    def normal_form(self, guess: Callable[[SignToProve], int]) -> NormalForm:
        return NormalForm(self.names, self.premises, guess)

    def _with_signs(self, signs: Iterable[int]) -> NormalForm:
        remaining = iter(signs)
        return self.normal_form(lambda _: next(remaining, 0))

    def algebra(self, signs: Sequence[int]) -> list["Assertion | Sequent"]:
        """Pass to polynomials. The signs are those that the reading asks for, in turn."""
        form = self._with_signs(signs)
        sequent = form.sequent(form.numerator(self.formula), self.positivity)
        return [*(Assertion(*each) for each in form.owed), sequent]

    def clear(self, signs: Sequence[int]) -> list["Assertion"]:
        """Clear the denominators, and cancel each factor that has a sign."""
        form = self._with_signs(signs)
        rest = form.formula(form.split(form.numerator(self.formula), self.positivity)[1])
        return [*(Assertion(*each) for each in form.owed), replace(self, formula=rest)]

    def cases(self, left: Any, right: Any) -> list["Assertion"]:
        a, b = restored(left), restored(right)
        halves = (replace(self, premises=[*self.premises, each]) for each in (a <= b, b <= a))
        return [self.defined(a - b), *halves]

    def empty(self) -> list["Assertion"]:
        """No point meets the premises."""
        return [Assertion(Symbolic.lifted(-1), WEAK, self.premises)]

    def logarithms(self, larger: Any) -> list["Assertion"]:
        """X ≥ Y follows from log X ≥ log Y, which includes that both are defined."""
        larger = restored(larger)
        difference = Symbolic.of("log", larger) - Symbolic.of("log", larger - self.formula)
        return [replace(self, formula=difference)]

    def interior(self, names: Sequence[str]) -> list["Assertion"]:
        """By continuity, leave out the ends of ranges that lie between two distinct numbers."""
        is_continuous = all(part.op != "sign" for part in self.formula.walk())
        require(is_continuous and self.positivity == WEAK, "a continuous formula that may vanish")
        require(all(map(self.has_a_plain_range, names)), "a range between two numbers")
        opened = [
            each.args[0] < each.args[1] if set(names_in(each)) & set(names) else each
            for each in self.premises
        ]
        return [self.defined(self.formula), replace(self, premises=opened)]

    def has_a_plain_range(self, name: str) -> bool:
        ends: dict[int, list[Any]] = {1: [-inf], -1: [inf]}
        for premise in (each for each in self.premises if name in names_in(each)):
            bound = bound_by(premise, name)
            if not bound or bound[1].op != "number":
                return False
            ends[bound[0]].append(bound[1].args[0])
        return bool(max(ends[1]) < min(ends[-1]))

    def invert(self, name: str, index: int) -> list["Assertion"]:
        """Put 1/x for x, where this premise keeps x away from 0."""
        side, limit = self._bound(index, name)
        variable = Symbolic.named(name)
        others = [premise for premise in self.premises if name not in names_in(premise)]
        near = variable <= 1 / limit if side > 0 else 1 / limit <= variable
        premises = [*others, _beyond(name, side, Symbolic.lifted(0)), near]
        inverted = Assertion(put(self.formula, name, 1 / variable), self.positivity, premises)
        return [Assertion(side * limit, STRICT, others), inverted]

    def _bound(self, index: int, name: str) -> tuple[int, Symbolic]:
        bound = bound_by(self.premises[index], name)
        require(bound, "a limit of the variable")
        assert bound is not None
        return bound

    def rise(self, name: str, start: int | str, divisor: Any = "1") -> list["Assertion"]:
        """The quotient by a positive divisor starts from at least 0 at a limit, and only grows.

        `start` is the place of that limit among the premises, or "inf" or "-inf". The formulas
        are continuous wherever they are defined, so the slope is needed only between the ends.
        """
        others = [premise for premise in self.premises if name not in names_in(premise)]
        divisor = restored(divisor)
        formula = self.formula if divisor.args == (1,) else self.formula / divisor
        if isinstance(start, str):
            side, is_open = {"-inf": 1, "inf": -1}[start], True
            first = at_infinity(formula, name, -side)
        else:
            side, limit = self._bound(start, name)
            first, is_open = put(formula, name, limit), self.premises[start].op == "<"
        near = [] if isinstance(start, str) else [_beyond(name, side, limit)]
        bounds = [(premise, bound_by(premise, name)) for premise in self.premises]
        far = [(premise, bound[1]) for premise, bound in bounds if bound and bound[0] != side]
        between = [*others, *near, *(_beyond(name, -side, limit) for _, limit in far)]
        reached = Assertion(formula, WEAK, [*others, *near, *(premise for premise, _ in far)])
        return [
            Assertion(side * slope(formula, name), self.positivity if is_open else WEAK, between),
            Assertion(first, WEAK if is_open else self.positivity, others),
            reached.defined(formula),
            Assertion(divisor, STRICT, self.premises),
        ]

    def on_a_box(self, margin: str) -> intervals.Goal:
        """A stronger goal for interval arithmetic. A strict one needs a positive margin."""
        require(Fraction(margin) > 0 or (self.positivity, margin) == (WEAK, "0"), "a margin")
        box = dict.fromkeys(self.names, iv.mpf([-inf, inf]))
        for name in self.names * 2:  # a limit may depend on another variable
            for side, limit in filter(None, (bound_by(each, name) for each in self.premises)):
                try:
                    values = enclosure(limit, box)
                except OutsideDomain:
                    continue
                low, high = box[name].a, box[name].b
                low, high = (max(low, values.a), high) if side > 0 else (low, min(high, values.b))
                box[name] = iv.mpf([low, high]) if low <= high else box[name]
        linked = [each for each in self.premises if not _is_plain_limit(each)]
        formula = self.formula if margin == "0" else self.formula - Fraction(margin)
        used = names_in(formula, *linked)
        return intervals.Goal(formula, {name: box[name] for name in used}, linked)

    def boxes(self, margin: str, tree: Any) -> list["Assertion"]:
        intervals.settle(self.on_a_box(margin), tree)
        return []


def _is_plain_limit(premise: Symbolic) -> bool:
    names = names_in(premise)
    return len(names) == 1 and bound_by(premise, names[0]) is not None
