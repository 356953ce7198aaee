"""The matrices of Section VII, written out literally on a small instance."""

from functools import cached_property

import numpy as np

from verification.harness.algebra import Array, Scalar, adjoint, norm, outer, spectral_norm
from verification.theory import literal
from verification.theory.instance import Instance
from verification.theory.literal import circulant


class Start(Instance):
    """Any bases, source, noise and coefficients, real or complex, with positive gains, and any
    unit q and z: M from 2 to 4, K from 2 to 4, D from 2 to 3, and L from 3K to 3K + 3."""

    @cached_property
    def q(self) -> Array:
        return self._draw.unit("q", self.D)

    @cached_property
    def z(self) -> Array:
        return self._draw.unit("z", 2 * self.K - 1)

    @cached_property
    def S(self) -> Array:
        return literal.window(self.K, self.L)

    @cached_property
    def S_breve(self) -> Array:
        return literal.breve_window(self.K, self.L)

    @property
    def e1(self) -> Array:
        return np.eye(self.L, dtype=int)[0]

    @cached_property
    def Gamma_s(self) -> Array:
        return literal.gamma(self.signal, self.Phi)

    @cached_property
    def Gamma_n(self) -> Array:
        return literal.gamma(self.w, self.Phi)

    @cached_property
    def mean(self) -> Array:
        """E[Γ_s], in the closed form that `expected-gamma` checks."""
        return outer(self.b, self.x.conj()) * (self.K * sum(self.a))

    @property
    def noise_mean(self) -> Array:
        """E_w[Γ_n Γ_n*], in the closed form that `expected-gamma-noise` checks."""
        return sum(adjoint(P) @ P for P in self.Phi) * (self.sigma**2 * self.L)

    @property
    def lam(self) -> Scalar:
        return (self.K * norm(self.x) * sum(self.a) * norm(self.b)) ** 2

    @property
    def snr(self) -> Scalar:
        return self.K * (norm(self.x) * norm(self.u) / self.sigma) ** 2 / (self.M * self.L)

    @cached_property
    def autocorrelation(self) -> Array:
        """Σ a_m Φ_m* S C_{S*Φ_m b} S̆*."""
        terms = (adjoint(P) @ self.S @ circulant(self.S.T @ P @ self.b) for P in self.Phi)
        return sum(term * a for term, a in zip(terms, self.a, strict=True)) @ self.S_breve.T

    @cached_property
    def basis_deviation(self) -> Array:
        """The autocorrelation less its mean, which Lemma B.2 gives."""
        mean = outer(self.b, self.S_breve @ self.e1) * (self.K * sum(self.a))
        return self.autocorrelation - mean

    @cached_property
    def correlations(self) -> list[Array]:
        """C_x C_{w_m}* S*, for each m."""
        return [circulant(self.x) @ (adjoint(circulant(w)) @ self.S.T) for w in self.w]

    @cached_property
    def cross_sum(self) -> Array:
        """Σ C_x C_{w_m}* S* Φ_m."""
        return sum(C @ P for C, P in zip(self.correlations, self.Phi, strict=True))

    @property
    def rho_x(self) -> Scalar:
        return self._section_norm(self.x)

    @property
    def rho_xw(self) -> Scalar:
        return max(self._section_norm(w) for w in self.w)

    def _section_norm(self, v: Array) -> Scalar:
        """‖S̃ C_x* C_v S̃*‖."""
        S = literal.tilde_window(self.K, self.L)
        return spectral_norm(S @ adjoint(circulant(self.x)) @ circulant(v) @ S.T)

    @cached_property
    def noise_blocks(self) -> list[list[Array]]:
        """S (C_{w_m} C_{w_m'}* − E[·]) S*, for each pair of channels."""
        T = [self.S @ circulant(w) for w in self.w]
        mean = np.eye(self.K, dtype=int) * (self.sigma**2 * self.L)
        channels = range(self.M)
        return [[T[m] @ adjoint(T[n]) - mean * int(m == n) for n in channels] for m in channels]


def vec(matrix: Array) -> Array:
    """The columns, stacked."""
    return matrix.T.ravel()


def stacked(Phi: Array) -> Array:
    """φ = [vec(Φ_1); ...; vec(Φ_M)]."""
    return np.concatenate([vec(P) for P in Phi])
