"""A case of a theorem as arrays that are known by a formula for each entry."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from verification.harness._graph.theorem import Case, Node, interpret, walk
from verification.harness._kernel.balls import matrices
from verification.harness._kernel.balls.evaluation import Point
from verification.harness._kernel.balls.writing import written
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.indices import functions
from verification.harness._kernel.indices.arrays import (
    Shape,
    Tensor,
    Whole,
    refuse,
    shape_of,
    whole,
)
from verification.harness._kernel.indices.polynomials import Poly, Size
from verification.harness._kernel.indices.sums import Letter, entry


class IndexCase:
    """The premises and the upper limits of sizes are not read, so what is proved holds without."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.sizes: list[Size] = []
        self._known: dict[Node, Any] = {}
        for node in case.inputs:
            self.array(node)

    def array(self, node: Node) -> Any:
        found = interpret([node], self._read, self._known)[node]
        if isinstance(found, Doubt):
            raise found
        return found

    def named_sizes(self) -> Iterator[tuple[str, Poly]]:
        for name, node in self.case.names.items():
            if isinstance(value := self._known.get(node), Whole) and not value.ndim:
                yield name, value.entry()

    def _read(self, node: Node, *args: Any) -> Any:
        """What cannot be read has its `Doubt` for a value, since it may not be needed."""
        try:
            if node.op == "input":
                return self._input(node, *args)
            if fault := next((arg for arg in args if isinstance(arg, Doubt)), None):
                raise fault
            if node.op not in functions.MEANINGS or node.detail == "complex":
                refuse(f"`{node.op}`")
            return functions.MEANINGS[node.op](node.detail, *args)
        except Doubt as doubt:
            return _constant(node) or doubt

    def _input(self, node: Node, *args: Any) -> Any:
        name, kind, is_real = node.detail
        if kind == "size":
            self.sizes.append(size := Size(name, whole(args[0]).entry()))
            return Whole((), lambda: Poly.of(size))
        if node.detail.is_number:
            is_positive = isinstance(args[0], int | Fraction) and args[0] > 0
            return _letter(Letter(name, "positive" if is_positive else "real"), ())
        field: Any = "positive" if kind == "positive" else "real" if is_real else "complex"
        x = _letter(Letter(name, field, is_random=kind == "gaussian"), shape_of(args))
        if kind == "unit":
            return functions.unit(x)
        if kind == "hermitian":
            return functions.divide(functions.add(x, functions.adjoint(x)), 2)
        return functions.matmul(x, functions.adjoint(x)) if kind == "psd" else x


def _letter(letter: Letter, lengths: Shape) -> Tensor:
    return Tensor(lengths, lambda *at: entry(letter, at, lengths))


def _constant(node: Node) -> Tensor | None:
    """Nothing is assumed of the value of a constant such as π."""
    if any(each.op == "input" for each in walk([node])):
        return None
    value = Point({})(node)
    if not matrices.is_finite(value):
        return None
    field: Any = "real" if matrices.is_real(value) else "complex"
    return _letter(Letter(f"{written(value)}…", field), shape_of(value.shape))
