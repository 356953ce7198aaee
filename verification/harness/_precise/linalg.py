"""`np.linalg` on arrays of mpmath numbers, with numpy's signatures and conventions."""

from collections import namedtuple
from collections.abc import Callable
from functools import wraps
from typing import Any

import mpmath
import numpy as np
from numpy import array, asarray, eye

from verification.harness._precise.numbers import is_complex, lift, mode

RANK = "A rank, which numpy decides with a tolerance,"  # as the place of a loss

Eigen = namedtuple("Eigen", "eigenvalues eigenvectors")
Singular = namedtuple("Singular", "U S Vh")
Factors = namedtuple("Factors", "Q R")
LogDeterminant = namedtuple("LogDeterminant", "sign logabsdet")


def to_mpmath(matrix: Any) -> Any:
    return mpmath.matrix(lift(asarray(matrix)).tolist())


def from_mpmath(matrix: Any) -> Any:
    return lift(array(matrix.tolist(), dtype=object))


def _stacked(function: Callable[..., Any]) -> Callable[..., Any]:
    """Extend a function of one matrix to stacks of them."""

    @wraps(function)
    def extended(a: Any, *args: Any, **options: Any) -> Any:
        a = lift(asarray(a))
        if np.ndim(a) < 2:
            raise TypeError(f"{function.__name__} takes a matrix")
        if a.ndim == 2:
            return function(a, *args, **options)
        results = [extended(matrix, *args, **options) for matrix in a]
        if isinstance(results[0], tuple):
            return type(results[0])(*map(array, zip(*results, strict=True)))
        return array(results)

    return extended


def _cleaned(values: Any) -> Any:
    """What is zero but for rounding becomes zero, so that its root is real."""
    values[abs(values) < 1e4 * mpmath.eps * max(abs(values))] = mpmath.mpf(0)
    return values


def _mirrored(a: Any, half: str) -> Any:
    """The Hermitian matrix that numpy sees, since it reads one triangle."""
    below = np.tril(a if half.upper() == "L" else a.conj().T, -1)
    return to_mpmath(below + below.conj().T + np.diag([entry.real for entry in a.diagonal()]))


@_stacked
def eigh(a: Any, UPLO: str = "L") -> Eigen:
    values, vectors = mpmath.eigh(_mirrored(a, UPLO))
    return Eigen(_cleaned(from_mpmath(values).ravel()), from_mpmath(vectors))


@_stacked
def eigvalsh(a: Any, UPLO: str = "L") -> Any:
    return _cleaned(from_mpmath(mpmath.eigh(_mirrored(a, UPLO), eigvals_only=True)).ravel())


@_stacked
def eig(a: Any) -> Eigen:
    values, *_, vectors = mpmath.eig(to_mpmath(a))
    noise = mpmath.sqrt(mpmath.eps) * norm(a)
    if not is_complex(a) and all(abs(value.imag) <= noise for value in values):
        values = [value.real for value in values]
    vectors = from_mpmath(vectors)
    return Eigen(array(values, dtype=object), vectors / norm(vectors, axis=0))


def eigvals(a: Any) -> Any:
    return eig(a).eigenvalues


@_stacked
def svdvals(a: Any) -> Any:
    values = from_mpmath(mpmath.svd(to_mpmath(a), compute_uv=False))
    return _cleaned(values.ravel()[: min(a.shape)])


@_stacked
def svd(
    a: Any, full_matrices: bool = True, compute_uv: bool = True, hermitian: bool = False
) -> Any:
    if not compute_uv:
        return svdvals(a)
    if len(a) < a.shape[1]:
        left, values, right = svd(a.T, full_matrices)
        return Singular(right.T, values, left.T)
    left, values, right = map(from_mpmath, mpmath.svd(to_mpmath(a), full_matrices=full_matrices))
    return Singular(left, _cleaned(values.ravel()[: a.shape[1]]), right)


@_stacked
def det(a: Any) -> Any:
    rows, product = a.copy(), mpmath.mpf(1)
    for k in range(len(rows)):  # mpmath's own takes an ill-scaled matrix for singular
        pivot = k + np.argmax(abs(rows[k:, k]))
        rows[[k, pivot]] = rows[[pivot, k]]
        product *= rows[k, k] if pivot == k else -rows[k, k]
        if not product:
            break
        rows[k + 1 :] -= rows[k + 1 :, k, None] / rows[k, k] * rows[k]
    return product


@_stacked
def slogdet(a: Any) -> LogDeterminant:
    value = det(a)
    return LogDeterminant(mpmath.sign(value), mpmath.log(abs(value)))


@_stacked
def inv(a: Any) -> Any:
    if not det(a):
        raise np.linalg.LinAlgError("Singular matrix")
    return from_mpmath(mpmath.inverse(to_mpmath(a)))


def solve(a: Any, b: Any) -> Any:
    return inv(a) @ asarray(b)


@_stacked
def matrix_power(a: Any, n: int) -> Any:
    return from_mpmath(to_mpmath(inv(a) if n < 0 else a) ** abs(int(n)))


@_stacked
def cholesky(a: Any, *, upper: bool = False) -> Any:
    try:
        factor = from_mpmath(mpmath.cholesky(_mirrored(a, "U" if upper else "L"), tol=0))
    except ValueError as error:
        raise np.linalg.LinAlgError("Matrix is not positive definite") from error
    return factor.conj().T if upper else factor


@_stacked
def qr(a: Any, mode: str = "reduced") -> Any:
    """By Householder's reflections, with the signs of LAPACK."""
    q, r = lift(eye(len(a), dtype=int)), a.copy()
    for k in range(min(a.shape)):
        v = r[k:, k].copy()
        if v[1:].any() or v[0].imag:
            beta = norm(v) * (1 if v[0].real < 0 else -1)
            tau, v[0] = (beta - v[0]) / beta, v[0] - beta
            reflection = eye(len(v), dtype=int) - np.outer(v, v.conj()) * (tau / abs(v[0]) ** 2)
            q[:, k:], r[k:] = q[:, k:] @ reflection, reflection.conj().T @ r[k:]
    kept = len(a) if mode == "complete" else min(a.shape)
    r = lift(np.triu(r[:kept]))
    return r if mode == "r" else Factors(q[:, :kept], r)


def _cutoff(values: Any) -> Any:
    """The share of the largest singular value below which one is zero, if doubles agree on it."""
    present = mode.get()
    zero, tolerance = mpmath.mpf("1e-30"), mpmath.mpf("1e-14")
    if present and any(zero * values[0] < value < tolerance * values[0] for value in values):
        present.losses.append(RANK)
    return zero


@_stacked
def matrix_rank(a: Any, tol: Any = None) -> int:
    values = svdvals(a)
    return int(sum(values > (_cutoff(values) * values[0] if tol is None else tol)))


@_stacked
def pinv(a: Any, rcond: Any = None, hermitian: bool = False) -> Any:
    left, values, right = svd(a, full_matrices=False)
    rcond = _cutoff(values) if rcond is None else rcond
    inverses = array([1 / value if value > rcond * values[0] else 0 * value for value in values])
    return right.conj().T * inverses @ left.conj().T


def lstsq(a: Any, b: Any, rcond: Any = None) -> tuple[Any, ...]:
    solution, rank = pinv(a, rcond) @ asarray(b), matrix_rank(a)
    squares = np.atleast_1d(norm(asarray(a) @ solution - asarray(b), axis=0) ** 2)
    is_tall = len(a) > len(solution) == rank  # numpy gives no residuals otherwise
    return solution, squares if is_tall else squares[:0], rank, svdvals(a)


@_stacked
def cond(a: Any, p: Any = 2) -> Any:
    if p in (2, None):
        values = svdvals(a)
        return values[0] / values[-1]
    return norm(a, p) * norm(inv(a), p)


def _vector_norm(x: Any, order: Any) -> Any:
    sizes = abs(x)
    if order in (np.inf, -np.inf):
        return max(sizes) if order > 0 else min(sizes)
    if order == 0:
        return mpmath.mpf(int(sum(sizes != 0)))
    power = lift(2 if order is None else order)
    return mpmath.fsum(size**power for size in sizes) ** (1 / power)


@_stacked
def _matrix_norm(a: Any, order: Any) -> Any:
    if order in (None, "fro", "f"):
        return _vector_norm(a.ravel(), 2)
    if order == "nuc":
        return sum(svdvals(a))
    sizes = svdvals(a) if abs(order) == 2 else abs(a).sum(axis=0 if abs(order) == 1 else 1)
    return max(sizes) if order > 0 else min(sizes)


def norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x = asarray(lift(asarray(x)))
    axes = tuple(range(x.ndim) if axis is None else np.ravel(axis).tolist())
    last = np.moveaxis(x, axes, range(-len(axes), 0))
    if axis is None and ord is None:
        result = _vector_norm(x.ravel(), 2)
    elif len(axes) == 2:
        result = _matrix_norm(last, ord)
    else:
        result = np.apply_along_axis(_vector_norm, -1, last, ord)[()]
    return np.expand_dims(asarray(result), axes) if keepdims else result


FUNCTIONS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (
        cholesky, cond, det, eig, eigh, eigvals, eigvalsh, inv, lstsq, matrix_power, matrix_rank,
        norm, pinv, qr, slogdet, solve, svd, svdvals,
    )
}  # fmt: skip
