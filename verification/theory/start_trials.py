"""What the trials of Section VII share."""

from typing import Any

import numpy as np

from verification.theory.start import StartTerms
from verification.theory.variants import varied_problem

SECONDS = (0.003, 0.012)


def drawn_terms(rng: np.random.Generator, **point: Any) -> StartTerms:
    return StartTerms(varied_problem(rng, **point).in_single_precision())


def terms_cost(t: Any) -> float:
    """The seconds of drawing the bases, of their spectra, and of one Gram matrix."""
    return 2e-8 * t.M * ((t.D + 3) * t.L + 2 * t.D * t.K) + 2e-10 * t.D**2 * (t.L + 4 * t.D)


NO_GAINS = {"snr": 1.0, "mu": 1.0, "nu": 1.0}
