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
from functools import cached_property

import numpy as np

from bmcbd._basis import Subspace
from bmcbd._fourier import Grid
from bmcbd._inputs import CHUNK, Recording
from bmcbd._linalg import adjoint


@dataclass(frozen=True)
class Projection:
    """The cross relations seen through a basis: all that the subspace methods need."""

    relation: np.ndarray  # Φ*Y*YΦ, (MD, MD)
    gamma_gram: np.ndarray  # ΓΓ*, (D, D)
    own_gram: np.ndarray  # its terms with m = n
    level: float  # the mean eigenvalue of Y*Y
    grams: np.ndarray  # Φ_m*Φ_m, (M, D, D)
    samples: int  # L
    noise_gain: int  # noise adds σ² times this to the diagonal of E[Y*Y]

    def debiased(self, noise_variance: float) -> np.ndarray:
        """The paper's A = Φ*(Y*Y − σ²(M − 1)L I)Φ."""
        M, D, _ = self.grams.shape
        A, m = self.relation.copy(), np.arange(M)
        A.reshape(M, D, M, D)[m, :, m] -= noise_variance * self.noise_gain * self.grams
        return A

    def quotient(self, a: np.ndarray, b: np.ndarray) -> float:
        """h*Y*Yh / ‖h‖² at h = Φ(a ⊗ b). At the true channels only noise contributes."""
        v = np.outer(a, b).ravel()
        squared_norm = abs(a) ** 2 @ (self.grams @ b @ b.conj())
        return max(0.0, float(np.vdot(v, self.relation @ v).real / squared_norm.real))

    def noise_to_signal(self, a: np.ndarray, b: np.ndarray) -> float:
        """What these channels leave unexplained, as a share of the recording's power."""
        return self.quotient(a, b) / self.level


class CrossRelation:
    """Y*Y for channels of K taps, as an operator."""

    def __init__(self, y: Recording, K: int) -> None:
        M, L = y.shape
        self.recording, self.shape = y, (M, K)
        self.grid = Grid(2 * Grid.at_least(K, y.real).size, y.real)
        self.spectra = _cross_spectra(y, K, self.grid)  # of c_mn, (M, M, frequencies)
        self.power = np.trace(self.spectra).real
        self.seam = None
        if y.linear and K > 1:
            self.seam = self.grid.forward(np.hstack([y.read(L - K + 1, L), y.read(0, K - 1)]))
        self.noise_gain = (M - 1) * (L - K + 1 if y.linear else L)
        self.level = float(self.power @ self.grid.weights) * self.noise_gain / (M * L)

    def noise_variance(self, floor: float, unknowns: int) -> float:
        """σ² from the least h*Y*Yh / ‖h‖², less what fitting the unknowns has absorbed."""
        live = np.count_nonzero(self.spectra.diagonal().any(axis=0))  # a mute channel has no noise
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
        return (
            self.power[:, None, None] * np.eye(self.shape[0])
            - self.spectra.transpose(2, 0, 1).copy()
        )

    def project(self, subspace: Subspace) -> Projection:
        """Form Φ*Y*YΦ in O(M²D²K) operations, one block row of its upper half at a time."""
        Phi = subspace.Phi
        M, _, D = Phi.shape
        weights = self.grid.weights
        F, scratch = np.empty((2, M, D, weights.size), complex)
        F = self.grid.forward_into(Phi.swapaxes(1, 2), F)
        relation = np.empty((M, D, M, D), Phi.dtype)
        gamma_gram, own_gram = np.zeros((2, D, D), Phi.dtype)
        power = (weights * self.power).astype(complex)
        for m in range(M):
            filtered = np.multiply((weights * self.spectra[m, m:])[:, None], F[m:], out=scratch[m:])
            row = self.grid.inner(F[m], filtered.reshape((M - m) * D, -1)).reshape(D, M - m, D)
            gamma_gram += row.sum(axis=1) - row[:, 0] / 2
            own_gram += row[:, 0]
            row[:, 0] -= self.grid.inner(F[m], power * F[m])
            if self.seam is not None:
                row += self._seam_row(self.seam, F, m)
            row[:, 0] = (row[:, 0] + adjoint(row[:, 0])) / 2
            relation[m, :, m:] = -row
            relation[m:, :, m] = -row.conj().transpose(1, 2, 0)
        return Projection(
            relation=relation.reshape(M * D, M * D),
            gamma_gram=gamma_gram + adjoint(gamma_gram),
            grams=subspace.grams,
            own_gram=own_gram,
            level=self.level,
            samples=self.recording.shape[1],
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
    delay = np.resize([1, -1 + 0j], (grid.weights.size, 1, 1))  # by B samples
    total = np.zeros((delay.size, M, M), complex)
    for start in range(-(-L % B), L, stride):
        blocks = y.read(start, min(start + stride, L) + B).reshape(M, -1, B)
        X, pairs = np.empty((2, delay.size, blocks.shape[1], M), complex)
        X[:] = grid.forward_into(blocks, pairs.reshape(X.T.shape)).T
        pairs = np.multiply(delay, X[:, 1:], out=pairs[:, 1:])
        pairs += X[:, :-1]
        total += pairs.swapaxes(1, 2) @ np.conjugate(X, out=X)[:, :-1]
    lags = grid.inverse(total.transpose(1, 2, 0))[..., :K]
    lags[..., 0] /= 2  # lag 0 belongs to both halves
    half = grid.forward(lags)
    return half + half.conj().swapaxes(0, 1)
