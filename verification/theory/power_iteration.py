"""The setting of Theorem IX.1: a perturbed matrix, a start, and what its proof builds on them."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from verification.harness import Draw, at_most, less_than
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    dominant_eig,
    kron,
    number,
    orthonormal_basis,
    sin_angle,
    sqrt,
    unit,
)
from verification.harness.relation import Comparison
from verification.theory.norms import best_rank_one, rough_s1_to_sinf, s_inf, tangent_span
from verification.theory.spectra import lower_spectrum


class PowerStep:
    """M and D from 2 to 4. B̲ = diag(1, R) is Hermitian with u = e₁ ⊗ e₁, to which unitary changes
    of basis and a positive factor reduce any B̲. B − B̲ is Hermitian, of size 10⁻⁶ to 0.05. The
    start is (1, δp) ⊗ (1, δq), normalised."""

    # λ̃₂ is a supremum over subspaces that fill the whole space if M or D is at most 3. At
    # M = D = 4 the value used here may exceed it, which only makes the hypotheses harder to meet.

    def __init__(self, draw: Draw) -> None:
        self.shape = M, D = draw.size("M", 2, 4), draw.size("D", 2, 4)
        self.mu, self.tau = draw.uniform("μ", 0.001, 0.999), draw.uniform("τ", 0.001, 0.2357)
        rest, self.lam2, self.magnitude = lower_spectrum(draw, M * D - 1)
        self.u, others = np.eye(M * D)[0], np.eye(M * D)[1:]
        self.truth = np.diag(self.u) + others.T @ rest @ others
        self.E = self._perturbation(draw, M * D) * draw.scale("‖B − B̲‖_F", 1e-6, 0.05)
        self.e = rough_s1_to_sinf(self.E, self.shape)
        delta = draw.scale("δ", 1e-4, 0.25)
        tails = draw.array("p", M - 1) * delta, draw.array("q", D - 1) * delta
        self._factors = tuple(unit(np.concatenate([[number(1)], tail])) for tail in tails)
        self.before = kron(*self._factors)

    def shown(self) -> dict[str, Array]:
        return {"B̲": self.truth, "B − B̲": self.E, "u": self.u, "v₀": self.before, "v₁": self.after}

    def _perturbation(self, draw: Draw, size: int) -> Array:
        return unit(draw.hermitian("E₀, with B − B̲ ∝ E₀", size))

    @property
    def B(self) -> Array:
        return self.truth + self.E

    @property
    def floor(self) -> Scalar:
        """4√6 ‖(B − B̲)u‖_{S∞} / λ₁."""
        return 4 * sqrt(6) * s_inf(self.E @ self.u, self.shape)

    def truncate(self, vector: Array) -> Array:
        """The best approximation of rank one."""
        sigma, a, b = best_rank_one(vector, self.shape)
        return kron(a, b) * sigma

    @cached_property
    def after(self) -> Array:
        return unit(self.truncate(self.B @ self.before))

    @cached_property
    def basis(self) -> Array:
        """Of T̆, the sum of the tangent spaces at both iterates and at u."""
        M, D = self.shape
        pairs = (
            self._factors,
            best_rank_one(self.after, self.shape)[1:],
            (np.eye(M)[0], np.eye(D)[0]),
        )
        return orthonormal_basis(tangent_span(*pairs))

    def restricted(self, matrix: Array) -> Array:
        """P M P, in the basis of T̆."""
        return adjoint(self.basis) @ matrix @ self.basis

    @cached_property
    def untruncated(self) -> Array:
        """ṽ′_t."""
        return unit(self.basis @ (adjoint(self.basis) @ (self.B @ self.before)))

    @cached_property
    def _spectrum(self) -> tuple[Array, Array]:
        return dominant_eig(self.restricted(self.B))

    @property
    def eigenvalues(self) -> Array:
        """The magnitudes of those of P B P, descending."""
        return abs(self._spectrum[0])

    @cached_property
    def target(self) -> Array:
        """v(T̆)."""
        return self.basis @ self._spectrum[1][:, 0]


class AnyPerturbation(PowerStep):
    """M and D from 2 to 4. B̲ = diag(1, R) is Hermitian with u = e₁ ⊗ e₁, to which unitary changes
    of basis and a positive factor reduce any B̲. B − B̲ is any matrix of size 10⁻⁶ to 0.05. The
    start is (1, δp) ⊗ (1, δq), normalised."""

    def _perturbation(self, draw: Draw, size: int) -> Array:
        return draw.unit("B − B̲", size, size)


def conditions(second: Callable[[Any], Scalar]) -> dict[str, Callable[[Any], Comparison]]:
    """The hypotheses of the theorem, with `second` as λ̃₂ and λ₁ = 1."""

    def contraction(s: PowerStep) -> Comparison:
        cos = sqrt(1 - s.tau**2)
        denominator = cos - s.tau * second(s) - 6 * (cos + s.tau) * s.e
        return less_than(sqrt(5) * (second(s) + 6 * s.e), s.mu * denominator)

    def small(s: PowerStep) -> Comparison:
        return at_most(4 * sqrt(6) * s.e, min(1 / sqrt(18), (1 - s.mu) * s.tau / (1 + s.mu)))

    return {
        "eq:conv_tpm_cond1, times its denominator": contraction,
        "eq:conv_tpm_cond2": small,
        "eq:conv_tpm_cond3": lambda s: at_most(second(s) + 6 * s.e, number(1) / 5),
        "sin∠(v₀, u) ≤ τ": lambda s: at_most(sin_angle(s.before, s.u), s.tau),
    }
