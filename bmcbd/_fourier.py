"""One FFT grid for real and complex signals, so that no kernel has to tell them apart."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft


@dataclass(frozen=True)
class Grid:
    """`size` frequencies along the last axis, of which real signals keep only half."""

    size: int
    real: bool

    @classmethod
    def at_least(cls, size: int, real: bool) -> "Grid":
        return cls(scipy.fft.next_fast_len(size, real=True), real)

    def forward(self, signals: np.ndarray, axis: int = -1) -> np.ndarray:
        return (scipy.fft.rfft if self.real else scipy.fft.fft)(signals, self.size, axis)

    def forward_into(self, signals: np.ndarray, spectra: np.ndarray) -> np.ndarray:
        """`forward`, in the memory of `spectra` if possible: fresh pages cost as much as an FFT."""
        if self.real:
            return self.forward(np.ascontiguousarray(signals))
        spectra[..., : signals.shape[-1]] = signals
        spectra[..., signals.shape[-1] :] = 0
        return scipy.fft.fft(spectra, overwrite_x=True)

    def inverse(self, spectra: np.ndarray, axis: int = -1) -> np.ndarray:
        return (scipy.fft.irfft if self.real else scipy.fft.ifft)(spectra, self.size, axis)

    def one_sided(self, lags: np.ndarray) -> np.ndarray:
        """The half of a correlation's spectrum that lags 0, 1, … give. Lag 0 is in both halves."""
        return self.forward(lags) - lags[..., :1] / 2

    @cached_property
    def weights(self) -> np.ndarray:
        """Parseval's weights: a frequency counts twice when its mirror image is left out."""
        weights = np.full(self.size // 2 + 1 if self.real else self.size, 1 / self.size)
        if self.real:
            weights[1 : (self.size + 1) // 2] *= 2
        return weights

    def inner(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Σ_f conj(left[i, f]) right[j, f], where one side already carries `weights`."""
        if self.real:  # only the real part survives, at half the cost
            return left.view(float) @ right.view(float).T
        return left.conj() @ right.T
