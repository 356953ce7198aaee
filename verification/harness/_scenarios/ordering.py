"""Orders on arrays. Each comes down to the two numbers for which it is nearest to failing."""

from typing import Any, Literal, TypeAlias

import numpy as np

from verification.harness import algebra
from verification.harness.algebra import Array, Scalar

Order: TypeAlias = Literal["entrywise", "loewner"]
Closest: TypeAlias = tuple[Scalar, Scalar, float]  # left, right, and the scale of their rounding


def real_side(side: Any) -> Any:
    """A side that is real but for rounding, as the trace of a product of Hermitian matrices is."""
    if not np.iscomplexobj(side):
        return side
    if np.max(abs(side.imag), initial=0) > 1e-9 * np.max(abs(side.real), initial=0) + 1e-12:
        raise TypeError(
            "the sides must be real numbers; take `.real` or abs(...) of a complex side"
        )
    return side.real


def closest(order: Order, left: Any, right: Any) -> Closest:
    if order not in ("entrywise", "loewner"):
        raise ValueError(f'the order is "entrywise" or "loewner", not {order!r}')
    left, right = np.asarray(left), np.asarray(right)
    if left.ndim and right.ndim and left.shape != right.shape:
        raise ValueError(f"the sides have the shapes {left.shape} and {right.shape}")
    if (left != left).any() or (right != right).any():
        raise FloatingPointError("a side of an inequality is NaN")
    return _entry(left, right) if order == "entrywise" else _direction(left, right)


def _entry(left: Array, right: Array) -> Closest:
    left, right = np.broadcast_arrays(real_side(left), real_side(right))
    low, high = (np.minimum(np.maximum(side, -1e300), 1e300) for side in (left, right))
    sizes = abs(low) + abs(high)
    excess = (low - high) / (sizes + 1e-7 * min(1, np.max(sizes) or 1))
    index = np.unravel_index(np.argmax(excess), left.shape)
    return left[index], right[index], 0.0


def _direction(left: Array, right: Array) -> Closest:
    """v* left v and v* right v. A number stands for that multiple of the identity.

    The unit vector v maximises the difference relative to the size of both sides along v, so that
    a violation among the small eigenvalues shows as plainly as one among the large.
    """
    shape = left.shape or right.shape
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError("the Loewner order compares square matrices")
    left, right = (s if s.ndim else s * np.eye(shape[0], dtype=int) for s in (left, right))
    scale = max(algebra.norm(left), algebra.norm(right))
    if max(algebra.norm(side - algebra.adjoint(side)) for side in (left, right)) > 1e-6 * (
        1 + scale
    ):
        raise FloatingPointError("the Loewner order compares Hermitian matrices; a side is not one")
    if not scale:
        return 0, 0, 0.0
    left, right = ((side + algebra.adjoint(side)) / 2 for side in (left, right))
    squares, axes = algebra.eigh((left @ left + right @ right) / scale**2)
    whitening = axes * (squares + 2.0**-20) ** -0.25
    difference = algebra.adjoint(whitening) @ (left - right) @ whitening
    v = whitening @ algebra.eigh(difference)[1][:, -1]
    v = v / algebra.norm(v)
    forms = [algebra.real(algebra.inner(v, side @ v)) for side in (left, right)]
    return forms[0], forms[1], float(scale)
