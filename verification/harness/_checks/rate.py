"""Bounds with unknown constants: does measured / bound stay bounded, up to logarithms?

A rate holds when the excess of `fit` is surely below the allowance on every sweep, and is rejected
when on some sweep it is surely above, also after that sweep was lengthened. A sweep that decides
nothing gets further looks, each longer or with twice the trials. Then the tails are run.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from verification.harness._checks.exact import summary
from verification.harness._claims.finding import Finding, Verdict
from verification.harness._claims.tested import joined, ranges_along
from verification.harness._claims.trials import Cell, Profile, Sample, Samples, Study
from verification.harness._rates import blind_spots
from verification.harness._rates.fit import GROUP, LEVEL
from verification.harness._rates.legs import LOOKS, MOST_LENGTHENINGS, Leg, Look, TailLeg
from verification.harness._rates.legs import MOST_DOUBLINGS as MOST_DOUBLINGS
from verification.harness._rates.orders import implied
from verification.harness._rates.saturation import Saturation, saturation
from verification.harness._rates.space import Direction, Hypotheses, Space, excesses
from verification.harness._rates.sweeps import DEARER, Path, Ray, Sweep, Written
from verification.harness._rates.tails import Reading, Tail, tail_study
from verification.harness._scenarios.draw import Values
from verification.harness._scenarios.symbols import Symbols, branches, terms_of
from verification.harness.statistics import DECISIVE

__all__ = ["ALLOWANCE", "GROUP", "LEVEL", "Rate", "Sweep"]

ALLOWANCE = 0.1  # for logarithms: the slope of log n on a log-log plot at n = e^10
TAILS = (0, 300, 1200)  # by profile, what the first look at a rate's tails may cost, as `patience`
LAST_RESORT = 4  # times the patience, for the sweeps that alone keep a rate from holding
FURTHER = 6  # half octaves by which a tail may go beyond its ray
NOWHERE = Space({})


@dataclass(frozen=True)
class Rate:
    """`measured(sample)` ≤ C · log^α · `bound(sample)`, with high probability.

    `bound` returns one term, or a tuple of the terms of a sum. `measured` may be a `Bracket`.
    With a space `over`, sweeps are derived from the bound and the hypotheses in `given`, and run
    beside any `sweeps` written by hand. `trials` per point, by profile, are multiples of 8.
    `allowance=0` allows no logarithm. `note` names what is measured, where a claim has two rates.
    `failure` gives, from the sizes, the probability with which the bound may fail. Beyond the
    quick profile the bound is then tested at that quantile too.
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
    def _all_rays(self) -> dict[Direction, float]:
        return self.over.rays(self.bound, self.given) if self.over else {}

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
            *blind_spots.boundaries(self.over, rays, self.given, hypotheses),
            *blind_spots.crossings(self.over, rays, self.given, self.bound),
        ]
        if self.beyond is None:
            return edges
        space, weaker = self.over, self.beyond.given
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
        middles = self._saying_more(blind_spots.middles(self.over, self.bound, self.given))
        return [ray for ray in middles if ray not in self.rays]

    @property
    def written(self) -> Sequence[Sweep]:
        return () if self.most_new is not None and self.over else self.sweeps

    def _derived(self, profile: Profile) -> Iterator[Ray]:
        """One by one: the later ones are dear to find, and the quick profile seldom runs them."""
        overdraft = DEARER * (2 if self.most_new is None else 1)
        setting = self.space, self.given, profile, overdraft, self.bound
        yield from (Ray(ray, *setting, None, "") for ray in self.rays)
        yield from (Ray(ray, *setting, edge, f", along {edge.text}") for ray, edge in self.edges)
        for ray in self._middles:
            yield Ray(ray, *setting, None, ", through the middle of a cone")

    def paths(self, profile: Profile) -> list[Path]:
        """The sweeps that run in this profile."""
        if profile not in self._paths:
            rays = (ray for ray in self._derived(profile) if ray.points(0))
            chosen = list(islice(rays, profile.pick(self.space.quick, None)))
            if self.beyond and self.most_new is not None:
                new = [ray for ray in chosen if ray.edge or ray.direction not in self.beyond.rays]
                chosen = [ray for ray in chosen if ray not in new[self.most_new :]]
            written = (Written(sweep, self.space, self.given, profile) for sweep in self.written)
            self._paths[profile] = [*chosen, *(path for path in written if path.points(0))]
        return self._paths[profile]

    @cached_property
    def _paths(self) -> dict[Profile, list[Path]]:
        return {}

    def _looking(self, look: Mapping[int, Look]) -> "Rate":
        """The same rate at a further look. It keeps the sweeps that were derived for this one."""
        further = copy(self)
        object.__setattr__(further, "look", look)
        return further

    def _routes(self, profile: Profile) -> Iterator[tuple[int, Path, Look]]:
        """Each sweep, where it now lies. The quick profile begins with a glance at it."""
        for index, path in enumerate(self.paths(profile)):
            is_glance = (
                profile == Profile.QUICK and self._trials(path, Look(), profile) == 2 * GROUP
            )
            look = self.look.get(index, Look(doublings=-is_glance))
            yield index, self._lowered(path) if look.lowered else path, look

    def _lowered(self, path: Path) -> Path:
        falling = [ray for ray, growth in self._all_rays.items() if growth < 0]
        return path.lowered(falling) if isinstance(path, Ray) else path

    def _tail(self, path: Path, look: Look) -> Tail:
        assert self.failure
        reach = look.reach if look.reach < 0 or isinstance(path, Written) else FURTHER
        return Tail(path.axis, path.ladder(reach), self.space, self.failure)

    def _tails(self, profile: Profile) -> Iterator[tuple[int, Path, Tail, Look]]:
        """Those that have been chosen. The look of a sweep's tail is kept at ~index."""
        for index, path, look in self._routes(profile):
            if ~index in self.look:
                yield ~index, path, self._tail(path, look), self.look[~index]

    def _trials(self, path: Path, look: Look, profile: Profile) -> int:
        """A ray starts with the fewest trials of any profile, since it is given more at need."""
        if isinstance(path, Written):
            first = profile.pick(*(path.sweep.trials or self.trials))
        else:
            first = min(self.trials)
        return int(max(2 * GROUP, first) * 2**look.doublings)

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        if not self.sweeps and not self.over:
            raise ValueError("a rate needs `sweeps`, or a space `over` which to derive them")
        if self.failure is not None and not callable(self.failure):
            raise TypeError("`failure` is a function of the sizes, such as lambda t: t.n**-2.0")
        cells = [
            Cell(self.study, point, self._trials(path, look, profile))
            for _, path, look in self._routes(profile)
            for point in path.points(look.reach)
        ]
        for _, _, tail, look in self._tails(profile):
            study = tail_study(self.study, self._reading, tail.ladder[0], name)
            cells += tail.cells(study, look.reach, look.population, look.doublings)
        return cells

    @property
    def _reading(self) -> Reading:
        return Reading(self.measured, self.bound, self.space)

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        return self.review(samples, profile)[0]

    def review(self, samples: Samples, profile: Profile) -> tuple[Finding, dict[int, Look] | None]:
        """The finding so far, and the next `look` if more trials could settle it."""
        if not self.paths(profile):
            reason = "None of its sweeps runs in this profile."
            return Finding(verdict=Verdict.INCONCLUSIVE, evidence="not run", reason=reason), None
        review = _Review(self, iter(samples), profile)
        finding = review.finding()
        if finding.p_value is not None and finding.p_value < DECISIVE:
            return finding, None
        further = review.further()
        return finding, {**self.look, **further} if further else None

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


class _Review:
    """All sweeps of a rate, at their present looks."""

    def __init__(self, rate: Rate, samples: Iterator[Sample], profile: Profile) -> None:
        self.rate, self.profile, self.trials = rate, profile, 0
        self.legs: dict[int, Leg] = {}
        self.tails: dict[int, TailLeg] = {}
        self.obstacles: list[str] = []
        self.moves: dict[int, Look] = {}
        for index, path, look in rate._routes(profile):
            data = [rate._reading(next(samples)) for _ in path.points(look.reach)]
            self.trials += sum(len(at.low) for at in data)
            if found := saturation(data, bound_can_fall=self._can_fall(path)):
                self._move(index, path, look, found)
            else:
                self.legs[index] = Leg(path, look, data, self._note(path), rate.allowance)
        for index, path, tail, look in rate._tails(profile):
            runs = [next(samples) for _ in tail.window(look.reach)]
            rows = [row for sample in runs for row in sample.rows]
            self.trials += sum(row["trials"] for row in rows)
            if obstacle := next((row["obstacle"] for row in rows if "obstacle" in row), ""):
                self.obstacles.append(f"The probability cannot be tested: {obstacle}.")
            else:
                note = f"{self._note(path)}, at the quantile of the stated probability"
                self.tails[index] = TailLeg(tail, look, runs, note.lstrip(", "), rate.allowance)

    def _note(self, path: Path) -> str:
        return ", ".join(filter(None, [self.rate.note, path.note]))

    def _can_fall(self, path: Path) -> bool:
        if self.rate.over:
            return any(growth < 0 for growth in self.rate._all_rays.values())
        point = path.points(0)[0]
        others = [name for name in point if name != path.axis]
        words = re.findall(r"\w+", " ".join(self.rate.terms_used()), re.ASCII)
        return any(name in words for name in others)

    def _move(self, index: int, path: Path, look: Look, found: Saturation) -> None:
        """Away from a ceiling if the bound can be lowered; else the sweep ends earlier."""
        where = f"Along {path.axis} ({self._note(path) or 'a written sweep'})"
        self.obstacles.append(f"{where} {found.text}, so it is no evidence. {found.remedy}")
        reach = path.shortened(look.reach, found.kept)
        if found.is_ceiling and not look.lowered and self.rate._lowered(path) is not path:
            self.moves[index] = Look(doublings=look.doublings, lowered=True)
        elif path.points(reach) and (found.kept or look.reach >= 0):
            self.moves[index] = look._replace(lengthenings=MOST_LENGTHENINGS, reach=reach)

    @property
    def _all(self) -> dict[int, Leg | TailLeg]:
        """The most suspect first."""
        legs: dict[int, Leg | TailLeg] = {**self.legs, **self.tails}
        return {i: legs[i] for i in sorted(legs, key=lambda i: -legs[i].fit.steepest.slope.low)}

    def _next_look(self, leg: Leg | TailLeg, effort: float) -> Look | None:
        rate, space = self.rate, self.rate.space
        most = effort * rate.patience * self.profile.pick(*space.seconds)
        if rate.most_new is not None and not leg.exceeds:
            most /= 3  # a form on a small budget spends it on what may reject

        def allows(look: Look) -> bool:
            if isinstance(leg, TailLeg):
                seconds = leg.tail.seconds(look.reach, look.population) * 2**look.doublings
                return seconds <= most * (3 if leg.exceeds else 1)
            seconds = sum(map(space.seconds_at, leg.path.points(look.reach)))
            return not space.cost or seconds * rate._trials(leg.path, look, self.profile) <= most

        if isinstance(leg, TailLeg):
            return leg.next_look(allows)
        return leg.next_look(allows, lambda reach: leg.path.lengthened(reach, rate.study))

    def further(self) -> dict[int, Look]:
        legs = self._all
        # One rejection is enough, so while a sweep looks exceeded the others wait.
        if suspects := [index for index, leg in legs.items() if leg.exceeds]:
            wanted = ((index, self._next_look(legs[index], 1)) for index in suspects)
            return next(({index: look} for index, look in wanted if look), self.moves)
        looks = {index: self._next_look(leg, 1) for index, leg in legs.items()}
        if any(looks.values()) or self.obstacles or self.rate.most_new is not None:
            return self.moves | {index: look for index, look in looks.items() if look}
        # Only chance is in the way of a verdict, if every estimate is on the right side.
        if all(leg.fit.excess.value < leg.fit.limit for leg in legs.values() if leg.doubt):
            looks = {index: self._next_look(leg, LAST_RESORT) for index, leg in legs.items()}
        return {index: look for index, look in looks.items() if look} or self._chosen_tails

    @cached_property
    def _candidates(self) -> dict[int, Tail]:
        """The tails of the sweeps along which the probability falls, the tightest first."""
        legs = sorted(self.legs.items(), key=lambda item: -round(item[1].fit.excess.value, 1))
        tails = {~index: self.rate._tail(leg.path, leg.look) for index, leg in legs}
        return {index: tail for index, tail in tails.items() if tail.falls} or tails

    @cached_property
    def _chosen_tails(self) -> dict[int, Look]:
        """As many as the budget pays for, and else the cheapest. Empty once they have begun."""
        budget = self.profile.pick(*TAILS) * self.profile.pick(*self.rate.space.seconds)
        if not (self.rate.failure and budget) or min(self.rate.look, default=0) < 0:
            return {}
        costs = {index: tail.seconds() for index, tail in self._candidates.items()}
        chosen: list[int] = []
        for index in costs:
            if sum(costs[each] for each in (*chosen, index)) <= budget:
                chosen.append(index)
        looks = {}
        for index in chosen or sorted(costs, key=costs.__getitem__)[:1]:
            end, population = self._candidates[index].within(budget / max(len(chosen), 1))
            looks[index] = Look(reach=end, population=population)
        return looks

    def _doubts(self) -> list[str]:
        doubts = [
            *dict.fromkeys(self.obstacles),
            *filter(None, (leg.doubt for leg in self._all.values())),
        ]
        if len(doubts) > 2:
            doubts[2:] = [f"{len(doubts) - 2} more sweeps decide nothing."]
        if not doubts and self._chosen_tails:
            doubts.append("Its probability is not tested yet.")
        if self.profile != Profile.QUICK and self.rate.most_new is None:
            run = [path.note for path in self.rate.paths(self.profile)]
            if left := [r.note for r in self.rate._derived(self.profile) if r.note not in run]:
                named = left[0].removeprefix("the ray ")
                doubts.append(f"Rays beyond the budget: {len(left)}, such as {named}.")
        return doubts

    def _support(self, limit: str, smallest: float | None) -> str:
        rate, fits = self.rate, [leg.fit for leg in self.legs.values()]
        trends = ((fit.upper or fit.lower, fit.doubt) for fit in fits)
        largest = max((trend.late if is_early else trend.slope).value for trend, is_early in trends)
        planned = len([*rate._derived(self.profile), *rate.written])
        text = (
            f"On {len(fits)} of {planned} sweeps run, measured / leading term has an exponent of "
            f"at most {round(largest, 2) + 0.0:+.2f}, below the {limit}."
        )
        if cut := sum(leg.look.reach < 0 for leg in self.legs.values()):
            text += f" Sweeps that end early, where the measurement stops moving: {cut}."
        if smallest is None:
            untested = " Its probability was not tested: that begins with the standard profile."
            return text + untested * bool(rate.failure)
        text += (
            f" On {len(self.tails)} of {len(self._candidates)} sweeps the quantile of the stated "
            f"probability keeps in step, down to a probability of {smallest:.1g}."
        )
        if (power := min(leg.tail.power for leg in self.tails.values())) < 1:
            text += f" The stated one is out of reach, so its power {power:.2g} was tested."
        return text

    def finding(self) -> Finding:
        rate, doubts, legs = self.rate, self._doubts(), self._all.values()
        found = Finding(
            verdict=Verdict.INCONCLUSIVE if doubts else Verdict.HOLDS,
            evidence="regression",
            reason=" ".join(doubts),
            trials=self.trials,
            terms_used=rate.terms_used(),
            hypotheses_used=rate.hypotheses_used(),
        )
        if not self.legs:
            return found
        worst, tails = min(legs, key=lambda leg: leg.p_value), self.tails.values()
        allowed = "allowed for logarithms" if rate.allowance else "that a sweep can resolve"
        limit = f"{worst.fit.limit} {allowed}"
        longer = (
            "after it was lengthened" if worst.look.reach > 0 else "and no longer one is affordable"
        )
        longer = longer if isinstance(worst, Leg) else "in the tail"
        smallest = min((float(leg.fits.probabilities.min()) for leg in tails), default=None)
        plain = self.legs.values()
        steepest = sorted(plain, key=lambda leg: leg.fit.excess.value)[-2:]
        powers = [leg for leg in plain if not leg.fit.is_geometric]
        fits = [worst.fit] if worst.p_value < 1 else [leg.fit for leg in plain]
        spans = (ranges_along([at.point for at in fit.data], fit.axis) for fit in fits)
        return replace(
            found,
            tested=joined(each for span in spans for each in span),
            reason=found.reason or self._support(limit, smallest),
            p_value=min(1.0, len(legs) * LOOKS * worst.p_value),
            rejection=f"Measured / fastest term grows with the exponent {worst.fit.steepest.slope}"
            f", beyond the {limit}, on a sweep of {worst.fit.axis} {longer} ({worst.fit.setting}).",
            smallest_probability=smallest,
            exponents=[leg.fit.exponent(leg.path.note, rate.note) for leg in powers],
            figures=[leg.fit.factor() for leg in plain if leg.fit.is_geometric]
            + [leg.fits.figure() for leg in tails],
            plots=[leg.fit.plot() for leg in plain if leg.is_plain or leg in steepest]
            + [leg.fits.plot() for leg in tails],
        )
