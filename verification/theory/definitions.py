"""What the trials of the tail bounds measure, as the paper defines it: a class for each study.

The trials compute the same by FFT. Proofs are about these dense matrices, at all sizes.
"""

from functools import cached_property, partial
from typing import Any

import numpy as np

from verification.harness import Definition, RandomInputs, rank_one_norm
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    complement,
    kron,
    norm,
    outer,
    spectral_norm,
)
from verification.theory import literal
from verification.theory.cross_term import LiteralPieces
from verification.theory.deviation_scenarios import on_basis
from verification.theory.literal import adjoints, circulant, circulants
from verification.theory.model import white
from verification.theory.random_model import RandomModel, defined, largest_norm, problem_inputs
from verification.theory.variants import drawn_source


class _WhiteSource(RandomModel):
    source_law = staticmethod(RandomInputs.subgaussian)


class _AllGaussian(RandomModel):
    """A case of the paper's laws, in which a lower bound is known."""

    source_law = noise_law = staticmethod(RandomInputs.gaussian)


def _source_and_noise(
    rng: np.random.Generator, K: int, L: int, M: int = 1, source: Any = "white", **variant: Any
) -> dict[str, Any]:
    x = drawn_source(rng, source, K, L, **variant)
    return {"x": x, "W": white(rng, M, L, law=variant.get("law", "gaussian")), "sigma": 1}


# Lemmas V.5 and V.6
FIXED_SOURCE = Definition(RandomModel, _source_and_noise)
WHITE_SOURCE = Definition(_WhiteSource, _source_and_noise)
GAUSSIAN_SOURCE = Definition(_AllGaussian, _source_and_noise)


class _Bases(RandomModel):
    """Lemma VII.3."""

    @property
    def deviation(self) -> Scalar:
        S, S_breve = literal.window(self.K, self.L), literal.breve_window(self.K, self.L)
        terms = adjoints(self.Phi) @ S @ circulants(self.Phi @ self.b @ S)
        total = (terms * self.a[:, None, None]).sum(0) @ S_breve.T
        mean = outer(self.b, S_breve[:, 0]) * (self.K * self.a.sum())  # by Lemma B.2
        return spectral_norm(total - mean) / (abs(self.a).max() * norm(self.b))


def _bases_alone(rng: np.random.Generator, K: int, **point: Any) -> dict[str, Any]:
    return problem_inputs(rng, K=K, L=2 * K, snr=1, **point)


BASIS_DEVIATION = Definition(_Bases, _bases_alone)


class _StartCross(RandomModel):
    """Lemmas VII.4 and VII.5, for any noise."""

    noise_law = staticmethod(RandomInputs.array)

    @property
    def _sum(self) -> Array:
        S = literal.window(self.K, self.L)
        return circulant(self.x) @ (adjoints(circulants(self.w)) @ S.T @ self.Phi).sum(0)

    @property
    def factor(self) -> Scalar:
        return spectral_norm(literal.breve_window(self.K, self.L) @ self._sum) / self.rho_xw

    @property
    def row(self) -> Scalar:
        return norm(self._sum[0]) / self.rho_xw


START_CROSS = defined(_StartCross)


class _StartNoise(RandomModel):
    """Lemmas VII.6 and VII.7, over σ²."""

    @property
    def explicit(self) -> Scalar:
        gamma = literal.gamma(self.w, self.Phi)
        mean = (adjoints(self.Phi) @ self.Phi).sum(0) * (self.sigma**2 * self.L)
        return spectral_norm(gamma @ adjoint(gamma) - mean) / self.sigma**2

    @property
    def rho_w(self) -> Scalar:
        rows = literal.window(self.K, self.L) @ circulants(self.w)
        identity = np.eye(self.M, dtype=int)[:, :, None, None] * np.eye(self.K, dtype=int)
        blocks = rows[:, None] @ adjoints(rows) - identity * (self.sigma**2 * self.L)
        return largest_norm(blocks.reshape(-1, self.K, self.K)) / self.sigma**2


START_NOISE = defined(_StartNoise)


class _DeviationDefinitions(RandomModel):
    """Lemmas VIII.1 to VIII.5, over K²‖x‖²‖u‖²."""

    fewest_channels = 2

    @property
    def _gap(self) -> Scalar:
        return (self.K * norm(self.x) * self.norm_u) ** 2

    @property
    def _outputs(self) -> Array:
        return literal.outputs(literal.responses(self.Phi, self.a, self.b), self.x)

    @property
    def _mean(self) -> Array:
        return literal.expected_cross_relation_matrix(self.a, self.b, self.K, norm(self.x) ** 2)

    def _matrix(self, y: Array) -> Array:
        return literal.cross_relation_matrix(y, self.Phi, self.sigma**2)

    def _product(self, left: Array, right: Array) -> Array:
        """Φ* Y_left* Y_right Φ."""
        return adjoint(on_basis(left, self.Phi)) @ on_basis(right, self.Phi)

    def _s1_to_sinf(self, matrix: Array) -> Scalar:
        """The unit ball of S1 is the hull of the matrices of rank one, and S∞ is its dual."""
        return rank_one_norm(matrix.reshape(self.M, self.D, self.M, self.D))

    def _on_truth(self, matrix: Array) -> Scalar:
        image = (matrix @ kron(self.a, self.b)).reshape(self.M, self.D)
        return spectral_norm(image) / (self._gap * self.norm_u)

    @property
    def total(self) -> Scalar:
        return self._s1_to_sinf(self._matrix(self._outputs + self.w) - self._mean) / self._gap

    @property
    def distance(self) -> Scalar:
        """Of A from the projector across u."""
        model = complement(kron(self.a, self.b)) * self._gap
        return spectral_norm(self._matrix(self._outputs + self.w) - model) / self._gap

    @property
    def signal(self) -> Scalar:
        return spectral_norm(self._product(self._outputs, self._outputs) - self._mean) / self._gap

    @property
    def noise_part(self) -> Scalar:
        return spectral_norm(self._matrix(self.w)) / self._gap

    @property
    def cross(self) -> Scalar:
        return self._s1_to_sinf(self._product(self._outputs, self.w)) / self._gap

    @property
    def cross_spectral(self) -> Scalar:
        return spectral_norm(self._product(self._outputs, self.w)) / self._gap

    @property
    def on_truth(self) -> Scalar:
        return self._on_truth(self._matrix(self._outputs + self.w) - self._mean)

    @property
    def noise_on_truth(self) -> Scalar:
        return self._on_truth(self._matrix(self.w))


class _GivenTheNoise(_DeviationDefinitions):
    """Lemma VIII.4 and Appendix G, which are conditional on the noise."""

    noise_law = staticmethod(RandomInputs.array)

    @cached_property
    def _pieces(self) -> LiteralPieces:
        model: Any = self
        return LiteralPieces(model)

    @property
    def o(self) -> Scalar:
        return rank_one_norm(self._pieces.o.reshape(-1, self.M, self.D)) / self.rho_xw

    @property
    def p(self) -> Scalar:
        return spectral_norm(self._pieces.p) / self.norm_u

    @property
    def zero_lag(self) -> Scalar:
        rows = self._pieces.o[self.K - 1].reshape(self.M, self.D)
        return spectral_norm(rows) / self.rho_xw

    @property
    def g(self) -> Scalar:
        return spectral_norm(self._pieces.g) / (self.rho_xw * self.norm_u)

    @property
    def k(self) -> Scalar:
        return spectral_norm(self._pieces.k) / (self.rho_xw * self.norm_u)

    @property
    def l(self) -> Scalar:  # noqa: E743
        return self._s1_to_sinf(self._pieces.l) / (self.rho_xw * self.norm_u)

    @property
    def q(self) -> Scalar:
        return self._s1_to_sinf(self._pieces.q) / (self.rho_xw * self.norm_u)


DEVIATION = defined(_DeviationDefinitions)
GIVEN_THE_NOISE = defined(_GivenTheNoise)


def _quadratic_form(inputs: RandomInputs, is_identity: bool) -> dict[str, Any]:
    """Lemma F.1."""
    K, D = inputs.size("K"), inputs.size("D")
    Psi = inputs.gaussian("Psi", K, D)
    A = np.eye(K, dtype=int) if is_identity else inputs.array("A", K, K)
    centred = spectral_norm(adjoint(Psi) @ A @ Psi - np.eye(D, dtype=int) * np.trace(A))
    return {"K": K, "D": D, "deviation": centred if is_identity else centred / spectral_norm(A)}


def _form_inputs(rng: np.random.Generator, K: int, D: int, **point: Any) -> dict[str, Any]:
    return {"Psi": white(rng, K, D), "A": np.eye(K)}


ANY_FORM = Definition(partial(_quadratic_form, is_identity=False), _form_inputs)
IDENTITY_FORM = Definition(partial(_quadratic_form, is_identity=True), _form_inputs)
