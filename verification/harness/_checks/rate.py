"""Bounds with unknown constants: does measured / bound stay bounded, up to logarithms?

This file declares a rate and derives its sweeps. `rate_schedule` says which trials they get, and
`rate_review` reads those.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from itertools import chain, compress, islice
from typing import Any, ClassVar

import numpy as np

from verification.harness._checks.definition import Definition
from verification.harness._checks.exact import summary
from verification.harness._checks.rate_proofs import refutation_of
from verification.harness._checks.rate_review import RateReview
from verification.harness._checks.rate_schedule import RateSchedule, RateState
from verification.harness._claims.finding import Finding, Lacking, Verdict
from verification.harness._claims.trials import Cell, Profile, Sample, Samples, Study
from verification.harness._kernel.certificates import Counterexample
from verification.harness._rates import blind_spots
from verification.harness._rates.orders import implied
from verification.harness._rates.pilot import with_measured_inputs
from verification.harness._rates.space import Direction, Hypotheses, Space, excesses
from verification.harness._rates.sweeps import DEARER, RayPath, Sweep, SweepPath, WrittenPath
from verification.harness._rates.trends import AllowedGrowth
from verification.harness._scenarios.draw import Values
from verification.harness._tracing.symbols import Symbols, branches, terms_of

ALLOWANCE = 0.1  # for logarithms: the slope of log n on a log-log plot at n = e^10
NOWHERE = Space({})
BRIEF_SWEEPS = 2


@dataclass(frozen=True)
class Rate:
    """`measured(sample)` ≤ C · log^α · `bound(sample)`, with high probability.

    `bound` returns one term, or a tuple of the terms of a sum. `measured` may be a `Bracket`.
    With a space `over`, sweeps are derived from the bound and the hypotheses in `given`, and run
    beside any `sweeps` written by hand. `trials` per point, by profile, are multiples of 8.
    Growth like a logarithm, to a power of up to `logarithms`, never rejects the rate; 0 allows
    none. It holds only where the exponent of measured / bound is below `allowance`.
    `note` names what is measured, where a claim has two rates.
    `failure` gives, from the sizes, the probability with which the bound may fail. The bound is
    then tested at that quantile too.
    `patience` is what one sweep may cost in all, in units of the space's dearest trial.
    A rate `beyond` a weaker one runs only the rays on which it says more, and of those that the
    weaker does not run, at most `most_new`. With that limit it runs no written sweep beside them.
    A rate on the norm of a random array is proved from its trial, or else from its `definition`.
    """

    study: Study
    measured: Callable[[Sample], Any]
    bound: Callable[[Sample], Any]
    sweeps: Sequence[Sweep] = ()
    _: KW_ONLY
    trials: Sequence[int] = (16, 64)
    over: Space | None = None
    given: Hypotheses = field(default_factory=dict)
    logarithms: float = 3
    allowance: float = ALLOWANCE
    note: str = ""
    patience: float = 2000
    beyond: "Rate | None" = field(default=None, repr=False)
    most_new: int | None = None
    failure: Callable[[Any], Any] | None = None
    definition: Definition | None = None

    picks_points: ClassVar[bool] = True  # so the trials of all its cells run the same code

    @property
    def sampled(self) -> str:
        return summary(self.study.trial)

    @property
    def space(self) -> Space:
        return self.over or NOWHERE

    @cached_property
    def modelled(self) -> Space:
        """The space, with a rough model of each result of a trial that the bound reads."""
        if not self.over:
            return NOWHERE
        return with_measured_inputs(self.over, self.study, self.bound, self.given)

    @cached_property
    def leeway(self) -> AllowedGrowth:
        return AllowedGrowth.of(self.allowance, self.logarithms)

    @cached_property
    def _all_rays(self) -> dict[Direction, float]:
        return self.modelled.rays(self.bound, self.given) if self.over else {}

    @property
    def falling_rays(self) -> list[Direction]:
        """Those along which the bound falls."""
        return [ray for ray, growth in self._all_rays.items() if growth < 0]

    def _saying_more(self, rays: Mapping[Direction, float]) -> dict[Direction, float]:
        if self.beyond is None:
            return dict(rays)
        known = [np.array([*ray, growth]) for ray, growth in self.beyond.rays.items()]
        return {r: g for r, g in rays.items() if not implied(np.array([*r, g]), known)}

    @cached_property
    def rays(self) -> dict[Direction, float]:
        """The extreme rays, each with the exponent of the bound along it."""
        return self._saying_more(self._all_rays)

    @cached_property
    def edges(self) -> list[tuple[Direction, blind_spots.Edge]]:
        """A form without a hypothesis also goes as far as the sampler's limits."""
        if not self.over:
            return []
        hypotheses, rays = dict(self.given), list(self._all_rays)
        if self.beyond and self.beyond.given.keys() - self.given.keys():
            hypotheses |= self.over.limits
        edges = [
            *blind_spots.boundaries(self.modelled, rays, self.given, hypotheses),
            *blind_spots.crossings(self.modelled, rays, self.given, self.bound),
        ]
        if self.beyond is None:
            return edges
        space, weaker = self.modelled, self.beyond.given
        start = space.inside({**space.start, **space.at}, self.given)

        def is_new(edge: blind_spots.Edge) -> bool:
            """Whether it lies outside the hypotheses of the weaker rate."""
            point = space.values(edge.onto(start, space, self.given))
            return max(excesses(weaker, point), default=0) > 0

        return [(ray, edge) for ray, edge in edges if ray in self.rays or is_new(edge)]

    @cached_property
    def _middles(self) -> list[Direction]:
        if not self.over or self.most_new is not None:
            return []
        middles = self._saying_more(blind_spots.middles(self.modelled, self.bound, self.given))
        return [ray for ray in middles if ray not in self.rays]

    @property
    def written(self) -> Sequence[Sweep]:
        return () if self.most_new is not None and self.over else self.sweeps

    def derived(self, profile: Profile) -> Iterator[RayPath]:
        """One by one: the later ones are dear to find, and the quick profile seldom runs them."""
        overdraft = DEARER * (2 if self.most_new is None else 1)
        setting = self.modelled, self.given, profile, overdraft, self.bound
        yield from (RayPath(ray, *setting, None, "") for ray in self.rays)
        yield from (
            RayPath(ray, *setting, edge, f", along {edge.text}") for ray, edge in self.edges
        )
        for ray in self._middles:
            yield RayPath(ray, *setting, None, ", through the middle of a cone")

    def paths(self, profile: Profile) -> list[SweepPath]:
        """The sweeps that run in this profile."""
        if profile not in self._paths:
            rays = (ray for ray in self.derived(profile) if ray.points(0))
            chosen = list(islice(rays, profile.pick(self.space.quick, None)))
            if self.beyond and self.most_new is not None:
                new = [ray for ray in chosen if ray.edge or ray.direction not in self.beyond.rays]
                chosen = [ray for ray in chosen if ray not in new[self.most_new :]]
            written = (
                WrittenPath(sweep, self.modelled, self.given, profile) for sweep in self.written
            )
            self._paths[profile] = [*chosen, *(path for path in written if path.points(0))]
        return self._paths[profile]

    @cached_property
    def on_a_budget(self) -> "Rate":
        """For a brief test. With no `cost`, a trial may decompose a square matrix of any size."""
        if not self.over or self.over.cost:
            return self
        sizes = list(compress(self.over.start, self.over.is_size))

        def cost(t: Any) -> float:
            return 1e-4 + 1e-9 * sum(t[name] for name in sizes) ** 3

        return replace(self, over=replace(self.over, cost=cost))

    @cached_property
    def brief_paths(self) -> list[SweepPath]:
        """The first sweeps of the quick profile."""
        written = (WrittenPath(s, self.modelled, self.given, Profile.QUICK) for s in self.written)
        paths: Iterator[SweepPath] = chain(self.derived(Profile.QUICK), written)
        return list(islice((path for path in paths if path.points(0)), BRIEF_SWEEPS))

    @cached_property
    def _paths(self) -> dict[Profile, list[SweepPath]]:
        return {}

    def plan(self, name: str, profile: Profile, state: RateState | None = None) -> list[Cell]:
        if not self.sweeps and not self.over:
            raise ValueError("a rate needs `sweeps`, or a space `over` which to derive them")
        if self.failure is not None and not callable(self.failure):
            raise TypeError("`failure` is a function of the sizes, such as lambda t: t.n**-2.0")
        return RateSchedule(self, profile, state).cells(name)

    def brief_plan(self, name: str, profile: Profile) -> list[Cell]:
        return self.plan(name, profile, RateState(is_brief=True))

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        schedule = RateSchedule(self, profile, samples.state)
        if not schedule.paths:
            reason = "None of its sweeps runs in this profile."
            return Finding(verdict=Verdict.INCONCLUSIVE, evidence=Lacking.NOT_RUN, reason=reason)
        return RateReview(schedule, iter(samples)).finding()

    def replay(self, values: Values) -> Counterexample | None:
        """Check a stored lower bound again; None if it does not refute this rate."""
        return refutation_of(self, values)

    def _on_symbols(
        self, formula: Callable[[Any], Sequence[Any]], write: Callable[[Any], str] = str
    ) -> list[str]:
        t = Symbols(self.space.at, self.space.names)
        try:
            ways = [list(map(write, parts)) for _, parts in branches(lambda: formula(t))]
        except (TypeError, ValueError, AttributeError):  # the code needs real numbers
            return []
        return [" or ".join(dict.fromkeys(part)) for part in zip(*ways, strict=False)]

    def terms_used(self) -> list[str]:
        """The terms of the bound as its code computes them; empty if symbols cannot follow it."""
        return self._on_symbols(lambda t: terms_of(self.bound(t)))

    def hypotheses_used(self) -> list[str]:
        return self._on_symbols(
            lambda t: [hypothesis(t) for hypothesis in self.given.values()],
            lambda comparison: f"{comparison.left.high} {comparison.symbol} {comparison.right.low}",
        )
