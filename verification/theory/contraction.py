"""One step of either algorithm contracts, if A is near the projector across u = a ⊗ b.

A is in units of K²‖x‖²‖u‖², and a and b are unit vectors. Two numbers matter: the `distance`
ε = ‖I − uu* − A‖, and the `pull` f = ‖mat(A u)‖ on the truth, both in the spectral norm.
"""

from typing import Any

import numpy as np

from verification.harness import Draw, Hints, Inequality, at_most, equal
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    inner,
    kron,
    norm,
    outer,
    spectral_norm,
)
from verification.theory import lemmas
from verification.theory import perturbation as moves
from verification.theory.lemmas import Sides, inequality
from verification.theory.perturbation import across, cosine, eye_like, sine

MARGIN = 25  # ε, f and the error of the shift must be below ν over this


def deviation(A: Array, u: Array) -> Array:
    return eye_like(u) - outer(u) - A


def distance(A: Array, u: Array) -> Scalar:
    return spectral_norm(deviation(A, u))


def mat(vector: Array, a: Array, b: Array) -> Array:
    return vector.reshape(a.shape[0], b.shape[0])


def pull(A: Array, a: Array, b: Array) -> Scalar:
    return spectral_norm(mat(A @ kron(a, b), a, b))


def holding_coefficients(a: Array, q: Array) -> Array:
    """I ⊗ q."""
    return kron(eye_like(a), q[:, None])


def holding_gains(p: Array, b: Array) -> Array:
    """p ⊗ I."""
    return kron(p[:, None], eye_like(b))


def update(A: Array, W: Array) -> Array:
    """A half step of Algorithm 1."""
    return moves.lowest_vector(adjoint(W) @ A @ W)


def power_step(A: Array, shift: Scalar, v: Array, a: Array, b: Array) -> tuple[Array, Array]:
    """The factors of the iterate of Algorithm 2 after v. Only the sizes of a and b enter."""
    return moves.leading_factors(mat(v * shift - A @ v, a, b))


def _is_isometry(A: Array, u: Array, W: Array, *_: Array) -> Any:
    return equal(adjoint(W) @ W, np.eye(W.shape[1]))


@inequality(A="hermitian n", u="unit n", W="nm", given=_is_isometry)
def restricted_distance(A: Array, u: Array, W: Array) -> Sides:
    return spectral_norm(adjoint(W) @ deviation(A, u) @ W), distance(A, u)


def _along_and_across(A: Array, u: Array, W: Array, v: Array) -> Hints:
    yield norm(adjoint(W) @ (deviation(A, u) @ across(v, u)) - adjoint(W) @ (A @ u) * inner(u, v))
    yield abs(inner(u, v))


@inequality(
    A="hermitian n", u="unit n", W="nm", v="unit n", given=_is_isometry, hints=_along_and_across
)
def restricted_image(A: Array, u: Array, W: Array, v: Array) -> Sides:
    image = adjoint(W) @ (deviation(A, u) @ v)
    return norm(image), distance(A, u) * sine(v, u) + norm(adjoint(W) @ (A @ u))


class _Truth:
    def __init__(self, draw: Draw) -> None:
        self.M, self.D = draw.size("M", 1, 3), draw.size("D", 1, 3)
        self.A = draw.hermitian("A", self.M * self.D)
        self.a, self.b = draw.unit("a", self.M), draw.unit("b", self.D)
        self.u = kron(self.a, self.b)
        self.distance, self.pull = distance(self.A, self.u), pull(self.A, self.a, self.b)


class _GainTrial(_Truth):
    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.held, self.truth_held, self.sought = draw.unit("q", self.D), self.b, self.a
        self.W = holding_coefficients(self.a, self.held)
        self.new = update(self.A, self.W)
        self.factors = self.new, self.held
        self.pulling = mat(self.A @ self.u, self.a, self.b)


class _CoefficientTrial(_Truth):
    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.held, self.truth_held, self.sought = draw.unit("p", self.M), self.a, self.b
        self.W = holding_gains(self.held, self.b)
        self.new = update(self.A, self.W)
        self.factors = self.held, self.new
        self.pulling = mat(self.A @ self.u, self.a, self.b).T


def _half_step_hints(s: Any) -> Hints:
    """The restricted matrix is I − cos²θ tt* for the truth t, to within ε."""
    H, v = adjoint(s.W) @ s.A @ s.W, kron(*s.factors)
    before, after = sine(s.held, s.truth_held), sine(s.new, s.sought)
    weight = cosine(s.held, s.truth_held) ** 2
    yield moves.pythagoras, s.held, s.truth_held
    yield 2 * weight >= 1
    yield from ((moves.unit_eigenvector, H), (moves.unit_product, s.a, s.b))
    yield moves.unit_product, *s.factors
    yield restricted_distance, s.A, s.u, s.W
    yield moves.lowest_vector_moves, H, s.sought, weight
    residual = norm(adjoint(s.W) @ (deviation(s.A, s.u) @ v))
    yield 46 * after <= 100 * residual
    yield lemmas.image, s.pulling, s.held.conj()
    yield norm(adjoint(s.W) @ (s.A @ s.u)) <= spectral_norm(s.pulling)
    yield lemmas.transposed_norm, mat(s.A @ s.u, s.a, s.b)
    yield restricted_image, s.A, s.u, s.W, v
    yield MARGIN * residual <= sine(v, s.u) + MARGIN * s.pull
    yield moves.sine_of_product, *s.factors, s.a, s.b
    yield sine(v, s.u) <= before + after


def half_step(s: Any) -> Sides:
    return sine(s.new, s.sought), sine(s.held, s.truth_held) / 10 + 5 * s.pull / 2


_NEAR = {
    "25ε ≤ 1": lambda s: at_most(MARGIN * s.distance, 1),
    "θ ≤ π/4": lambda s: at_most(2 * sine(s.held, s.truth_held) ** 2, 1),
}
gain_update = Inequality(_GainTrial, half_step, given=_NEAR, hints=_half_step_hints)
coefficient_update = Inequality(_CoefficientTrial, half_step, given=_NEAR, hints=_half_step_hints)


def _shifted_across(A: Array, u: Array, v: Array, shift: Scalar) -> Array:
    return across(v, u) * shift - A @ across(v, u)


def _as_deviation(A: Array, u: Array, v: Array, shift: Scalar) -> Hints:
    yield norm(across(v, u) * (shift - 1) + deviation(A, u) @ across(v, u))


@inequality(A="hermitian n", u="unit n", v="unit n", shift="real", hints=_as_deviation)
def image_across(A: Array, u: Array, v: Array, shift: Scalar) -> Sides:
    return norm(_shifted_across(A, u, v, shift)), (abs(shift - 1) + distance(A, u)) * sine(v, u)


def _by_parts(X: Array, Y: Array, u: Array, v: Array) -> Hints:
    yield "order", X
    yield from (spectral_norm(X - Y * inner(u, v)), abs(inner(u, v)))


@inequality(X="mn", Y="mn", u="unit k", v="unit k", hints=_by_parts)
def two_errors(X: Array, Y: Array, u: Array, v: Array) -> Sides:
    return spectral_norm(X - Y * inner(u, v)), norm(X) + spectral_norm(Y)


class _PowerTrial(_Truth):
    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.v = draw.unit("v", self.M * self.D)
        self.shift, self.nu = draw.uniform("γ", -np.inf, np.inf), draw.uniform("ν", 0, 1)
        self.factors = power_step(self.A, self.shift, self.v, self.a, self.b)


def _power_step_hints(s: _PowerTrial) -> Hints:
    """mat(Bv) is γ⟨u, v⟩ abᵀ and an error, which moves its leading singular vectors little."""
    A, a, b, u, v, nu = s.A, s.a, s.b, s.u, s.v, s.nu
    Z, along = mat(v * s.shift - A @ v, a, b), inner(u, v) * s.shift
    X, Y = mat(_shifted_across(A, u, v, s.shift), a, b), mat(A @ u, a, b)
    error, (p, q) = spectral_norm(X - Y * inner(u, v)), s.factors
    yield from ((moves.unit_product, a, b), (moves.pythagoras, v, u))
    yield sine(v, u) <= 1
    yield from ((image_across, A, u, v, s.shift), (two_errors, X, Y, u, v))
    yield error <= (abs(s.shift - 1) + s.distance) * sine(v, u) + s.pull
    yield MARGIN * error <= nu
    yield MARGIN * error <= nu * sine(v, u) + MARGIN * s.pull
    yield equal(norm(a * along), abs(s.shift) * cosine(v, u))
    yield 12 * nu <= MARGIN * norm(a * along)
    yield moves.left_factor_moves, Z, a, (b * along).conj()
    yield 11 * nu * sine(p, a) <= MARGIN * error
    yield moves.right_factor_moves, Z, a * along, b
    yield 11 * nu * sine(q, b) <= MARGIN * error
    yield from ((moves.unit_factors, Z), (moves.sine_of_product, p, q, a, b))
    yield 11 * nu * sine(kron(p, q), u) <= 2 * MARGIN * error


def truncated_power_step(s: _PowerTrial) -> Sides:
    return s.nu * sine(kron(*s.factors), s.u), s.nu * sine(s.v, s.u) / 5 + 5 * s.pull


power_update = Inequality(
    _PowerTrial,
    truncated_power_step,
    given={
        "25(|γ − 1| + ε + f) ≤ ν": lambda s: at_most(
            MARGIN * (abs(s.shift - 1) + s.distance + s.pull), s.nu
        ),
        "ν ≤ 2 cos∠(v, u)": lambda s: at_most(s.nu, 2 * cosine(s.v, s.u)),
    },
    hints=_power_step_hints,
)
