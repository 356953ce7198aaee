"""Each method from start to finish, in working units."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bmcbd._cc import cross_convolution, subspace_cross_convolution
from bmcbd._excerpt import excerpt
from bmcbd._iterations import alternate, power_iterates
from bmcbd._linalg import unit, unit_sine
from bmcbd._ml import is_cheap, likelihood_iterates
from bmcbd._projection import Projection
from bmcbd._relation import CrossRelation
from bmcbd._residual import ENTRIES, NoiseFit, Residual
from bmcbd._result import NoiseModel, Options, Trajectory
from bmcbd._start import robust_start, spectral_factors

NOISE_FREE = 1e-13  # a noise-to-signal ratio below which the likelihood has nothing to add
MOST_ENTRIES_REFINED = 2**22  # beyond these two, "auto" saves the time and memory of refinement
MOST_TAPS_REFINED = 1024  # for linear convolution
POOR_FIT = 0.01  # a misfit, as a share of the power, beyond which costly steps are not worth taking
ROUNDS, SETTLED = 4, 0.02  # of fitting the noise, which ends once h turns by less than this


@dataclass(frozen=True)
class Solution:
    options: Options
    relation: CrossRelation
    projection: Projection | None
    h: np.ndarray  # the channels of the whitened recording
    coefficients: np.ndarray | None
    path: Trajectory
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
        y, K, method = self.relation.recording, self.h.shape[1], self.options.method
        if self.projection is None or self.noise_to_signal <= NOISE_FREE:
            return False
        if method != "auto":
            return method == "ml"
        if y.samples.size > MOST_ENTRIES_REFINED or (y.linear and K > MOST_TAPS_REFINED):
            return False
        return is_cheap(y, K) or self.residual.misfit[0].sum() * self.noise_to_signal < POOR_FIT

    @cached_property
    def residual(self) -> Residual:
        return Residual(self.relation.recording, self.h)

    @cached_property
    def refined(self) -> "Solution":
        """After the likelihood steps, if any. The new path begins with the end of the old."""
        if not (self.refines and self.projection):
            return replace(self)  # a copy, since a cycle would keep the matrices in memory
        subspace, start, options = self.projection.subspace, self.path.end, self.options
        steps = likelihood_iterates(self.relation.recording, subspace, start, self.noise_to_signal)
        rest = options._replace(limit=options.limit - 1).follow(start, steps)
        path = Trajectory(self.path.history[-1:] + rest.history, rest.converged)
        return replace(self, h=subspace.channels(*path.end), coefficients=path.end[1], path=path)


def solve(relation: CrossRelation, projection: Projection | None, options: Options) -> Solution:
    """Any method, up to the likelihood steps."""
    if projection is None:
        found, u = cross_convolution(relation, options), None
        h = found.vector.reshape(relation.shape)
    elif options.method == "sccc":
        found = subspace_cross_convolution(projection, options)
        h = np.matmul(projection.subspace.Phi, (u := found.vector)[..., None])[..., 0]
    else:
        return _bilinear(projection, options)
    path, unknowns = Trajectory((), found.converged), min(found.vector.size, h.size) - 1
    return Solution(options, relation, projection, h, u, path, found.values, unknowns)


def _bilinear(projection: Projection, options: Options) -> Solution:
    method, variance, searched = options.method, options.variance, options.method in ("auto", "ml")
    start = robust_start(projection) if searched else spectral_factors(projection, variance)
    if method != "rtpm" or variance is None:
        path = options.follow(start, alternate(projection, start[1], variance))
    if method == "rtpm":
        if variance is None:  # that run only served to measure the noise
            variance = projection.quotient(*path.end) / projection.relation.noise_gain
        path = options.follow(start, power_iterates(projection.debiased(variance), start))
    (a, b), h = path.end, projection.subspace.channels(*path.end)
    if np.linalg.norm(h) < 1e-12 * abs(projection.subspace.Phi.real).max():
        raise ValueError(
            f"method={method!r} ended on channels that are all zero, which a basis allows if it is "
            "singular for one channel; use method='auto' or noise_variance=None"
        )
    floor, unknowns = np.array([projection.quotient(a, b)]), a.size + b.size - 2
    return Solution(options, projection.relation, projection, h, b, path, floor, unknowns)


def repaired(plain: Solution) -> Solution:
    """`plain` if its residual is white noise, and else the solution for the whitened recording.

    A filter common to all tracks leaves the cross relations true, and a weight on a track moves
    into its gain. Channels and noise are fitted in turn, always on from the likeliest pair so far.
    """
    y, (M, K) = plain.relation.recording, plain.h.shape
    if plain.noise_to_signal <= NOISE_FREE or not plain.residual.usable:
        return plain
    first = plain.residual.fitted()
    if first.filter.size == 1 and np.ptp(first.levels) == 0 and not plain.residual.misfit[0].any():
        return plain
    tracks = np.hstack([part.read(0, part.shape[1]) for part in excerpt(y, ENTRIES, K)])
    length = tracks.shape[1]
    shifted = any(abs(tracks.mean(axis=1)) > 6 * tracks.std(axis=1) / length**0.5)  # beyond chance
    offsets = shifted * y.scale * tracks.mean(axis=1)
    centred = replace(y, noise=NoiseModel(offsets, np.ones(M), np.ones(1)))

    def solved(fit: NoiseFit) -> Solution:
        levels = np.ones(M)
        levels[plain.residual.live] = fit.levels
        relation = CrossRelation(replace(y, noise=NoiseModel(offsets, levels, fit.filter)), K)
        projection = plain.projection and Projection(relation, plain.projection.subspace)
        return solve(relation, projection, plain.options)

    def judged(solution: Solution) -> tuple[NoiseFit, Solution]:
        return Residual(centred, solution.channels).fitted(), solution

    # Strong noise passes for the source, so start again with the tracks themselves whitened.
    blind = Residual(centred, np.zeros((M, 1))).fitted()
    found = [judged(solved(blind))]
    if np.ptp(blind.levels) > 0.7 and blind.filter.size > 1:  # the colour may be the source's
        found.append(judged(solved(blind._replace(filter=np.ones(1)))))
    untried = [(first, plain), *found]
    found.append((first._replace(cost=first.cost + 0.05), plain))  # in case the repair does harm
    for _ in range(ROUNDS):
        untried.sort(key=lambda pair: -pair[0].cost)
        fit, parent = untried.pop()
        child = solved(fit)
        settled = unit_sine(unit(child.channels), unit(parent.channels)) < SETTLED
        found.append(judged(child))
        if settled and found[-1][0].cost < min(other.cost for other, _ in found) + 0.01:
            return child
        untried.append(found[-1])
    return min(found, key=lambda pair: pair[0].cost)[1]
