"""Formulas as trees, recorded by running numerical code on symbols.

>>> K, M = Symbolic.named("K"), Symbolic.named("M")
>>> print(np.sqrt(K) / (2 * M) + 1)
√K / (2 M) + 1
>>> [(list(map(str, assumed)), str(value)) for assumed, value in branches(lambda: min(K, M))]
[(['M < K'], 'M'), (['K ≤ M'], 'K')]
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any, TypeVar

import numpy as np

Result = TypeVar("Result")

MOST_BRANCHES = 256
MOST_NODES = 4000


class NotSymbolic(TypeError):
    """The code does something that symbols cannot follow."""

    def __init__(self, what: str) -> None:
        super().__init__(what)
        if path := _path.get():
            path.obstacle = self  # the run is void even if its code catches this


def _operator(op: str, *, reflected: bool = False) -> Callable[[Symbolic, Any], Any]:
    def apply(self: Symbolic, other: Any) -> Any:
        if not isinstance(other, Symbolic | Real):
            return NotImplemented
        if op == "+" and isinstance(other, Real) and other == 0:  # as `sum` starts
            return self
        return Symbolic.of(op, *((other, self) if reflected else (self, other)))

    return apply


FUNCTIONS = (
    "sqrt", "log", "exp", "sin", "cos", "tan", "arcsin", "arccos", "arctan", "sinh", "cosh", "tanh",
)  # fmt: skip
_UFUNCS = {
    **{"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "power": "^"},
    **{"minimum": "min", "maximum": "max", "absolute": "abs", "less": "<", "less_equal": "≤"},
    **{name: name for name in FUNCTIONS},
}
_REWRITTEN: dict[str, Callable[..., Any]] = {
    "square": lambda x: x**2,
    "negative": lambda x: -x,
    "conjugate": lambda x: x,
    "fabs": abs,
    "log1p": lambda x: np.log(1 + x),
    "expm1": lambda x: np.exp(x) - 1,
    "log2": lambda x: np.log(x) / np.log(Symbolic.lifted(2)),
    "log10": lambda x: np.log(x) / np.log(Symbolic.lifted(10)),
    "hypot": lambda x, y: np.sqrt(x**2 + y**2),
}
# Other functions of numpy take a symbol for an opaque object, and some then answer wrongly.
_FOLLOWED = (np.ndim, np.shape, np.size, np.sum, np.prod, np.max, np.min, np.where, np.clip)
_ON_INTEGERS = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_ON_NUMBERS = {"<": operator.lt, "≤": operator.le}


@dataclass(frozen=True, eq=False)
class Symbolic:
    """`op` applied to `args`. A leaf is a "name" or a "number", and holds just that."""

    op: str
    args: tuple[Any, ...]
    nodes: int = field(default=1, repr=False)
    is_symbolic = True

    @staticmethod
    def named(name: str) -> Symbolic:
        return Symbolic("name", (name,))

    @staticmethod
    def lifted(value: Any) -> Symbolic:
        if isinstance(value, np.generic | np.ndarray) and not np.ndim(value):
            value = value.item()
        if not isinstance(value, Symbolic | Real):
            raise NotSymbolic(f"a {type(value).__name__} is not a real scalar")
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
        if self.op not in ("name", "number"):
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

    def __hash__(self) -> int:
        raise NotSymbolic("a look-up by value")

    def __index__(self) -> int:
        if type(self.args[0]) is not int:
            raise NotSymbolic("a count or an index")
        return self.args[0]

    def __neg__(self) -> Symbolic:
        return Symbolic.of("-", 0, self)

    def __abs__(self) -> Symbolic:
        return Symbolic.of("abs", self)

    def __eq__(self, other: object) -> bool:
        if self.op == "number" and isinstance(other, Real):
            return bool(self.args[0] == other)
        if self is not other:
            raise NotSymbolic("a test of equality")
        return True

    def __float__(self) -> float:
        raise NotSymbolic("a conversion to float")

    def __bool__(self) -> bool:
        path = _path.get()
        if self.op not in ("<", "≤") or path is None:
            raise NotSymbolic("a branch on something other than a comparison")
        if all(part.op == "number" for part in self.args):
            return bool(_ON_NUMBERS[self.op](*(part.args[0] for part in self.args)))
        return path.decide(self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        name = ufunc.__name__
        if name.startswith("greater"):
            name, inputs = name.replace("greater", "less"), inputs[::-1]
        if method == "__call__" and not options and name in _REWRITTEN:
            return _REWRITTEN[name](*inputs)
        if method != "__call__" or options or name not in _UFUNCS:
            raise NotSymbolic(f"numpy's {ufunc.__name__}")
        apply = partial(Symbolic.of, _UFUNCS[name])
        if any(isinstance(entry, np.ndarray) and entry.ndim for entry in inputs):
            arrays = (np.asarray(entry, dtype=object) for entry in inputs)
            return np.frompyfunc(apply, len(inputs), 1)(*arrays)
        return apply(*inputs)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function is np.real:
            return self
        if function not in _FOLLOWED:
            raise NotSymbolic(f"numpy's {function.__name__}")
        return function._implementation(*args, **options)

    def __str__(self) -> str:
        return _text(self)


for _name in FUNCTIONS:  # on an array of objects, numpy computes np.exp as `entry.exp()`
    setattr(Symbolic, _name, lambda self, op=_name: Symbolic.of(op, self))


class Symbols:
    """Stands in for a sample: each attribute is a symbol, unless it is among the `fixed`."""

    def __init__(self, fixed: Mapping[str, Any], names: Mapping[str, str] | None = None) -> None:
        self.point, self._names = fixed, names or {}

    def __getitem__(self, name: str) -> Any:
        return self.point.get(name, Symbolic.named(self._names.get(name, name)))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]


def terms_of(bound: Any) -> Sequence[Any]:
    return bound if isinstance(bound, tuple | list) else [bound]


@dataclass
class _Path:
    """The answers given to comparisons in one run: those in `forced`, and then "yes"."""

    forced: list[bool]
    answers: dict[str, bool] = field(default_factory=dict)
    assumed: list[Symbolic] = field(default_factory=list)
    obstacle: NotSymbolic | None = None

    def decide(self, comparison: Symbolic) -> bool:
        key, count = repr(comparison), len(self.answers)
        if key not in self.answers:
            if count >= MOST_BRANCHES:
                raise NotSymbolic("too many comparisons")
            self.answers[key] = self.forced[count] if count < len(self.forced) else True
            opposite = Symbolic("≤" if comparison.op == "<" else "<", comparison.args[::-1])
            self.assumed.append(comparison if self.answers[key] else opposite)
        return self.answers[key]


_path: ContextVar[_Path | None] = ContextVar("path", default=None)


def branches(run: Callable[[], Result]) -> Iterator[tuple[list[Symbolic], Result]]:
    """Each way through `run`: the comparisons that it took to be true, and its result."""
    pending: list[list[bool]] = [[]]
    for _ in range(MOST_BRANCHES):
        path = _Path(pending.pop())
        token = _path.set(path)
        try:
            result = run()
        finally:
            _path.reset(token)
        if path.obstacle:
            raise path.obstacle
        yield path.assumed, result
        answers = list(path.answers.values())
        pending += [[*answers[:i], False] for i in range(len(path.forced), len(answers))]
        if not pending:
            return
    raise NotSymbolic("too many branches")


_BINDING = {"<": 0, "≤": 0, "+": 1, "-": 1, "/": 2, "*": 3, "^": 4, "sqrt": 5}
_SUPERSCRIPTS = str.maketrans("23456789", "²³⁴⁵⁶⁷⁸⁹")


def _text(node: Symbolic, least_binding: int = 0) -> str:
    op, args = node.op, node.args
    if op in ("name", "number"):
        if op == "name":
            return str(args[0])
        typed = f"{float(args[0]):.10g}"
        return typed if float(typed) == args[0] else f"{float(args[0]):g}"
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
