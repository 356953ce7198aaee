"""From the trials of a rate to its finding, and to its next state if more trials could help.

A rate holds when on every sweep its excess is surely below the allowance. It is rejected when on
some sweep no allowed logarithm explains the excess, also after that sweep was lengthened. A sweep
that decides nothing is made longer or denser. Then the tails are run.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

from verification.harness._checks.rate_schedule import RateSchedule, RateState
from verification.harness._claims.finding import Finding, Verdict
from verification.harness._claims.tested import joined
from verification.harness._claims.trials import Profile, Sample
from verification.harness._rates.evidence import (
    MOST_LENGTHENINGS,
    Effort,
    SweepEvidence,
    TailEvidence,
)
from verification.harness._rates.saturation import Saturation, saturation
from verification.harness._rates.sweeps import SweepPath
from verification.harness._rates.tails import SpotCheck, Tail
from verification.harness.statistics import DECISIVE

TAILS = (50, 300, 1200)  # by profile, what the first runs of a rate's tails may cost, as `patience`
SPOT_SHARE = 0.2  # of that, for a spot check
LAST_RESORT = 4  # times the patience, for the sweeps that alone keep a rate from holding
PURSUIT = 8  # likewise, for a sweep on which a rejection is within reach
MOST_SUSPECTS = 3  # sweeps that are pursued
CONFIRMING = (0.03, 0.1)  # likewise and by profile, for a further look at a rejection
UNMODELLED_TRIALS = (256, 1536)  # by profile, at the dearest point of a space with no `cost`
BY_BEND = (
    " That rests on the slope not falling. A large constant plus such a logarithm can look the "
    "same over this range."
)

Evidence = SweepEvidence | TailEvidence


class RateReview:
    def __init__(self, schedule: RateSchedule, samples: Iterator[Sample]) -> None:
        self.schedule, self.rate, self.profile = schedule, schedule.rate, schedule.profile
        self.trials = 0
        self.sweeps: dict[int, SweepEvidence] = {}
        self.tails: dict[int, TailEvidence] = {}
        self.spot: SpotCheck | None = None
        self.obstacles: list[str] = []
        self.moves: dict[int, Effort] = {}  # of the sweeps on which the measurement saturates
        self._read_sweeps(samples)
        self._read_tails(samples)

    def _read_sweeps(self, samples: Iterator[Sample]) -> None:
        schedule = self.schedule
        for index, path, effort in schedule.sweeps():
            data = [schedule.read(next(samples)) for _ in schedule.allotted(path, effort)]
            self.trials += sum(len(at.low) for at in data)
            trials = schedule.trials(path, effort)
            window = [at.first(trials) for at in data[-len(path.points(effort.reach)) :]]
            if found := saturation(window, bound_can_fall=self._can_fall(path)):
                self._move(index, path, effort, found)
            else:
                note, leeway = self._note(path), schedule.leeway
                self.sweeps[index] = SweepEvidence(path, effort, data, trials, note, leeway)

    def _read_tails(self, samples: Iterator[Sample]) -> None:
        for index, path, tail, effort in self.schedule.tails():
            runs = [next(samples) for _ in tail.window(effort.reach)]
            if self._were_steered(runs):
                note = f"{self._note(path)}, at the quantile of the stated probability".lstrip(", ")
                self.tails[index] = TailEvidence(tail, effort, runs, note, self.schedule.leeway)
        if self.schedule.state.spot and self._were_steered([spot := next(samples)]):
            self.spot = SpotCheck(spot)

    def _were_steered(self, runs: list[Sample]) -> bool:
        """Counts their trials, and notes the obstacle if there is one."""
        rows = [row for sample in runs for row in sample.rows]
        self.trials += sum(row["trials"] for row in rows)
        if obstacle := next((row["obstacle"] for row in rows if "obstacle" in row), ""):
            self.obstacles.append(f"The probability cannot be tested: {obstacle}.")
        return not obstacle

    def _note(self, path: SweepPath) -> str:
        return ", ".join(filter(None, [self.rate.note, path.note]))

    def _can_fall(self, path: SweepPath) -> bool:
        if self.rate.over:
            return bool(self.rate.falling_rays)
        others = [name for name in path.points(0)[0] if name != path.axis]
        words = re.findall(r"\w+", " ".join(self.rate.terms_used()), re.ASCII)
        return any(name in words for name in others)

    def _move(self, index: int, path: SweepPath, effort: Effort, found: Saturation) -> None:
        """Away from a ceiling if the bound can be lowered; else the sweep ends earlier."""
        where = f"Along {path.axis} ({self._note(path) or 'a written sweep'})"
        self.obstacles.append(f"{where} {found.text}, so it is no evidence. {found.remedy}")
        reach = path.shortened(effort.reach, found.kept)
        if found.is_ceiling and not effort.lowered and self.schedule.lowered(path) is not path:
            self.moves[index] = Effort(doublings=effort.doublings, lowered=True)
        elif path.points(reach) and (found.kept or effort.reach >= 0):
            ended = effort._replace(lengthenings=MOST_LENGTHENINGS, reach=reach, scrutiny=0)
            self.moves[index] = ended

    @cached_property
    def _all(self) -> list[tuple[int, Evidence]]:
        """The most suspect first."""
        both: list[tuple[int, Evidence]] = [*self.sweeps.items(), *self.tails.items()]
        return sorted(both, key=lambda item: -item[1].fit.steepest.slope.low)

    def _seconds(self, evidence: Evidence, effort: Effort) -> float:
        if isinstance(evidence, TailEvidence):
            return evidence.tail.seconds(effort.reach, effort.population) * 2**effort.doublings
        return self.schedule.seconds(evidence.path, effort)

    @property
    def _suspects(self) -> list[tuple[int, Evidence]]:
        """Those that look exceeded. The one that a second of trials does most for comes first."""

        def worth(evidence: Evidence) -> float:
            return evidence.prospect**2 / self._seconds(evidence, evidence.effort)

        return sorted((item for item in self._all if item[1].exceeds), key=lambda i: -worth(i[1]))

    def _allows(self, evidence: Evidence, patience: float, effort: Effort) -> bool:
        rate, space = self.rate, self.schedule.space
        most = patience * rate.patience * self.profile.pick(*space.seconds)
        if rate.most_new is not None and not evidence.exceeds:
            most /= 3  # a form on a small budget spends it on what may reject
        if isinstance(evidence, TailEvidence):
            most *= 3 if evidence.exceeds else 1
        elif not space.cost:
            if not effort.scrutiny and patience >= 1:
                return True
            fewest = min(count for _, count in self.schedule.allotted(evidence.path, effort))
            share = 1 if rate.over else min(patience, 1)
            if fewest > share * self.profile.pick(*UNMODELLED_TRIALS):
                return False
        return self._seconds(evidence, effort) <= most

    def _next_effort(self, evidence: Evidence, patience: float) -> Effort | None:
        allows = partial(self._allows, evidence, patience)
        if isinstance(evidence, TailEvidence):
            return evidence.next_effort(allows)
        return evidence.next_effort(
            allows, partial(evidence.path.lengthened, study=self.rate.study)
        )

    def _confirming(self, index: int, evidence: Evidence) -> RateState | None:
        """The state in which a rejection gets a further look, while that is cheap."""
        if isinstance(evidence, TailEvidence) or self.rate.most_new is not None:
            return None
        allows = partial(self._allows, evidence, self.profile.pick(*CONFIRMING))
        lengthened = partial(evidence.path.lengthened, study=self.rate.study)
        state, effort = self.schedule.state, evidence.confirmation(allows, lengthened)
        return replace(state, sweeps={**state.sweeps, index: effort}) if effort else None

    def _granted(
        self, wanted: list[tuple[int, Evidence]], patience: float, most: int | None = None
    ) -> RateState | None:
        """The state in which the first `most` of these that can use more effort have it."""
        state, granted = self.schedule.state, 0
        sweeps, tails = {**state.sweeps, **self.moves}, dict(state.tails)
        for index, evidence in wanted:
            if granted != most and (effort := self._next_effort(evidence, patience)):
                (tails if isinstance(evidence, TailEvidence) else sweeps)[index] = effort
                granted += 1
        return replace(state, sweeps=sweeps, tails=tails) if granted else None

    @property
    def _moved(self) -> RateState | None:
        state = self.schedule.state
        return replace(state, sweeps={**state.sweeps, **self.moves}) if self.moves else None

    def _next_state(self) -> RateState | None:
        is_frugal = self.rate.most_new is not None
        is_brief = self.schedule.state.is_brief
        # One rejection is enough, so while a sweep looks exceeded the others wait.
        if suspects := self._suspects[: 1 if is_frugal else MOST_SUSPECTS]:
            is_patient = self.profile != Profile.QUICK and not (is_frugal or is_brief)
            return (
                self._granted(suspects, 1, most=1)
                or self._moved
                or self._with_tails
                or (self._granted(suspects[:1], PURSUIT) if is_patient else None)
            )
        if is_brief:
            return None
        if state := self._granted(self._all, 1) or self._moved:
            return state
        if self.obstacles or is_frugal:
            return None
        # Only chance is in the way of a verdict, if every estimate is on the right side.
        fits = [evidence.fit for _, evidence in self._all if evidence.doubt]
        is_hopeful = all(fit.excess.value < fit.limit for fit in fits)
        return (self._granted(self._all, LAST_RESORT) if is_hopeful else None) or self._with_tails

    @cached_property
    def _candidates(self) -> dict[int, Tail]:
        """The tails of the sweeps along which the probability falls, the tightest first."""
        ranked = sorted(self.sweeps.items(), key=lambda item: -round(item[1].fit.excess.value, 1))
        tails = {index: self.schedule.tail(each.path, each.effort) for index, each in ranked}
        return {index: tail for index, tail in tails.items() if tail.falls} or tails

    @cached_property
    def _with_tails(self) -> RateState | None:
        """The state in which the probability is tested, unless it has been.

        As many tails run as the budget pays for, and else the cheapest. Where the quick profile
        can pay for none, it makes a spot check first, and stops there if the tail is light.
        """
        state, space = self.schedule.state, self.schedule.space
        if not (self.rate.failure and self.sweeps) or state.tails or self.obstacles:
            return None
        if state.is_brief or (self.spot and self.spot.is_light):
            return None
        budget = self.profile.pick(*TAILS) * self.profile.pick(*space.seconds)
        costs = {index: tail.seconds() for index, tail in self._candidates.items()}
        chosen: list[int] = []
        for index in costs:
            if sum(costs[each] for each in (*chosen, index)) <= budget:
                chosen.append(index)
        cheapest = min(costs, key=costs.__getitem__)
        if not chosen and self.profile == Profile.QUICK and space.cost and not state.spot:
            return replace(state, spot=self._candidates[cheapest].spot(budget * SPOT_SHARE))
        tails = {}
        for index in chosen or [cheapest]:
            end, population = self._candidates[index].within(budget / max(len(chosen), 1))
            tails[index] = Effort(reach=end, population=population)
        return replace(state, tails=tails)

    def _doubts(self) -> list[str]:
        doubts = [*dict.fromkeys(self.obstacles), *(e.doubt for _, e in self._all if e.doubt)]
        if len(doubts) > 2:
            doubts[2:] = [f"{len(doubts) - 2} more sweeps decide nothing."]
        if not doubts and self._with_tails:
            doubts.append("Its probability is not tested yet.")
        if self.profile != Profile.QUICK and self.rate.most_new is None:
            run = [path.note for path in self.rate.paths(self.profile)]
            if left := [r.note for r in self.rate.derived(self.profile) if r.note not in run]:
                named = left[0].removeprefix("the ray ")
                doubts.append(f"Rays beyond the budget: {len(left)}, such as {named}.")
        return doubts

    @property
    def _smallest_probability(self) -> float | None:
        reached = (float(tail.fits.probabilities.min()) for tail in self.tails.values())
        return min(reached, default=self.spot.probability if self.spot else None)

    def _support(self) -> str:
        if self.schedule.state.is_brief:
            return f"A brief fit, on {len(self.sweeps)} of its sweeps, does not object."
        fits, leeway = [each.fit for each in self.sweeps.values()], self.schedule.leeway
        trends = ((fit.upper or fit.lower, fit.doubt) for fit in fits)
        largest = max((trend.late if is_early else trend.slope).value for trend, is_early in trends)
        planned = len([*self.rate.derived(self.profile), *self.rate.written])
        allowed = "allowed for logarithms" if leeway.logarithms else "that a sweep can resolve"
        sentences = [
            f"On {len(fits)} of {planned} sweeps run, measured / leading term has an exponent of "
            f"at most {round(largest, 2) + 0.0:+.2f}, below the {leeway.slope} {allowed}.",
            "Constants are not tested.",
        ]
        if cut := sum(each.effort.reach < 0 for each in self.sweeps.values()):
            sentences.append(f"Sweeps that end early, where the measurement stops moving: {cut}.")
        if self.tails:
            sentences.append(
                f"On {len(self.tails)} of {len(self._candidates)} sweeps the quantile of the "
                "stated probability keeps in step, down to a probability of "
                f"{self._smallest_probability:.1g}."
            )
            if (power := min(each.tail.power for each in self.tails.values())) < 1:
                sentences.append(
                    f"The stated one is out of reach, so its power {power:.2g} was tested."
                )
        elif self.spot:
            sentences.append(
                f"The probability had a spot check at one size: the quantile at "
                f"{self.spot.probability:.1g} is {self.spot.spread:.1f} times the 0.9-quantile, "
                "as in a light tail."
            )
        return " ".join(sentences)

    def _rejection(self, worst: Evidence) -> str:
        fit, leeway = worst.against, self.schedule.leeway
        beyond = f"beyond the {leeway.slope} that a sweep can resolve"
        if leeway.logarithms:
            beyond = f"which no logarithm up to the power {leeway.logarithms:g} explains"
        if isinstance(worst, TailEvidence):
            where = "in the tail"
        elif worst.effort.reach > 0:
            where = "after it was lengthened"
        else:
            where = "and no longer one is affordable"
        is_by_bend = bool(leeway.logarithms) and not fit.is_too_steep
        return (
            f"Measured / fastest term grows with the exponent {fit.steepest.slope}, {beyond}, "
            f"on a sweep of {fit.axis} {where} ({fit.setting})."
        ) + BY_BEND * is_by_bend

    def finding(self) -> Finding:
        """A brief test can only object. So it has no doubts unless a sweep looks exceeded."""
        rate, is_brief = self.rate, self.schedule.state.is_brief
        doubts = [] if is_brief and self.sweeps and not self._suspects else self._doubts()
        found = Finding(
            verdict=Verdict.INCONCLUSIVE if doubts else Verdict.HOLDS,
            evidence="regression",
            reason=" ".join(doubts),
            trials=self.trials,
            terms_used=rate.terms_used(),
            hypotheses_used=rate.hypotheses_used(),
        )
        if not self.sweeps:
            return replace(found, next_state=self._next_state())
        sweeps, tails = self.sweeps.values(), self.tails.values()
        index, worst = min(self._all, key=lambda item: item[1].p_value)
        p_value = min(1.0, len(self._all) * worst.p_value)
        next_state = self._next_state() if p_value >= DECISIVE else self._confirming(index, worst)
        if next_state and p_value < DECISIVE:
            p_value = 1.0  # not before it is confirmed
        tested = [worst.against] if p_value < 1 else [each.fit for each in sweeps]
        steepest = sorted(sweeps, key=lambda each: each.fit.excess.value)[-2:]
        powers = [each for each in sweeps if not each.fit.is_geometric]
        return replace(
            found,
            reason=found.reason or self._support(),
            p_value=p_value,
            rejection=self._rejection(worst) if p_value < 1 else "",
            next_state=next_state,
            tested=joined(each for fit in tested for each in fit.tested),
            smallest_probability=self._smallest_probability,
            exponents=[each.fit.exponent(each.path.note, rate.note) for each in powers],
            figures=[each.fit.factor() for each in sweeps if each.fit.is_geometric]
            + [each.fits.figure() for each in tails],
            plots=[each.fit.plot() for each in sweeps if each.is_plain or each in steepest]
            + [each.fits.plot() for each in tails],
        )
