"""The spectral start (the paper's Algorithm 3), and one that asks less of gains and source.

For a white source and positive gains, ΓΓ* − σ²L Σ_m Φ_m*Φ_m concentrates around a multiple of
bb*. When σ² is unknown, the top eigenvector of ΓΓ* against Σ_m Φ_m*Φ_m serves, since noise adds
the same amount to every eigenvalue of that pencil.

The robust start runs AltEig briefly from three guesses at b, which fail in different ways: the
spectral start when the gains cancel; its terms with m = n when D is large; the rank-one part of the
subspace solution when noise is strong. The likelihood picks among them. The cross relation could
not: channels that pass only a band where the source is silent satisfy it as well as the true ones.
"""

import numpy as np

from bmcbd._cc import subspace_cross_convolution
from bmcbd._excerpt import excerpt
from bmcbd._iterations import alternate
from bmcbd._linalg import lowest_eigenvector, rank_one_factors, unit, unit_sine
from bmcbd._ml import fit, is_cheap
from bmcbd._projection import Projection
from bmcbd._residual import Residual
from bmcbd._result import Factors, Options

BRIEFLY = Options(tolerance=3e-3, limit=40)
SAME_PLACE = 0.02  # a sine
EXCERPT = 2**22  # entries of the recording on which likelihoods are compared


def spectral_factors(projection: Projection, noise_variance: float | None) -> Factors:
    """Equal gains, and the paper's b₀."""
    gram, L = projection.grams.sum(axis=0), projection.relation.recording.shape[1]
    if noise_variance is None:
        b = lowest_eigenvector(-projection.gamma_gram, gram)
    else:
        b = lowest_eigenvector(noise_variance * L * gram - projection.gamma_gram)
    return unit(np.ones(len(projection.grams), b.dtype)), b


def robust_start(projection: Projection) -> Factors:
    K, subspace = projection.relation.shape[1], projection.subspace
    equal_gains, spectral = spectral_factors(projection, None)
    incoherent = lowest_eigenvector(-projection.own_gram, projection.grams.sum(axis=0))
    unconstrained = subspace_cross_convolution(projection, Options(1e-2, 1, diagnose=False)).vector
    places: list[tuple[Factors, np.ndarray]] = []
    for b in (spectral, incoherent, rank_one_factors(unconstrained)[1]):
        end = BRIEFLY.follow((equal_gains, b), alternate(projection, b, None)).end
        h = unit(subspace.channels(*end))
        if all(unit_sine(h, other) > SAME_PLACE for _, other in places):
            places.append((end, h))
    if len(places) == 1:
        return places[0][0]
    y = projection.relation.recording
    parts = excerpt(y, EXCERPT, K)
    if not is_cheap(parts[0], K) and y.shape[1] >= 3 * K:  # leave out the ends of the window
        return min(places, key=lambda place: Residual(y, place[1]).power)[0]
    ratio = min(projection.quotient(*end) for end, _ in places) / projection.relation.level
    return min(places, key=lambda place: sum(fit(p, place[1], ratio).misfit for p in parts))[0]
