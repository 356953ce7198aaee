"""Hold a theorem to the code that it was traced from, by comparing the two in double precision."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import count, pairwise
from operator import getitem
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verification.harness._graph.theorem import Node, Relation, walk
from verification.harness._kernel.certificates import Doubt
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.draw import Draw, Style
from verification.harness._scenarios.examples import ExampleDraw
from verification.harness._scenarios.relation import Stated, every_vector, stating
from verification.harness._tracing.claims import Trace, TracedCase, is_mean
from verification.harness._tracing.doubles import Program, inexact
from verification.harness._tracing.draws import gaussians_name

TEXTURES = ("gaussian", "uneven", "integer", "landmark")  # the last two meet ties, zeros and ends
EDGES: Any = ({"growth": 0}, {"growth": 3}, {"largest": True})
MOST_DRAWS = 600  # in search of an input that meets the hypotheses
TOLERANCE = 1e-6  # a root near zero halves the digits
ROUNDING = 1e-12

Known = dict[Node, NDArray]


@dataclass
class PlainRun:
    """What the code states on plain numbers: its hypotheses, and then its goals."""

    draw: Draw
    scenario: Any
    stated: list[Stated]


def run_plainly(check: Any, draw: Draw) -> PlainRun | None:
    """None where the code is undefined."""
    names = map(gaussians_name, count(1))

    def gaussians(*shape: int, real: bool = False) -> NDArray:
        entries = draw.array(next(names), *shape, real=real)
        return entries if real else entries + 0j

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            np.errstate(all="ignore"),
            stating(every_vector),
        ):
            scenario = check.scenario(draw)
            given = [each(scenario) for each in getattr(check, "given", {}).values()]
            if is_mean(check):
                sides = check.random(scenario, gaussians), check.expected(scenario)
            else:
                sides = check.sides(scenario)
    except Exception:
        return None
    stated = [each for one in given for each in (one if isinstance(one, list) else [one])]
    return PlainRun(draw, scenario, stated + [Stated(a, "=", b) for a, b in pairwise(sides)])


def _doubles(value: Any) -> NDArray:
    array = np.asarray(value)
    if array.dtype != object:
        return inexact(array)
    is_whole = all(isinstance(entry, int) for entry in array.flat)
    return (
        inexact(array) if is_whole else np.array([*map(complex, array.flat)]).reshape(array.shape)
    )


def ends(side: Node, known: Known) -> list[NDArray]:
    if side.op == "bracket":
        return [inexact(known[node])[0] for node in side.args]
    return [inexact(known[side])[0]] * 2


def _largest(x: NDArray) -> float:
    return float(np.maximum.reduce(abs(x), axis=None, where=np.isfinite(x), initial=0))


def deviation(traced: TracedCase, known: Known, run: PlainRun) -> float:
    """By how much the sides differ, beyond what rounding in the graph's own terms explains."""
    relations = [r for r in (*traced.case.hypotheses, *traced.case.goals) if not r.is_constraint]
    if len(relations) != len(run.stated):
        return np.inf
    pairs = [
        (side, plain)
        for relation, stated in zip(relations, run.stated, strict=True)
        for side, plain in zip(relation.sides, (stated.left, stated.right), strict=True)
    ]
    pairs += [(node, _at(run.scenario, place)) for place, node in traced.promised.items()]
    return max(_difference(side, Bracket.of(plain), known) for side, plain in pairs)


def _difference(side: Node, plain: Bracket, known: Known) -> float:
    (ours_low, ours_high), low, high = ends(side, known), _doubles(plain.low), _doubles(plain.high)
    if ours_low.shape != low.shape:
        return np.inf
    if side.op != "bracket" and plain.low is not plain.high:  # a promise names the number within
        low = high = np.clip(ours_low, low, high)
    gap = _distance(ours_low, low)
    if side.op == "bracket":
        gap = max(gap, _distance(ours_high, high))
    return 0.0 if gap <= TOLERANCE * _largest(high) or gap <= _noise(side, known) else gap


def _distance(a: NDArray, b: NDArray) -> float:
    """The largest among their entries; infinite where one is NaN."""
    with np.errstate(all="ignore"):
        largest = float(np.maximum.reduce(abs(a - b), axis=None, where=a != b, initial=0))
    return np.inf if np.isnan(largest) else largest


def _noise(side: Node, known: Known) -> float:
    """What cancellation leaves of the largest term, and more where a root has been taken."""
    nodes = walk([side])
    largest = max(_largest(inexact(known[node])) for node in nodes if node.args or len(nodes) == 1)
    has_root = any(node.op in ("sqrt", "sqrtm", "arccos", "power") for node in nodes)
    return max(ROUNDING * largest, 1e-7 * min(largest, largest**0.5) * has_root)


def has_overflowed(known: Known) -> bool:
    """Whether a whole number has left the range of numpy's integers."""
    return any(value.dtype == object for value in known.values())


def _at(scenario: Any, place: Sequence[Any]) -> Any:
    return reduce(getitem, place[1:], getattr(scenario, place[0]))


def values_at(traced: TracedCase, program: Program, run: PlainRun) -> Known:
    """A promised input takes the value of the attribute that holds it, or a size from a shape."""
    values = run.draw.values
    for place, node in reversed(traced.promised.items()):
        if node.op == "input":
            value = np.asarray(Bracket.of(_at(run.scenario, place)).high)
            values[node.detail.name] = value
            for size, length in zip(node.args, value.shape, strict=False):
                if size.op == "input" and size not in traced.promised.values():
                    values[size.detail.name] = length

    def supply(node: Node, *args: NDArray) -> NDArray:
        if node.detail.kind == "every":
            return every_vector(int(args[0].item()))[None]
        value = np.asarray(values[node.detail.name])
        is_array = not (node.detail.is_number or node.detail.is_function)
        if is_array and value.shape != tuple(size.item() for size in args):
            raise ValueError(f"{node.detail.name} has another shape")
        return value[None]

    return program(supply)


def is_met(relation: Relation, known: Known, tolerance: float) -> bool:
    """An equation always has some tolerance."""
    left, right = ends(relation.left, known)[0], ends(relation.right, known)[1]
    arrays = (x for x in walk(relation.sides) if x.op == "input" and not x.detail.is_number)
    sizes = (size for x in arrays if (size := _largest(known[x])) > ROUNDING)
    scale = _largest(right) + min([1.0, *sizes])  # small arrays are compared on their own scale
    if relation.symbol == "=":
        return _largest(left - right) <= max(tolerance, 1e3 * ROUNDING) * scale
    if relation.order == "loewner":
        one = np.eye(len(left if left.ndim else right))
        left, right = (side if side.ndim else side * one for side in (left, right))
        left, right = np.zeros(()), np.linalg.eigvalsh(right - left)[0]
    margin = tolerance * scale - ROUNDING * scale * (relation.symbol == "<" and not tolerance)
    return bool(np.all(left <= right + margin))


def require_faithful(check: Any, trace: Trace) -> bool:
    """Raises `Doubt` unless they agree on samples. Says if a sample has met all premises."""
    programs = [Program(each.case, *walk(each.promised.values())) for each in trace.cases]
    compared, is_witnessed = 0, False
    for draw, is_needed in _draws(check):
        if is_witnessed and not is_needed:
            break
        run = run_plainly(check, draw)
        if run is None or not _is_finite(run):
            continue
        outcomes = [_outcome(*pair, run) for pair in zip(trace.cases, programs, strict=True)]
        if all(fault for fault, _ in outcomes):
            raise Doubt(f"on a sampled input, {max((fault for fault, _ in outcomes), key=len)}")
        compared += 1
        is_witnessed |= any(is_witness for _, is_witness in outcomes)
    if not compared:
        raise Doubt("its code is undefined on the inputs at which it is compared with its trace")
    return is_witnessed


def _is_finite(run: PlainRun) -> bool:
    sides = (Bracket.of(side) for each in run.stated for side in (each.left, each.right))
    return all(np.isfinite(_doubles(side.high)).all() for side in sides)


def _outcome(traced: TracedCase, program: Program, run: PlainRun) -> tuple[str, bool]:
    """What differs, if anything does; and whether the input meets all premises."""
    case = traced.case
    if any(run.draw.values.get(pick.name) != pick.value for pick in case.picks):
        return "no case applies", False
    try:
        known = values_at(traced, program, run)
    except (ArithmeticError, ValueError, AttributeError, LookupError) as error:
        return f"its trace has no value ({error})", False
    if not all(is_met(each, known, ROUNDING) for each in case.conditions):
        return "no case applies", False
    for place, node in traced.promised.items():
        if node.op == "input" and node.detail.real and np.iscomplexobj(known[node]):
            return f"the scenario's `{place[0]}` is complex, and is promised to be real", False
    for number, each in enumerate(case.promises, 1):
        if not is_met(each, known, TOLERANCE):
            return f"the scenario does not keep the promise {each.text or number}", False
    if deviation(traced, known, run) and not has_overflowed(known):
        return "its code gives other values than its trace", False
    return "", all(is_met(each, known, _slack(each, traced)) for each in case.premises)


def _slack(hypothesis: Relation, traced: TracedCase) -> float:
    """None, or a contradiction by a hair would prove anything; but what is built in is a tie."""
    group = (each for each in traced.case.premises if each.text == hypothesis.text != "")
    return TOLERANCE * any(each.symbol == "=" or each.bound_variables for each in group)


def _draws(check: Any) -> Iterator[tuple[Draw, bool]]:
    rng = np.random.default_rng(0)
    for example in getattr(check, "examples", ()):
        yield ExampleDraw(rng, example), True
    for texture in TEXTURES:
        for edge in EDGES:
            for is_complex in (True, False):
                yield Draw(rng, Style(complex=is_complex, texture=texture, **edge)), True
    for _ in range(MOST_DRAWS):
        yield Draw(rng, Style.of_any_texture(rng)), False
