"""An entry of an array, as a list of terms that are added.

A term is a weight times a product of entries, summed over its indices. Each subscript is read
modulo the length of its axis, and a delta is 1 where its subscript is 0 modulo its length.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal, NamedTuple, TypeAlias

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.indices.polynomials import ONE, Index, Poly, UniqueSymbol

MOST_TERMS, MOST_FACTORS = 600, 150
LONGEST_WRITTEN_OUT = 4  # a sum of a fixed length up to this becomes that many terms


@dataclass(eq=False)
class NamedArray(UniqueSymbol):
    """An array of which only the kind of its entries is known. A random one is Gaussian."""

    name: str
    kind: Literal["complex", "real", "positive"]
    is_random: bool = False


@dataclass(eq=False)
class Member(NamedArray):
    """Entry (p, i) is 1 if i is the first (`place` 0) or second member of pair p, and else 0."""

    place: int = 0
    order: Any = None  # the letter whose entry (i, j) is 1 if i < j, and else 0


@dataclass(eq=False)
class Root(UniqueSymbol):
    """The square root of a sum that is not negative, or the imaginary unit."""

    square: Sequence[IndexedTerm]


class Factor(NamedTuple):
    letter: NamedArray
    is_conjugate: bool
    subscripts: tuple[Poly, ...]
    lengths: tuple[Poly, ...]


class IndexedTerm(NamedTuple):
    weight: Poly = ONE  # in the sizes, with rational coefficients
    over: tuple[Index, ...] = ()
    factors: tuple[Factor, ...] = ()
    roots: tuple[tuple[Root, int], ...] = ()  # each with its exponent

    def replaced(self, index: Index, value: Poly) -> IndexedTerm:
        factors = (
            f._replace(subscripts=tuple(s.replaced(index, value) for s in f.subscripts))
            if any(index in s.symbols for s in f.subscripts)
            else f
            for f in self.factors
        )
        return self._replace(factors=tuple(factors))

    def renamed(self, names: dict[Any, Any]) -> IndexedTerm:
        """With other indices of the same lengths, all at once."""

        def new(p: Poly) -> Poly:
            pairs = ((sorted((names.get(s) or s for s in m), reverse=True), a) for m, a in p)
            return Poly(sorted(((tuple(m), a) for m, a in pairs), reverse=True))

        factors = (Factor(f[0], f[1], tuple(map(new, f.subscripts)), f[3]) for f in self.factors)
        return IndexedTerm(
            self.weight, tuple(names[i] for i in self.over), tuple(factors), self.roots
        )

    def without(self, *indices: Index) -> IndexedTerm:
        return self._replace(over=tuple(index for index in self.over if index not in indices))

    def uses(self, index: Index) -> list[tuple[Poly, Poly]]:
        """The subscripts in which the index occurs, each with its length."""
        slots = (slot for f in self.factors for slot in zip(f.subscripts, f.lengths, strict=True))
        return [slot for slot in slots if index in slot[0].symbols]


Sum: TypeAlias = list[IndexedTerm]

DELTA = NamedArray("δ", "positive")
WAVE = NamedArray("ω", "complex")  # see `waves`
IMAGINARY = Root([IndexedTerm(-ONE)])


def bounded(terms: Iterable[IndexedTerm]) -> Sum:
    found: Sum = []
    for term in terms:
        found.append(term)
        if len(found) > MOST_TERMS or len(term.factors) > MOST_FACTORS:
            raise Doubt("the sums over indices grow too long")
    return found


def times(first: Sum, *others: Sum) -> Sum:
    """The product of sums that share no index of summation."""
    for second in others:
        first = bounded(
            IndexedTerm(
                a.weight * b.weight, a.over + b.over, a.factors + b.factors, a.roots + b.roots
            )
            for a, b in product(first, second)
        )
    return first


def number(value: Any) -> Sum:
    return [IndexedTerm(weight)] if (weight := Poly.of(value)) else []


def entry(letter: NamedArray, subscripts: Sequence[Poly], lengths: Sequence[Poly]) -> Sum:
    return [IndexedTerm(factors=(Factor(letter, False, tuple(subscripts), tuple(lengths)),))]


def delta(subscript: Poly, length: Poly) -> Sum:
    if subscript.constant is not None and length.constant:
        return number(int(subscript.constant % length.constant == 0))
    return entry(DELTA, [subscript], [length])


def summed(lengths: Sequence[Poly], summand: Callable[..., Sum]) -> Sum:
    """The sum of `summand(i, j, ...)`, with an index for each length."""
    is_short = range(LONGEST_WRITTEN_OUT + 1).__contains__
    ranges = [range(n.constant) if is_short(n.constant) else [Index(n)] for n in lengths]
    return bounded(
        term._replace(over=term.over + tuple(i for i in point if isinstance(i, Index)))
        for point in product(*ranges)
        for term in summand(*map(Poly.of, point))
    )


def conjugate(terms: Sum) -> Sum:
    def flipped(f: Factor) -> Factor:
        return f._replace(is_conjugate=not f.is_conjugate) if f.letter.kind == "complex" else f

    signs = [(-1) ** (sum(n for root, n in t.roots if root is IMAGINARY) % 2) for t in terms]
    return [
        IndexedTerm(t.weight * sign, t.over, tuple(map(flipped, t.factors)), t.roots)
        for t, sign in zip(terms, signs, strict=True)
    ]
