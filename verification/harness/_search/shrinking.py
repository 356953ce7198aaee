"""From a violation in double precision to one with few, round numbers."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from verification.harness._graph import pieces
from verification.harness._scenarios import regions
from verification.harness._scenarios.draw import Draw, Input, Values, encode
from verification.harness._scenarios.relation import (
    Evaluate,
    Inequation,
    Reading,
    attempt,
)
from verification.harness._search.steadiness import is_steady
from verification.harness._search.tally import FAINT

VISIBLE = 0.02  # the shrinker keeps a violation at least this plain, where it started so


def complexity(values: Values) -> tuple[int, int]:
    """Orders witnesses: fewer numbers first, then fewer digits."""
    entries = np.concatenate([[], *(np.ravel(value) for value in values.values())])
    parts = np.concatenate([entries.real, entries.imag[entries.imag != 0]])
    return len(parts), sum(len(f"{part:.15g}") for part in parts if part)


def shrink(evaluate: Evaluate, reading: Reading, budget: int) -> Reading:
    """Lower sizes, drop imaginary parts and round entries for as long as the violation stays."""
    plain = min(VISIBLE, reading.excess / 2)
    remaining, read = budget, partial(attempt, evaluate, forgiving=True)
    gap = max(link.gap for link in reading.links)

    def is_real(other: Reading) -> bool:
        """Sides that have become tiny may be all rounding."""
        index, link = max(enumerate(other.links), key=lambda pair: pair[1].gap)
        is_tiny = isinstance(link, Inequation) and link.gap < FAINT
        return not is_tiny or (gap < FAINT and is_steady(read, other, index))

    def improve(candidates: Callable[[Input], Iterator[Any]], name: str) -> bool:
        nonlocal reading, remaining
        if name not in reading.draw.inputs:
            return False
        for candidate in candidates(reading.draw.inputs[name]):
            if remaining <= 0:
                break
            remaining -= 1
            other = read(Draw(fixed=reading.draw.values | {name: candidate}))
            if other and _is_moved_back(other.draw.inputs.get(name), candidate):
                continue
            if other and other.violated and other.excess >= plain and is_real(other):
                reading = other
                return True
        return False

    for _ in range(4):
        before = encode(reading.draw.values)
        for name in before:
            while improve(_fewer_pieces, name):
                pass
            improve(_simpler_wholes, name)
        for name in list(reading.draw.inputs):
            for index in range(np.size(reading.draw.values.get(name, ()))):
                improve(partial(_rounder_entries, index=index), name)
        if encode(reading.draw.values) == before:
            break
    return reading


def _is_moved_back(entry: Input | None, candidate: Any) -> bool:
    """Into its region, which leaves it no rounder than it was."""
    is_confined = entry is not None and entry.kind in (*regions.KINDS, *pieces.KINDS)
    return bool(entry and is_confined and not np.array_equal(entry.value, candidate))


def _fewer_pieces(entry: Input) -> Iterator[Any]:
    if entry.kind in pieces.KINDS:
        yield from (np.delete(entry.value, row, 0) for row in range(len(entry.value) - 1, 0, -1))


def _simpler_wholes(entry: Input) -> Iterator[Any]:
    value = entry.value
    if entry.is_discrete:
        yield from range(int(entry.low), value)
    elif entry.kind in pieces.KINDS:
        yield from (
            value.round(digits) for digits in (0, 1, 2) if (value.round(digits) != value).any()
        )
    elif entry.kind == "signs":
        if (value < 0).any():
            yield abs(value)
    elif np.ndim(value) and value.any():
        largest = value.flat[np.argmax(abs(value))]
        scaled = value / (largest if entry.kind == "unit" else abs(largest))
        if np.iscomplexobj(value):
            yield from (scaled.real, value.real, value.imag, abs(value))
        elif not np.array_equal(value, value.round(2)):
            yield from (scaled.round(digits) for digits in (0, 1, 2))
        if entry.kind in ("unit", "probabilities") and not np.array_equal(value, value.round(2)):
            yield scaled


def _roundings(number: float) -> Iterator[float]:
    """Simpler numbers than this one, simplest first."""
    rounded = (float(f"{number:.{digits}g}") for digits in range(1, 8))
    for candidate in dict.fromkeys([0.0, 1.0, -1.0, float(round(number)), *rounded]):
        if candidate == number:
            return
        yield candidate


def _rounder_entries(entry: Input, index: int) -> Iterator[Any]:
    if entry.is_discrete or entry.kind == "signs":
        return
    value = np.asarray(entry.value)
    if entry.kind == "hermitian" and index // len(value) > index % len(value):
        return
    old = complex(value.flat[index])
    reals, imaginaries = ([*_roundings(part), part] for part in (old.real, old.imag))
    ranks = np.ndindex(len(reals), len(imaginaries))  # the last pair is the entry itself
    simplest = sorted(list(ranks)[:-1], key=max)
    options = [complex(reals[i], imaginaries[j]) for i, j in simplest if j == 0 or abs(i - j) < 2]
    for new in options:
        if entry.low <= new.real <= entry.high:
            changed = value.copy()
            changed.flat[index] = new if np.iscomplexobj(value) else new.real
            yield changed
