"""A start that needs neither positive gains, a white source nor the noise variance.

Alternating eigenvectors are run briefly from three guesses at b, which fail in different ways:

- the paper's spectral start, when the gains cancel;
- the same without products of different channels, which no gain can cancel, when D is large;
- the rank-one part of the subspace solution, when noise is strong.

If they end in different places, the likelihood decides. The cross relation could not: channels
that pass only a band where the source is silent satisfy it as well as the true ones.
"""

import numpy as np

from bmcbd._alteig import alternate
from bmcbd._linalg import lowest_eigenvector, rank_one_factors, unit, unit_sine
from bmcbd._ml import fit
from bmcbd._projection import Projection
from bmcbd._result import Factors, Stopping
from bmcbd._sccc import subspace_cross_convolution
from bmcbd._start import spectral_factors

BRIEFLY = Stopping(tolerance=3e-3, limit=40)
SAME_PLACE = 0.02  # a sine
EXCERPT = 2**22  # entries of the recording on which likelihoods are compared


def robust_start(projection: Projection) -> Factors:
    (M, K), subspace = projection.relation.shape, projection.subspace
    equal_gains, spectral = spectral_factors(projection, None)
    incoherent = lowest_eigenvector(-projection.own_gram, projection.grams.sum(axis=0))
    unconstrained = subspace_cross_convolution(projection, None, 1e-2, repeats=False).vector
    places: list[tuple[Factors, np.ndarray]] = []
    for b in (spectral, incoherent, rank_one_factors(unconstrained)[1]):
        end = BRIEFLY.follow((equal_gains, b), alternate(projection, b, None)).end
        h = unit(subspace.channels(*end))
        if all(unit_sine(h, other) > SAME_PLACE for _, other in places):
            places.append((end, h))
    if len(places) == 1:
        return places[0][0]
    excerpt = projection.relation.recording.middle(max(EXCERPT // M, 4 * K))
    ratio = min(projection.quotient(*end) for end, _ in places) / projection.relation.level
    return min(places, key=lambda place: fit(excerpt, place[1], ratio).misfit)[0]
