"""A formula in real numbers as a tree, which is how the provers for numbers read a case.

>>> K, M = Symbolic.named("K"), Symbolic.named("M")
>>> print(Symbolic.of("sqrt", K) / (2 * M) + 1)
√K / (2 M) + 1
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

MOST_NODES = 4000
LARGEST_DENOMINATOR = 1000

FUNCTIONS = (
    "sqrt", "log", "exp", "sin", "cos", "tan", "arcsin", "arccos", "arctan", "sinh", "cosh", "tanh",
)  # fmt: skip
_LEAVES = ("name", "number", "constant")
_ON_INTEGERS = {"+": operator.add, "-": operator.sub, "*": operator.mul}


class NotSymbolic(TypeError):
    """Something that such a formula cannot say."""


def _operator(op: str, *, reflected: bool = False) -> Callable[[Symbolic, Any], Any]:
    def apply(self: Symbolic, other: Any) -> Any:
        if not isinstance(other, Symbolic | Real):
            return NotImplemented
        if op == "+" and isinstance(other, Real) and other == 0:  # as `sum` starts
            return self
        return Symbolic.of(op, *((other, self) if reflected else (self, other)))

    return apply


@dataclass(frozen=True, eq=False)
class Symbolic:
    """`op` applied to `args`. A "name" or a "number" holds just that. A "constant" holds its text,
    and two fractions between which it lies."""

    op: str
    args: tuple[Any, ...]
    nodes: int = field(default=1, repr=False)

    @staticmethod
    def named(name: str) -> Symbolic:
        return Symbolic("name", (name,))

    @staticmethod
    def lifted(value: Any) -> Symbolic:
        if not isinstance(value, Symbolic | Real):
            raise NotSymbolic(f"a {type(value).__name__}, which is not a real number")
        return value if isinstance(value, Symbolic) else Symbolic("number", (value,))

    @staticmethod
    def of(op: str, *args: Any) -> Symbolic:
        parts = tuple(map(Symbolic.lifted, args))
        if op in _ON_INTEGERS and all(type(part.args[0]) is int for part in parts):
            return Symbolic.lifted(_ON_INTEGERS[op](*(part.args[0] for part in parts)))
        if (nodes := 1 + sum(part.nodes for part in parts)) > MOST_NODES:
            raise NotSymbolic("too long a formula")
        return Symbolic(op, parts, nodes)

    def walk(self) -> Iterator[Symbolic]:
        """Every part of the formula, the inner ones first."""
        if self.op not in _LEAVES:
            for part in self.args:
                yield from part.walk()
        yield self

    __add__, __radd__ = _operator("+"), _operator("+", reflected=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", reflected=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", reflected=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", reflected=True)
    __pow__, __rpow__ = _operator("^"), _operator("^", reflected=True)
    __lt__, __gt__ = _operator("<"), _operator("<", reflected=True)
    __le__, __ge__ = _operator("≤"), _operator("≤", reflected=True)

    def __neg__(self) -> Symbolic:
        return Symbolic.of("-", 0, self)

    def __abs__(self) -> Symbolic:
        return Symbolic.of("abs", self)

    def __bool__(self) -> bool:
        raise NotSymbolic("a branch")

    def __str__(self) -> str:
        return _text(self)

    def encoded(self) -> list[Any]:
        """As JSON, of a formula in names and plain numbers."""
        if self.op == "number":
            return [self.op, self.args[0] if isinstance(self.args[0], int) else float(self.args[0])]
        return [self.op, *(self.args if self.op == "name" else (a.encoded() for a in self.args))]

    @staticmethod
    def decoded(stored: Sequence[Any]) -> Symbolic:
        op, *args = stored
        if op in _LEAVES:
            return Symbolic(op, tuple(args))
        return Symbolic.of(op, *map(Symbolic.decoded, args))


_PRIMITIVES: dict[str, Callable[..., Symbolic]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "abs": abs,
    "less": operator.lt,
    "less_equal": operator.le,
    "minimum": lambda a, b: Symbolic.of("min", a, b),
    "maximum": lambda a, b: Symbolic.of("max", a, b),
    "log1p": lambda x: Symbolic.of("log", 1 + x),
    "expm1": lambda x: Symbolic.of("exp", x) - 1,
    "arctanh": lambda x: Symbolic.of("log", (1 + x) / (1 - x)) / 2,
    "arcsinh": lambda x: Symbolic.of("log", x + Symbolic.of("sqrt", x**2 + 1)),
    "arccosh": lambda x: Symbolic.of("log", x + Symbolic.of("sqrt", x**2 - 1)),
}


def of_primitive(op: str, *args: Any) -> Symbolic:
    """The formula for a node of a theorem, from those for its arguments."""
    if op not in _PRIMITIVES and op not in FUNCTIONS:
        raise NotSymbolic(f"`{op}`")
    parts = map(Symbolic.lifted, args)
    return _PRIMITIVES[op](*parts) if op in _PRIMITIVES else Symbolic.of(op, *parts)


def exponent_of(node: Symbolic) -> Fraction:
    """A constant exponent. A double must be a simple fraction."""
    if node.op == "number":
        if isinstance(number := node.args[0], Rational):
            return Fraction(number)
        if float(fraction := Fraction(number).limit_denominator(LARGEST_DENOMINATOR)) == number:
            return fraction
    raise NotSymbolic(f"the exponent {node}")


_BINDING = {"<": 0, "≤": 0, "+": 1, "-": 1, "/": 2, "*": 3, "^": 4, "sqrt": 5}
_SUPERSCRIPTS = str.maketrans("23456789", "²³⁴⁵⁶⁷⁸⁹")


def _number_text(number: Any) -> str:
    if isinstance(number, Rational) and not 1e-300 < abs(Fraction(number)) < 1e300:
        return str(number)
    typed = f"{float(number):.10g}"
    if isinstance(number, Rational):
        return typed if Fraction(typed) == number else f"({number})"
    return typed if float(typed) == number else f"{float(number):g}"


def _text(node: Symbolic, least_binding: int = 0) -> str:
    op, args = node.op, node.args
    if op in _LEAVES:
        return _number_text(args[0]) if op == "number" else str(args[0])
    if op not in _BINDING:
        return f"{op}({', '.join(map(_text, args))})"
    if op == "sqrt":
        text = f"√{_text(args[0], 6)}"
    elif op == "^":
        power = _text(args[1], 6)
        raised = power.translate(_SUPERSCRIPTS) if power in set("23456789") else f"^{power}"
        text = _text(args[0], 6) + raised
    else:
        sign = {"*": " ", "-": " − "}.get(op, f" {op} ")
        if op == "*" and args[1].op == "number":
            sign = " · "
        left, right = {"/": (3, 4), "-": (1, 2)}.get(op, (_BINDING[op],) * 2)
        text = f"{_text(args[0], left)}{sign}{_text(args[1], right)}"
    return f"({text})" if _BINDING[op] < least_binding else text
