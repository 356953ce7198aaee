"""Identities between arrays, and means over Gaussians, for all sizes.

`tracing` runs the claim's code on the `arrays` of symbols that `functions` teaches numpy. An entry
is then one of the `sums`, whose subscripts are `polynomials`, and `moves` brings each side to a
normal form. The claim is proved if the forms are the same. There is no search, so the certificate
is empty.
"""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from verification.harness._kernel.certificates import Doubt, Foreign, Reasoning
from verification.harness._kernel.indices import moves
from verification.harness._kernel.indices.printing import Printer
from verification.harness._kernel.indices.sums import IMAGINARY, Root, Sum, bounded, number, times
from verification.harness._kernel.indices.tracing import Trace, compare, is_mean, traced

METHOD = "sums over indices"
SUMS = (
    "A delta removes a sum, a sum over an unused index is its length, and a sum over a whole "
    "period may be shifted (Graham, Knuth and Patashnik, Concrete Mathematics, chapter 2)."
)
PAIRINGS = (
    "The mean of a product of centred Gaussians is the sum over its pairings (Isserlis, "
    "Biometrika 12, 1918)."
)


def _without_squares(sides: list[Sum], show: Printer, steps: list[str]) -> list[Sum]:
    """A root may hold earlier roots, so the latest goes first."""
    done: set[Root] = set()
    while roots := {root for term in chain(*sides) for root, _ in term.roots} - done:
        done.add(root := max(roots))
        lowest = min(0, *(dict(term.roots).get(root, 0) for term in chain(*sides)))
        if lowest and moves.is_random(root.square):
            raise Doubt("a Gaussian stands in a divisor, where pairings do not apply")
        if lowest and root is not IMAGINARY:
            steps.append(f"Multiply each side by {show.root(root, -lowest)}, which is not 0.")
        sides = [moves.normal(side) for side in moves.squared_out(sides, root, -lowest)]
    return sides


def _hypotheses(trace: Trace, show: Printer) -> Iterator[str]:
    for size in trace.draw.sizes:
        yield f"{size.name} ≥ {show.poly(size.least)}"
    for name, text, shape in trace.draw.arrays:
        yield f"{name}{f', of shape {show.shape(shape)},' if shape else ''} is {text}"


def check(statement: Any, certificate: Mapping[str, Any]) -> Reasoning:
    if not is_mean(statement) and not getattr(statement, "is_identity", False):
        raise Foreign("sums over indices prove identities and means only")
    trace = traced(statement)
    names = [*(size.name for size in trace.draw.sizes), *(each[0] for each in trace.draw.arrays)]
    show = Printer(trace.scenario, names)
    steps = [
        f"Multiply each side by any array T of shape {show.shape(trace.shape)}, and sum the "
        "entries. A subscript is read modulo the length of its axis."
    ] * bool(trace.shape)
    for place, side in enumerate(trace.sides, 1):
        name = ("The random side", "The claimed mean")[place - 1] if is_mean(statement) else ""
        steps.append(f"{name or f'Side {place}'} comes to {show.sum(side)}.")
    first, *others = _without_squares(trace.sides, show, steps)
    if is_mean(statement):
        paired = bounded(chain.from_iterable(map(moves.pairings, first)))
        first = moves.normal(paired)
        steps.append(f"The mean has a term for each pairing of Gaussians, {len(paired)} in all.")
    for other in others:
        if other != first:
            gap = moves.normal(first + times(number(-1), other))
            raise Doubt(f"the sides differ by {show.sum(gap[:2])}{' + …' * (len(gap) > 2)}")
    compare(statement, trace)
    is_new = first != trace.sides[-1] or is_mean(statement)
    steps.append(f"Each side is then {show.sum(first)}." if is_new else "These are the same.")
    return Reasoning(
        scope="For all sizes from their lower limits up, and all inputs at which no divisor is 0.",
        extent="proof",
        steps=steps,
        hypotheses=list(_hypotheses(trace, show)),
        rules=[SUMS, *[PAIRINGS] * is_mean(statement)],
    )
