"""The part of a recording that no source explains: is it white, and is it free of the source?

At each frequency the residual is y(f) less its part along h(f). Times ‖h(f)‖² that is a filter of
2K − 1 taps, so it is exact away from the ends of a window. With the right channels it holds noise
alone, and is independent of the matched filter's output at every lag.
"""

from functools import cached_property

import numpy as np

from bmcbd._fourier import Grid
from bmcbd._inputs import Recording

ENTRIES = 2**18  # of the recording are examined, or 6K samples if that is more
DEVIATIONS = 5  # a correlation with the source counts from this many standard deviations on


class Residual:
    """Spectra of the residual (`Z`), the channels (`H`) and the source (`X`), mute tracks left out."""

    def __init__(self, y: Recording, h: np.ndarray, entries: int = ENTRIES) -> None:
        M, self.taps = h.shape
        y = y.middle(max(entries // M, 6 * self.taps))
        L, edge = y.shape[1], (self.taps - 1) * y.linear
        samples = y.read(0, L)
        self.live = np.any(samples != samples[:, :1], axis=1)
        self.grid = grid = Grid.at_least(L, y.real) if y.linear else Grid(L, y.real)
        self.Y, self.H = grid.forward(samples[self.live]), grid.forward(h[self.live])
        response = (abs(self.H) ** 2).sum(axis=0) + (not h.any())
        self.X = (self.H.conj() * self.Y).sum(axis=0)
        self.Z, gain, self.length = response * self.Y - self.H * self.X, response**2, L - 2 * edge
        self.usable = self.length >= 32 and len(self.Y) > 1 and self.Z.any()
        if y.linear and self.usable:
            inside = np.minimum(t := np.arange(grid.size) - edge + 0.5, self.length - t)
            taper = np.sin(np.pi / 2 * np.clip(10 * inside / self.length, 0, 1)) ** 2
            self.Z = grid.forward(grid.inverse(self.Z) * taper)
            overlap = grid.inverse(abs(grid.forward(taper)) ** 2)
            gain = grid.forward(grid.inverse(gain) * overlap).real  # of white noise, tapered
        self.Z *= 1 / np.sqrt(abs(gain) + 1e-14 * gain.max() + 1e-300)

    @cached_property
    def misfit(self) -> tuple[np.ndarray, np.ndarray]:
        """For each track, the share of the whole residual that is filtered source, and its lag.

        Chance spreads a track's correlation with the source evenly over the lags, and a misfit
        piles it up within 2K of them. Only the source's phase is used, which keeps π/4 of a misfit.
        """
        shares, lags = np.zeros((2, self.live.size))
        if self.usable:
            grid, power = self.grid, abs(self.Z) ** 2 + 1e-300
            width = min(max(2 * self.taps, 32), self.length // 3)
            squares = abs(grid.inverse(self.Z * np.sign(self.X).conj())) ** 2
            running = np.hstack([squares, squares[:, :width]]).cumsum(axis=1)
            sums, totals = running[:, width:] - running[:, :-width], power @ grid.weights
            peakiness = (power / totals[:, None]) ** 2 @ grid.weights
            chance = 1.15 * width / self.length  # the taper shortens the window
            limit = chance * (1 + DEVIATIONS * np.sqrt(peakiness / width))
            excess = sums.max(axis=1) - chance * totals
            found = sums.max(axis=1) > np.minimum(limit, 0.9) * totals
            shares[self.live] = found * excess / (1 - chance) / totals.sum() * 4 / np.pi
            lags[self.live] = (squares.argmax(axis=1) + grid.size // 2) % grid.size - grid.size // 2
        return shares, lags
