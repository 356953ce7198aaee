"""Identities between arrays, and means over Gaussians, for all sizes.

A case is read as `arrays`, by `reading` and `functions`. An entry is then one of the `sums`, whose
subscripts are `polynomials`, and `moves` brings each side to a normal form. The claim is proved if
the forms are the same (`equality`). A spectrum or a maximum stays one of the `unknowns`.
There is no search, so the certificate is empty.
"""

from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

from verification.harness._graph.theorem import Case, Relation, Theorem, walk
from verification.harness._kernel.certificates import Doubt, OtherKind, Reasoning, SidesDiffer
from verification.harness._kernel.indices import equality, moves
from verification.harness._kernel.indices.arrays import Tensor, tensor
from verification.harness._kernel.indices.printing import SumPrinter
from verification.harness._kernel.indices.reading import IndexCase
from verification.harness._kernel.indices.sums import Root, bounded, number, times

METHOD = "sums over indices"
SUMS = (
    "A delta removes a sum, a sum over an unused index is its length, and a sum over a whole "
    "period may be shifted. The n-th roots of unity, raised to a power that n does not divide, "
    "form a geometric sum of 0 (Graham, Knuth and Patashnik, Concrete Mathematics, chapter 2)."
)
PAIRINGS = (
    "The mean of a product of centred Gaussians is the sum over its pairings (Isserlis, "
    "Biometrika 12, 1918)."
)
SQUARES = "Neither side is negative, so compare their squares."
UNKNOWNS = (
    "A numbered function stands for its value, which is taken to exist. Nothing is used of it but "
    "its shape and sign, and that equal arguments give equal values."
)


def check(theorem: Theorem, certificate: Mapping[str, Any]) -> Reasoning:
    goals = [goal for case in theorem.cases for goal in case.goals]
    if any(goal.symbol != "=" for goal in goals):
        raise OtherKind("sums over indices prove identities and means only")
    inputs = [node.detail for case in theorem.cases for node in case.inputs]
    if all(each.kind in ("uniform", "scale") for each in inputs):
        raise OtherKind("it draws no size and no array")
    has_means = any(goal.left.op == "mean" for goal in goals)
    return Reasoning(
        covers_larger_sizes=True,
        remark="It assumes that no divisor is 0.",
        steps=[step for case in theorem.cases for step in _steps(case)],
        rules=[SUMS, PAIRINGS] if has_means else [SUMS],
    )


def _steps(case: Case) -> list[str]:
    branches = walk(side for each in case.premises for side in each.sides)
    if any(node.op == "input" and node.detail.kind == "gaussian" for node in branches):
        raise Doubt("its code branches on a Gaussian, where pairings do not apply")
    read = IndexCase(case)
    choices = ", ".join(f"{pick.name} = {pick.caption}" for pick in case.picks)
    steps = [f"Case {choices}."] if choices else []
    steps += [step for goal in case.goals for step in _show_equal(goal, read)]
    return steps + [UNKNOWNS] * bool(read.unfollowed)


def _show_equal(goal: Relation, read: IndexCase) -> list[str]:
    is_mean = goal.left.op == "mean"
    nodes = (goal.left.args[0] if is_mean else goal.left), goal.right
    show = SumPrinter(read.named_sizes(), [node.detail.name for node in read.case.inputs])
    try:
        return _compared([tensor(read.array(node)) for node in nodes], is_mean, show)
    except SidesDiffer as differ:
        if not is_mean and (squares := read.squares(*nodes)):
            with suppress(Doubt):
                return [SQUARES, *_compared(squares, is_mean, show)]
        raise (read.unfollowed[0] if read.unfollowed else differ) from None


def _compared(sides: list[Tensor], is_mean: bool, show: SumPrinter) -> list[str]:
    shapes = {side.lengths for side in sides if side.ndim or side.entry()}
    if len(shapes) > 1:
        raise Doubt("the sides do not have one shape at all sizes")
    steps = [
        f"Multiply each side by any array T of shape {show.shape(shape)}, and sum the "
        "entries. A subscript is read modulo the length of its axis."
        for shape in shapes
        if shape
    ]

    def note(root: Root, exponent: int) -> None:
        steps.append(f"Multiply each side by {show.root(root, exponent)}, which is not 0.")

    forms = [equality.form(side) for side in sides]
    names = ("The random side", "The claimed mean") if is_mean else ("Side 1", "Side 2")
    steps += [f"{name} comes to {show.sum(form)}." for name, form in zip(names, forms, strict=True)]
    left, right = equality.without_squares(forms, note)
    if is_mean:
        paired = bounded(chain.from_iterable(map(moves.pairings, left)))
        left = moves.normal(paired)
        steps.append(f"The mean has a term for each pairing of Gaussians, {len(paired)} in all.")
    if left != right:
        gap = moves.normal(left + times(number(-1), right))
        raise SidesDiffer(f"the sides differ by {show.sum(gap[:2])}{' + …' if gap[2:] else ''}")
    is_new = left != forms[1] or is_mean
    return [*steps, f"Each side is then {show.sum(left)}." if is_new else "These are the same."]
