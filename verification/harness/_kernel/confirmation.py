"""Decide at 50 digits whether inputs break a statement, and say so only if it can be trusted.

Three things can make a true statement fail at 50 digits. Its code may round a number to a double,
which is noticed as it happens. A rounded constant such as 1 / 3 may enter, or the 50 digits may
cancel. So a violation is computed again with more digits and every such constant moved, and
counts only if it stays as it was.
"""

import re
import traceback
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from verification.harness import algebra
from verification.harness._precise.numbers import DIGITS, Mode, holds_precise, is_literal
from verification.harness._precise.source import authors_line
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.draw import Draw, Values
from verification.harness._scenarios.relation import Evaluate, Reading, Relation, attempt

MORE_DIGITS = 70
REMEDIES = {
    r"\b(expm|logm|sqrtm)\b": r"Use algebra.\1.",
    r"\bmath\.(log|exp|sqrt|sin|cos|tan|tanh|log1p|log2|expm1)\b": r"Use np.\1.",
    r"\bastype\b|\bdtype\b": "Leave out the change of type.",
    r"\b(float|complex)\(": r"Leave out \1(), or use .real.",
    r"\bscipy\b": "Use np.linalg or verification.harness.algebra.",
}
GENERAL_REMEDY = (
    "Use numpy's functions or verification.harness.algebra, not those of math or scipy; "
    "algebra.number(n) makes a number or an array precise."
)


@dataclass(frozen=True)
class Confirmation:
    reading: Reading | None  # None where the statement is undefined, or could not be evaluated
    fails: bool = False  # as it was computed, rightly or not
    obstacle: str = ""  # why it is no evaluation at 50 digits, and the remedy
    crashed: bool = False
    eager: bool = False

    @property
    def violated(self) -> bool:
        return self.fails and not self.obstacle


def confirm(evaluate: Evaluate, values: Values) -> Confirmation:
    first = read(evaluate, values)
    if first.obstacle and not (eager := read(evaluate, values, eager=True)).obstacle:
        first = eager
    if not first.violated or first.reading is None:
        return first
    second = read(evaluate, values, eager=True, digits=MORE_DIGITS, jitter=True)
    if second.obstacle:
        second = read(evaluate, values, eager=first.eager, digits=MORE_DIGITS, jitter=True)
    others = second.reading.links if second.reading else []
    with algebra.precisely():
        stays = any(map(_stays, first.reading.links, others))
    return replace(first, fails=stays, obstacle=second.obstacle)


def read(
    evaluate: Evaluate,
    values: Values,
    *,
    eager: bool = False,
    digits: int = DIGITS,
    jitter: bool = False,
) -> Confirmation:
    """One precise evaluation, in the given `Mode`."""
    mode = Mode(digits, eager, jitter)
    losses: list[str] = []

    def watched(draw: Draw) -> Reading:
        try:
            return evaluate(draw)
        finally:
            losses.extend(mode.losses)  # what the harness rounds afterwards is no loss

    try:
        with algebra.precisely(mode):
            reading = attempt(watched, Draw(fixed=values))
            fails = reading is not None and reading.violated
            broken = [link for link in reading.links if link.broken] if reading and fails else []
    except (TypeError, AttributeError, ValueError, NotImplementedError) as error:
        line = authors_line(reversed(list(traceback.walk_tb(error.__traceback__))))
        cause = f"{type(error).__name__}: {str(error).splitlines()[0] if str(error) else ''}"
        obstacle = f"{line} does not run at {DIGITS} digits ({cause}). {_remedy(line)}"
        return Confirmation(None, obstacle=obstacle, crashed=True)
    obstacle = ""
    if losses:
        obstacle = f"{losses[0]} rounds to double precision. {_remedy(losses[0])}"
    elif broken and all(_in_doubles(link, mode) for link in broken):
        obstacle = f"A side is computed in double precision alone. {GENERAL_REMEDY}"
    return Confirmation(reading, fails, obstacle, eager=eager)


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


def _stays(link: Relation, again: Relation) -> bool:
    if not link.broken or not again.broken:
        return False
    before, after = (np.subtract(*_ends(relation)) for relation in (link, again))
    if np.shape(before) != np.shape(after):
        return False
    return bool(np.all(before == after) or algebra.norm(after - before) < algebra.norm(before) / 2)
