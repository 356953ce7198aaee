"""Each method from start to finish, in working units."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bmcbd._alteig import alternate
from bmcbd._cc import cross_convolution
from bmcbd._implicit import cheaper
from bmcbd._ml import likelihood_iterates
from bmcbd._projection import Projection
from bmcbd._relation import CrossRelation
from bmcbd._residual import Residual
from bmcbd._result import Path, Stopping
from bmcbd._rtpm import power_iterates
from bmcbd._sccc import subspace_cross_convolution
from bmcbd._search import robust_start
from bmcbd._start import spectral_factors

NOISE_FREE = 1e-13  # a noise-to-signal ratio below which the likelihood has nothing to add
MOST_ENTRIES_REFINED = 2**22  # beyond these two, "auto" saves the time and memory of refinement
MOST_TAPS_REFINED = 1024  # for linear convolution


@dataclass(frozen=True)
class Solution:
    method: str
    relation: CrossRelation
    projection: Projection | None
    h: np.ndarray  # the channels of the whitened recording
    coefficients: np.ndarray | None
    path: Path
    values: np.ndarray  # h*Y*Yh / ‖h‖², then the next eigenvalues if the method has found them
    unknowns: int

    @property
    def channels(self) -> np.ndarray:
        return self.h * self.relation.recording.levels[:, None]

    @property
    def noise_variance(self) -> float:
        return self.relation.noise_variance(self.values[0], self.unknowns)

    @property
    def noise_to_signal(self) -> float:
        """What the channels leave unexplained, as a share of the recording's power."""
        return max(self.values[0], 0) / self.relation.level

    @property
    def refines(self) -> bool:
        """Whether likelihood steps follow."""
        y, K = self.relation.recording, self.h.shape[1]
        small = y.samples.size <= MOST_ENTRIES_REFINED and (K <= MOST_TAPS_REFINED or not y.linear)
        wanted = self.method == "ml" or (self.method == "auto" and small)
        return wanted and self.projection is not None and self.noise_to_signal > NOISE_FREE

    @cached_property
    def residual(self) -> Residual:
        return Residual(self.relation.recording, self.h)


def solve(
    relation: CrossRelation,
    projection: Projection | None,
    method: str,
    variance: float | None,
    stopping: Stopping,
    *,
    diagnose: bool = True,
) -> Solution:
    """Any method, up to the likelihood steps."""
    if projection is None:
        found, u = cross_convolution(relation, stopping.tolerance), None
        h = found.vector.reshape(relation.shape)
    elif method == "sccc":
        found = subspace_cross_convolution(
            projection, variance, stopping.tolerance, repeats=diagnose
        )
        h = np.matmul(projection.subspace.Phi, (u := found.vector)[..., None])[..., 0]
    else:
        return _bilinear(projection, method, variance, stopping)
    path, unknowns = Path((), found.converged), min(found.vector.size, h.size) - 1
    return Solution(method, relation, projection, h, u, path, found.values, unknowns)


def _bilinear(
    projection: Projection, method: str, variance: float | None, stopping: Stopping
) -> Solution:
    projection = cheaper(projection) if method == "alteig" else projection
    relation, searched = projection.relation, method in ("auto", "ml")
    start = robust_start(projection) if searched else spectral_factors(projection, variance)
    if method != "rtpm" or variance is None:
        path = stopping.follow(start, alternate(projection, start[1], variance))
    if method == "rtpm":
        if variance is None:  # that run only served to measure the noise
            variance = projection.quotient(*path.end) / relation.noise_gain
        path = stopping.follow(start, power_iterates(projection.debiased(variance), start))
    (a, b), h = path.end, projection.subspace.channels(*path.end)
    if np.linalg.norm(h) < 1e-12 * abs(projection.subspace.Phi.real).max():
        raise ValueError(
            f"method={method!r} ended on channels that are all zero, which a basis allows if it is "
            "singular for one channel; use method='auto' or noise_variance=None"
        )
    floor = np.array([projection.quotient(a, b)])
    return Solution(method, relation, projection, h, b, path, floor, a.size + b.size - 2)


def refined(solution: Solution, stopping: Stopping) -> Solution:
    """After the likelihood steps, if the method takes them."""
    y, ratio = solution.relation.recording, solution.noise_to_signal
    if not (solution.refines and solution.projection):
        return solution
    subspace = solution.projection.subspace
    path = stopping.extend(
        solution.path, likelihood_iterates(y, subspace, solution.path.end, ratio)
    )
    return replace(solution, h=subspace.channels(*path.end), coefficients=path.end[1], path=path)
