"""The door through which proposed inputs become a counterexample."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, arb, ctx
from numpy.typing import NDArray

from verification.harness._graph import storage
from verification.harness._graph.pieces import ORACLES
from verification.harness._graph.theorem import Case, Node, Relation, Theorem, walk
from verification.harness._kernel.balls import matrices, numbers, spectra
from verification.harness._kernel.balls.evaluation import Point
from verification.harness._kernel.balls.numbers import ONE, UNKNOWN, ZERO, Number
from verification.harness._kernel.balls.writing import DIGITS, written
from verification.harness._kernel.certificates import Counterexample, Doubt, certified

PRECISIONS = (256, 1024)  # bits
TIE = 1e-24  # sides that are enclosed this close, relatively, do not break a goal
FAINT = 1e-11  # nor do these, beside a decimal that is so long that it may stand for another number
LONG = 10**12

_RANK = "The rank of a matrix is in doubt, since it is singular and its entries are not rational."
_REPEATED = "An eigenvalue or singular value may be repeated, so its vector is in doubt."
_CAUSES = {
    **dict.fromkeys(("rank", "pseudoinverse", "projector", "frame"), _RANK),
    **dict.fromkeys(("eigenvectors", "dominant_vectors", "general_vectors"), _REPEATED),
    **dict.fromkeys(("left_vectors", "right_vectors"), _REPEATED),
    **dict.fromkeys(("less", "less_equal", "equal"), "A comparison in the code is a tie."),
    **dict.fromkeys(ORACLES, "A point may lie where two pieces of a convex function meet."),
}


def refute(
    theorem: Theorem,
    values: Mapping[str, Any],
    *,
    inputs: Sequence[str] = (),
    derived: Sequence[str] = (),
    found_by_search: bool = False,
) -> Counterexample | None:
    """None if these inputs do not break the theorem's one case. Raises `Doubt` if that is unknown.

    `values` is JSON. The other arguments are only captions.
    """
    (case,) = theorem.cases
    if case.is_conditional or any(values[pick.name] != pick.value for pick in case.picks):
        raise Doubt("The inputs are not those of this case.")
    for bits in PRECISIONS:
        try:
            with ctx.workprec(bits):
                failure = _failure(case, Point(values), theorem.up_to_constant)
            break
        except Imprecise:
            if bits == PRECISIONS[-1]:
                raise
    if failure is None:
        return None
    example = Counterexample(
        values=dict(values),
        inputs=list(inputs),
        derived=list(derived),
        digits=DIGITS,
        found_by_search=found_by_search,
        theorem=storage.encoded(theorem),
        **failure,
    )
    return certified(example)


class Imprecise(Doubt):
    """A ball is too wide to decide, which more digits may mend."""


@dataclass(frozen=True)
class _Compared:
    """A relation at the entry or direction where it is nearest to failing."""

    truth: Number  # 1, 0 or unknown
    left: NDArray | Number
    right: NDArray | Number
    where: str = ""

    @property
    def is_true(self) -> bool:
        return bool(self.truth == 1)

    @property
    def is_false(self) -> bool:
        return bool(self.truth == 0)

    def is_within(self, share: float) -> bool:
        """Whether the sides differ by less than this share of the right one, or of 1."""
        left, right = np.asarray(self.left, object), np.asarray(self.right, object)
        size = numbers.ball(1 + matrices.norm(right))
        return bool(matrices.norm(np.asarray(left - right, object)) < share * size)


def _truth(left: Number, symbol: str, right: Number) -> Number:
    if symbol == "=":
        return numbers.equal(left, right)
    return numbers.less(left, right) if symbol == "<" else 1 - numbers.less(right, left)


def _compared(relation: Relation, left: NDArray, right: NDArray) -> _Compared:
    if relation.order == "loewner":
        return _in_loewner_order(relation, left, right)
    pairs = np.broadcast(left, right)
    entries = [_Compared(_truth(a, relation.symbol, b), a, b) for a, b in pairs]
    false = [k for k, entry in enumerate(entries) if entry.is_false]
    unknown = [k for k, entry in enumerate(entries) if not numbers.is_finite(entry.truth)]
    truth = ZERO if false else UNKNOWN if unknown else ONE
    if relation.symbol == "=" or not entries:
        return _Compared(truth, left, right)
    place = [*false, *(k for k in unknown if not entries[k].is_within(TIE)), *unknown, 0][0]
    where = f"entry {[int(k) for k in np.unravel_index(place, pairs.shape)]}" if pairs.shape else ""
    return _Compared(truth, entries[place].left, entries[place].right, where)


def _in_loewner_order(relation: Relation, left: NDArray, right: NDArray) -> _Compared:
    """It fails if it does along one vector, and holds if all eigenvalues say so."""
    one = matrices.identity(len(left if left.ndim else right))
    left, right = (side if side.ndim else one * side.item() for side in (left, right))
    difference = matrices.tidy(right - left)
    v = spectra.diagonalised(difference).Q[:, :1]
    low, high = (
        numbers.real(matrices.product(matrices.adjoint(v), matrices.product(side, v)).item())
        for side in (left, right)
    )
    is_true = _truth(ZERO, relation.symbol, spectra.eigenvalues(difference)[0]) == 1
    truth = numbers.decided(is_true, _truth(low, relation.symbol, high) == 0)
    return _Compared(truth, low, high, f"along v = {written(v.ravel())}")


def _failure(case: Case, at: Point, up_to_constant: bool) -> dict[str, Any] | None:
    """The text of a goal that surely fails, where all premises surely hold."""
    for node in case.inputs:
        at(node)

    def compare(relation: Relation, sides: tuple[Node, Node]) -> _Compared:
        return _compared(relation, *map(at, sides))

    hypotheses = [h for h in case.hypotheses if not (h.bound_variables or h.is_constraint)]
    if any(compare(each, each.weakest).is_false for each in hypotheses):
        return None
    if not all(compare(each, each.strongest).is_true for each in case.conditions):
        raise Imprecise("The code branches on a comparison that is a tie, or is rounded.")
    goals = [compare(goal, goal.weakest) for goal in case.goals]
    is_rounded = any(map(_looks_rounded, case.nodes))
    broken = [
        k for k, g in enumerate(goals) if g.is_false and not (is_rounded and g.is_within(FAINT))
    ]
    if up_to_constant:
        broken = [k for k in broken if goals[k].right <= 0 < goals[k].left]
    if not broken:
        for goal, found in zip(case.goals, goals, strict=True):
            if not (found.is_true or found.is_false or found.is_within(TIE)):
                raise Imprecise(_cause(goal, at))
        return None
    for each in case.hypotheses:
        if not (found := compare(each, each.strongest)).is_true:
            tie = f"The hypothesis “{each.text}” is met only to within rounding."
            raise Imprecise(tie if found.is_within(TIE) else _cause(each, at))
    goal, found = case.goals[broken[0]], goals[broken[0]]
    place = [f"comparison {broken[0] + 1} of {len(goals)}"] if len(goals) > 1 else []
    digits = _digits_that_differ(found) if goal.order == "loewner" else DIGITS
    return {
        "hypotheses": list(_hypotheses(case, at)),
        "left": _side(goal.left, found.left, at, digits),
        "relation": "≲" if up_to_constant else goal.symbol,
        "right": _side(goal.right, found.right, at, digits),
        "link": ", ".join(filter(None, [*place, found.where])),
    }


def _digits_that_differ(found: _Compared) -> int:
    """Sides along a vector get as few digits as it does, unless they then look alike."""
    counts = range(6, DIGITS)
    return next((k for k in counts if written(found.left, k) != written(found.right, k)), DIGITS)


def _looks_rounded(node: Node) -> bool:
    texts = [node.detail] if node.op == "number" else node.detail[1] if node.op == "numbers" else []
    fractions = (Fraction(text) for text in texts if "/" in text)
    return any(10**400 % x.denominator == 0 and x.denominator * abs(x) > LONG for x in fractions)


def _side(node: Node, value: NDArray | Number, at: Point, digits: int = 6) -> str:
    ends = map(at, node.args) if node.op == "bracket" else [value]
    return " … ".join(dict.fromkeys(written(end, digits) for end in ends))


def _hypotheses(case: Case, at: Point) -> Iterator[dict[str, str]]:
    for each in (each for each in case.hypotheses if not each.is_constraint):
        found = _compared(each, *map(at, each.strongest))
        left, right = _side(each.left, found.left, at), _side(each.right, found.right, at)
        yield {"text": each.text, "left": left, "relation": each.symbol, "right": right}


def _is_lost(value: NDArray) -> bool:
    """Inside a mean the entries are polynomials, which are passed over."""
    return any(isinstance(x, arb | acb) and not x.is_finite() for x in value.flat)


def _cause(relation: Relation, at: Point) -> str:
    """Why a relation is undecided. Of the nodes that lost their value, the last is blamed."""
    nodes = [node for node in walk(relation.sides) if node.op != "bracket"]
    is_lost = {node: _is_lost(at(node)) for node in nodes}
    lost = next((node for node in (*relation.weakest, *relation.strongest) if is_lost[node]), None)
    while lost and (earlier := [arg for arg in lost.args if is_lost[arg]]):
        lost = earlier[0]
    if lost and lost.op in _CAUSES:
        return _CAUSES[lost.op]
    if any(node.op == "stored" for node in nodes):
        return (
            "It depends on a stored number whose accuracy is unknown. Compute that number inside "
            "the claim's own functions."
        )
    if lost:
        return f"`{lost.op}` is undefined there, or its argument lies on the edge of its domain."
    return "Its sides are known only within brackets, or within balls that are too wide."
