"""What identities and inequalities share: a scenario, hypotheses, a chain, and refutation."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from verification.harness._claims.finding import Counterexample, Finding, Verdict
from verification.harness._claims.trials import Row
from verification.harness._kernel.confirmation import confirm
from verification.harness._kernel.counterexamples import counterexample, read_precisely
from verification.harness._scenarios.draw import Draw, Style, Values, decode, encode
from verification.harness._scenarios.examples import ExampleDraw, require_mappings
from verification.harness._scenarios.relation import Reading, attempt
from verification.harness._scenarios.statement import Scenario, Statement
from verification.harness._search.repeatability import outside_randomness
from verification.harness._search.shrinking import complexity, shrink
from verification.harness.algebra import DIGITS, Undefined

FEWEST_TRIALS = 10  # that must meet the hypotheses before a statement can hold
FIRST_CONFIRMATIONS = 6  # evaluations at 50 digits are slow
MOST_CONFIRMATIONS = 40  # where more violations than those are too large to be ignored
ROUNDING_GAP = 1e-6  # unconfirmed violations up to this size are put down to rounding


def summary(documented: Any) -> str:
    """The first paragraph of a docstring, on one line."""
    documented = getattr(documented, "func", documented)  # see through functools.partial
    return " ".join((inspect.getdoc(documented) or "").split("\n\n")[0].split())


@dataclass(frozen=True)
class Exact(Statement[Scenario]):
    """A statement about every scenario that meets the hypotheses in `given`."""

    _: KW_ONLY
    effort: float = 1.0  # scales the number of evaluations
    examples: Sequence[Values] = ()  # inputs by name, which are always tried
    hints: Callable[..., Any] | None = None  # for a prover; a wrong one can only lose a proof

    def __post_init__(self) -> None:
        require_mappings(self.examples)

    @property
    def sampled(self) -> str:
        return summary(self.scenario)

    def random_reading(self, rng: np.random.Generator, style: Style) -> Reading | None:
        """None outside the domain. On generic inputs a NaN is a fault of the claim, and raises."""
        draw = Draw(rng, style)
        if style.texture != "gaussian":
            return attempt(lambda draw: self.evaluate(draw, only_if_applies=True), draw)
        try:
            with np.errstate(all="ignore"):
                return self.evaluate(draw, only_if_applies=True)
        except Undefined:
            return None

    def example_reading(self, rng: np.random.Generator, index: int) -> Reading | None:
        """None where the statement is undefined on that example."""
        draw = ExampleDraw(rng, self.examples[index])
        reading = attempt(self.evaluate, draw)
        if reading:
            draw.require_all_used()
        return reading

    def replay(self, values: Values) -> Counterexample | None:
        """Recompute a counterexample from its exact inputs; None if they are not one."""
        reading, violated = read_precisely(self.evaluate, decode(values))
        return counterexample(reading, found_by_search=False) if reading and violated else None

    def objection(self, rows: Sequence[Row], stored: Values | None, usable: int) -> Finding | None:
        """Whatever keeps the statement from holding, where `usable` rows met its hypotheses."""
        if (finding := self.unrepeatable(rows)) is None:
            finding = self.refute(rows, stored)
        return too_few(usable, len(rows)) if finding is None else finding

    def unrepeatable(self, rows: Sequence[Row]) -> Finding | None:
        """The finding if the sides depend on anything but the named inputs."""
        rng = np.random.default_rng(0)
        readings = (attempt(self.evaluate, Draw(rng, Style(growth=n))) for n in (0, 1, None))
        inputs = [decode(row["witness"]) for row in rows if "witness" in row][:2]
        for values in inputs + [reading.draw.values for reading in readings if reading]:
            if line := outside_randomness(self.evaluate, values):
                return Finding(
                    verdict=Verdict.INCONCLUSIVE,
                    evidence="randomness outside the draw",
                    reason=f"Two evaluations on the same inputs differ, from {line} on. Take "
                    "every random number from the draw by name, as in draw.array(name, n).",
                )
        return None

    def refute(self, rows: Sequence[Row], stored: Values | None) -> Finding | None:
        """The finding if a stored or suspected violation is confirmed, or cannot be dismissed."""
        suspects = sorted((row for row in rows if "witness" in row), key=_promise)
        kept, still_violated = (
            read_precisely(self.evaluate, decode(stored)) if stored else (None, False)
        )
        plain = [row for row in suspects[FIRST_CONFIRMATIONS:] if row["gap"] > ROUNDING_GAP]
        plain.sort(key=lambda row: (row.get("unsteady", False), -row["gap"]))
        tried = (suspects[:FIRST_CONFIRMATIONS] + plain)[:MOST_CONFIRMATIONS]
        fresh, obstacle = self._first_confirmed(tried, simplify=not still_violated)
        if reading := kept if still_violated else fresh:
            example = counterexample(reading, found_by_search=fresh is not None)
            origin = "This run found one itself" if fresh else "This run's own trials missed it"
            return Finding(
                verdict=Verdict.REFUTED,
                evidence=f"counterexample at {DIGITS} digits",
                reason=f"A counterexample meets every hypothesis. {origin}.",
                counterexample=example,
            )
        if obstacle:
            return Finding(
                verdict=Verdict.INCONCLUSIVE,
                evidence="double precision only",
                reason="It fails in double precision, where rounding may be the cause, and that "
                f"could not be checked. {obstacle}",
            )
        if any(not row.get("unsteady") for row in plain[len(tried) - FIRST_CONFIRMATIONS :]):
            return Finding(
                verdict=Verdict.INCONCLUSIVE,
                evidence="unstable in double precision",
                reason=f"{len(suspects)} trials fail in double precision, but none of the "
                f"{len(tried)} recomputed at {DIGITS} digits does.",
            )
        return None

    def _first_confirmed(
        self, suspects: Sequence[Row], *, simplify: bool
    ) -> tuple[Reading | None, str]:
        """The first that is violated at 50 digits, or else what stood in the way of one."""
        starts = [decode(row["witness"]) for row in suspects]
        if simplify:
            steady = [row for row in suspects[:3] if not row.get("unsteady")]
            readings = (attempt(self.evaluate, Draw(fixed=decode(r["witness"]))) for r in steady)
            budget = max(50, int(1500 * min(1, self.effort)))
            shrunk = [shrink(self.evaluate, r, budget) for r in readings if r and r.violated]
            starts = sorted((reading.draw.values for reading in shrunk), key=complexity) + starts
        is_plain = any(row["gap"] > ROUNDING_GAP for row in suspects)
        obstacles = []
        for values in starts:
            confirmation = confirm(self.evaluate, values)
            if confirmation.violated:
                return confirmation.reading, ""
            if confirmation.obstacle and (is_plain or confirmation.fails or confirmation.crashed):
                obstacles.append(confirmation.obstacle)
            if len(obstacles) == FIRST_CONFIRMATIONS:
                break
        return None, next(iter(obstacles), "")


def _promise(row: Row) -> tuple[bool, bool, int, float]:
    """Plain violations first, and among them the smallest."""
    is_faint = row["excess"] < 1e-3 or row["gap"] < ROUNDING_GAP
    size = 0 if is_faint else complexity(decode(row["witness"]))[0]
    return row.get("unsteady", False), is_faint, size, -row["gap"]


def suspicion(reading: Reading) -> Row:
    """What a trial keeps of a violation in double precision, for `refute`."""
    if not reading.violated:
        return {}
    link = max((link for link in reading.links if link.broken), key=lambda link: link.gap)
    return {"excess": link.excess, "gap": link.gap, "witness": encode(reading.draw.values)}


def unused_examples(rows: Sequence[Row]) -> str:
    """A sentence on the examples that could test nothing, or an empty one."""
    numbers = ", ".join(str(row["unused_example"]) for row in rows if "unused_example" in row)
    return f" Examples outside the hypotheses or the domain: number {numbers}." if numbers else ""


def too_few(applicable: int, total: int) -> Finding | None:
    if applicable >= FEWEST_TRIALS:
        return None
    return Finding(
        verdict=Verdict.INCONCLUSIVE if applicable else Verdict.VACUOUS,
        evidence="too few trials",
        reason=f"{applicable} of {total} trials met the hypotheses and decided something.",
    )
