"""The forms of Φ*Y*YΦ straight from a circular recording, for AltEig with many channels.

Write z_ψ[t] = Σ_m ψ_m* y_m[t : t + K] for channels ψ. Then ψ*Y*Yψ = Σ_m ψ_m* (Σ_j G_jj) ψ_m − ‖z_ψ‖².
The first term is block diagonal. The second takes O(L(M + D)²) operations a form, and no matrix.
"""

import numpy as np
from scipy.linalg import blas

from bmcbd._fourier import Grid
from bmcbd._linalg import adjoint
from bmcbd._projection import Projection, block_form


def cheaper(projection: Projection) -> Projection:
    """The route that takes less time, by operation counts weighted to match the benchmark."""
    y, (M, K, D) = projection.relation.recording, projection.subspace.Phi.shape
    direct = 2 * y.shape[1] * ((M + D) ** 2 + 100 * (M + D))
    formed = "_dense" in vars(projection)
    return projection if y.linear or formed or direct > K * (M * D) ** 2 else Implicit(projection)


class Implicit(Projection):
    def __init__(self, projection: Projection) -> None:
        super().__init__(relation := projection.relation, projection.subspace)
        K, grid, L = relation.shape[1], relation.grid, relation.recording.shape[1]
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
        self._Y *= self._root
        self._last = np.empty(0), np.empty(0)

    @property
    def gamma_gram(self) -> np.ndarray:
        return _gram(self._gamma(np.ones(len(self.grams))).T)

    def form(self, a: np.ndarray | None, b: np.ndarray | None) -> np.ndarray:
        z = None if a is None else self._gamma(a).T
        if b is not None:  # by Parseval's identity
            Z = self._whole.forward(self.subspace.Phi @ b)
            Z = np.multiply(np.conjugate(Z, out=Z), self._Y, out=Z)
            Z = Z if z is None else np.vstack([Z, self._whole.forward(z) * self._root])
            z = Z.view(float) if self._whole.real else Z
        return block_form(self._blocks, a, b) - _gram(z)

    def _gamma(self, a: np.ndarray) -> np.ndarray:
        """The z_ψ for ψ = a ⊗ e_d, as (L, D), by overlap and save."""
        if a is not self._last[0]:
            z = self.relation.grid.inverse(self._windows * a.conj() @ self._F, axis=0)
            self._last = a, z[: len(z) // 2].swapaxes(0, 1).reshape(-1, z.shape[2])
        return self._last[1][: self._whole.size]


def _gram(rows: np.ndarray) -> np.ndarray:
    upper = (blas.zherk if np.iscomplexobj(rows) else blas.dsyrk)(1, rows.T, trans=2).conj()
    return upper + adjoint(np.triu(upper, 1))
