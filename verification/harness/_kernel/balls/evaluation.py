"""The nodes of a case, evaluated at one point."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from flint import acb, arb, fmpq
from numpy.typing import NDArray

from verification.harness._graph import arrays, pieces
from verification.harness._graph.theorem import Node, interpret
from verification.harness._kernel.balls import matrices, means, numbers, oracles, spectra
from verification.harness._kernel.balls.numbers import UNKNOWN, Number, exact
from verification.harness._kernel.certificates import Doubt

ROUNDED = fmpq(1, 10**14)  # by this share, a double may miss the end of a range that it stands for


def _qr_frame(is_full: bool, a: NDArray) -> NDArray:
    Q = matrices.orthonormal(a[:, : len(a)])
    return matrices.completed(Q, len(a)) if is_full else Q


# Each takes the node's detail and single matrices.
_OF_MATRICES: dict[str, Callable[..., Any]] = {
    "inverse": lambda _, a: matrices.inverse(a),
    "solve": lambda _, a, b: matrices.solve(a, b.reshape(len(b), -1)).reshape(b.shape),
    "det": lambda _, a: matrices.det(a),
    "cholesky": lambda _, a: matrices.cholesky(a),
    "frame": _qr_frame,
    "rank": lambda _, a: matrices.rank(a),
    "pseudoinverse": lambda _, a: matrices.pseudoinverse(a),
    "projector": lambda _, a: matrices.product(a, matrices.pseudoinverse(a)),
    "eigenvalues": lambda _, a: spectra.eigenvalues(a),
    "eigenvectors": lambda _, a: spectra.eigenvectors(a),
    "dominant_values": lambda _, a: spectra.by_magnitude(a)[0],
    "dominant_vectors": lambda _, a: spectra.by_magnitude(a)[1],
    "general_values": lambda _, a: spectra.general_eig(a)[0],
    "general_vectors": lambda _, a: spectra.general_eig(a)[1],
    "singular_values": lambda _, a: spectra.singular_values(a),
    "left_vectors": lambda is_full, a: spectra.singular_vectors(a, is_full)[0],
    "right_vectors": lambda is_full, a: spectra.singular_vectors(a, is_full)[1],
    "expm": lambda _, a: matrices.exp(a),
    "sqrtm": lambda psd, a: spectra.psd_root(a) if psd else spectra.principal(a, "sqrt"),
    "logm": lambda psd, a: spectra.psd_log(a) if psd else spectra.principal(a, "log"),
    "unit": lambda _, x: matrices.unit(x),
    "convex": lambda _, *args: oracles.function(*args),
    "convex_set": lambda _, table: pieces.packed_set(table),
    "sort": lambda _, x: spectra.ascending(x),
}


def _along(axes: tuple[int, ...], function: Callable[[NDArray], Number], x: NDArray) -> NDArray:
    moved = np.moveaxis(x, arrays.axes(axes), range(-len(axes), 0))
    result = np.empty(moved.shape[: x.ndim - len(axes)], object)
    for place in np.ndindex(result.shape):
        result[place] = function(moved[place].ravel())
    return result


def _square_of_norm(x: NDArray) -> Any:
    squares = (_entry("real", None, entry * _entry("conj", None, entry)) for entry in x)
    return sum(squares, numbers.ZERO)


def _norm(x: NDArray) -> Any:
    return (
        means.RootOfPolynomial(_square_of_norm(x))
        if any(map(means.is_random, x))
        else matrices.norm(x)
    )


def _entry(op: str, detail: str | None, *args: Any) -> Any:
    if any(map(means.is_random, args)):
        return means.applied(op, *args)
    return (numbers.COMPLEX_FUNCTIONS if detail == "complex" else numbers.FUNCTIONS)[op](*args)


def _mean(x: Any) -> Number:
    if isinstance(x, means.RootOfPolynomial):
        raise Doubt(means.NO_POLYNOMIAL)
    return x.mean() if isinstance(x, means.Polynomial) else x


def _listed(detail: Any, number: Callable[[Any], Number]) -> NDArray:
    shape, entries = detail[:2]
    return np.array([*map(number, entries)], object).reshape(1, *shape)


def _given(value: Any) -> NDArray:
    """Nested lists of doubles, or a dict of the real and the imaginary ones."""
    if isinstance(value, Mapping):
        return _given(value["real"]) + _given(value["imag"]) * acb(0, 1)
    return np.frompyfunc(exact, 1, 1)(np.array([value], object))


class Point:
    """Evaluates nodes at these inputs. Raises `Doubt` if one lies outside its range."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values, self._gaussians = values, means.Gaussians()
        self.known: dict[Node, NDArray] = {}

    def __call__(self, node: Node) -> NDArray:
        return interpret([node], self._tidied, self.known)[node][0, ...]

    def _tidied(self, node: Node, *args: NDArray) -> NDArray:
        return matrices.tidy(np.asarray(self._value(node, *args)).astype(object))

    def _value(self, node: Node, *args: NDArray) -> Any:
        op, detail = node.op, node.detail
        match op:
            case "input":
                return self._input(node, *args)
            case "number":
                return [exact(detail)]
            case "numbers":
                return _listed(detail, exact)
            case "stored":
                middle = _listed(detail, exact)
                return matrices.widened(middle, exact(detail[2]), middle)
            case "pi":
                return [arb.pi()]
            case "i":
                return [acb(0, 1)]
            case "bracket":
                return [UNKNOWN]
            case "mean":
                return np.frompyfunc(_mean, 1, 1)(*args)
            case "norm":
                return _along(detail, _norm, *args)
            case "power" if node.args[0].op == "norm" and node.args[1].detail == "2":
                x = self.known[node.args[0].args[0]]  # so that a rational square stays exact
                return _along(node.args[0].detail, _square_of_norm, x)
        if op in numbers.FUNCTIONS:
            return np.frompyfunc(partial(_entry, op, detail), len(args), 1)(*arrays.aligned(*args))
        is_random = any(means.is_random(entry) for arg in args for entry in arg.flat)
        if op == "matmul" and args[0].ndim == args[1].ndim == 3 and not is_random:
            return [matrices.product(args[0][0], args[1][0])]  # the same, but faster
        if meaning := arrays.MOVES.get(op) or arrays.SUMS_AND_PRODUCTS.get(op):
            return meaning(detail, *args)
        if is_random:
            raise Doubt(means.NO_POLYNOMIAL)
        if op == "max":
            return _along(detail, numbers.largest, *args)
        if op == "min":
            return -_along(detail, numbers.largest, -args[0])
        if op in pieces.ORACLES:
            return [oracles.answer(op, *(arg[0, ...] for arg in args))]
        return [_OF_MATRICES[op](detail, *(arg[0, ...] for arg in args))]

    def _input(self, node: Node, *args: NDArray) -> NDArray:
        name, kind, is_real = node.detail
        if kind == "every":
            raise Doubt("A hypothesis about every vector cannot be confirmed at a point.")
        if kind == "gaussian":
            zeros = arrays.MOVES["zeros"](None, *args)
            return np.frompyfunc(lambda _: self._gaussians.fresh(is_real), 1, 1)(zeros)
        value = matrices.tidy(_given(self._values[name]))
        if node.detail.is_number:
            return np.array([_within(name, value.item(), args[0].item(), args[1].item(), kind)])
        x = value[0, ...]
        shape = tuple(int(size.item()) for size in args)
        if node.detail.is_function:  # a table with a row for each piece, after the first
            shape = max(1, len(x)), 1 + shape[0]
        is_allowed = x.shape == shape
        is_allowed &= matrices.is_real(x) or not is_real
        is_allowed &= kind != "positive" or all(numbers.ball(entry) > 0 for entry in x.flat)
        if not is_allowed or (kind == "hermitian" and not spectra.is_hermitian(x)):
            raise Doubt(f"{name} is not an input that the claim ranges over.")
        if kind == "psd":  # the input is a factor
            return matrices.product(x, matrices.adjoint(x))[None]
        if kind == "probabilities":  # the input is their weights
            return value * numbers.divide(numbers.ONE, value.sum())
        return matrices.unit(value) if kind == "unit" else value


def _within(name: str, value: Number, low: Number, high: Number, kind: str) -> Number:
    """A double that misses an end by rounding stands for that end."""
    inside = numbers.minimum(numbers.maximum(value, low), high)
    is_empty = not (low <= high or low <= value <= high)
    is_broken = kind == "size" and value.q != 1
    is_broken |= kind == "scale" and not inside > 0
    if is_empty or is_broken or abs(inside - value) > ROUNDED * abs(value):
        raise Doubt(f"{name} is not within its range.")
    return inside
