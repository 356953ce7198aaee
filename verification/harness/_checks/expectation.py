"""Expectations over Gaussians: by Monte Carlo, and exactly where the integrand is a polynomial."""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from itertools import combinations, product
from math import comb, prod
from typing import Any, Generic

import numpy as np

from verification.harness import algebra, statistics
from verification.harness._checks.exact import Scenario, summary
from verification.harness._checks.identity import Identity
from verification.harness._claims.finding import Counterexample, Figure, Finding, Verdict
from verification.harness._claims.trials import Cell, Profile, Row, Sample, Samples, Study
from verification.harness._scenarios.draw import Draw, Style, Values
from verification.harness.algebra import Array, Scalar

Gaussians = Callable[..., Array]  # gaussians(*shape, real=False): standard, complex unless real

GROUP = 20  # the error of a mean of GROUP draws is compared with that of one draw
FEWEST_CARRYING = 50  # draws that must share the variance before a skewed mean can refute
RESOLUTION = 0.02  # the relative error that Monte Carlo must exclude where it is the only evidence


class _Supply:
    """Deals out the coordinates of a point of R^n as arrays of Gaussians."""

    def __init__(self, point: Array | None = None) -> None:
        self.point, self.used = point, 0

    def __call__(self, *shape: int, real: bool = False) -> Array:
        if not real:
            return (self(*shape, real=True) + self(*shape, real=True) * 1j) / algebra.sqrt(2)
        start, self.used = self.used, self.used + prod(shape)
        if self.point is None:  # a dry run, which counts; its numbers are generic, like any draw's
            return np.random.default_rng(start).standard_normal(shape)
        return self.point[start : self.used].reshape(shape)


def cubature(n: int) -> Iterator[tuple[Scalar, Array]]:
    """Weights and nodes that integrate degree 5 exactly against N(0, I_n).

    The rule is E_n^{r²} 5-2 of Stroud, Approximate Calculation of Multiple Integrals (1971).
    """
    size = algebra.number(n + 2)
    axes = np.eye(n, dtype=int)
    radius, diagonal = algebra.sqrt(size), algebra.sqrt(size / 2)
    yield 2 / size, np.zeros(n, int) * radius
    for axis, sign in product(axes, (1, -1)):
        yield (4 - n) / (2 * size**2), sign * axis * radius
    for (first, second), (s, t) in product(combinations(axes, 2), product((1, -1), repeat=2)):
        yield 1 / size**2, (s * first + t * second) * diagonal


@dataclass(frozen=True)
class Expectation(Generic[Scenario]):
    """The mean of `random(scenario, gaussians)` is `expected(scenario)`.

    The exact part runs near the lower limits of the scenario's sizes, and takes 2n² + 1
    evaluations for n real Gaussians, so keep those limits small but not degenerate.
    """

    scenario: Callable[[Draw], Scenario]
    random: Callable[[Scenario, Gaussians], Array]
    expected: Callable[[Scenario], Array]
    _: KW_ONLY
    effort: float = 1.0

    @property
    def sampled(self) -> str:
        return summary(self.scenario)

    @property
    def _exact(self) -> Identity[Scenario]:
        def sides(scenario: Scenario) -> tuple[Array, Array]:
            nodes = cubature(self._dimension(scenario))
            integral = sum(self._at(scenario, node) * weight for weight, node in nodes)
            return integral, self.expected(scenario)

        return Identity(self.scenario, sides, effort=0.02)

    def _dimension(self, scenario: Scenario) -> int:
        supply = _Supply()
        with np.errstate(all="ignore"):
            self.random(scenario, supply)
        return supply.used

    def _at(self, scenario: Scenario, point: Array) -> Array:
        return np.asarray(self.random(scenario, _Supply(point)))

    def replay(self, values: Values) -> Counterexample | None:
        return self._exact.replay(values)

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        exact = Study(f"{name}/exact", self._integrate, batch=1)
        draws = GROUP * max(10, int(profile.pick(20, 100) * self.effort))
        return [
            Cell(Study(name, self._average, batch=1), {"draws": draws}, profile.pick(4, 12)),
            Cell(exact, {"growth": 0}, profile.pick(1, 2)),
            Cell(exact, {"growth": 1}, profile.pick(0, 2)),
        ]

    def _integrate(self, rng: np.random.Generator, growth: int) -> Row:
        draw = Draw(rng, Style(growth=growth))
        scenario = self.scenario(draw)
        start, step = rng.standard_normal((2, self._dimension(scenario)))
        with np.errstate(all="ignore"):
            line = [self._at(scenario, start + (k - 3) * step) for k in range(7)]
        sixth_difference = sum((-1) ** k * comb(6, k) * value for k, value in enumerate(line))
        if not algebra.norm(sixth_difference) <= 1e-11 * algebra.norm(np.array(line)):
            return {"polynomial": False}
        reading = self._exact.evaluate(Draw(rng, draw.style, draw.values))
        return {"polynomial": True, "residual": reading.excess, **self._exact.suspect(reading, rng)}

    def _average(self, rng: np.random.Generator, draws: int) -> Row:
        """Project the errors on two directions: the claimed mean, and the first half's error."""
        scenario = self.scenario(Draw(rng))
        points = rng.standard_normal((draws, self._dimension(scenario)))
        expected = np.asarray(self.expected(scenario))
        errors = np.array([np.ravel(self._at(scenario, point) - expected) for point in points])
        first, second = errors[: draws // 2], errors[draws // 2 :]
        spread = _rms(first) or 1.0
        scale = algebra.norm(expected) or spread
        claimed = np.ravel(expected) if expected.any() else np.ones(errors.shape[1])
        suspected = first.mean(axis=0)
        along = (errors @ algebra.unit(claimed).conj()).real / scale
        across = (second @ suspected.conj()).real / (algebra.norm(suspected) or 1) / scale
        grouped = errors.reshape(-1, GROUP, errors.shape[1]).mean(axis=1)
        return {
            "along": _moments(along),
            "across": _moments(across),
            "shrinkage": (_rms(grouped) / _rms(errors)) ** 2 if errors.any() else 1 / GROUP,
        }

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        averages, *integrals = samples
        exact = [row for sample in integrals for row in sample.rows if row["polynomial"]]
        finding = _monte_carlo(averages, exact)
        if (objection := self._exact.refute(exact, stored)) is not None:
            # Where the 50 digits could not decide, Monte Carlo still may.
            p_value = None if objection.counterexample else finding.p_value
            finding = replace(objection, p_value=p_value, rejection=finding.rejection)
        return replace(finding, trials=len(averages) * averages.draws + len(exact))


def _rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(np.sum(abs(errors) ** 2, axis=1))))


def _moments(values: Array) -> list[float]:
    """The mean, then sums of the second to fourth powers of each draw's part in its error."""
    parts = (values - values.mean()) / np.sqrt(len(values) * (len(values) - 1))
    return [values.mean(), *(np.sum(parts**power) for power in (2, 3, 4))]


def _pooled(moments: Array, draws: int) -> tuple[statistics.Interval, bool]:
    """The mean's interval, and whether a tail that was not yet seen could bring it to zero."""
    mean, (variance, third, fourth) = moments[:, 0].mean(), moments[:, 1:].sum(axis=0)
    carrying = variance**2 / fourth if fourth else np.inf  # how many draws make up the variance
    # Products of Gaussians are skewed, so the far tails get few degrees of freedom to lean on.
    freedom = min(len(moments) * draws / 50, carrying)
    interval = statistics.student(mean, max(np.sqrt(variance) / len(moments), 1e-12), freedom)
    return interval, carrying < FEWEST_CARRYING and mean * third < 0


def _monte_carlo(sample: Sample, exact: list[Any]) -> Finding:
    along, along_is_open = _pooled(sample["along"], sample.draws)
    across, across_is_open = _pooled(sample["across"], sample.draws)
    p_along = 1 if along_is_open else min(along.p_at_most(0), along.p_at_least(0))
    p_value = min(1.0, 3 * p_along, 3 * (1 if across_is_open else across.p_at_most(0)))
    slope = np.log(np.mean(sample.shrinkage)) / (2 * np.log(GROUP))
    seen = (
        f"Monte Carlo errs by {along} of the claimed mean, and its error shrinks as n^{slope:.2f}."
    )
    widest = max(-along.low, along.high, across.high)
    is_settled = abs(slope + 0.5) < 0.2 and bool(exact or widest < RESOLUTION)
    if exact:
        seen += f" Exact cubature agrees to {max(row['residual'] for row in exact):.0e}."
    elif not is_settled:
        seen += f" That does not exclude an error of {RESOLUTION:.0%}; raise `effort`."
    name = "relative error of the Monte Carlo mean"
    return Finding(
        verdict=Verdict.HOLDS if is_settled else Verdict.INCONCLUSIVE,
        evidence="exact cubature and Monte Carlo" if exact else "Monte Carlo",
        reason=seen,
        p_value=p_value,
        rejection=f"The Monte Carlo mean misses the claimed one by {along} of its size along it, "
        f"and by {across} in the worst direction.",
        figures=[Figure(name=name, value=along.value, low=along.low, high=along.high)],
    )
