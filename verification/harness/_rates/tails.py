"""The probability in a bound: does the quantile at `failure` stay below it along a sweep?

One trial of a tail's study is a whole run of `far_quantiles`. The trials within a run depend on
each other, so intervals come from the scatter between runs.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verification.harness._claims.finding import Figure, Plot, Series
from verification.harness._claims.trials import Cell, Point, Row, Sample, Study, Trial, to_json
from verification.harness._rates.columns import sides_of
from verification.harness._rates.fit import LEVEL, Fit, Observed
from verification.harness._rates.quantiles import far_quantiles, trials_needed
from verification.harness._rates.space import Formula, Space
from verification.harness._rates.steering import NotSteerable
from verification.harness._rates.sweeps import FEWEST_POINTS
from verification.harness._rates.trends import AllowedGrowth
from verification.harness._scenarios.bracket import Bracket
from verification.harness._tracing.symbols import Symbols, branches

RAREST = 1e-9
POPULATIONS = (120, 60, 30)  # trials at each level of a run, the most that is affordable
FEWEST_RUNS, MOST_POINTS = 2, 7
OVERHEAD, UNMODELLED = 1e-4, 2e-3  # seconds that steering adds, and of a trial with no `cost`
SPOT_PROBABILITY, SPOT_POPULATION = 1e-4, 12  # a spot check goes at least this far


@dataclass(frozen=True)
class RateReader:
    """How a rate reads its trials."""

    measured: Formula
    bound: Formula
    space: Space

    def __call__(self, sample: Sample) -> Observed:
        modelled = vars(self.space.values(sample.point))
        missing = {n: modelled[n] for n in self.space.inputs if n not in sample.rows[0]}
        t = Sample({**missing, **sample.point}, sample.rows)
        return Observed.of(sample.point, len(t), *sides_of(self.measured, self.bound, t))


def _grid(probability: float) -> NDArray:
    return np.geomspace(1 - LEVEL, probability, 6)


@dataclass(frozen=True)
class _TailRun:
    """A trial that gives far quantiles of measured / bound. Equal names mean equal runs."""

    name: str
    trial: Trial
    reader: RateReader = field(compare=False)

    def __call__(self, rng: np.random.Generator, /, _tail: Sequence[Any], **point: Any) -> Row:
        def observed(source: np.random.Generator) -> Observed:
            return self.reader(Sample(point, [json.loads(to_json(self.trial(source, **point)))]))

        def ratio(source: np.random.Generator) -> Bracket:
            at = observed(source)
            return Bracket(at.low[0] / at.terms.sum(), at.high[0] / at.terms.sum())

        plain = observed(rng)
        try:
            ends, count = far_quantiles(ratio, rng, _grid(_tail[0]).tolist(), _tail[1])
        except NotSteerable as error:
            return {"obstacle": str(error), "trials": 1, "measured": plain.low}
        return {"low": ends.low, "high": ends.high, "terms": plain.medians, "trials": count}


def tail_study(study: Study, reader: RateReader, point: Point, claim: str) -> Study:
    """Claims whose code reads a study by the same formulas share its runs."""
    t = Symbols({name: value for name, value in point.items() if isinstance(value, str)})
    inputs = reader.space.inputs
    formulas = reader.measured, reader.bound, *inputs.values()
    try:
        text = repr([[*inputs], *(list(branches(lambda f=f: f(t))) for f in formulas)])  # type: ignore[misc]
    except Exception:  # symbols cannot follow the code
        text = claim
    name = f"{study.name}/tail/{hashlib.sha256(text.encode()).hexdigest()[:8]}"
    return Study(name, _TailRun(name, study.trial, reader), batch=1)


@dataclass(frozen=True)
class Tail:
    """The first points of a sweep, each with the probability at which it is tested."""

    axis: str
    ladder: Sequence[Point]
    space: Space
    failure: Formula

    @cached_property
    def claimed(self) -> NDArray:
        values = np.array([self.failure(self.space.values(p)) for p in self.ladder], float)
        if not (values >= 0).all():
            raise ValueError(f"`failure` must give a probability, not {values.min()}")
        return values.clip(1e-300, 1)

    @cached_property
    def length(self) -> int:
        return max(FEWEST_POINTS, int(np.sum(self.claimed >= RAREST)))

    @property
    def falls(self) -> bool:
        return bool(self.claimed[-1] < self.claimed[0] / 2)

    @property
    def power(self) -> float:
        """Below 1 where even the first points are out of reach, as with e^(−n)."""
        return float(np.log(RAREST) / np.log(min(RAREST, self.claimed[:FEWEST_POINTS].min())))

    def window(self, end: int) -> list[tuple[Point, float]]:
        tested = [float(f"{min(p**self.power, 1 - LEVEL):.4g}") for p in self.claimed]
        return list(zip(self.ladder, tested, strict=True))[:end]

    def seconds(self, end: int = FEWEST_POINTS, population: int = POPULATIONS[-1]) -> float:
        """Of the fewest runs at each point."""
        return FEWEST_RUNS * sum(self._run_seconds(*at, population) for at in self.window(end))

    def _run_seconds(self, point: Point, probability: float, population: int) -> float:
        extra = OVERHEAD if self.space.cost else UNMODELLED
        return (self.space.seconds_at(point) + extra) * trials_needed(probability, population)

    def spot(self, seconds: float) -> Point:
        """One small run, at the furthest point that this time pays for, or else at the first."""
        runs = [(at, min(p, SPOT_PROBABILITY)) for at, p in self.window(self.length)]
        paid = [run for run in runs if self._run_seconds(*run, SPOT_POPULATION) <= seconds]
        point, probability = paid[-1] if paid else runs[0]
        return {**point, "_tail": [probability, SPOT_POPULATION]}

    def within(self, seconds: float) -> tuple[int, int]:
        """The end and the population that this time pays for."""
        fitting = (n for n in POPULATIONS if 3 * self.seconds(population=n) <= seconds)
        population = next(fitting, POPULATIONS[-1])
        ends = range(FEWEST_POINTS, min(self.length, MOST_POINTS) + 1)
        paid = [end for end in ends if self.seconds(end, population) <= seconds]
        return max(paid, default=FEWEST_POINTS), population

    def cells(self, study: Study, end: int, population: int, doublings: int) -> list[Cell]:
        runs = FEWEST_RUNS * 2**doublings
        return [Cell(study, {**at, "_tail": [p, population]}, runs) for at, p in self.window(end)]


@dataclass(frozen=True)
class SpotCheck:
    """One run, for where a sweep of them is too dear. It can only clear a tail, not reject it."""

    sample: Sample

    @property
    def probability(self) -> float:
        return float(self.sample.point["_tail"][0])

    @property
    def spread(self) -> float:
        """The far quantile over the 0.9-quantile."""
        quantiles = self.sample.rows[0]["high"]
        return float(quantiles[-1] / quantiles[0])

    @property
    def is_light(self) -> bool:
        """Whether the spread is at most that of an exponential law, and so a logarithm."""
        return bool(self.spread <= np.log(self.probability) / np.log(1 - LEVEL))


class TailFit:
    """The far quantile against the bound, and against the 0.9-quantile.

    The other sweeps hold the 0.9-quantile to the bound, further out than a tail can go. So either
    ratio, if bounded, supports the claim, and only both together can reject it.
    """

    def __init__(
        self, axis: str, note: str, samples: Sequence[Sample], leeway: AllowedGrowth
    ) -> None:
        self.samples = samples
        self.probabilities = np.array([sample.point["_tail"][0] for sample in samples])
        values = np.array([sample.point[axis] for sample in samples], float)
        # Even a Gaussian quantile grows like √log(1/p). That is allowed, up to √log of the axis.
        logs = -np.log(self.probabilities), np.log(np.max([values, 1 / values], axis=0).clip(3))
        growth = np.min([each / each[0] for each in logs], axis=0).clip(1)
        to_bound, to_bulk = [], []
        for sample, allowed in zip(samples, growth ** (0.5 * (leeway.logarithms > 0)), strict=True):
            point = {name: value for name, value in sample.point.items() if name != "_tail"}
            ends, terms = np.array([sample.low, sample.high]), sample.terms.T
            far = ends[..., -1] / allowed
            low, high = far * terms.sum(axis=0)
            to_bound.append(Observed(point, low, high, terms, 1))
            low, high = far / ends[..., 0]
            to_bulk.append(Observed(point, low, high, np.ones((1, len(sample))), 1))
        end = slice(-MOST_POINTS, None)
        self.fit, self.bulk = (Fit(axis, note, data[end], leeway) for data in (to_bound, to_bulk))
        self.doubt = self.bulk.doubt and self.fit.doubt
        self.exceeds = self.fit.exceeds and self.bulk.exceeds
        self.windows = [(self.fit, self.bulk)]
        if len(samples) > MOST_POINTS:  # a bend shows far better on the whole
            self.windows.append(
                (Fit(axis, note, to_bound, leeway), Fit(axis, note, to_bulk, leeway))
            )

    def figure(self) -> Figure:
        excess = self.fit.excess
        name = f"exponent of the far quantile / fastest term ({self.fit.setting})"
        return Figure(name=name, value=excess.value, low=excess.low, high=excess.high)

    def plot(self) -> Plot:
        series = []
        for sample, probability in zip(self.samples, self.probabilities, strict=True):
            label = f"{self.fit.axis} = {sample.point[self.fit.axis]:g}"
            runs = np.quantile(sample.low, [0.5, 0, 1], axis=0).tolist()
            series.append(Series(label, _grid(probability).tolist(), *runs))
        title = f"Far quantiles, with the range of the runs: {self.fit.setting}"
        return Plot(
            title, "probability of a larger value", "left side / bound", series[::-2][:4][::-1]
        )
