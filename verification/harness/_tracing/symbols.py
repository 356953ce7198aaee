"""Trace a formula in named numbers, such as the bound of a rate.

>>> t = Symbols({"M": 4})
>>> [(list(map(str, assumed)), str(value)) for assumed, value in branches(lambda: t.K / t.M)]
[([], 'K / 4')]
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from verification.harness._graph.formulas import NotSymbolic, Symbolic, of_primitive
from verification.harness._graph.theorem import Node, Variable, interpret
from verification.harness._kernel.certificates import Doubt
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.relation import Inequation, Stated, every_vector, stating
from verification.harness._tracing.box import Traced
from verification.harness._tracing.claims import other_ways
from verification.harness._tracing.patching import recording
from verification.harness._tracing.tape import Tape, Untraceable, active

Result = TypeVar("Result")

MOST_BRANCHES = 256


class Symbols:
    """Stands in for a sample inside `branches`. An attribute is a symbol, unless it is `fixed`."""

    def __init__(self, fixed: Mapping[str, Any], names: Mapping[str, str] | None = None) -> None:
        self.point, self._names = fixed, names or {}

    def __getitem__(self, name: str) -> Any:
        if name in self.point:
            return self.point[name]
        tape, variable = active(), Variable(self._names.get(name, name), "uniform")
        if variable not in tape.symbols:
            tape.symbols[variable] = tape.input(Node("input", (), variable), 2.5)
        return Traced(tape.symbols[variable])

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]


def terms_of(bound: Any) -> Sequence[Any]:
    return bound if isinstance(bound, tuple | list) else [bound]


def branches(
    run: Callable[[], Result], *, plainly: bool = False
) -> Iterator[tuple[list[Symbolic], Result]]:
    """Each way through `run`: the comparisons that it took to be true, and its result.

    In the result, which may be nested, each traced number has become a `Symbolic`. With
    `plainly`, code that may act otherwise when it is traced raises `Doubt`.
    """
    waiting: list[tuple[int, ...]] = [()]
    for _ in range(MOST_BRANCHES):
        tape = Tape(is_general=True, forced=waiting.pop())
        try:
            with np.errstate(all="ignore"), recording(tape), stating(every_vector):
                result = run()
            if tape.obstacle:
                raise tape.obstacle
        except Untraceable as error:
            raise NotSymbolic(str(error)) from error
        if plainly and tape.gap:
            raise Doubt(tape.gap)
        formulas = _NodeFormulas(tape)
        varying = (c for c in tape.conditions if tape.needs[c.left] or tape.needs[c.right])
        yield [Symbolic.of(c.symbol, *map(formulas.of, c.sides)) for c in varying], formulas(result)
        if not (waiting := [*waiting, *other_ways(tape)]):
            return
    raise NotSymbolic("too many branches")


class _NodeFormulas:
    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        self._known: dict[Node, Any] = {}

    def of(self, node: Node) -> Any:
        return interpret([node], self._formula, self._known)[node]

    def _formula(self, node: Node, *args: Any) -> Any:
        value = self._tape.values[node][0, ...]
        if not self._tape.needs[node]:
            return value.tolist()
        if node.op == "input":
            return Symbolic.named(node.detail.name)
        if node.op == "arranged" and value.ndim == 1:
            entries = [0, *(entry for arg in args for entry in terms_of(arg))]
            return [entries[place] for place in node.detail[1]]
        if node.op in _FOLDS and node.detail == (0,) and not value.ndim:
            first, *others = args[0]
            for other in others:
                first = of_primitive(_FOLDS[node.op], first, other)
            return first
        return of_primitive(node.op, *args)

    def __call__(self, result: Any) -> Any:
        if isinstance(result, Traced):
            return self.of(result.node)
        if isinstance(result, Stated):
            left, right = (self(Bracket.of(side)) for side in (result.left, result.right))
            return Inequation(left, right, strict=result.symbol == "<")
        if isinstance(result, Bracket):
            low = self(result.low)
            return Bracket(low, low if result.high is result.low else self(result.high))
        if isinstance(result, dict):
            return {key: self(each) for key, each in result.items()}
        return type(result)(map(self, result)) if type(result) in (list, tuple) else result


_FOLDS = {"sum": "add", "prod": "multiply", "max": "maximum", "min": "minimum"}
