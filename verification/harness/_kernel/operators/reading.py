"""A theorem's case as terms about operators, with a part for each outcome of `min` and `max`."""

import operator
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count, product
from typing import Any

import numpy as np

from verification.harness._graph.arrays import key_of
from verification.harness._graph.formulas import NotSymbolic
from verification.harness._graph.theorem import Case, Node, Relation, Theorem, interpret, walk
from verification.harness._kernel.balls.evaluation import Point
from verification.harness._kernel.certificates import Doubt, OtherKind
from verification.harness._kernel.operators import symbols
from verification.harness._kernel.operators.symbols import Symbol, lifted, refuse, relation
from verification.harness._kernel.operators.terms import Term, is_size, named, parts, term
from verification.harness._kernel.ranges import enclosed

MOST_CASES = 16
PARTIAL = ("/", "sqrt", "unit", "inverse")  # operations that are not defined everywhere


def negation(comparison: Term) -> Term:
    return term({"≤": "<", "<": "≤"}[comparison.op], *comparison.args[::-1])


def operator_cases(theorem: Theorem) -> list["OperatorCase"]:
    if all(x.detail.is_number for case in theorem.cases for x in case.inputs):
        raise OtherKind("it draws no array")
    found: list[OperatorCase] = []
    for index, case in enumerate(theorem.cases):
        forks = _forks(case)
        if len(found) + 2 ** len(forks) > MOST_CASES:
            raise Doubt(f"its branches and choices make more than {MOST_CASES} cases")
        for outcomes in product((0, 1), repeat=len(forks)):
            found.append(OperatorCase(case, index, dict(zip(forks, outcomes, strict=True))))
    return found


def _forks(case: Case) -> list[Node]:
    in_goals = walk(side for goal in case.goals for side in goal.strongest)
    minima = [node for node in in_goals if node.op == "minimum"]
    return [node for node in case.nodes if node.op == "maximum"] + minima


@dataclass
class OperatorCase:
    """A premise that cannot be read is left out, which only makes the theorem stronger."""

    case: Case
    index: int  # of the case in its theorem
    outcomes: Mapping[Node, int]  # which argument each `min` and `max` takes
    inputs: dict[str, Term] = field(default_factory=dict)
    names: dict[Term, str] = field(default_factory=dict)
    of_inputs: list[Term] = field(default_factory=list)  # what their kinds and ranges say
    given: list[Term] = field(default_factory=list)
    general: dict[str, tuple[list[Term], Term]] = field(default_factory=dict)  # about every vector
    branches: list[Term] = field(default_factory=list)
    goals: list[Term] = field(default_factory=list)
    _known: dict[Node, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for node in self.case.inputs:
            self.symbol(node)
        for each in (*self.case.promises, *self.case.hypotheses):
            with suppress(Doubt):
                self._assume(each)
        for each in self.case.conditions:
            with suppress(Doubt):
                self.branches.append(self._relation(each, each.weakest))
        for node, outcome in self.outcomes.items():
            taken, other = map(self.symbol, node.args[:: -1 if outcome else 1])
            low, high = (taken, other) if node.op == "minimum" else (other, taken)
            self.branches.append(relation(low, "≤", high))
        for each in self.case.goals:
            is_loewner = each.order == "loewner"
            self.goals += (
                self._loewner(each) if is_loewner else [self._relation(each, each.strongest)]
            )

    @property
    def hypotheses(self) -> list[Term]:
        return list(dict.fromkeys([*self.of_inputs, *self.given, *self.branches]))

    @property
    def defined(self) -> list[Term]:
        """The claim says nothing where one of these does not exist."""
        return [each for each in parts([*self.hypotheses, *self.goals]) if each.op in PARTIAL]

    def symbol(self, node: Node) -> Any:
        found = interpret([node], self._read, self._known)[node]
        if isinstance(found, Doubt):
            raise found
        return found

    def _assume(self, premise: Relation) -> None:
        law = self._relation(premise, premise.weakest)
        if variables := premise.bound_variables:
            self.general[premise.text] = [self.symbol(each).term for each in variables], law
        else:
            self.given.append(law)

    def _relation(self, stated: Relation, sides: Sequence[Node]) -> Term:
        if stated.order == "loewner":
            refuse("a hypothesis in the Loewner order")
        return relation(self.symbol(sides[0]), stated.symbol, self.symbol(sides[1]))

    def _loewner(self, goal: Relation) -> list[Term]:
        left, right = map(self.symbol, goal.sides)
        size = (left if left.ndim else right).shape[0]
        name = next(name for k in count() if (name := f"x{'′' * k}") not in self.inputs)
        x = self._array(name, "free", [size], False)
        sides = [side if side.ndim else side * symbols.eye(size) for side in (left, right)]
        low, high = ((x.conj() @ (side @ x)).real for side in sides)
        return [*(relation(side.conj().T, "=", side) for side in sides), relation(low, "≤", high)]

    def _read(self, node: Node, *args: Any) -> Any:
        """What cannot be read has its `Doubt` for a value, since it may not be needed."""
        try:
            if node.op == "input":
                return self._input(node, *args)
            if node in self.outcomes:
                return args[self.outcomes[node]]
            if fault := next((arg for arg in args if isinstance(arg, Doubt)), None):
                raise fault
            return _meaning(node, *args)
        except Doubt as doubt:
            return _constant(node) or doubt

    def _array(self, name: str, kind: str, shape: Sequence[Any], is_real: bool) -> Symbol:
        if name in self.inputs or len(shape) > 2 or any(isinstance(n, Doubt) for n in shape):
            refuse(f"the input {name}")
        rows, cols, *_ = *map(symbols.space_of, shape), (), ()
        self.inputs[name] = named(name, kind, rows, cols, is_real)
        return Symbol(self.inputs[name], len(shape))

    def _input(self, node: Node, *args: Any) -> Symbol:
        name, kind, is_real = node.detail
        if node.detail.is_number:
            return self._number(name, kind, *args)
        if kind == "psd":
            factor = self._array(f"F_{name}", "free", args, is_real)
            self.names[(factor @ factor.conj().T).term] = name
            return factor @ factor.conj().T
        x = self._array(name, kind if kind in ("unit", "hermitian") else "free", args, is_real)
        if kind == "unit":
            self.of_inputs.append(relation(symbols.norm(x), "=", 1))
        if kind == "hermitian":
            self.of_inputs.append(relation(x.conj().T, "=", x))
        return x

    def _number(self, name: str, kind: str, low: Any, high: Any) -> Symbol:
        """The upper limit of a size counts only if it grows with other sizes."""
        least = low.term if isinstance(low, Symbol) else symbols.ZERO if kind == "size" else None
        if kind == "size":
            x = self._array(name, "size" if least and is_size(least) else "free", (), True)
            high = high if isinstance(high, Symbol) and _grows(high.term) else None
        else:
            is_nonnegative = least and least.op == "number" and Fraction(least.args[0]) >= 0
            x = self._array(name, "nonnegative" if is_nonnegative else "free", (), True)
        for left, right in ((low, x), (x, high)):
            if isinstance(left, Symbol) and isinstance(right, Symbol):
                self.of_inputs.append(relation(left, "≤", right))
        return x


def _grows(limit: Term) -> bool:
    top = limit.args[0] if limit.op == "-" and limit.args[1].op == "number" else limit
    return is_size(top) and any(each.op == "input" for each in parts([top]))


def _constant(node: Node) -> Symbol | None:
    """A number such as π by its enclosure, or a multiple of the identity."""
    if any(each.op == "input" for each in walk([node])):
        return None
    value = Point({})(node)
    corner = value.flat[0] if value.size else 0
    is_multiple = value.ndim == 2 and len(value) == value.shape[1]
    if value.ndim and not (is_multiple and (value == np.eye(len(value), dtype=int) * corner).all()):
        return None
    try:
        formula = enclosed(corner)
    except NotSymbolic:
        return None
    number = symbols.between(*formula.args) if formula.op == "constant" else lifted(*formula.args)
    return symbols.eye(len(value)) * number if value.ndim else number


def _whole(x: Any) -> int:
    is_whole = isinstance(x, Symbol) and x.term.op == "number" and "/" not in x.term.args[0]
    return int(x.term.args[0]) if is_whole else refuse("an index that is not a plain number")


def _reshape(x: Any, *sizes: Symbol) -> Any:
    return x.ravel() if len(sizes) == 1 and sizes[0].term is lifted(-1).term else x.reshape(sizes)


def _total(op: str, along: Sequence[int], x: Any) -> Any:
    return x.total(op) if len(along) == x.ndim else refuse(f"`{op}` along one axis")


_ON_ANY: dict[str, Callable[..., Any]] = {  # which also take `Parts`
    "abs": lambda _, x: abs(x),
    "power": lambda _, x, exponent: x**exponent,
    "index": lambda pattern, x, *at: x[key_of(pattern, [*map(_whole, at)])],
    **{op: lambda along, x, op=op: _total(op, along, x) for op in ("sum", "max", "min")},
}
_ON_SYMBOLS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negative": operator.neg,
    "matmul": operator.matmul,
    "conj": Symbol.conj,
    "trace": Symbol.trace,
    "sqrt": lambda x: x ** Fraction(1, 2),
    "real": lambda x: x.real,
    "imag": lambda x: x.imag,
    "complex": lambda x: x,
    "transpose": lambda x: x.T,
    "reshape": _reshape,
    "i": lambda: Symbol(term("i")),
    "minimum": lambda a, b: Symbol(term("min", symbols.number(a), symbols.number(b))),
    "eye": lambda n, m: symbols.eye(n) if n.term is m.term else refuse("an oblong `eye`"),
    "outer": symbols.outer,
    "diag": symbols.diag,
    "unit": symbols.unit,
    "inverse": symbols.inv,
    "solve": lambda a, b: symbols.inv(a) @ b,
    "projector": symbols.projector,
    "eigenvalues": lambda a: symbols.eigh(a)[0],
    "eigenvectors": lambda a: symbols.eigh(a)[1],
    "dominant_values": lambda a: symbols.dominant_eig(a)[0],
    "dominant_vectors": lambda a: symbols.dominant_eig(a)[1],
    "left_vectors": lambda a: symbols.svd(a)[0],
    "singular_values": lambda a: symbols.svd(a)[1],
    "right_vectors": lambda a: symbols.svd(a)[2],
}


def _meaning(node: Node, *args: Any) -> Any:
    op, detail = node.op, node.detail
    if detail == "complex":
        refuse(f"`{op}` of a complex number")
    if op in _ON_ANY:
        return _ON_ANY[op](detail, *args)
    if op == "length" and getattr(args[0], "like", None):
        return args[0].like.shape[detail]
    for arg in args:
        if not isinstance(arg, Symbol):
            refuse(f"this use of {arg.name}")
    if op == "number" and "inf" not in detail:
        return lifted(Fraction(detail))
    if op == "length":
        return args[0].shape[detail]
    if op == "norm" and len(detail) == args[0].ndim:
        return symbols.norm(*args)
    if op == "frame" and not detail:
        return symbols.frame(*args)
    return _ON_SYMBOLS[op](*args) if op in _ON_SYMBOLS else refuse(f"`{op}`")
