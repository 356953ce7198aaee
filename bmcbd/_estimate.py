"""The front door: check the input, run one method, and put its answer in the caller's units."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from bmcbd import _inputs
from bmcbd._basis import Subspace
from bmcbd._identifiability import IdentifiabilityWarning
from bmcbd._linalg import unit
from bmcbd._relation import CrossRelation
from bmcbd._result import Estimate, Iterate, Stopping
from bmcbd._solve import Solution, solve_bilinear, solve_cc, solve_sccc

METHODS = ("auto", "alteig", "rtpm", "sccc", "ml", "cc")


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
            coefficients of its own, and "cc" uses no basis. "ml" is maximum likelihood from a
            start that suits gains of any phase and coloured sources. "auto" is "ml", except that
            it stops at that start on very large problems, and is "cc" if there is no basis.
        noise_variance: σ² per sample, or None if unknown. 0 is the paper's crude guess. "cc",
            "ml" and "auto" do not need it.
        convolution: "linear" for a window cut from a recording, "circular" for the paper's model.
        taps: K, if there is no basis.
        tolerance: iterations stop when the sine of the angle between two iterates is at most this.
        max_iterations: the limit on `Estimate.iterations`; 5,000 for "rtpm" and 500 otherwise.

    Warns:
        IdentifiabilityWarning: if the data do not single out the answer.

    >>> rng = np.random.default_rng(0)
    >>> basis = rng.standard_normal((4, 16, 3))
    >>> channels = np.array([[1.0], [-0.5], [2.0], [1.0]]) * (basis @ [1, 2, 3])
    >>> source = rng.standard_normal(300)
    >>> found = estimate([np.convolve(source, h, "valid") for h in channels], basis)
    >>> from bmcbd import sin_angle
    >>> sin_angle(found.channels, channels) < 1e-8
    True
    """
    _inputs.choice("method", method, METHODS)
    if max_iterations is None:
        max_iterations = 5000 if method == "rtpm" else 500
    stopping = Stopping(
        _inputs.non_negative("tolerance", tolerance),
        _inputs.count("max_iterations", max_iterations),
    )
    if basis is None:
        samples, blocks = _inputs.channel_rows(y), None
        if method not in ("auto", "cc") or taps is None:
            raise ValueError(
                f"got method={method!r}, taps={taps} and no basis; pass a basis (see learn_basis), "
                "or taps=K with method='cc'"
            )
        method, (M, K, D) = "cc", (len(samples), _inputs.count("taps", taps), 0)
    else:
        samples, blocks = _inputs.rows_and_blocks(y, basis)
        M, K, D = blocks.shape
        if taps is not None and taps != K:
            raise ValueError(f"taps={taps!r} contradicts the basis, which has {K}; leave taps out")
    unknowns = {"cc": M * K - 1, "sccc": M * min(D, K) - 1}.get(method, M + D - 2)
    # Each of a window's L − K + 1 fully observed rows gives M − 1 equations.
    fewest = K - 1 + math.ceil(unknowns / (M - 1)) if _inputs.is_linear(convolution) else K
    data = _inputs.recording(samples, fewest, convolution, _inputs.all_real(samples, blocks))
    variance = None if noise_variance is None else data.variance(noise_variance)

    subspace = None
    if blocks is None or method == "cc":
        solution = solve_cc(CrossRelation(data, K), stopping.tolerance)
    else:
        as_printed = variance is not None and method not in ("auto", "ml")
        subspace = Subspace.prepared(blocks, data.real, orthonormal=not as_printed)
        relation = CrossRelation(data, K)
        if method == "sccc":
            solution = solve_sccc(relation, subspace, variance, stopping.tolerance)
        else:
            solution = solve_bilinear(relation, subspace, method, variance, stopping)

    if solution.doubt:
        message = f"The channels cannot be trusted: {solution.doubt}."
        warnings.warn(message, IdentifiabilityWarning, stacklevel=2)
    if noise_variance is None:
        noise_variance = solution.noise_variance * data.scale * data.scale
    return _presented(solution, subspace, float(noise_variance))


def _presented(solution: Solution, subspace: Subspace | None, noise_variance: float) -> Estimate:
    """Fix scale and phase, and express coefficients in the caller's basis."""
    h, gains, coefficients = solution.h, solution.gains, solution.coefficients
    peak = np.argmax(abs(h))
    factor = np.sign(h.flat[peak]).conj() / np.linalg.norm(h)
    channels = h * factor
    channels.flat[peak] = abs(channels.flat[peak])
    history = solution.path.history
    if gains is not None:
        phase = np.sign(gains.sum()) or 1
        gains, factor = gains / phase, factor * phase
    if subspace is not None and coefficients is not None:
        change = subspace.change
        coefficients = coefficients @ change.T * factor / subspace.scale
        history = tuple(Iterate(i.gains, unit(change @ i.coefficients), i.step) for i in history)
    return Estimate(
        channels=channels,
        gains=gains,
        coefficients=coefficients,
        noise_variance=noise_variance,
        converged=solution.path.converged,
        iterations=len(history),
        history=history,
        identifiable=solution.doubt is None,
        reason=solution.doubt,
    )
