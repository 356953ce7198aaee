"""Entries of the Fourier matrix. A wave [p, q] on axes of length n is exp(2πi p q / n)."""

from collections.abc import Iterator
from itertools import combinations, product

from verification.harness._kernel.indices.polynomials import ZERO, Index, Poly, is_natural
from verification.harness._kernel.indices.sums import (
    WAVE,
    Factor,
    IndexedTerm,
    Sum,
    delta,
    number,
    times,
)


def wave(p: Poly, q: Poly, n: Poly) -> Factor:
    return Factor(WAVE, False, (p, q), (n, n))


def _writings(f: Factor) -> Iterator[tuple[Poly, Poly]]:
    """The pairs p, q with which it is a wave that is not conjugated."""
    p, q = f.subscripts
    q = -q if f.is_conjugate else q
    yield from ((p, q), (q, p), (-p, -q), (-q, -p))


def oriented(f: Factor) -> Factor:
    """The same one of its writings, whichever is given."""
    n = f.lengths[0]
    return wave(*max((divmod(p, n)[1], divmod(q, n)[1]) for p, q in _writings(f)), n)


def simplified(term: IndexedTerm) -> Sum | None:
    """A simpler form of the term, if there is one."""
    places = [place for place, f in enumerate(term.factors) if f.letter is WAVE]

    def without(*gone: int) -> tuple[Factor, ...]:
        return tuple(f for place, f in enumerate(term.factors) if place not in gone)

    for place in places:
        if ZERO in oriented(term.factors[place]).subscripts:
            return [term._replace(factors=without(place))]
    for index in term.over if places else ():
        if (found := _over_a_period(term, index)) is not None:
            return found
    for first, second in combinations(places, 2):  # exponents add up
        f, g = term.factors[first], term.factors[second]
        for (p, q), (same, r) in product(_writings(f), _writings(g)):
            if p == same and f.lengths == g.lengths:
                return [
                    term._replace(factors=(*without(first, second), wave(p, q + r, f.lengths[0])))
                ]
    return None


def _over_a_period(term: IndexedTerm, k: Index) -> Sum | None:
    """The sum of exp(2πi k s / n) over k < n is n if n divides s, and else 0."""
    n, frequency, rest = k.length, ZERO, []
    if not term.uses(k) or not is_natural(n - 1):
        return None
    for f in term.factors:
        if not any(k in subscript.symbols for subscript in f.subscripts):
            rest.append(f)
            continue
        pairs = _writings(f) if f.letter is WAVE and f.lengths[0] == n else ()
        if (pair := next((each for each in pairs if k not in each[1].symbols), None)) is None:
            return None
        slope, others = pair[0].around(k)
        frequency += slope * pair[1]
        rest.append(wave(others, pair[1], n))
    return times([term.without(k)._replace(factors=tuple(rest))], number(n), delta(frequency, n))
