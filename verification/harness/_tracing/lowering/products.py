"""Products of arrays. An `einsum` that is a product of matrices is written as one."""

import operator
from functools import partial, reduce
from itertools import combinations
from string import ascii_letters
from typing import Any

import numpy as np
import scipy.fft
from numpy.lib.array_utils import normalize_axis_tuple

from verification.harness import algebra
from verification.harness._tracing.box import (
    LOWERINGS,
    Traced,
    apply,
    lifted,
    lowers,
    moveaxis,
    plain,
    refuse,
)
from verification.harness._tracing.lowering.entrywise import conj
from verification.harness._tracing.lowering.shapes import ravel, transpose
from verification.harness._tracing.tape import MOST_ENTRIES

Labelled = tuple[Traced, str]


@lowers(np.matmul)
def matmul(a: Any, b: Any) -> Traced:
    if not (np.ndim(a) and np.ndim(b)):
        raise ValueError("matmul: an operand has no dimensions")
    return apply("matmul", a, b)


@lowers(np.dot)
def _dot(a: Any, b: Any) -> Traced:
    a, b = lifted(a), lifted(b)
    if not (a.ndim and b.ndim):
        return a * b
    return matmul(a, b) if b.ndim <= 2 else _tensordot(a, b, (-1, -2))


@lowers(np.inner)
def _inner(a: Any, b: Any) -> Traced:
    return _dot(a, transpose(b)) if np.ndim(b) <= 2 else _tensordot(a, b, (-1, -1))


@lowers(np.vdot, algebra.inner)
def _vdot(a: Any, b: Any) -> Traced:
    a, b = lifted(a), lifted(b)
    if a.value.shape != b.value.shape:
        a, b = ravel(a), ravel(b)
    return (conj(a) * b).sum()


@lowers(np.trace)
def _trace(a: Any, offset: Any = 0, axis1: Any = 0, axis2: Any = 1) -> Traced:
    a = lifted(a)
    if a.ndim == 2 and not plain(offset):
        return apply("trace", a)
    return np.diagonal(a, offset, axis1, axis2).sum(-1)


@lowers(np.tensordot)
def _tensordot(a: Any, b: Any, axes: Any = 2) -> Traced:
    a, b, axes = lifted(a), lifted(b), plain(axes)
    ours, theirs = (range(-axes, 0), range(axes)) if isinstance(axes, int) else axes
    ours, theirs = normalize_axis_tuple(ours, a.ndim), normalize_axis_tuple(theirs, b.ndim)
    left, right = ascii_letters[: a.ndim], list(ascii_letters[a.ndim : a.ndim + b.ndim])
    for i, j in zip(ours, theirs, strict=True):
        right[j] = left[i]
    both = left + "".join(right)
    kept = "".join(label for label in both if both.count(label) == 1)
    return _einsum(f"{left},{''.join(right)}->{kept}", a, b)


@lowers(np.einsum)
def _einsum(subscripts: str, *operands: Any, optimize: Any = False) -> Traced:
    if not isinstance(subscripts, str):
        raise NotImplementedError
    given, arrow, result = subscripts.replace(" ", "").partition("->")
    spare = "".join(letter for letter in ascii_letters if letter not in subscripts)
    arrays, texts = [*map(lifted, operands)], given.split(",")
    hidden = [x.ndim - len(text.replace("...", "")) for x, text in zip(arrays, texts, strict=True)]
    texts = [text.replace("...", spare[:n][::-1]) for text, n in zip(texts, hidden, strict=True)]
    once = sorted(label for label in given if label.isalpha() and given.count(label) == 1)
    result = (result if arrow else "..." + "".join(once)).replace("...", spare[: max(hidden)][::-1])
    parts = list(zip(arrays, texts, strict=True))
    if all(x.ndim <= 2 for x in arrays) and (found := _as_matrices(parts, result)) is not None:
        return found
    return apply("einsum", *arrays, detail=f"{','.join(texts)}->{result}")


def _as_matrices(parts: list[Labelled], result: str) -> Traced | None:
    """By products, traces and transposes alone, or else None."""
    everything = "".join(labels for _, labels in parts) + result
    if any(everything.count(label) != 2 for label in everything):
        return None
    parts = [(apply("trace", x), "") if len(set(t)) < len(t) else (x, t) for x, t in parts]
    while pair := next((p for p in combinations(range(len(parts)), 2) if _shared(parts, *p)), None):
        (a, left), (b, right), shared = parts[pair[0]], parts[pair[1]], _shared(parts, *pair)
        if len(shared) == 2:
            joined = apply("trace", matmul(a, transpose(b) if left == right else b)), ""
        else:
            a, b = (
                x if is_right else transpose(x)
                for x, is_right in ((a, left[-1] == shared), (b, right[0] == shared))
            )
            joined = matmul(a, b), (left + right).replace(shared, "")
        parts[pair[0]] = joined
        del parts[pair[1]]
    arrays = [part for part in parts if part[1]]
    labels = "".join(text for _, text in arrays)
    if len(labels) > 2:
        return None
    factors = [x for x, text in parts if not text]
    if arrays:
        whole = apply("outer", arrays[0][0], arrays[1][0]) if len(arrays) == 2 else arrays[0][0]
        factors.append(whole if labels == result else transpose(whole))
    return Traced(reduce(operator.mul, factors).node)


def _shared(parts: list[Labelled], first: int, second: int) -> str:
    return "".join(label for label in parts[first][1] if label in parts[second][1])


@lowers(np.cross)
def _cross(a: Any, b: Any) -> Traced:
    a, b = lifted(a), lifted(b)
    if plain(a.shape + b.shape) != (3, 3):
        raise NotImplementedError
    return lifted([a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)])


@lowers(np.convolve)
def _convolve(a: Any, v: Any, mode: str = "full") -> Traced:
    """numpy itself says which products go into each entry."""
    return _sliding(np.convolve, lifted(a), lifted(v), mode)


@lowers(np.correlate)
def _correlate(a: Any, v: Any, mode: str = "valid") -> Traced:
    return _sliding(np.correlate, lifted(a), conj(v), mode)


def _sliding(function: Any, a: Traced, v: Traced, mode: str) -> Traced:
    places, units = np.arange(1, len(a) + 1), np.eye(len(v), dtype=int)
    table = np.transpose([function(places, unit, mode) for unit in units])
    return matmul(np.concatenate([[0], a])[table], v)


def _fourier(sign: int, a: Any, n: Any = None, axis: Any = -1, norm: Any = None) -> Traced:
    lines = moveaxis(lifted(a), plain(axis), -1)
    count = lines.shape[-1] if n is None else int(n)
    lines = lines if n is None else lines[..., : min(int(lines.shape[-1]), count)]
    if 5 * lines.value.shape[-1] * lifted(count).value > MOST_ENTRIES:  # it takes five matrices
        refuse("so long a Fourier transform")
    turns = apply("outer", apply("arange", lines.shape[-1]), apply("arange", count)) % count
    matrix = np.exp(apply("pi") * apply("i") * (2 * sign) * turns / count)
    is_divided = (norm == "forward") == (sign < 0)
    scale = apply("sqrt", count) if norm == "ortho" else count if is_divided else 1
    return moveaxis(matmul(lines, matrix) / scale, -1, plain(axis))


def _in_all_axes(sign: int, a: Any, s: None = None, axes: Any = None, norm: Any = None) -> Any:
    if s is not None:
        raise NotImplementedError
    for axis in range(np.ndim(a)) if axes is None else axes:
        a = _fourier(sign, a, None, axis, norm)
    return a


def _of_reals(a: Any, n: Any = None, axis: Any = -1, norm: Any = None) -> Traced:
    lines = moveaxis(_fourier(-1, a, n, axis, norm), plain(axis), -1)
    return moveaxis(lines[..., : int(lines.shape[-1]) // 2 + 1], -1, plain(axis))


for _module in (np.fft, scipy.fft):
    LOWERINGS[_module.rfft] = _of_reals
    for _prefix, _sign in (("", -1), ("i", 1)):
        LOWERINGS[getattr(_module, f"{_prefix}fft")] = partial(_fourier, _sign)
        LOWERINGS[getattr(_module, f"{_prefix}fftn")] = partial(_in_all_axes, _sign)
        LOWERINGS[getattr(_module, f"{_prefix}fft2")] = partial(_in_all_axes, _sign, axes=(-2, -1))
LOWERINGS.update(
    {
        np.outer: lambda a, b: apply("outer", ravel(a), ravel(b)),
        np.kron: partial(apply, "kron"),
        np.linalg.multi_dot: lambda arrays: reduce(matmul, arrays),
        np.polyval: lambda p, x: reduce(lambda total, c: total * x + c, lifted(p), 0),
        algebra.outer: lambda u, v=None: apply("outer", u, conj(u if v is None else v)),
        algebra.kron: lambda *factors: reduce(partial(apply, "kron"), factors),
    }
)
