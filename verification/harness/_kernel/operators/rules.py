"""The axioms. Each is one function, whose terms the kernel uses and the suite samples.

It takes matrices, of which vectors and numbers are special cases, and returns pairs of sides.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from verification.harness._kernel.operators.symbols import (
    Symbol,
    adjoint,
    dominant_eig,
    eigh,
    eye,
    frame,
    inner,
    inv,
    norm,
    projector,
    svd,
    unit,
)

Sides: TypeAlias = list[tuple[Any, Any]]
ORDERS: tuple[str, ...] = ("op", "fro", "nuc")
ANALYSIS = "Horn and Johnson, Matrix Analysis, 2nd edition"
BHATIA = "Bhatia, Matrix Analysis"


class Axiom(NamedTuple):
    relation: str  # between the two sides of each pair
    shapes: str  # the rows and columns of each argument
    title: str
    reference: str
    sides: Callable[..., Sides]
    requires: Callable[..., Sides] = lambda *_: []  # equations, which rewriting must confirm


RULES: dict[str, Axiom] = {}


def _rule(*details: str, **more: Any) -> Callable[[Any], None]:
    relation, shapes, title, reference = details
    return lambda sides: RULES.update(
        {sides.__name__: Axiom(relation, shapes, title, reference, sides, **more)}
    )


def _hermitian(H: Symbol, *_: Symbol) -> Sides:
    return [(H, adjoint(H))]


@_rule("≤", "mn mn", "the triangle inequality", f"{ANALYSIS}, §5.6")
def triangle(X: Symbol, Y: Symbol) -> Sides:
    return [(norm(X + Y, p), norm(X, p) + norm(Y, p)) for p in ORDERS]


@_rule("=", "11 mn", "homogeneity", f"{ANALYSIS}, §5.6")
def homogeneity(c: Symbol, X: Symbol) -> Sides:
    return [(norm(c * X, p), norm(c) * norm(X, p)) for p in ORDERS]


@_rule("≤", "mn nk", "Hölder's inequality", f"{BHATIA}, §IV.2")
def product(X: Symbol, Y: Symbol) -> Sides:
    orders = [("op", "op", "op"), ("nuc", "fro", "fro")]
    orders += [each for p in ORDERS[1:] for each in ((p, "op", p), (p, p, "op"))]
    return [(norm(X @ Y, r), norm(X, p) * norm(Y, q)) for r, p, q in orders]


@_rule("≤", "mn", "the order of the three norms", f"{BHATIA}, §IV.2")
def order(X: Symbol) -> Sides:
    return [(norm(X, "op"), norm(X)), (norm(X), norm(X, "nuc"))]


@_rule("≤", "nn", "the bounds on a trace or a number", f"{BHATIA}, §IV.2")
def trace(X: Symbol) -> Sides:
    t = X.trace()
    return [(t.real, abs(t)), (-t.real, abs(t)), (abs(t), norm(X, "nuc"))]


@_rule("≤", "mn", "the sign of a square", f"{ANALYSIS}, §5.1")
def square(X: Symbol) -> Sides:
    return [(0, inner(X, X).real)]


@_rule("=", "mn", "the norms of X*X", f"{ANALYSIS}, §5.6")
def gram(X: Symbol) -> Sides:
    return [
        (norm(adjoint(X) @ X, "op"), norm(X, "op") ** 2),
        (norm(adjoint(X) @ X, "nuc"), norm(X) ** 2),
    ]


@_rule(
    "≤",
    "mn",
    "the norm of a projector or an isometry",
    f"{BHATIA}, §I.2",
    requires=lambda X: [(X @ adjoint(X) @ X, X)],
)
def contraction(X: Symbol) -> Sides:
    return [(norm(X, "op"), 1)]


@_rule("=", "n1 n1", "the definition of a direction", f"{ANALYSIS}, §5.1")
def direction(v: Symbol, x: Symbol) -> Sides:
    return [(norm(v) * abs(inner(x, unit(v))), abs(inner(x, v)))]


@_rule("=", "mn", "the singular value decomposition", f"{ANALYSIS}, §2.6")
def singular(X: Symbol) -> Sides:
    left, values, right = svd(X)
    u, v = left[:, 0], right[0].conj()
    return [(X @ v, u * values[0]), (adjoint(X) @ u, v * values[0])]


@_rule("=", "nn", "the spectral theorem", f"{ANALYSIS}, §4.1", requires=_hermitian)
def spectral(H: Symbol) -> Sides:
    ends = (eigh(H), 0), (eigh(H), -1), (dominant_eig(H), 0)
    pairs = [(values[k], vectors[:, k]) for (values, vectors), k in ends]
    return [*((H @ v, v * value) for value, v in pairs), (abs(pairs[2][0]), norm(H, "op"))]


@_rule("≤", "nn n1", "Rayleigh's theorem", f"{ANALYSIS}, §4.2", requires=_hermitian)
def rayleigh(H: Symbol, x: Symbol) -> Sides:
    values, form = eigh(H)[0], inner(x, H @ x).real
    return [(values[0] * norm(x) ** 2, form), (form, values[-1] * norm(x) ** 2)]


@_rule("≤", "nn n1 n1", "the Eckart–Young theorem", f"{ANALYSIS}, §7.4", requires=_hermitian)
def second(H: Symbol, x: Symbol, y: Symbol) -> Sides:
    return [(abs(dominant_eig(H)[0][1]), norm(H - x @ adjoint(y), "op"))]


@_rule("=", "mn", "the projector on a span, and the QR factorisation", f"{ANALYSIS}, §2.1")
def span(X: Symbol) -> Sides:
    P, Q = projector(X), frame(X)
    one, both = eye(Q.shape[1]), Q @ adjoint(Q)
    return [(P @ P, P), (P @ X, X), (adjoint(Q) @ Q, one), (both @ X, X)]


@_rule("=", "nn", "the QR factorisation of a square matrix", f"{ANALYSIS}, §2.1")
def unitary(X: Symbol) -> Sides:
    Q = frame(X)
    return [(Q @ adjoint(Q), eye(X.shape[0]))]


@_rule("=", "nn", "the definition of an inverse", f"{ANALYSIS}, §0.5")
def inverse(X: Symbol) -> Sides:
    one = eye(X.shape[0])
    return [(X @ inv(X), one), (inv(X) @ X, one)]


@_rule("=", "nn nk", "cancelling an invertible factor", f"{ANALYSIS}, §0.5")
def cancel(X: Symbol, Y: Symbol) -> Sides:
    return [(inv(X) @ (X @ Y), Y)]
