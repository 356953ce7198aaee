"""Known channels as a linear map H from a source to a recording, and its regularised inverse.

`fit` minimises ‖y − Hx‖² + ridge ‖x‖². For circular convolution H*H is diagonal in frequency. A
window of L samples depends on L + K − 1 samples of the source, and H*H is a band matrix, which is
factored directly: its edges are too ill-conditioned for conjugate gradients. To bound the size of
that factor, a long recording is cut into windows of equal length, which share it.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import cho_solve_banded, cholesky_banded

from bmcbd import _inputs
from bmcbd._fourier import Grid
from bmcbd._inputs import Recording
from bmcbd._linalg import adjoint, energy
from bmcbd._result import NoiseModel

LEAST_RIDGE = 1e-12  # for channels of unit norm; keeps H*H positive definite under rounding
BAND_ENTRIES = 2**20


def windows(y: Recording, K: int) -> tuple[int, list[int]]:
    """Length and starts of windows that overlap by K − 1 samples or a few more."""
    L = y.shape[1]
    if not y.linear:
        return L, [0]
    rows = L - K + 1
    number = -(-rows // max(4 * K, min(BAND_ENTRIES // K, 2**15)))
    length = -(-rows // number) + K - 1
    return length, np.linspace(0, L - length, number).round().astype(int).tolist()


class Convolution:
    """H for channels h of unit norm and a recording of L samples."""

    def __init__(self, h: np.ndarray, L: int, linear: bool, ridge: float = 0) -> None:
        real = not np.iscomplexobj(h)
        self.h, self.L, self.linear, self.ridge = h, L, linear, max(ridge, LEAST_RIDGE)
        self.lead = h.shape[1] - 1 if linear else 0  # source samples before the first of y
        self.grid = Grid.at_least(L + self.lead, real) if linear else Grid(L, real)
        self.spectra = self.grid.forward(h)

    def apply(self, x: np.ndarray) -> np.ndarray:
        return self.grid.inverse(self.spectra * self.grid.forward(x))[:, self.lead :][:, : self.L]

    def fit(self, y: np.ndarray) -> np.ndarray:
        matched = (self.spectra.conj() * self._transform(y)).sum(axis=0)
        if not self.linear:
            return self.grid.inverse(matched / ((abs(self.spectra) ** 2).sum(axis=0) + self.ridge))
        right_side = self.grid.inverse(matched)[: self.L + self.lead]
        return cho_solve_banded((self._factor, True), right_side, check_finite=False)

    def fits(self, y: Recording, starts: list[int]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The source and the residual of each window."""
        for start in starts:
            window = y.read(start, start + self.L)
            x = self.fit(window)
            yield x, window - self.apply(x)

    def correlate(self, residual: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The adjoint of h ↦ h * x, applied to `residual`: of shape (M, K)."""
        product = self._transform(residual) * self.grid.forward(x).conj()
        return self.grid.inverse(product)[:, : self.h.shape[1]]

    def source_power(self, x: np.ndarray) -> np.ndarray:
        """|x(f)|², with each sample of x weighted by the share of it that the window sees."""
        if self.linear:
            seen = np.convolve(np.ones(self.L), (abs(self.h) ** 2).sum(axis=0)[::-1])
            x = x * np.sqrt(seen)
        return abs(self.grid.forward(x)) ** 2

    def _transform(self, y: np.ndarray) -> np.ndarray:
        return self.grid.forward(np.pad(y, ((0, 0), (self.lead, 0))) if self.lead else y)

    @cached_property
    def _factor(self) -> np.ndarray:
        """With g = h reversed, (H*H)[s + d, s] = Σ_{s − L < j ≤ s} Σ_m conj(g_m[j + d]) g_m[j]."""
        g, K = self.h[:, ::-1], self.h.shape[1]
        products = np.zeros((K, 2 * K), g.dtype)
        products[:, :K] = (adjoint(g) @ g).T
        j, d = np.ogrid[:K, :K]
        sums = products[j, j + d].cumsum(axis=0)
        band = sums[np.minimum(np.arange(self.L + K - 1), K - 1)]
        band[self.L :] -= sums[:-1]
        band[:, 0] += self.ridge
        return cholesky_banded(band.T, lower=True, overwrite_ab=True, check_finite=False)


def recover_source(
    y: ArrayLike,
    channels: ArrayLike,
    noise_variance: float | None = None,
    convolution: str = "linear",
    *,
    noise: NoiseModel | None = None,
) -> np.ndarray:
    """The L samples x[t] for which y_m[t] ≈ Σ_k channels[m, k] x[t − k].

    This is the Wiener filter for a white source: the plain inverse where some channel is strong,
    and not amplified noise where all are weak. y is (M, L) and channels is (M, K). If σ² is None it
    is measured from the part of y that no source explains. `noise` takes `Estimate.noise`, and None
    stands for white noise. In a linear window the last K − 1 samples are less accurate.
    """
    samples, h = _inputs.channel_rows(y), _inputs.numeric("channels", channels)
    M, L = samples.shape
    if h.ndim != 2 or len(h) != M or h.size == 0:
        raise ValueError(f"channels must have shape ({M}, taps) to match y, got {h.shape}")
    if noise is not None:
        if not isinstance(noise, NoiseModel) or noise.levels.shape != (M,):
            raise ValueError(f"noise must be the Estimate.noise of a recording of {M} channels")
        h = np.array([np.convolve(row, noise.filter) for row in h]) / noise.levels[:, None]
    K, real = h.shape[1], _inputs.all_real(samples, h)
    data = replace(_inputs.recording(samples, K, convolution, real), noise=noise)
    h, scale = _inputs.normalised("channels", h, real)
    norm = energy(h) ** 0.5
    length, starts = windows(data, K)

    if noise_variance is None:
        plain = Convolution(h / norm, length, data.linear)
        misfit = np.mean([energy(residual) for _, residual in plain.fits(data, starts)])
        variance = float(misfit) / max((M - 1) * length - plain.lead, 1)
    else:
        variance = data.variance(noise_variance)
    total = float(np.mean([energy(data.read(start, start + length)) for start in starts])) / length
    power = max(total - M * variance, 1e-3 * total)

    model = Convolution(h / norm, length, data.linear, variance / power)
    source = np.empty(L, h.dtype)
    for start, (x, residual) in zip(starts, model.fits(data, starts), strict=True):
        if model.ridge > variance / power:  # take out the bias of a ridge that only guards rounding
            x += model.fit(residual)
        stop = start + length + L - data.shape[1]  # a window replaces the last one's weak end
        first = stop - length if start else 0
        source[first:stop] = x[first - stop :]
    return source * (data.scale / scale / norm)
