"""Correlations r(s) = Σ_t u[t] v[t + s], where a theorem names the norm of their Toeplitz matrix.

Any other Toeplitz matrix of r whose lags stay within those of the named one is at most four of its
blocks. So the named norm bounds it. Further axes of u and v, such as a channel, are *spectators*:
the named matrix has a diagonal block for each of their values.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from verification.harness._kernel.chaos.expansion import TEST
from verification.harness._kernel.chaos.scales import Monomial
from verification.harness._kernel.chaos.subscripts import is_cyclic, is_one_to_one, unit_slope
from verification.harness._kernel.indices.polynomials import Index, Poly
from verification.harness._kernel.indices.sums import DELTA, Factor, IndexedTerm, NamedArray


class Pairing(NamedTuple):
    """Correlations that agree in this have Toeplitz matrices of one norm."""

    first: NamedArray
    second: NamedArray
    is_one_conjugate: bool
    is_reversed: bool  # a convolution


class Correlation(NamedTuple):
    factors: tuple[Factor, Factor]
    summed: Index
    pairing: Pairing
    lag: Poly
    spectators: tuple[Poly, ...]


class ToeplitzNorm(NamedTuple):
    order: Poly  # of the named matrix
    norm: Monomial


def correlations(term: IndexedTerm) -> Iterator[Correlation]:
    """Pairs of factors whose last subscripts share a whole period that nothing else has."""
    arrays = [f for f in term.factors if f.subscripts and f.letter not in (TEST, DELTA)]
    for u, v in combinations(sorted(arrays), 2):
        for t in set(u.subscripts[-1].indices) & set(v.subscripts[-1].indices):
            if len(term.uses(t)) == 2 and is_cyclic(term, t):
                sign = unit_slope(u.subscripts[-1], t) * unit_slope(v.subscripts[-1], t)
                pairing = Pairing(u.letter, v.letter, u.is_conjugate != v.is_conjugate, sign < 0)
                lag = v.subscripts[-1] - u.subscripts[-1] * sign
                yield Correlation((u, v), t, pairing, lag, u.subscripts[:-1] + v.subscripts[:-1])


def autocorrelation(letter: NamedArray) -> Pairing:
    return Pairing(letter, letter, letter.kind == "complex", False)


def as_toeplitz(term: IndexedTerm) -> tuple[Pairing, Poly] | None:
    """The pairing and the order, if the term is a number times such a matrix."""
    arrays = [f for f in term.factors if f.subscripts]
    found = next(correlations(term), None)
    tests = [f for f in arrays if f.letter is TEST and len(f.subscripts) == 2]
    if found is None or len(arrays) != 3 or len(tests) != 1:
        return None
    lengths = [n for f in found.factors for n in f.lengths[:-1]]
    slots = zip(found.spectators, lengths, strict=True)
    channels = {i for s, n in slots for i in s.indices if s == Poly.of(i) and i.length == n}
    ports = list(zip(tests[0].subscripts, tests[0].lengths, strict=True))
    own = [[i for i in s.indices if i not in channels] for s, _ in ports]
    if len(channels) != len(lengths) or [*map(len, own)] != [1, 1]:
        return None
    (row,), (column,) = own
    difference = Poly.of(row) - column
    is_square = row != column and row.length == column.length
    is_embedded = all(
        channels <= set(s.indices) and is_one_to_one(s, frozenset(s.indices), n, exactly=True)
        for s, n in ports
    )
    is_all = set(term.over) == {row, column, found.summed, *channels}
    is_toeplitz = found.lag in (difference, -difference)
    return (
        (found.pairing, row.length)
        if is_square and is_embedded and is_all and is_toeplitz
        else None
    )
