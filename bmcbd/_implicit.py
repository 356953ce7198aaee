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
        (M, K), grid, L = relation.shape, relation.grid, relation.recording.shape[1]
        B, whole = grid.size // 2, Grid(L, grid.real)
        y = relation.recording.read(0, L + -L % B + B)
        lags = whole.inverse(abs(whole.forward(y[:, :L])) ** 2)[:, :K]
        relation.own = 2 * grid.one_sided(lags).real  # without the spectra of all pairs
        F, power = grid.forward(self.subspace.Phi.swapaxes(1, 2)), relation.own.sum(axis=0)
        self._blocks = np.array([grid.inner(block, block * (power * grid.weights)) for block in F])
        windows = np.lib.stride_tricks.sliding_window_view(y, 2 * B, axis=1)[:, ::B]
        self._Y = grid.forward(windows).transpose(2, 0, 1).copy()  # (frequencies, M, windows)
        self._F = np.conjugate(F.T, order="C")  # (frequencies, D, M)

    @property
    def gamma_gram(self) -> np.ndarray:
        return self._gram(np.ones(len(self.grams)), None)

    def form(self, a: np.ndarray | None, b: np.ndarray | None) -> np.ndarray:
        return block_form(self._blocks, a, b) - self._gram(a, b)

    def _gram(self, a: np.ndarray | None, b: np.ndarray | None) -> np.ndarray:
        """The inner products of the z_ψ."""
        spectra = [] if b is None else [(b.conj() @ self._F)[..., None] * self._Y]
        spectra += [] if a is None else [self._F @ (a.conj()[:, None] * self._Y)]
        grid, L = self.relation.grid, self.relation.recording.shape[1]
        z = np.vstack([grid.inverse(Z.transpose(1, 2, 0))[..., : grid.size // 2] for Z in spectra])
        z = z.reshape(len(z), -1)[:, :L]
        upper = (blas.dsyrk if grid.real else blas.zherk)(1, z.T, trans=2).conj()
        return upper + adjoint(np.triu(upper, 1))
