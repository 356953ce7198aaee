"""Whether the data single out the answer.

Write q(h) = h*Y*Yh / ‖h‖². The *floor* is q at the estimate, and the *rival* is the least q among
the directions orthogonal to it that the model allows. Each function returns a doubt, or None.

- Noise gives every h the same q, up to a relative fluctuation of 1/√n for n independent
  residuals. A rival within a few fluctuations of the floor means that noise made the choice.
- The error of a basis does not average out. It does harm when the basis nearly holds the channels
  passed through a common filter, a change that the source can undo: then the Fisher information
  for a white source has a tiny eigenvalue, and the floor is not far below the rival.
- The paper's start can lead to a local minimum. A better point elsewhere proves that it has.
"""

import numpy as np

from bmcbd._basis import Subspace
from bmcbd._fourier import Grid
from bmcbd._linalg import adjoint, unit, unit_sine
from bmcbd._relation import CrossRelation, Projection
from bmcbd._result import Factors
from bmcbd._search import robust_start
from bmcbd._tangent import Information, Tangent

FLUCTUATIONS = 8  # a true tie differs by more than this about once in 10,000 recordings
ROUNDING = 1e-12  # of the mean eigenvalue of Y*Y
LEAST_INFORMATION = 5e-3  # the share of a change in h that no change of source can mimic


class IdentifiabilityWarning(UserWarning):
    """The data do not single out the channels returned. `Estimate.reason` says why."""


def tie(
    relation: CrossRelation, h: np.ndarray, floor: float, rival: float, unknowns: int
) -> str | None:
    response = (abs(relation.grid.forward(h)) ** 2).sum(axis=0)
    bandwidth = (response @ relation.grid.weights) ** 2 / (response**2 @ relation.grid.weights)
    noise = relation.noise_variance(floor, unknowns) * relation.noise_gain
    fluctuation = noise / np.sqrt(max(relation.noise_gain - unknowns, 1) * bandwidth)
    if rival - floor > FLUCTUATIONS * fluctuation + ROUNDING * relation.level:
        return None
    return (
        "other channels explain the data equally well. Either the model can express a filter or "
        "delay common to all channels (too many taps, a common zero, one basis shared by all), or "
        "the recording is too short, noisy or narrow-band. Use fewer taps, a smaller basis or more "
        "data"
    )


def bilinear_doubt(
    relation: CrossRelation,
    subspace: Subspace,
    projection: Projection,
    factors: Factors,
    *,
    searched: bool,
) -> str | None:
    """All three tests. `searched` says that the factors come from `robust_start` already."""
    tangent = Tangent(subspace, *factors)
    form = adjoint(tangent.lift) @ projection.relation @ tangent.lift
    rivals = np.linalg.eigvalsh(tangent.restrict(form))
    floor, rival = projection.quotient(*factors), rivals.min(initial=np.inf)
    # The costly tests run only where the cheap numbers leave room for them to fail.
    if not searched and rival < 10 * floor:
        other = robust_start(relation.recording, subspace, projection)
        apart = unit_sine(tangent.h, unit(subspace.channels(*other))) > 0.5
        if apart and projection.quotient(*other) < floor:
            return "quite different channels explain the data better. Use method='auto'"
    if doubt := tie(relation, tangent.h, floor, rival, rivals.size):
        return doubt
    if rival < 100 * floor and rival - floor < 0.1 * max(rivals[-1] - floor, relation.level):
        grid = Grid.at_least(4 * relation.shape[1], relation.grid.real)
        information = Information(subspace, grid).at(tangent, np.ones_like(grid.weights), 1e-10)
        if np.linalg.eigvalsh(information)[0] < LEAST_INFORMATION:
            return (
                "the basis can nearly express a delay or filter common to all channels, which "
                "cannot be told from a change of source. Align the example responses in time "
                "before learning the basis, or use a smaller one"
            )
    return None
