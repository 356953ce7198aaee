"""The directions in which bilinear channels can move, and what the data say about each.

A change θ = (δa, δb) moves the channels by Ψθ = Φ(δa ⊗ b + a ⊗ δb). Two of these M + D directions
only trade or change scale, which leaves M + D − 2 that turn h.

With the source unknown, the Fisher information for θ under circular convolution is, times σ²,

    Σ_f |x(f)|² (Ψ(f)*Ψ(f) − g(f)*g(f) / ‖h(f)‖²) / L,        g(f) = h(f)*Ψ(f).

The second term removes what a change of source could mimic. As Ψ has K taps and g has 2K − 1,
both sums can be moved from the L frequencies of the data to about 4K.
"""

import numpy as np
from numpy.typing import ArrayLike

from bmcbd import _inputs
from bmcbd._basis import Subspace
from bmcbd._convolution import LEAST_RIDGE, Convolution
from bmcbd._fourier import Grid
from bmcbd._linalg import adjoint, energy, whitener
from bmcbd._projection import block_form


class Tangent:
    """Coordinates c, with θ = axes @ c, in which Ψθ is orthonormal and orthogonal to h.

    The factors are rescaled to give channels of unit norm.
    """

    def __init__(self, subspace: Subspace, a: np.ndarray, b: np.ndarray) -> None:
        h = subspace.channels(a, b)
        length = np.linalg.norm(h)
        self.a, self.b, self.h = a, b / length, h / length
        metric = block_form(subspace.grams, a, self.b)
        along = np.concatenate([a, np.zeros(b.size)])  # the θ with Ψθ = h
        overlap = metric @ along
        W = whitener(metric - np.outer(overlap, overlap.conj()), np.trace(metric).real)
        self.axes = W - np.outer(along, overlap.conj() @ W)

    def restrict(self, form: np.ndarray) -> np.ndarray:
        """A form in θ, as a form in c."""
        return adjoint(self.axes) @ form @ self.axes


class Information:
    """The Fisher information above, for data whose spectra live on `grid`."""

    def __init__(self, subspace: Subspace, grid: Grid) -> None:
        self.taps, self.grid = subspace.Phi.shape[1], grid
        self.small = min(grid, Grid.at_least(4 * self.taps - 3, grid.real), key=lambda g: g.size)
        self.F = self.small.forward(subspace.Phi.swapaxes(1, 2))

    def at(self, tangent: Tangent, source_power: np.ndarray, ridge: float) -> np.ndarray:
        """In the coordinates c, for |x(f)|² = source_power. `ridge` is added to ‖h(f)‖²."""
        weights = self._fold(source_power)
        blocks = np.array([self.small.inner(block, block * weights) for block in self.F])
        U = tangent.b @ self.F
        H = tangent.a[:, None] * U
        pairs = zip(tangent.a[:, None] * H.conj(), self.F, strict=True)
        g = np.vstack([H.conj() * U, sum(factor * block for factor, block in pairs)])
        response = (abs(self.grid.forward(tangent.h)) ** 2).sum(axis=0)
        mimicked = self.small.inner(g, g * self._fold(source_power / (response + ridge)))
        return tangent.restrict(block_form(blocks, tangent.a, tangent.b) - mimicked)

    def _fold(self, spectrum: np.ndarray) -> np.ndarray:
        """Weights on the small grid that act as `spectrum` does on filters of 2K − 1 taps."""
        if self.small != self.grid:
            lags = self.grid.inverse(spectrum)[: 2 * self.taps - 1]
            spectrum = 2 * self.small.one_sided(lags).real
        return spectrum * self.small.weights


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
    infinite if the channels are not identifiable. The source is an unknown constant, and the noise
    white and Gaussian, real or circularly symmetric. Then the bound is σ √tr(information⁻¹) in c.
    """
    x, a = _inputs.numeric("source", source), _inputs.numeric("gains", gains)
    b = _inputs.numeric("coefficients", coefficients)
    if x.ndim != 1 or a.ndim != 1 or a.size < 2:
        raise ValueError(f"source and 2 or more gains must be vectors, got {x.shape} and {a.shape}")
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
        power = abs((grid := Grid(x.size, real)).forward(x)) ** 2
        information = Information(subspace, grid).at(tangent, power, LEAST_RIDGE)
    values = np.linalg.eigvalsh(information)
    if values.min(initial=np.inf) <= 1e-9 * energy(x):
        return np.inf
    return deviation / source_scale / channel_scale * float(np.sum(1 / values) / energy(h)) ** 0.5


def _linear_information(subspace: Subspace, tangent: Tangent, x: np.ndarray) -> np.ndarray:
    """Move h along each axis, and keep the part of the change in y that no source can mimic."""
    M, L = tangent.a.size, x.size - tangent.h.shape[1] + 1
    along, a, b = subspace.channels, tangent.a, tangent.b
    moves = np.array([along(axis[:M], b) + along(a, axis[M:]) for axis in tangent.axes.T])
    model = Convolution(tangent.h, L, linear=True)
    information = np.empty((len(moves), len(moves)), x.dtype)
    for column, move in enumerate(moves):
        change = Convolution(move, L, linear=True).apply(x)
        visible = model.correlate(change - model.apply(model.fit(change)), x)
        information[:, column] = np.tensordot(moves, visible.conj()).conj()
    return information
