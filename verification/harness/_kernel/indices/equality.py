"""Whether two arrays are equal at all sizes, by their normal forms."""

from collections.abc import Callable
from functools import lru_cache
from itertools import chain

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.indices import moves
from verification.harness._kernel.indices.arrays import Tensor
from verification.harness._kernel.indices.polynomials import Poly
from verification.harness._kernel.indices.sums import (
    IMAGINARY,
    IndexedTerm,
    NamedArray,
    Root,
    Sum,
    entry,
    summed,
    times,
)

TEST = NamedArray("T", "complex")


@lru_cache(maxsize=256)
def form(array: Tensor) -> Sum:
    """The array is multiplied by any array T of its shape and summed, so no index is left free."""

    def tested(*at: Poly) -> Sum:
        return times(entry(TEST, at, array.lengths) if at else [IndexedTerm()], array.entry(*at))

    return moves.normal(summed(array.lengths, tested))


def without_squares(
    sides: list[Sum], on_clearing: Callable[[Root, int], None] = lambda *_: None
) -> list[Sum]:
    """Clears the divisors, and writes out the squares of roots.

    A root may hold earlier roots, so the latest goes first.
    """
    done: set[Root] = set()
    while roots := {root for term in chain(*sides) for root, _ in term.roots} - done:
        done.add(root := max(roots))
        lowest = min(0, *(dict(term.roots).get(root, 0) for term in chain(*sides)))
        if lowest and moves.is_random(root.square):
            raise Doubt("a Gaussian stands in a divisor, where pairings do not apply")
        if lowest and root is not IMAGINARY:
            on_clearing(root, -lowest)
        sides = [moves.normal(side) for side in moves.squared_out(sides, root, -lowest)]
    return sides


def are_equal(left: Tensor, right: Tensor) -> bool:
    """True only if they are, wherever no divisor is 0."""
    if left.lengths != right.lengths:
        return False
    if left is right or form(left) == form(right):
        return True
    first, second = without_squares([form(left), form(right)])
    return first == second
