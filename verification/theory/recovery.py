"""Trials of the whole algorithms, and the spaces in which Theorems V.1 to V.4 sample them."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

import bmcbd
from bmcbd import sin_angle
from verification.harness import Study, Sweep
from verification.harness._claims.trials import Point, Row
from verification.harness._rates.space import Formula, Space
from verification.theory.bounds import Sizes, bound_inputs
from verification.theory.iterations import Iterations, solve, spectral_start
from verification.theory.literal import responses
from verification.theory.model import Problem
from verification.theory.spaces import at, model_space
from verification.theory.variants import varied_problem

RESOLUTION = 1e-5  # distances to the limit of an iteration are trusted down to this
PAPER_DEFAULT = at(8, 256, 32, 5120, 100.0)

SMALL = {"M": 4, "K": 8, "D": 4, "L": 24}
# With the shift ‖E[A]‖ the power method needs a larger C₁: at SMALL it is often lost.
ROOMY = {"M": 8, "K": 64, "D": 2, "L": 192}


def _errors(p: Problem) -> dict[str, float]:
    steps, b = Iterations(p), spectral_start(p)
    shipped = steps.limit(np.outer(np.ones(len(p.a)), b), steps.largest_eigenvalue())
    proved = steps.limit(np.outer(steps.gains(b), b))
    return {
        "alteig": sin_angle(solve(p, "alteig").channels, p.h),
        "rtpm": sin_angle(p.Phi @ shipped[..., None], p.h),
        "proved": sin_angle(p.Phi @ proved[..., None], p.h),
    }


def recovery(rng: np.random.Generator, **point: Any) -> Row:
    """Gaussian bases, with the source, gains and noise that each sweep names. The algorithms run
    from the spectral start to convergence on one draw, with the true noise variance: alternation;
    the power method as shipped, with equal first gains and the shift λ_max(A); and the power
    method as proved, after one update of the gains and with the shift ‖E[A]‖."""
    return _errors(varied_problem(rng, **point))


def recovery_and_correlation(rng: np.random.Generator, **point: Any) -> Row:
    """Gaussian bases and noise, gains in [0.5, 1.5] and the source named. Both algorithms run to
    convergence on one draw, whose ρ_{x,w} is computed too."""
    p = varied_problem(rng, **point)
    return _errors(p) | bound_inputs(p)


def comparison(rng: np.random.Generator, cramer_rao: bool = False, **point: Any) -> Row:
    """Gaussian bases, source and noise. Alternating eigenvectors and SCCC see the same draw."""
    p = varied_problem(rng, **point)
    row = {method: sin_angle(solve(p, method).channels, p.h) for method in ("alteig", "sccc")}
    if cramer_rao:
        row["bound"] = bmcbd.cramer_rao_bound(p.x, p.Phi, p.a, p.b, p.noise_variance, "circular")
    return row


def geometric_rate(path: Sequence[NDArray]) -> float:
    """The least q such that step t is at most qᵗ times as far from the last as the start is."""
    first, *distances = (sin_angle(iterate, path[-1]) for iterate in path[: len(path) // 2 + 1])
    steps = enumerate(distances, start=1)
    return max((d / first) ** (1 / t) for t, d in steps if d > RESOLUTION or t == 1)


def approach(rng: np.random.Generator, C1: float, **point: Any) -> Row:
    """The iterates h_t from the spectral start, of alternation and of the power method as proved.
    The factor is the least q with sin∠(h_t, h_∞) ≤ qᵗ sin∠(h₀, h_∞) at every t; by the triangle
    inequality the error is then at most qᵗ sin∠(h₀, h) plus twice the final error."""
    p = varied_problem(rng, **point)
    steps, b = Iterations(p), spectral_start(p)
    alternation = [(np.ones(len(p.a)), b)]
    for _ in range(4):
        alternation.append((a := steps.gains(alternation[-1][1]), steps.coefficients(a)))
    start = np.outer(alternation[1][0], b)
    powers: Iterable[NDArray] = [start, *islice(steps.powers(start), 16)]
    return {
        "alteig": geometric_rate([responses(p.Phi, *factors) for factors in alternation]),
        "proved": geometric_rate([p.Phi @ V[..., None] for V in powers]),
    }


RECOVERY, APPROACH = Study("recovery", recovery), Study("approach", approach)
ALONG_TAPS = Study("recovery-and-correlation", recovery_and_correlation)
COMPARISON = Study("bilinear-against-linear", comparison)


def _recovery_cost(t: Sizes) -> float:
    forms = 2.6 * t.M * t.K * t.D**2 + 2 * t.L * (t.M + t.D) ** 2 + t.M**2 * (1000 + 2 * t.M)
    return 4e-3 + 1e-9 * forms + 6e-8 * t.M * t.D * t.L


def steps_cost(t: Sizes) -> float:
    """The seconds of a trial that applies A about a hundred times."""
    return 2e-3 + 1e-7 * t.M * (2 * t.K * t.D + t.L * (3 + min(t.M, 30) / 4))


def _comparison_cost(t: Sizes) -> float:
    return _recovery_cost(t) + 1e-9 * (t.M * t.D) ** 2 * (t.K + 200)


def space(source: str, start: Point, cost: Formula = _recovery_cost, **options: Any) -> Space:
    return model_space(cost, source=source, start=start, **{"seconds": (0.015, 0.03), **options})


# The SNR starts high where the hypotheses keep it from falling, and else where the terms cross.
WHITE, BAND = space("white", SMALL | {"snr": 32.0}), space("band", SMALL | {"K": 12, "L": 72})
AGAINST_SCCC = space(
    "white",
    {"M": 4, "K": 24, "D": 3, "L": 72},
    _comparison_cost,
    fixed={"snr": 1e3, "mu": 1.2, "nu": 0.6},
    quick=2,
)


def contraction_space(source: str) -> Space:
    """C₁ is an axis here, so that the factor can be seen to fall with it."""
    start = ROOMY | {"M": 6, "K": 48, "L": 144, "C1": 1.0}
    return space(source, start, lambda t: 1.3 * steps_cost(t), quick=0)


def growing_constant(source: str) -> Sweep:
    """The ray of C₁ for the quick profile, with a law of the noise that no other sweep has."""

    def sizes(C1: float) -> Point:
        return at(round(6 * C1), round(48 * C1), 2, snr=100.0, source=source, law="sparse")

    return Sweep("C1", 1.0, 8.0, sizes, quick=(1.0, 5.0), trials=(16,))


def written(axis: str, start: float, stop: float, point: Any) -> Sweep:
    """For a law or a source that no ray covers. The quick profile leaves it out."""
    return Sweep(axis, start, stop, point, quick=(), trials=(16,))


def described(point: Point) -> str:
    return ", ".join(f"{k} = {v if isinstance(v, str) else f'{v:g}'}" for k, v in point.items())
