"""Eigenvalues and singular values, with their vectors, and functions of matrices.

Flint's floating-point solver only proposes the eigenvectors of a Hermitian H. They are made into an
exactly unitary Q, and by Weyl's inequality the sorted diagonal of Q*HQ is within the norm of the
rest of it from the eigenvalues. Where a decomposition is not unique, a valid one is enclosed.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_mat, arb, ctx, fmpq
from numpy.typing import NDArray

from verification.harness._kernel.balls import matrices, numbers
from verification.harness._kernel.balls.matrices import (
    adjoint,
    norm,
    product,
    tidy,
    unknown,
    widened,
)
from verification.harness._kernel.balls.numbers import UNKNOWN, Number, ball


class Diagonalised(NamedTuple):
    """H = Q (diag(values) + E) Q*, with a unitary Q, ascending values, and ‖E‖_F ≤ error."""

    Q: NDArray
    values: NDArray  # exact
    error: Number


def is_hermitian(a: NDArray) -> bool:
    """As far as its balls can tell."""
    return not any(abs(entry) > 0 for entry in (a - adjoint(a)).flat)


def _is_diagonal(a: NDArray) -> bool:
    return bool((a[~np.eye(len(a), dtype=bool)] == 0).all())


def _proposed_vectors(h: NDArray) -> NDArray:
    """A faint disturbance parts equal eigenvalues, whose vectors would not be orthogonal."""
    if _is_diagonal(h):
        return matrices.identity(len(h))
    noise = np.random.default_rng(0).standard_normal(h.shape)
    faint = arb(norm(h)).upper() * arb(2) ** -(ctx.prec * 3 // 4)
    disturbed = acb_mat(*h.shape, list((h + (noise + noise.T).astype(object) * faint).flat))
    vectors = matrices.from_flint(disturbed.mid().eig(right=True, algorithm="approx")[1])
    columns = [column / max(column, key=lambda entry: float(abs(entry))) for column in vectors.T]
    take = numbers.real if matrices.is_real(h) else acb
    return tidy(np.array([[acb(take(x)).mid() for x in column] for column in columns], object).T)


def diagonalised(a: NDArray) -> Diagonalised:
    """Of the Hermitian part, which is all of a matrix that the tracer lets through."""
    if not (matrices.is_finite(a) and is_hermitian(a)):
        return Diagonalised(unknown(*a.shape), unknown(len(a)), UNKNOWN)
    h = tidy((a + adjoint(a)) / 2)
    Q = matrices.orthonormal(_proposed_vectors(h))
    turned = product(adjoint(Q), product(h, Q))
    diagonal = [numbers.real(entry) for entry in np.diagonal(turned)]
    values = tidy(np.array([x if isinstance(x, fmpq) else x.mid() for x in diagonal], object))
    order = np.argsort(values)
    return Diagonalised(Q[:, order], values[order], norm(turned - np.diag(values)))


def _enclosed_values(found: Diagonalised) -> NDArray:
    return found.values if found.error == 0 else widened(found.values, found.error, found.values)


def eigenvalues(a: NDArray) -> NDArray:
    return _enclosed_values(diagonalised(a))


def _distinct_eigenvalues(a: NDArray) -> int:
    polynomial = matrices.in_flint(a)[0].charpoly()
    return polynomial.degree() - polynomial.gcd(polynomial.derivative()).degree()


def eigenvectors(a: NDArray) -> NDArray:
    """A column of Q is within error / gap of its cluster's invariant subspace (Davis and Kahan).

    That subspace is an eigenspace if the cluster is single, or known to be one eigenvalue.
    """
    Q, values, error = diagonalised(a)
    if error == 0 or not numbers.is_finite(error):
        return Q
    steps = [ball(above - below) - 2 * error for below, above in pairwise(values)]
    cuts = [0, *(k + 1 for k, step in enumerate(steps) if step > 0), len(a)]
    is_resolved = matrices.is_exact(a) and _distinct_eigenvalues(a) == len(cuts) - 1
    vectors = unknown(*a.shape)
    for start, stop in pairwise(cuts):
        if stop - start == 1 or is_resolved:
            gaps = [steps[k] for k in (start - 1, stop - 1) if 0 <= k < len(steps)]
            distance = numbers.largest([numbers.ZERO, *(error / gap for gap in gaps)])
            vectors[:, start:stop] = matrices.orthonormal(widened(Q[:, start:stop], distance, a))
    return vectors


def by_magnitude(a: NDArray) -> tuple[NDArray, NDArray]:
    """Eigenvalues and eigenvectors, from the largest modulus down."""
    values, vectors = eigenvalues(a), eigenvectors(a)
    ranked, columns = unknown(len(a)), unknown(*a.shape)
    for place, modulus in enumerate(ascending(abs(values))[::-1]):
        rivals = [k for k, value in enumerate(values) if ball(abs(value)).overlaps(ball(modulus))]
        ranked[place] = values[rivals[0]]
        for rival in rivals[1:]:
            ranked[place] = ball(ranked[place]).union(ball(values[rival]))
        if len(rivals) == 1:
            columns[:, place] = vectors[:, rivals[0]]
    return ranked, columns


def ascending(entries: NDArray) -> NDArray:
    """Sorted by minima and maxima of neighbours, which overlapping balls do not mislead."""
    row = list(entries)
    for end in range(1, len(row)):
        for k in range(end, 0, -1):
            if numbers.less(row[k], row[k - 1]) == 0:
                break
            row[k - 1], row[k] = (
                numbers.minimum(*row[k - 1 : k + 1]),
                numbers.maximum(*row[k - 1 : k + 1]),
            )
    return np.array(row, object)


def singular_values(a: NDArray) -> NDArray:
    tall = a if len(a) >= a.shape[1] else adjoint(a)
    squares = eigenvalues(product(adjoint(tall), tall))[::-1]
    values = np.array([numbers.root_of_square(square) for square in squares], object)
    if matrices.is_exact(a):
        values[int(matrices.rank(a)) :] = numbers.ZERO
    return values


def singular_vectors(a: NDArray, is_full: bool) -> tuple[NDArray, NDArray]:
    """U and V*."""
    if len(a) < a.shape[1]:
        left, right = singular_vectors(adjoint(a), is_full)
        return adjoint(right), adjoint(left)
    values, right = singular_values(a), eigenvectors(product(adjoint(a), a))[:, ::-1]
    left = unknown(*a.shape)
    for k, value in enumerate(values):
        left[:, k : k + 1] = product(a, right[:, k : k + 1]) * numbers.divide(numbers.ONE, value)
    rank = sum(not value == 0 for value in values)  # noqa: SIM201 (of a ball, != means "surely not")
    count = len(a) if is_full else a.shape[1]
    return matrices.completed(tidy(left[:, :rank]), count), adjoint(right)


def general_eig(a: NDArray) -> tuple[NDArray, NDArray]:
    """Of any square matrix. Only simple eigenvalues get vectors, which have norm one."""
    matrix = acb_mat(*a.shape, list(a.flat))
    for options in ({"right": True}, {"multiple": True}) if matrices.is_finite(a) else ():
        try:
            found: Any = matrix.eig(**options)
        except ValueError:
            continue
        if "multiple" in options:
            return np.array(found, object), unknown(*a.shape)
        columns = [matrices.unit(column) for column in matrices.from_flint(found[1]).T]
        return np.array(found[0], object), np.array(columns, object).T
    if matrices.is_exact(a):
        roots = matrices.in_flint(a)[0].charpoly().complex_roots()
        return np.array([r for r, count in roots for _ in range(count)], object), unknown(*a.shape)
    return unknown(len(a)), unknown(*a.shape)


def _of_hermitian(a: NDArray, function: Callable[[Number], Number], error: Any) -> NDArray:
    """f(H), given a bound `error(‖E‖, lowest eigenvalue)` on ‖f(Λ + E) − f(Λ)‖."""
    found = diagonalised(a)
    middle = product(tidy(found.Q * np.array([*map(function, found.values)])), adjoint(found.Q))
    return widened(middle, error(found.error, _enclosed_values(found)[0]), a)


def psd_root(a: NDArray) -> NDArray:
    """The root of the positive part, with ‖√X₊ − √Y₊‖ ≤ √‖X − Y‖_F (Bhatia, Theorem X.1.1)."""
    return _of_hermitian(
        a,
        lambda value: numbers.sqrt(numbers.maximum(value, numbers.ZERO)),
        lambda error, lowest: UNKNOWN if lowest < 0 else numbers.root_of_square(error),
    )


def psd_log(a: NDArray) -> NDArray:
    """The logarithm has the slope 1 / λ_min at most, also for matrices in the Frobenius norm."""
    return _of_hermitian(
        a,
        lambda value: ball(value).log(),
        lambda error, lowest: error / lowest if lowest > 0 else UNKNOWN,
    )


def principal(a: NDArray, name: str) -> NDArray:
    """The principal "sqrt" or "log" of a matrix with simple eigenvalues."""
    values, vectors = general_eig(a)
    images = np.array([getattr(acb(value), name)() for value in values], object)
    return product(tidy(vectors * images), matrices.inverse(vectors))
