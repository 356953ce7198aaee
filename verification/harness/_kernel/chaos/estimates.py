"""One norm of a random array, with all that bounds it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.chaos.correlations import Pairing, ToeplitzNorm
from verification.harness._kernel.chaos.expansion import (
    TEST,
    Expansion,
    RandomCase,
    expanded,
    random_factors,
)
from verification.harness._kernel.chaos.lower import LowerBound, lower_bounds
from verification.harness._kernel.chaos.networks import Network
from verification.harness._kernel.chaos.norms import ArrayNorm
from verification.harness._kernel.chaos.scales import HALF, Monomial, Scales, product
from verification.harness._kernel.chaos.upper import Largest, Routes, method_bound, scaled
from verification.harness._kernel.indices.arrays import tensor
from verification.harness._kernel.indices.moves import is_random
from verification.harness._kernel.indices.polynomials import Poly
from verification.harness._kernel.indices.sums import Factor, IndexedTerm, Root


class Weights:
    """The orders of the numbers that stand in front of a term."""

    def __init__(self, read: RandomCase, scales: Scales) -> None:
        self._inputs, self._scales = set(read.letters.values()), scales
        self._constants = {TEST, *read.constants}

    def at_most(self, term: IndexedTerm) -> Monomial:
        return self._scales.at_most(term.weight) * self._of_numbers(term)

    def exactly(self, term: IndexedTerm) -> Monomial:
        return self._scales.exactly(term.weight) * self._of_numbers(term)

    def of_roots(self, roots: Sequence[tuple[Root, int]]) -> Monomial:
        return product(self._of_root(root) ** exponent for root, exponent in roots)

    def _of_numbers(self, term: IndexedTerm) -> Monomial:
        single = (f.letter for f in term.factors if not f.subscripts and not f.letter.is_random)
        variable = [letter for letter in single if letter not in self._constants]
        if not self._inputs.issuperset(variable):
            raise Doubt("its entries have a factor of unknown size")
        return product(Monomial.named(x.name) for x in variable) * self.of_roots(term.roots)

    def _of_root(self, root: Root) -> Monomial:
        """Its square must be a number times squared norms of inputs."""
        if len(root.square) == 1:
            (term,) = root.square
            arrays = Counter(
                f._replace(is_conjugate=False)
                for f in term.factors
                if f.subscripts or f.letter.is_random
            )
            if all(self._is_squared_norm(f, term) for f in arrays):
                norms = (self._scales.norm(f.letter, f.lengths, "₂") for f in arrays)
                return self.exactly(term) ** HALF * product(norms)
        raise Doubt("its entries have a root or a divisor that is no product of sizes and norms")

    def _is_squared_norm(self, f: Factor, term: IndexedTerm) -> bool:
        twin = f._replace(is_conjugate=f.letter.kind == "complex")
        own = [each for each in term.factors if each[0] is f[0] and each[2] == f[2]]
        slots = list(zip(f.subscripts, f.lengths, strict=True))
        whole = {i for s, n in slots for i in s.indices if (s, n) == (Poly.of(i), i.length)}
        is_apart = len(whole) == len(slots) > 0 and all(len(term.uses(i)) == 2 for i in whole)
        return f.letter in self._inputs and sorted(own) == sorted([f, twin]) and is_apart


class EstimatedNorm:
    """The unknown `name` is a norm of an array."""

    def __init__(self, name: str, norm: ArrayNorm, read: RandomCase, scales: Scales) -> None:
        array, weights = tensor(read.array(norm.array)), Weights(read, scales)
        self.name, self.norm, self._read, self._scales = name, norm, read, scales
        self.expansion: Expansion = expanded(array, read.laws)
        if not self.expansion.terms:
            raise Doubt("it measures an array that is always zero")
        lengths = [*map(scales.at_most, array.lengths)]
        self.dimensions = [product(lengths[axis] for axis in mode) for mode in norm.modes]
        common = weights.of_roots(self.expansion.roots)
        common *= product(lengths[axis] for axis in norm.added) ** HALF
        self.weights = [weights.at_most(term) * common for term in self.expansion.terms]
        self.networks: list[Network] = []
        self._lengths = array.lengths

    @property
    def sizes(self) -> set[str]:
        """Those of the matrices that Khintchine's inequality meets. From its second use on, these
        have the indices of a random factor too."""
        products = (random_factors(term) for term in self.expansion.terms)
        inner = (n for factors in products if factors[1:] for f in factors for n in f.lengths)
        return {size.name for length in (*self._lengths, *inner) for size in length.symbols}

    def connect(self, named: Mapping[Pairing, ToeplitzNorm]) -> None:
        """Once all the norms that the theorem names are known."""
        self.networks = [Network(t, self._read, named, self._scales) for t in self.expansion.terms]

    def upper_bound(self, place: int, method: str, routes: Routes) -> Largest:
        """On the term at this place."""
        found = method_bound(self.networks[place], self.norm.modes, self.dimensions, method, routes)
        return frozenset(scaled(least, self.weights[place]) for least in found)

    def lower_bounds(self) -> Iterator[LowerBound]:
        terms = self.expansion.terms
        has_random_root = any(is_random(root.square) for t in terms for root, _ in t.roots)
        if self.norm.is_exact and len(self.norm.modes) <= 2 and not has_random_root:
            yield from lower_bounds(terms, self.weights, self.norm.modes, self._scales)
