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

from dataclasses import dataclass

import numpy as np

from bmcbd._fourier import Grid
from bmcbd._inputs import CHUNK, Recording
from bmcbd._linalg import adjoint


@dataclass(frozen=True)
class Projection:
    """The cross relations seen through a basis: all that the subspace methods need."""

    relation: np.ndarray  # Φ*Y*YΦ, (MD, MD)
    gamma_gram: np.ndarray  # ΓΓ*, (D, D)
    grams: np.ndarray  # Φ_m*Φ_m, (M, D, D)
    samples: int  # L
    noise_gain: int  # noise adds σ² times this to the diagonal of E[Y*Y]

    def debiased(self, noise_variance: float) -> np.ndarray:
        """The paper's A = Φ*(Y*Y − σ²(M − 1)L I)Φ."""
        M, D, _ = self.grams.shape
        A, m = self.relation.copy(), np.arange(M)
        A.reshape(M, D, M, D)[m, :, m] -= noise_variance * self.noise_gain * self.grams
        return A


class CrossRelation:
    """Y*Y for channels of K taps, as an operator."""

    def __init__(self, y: Recording, K: int) -> None:
        M, L = y.shape
        self.shape, self.samples = (M, K), L
        self.grid = Grid(2 * Grid.at_least(K, y.real).size, y.real)
        self.spectra = _cross_spectra(y, K, self.grid)  # of c_mn, (M, M, frequencies)
        self.power = np.trace(self.spectra).real
        self.seam = None
        if y.linear and K > 1:
            self.seam = self.grid.forward(np.hstack([y.read(L - K + 1, L), y.read(0, K - 1)]))
        self.noise_gain = (M - 1) * (L - K + 1 if y.linear else L)

    def apply(self, channels: np.ndarray) -> np.ndarray:
        """Y*Y h for h of shape (M, K)."""
        K = self.shape[1]
        H = self.grid.forward(channels)
        product = self.power * H - (self.spectra * H).sum(axis=1)
        if self.seam is not None:
            pairs = H[:, None] * self.seam
            false_rows = self.grid.inverse(pairs - pairs.swapaxes(0, 1))
            false_rows[..., : K - 1] = false_rows[..., 2 * K - 2 :] = 0
            product -= (self.grid.forward(false_rows) * self.seam.conj()).sum(axis=1)
        return self.grid.inverse(product)[:, :K]

    def project(self, Phi: np.ndarray) -> Projection:
        """Form Φ*Y*YΦ in O(M²D²K) operations, one block row of its upper half at a time."""
        M, _, D = Phi.shape
        F = self.grid.forward(np.ascontiguousarray(Phi.swapaxes(1, 2)))  # (M, D, frequencies)
        weights = self.grid.weights
        relation = np.empty((M, D, M, D), Phi.dtype)
        gamma_gram = np.zeros((D, D), Phi.dtype)
        for m in range(M):
            filtered = (weights * self.spectra[m, m:])[:, None] * F[m:]
            row = self.grid.inner(F[m], filtered.reshape((M - m) * D, -1)).reshape(D, M - m, D)
            gamma_gram += row.sum(axis=1) - row[:, 0] / 2
            row[:, 0] -= self.grid.inner(F[m], weights * self.power * F[m])
            if self.seam is not None:
                row += self._seam_row(self.seam, F, m)
            row[:, 0] = (row[:, 0] + adjoint(row[:, 0])) / 2
            relation[m, :, m:] = -row
            relation[m:, :, m] = -row.conj().transpose(1, 2, 0)
        return Projection(
            relation=relation.reshape(M * D, M * D),
            gamma_gram=gamma_gram + adjoint(gamma_gram),
            grams=adjoint(Phi) @ Phi,
            samples=self.samples,
            noise_gain=self.noise_gain,
        )

    def _seam_row(self, seam: np.ndarray, F: np.ndarray, m: int) -> np.ndarray:
        """Blocks (m, m), ..., (m, M) of Φ*Y*YΦ for the false rows alone, as (D, M − m, D)."""
        K = self.shape[1]
        rows = slice(K - 1, 2 * K - 2)
        own = self.grid.inverse(seam[:, None] * F[m])[..., rows]  # seam_n * Φ_m
        other = self.grid.inverse(seam[m] * F[m:])[..., rows]  # seam_m * Φ_n
        conjugate = own.conj()
        blocks = -conjugate[m:] @ other.swapaxes(1, 2)
        blocks[0] += (conjugate @ own.swapaxes(1, 2)).sum(axis=0)
        return blocks.swapaxes(0, 1)


def _cross_spectra(y: Recording, K: int, grid: Grid) -> np.ndarray:
    """Spectra of the circular correlations c_mn, cut to lags |τ| < K.

    Blocks of half the grid are correlated with themselves and their successors. Zeros in front
    make the last block end at L, so that its successor is the start of the recording.
    """
    (M, L), B = y.shape, grid.size // 2
    stride = B * max(8, CHUNK // (M * B))
    delay = (-1.0) ** np.arange(grid.weights.size)[:, None, None]  # by B samples
    total = np.zeros((delay.size, M, M), complex)
    for start in range(-(-L % B), L, stride):
        blocks = y.read(start, min(start + stride, L) + B).reshape(M, -1, B)
        X = np.ascontiguousarray(grid.forward(blocks).transpose(2, 1, 0))  # (frequency, block, M)
        total += (X[:, :-1] + delay * X[:, 1:]).swapaxes(1, 2) @ X[:, :-1].conj()
    lags = grid.inverse(total.transpose(1, 2, 0))[..., :K]
    lags[..., 0] /= 2  # lag 0 belongs to both halves
    half = grid.forward(lags)
    return half + half.conj().swapaxes(0, 1)
