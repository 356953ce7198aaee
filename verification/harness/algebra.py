"""Linear algebra that runs in double precision and, unchanged, at 50 digits.

During the search a claim's inputs are ordinary arrays. During confirmation they are arrays of
mpmath numbers, inside `precisely()`. Plain numpy works on both; this module adds what numpy lacks,
and constants such as `sqrt(2)` that have all the digits.
"""

from collections.abc import Callable
from functools import partial, reduce, wraps
from typing import Any, TypeAlias, TypeVar, cast

import mpmath
import numpy as np
import scipy.linalg

from verification.harness._precise import linalg
from verification.harness._precise.arrays import as_precise
from verification.harness._precise.context import precisely as precisely
from verification.harness._precise.numbers import DIGITS as DIGITS
from verification.harness._precise.numbers import Undefined as Undefined
from verification.harness._precise.numbers import in_doubles, lift, mode
from verification.harness._precise.numbers import is_precise as is_precise
from verification.harness._precise.numbers import negligible as negligible

Array: TypeAlias = Any  # of floats, complex numbers or mpmath numbers
Scalar: TypeAlias = Any
_Function = TypeVar("_Function", bound=Callable[..., Any])


def _traceable(function: _Function) -> _Function:
    """Lets a prover's symbol stand for the first argument, as `__array_function__` does."""

    @wraps(function)
    def dispatch(*args: Any, **options: Any) -> Any:
        if args and hasattr(type(args[0]), "__algebra__"):
            return args[0].__algebra__(dispatch, args, options)
        return function(*args, **options)

    return cast(_Function, dispatch)


def _elementwise(fast: Callable[[Any], Any], precise: str, values: Any) -> Any:
    if not is_precise():
        return fast(values)
    return as_precise(np.frompyfunc(getattr(mpmath, precise), 1, 1)(lift(values)))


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
    if isinstance(values, float) and values >= 0 and not is_precise():  # most of a search's calls
        return np.sqrt(values)
    if np.any(values < -negligible()):
        raise Undefined("square root of a negative number")
    return _root(values * (values > 0))


def to_double(values: Array) -> Array:
    """The nearest double-precision array, real where no entry has an imaginary part.

    This is the one rounding that a confirmation allows. Use it to choose something, such as a
    maximiser, and compute the sides from that choice with `number`.
    """
    values = np.asarray(values)
    if values.dtype != object:
        return values
    if present := mode.get():
        present.chose_in_doubles = True
    with in_doubles():
        values = values.view(np.ndarray).astype(complex)
    return values if values.imag.any() else values.real


def adjoint(matrix: Array) -> Array:
    return matrix.conj().T


@_traceable
def inner(u: Array, v: Array) -> Scalar:
    """u* v, with both flattened."""
    return np.ravel(u).conj() @ np.ravel(v)


@_traceable
def outer(u: Array, v: Array | None = None) -> Array:
    """u v*, or u u*."""
    return u[:, None] * (u if v is None else v).conj()


@_traceable
def kron(*factors: Array) -> Array:
    """The Kronecker product of vectors or of matrices (several times faster than `np.kron`)."""

    def pair(a: Array, b: Array) -> Array:
        if a.ndim == b.ndim == 1:
            return (a[:, None] * b).ravel()
        if a.ndim != 2 or b.ndim != 2:
            raise ValueError("kron takes vectors alone or matrices alone; use v[:, None]")
        return (a[:, None, :, None] * b[None, :, None, :]).reshape(len(a) * len(b), -1)

    return reduce(pair, factors)


@_traceable
def norm(values: Array) -> Scalar:
    """The Euclidean norm of a vector, the Frobenius norm of a matrix."""
    if type(values) is np.ndarray and values.dtype.kind in "fc" and not is_precise():
        return np.sqrt(np.vdot(values, values).real)
    return _root(real(inner(values, values)))


@_traceable
def unit(vector: Array) -> Array:
    length = norm(vector)
    if length <= negligible():
        raise Undefined("a zero vector has no direction")
    return vector / length


def svd(matrix: Array) -> tuple[Array, Array, Array]:
    """The thin decomposition U, s, V*, with s descending."""
    return np.linalg.svd(number(matrix), full_matrices=False)


def singular_values(matrix: Array) -> Array:
    return np.linalg.svd(number(matrix), compute_uv=False)


@_traceable
def spectral_norm(matrix: Array) -> Scalar:
    return singular_values(matrix)[0] if matrix.size else 0.0


def eigh(matrix: Array) -> tuple[Array, Array]:
    """Eigenvalues of a Hermitian matrix in ascending order, and eigenvectors as columns."""
    return np.linalg.eigh(number(matrix))


@_traceable
def dominant_eig(matrix: Array, *, hermitian: bool = True) -> tuple[Array, Array]:
    """Eigenvalues in descending magnitude, and eigenvectors as columns."""
    values, vectors = eigh(matrix) if hermitian else np.linalg.eig(number(matrix))
    order = np.argsort(-abs(values), kind="stable")
    return values[order], vectors[:, order]


def _matrix_function(name: str, of_eigenvalues: Callable[[Array], Array], matrix: Array) -> Array:
    if np.ndim(matrix) != 2 or len(matrix) != len(matrix[0]):
        raise ValueError(f"{name} takes a square matrix")
    matrix = np.asarray(matrix)
    if norm(matrix - adjoint(matrix)) <= negligible() * norm(matrix):
        values, vectors = eigh(matrix)
        return vectors * of_eigenvalues(values) @ adjoint(vectors)
    if not is_precise():
        return getattr(scipy.linalg, name)(matrix)
    try:
        return as_precise(linalg.from_mpmath(getattr(mpmath, name)(linalg.to_mpmath(matrix))))
    except mpmath.mp.NoConvergence as error:
        raise Undefined(f"{name} does not converge") from error


def expm(matrix: Array) -> Array:
    """The matrix exponential."""
    return _matrix_function("expm", exp, matrix)


def logm(matrix: Array) -> Array:
    """The principal logarithm. A Hermitian matrix must be positive definite."""

    def logarithms(values: Array) -> Array:
        if values[0] <= negligible() * values[-1]:
            raise Undefined("logarithm of a matrix that is not positive definite")
        return log(values)

    return _matrix_function("logm", logarithms, matrix)


def sqrtm(matrix: Array) -> Array:
    """The principal root. A Hermitian matrix must be positive semidefinite."""

    def roots(values: Array) -> Array:
        largest = max(abs(values)) or 1
        return sqrt(values / largest) * sqrt(largest)

    return _matrix_function("sqrtm", roots, matrix)


def absm(matrix: Array) -> Array:
    """The absolute value |A|, which is the root of A* A."""
    _, values, right = svd(matrix)
    return adjoint(right) * values @ right


def orthonormal_basis(columns: Array) -> Array:
    """An orthonormal basis of the span of columns whose size is of order one."""
    if not columns.size:
        return columns
    left, values, _ = svd(columns)
    return left[:, np.asarray(values > negligible(), dtype=bool)]


@_traceable
def projector(span: Array) -> Array:
    """The orthogonal projector on a vector, or on the span of the columns of a matrix."""
    if span.ndim == 1:
        return outer(unit(span))
    basis = orthonormal_basis(span)
    return basis @ adjoint(basis) if basis.size else np.zeros((len(span), len(span)))


@_traceable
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
