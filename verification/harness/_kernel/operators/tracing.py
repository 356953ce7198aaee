"""Runs a claim's own code on symbols, once for each way through its branches and choices."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count, pairwise
from math import inf
from typing import Any, TypeAlias

import numpy as np

from verification.harness._kernel.certificates import Doubt, Foreign
from verification.harness._kernel.following import following
from verification.harness._kernel.operators import symbols
from verification.harness._kernel.operators.symbols import Opaque, Symbol, lifted, refuse, space_of
from verification.harness._kernel.operators.terms import Term, is_size, named, parts, term

Hints: TypeAlias = Iterator[Any]  # what the `hints` of a claim yield; see the prover
Place: TypeAlias = tuple[Any, ...]  # the name of an attribute, then any indices into it
MOST_CASES = 16
PARTIAL = ("/", "sqrt", "unit", "inverse")  # operations that are not defined everywhere


def relation(left: Any, op: str, right: Any) -> Term:
    """In an equation, the number 0 stands for an array of zeros."""
    left, right = lifted(left), lifted(right)
    if left.ndim != right.ndim:
        if symbols.ZERO not in (left.term, right.term):
            refuse("a comparison of arrays of different shapes")
        left, right = (left, right * left) if left.ndim else (left * right, right)
    return term(op, left.column, right.column)


def negation(comparison: Term) -> Term:
    return term({"≤": "<", "<": "≤"}[comparison.op], *comparison.args[::-1])


class Promise(Opaque):
    """Hands out symbols as a `Draw` hands out inputs, and records what is promised of them."""

    def __init__(self, decide: Callable[[Any, int], int]) -> None:
        self.inputs: dict[str, Term] = {}
        self.promised: list[Term] = []
        self.general: dict[str, tuple[list[Term], Term]] = {}  # promises about every vector
        self.variables: list[Term] = []
        self.names: dict[Term, str] = {}
        self._decide = decide

    def _input(self, name: str, kind: str, shape: Sequence[Any], real: bool) -> Symbol:
        if name in self.inputs or len(shape) > 2:
            refuse(f"the input {name}")
        rows, cols, *_ = *map(space_of, shape), (), ()
        self.inputs[name] = named(name, kind, rows, cols, real)
        return Symbol(self.inputs[name], len(shape))

    def _between(self, number: Symbol, low: Any, high: Any) -> Symbol:
        for left, right in ((low, number), (number, high)):
            if not any(isinstance(end, float) and abs(end) == inf for end in (left, right)):
                self.that(lifted(left) <= right)
        return number

    def size(self, name: str, low: Any = 1, high: Any = inf) -> Any:
        """Any size from `low` on. An upper limit counts only if it grows with other sizes."""
        size = self._input(name, "size" if is_size(lifted(low).term) else "free", (), True)
        top = high.term if isinstance(high, Symbol) else symbols.ONE
        top = top.args[0] if top.op == "-" and top.args[1].op == "number" else top
        grows = is_size(top) and any(each.op == "input" for each in parts([top]))
        return self._between(size, low, high if grows else inf)

    def uniform(self, name: str, low: Any = -inf, high: Any = inf) -> Any:
        kind = "free" if isinstance(low, Symbol) or low < 0 else "nonnegative"
        return self._between(self._input(name, kind, (), True), low, high)

    scale = uniform

    def choice(self, name: str, options: Sequence[Any]) -> Any:
        return options[self._decide(name, len(options))]

    def array(self, name: str, *shape: Any, real: bool = False) -> Any:
        return self._input(name, "free", shape, real)

    def positive(self, name: str, *shape: Any) -> Any:
        return self.array(name, *shape, real=True)

    def unit(self, name: str, *shape: Any, real: bool = False) -> Any:
        array = self._input(name, "unit", shape, real)
        self.equal(np.linalg.norm(array), 1)
        return array

    def hermitian(self, name: str, size: Any, *, real: bool = False) -> Any:
        matrix = self._input(name, "hermitian", (size, size), real)
        self.equal(matrix.conj().T, matrix)
        return matrix

    def psd(self, name: str, size: Any, *, real: bool = False) -> Any:
        factor = self.array(f"F_{name}", size, size, real=real)
        self.names[(factor @ factor.conj().T).term] = name
        return factor @ factor.conj().T

    def projector(self, name: str, size: Any) -> Any:
        matrix = self.hermitian(name, size)
        self.equal(matrix @ matrix, matrix)
        return matrix

    def every(self, name: str, size: Any) -> Any:
        """A vector for promises that hold of every vector. Such a promise needs a name."""
        vector = self.array(name, size)
        self.variables.append(self.inputs.pop(name))
        return vector

    def equal(self, left: Any, right: Any, name: str = "") -> None:
        self.that(symbols.Condition(relation(left, "=", right)), name)

    def that(self, comparison: Any, name: str = "") -> None:
        if name:
            used = [each for each in self.variables if each in parts([comparison.term])]
            self.general[name] = used, comparison.term
        else:
            self.promised.append(comparison.term)


@dataclass
class Case:
    """One way through the code."""

    answers: dict[Any, int] = field(default_factory=dict)  # to comparisons, and to choices by name
    promise: Any = None
    scenario: Any = None
    held: dict[Term, Place] = field(default_factory=dict)  # the attribute that holds each input
    made: dict[Place, Symbol] = field(default_factory=dict)  # all else that promises set
    given: list[Term] = field(default_factory=list)
    sides: list[Symbol] = field(default_factory=list)
    goals: list[Term] = field(default_factory=list)

    @property
    def branches(self) -> list[Term]:
        asked = ((key, no) for key, no in self.answers.items() if isinstance(key, Term))
        return [negation(comparison) if no else comparison for comparison, no in asked]

    @property
    def hypotheses(self) -> list[Term]:
        return [*self.promise.promised, *self.given, *self.branches]

    @property
    def defined(self) -> list[Term]:
        """The claim says nothing where one of these does not exist."""
        return [each for each in parts([*self.hypotheses, *self.goals]) if each.op in PARTIAL]


def has_promises(statement: Any) -> bool:
    return isinstance(statement.scenario, type) and hasattr(statement.scenario, "promises")


def trace(statement: Any) -> list[Case]:
    cases: list[Case] = []
    waiting = [Case()]
    while waiting:
        if len(cases) + len(waiting) > MOST_CASES:
            raise Doubt(f"its branches and choices make more than {MOST_CASES} cases")
        cases.append(_run(statement, waiting.pop(), waiting))
    if not any(each.rows or each.cols for case in cases for each in case.promise.inputs.values()):
        raise Foreign("it draws no array")
    return cases


def _run(statement: Any, case: Case, waiting: list[Case]) -> Case:
    """A new question gets its first answer, and each other answer becomes a case that waits."""

    def decide(key: Any, options: int) -> int:
        if key not in case.answers:
            waiting.extend(Case({**case.answers, key: other}) for other in range(1, options))
            case.answers[key] = 0
        return case.answers[key] if len(waiting) <= MOST_CASES else refuse("so many branches")

    case.promise = Promise(decide)
    try:
        with on_symbols(lambda comparison: not decide(comparison, 2)):
            _follow(statement, case)
    except Exception as error:  # code that needs numbers may say so in any way
        if not any(each.rows or each.cols for each in case.promise.inputs.values()):
            raise Foreign("it stops before it draws an array") from error
        if isinstance(error, Doubt):
            raise
        if isinstance(error, AttributeError) and has_promises(statement):
            raise Doubt(f"its scenario promises nothing of `{error.name}`") from error
        raise Doubt(f"its code does not run on symbols of no size ({error})") from error
    return case


def _follow(statement: Any, case: Case) -> None:
    if has_promises(statement):
        case.scenario = object.__new__(statement.scenario)
        case.scenario.promises(case.promise)
        for name, attribute in vars(case.scenario).items():
            _hold(case, (name,), attribute)
    else:
        case.scenario = statement.scenario(case.promise)
    for hypothesis in statement.given.values():
        met = hypothesis(case.scenario)
        case.given.append(relation(_exact(met.left), met.symbol, _exact(met.right)))
    case.sides = [lifted(side) for side in statement.sides(case.scenario)]
    for left, right in pairwise(case.sides):
        if getattr(statement, "order", None) == "loewner":
            case.goals += _loewner(left, right, case.promise)
        else:
            case.goals.append(relation(left, "=" if statement.is_identity else "≤", right))


def _hold(case: Case, place: Place, attribute: Any) -> None:
    """Whatever promises set is an assumption, so it must be one that can be printed and sampled."""
    if attribute is None or isinstance(attribute, tuple | list):
        for index, each in enumerate(attribute or ()):
            _hold(case, (*place, index), each)
    elif not isinstance(attribute, Symbol | int | float):
        refuse(f"the promise that `{place[0]}` is a {type(attribute).__name__}")
    elif (symbol := lifted(attribute)).term.op == "input" and symbol.term not in case.held:
        case.held[symbol.term] = place
    else:
        case.made[place] = symbol


def _exact(bracket: Any) -> Any:
    return bracket.low if bracket.low is bracket.high else refuse("a bracket")


def _loewner(left: Symbol, right: Symbol, promise: Promise) -> list[Term]:
    size = (left if left.ndim else right).shape[0]
    x = promise.array(
        next(f"x{'′' * k}" for k in count() if f"x{'′' * k}" not in promise.inputs), size
    )
    sides = [side if side.ndim else side * symbols.eye(size) for side in (left, right)]
    low, high = ((x.conj() @ (side @ x)).real for side in sides)
    return [*(relation(side.conj().T, "=", side) for side in sides), relation(low, "≤", high)]


@contextmanager
def on_symbols(decide: Callable[[Term], bool] | None = None) -> Iterator[None]:
    token = symbols.deciding.set(decide or (lambda _: refuse("a branch in a hint")))
    try:
        with following(Symbol, {"eye": symbols.eye, "identity": symbols.eye}):
            yield
    finally:
        symbols.deciding.reset(token)
