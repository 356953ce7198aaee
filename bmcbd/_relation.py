"""The cross-relation matrix Y*Y, held as one M×M matrix per frequency.

Let c_mn(τ) = Σ_t y_m[t + τ] conj(y_n[t]) with indices modulo L, and let G_mn be the K×K Toeplitz
matrix of c_mn. Summing the paper's pairwise relations gives

    (Y*Y)_mn = δ_mn Σ_j G_jj − G_mn,        ΓΓ* = Σ_mn Φ_m* G_mn Φ_n.

So the data enter only through lags |τ| < K, which are summed block by block in memory that does
not grow with L. On a grid of N ≥ 2K − 1 frequencies every G_mn is diagonal.

In a window cut from a recording, the K − 1 rows of each relation that wrap around the ends are
false. They read only the *seam*, the last K − 1 samples followed by the first K − 1, so linear
convolution is the circular case less the relations of the seam.
"""

from functools import cached_property

import numpy as np

from bmcbd._fourier import Grid
from bmcbd._inputs import CHUNK, Recording


class CrossRelation:
    """Y*Y for channels of K taps, as an operator."""

    def __init__(self, y: Recording, K: int) -> None:
        M, L = y.shape
        self.recording, self.shape = y, (M, K)
        self.grid = Grid(2 * Grid.at_least(K, y.real).size, y.real)
        self.seam = None
        if y.linear and K > 1:
            self.seam = self.grid.forward(np.hstack([y.read(L - K + 1, L), y.read(0, K - 1)]))
        self.noise_gain = (M - 1) * (L - K + 1 if y.linear else L)  # E[Y*Y] holds σ² times this

    @cached_property
    def spectra(self) -> np.ndarray:
        """Of c_mn, as (M, M, frequencies).

        Blocks of half the grid are correlated with themselves and their successors. Zeros in front
        make the last block end at L, so that its successor is the start of the recording.
        """
        y, grid = self.recording, self.grid
        (M, L), B = y.shape, grid.size // 2
        stride = B * max(8, CHUNK // (M * B))
        delay = np.resize([1, -1 + 0j], (grid.weights.size, 1, 1))  # by B samples
        total = np.zeros((delay.size, M, M), complex)
        for start in range(-(-L % B), L, stride):
            blocks = y.read(start, min(start + stride, L) + B).reshape(M, -1, B)
            X, pairs = np.empty((2, delay.size, blocks.shape[1], M), complex)
            X[:] = grid.forward_into(blocks, pairs.reshape(X.T.shape)).T
            pairs = np.multiply(delay, X[:, 1:], out=pairs[:, 1:])
            pairs += X[:, :-1]
            total += pairs.swapaxes(1, 2) @ np.conjugate(X, out=X)[:, :-1]
        half = grid.one_sided(grid.inverse(total.transpose(1, 2, 0))[..., : self.shape[1]])
        return half + half.conj().swapaxes(0, 1)

    @cached_property
    def own(self) -> np.ndarray:
        """The spectra of c_mm alone, as (M, frequencies)."""
        return self.spectra.diagonal().T.real

    @cached_property
    def level(self) -> float:
        """The mean eigenvalue of Y*Y."""
        power = float(self.own.mean(axis=0) @ self.grid.weights)
        return power * self.noise_gain / self.recording.shape[1]

    def noise_variance(self, floor: float, unknowns: int) -> float:
        """σ² from the least h*Y*Yh / ‖h‖², less what fitting the unknowns has absorbed."""
        live = np.count_nonzero(self.own.any(axis=1))  # a mute channel has no noise
        residuals = self.noise_gain * (live - 1) / (self.shape[0] - 1) - unknowns
        return max(float(floor), 0) / max(float(residuals), 1)

    def apply(self, channels: np.ndarray) -> np.ndarray:
        """Y*Y h for h of shape (M, K)."""
        K = self.shape[1]
        H = self.grid.forward(channels)
        product = (self._by_frequency @ H.T[..., None])[..., 0].T
        if self.seam is not None:
            pairs = H[:, None] * self.seam
            false_rows = self.grid.inverse(pairs - pairs.swapaxes(0, 1))
            false_rows[..., : K - 1] = false_rows[..., 2 * K - 2 :] = 0
            product -= (self.grid.forward(false_rows) * self.seam.conj()).sum(axis=1)
        return self.grid.inverse(product)[:, :K]

    @cached_property
    def _by_frequency(self) -> np.ndarray:
        diagonal = self.own.sum(axis=0)[:, None, None] * np.eye(self.shape[0])
        return diagonal - self.spectra.transpose(2, 0, 1).copy()
