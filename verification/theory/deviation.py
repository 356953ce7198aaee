"""E = A - E[A] and its three parts, by FFT, for sizes at which Y cannot be written out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from verification.harness.algebra import kron, outer, unit
from verification.theory import literal
from verification.theory.model import Problem


@dataclass(frozen=True)
class Deviation:
    """Each part is an MD × MD matrix, divided by K²‖x‖²‖u‖²."""

    problem: Problem

    @cached_property
    def _basis_spectra(self) -> NDArray:
        return scipy.fft.fft(self.problem.Phi.transpose(0, 2, 1), len(self.problem.x))

    def _product(self, left: NDArray, right: NDArray) -> NDArray:
        """Φ* Y_left* Y_right Φ. Per frequency, Y_left* Y_right is (l* r) I - r l*."""
        F = self._basis_spectra
        M, D, L = F.shape
        l, r = scipy.fft.fft(left), scipy.fft.fft(right)
        diagonal = (F.conj() * np.sum(l.conj() * r, axis=0)) @ F.transpose(0, 2, 1)
        rows = (F.conj() * r[:, None]).reshape(M * D, L)
        columns = (F * l.conj()[:, None]).reshape(M * D, L)
        return (literal.block_diagonal(diagonal) - rows @ columns.T) / (L * self.problem.gap)

    def _debiased(self, y: NDArray) -> NDArray:
        """Φ* (Y* Y - σ²(M-1)L I) Φ, for the Y of these signals."""
        p, (M, L) = self.problem, y.shape
        gram = literal.block_diagonal(p.Phi.conj().transpose(0, 2, 1) @ p.Phi)
        return self._product(y, y) - p.noise_variance * (M - 1) * L / p.gap * gram

    @cached_property
    def mean(self) -> NDArray:
        """E[A]."""
        a, b = unit(self.problem.a), unit(self.problem.b)
        identity = np.eye(len(b), dtype=b.dtype)
        blocks = identity - abs(a[:, None, None]) ** 2 * (identity - outer(b))
        return literal.block_diagonal(blocks) - outer(kron(a, b))

    @cached_property
    def signal(self) -> NDArray:
        """Φ* Y_s* Y_s Φ less its mean."""
        return self._product(self.problem.signal, self.problem.signal) - self.mean

    @cached_property
    def cross(self) -> NDArray:
        """Φ* Y_s* Y_n Φ, without its adjoint."""
        return self._product(self.problem.signal, self.problem.w)

    @cached_property
    def noise(self) -> NDArray:
        """Φ* (Y_n* Y_n - σ²(M-1)L I) Φ."""
        return self._debiased(self.problem.w)

    @cached_property
    def total(self) -> NDArray:
        """E."""
        return self._debiased(self.problem.y) - self.mean


def applied_to_truth(p: Problem, y: NDArray) -> NDArray:
    """mat(A u) / (K²‖x‖²‖u‖³) for the A of these signals, without forming it. E[A] u is zero."""
    (M, L), K = y.shape, p.Phi.shape[1]
    Y, H = scipy.fft.fft(y), scipy.fft.fft(p.h, L)
    spectra = H * np.sum(abs(Y) ** 2, axis=0) - Y * np.sum(Y.conj() * H, axis=0)
    taps = scipy.fft.ifft(spectra)[:, :K] - p.noise_variance * (M - 1) * L * p.h
    return (taps.conj()[:, None] @ p.Phi)[:, 0].conj() / (p.gap * np.linalg.norm(p.u))
