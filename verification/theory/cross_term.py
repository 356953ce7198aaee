"""The pieces (g) to (q) into which Appendix G cuts the cross term Φ* Y_s* Y_n Φ.

`LiteralPieces` writes each one as printed, and can be traced. `Pieces` gets those that the
tail bounds need by FFT. Both take L ≥ 2K - 1, without which S̆ has a row twice.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from verification.harness.algebra import Array, adjoint, outer
from verification.theory.instance import Instance
from verification.theory.literal import (
    adjoints,
    block_diagonal,
    breve_window,
    circulant,
    circulants,
    window,
)
from verification.theory.model import Problem


class LiteralPieces:
    """Dense matrices under the paper's letters, stacked by channel. `n` stands for m′."""

    def __init__(self, source: Instance | Problem) -> None:
        self.Phi, self.a, self.b = source.Phi, source.a, source.b
        (self.M, self.K, self.D), self.L = source.Phi.shape, source.x.shape[0]
        self.S, self.S_breve = window(self.K, self.L), breve_window(self.K, self.L)
        self.bases = self.S.T @ self.Phi
        self.correlations = adjoint(circulant(source.x)) @ circulants(source.w)

    @cached_property
    def _matched(self) -> Array:
        """ā_m C*_{Φ̃_m b}."""
        return adjoints(circulants(self.bases @ self.b * self.a[:, None]))

    def _between(self, right: Array) -> Array:
        """Φ̃_m* ā_n C*_{Φ̃_n b} right[m, n] for n ≠ m, and zero for n = m."""
        apart = 1 - np.eye(self.M, dtype=int)[:, :, None, None]
        return apart * (adjoints(self.bases)[:, None] @ (self._matched @ right))

    def _assembled(self, blocks: Array) -> Array:
        """Σ e_m e_n* ⊗ blocks[m, n]."""
        return blocks.transpose(0, 2, 1, 3).reshape(self.M * self.D, -1)

    def _side_by_side(self, blocks: Array) -> Array:
        """Σ e_m* ⊗ blocks[m]."""
        return blocks.transpose(1, 0, 2).reshape(-1, self.M * self.D)

    @cached_property
    def _fronts(self) -> Array:
        """Φ_m* S C_x* C_{w_m} S̆*."""
        return adjoints(self.Phi) @ self.S @ self.correlations @ self.S_breve.T

    def _all_pairs(self, backs: Array) -> Array:
        return self._assembled(self._fronts[:, None] @ backs)

    @cached_property
    def Z(self) -> Array:
        return self.S_breve @ (self._matched @ self.bases)

    @cached_property
    def mean_Z(self) -> Array:
        """E[Z_m] = K ā_m S̆ e₁ b*, by Lemma B.2."""
        return outer(self.S_breve[:, 0], self.b) * self.a[:, None, None] * self.K

    @cached_property
    def g(self) -> Array:
        return block_diagonal(self._between(self.correlations @ self.bases[:, None]).sum(1))

    @cached_property
    def h(self) -> Array:
        return -self._assembled(self._between(self.correlations[:, None] @ self.bases))

    @cached_property
    def k(self) -> Array:
        return block_diagonal(self._fronts @ self.Z)

    @cached_property
    def l(self) -> Array:  # noqa: E743
        return -self._all_pairs(self.Z)

    @cached_property
    def o(self) -> Array:
        return self._side_by_side(self.S_breve @ adjoints(self.correlations) @ self.S.T @ self.Phi)

    @cached_property
    def p(self) -> Array:
        return self._side_by_side(self.Z - self.mean_Z)

    @cached_property
    def q(self) -> Array:
        return self._all_pairs(self.mean_Z)


@dataclass(frozen=True)
class Pieces:
    """The same matrices by FFT. Of the block-diagonal (g) and (k), only the M blocks."""

    problem: Problem

    @cached_property
    def _basis_spectra(self) -> NDArray:
        return scipy.fft.fft(self.problem.Phi.transpose(0, 2, 1), len(self.problem.x))

    @cached_property
    def _matched_spectra(self) -> NDArray:
        """Of ā_m C*_{Φ̃_m b}."""
        return scipy.fft.fft(self.problem.h, len(self.problem.x)).conj()

    @cached_property
    def _correlation_spectra(self) -> NDArray:
        """Of C_x* C_{w_m}."""
        return scipy.fft.fft(self.problem.x).conj() * scipy.fft.fft(self.problem.w)

    def _filtered(self, spectra: NDArray) -> NDArray:
        """S̆ C_m Φ̃_m for circulants C_m with these spectra, as (2K - 1, M, D)."""
        K = self.problem.Phi.shape[1]
        columns = scipy.fft.ifft(spectra[:, None] * self._basis_spectra)
        return columns[..., np.arange(1 - K, K)].transpose(2, 0, 1)

    @cached_property
    def _fronts(self) -> NDArray:
        return self._filtered(self._correlation_spectra.conj())

    @cached_property
    def _Z(self) -> NDArray:
        return self._filtered(self._matched_spectra)

    @property
    def g_blocks(self) -> NDArray:
        F, terms = self._basis_spectra, self._matched_spectra * self._correlation_spectra
        others = terms.sum(axis=0) - terms
        return (F.conj() * others[:, None]) @ F.transpose(0, 2, 1) / F.shape[-1]

    @property
    def k_blocks(self) -> NDArray:
        return self._fronts.conj().transpose(1, 2, 0) @ self._Z.transpose(1, 0, 2)

    @property
    def l(self) -> NDArray:  # noqa: E743
        return -adjoint(self.o) @ self._Z.reshape(self.o.shape)

    @cached_property
    def o(self) -> NDArray:
        return self._fronts.reshape(len(self._fronts), -1)

    @property
    def p(self) -> NDArray:
        K = self.problem.Phi.shape[1]
        centred = self._Z.reshape(self.o.shape).copy()
        centred[K - 1] -= K * self.problem.u.conj()
        return centred

    @property
    def zero_lag(self) -> NDArray:
        """The M × D matrix with rows w_m* C_x S* Φ_m. As a vector g, it gives (q) = K ḡ u*."""
        return self._fronts[self.problem.Phi.shape[1] - 1]
