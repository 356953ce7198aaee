"""The scenarios of one update of the alternating method, for Propositions V.8 and V.9."""

from functools import cached_property

import numpy as np

from verification.harness import Bracket, Draw, at_most
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    complement,
    dominant_eig,
    eigh,
    kron,
    norm,
    outer,
    sin_angle,
    spectral_norm,
    sqrt,
    unit,
)
from verification.theory import literal
from verification.theory.norms import s1_to_sinf, s_inf


def sine_and_cosine(draw: Draw) -> tuple[Scalar, Scalar]:
    """Of an angle from 0 to π/4."""
    tangent = draw.uniform("tangent of the previous error", 0, 1)
    return tangent / sqrt(1 + tangent**2), 1 / sqrt(1 + tangent**2)


class Update:
    """One factor of a ⊗ b is `held` at a unit `estimate`, and the other is `sought`."""

    seeks_gains = True

    def __init__(self, draw: Draw) -> None:
        self._draw = draw
        self.a, self.b, self.energy = self._model()  # energy is K²‖x‖²
        self.shape, self.u = (*self.a.shape, *self.b.shape), kron(self.a, self.b)
        self.gap = self.energy * norm(self.u) ** 2
        self.sin, self.cos = sine_and_cosine(draw)
        self.lam = self.gap * self.cos**2
        self.held, self.sought = (self.b, self.a) if self.seeks_gains else (self.a, self.b)
        held, identity = unit(self.held), np.eye(*self.sought.shape)
        error = draw.array("direction of the previous error", *held.shape)
        self.estimate = held * self.cos + unit(error - outer(held) @ error) * self.sin
        column = self.estimate[:, None]
        self.lift = kron(identity, column) if self.seeks_gains else kron(column, identity)

    def _model(self) -> tuple[Array, Array, Scalar]:
        draw = self._draw
        a, b = draw.positive("a", draw.size("M", 2, 4)), draw.array("b", draw.size("D", 2, 3))
        return a, b, draw.scale("K²‖x‖²", 0.1, 10)

    def shown(self) -> dict[str, Array]:
        return {"previous estimate": self.estimate, "sin θ": self.sin, "λ": self.lam, "E": self.E}

    @property
    def flatness(self) -> Scalar:
        """μ²/M."""
        return (max(self.a) / norm(self.a)) ** 2

    def restricted(self, matrix: Array) -> Array:
        return adjoint(self.lift) @ matrix @ self.lift

    def shifted(self, matrix: Array) -> Array:
        return np.eye(len(self.sought)) * self.gap - self.restricted(matrix)

    @cached_property
    def mean(self) -> Array:
        return literal.expected_cross_relation_matrix(self.a, self.b, 1, self.energy)

    @cached_property
    def E(self) -> Array:
        E = self._draw.hermitian("E₀", len(self.u))
        if self._draw.choice("E u", ["free", "0"]) == "0":
            across = complement(self.u)
            E = across @ E @ across
        return unit(E) * self.gap * self._draw.scale("‖E‖_F / (K²‖x‖²‖u‖²)", 1e-3, 3)

    @property
    def A(self) -> Array:
        return self.mean + self.E

    @cached_property
    def E_norm(self) -> Bracket:
        return s1_to_sinf(self.E, self.shape)

    @property
    def on_truth(self) -> Scalar:
        """‖E u‖ in S∞, over ‖u‖."""
        return s_inf(self.E @ unit(self.u), self.shape)

    @property
    def ideal(self) -> Array:
        """The M̲ of Lemma VII.1."""
        return outer(unit(self.sought)) * self.lam

    @cached_property
    def perturbation(self) -> Array:
        """M − M̲."""
        return self.shifted(self.A) - self.ideal

    @property
    def residual(self) -> Scalar:
        """‖(M − M̲) q₁‖."""
        return norm(self.perturbation @ unit(self.sought))

    @property
    def new_error(self) -> Scalar:
        return sin_angle(eigh(self.restricted(self.A))[1][:, 0], self.sought)

    def beyond_floor(self, error: Scalar) -> Scalar:
        """What is left of an error after the term 4‖E u‖ / (K²‖x‖²‖u‖³)."""
        return error - 4 * self.on_truth / self.gap

    def eigenvalues_apart(self) -> tuple[Scalar, Scalar, Scalar]:
        """λ/2 lies between the dominant eigenvalue of M and the magnitudes of the others."""
        values = dominant_eig(self.shifted(self.A))[0]
        return abs(values[1]), self.lam / 2, values[0]


class ManyChannels(Update):
    """From 6 to 12 gains, nearly equal to very uneven, and any b with D = 2; a previous estimate up
    to π/4 off; and any Hermitian E, with E u = 0 in half of the trials."""

    def _model(self) -> tuple[Array, Array, Scalar]:
        draw = self._draw
        ripple = draw.positive("a − c", draw.size("M", 6, 12))
        return ripple + draw.scale("c", 0.03, 100), draw.array("b", 2), 1


SMALL_PERTURBATION = {
    "‖M − M̲‖ ≤ λ/5": lambda s: at_most(spectral_norm(s.perturbation), s.lam / 5),
}


class Margins:
    """Any values of the numbers that the step involves: an angle up to π/4, μ²/M up to 1, and
    e, the S1→S∞ norm of E over K²‖x‖²‖u‖², from 10⁻⁴ to 10."""

    def __init__(self, draw: Draw) -> None:
        self.sin, self.cos = sine_and_cosine(draw)
        self.flatness, self.e = draw.scale("μ²/M", 1e-4, 1), draw.scale("e", 1e-4, 10)
