"""Holds the traced formulas, and the promises, against the real code on sampled inputs."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import getitem
from typing import Any

import numpy as np

from verification.harness import algebra
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.operators.terms import Space, Term, parts, value
from verification.harness._kernel.operators.tracing import Case, Place
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.draw import Draw, Style
from verification.harness._scenarios.examples import ExampleDraw

TEXTURES: Any = ("gaussian", "uneven", "integer", "sparse")  # the last two meet ties and zeros
EDGES: Any = ({"growth": 0}, {}, {"largest": True})
MOST_DRAWS = 600  # in search of an input that meets the hypotheses
TOLERANCE = 1e-6  # a root near zero halves the digits
ROUNDING = 1e-12


def compare(statement: Any, cases: Sequence[Case]) -> int:
    """The number of inputs on which they agree. Some of these meet all hypotheses."""
    count, is_met, rng = 0, False, np.random.default_rng(0)
    for draw, is_needed in _draws(statement, rng):
        if is_met and not is_needed:
            return count
        with np.errstate(all="ignore", divide="raise", invalid="raise", over="raise"):
            try:
                scenario = statement.scenario(draw)
                given = [hypothesis(scenario) for hypothesis in statement.given.values()]
                applies = all(each.surely for each in given)
                if not (is_needed or applies):
                    continue
                sides = statement.sides(scenario)
            except (ArithmeticError, np.linalg.LinAlgError):
                continue
            real = [*(side for each in given for side in each.sides), *sides]
            try:
                values = [(case, _inputs(case, draw, scenario)) for case in cases]
                faults = [_fault(*each, draw, scenario, real, rng) for each in values]
            except (ArithmeticError, ValueError, AttributeError, LookupError) as error:
                raise Doubt(f"its formulas have no value on a sampled input ({error})") from error
        if all(faults):
            raise Doubt(f"on a sampled input, {max(faults, key=len)}")
        for (case, known), fault in zip(values, faults, strict=True):
            is_met |= applies and not fault and all(_is_met(h, known) for h in case.hypotheses)
        count += 1
    raise Doubt("no sampled input meets all its hypotheses")


def _draws(statement: Any, rng: np.random.Generator) -> Iterator[tuple[Draw, bool]]:
    for example in statement.examples:
        yield ExampleDraw(rng, example), True
    for texture in TEXTURES:
        for edge in EDGES:
            for is_complex in (True, False):
                yield Draw(rng, Style(complex=is_complex, texture=texture, **edge)), True
    for _ in range(MOST_DRAWS):
        yield Draw(rng, Style.roaming(rng)), False


def _inputs(case: Case, draw: Draw, scenario: Any) -> dict[Term, Any]:
    """An input takes the value of the attribute that holds it; of a bracket, the upper end."""
    known = {each: _matrix(Bracket.of(_at(scenario, at)).high) for each, at in case.held.items()}
    for name, entry in () if case.held else draw.inputs.items():
        symbol = case.promise.inputs.get(f"F_{name}" if entry.kind == "psd" else name)
        drawn = algebra.unit(entry.value) if entry.kind == "unit" else entry.value
        known |= {symbol: _matrix(drawn)} if symbol else {}
    return known


def _fault(case: Case, known: Any, draw: Draw, scenario: Any, real: Any, rng: Any) -> str:
    """What differs, if anything does."""
    choices = {name: index for name, index in case.answers.items() if isinstance(name, str)}
    if any(draw.values.get(name) != index for name, index in choices.items()):
        return "no case applies"
    for symbol, array in list(known.items()):
        if symbol.real and np.iscomplexobj(array):
            return f"{symbol} is complex, and is promised to be real"
        for space, size in zip((symbol.rows, symbol.cols), array.shape, strict=True):
            if len(space) == 1 and space[0].op == "input":
                known.setdefault(space[0], _matrix(size))
    for symbol, array in list(known.items()):
        if array.shape != (_length(symbol.rows, known), _length(symbol.cols, known)):
            return f"{symbol} does not have the promised shape"
    if not all(_holds(each, known) for each in case.branches):
        return "no case applies"
    for each in case.promise.variables:
        known[each] = rng.standard_normal((_length(each.rows, known), 2)) @ [[1], [1j]]
    for each in (*case.promise.promised, *(law for _, law in case.promise.general.values())):
        if not _holds(each, known):
            return f"the promise {each} is not kept"
    traced = [*(side for each in case.given for side in each.args), *(s.column for s in case.sides)]
    traced += [each.column for each in case.made.values()]
    real = [*real, *(_at(scenario, place) for place in case.made)]
    for formula, side in zip(traced, real, strict=True):
        ends, found = Bracket.of(side), value(formula, known)
        low, high = _matrix(ends.low), _matrix(ends.high)
        expected = low if ends.low is ends.high else np.clip(found, low, high)
        if found.shape != expected.shape or not _is_close(found, expected, formula, known):
            return f"the code does not compute the traced formula {formula}"
    return ""


def _at(scenario: Any, place: Place) -> Any:
    return reduce(getitem, place[1:], getattr(scenario, place[0]))


def _matrix(array: Any) -> Any:
    array = np.asarray(array) * 1.0
    return array if array.ndim == 2 else array.reshape(-1, 1)


def _length(space: Space, known: dict[Term, Any]) -> int:
    return round(np.prod([value(size, known) for size in space]))


def _is_close(left: Any, right: Any, formula: Term, known: dict[Term, Any]) -> bool:
    """Small arrays are compared on their own scale."""
    arrays = (known[each] for each in parts([formula]) if each.op == "input" and each.rows)
    floor = min([0.1, *(abs(array).max() for array in arrays if abs(array).max() > ROUNDING)])
    return bool(abs(left - right).max() <= TOLERANCE * (floor + abs(right).max()))


def _holds(relation: Term, known: dict[Term, Any]) -> bool:
    left, right = (value(side, known) for side in relation.args)
    is_below = relation.op != "=" and left.item() < right.item()
    return is_below or _is_close(left, right, relation, known)


def _is_met(relation: Term, known: dict[Term, Any]) -> bool:
    """With no tolerance for an inequality, or a contradiction by a hair would prove anything."""
    left, right = (value(side, known) for side in relation.args)
    if relation.op == "=":
        return bool(abs(left - right).max() <= ROUNDING * (1 + abs(right).max()))
    return bool(left + ROUNDING * (1 + abs(left)) * (relation.op == "<") <= right)
