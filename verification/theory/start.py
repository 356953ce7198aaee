"""The pieces of ΓΓ* that Section VII bounds, by FFT, for sizes at which C_y cannot be formed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from verification.harness.algebra import adjoint, outer
from verification.theory.model import Problem
from verification.theory.norms import operator_norm
from verification.theory.variants import varied_problem

__all__ = ["StartTerms", "operator_norm"]


@dataclass(frozen=True)
class StartTerms:
    """Γ = Γ_s + Γ_n, and the three perturbations of E[Γ_s] E[Γ_s]* = λ bb* / ‖b‖²."""

    problem: Problem

    @cached_property
    def _basis_spectra(self) -> NDArray:
        return scipy.fft.fft(self.problem.Phi.transpose(0, 2, 1), len(self.problem.x)).conj()

    def _correlate(self, spectra: NDArray) -> NDArray:
        """Σ Φ_m* S C_{v_m} J, from the spectra of the v_m."""
        return scipy.fft.ifft(np.einsum("mdl,ml->dl", self._basis_spectra, spectra))

    def _windowed(self, spectra: NDArray) -> NDArray:
        """Σ Φ_m* S C_{v_m} S̆*."""
        K = self.problem.Phi.shape[1]
        return self._correlate(spectra)[:, -np.arange(1 - K, K)]

    @cached_property
    def _source(self) -> NDArray:
        return scipy.fft.fft(self.problem.x)

    @cached_property
    def _channels(self) -> NDArray:
        return scipy.fft.fft(self.problem.h, len(self.problem.x))

    @cached_property
    def _noise(self) -> NDArray:
        return scipy.fft.fft(self.problem.w)

    @cached_property
    def _peak(self) -> NDArray:
        """K ‖a‖₁ b."""
        return self.problem.Phi.shape[1] * self.problem.a.sum() * self.problem.b

    @property
    def lam(self) -> float:
        """λ = K²‖x‖²‖a‖₁²‖b‖²."""
        return self.problem.energy * float(np.vdot(self._peak, self._peak).real)

    @cached_property
    def gamma_signal(self) -> NDArray:
        return self._correlate(self._channels * self._source)

    @cached_property
    def gamma_noise(self) -> NDArray:
        return self._correlate(self._noise)

    @cached_property
    def gamma_mean(self) -> NDArray:
        """E[Γ_s]."""
        return np.outer(self._peak, self.problem.x)

    @property
    def basis_deviation(self) -> NDArray:
        """The D × (2K - 1) matrix of Lemma VII.3."""
        matrix = self._windowed(self._channels)
        matrix[:, self.problem.Phi.shape[1] - 1] -= self._peak
        return matrix

    @property
    def cross_factor(self) -> NDArray:
        """The (2K - 1) × D matrix of Lemma VII.4. Its middle row is that of Lemma VII.5."""
        return adjoint(self._windowed(self._noise * self._source.conj()))

    @cached_property
    def signal(self) -> NDArray:
        """Γ_s Γ_s* - E[Γ_s] E[Γ_s]*."""
        mean = self.problem.energy * outer(self._peak)
        return self.gamma_signal @ adjoint(self.gamma_signal) - mean

    @cached_property
    def cross(self) -> NDArray:
        """Γ_s Γ_n* + Γ_n Γ_s*."""
        half = self.gamma_signal @ adjoint(self.gamma_noise)
        return half + adjoint(half)

    @cached_property
    def noise(self) -> NDArray:
        """Γ_n Γ_n* - E_w[Γ_n Γ_n*]."""
        p = self.problem
        stacked = p.Phi.reshape(-1, len(p.b))
        mean = p.noise_variance * len(p.x) * adjoint(stacked) @ stacked
        return self.gamma_noise @ adjoint(self.gamma_noise) - mean

    @property
    def noise_trace(self) -> float:
        """The trace of the matrix A of Appendix F, which is K Σ (‖w_m‖² - σ²L)."""
        p = self.problem
        return p.Phi.shape[1] * float(np.vdot(p.w, p.w).real - p.noise_variance * p.w.size)

    @property
    def start(self) -> NDArray:
        """The output of Algorithm 3, also where D is too large for `bmcbd.spectral_start`."""
        mean = self.problem.energy * outer(self._peak)
        return np.linalg.eigh(mean + self.signal + self.cross + self.noise)[1][:, -1]


SECONDS = (0.003, 0.012)


def drawn_terms(rng: np.random.Generator, **point: Any) -> StartTerms:
    return StartTerms(varied_problem(rng, **point).in_single_precision())


def terms_cost(t: Any) -> float:
    """The seconds of drawing the bases, of their spectra, and of one Gram matrix."""
    return 2e-8 * t.M * ((t.D + 3) * t.L + 2 * t.D * t.K) + 2e-10 * t.D**2 * (t.L + 4 * t.D)


NO_GAINS = {"snr": 1.0, "mu": 1.0, "nu": 1.0}
