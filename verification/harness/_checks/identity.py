"""Identities: both sides in double precision on many draws, and once in ball arithmetic."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, cast

import numpy as np

from verification.harness._checks import refuting
from verification.harness._checks.enclosing import enclose
from verification.harness._checks.exact import Exact, Scenario, suspicion, unused_examples
from verification.harness._checks.inequality import BATCHES_IN_A_SLICE, SLICE
from verification.harness._claims.finding import Finding, Verdict
from verification.harness._claims.trials import Cell, Profile, Row, Samples, Study
from verification.harness._kernel.certificates import Doubt
from verification.harness._scenarios.draw import Draw, Style, Values, decode, encode
from verification.harness._scenarios.relation import Equation, EvaluatedRelation, Reading, attempt
from verification.harness._search.campaign import COSTLY, price_of
from verification.harness._search.counting import every_value
from verification.harness._search.rounds import Rounds

PLAIN = 1e-2  # a residual this large is a suspect without further ado
DRAWS_IN_A_TURN = 100
COINCIDENT = ("sparse", "integer", "landmark")
NO_SMALL_TRIAL = "No Gaussian inputs met the hypotheses; give some that do in `examples`."


@dataclass(frozen=True)
class Identity(Exact[Scenario]):
    """All of `sides(scenario)` are equal. Compute each side by its own route."""

    is_identity = True

    def relate(self, left: Any, right: Any, draw: Draw) -> EvaluatedRelation:
        return Equation(left, right, sum(np.size(value) for value in draw.values.values()))

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        study = Study(name, self._trial, batch=100)
        count = max(20, int(profile.pick(60, 600) * self.effort))
        examples = Study(f"{name}/example", self._example)
        return [
            Cell(study, {"stage": "sample"}, count),
            Cell(study, {"stage": "small"}, 6),
            Cell(Study(f"{name}/coincidence", self._coincidence), {"work": 1000 * count}, 2),
            Cell(Study(f"{name}/batches", self._batches), {"work": 2000 * count}, 1),
            *(Cell(examples, {"example": index}, 1) for index in range(len(self.examples))),
        ]

    def longer(self, name: str) -> Cell:
        """The cell of a search by the clock, as yet with no trials. Each takes SLICE seconds."""
        return Cell(Study(f"{name}/longer", self._slice, batch=1), {}, 0)

    def _slice(self, rng: np.random.Generator) -> Row:
        """Keeps the largest residual that does not look like rounding."""
        deadline, worst = time.thread_time() + SLICE, {"applies": False, "gap": 0.0}
        while time.thread_time() < deadline and worst["gap"] <= PLAIN:
            for reading in self._proposed(rng):
                found = self.suspect(reading, rng) if reading and reading.applies else {}
                if found and "unsteady" not in found and found["gap"] > worst["gap"]:
                    worst = {"applies": True, "residual": found["excess"], **found}
                if time.thread_time() > deadline or worst["gap"] > PLAIN:
                    break
        return {**worst, "timed": True}

    def _proposed(self, rng: np.random.Generator) -> Iterator[Reading | None]:
        """Batches with walks up the residual, and plain draws for code that has no trace."""
        for values in Rounds(self, rng, BATCHES_IN_A_SLICE, walks=True):
            yield attempt(self.evaluate, Draw(rng, fixed=values), forgiving=True)
        for _ in range(DRAWS_IN_A_TURN):
            yield attempt(self.evaluate, Draw(rng, Style.of_any_texture(rng)), forgiving=True)

    def _example(self, rng: np.random.Generator, example: int) -> Row:
        reading = self.example_reading(rng, example)
        if not reading or not reading.applies:
            return {"applies": False, "unused_example": example + 1}
        kept = {"inputs": encode(reading.draw.values), "example": example}
        return {"applies": True, "residual": reading.excess, **kept, **self.suspect(reading, rng)}

    def _trial(self, rng: np.random.Generator, stage: str) -> Row:
        if stage == "sample":
            reading = self.random_reading(rng, Style.of_any_texture(rng))
        else:  # small trials yield readable counterexamples, and the inputs to enclose
            style = Style(complex=bool(rng.integers(3)), growth=int(rng.integers(2)))
            larger = [replace(style, growth=growth) for growth in (2, 4, None) for _ in range(50)]
            readings = (self.random_reading(rng, each) for each in [style] * 50 + larger)
            reading = next((r for r in readings if r and r.applies), None)
        if not reading or not reading.applies:
            return {"applies": False}
        kept = {"inputs": encode(reading.draw.values)} if stage == "small" else {}
        return {"applies": True, "residual": reading.excess, **kept, **self.suspect(reading, rng)}

    def _coincidence(self, rng: np.random.Generator, work: int) -> Row:
        """Ranks, signs and pseudoinverses go wrong only where entries vanish or are equal."""
        row: Row = {"applies": False}
        price = 0
        while work > 0 and "witness" not in row:
            style = Style(False, rng.choice(COINCIDENT), growth=int(rng.integers(3)))
            if (reading := self.random_reading(rng, style)) and reading.applies:
                row = {"applies": True, "residual": reading.excess, **self.suspect(reading, rng)}
                price = price or price_of(self.evaluate, reading)
            work -= price or COSTLY
        return row

    def _batches(self, rng: np.random.Generator, work: int) -> Row:
        """Every value of its whole numbers, and the worst of many inputs of any scale."""
        row: Row = {"applies": False}
        start = self.random_reading(rng, Style(largest=True))
        counted = every_value(start, 3 * work // price_of(self.evaluate, start)) if start else ()
        for values in chain(counted, Rounds(self, rng, work, walks=False)):
            reading = attempt(self.evaluate, Draw(rng, fixed=values), forgiving=True)
            if reading and reading.applies and (found := self.suspect(reading, rng)):
                row = {"applies": True, "residual": reading.excess, **found}
                if "unsteady" not in found:
                    break
        return row

    def suspect(self, reading: Reading, rng: np.random.Generator) -> Row:
        """Where terms cancel, the sides are rounding. That jumps when the inputs barely move."""
        row = suspicion(reading)
        if not row or row["excess"] > PLAIN:
            return row
        links = cast(list[Equation], reading.links)
        if any(self._is_steady(reading, i, rng) for i, link in enumerate(links) if link.broken):
            return row
        is_large = any(link.excess > link.tolerance for link in links)
        return {**row, "unsteady": True} if is_large else {}

    def _is_steady(self, reading: Reading, index: int, rng: np.random.Generator) -> bool:
        def residual(other: Reading) -> float:
            return cast(Equation, other.links[index]).residual

        before = residual(reading)
        if np.frexp(before)[0] * 2**10 % 1 == 0:  # a few units in the last place of the terms
            return False
        for _ in range(3):
            values = {
                name: entry.value if entry.is_discrete else entry.value * rng.normal(1, 1e-9)
                for name, entry in reading.draw.inputs.items()
            }
            other = attempt(self.evaluate, Draw(fixed=values), forgiving=True)
            if not other or index >= len(other.links) or abs(residual(other) / before - 1) > 1e-2:
                return False
        return True

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        rows = samples.rows
        applicable = [row for row in rows if row["applies"]]
        finding = self.objection(rows, stored, len(applicable))
        if finding is None:
            finding = self._confirm(applicable)
            seconds = SLICE * sum("timed" in row for row in rows)
            searched = f" The search went on for {seconds:g} s." * bool(seconds)
            finding = replace(finding, reason=finding.reason + searched + unused_examples(rows))
        met = float(np.mean(samples.at(stage="sample").applies))
        return replace(finding, trials=len(rows), hypotheses_met=met)

    def _confirm(self, rows: list[Row]) -> Finding:
        kept = [row for row in rows if "inputs" in row]
        kept.sort(key=lambda r: ("example" in r, "imag" not in str(r), len(str(r["inputs"]))))
        agreeing = [row["residual"] for row in rows if "witness" not in row]
        seen = (
            f"The largest relative residual is {max(agreeing, default=0):.0e} in {len(rows)} trials"
        )
        if not kept:
            return _unmatched(NO_SMALL_TRIAL)
        try:
            example = enclose(self, decode(kept[0]["inputs"]), found_by_search=True)
        except Doubt as doubt:
            if 2 * len(agreeing) < len(rows):
                return _unmatched(str(doubt))
            return Finding(
                verdict=Verdict.HOLDS,
                evidence="identity, in double precision",
                reason=f"{seen}. It is checked in double precision only, within a tolerance of "
                f"{refuting.TOLERANCE:g} of the sides. {doubt}",
            )
        if example:
            return refuting.refuted(example, refuting.FOUND_HERE)
        return Finding(
            verdict=Verdict.HOLDS,
            evidence="identity, also in ball arithmetic",
            reason=f"{seen}. In one, the sides are shown to agree to more than 20 digits.",
        )


def _unmatched(advice: str) -> Finding:
    return Finding(
        verdict=Verdict.INCONCLUSIVE,
        evidence="identity, double precision only",
        reason=f"The sides could not be matched in ball arithmetic. {advice}",
    )
