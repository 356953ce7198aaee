"""The part of numpy that sums over indices can follow, under numpy's names and signatures.

An argument that a function here lacks, such as `out` or the `offset` of a trace, is an error.
"""

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial, reduce
from itertools import accumulate
from math import comb, prod
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index, normalize_axis_tuple

from verification.harness._kernel.indices import arrays, moves, sums
from verification.harness._kernel.indices.arrays import (
    FUNCTIONS,
    Magnitude,
    Selection,
    Tensor,
    Traced,
    Whole,
    broadcast,
    contracted,
    counted,
    is_whole,
    read,
    refuse,
    shape_of,
    tensor,
    whole,
)
from verification.harness._kernel.indices.polynomials import ONE, ZERO, Poly, Size, is_natural
from verification.harness._kernel.indices.sums import Letter, Member, Term, delta, number, times

HIGHEST_POWER = 16


def _numpy(function: Callable[..., Any]) -> Callable[..., Any]:
    return FUNCTIONS.setdefault(function.__name__.removeprefix("_"), function)


def _entrywise(on_wholes: Callable[..., Poly], on_sums: Callable[..., Any], a: Any, b: Any) -> Any:
    is_linear = on_sums is not times or not (np.ndim(a) and np.ndim(b))
    if is_whole(a) and is_whole(b) and is_linear:
        a, b = whole(a), whole(b)
        return Whole(broadcast(a, b), lambda *at: on_wholes(read(a, at), read(b, at)))
    a, b = tensor(a), tensor(b)
    return Tensor(broadcast(a, b), lambda *at: on_sums(read(a, at), read(b, at)))


_add = partial(_entrywise, operator.add, lambda a, b: sums.bounded(a + b))
_multiply = partial(_entrywise, operator.mul, times)


@_numpy
def _conjugate(a: Any) -> Tensor:
    a = tensor(a)
    return Tensor(a.lengths, lambda *at: sums.conjugate(a.entry(*at)))


def _root(square: Tensor) -> Any:
    """Of an array that is known not to be negative."""
    if square.ndim:
        return Magnitude(square.lengths, square)
    root = moves.root_of(tuple(moves.normal(square.entry())))
    return Tensor((), lambda: [Term(roots=((root, 1),))])


@_numpy
def _sqrt(a: Any) -> Any:
    if np.ndim(a):
        refuse("the square roots of the entries of an array")
    for term in moves.normal(tensor(a).entry()):
        signed = Counter(f for f in term.factors if f.letter.kind != "positive")
        mirrored = Counter(sums.conjugate([Term(factors=tuple(signed.elements()))])[0].factors)
        is_square = signed == mirrored and all(
            count % 2 == 0 for f, count in signed.items() if f.letter.kind == "real"
        )
        if not is_square or not is_natural(term.weight) or sums.IMAGINARY in dict(term.roots):
            refuse("the square root of a number that may be negative")
    return _root(tensor(a))


def _reciprocal(a: Any) -> Tensor:
    if np.ndim(a):
        refuse("a division by the entries of an array")
    match moves.normal(tensor(a).entry()):
        case [Term(weight, (), (), roots)] if weight.constant:
            inverse = Poly.of(1 / Fraction(weight.constant))
            return Tensor((), lambda: [Term(inverse, roots=tuple((r, -n) for r, n in roots))])
    return _conjugate(a) * _reciprocal(abs(tensor(a)) ** 2)


@_numpy
def _power(a: Any, exponent: Any) -> Any:
    if isinstance(exponent, Traced) or exponent not in (0.5, *range(-HIGHEST_POWER, HIGHEST_POWER)):
        refuse("a power that is not a small whole number or 1/2")
    if exponent == 0.5:
        return _sqrt(a)
    if isinstance(a, Magnitude) and exponent % 2 == 0:
        a, exponent = a.square, exponent // 2
    base = _reciprocal(a) if exponent < 0 else tensor(a)
    return reduce(_multiply, [base] * abs(int(exponent)), _filled(1, base.shape))


@_numpy
def _sum(a: Any, axis: Any = None) -> Tensor:
    axes = range(a.ndim)
    gone = axes if axis is None else normalize_axis_tuple(axis, a.ndim)
    return contracted([k for k in axes if k not in gone], (a, axes))


@_numpy
def _mean(a: Any, axis: Any = None) -> Any:
    gone = range(a.ndim) if axis is None else normalize_axis_tuple(axis, a.ndim)
    return _sum(a, axis) / prod(a.shape[k] for k in gone)


@_numpy
def _norm(x: Any, ord: Any = None, axis: int | None = None) -> Any:
    if ord is not None and ord != (2 if x.ndim == 1 or isinstance(axis, int) else "fro"):
        refuse("a norm other than the Euclidean or Frobenius norm")
    return _root(_sum(x * _conjugate(x), axis))


@_numpy
def _matmul(a: Any, b: Any) -> Tensor:
    left = [*range(2 - a.ndim, 0), "i", "k"][-a.ndim :]
    right = [*range(2 - b.ndim, 0), "k", "j"] if b.ndim > 1 else ["k"]
    if tensor(a).lengths[-1] != tensor(b).lengths[-min(b.ndim, 2)]:
        refuse("axes whose lengths differ at some sizes")
    stack = range(2 - max(a.ndim, b.ndim), 0)
    return contracted([*stack, *(k for k in "ij" if k in left + right)], (a, left), (b, right))


@_numpy
def _dot(a: Any, b: Any) -> Any:
    if {np.ndim(a), np.ndim(b)} - {1, 2}:
        refuse("numpy's dot on other than vectors and matrices")
    return _matmul(a, b)


@_numpy
def _einsum(subscripts: str, *operands: Any, optimize: Any = False) -> Tensor:
    given, arrow, result = subscripts.replace(" ", "").partition("->")
    if "." in subscripts:
        refuse("an ellipsis in einsum")
    once = sorted(label for label in given if label != "," and given.count(label) == 1)
    return contracted(result if arrow else once, *zip(operands, given.split(","), strict=True))


@_numpy
def _diagonal(a: Any) -> Tensor:
    if len(set(a.lengths)) > 1:
        refuse("the diagonal of a matrix that may not be square")
    return contracted("i", (a, "ii"))


@_numpy
def _transpose(a: Any, axes: Any = None) -> Tensor:
    order = range(a.ndim)[::-1] if axes is None else normalize_axis_tuple(axes, a.ndim)
    return contracted(order, (a, range(a.ndim)))


@_numpy
def _swapaxes(a: Any, axis1: int, axis2: int) -> Tensor:
    order = list(range(a.ndim))
    order[axis1], order[axis2] = order[axis2], order[axis1]
    return _transpose(a, order)


@_numpy
def _reshape(a: Any, shape: Any, order: str = "C") -> Tensor:
    sizes = [whole(n).entry() for n in (shape if type(shape) in (tuple, list) else [shape])]
    rest = divmod(prod(a.lengths, start=ONE), -prod(sizes, start=ONE))[0] if -ONE in sizes else ONE
    lengths = shape_of([counted(rest if n == -ONE else n) for n in sizes])
    if order not in ("C", "F"):
        refuse("an order that depends on the layout in memory")
    return (
        arrays.reshaped(tensor(a), lengths)
        if order == "C"
        else arrays.reshaped(a.T, lengths[::-1]).T
    )


@_numpy
def _ravel(a: Any, order: str = "C") -> Tensor:
    return tensor(a) if np.ndim(a) == 1 else _reshape(tensor(a), -1, order)


@_numpy
def _kron(a: Any, b: Any) -> Tensor:
    rank = max(np.ndim(a), np.ndim(b))
    a, b = (tensor(x)[(None,) * (rank - np.ndim(x))] for x in (a, b))
    both = contracted(range(2 * rank), (a, range(0, 2 * rank, 2)), (b, range(1, 2 * rank, 2)))
    return arrays.reshaped(both, tuple(map(operator.mul, a.lengths, b.lengths)))


def _outer(u: Any, v: Any = None) -> Tensor:
    return contracted("ij", (u, "i"), (_conjugate(u if v is None else v), "j"))


@_numpy
def _roll(a: Any, shift: Any, axis: int | None = None) -> Any:
    if axis is None:
        return _reshape(_roll(_ravel(a), shift, 0), a.shape)
    n, before = a.shape[axis], [slice(None)] * normalize_axis_index(axis, a.ndim)
    return a[*before, _remainder(_arange(n) - counted(whole(shift).entry()), n)]


@_numpy
def _concatenate(parts: Sequence[Any], axis: int = 0) -> Tensor:
    parts = [_swapaxes(tensor(part), 0, axis) for part in parts]
    *starts, total = accumulate((part.lengths[0] for part in parts), initial=ZERO)
    if len({part.lengths[1:] for part in parts}) > 1:
        refuse("axes whose lengths differ at some sizes")

    def placed(part: Tensor, start: Poly) -> Tensor:
        shift = Tensor((total, part.lengths[0]), lambda i, k: delta(i - k - start, total))
        return part[Selection((total,), shift)]

    return _swapaxes(reduce(_add, map(placed, parts, starts)), 0, axis)


@_numpy
def _remainder(a: Any, n: Any) -> Whole:
    return Whole(whole(a).lengths, whole(a).entry, whole(n).entry())


def _filled(value: int, shape: Any, dtype: Any = float) -> Tensor:
    if np.dtype(dtype) not in (int, float, complex):
        refuse(f"numbers of the type {np.dtype(dtype)}")
    return Tensor(shape_of(shape), lambda *_: number(value))


def _filled_like(value: int, a: Any, *, shape: Any = None) -> Tensor:
    return _filled(value, a.shape if shape is None else shape)


def _eye(N: Any, M: Any = None, *, dtype: Any = float) -> Tensor:
    rows, columns = _filled(0, (N, N if M is None else M), dtype).lengths
    enough = (n for n in (rows, columns) if is_natural(n * 2 - rows - columns))
    modulus = next(enough, rows + columns)
    return Tensor((rows, columns), lambda i, j: delta(i - j, modulus))


def _arange(first: Any, second: Any = None, /) -> Whole:
    start, stop = (0, first) if second is None else (first, second)
    return Whole(shape_of(stop - start), lambda i: whole(start).entry() + i)


@lru_cache(maxsize=256)
def _pairs(n: Poly) -> tuple[Selection, Selection]:
    def known(values: Any) -> int:
        return n.at(lambda size: size.value(values))

    def members(place: int) -> Selection:
        def value(values: Any) -> Any:
            return np.eye(known(values))[np.triu_indices(known(values), 1)[place]]

        letter = Member(("first", "second")[place], "positive", value, place=place, order=order)
        return Selection(shape[:1], Tensor(shape, lambda *at: sums.entry(letter, at, shape)))

    order = Letter("less", "positive", lambda values: np.tri(known(values), k=-1).T)
    shape = Poly.of(Size("pairs", ONE, lambda values: comb(known(values), 2))), n
    return members(0), members(1)


def _triu_indices(n: Any, k: int = 0) -> tuple[Selection, Selection]:
    if k != 1 or not is_natural(whole(n).entry() - 2):
        refuse("triu_indices other than for the pairs among two or more")
    return _pairs(whole(n).entry())


FUNCTIONS.update(
    add=_add,
    multiply=_multiply,
    subtract=lambda a, b: _add(a, _multiply(b, -1)),
    negative=lambda a: _multiply(a, -1),
    divide=lambda a, b: _multiply(a, _reciprocal(b)),
    square=lambda a: _power(a, 2),
    absolute=lambda a: _root(a * _conjugate(a)),
    conj=_conjugate,
    real=lambda a: (a + _conjugate(a)) / 2,
    imag=lambda a: (a - _conjugate(a)) * -0.5j,
    copy=lambda a: a,
    ndim=lambda a: a.ndim,
    shape=lambda a: a.shape,
    flatten=_ravel,
    matrix_transpose=lambda a: _swapaxes(a, -1, -2),
    vdot=lambda a, b: _conjugate(_ravel(a)) @ _ravel(b),
    inner=lambda a, b: _dot(a, tensor(b).T),
    outer=lambda a, b: _ravel(a)[:, None] * _ravel(b),
    trace=lambda a: a.diagonal().sum(),
    diag=lambda v: _eye(v.shape[0]) * v if v.ndim == 1 else v.diagonal(),
    stack=lambda parts: _concatenate([tensor(part)[None] for part in parts]),
    zeros_like=partial(_filled_like, 0),
    ones_like=partial(_filled_like, 1),
)
FUNCTIONS["algebra.norm"] = lambda values: _norm(values)
FUNCTIONS["algebra.unit"] = lambda vector: vector / _norm(vector)
FUNCTIONS["algebra.kron"] = lambda *factors: reduce(_kron, factors)
FUNCTIONS["algebra.inner"] = FUNCTIONS["vdot"]
FUNCTIONS["algebra.outer"] = _outer
FUNCTIONS["algebra.projector"] = lambda span: _outer(span / _norm(span))
FUNCTIONS["algebra.complement"] = lambda span: _eye(*span.shape) - _outer(span / _norm(span))
BUILDERS: dict[str, Callable[..., Any]] = {
    "eye": _eye,
    "identity": lambda n, dtype=float: _eye(n, dtype=dtype),
    "arange": _arange,
    "zeros": partial(_filled, 0),
    "ones": partial(_filled, 1),
    "triu_indices": _triu_indices,
    "asarray": tensor,
}
