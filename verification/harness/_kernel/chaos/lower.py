"""Lower bounds on the norm of an array whose entries are polynomials in Gaussians alone.

The norm is at least that of any flattening of its part of one degree. A flattening is tested
against the vectors of ones on the rows and the columns that one term touches. That term adds its
*mass*: its weight, for each value of its indices. Terms of the same sign add more, and any other
takes at most its own mass away.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product as choices
from typing import NamedTuple

from verification.harness._kernel.chaos.expansion import TEST, random_factors
from verification.harness._kernel.chaos.norms import Modes
from verification.harness._kernel.chaos.pieces import size
from verification.harness._kernel.chaos.scales import (
    HALF,
    Monomial,
    Scales,
    is_of_full_order,
    product,
)
from verification.harness._kernel.chaos.subscripts import span
from verification.harness._kernel.indices.polynomials import Poly, is_natural
from verification.harness._kernel.indices.sums import IMAGINARY, IndexedTerm

Slot = tuple[Poly, Poly]  # a subscript, and the length of its axis


class LowerBound(NamedTuple):
    """The norm is at least each of the `values`, where the `mass` outgrows all its `rivals`."""

    values: frozenset[Monomial]
    mass: Monomial
    rivals: frozenset[Monomial]


def lower_bounds(
    terms: Sequence[IndexedTerm], weights: Sequence[Monomial], modes: Modes, scales: Scales
) -> Iterator[LowerBound]:
    """`weights` bound the numbers in front of the terms from above."""
    masses = [weight * size(scales, term.over) for term, weight in zip(terms, weights, strict=True)]
    for term, mass in zip(terms, masses, strict=True):
        lengths = [index.length for index in term.over]
        is_counted = all(
            f.letter.is_random or f.letter is TEST for f in term.factors if f.subscripts
        )
        if _sign(term) and is_counted and all(map(is_of_full_order, [term.weight, *lengths])):
            rivals = (
                theirs
                for other, theirs in zip(terms, masses, strict=True)
                if _degrees(other) == _degrees(term) and _sign(other) != _sign(term)
            )
            values = (mass / touched**HALF for touched in _entries_touched(term, modes, scales))
            yield LowerBound(frozenset(values), mass, frozenset(rivals))


def _degrees(term: IndexedTerm) -> Counter:
    return Counter((f.letter, f.is_conjugate) for f in random_factors(term))


def _sign(term: IndexedTerm) -> int:
    """That of all its coefficients, or 0 if it is not known."""
    others = [f.letter for f in term.factors if not f.letter.is_random and f.letter is not TEST]
    if IMAGINARY in dict(term.roots) or any(letter.kind != "positive" for letter in others):
        return 0
    return 1 if is_natural(term.weight) else -1 if is_natural(-term.weight) else 0


def _entries_touched(term: IndexedTerm, modes: Modes, scales: Scales) -> Iterator[Monomial]:
    """Upper bounds on the rows times the columns that it touches, in each flattening."""
    (test,) = (f for f in term.factors if f.letter is TEST)
    axes = list(zip(test.subscripts, test.lengths, strict=True))
    both = [slot for axis, slot in enumerate(axes) if not any(axis in mode for mode in modes)]
    random = [list(zip(f.subscripts, f.lengths, strict=True)) for f in random_factors(term)]
    for sides in choices((0, 1), repeat=len(random)):
        slots = [list(both), list(both)]
        for side, mode in enumerate(modes):
            slots[side] += [axes[axis] for axis in mode]
        for side, own in zip(sides, random, strict=True):
            slots[side] += own
        yield from map(product, choices(*(_values_taken(each, scales) for each in slots)))


def _values_taken(slots: Sequence[Slot], scales: Scales) -> set[Monomial]:
    """Upper bounds on how many values the subscripts take together. A subscript with several
    indices is counted by those, by the length of its axis, or by the stretch that it covers."""
    bare = {index for s, _ in slots if len(s.indices) == 1 for index in s.indices}
    mixed = {(s, n) for s, n in slots if not bare.issuperset(s.indices)}
    stretches = [[n, span(s, set(s.indices) - bare) or n] for s, n in mixed]
    apart = {
        size(scales, bare) * product(map(scales.at_most, each)) for each in choices(*stretches)
    }
    return {size(scales, {index for s, _ in slots for index in s.indices}), *apart}
