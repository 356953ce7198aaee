"""What becomes of inputs on which a claim fails in double precision.

The kernel may confirm them as a counterexample. Otherwise they are set aside only if rounding is
seen to be the cause. If it is not, they keep the claim from holding, and the user is shown them.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from verification.harness._claims.finding import Finding, Suspect, Verdict
from verification.harness._claims.trials import Row
from verification.harness._kernel import counterexamples
from verification.harness._kernel.certificates import Counterexample, Doubt
from verification.harness._kernel.confirmation import (
    DISAGREES,
    JUMPS,
    PLAIN,
    fails,
    gap,
    in_each_rounding,
    largest,
    read,
    read_best,
    size,
    stays,
)
from verification.harness._precise.linalg import RANK
from verification.harness._scenarios.draw import Draw, Values, decode, encode
from verification.harness._scenarios.relation import Evaluate, Reading, Relation, attempt
from verification.harness._scenarios.statement import Statement
from verification.harness._scenarios.writing import input_text, written
from verification.harness._search.shrinking import complexity, shrink
from verification.harness.algebra import DIGITS

FIRST_CONFIRMATIONS = 6  # evaluations at 50 digits are slow
MOST_CONFIRMATIONS = 40  # where more violations than those are too large to be ignored
ROUNDING_GAP = PLAIN  # a violation up to this size is confirmed only among the first
TOLERANCE = 1e-9  # the share of the sides that a failure in doubles must exceed to count
NOISE = 1e-13  # and the share of their usual size, which is what cancellation leaves
COARSE = (14, 13, 12, 11)  # digits; at any one of them the rounding may vanish by luck
OVERRULED = f"It holds there at {DIGITS} digits, and rounding does not explain the difference."


def refuted(example: Counterexample, origin: str) -> Finding:
    return Finding(
        verdict=Verdict.REFUTED,
        evidence=f"counterexample at {DIGITS} digits",
        reason=f"A counterexample meets every hypothesis. {origin}.",
        counterexample=example,
    )


def settle(statement: Statement[Any], rows: Sequence[Row], budget: int) -> Finding | None:
    """None if all these witnesses are rounding. `budget` evaluations may go into a simpler one."""
    suspects = sorted(rows, key=_promise)
    later = [row for row in suspects[FIRST_CONFIRMATIONS:] if row["gap"] > ROUNDING_GAP]
    later.sort(key=lambda row: (row.get("unsteady", False), -row["gap"]))
    queue = suspects[:FIRST_CONFIRMATIONS] + later
    starts = [decode(row["witness"]) for row in queue[:MOST_CONFIRMATIONS]]
    simple = sorted(_shrunk(statement.evaluate, queue[:3], budget), key=complexity)
    doubts: list[Finding] = []
    for values in simple + starts:
        found = examine(statement, values, "This run found one itself")
        if found is not None and found.counterexample:
            return found
        doubts += [] if found is None else [found]
        if len(doubts) == FIRST_CONFIRMATIONS:
            break
    for row in () if doubts else queue[MOST_CONFIRMATIONS:]:
        if not row.get("unsteady") and (plain := _plain_failure(statement, decode(row["witness"]))):
            return _doubted(plain, f"Too many inputs fail to recompute all at {DIGITS} digits.")
    return min(doubts, key=lambda doubt: doubt.suspect is None, default=None)


def examine(statement: Statement[Any], values: Values, origin: str) -> Finding | None:
    """The finding that one proposal leads to; None if it shows nothing against the claim."""
    try:
        example, obstacle = counterexamples.refute(statement, values, found_by_search=True), ""
    except Doubt as doubt:
        example, obstacle = None, str(doubt)
    if example:
        return refuted(example, origin)
    if obstacle.startswith(RANK):
        exact = read(statement.evaluate, values, jitter=True)
        if not (exact.fails or exact.has_jittered):
            return None  # the ranks of these very inputs keep to the claim
    plain = _plain_failure(statement, values)
    if plain and (obstacle := obstacle or _unexplained(statement, plain)):
        return _doubted(plain, obstacle)
    if obstacle in (DISAGREES, JUMPS):
        return Finding(verdict=Verdict.INCONCLUSIVE, evidence="readings differ", reason=obstacle)
    return None


def _promise(row: Row) -> tuple[bool, bool, int, float]:
    """Plain violations first, and among them the smallest."""
    is_faint = row["excess"] < 1e-3 or row["gap"] < ROUNDING_GAP
    count = 0 if is_faint else complexity(decode(row["witness"]))[0]
    return row.get("unsteady", False), is_faint, count, -row["gap"]


def _shrunk(evaluate: Evaluate, rows: Sequence[Row], budget: int) -> Iterator[Values]:
    for row in rows if budget else ():
        reading = attempt(evaluate, Draw(fixed=decode(row["witness"])))
        if reading and reading.violated and not row.get("unsteady"):
            yield shrink(evaluate, reading, budget).draw.values


def _plain_failure(statement: Statement[Any], values: Values) -> Reading | None:
    """The reading in doubles, if it fails by more than the tolerance and not by chance."""
    reading = attempt(statement.evaluate, Draw(fixed=values), forgiving=True)
    if reading is None or not reading.applies:
        return None
    failing = [i for i, link in enumerate(reading.links) if fails(link, TOLERANCE)]
    floor = NOISE * _usual_size(statement) if failing else 0
    large = (i for i in failing if fails(reading.links[i], TOLERANCE, floor))
    return reading if any(not _is_noise(statement.evaluate, reading, i) for i in large) else None


def _usual_size(statement: Statement[Any]) -> float:
    rng = np.random.default_rng(0)
    readings = filter(None, (attempt(statement.evaluate, Draw(rng)) for _ in range(5)))
    return min(1.0, float(np.median([max(map(size, each.links)) for each in readings] or [1])))


def _scattered(value: Any, rng: np.random.Generator) -> Any:
    """An array's zeros move too, since exact zeros can make one rounding error repeat."""
    return value + largest(value) * rng.normal(0, NOISE, np.shape(value))


def _is_noise(evaluate: Evaluate, reading: Reading, index: int) -> bool:
    """Rounding turns with its direction, or scatters as inputs barely move. A jump does neither."""
    rng, seen = np.random.default_rng(0), [gap(reading.links[index])]
    for other in in_each_rounding(evaluate, reading.draw.values)[1:]:
        if other and index < len(other.links) and not stays(seen[0], gap(other.links[index])):
            return True
    for _ in range(6):
        values = {
            name: e.value if e.is_discrete else _scattered(e.value, rng)
            for name, e in reading.draw.inputs.items()
        }
        other = attempt(evaluate, Draw(fixed=values), forgiving=True)
        if other is None or index >= len(other.links):
            return True
        if not any(stays(known, gap(other.links[index]), 0.01) for known in seen):
            seen.append(gap(other.links[index]))
    return len(seen) > (2 if largest(seen[0]) > PLAIN else 1)


def _unexplained(statement: Statement[Any], doubles: Reading) -> str:
    """Fewer digits must move the precise code as far as the doubles are from it."""
    values = doubles.draw.values
    precise = read_best(statement.evaluate, values)
    if precise.fails:  # and the kernel put that down to a rounded constant
        floor = PLAIN * _usual_size(statement)
        return JUMPS * any(fails(link, PLAIN, floor) for link in doubles.links)
    if (exact := precise.reading) is None or len(exact.links) != len(doubles.links):
        return f"At {DIGITS} digits it is undefined there."
    coarse = (read(statement.evaluate, values, eager=precise.eager, digits=n) for n in COARSE)
    return "" if any(_explains(each.reading, doubles, exact) for each in coarse) else OVERRULED


def _explains(coarse: Reading | None, doubles: Reading, exact: Reading) -> bool:
    if coarse is None or len(coarse.links) != len(doubles.links):
        return True
    for ours, rough, true in zip(*map(_relations, (doubles, coarse, exact)), strict=True):
        if not gap(ours).shape == gap(true).shape == gap(rough).shape:
            return False
        with np.errstate(invalid="ignore"):
            difference, rounding = (largest(gap(each) - gap(true)) for each in (ours, rough))
        if difference > 10 * rounding + TOLERANCE * size(ours):
            return False
    return True


def _relations(reading: Reading) -> list[Relation]:
    return [*reading.hypotheses.values(), *reading.links]


def _doubted(reading: Reading, obstacle: str) -> Finding:
    link = max(reading.links, key=lambda link: (fails(link, TOLERANCE), link.excess))
    left, right = (written(side, 15, zero=0) for side in link.sides)
    return Finding(
        verdict=Verdict.INCONCLUSIVE,
        evidence="double precision only",
        reason="It fails in double precision on the inputs shown, but they could not be "
        f"confirmed as a counterexample. {obstacle}",
        suspect=Suspect(
            values=encode(reading.draw.values),
            inputs=[input_text(name, entry) for name, entry in reading.draw.inputs.items()],
            left=left,
            relation=link.symbol,
            right=right,
        ),
    )
