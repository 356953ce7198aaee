"""Bounds on what a rate measures, in terms of the norms of random arrays."""

from contextlib import suppress
from itertools import permutations

from verification.harness._graph.dimensions import dimensions
from verification.harness._graph.formulas import Symbolic, of_primitive
from verification.harness._graph.theorem import Case, Node, walk
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.chaos import constants
from verification.harness._kernel.chaos.estimates import EstimatedNorm
from verification.harness._kernel.chaos.expansion import LAWS, cleared
from verification.harness._kernel.chaos.norms import SPECTRAL, ArrayNorm, norm_of
from verification.harness._kernel.chaos.positives import ONE, Positives
from verification.harness._kernel.indices.arrays import tensor

_NO_LARGER = ("abs", "negative", "real", "imag", "conj", "complex")


def _adjoint(matrix: Node) -> Node:
    return Node("transpose", (Node("conj", (matrix,)),), (1, 0))


def _shifted(matrix: Node, number: Node) -> Node:
    identity = Node("eye", tuple(Node("length", (matrix,), axis) for axis in (0, 1)))
    return Node("subtract", (matrix, Node("multiply", (identity, number))))


class FromAbove(Positives):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.estimates: dict[ArrayNorm, EstimatedNorm] = {}

    def modulus(self, node: Node) -> Symbolic:
        """An upper bound, for any number."""
        is_plain = all(each.detail.is_number for each in self.inputs(node))
        if is_plain and not any(map(norm_of, walk([node]))):
            with suppress(Doubt):
                return self.order(node)
        if norm := norm_of(node):
            with suppress(Doubt):
                return self._spread(norm)
            known = None if self._is_random(node) else self.of_input(norm)
            return self._estimated(norm) if known is None else known.formula
        if node.op in _NO_LARGER:
            return self.modulus(node.args[0])
        if node.op == "divide":
            return self.modulus(node.args[0]) / self.order(node.args[1])
        if node.op in ("multiply", "sqrt"):
            return of_primitive(node.op, *map(self.modulus, node.args))
        if node.op == "power" and constants.exponent(node) > 0:
            return self.modulus(node.args[0]) ** constants.exponent(node)
        for value, centre in permutations(node.args) if node.op == "subtract" else ():
            with suppress(Doubt):
                return self._deviation(value, centre)
        if node.op in ("add", "subtract", "minimum", "maximum", "bracket"):
            with suppress(Doubt):
                return self._estimated(ArrayNorm(node, ()))
            return self.modulus(node.args[0]) + self.modulus(node.args[1])
        return self._estimated(ArrayNorm(node, ()))

    def _spread(self, norm: ArrayNorm) -> Symbolic:
        """The largest distance of a spectrum from a number."""
        gaps = norm.array
        if norm.modes or gaps.op != "subtract" or dimensions([gaps])[gaps.args[1]]:
            raise Doubt("it is no deviation of a spectrum")
        values, *scale = gaps.args[0].args if gaps.args[0].op == "divide" else gaps.args[:1]
        if values.op not in _REAL_SPECTRA or any(dimensions([each])[each] for each in scale):
            raise Doubt("it is no deviation of a spectrum")
        any_value = Node("max", (values,), (0,))  # `_deviation` treats all values alike
        scaled = Node("divide", (any_value, *scale)) if scale else any_value
        return self._deviation(scaled, gaps.args[1])

    def _is_random(self, node: Node) -> bool:
        return any(each.detail.kind in LAWS for each in self.inputs(node))

    def _estimated(self, norm: ArrayNorm) -> Symbolic:
        if norm.spectrum == "eigenvalues" and not self._is_hermitian(norm.array):
            raise Doubt("it takes the eigenvalues of a matrix that is not shown to be Hermitian")
        op, parts = norm.array.op, norm.array.args
        splits = {"divide": [parts], "multiply": [parts, parts[::-1]]}.get(op, [])
        for array, number in splits:  # a positive factor may be one that `indices` cannot read
            if not dimensions([number])[number] and not self._is_random(number):
                with suppress(Doubt):
                    factor = self.order(number)
                    return of_primitive(op, self._estimated(norm._replace(array=array)), factor)
        if norm not in self.estimates:
            name = f"‖X{len(self.estimates) + 1}‖"
            self.estimates[norm] = EstimatedNorm(name, norm, self.read, self.scales)
        return Symbolic.named(self.estimates[norm].name)

    def _is_zero(self, node: Node) -> bool:
        return not cleared(tensor(self.read.array(node))).terms

    def _is_hermitian(self, matrix: Node) -> bool:
        rows, columns = tensor(self.read.array(matrix)).lengths
        return rows == columns and self._is_zero(Node("subtract", (matrix, _adjoint(matrix))))

    def _centred(self, value: Node, centre: Node) -> tuple[ArrayNorm, Node, Symbolic]:
        """Of ‖X‖ / s − c: the norm, the number c s, and the order of s."""
        value, *scale = value.args if value.op == "divide" else [value]
        norm = norm_of(value)
        if not norm or not (value.op == "norm" or norm.spectrum in _REAL_SPECTRA):
            raise Doubt("it is no deviation of a norm")
        if norm.spectrum == "eigenvalues" and not self._is_hermitian(norm.array):
            raise Doubt("its matrix is not shown to be Hermitian")
        scaled = Node("multiply", (centre, *scale)) if scale else centre
        self.order(scaled)
        return norm, scaled, self.order(*scale) if scale else ONE

    def _deviation(self, value: Node, centre: Node) -> Symbolic:
        """By Weyl's inequality for X − cI; or for X*X − c²I, since |σ − c| ≤ |σ² − c²| / c."""
        norm, centre, scale = self._centred(value, centre)
        array, square = norm.array, Node("multiply", (centre, centre))
        if norm.spectrum and self._is_hermitian(array):
            return self._estimated(ArrayNorm(_shifted(array, centre), SPECTRAL)) / scale
        if norm.spectrum:
            grams = (Node("matmul", pair) for pair in permutations((array, _adjoint(array))))
            both = [self._estimated(ArrayNorm(_shifted(gram, square), SPECTRAL)) for gram in grams]
            return Symbolic.of("min", *both) / self.order(centre) / scale
        energy = Node("sum", (Node("multiply", (array, Node("conj", (array,)))),), norm.modes[0])
        gap = ArrayNorm(Node("subtract", (energy, square)), ())
        return self._estimated(gap) / self.order(centre) / scale


_REAL_SPECTRA = ("singular_values", "eigenvalues")


class AlongARay(FromAbove):
    """Each random norm is estimated. A difference is of the order of its first part, provided
    that this outgrows the second."""

    def __init__(self, case: Case) -> None:
        if any(x.op == "input" and x.detail.kind not in _ON_RAYS for x in walk(case.inputs)):
            raise Doubt("a lower bound needs inputs that are all Gaussian")
        super().__init__(case)
        self.provisos: list[tuple[Symbolic, Symbolic]] = []  # the smaller, and the larger
        self.uses_trace = False

    def _order(self, node: Node) -> Symbolic:
        if node.op == "subtract" and self._size(node) is None:
            larger, smaller = map(self.order, node.args)
            self.provisos.append((smaller, larger))
            return larger
        if node.op == "abs" and self._is_random(node):
            with suppress(Doubt):
                return self._estimated(ArrayNorm(node.args[0], ()))
        return super()._order(node)

    def _of_norm(self, norm: ArrayNorm) -> Symbolic:
        return self._estimated(norm)

    def at_least(self, node: Node) -> Symbolic:
        """If H is Hermitian of order n and has no trace, then λ_max(H) ≥ ‖H‖_F² / (2 n ‖H‖)."""
        with suppress(Doubt):
            if node.op == "subtract":
                norm, centre, scale = self._centred(*node.args)
                rest = _shifted(norm.array, centre)
                is_traceless = norm.is_top and self._is_zero(Node("trace", (rest,)))
                if is_traceless and self._is_hermitian(rest):
                    self.uses_trace = True
                    frobenius = self._estimated(ArrayNorm(rest, ((0, 1),)))
                    spectral = self._estimated(ArrayNorm(rest, SPECTRAL))
                    return frobenius**2 / spectral / self.order(Node("length", (rest,), 0)) / scale
        return self.order(node)


_ON_RAYS = ("size", "scale", "gaussian")
