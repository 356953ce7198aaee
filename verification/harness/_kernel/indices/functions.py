"""What each primitive means on arrays that are known by a formula for each entry."""

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial, reduce
from itertools import accumulate, product
from math import prod
from typing import Any

from verification.harness._graph.arrays import key_of
from verification.harness._kernel.indices import arrays, moves, sums
from verification.harness._kernel.indices.arrays import (
    Magnitude,
    Selection,
    Tensor,
    Whole,
    broadcast,
    contracted,
    counted,
    is_whole,
    listed,
    ndim,
    read,
    refuse,
    shape_of,
    tensor,
    whole,
)
from verification.harness._kernel.indices.polynomials import ONE, ZERO, Poly, Size, is_natural
from verification.harness._kernel.indices.sums import (
    IndexedTerm,
    Member,
    NamedArray,
    delta,
    number,
    times,
)

HIGHEST_POWER = 16


def _entrywise(on_wholes: Callable[..., Poly], on_sums: Callable[..., Any], a: Any, b: Any) -> Any:
    is_linear = on_sums is not times or not (ndim(a) and ndim(b))
    if is_whole(a) and is_whole(b) and is_linear:
        a, b = whole(a), whole(b)
        return Whole(broadcast(a, b), lambda *at: on_wholes(read(a, at), read(b, at)))
    a, b = tensor(a), tensor(b)
    return Tensor(broadcast(a, b), lambda *at: on_sums(read(a, at), read(b, at)))


add = partial(_entrywise, operator.add, lambda a, b: sums.bounded(a + b))
multiply = partial(_entrywise, operator.mul, times)


def _conjugate(a: Any) -> Tensor:
    a = tensor(a)
    return Tensor(a.lengths, lambda *at: sums.conjugate(a.entry(*at)))


def _root(square: Tensor) -> Any:
    """Of an array that is known not to be negative."""
    if square.ndim:
        return Magnitude(square.lengths, square)
    root = moves.root_of(tuple(moves.normal(square.entry())))
    return Tensor((), lambda: [IndexedTerm(roots=((root, 1),))])


def _sqrt(a: Any) -> Any:
    if isinstance(a, Fraction) and a > 0:  # so that √(1/2) and 1/√2 have one form
        return divide(_sqrt(a.numerator * a.denominator), a.denominator)
    if ndim(a):
        refuse("the square roots of the entries of an array")
    for term in moves.normal(tensor(a).entry()):
        signed = Counter(f for f in term.factors if f.letter.kind != "positive")
        mirrored = Counter(
            sums.conjugate([IndexedTerm(factors=tuple(signed.elements()))])[0].factors
        )
        is_square = signed == mirrored and all(
            count % 2 == 0 for f, count in signed.items() if f.letter.kind == "real"
        )
        if not is_square or not is_natural(term.weight) or sums.IMAGINARY in dict(term.roots):
            refuse("the square root of a number that may be negative")
    return _root(tensor(a))


def _reciprocal(a: Any) -> Tensor:
    if ndim(a):
        refuse("a division by the entries of an array")
    match moves.normal(tensor(a).entry()):
        case [IndexedTerm(weight, (), (), roots)] if weight.constant:
            inverse = Poly.of(1 / Fraction(weight.constant))
            return Tensor(
                (), lambda: [IndexedTerm(inverse, roots=tuple((r, -n) for r, n in roots))]
            )
    return multiply(_conjugate(a), _reciprocal(_power(_modulus(a), 2)))


def _power(a: Any, exponent: Any) -> Any:
    if exponent not in range(-HIGHEST_POWER, HIGHEST_POWER):
        refuse("a power that is not a small whole number")
    if isinstance(a, Magnitude) and exponent % 2 == 0:
        a, exponent = a.square, exponent // 2
    base = _reciprocal(a) if exponent < 0 else tensor(a)
    return reduce(multiply, [base] * abs(int(exponent)), _filled(1, base.shape))


def square(a: Tensor) -> Tensor:
    return multiply(a, a)


def _sum(gone: Sequence[int], a: Any) -> Tensor:
    axes = range(a.ndim)
    return contracted([k for k in axes if k not in gone], (a, axes))


def _modulus(a: Any) -> Any:
    return _root(tensor(multiply(a, _conjugate(a))))


def norm(along: Sequence[int], x: Any) -> Any:
    return _root(_sum(along, multiply(x, _conjugate(x))))


def divide(a: Any, b: Any) -> Tensor:
    return multiply(a, _reciprocal(b))


def _subtract(a: Any, b: Any) -> Any:
    return add(a, multiply(b, -1))


def unit(x: Any) -> Tensor:
    return divide(x, norm(range(x.ndim), x))


def adjoint(matrix: Tensor) -> Tensor:
    return _transpose((1, 0), _conjugate(matrix))


def matmul(a: Any, b: Any) -> Tensor:
    left = [*range(2 - a.ndim, 0), "i", "k"][-a.ndim :]
    right = [*range(2 - b.ndim, 0), "k", "j"] if b.ndim > 1 else ["k"]
    if tensor(a).lengths[-1] != tensor(b).lengths[-min(b.ndim, 2)]:
        refuse("axes whose lengths differ at some sizes")
    stack = range(2 - max(a.ndim, b.ndim), 0)
    return contracted([*stack, *(k for k in "ij" if k in left + right)], (a, left), (b, right))


def _einsum(subscripts: str, *operands: Any) -> Tensor:
    given, _, result = subscripts.partition("->")
    return contracted(result, *zip(operands, given.split(","), strict=True))


def _diagonal(a: Any) -> Tensor:
    if len(set(a.lengths)) > 1:
        refuse("the diagonal of a matrix that may not be square")
    return contracted("i", (a, "ii"))


def _transpose(order: Sequence[int], a: Any) -> Tensor:
    return contracted(order, (a, range(a.ndim)))


def _swapaxes(a: Any, axis1: int, axis2: int) -> Tensor:
    order = list(range(a.ndim))
    order[axis1], order[axis2] = order[axis2], order[axis1]
    return _transpose(order, a)


def _reshape(a: Any, *shape: Any) -> Tensor:
    a, sizes = tensor(a), [whole(n).entry() for n in shape]
    rest = divmod(prod(a.lengths, start=ONE), -prod(sizes, start=ONE))[0] if -ONE in sizes else ONE
    return arrays.reshaped(a, shape_of([counted(rest if n == -ONE else n) for n in sizes]))


def _kron(a: Any, b: Any) -> Tensor:
    rank = max(ndim(a), ndim(b))
    a, b = (tensor(x)[(None,) * (rank - ndim(x))] for x in (a, b))
    both = contracted(range(2 * rank), (a, range(0, 2 * rank, 2)), (b, range(1, 2 * rank, 2)))
    return arrays.reshaped(both, tuple(map(operator.mul, a.lengths, b.lengths)))


def _roll(axis: int, a: Any, shift: Any) -> Any:
    n = a.shape[axis]
    return a[*[slice(None)] * axis, _remainder(_subtract(_arange(n), shift), n)]


def _arranged(detail: Any, *parts: Any) -> Tensor:
    entries: list[Any] = [0]
    for part in parts:
        if not all(isinstance(n, int) for n in tensor(part).shape):
            refuse("a rearrangement of an array whose size is not fixed")
        entries += [tensor(part)[at] for at in product(*map(range, tensor(part).shape))]
    return listed(detail[0], [entries[place] for place in detail[1]])


def _concatenate(axis: int, *given: Any) -> Tensor:
    parts = [_swapaxes(tensor(part), 0, axis) for part in given]
    *starts, total = accumulate((part.lengths[0] for part in parts), initial=ZERO)
    if len({part.lengths[1:] for part in parts}) > 1:
        refuse("axes whose lengths differ at some sizes")

    def placed(part: Tensor, start: Poly) -> Tensor:
        shift = Tensor((total, part.lengths[0]), lambda i, k: delta(i - k - start, total))
        return part[Selection((total,), shift)]

    return _swapaxes(reduce(add, map(placed, parts, starts)), 0, axis)


def _remainder(a: Any, n: Any) -> Whole:
    return Whole(whole(a).lengths, whole(a).entry, whole(n).entry())


def _filled(value: int, shape: Sequence[Any]) -> Tensor:
    return Tensor(shape_of(shape), lambda *_: number(value))


def _eye(*sizes: Any) -> Tensor:
    rows, columns = shape_of(sizes)
    enough = (n for n in (rows, columns) if is_natural(n * 2 - rows - columns))
    modulus = next(enough, rows + columns)
    return Tensor((rows, columns), lambda i, j: delta(i - j, modulus))


def _arange(count: Any) -> Whole:
    return Whole(shape_of([count]), lambda i: i)


@lru_cache(maxsize=256)
def _pairs(n: Poly) -> tuple[Selection, Selection]:
    def members(place: int) -> Selection:
        letter = Member(("first", "second")[place], "positive", place=place, order=order)
        return Selection(shape[:1], Tensor(shape, lambda *at: sums.entry(letter, at, shape)))

    if not is_natural(n - 2):
        refuse("the pairs among fewer than two")
    order, shape = NamedArray("less", "positive"), (Poly.of(Size("pairs", ONE)), n)
    return members(0), members(1)


def _number(text: str) -> int | Fraction:
    if "inf" in text:
        refuse("an infinite number")
    return Fraction(text) if "/" in text else int(text)


def imaginary_unit() -> Tensor:
    return Tensor((), lambda: [IndexedTerm(roots=((sums.IMAGINARY, 1),))])


_PLAIN: dict[str, Callable[..., Any]] = {
    "add": add,
    "subtract": _subtract,
    "multiply": multiply,
    "negative": lambda a: multiply(a, -1),
    "divide": divide,
    "power": _power,
    "sqrt": _sqrt,
    "abs": _modulus,
    "conj": _conjugate,
    "real": lambda a: divide(add(a, _conjugate(a)), 2),
    "imag": lambda a: divide(_subtract(a, _conjugate(a)), multiply(2, imaginary_unit())),
    "i": imaginary_unit,
    "complex": tensor,
    "unit": unit,
    "matmul": matmul,
    "outer": lambda u, v: contracted("ij", (u, "i"), (v, "j")),
    "kron": _kron,
    "trace": lambda a: _sum([0], _diagonal(a)),
    "diagonal": _diagonal,
    "diag": lambda v: multiply(_eye(*v.shape, *v.shape), v),
    "reshape": _reshape,
    "remainder": _remainder,
    "zeros": lambda *shape: _filled(0, shape),
    "ones": lambda *shape: _filled(1, shape),
    "eye": _eye,
    "arange": _arange,
}
# Each takes the detail of its node first.
MEANINGS: dict[str, Callable[..., Any]] = {
    **{op: lambda _, *args, f=function: f(*args) for op, function in _PLAIN.items()},
    "number": _number,
    "numbers": lambda detail: listed(detail[0], [*map(_number, detail[1])]),
    "length": lambda axis, a: a.shape[axis],
    "index": lambda pattern, a, *at: a[key_of(pattern, at)],
    "pairs": lambda member, n: _pairs(whole(n).entry())[member],
    "sum": _sum,
    "norm": norm,
    "einsum": _einsum,
    "transpose": _transpose,
    "concatenate": _concatenate,
    "arranged": _arranged,
    "roll": _roll,
}
