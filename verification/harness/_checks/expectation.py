"""Expectations over Gaussians: by Monte Carlo, and exactly where the integrand is a polynomial.

Half of the draws are widened and weighted down to match, so that far tails are visited too.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Generic

import numpy as np

from verification.harness import algebra, statistics
from verification.harness._checks import cubature, refuting
from verification.harness._checks.enclosing import enclose
from verification.harness._checks.exact import Scenario, summary
from verification.harness._checks.identity import Identity
from verification.harness._claims.finding import Counterexample, Figure, Finding, Verdict
from verification.harness._claims.trials import Cell, Profile, Row, Sample, Samples, Study
from verification.harness._kernel.certificates import Doubt
from verification.harness._rates.far_draws import unseen_shifts
from verification.harness._scenarios.draw import Draw, Style, Values
from verification.harness._scenarios.relation import Reading
from verification.harness._search.climbing import cost
from verification.harness.algebra import Array

Gaussians = Callable[..., Array]  # gaussians(*shape, real=False): standard, complex unless real

WIDENINGS = (0, 0, 1.5, 4)  # of the standard deviation, for a single Gaussian
CALLS, MOST_DRAWS = 5000, 40_000  # an integrand of fewer calls gets more draws in each trial
GROUP = 20  # the error of a mean of GROUP draws is compared with that of one draw
FEWEST_CARRYING = 50  # draws that must share the variance before a skewed mean can refute
FAR_DRAWS = 200  # of a trial, in the look at what its draws cannot have seen
SUSPICIOUS = 1e-3  # a p-value this small leaves a mean open, if it does not refute it
RESOLUTION = 0.02  # the relative error that Monte Carlo must exclude where it is the only evidence


@dataclass(frozen=True, kw_only=True)
class _ByCubature(Identity[Scenario]):
    """A mean as an identity in doubles. The kernel encloses the mean itself."""

    mean: Any

    @property
    def traced(self) -> Any:
        return self.mean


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
    def exact(self) -> Identity[Scenario]:
        def sides(scenario: Scenario) -> tuple[Array, Array]:
            return cubature.exact_mean(self.random, scenario), self.expected(scenario)

        return _ByCubature(self.scenario, sides, effort=0.02, mean=self)

    def _at(self, scenario: Scenario, point: Array) -> Array:
        return np.asarray(self.random(scenario, cubature.PointOfGaussians(point)))

    def replay(self, values: Values) -> Counterexample | None:
        return self.exact.replay(values)

    def where_sides_differ(self, difference: str) -> Finding | None:
        """A prover finds no identity. None only if enclosures show one at the smallest sizes and
        at the largest, as where its normal form is incomplete."""
        rng, obstacle = np.random.default_rng(0), ""
        for style in (*(Style(growth=growth) for growth in (0, 1, 2)), Style(largest=True)):
            draw = Draw(rng, style)
            cubature.dimension(self.random, self.scenario(draw))
            rounded = {name: np.round(value, 1) for name, value in draw.values.items()}
            try:
                for values in (rounded, draw.values):
                    if example := enclose(self.exact, values, found_by_search=True):
                        return refuting.refuted(example, "A prover showed that the sides differ")
            except Doubt as doubt:
                obstacle = str(doubt)
        reason = f"A prover finds that {difference}, but no counterexample is confirmed. {obstacle}"
        return (
            Finding(verdict=Verdict.INCONCLUSIVE, evidence="sides differ", reason=reason)
            if obstacle
            else None
        )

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
        cubature.dimension(self.random, self.scenario(draw))  # which draws all that it reads
        if not cubature.is_polynomial(self, draw.values):
            return {"polynomial": False}
        reading = self.exact.evaluate(Draw(rng, draw.style, draw.values))
        return {"polynomial": True, "residual": reading.excess, **self.exact.suspect(reading, rng)}

    def _boost(self, draw: Draw, scenario: Scenario, count: int, draws: int) -> int:
        """Where sampling is the only evidence, a cheap integrand gets many times the draws."""
        reading, point = Reading(draw, scenario, {}), np.linspace(0.3, 1.7, count)

        def evaluate(_: Draw) -> Reading:
            self._at(scenario, point)
            return reading

        affordable = CALLS / (cost(evaluate, reading) + count)
        return max(1, int(min(affordable, MOST_DRAWS * self.effort / draws)))

    def _unseen(
        self, scenario: Scenario, rng: np.random.Generator, values: Array, count: int
    ) -> float:
        """The norm by which values beyond all of these could move the mean."""

        def parts(draws: Array) -> Array:
            entries = draws.reshape(len(draws), -1).T * 1.0
            return np.vstack([entries.real, entries.imag])

        def evaluate(points: Array) -> Array:
            return parts(np.array([self._at(scenario, point) for point in points]))

        try:
            shifts = unseen_shifts(evaluate, parts(values), rng, FAR_DRAWS, [max(count, 1)])
        except (ArithmeticError, ValueError):  # far out it overflows, or is undefined
            return np.inf
        return float(np.linalg.norm(shifts, axis=1).max())

    def _average(self, rng: np.random.Generator, draws: int) -> Row:
        """Project the errors on two directions: the claimed mean, and the first half's error."""
        scenario = self.scenario(draw := Draw(rng))
        count = cubature.dimension(self.random, scenario)
        if is_polynomial := cubature.is_polynomial(self, draw.values):
            points, weights = rng.standard_normal((draws, count)), np.ones(draws)
        else:
            draws *= self._boost(draw, scenario, count, draws)
            points, weights = _widened(rng, draws, count)
        expected = np.asarray(self.expected(scenario)) * 1.0
        values = np.array(
            [self.random(scenario, cubature.PointOfGaussians(point)) for point in points]
        )
        errors = (np.moveaxis(values, 0, -1) - expected[..., None]).reshape(-1, draws).T
        errors *= weights[:, None]
        if not np.isfinite(errors).all():
            raise FloatingPointError("the integrand or its claimed mean is NaN or infinite")
        first, second = errors[: draws // 2], errors[draws // 2 :]
        spread = _rms(first) or 1.0
        scale = algebra.norm(expected) or spread
        claimed = np.ravel(expected) if expected.any() else np.ones(errors.shape[1])
        suspected = first.mean(axis=0)
        along = (errors @ algebra.unit(claimed).conj()).real / scale
        across = (second @ suspected.conj()).real / (algebra.norm(suspected) or 1) / scale
        grouped = errors.reshape(-1, GROUP, errors.shape[1]).mean(axis=1)
        return {
            "polynomial": is_polynomial,
            "count": draws,
            "unseen": 0 if is_polynomial else self._unseen(scenario, rng, values, count) / scale,
            "along": _moments(along),
            "across": _moments(across),
            "shrinkage": (_rms(grouped) / _rms(errors)) ** 2 if errors.any() else 1 / GROUP,
        }

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        averages, *integrals = samples
        exact = [row for sample in integrals for row in sample.rows if row["polynomial"]]
        finding = _monte_carlo(averages, exact if averages.polynomial.all() else [])
        if (objection := self.exact.refute(exact, stored)) is not None:
            # Where the kernel could not decide, Monte Carlo still may.
            p_value = None if objection.counterexample else finding.p_value
            finding = replace(objection, p_value=p_value, rejection=finding.rejection)
        return replace(finding, trials=int(averages.count.sum()) + len(exact))


def _widened(rng: np.random.Generator, draws: int, count: int) -> tuple[Array, Array]:
    """Points from a mixture of Gaussians of several widths, and their weights, which are ≤ 2."""
    widths = 1 + np.array(WIDENINGS) / np.sqrt(max(count, 1))
    points = rng.standard_normal((draws, count)) * rng.choice(widths, (draws, 1))
    squares = np.sum(points**2, axis=1, keepdims=True)
    logs = squares / 2 * (1 - widths**-2.0) - count * np.log(widths)  # density / standard density
    return points, len(widths) * np.exp(-np.logaddexp.reduce(logs, axis=1))


def _rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(np.sum(abs(errors) ** 2, axis=1))))


def _moments(values: Array) -> list[float]:
    """The mean, then sums of the second to fourth powers of each draw's part in its error."""
    parts = (values - values.mean()) / np.sqrt(len(values) * (len(values) - 1))
    return [values.mean(), *(np.sum(parts**power) for power in (2, 3, 4))]


def _pooled(moments: Array, draws: int) -> tuple[statistics.Interval, bool, bool]:
    """The mean's interval; whether few draws carry it; and whether an unseen tail could undo it."""
    mean, (variance, third, fourth) = moments[:, 0].mean(), moments[:, 1:].sum(axis=0)
    error = np.sqrt(variance) / len(moments)
    carrying = variance**2 / fourth if error > 1e-12 else np.inf  # draws that make up the variance
    # Products of Gaussians are skewed, so the far tails get few degrees of freedom to lean on.
    interval = statistics.student(mean, max(error, 1e-12), min(draws / 50, carrying))
    is_heavy = carrying < FEWEST_CARRYING
    return interval, is_heavy, is_heavy and mean * third < 0


def _monte_carlo(sample: Sample, exact: list[Any]) -> Finding:
    along, is_heavy, along_is_open = _pooled(sample["along"], sample.count.sum())
    across, _, across_is_open = _pooled(sample["across"], sample.count.sum())
    unseen = float(np.mean(sample.unseen))
    p_along = 1 if along_is_open else min(along.p_at_most(unseen), along.p_at_least(-unseen))
    p_value = min(1.0, 3 * p_along, 3 * (1 if across_is_open else across.p_at_most(unseen)))
    slope = np.log(np.mean(sample.shrinkage)) / (2 * np.log(GROUP))
    seen = (
        f"Monte Carlo errs by {along} of the claimed mean, and its error shrinks as n^{slope:.2f}."
    )
    widest = max(-along.low, along.high, across.high) + unseen
    is_sampled_well = widest < RESOLUTION and not is_heavy and p_value > SUSPICIOUS
    is_settled = abs(slope + 0.5) < 0.2 and bool(exact or is_sampled_well)
    if exact:
        seen += f" Exact cubature agrees to {max(row['residual'] for row in exact):.0e}."
    elif is_settled:
        seen += f" That excludes an error of {RESOLUTION:.0%}, with 95% confidence."
    elif unseen > RESOLUTION:
        seen += " An event that is too rare to be drawn could carry much of the mean."
    elif is_heavy:
        seen += " A few draws carry the mean, so a tail may be unseen; raise `effort`."
    else:
        seen += " That neither shows an error nor excludes one; raise `effort`."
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
