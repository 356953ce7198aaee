"""The spaces and sweeps in which the results of Section V sample the algorithms."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from bmcbd import sin_angle
from verification.harness import Formula, Point, Space, Sweep
from verification.theory.bounds import Sizes
from verification.theory.spaces import SUBSPACE, at, model_space

RESOLUTION = 1e-5  # distances to the limit of an iteration are trusted down to this
PAPER_DEFAULT = at(8, 256, 32, 5120, 100.0)

SMALL = {"M": 4, "K": 8, "D": 4, "L": 24}
# With the shift ‖E[A]‖ the power method needs a larger C₁: at SMALL it is often lost.
ROOMY = {"M": 8, "K": 64, "D": 2, "L": 192}


def geometric_rate(path: Sequence[NDArray]) -> float:
    """The least q such that step t is at most qᵗ times as far from the last as the start is."""
    first, *distances = (sin_angle(iterate, path[-1]) for iterate in path[: len(path) // 2 + 1])
    steps = enumerate(distances, start=1)
    return max((d / first) ** (1 / t) for t, d in steps if d > RESOLUTION or t == 1)


def recovery_cost(t: Sizes) -> float:
    forms = 2.6 * t.M * t.K * t.D**2 + 2 * t.L * (t.M + t.D) ** 2 + t.M**2 * (1000 + 2 * t.M)
    return 4e-3 + 1e-9 * forms + 6e-8 * t.M * t.D * t.L


def steps_cost(t: Sizes) -> float:
    """The seconds of a trial that applies A about a hundred times."""
    return 2e-3 + 1e-7 * t.M * (2 * t.K * t.D + t.L * (3 + min(t.M, 30) / 4))


def space(source: str, start: Point, cost: Formula = recovery_cost, **options: Any) -> Space:
    """The algorithms take no basis with more columns than rows."""
    options = {"seconds": (0.015, 0.03), **options}
    limits = {**SUBSPACE, **options.pop("limits", {})}
    return model_space(cost, source=source, start=start, limits=limits, **options)


# The SNR starts where the terms of κ cross.
BAND = space("band", SMALL | {"K": 12, "L": 72})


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
