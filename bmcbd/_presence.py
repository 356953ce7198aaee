"""In which tracks do the channels find the source?

A track from another take gets a gain near 0, as a dead microphone does. For the dead one that is
the right answer. The two differ in that a dead track holds little more than the others' noise.

Loudness is taken twice. Whitening has removed hum, but may also have taken the other take for
noise. So it is taken again as recorded, for tracks that hold more than noise and a few tones.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from bmcbd._inputs import Recording
from bmcbd._residual import Residual

NEGLIGIBLE = 0.03  # a share of power that counts as no source
EVIDENT = 0.5  # and one that a fit does not find in unrelated sound
BY_CHANCE = 1e-4  # how often unrelated sound may pass for a share between these two
QUIET, LOUD = 0.01, 0.05  # shares of the others' signal; between them, the noise decides
ABOVE_NOISE = 10
BANDS = 16


class Presence(NamedTuple):
    """Numbers of tracks. A dead track is in `live` alone, and a constant one in none."""

    live: np.ndarray
    heard: np.ndarray  # these hold the source
    lost: np.ndarray  # these do not, and yet are loud


def presence(y: Recording, residual: Residual, unknowns: int) -> Presence:
    live, grid = np.flatnonzero(residual.live), residual.grid
    levels = y.levels[live] ** 2
    power, signal, rest = (levels * (each @ grid.weights) for each in residual.spectra())
    evident = signal > EVIDENT * power
    if evident.all():
        return Presence(live, live, live[:0])
    freedom = 1 + unknowns / (y.levels.size - 1)  # with which the fit has sought a correlation
    found = evident | (_correlations(residual) > chdtri(freedom, BY_CHANCE))
    clear = found & (signal > NEGLIGIBLE * power)
    if clear.all() or not clear.any():  # with none, there is nothing to compare a track with
        return Presence(live, live, live[:0])
    # A very noisy microphone has a signal that is faint beside its noise, but not beside others.
    heard = clear | (found & (signal > NEGLIGIBLE * np.median(signal[clear])))
    whitening = abs(grid.forward(y.noise.filter)) ** 2 if y.noise else 1
    recorded = [levels[:, None] * each / whitening for each in residual.spectra()]
    broadband = _broadband(recorded[0]) > 2 * _noise(clear, _broadband(recorded[2]))
    loud = broadband & _loud(clear, *(each @ grid.weights for each in recorded))
    loud |= _loud(clear, power, signal, rest)
    return Presence(live, live[heard], live[loud & ~heard])


def _correlations(residual: Residual) -> np.ndarray:
    """Of each track with the source in all others, squared, and in units of its chance variance."""
    own, weights = residual.H.conj() * residual.Y, residual.grid.weights
    products = own.conj() * (residual.X - own) / residual.response
    total = products.real @ weights if residual.grid.real else products @ weights
    return residual.samples * abs(total) ** 2 / (abs(products) ** 2 @ weights + 1e-300)


def _noise(clear: np.ndarray, rest: np.ndarray) -> float:
    """In one of the clear tracks. The source has absorbed the noise of one."""
    return float(rest[clear].sum() / max(clear.sum() - 1, 1))


def _loud(clear: np.ndarray, power: np.ndarray, signal: np.ndarray, rest: np.ndarray) -> np.ndarray:
    """Well above the noise of the clear tracks, and not far below their signal."""
    typical, noise = np.median(signal[clear]), _noise(clear, rest)
    excess = np.clip(ABOVE_NOISE * noise, QUIET * typical, LOUD * typical)
    return power > noise + max(noise, excess)


def _broadband(spectra: np.ndarray) -> np.ndarray:
    """A power that a few tones do not move."""
    return np.mean([np.median(band, axis=1) for band in np.array_split(spectra, BANDS, 1)], axis=0)
