"""The source, once the channels are known.

The estimate minimises ‖y − h * x‖² + (σ²/P) ‖x‖², where P is the power of the source. That is the
Wiener filter for a white source: the plain inverse where some channel is strong, and close to
zero, not amplified noise, where all are weak.
"""

import numpy as np
from numpy.typing import ArrayLike

from bmcbd import _inputs
from bmcbd._convolution import Convolution, windows
from bmcbd._linalg import energy


def recover_source(
    y: ArrayLike,
    channels: ArrayLike,
    noise_variance: float | None = None,
    convolution: str = "linear",
) -> np.ndarray:
    """The L samples x[t] for which y_m[t] ≈ Σ_k channels[m, k] x[t − k].

    y is (M, L) and channels is (M, K). With channels from `estimate`, the scale and sign (or
    phase) of x are arbitrary. If σ² is None it is measured from the part of y that no source
    explains. Under linear convolution the last K − 1 samples are only partly recorded, and so
    less accurate.
    """
    samples, h = _inputs.channel_rows(y), _inputs.numeric("channels", channels)
    M, L = samples.shape
    if h.ndim != 2 or len(h) != M or h.size == 0:
        raise ValueError(f"channels must have shape ({M}, taps) to match y, got {h.shape}")
    K = h.shape[1]
    data = _inputs.recording(samples, K, convolution, _inputs.all_real(samples, h))
    h, scale = _inputs.normalised("channels", h, data.real)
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
        source[start : start + length] = x[model.lead :]  # replaces the last window's weak end
    return source * (data.scale / scale / norm)
