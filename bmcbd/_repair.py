"""Offsets, hum, rumble and unequal microphones: noise that is not white, and its whitening.

A filter common to all tracks leaves the cross relations true, and a weight on a track moves into
its gain. So both can be chosen to whiten the noise. They are fitted to the residual by maximum
likelihood: levels by Fisher scoring, the filter by linear prediction, and the number of parameters
by Schwarz's criterion, so that white noise is left alone. Channels and noise are fitted in turn.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.linalg

from bmcbd._linalg import unit, unit_sine
from bmcbd._projection import Projection
from bmcbd._relation import CrossRelation
from bmcbd._residual import ENTRIES, Residual
from bmcbd._result import NoiseModel, Stopping
from bmcbd._solve import NOISE_FREE, Solution, solve

ROUNDS = 4
SETTLED = 0.02  # a sine
LONGEST_FILTER = 256


class Fit(NamedTuple):
    cost: float  # minus twice the log-likelihood of a real sample, with Schwarz's penalty
    levels: np.ndarray
    filter: np.ndarray


def repaired(plain: Solution, stopping: Stopping) -> Solution:
    """`plain` if its residual is white noise, and else the solution for the whitened recording."""
    y, (M, K) = plain.relation.recording, plain.h.shape
    if plain.noise_to_signal <= NOISE_FREE or not plain.residual.usable:
        return plain
    first = _fitted(plain.residual)
    if first.filter.size == 1 and np.ptp(first.levels) == 0 and not plain.residual.misfit[0].any():
        return plain
    offsets = y.middle(ENTRIES // M).samples.mean(axis=1, dtype=float if y.real else complex)
    centred = replace(y, noise=NoiseModel(offsets, np.ones(M), np.ones(1)))

    def solved(fit: Fit) -> Solution:
        levels = np.ones(M)
        levels[plain.residual.live] = fit.levels
        relation = CrossRelation(replace(y, noise=NoiseModel(offsets, levels, fit.filter)), K)
        projection = plain.projection and Projection(relation, plain.projection.subspace)
        return solve(relation, projection, "auto", None, stopping)

    def judged(solution: Solution) -> tuple[Fit, Solution]:
        return _fitted(Residual(centred, solution.channels)), solution

    # Strong noise passes for the source, so start again with the tracks themselves whitened.
    tracks = _fitted(Residual(centred, np.zeros((M, 1))))
    found = [judged(solved(tracks))]
    if np.ptp(tracks.levels) > 0.7 and tracks.filter.size > 1:  # the colour may be the source's
        found.append(judged(solved(tracks._replace(filter=np.ones(1)))))
    untried = [(first, plain), *found]
    for _ in range(ROUNDS):
        untried.sort(key=lambda pair: -pair[0].cost)
        fit, parent = untried.pop()
        child = solved(fit)
        settled = unit_sine(unit(child.channels), unit(parent.channels)) < SETTLED
        if settled and all(fit.cost <= other.cost for other, _ in found):
            return child
        found.append(judged(child))
        untried.append(found[-1])
    return min(found, key=lambda pair: pair[0].cost)[1]


def _fitted(residual: Residual) -> Fit:
    """The better of equal and unequal levels. Two tracks need a short filter to tell them apart."""
    longest, ones = min(LONGEST_FILTER, residual.length // 16), np.ones(len(residual.Z))
    equal = _coloured(residual, ones, longest)
    levels = _levels(residual, equal if equal.filter.size < 4 else _coloured(residual, ones, 2))
    if np.ptp(levels) < 6 / residual.length**0.5 and equal.filter.size < 4:  # chance
        return equal
    for order in (2, longest):
        levels = _levels(residual, _coloured(residual, levels, order))
    return min(equal, _coloured(residual, levels, longest), key=lambda fit: fit.cost)


def _powers(residual: Residual, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The power of the residual, and each track's share of h(f), when tracks have these levels."""
    Z, U = residual.Z / levels[:, None], residual.H / levels[:, None]
    U *= 1 / (np.linalg.norm(U, axis=0) + 1e-150)
    return abs(Z - U * (U.conj() * Z).sum(axis=0)) ** 2, U


def _coloured(residual: Residual, levels: np.ndarray, longest: int) -> Fit:
    (power, U), grid, M = _powers(residual, levels), residual.grid, levels.size
    lags = grid.inverse(power.sum(axis=0))[: longest + 1]
    lags[0] *= 1 + 1e-12
    factor = scipy.linalg.cholesky(scipy.linalg.toeplitz(lags / lags[0]), lower=True)
    parameters = np.arange(longest + 1) + (M - 1) * (np.ptp(levels) > 0)
    samples = (M - U.any()) * residual.length
    costs = 2 * np.log(factor.diagonal().real) + 1.5 * parameters * np.log(samples) / samples
    n = int(costs.argmin()) + 1
    taps = scipy.linalg.solve_triangular(factor[:n, :n].T, np.eye(n)[-1])[::-1]
    volume = (
        2 * np.log(levels).sum()
        + np.log(abs((1 / levels) @ (U.conj() * residual.Y)) ** 2 + 1e-300) @ grid.weights
    )
    return Fit(costs.min() + np.log(lags[0].real) + volume / (M - U.any()), levels, taps)


def _levels(residual: Residual, fit: Fit) -> np.ndarray:
    weights, levels = residual.grid.weights, fit.levels
    whitening = weights * abs(residual.grid.forward(fit.filter)) ** 2
    for _ in range(4):
        power, U = _powers(residual, levels)
        shares = abs(U) ** 2
        seen, expected = power @ whitening, (1 - shares) @ weights
        information = np.diag(2 * expected - 1 + 1e-6) + (shares * weights) @ shares.T
        step = np.linalg.solve(information, seen * expected.sum() / seen.sum() - expected)
        variances = levels**2 * np.maximum(1 + step, 0.1)
        levels = np.sqrt(np.maximum(variances, 1e-3 * np.median(variances)) / variances.mean())
        if abs(step).max() < 0.1:
            break
    return levels
