"""The cross relations seen through a basis: all that the subspace methods need.

A *form* restricts an MD×MD matrix to the vectors δa ⊗ b + a ⊗ δb. It acts on δa alone if a is
None, on δb alone if b is None, and else on both.
"""

from functools import cached_property

import numpy as np

from bmcbd._basis import Subspace
from bmcbd._linalg import adjoint
from bmcbd._relation import CrossRelation


def dense_form(A: np.ndarray, a: np.ndarray | None, b: np.ndarray | None) -> np.ndarray:
    if b is None:
        assert a is not None
        return a @ (a.conj() @ A.reshape(a.size, -1)).reshape(-1, a.size, len(A) // a.size)
    half = (A.reshape(-1, b.size) @ b).reshape(-1, b.size, len(A) // b.size)
    if a is None:
        return b.conj() @ half
    return _joined(b.conj() @ half, np.tensordot(a.conj(), half, 1), dense_form(A, a, None))


def block_form(blocks: np.ndarray, a: np.ndarray | None, b: np.ndarray | None) -> np.ndarray:
    """The form of a block-diagonal matrix, given as (M, D, D)."""
    if b is None:
        assert a is not None
        return (abs(a) ** 2 @ blocks.reshape(a.size, -1)).reshape(blocks.shape[1:])
    gains = np.diag((half := blocks @ b) @ b.conj())
    return gains if a is None else _joined(gains, half.T * a.conj(), block_form(blocks, a, None))


def _joined(gains: np.ndarray, mixed: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    return np.vstack([np.hstack([gains, adjoint(mixed)]), np.hstack([mixed, coefficients])])


class Projection:
    """Φ*Y*YΦ and ΓΓ*, formed in O(M²D²K) operations when first asked for."""

    def __init__(self, relation: CrossRelation, subspace: Subspace) -> None:
        self.relation, self.subspace, self.grams = relation, subspace, subspace.grams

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

    @property
    def matrix(self) -> np.ndarray:
        return self._dense[0]

    @property
    def gamma_gram(self) -> np.ndarray:
        return self._dense[1]

    @property
    def own_gram(self) -> np.ndarray:
        """The terms of ΓΓ* with m = n."""
        return self._dense[2]

    @cached_property
    def _dense(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """One block row of the upper half at a time."""
        Phi, grid, spectra = self.subspace.Phi, self.relation.grid, self.relation.spectra
        M, _, D = Phi.shape
        F, scratch = np.empty((2, M, D, grid.weights.size), complex)
        F = grid.forward_into(Phi.swapaxes(1, 2), F)
        matrix = np.empty((M, D, M, D), Phi.dtype)
        gamma_gram, own_gram = np.zeros((2, D, D), Phi.dtype)
        power = (grid.weights * self.relation.own.sum(axis=0)).astype(complex)
        for m in range(M):
            filtered = np.multiply((grid.weights * spectra[m, m:])[:, None], F[m:], out=scratch[m:])
            row = grid.inner(F[m], filtered.reshape((M - m) * D, -1)).reshape(D, M - m, D)
            gamma_gram += row.sum(axis=1) - row[:, 0] / 2
            own_gram += row[:, 0]
            row[:, 0] -= grid.inner(F[m], power * F[m])
            if self.relation.seam is not None:
                row += self._seam_row(self.relation.seam, F, m)
            row[:, 0] = (row[:, 0] + adjoint(row[:, 0])) / 2
            matrix[m, :, m:] = -row
            matrix[m:, :, m] = -row.conj().transpose(1, 2, 0)
        return matrix.reshape(M * D, M * D), gamma_gram + adjoint(gamma_gram), own_gram

    def _seam_row(self, seam: np.ndarray, F: np.ndarray, m: int) -> np.ndarray:
        """Blocks (m, m), ..., (m, M) of Φ*Y*YΦ for the false rows alone, as (D, M − m, D)."""
        K, grid = self.relation.shape[1], self.relation.grid
        own = grid.inverse(seam[:, None] * F[m])[..., K - 1 : 2 * K - 2]  # seam_n * Φ_m
        other = grid.inverse(seam[m] * F[m:])[..., K - 1 : 2 * K - 2]  # seam_m * Φ_n
        conjugate = own.conj()
        blocks = -conjugate[m:] @ other.swapaxes(1, 2)
        blocks[0] += (conjugate @ own.swapaxes(1, 2)).sum(axis=0)
        return blocks.swapaxes(0, 1)
