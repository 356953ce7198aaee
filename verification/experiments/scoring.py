"""Running several estimators on one draw whose true channels are known."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

import bmcbd

NAMES = {
    "cc": "CC",
    "sccc": "SCCC",
    "alteig": "AltEig",
    "rtpm": "RTPM",
    "auto": "auto",
    "alteig_crude": "AltEig, σ̂² = 0",
    "rtpm_crude": "RTPM, σ̂² = 0",
}
ERROR = "sin ∠(ĥ, h)"

# For the iterations this is the last step, for CC and SCCC the error of the eigenvector.
TOLERANCES = {"cc": 1e-3, "sccc": 1e-5}
STEP_TOLERANCE = 1e-7  # at 1e-6, slow runs on the underwater array stop short of their limit


def run_variant(
    shared: bmcbd.Deconvolution, variant: str, noise_variance: float, limit: int | None = None
) -> bmcbd.Estimate:
    """Run one of `NAMES`. "auto" is not told the noise variance."""
    method = variant.removesuffix("_crude")
    told = None if method == "auto" else noise_variance if method == variant else 0.0
    tolerance = TOLERANCES.get(method, STEP_TOLERANCE)
    return shared.estimate(method, told, tolerance=tolerance, max_iterations=limit, diagnose=False)


def scores(
    variants: Sequence[str],
    y: NDArray,
    basis: NDArray,
    noise_variance: float,
    channels: NDArray,
    limits: Mapping[str, int] | None = None,
) -> dict[str, Any]:
    """The columns of one trial on circular data. Each error goes under the name of its variant.

    `limits` replaces the estimator's own limit on the iterations of some variants.
    """
    shared = bmcbd.Deconvolution(y, basis, "circular")
    row: dict[str, Any] = {}
    for variant in variants:
        try:
            found = run_variant(shared, variant, noise_variance, (limits or {}).get(variant))
            error = bmcbd.sin_angle(found.channels, channels)
            iterations, ending = found.iterations, "converged" if found.converged else "limit"
        except ValueError as refusal:
            if "all zero" not in str(refusal):
                raise
            error, iterations, ending = 1.0, 0, "zero"  # it fell into the null space of the basis
        row |= {variant: error, f"{variant}_iterations": iterations, f"{variant}_ending": ending}
    return row


def from_decibels(level: float) -> float:
    return float(np.power(10, level / 10))
