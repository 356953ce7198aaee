"""Linear algebra that runs in double precision and, unchanged, at 50 digits.

A claim is written once with these functions. During the search its inputs are ordinary arrays.
During confirmation they are object arrays of mpmath numbers, inside `precisely()`. The operators
`@ + - * / **`, `abs`, `.conj()`, `.T`, indexing, `np.stack`, `np.sum` and `np.diag` work on both;
`.real`, `np.sqrt` and `np.linalg` do not, which is why this module exists.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, reduce
from typing import Any, TypeAlias

import mpmath
import numpy as np

Array: TypeAlias = Any  # of floats, complex numbers or mpmath numbers
Scalar: TypeAlias = Any

DIGITS = 50
_precise = ContextVar("precise", default=False)


class Undefined(ArithmeticError):
    """The inputs lie outside the domain of the statement, as a zero vector does for an angle."""


@contextmanager
def precisely() -> Iterator[None]:
    """Evaluate everything in this module at `DIGITS` digits."""
    token = _precise.set(True)
    try:
        with mpmath.workdps(DIGITS):
            yield
    finally:
        _precise.reset(token)


def is_precise() -> bool:
    return _precise.get()


def negligible() -> float:
    """The size below which a quantity of order one counts as zero, in decisions on rank."""
    return 1e-30 if is_precise() else 1e-11


def _elementwise(fast: Callable[[Any], Any], precise: str, values: Any) -> Any:
    if not is_precise():
        return fast(values)
    function = getattr(mpmath, precise)
    return np.frompyfunc(lambda entry: function(mpmath.mpmathify(entry)), 1, 1)(values)


number = partial(_elementwise, lambda values: values, "mpmathify")  # as in number(1) / 3
real = partial(_elementwise, np.real, "re")
imag = partial(_elementwise, np.imag, "im")
log = partial(_elementwise, np.log, "log")
exp = partial(_elementwise, np.exp, "exp")
sin = partial(_elementwise, np.sin, "sin")
cos = partial(_elementwise, np.cos, "cos")
_root = partial(_elementwise, np.sqrt, "sqrt")


def pi() -> Scalar:
    return +mpmath.pi if is_precise() else np.pi


def sqrt(values: Array) -> Array:
    """The root of non-negative numbers; a negative rounding error counts as zero."""
    if getattr(values, "is_symbolic", False):
        return np.sqrt(values)
    if np.any(values < -negligible()):
        raise Undefined("square root of a negative number")
    return _root(values * (values > 0))


def to_double(values: Array) -> Array:
    """The nearest double-precision array, real where no entry has an imaginary part."""
    values = np.asarray(values)
    if values.dtype != object:
        return values
    values = values.astype(complex)
    return values if values.imag.any() else values.real


def adjoint(matrix: Array) -> Array:
    return matrix.conj().T


def inner(u: Array, v: Array) -> Scalar:
    """u* v, with both flattened."""
    return np.ravel(u).conj() @ np.ravel(v)


def outer(u: Array, v: Array | None = None) -> Array:
    """u v*, or u u*."""
    return u[:, None] * (u if v is None else v).conj()


def kron(*factors: Array) -> Array:
    """The Kronecker product of vectors or of matrices (several times faster than `np.kron`)."""

    def pair(a: Array, b: Array) -> Array:
        if a.ndim == b.ndim == 1:
            return (a[:, None] * b).ravel()
        if a.ndim != 2 or b.ndim != 2:
            raise ValueError("kron takes vectors alone or matrices alone; use v[:, None]")
        return (a[:, None, :, None] * b[None, :, None, :]).reshape(len(a) * len(b), -1)

    return reduce(pair, factors)


def norm(values: Array) -> Scalar:
    """The Euclidean norm of a vector, the Frobenius norm of a matrix."""
    return _root(real(inner(values, values)))


def unit(vector: Array) -> Array:
    length = norm(vector)
    if length <= negligible():
        raise Undefined("a zero vector has no direction")
    return vector / length


def _to_mpmath(matrix: Array) -> Any:
    return mpmath.matrix(number(matrix).tolist())


def _from_mpmath(matrix: Any) -> Array:
    return np.array(matrix.tolist(), dtype=object)


def svd(matrix: Array) -> tuple[Array, Array, Array]:
    """The thin decomposition U, s, V*, with s descending."""
    if not is_precise():
        return np.linalg.svd(matrix, full_matrices=False)
    left, values, right = (_from_mpmath(part) for part in mpmath.svd(_to_mpmath(matrix)))
    rank = min(matrix.shape)
    return left[:, :rank], values.ravel()[:rank], right[:rank]


def singular_values(matrix: Array) -> Array:
    if not is_precise():
        return np.linalg.svd(matrix, compute_uv=False)
    return _from_mpmath(mpmath.svd(_to_mpmath(matrix), compute_uv=False)).ravel()


def spectral_norm(matrix: Array) -> Scalar:
    return singular_values(matrix)[0] if matrix.size else 0.0


def eigh(matrix: Array) -> tuple[Array, Array]:
    """Eigenvalues of a Hermitian matrix in ascending order, and eigenvectors as columns."""
    if not is_precise():
        return np.linalg.eigh(matrix)
    values, vectors = mpmath.eigh(_to_mpmath(matrix))
    return _from_mpmath(values).ravel(), _from_mpmath(vectors)


def dominant_eig(matrix: Array, *, hermitian: bool = True) -> tuple[Array, Array]:
    """Eigenvalues in descending magnitude, and eigenvectors as columns."""
    if hermitian:
        values, vectors = eigh(matrix)
    elif is_precise():
        values, vectors = mpmath.eig(_to_mpmath(matrix))
        values, vectors = np.array(values, dtype=object), _from_mpmath(vectors)
    else:
        values, vectors = np.linalg.eig(matrix)
    order = np.argsort(-abs(values), kind="stable")
    return values[order], vectors[:, order]


def orthonormal_basis(columns: Array) -> Array:
    """An orthonormal basis of the span of columns whose size is of order one."""
    if not columns.size:
        return columns
    left, values, _ = svd(columns)
    return left[:, np.asarray(values > negligible(), dtype=bool)]


def projector(span: Array) -> Array:
    """The orthogonal projector on a vector, or on the span of the columns of a matrix."""
    if span.ndim == 1:
        return outer(unit(span))
    basis = orthonormal_basis(span)
    return basis @ adjoint(basis) if basis.size else np.zeros((len(span), len(span)))


def complement(span: Array) -> Array:
    """The orthogonal projector on the complement of a vector or of a span."""
    return np.eye(len(span)) - projector(span)


def cos_angle(u: Array, v: Array) -> Scalar:
    return abs(inner(unit(u), unit(v)))


def sin_angle(u: Array, v: Array) -> Scalar:
    """The sine of the angle between two lines, as a residual, so that it is accurate near 0."""
    u, v = unit(np.ravel(u)), unit(np.ravel(v))
    return norm(u - v * inner(v, u))


def angle(u: Array, v: Array) -> Scalar:
    arctangent = mpmath.atan2 if is_precise() else np.arctan2
    return arctangent(sin_angle(u, v), cos_angle(u, v))
