"""The front door: check the input, run one method, and put its answer in the caller's units."""

import math
import warnings
from bisect import bisect_left
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from bmcbd import _inputs
from bmcbd._basis import Subspace
from bmcbd._identifiability import IdentifiabilityWarning, diagnosis
from bmcbd._linalg import unit
from bmcbd._projection import Implicit, Projection
from bmcbd._relation import CrossRelation
from bmcbd._result import Estimate, Iterate, Options
from bmcbd._solve import Solution, repaired, solve

METHODS = ("auto", "alteig", "rtpm", "sccc", "ml", "cc")
NO_BASIS = "there is no basis; pass one (see learn_basis), or taps=K with method 'cc' or 'auto'"


def estimate(
    y: ArrayLike,
    basis: ArrayLike | None = None,
    method: str = "auto",
    noise_variance: float | None = None,
    convolution: str = "linear",
    *,
    taps: int | None = None,
    tolerance: float = 1e-10,
    max_iterations: int | None = None,
) -> Estimate:
    """Estimate channels h_m = a_m Φ_m b from y_m = h_m * x + w_m, with the source x unknown.

    Args:
        y: (M, L), real or complex, one row a channel. Never changed, and never copied whole.
        basis: the Φ_m as (M, K, D), or (K, D) if all channels share it.
        method: "alteig" and "rtpm" are the paper's two algorithms. "sccc" lets each channel have
            coefficients of its own, and "cc" uses no basis. "ml" is maximum likelihood in white
            noise, from a start that suits gains of any phase and coloured sources. "auto" whitens
            other noise and then is "ml" (only its start, if very large), or "cc" without a basis.
        noise_variance: σ² per sample, or None if unknown. 0 is the paper's crude guess. "cc",
            "ml" and "auto" do not need it.
        convolution: "linear" for a window cut from a recording, "circular" for the paper's model.
        taps: K, if there is no basis. See `choose_taps`.
        tolerance: iterations stop when the sine of the angle between two iterates is at most this.
        max_iterations: the limit on `Estimate.iterations`; 5,000 for "rtpm" and 500 otherwise.

    Warns:
        IdentifiabilityWarning: if the data do not single out the answer, or the model does not fit.

    >>> rng = np.random.default_rng(0)
    >>> basis = rng.standard_normal((4, 16, 3))
    >>> channels = np.array([[1.0], [-0.5], [2.0], [1.0]]) * (basis @ [1, 2, 3])
    >>> source = rng.standard_normal(300)
    >>> found = estimate([np.convolve(source, h, "valid") for h in channels], basis)
    >>> from bmcbd import sin_angle
    >>> sin_angle(found.channels, channels) < 1e-8
    True
    """
    run = Deconvolution(y, basis, convolution, taps=taps).estimate
    found = run(method, noise_variance, tolerance=tolerance, max_iterations=max_iterations)
    if found.reason:
        message = f"The channels cannot be trusted: {found.reason}."
        warnings.warn(message, IdentifiabilityWarning, stacklevel=2)
    return found


class Deconvolution:
    """One recording and model, for several runs of `estimate` that share their preparations."""

    def __init__(
        self,
        y: ArrayLike,
        basis: ArrayLike | None = None,
        convolution: str = "linear",
        *,
        taps: int | None = None,
    ) -> None:
        if basis is None and taps is None:
            raise ValueError(NO_BASIS)
        samples, blocks = _inputs.channel_rows(y, basis), None
        if basis is not None:
            blocks = _inputs.basis_blocks(basis, len(samples))
        K = _inputs.count("taps", taps) if blocks is None else blocks.shape[1]
        if taps not in (None, K):
            raise ValueError(f"taps={taps!r} contradicts the basis, which has {K}; leave taps out")
        data = _inputs.recording(samples, K, convolution, _inputs.all_real(samples, blocks))
        self._blocks, self._relation = blocks, CrossRelation(data, K)
        self._projections: dict[bool, Projection] = {}

    def estimate(
        self,
        method: str = "auto",
        noise_variance: float | None = None,
        *,
        tolerance: float = 1e-10,
        max_iterations: int | None = None,
        diagnose: bool = True,
    ) -> Estimate:
        """As `estimate`, but it never warns. `diagnose=False` skips the doubts and the error."""
        _inputs.choice("method", method, METHODS)
        limit = (5000 if method == "rtpm" else 500) if max_iterations is None else max_iterations
        stop = _inputs.non_negative("tolerance", tolerance), _inputs.count("max_iterations", limit)
        data = self._relation.recording
        variance = None if noise_variance is None else data.variance(noise_variance)
        options = Options(*stop, method, None if method in ("auto", "ml") else variance, diagnose)
        solution = solve(self._relation, self._projection(options), options)
        solution = repaired(solution) if method == "auto" else solution
        error, doubt = diagnosis(solution) if diagnose else (np.nan, None)
        if noise_variance is None:
            noise_variance = solution.noise_variance * data.scale * data.scale
        return _presented(solution.refined, float(noise_variance), error, doubt)

    def _projection(self, options: Options) -> Projection | None:
        y, (M, K), method = self._relation.recording, self._relation.shape, options.method
        D = 0 if self._blocks is None else self._blocks.shape[2]
        if not D and method not in ("auto", "cc"):
            raise ValueError(NO_BASIS)
        free = {"cc": M * K, "sccc": M * min(D, K)}.get(method if D else "cc", M + D - 1) - 1
        if y.linear:  # each of a window's L − K + 1 fully observed rows gives M − 1 equations
            _inputs.require_length(y.samples, K - 1 + math.ceil(free / (M - 1)))
        if self._blocks is None or method == "cc":
            return None
        if (orthonormal := options.variance is None) in self._projections:
            return self._projections[orthonormal]
        subspace = Subspace.prepared(self._blocks, y.real, orthonormal=orthonormal)
        if method == "alteig" and Implicit.is_cheaper(y, K, D):
            return Implicit(self._relation, subspace)
        return self._projections.setdefault(orthonormal, Projection(self._relation, subspace))


def _presented(solution: Solution, variance: float, error: float, doubt: str | None) -> Estimate:
    """Undo the whitening, fix scale and phase, and express coefficients in the caller's basis."""
    y, h, path = solution.relation.recording, solution.channels, solution.path
    peak = np.argmax(abs(h))
    factor = np.sign(h.flat[peak]).conj() / np.linalg.norm(h)
    channels, gains, coefficients, history = h * factor, None, solution.coefficients, path.history
    channels.flat[peak] = abs(channels.flat[peak])
    if history:
        phase = np.sign(np.sum(gains := path.end[0] * y.levels)) or 1
        gains, factor = unit(gains) / phase, factor * phase * np.linalg.norm(gains)
    if solution.projection and coefficients is not None:
        change, scale = solution.projection.subspace.change, solution.projection.subspace.scale
        coefficients = coefficients @ change.T * factor / scale
    if history:
        a = np.array([i.gains for i in history]) * y.levels
        b = np.array([i.coefficients for i in history]) @ change.T
        a, b = (rows / np.linalg.norm(rows, axis=1, keepdims=True) for rows in (a, b))
        history = tuple(map(Iterate, a, b, (i.step for i in history)))
    answer, noise = (channels, gains, coefficients, variance), y.noise
    return Estimate(*answer, path.converged, len(history), history, not doubt, doubt, error, noise)


def choose_taps(y: ArrayLike, most: int = 64, convolution: str = "linear") -> int:
    """The fewest taps that explain y as well as `most` do, for `estimate(y, taps=...)`.

    With too few, the cross relations leave more than the noise. Taps that are weaker than the noise
    count only if they lower the estimated error. If the answer is close to `most`, raise that.
    """
    samples, K = _inputs.channel_rows(y), _inputs.count("most", most)
    data = _inputs.recording(samples, 4 * K + 32, convolution, _inputs.all_real(samples))
    solved = cache(lambda taps: solve(CrossRelation(data, taps), None, Options(1e-6, 1)))

    def fits_once_whitened(taps: int) -> bool:
        whitened = repaired(solved(taps))
        return bool(whitened.relation.recording.noise) and not whitened.residual.misfit[0].any()

    for _ in range(2):  # spare taps let the floor sink below the noise, so repeat with fewer
        rows, level = solved(K).relation.noise_gain, solved(K).relation.level
        limit = solved(K).noise_variance * (1 + 4 * (K / rows) ** 0.5) + 1e-12 * level / rows
        K = 1 + bisect_left(range(1, K), -limit, key=lambda taps: -solved(taps).noise_variance)
    while most > K and diagnosis(solved(K + 1))[0] < diagnosis(solved(K))[0]:
        K += 1
    # Some of these taps may only serve to filter out an offset or hum.
    return 1 + bisect_left(range(1, K), True, key=fits_once_whitened)
