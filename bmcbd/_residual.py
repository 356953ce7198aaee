"""The part of a recording that no source explains: is it white, and is it free of the source?

At each frequency the residual is y(f) less its part along h(f). Times ‖h(f)‖² that is a filter of
2K − 1 taps, so it is exact away from the ends of a window. A long recording is
represented by parts of it, laid end to end, and the residual fades out at each join. With the right
channels it holds noise alone, and is independent of the matched filter's output at every lag.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.linalg
from scipy.special import chdtri

from bmcbd._excerpt import excerpt
from bmcbd._fourier import Grid
from bmcbd._inputs import BLOCK, Recording

ENTRIES = 2**18  # of the recording are examined, or 6K samples if that is more
FALSE_ALARMS = 1e-5  # the nominal chance, at each width, that noise passes for a misfit
DEVIATIONS = 5  # at the full width, a pile also counts from this many standard deviations on
NARROWEST = 8  # lags
RELATED = 0.3  # the share of a track's residual that has to follow the source
FEWEST_BLOCKS, STEADY = 16, 1.4  # a steady sound's mean power over that of its quiet blocks
LONGEST_FILTER = 256
LONGEST_FADE = 256  # samples; a longer one would hide a sound at either end


class NoiseFit(NamedTuple):
    cost: float  # minus twice the log-likelihood of a sample, with a penalty for the parameters
    levels: np.ndarray
    filter: np.ndarray


def _taper(length: int, edge: int) -> np.ndarray:
    """Zero on `edge` samples at either end, and from there a smooth rise to 1."""
    t, inner = np.arange(length) - edge + 0.5, length - 2 * edge
    rise = np.minimum(t, inner - t) / min(inner / 10, LONGEST_FADE)
    return np.sin(np.pi / 2 * np.clip(rise, 0, 1)) ** 2


class Residual:
    """Spectra of the residual (`Z`), tracks (`Y`) and channels (`H`), mute tracks left out."""

    def __init__(self, y: Recording, h: np.ndarray, entries: int = ENTRIES) -> None:
        self.taps = h.shape[1]
        parts = excerpt(y, entries, self.taps)
        self.is_whole, self.linear = parts[0] is y, parts[0].linear
        lengths, edge = [part.shape[1] for part in parts], (self.taps - 1) * self.linear
        samples = np.hstack([part.read(0, part.shape[1]) for part in parts])
        self.samples = L = sum(lengths)
        self.length = L - 2 * edge * len(parts)
        self.live = np.any(samples != samples[:, :1], axis=1)
        self.grid = grid = Grid.at_least(L, y.real) if self.linear else Grid(L, y.real)
        self.Y, self.H = grid.forward(samples[self.live]), grid.forward(h[self.live])
        response, self.X = (abs(self.H) ** 2).sum(axis=0), (self.H.conj() * self.Y).sum(axis=0)
        response += 1e-7 * response.max() + (not h.any())  # a stop band is residual as it stands
        self.Z, gain, self.response = response * self.Y - self.H * self.X, response**2, response
        self.usable = self.length >= 32 and len(self.Y) > 1 and self.Z.any()
        self.taper = np.ones(grid.size)
        if self.linear and self.usable:
            self.taper = np.concatenate([_taper(length, edge) for length in lengths])
            self.taper = np.pad(self.taper, (0, grid.size - L))
            self.Z = grid.forward(grid.inverse(self.Z) * self.taper)
            overlap = grid.inverse(abs(grid.forward(self.taper)) ** 2)
            gain = grid.forward(grid.inverse(gain) * overlap).real  # of white noise, tapered
        self.Z *= 1 / np.sqrt(abs(gain) + 1e-300)

    def spectra(self) -> Iterator[np.ndarray]:
        """Power spectra of each track, of the source in it, and of its residual."""
        yield abs(self.Y) ** 2 / self.samples
        yield abs(self.H * (self.X / self.response)) ** 2 / self.samples
        yield abs(self.Z) ** 2 / (1 if self.linear else self.samples)

    @cached_property
    def unexplained(self) -> np.ndarray:
        """The power of the residual in each track."""
        return abs(self.Z) ** 2 @ self.grid.weights / (1 if self.linear else self.samples)

    @property
    def noise_to_signal(self) -> float:
        """As `Solution.noise_to_signal`, for the parts that are examined."""
        weights = self.response * self.grid.weights
        floor = (abs(self.Z) ** 2).sum(axis=0) @ weights / weights.sum()
        level = (abs(self.Y) ** 2).mean(axis=0) @ self.grid.weights / self.samples
        return float(floor / (len(self.Z) - 1) / level)

    @property
    def power(self) -> float:
        """The misfit that the likelihood measures, but for the ends of a window and a factor."""
        return float(self.unexplained.sum())

    @cached_property
    def misfit(self) -> tuple[np.ndarray, np.ndarray]:
        """For each track, the share of the whole residual that is filtered source, and its lag.

        Chance spreads a track's correlation with the source over all lags at which the source is
        active, and a misfit piles it up. The pile is as wide as the responses last, which can be 2K
        lags or a few, so each width is tried. Only the source's phase is used, which keeps π/4 of a
        misfit.
        """
        shares, lags = np.zeros((2, self.live.size))
        if self.usable:
            grid, Z = self.grid, self._weighted(np.ones(len(self.Z)))[0]
            widest, power = min(max(2 * self.taps, 32), self.length // 2), abs(Z) ** 2 + 1e-300
            phase, totals = np.sign(self._without_pauses()), power @ grid.weights
            squares = abs(grid.inverse(Z * phase.conj())) ** 2 / totals[:, None]
            activity = grid.forward(abs(grid.inverse(phase)) ** 2)
            spread = grid.inverse(grid.forward(self.taper**2) * activity.conj()).real
            rows = np.vstack([squares, spread / (spread.sum() + 1e-300)])
            running, excess = np.hstack([rows, rows[:, :widest]]).cumsum(axis=1), np.zeros(len(Z))
            peakiness = (power / totals[:, None]) ** 2 @ grid.weights
            for width in widest >> np.arange((widest // NARROWEST).bit_length()):
                piles = (running[:, width:] - running[:, :-width]).max(axis=1)
                pile, chance = piles[:-1], piles[-1]
                freedom = np.maximum(2 * width / peakiness, 1)  # of the χ² that chance follows
                limit = chance * chdtri(freedom, FALSE_ALARMS * chance / len(Z)) / freedom
                if width == widest:  # under hum the χ² has so few degrees that little would count
                    deviation = chance * np.sqrt(peakiness / width)
                    limit = np.minimum(limit, chance + DEVIATIONS * deviation)
                found = pile > np.minimum(limit, 0.9)
                excess = np.maximum(excess, found * (pile - chance) / (1 - chance))
            shares[self.live] = excess * totals / totals.sum() * 4 / np.pi
            lags[self.live] = (squares.argmax(axis=1) + grid.size // 2) % grid.size - grid.size // 2
        return shares, lags

    def _without_pauses(self) -> np.ndarray:
        """X, faded out where it is noise alone. Many pauses would drown the sound's phase."""
        grid, blocks = self.grid, self.samples // BLOCK
        if blocks < FEWEST_BLOCKS:
            return self.X
        x = grid.inverse(self.X)
        power = (abs(x[: blocks * BLOCK]) ** 2).reshape(blocks, -1).mean(axis=1) + 1e-300
        quiet = np.quantile(power, 0.1)
        if power.mean() < STEADY * quiet:
            return self.X
        noise = self.unexplained.sum() / (len(self.Z) - 1) * (self.response @ grid.weights)
        gains = np.sqrt(np.maximum(1 - min(noise, STEADY * quiet) / power, 0))
        return grid.forward(x * np.interp(np.arange(x.size) / BLOCK - 0.5, range(blocks), gains))

    def follows_source(self, track: int) -> bool:
        """Whether much of this track's residual is the source, filtered or late."""
        shares = np.zeros(self.live.size)
        shares[self.live] = self.unexplained / self.unexplained.sum()
        return bool(self.misfit[0][track] > RELATED * shares[track])

    @property
    def unevenness(self) -> float:
        """The signal's mean power over its squared mean amplitude, with 1 for a white spectrum.

        `misfit` goes by the amplitude at each frequency, so it understates a misfit by this factor.
        """
        amplitude = abs(self.X) / (np.linalg.norm(self.H, axis=0) + 1e-150)
        mean, power = amplitude @ self.grid.weights, amplitude**2 @ self.grid.weights
        return max(1.0, float(np.pi / 4 * power / (mean**2 + 1e-300)))

    def fitted(self) -> NoiseFit:
        """The better of equal and unequal levels. A long filter can mimic levels, so it is last."""
        longest, ones = min(LONGEST_FILTER, self.length // 16), np.ones(len(self.Z))
        equal = self._coloured(ones, longest)
        levels = self._levels(equal if equal.filter.size < 4 else self._coloured(ones, 2))
        if np.ptp(levels) < 6 / self.length**0.5 and equal.filter.size < 4:  # chance
            return equal
        for order in (2, longest):
            levels = self._levels(self._coloured(levels, order))
        return min(equal, self._coloured(levels, longest), key=lambda fit: fit.cost)

    def _weighted(self, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residual and the direction of h(f), once tracks are divided by these levels."""
        Z, U = self.Z * (weights := 1 / levels[:, None]), self.H * weights
        U *= 1 / (np.linalg.norm(U, axis=0) + 1e-150)
        return Z - U * (U.conj() * Z).sum(axis=0), U

    def _coloured(self, levels: np.ndarray, longest: int) -> NoiseFit:
        """Linear prediction, of the order that Schwarz's criterion picks: 0 for white noise."""
        (Z, U), grid, M = self._weighted(levels), self.grid, levels.size
        lags = grid.inverse((abs(Z) ** 2).sum(axis=0))[: longest + 1]
        lags[0] *= 1 + 1e-12
        factor = scipy.linalg.cholesky(scipy.linalg.toeplitz(lags / lags[0]), lower=True)
        parameters = np.arange(longest + 1) + (M - 1) * (np.ptp(levels) > 0)
        samples = (M - U.any()) * self.length
        costs = 2 * np.log(factor.diagonal().real) + 1.5 * parameters * np.log(samples) / samples
        n = int(costs.argmin()) + 1
        taps = scipy.linalg.solve_triangular(factor[:n, :n].T, np.eye(n)[-1])[::-1]
        source = abs((1 / levels) @ (U.conj() * self.Y)) ** 2 + 1e-300  # has a spectrum to pay for
        volume = 2 * np.log(levels).sum() + np.log(source) @ grid.weights
        return NoiseFit(costs.min() + np.log(lags[0].real) + volume / (M - U.any()), levels, taps)

    def _levels(self, fit: NoiseFit) -> np.ndarray:
        """Fisher scoring of the restricted likelihood."""
        weights, levels = self.grid.weights, fit.levels
        whitening = weights * abs(self.grid.forward(fit.filter)) ** 2
        for _ in range(4):
            power, shares = (abs(spectra) ** 2 for spectra in self._weighted(levels))
            seen, expected = power @ whitening, (1 - shares) @ weights
            information = np.diag(2 * expected - 1 + 1e-6) + (shares * weights) @ shares.T
            step = np.linalg.solve(information, seen * expected.sum() / seen.sum() - expected)
            variances = levels**2 * np.maximum(1 + step, 0.1)
            levels = np.sqrt(np.maximum(variances, 1e-3 * np.median(variances)) / variances.mean())
            if abs(step).max() < 0.1:
                break
        return levels
