"""Inequalities with explicit constants: sample, then search for the edge."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, asdict, dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from verification.harness._checks.exact import Exact, Scenario, suspicion, unused_examples
from verification.harness._claims.finding import Ending, Finding, Verdict
from verification.harness._claims.trials import Cell, Profile, Row, Samples, Study
from verification.harness._scenarios.draw import Draw, Style, Values, encode
from verification.harness._scenarios.ordering import Order
from verification.harness._scenarios.relation import SMALL, Comparison, Reading, at_most
from verification.harness._search.campaign import Campaign, starts
from verification.harness._search.climbing import EQUALITY, Ascent, is_equality, merit

MOST_UNDECIDED = 0.5  # share of trials that a bracket may leave open in a claim that holds
MOST_KEPT = 256  # numbers in the inputs that a search keeps of its worst ratio
EXTENSION = 150  # calls for a search that is still climbing, for each of its `steps`
ALLOWANCES = ({False: 1.2e5}, {False: 2.4e6, True: 0.8e6})  # calls: restarts, global method
MOST_STEPS = (5, 35)  # their evaluations at most, in units of `steps`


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

    def relate(self, left: Any, right: Any, draw: Draw) -> Comparison:
        return at_most(left, right, order=self.order)

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        samples = max(40, int(profile.pick(150, 1000) * self.effort))
        searches = max(1, round(profile.pick(2, 5) * self.effort))
        search = Study(f"{name}/search", self._search, batch=2)
        roam = Study(f"{name}/roam", self._roam, batch=1)
        examples = Study(f"{name}/example", self._example, batch=1)
        styles = {
            Style(complex=False, growth=0): searches,
            Style(complex=False, growth=profile.pick(0, 1), texture="sparse"): searches,
            Style(complex=True, growth=profile.pick(1, None)): searches,
            Style(complex=False, largest=True): profile.pick(0, 1),
        }
        steps = {"steps": profile.pick(*self.steps)}
        most = int(profile.pick(*MOST_STEPS) * self.effort * steps["steps"])
        return [
            Cell(Study(name, self._sample, batch=250), {}, samples),
            *(Cell(search, asdict(style) | steps, n) for style, n in styles.items() if n),
            *(
                Cell(roam, {"globally": globally, "calls": calls * self.effort, "steps": most}, 1)
                for globally, calls in profile.pick(*ALLOWANCES).items()
            ),
            *(Cell(examples, {"example": i} | steps, 1) for i in range(len(self.examples))),
        ]

    def _sample(self, rng: np.random.Generator) -> Row:
        reading = self.random_reading(rng, Style.roaming(rng))
        return _outcome([Ascent(reading)] if reading else [], searched=False)

    def _climbs(self, found: list[Reading], steps: int, rng: np.random.Generator) -> list[Ascent]:
        """Climb each link of the chain from the start that is best for it."""
        links = range(len(found[0].links) if found else 0)
        return [
            Campaign(self.evaluate, link, rng, EXTENSION * steps, 4 * steps).first_climb(
                max(found, key=partial(merit, link=link)), steps
            )
            for link in links
        ]

    def _search(self, rng: np.random.Generator, steps: int, **features: Any) -> Row:
        found = starts(self.evaluate, Style(**features), steps // 12, rng)
        return _outcome(self._climbs(found, steps, rng))

    def _example(self, rng: np.random.Generator, example: int, steps: int) -> Row:
        """The example itself, and unless it breaks the claim, a search from it."""
        start = self.example_reading(rng, example)
        if start is None:
            return {**_outcome([]), "unused_example": example + 1}
        climbs = [] if start.violated else self._climbs([start], steps, rng)
        unused = {} if start.may_apply else {"unused_example": example + 1}
        return {**_outcome([Ascent(start), *climbs]), **unused}

    def _roam(self, rng: np.random.Generator, globally: bool, calls: float, steps: int) -> Row:
        found = starts(self.evaluate, Style(growth=0), 0, rng)
        count = len(found[0].links) if found else 0
        campaigns = (
            Campaign(self.evaluate, link, rng, calls / count, steps // count)
            for link in range(count)
        )
        ascents = [ascent for c in campaigns for ascent in c.roam(globally=globally)]
        return _outcome(ascents)

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        rows = samples.rows
        outcomes = [row["outcome"] for row in rows]
        supporting, undecided = outcomes.count("supports"), outcomes.count("undecided")
        open_share = undecided / max(1, len(rows) - outcomes.count("outside"))
        refutation = self.objection(rows, stored, supporting + undecided)
        is_refuted = refutation is not None and refutation.verdict == Verdict.REFUTED
        counted = ("supports", "undecided", *["violates"] * is_refuted)
        rated = [row for row in rows if "ratio" in row and row["outcome"] in counted]
        top = max(rated, key=lambda row: (row["ratio"], "search" in row), default={})
        worst, search = top.get("ratio"), None if is_refuted else _ending(rated, top)
        finding = refutation
        if finding is None:
            finding = _survival(supporting, open_share, worst, _remarks(search, rows))
        if is_refuted and (worst is None or not 1 < worst < 1e3):
            worst = None  # a side changes sign or vanishes, so no constant would mend it
        constant = self.constant
        return replace(
            finding,
            trials=len(rows),
            worst_ratio=worst,
            search=search,
            extremal=None if worst is None else _extremal(rated),
            printed_constant=constant,
            sharp_constant=None if constant is None or worst is None else constant * worst,
            hypotheses_met=float(np.mean(next(iter(samples)).applies)),
            undecided=open_share or None,
        )


def _ratio(link: Any) -> float | None:
    """left / right at the ends that favour the claim, so the sharp constant is no smaller."""
    left, right = float(link.left.low), float(link.right.high)
    if max(abs(left), abs(right)) < SMALL * (1 + link.scale):
        return None
    if right > 0:
        return left / right
    return right / left if left < 0 else np.inf if left > right else 1.0


def _outcome(ascents: list[Ascent], *, searched: bool = True) -> Row:
    possible = [ascent.best for ascent in ascents if ascent.best.may_apply]
    sure = [reading for reading in possible if reading.applies]
    if not possible:
        return {"outcome": "outside", "applies": False}
    row: dict[str, Any] = {"applies": bool(sure)}
    links = [
        (link, ascent) for ascent in ascents if ascent.best.applies for link in ascent.best.links
    ]
    rated = [(ratio, ascent) for link, ascent in links if (ratio := _ratio(link)) is not None]
    if rated:
        row["ratio"], top = max(rated, key=lambda pair: pair[0])
        values = top.best.draw.values
        if sum(map(np.size, values.values())) <= (MOST_KEPT if searched else MOST_KEPT // 16):
            row["inputs"] = encode(values)
    if rated and searched:
        is_equal = any(is_equality(link) for link, _ in links)
        row["search"] = "equality" if is_equal else "climbing" if top.climbing else "settled"
        row["climbing"] = any(ascent.climbing for ascent in ascents)
    if violated := [reading for reading in sure if reading.violated]:
        return {**row, "outcome": "violates", **suspicion(max(violated, key=lambda r: r.excess))}
    if not all(cast(Comparison, link).unbroken for reading in possible for link in reading.links):
        return {**row, "outcome": "undecided"}
    return {**row, "outcome": "supports" if sure else "outside"}


def _extremal(rated: Sequence[Row]) -> dict[str, Any] | None:
    """The inputs of the worst ratio, if they were kept."""
    worst = max(row["ratio"] for row in rated)
    kept = [row for row in rated if "inputs" in row and row["ratio"] >= worst - 1e-9]
    return max(kept, key=lambda row: row["ratio"])["inputs"] if kept else None


def _ending(rated: Sequence[Row], top: Row) -> Ending | None:
    """How the searches ended. The one that reached the worst ratio speaks for them."""
    if not top:
        return None
    if abs(top["ratio"] - 1) < 2 * EQUALITY or any(r.get("search") == "equality" for r in rated):
        return "equality"
    return top.get("search", "settled")


def _remarks(search: Ending | None, rows: Sequence[Row]) -> str:
    climbing = sum(row.get("climbing", False) for row in rows)
    remarks = []
    if search == "equality":
        remarks.append(" It ended at a case of equality, which a violation may lie beyond.")
    if search == "climbing":
        remarks.append(" It was still climbing as its steps ran out; raise `effort` or `steps`.")
    elif climbing:
        remarks.append(f" Searches still climbing lower down as their steps ran out: {climbing}.")
    return "".join(remarks) + unused_examples(rows)


def _survival(supporting: int, open_share: float, worst: float | None, remarks: str) -> Finding:
    if open_share > MOST_UNDECIDED:
        reason = f"The brackets leave {open_share:.0%} of the trials undecided."
        return Finding(verdict=Verdict.INCONCLUSIVE, evidence="bracket too wide", reason=reason)
    if worst is None:
        reason = f"Both sides stay below {SMALL:g}, where rounding decides. Rescale the scenario."
        return Finding(verdict=Verdict.INCONCLUSIVE, evidence="sides too small", reason=reason)
    left_open = f" The brackets leave {open_share:.1%} undecided." if open_share else ""
    return Finding(
        verdict=Verdict.HOLDS,
        evidence="sampling and search",
        reason=f"{supporting} trials within the hypotheses support it, and the search drove "
        f"left / right up to {worst:.4g}.{remarks}{left_open}",
    )
