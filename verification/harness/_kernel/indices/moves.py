"""The moves that bring a sum to a normal form. Each keeps its value, for all sizes.

Two sums with one normal form are therefore equal. The converse can fail, which loses a proof.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import chain, groupby, islice, permutations, product

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.indices import waves
from verification.harness._kernel.indices.polynomials import (
    ONE,
    ZERO,
    Index,
    Poly,
    is_between,
    is_natural,
)
from verification.harness._kernel.indices.sums import (
    DELTA,
    WAVE,
    Factor,
    IndexedTerm,
    Member,
    Root,
    Sum,
    bounded,
    delta,
    entry,
    number,
    summed,
    times,
)

MOST_WORK = 200_000  # factors handled for one normal form, which takes a few seconds at most
MOST_GAUSSIANS = 10  # in one term
MOST_ORDERS = 48  # of the like factors of a term, among which the least is its normal form


@lru_cache(maxsize=4096)
def _modulo(p: Poly, length: Poly) -> Poly:
    return divmod(p, length)[1]


def _is_cyclic(term: IndexedTerm, index: Index) -> bool:
    """Whether the term stays the same when the index grows by its length."""
    steps = ((subscript.around(index)[0], n) for subscript, n in term.uses(index))
    return not any(_modulo(slope * index.length, n) for slope, n in steps)


@lru_cache(maxsize=4096)
def _solved(subscript: Poly) -> list[tuple[Index, Poly, Poly]]:
    """Each index of slope ±1, with that slope and with its value where the subscript is 0."""
    forms = ((index, *subscript.around(index)) for index in subscript.indices)
    return [(i, slope, -rest * slope) for i, slope, rest in forms if slope.constant in (1, -1)]


def _use_delta(rest: IndexedTerm, subscript: Poly, n: Poly) -> Sum | None:
    """A simpler form of `rest` times the delta, if there is one."""
    if not is_natural(n - 1):
        return None
    if not (subscript := _modulo(subscript, n)):
        return [rest]
    for index, _, value in _solved(subscript):  # a delta removes a sum
        if is_natural(n - index.length):  # so that it is 1 at most once
            if index.length == n and _is_cyclic(rest, index):
                return [rest.without(index).replaced(index, value)]
            for shifted in (value, value + n, value - n):
                if is_between(ZERO, shifted, index.length):
                    return [rest.without(index).replaced(index, shifted)]
    if is_between(ONE, subscript, n) or is_between(ONE, -subscript, n):
        return []
    slopes = [subscript.around(index)[0] for index in subscript.indices]
    for d in (*slopes, *(-slope for slope in slopes), *(i.length for i in subscript.indices)):
        (high, low), (blocks, left_over) = divmod(subscript, d), divmod(n, d)
        if d not in (ONE, n) and not left_over and is_between(ONE - d, low, d):
            return times([rest], delta(high, blocks), delta(low, d))  # block, and place within it
    return None


def _use_pairs(term: IndexedTerm, p: Index) -> Sum | None:
    """A sum over the pairs i < j, where [i < j] = (1 − δ + [i < j] − [j < i]) / 2."""
    members = [f for f in term.factors if type(f.letter) is Member and p in f.subscripts[0].symbols]
    is_bare = all(f.subscripts[0] == Poly.of(p) and f.lengths[0] == p.length for f in members)
    if not members or not is_bare or len(term.uses(p)) != len(members):
        return None
    letters = [f.letter for f in members if isinstance(f.letter, Member)]
    n, order = members[0].lengths[1], letters[0].order

    def summand(i: Poly, j: Poly) -> Sum:
        less = times(number(-1), delta(i - j, n) + entry(order, (j, i), (n, n)))
        twice = number(1) + entry(order, (i, j), (n, n)) + less
        pairs = zip(members, letters, strict=True)
        return times(twice, *(delta(f.subscripts[1] - (i, j)[m.place], n) for f, m in pairs))

    rest = term.without(p)._replace(factors=tuple(f for f in term.factors if f not in members))
    return times([rest], number(Fraction(1, 2)), summed((n, n), summand))


def _join(term: IndexedTerm, subscript: Poly) -> Sum | None:
    """Two indices that occur only as i · n + j, where j < n, become one."""
    for i, j in permutations(subscript.indices, 2):
        uses = term.uses(i) + term.uses(j)
        if all(s.around(i)[0] == s.around(j)[0] * j.length for s, _ in uses):
            joint = Index(i.length * j.length)
            term = term.without(i, j).replaced(i, ZERO).replaced(j, Poly.of(joint))
            return [term._replace(over=(*term.over, joint))]
    return None


def _attempts(term: IndexedTerm) -> Iterator[Sum | None]:
    deltas = [(place, f) for place, f in enumerate(term.factors) if f.letter is DELTA]
    for place, f in sorted(deltas, key=lambda each: len(each[1].subscripts[0])):
        rest = term._replace(factors=term.factors[:place] + term.factors[place + 1 :])
        yield _use_delta(rest, f.subscripts[0], f.lengths[0])
    yield waves.simplified(term)
    if any(type(f.letter) is Member for f in term.factors):
        yield from (_use_pairs(term, index) for index in term.over)
    yield from (_join(term, subscript) for f in term.factors for subscript in f.subscripts)


@lru_cache(maxsize=4096)
def _standard(place: int, length: Poly) -> Index:
    return Index(length)


def _named(term: IndexedTerm) -> IndexedTerm:
    return term.renamed({i: _standard(place, i.length) for place, i in enumerate(term.over)})


def _standardised(term: IndexedTerm) -> IndexedTerm:
    """With cyclic sums shifted, and the indices named in the order in which they occur."""
    fixed: set[Index] = set()
    for place, f in enumerate(term.factors):
        for axis, n in enumerate(f.lengths):
            for index, slope, value in _solved(term.factors[place].subscripts[axis]):
                if index in fixed or index.length != n:
                    continue
                shifted = slope * index + value
                if shifted == Poly.of(index):
                    fixed.add(index)
                elif _is_cyclic(term, index):
                    fixed.add(index)
                    term = term.replaced(index, shifted)
                    break
    factors = [
        Factor(f[0], f[1], tuple(map(_modulo, f.subscripts, f.lengths)), f.lengths)
        for f in term.factors
    ]
    subscripts = sorted((s for f in factors for s in f.subscripts), key=lambda s: len(s) > 1)
    used: dict[Index, None] = {}
    for s in subscripts:
        used |= dict.fromkeys(sorted(s.indices, key=lambda i: (s.around(i)[0], i.length)))
    weight = term.weight
    for index in term.without(*used).over:  # a sum over an unused index is its length
        weight *= index.length
    term = _named(IndexedTerm(weight, tuple(used), tuple(factors), term.roots))
    return term._replace(factors=tuple(sorted(map(_unsigned, term.factors))))


def _unsigned(f: Factor) -> Factor:
    if f.letter is WAVE:
        return waves.oriented(f)
    if f.letter is not DELTA:
        return f
    (s,), (n,) = f.subscripts, f.lengths
    return f._replace(subscripts=(max(_modulo(s, n), _modulo(-s, n)),))


def _parts(term: IndexedTerm) -> list[IndexedTerm]:
    """Products that share no index. The term is its weight and roots times all of them."""
    parts: list[IndexedTerm] = []
    for f in term.factors:
        over = {index for s in f.subscripts for index in s.indices}
        linked = [part for part in parts if over.intersection(part.over)]
        over.update(*(part.over for part in linked))
        joined = IndexedTerm(ONE, tuple(over), (f, *chain(*(part.factors for part in linked))))
        parts = [*(part for part in parts if part not in linked), joined]
    return parts


@lru_cache(maxsize=4096)
def _least(part: IndexedTerm) -> IndexedTerm:
    """The least of the forms that come of putting its like factors in each order."""
    factors = sorted(part.factors, key=lambda f: (f.letter in (DELTA, WAVE), f[:2]))
    groups = [tuple(group) for _, group in groupby(factors, key=lambda f: f[:2])]
    choices = (dict.fromkeys(islice(permutations(group), MOST_ORDERS)) for group in groups)
    orders = (tuple(chain(*order)) for order in islice(product(*choices), MOST_ORDERS))
    forms = (_standardised(part._replace(factors=order)) for order in orders)
    return min(forms, key=lambda form: form.factors)


def _exponents(term: IndexedTerm) -> Counter[Root]:
    exponents: Counter[Root] = Counter()
    for root, exponent in term.roots:
        exponents[root] += exponent
    return exponents


def normal(terms: Iterable[IndexedTerm]) -> Sum:
    """The normal form of a sum in which every index is summed over."""
    weights: dict[IndexedTerm, Poly] = {}
    pending, work = list(terms), 0
    while pending:
        term = pending.pop()
        if (work := work + len(term.factors) + 10) > MOST_WORK:
            raise Doubt("the sums over indices grow too long")
        simpler = next((found for found in _attempts(term) if found is not None), None)
        if simpler is not None:
            pending += simpler
            continue
        work += 20 * len(term.factors)
        term = _standardised(term)
        parts = afresh(sorted(map(_least, _parts(term))))
        (term,) = times([term._replace(over=(), factors=())], *([part] for part in parts))
        term = _named(term)
        roots = tuple(sorted(pair for pair in _exponents(term).items() if pair[1]))
        key = IndexedTerm(ONE, term.over, term.factors, roots)
        weights[key] = weights.get(key, ZERO) + term.weight
    return [key._replace(weight=weights[key]) for key in sorted(weights) if weights[key]]


def afresh(terms: Sequence[IndexedTerm]) -> Sum:
    """With indices of summation that nothing else has."""
    return [term.renamed({i: Index(i.length) for i in term.over}) for term in terms]


@lru_cache(maxsize=256)
def root_of(square: tuple[IndexedTerm, ...]) -> Root:
    return Root(square)


def is_random(terms: Sequence[IndexedTerm]) -> bool:
    return any(f.letter.is_random for term in terms for f in term.factors) or any(
        is_random(root.square) for term in terms for root, _ in term.roots
    )


def squared_out(sides: Sequence[Sum], root: Root, by: int) -> list[Sum]:
    """The sides times root^by, which must leave no negative power, with its square written out."""

    def written(term: IndexedTerm) -> Sum:
        squares, odd = divmod(_exponents(term)[root] + by, 2)
        others = tuple(pair for pair in term.roots if pair[0] is not root)
        rest = term._replace(roots=others + ((root, 1),) * odd)
        return times([rest], *(afresh(root.square) for _ in range(squares)))

    return [bounded(chain.from_iterable(map(written, side))) for side in sides]


def pairings(term: IndexedTerm) -> Iterator[IndexedTerm]:
    """The terms of its mean: Gaussians go in pairs, a complex one with its own conjugate."""
    if any(is_random(root.square) for root, _ in term.roots):
        raise Doubt("a Gaussian stands under a root or in a divisor, where pairings do not apply")
    gaussians = [f for f in term.factors if f.letter.is_random]
    if len(gaussians) > MOST_GAUSSIANS:
        raise Doubt("the sums over pairings grow too long")
    if not gaussians:
        yield term
    for partner in gaussians[1:]:
        first, rest = gaussians[0], list(term.factors)
        is_matched = first.letter.kind == "real" or first.is_conjugate != partner.is_conjugate
        if partner.letter is first.letter and is_matched:
            rest.remove(first)
            rest.remove(partner)
            slots = zip(first.subscripts, partner.subscripts, first.lengths, strict=True)
            deltas = (delta(one - other, n) for one, other, n in slots)
            for paired in times([term._replace(factors=tuple(rest))], *deltas):
                yield from pairings(paired)
