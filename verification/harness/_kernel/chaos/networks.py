"""A term as a network of deterministic pieces, and bounds on its flattenings.

Each axis of the array, and each random factor, is a *port* with some indices. A *flattening* gives
each port to the rows or to the columns, which makes a matrix of the coefficients. Put in any order,
the pieces are operators whose product is that matrix.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from string import ascii_letters
from typing import TypeAlias

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.chaos.correlations import (
    Correlation,
    Pairing,
    ToeplitzNorm,
    autocorrelation,
    correlations,
)
from verification.harness._kernel.chaos.expansion import TEST, RandomCase
from verification.harness._kernel.chaos.pieces import IndexedArray, Indices, Line, Piece, Roles
from verification.harness._kernel.chaos.scales import HALF, UNIT, Monomial, Scales, product
from verification.harness._kernel.chaos.subscripts import is_cyclic, is_one_to_one, unit_slope
from verification.harness._kernel.indices.polynomials import ONE, Index, Poly, is_between
from verification.harness._kernel.indices.sums import DELTA, Factor, IndexedTerm

Route: TypeAlias = Sequence[Sequence[int]]  # each piece in its turn, and which of its norms to take


@dataclass(frozen=True, eq=False)
class Operator:
    """Connected pieces, as a matrix from the indices in `columns` to those in `rows`."""

    pieces: Sequence[Piece]
    rows: Indices
    columns: Indices
    scales: Scales
    _norms: dict[str, Monomial] = field(default_factory=dict)  # by route

    @cached_property
    def key(self) -> str:
        """Under which a certificate has its routes."""
        indices = dict.fromkeys(index for piece in self.pieces for index in piece.indices)
        names = dict(zip(indices, ascii_letters, strict=False))

        def text(chosen: Iterable[Index]) -> str:
            return "".join(names[index] for index in chosen)

        sides = (text(filter(side.__contains__, indices)) for side in (self.rows, self.columns))
        parts = " ".join(f"{piece.label}[{text(piece.indices)}]" for piece in self.pieces)
        lengths = ",".join(str(self.scales.at_most(index.length)) for index in indices)
        return f"{parts} {'←'.join(sides)} {lengths}"

    def step(self, earlier: Iterable[int], place: int) -> list[Monomial]:
        """Bounds on the piece at this place, if it comes after just the `earlier` ones."""
        done = set(earlier)
        before, after = set(self.columns), set(self.rows)
        for other, piece in enumerate(self.pieces):
            if other != place:
                (before if other in done else after).update(piece.indices)
        own = frozenset(self.pieces[place].indices)
        roles = Roles(own & before - after, own & after - before, own - before - after)
        return sorted(set(self.pieces[place].norms(roles, self.scales)))

    def norm(self, route: Route) -> Monomial:
        if (name := str(route)) not in self._norms:
            self._norms[name] = self._norm(route)
        return self._norms[name]

    def _norm(self, route: Route) -> Monomial:
        order = [place for place, _ in route]
        if sorted(order) != list(range(len(self.pieces))):
            raise Doubt("a route must take each piece once")
        steps = (self.step(order[:turn], place) for turn, place in enumerate(order))
        return product(norms[k % len(norms)] for norms, (_, k) in zip(steps, route, strict=True))


class Network:
    """Of the arrays in one term. A random one is taken as fixed if it occurs once, and in a
    correlation with a `named` norm: the bound is then conditional on it."""

    def __init__(
        self,
        term: IndexedTerm,
        read: RandomCase,
        named: Mapping[Pairing, ToeplitzNorm],
        scales: Scales,
    ) -> None:
        self._read, self._named, self._scales = read, named, scales
        self._pieces: list[Piece] = []
        self._indices = set(term.over)
        term = _with_bare_ports(self._without_correlations(term))
        (test,) = (f for f in term.factors if f.letter is TEST)
        self.axes = [*map(self._port, test.subscripts, test.lengths)]
        self.random: list[Indices] = []
        for f in term.factors:
            if f.letter.is_random:
                self.random.append(frozenset().union(*map(self._port, f.subscripts, f.lengths)))
            elif f.subscripts and f.letter is not TEST:
                self._add(f)
        self._groups = [(group, _indices(group)) for group in _connected(self._pieces)]
        self._operators: dict[tuple[int, Indices, Indices], Operator] = {}

    def flattening(self, rows: Indices, columns: Indices) -> tuple[Monomial, list[Operator]]:
        """Its norm is this number times those of the operators."""
        idle = frozenset(self._indices).difference(*(own for _, own in self._groups))
        roles = Roles(columns - rows, rows - columns, idle - rows - columns).among(idle)
        operators = []
        for place, (group, own) in enumerate(self._groups):
            made = Operator(group, rows & own, columns & own, self._scales)
            operators.append(self._operators.setdefault((place, made.rows, made.columns), made))
        return roles.of_ones(self._scales), operators

    def _without_correlations(self, term: IndexedTerm) -> IndexedTerm:
        while found := next((c for c in correlations(term) if self._is_bounded(c, term)), None):
            watched = frozenset(i for s in found.spectators for i in s.indices)
            known = {"peak": self._named[found.pairing].norm}
            self._pieces.append(Line(str(known["peak"]), found.lag, None, known, None, watched))
            self._indices.remove(found.summed)
            factors = list(term.factors)
            for f in found.factors:
                factors.remove(f)
            term = term.without(found.summed)._replace(factors=tuple(factors))
        return term

    def _is_bounded(self, found: Correlation, term: IndexedTerm) -> bool:
        if found.pairing not in self._named:
            return False
        letters = [f.letter for f in term.factors if f.letter.is_random]
        if any(letters.count(f.letter) > 1 for f in found.factors):
            return False
        is_energy = not found.lag and found.pairing.first is found.pairing.second
        is_apart = not any(set(s.indices) & set(found.lag.indices) for s in found.spectators)
        order = self._named[found.pairing].order
        return is_apart and not is_energy and is_between(ONE - order, found.lag, order)

    def _port(self, subscript: Poly, length: Poly) -> Indices:
        """Indices that stand for the subscript: its own, or else a new one that a delta ties."""
        own = frozenset(subscript.indices)
        is_enough = is_one_to_one(subscript, own, length)
        return own if is_enough else frozenset([self._tied(subscript, length)])

    def _tied(self, subscript: Poly, length: Poly) -> Index:
        self._indices.add(index := Index(length))
        self._pieces.append(Line("δ", Poly.of(index) - subscript, length, {"₁": UNIT}))
        return index

    def _bare(self, f: Factor) -> list[Index]:
        """An index of its own for each axis."""
        indices: list[Index] = []
        for s, n in zip(f.subscripts, f.lengths, strict=True):
            own = [i for i in s.indices if i not in indices]
            is_bare = len(s.indices) == len(own) == 1 and is_one_to_one(s, frozenset(own), n)
            indices.append(own[0] if is_bare else self._tied(s, n))
        return indices

    def _add(self, f: Factor) -> None:
        if f.letter is DELTA:
            self._pieces.append(Line("δ", f.subscripts[0], f.lengths[0], {"₁": UNIT}))
            return
        if f.letter in self._read.masks:
            self._pieces.append(IndexedArray("mask", self._bare(f), {"∞": UNIT}))
            return
        if f.letter not in self._read.letters.values():
            raise Doubt(f"the prover for random matrices does not follow the array {f.letter.name}")
        kinds = {1: "₁₂∞", 2: ("", "₂", "∞")}.get(len(f.lengths), "₂∞")
        known = {kind: self._scales.norm(f.letter, f.lengths, kind) for kind in kinds}
        if len(f.lengths) > 1:
            self._pieces.append(IndexedArray(f.letter.name, self._bare(f), known))
            return
        gram = self._named.get(autocorrelation(f.letter))  # of the shifts of the vector
        known |= {"peak": gram.norm**HALF} if gram else {}
        width = gram.order if gram else None
        self._pieces.append(Line(f.letter.name, f.subscripts[0], f.lengths[0], known, width))


def _indices(pieces: Iterable[Piece]) -> Indices:
    return frozenset(index for piece in pieces for index in piece.indices)


def _ports(term: IndexedTerm) -> Iterator[tuple[Poly, Poly]]:
    for f in term.factors:
        if f.letter.is_random or f.letter is TEST:
            yield from zip(f.subscripts, f.lengths, strict=True)


def _with_bare_ports(term: IndexedTerm) -> IndexedTerm:
    """A cyclic index that only one port has is shifted until it is all of that port's subscript."""
    for index in term.over:
        having = [s for s, _ in _ports(term) if index in s.symbols]
        if len(having) == 1 and len(having[0].indices) > 1 and is_cyclic(term, index):
            slope, rest = unit_slope(having[0], index), having[0].around(index)[1]
            term = term.replaced(index, (Poly.of(index) - rest) * slope)
    return term


def _connected(pieces: Iterable[Piece]) -> list[list[Piece]]:
    groups: list[list[Piece]] = []
    for piece in pieces:
        linked = [group for group in groups if _indices(group) & _indices([piece])]
        groups = [g for g in groups if not any(g is each for each in linked)]
        groups.append([*(other for g in linked for other in g), piece])
    return groups
