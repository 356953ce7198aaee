"""The cross relations seen through a basis: all that the subspace methods need.

A *form* restricts an MD×MD matrix to the vectors δa ⊗ b + a ⊗ δb. It acts on δa alone if a is
None, on δb alone if b is None, and else on both.
"""

from typing import Any

import numpy as np
from scipy.linalg import blas

from bmcbd._basis import Subspace
from bmcbd._fourier import Grid
from bmcbd._inputs import Recording
from bmcbd._linalg import adjoint
from bmcbd._relation import CrossRelation


def dense_form(A: np.ndarray, a: Any, b: Any) -> np.ndarray:
    if b is None:
        return a @ (a.conj() @ A.reshape(a.size, -1)).reshape(-1, a.size, len(A) // a.size)
    half = (A.reshape(-1, b.size) @ b).reshape(-1, b.size, len(A) // b.size)
    if a is None:
        return b.conj() @ half
    mixed = np.tensordot(a.conj(), half, 1)
    return np.block([[b.conj() @ half, adjoint(mixed)], [mixed, dense_form(A, a, None)]])


def block_form(blocks: np.ndarray, a: Any, b: Any) -> np.ndarray:
    """The form of a block-diagonal matrix, given as (M, D, D)."""
    if b is None:
        return (abs(a) ** 2 @ blocks.reshape(a.size, -1)).reshape(blocks.shape[1:])
    gains = np.diag((half := blocks @ b) @ b.conj())
    if a is None:
        return gains
    mixed = half.T * a.conj()
    return np.block([[gains, adjoint(mixed)], [mixed, block_form(blocks, a, None)]])


class Projection:
    """Φ*Y*YΦ (`matrix`), ΓΓ* (`gamma_gram`) and the terms of ΓΓ* with m = n (`own_gram`)."""

    def __init__(self, relation: CrossRelation, subspace: Subspace) -> None:
        self.relation, self.subspace, self.grams = relation, subspace, subspace.grams
        self._prepare()

    def form(self, a: np.ndarray | None, b: np.ndarray | None) -> np.ndarray:
        return dense_form(self.matrix, a, b)

    def quotient(self, a: np.ndarray, b: np.ndarray) -> float:
        """h*Y*Yh / ‖h‖² at h = Φ(a ⊗ b). At the true channels only noise contributes."""
        squared_norm = abs(a) ** 2 @ (self.grams @ b @ b.conj())
        return max(0.0, float(np.vdot(b, self.form(a, None) @ b).real / squared_norm.real))

    def debiased(self, noise_variance: float) -> np.ndarray:
        """The paper's A = Φ*(Y*Y − σ²(M − 1)L I)Φ."""
        M, D, _ = self.grams.shape
        A, m = self.matrix.copy(), np.arange(M)
        A.reshape(M, D, M, D)[m, :, m] -= noise_variance * self.relation.noise_gain * self.grams
        return A

    def _prepare(self) -> None:
        """In O(M²D²K) operations, one block row of the upper half at a time."""
        Phi, grid, spectra = self.subspace.Phi, self.relation.grid, self.relation.spectra
        M, _, D = Phi.shape
        F, scratch = np.empty((2, M, D, grid.weights.size), complex)
        F = grid.forward_into(Phi.swapaxes(1, 2), F)
        matrix = np.empty((M, D, M, D), Phi.dtype)
        gamma_gram, self.own_gram = np.zeros((2, D, D), Phi.dtype)
        power = (grid.weights * self.relation.own.sum(axis=0)).astype(complex)
        for m in range(M):
            filtered = np.multiply((grid.weights * spectra[m, m:])[:, None], F[m:], out=scratch[m:])
            row = grid.inner(F[m], filtered.reshape((M - m) * D, -1)).reshape(D, M - m, D)
            gamma_gram += row.sum(axis=1) - row[:, 0] / 2
            self.own_gram += row[:, 0]
            row[:, 0] -= grid.inner(F[m], power * F[m])
            if self.relation.seam is not None:
                row += self._seam_row(self.relation.seam, F, m)
            row[:, 0] = (row[:, 0] + adjoint(row[:, 0])) / 2
            matrix[m, :, m:] = -row
            matrix[m:, :, m] = -row.conj().transpose(1, 2, 0)
        self.matrix, self.gamma_gram = matrix.reshape(M * D, -1), gamma_gram + adjoint(gamma_gram)

    def _seam_row(self, seam: np.ndarray, F: np.ndarray, m: int) -> np.ndarray:
        """Blocks (m, m), ..., (m, M) of Φ*Y*YΦ for the false rows alone, as (D, M − m, D)."""
        K, grid = self.relation.shape[1], self.relation.grid
        own = grid.inverse(seam[:, None] * F[m])[..., K - 1 : 2 * K - 2]  # seam_n * Φ_m
        other = grid.inverse(seam[m] * F[m:])[..., K - 1 : 2 * K - 2]  # seam_m * Φ_n
        conjugate = own.conj()
        blocks = -conjugate[m:] @ other.swapaxes(1, 2)
        blocks[0] += (conjugate @ own.swapaxes(1, 2)).sum(axis=0)
        return blocks.swapaxes(0, 1)


class Implicit(Projection):
    """The same forms straight from a circular recording, in O(L(M + D)²) operations each.

    With z[t] = Σ_m ψ_m* y_m[t : t + K], ψ*Y*Yψ is the block-diagonal Σ_mj ψ_m* G_jj ψ_m less ‖z‖².
    """

    @staticmethod
    def is_cheaper(y: Recording, K: int, D: int) -> bool:
        """For AltEig, by operation counts weighted to match the benchmark."""
        M, L = y.shape
        return not y.linear and 2 * L * (M + D) * (M + D + 100) < K * (M * D) ** 2

    def _prepare(self) -> None:
        relation, grid = self.relation, self.relation.grid
        (M, K), L = relation.shape, relation.recording.shape[1]
        B, self._whole = grid.size // 2, Grid(L, grid.real)
        y = relation.recording.read(0, L + -L % B + B)
        self._Y = self._whole.forward(y[:, :L])
        lags = self._whole.inverse(abs(self._Y) ** 2)[:, :K]
        relation.own = 2 * grid.one_sided(lags).real  # without the spectra of all pairs
        windows = np.lib.stride_tricks.sliding_window_view(y, 2 * B, axis=1)[:, ::B]
        self._windows = grid.forward(windows.T, axis=0)  # (frequencies, windows, M)
        F = grid.forward(self.subspace.Phi.swapaxes(0, 1), axis=0)
        self._F = np.conjugate(F, out=F)  # (frequencies, M, D)
        power = (relation.own.sum(axis=0) * grid.weights)[:, None]
        blocks = np.array([block.T @ (block * power).conj() for block in F.swapaxes(0, 1)])
        self._blocks = blocks.real if grid.real else blocks
        self._root = np.sqrt(self._whole.weights)
        self._last: tuple[Any, Any] = None, None
        self._Y *= self._root
        self.gamma_gram = _gram(self._gamma(np.ones(M)).T)

    def form(self, a: np.ndarray | None, b: np.ndarray | None) -> np.ndarray:
        z: Any = None if a is None else self._gamma(a).T
        if b is not None:  # by Parseval's identity
            Z = self._whole.forward(self.subspace.Phi @ b)
            Z = np.multiply(np.conjugate(Z, out=Z), self._Y, out=Z)
            Z = Z if z is None else np.vstack([Z, self._whole.forward(z) * self._root])
            z = Z.view(float) if self._whole.real else Z
        return block_form(self._blocks, a, b) - _gram(z)

    def _gamma(self, a: np.ndarray) -> np.ndarray:
        """The z for ψ = a ⊗ e_d, as (L, D), by overlap and save."""
        if a is not self._last[0]:
            z = self.relation.grid.inverse(self._windows * a.conj() @ self._F, axis=0)
            self._last = a, z[: len(z) // 2].swapaxes(0, 1).reshape(-1, z.shape[2])
        return self._last[1][: self._whole.size]


def _gram(rows: np.ndarray) -> np.ndarray:
    upper = (blas.zherk if np.iscomplexobj(rows) else blas.dsyrk)(1, rows.T, trans=2).conj()
    return upper + adjoint(np.triu(upper, 1))
