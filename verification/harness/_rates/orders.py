"""Orders of growth, and the directions in which a bound must be tested.

Take logarithms of the parameters. A monomial is then a vector of exponents, and a sum grows like
its largest monomial. Hypotheses cut out a cone, and a quantity that is itself of the order of a
sum of monomials is convex on it. So it stays below a bound everywhere, if it does so along the
extreme rays of the region above that bound.

Nothing here is a proof: it only chooses where to sample.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from verification.harness._graph.formulas import FUNCTIONS, NotSymbolic, Symbolic

TOLERANCE = 1e-7
_NUMPY = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "^": "power"}
_NUMPY |= {"min": "minimum", "max": "maximum"}


def _distinct(rows: NDArray) -> NDArray:
    return np.array(sorted(set(map(tuple, (rows.round(9) + 0.0).tolist())))).reshape(
        -1, rows.shape[1]
    )


def _times(left: NDArray, right: NDArray) -> NDArray:
    return _distinct((left[:, None] + right).reshape(-1, left.shape[1]))


@dataclass(frozen=True)
class Order:
    """A quotient of two sums of monomials, each monomial a row of exponents."""

    above: NDArray
    below: NDArray

    def __mul__(self, other: "Order") -> "Order":
        return Order(_times(self.above, other.above), _times(self.below, other.below))

    def __add__(self, other: "Order") -> "Order":
        parts = _times(self.above, other.below), _times(other.above, self.below)
        return Order(_distinct(np.vstack(parts)), _times(self.below, other.below))

    def __pow__(self, power: float) -> "Order":
        above, below = (self.above, self.below) if power >= 0 else (self.below, self.above)
        return Order(above * abs(power), below * abs(power))

    def along(self, ray: NDArray) -> float:
        """The exponent of its growth in this direction."""
        return float((self.above @ ray).max() - (self.below @ ray).max())

    def pieces(self) -> Iterator[tuple[NDArray, NDArray]]:
        """Cones, as rows that are ≥ 0 on them, each with the monomials whose sum it is there."""
        for leader in self.below:
            yield leader - self.below, self.above - leader


def value_of(formula: Symbolic, values: Mapping[str, Any]) -> float:
    op, args = formula.op, formula.args
    if op in ("name", "number"):
        return float(values[args[0]] if op == "name" else args[0])
    with np.errstate(all="ignore"):
        return float(getattr(np, _NUMPY.get(op, op))(*(value_of(part, values) for part in args)))


def exponent_of(formula: Symbolic) -> Symbolic | None:
    """g, if the formula is e^g or a power with a varying exponent."""
    if formula.op == "^" and any(part.op == "name" for part in formula.args[1].walk()):
        return Symbolic.of("log", formula.args[0]) * formula.args[1]
    return formula.args[0] if formula.op == "exp" else None


def order_of(
    formula: Symbolic,
    known: Mapping[str, Order],
    measure: Callable[[Symbolic], Order] | None = None,
) -> Order:
    """Constants and logarithms have order zero, and a difference that of its first part.

    The order of any other function is left to `measure`.
    """
    op, args = formula.op, formula.args
    if op == "name":
        return known[args[0]]
    if op in ("number", "log"):
        return next(iter(known.values())) ** 0
    if measure and (exponent_of(formula) is not None or (op in FUNCTIONS and op != "sqrt")):
        return measure(formula)
    first = order_of(args[0], known, measure)
    if op in ("-", "abs", "sqrt"):
        return first ** (0.5 if op == "sqrt" else 1)
    if op == "^" and exponent_of(formula) is None:
        return first ** value_of(args[1], {})
    second = order_of(args[-1], known, measure)
    if op in ("+", "max"):
        return first + second
    if op == "min":
        return (first**-1 + second**-1) ** -1
    if op in ("*", "/", "<", "≤"):  # a comparison stands for left / right
        return first * second ** (1 if op == "*" else -1)
    raise NotSymbolic(f"{formula} is not of the order of a sum of monomials")


def _cut(rays: NDArray, faces: NDArray, cuts: NDArray) -> NDArray:
    """The extreme rays of a pointed cone after further cuts, by the double description method."""
    for cut in cuts:
        side = rays @ cut
        inside, outside = np.flatnonzero(side > TOLERANCE), np.flatnonzero(side < -TOLERANCE)
        if not len(outside):
            continue
        touches = abs(rays @ faces.T) <= TOLERANCE
        i, j = (index.ravel() for index in np.meshgrid(inside, outside))
        # Two rays are neighbours when no third lies on all the faces that they share.
        shared = (touches[i] & touches[j]).astype(float)
        near = np.sum(shared @ (1.0 - touches.T) == 0, axis=1) == 2
        new = rays[j[near]] * side[i[near], None] - rays[i[near]] * side[j[near], None]
        rays = np.vstack([rays[side >= -TOLERANCE], new / abs(new).max(axis=1, keepdims=True)])
        faces = np.vstack([faces, cut])
    return rays


def extreme_rays(
    signs: Sequence[Sequence[int]], bound: Order, bounded: Sequence[Order]
) -> Iterator[NDArray]:
    """Rows (direction, growth of `bound`), where the axes move with the given `signs` and each of
    `bounded` stays bounded. Some may be redundant."""
    count = len(signs)
    for sign, (cone, terms), *limits in product(
        product(*signs), bound.pieces(), *(order.pieces() for order in bounded)
    ):
        cuts = np.vstack([cone, *(np.vstack([where, -small]) for where, small in limits)])
        # The last coordinate is the height, which must be at least each term.
        orthant, up = np.diag(np.array(sign, float)), np.eye(count + 1)[-1]
        rays = np.vstack([np.column_stack([orthant, orthant @ terms[0]]), up])
        heights = np.column_stack([-terms, np.ones(len(terms))])
        faces = np.vstack([np.pad(orthant, ((0, 0), (0, 1))), heights[0]])
        rays = _cut(rays, faces, np.vstack([np.pad(cuts, ((0, 0), (0, 1))), heights[1:]]))
        yield from rays[abs(rays[:, :-1]).max(axis=1) > TOLERANCE]


def implied(ray: NDArray, others: Iterable[NDArray]) -> bool:
    """Whether a bound that holds along the other rows (direction, growth) holds along this one."""
    return nnls(np.column_stack([*others, np.eye(len(ray))[-1]]), ray, maxiter=1000)[1] < 1e-6
