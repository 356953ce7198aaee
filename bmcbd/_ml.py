"""Maximum likelihood in white Gaussian noise, by damped Gauss–Newton steps in (a, b).

The source is eliminated: the misfit of channels h is min_x ‖y − h * x‖². Its gradient is exact.
Its curvature is the circular Fisher information, which for linear convolution is off by a share
of about K/L; that slows the steps a little and does not move their limit.

Two safeguards matter where the source or the channels leave bands empty. A ridge, a thousandth of
the noise-to-signal ratio, silences frequencies at which every channel vanishes. And a step is
damped (Levenberg) until it lowers the misfit.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bmcbd._basis import Subspace
from bmcbd._convolution import Convolution, windows
from bmcbd._fourier import Grid
from bmcbd._inputs import Recording
from bmcbd._linalg import adjoint, energy, unit
from bmcbd._result import Factors
from bmcbd._tangent import Information, Tangent

NEGLIGIBLE_GAIN = 1e-3  # in units of σ²: what is left to gain at 0.03 standard errors from the end
STALE = 0.01  # the angle after which the curvature is worked out afresh
FEW_TAPS = 256


class LikelihoodFit(NamedTuple):
    misfit: float
    descent: np.ndarray  # minus the gradient in h, (M, K)
    source_power: np.ndarray
    grid: Grid
    ridge: float


def is_cheap(y: Recording, taps: int) -> bool:
    """Whether `fit` costs little more than the cross relations. A window takes LK² operations."""
    return taps <= FEW_TAPS or not y.linear


def fit(y: Recording, h: np.ndarray, noise_to_signal: float) -> LikelihoodFit:
    h = unit(h)
    length, starts = windows(y, h.shape[1])
    model = Convolution(h, length, y.linear, 1e-3 * noise_to_signal)
    misfit, descent, power = 0.0, np.zeros_like(h), np.zeros_like(model.grid.weights)
    for x, residual in model.fits(y, starts):
        misfit += energy(residual) + model.ridge * energy(x)
        descent += model.correlate(residual, x)
        power += model.source_power(x)
    return LikelihoodFit(misfit, descent, power, model.grid, model.ridge)


def likelihood_iterates(
    y: Recording, subspace: Subspace, start: Factors, noise_to_signal: float
) -> Iterator[Factors]:
    """Yield better and better factors, until no step is worth taking."""
    (M, L), (a, b) = y.shape, start
    current = fit(y, subspace.channels(a, b), noise_to_signal)
    information, damping, travelled = Information(subspace, current.grid), 0.0, np.inf
    while True:
        tangent = Tangent(subspace, a, b)
        if travelled > STALE:
            curvature = information.at(tangent, current.source_power, current.ridge)
            values, vectors = np.linalg.eigh(curvature)
            values = np.maximum(values, 1e-14 * current.source_power.mean())
            axes, travelled = tangent.axes @ vectors, 0.0
        descent = (current.descent.conj()[:, None] @ subspace.Phi)[:, 0]
        slope = adjoint(axes) @ np.append(descent @ tangent.b, tangent.a @ descent).conj()
        while True:
            step = slope / (values + damping)
            if np.vdot(slope, step).real <= NEGLIGIBLE_GAIN * current.misfit / ((M - 1) * L):
                return
            change = axes @ step
            moved = unit(tangent.a + change[:M]), unit(tangent.b + change[M:])
            trial = fit(y, subspace.channels(*moved), noise_to_signal)
            if trial.misfit < current.misfit:
                break
            damping = 4 * damping + np.vdot(slope, step).real / energy(step)
        (a, b), current, damping = moved, trial, damping / 4
        travelled += energy(step) ** 0.5
        yield a, b
