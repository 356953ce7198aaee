"""From a violation in double precision to a small, round counterexample confirmed at 50 digits."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import mpmath
import numpy as np

from verification.harness import algebra
from verification.harness.bracket import Bracket
from verification.harness.confirmation import confirm
from verification.harness.draw import Draw, Input, Values, encode
from verification.harness.finding import Counterexample
from verification.harness.relation import Comparison, Equation, Evaluate, Reading, attempt

VISIBLE = 0.02  # the shrinker keeps a violation at least this plain, where it started so
MOST_ENTRIES_SHOWN = 16
ZERO = 1e-24  # beside numbers of order one, a smaller one is written as 0


def read_precisely(evaluate: Evaluate, values: Values) -> tuple[Reading | None, bool]:
    """The statement at 50 digits, and whether it is surely violated there."""
    confirmation = confirm(evaluate, values)
    return confirmation.reading, confirmation.violated


def complexity(values: Values) -> tuple[int, int]:
    """Orders witnesses: fewer numbers first, then fewer digits."""
    entries = np.concatenate([[], *(np.ravel(value) for value in values.values())])
    parts = np.concatenate([entries.real, entries.imag[entries.imag != 0]])
    return len(parts), sum(len(f"{part:.15g}") for part in parts if part)


def shrink(evaluate: Evaluate, reading: Reading, budget: int) -> Reading:
    """Lower sizes, drop imaginary parts and round entries for as long as the violation stays."""
    plain = min(VISIBLE, reading.excess / 2)
    remaining = budget

    def improve(candidates: Callable[[Input], Iterator[Any]], name: str) -> bool:
        nonlocal reading, remaining
        if name not in reading.draw.inputs:
            return False
        for candidate in candidates(reading.draw.inputs[name]):
            if remaining <= 0:
                break
            remaining -= 1
            other = attempt(evaluate, Draw(fixed=reading.draw.values | {name: candidate}))
            if other and other.violated and other.excess >= plain:
                reading = other
                return True
        return False

    for _ in range(4):
        before = encode(reading.draw.values)
        for name in before:
            improve(_simpler_wholes, name)
        for name in list(reading.draw.inputs):
            for index in range(np.size(reading.draw.values.get(name, ()))):
                improve(partial(_rounder_entries, index=index), name)
        if encode(reading.draw.values) == before:
            break
    return reading


def _simpler_wholes(entry: Input) -> Iterator[Any]:
    value = entry.value
    if entry.is_discrete:
        yield from range(int(entry.low), value)
    elif np.ndim(value) and value.any():
        largest = value.flat[np.argmax(abs(value))]
        scaled = value / (largest if entry.kind == "unit" else abs(largest))
        if np.iscomplexobj(value):
            yield from (scaled.real, value.real, value.imag, abs(value))
        elif not np.array_equal(value, value.round(2)):
            yield from (scaled.round(digits) for digits in (0, 1, 2))
        if entry.kind == "unit" and not np.array_equal(value, value.round(2)):
            yield scaled


def _roundings(number: float) -> Iterator[float]:
    """Simpler numbers than this one, simplest first."""
    rounded = (float(f"{number:.{digits}g}") for digits in range(1, 8))
    for candidate in dict.fromkeys([0.0, 1.0, -1.0, float(round(number)), *rounded]):
        if candidate == number:
            return
        yield candidate


def _rounder_entries(entry: Input, index: int) -> Iterator[Any]:
    if entry.is_discrete:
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


def counterexample(reading: Reading, *, found_by_search: bool) -> Counterexample:
    """Write out a reading that is violated at 50 digits."""
    with algebra.precisely():
        index, link = max(enumerate(reading.links), key=lambda e: (e[1].broken, e[1].excess))
    place = [f"comparison {index + 1} of {len(reading.links)}"] * (len(reading.links) > 1)
    place += [link.where] if isinstance(link, Comparison) and link.where else []
    zero = ZERO * min(1, link.size) if isinstance(link, Equation) else ZERO
    return Counterexample(
        values=encode(reading.draw.values),
        inputs=[input_text(name, entry) for name, entry in reading.draw.inputs.items()],
        derived=_derived_text(reading),
        hypotheses=[
            {
                "text": text,
                "left": written(hypothesis.left),
                "relation": hypothesis.symbol,
                "right": written(hypothesis.right),
            }
            for text, hypothesis in reading.hypotheses.items()
        ],
        left=written(link.sides[0], algebra.DIGITS, zero=zero),
        relation=link.symbol,
        right=written(link.sides[1], algebra.DIGITS, zero=zero),
        link=", ".join(place),
        digits=algebra.DIGITS,
        found_by_search=found_by_search,
    )


def input_text(name: str, entry: Input, digits: int = 15) -> str:
    if entry.kind == "choice":
        return f"{name} = {entry.caption}"
    if entry.kind == "psd":
        matrix, factor = (
            entry.value @ algebra.adjoint(entry.value),
            written(entry.value, digits, 10**4, 0),
        )
        return f"{name} = {written(matrix, min(digits, 12), 10**4)}, which is F F* for F = {factor}"
    return f"{name} {'∝' if entry.kind == 'unit' else '='} {written(entry.value, digits, 10**4, 0)}"


def _derived_text(reading: Reading) -> list[str]:
    """What the scenario's `shown()` returns, or else its small public attributes."""
    scenario = reading.scenario
    attributes = scenario if isinstance(scenario, Mapping) else getattr(scenario, "__dict__", {})
    if hasattr(scenario, "shown"):
        with algebra.precisely():
            return [f"{name} = {written(value)}" for name, value in scenario.shown().items()]
    numeric = (np.ndarray, Bracket, float, complex, mpmath.mpf, mpmath.mpc)
    return [
        f"{name} = {written(value)}"
        for name, value in attributes.items()
        if isinstance(value, numeric)
        and name not in reading.draw.inputs
        and not name.startswith("_")
        and getattr(value, "size", 1) <= MOST_ENTRIES_SHOWN
    ]


def written(
    value: Any, digits: int = 6, most: int = 2 * MOST_ENTRIES_SHOWN, zero: float = ZERO
) -> str:
    """A number, bracket or array as text. Entries of computed arrays get six digits at most.

    >>> written(np.array([[1, 0.5], [1e-40, 2j]]))
    '[[1, 0.5], [0, 2i]]'
    """
    if isinstance(value, Bracket):
        low, high = written(value.low, digits), written(value.high, digits)
        return low if low == high else f"{low} … {high}"
    if np.size(value) > most:
        size = "×".join(map(str, np.shape(value)))
        return f"a {size} array of norm {np.linalg.norm(algebra.to_double(value)):.6g}"
    if np.ndim(value):
        digits = 6 if digits == algebra.DIGITS else digits
        return "[" + ", ".join(written(entry, digits, most, zero) for entry in value) + "]"
    with mpmath.workdps(algebra.DIGITS):
        number = mpmath.mpmathify(value)
        re, im = (_real_text(part, digits, zero) for part in (number.real, number.imag))
    if im == "0":
        return re
    return f"{im}i" if re == "0" else f"{re}{'' if im.startswith('-') else '+'}{im}i"


def _real_text(number: Any, digits: int, zero: float) -> str:
    return mpmath.nstr(number, digits).removesuffix(".0") if abs(number) > zero else "0"
