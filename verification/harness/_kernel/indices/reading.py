"""A case of a theorem as arrays that are known by a formula for each entry."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from verification.harness._graph.theorem import Case, Node, interpret, walk
from verification.harness._kernel.balls import matrices
from verification.harness._kernel.balls.evaluation import Point
from verification.harness._kernel.balls.writing import written
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.indices import equality, fourier, functions, unknowns
from verification.harness._kernel.indices.arrays import (
    Shape,
    Tensor,
    Whole,
    refuse,
    shape_of,
    tensor,
    whole,
)
from verification.harness._kernel.indices.polynomials import Poly, Size, is_natural
from verification.harness._kernel.indices.signs import Signs, constant
from verification.harness._kernel.indices.sums import NamedArray, entry


class IndexCase:
    """Of the premises, it reads only those that put a size above earlier ones.

    No upper limit of a size is read, so what is proved holds without.
    """

    def __init__(self, case: Case) -> None:
        self.case, self.signs = case, Signs()
        self.unfollowed: list[Doubt] = []  # why each unknown function is one
        self._known: dict[Node, Any] = {}
        self._unknowns: list[tuple[Node, Sequence[Any], Tensor]] = []
        for node in case.inputs:
            self.array(node)

    def array(self, node: Node) -> Any:
        if node not in self._known:
            interpret([node], self._read, self._known)
        if isinstance(found := self._known[node], Doubt):
            raise found
        return found

    def are_equal(self, left: Node, right: Node) -> bool:
        """True only if they are. The number 0 stands for any zeros."""
        are_norms = left.op in ("norm", "abs") and (left.op, left.detail) == (
            right.op,
            right.detail,
        )
        if are_norms and unknowns.are_same(self.array(left.args[0]), self.array(right.args[0])):
            return True  # with no need to square them
        first, second = (tensor(self.array(side)) for side in (left, right))
        if 0 in (constant(left), constant(right)):
            if not any(equality.without_squares([*map(equality.form, (first, second))])):
                return True
        elif equality.are_equal(first, second):
            return True
        squares = self.squares(left, right)
        return squares is not None and equality.are_equal(*squares)

    def squares(self, *sides: Node) -> list[Tensor] | None:
        """Of numbers that are not negative, and so are equal if their squares are."""
        arrays = [tensor(self.array(side)) for side in sides]
        if any(array.ndim for array in arrays) or not all(map(self.signs.is_nonnegative, sides)):
            return None
        return [functions.square(array) for array in arrays]

    def named_sizes(self) -> Iterator[tuple[str, Poly]]:
        for name, node in self.case.names.items():
            if isinstance(value := self._known.get(node), Whole) and not value.ndim:
                yield name, value.entry()

    def _read(self, node: Node, *args: Any) -> Any:
        """What cannot be read has its `Doubt` for a value, since it may not be needed."""
        try:
            if node.op == "input":
                return self._input(node, *args)
            if node.op == "exp":  # whose argument, a product of two positions, has no formula
                return fourier.exponential(node.args[0], self.array)
            if fault := next((arg for arg in args if isinstance(arg, Doubt)), None):
                return _constant(node) or fault
            return self._meaning(node, *args)
        except Doubt as doubt:
            return _constant(node) or self._unknown(node, args, doubt)

    def _meaning(self, node: Node, *args: Any) -> Any:
        if node.op == "abs" and self.signs.is_nonnegative(node.args[0]):
            return args[0]
        if node.op == "unit" and _has_norm_one(node.args[0]):
            return args[0]
        if node.op not in functions.MEANINGS or node.detail == "complex":
            refuse(f"`{node.op}`")
        return functions.MEANINGS[node.op](node.detail, *args)

    def _unknown(self, node: Node, args: Sequence[Any], doubt: Doubt) -> Tensor | Doubt:
        """A function of a Gaussian stays unread, since its mean would not follow by pairings."""
        inputs = (each.detail for each in walk([node]) if each.op == "input")
        if node.detail == "complex" or any(each.kind == "gaussian" for each in inputs):
            return doubt
        try:
            lengths = unknowns.shape_of_unknown(node.op, node.detail, args)
        except Doubt:
            return doubt
        if lengths is None:
            return doubt
        self.unfollowed.append(doubt)
        return self._earlier(node, args) or self._new_unknown(node, args, lengths)

    def _earlier(self, node: Node, args: Sequence[Any]) -> Tensor | None:
        """The same function at equal arguments."""
        kind = node.op, node.detail, len(args), self.signs.is_real(node)
        for other, theirs, value in self._unknowns:
            if kind == (other.op, other.detail, len(theirs), self.signs.is_real(other)):
                with suppress(Doubt):
                    if all(map(unknowns.are_same, args, theirs)):
                        return value
        return None

    def _new_unknown(self, node: Node, args: Sequence[Any], lengths: Shape) -> Tensor:
        field: Any = "real" if self.signs.is_real(node) else "complex"
        field = "positive" if self.signs.is_nonnegative(node) else field
        value = _letter(NamedArray(f"{node.op}{len(self._unknowns) + 1}", field), lengths)
        self._unknowns.append((node, args, value))
        return value

    def _least(self, size: Node, low: Poly) -> Poly:
        """A premise such as K ≤ L raises the lower limit of L, if K was drawn before it."""
        for premise in self.case.premises:
            left, right = premise.weakest
            earlier = all(each in self._known for each in walk([left]) if each.op == "input")
            if right is size and premise.symbol != "=" and earlier:
                with suppress(Doubt):
                    bound = whole(self.array(left))
                    raised = low if bound.ndim else bound.entry() + (premise.symbol == "<")
                    low = raised if is_natural(raised - low) else low
        return low

    def _input(self, node: Node, *args: Any) -> Any:
        name, kind, is_real = node.detail
        if kind == "size":
            size = Size(name, self._least(node, whole(args[0]).entry()))
            return Whole((), lambda: Poly.of(size))
        if node.detail.is_number:
            is_signed = not self.signs.is_nonnegative(node)
            return _letter(NamedArray(name, "real" if is_signed else "positive"), ())
        field: Any = "positive" if kind == "positive" else "real" if is_real else "complex"
        x = _letter(NamedArray(name, field, is_random=kind == "gaussian"), shape_of(args))
        if kind == "unit":
            return functions.unit(x)
        if kind == "hermitian":
            return functions.divide(functions.add(x, functions.adjoint(x)), 2)
        return functions.matmul(x, functions.adjoint(x)) if kind == "psd" else x


def _has_norm_one(node: Node) -> bool:
    return (node.detail.kind if node.op == "input" else node.op) == "unit"


def _letter(letter: NamedArray, lengths: Shape) -> Tensor:
    return Tensor(lengths, lambda *at: entry(letter, at, lengths))


def _constant(node: Node) -> Tensor | None:
    """Nothing is assumed of the value of a constant such as π."""
    if any(each.op == "input" for each in walk([node])):
        return None
    value = Point({})(node)
    if not matrices.is_finite(value):
        return None
    field: Any = "real" if matrices.is_real(value) else "complex"
    return _letter(NamedArray(f"{written(value)}…", field), shape_of(value.shape))
