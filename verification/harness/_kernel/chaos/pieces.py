"""The deterministic factors of a term, and their norms as operators.

A factor in a product of operators *consumes* the indices that only earlier ones have, *creates*
those that only later ones have, and *sums* those that no other has. It acts diagonally on the rest,
which cost nothing. Each method `norms` lists upper bounds, up to a constant.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import product as choices
from typing import NamedTuple, TypeAlias

from verification.harness._kernel.chaos.scales import HALF, SLACK, Monomial, Scales, product
from verification.harness._kernel.chaos.subscripts import free_indices, span
from verification.harness._kernel.indices.polynomials import Index, Poly, is_natural

Indices: TypeAlias = frozenset[Index]


class Roles(NamedTuple):
    consumed: Indices
    created: Indices
    summed: Indices

    def among(self, indices: Collection[Index]) -> "Roles":
        return Roles(*(each.intersection(indices) for each in self))

    def of_ones(self, scales: Scales) -> Monomial:
        """The norm of a factor that is 1 everywhere."""
        return size(scales, self.consumed | self.created) ** HALF * size(scales, self.summed)


def size(scales: Scales, indices: Collection[Index]) -> Monomial:
    return product(scales.at_most(index.length) for index in indices)


class Line(NamedTuple):
    """f(subscript), for a vector, a delta or a correlation.

    `known` holds norms of f: "₁", "₂", "∞", and "peak", which bounds its Toeplitz matrices. With a
    `width`, it bounds only those that have about so many rows or columns.
    """

    label: str
    subscript: Poly
    period: Poly | None
    known: Mapping[str, Monomial]
    width: Poly | None = None
    spectators: Indices = frozenset()

    @property
    def indices(self) -> list[Index]:
        return [*sorted(self.subscript.indices), *sorted(self.spectators)]

    def norms(self, roles: Roles, scales: Scales) -> Iterator[Monomial]:
        watched = roles.among(self.spectators).of_ones(scales)
        for norm in self._norms(roles.among(self.subscript.indices), scales):
            yield norm * watched

    def _norms(self, roles: Roles, scales: Scales) -> Iterator[Monomial]:
        def repeats(*groups: Indices) -> Iterator[Monomial]:
            """The root of how often each group gives the subscript one value."""
            options = (free_indices(self.subscript, each, self.period) for each in groups)
            for free in choices(*options):
                yield product(size(scales, each) for each in free) ** HALF

        consumed, created, summed = roles
        ones = size(scales, summed) ** HALF  # the vector by which a sum is taken
        if "₁" in self.known:  # Schur's test
            yield from map(self.known["₁"].__mul__, repeats(consumed | summed, created | summed))
        if "₂" in self.known:  # the Frobenius norm
            yield from map((self.known["₂"] * ones).__mul__, repeats(consumed | created | summed))
        if "∞" in self.known:
            yield self.known["∞"] * roles.of_ones(scales)
        for sides in ((consumed | summed, created), (consumed, created | summed)):
            if "peak" in self.known and any(map(self._is_narrow, sides)):
                yield from map((self.known["peak"] * ones).__mul__, repeats(*sides))

    def _is_narrow(self, side: Indices) -> bool:
        if self.width is None:
            return True
        stretch = span(self.subscript, side)
        return stretch is not None and is_natural(self.width * SLACK - stretch)


class IndexedArray(NamedTuple):
    """An array with an index for each axis. `known` holds "∞", and perhaps "₂" and ""."""

    label: str
    indices: list[Index]
    known: Mapping[str, Monomial]

    def norms(self, roles: Roles, scales: Scales) -> Iterator[Monomial]:
        ones = size(scales, roles.summed) ** HALF
        yield self.known["∞"] * roles.of_ones(scales)
        if "₂" in self.known:
            yield self.known["₂"] * ones
        if "" in self.known and len(roles.consumed) < 2 and len(roles.created) < 2:
            yield self.known[""] * ones


Piece: TypeAlias = Line | IndexedArray
