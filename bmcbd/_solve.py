"""Each method from start to finish, in working units."""

from dataclasses import dataclass

import numpy as np

from bmcbd._alteig import alternate
from bmcbd._basis import Subspace
from bmcbd._cc import cross_convolution
from bmcbd._identifiability import bilinear_doubt, tie
from bmcbd._ml import likelihood_iterates
from bmcbd._relation import CrossRelation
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
    h: np.ndarray
    gains: np.ndarray | None
    coefficients: np.ndarray | None
    path: Path
    noise_variance: float
    doubt: str | None


def solve_cc(relation: CrossRelation, tolerance: float) -> Solution:
    found = cross_convolution(relation, tolerance)
    h = found.vector.reshape(relation.shape)
    variance = relation.noise_variance(found.lowest, h.size - 1)
    doubt = tie(relation, h, found.lowest, found.second, h.size - 1)
    return Solution(h, None, None, Path((), found.converged), variance, doubt)


def solve_sccc(
    relation: CrossRelation, subspace: Subspace, noise_variance: float | None, tolerance: float
) -> Solution:
    found = subspace_cross_convolution(relation.project(subspace), noise_variance, tolerance)
    h = np.matmul(subspace.Phi, found.vector[..., None])[..., 0]
    unknowns = min(found.vector.size, h.size) - 1
    variance = relation.noise_variance(found.lowest, unknowns)
    doubt = tie(relation, h, found.lowest, found.second, unknowns)
    return Solution(h, None, found.vector, Path((), found.converged), variance, doubt)


def solve_bilinear(
    relation: CrossRelation,
    subspace: Subspace,
    method: str,
    noise_variance: float | None,
    stopping: Stopping,
) -> Solution:
    y, projection = relation.recording, relation.project(subspace)
    searched = method in ("auto", "ml")
    if searched:
        start = robust_start(y, subspace, projection)
    else:
        start = spectral_factors(projection, noise_variance)

    if searched or noise_variance is None:
        path = stopping.follow(start, alternate(projection.relation, start[1], projection.grams))
        if method == "rtpm":  # that run only served to measure the noise
            A = projection.debiased(projection.quotient(*path.end) / projection.noise_gain)
            path = stopping.follow(start, power_iterates(A, start))
    else:
        A = projection.debiased(noise_variance)
        iterates = alternate(A, start[1]) if method == "alteig" else power_iterates(A, start)
        path = stopping.follow(start, iterates)

    if np.linalg.norm(subspace.channels(*path.end)) < 1e-12 * abs(subspace.Phi.real).max():
        raise ValueError(
            f"method={method!r} ended on channels that are all zero, which a basis allows if it is "
            "singular for one channel; use method='auto' or noise_variance=None"
        )
    unknowns = sum(factor.size for factor in path.end) - 2
    variance = relation.noise_variance(projection.quotient(*path.end), unknowns)
    doubt = bilinear_doubt(relation, subspace, projection, path.end, searched=searched)
    ratio = projection.noise_to_signal(*path.end)
    if ratio > NOISE_FREE and (method == "ml" or (method == "auto" and _affordable(relation))):
        path = stopping.extend(path, likelihood_iterates(y, subspace, path.end, ratio))
    return Solution(subspace.channels(*path.end), *path.end, path, variance, doubt)


def _affordable(relation: CrossRelation) -> bool:
    y, K = relation.recording, relation.shape[1]
    return y.samples.size <= MOST_ENTRIES_REFINED and (K <= MOST_TAPS_REFINED or not y.linear)
