"""The primitives that only move, add and multiply entries, and so serve any kind of number.

Each takes its node's detail and then its arguments. Every array has one more axis in front, which
counts the inputs of a batch. It has length 1 where all of them share the value, as they do a size.
"""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

MOST_ENTRIES = 4 * 10**6  # of an array that is made from its sizes


def aligned(*arrays: NDArray) -> list[NDArray]:
    """With equally many axes, so that they broadcast as they would without the batch."""
    ndim = max(array.ndim for array in arrays)
    return [a if a.ndim == ndim else a[:, *[None] * (ndim - a.ndim)] for a in arrays]


def _whole(size: NDArray) -> int:
    (value,) = size
    if int(value) != value:
        raise ValueError(f"{value} is not a whole number")
    return int(value)


def _shape(sizes: Sequence[NDArray]) -> tuple[int, ...]:
    shape = tuple(map(_whole, sizes))
    if prod(shape) > MOST_ENTRIES:
        raise ValueError(f"an array of the shape {shape} is too large")
    return shape


def flat(x: NDArray) -> NDArray:
    return x.reshape(len(x), prod(x.shape[1:]))


def axes(detail: Sequence[int]) -> tuple[int, ...]:
    return tuple(axis + 1 for axis in detail)


def key_of(pattern: Sequence[Any], indices: Sequence[Any]) -> tuple[Any, ...]:
    """The key of an "index". Its pattern has "at", "new", "...", or which parts a slice gives."""
    remaining = iter(indices)

    def part(kind: Any) -> Any:
        if isinstance(kind, str):
            return next(remaining) if kind == "at" else None if kind == "new" else ...
        return slice(*(next(remaining) if is_given else None for is_given in kind))

    return tuple(map(part, pattern))


def _index(pattern: Sequence[Any], x: NDArray, *indices: NDArray) -> NDArray:
    key = key_of(pattern, [_whole(i) if i.ndim == 1 else i[0].astype(int) for i in indices])
    if all(index.ndim == 1 for index in indices):
        return x[:, *key]
    return flat(x)[:, np.arange(prod(x.shape[1:])).reshape(x.shape[1:])[key]]


def _concatenate(axis: int, *parts: NDArray) -> NDArray:
    count = max(map(len, parts))
    return np.concatenate([np.broadcast_to(p, (count, *p.shape[1:])) for p in parts], axis + 1)


def _arranged(detail: Any, *parts: NDArray) -> NDArray:
    """Each entry is 0, or the one at that place of the arguments, counted from 1."""
    shape, places = detail
    entries = _concatenate(0, np.zeros((1, 1), int), *map(flat, parts))
    return entries[:, list(places)].reshape(len(entries), *shape)


def _eye(_: None, *sizes: NDArray) -> NDArray:
    rows, columns = _shape(sizes)
    return np.eye(rows, columns, dtype=int)[None]


def _diag(_: None, v: NDArray) -> NDArray:
    matrix, places = np.zeros_like(v, shape=(*v.shape, v.shape[1])), np.arange(v.shape[1])
    matrix[:, places, places] = v
    return matrix


def _matmul(_: None, a: NDArray, b: NDArray) -> NDArray:
    left, right = aligned(a[:, None] if a.ndim == 2 else a, b[..., None] if b.ndim == 2 else b)
    product = left @ right
    if a.ndim == 2:
        product = product[..., 0, :]
    return product[..., 0] if b.ndim == 2 else product


def _einsum(subscripts: str, *operands: NDArray) -> NDArray:
    batched = "..." + subscripts.replace(",", ",...").replace("->", "->...")
    is_plain = all(operand.dtype != object for operand in operands)
    return np.einsum(batched, *operands, optimize=is_plain and len(operands) > 2)


def _kron(_: None, a: NDArray, b: NDArray) -> NDArray:
    a, b = aligned(a, b)
    rank = a.ndim - 1
    both = a[:, *[slice(None), None] * rank] * b[:, *[None, slice(None)] * rank]
    return both.reshape(len(both), *np.multiply(a.shape[1:], b.shape[1:]))


MOVES: dict[str, Callable[..., NDArray]] = {
    "length": lambda axis, x: np.array([x.shape[axis + 1]]),
    "zeros": lambda _, *sizes: np.zeros((1, *_shape(sizes)), int),
    "ones": lambda _, *sizes: np.ones((1, *_shape(sizes)), int),
    "eye": _eye,
    "arange": lambda _, size: np.arange(*_shape([size]))[None],
    "pairs": lambda member, size: np.triu_indices(_whole(size), 1)[member][None],
    "reshape": lambda _, x, *sizes: x.reshape(len(x), *x[0, ...].reshape(_shape(sizes)).shape),
    "transpose": lambda order, x: x.transpose(0, *axes(order)),
    "index": _index,
    "concatenate": _concatenate,
    "arranged": _arranged,
    "roll": lambda axis, x, shift: np.roll(x, _whole(shift), axis + 1),
    "diag": _diag,
    "diagonal": lambda _, x: np.diagonal(x, 0, 1, 2),
}
SUMS_AND_PRODUCTS: dict[str, Callable[..., NDArray]] = {
    "add": lambda _, a, b: np.add(*aligned(a, b)),
    "subtract": lambda _, a, b: np.subtract(*aligned(a, b)),
    "multiply": lambda _, a, b: np.multiply(*aligned(a, b)),
    "negative": lambda _, a: -a,
    "sum": lambda along, x: x.sum(axes(along)),
    "prod": lambda along, x: x.prod(axes(along)),
    "cumsum": lambda axis, x: x.cumsum(axis + 1),
    "cumprod": lambda axis, x: x.cumprod(axis + 1),
    "trace": lambda _, x: np.diagonal(x, 0, 1, 2).sum(1),
    "outer": lambda _, u, v: u[:, :, None] * v[:, None],
    "matmul": _matmul,
    "einsum": _einsum,
    "kron": _kron,
}
