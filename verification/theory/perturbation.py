"""Lemmas on perturbed matrices of rank one, which the proof of the main theorems cites.

None is an axiom: each is proved again inside every proof that cites it.
"""

import numpy as np

from verification.harness import Hints, Inequation, at_most
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    complement,
    eigh,
    inner,
    kron,
    norm,
    outer,
    sin_angle,
    spectral_norm,
    svd,
)
from verification.theory.lemmas import Sides, identity, inequality


def across(v: Array, u: Array) -> Array:
    """The part of v across the unit vector u."""
    return v - u * inner(u, v)


def sine(v: Array, u: Array) -> Scalar:
    """Of the angle between two unit vectors."""
    return norm(across(v, u))


def cosine(v: Array, u: Array) -> Scalar:
    return abs(inner(u, v))


def eye_like(vector: Array) -> Array:
    return np.eye(vector.shape[0])


def lowest_vector(matrix: Array) -> Array:
    return eigh(matrix)[1][:, 0]


def highest_vector(matrix: Array) -> Array:
    return eigh(matrix)[1][:, -1]


def leading_factors(matrix: Array) -> tuple[Array, Array]:
    """The unit p and q for which a multiple of p qᵀ is nearest to the matrix."""
    left, _, right = svd(matrix)
    return left[:, 0], right[0]


@identity(v="unit n", u="unit n")
def pythagoras(v: Array, u: Array) -> Sides:
    return sine(v, u) ** 2 + cosine(v, u) ** 2, 1


@identity(p="unit m", q="unit n")
def unit_product(p: Array, q: Array) -> Sides:
    return norm(kron(p, q)), 1


@identity(p="m", q="n", a="m", b="n")
def cosines_multiply(p: Array, q: Array, a: Array, b: Array) -> Sides:
    return cosine(kron(p, q), kron(a, b)), cosine(p, a) * cosine(q, b)


def _by_cosines(p: Array, q: Array, a: Array, b: Array) -> Hints:
    yield from ((unit_product, p, q), (unit_product, a, b), (cosines_multiply, p, q, a, b))
    yield from ((pythagoras, *pair) for pair in ((p, a), (q, b), (kron(p, q), kron(a, b))))


@inequality(p="unit m", q="unit n", a="unit m", b="unit n", hints=_by_cosines)
def sine_of_product(p: Array, q: Array, a: Array, b: Array) -> Sides:
    return sine(q, b), sine(kron(p, q), kron(a, b)), sine(p, a) + sine(q, b)


@identity(X="mn")
def unit_factors(X: Array) -> Sides:
    p, q = leading_factors(X)
    return norm(p), 1, norm(q)


@identity(H="hermitian n")
def unit_eigenvector(H: Array) -> Sides:
    return norm(lowest_vector(H)), 1


def _left_equation(Z: Array, a: Array, r: Array) -> Hints:
    """The part of Z q̄ = ‖Z‖ p across a."""
    (p, q), R = leading_factors(Z), Z - outer(a, r)
    yield spectral_norm(Z - R)
    yield norm(r) - spectral_norm(R) <= spectral_norm(Z)
    yield norm(complement(a) @ (R @ q.conj()))
    yield spectral_norm(Z) * sine(p, a) <= spectral_norm(R)


@inequality(Z="mn", a="unit m", r="n", hints=_left_equation)
def left_factor_moves(Z: Array, a: Array, r: Array) -> Sides:
    error = spectral_norm(Z - outer(a, r))
    return (norm(r) - error) * sine(leading_factors(Z)[0], a), error


def _right_equation(Z: Array, c: Array, b: Array) -> Hints:
    (p, q), R = leading_factors(Z), Z - outer(c, b.conj())
    yield spectral_norm(Z - R)
    yield norm(c) - spectral_norm(R) <= spectral_norm(Z)
    yield norm(complement(b) @ (R.T @ p.conj()))
    yield spectral_norm(Z) * sine(q, b) <= spectral_norm(R)


@inequality(Z="mn", c="m", b="unit n", hints=_right_equation)
def right_factor_moves(Z: Array, c: Array, b: Array) -> Sides:
    error = spectral_norm(Z - outer(c, b.conj()))
    return (norm(c) - error) * sine(leading_factors(Z)[1], b), error


def _highest_equation(H: Array, b: Array) -> Hints:
    N, y, top = H - outer(b), highest_vector(H), eigh(H)[0][-1]
    yield "rayleigh", H, b
    yield inner(b, N @ b)
    yield 1 - spectral_norm(N) <= top
    yield norm(complement(b) @ (N @ y))
    yield abs(top) * sine(y, b) <= spectral_norm(N)
    yield (1 - spectral_norm(N)) * sine(y, b) <= spectral_norm(N)
    yield sine(y, b) <= 1


@inequality(H="hermitian n", b="unit n", hints=_highest_equation)
def highest_vector_moves(H: Array, b: Array) -> Sides:
    return sine(highest_vector(H), b), 2 * spectral_norm(H - outer(b))


def _less_model(H: Array, a: Array, weight: Scalar) -> Array:
    return eye_like(a) - outer(a) * weight - H


def _lowest_equation(H: Array, a: Array, weight: Scalar) -> Hints:
    N, y, least = _less_model(H, a, weight), lowest_vector(H), eigh(H)[0][0]
    yield "rayleigh", H, a
    yield inner(a, N @ a)
    yield weight - spectral_norm(N) <= 1 - least
    yield norm(complement(a) @ (N @ y))
    yield abs(1 - least) * sine(y, a) <= norm(N @ y)
    yield 1 - least <= abs(1 - least)
    yield weight - spectral_norm(N) <= abs(1 - least), sine(y, a) >= 0


@inequality(H="hermitian n", a="unit n", weight="real", hints=_lowest_equation)
def lowest_vector_moves(H: Array, a: Array, weight: Scalar) -> Sides:
    N, y = _less_model(H, a, weight), lowest_vector(H)
    return (weight - spectral_norm(N)) * sine(y, a), norm(N @ y)


def distortion(Phi: Array) -> Scalar:
    """‖Φ*Φ − I‖."""
    return spectral_norm(adjoint(Phi) @ Phi - np.eye(Phi.shape[1]))


def _is_near_isometry(Phi: Array, *_: Array) -> list[Inequation]:
    return [at_most(3 * distortion(Phi), 1)]


def _stretch(Phi: Array, x: Array) -> Hints:
    yield inner(x, (adjoint(Phi) @ Phi - np.eye(Phi.shape[1])) @ x)
    yield 2 * norm(x) ** 2 <= 3 * norm(Phi @ x) ** 2
    yield inner(x, (adjoint(Phi) @ Phi - np.eye(Phi.shape[1])) @ x)
    yield 3 * norm(Phi @ x) ** 2 <= 4 * norm(x) ** 2


@inequality(Phi="mn", x="n", given=_is_near_isometry, hints=_stretch)
def stretch(Phi: Array, x: Array) -> Sides:
    return 4 * norm(x), 5 * norm(Phi @ x), 6 * norm(x)


def _projected_image(Phi: Array, v: Array, u: Array) -> Hints:
    yield norm(complement(Phi @ u) @ (Phi @ across(v, u)))
    yield norm(complement(Phi @ u) @ (Phi @ v)) <= norm(Phi @ across(v, u))


@inequality(Phi="mn", v="unit n", u="unit n", hints=_projected_image)
def sine_of_images(Phi: Array, v: Array, u: Array) -> Sides:
    return norm(Phi @ v) * sin_angle(Phi @ v, Phi @ u), norm(Phi @ across(v, u))


def _preimage(Phi: Array, v: Array, u: Array) -> Array:
    """Of the part of Φv across Φu."""
    return v - u * (inner(Phi @ u, Phi @ v) / norm(Phi @ u) ** 2)


def _projected_preimage(Phi: Array, v: Array, u: Array) -> Hints:
    yield norm(complement(u) @ _preimage(Phi, v, u))


@inequality(Phi="mn", v="unit n", u="unit n", hints=_projected_preimage)
def sine_of_preimages(Phi: Array, v: Array, u: Array) -> Sides:
    return sine(v, u), norm(_preimage(Phi, v, u))


@identity(Phi="mn", v="unit n", u="unit n")
def image_of_preimage(Phi: Array, v: Array, u: Array) -> Sides:
    return norm(Phi @ _preimage(Phi, v, u)), norm(Phi @ v) * sin_angle(Phi @ v, Phi @ u)


def _by_stretches(Phi: Array, v: Array, u: Array) -> Hints:
    yield from ((stretch, Phi, v), (stretch, Phi, across(v, u)), (sine_of_images, Phi, v, u))
    yield 2 * sin_angle(Phi @ v, Phi @ u) <= 3 * sine(v, u)
    yield from ((stretch, Phi, v), (stretch, Phi, _preimage(Phi, v, u)))
    yield from ((lemma, Phi, v, u) for lemma in (sine_of_preimages, image_of_preimage))
    yield 2 * sine(v, u) <= 3 * sin_angle(Phi @ v, Phi @ u)


@inequality(Phi="mn", v="unit n", u="unit n", given=_is_near_isometry, hints=_by_stretches)
def angles_are_kept(Phi: Array, v: Array, u: Array) -> Sides:
    return 4 * sine(v, u), 6 * sin_angle(Phi @ v, Phi @ u), 9 * sine(v, u)
