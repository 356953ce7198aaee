"""The source, once the channels are known.

The estimate minimises ‖y − h * x‖² + (σ²/P) ‖x‖², where P is the power of the source. That is the
Wiener filter for a white source: the plain inverse where some channel is strong, and close to
zero, not amplified noise, where all are weak. Noise that is not white is whitened first, and its
filter joins the channels.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from bmcbd import _inputs
from bmcbd._convolution import Convolution, windows
from bmcbd._linalg import energy
from bmcbd._result import NoiseModel


def recover_source(
    y: ArrayLike,
    channels: ArrayLike,
    noise_variance: float | None = None,
    convolution: str = "linear",
    *,
    noise: NoiseModel | None = None,
) -> np.ndarray:
    """The L samples x[t] for which y_m[t] ≈ Σ_k channels[m, k] x[t − k].

    y is (M, L) and channels is (M, K). With channels from `estimate`, the scale and sign (or
    phase) of x are arbitrary. If σ² is None it is measured from the part of y that no source
    explains. Under linear convolution the last K − 1 samples are only partly recorded, and so
    less accurate. `noise` takes `Estimate.noise`; None stands for white noise.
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
