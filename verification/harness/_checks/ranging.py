"""Claims on a distribution over ranges of parameters: find the worst, then test it afresh.

A search gives many parameters a few draws each, and keeps the better half for twice as many, with
some neighbours of the best. Its winner is tested on new draws, which the choice cannot have
biased. So the p-value pays for the number of searches, and not for the parameters that they tried.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Generic

import numpy as np

from verification.harness._checks.exact import Scenario, summary, too_few
from verification.harness._claims.finding import Finding, Plot, Series, Table, Verdict
from verification.harness._claims.trials import Cell, Profile, Row, Samples, Study
from verification.harness._scenarios.draw import Draw, Style, Values
from verification.harness._scenarios.examples import ExampleDraw, require_mappings
from verification.harness._scenarios.relation import Comparison, Reading, attempt
from verification.harness._scenarios.writing import input_text

CANDIDATES = 32
ROUNDS = 5
CHUNK = 5000  # draws that are asked for at a time, which bounds the memory
RESOLUTION = 0.1  # the relative violation that a test must exclude before a claim holds
SUSPICIOUS = 0.01  # a p-value this small leaves a claim open, if it does not refute it


@dataclass(frozen=True)
class Ranging(ABC, Generic[Scenario]):
    """A statement on the law of `random(scenario, rng, size)`, for all scenarios within `given`.

    `random` returns `size` independent draws at once. The scenario's own arrays are real.
    """

    scenario: Callable[[Draw], Scenario]
    random: Callable[[Scenario, np.random.Generator, int], Any]
    _: KW_ONLY
    given: Mapping[str, Callable[[Scenario], Comparison]] = field(default_factory=dict)
    examples: Sequence[Values] = ()  # parameters that are always tested
    effort: float = 1.0  # scales the number of draws

    def __post_init__(self) -> None:
        require_mappings(self.examples)

    @property
    def sampled(self) -> str:
        return summary(self.scenario)

    @abstractmethod
    def measure(self, scenario: Scenario, rng: np.random.Generator, draws: int) -> Row:
        """`left` and `right` as estimated, a `score` that ranks how near the claim is to failing,
        its `p_value`, and whether a violation by RESOLUTION is `excluded`."""

    def blind_spot(self, scenario: Scenario, draws: int) -> bool:
        """Whether so many draws could not support the claim at these parameters."""
        return False

    def simulate(self, scenario: Scenario, rng: np.random.Generator, draws: int) -> np.ndarray:
        """The draws, with a row for each quantity."""
        chunks = []
        for size in np.diff([*range(0, draws, CHUNK), draws]).tolist():
            result = self.random(scenario, rng, size)
            parts = result if isinstance(result, tuple) else (result,)
            if any(np.shape(part) != (size,) or np.iscomplexobj(part) for part in parts):
                raise ValueError(
                    f"`random` must return `size` = {size} real draws of each quantity, not "
                    f"arrays of the shapes {[np.shape(part) for part in parts]}"
                )
            chunks.append(np.array(parts))
        values = np.concatenate(chunks, axis=1)
        if not np.isfinite(values).all():
            raise FloatingPointError("`random` returned NaN or infinity")
        return values

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        draws = {"draws": max(2000, int(profile.pick(20_000, 100_000) * self.effort))}
        examples = Study(f"{name}/example", self._example, batch=1)
        return [
            Cell(Study(name, self._search, batch=1), draws, profile.pick(3, 8)),
            *(Cell(examples, {"example": i} | draws, 1) for i in range(len(self.examples))),
        ]

    def _admitted(self, draw: Draw) -> Reading | None:
        def evaluate(draw: Draw) -> Reading:
            scenario = self.scenario(draw)
            return Reading(draw, scenario, {text: h(scenario) for text, h in self.given.items()})

        reading = attempt(evaluate, draw)
        return reading if reading and reading.applies else None

    def _neighbour(self, reading: Reading, rng: np.random.Generator) -> Reading | None:
        """Each input stays, moves a little, goes to an end of its range, or is drawn anew."""
        values = {}
        for name, entry in reading.draw.inputs.items():
            move, is_ranged = rng.integers(5), np.isfinite(entry.high)
            if move == 0 and is_ranged:
                values[name] = rng.choice([entry.low, entry.high])
            elif move == 1 and entry.kind != "choice":
                moved = entry.value * np.exp(rng.normal(0, 0.25, np.shape(entry.value)))
                values[name] = round(moved) if entry.is_discrete else moved
            elif move != 2:
                values[name] = entry.value
        return self._admitted(Draw(rng, Style(complex=False), values))

    def _test(self, reading: Reading, rng: np.random.Generator, draws: int) -> Row:
        inputs = ", ".join(input_text(n, entry, 4) for n, entry in reading.draw.inputs.items())
        return {**self.measure(reading.scenario, rng, draws), "at": inputs or "the one setting"}

    def _example(self, rng: np.random.Generator, example: int, draws: int) -> Row:
        draw = ExampleDraw(rng, self.examples[example])
        if not (reading := self._admitted(draw)):
            raise ValueError(f"example {example + 1} does not meet the hypotheses")
        draw.require_all_used()
        return self._test(reading, rng, draws)

    def _search(self, rng: np.random.Generator, draws: int) -> Row:
        field: list[Reading] = []
        tried = 0
        while len(field) < CANDIDATES and tried < 50 * CANDIDATES:
            tried += 1
            field += filter(None, [self._admitted(Draw(rng, Style(complex=False)))])
        blind = sum(self.blind_spot(reading.scenario, draws) for reading in field)
        row = {"tried": tried, "admitted": len(field), "blind": blind}
        if not field:
            return row
        for halvings in range(ROUNDS, 0, -1):
            size = draws >> halvings + 1
            field.sort(key=lambda reading: -self.measure(reading.scenario, rng, size)["score"])
            neighbours = [self._neighbour(field[0], rng) for _ in range(2 * halvings - 2)]
            field = [*field[: 2 ** (halvings - 1)], *filter(None, neighbours)]
        return {**row, **self._test(field[0], rng, draws)}

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        searches = next(iter(samples))
        tried, admitted, blind = (int(sum(searches[n])) for n in ("tried", "admitted", "blind"))
        tests = [row for row in samples.rows if "at" in row]
        if not tests and (lack := too_few(0, tried)) is not None:
            return lack
        clearest = min(tests, key=lambda row: row["p_value"])
        p_value = min(1.0, len(tests) * clearest["p_value"])
        worst = clearest if p_value < SUSPICIOUS else max(tests, key=lambda row: row["score"])
        seen = _sentence(worst, searches.draws)
        doubt = _doubt(tests, p_value, admitted, blind)
        unseen = f" At {blind / admitted:.0%} of the parameters {UNSEEN}" if blind else ""
        columns = ("parameters", "left", "right", "p-value")
        rows = [[row[key] for key in ("at", "left", "right", "p_value")] for row in tests]
        return Finding(
            verdict=Verdict.INCONCLUSIVE if doubt else Verdict.HOLDS,
            evidence="search and Monte Carlo",
            reason=f"Nearest to failing: {seen}{doubt}{unseen}",
            trials=len(tests) * searches.draws,
            p_value=p_value,
            rejection=f"It fails: {_sentence(clearest, searches.draws)}",
            hypotheses_met=admitted / tried,
            tables=[Table("The worst parameters of each search, on fresh draws", columns, rows)],
            plots=[_plot(tests)],
        )


UNSEEN = "the bound is too small for so many draws to support it."


def _sentence(row: Row, draws: int) -> str:
    return f"{row['left']:.4g} against {row['right']:.4g} at {row['at']}, in {draws} fresh draws."


def _doubt(tests: Sequence[Row], p_value: float, admitted: int, blind: int) -> str:
    """Why the claim cannot be said to hold; empty if it can."""
    if admitted < CANDIDATES:
        return f" Only {admitted} settings met the hypotheses."
    if caveat := next((row["caveat"] for row in tests if "caveat" in row), ""):
        return f" {caveat}"
    if p_value < SUSPICIOUS or not all(row["excluded"] for row in tests):
        return " That neither shows a violation nor excludes one; raise `effort`."
    return " Narrow the ranges or raise `effort`." if blind > admitted / 2 else ""


def _plot(tests: Sequence[Row]) -> Plot:
    left, right = ([row[side] for row in tests] for side in ("left", "right"))
    ends = [min(*left, *right), max(*left, *right)]
    series = [
        Series("tested", right, left, style="points"),
        Series("equal", ends, ends, style="dashed"),
    ]
    is_log = ends[0] > 0
    return Plot("The sides at the worst parameters", "right", "left", series, is_log, is_log)
