"""Linear algebra that numpy lacks, for scenarios. The tracer follows all of it."""

from collections.abc import Callable
from contextvars import ContextVar
from functools import reduce, wraps
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
import scipy.linalg

Array: TypeAlias = Any  # of real or complex numbers, plain or traced
Scalar: TypeAlias = Any
_Function = TypeVar("_Function", bound=Callable[..., Any])

NEGLIGIBLE = 1e-11  # in doubles, a quantity of order one that is smaller counts as zero

_lowering: ContextVar[Callable[[Any], Any] | None] = ContextVar("lowering", default=None)


class Undefined(ArithmeticError):
    """The inputs lie outside the domain of the statement, as a zero vector does for an angle."""


def _primitive(function: _Function) -> _Function:
    """The tracer has its own account of such a function, with no tolerance in it."""

    @wraps(function)
    def dispatch(*args: Any, **options: Any) -> Any:
        lowering = _lowering.get()
        return (lowering(dispatch) if lowering else function)(*args, **options)

    return cast(_Function, dispatch)


real, imag, log, exp, sin, cos = np.real, np.imag, np.log, np.exp, np.sin, np.cos


@_primitive
def number(values: Array) -> Array:
    """The same numbers, which are exact from here on: `number(2) / 7` is two sevenths."""
    return values


@_primitive
def pi() -> Scalar:
    return np.pi


@_primitive
def sqrt(values: Array) -> Array:
    """The root of non-negative numbers; a negative rounding error counts as zero."""
    if isinstance(values, float) and values >= 0:  # most of a search's calls
        return np.sqrt(values)
    if np.any(values < -NEGLIGIBLE):
        raise Undefined("square root of a negative number")
    return np.sqrt(values * (values > 0))


@_primitive
def to_double(values: Array) -> Array:
    """The plain array of doubles, also while a claim is traced.

    Use it to choose something, such as a maximiser, and compute the sides from `number` of that.
    """
    return np.asarray(values)


def adjoint(matrix: Array) -> Array:
    return matrix.conj().T


@_primitive
def inner(u: Array, v: Array) -> Scalar:
    """u* v, with both flattened."""
    return np.ravel(u).conj() @ np.ravel(v)


@_primitive
def outer(u: Array, v: Array | None = None) -> Array:
    """u v*, or u u*."""
    return u[:, None] * (u if v is None else v).conj()


@_primitive
def kron(*factors: Array) -> Array:
    """The Kronecker product of vectors or of matrices (several times faster than `np.kron`)."""

    def pair(a: Array, b: Array) -> Array:
        if a.ndim == b.ndim == 1:
            return (a[:, None] * b).ravel()
        if a.ndim != 2 or b.ndim != 2:
            raise ValueError("kron takes vectors alone or matrices alone; use v[:, None]")
        return (a[:, None, :, None] * b[None, :, None, :]).reshape(len(a) * len(b), -1)

    return reduce(pair, factors)


@_primitive
def norm(values: Array) -> Scalar:
    """The Euclidean norm of a vector, the Frobenius norm of a matrix."""
    return np.sqrt(np.vdot(values, values).real)


@_primitive
def unit(vector: Array) -> Array:
    length = norm(vector)
    if length <= NEGLIGIBLE:
        raise Undefined("a zero vector has no direction")
    return vector / length


def svd(matrix: Array) -> tuple[Array, Array, Array]:
    """The thin decomposition U, s, V*, with s descending."""
    return np.linalg.svd(matrix, full_matrices=False)


def singular_values(matrix: Array) -> Array:
    return np.linalg.svd(matrix, compute_uv=False)


@_primitive
def spectral_norm(matrix: Array) -> Scalar:
    return singular_values(matrix)[0] if matrix.size else 0.0


def eigh(matrix: Array) -> tuple[Array, Array]:
    """Eigenvalues of a Hermitian matrix in ascending order, and eigenvectors as columns."""
    return np.linalg.eigh(matrix)


@_primitive
def dominant_eig(matrix: Array, *, hermitian: bool = True) -> tuple[Array, Array]:
    """Eigenvalues in descending magnitude, and eigenvectors as columns."""
    values, vectors = eigh(matrix) if hermitian else np.linalg.eig(matrix)
    order = np.argsort(-abs(values), kind="stable")
    return values[order], vectors[:, order]


def _matrix_function(name: str, of_eigenvalues: Callable[[Array], Array], matrix: Array) -> Array:
    if np.ndim(matrix) != 2 or len(matrix) != len(matrix[0]):
        raise ValueError(f"{name} takes a square matrix")
    matrix = np.asarray(matrix)
    if norm(matrix - adjoint(matrix)) <= NEGLIGIBLE * norm(matrix):
        values, vectors = eigh(matrix)
        return vectors * of_eigenvalues(values) @ adjoint(vectors)
    return getattr(scipy.linalg, name)(matrix)


@_primitive
def expm(matrix: Array) -> Array:
    """The matrix exponential."""
    return _matrix_function("expm", exp, matrix)


@_primitive
def logm(matrix: Array) -> Array:
    """The principal logarithm. A Hermitian matrix must be positive definite."""

    def logarithms(values: Array) -> Array:
        if values[0] <= NEGLIGIBLE * values[-1]:
            raise Undefined("logarithm of a matrix that is not positive definite")
        return log(values)

    return _matrix_function("logm", logarithms, matrix)


@_primitive
def sqrtm(matrix: Array) -> Array:
    """The principal root. A Hermitian matrix must be positive semidefinite."""

    def roots(values: Array) -> Array:
        largest = max(abs(values)) or 1
        return sqrt(values / largest) * sqrt(largest)

    return _matrix_function("sqrtm", roots, matrix)


@_primitive
def absm(matrix: Array) -> Array:
    """The absolute value |A|, which is the root of A* A."""
    _, values, right = svd(matrix)
    return adjoint(right) * values @ right


@_primitive
def orthonormal_basis(columns: Array) -> Array:
    """An orthonormal basis of the span of columns whose size is of order one."""
    if not columns.size:
        return columns
    left, values, _ = svd(columns)
    return left[:, np.asarray(values > NEGLIGIBLE, dtype=bool)]


@_primitive
def projector(span: Array) -> Array:
    """The orthogonal projector on a vector, or on the span of the columns of a matrix."""
    if span.ndim == 1:
        return outer(unit(span))
    basis = orthonormal_basis(span)
    return basis @ adjoint(basis) if basis.size else np.zeros((len(span), len(span)))


@_primitive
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
    return np.arctan2(sin_angle(u, v), cos_angle(u, v))
