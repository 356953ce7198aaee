"""Inequalities with explicit constants: sample, then search for the edge."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, asdict, dataclass, replace
from typing import Any

import numpy as np

from verification.harness.checks.exact import Exact, Scenario, suspicion
from verification.harness.draw import Draw, Style, Values
from verification.harness.finding import Finding, Verdict
from verification.harness.ordering import Order
from verification.harness.relation import SMALL, Comparison, Reading, at_most, attempt
from verification.harness.search import climb, merit
from verification.harness.trials import Cell, Profile, Row, Samples, Study

MOST_UNDECIDED = 0.5  # share of trials that a bracket may leave open in a claim that holds


@dataclass(frozen=True)
class Inequality(Exact[Scenario]):
    """Each of `sides(scenario)` is at most the next. A side may be a `Bracket`.

    `constant` is the printed factor of the right side, if its sharp value should be reported.
    `steps` is the number of evaluations that one search may take, by profile.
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
        examples = Study(f"{name}/example", self._example, batch=1)
        styles = {
            Style(complex=False, growth=0): searches,
            Style(complex=False, growth=profile.pick(0, 1), texture="sparse"): searches,
            Style(complex=True, growth=profile.pick(1, None)): searches,
            Style(complex=False, largest=True): profile.pick(0, 1),
        }
        steps = profile.pick(*self.steps)
        return [
            Cell(Study(name, self._sample, batch=250), {}, samples),
            *(
                Cell(search, asdict(style) | {"steps": steps}, n)
                for style, n in styles.items()
                if n
            ),
            *(
                Cell(examples, {"example": index, "steps": steps}, 1)
                for index in range(len(self.examples))
            ),
        ]

    def _example(self, rng: np.random.Generator, example: int, steps: int) -> Row:
        """The example itself, and unless it breaks the claim, a search from it."""
        start = self.example_reading(rng, example)
        if start is None or start.violated:
            return _outcome([start])
        links = range(len(start.links))
        return _outcome([start, *(climb(self.evaluate, start, i, steps, rng) for i in links)])

    def _sample(self, rng: np.random.Generator) -> Row:
        return _outcome([self.random_reading(rng, Style.roaming(rng))])

    def _search(self, rng: np.random.Generator, steps: int, **features: Any) -> Row:
        """Fix the sizes, then climb each link of the chain from the best of a few starts."""
        style = Style(**features)
        firsts = (attempt(self.evaluate, Draw(rng, style)) for _ in range(50))
        first = next(filter(None, firsts), None)
        if first is None:
            return _outcome([])
        # Half of the searches also fix the choices, lest the same one always look best.
        pinned = ("size", "choice")[: rng.integers(1, 3)]
        sizes = {name: e.value for name, e in first.draw.inputs.items() if e.kind in pinned}
        variant = style if style.texture == "sparse" else replace(style, texture="uneven")
        styles = [style, variant] * (steps // 12)
        others = (attempt(self.evaluate, Draw(rng, style, sizes)) for style in styles)
        starts = [first, *filter(None, others)]
        return _outcome(
            [
                climb(self.evaluate, max(starts, key=lambda r: merit(r, link)), link, steps, rng)
                for link in range(len(first.links))
            ]
        )

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        rows = samples.rows
        outcomes = [row["outcome"] for row in rows]
        supporting, undecided = outcomes.count("supports"), outcomes.count("undecided")
        open_share = undecided / max(1, len(rows) - outcomes.count("outside"))
        refutation = self.objection(rows, stored, supporting + undecided)
        is_refuted = refutation is not None and refutation.verdict == Verdict.REFUTED
        counted = ("supports", "undecided", *["violates"] * is_refuted)
        ratios = [row["ratio"] for row in rows if "ratio" in row and row["outcome"] in counted]
        worst = max(ratios, default=None)
        finding = _survival(supporting, open_share, worst) if refutation is None else refutation
        if is_refuted and (worst is None or not 1 < worst < 1e3):
            worst = None  # a side changes sign or vanishes, so no constant would mend it
        constant = self.constant
        return replace(
            finding,
            trials=len(rows),
            worst_ratio=worst,
            printed_constant=constant,
            sharp_constant=None if constant is None or worst is None else constant * worst,
            hypotheses_met=float(np.mean(next(iter(samples)).applies)),
            undecided=open_share or None,
        )


def _ratio(link: Any) -> float | None:
    """left / right at the ends that favour the claim, so the sharp constant is no smaller."""
    left, right = float(link.left.low), float(link.right.high)
    if max(abs(left), abs(right)) < SMALL:
        return None
    if right > 0:
        return left / right
    return right / left if left < 0 else np.inf if left > right else 1.0


def _outcome(readings: list[Reading | None]) -> Row:
    possible = [reading for reading in readings if reading and reading.may_apply]
    sure = [reading for reading in possible if reading.applies]
    if not possible:
        return {"outcome": "outside", "applies": False}
    ratios = [ratio for r in sure for link in r.links if (ratio := _ratio(link)) is not None]
    row: dict[str, Any] = {"applies": bool(sure), **({"ratio": max(ratios)} if ratios else {})}
    if violated := [reading for reading in sure if reading.violated]:
        return {**row, "outcome": "violates", **suspicion(max(violated, key=lambda r: r.excess))}
    links: list[Any] = [link for reading in possible for link in reading.links]
    if not all(link.unbroken for link in links):
        return {**row, "outcome": "undecided"}
    return {**row, "outcome": "supports" if sure else "outside"}


def _survival(supporting: int, open_share: float, worst: float | None) -> Finding:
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
        f"left / right up to {worst:.4g}.{left_open}",
    )
