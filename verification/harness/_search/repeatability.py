"""Notice a claim whose sides depend on more than its draw, and find the line that is to blame."""

import sys
from types import FrameType
from typing import Any

import numpy as np

from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.draw import Draw, Values
from verification.harness._scenarios.relation import Evaluate, Reading, attempt
from verification.harness._scenarios.source import cite, is_authors

MOST_STEPS = 20_000  # of a trace


def outside_randomness(evaluate: Evaluate, values: Values) -> str:
    """The line from which two evaluations on the same inputs differ; empty if they agree."""
    if _agree(*(_evaluate(evaluate, values, seed) for seed in (1, 2))):
        return ""
    for seed in range(3, 13, 2):  # a coin may fall the same way twice
        traces = (_trace(evaluate, values, seed + shift) for shift in (0, 1))
        for (place, state), (_, other) in zip(*traces, strict=False):
            if state != other:
                return cite(*place)
    return "a line that could not be traced"


def _evaluate(evaluate: Evaluate, values: Values, seed: int) -> Reading | None:
    return attempt(evaluate, Draw(np.random.default_rng(seed), fixed=values), forgiving=True)


def _agree(first: Reading | None, second: Reading | None) -> bool:
    if first is None or second is None:
        return first is second
    one, other = _numbers(first), _numbers(second)
    noise = 1e-9 * np.max(abs(one[np.isfinite(one)]), initial=0)
    return one.shape == other.shape and np.allclose(one, other, 0, noise, equal_nan=True)


def _numbers(reading: Reading) -> Any:
    sides = [
        s for relation in (*reading.hypotheses.values(), *reading.links) for s in relation.sides
    ]
    ends = [np.ravel(end) for b in map(Bracket.of, sides) for end in (b.low, b.high)]
    return np.concatenate(ends).astype(complex)


def _digest(value: Any, depth: int = 3) -> Any:
    if isinstance(value, np.ndarray):
        return hash(value.tobytes()) if value.dtype != object else None
    if isinstance(value, int | float | complex | np.number | np.bool_):
        return repr(value)
    if depth and isinstance(value, list | tuple):
        return [_digest(entry, depth - 1) for entry in value[-20:]]
    if depth and isinstance(value, dict):
        return _digest(list(value.values()), depth)
    return None


def _trace(evaluate: Evaluate, values: Values, seed: int) -> list[tuple[tuple[str, int], Any]]:
    """Each line of the author's as it ends, with the numbers that its function then holds."""
    steps: list[tuple[tuple[str, int], Any]] = []
    lines: dict[FrameType, int] = {}

    def follow(frame: FrameType, event: str, result: Any) -> Any:
        if not is_authors(frame.f_code.co_filename) or len(steps) > MOST_STEPS:
            return None
        if frame in lines and event != "call":
            own = getattr(frame.f_locals.get("self"), "__dict__", None)
            state = [frame.f_lineno, *map(_digest, (result, own, *frame.f_locals.values()))]
            steps.append(((frame.f_code.co_filename, lines[frame]), state))
        lines[frame] = frame.f_lineno
        return follow

    previous = sys.gettrace()
    sys.settrace(follow)
    try:
        _evaluate(evaluate, values, seed)
    finally:
        sys.settrace(previous)
    return steps
