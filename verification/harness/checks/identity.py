"""Identities: both sides in double precision on many draws, and once at 50 digits."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from verification.harness.algebra import DIGITS
from verification.harness.checks.exact import Exact, Scenario, suspicion, too_few
from verification.harness.draw import Draw, Style, Values, decode, encode
from verification.harness.finding import Finding, Verdict
from verification.harness.relation import Equation, Relation
from verification.harness.trials import Cell, Profile, Row, Samples, Study
from verification.harness.witness import read_precisely

PRECISE_RESIDUAL = 1e-20  # a square root near zero halves the 50 digits


@dataclass(frozen=True)
class Identity(Exact[Scenario]):
    """All of `sides(scenario)` are equal. Compute each side by its own route."""

    def relate(self, left: Any, right: Any, draw: Draw) -> Relation:
        return Equation(left, right, sum(np.size(value) for value in draw.values.values()))

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        study = Study(name, self._trial, batch=100)
        count = max(20, int(profile.pick(60, 600) * self.effort))
        examples = Study(f"{name}/example", self._example)
        return [
            Cell(study, {"stage": "sample"}, count),
            Cell(study, {"stage": "small"}, 6),
            *(Cell(examples, {"example": index}, 1) for index in range(len(self.examples))),
        ]

    def _example(self, rng: np.random.Generator, example: int) -> Row:
        reading = self.example_reading(rng, example)
        if not reading or not reading.applies:
            return {"applies": False}
        return {"applies": True, "residual": reading.excess, **suspicion(reading)}

    def _trial(self, rng: np.random.Generator, stage: str) -> Row:
        if stage == "sample":
            reading = self.random_reading(rng, Style.roaming(rng))
        else:  # small trials yield readable counterexamples, and the inputs for 50 digits
            style = Style(complex=bool(rng.integers(3)), growth=int(rng.integers(2)))
            readings = (self.random_reading(rng, style) for _ in range(50))
            reading = next((r for r in readings if r and r.applies), None)
        if not reading or not reading.applies:
            return {"applies": False}
        kept = {"inputs": encode(reading.draw.values)} if stage == "small" else {}
        return {"applies": True, "residual": reading.excess, **kept, **suspicion(reading)}

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        rows = samples.rows
        applicable = [row for row in rows if row["applies"]]
        finding = (
            self.refute(rows, stored)
            or too_few(len(applicable), len(rows))
            or self._confirm(applicable)
        )
        met = float(np.mean(samples.at(stage="sample").applies))
        return replace(finding, trials=len(rows), hypotheses_met=met)

    def _confirm(self, rows: list[Row]) -> Finding:
        small = [row["inputs"] for row in rows if "inputs" in row]
        small.sort(key=lambda inputs: ("imag" not in str(inputs), len(str(inputs))))
        reading, violated = read_precisely(self.evaluate, decode(small[0])) if small else (None, 0)
        if violated and (refutation := self.refute([], small[0])):
            return refutation
        if reading is None or reading.excess > PRECISE_RESIDUAL:
            return Finding(
                verdict=Verdict.INCONCLUSIVE,
                evidence="identity, double precision only",
                reason=f"The sides agree in double precision but could not be matched at {DIGITS} "
                "digits. Is a constant rounded? Take it from `algebra`: sqrt(2), number(1) / 3.",
            )
        largest = max((row["residual"] for row in rows if "witness" not in row), default=0)
        return Finding(
            verdict=Verdict.HOLDS,
            evidence=f"identity, also at {DIGITS} digits",
            reason=f"The largest relative residual is {largest:.0e} in {len(rows)} trials, and "
            f"{reading.excess:.0e} in one at {DIGITS} digits.",
        )
