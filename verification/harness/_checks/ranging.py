"""Claims on a distribution over ranges of parameters: find the worst, then test it afresh.

A search gives many parameters a few draws each, and keeps the better half for twice as many, with
some neighbours of the best. Its winner is tested on new draws, which the choice cannot have
biased. So the p-value pays for the number of searches, and not for the parameters that they tried.

A second kind of search looks for what plain draws cannot show, since it is too rare.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any, Generic

import numpy as np

from verification.harness._checks.exact import Scenario, summary, too_few
from verification.harness._claims.finding import Finding, Plot, Series, Table, Verdict
from verification.harness._claims.tested import ranges_at
from verification.harness._claims.trials import Cell, Profile, Row, Samples, Study
from verification.harness._rates.batches import SteeredBatch
from verification.harness._rates.steering import NotSteerable
from verification.harness._scenarios.draw import Draw, Style, Values
from verification.harness._scenarios.examples import ExampleDraw, require_mappings
from verification.harness._scenarios.relation import Inequation, Reading, attempt
from verification.harness._scenarios.writing import input_text

CANDIDATES = 32
ROUNDS = 5
FAR_ROUNDS, FAR_NEIGHBOURS = 3, 4
CHUNK = 5000  # draws that are asked for at a time, which bounds the memory
RESOLUTION = 0.1  # the relative violation that a test must exclude before a claim holds
SUSPICIOUS = 0.01  # a p-value this small leaves a claim open, if it does not refute it
FAR_FAILURES = (NotSteerable, ArithmeticError, ValueError)  # that draws from far out may end in


@dataclass(frozen=True)
class Ranging(ABC, Generic[Scenario]):
    """A statement on the law of `random(scenario, rng, size)`, for all scenarios within `given`.

    `random` returns `size` independent draws at once. The scenario's own arrays are real.
    """

    scenario: Callable[[Draw], Scenario]
    random: Callable[[Scenario, np.random.Generator, int], Any]
    _: KW_ONLY
    given: Mapping[str, Callable[[Scenario], Inequation]] = field(default_factory=dict)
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

    @abstractmethod
    def decide(self, scenario: Scenario, rng: np.random.Generator, draws: int) -> Row:
        """Like `measure`, with a look at what is too rare for so many draws."""

    @abstractmethod
    def far_score(self, scenario: Scenario, rng: np.random.Generator, draws: int) -> float:
        """Ranks how much the draws that are too rare to be seen could count against the claim."""

    def far_field(
        self, field: list[Reading], rng: np.random.Generator, draws: int
    ) -> list[Reading]:
        """The parameters from which the search for the unseen starts."""
        return field[: CANDIDATES // 2]

    def far_winners(self, ranked: list[Reading]) -> list[Reading]:
        """Those that are tested, of the parameters that the search has ranked."""
        return ranked[:1]

    def steered(self, scenario: Scenario, rng: np.random.Generator) -> SteeredBatch:
        return SteeredBatch(partial(self.simulate, scenario), rng)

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
            Cell(Study(f"{name}/far", self._far_search, batch=1), draws, profile.pick(1, 2)),
            *(Cell(examples, {"example": i} | draws, 1) for i in range(len(self.examples))),
        ]

    def _admitted(self, draw: Draw) -> Reading | None:
        def evaluate(draw: Draw) -> Reading:
            scenario = self.scenario(draw)
            return Reading(draw, scenario, {text: h(scenario) for text, h in self.given.items()})

        reading = attempt(evaluate, draw)
        return reading if reading and reading.applies else None

    def neighbour(self, reading: Reading, rng: np.random.Generator) -> Reading | None:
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
        numbers = {
            name: entry.value
            for name, entry in reading.draw.inputs.items()
            if entry.kind in ("size", "uniform", "scale")
        }
        row = self.decide(reading.scenario, rng, draws)
        return {**row, "at": inputs or "the one setting", "numbers": numbers}

    def _example(self, rng: np.random.Generator, example: int, draws: int) -> Row:
        draw = ExampleDraw(rng, self.examples[example])
        if not (reading := self._admitted(draw)):
            raise ValueError(f"example {example + 1} does not meet the hypotheses")
        draw.require_all_used()
        return {"tests": [self._test(reading, rng, draws)]}

    def _field(self, rng: np.random.Generator) -> tuple[list[Reading], int]:
        """Random parameters that meet the hypotheses, and the number that were tried."""
        field: list[Reading] = []
        tried = 0
        while len(field) < CANDIDATES and tried < 50 * CANDIDATES:
            tried += 1
            field += filter(None, [self._admitted(Draw(rng, Style(complex=False)))])
        return field, tried

    def _search(self, rng: np.random.Generator, draws: int) -> Row:
        field, tried = self._field(rng)
        blind = sum(self.blind_spot(reading.scenario, draws) for reading in field)
        row = {"tried": tried, "admitted": len(field), "blind": blind, "tests": []}
        if not field:
            return row
        for halvings in range(ROUNDS, 0, -1):
            size = draws >> halvings + 1
            field.sort(key=lambda reading: -self.measure(reading.scenario, rng, size)["score"])
            neighbours = [self.neighbour(field[0], rng) for _ in range(2 * halvings - 2)]
            field = [*field[: 2 ** (halvings - 1)], *filter(None, neighbours)]
        return {**row, "tests": [self._test(field[0], rng, draws)]}

    def _far_search(self, rng: np.random.Generator, draws: int) -> Row:
        field = self.far_field(self._field(rng)[0], rng, draws)
        scored: list[tuple[float, Reading]] = []
        for _ in range(FAR_ROUNDS + 1):
            scored += [(self.far_score(each.scenario, rng, draws), each) for each in field]
            scored.sort(key=lambda pair: -pair[0])
            moves = (self.neighbour(best, rng) for _, best in scored[:1] * FAR_NEIGHBOURS)
            field = list(filter(None, moves))
        ranked = [reading for score, reading in scored if score > -np.inf]
        return {"tests": [self._test(each, rng, draws) for each in self.far_winners(ranked)]}

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        searches = next(iter(samples))
        tried, admitted, blind = (int(sum(searches[n])) for n in ("tried", "admitted", "blind"))
        tests = [test for row in samples.rows for test in row["tests"]]
        if not tests and (lack := too_few(0, tried)) is not None:
            return lack
        clearest = min(tests, key=lambda row: row["p_value"])
        p_value = min(1.0, len(tests) * clearest["p_value"])
        worst = clearest if p_value < SUSPICIOUS else max(tests, key=lambda row: row["score"])
        rarest = min((row["reached"] for row in tests if "reached" in row), default=None)
        if any(row.get("steered") and row["reached"] <= row["right"] for row in tests):
            blind = 0
        doubt = _doubt(tests, p_value, admitted, blind)
        reach = f" Probabilities down to {rarest:.1g} were reached." if rarest else ""
        unseen = f" At {blind / admitted:.0%} of the parameters {UNSEEN}" if blind else ""
        columns = ("parameters", "left", "right", "p-value")
        rows = [[row[key] for key in ("at", "left", "right", "p_value")] for row in tests]
        return Finding(
            verdict=Verdict.INCONCLUSIVE if doubt else Verdict.HOLDS,
            evidence="search and Monte Carlo",
            reason=f"Nearest to failing: {_sentence(worst)}{doubt}{reach}{unseen}",
            trials=len(tests) * searches.draws,
            p_value=p_value,
            rejection=f"It fails: {_sentence(clearest)}",
            tested=ranges_at(r["numbers"] for r in ([clearest] if p_value < SUSPICIOUS else tests)),
            smallest_probability=rarest,
            hypotheses_met=admitted / tried,
            tables=[Table("The worst parameters of each search, on fresh draws", columns, rows)],
            plots=[_plot(tests)],
        )


UNSEEN = "the bound is too small for so many draws to support it."


def _sentence(row: Row) -> str:
    method = "by a sampler of rare events" if row.get("steered") else "on fresh draws"
    return f"{row['left']:.4g} against {row['right']:.4g} at {row['at']}, {method}."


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
