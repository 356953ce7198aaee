"""The order of magnitude of a positive number of the theorem, in its sizes and the norms that it
names."""

from contextlib import suppress

from verification.harness._graph.formulas import Symbolic, of_primitive
from verification.harness._graph.theorem import Case, Node, interpret
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.chaos import constants
from verification.harness._kernel.chaos.correlations import (
    Pairing,
    ToeplitzNorm,
    as_toeplitz,
    autocorrelation,
)
from verification.harness._kernel.chaos.estimates import Weights
from verification.harness._kernel.chaos.expansion import RandomCase, cleared
from verification.harness._kernel.chaos.norms import ArrayNorm, norm_of
from verification.harness._kernel.chaos.scales import LOGARITHM, UNIT, Monomial, Scales
from verification.harness._kernel.indices.arrays import is_whole, tensor, whole
from verification.harness._kernel.indices.polynomials import Poly, is_natural
from verification.harness._kernel.indices.sums import IndexedTerm

ONE = Symbolic.lifted(1)
_KEEP_POSITIVE = ("add", "multiply", "divide", "sqrt", "minimum", "maximum")


def _inputs_behind(node: Node, *args: frozenset[Node]) -> frozenset[Node]:
    found = frozenset([node] * (node.op == "input")).union(*args)
    return frozenset(x for x in found if x.detail.kind == "size" or node.op != "length")


class Positives:
    def __init__(self, case: Case) -> None:
        self.read, self.scales = RandomCase(case), Scales()
        self.named: dict[Pairing, ToeplitzNorm] = {}
        self.at_least_two: set[str] = set()  # the sizes that stand in a logarithm
        self._orders: dict[Node, Symbolic] = {}
        self._inputs: dict[Node, frozenset[Node]] = {}

    def inputs(self, node: Node) -> frozenset[Node]:
        return interpret([node], _inputs_behind, self._inputs)[node]

    def order(self, node: Node) -> Symbolic:
        """From above and from below. Raises `Doubt` unless the number is known to be positive."""
        if node not in self._orders:
            self._orders[node] = self._order(node)
        return self._orders[node]

    def _order(self, node: Node) -> Symbolic:
        if not self.inputs(node):
            constants.limits(node)
            return ONE
        if node.op == "input" and node.detail.kind in ("size", "scale"):
            return Symbolic.named(node.detail.name)
        if node.op in ("subtract", "length") and (size := self._size(node)):
            return self.scales.exactly(size).formula
        if node.op in _KEEP_POSITIVE:
            return of_primitive(node.op, *map(self.order, node.args))
        if node.op == "power":
            return self.order(node.args[0]) ** constants.exponent(node)
        if node.op in ("abs", "real"):
            return self.order(node.args[0])
        if node.op == "log":
            return self._logarithm(node)
        norm = norm_of(node)
        if norm and (known := self.of_input(norm)) is not None:
            return known.formula
        if norm and norm.is_exact:
            return self._of_norm(norm)
        raise Doubt(f"a number that it makes by `{node.op}` is not known to be positive")

    def _size(self, node: Node) -> Poly | None:
        with suppress(Doubt):
            value = self.read.array(node)
            if is_whole(value) and is_natural(size := whole(value).entry()):
                return size
        return None

    def _logarithm(self, node: Node) -> Symbolic:
        constants.limits(node)
        found, inputs = Symbolic.of("log", self.order(node.args[0])), self.inputs(node)
        sizes = [each.detail.name for each in inputs if each.detail.kind == "size"]
        self.at_least_two.update(sizes)
        self.scales.know(UNIT, found)
        if len(sizes) == len(inputs):
            self.scales.know(found, Monomial.named(LOGARITHM))
        return found

    def of_input(self, norm: ArrayNorm) -> Monomial | None:
        """A norm that the pieces of a network know by name."""
        letter = self.read.letters.get(norm.array)
        if letter is None or not (lengths := tensor(self.read.array(norm.array)).lengths):
            return None
        is_whole_array = norm.modes == (tuple(range(len(lengths))),)
        if norm.is_exact and is_whole_array:
            return self.scales.norm(letter, lengths, "₂")
        if letter.is_random:
            return None
        if norm.added and is_whole_array:
            return self.scales.norm(letter, lengths, "₁")
        if norm.is_exact and (not norm.modes or norm.spectrum == "singular_values"):
            return self.scales.norm(letter, lengths, "" if norm.modes else "∞")
        return None

    def _of_norm(self, norm: ArrayNorm) -> Symbolic:
        """Nothing is known of it, unless it is that of a correlation's Toeplitz matrix."""
        with suppress(Doubt):
            terms, roots = cleared(tensor(self.read.array(norm.array)))
            is_single = norm.spectrum == "singular_values" and len(terms) == 1
            if is_single and (found := as_toeplitz(terms[0])):
                weights = Weights(self.read, self.scales)
                factor = weights.exactly(terms[0]) * weights.of_roots(roots)
                return (self._of_correlation(terms[0], *found) * factor).formula
        return Symbolic.named(f"‖Y{len(self._orders)}‖")

    def _of_correlation(self, term: IndexedTerm, pairing: Pairing, order: Poly) -> Monomial:
        if pairing not in self.named:
            letters = ", ".join(dict.fromkeys(letter.name for letter in pairing[:2]))
            marks = "′" * sum(other[:2] == pairing[:2] for other in self.named)
            norm = Monomial.named(f"ρ({letters}){marks}")
            self.named[pairing] = ToeplitzNorm(order, norm)
            lengths = next(f.lengths for f in term.factors if f.letter is pairing.first)
            if pairing == autocorrelation(pairing.first) and len(lengths) == 1:
                energy = self.scales.norm(pairing.first, lengths, "₂") ** 2
                self.scales.know(energy, norm, energy * self.scales.at_most(order))
        if self.named[pairing].order != order:
            raise Doubt("it names two Toeplitz matrices of one correlation")
        return self.named[pairing].norm
