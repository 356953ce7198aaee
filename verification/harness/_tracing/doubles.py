"""Each primitive in double precision, on a whole batch of inputs. What is undefined is NaN.

Whole numbers stay exact: they become Python's integers where numpy's would overflow.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
import scipy.linalg
from numpy.typing import NDArray
from scipy import special

from verification.harness._graph import arrays, pieces
from verification.harness._graph.arrays import aligned, axes, flat
from verification.harness._graph.theorem import Case, Node, walk
from verification.harness._scenarios import convex
from verification.harness._tracing import rank_one
from verification.harness.algebra import NEGLIGIBLE, Undefined

LARGEST_WHOLE = 2.0**62
MOST_BITS = 10**6  # of a whole power

IN_NUMPY = (
    "divide", "sqrt", "exp", "expm1", "log", "log1p", "sin", "cos", "tan", "sinh", "cosh", "tanh",
    "arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh", "arctan2", "abs", "conj", "sign",
    "floor", "floor_divide", "remainder", "minimum", "maximum", "less", "less_equal", "equal",
    "real", "imag", "where",
)  # fmt: skip
IN_SCIPY = (
    "erf", "erfc", "erfinv", "erfcinv", "gamma", "gammaln", "digamma", "binom", "gammainc",
    "gammaincc", "betainc", "zeta", "expi", "jv", "yv", "iv", "kv",
)  # fmt: skip
_KEEP_WHOLES = {
    *arrays.MOVES,
    *("abs", "conj", "real", "sign", "floor_divide", "remainder", "minimum", "maximum", "max"),
    *("min", "less", "less_equal", "equal", "where", "sort", "bracket", "mean"),
}


@lru_cache(maxsize=1024)
def _number(text: str) -> int | float:
    value = float(text) if "inf" in text else Fraction(text)
    return int(value) if isinstance(value, Fraction) and value.denominator == 1 else float(value)


def _numbers(shape: tuple[int, ...], texts: tuple[str, ...]) -> NDArray:
    entries = [*map(_number, texts)]
    is_whole = all(isinstance(entry, int) for entry in entries)
    return _narrowed(np.array(entries, object if is_whole else float)).reshape(1, *shape)


def _narrowed(x: NDArray) -> NDArray:
    is_small = x.dtype == object and np.all(abs(x) < LARGEST_WHOLE)
    return x.astype(np.int64) if is_small else x


def is_whole(x: NDArray) -> bool:
    return x.dtype.kind in "biO"


def inexact(x: NDArray) -> NDArray:
    if x.dtype == object:
        return np.where(abs(x) < 10**308, x, np.sign(x) * np.inf).astype(float)
    return x.astype(float) if is_whole(x) else x


def _without_overflow(function: Callable[..., NDArray], *args: NDArray) -> NDArray:
    estimate = function(*(abs(inexact(arg)) for arg in args))
    kind = np.int64 if np.all(abs(estimate) < LARGEST_WHOLE) else object
    is_large = any(arg.dtype == object for arg in args)
    return _narrowed(function(*(arg.astype(object if is_large else kind) for arg in args)))


def _power(base: NDArray, exponent: NDArray) -> NDArray:
    if is_whole(base) and is_whole(exponent) and np.all(exponent >= 0):
        bits = np.log2(1 + abs(inexact(base)).clip(max=1e308)) * inexact(exponent)
        if np.all(bits < MOST_BITS):
            return _without_overflow(np.power, base, exponent)
    if exponent.size == 1 and exponent.item() == 2:
        return np.square(inexact(base))
    return np.power(inexact(base), inexact(exponent))


def _sqrt(x: NDArray) -> NDArray:
    """A negative rounding error counts as zero, as in `algebra.sqrt`."""
    return np.sqrt(x if np.iscomplexobj(x) else np.where((x < 0) & (x > -NEGLIGIBLE), 0, x))


_ENTRYWISE: dict[str, Callable[..., NDArray]] = {
    **{name: getattr(np, name) for name in IN_NUMPY},
    **{name: getattr(special, name) for name in IN_SCIPY},
    "sqrt": _sqrt,
    "power": _power,
    "not": lambda truth: truth == 0,
    "complex": lambda x: x.astype(complex),
    "lambertw": lambda x, branch: special.lambertw(x, branch.astype(int)),
}


def _adjoint(a: NDArray) -> NDArray:
    return a.conj().mT


def _norm(along: tuple[int, ...], x: NDArray) -> NDArray:
    return np.sqrt((x.real**2 + x.imag**2 if np.iscomplexobj(x) else x**2).sum(axes(along)))


def _unit(_: None, x: NDArray) -> NDArray:
    lengths = _norm(tuple(range(x.ndim - 1)), x)
    return np.divide(*aligned(x, np.where(lengths > NEGLIGIBLE, lengths, np.nan)))


def _masked(function: Callable[[NDArray], NDArray], is_good: NDArray, a: NDArray) -> NDArray:
    """LAPACK refuses a whole batch for one bad matrix, so those are put aside."""
    if is_good.all():
        return function(a)
    result = function(np.where(is_good[:, None, None], a, np.eye(*a.shape[1:])))
    return np.where(aligned(is_good, result)[0], result, np.nan)


def _if_regular(function: Callable[[NDArray], NDArray], a: NDArray) -> NDArray:
    return _masked(function, np.isfinite(np.linalg.slogdet(a)[1]), a)


def _solve(_: None, a: NDArray, b: NDArray) -> NDArray:
    a = np.broadcast_to(a, (max(len(a), len(b)), *a.shape[1:]))
    found = _if_regular(lambda a: np.linalg.solve(a, b if b.ndim == 3 else b[..., None]), a)
    return found if b.ndim == 3 else found[..., 0]


def _cholesky(_: None, a: NDArray) -> NDArray:
    values = np.linalg.eigvalsh(a)
    return _masked(np.linalg.cholesky, values[:, 0] > 1e-14 * values[:, -1], a)


def _by_magnitude(a: NDArray) -> tuple[NDArray, NDArray]:
    values, vectors = np.linalg.eigh(a)
    order = np.argsort(-abs(values), kind="stable")
    return np.take_along_axis(values, order, 1), np.take_along_axis(vectors, order[:, None], 2)


def _projector(_: None, a: NDArray) -> NDArray:
    left, values, _right = np.linalg.svd(a, full_matrices=False)
    return left * (values > NEGLIGIBLE)[:, None] @ _adjoint(left)


def _of_matrix(name: str, is_psd: bool, a: NDArray) -> NDArray:
    if not is_psd:
        return np.array([getattr(scipy.linalg, name)(matrix) for matrix in a])
    values, vectors = np.linalg.eigh(a)
    largest = abs(values).max(1, keepdims=True) + 1e-300
    if name == "sqrtm":
        images = _sqrt(values / largest) * np.sqrt(largest)
    else:
        images = np.log(np.where(values > NEGLIGIBLE * largest, values, np.nan))
    return vectors * images[:, None] @ _adjoint(vectors)


def _convex_function(_: None, *args: NDArray) -> NDArray:
    (table,), (strong,), (smooth,), _lipschitz = args
    return pieces.packed_function(table, strong, smooth if smooth < np.inf else None)[None]


def _oracle(name: str, _: None, *args: NDArray) -> NDArray:
    """Functions are not searched in batches, so there is one member."""
    try:
        return np.array([convex.in_doubles(name, *(each for (each,) in args))])
    except Undefined:
        like = args[-1] if name == "subgradient" else args[-1][:, 0, 1:]
        return np.full(1 if name == "convex_value" else like.shape, np.nan)


_OF_MATRICES: dict[str, Callable[..., NDArray]] = {
    "inverse": lambda _, a: _if_regular(np.linalg.inv, a),
    "det": lambda _, a: np.linalg.det(a),
    "cholesky": _cholesky,
    "frame": lambda is_full, a: np.linalg.qr(a, "complete" if is_full else "reduced")[0],
    "rank": lambda _, a: np.linalg.matrix_rank(a),
    "pseudoinverse": lambda _, a: np.linalg.pinv(a),
    "projector": _projector,
    "eigenvalues": lambda _, a: np.linalg.eigvalsh(a),
    "eigenvectors": lambda _, a: np.linalg.eigh(a)[1],
    "dominant_values": lambda _, a: _by_magnitude(a)[0],
    "dominant_vectors": lambda _, a: _by_magnitude(a)[1],
    "general_values": lambda _, a: np.linalg.eigvals(a),
    "general_vectors": lambda _, a: np.linalg.eig(a)[1],
    "singular_values": lambda _, a: np.linalg.svd(a, compute_uv=False),
    "left_vectors": lambda is_full, a: np.linalg.svd(a, is_full)[0],
    "right_vectors": lambda is_full, a: np.linalg.svd(a, is_full)[2],
    "expm": lambda _, a: scipy.linalg.expm(a),
    "sqrtm": partial(_of_matrix, "sqrtm"),
    "logm": partial(_of_matrix, "logm"),
}
DECOMPOSITIONS = {*_OF_MATRICES, "solve"}
_OTHERS: dict[str, Callable[..., NDArray]] = {
    **arrays.MOVES,
    **arrays.SUMS_AND_PRODUCTS,
    "number": lambda text: _numbers((), (text,)),
    "numbers": lambda detail: _numbers(*detail),
    "stored": lambda detail: np.array(detail[1], float).reshape(1, *detail[0]),
    "pi": lambda _: np.array([np.pi]),
    "i": lambda _: np.array([1j]),
    "bracket": lambda _, low, high: low,
    "mean": lambda _, x: x,  # one draw of it
    "max": lambda along, x: x.max(axes(along)),
    "min": lambda along, x: x.min(axes(along)),
    "sort": lambda _, x: np.sort(x),
    "norm": _norm,
    "unit": _unit,
    "solve": _solve,
    "rank_one_norm": lambda _, x: np.array([*map(rank_one.attained, x)]),
    "convex": _convex_function,
    "convex_set": lambda _, table: pieces.packed_set(table[0])[None],
    **{name: partial(_oracle, name) for name in pieces.ORACLES},
}


def value(node: Node, *args: NDArray) -> NDArray:
    """Of any node but an input, from the values of its arguments."""
    op, detail = node.op, node.detail
    if op in ("arranged", "outer", "kron") and all(arg.dtype == bool for arg in args):
        return _OTHERS[op](detail, *args).astype(bool)
    if any(map(is_whole, args)) and op not in ("power", "index", "roll", "reshape"):
        is_exact = all(map(is_whole, args))
        if is_exact and op in arrays.SUMS_AND_PRODUCTS:
            return _without_overflow(partial(_OTHERS[op], detail), *args)
        if not (is_exact and op in _KEEP_WHOLES):
            args = tuple(map(inexact, args))
    if op in _ENTRYWISE:
        first = inexact(args[0]).astype(complex) if detail == "complex" else args[0]
        return _ENTRYWISE[op](*aligned(first, *args[1:]))
    if op in _OF_MATRICES:
        return _masked(partial(_OF_MATRICES[op], detail), np.isfinite(flat(args[0])).all(1), *args)
    return _OTHERS[op](detail, *args)


def input_value(node: Node, drawn: NDArray) -> NDArray:
    """What the claim sees of what a `Draw` records."""
    kind = node.detail.kind
    if kind == "psd":
        return drawn @ _adjoint(drawn)
    if kind == "probabilities":
        return np.divide(*aligned(drawn, flat(drawn).sum(1)))
    return _unit(None, drawn) if kind == "unit" else drawn


Supply = Callable[..., NDArray]  # of an input's node and its arguments: what is drawn for it


class Program:
    """A case that is ready to be evaluated again and again."""

    def __init__(self, case: Case, *more: Node) -> None:
        self.case = case
        self._constants: dict[Node, NDArray] = {}
        self.steps: list[Node] = []
        with np.errstate(all="ignore"):
            for node in dict.fromkeys([*case.nodes, *more]):
                if node.op != "input" and all(arg in self._constants for arg in node.args):
                    self._constants[node] = value(node, *(self._constants[a] for a in node.args))
                else:
                    self.steps.append(node)

    def __call__(self, supply: Supply) -> dict[Node, NDArray]:
        return self._run(self.steps, supply)

    def _run(self, steps: list[Node], supply: Supply) -> dict[Node, NDArray]:
        known = dict(self._constants)
        with np.errstate(all="ignore"):
            for node in (step for step in steps if step not in known):
                args = [known[arg] for arg in node.args]
                is_input = node.op == "input"
                known[node] = (
                    input_value(node, supply(node, *args)) if is_input else value(node, *args)
                )
        return known

    def inputs(self, supply: Supply) -> None:
        """Ask for each input, and compute no more than their limits need."""
        self._run(walk(self.case.inputs), supply)
