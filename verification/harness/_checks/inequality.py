"""Inequalities with explicit constants: sample, then search for the edge."""

import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, asdict, dataclass, replace
from typing import Any

import numpy as np

from verification.harness._checks.brief import BRIEF
from verification.harness._checks.exact import Exact, Scenario, suspicion, unused_examples
from verification.harness._claims.finding import Ending, Finding, Verdict
from verification.harness._claims.trials import Cell, Profile, Row, Samples, Study
from verification.harness._scenarios.draw import Draw, Style, Values, encode
from verification.harness._scenarios.ordering import Order
from verification.harness._scenarios.relation import (
    TOLERANCE,
    Inequation,
    Reading,
    at_most,
    attempt,
)
from verification.harness._search.campaign import Campaign, price_of, starts
from verification.harness._search.climbing import EQUALITY, Ascent, is_equality
from verification.harness._search.rounds import Rounds
from verification.harness._search.tally import PLAIN, Tally, ratio

MOST_UNDECIDED = 0.5  # share of trials that a bracket may leave open in a claim that holds
MOST_KEPT = 256  # numbers in the inputs that a search keeps of its worst ratio
EXTENSION = 400  # work for a search that is still climbing, for each of its `steps`
ALLOWANCES = (  # work, by profile
    {"draws": 1e5, "batches": 3e5, "restarts": 2.5e5},
    {"draws": 4e6, "batches": 1.4e7, "walks": 6e6, "restarts": 6e6, "evolution": 2e6},
)
MOST_STEPS = (5, 70)  # the evaluations of each at most, in units of `steps`
BRIEF_DRAWS = {"fewest": 24, "work": 0, "steps": 0}
BRIEF_STARTS, BRIEF_WORK = 4, 1e5
COUNTS = ("tried", "draws", "met", "undefined", "decided", "undecided")
BATCHES_IN_A_SLICE = 2e6
SLICE = 1.0  # processor seconds of one trial of a longer search


@dataclass(frozen=True)
class Inequality(Exact[Scenario]):
    """Each of `sides(scenario)` is at most the next. A side may be a `Bracket`.

    `constant` is the printed factor of the right side, if its sharp value should be reported.
    `steps` is the number of evaluations that one search may take, by profile.
    With an `order`, the sides are arrays, compared "entrywise" or in the "loewner" order.
    """

    _: KW_ONLY
    constant: float | None = None
    steps: Sequence[int] = (240, 480)
    order: Order | None = None

    def relate(self, left: Any, right: Any, draw: Draw) -> Inequation:
        return at_most(left, right, order=self.order)

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        samples = max(40, int(profile.pick(150, 1000) * self.effort))
        searches = max(1, round(profile.pick(2, 5) * self.effort))
        search = Study(f"{name}/search", self._search, batch=2)
        examples = Study(f"{name}/example", self._example, batch=1)
        styles = {
            Style(complex=False, growth=0): searches,
            Style(complex=False, growth=profile.pick(0, 1), texture="sparse"): searches,
            Style(complex=True, growth=profile.pick(1, None)): searches,
            Style(complex=False, largest=True): profile.pick(0, 1),
        }
        steps = {"steps": profile.pick(*self.steps)}
        most = {"steps": int(profile.pick(*MOST_STEPS) * self.effort * steps["steps"])}
        work = {
            way: most | {"work": w * self.effort} for way, w in profile.pick(*ALLOWANCES).items()
        }
        return [
            Cell(Study(name, self._sample, batch=1), work.pop("draws") | {"fewest": samples}, 1),
            *(Cell(search, asdict(style) | steps, n) for style, n in styles.items() if n),
            *(
                Cell(self._wide_search(name), {"way": way} | point, 1)
                for way, point in work.items()
            ),
            *(Cell(examples, {"example": i} | steps, 1) for i in range(len(self.examples))),
        ]

    def brief_plan(self, name: str, profile: Profile) -> list[Cell]:
        """For a proved claim: few draws and one climb, or three if they seek a sharp constant."""
        if profile != Profile.QUICK:
            return self.plan(name, Profile.QUICK if self.constant is None else profile)
        draws, *cells = self.plan(name, Profile.QUICK)
        climbs = [replace(cell, count=1) for cell in cells if cell.study.trial == self._search]
        examples = [cell for cell in cells if cell.study.trial == self._example]
        if self.constant is None:
            climbs = [Cell(Study(f"{name}/brief", self._search_briefly), {}, 1)]
            examples = [replace(cell, point={**cell.point, "steps": 0}) for cell in examples]
        return [replace(draws, point=BRIEF_DRAWS), *climbs, *examples]

    def _wide_search(self, name: str) -> Study:
        return Study(f"{name}/wide", self._search_widely, batch=1)

    def longer(self, name: str) -> Cell:
        """The cell of a search by the clock, as yet with no trials. Each takes SLICE seconds."""
        return Cell(self._wide_search(name), {"way": "all", "work": 1e15, "steps": 3000}, 0)

    def _sample(self, rng: np.random.Generator, work: float, steps: int, fewest: int) -> Row:
        with _quiet_tally(self) as tally:
            Campaign(tally, 0, rng, work, steps).scatter(fewest)
            Campaign(tally, 0, rng.spawn(1)[0], work, fewest).survey()
            Campaign(tally, 0, rng.spawn(1)[0], 4 * work, steps).count_through()
            return _row(tally, _polished(tally, rng, work, steps))

    def _climbs(
        self, tally: Tally, found: list[Reading], steps: int, rng: np.random.Generator
    ) -> Row:
        """Climb each link of the chain from the start that is best for it."""
        links = range(len(found[0].links) if found else 0)
        campaigns = (Campaign(tally, link, rng, EXTENSION * steps, 4 * steps) for link in links)
        return _row(tally, [each.first_climb(each.best_start(found), steps) for each in campaigns])

    def _search(self, rng: np.random.Generator, steps: int, **features: Any) -> Row:
        with _quiet_tally(self) as tally:
            return self._climbs(
                tally, starts(tally, Style(**features), steps // 12, rng), steps, rng
            )

    def _search_briefly(self, rng: np.random.Generator) -> Row:
        """One small climb on each link, with fewer steps where an evaluation is dear."""
        with _quiet_tally(self) as tally:
            found = starts(tally, Style(complex=False, growth=0), BRIEF_STARTS, rng)
            links = range(len(found[0].links) if found else 0)
            work = BRIEF_WORK / len(links) / price_of(self.evaluate, found[0]) if links else 0
            steps = min(int(work), self.steps[0])
            campaigns = (Campaign(tally, link, rng, 0, 0) for link in links)
            return _row(tally, [c.first_climb(c.best_start(found), steps) for c in campaigns])

    def _example(self, rng: np.random.Generator, example: int, steps: int) -> Row:
        """The example itself, and unless it breaks the claim, a search from it."""
        with _quiet_tally(self) as tally:
            start = self.example_reading(rng, example)
            unused = {} if start and start.may_apply else {"unused_example": example + 1}
            if start:
                tally.counts["tried"] += 1
                tally.offer(start)
            row = self._climbs(tally, [start] if start and not tally.violations else [], steps, rng)
        if start and start.violated and not tally.violations:  # the author may know better
            row = {**row, "suspects": [*row["suspects"], {**suspicion(start), "unsteady": True}]}
        return {**row, **unused}

    def _search_widely(self, rng: np.random.Generator, way: str, work: float, steps: int) -> Row:
        """Spend the allowance in one of the ways, or again and again in "all" for one slice."""
        ascents: list[Ascent] = []
        with _quiet_tally(self, SLICE if way == "all" else None) as tally:
            found = starts(tally, Style(growth=0), 0, rng) or starts(tally, Style(), 0, rng)
            links = len(found[0].links) if found else 1
            while True:
                chosen = rng.choice(list(ALLOWANCES[-1])) if way == "all" else way
                left = self._in_batches(tally, rng, work) if chosen == "batches" else work
                for link in rng.permutation(links).tolist() if left else ():
                    campaign = Campaign(tally, link, rng, left / links, steps // links)
                    if chosen == "draws":
                        campaign.scatter()
                    elif chosen in ("walks", "batches"):
                        campaign.wander()
                    else:
                        ascents += campaign.restart_often(globally=chosen == "evolution")
                if way != "all" or tally.is_over:
                    break
            polish = work / 6 if way in ("walks", "batches") else 0
            return _row(tally, ascents + _polished(tally, rng, polish, steps))

    def _in_batches(self, tally: Tally, rng: np.random.Generator, work: float) -> float:
        """Returns the work that is left for plain walks, where the code has no trace to batch."""
        rounds = Rounds(
            self, rng, min(work, BATCHES_IN_A_SLICE if tally.deadline else work), walks=True
        )
        for values in rounds:
            if reading := attempt(tally, Draw(rng, fixed=values), forgiving=True):
                tally.offer(reading)
            if tally.is_over:
                break
        tally.counts["tried"] += rounds.tried
        return 0 if rounds.tried else work / 2

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        rows, draws = samples.rows, next(iter(samples)).rows[0]
        counts = Counter({key: sum(row[key] for row in rows) for key in COUNTS})
        usable = counts["decided"] + counts["undecided"]
        open_share = counts["undecided"] / max(1, usable)
        trials = counts["draws"] + sum(row["climbs"] for row in rows)
        suspects = [suspect for row in rows for suspect in row["suspects"]]
        finding = self.objection(suspects, stored, usable, trials)
        is_refuted = finding is not None and finding.verdict == Verdict.REFUTED
        kinds = ("closest", "furthest") if is_refuted else ("closest",)
        rated = [row[kind] for row in rows for kind in kinds if kind in row]
        top: Row = max(rated, key=_rank, default={})
        worst, search = top.get("ratio"), None if is_refuted else _ending(top)
        searched = _searched(rows, counts, worst)
        if finding is None:
            remarks = unused_examples(rows) if samples.state == BRIEF else _remarks(search, rows)
            finding = _survival(searched, open_share, remarks)
        if is_refuted and (worst is None or not 1 < worst < 1e3):
            worst = None  # a side changes sign or vanishes, so no constant would mend it
        constant = self.constant
        return replace(
            finding,
            trials=trials,
            worst_ratio=worst,
            search=search,
            searched=searched | {"closest": worst},
            extremal=None if worst is None else _extremal(rated),
            printed_constant=constant,
            sharp_constant=None if constant is None or worst is None else constant * worst,
            hypotheses_met=draws["met"] / draws["draws"],
            undecided=open_share or None,
        )


def is_plainly_broken(row: Row) -> bool:
    return any(each["gap"] > PLAIN and "unsteady" not in each for each in row["suspects"])


@contextmanager
def _quiet_tally(check: Inequality, seconds: float | None = None) -> Iterator[Tally]:
    with warnings.catch_warnings(action="ignore"):  # libraries remark on degenerate inputs
        yield Tally(check.evaluate, seconds)


def _polished(tally: Tally, rng: np.random.Generator, work: float, steps: int) -> list[Ascent]:
    links = list(tally.closest)
    campaigns = (Campaign(tally, link, rng, work / len(links), steps) for link in links)
    return [ascent for campaign in campaigns for ascent in campaign.polish()]


def _top(links: Sequence[tuple[Reading, int]]) -> dict[str, Any]:
    """The largest ratio among these links of readings, with its inputs if they are few."""
    rated = [(value, r) for r, index in links if (value := ratio(r.links[index])) is not None]
    if not rated:
        return {}
    value, reading = max(rated, key=lambda pair: pair[0])
    values = reading.draw.values
    is_kept = sum(map(np.size, values.values())) <= MOST_KEPT
    return {"ratio": value, **({"inputs": encode(values)} if is_kept else {})}


def _row(tally: Tally, ascents: Sequence[Ascent] = ()) -> Row:
    """What is stored of a tally, and of the climbs that it has seen."""
    closest = _top([(r, index) for index, r in tally.closest.items()])
    steady = [reading for kind, reading in tally.violations.items() if kind != "unsteady"]
    furthest = _top([(r, i) for r in steady for i, link in enumerate(r.links) if link.broken])
    if closest and (inside := [ascent for ascent in ascents if ascent.best.applies]):
        links = (link for ascent in inside for link in ascent.best.links)
        is_equal = closest["ratio"] <= 0 and any(map(is_equality, links))  # against a side of zero
        is_climbing = max(inside, key=lambda ascent: ascent.best.excess).climbing
        closest["search"] = "equality" if is_equal else "climbing" if is_climbing else "settled"
    suspects = [
        {**suspicion(reading), **({"unsteady": True} if kind == "unsteady" else {})}
        for kind, reading in tally.violations.items()
        if kind != "first" or reading is not tally.violations["largest"]
    ]
    return {
        **{key: tally.counts[key] for key in COUNTS},
        **{key: top for key, top in (("closest", closest), ("furthest", furthest)) if top},
        "sizes": {name: sorted(values) for name, values in tally.sizes.items()},
        "timed": bool(tally.deadline),
        "climbs": len(ascents),
        "climbing": any(ascent.climbing for ascent in ascents),
        "suspects": suspects,
    }


def _searched(rows: Sequence[Row], counts: Counter[str], closest: float | None) -> dict[str, Any]:
    sizes: dict[str, set[int]] = {}
    for row in rows:
        for name, values in row["sizes"].items():
            sizes.setdefault(name, set()).update(values)
    return {
        "inputs": counts["tried"],
        "random": counts["draws"],
        "within_hypotheses": counts["met"],
        "undefined": counts["undefined"],
        "sizes": {name: sorted(values) for name, values in sizes.items()},
        "closest": closest,
        "seconds": SLICE * sum(row["timed"] for row in rows),
    }


def _rank(top: Row) -> tuple[float, bool, bool]:
    return top["ratio"], top.get("search") == "equality", "search" in top


def _extremal(rated: Sequence[Row]) -> dict[str, Any] | None:
    """The inputs of the worst ratio, if they were kept."""
    worst = max(row["ratio"] for row in rated)
    kept = [row for row in rated if "inputs" in row and row["ratio"] >= worst - 1e-9]
    return max(kept, key=lambda row: row["ratio"])["inputs"] if kept else None


def _ending(top: Row) -> Ending | None:
    """How the searches ended. The one that reached the worst ratio speaks for them."""
    if not top:
        return None
    return "equality" if abs(top["ratio"] - 1) < 2 * EQUALITY else top.get("search", "settled")


def _remarks(search: Ending | None, rows: Sequence[Row]) -> str:
    climbing = sum(row.get("climbing", False) for row in rows)
    remarks = []
    if search == "equality":
        remarks.append(" It ended at a case of equality, which a violation may lie beyond.")
    if search == "climbing":
        remarks.append(" It was still climbing as its steps ran out; raise `effort` or `steps`.")
    elif climbing:
        remarks.append(f" Searches that ran out of `steps` at a lower ratio: {climbing}.")
    return "".join(remarks) + unused_examples(rows)


def _span(values: Sequence[int]) -> str:
    if len(values) <= 2:
        return " and ".join(map(str, values))
    has_gaps = len(values) <= values[-1] - values[0]
    return f"{values[0]} to {values[-1]}" + f" ({len(values)} of these sizes)" * has_gaps


def _survival(searched: Row, open_share: float, remarks: str) -> Finding:
    if open_share > MOST_UNDECIDED:
        reason = f"The brackets leave {open_share:.0%} of the trials undecided."
        return Finding(verdict=Verdict.INCONCLUSIVE, evidence="bracket too wide", reason=reason)
    if searched["closest"] is None:
        reason = "On every input both sides are zero, or are rounding. Is it an identity?"
        return Finding(verdict=Verdict.INCONCLUSIVE, evidence="sides too small", reason=reason)
    sizes = ", ".join(f"{name} = {_span(values)}" for name, values in searched["sizes"].items())
    random, met, undefined = (searched[key] for key in ("random", "within_hypotheses", "undefined"))
    sentences = [
        f"{searched['inputs']:,} inputs were tried{f', at {sizes}' * bool(sizes)}, and none "
        f"broke it by more than {TOLERANCE:g} of the sides.",
        f" Of the {random:,} random ones, {met:,} met the hypotheses." * (met + undefined < random),
        f" It is undefined on {undefined:,} of the random ones." * bool(undefined),
        f" The search drove left / right up to {searched['closest']:.4g}.{remarks}",
        f" The brackets leave {open_share:.1%} undecided." * bool(open_share),
    ]
    return Finding(verdict=Verdict.HOLDS, evidence="sampling and search", reason="".join(sentences))
