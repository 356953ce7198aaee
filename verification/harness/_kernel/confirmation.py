"""Decide whether inputs break a statement, and say so only if every reading agrees.

Code can mean something else on numbers of 50 digits, it may round one to a double, a rounded
constant such as 1 / 3 may enter, and the 50 digits may cancel. So the statement is read six times:
at 50 digits; twice at 70, with every rounded constant and input moved; and in doubles that round
to nearest, up and down. The gap between its sides must be the same each time, to within half. How
small it is does not matter.
"""

import re
import traceback
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import mpmath
import numpy as np
from numpy.typing import NDArray

from verification.harness import algebra
from verification.harness._kernel.watching import watching
from verification.harness._precise.numbers import (
    DIGITS,
    JITTER,
    Mode,
    holds_precise,
    in_doubles,
    is_literal,
    jittered,
)
from verification.harness._precise.rounding import NEAREST, directions, rounding
from verification.harness._precise.source import authors_line
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.counterparts import counterparts
from verification.harness._scenarios.draw import Draw, Values
from verification.harness._scenarios.relation import (
    Comparison,
    Evaluate,
    Reading,
    Relation,
    attempt,
)

MORE_DIGITS = 70
FAINTEST = 1e-12  # a gap must exceed this share of the sides
PLAIN = 1e-6  # a gap beyond this, in itself and as a share, is never put down to a rounded constant
ON_BOUNDARY = 1e-40  # by this much a hypothesis that is met with equality can miss at 50 digits
NEAR_BOUNDARY = 1e-9  # and by this much in the other readings
JUMPS = f"It fails at {DIGITS} digits, but not once its rounded numbers are moved a little."
DISAGREES = (
    f"Double precision and {DIGITS} digits give different sides. Either rounding spoils the "
    "doubles, or the code means something else on precise numbers."
)
REMEDIES = {
    r"\b(expm|logm|sqrtm)\b": r"Use algebra.\1.",
    r"\bastype\b|\bdtype\b": "Leave out the change of type.",
    r"\bscipy\b": "Use np.linalg or verification.harness.algebra.",
}
GENERAL_REMEDY = (
    "Use numpy's functions or verification.harness.algebra, not those of scipy; "
    "algebra.number(n) makes a number or an array precise."
)


@dataclass(frozen=True)
class Confirmation:
    reading: Reading | None  # None where the statement is undefined, or could not be evaluated
    fails: bool = False  # as it was computed, rightly or not
    obstacle: str = ""  # why it is no evaluation at 50 digits, and the remedy
    crashed: bool = False
    eager: bool = False
    links: tuple[int, ...] = ()  # of the chain, those that fail in every reading
    has_jittered: bool = False

    @property
    def violated(self) -> bool:
        return self.fails and not self.obstacle


def confirm(evaluate: Evaluate, values: Values) -> Confirmation:
    first = read_best(evaluate, values)
    if not first.violated or first.reading is None:
        return first
    precise, moved = first.reading, []
    for sign in (1, -1):
        nudged = _nudged(precise.draw, sign)
        again = read(evaluate, nudged, eager=True, digits=MORE_DIGITS, jitter=True)
        if again.obstacle:
            again = read(evaluate, nudged, eager=first.eager, digits=MORE_DIGITS, jitter=True)
        if again.obstacle:
            return replace(first, obstacle=again.obstacle)
        moved.append(again.reading)
    failing = [index for index, link in enumerate(precise.links) if fails(link)]
    lasting = [i for i in failing if all(_tells_the_same(precise, m, i, True) for m in moved)]
    if not lasting:
        is_plain = any(fails(precise.links[i], PLAIN, PLAIN) for i in failing)
        return replace(first, fails=is_plain, obstacle=JUMPS * is_plain)
    if not _is_on_boundary(evaluate, values, precise, first.eager):
        return replace(first, fails=False)
    doubles = in_each_rounding(evaluate, values)
    agreed = tuple(i for i in lasting if all(_tells_the_same(precise, d, i) for d in doubles))
    return replace(first, links=agreed, obstacle="" if agreed else DISAGREES)


def in_each_rounding(evaluate: Evaluate, values: Values) -> list[Reading | None]:
    readings = []
    for direction in (NEAREST, *directions()):
        with rounding(direction) if direction else nullcontext():
            readings.append(attempt(evaluate, Draw(fixed=values), forgiving=True))
    return readings


def read_best(evaluate: Evaluate, values: Values) -> Confirmation:
    """At 50 digits, and if that loses some, with sizes and buffers made precise as well."""
    first = read(evaluate, values)
    if first.obstacle and not (eager := read(evaluate, values, eager=True)).crashed:
        return eager
    return first


def read(
    evaluate: Evaluate,
    values: Values,
    *,
    eager: bool = False,
    digits: int = DIGITS,
    jitter: bool = False,
) -> Confirmation:
    """One precise evaluation. If an eager one loses digits, `counterparts` get a turn."""
    found = _read(evaluate, values, Mode(digits, eager, jitter))
    if not (eager and found.obstacle):
        return found
    with counterparts() as adopt, watching(adopt):
        again = _read(evaluate, values, Mode(digits, eager, jitter))
    return found if again.crashed else again


def _read(evaluate: Evaluate, values: Values, mode: Mode) -> Confirmation:
    losses: list[str] = []

    def watched(draw: Draw) -> Reading:
        try:
            return evaluate(draw)
        finally:
            losses.extend(mode.losses)  # what the harness rounds afterwards is no loss

    try:
        with algebra.precisely(mode):
            reading = attempt(watched, Draw(fixed=values))
    except (
        TypeError,
        AttributeError,
        ValueError,
        LookupError,
        AssertionError,
        RuntimeError,
    ) as error:
        line = authors_line(reversed(list(traceback.walk_tb(error.__traceback__))))
        cause = f"{type(error).__name__}: {str(error).splitlines()[0] if str(error) else ''}"
        obstacle = f"{line} does not run at {DIGITS} digits ({cause}). {_remedy(line)}"
        return Confirmation(None, obstacle=obstacle, crashed=True)
    applies = reading is not None and all(_is_met(h, ON_BOUNDARY) for h in _hypotheses(reading))
    broken = [link for link in reading.links if fails(link)] if reading and applies else []
    obstacle = ""
    if losses:
        obstacle = f"{losses[0]} rounds to double precision. {_remedy(losses[0])}"
    elif broken and all(_in_doubles(link, mode) for link in broken):
        obstacle = f"A side is computed in double precision alone. {GENERAL_REMEDY}"
    return Confirmation(
        reading, bool(broken), obstacle, eager=mode.eager, has_jittered=mode.has_jittered
    )


def _remedy(line: str) -> str:
    matches = ((re.search(pattern, line), remedy) for pattern, remedy in REMEDIES.items())
    return next((match.expand(remedy) for match, remedy in matches if match), GENERAL_REMEDY)


def _ends(link: Relation) -> tuple[Any, Any]:
    left, right = link.sides
    return (left.low, right.high) if isinstance(left, Bracket) else (left, right)


def _in_doubles(link: Relation, mode: Mode) -> bool:
    """Whether a side is a computed double that cannot pass for a constant beside a precise one."""
    doubles = [np.ravel(side) for side in _ends(link) if not holds_precise(side)]
    inexact = [entry for side in doubles if side.dtype.kind in "fc" for entry in side]
    is_computed = not all(map(is_literal, inexact))
    return is_computed and (len(doubles) == 2 or mode.chose_in_doubles)


def gap(link: Relation, jitter: bool = False) -> NDArray:
    """left − right, entry by entry, at the ends of a bracket that favour the claim."""
    left, right = (np.asarray(end).view(np.ndarray) for end in _ends(link))
    with mpmath.workdps(MORE_DIGITS), in_doubles(), np.errstate(all="ignore"):
        if jitter:  # a side may itself be a rounded constant
            left, right = (np.frompyfunc(jittered, 1, 1)(side) for side in (left, right))
        return np.where(left == right, 0, np.subtract(left * 1.0, right * 1.0)).astype(complex)


def size(link: Relation) -> float:
    """Of the larger side, leaving out what is infinite."""
    with in_doubles():
        entries = np.concatenate([np.ravel(np.asarray(end)).astype(complex) for end in _ends(link)])
    return largest(entries[np.isfinite(entries)])


def largest(entries: Any) -> float:
    return float(np.max(np.abs(entries), initial=0))


def stays(before: NDArray, after: NDArray, share: float = 0.5) -> bool:
    if before.shape != after.shape:
        return False
    with np.errstate(invalid="ignore"):
        return np.array_equal(before, after) or largest(after - before) < share * largest(before)


def fails(link: Relation, relative: float = FAINTEST, absolute: float = 0) -> bool:
    excess = float(gap(link).real) if isinstance(link, Comparison) else largest(gap(link))
    return excess > max(relative * size(link), absolute)


def _hypotheses(reading: Reading) -> list[Comparison]:
    """Each at the ends of its brackets that disfavour it."""
    return [
        Comparison(Bracket.of(h.left.high), Bracket.of(h.right.low), h.strict, h.scale)
        for h in reading.hypotheses.values()
    ]


def _is_met(hypothesis: Comparison, tolerance: float) -> bool:
    shortfall, scale = float(gap(hypothesis).real), size(hypothesis)
    if hypothesis.strict:
        return shortfall < -NEAR_BOUNDARY * scale
    return shortfall <= tolerance * (1 + scale + hypothesis.scale)


def _is_on_boundary(evaluate: Evaluate, values: Values, reading: Reading, eager: bool) -> bool:
    """Whether all that the hypotheses miss by is rounding, which shrinks with more digits."""
    misses = [float(gap(hypothesis).real) for hypothesis in _hypotheses(reading)]
    if max(misses, default=0) <= 0:
        return True
    finer = read(evaluate, values, eager=eager, digits=MORE_DIGITS).reading
    return finer is not None and all(
        gap(hypothesis).real <= 1e-10 * miss
        for hypothesis, miss in zip(_hypotheses(finer), misses, strict=True)
        if miss > 0
    )


def _tells_the_same(
    precise: Reading, other: Reading | None, index: int, jitter: bool = False
) -> bool:
    """Whether the other reading meets the hypotheses too, and has the same gap in this link."""
    if other is None or len(other.links) != len(precise.links):
        return False
    return stays(gap(precise.links[index]), gap(other.links[index], jitter)) and all(
        stays(gap(ours), gap(theirs, jitter)) if ours.strict else _is_met(theirs, NEAR_BOUNDARY)
        for ours, theirs in zip(_hypotheses(precise), _hypotheses(other), strict=True)
    )


def _nudged(draw: Draw, sign: int) -> Values:
    """An input such as √2 at the end of a range is a rounded constant too. Equals stay equal."""

    def moved(number: float) -> float:
        is_typed = float(f"{number:.10g}") == number
        return number * (1 if is_typed else 1 + sign * JITTER * (1 + hash(abs(number)) % 997 / 997))

    def entries(value: Any) -> Any:
        real, imaginary = map(np.vectorize(moved, [float]), (np.real(value), np.imag(value)))
        return real + 1j * imaginary if np.iscomplexobj(value) else real

    return {n: e.value if e.is_discrete else entries(e.value) for n, e in draw.inputs.items()}
