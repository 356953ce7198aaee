"""Bounds with unknown constants: does measured / bound stay bounded, up to logarithms?

A rate holds when the excess of `fit` is surely below the allowance on every sweep, and is rejected
when on some sweep it is surely above, also after that sweep was lengthened. A sweep that decides
nothing gets further looks, each longer or with twice the trials.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from verification.harness._checks.exact import summary
from verification.harness._claims.finding import Finding, Verdict
from verification.harness._claims.trials import Cell, Profile, Sample, Samples, Study
from verification.harness._rates.fit import GROUP, LEVEL, RESOLUTION, Fit, Observed
from verification.harness._rates.orders import implied
from verification.harness._rates.space import Direction, Hypotheses, Space, Symbols, terms_of
from verification.harness._rates.sweeps import DEARER, Path, Ray, Sweep, Written
from verification.harness._scenarios.draw import Values
from verification.harness._scenarios.symbols import branches
from verification.harness.statistics import DECISIVE

__all__ = ["ALLOWANCE", "GROUP", "LEVEL", "Rate", "Sweep"]

ALLOWANCE = 0.1  # for logarithms: the slope of log n on a log-log plot at n = e^10
MOST_LENGTHENINGS, MOST_DOUBLINGS = 2, 4
LOOKS = (MOST_LENGTHENINGS + 1) * (MOST_DOUBLINGS + 1)  # that a sweep can come to; each is a test
NOWHERE = Space({})


class Look(NamedTuple):
    """How much more one sweep has been given."""

    lengthenings: int = 0
    reach: int = 0
    doublings: int = 0


@dataclass(frozen=True)
class Rate:
    """`measured(sample)` ≤ C · log^α · `bound(sample)`, with high probability.

    `bound` returns one term, or a tuple of the terms of a sum. `measured` may be a `Bracket`.
    With a space `over`, sweeps are derived from the bound and the hypotheses in `given`, and run
    beside any `sweeps` written by hand. `trials` per point, by profile, are multiples of 8.
    `allowance=0` allows no logarithm. `note` names what is measured, where a claim has two rates.
    `failure` gives, from the sizes, the probability with which the bound may fail.
    `patience` is what one sweep may cost in all, in units of the space's dearest trial.
    A rate `beyond` a weaker one runs only the rays on which it says more, and of those that the
    weaker does not run, at most `most_new`. With that limit it runs no written sweep beside them.
    """

    study: Study
    measured: Callable[[Sample], Any]
    bound: Callable[[Sample], Any]
    sweeps: Sequence[Sweep] = ()
    _: KW_ONLY
    trials: Sequence[int] = (16, 64)
    over: Space | None = None
    given: Hypotheses = field(default_factory=dict)
    allowance: float = ALLOWANCE
    note: str = ""
    patience: float = 2000
    beyond: "Rate | None" = field(default=None, repr=False)
    most_new: int | None = None
    failure: Callable[[Any], Any] | None = None
    look: Mapping[int, Look] = field(default_factory=dict, repr=False)

    @property
    def sampled(self) -> str:
        return summary(self.study.trial)

    @property
    def space(self) -> Space:
        return self.over or NOWHERE

    @cached_property
    def rays(self) -> dict[Direction, float]:
        """The derived directions, each with the exponent of the bound along it."""
        rays = self.over.rays(self.bound, self.given) if self.over else {}
        if self.beyond is None:
            return rays
        known = [np.array([*ray, growth]) for ray, growth in self.beyond.rays.items()]
        return {r: g for r, g in rays.items() if not implied(np.array([*r, g]), known)}

    @property
    def written(self) -> Sequence[Sweep]:
        return () if self.most_new is not None and self.over else self.sweeps

    def paths(self, profile: Profile) -> list[Path]:
        """The sweeps that run in this profile."""
        directions = list(self.rays)
        if self.beyond and self.most_new is not None:
            new = [ray for ray in directions if ray not in self.beyond.rays]
            directions = [ray for ray in directions if ray not in new[self.most_new :]]
        overdraft = DEARER * (2 if self.most_new is None else 1)
        rays = (Ray(d, self.space, self.given, profile, overdraft) for d in directions)
        affordable = islice((r for r in rays if r.points(0)), profile.pick(self.space.quick, None))
        written = (Written(sweep, self.space, self.given, profile) for sweep in self.written)
        return [*affordable, *(path for path in written if path.points(0))]

    def _trials(self, path: Path, look: Look, profile: Profile) -> int:
        """A ray starts with the fewest trials of any profile, since it is given more at need."""
        if isinstance(path, Written):
            first = profile.pick(*(path.sweep.trials or self.trials))
        else:
            first = min(self.trials)
        return max(2 * GROUP, first) * 2**look.doublings

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        if not self.sweeps and not self.over:
            raise ValueError("a rate needs `sweeps`, or a space `over` which to derive them")
        looks = ((path, self.look.get(i, Look())) for i, path in enumerate(self.paths(profile)))
        return [
            Cell(self.study, point, self._trials(path, look, profile))
            for path, look in looks
            for point in path.points(look.reach)
        ]

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        return self.review(samples, profile)[0]

    def review(self, samples: Samples, profile: Profile) -> tuple[Finding, dict[int, Look] | None]:
        """The finding so far, and the next `look` if more trials could settle it."""
        remaining, legs = iter(samples), []
        for index, path in enumerate(self.paths(profile)):
            look = self.look.get(index, Look())
            data = [self._observed(next(remaining)) for _ in path.points(look.reach)]
            legs.append(_Leg(self, path, look, data, profile))
        if not legs:
            reason = "None of its sweeps runs in this profile."
            return Finding(verdict=Verdict.INCONCLUSIVE, evidence="not run", reason=reason), None
        finding = self._finding(legs, profile, sum(len(sample) for sample in samples))
        if finding.p_value is not None and finding.p_value < DECISIVE:
            return finding, None
        # One rejection is enough, so while a sweep looks exceeded the others wait.
        suspects = sorted((leg for leg in legs if leg.fit.exceeds), key=_Leg.suspicion)
        chosen = next(([leg] for leg in suspects if leg.next_look), [] if suspects else legs)
        further = {legs.index(leg): leg.next_look for leg in chosen if leg.next_look}
        return finding, {**self.look, **further} if further else None

    def _observed(self, sample: Sample) -> Observed:
        modelled = vars(self.space.values(sample.point))
        missing = {n: modelled[n] for n in self.space.inputs if n not in sample.rows[0]}
        t = Sample({**missing, **sample.point}, sample.rows)
        return Observed.of(sample.point, len(t), self.measured(t), terms_of(self.bound(t)))

    def _finding(self, legs: Sequence["_Leg"], profile: Profile, trials: int) -> Finding:
        doubts = [leg.doubt for leg in sorted(legs, key=_Leg.suspicion) if leg.doubt]
        if len(doubts) > 2:
            doubts[2:] = [f"{len(doubts) - 2} more sweeps decide nothing."]
        run = [leg.path.direction for leg in legs if isinstance(leg.path, Ray)]
        if profile != Profile.QUICK and (left := [ray for ray in self.rays if ray not in run]):
            named = self.space.described(left[0])
            doubts.append(f"Rays beyond the budget: {len(left)}, such as {named}.")
        worst = min(legs, key=lambda leg: leg.p_value)
        fits, limit = [leg.fit for leg in legs], worst.fit.limit
        largest = max((fit.upper or fit.lower).slope.value for fit in fits)
        steepest = sorted(fits, key=lambda fit: fit.excess.value)[-2:]
        longer = (
            "after it was lengthened" if worst.look.reach else "and no longer one is affordable"
        )
        allowed = "allowed for logarithms" if self.allowance else "that a sweep can resolve"
        return Finding(
            verdict=Verdict.INCONCLUSIVE if doubts else Verdict.HOLDS,
            evidence="regression",
            reason=" ".join(doubts)
            or f"On {len(legs)} of {len(self.rays) + len(self.written)} sweeps run, measured / "
            f"leading term has an exponent of at most {round(largest, 2) + 0.0:+.2f}, below the "
            f"{limit} {allowed}.",
            trials=trials,
            p_value=min(1.0, len(legs) * LOOKS * worst.p_value),
            rejection=f"Measured / fastest term grows with the exponent {worst.fit.steepest.slope}"
            f", beyond the {limit} {allowed}, on a sweep of {worst.fit.axis} {longer} "
            f"({worst.fit.setting}).",
            terms_used=self.terms_used(),
            hypotheses_used=self.hypotheses_used(),
            exponents=[leg.fit.exponent(leg.path.note, self.note) for leg in legs],
            plots=[leg.fit.plot() for leg in legs if leg.is_plain or leg.fit in steepest],
        )

    def _on_symbols(self, formula: Callable[[Any], Sequence[Any]]) -> list[str]:
        t = Symbols(self.space.at, self.space.names)
        try:
            ways = [list(map(str, parts)) for _, parts in branches(lambda: formula(t))]
        except (TypeError, ValueError, AttributeError):  # the code needs real numbers
            return []
        return [" or ".join(dict.fromkeys(part)) for part in zip(*ways, strict=False)]

    def terms_used(self) -> list[str]:
        """The terms of the bound as its code computes them; empty if symbols cannot follow it."""
        return self._on_symbols(lambda t: terms_of(self.bound(t)))

    def hypotheses_used(self) -> list[str]:
        def written(t: Any) -> list[str]:
            comparisons = (hypothesis(t) for hypothesis in self.given.values())
            return [f"{c.left.high} {c.symbol} {c.right.low}" for c in comparisons]

        return self._on_symbols(written)


class _Leg:
    """One sweep at its present look."""

    def __init__(
        self, rate: Rate, path: Path, look: Look, data: Sequence[Observed], profile: Profile
    ) -> None:
        self.rate, self.path, self.look, self.profile = rate, path, look, profile
        note, count = ", ".join(filter(None, [rate.note, path.note])), len(path.points(0))
        self.fit = Fit(path.axis, note, data[-count:], rate.allowance)
        # Where the longer sweep may have left the hypotheses, it can only withhold a verdict.
        is_trusted = path.stays_inside or not look.reach
        self.trusted = (
            self.fit if is_trusted else Fit(path.axis, note, data[:count], rate.allowance)
        )
        self.doubt = self.trusted.doubt
        # A bend is told from a logarithm's far better on the whole of a lengthened ray.
        is_wider = isinstance(path, Ray) and len(data) > count
        self.whole = Fit(path.axis, note, data, rate.allowance) if is_wider else self.fit
        self.p_value = self.whole.p_value if look.lengthenings and self.trusted.exceeds else 1.0

    @property
    def is_plain(self) -> bool:
        if not isinstance(self.path, Ray):
            return True
        return sum(map(bool, self.path.direction)) <= 2 and self.fit.tightness != "unclear"

    def suspicion(self) -> float:
        return -self.fit.steepest.slope.low

    @cached_property
    def next_look(self) -> Look | None:
        fit = self.trusted
        if not self.doubt or (fit.upper is None and not fit.exceeds):
            return None
        if fit.exceeds and not self.look.lengthenings:
            return self._longer() or self.look._replace(lengthenings=MOST_LENGTHENINGS)
        if not self.path.stays_inside:
            return self._denser() if not self.look.reach or self._may_reject else None
        slope = max((fit.upper or fit.lower).slope.value, fit.typical.heading)
        if fit.exceeds and self._may_reject and self.look.doublings < 2:
            return self._denser() or self._longer()
        if slope > fit.limit - 2 * RESOLUTION * fit.logarithms:
            is_sure = fit.upper is not None and fit.upper.slope.low > fit.limit
            return self._longer() or (None if is_sure and not self._may_reject else self._denser())
        return self._denser() or self._longer()

    @property
    def _may_reject(self) -> bool:
        return self.whole.p_value < 1

    def _longer(self) -> Look | None:
        lengthenings, reach, doublings = self.look
        if lengthenings >= MOST_LENGTHENINGS:
            return None
        further = self.path.lengthened(reach, self.rate.study)
        look = Look(lengthenings + 1, further, doublings)
        return look if further > reach and self._is_affordable(look) else None

    def _denser(self) -> Look | None:
        look = self.look._replace(doublings=self.look.doublings + 1)
        return look if look.doublings <= MOST_DOUBLINGS and self._is_affordable(look) else None

    def _is_affordable(self, look: Look) -> bool:
        space = self.rate.space
        if not space.cost:
            return True
        seconds = sum(map(space.seconds_at, self.path.points(look.reach)))
        most = self.rate.patience * self.profile.pick(*space.seconds)
        if self.rate.most_new is not None and not self.fit.exceeds:
            most /= 5  # a form on a small budget spends it on what may reject
        return seconds * self.rate._trials(self.path, look, self.profile) <= most
