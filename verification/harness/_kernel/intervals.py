"""Scalar inequalities on a box, checked in the interval arithmetic of `mpmath.iv`.

The goal is that a formula, right side less left, is defined and at least zero. A certificate
holds a tree for each link of each case, and a node settles the goal on its box in one of five ways:

    ["enclosed"]                      the enclosure of the formula has no negative part
    ["taylor"]                        nor has its Taylor form at the middle of the box
    ["excluded", k]                   premise k is false on the whole box
    ["split", x, point, below, above]
    ["monotone", x, sign, slope, face]   sign · ∂/∂x is at least zero, and so is the lowest face
"""

import operator
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf, nextafter
from typing import Any, TypeAlias

from flint import arb, ctx
from mpmath.ctx_iv import MPIntervalContext

from verification.harness._graph.formulas import NotSymbolic, Symbolic
from verification.harness._graph.theorem import Theorem
from verification.harness._kernel import taylor
from verification.harness._kernel.certificates import Doubt, OtherKind, Reasoning
from verification.harness._kernel.ranges import PI, ScalarCase, scalar_cases

METHOD = "interval arithmetic"
RULES = (
    "An interval extension encloses the range (Moore, Kearfott and Cloud, Introduction to "
    "Interval Analysis, chapter 5).",
    "A function whose derivative keeps its sign is least at an end (the mean value theorem).",
    "Taylor's theorem, with the remainder enclosed (Neumaier, Taylor forms: use and limits, 2003).",
)

LARGEST = 1e300  # argument of a function: doubles end there, and more could exhaust the memory

Interval: TypeAlias = Any
Box: TypeAlias = Mapping[str, Interval]

iv = MPIntervalContext()  # our own, so that no other code changes its precision
iv.prec = 100
SLACK = 1 + iv.mpf([-1, 1]) / 2**90  # the ends of mpmath's exp, log and atan2 can be a bit short


class OutsideDomain(ArithmeticError):
    """A formula may leave its domain on this box."""


def _within(value: Interval, is_inside: bool) -> Interval:
    if not is_inside:
        raise OutsideDomain
    return value


def _exp(a: Interval) -> Interval:
    """Exact at 0, where cases of equality lie."""
    wide = iv.exp(a) * SLACK
    return iv.mpf([max(wide.a, 1) if a.a >= 0 else wide.a, min(wide.b, 1) if a.b <= 0 else wide.b])


def _power(base: Interval, exponent: Interval) -> Interval:
    if exponent.delta == 0 and exponent.a == (whole := int(exponent.a)):
        return _within(base, whole >= 0 or 0 not in base) ** whole
    if base.a == 0 and exponent.a > 0:
        return iv.mpf([0, _power(base.b, exponent).b]) if base.b > 0 else base
    return _exp(_OPERATIONS["log"](base) * exponent)


def _doubles(a: Interval) -> tuple[float, float]:
    """The ends, rounded outwards."""
    low, high = float(a.a), float(a.b)
    return low if low <= a.a else nextafter(low, -inf), high if high >= a.b else nextafter(
        high, inf
    )


def _arctan_far_out(a: Interval) -> Interval:
    low = -iv.pi / 2 if a.a == -inf else _OPERATIONS["arctan"](a.a)
    high = iv.pi / 2 if a.b == inf else _OPERATIONS["arctan"](a.b)
    return iv.mpf([low.a, high.b])


def _erf(a: Interval) -> Interval:
    with ctx.workprec(64):
        low, high = (arb(max(-1e9, min(end, 1e9))).erf() for end in _doubles(a))
        ends = nextafter(float(low.lower()), -inf), nextafter(float(high.upper()), inf)
    return iv.mpf([max(ends[0], -1), min(ends[1], 1)])


_OPERATIONS: dict[str, Callable[..., Interval]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "^": _power, "abs": abs},
    **{"exp": _exp, "sin": iv.sin, "cos": iv.cos},
    "/": lambda a, b: a / _within(b, 0 not in b),
    "min": lambda a, b: iv.mpf([min(a.a, b.a), min(a.b, b.b)]),
    "max": lambda a, b: iv.mpf([max(a.a, b.a), max(a.b, b.b)]),
    "sqrt": lambda a: iv.sqrt(_within(a, a.a >= 0)),
    "log": lambda a: iv.log(_within(a, a.a > 0)) * SLACK,
    "tan": lambda a: _OPERATIONS["/"](iv.sin(a), iv.cos(a)),
    "arctan": lambda a: iv.atan2(a, 1) * SLACK,
    "arcsin": lambda a: 2 * iv.atan2(a, 1 + _OPERATIONS["sqrt"](1 - a**2)) * SLACK,
    "arccos": lambda a: iv.pi / 2 - _OPERATIONS["arcsin"](a),
    "sinh": lambda a: (_exp(a) - _exp(-a)) / 2,
    "cosh": lambda a: iv.sqrt(1 + _OPERATIONS["sinh"](a) ** 2),
    "tanh": lambda a: 1 - 2 / (_exp(2 * a) + 1),
    "erf": _erf,
    "erfc": lambda a: 1 - _erf(a),
}
_DERIVATIVES: dict[str, Callable[[Symbolic], Any]] = {
    "abs": lambda a: a / abs(a),
    "sqrt": lambda a: 0.5 / Symbolic.of("sqrt", a),
    "log": lambda a: 1 / a,
    "exp": lambda a: Symbolic.of("exp", a),
    "sin": lambda a: Symbolic.of("cos", a),
    "cos": lambda a: -Symbolic.of("sin", a),
    "tan": lambda a: 1 + Symbolic.of("tan", a) ** 2,
    "arctan": lambda a: 1 / (1 + a**2),
    "arcsin": lambda a: 1 / Symbolic.of("sqrt", 1 - a**2),
    "arccos": lambda a: -1 / Symbolic.of("sqrt", 1 - a**2),
    "sinh": lambda a: Symbolic.of("cosh", a),
    "cosh": lambda a: Symbolic.of("sinh", a),
    "tanh": lambda a: 1 - Symbolic.of("tanh", a) ** 2,
    "erf": lambda a: 2 * Symbolic.of("exp", -(a**2)) / Symbolic.of("sqrt", PI),
    "erfc": lambda a: -2 * Symbolic.of("exp", -(a**2)) / Symbolic.of("sqrt", PI),
}


def _exactly(number: Any) -> Interval:
    if number in (inf, -inf):
        return iv.mpf(number)
    top, bottom = number.as_integer_ratio()
    return iv.mpf(top) / bottom


def enclosure(formula: Symbolic, box: Box) -> Interval:
    """An interval that holds every value of the formula on the box. Raises `OutsideDomain`."""
    op, args = formula.op, formula.args
    if op == "name":
        return box[args[0]]
    if op == "number":
        return _exactly(args[0])
    if op == "constant":
        return iv.mpf([_exactly(args[1]).a, _exactly(args[2]).b])
    if op not in _OPERATIONS:
        raise Doubt(f"intervals do not follow the operation {op}")
    parts = [enclosure(part, box) for part in args]
    if op not in "+-*/" and any(LARGEST < abs(end) < inf for end in (parts[-1].a, parts[-1].b)):
        raise OutsideDomain
    if op in ("^", "arctan") and abs(parts[-1]).b == inf:
        return _arctan_far_out(_within(parts[0], op == "arctan"))
    return _OPERATIONS[op](*parts)


def _depends_on(formula: Symbolic, name: str) -> bool:
    return any(part.op == "name" and part.args[0] == name for part in formula.walk())


def slope(formula: Symbolic, name: str) -> Symbolic:
    """The partial derivative. Where both it and the formula are defined, it is that."""
    op, (a, *rest) = formula.op, formula.args
    if not _depends_on(formula, name):
        return Symbolic.lifted(0)
    if op == "name":
        return Symbolic.lifted(1)
    if not rest:
        return _DERIVATIVES[op](a) * slope(a, name)
    (b,) = rest
    if op in ("min", "max"):
        return slope(Symbolic.of("+" if op == "max" else "-", a + b, abs(a - b)) / 2, name)
    da, db = slope(a, name), slope(b, name)
    if op in "+-*/" and not _depends_on(b, name):
        return da if op in "+-" else Symbolic.of(op, da, b)
    if op == "*" and not _depends_on(a, name):
        return a * db
    if op == "^" and db.op == "number" and db.args[0] == 0:
        return b * a ** (b - 1) * da
    if op == "^":
        return formula * (db * Symbolic.of("log", a) + b * da / a)
    if op in ("+", "-"):
        return Symbolic.of(op, da, db)
    return da * b + a * db if op == "*" else (da - formula * db) / b


@dataclass(frozen=True)
class Goal:
    """Wherever in the box no premise is false, all is defined and the formula is at least zero."""

    formula: Symbolic
    box: Box
    premises: Sequence[Symbolic] = ()

    def values(self) -> Interval:
        for premise in self.premises:
            enclosure(operator.sub(*premise.args), self.box)
        return enclosure(self.formula, self.box)

    def has_taylor_bound(self) -> bool:
        for premise in self.premises:
            enclosure(operator.sub(*premise.args), self.box)
        return taylor.is_nonnegative(self.formula, {n: _doubles(x) for n, x in self.box.items()})

    def is_excluded_by(self, premise: Symbolic) -> bool:
        excess = enclosure(operator.sub(*premise.args), self.box).a
        return bool(excess >= 0 if premise.op == "<" else excess > 0)

    def split(self, name: str, point: float) -> list["Goal"]:
        side = _within(self.box[name], point in self.box[name] and abs(point) < inf)
        halves = iv.mpf([side.a, point]), iv.mpf([point, side.b])
        return [replace(self, box={**self.box, name: half}) for half in halves]

    def monotone(self, name: str, sign: int) -> list["Goal"]:
        """The premises are dropped, as the way to the face may leave the set where they hold."""
        self.values()
        end = {1: self.box[name].a, -1: self.box[name].b}[sign]
        _within(end, abs(end) < inf)
        rising = Goal(sign * slope(self.formula, name), self.box)
        return [rising, Goal(self.formula, {**self.box, name: end})]


def goals(case: ScalarCase) -> Iterator[Goal]:
    box: dict[str, Interval] = {}
    for name, (low, high, *_) in case.ranges.items():
        ends = enclosure(low, box), enclosure(high, box)
        box[name] = iv.mpf([min(end.a for end in ends), max(end.b for end in ends)])
    linked = [p for p in case.limits if sum(part.op == "name" for part in p.walk()) > 1]
    premises = [*linked, *case.assumed, *case.hypotheses]  # the box says the other limits
    return (Goal(right - left, box, premises) for left, right in case.links)


def cases_of(theorem: Theorem, counting: bool) -> list[ScalarCase]:
    if any(goal.symbol == "=" for case in theorem.cases for goal in case.goals):
        raise OtherKind("intervals prove inequalities only")
    return scalar_cases(theorem, counting=counting)


def settle(goal: Goal, tree: Sequence[Any]) -> Counter[str]:
    """Raises unless the tree settles the goal. Counts the nodes of each kind."""
    below: Counter[str] = Counter()
    match tree:
        case ["enclosed"] if goal.values().a >= 0:
            pass
        case ["taylor"] if goal.has_taylor_bound():
            pass
        case ["excluded", int(index)] if goal.is_excluded_by(goal.premises[index]):
            pass
        case ["split" | "monotone" as move, str(name), int(how) | float(how), first, second]:
            one, other = getattr(goal, move)(name, how)
            below = settle(one, first) + settle(other, second)
        case _:
            raise Doubt(f"the certificate does not settle the box {described(goal.box)}")
    return below + Counter(tree[:1])


def described(box: Box) -> str:
    return ", ".join(f"{float(x.a):.6g} ≤ {name} ≤ {float(x.b):.6g}" for name, x in box.items())


def _step(goal: Goal, nodes: Counter[str]) -> str:
    ways = {
        "split": "cuts of a box in two",
        "monotone": "passages to a face, where a derivative keeps its sign",
        "excluded": "boxes on which a hypothesis is false",
        "enclosed": "boxes on which the enclosure is at least 0",
        "taylor": "boxes on which the Taylor form is at least 0",
    }
    counts = "; ".join(f"{text}: {nodes[way]}" for way, text in ways.items() if nodes[way])
    return f"For {described(goal.box)}, {goal.formula} is defined and at least 0 ({counts})."


def cited(nodes: Counter[str]) -> list[str]:
    counts = 1, nodes["monotone"], nodes["taylor"]
    return [rule for rule, count in zip(RULES, counts, strict=True) if count]


def check(theorem: Theorem, certificate: Mapping[str, Any]) -> Reasoning:
    try:
        cases = cases_of(theorem, bool(certificate["counting"]))
        pairs = zip((g for case in cases for g in goals(case)), certificate["trees"], strict=True)
        settled = [(goal, settle(goal, tree)) for goal, tree in pairs]
    except (OutsideDomain, NotSymbolic, LookupError, ValueError, RecursionError) as error:
        raise Doubt(f"the certificate does not fit the claim ({error!r})") from error
    return Reasoning(
        covers_larger_sizes=False,
        steps=[_step(*each) for each in settled],
        rules=cited(sum((nodes for _, nodes in settled), Counter())),
    )
