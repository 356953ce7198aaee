"""The Cramér–Rao bound on the angle between estimated and true channels.

The source is an unknown constant, and the noise is white and Gaussian. In coordinates that are
orthonormal and orthogonal to h, the squared sine is the squared length of the error, so its mean
is at least σ² times the trace of the inverse information. The formula is the same for real noise
and for circularly symmetric complex noise of total variance σ².
"""

import numpy as np
from numpy.typing import ArrayLike

from bmcbd import _inputs
from bmcbd._basis import Subspace
from bmcbd._convolution import LEAST_RIDGE, Convolution
from bmcbd._fourier import Grid
from bmcbd._linalg import energy
from bmcbd._tangent import Information, Tangent


def cramer_rao_bound(
    source: ArrayLike,
    basis: ArrayLike,
    gains: ArrayLike,
    coefficients: ArrayLike,
    noise_variance: float,
    convolution: str = "linear",
) -> float:
    """The least root-mean-square `sin_angle` that an unbiased estimate of the channels can have.

    The channels are `gains[:, None] * (basis @ coefficients)`. The source has L samples for
    circular convolution, and L + K − 1 for linear, where y is the "valid" part. The bound is
    infinite if the channels are not identifiable.
    """
    x, a = _inputs.numeric("source", source), _inputs.numeric("gains", gains)
    b = _inputs.numeric("coefficients", coefficients)
    if x.ndim != 1 or a.ndim != 1 or a.size < 2:
        raise ValueError(
            "source and gains must be vectors, with a gain for each of at least 2 channels; "
            f"got shapes {x.shape} and {a.shape}"
        )
    blocks = _inputs.basis_blocks(basis, a.size)
    _, K, D = blocks.shape
    if b.shape != (D,) or x.size < K:
        raise ValueError(
            f"a basis of shape {blocks.shape} needs {D} coefficients and at least {K} samples of "
            f"the source, got shapes {b.shape} and {x.shape}"
        )
    linear, real = _inputs.is_linear(convolution), _inputs.all_real(x, a, b, blocks)
    deviation = _inputs.non_negative("noise_variance", noise_variance) ** 0.5
    subspace = Subspace.prepared(blocks, real, orthonormal=True)
    x, source_scale = _inputs.normalised("source", x, real)
    h = a[:, None] * (blocks @ b.astype(x.dtype))
    h, channel_scale = _inputs.normalised("the product of gains, basis and coefficients", h, real)
    a, _ = _inputs.normalised("gains", a, real)
    b = np.tensordot((a.conj()[:, None] * h), subspace.Phi.conj())  # b in the working basis
    b = np.linalg.lstsq(np.tensordot(abs(a) ** 2, subspace.grams, 1), b)[0]

    tangent = Tangent(subspace, a, b)
    if linear:
        information = _linear_information(subspace, tangent, x)
    else:
        grid = Grid(x.size, real)
        power = abs(grid.forward(x)) ** 2
        information = Information(subspace, grid).at(tangent, power, LEAST_RIDGE)
    values = np.linalg.eigvalsh(information)
    if values.min(initial=np.inf) <= 1e-9 * energy(x):
        return np.inf
    return deviation / source_scale / channel_scale * float(np.sum(1 / values) / energy(h)) ** 0.5


def _linear_information(subspace: Subspace, tangent: Tangent, x: np.ndarray) -> np.ndarray:
    """Move h along each axis, and keep the part of the change in y that no source can mimic."""
    M, K, _ = subspace.Phi.shape
    L = x.size - K + 1
    along, a, b = subspace.channels, tangent.a, tangent.b
    moves = np.array([along(axis[:M], b) + along(a, axis[M:]) for axis in tangent.axes.T])
    model = Convolution(tangent.h, L, linear=True)
    information = np.empty((len(moves), len(moves)), x.dtype)
    for column, move in enumerate(moves):
        change = Convolution(move, L, linear=True).apply(x)
        visible = model.correlate(change - model.apply(model.fit(change)), x)
        information[:, column] = np.tensordot(moves, visible.conj()).conj()
    return information
