"""How often a subscript, which is linear in its indices, takes each value."""

from collections.abc import Collection
from functools import lru_cache
from itertools import combinations, permutations

from verification.harness._kernel.chaos.scales import SLACK
from verification.harness._kernel.indices.polynomials import ONE, Index, Poly, is_natural
from verification.harness._kernel.indices.sums import IndexedTerm

MOST_DIGITS = 4  # of one subscript that are tried as the digits of a number


def _step(subscript: Poly, index: Index) -> Poly | None:
    """The modulus of the index's slope, if that has one sign."""
    slope = subscript.around(index)[0]
    return next((each for each in (slope, -slope) if is_natural(each)), None)


def span(subscript: Poly, indices: Collection[Index]) -> Poly | None:
    """The length of a stretch that holds all its values as these indices run."""
    total = ONE
    for index in indices:
        if (step := _step(subscript, index)) is None:
            return None
        total += step * (index.length - 1)
    return total


@lru_cache(maxsize=4096)
def is_one_to_one(
    subscript: Poly, indices: frozenset[Index], period: Poly | None, *, exactly: bool = False
) -> bool:
    """Whether these indices act as the digits of a number, of which the period holds all if
    `exactly`, and else a fixed share. Each remainder is then taken once, or boundedly often."""

    def are_digits(order: tuple[Index, ...]) -> bool:
        for place, index in enumerate(order):
            step, below = _step(subscript, index), span(subscript, order[:place])
            if step is None or below is None or not is_natural(step - below):
                return False
        return True

    if len(indices) > MOST_DIGITS or (whole := span(subscript, indices)) is None:
        return False
    fits = period is None or is_natural(period * (1 if exactly else SLACK) - whole)
    return fits and any(map(are_digits, permutations(indices)))


@lru_cache(maxsize=4096)
def free_indices(
    subscript: Poly, indices: frozenset[Index], period: Poly | None
) -> list[frozenset[Index]]:
    """Sets of these indices that, with the value of the subscript, determine the others."""
    decided: list[frozenset[Index]] = []
    for count in range(min(len(indices), MOST_DIGITS), 0, -1):
        for chosen in map(frozenset, combinations(sorted(indices), count)):
            if not any(map(chosen.issubset, decided)) and is_one_to_one(subscript, chosen, period):
                decided.append(chosen)
    return [indices - each for each in decided] or [indices]


def unit_slope(subscript: Poly, index: Index) -> int:
    """1 or −1, or 0 for any other slope."""
    slope = subscript.around(index)[0].constant
    return int(slope) if slope in (1, -1) else 0


def is_cyclic(term: IndexedTerm, index: Index) -> bool:
    """Whether it runs through a whole period of each subscript that has it."""
    return all(n == index.length and unit_slope(s, index) for s, n in term.uses(index))
