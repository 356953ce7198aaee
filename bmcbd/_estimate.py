"""The front door: check the input, run one method, and put its answer in the caller's units."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from bmcbd import _inputs
from bmcbd._basis import Subspace
from bmcbd._identifiability import IdentifiabilityWarning, diagnosis
from bmcbd._linalg import unit
from bmcbd._projection import Projection
from bmcbd._relation import CrossRelation
from bmcbd._repair import repaired
from bmcbd._result import Estimate, Iterate, Stopping
from bmcbd._solve import Solution, refined, solve

METHODS = ("auto", "alteig", "rtpm", "sccc", "ml", "cc")
NO_BASIS = "got {} and no basis; pass a basis (see learn_basis), or taps=K with method='cc'"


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
    problem = Deconvolution(y, basis, convolution, taps=taps)
    return problem._run(method, noise_variance, tolerance, max_iterations, diagnose=True)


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
        if basis is None:
            samples, blocks = _inputs.channel_rows(y), None
            if taps is None:
                raise ValueError(NO_BASIS.format("taps=None"))
        else:
            samples, blocks = _inputs.rows_and_blocks(y, basis)
            if taps not in (None, K := blocks.shape[1]):
                raise ValueError(f"taps={taps!r} contradicts the basis, which has {K}; omit taps")
        K = _inputs.count("taps", taps) if blocks is None else blocks.shape[1]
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
        """As `estimate`. Without `diagnose` nothing is doubted, and the errors are not estimated."""
        return self._run(method, noise_variance, tolerance, max_iterations, diagnose)

    def _run(
        self, method: str, given: float | None, tolerance: float, limit: int | None, diagnose: bool
    ) -> Estimate:
        _inputs.choice("method", method, METHODS)
        limit = (5000 if method == "rtpm" else 500) if limit is None else limit
        stopping = Stopping(
            _inputs.non_negative("tolerance", tolerance), _inputs.count("max_iterations", limit)
        )
        relation, blocks = self._relation, self._blocks
        if blocks is None and method not in ("auto", "cc"):
            raise ValueError(NO_BASIS.format(f"method={method!r}"))
        data, (M, K), D = (
            relation.recording,
            relation.shape,
            0 if blocks is None else blocks.shape[2],
        )
        free = {"cc": M * K, "sccc": M * min(D, K)}.get(method if D else "cc", M + D - 1) - 1
        if data.linear:  # each of a window's L − K + 1 fully observed rows gives M − 1 equations
            _inputs.require_length(data.samples, K - 1 + math.ceil(free / (M - 1)))
        variance = None if given is None else data.variance(given)

        projection, variance = None, None if method in ("auto", "ml") else variance
        if blocks is not None and method != "cc":
            if (orthonormal := variance is None) not in self._projections:
                subspace = Subspace.prepared(blocks, data.real, orthonormal=orthonormal)
                self._projections[orthonormal] = Projection(relation, subspace)
            projection = self._projections[orthonormal]
        solution = solve(relation, projection, method, variance, stopping, diagnose=diagnose)
        if method == "auto":
            solution = repaired(solution, stopping)
        error, doubt = diagnosis(solution) if diagnose else (np.nan, None)
        if doubt:
            message = f"The channels cannot be trusted: {doubt}."
            warnings.warn(message, IdentifiabilityWarning, stacklevel=3)
        if given is None:
            given = solution.noise_variance * data.scale * data.scale
        return _presented(refined(solution, stopping), float(given), error, doubt)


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
        history = tuple(
            Iterate(unit(i.gains * y.levels), unit(change @ i.coefficients), i.step)
            for i in history
        )
    progress = path.converged, len(history), history
    return Estimate(
        channels, gains, coefficients, variance, *progress, not doubt, doubt, error, y.noise
    )
