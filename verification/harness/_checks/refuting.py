"""What becomes of inputs on which a claim fails in double precision.

The kernel may confirm them as a counterexample. Otherwise they are set aside only if rounding is
seen to be the cause. If it is not, they keep the claim from holding, and the user is shown them.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verification.harness._checks.enclosing import enclose_nearby
from verification.harness._claims.finding import Finding, Suspect, Verdict
from verification.harness._claims.trials import Row
from verification.harness._kernel.certificates import Counterexample, Doubt
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.draw import Draw, Values, decode, encode
from verification.harness._scenarios.relation import (
    TOLERANCE,
    Evaluate,
    EvaluatedRelation,
    Reading,
    attempt,
)
from verification.harness._scenarios.statement import Statement
from verification.harness._scenarios.writing import input_text, written
from verification.harness._search.shrinking import complexity, shrink

FIRST_CONFIRMATIONS = 6  # enclosures are slow
MOST_CONFIRMATIONS = 40  # where more violations than those are too large to be ignored
MOST_PLAIN = 400  # and then of those that do not look like rounding
FOUND_HERE = "This run found one itself"
ROUNDING_GAP = 1e-6  # a violation up to this size is enclosed only among the first
NOISE = 1e-13  # the share of the sides' usual size that cancellation leaves


def refuted(example: Counterexample, origin: str) -> Finding:
    return Finding(
        verdict=Verdict.REFUTED,
        evidence="counterexample in ball arithmetic",
        reason=f"A counterexample meets every hypothesis. {origin}.",
        counterexample=example,
    )


def settle(statement: Statement[Any], rows: Sequence[Row], budget: int) -> Finding | None:
    """None if all these witnesses are rounding. `budget` evaluations may go into a simpler one."""
    suspects = sorted(rows, key=_plainness)
    later = [row for row in suspects[FIRST_CONFIRMATIONS:] if row["gap"] > ROUNDING_GAP]
    later.sort(key=lambda row: (row.get("unsteady", False), -row["gap"]))
    queue = suspects[:FIRST_CONFIRMATIONS] + later
    starts = [decode(row["witness"]) for row in queue[:MOST_CONFIRMATIONS]]
    simple = sorted(_shrunk(statement.evaluate, queue[:3], budget), key=complexity)
    doubts: list[Finding] = []
    for values in simple + starts:
        found = examine(statement, values, FOUND_HERE)
        if found is not None and found.counterexample:
            return found
        doubts += [] if found is None else [found]
        if len(doubts) == FIRST_CONFIRMATIONS:
            break
    rest = (decode(row["witness"]) for row in queue[MOST_CONFIRMATIONS:] if "unsteady" not in row)
    plain = () if doubts else filter(None, (_plain_failure(statement, each) for each in rest))
    for count, reading in enumerate(plain):
        if count == MOST_PLAIN:
            return _doubted(reading, "Too many inputs fail for all to be enclosed.")
        if (found := examine(statement, reading.draw.values, FOUND_HERE)) is not None:
            return found
    return min(doubts, key=lambda doubt: doubt.suspect is None, default=None)


def examine(statement: Statement[Any], values: Values, origin: str) -> Finding | None:
    """The finding that one proposal leads to; None if it shows nothing against the claim."""
    try:
        example = enclose_nearby(statement, values, found_by_search=True)
    except Doubt as doubt:
        plain = _plain_failure(statement, values)
        return _doubted(plain, str(doubt)) if plain else None
    return refuted(example, origin) if example else None


def _plainness(row: Row) -> tuple[bool, bool, int, float]:
    """Plain violations first, and among them the smallest."""
    is_faint = row["excess"] < 1e-3 or row["gap"] < ROUNDING_GAP
    count = 0 if is_faint else complexity(decode(row["witness"]))[0]
    return row.get("unsteady", False), is_faint, count, -row["gap"]


def _shrunk(evaluate: Evaluate, rows: Sequence[Row], budget: int) -> Iterator[Values]:
    for row in rows if budget else ():
        reading = attempt(evaluate, Draw(fixed=decode(row["witness"])))
        if reading and reading.violated and not row.get("unsteady"):
            yield shrink(evaluate, reading, budget).draw.values


def _ends(link: EvaluatedRelation) -> list[NDArray]:
    """The sides, at the ends of a bracket that favour the claim."""
    left, right = map(Bracket.of, link.sides)
    return [np.asarray(end).astype(complex) for end in (left.low, right.high)]


def _gap(link: EvaluatedRelation) -> NDArray:
    left, right = _ends(link)
    with np.errstate(all="ignore"):
        return np.where(left == right, 0, left - right)


def _largest(entries: Any) -> float:
    return float(np.max(np.abs(entries), initial=0))


def _size(link: EvaluatedRelation) -> float:
    return max(_largest(end[np.isfinite(end)]) for end in _ends(link))


def _fails(link: EvaluatedRelation, floor: float = 0) -> bool:
    excess = _largest(_gap(link)) if link.symbol == "=" else float(_gap(link).real)
    return excess > max(TOLERANCE * _size(link), floor)


def _stays(before: NDArray, after: NDArray) -> bool:
    if before.shape != after.shape:
        return False
    with np.errstate(invalid="ignore"):
        return np.array_equal(before, after) or _largest(after - before) < 0.01 * _largest(before)


def _plain_failure(statement: Statement[Any], values: Values) -> Reading | None:
    """The reading in doubles, if it fails by more than the tolerance and not by chance."""
    reading = attempt(statement.evaluate, Draw(fixed=values), forgiving=True)
    if reading is None or not reading.applies:
        return None
    failing = [i for i, link in enumerate(reading.links) if _fails(link)]
    floor = 100 * NOISE * _usual_size(statement) if failing else 0
    large = (i for i in failing if _fails(reading.links[i], floor))
    return reading if any(not _is_noise(statement.evaluate, reading, i) for i in large) else None


def _usual_size(statement: Statement[Any]) -> float:
    rng = np.random.default_rng(0)
    readings = filter(None, (attempt(statement.evaluate, Draw(rng)) for _ in range(5)))
    return min(1.0, float(np.median([max(map(_size, each.links)) for each in readings] or [1])))


def _scattered(value: Any, rng: np.random.Generator) -> Any:
    """An array's zeros move too, since exact zeros can make one rounding error repeat."""
    return value + _largest(value) * rng.normal(0, NOISE, np.shape(value))


def _is_noise(evaluate: Evaluate, reading: Reading, index: int) -> bool:
    """Rounding scatters as the inputs barely move. A jump does not."""
    rng, seen = np.random.default_rng(0), [_gap(reading.links[index])]
    for _ in range(6):
        values = {
            name: e.value if e.is_discrete else _scattered(e.value, rng)
            for name, e in reading.draw.inputs.items()
        }
        other = attempt(evaluate, Draw(fixed=values), forgiving=True)
        if other is None or index >= len(other.links):
            return True
        if not any(_stays(known, _gap(other.links[index])) for known in seen):
            seen.append(_gap(other.links[index]))
    return len(seen) > (2 if _largest(seen[0]) > ROUNDING_GAP else 1)


def _doubted(reading: Reading, obstacle: str) -> Finding:
    link = max(reading.links, key=lambda link: (_fails(link), link.excess))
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
