"""The directions in which bilinear channels can move, and what the data say about each.

A change θ = (δa, δb) moves the channels by Ψθ = Φ(δa ⊗ b + a ⊗ δb). Two of these M + D directions
only trade or change scale, which leaves M + D − 2 that turn h.

With the source unknown, the Fisher information for θ under circular convolution is, times σ²,

    Σ_f |x(f)|² (Ψ(f)*Ψ(f) − g(f)*g(f) / ‖h(f)‖²) / L,        g(f) = h(f)*Ψ(f).

The second term removes what a change of source could mimic. As Ψ has K taps and g has 2K − 1,
both sums can be moved from the L frequencies of the data to about 4K.
"""

import numpy as np

from bmcbd._basis import Subspace
from bmcbd._fourier import Grid
from bmcbd._linalg import adjoint, whitener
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
        self.taps = subspace.Phi.shape[1]
        self.grid = grid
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
