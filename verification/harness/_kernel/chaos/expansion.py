"""A random array as a sum of Wick products.

A product of Gaussians is the sum, over all ways to pair some of them, of the pairs' covariances
times the Wick product of the rest. That is what remains of a product when all its parts of lower
degree are taken out. The normal form of `indices` then cancels what cancels. A subgaussian array
may occur at most twice in a product, where the Wick product is just h h̄ less its mean.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

from verification.harness._graph.theorem import Case, Node, walk
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.indices import moves
from verification.harness._kernel.indices.arrays import (
    Shape,
    Tensor,
    broadcast,
    is_whole,
    refuse,
    shape_of,
    whole,
)
from verification.harness._kernel.indices.polynomials import Poly, Size
from verification.harness._kernel.indices.reading import IndexCase
from verification.harness._kernel.indices.sums import (
    Factor,
    IndexedTerm,
    NamedArray,
    Root,
    Sum,
    bounded,
    delta,
    entry,
    summed,
    times,
)

LAWS = ("gaussian", "subgaussian")
HIGHEST_DEGREE = 6
TEST = NamedArray("T", "real")  # its subscripts are those of the entry


class RandomCase(IndexCase):
    """Reads each input as one letter, and knows the laws of the random ones."""

    def __init__(self, case: Case) -> None:
        self.letters: dict[Node, NamedArray] = {}
        self.laws: dict[NamedArray, str] = {}
        self.masks: list[NamedArray] = []  # arrays of 0 and 1, of which no more is known
        self.sizes: list[Size] = []
        self.constants: set[NamedArray] = set()  # such as π
        self._uses = Counter(arg for n in case.nodes if n.op != "length" for arg in n.args)
        super().__init__(case)

    def _input(self, node: Node, *args: Any) -> Any:
        name, kind, is_real = node.detail
        if kind == "size":
            value = super()._input(node, *args)
            self.sizes += value.entry().symbols
            return value
        if kind not in (*LAWS, "array", "positive", "scale"):
            refuse(f"an input of the kind `{kind}`")
        field: Any = "positive" if kind in ("positive", "scale") else "real"
        letter = self.letters[node] = NamedArray(
            name, field if is_real else "complex", kind in LAWS
        )
        if kind in LAWS:
            self.laws[letter] = kind
        lengths = () if kind == "scale" else shape_of(args)
        return Tensor(lengths, lambda *at: entry(letter, at, lengths))

    def _read(self, node: Node, *args: Any) -> Any:
        """The signs of Gaussians that nothing else reads are an input of their own."""
        letter = self.letters.get(node.args[0]) if node.op == "sign" else None
        is_gaussian = letter and self.laws.get(letter) == "gaussian" and letter.kind == "real"
        if letter and is_gaussian and self._uses[node.args[0]] == 1:
            self.laws[letter] = "subgaussian"
            return args[0]
        if node.op in ("less", "less_equal") and all(map(is_whole, args)):
            return self._mask(broadcast(*map(whole, args)))
        if node.op == "index" and node.detail == ("at",) and node.args[1].op == "abs":
            with suppress(Doubt):
                return self.array(_by_sign(node))
        value = super()._read(node, *args)
        is_number = isinstance(value, Tensor) and not value.ndim
        if is_number and all(each.op != "input" for each in walk([node])):
            self.constants.update(f.letter for term in value.entry() for f in term.factors)
        return value

    def _mask(self, lengths: Shape) -> Tensor:
        self.masks.append(letter := NamedArray(f"mask{len(self.masks) + 1}", "positive"))
        return Tensor(lengths, lambda *at: entry(letter, at, lengths))

    def _unknown(self, node: Node, args: Sequence[Any], doubt: Doubt) -> Doubt:
        """Nothing would bound it."""
        return doubt


def _by_sign(index: Node) -> Node:
    """v[|s|] as v[s] where s is positive, and v[−s] elsewhere."""
    vector, (place,), zero = index.args[0], index.args[1].args, Node("number", (), "0")
    ways = (
        (Node("less", (zero, place)), place),
        (Node("less_equal", (place, zero)), Node("negative", (place,))),
    )
    parts = (Node("multiply", (mask, Node("index", (vector, at), ("at",)))) for mask, at in ways)
    return Node("add", tuple(parts))


class Expansion(NamedTuple):
    """The array is the sum of the terms, times these powers of roots."""

    terms: Sum
    roots: list[tuple[Root, int]]


def cleared(array: Tensor) -> Expansion:
    """Its normal form, with no root in a divisor and none squared."""

    def tested(*at: Poly) -> Sum:
        return times(entry(TEST, at, array.lengths), array.entry(*at))

    terms = moves.normal(summed(array.lengths, tested))
    taken_out: dict[Root, int] = {}
    while roots := {root for term in terms for root, _ in term.roots} - taken_out.keys():
        root = max(roots)  # a root may hold earlier ones
        taken_out[root] = min(dict(term.roots).get(root, 0) for term in terms)
        terms = moves.normal(moves.squared_out([terms], root, -taken_out[root])[0])
    return Expansion(terms, [pair for pair in taken_out.items() if pair[1]])


def expanded(array: Tensor, laws: dict[NamedArray, str]) -> Expansion:
    """The random factors of each term stand for their Wick product."""
    plain = cleared(array)
    for term in plain.terms:
        _require_known_moments(random_factors(term), laws)
    ways = (_paired(term, random_factors(term)) for term in plain.terms)
    return plain._replace(terms=moves.normal(bounded(chain.from_iterable(ways))))


def random_factors(term: IndexedTerm) -> list[Factor]:
    return [f for f in term.factors if f.letter.is_random]


def _require_known_moments(factors: Sequence[Factor], laws: dict[NamedArray, str]) -> None:
    if len(factors) > HIGHEST_DEGREE:
        raise Doubt(f"an entry has a product of more than {HIGHEST_DEGREE} random numbers")
    for (letter, _), count in Counter((f.letter, f.is_conjugate) for f in factors).items():
        if laws[letter] != "gaussian" and count > (2 if letter.kind == "real" else 1):
            raise Doubt(
                f"an entry depends on higher moments of {letter.name}, which is not Gaussian"
            )


def _paired(term: IndexedTerm, open_factors: list[Factor]) -> Iterator[IndexedTerm]:
    if not open_factors:
        yield term
        return
    first, *rest = open_factors
    yield from _paired(term, rest)
    for place, partner in enumerate(rest):
        is_matched = first.letter.kind == "real" or first.is_conjugate != partner.is_conjugate
        if partner.letter is first.letter and is_matched:
            factors = list(term.factors)
            factors.remove(first)
            factors.remove(partner)
            slots = zip(first.subscripts, partner.subscripts, first.lengths, strict=True)
            deltas = (delta(one - other, n) for one, other, n in slots)
            for joined in times([term._replace(factors=tuple(factors))], *deltas):
                yield from _paired(joined, rest[:place] + rest[place + 1 :])
