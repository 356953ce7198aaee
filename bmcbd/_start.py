"""The spectral start (the paper's Algorithm 3).

For a white source and positive gains, ΓΓ* − σ²L Σ_m Φ_m*Φ_m concentrates around a multiple of
bb*. When σ² is unknown, the top eigenvector of ΓΓ* against Σ_m Φ_m*Φ_m serves, since noise adds
the same amount to every eigenvalue of that pencil.
"""

import numpy as np

from bmcbd._linalg import lowest_eigenvector, unit
from bmcbd._projection import Projection
from bmcbd._result import Factors


def spectral_factors(projection: Projection, noise_variance: float | None) -> Factors:
    """Equal gains, and the paper's b₀."""
    gram = projection.grams.sum(axis=0)
    if noise_variance is None:
        b = lowest_eigenvector(-projection.gamma_gram, gram)
    else:
        L = projection.relation.recording.shape[1]
        b = lowest_eigenvector(noise_variance * L * gram - projection.gamma_gram)
    return unit(np.ones(len(projection.grams), b.dtype)), b
