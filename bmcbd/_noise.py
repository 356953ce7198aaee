"""The paper's convex estimate of the noise variance (end of its Section IV).

For fixed α the best X shrinks the eigenvalues μ_i of ΓΓ* − αG, G = Σ_m Φ_m*Φ_m, by half the
penalty λ. What remains is a convex function of α alone, which is least where

    Σ_i clip(μ_i, −λ/2, λ/2) v_i* G v_i = 0.
"""

import numpy as np
from scipy.optimize import brentq

from bmcbd._linalg import adjoint, whitener
from bmcbd._projection import Projection


def convex_variance(projection: Projection, penalty: float | None) -> float:
    gamma_gram, G = projection.gamma_gram, projection.grams.sum(axis=0)
    spectrum = np.linalg.eigvalsh(gamma_gram)
    if penalty is None:
        penalty = float(np.ptp(np.quantile(spectrum, [0.25, 0.75])))
    threshold = max(penalty / 2, 1e-12 * spectrum[-1])

    def slope(alpha: float) -> float:
        values, vectors = np.linalg.eigh(gamma_gram - alpha * G)
        return -values.clip(-threshold, threshold) @ np.diag(adjoint(vectors) @ G @ vectors).real

    W = whitener(G)
    top = np.linalg.eigvalsh(adjoint(W) @ gamma_gram @ W)[-1]  # from here on, no μ_i is positive
    if slope(0) >= 0:
        return 0.0
    return (
        float(brentq(slope, 0, 2 * top, xtol=1e-14 * top)) / projection.relation.recording.shape[1]
    )
