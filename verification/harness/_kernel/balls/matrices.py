"""Products, inverses and ranks of matrices of numbers, held as arrays of objects."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpq, fmpq_mat
from numpy.typing import NDArray

from verification.harness._kernel.balls import numbers
from verification.harness._kernel.balls.numbers import UNKNOWN, Number

tidy = np.frompyfunc(numbers.tidy, 1, 1)
conj = np.frompyfunc(numbers.conj, 1, 1)


def unknown(*shape: int) -> NDArray:
    return np.full(shape, UNKNOWN, object)


def is_finite(x: NDArray) -> bool:
    return all(map(numbers.is_finite, x.flat))


def is_exact(x: NDArray) -> bool:
    return all(isinstance(entry, fmpq) for entry in x.flat)


def is_real(x: NDArray) -> bool:
    return not any(isinstance(entry, acb) for entry in x.flat)


def in_flint(*matrices: NDArray) -> list[Any]:
    """In the one type of flint's that holds them all."""
    kind: Any = acb_mat
    if all(map(is_real, matrices)):
        kind = fmpq_mat if all(map(is_exact, matrices)) else arb_mat
    return [kind(*matrix.shape, list(matrix.flat)) for matrix in matrices]


def from_flint(matrix: Any) -> NDArray:
    return tidy(np.array(matrix.entries(), object)).reshape(matrix.nrows(), matrix.ncols())


def product(a: NDArray, b: NDArray) -> NDArray:
    left, right = in_flint(a, b)
    return from_flint(left * right)


def adjoint(a: NDArray) -> NDArray:
    return conj(a).T


def identity(size: int) -> NDArray:
    return tidy(np.eye(size, dtype=object))


def norm(x: NDArray) -> Number:
    """The Euclidean norm of all entries."""
    squares = (entry * numbers.conj(entry) for entry in x.flat)
    return numbers.root_of_square(sum(squares, numbers.ZERO))


def unit(x: NDArray) -> NDArray:
    return tidy(x * numbers.divide(numbers.ONE, norm(x)))


def solve(a: NDArray, b: NDArray) -> NDArray:
    left, right = in_flint(a, b)
    try:
        return from_flint(left.solve(right))
    except ZeroDivisionError:  # singular, or not known to be otherwise
        return unknown(*b.shape)


def inverse(a: NDArray) -> NDArray:
    return solve(a, identity(len(a)))


def det(a: NDArray) -> Number:
    return in_flint(a)[0].det()


def exp(a: NDArray) -> NDArray:
    kind: Any = arb_mat if is_real(a) else acb_mat
    return from_flint(kind(*a.shape, list(a.flat)).exp())


def orthonormal(columns: NDArray, after: NDArray | None = None) -> NDArray:
    """By Gram and Schmidt, and orthogonal to the orthonormal columns `after`, which come first."""
    done = np.empty((len(columns), 0), object) if after is None else after
    for column in columns.T[:, :, None]:
        if done.size:
            column = tidy(column - product(done, product(adjoint(done), column)))
        done = np.hstack([done, unit(column)])
    return done


def completed(columns: NDArray, count: int) -> NDArray:
    """Orthonormal columns, and further ones up to `count`. Any that fit will do."""
    extra = np.random.default_rng(0).integers(-999, 999, (len(columns), count - columns.shape[1]))
    return orthonormal(tidy(extra.astype(object)), columns)


def cholesky(a: NDArray) -> NDArray:
    lower = identity(len(a))
    for j in range(len(a)):
        rest = a[j:, j] - (lower[j:, :j] * conj(lower[j, :j])).sum(1)
        root = numbers.sqrt(numbers.real(rest[0]))
        lower[j:, j] = tidy(rest * numbers.divide(numbers.ONE, root))
        lower[j, j] = root
    return lower


def _factors(a: NDArray) -> Sequence[NDArray] | None:
    """B and C of full rank with A = BC; None where the rank is in doubt."""
    if is_exact(a):
        reduced, rank = in_flint(a)[0].rref()
        echelon = from_flint(reduced)[:rank]
        return a[:, [np.flatnonzero(row != 0)[0] for row in echelon]], echelon
    rows, columns = (
        [k for k, line in enumerate(x) if (line == 0).sum() < len(line)] for x in (a, a.T)
    )
    tall, wide = a[:, columns], a[rows]
    if abs(det(product(adjoint(tall), tall))) > 0:
        return tall, identity(a.shape[1])[columns]
    if abs(det(product(wide, adjoint(wide)))) > 0:
        return identity(len(a))[:, rows], wide
    return None


def rank(a: NDArray) -> Number:
    factors = _factors(a)
    return UNKNOWN if factors is None else fmpq(len(factors[1]))


def pseudoinverse(a: NDArray) -> NDArray:
    factors = _factors(a)
    if factors is None:
        return unknown(*a.T.shape)
    tall, wide = factors
    right = solve(product(adjoint(tall), tall), adjoint(tall))
    return product(adjoint(wide), solve(product(wide, adjoint(wide)), right))


def widened(x: NDArray, radius: Number, field: NDArray) -> NDArray:
    """Balls that hold every array within this distance, and are real if `field` is."""
    error = arb(0, arb(radius).abs_upper())
    return x + (error if is_real(field) else acb(error, error))
