"""The front door: check the input, run one solver, and put its answer in the caller's units."""

import numpy as np
from numpy.typing import ArrayLike

from bmcbd import _inputs
from bmcbd._alteig import alternate
from bmcbd._cc import cross_convolution
from bmcbd._linalg import lowest_eigenvector, unit
from bmcbd._relation import CrossRelation
from bmcbd._result import Estimate, Path, Stopping
from bmcbd._rtpm import power_iterates
from bmcbd._start import spectral_factors


def estimate(
    y: ArrayLike,
    basis: ArrayLike | None = None,
    method: str = "alteig",
    noise_variance: float | None = None,
    convolution: str = "linear",
    *,
    taps: int | None = None,
    tolerance: float = 1e-10,
    max_iterations: int = 2000,
) -> Estimate:
    """Estimate the channels h_m from y_m = h_m * x + w_m, with the source x unknown."""
    _inputs.choice("method", method, ("alteig", "rtpm", "sccc", "cc"))
    stopping = Stopping(tolerance, max_iterations)
    samples = _inputs.channel_rows(y)
    blocks = None if basis is None else _inputs.basis_blocks(basis, len(samples))
    K = _inputs.count("taps", taps) if blocks is None else blocks.shape[1]
    real = _inputs.all_real(samples, blocks)
    data = _inputs.recording(samples, K, convolution, real)
    relation = CrossRelation(data, K)
    gains = coefficients = None
    path = Path((), converged=True)
    if method == "cc" or blocks is None:
        h = cross_convolution(relation)
    else:
        Phi, _ = _inputs.normalised("basis", blocks, real)
        projection = relation.project(Phi)
        variance = data.variance(noise_variance)
        A = projection.debiased(variance)
        if method == "sccc":
            coefficients = lowest_eigenvector(A).reshape(len(Phi), -1)
            h = np.einsum("mkd,md->mk", Phi, coefficients)
        else:
            start = spectral_factors(projection, variance)
            iterates = alternate(A, start[1]) if method == "alteig" else power_iterates(A, start)
            path = stopping.follow(start, iterates)
            gains, coefficients = path.end
            h = gains[:, None] * (Phi @ coefficients)
    peak = h.flat[np.argmax(abs(h))]
    return Estimate(
        unit(h / peak),
        gains,
        coefficients,
        noise_variance or 0.0,
        path.converged,
        len(path.history),
        path.history,
        True,
        None,
    )
