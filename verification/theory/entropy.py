"""The entropy integral of the real ℓ₁ ball of dimension md in the norm of ℓ∞^m(ℓ₂^d), bracketed.

Covers: averages of n signed vertices come within 1/√n of any point in ℓ₂ (Maurey), and rounding
towards zero on a grid of mesh 1/n moves a point by at most √d / n. Either net has at most
C(2k + n, n) points, with k = md.

Packings: the C(k + n, n) non-negative points of that grid are 1/n apart. And there are
(k / 4n)^(n/2) sets of n coordinates that pairwise share fewer than half, whose averages are
1/√(nm) apart (Foucart and Rauhut, A Mathematical Introduction to Compressive Sensing, 10.12).
"""

import numpy as np
from numpy.typing import NDArray

from verification.harness import Bracket


def _log_binomial(k: float, n: NDArray) -> Bracket:
    """log C(k + n, n), by bounds that stay accurate for k as large as 2^512."""
    first, second = n * np.log1p(k / np.maximum(n, 1)), k * np.log1p(n / k)
    return Bracket(np.maximum(first, second), first + second)


def l1_ball_entropy_integral(m: float, d: float) -> Bracket:
    """∫ √log N(t) dt, by lower and upper sums of a decreasing function."""
    k = m * d
    t = np.exp(-np.arange(0, np.log(1e4 * np.sqrt(d)), 0.05))  # from 1 downwards
    cover = _log_binomial(2 * k, np.ceil(np.minimum(1 / t**2, np.sqrt(d) / t))).high
    grid, support = np.ceil(1 / (2 * t)) - 1, np.ceil(1 / (4 * m * t**2)) - 1
    sparse = support / 2 * np.log(k / (4 * np.maximum(support, 1)))
    packing = np.maximum.accumulate(np.maximum(_log_binomial(k, grid).low, sparse))
    widths, below_grid = -np.diff(t), 2 * t[-1] * np.sqrt(cover[-1])
    return Bracket(np.sqrt(packing[:-1]) @ widths, np.sqrt(cover[1:]) @ widths + below_grid)
