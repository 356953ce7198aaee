"""The setting of Theorem IX.1: a perturbed matrix, a start, and what its proof builds on them."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from verification.harness import (
    Bracket,
    Draw,
    Inequation,
    Promise,
    algebra,
    at_most,
    equal,
    less_than,
)
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    inner,
    kron,
    outer,
    sin_angle,
    sqrt,
    unit,
)
from verification.theory.norms import best_rank_one, rough_s1_to_sinf, s_inf
from verification.theory.spectra import KINDS, lower_spectrum
from verification.theory.tangents import (
    A_SUM,
    OnTangentSum,
    bounded,
    hermitian,
    tangent_basis,
    unit_product,
)


class PowerStep(OnTangentSum):
    """B̲ = diag(1, R) is Hermitian with u = e₁ ⊗ e₁, to which unitary changes of basis and a
    positive factor reduce any B̲, and B − B̲ is Hermitian, of size 10⁻⁶ to 0.5. In half of the
    draws both are dense, with M and D from 2 to 4. In the others M and D are from 6 to 8, R has
    rank one and B − B̲ ∝ xy* + yx*. The start is (1, δp) ⊗ (1, δq), normalised. λ̃₂ is taken over
    all of u⊥, which can exceed it once M, D ≥ 4 and makes the hypotheses harder to meet."""

    r = 3
    _range: Array = None  # of B and B̲, where they have a low rank
    is_hermitian = True
    kinds: tuple[str, ...] = (*KINDS, *(f"{kind}, rank one" for kind in KINDS))

    def __init__(self, draw: Draw) -> None:
        kind, _, thin = draw.choice("R", self.kinds).partition(",")
        self.shape = M, D = tuple(draw.size(name, *((6, 8) if thin else (2, 4))) for name in "MD")
        self.mu, self.tau = draw.uniform("μ", 0.001, 0.999), draw.uniform("τ", 0.001, 0.2357)
        rest, self.lam2, self.magnitude = lower_spectrum(draw, 1 if thin else M * D - 1, kind=kind)
        self.u = np.eye(M * D)[0]
        if thin:
            g = draw.unit("range of R", M * D - 1)
            rest, (error, e) = outer(g) * rest[0, 0], self._thin_error(draw, g)
        else:
            error, e = self._dense_error(draw, M * D)
        size = draw.scale("‖B − B̲‖_F", 1e-6, 0.5)
        self.rest = np.zeros((M * D, M * D), rest.dtype)
        self.rest[1:, 1:] = rest
        self.E, self.e = error * size, e * size
        delta = draw.scale("δ", 1e-4, 0.25)
        tails = draw.array("p", M - 1) * delta, draw.array("q", D - 1) * delta
        a, b = (unit(np.concatenate([[1], tail])) for tail in tails)
        self._pairs, self.before = [(np.eye(M)[0], np.eye(D)[0]), (a, b)], kron(a, b)

    def _dense_error(self, draw: Draw, n: int) -> tuple[Array, Bracket]:
        """The direction of B − B̲, and its S1→S∞ norm."""
        name = "E₀, with B − B̲ ∝ E₀"
        error = unit(draw.hermitian(name, n) if self.is_hermitian else draw.array(name, n, n))
        return error, rough_s1_to_sinf(error, self.shape)

    def _thin_error(self, draw: Draw, g: Array) -> tuple[Array, Bracket]:
        """The same from factors: the norm of xy* is that of x times that of y, in S∞."""
        x, sign = draw.unit("x", len(self.u)), draw.choice("y / x", (1, -1, None))
        y = x * sign if sign else draw.unit("y", len(x))
        factors = [x] if sign else [x, y]
        self._range = np.column_stack([self.u, np.concatenate([[0], g]), *factors])
        error = (outer(x, y) + outer(y, x)) / 2 if self.is_hermitian else outer(x, y)
        (first, *left), (second, *right) = (best_rank_one(v, self.shape) for v in (x, y))
        attained = max(abs(kron(*left).conj() @ error @ kron(*right)), abs(error[0, 0]))
        e = Bracket(min(attained, first * second), first * second)
        return unit(error), e / algebra.norm(error)

    def promises(self, promise: Promise) -> None:
        """A claim that is proved states the `SETTING`, so nothing is left to promise."""
        n = self.declare_sum(promise)
        self.mu, self.tau = promise.uniform("μ", 0, 1), promise.uniform("τ", 0, 1 / sqrt(18))
        self.u, self.before, self.after = (promise.unit(name, n) for name in ("u", "v₀", "v₁"))
        self.rest, self.magnitude = promise.hermitian("R", n), promise.uniform("λ̃₂", 0)
        self.E = promise.hermitian("Δ", n) if self.is_hermitian else promise.array("Δ", n, n)
        self.e, self.lam2 = promise.uniform("ε", 0), promise.uniform("λ̃₂ with its sign")

    @cached_property
    def truth(self) -> Array:
        return outer(self.u) + self.rest

    @cached_property
    def B(self) -> Array:
        return self.truth + self.E

    @cached_property
    def image(self) -> Array:
        return self.B @ self.before

    def shown(self) -> dict[str, Array]:
        return {"B̲": self.truth, "B − B̲": self.E, "u": self.u, "v₀": self.before, "v₁": self.after}

    @property
    def floor(self) -> Scalar:
        """4√6 ‖(B − B̲)u‖_{S∞} / λ₁."""
        return 4 * sqrt(6) * s_inf(self.E @ self.u, self.shape)

    def truncate(self, vector: Array) -> Array:
        """The best approximation of rank one."""
        sigma, a, b = best_rank_one(vector, self.shape)
        return kron(a, b) * sigma

    @cached_property
    def after(self) -> Array:
        return unit(self.truncate(self.image))

    @cached_property
    def pairs(self) -> Any:  # type: ignore[override]
        """T̆ is the sum of the tangent spaces at both iterates and at u."""
        return [*self._pairs, best_rank_one(self.image, self.shape)[1:]]

    @cached_property
    def basis(self) -> Array:
        return tangent_basis(*self.pairs)

    def project(self, vector: Array) -> Array:
        return self.basis @ (adjoint(self.basis) @ vector)

    def across(self, vector: Array) -> Array:
        """The part in T̆ ∩ u⊥."""
        return self.project(vector) - self.u * inner(self.u, vector)

    def restricted(self, matrix: Array) -> Array:
        """P M P, in the basis of T̆."""
        return adjoint(self.basis) @ matrix @ self.basis

    @cached_property
    def _core(self) -> Array:
        if self._range is None:
            return self.basis
        return self.basis @ algebra.svd(adjoint(self.basis) @ self._range)[0]

    def compressed(self, matrix: Array) -> Array:
        """P M P for M made of B and B̲, without a part of T̆ on which it vanishes."""
        return adjoint(self._core) @ matrix @ self._core

    @property
    def restricted_error(self) -> Scalar:
        """‖P (B − B̲) P‖."""
        return algebra.spectral_norm(self.compressed(self.E))

    @cached_property
    def untruncated(self) -> Array:
        """ṽ′_t."""
        return unit(self.project(self.image))

    @cached_property
    def _spectrum(self) -> tuple[Array, Array]:
        return algebra.dominant_eig(self.compressed(self.B))

    @property
    def eigenvalues(self) -> Array:
        """The largest magnitudes of those of P B P, descending."""
        return abs(self._spectrum[0])

    @cached_property
    def target(self) -> Array:
        """v(T̆)."""
        return self._core @ self._spectrum[1][:, 0]

    @cached_property
    def offset(self) -> Scalar:
        """sin∠(v_{t−1}, v(T̆))."""
        return sin_angle(self.before, self.target)


class WideGap(PowerStep):
    # Only a small R can meet (79) in magnitude, so most draws take one.
    kinds = PowerStep.kinds + ("small", "small, rank one") * 6


class AnyPerturbation(WideGap):
    """B̲ = diag(1, R) is Hermitian with u = e₁ ⊗ e₁, and B − B̲ is any matrix of size 10⁻⁶ to 0.5:
    both dense with M and D from 2 to 4, or R and B − B̲ of rank one with M and D from 6 to 8. The
    start is any product. λ̃₂ is taken over all of u⊥, which can exceed it once M, D ≥ 4."""

    is_hermitian = False


class NumbersOfOneLine:
    """The numbers in one line of the repaired proof, each over all that (79) and τ < 1/(3√2)
    leave it. λ₁ = 1, since every line is homogeneous."""

    def __init__(self, draw: Draw) -> None:
        self._draw = draw

    def __getattr__(self, name: str) -> Scalar:
        if name not in _RANGES:
            raise AttributeError(name)
        setattr(self, name, number := self._draw.uniform(*_RANGES[name]))
        return number


_RANGES = {
    "mu": ("μ", 0, 1),
    "tau": ("τ", 0, 0.25),
    "sine": ("s_{t−1}", 0, 0.25),
    "magnitude": ("λ̃₂", 0, 0.25),
    "e": ("ε", 0, 0.04),
    "floor": ("4√6 ε_u", 0, 0.4),
    "d": ("d", 0.1, 1),
    "along": ("|⟨u, z⟩|", 0, np.inf),
    "across": ("‖Qz‖", 0, np.inf),
}


def three_lines(draw: Draw) -> list[Array]:
    """Any three vectors of length 1 to 5, real or complex."""
    n = draw.size("n", 1, 5)
    return [draw.unit(name, n) for name in "uvw"]


def denominator(s: Any, second: Scalar) -> Scalar:
    """Of (77)."""
    cos = sqrt(1 - s.tau**2)
    return cos - s.tau * second - 6 * (cos + s.tau) * s.e


def conditions(second: Callable[[Any], Scalar]) -> dict[str, Callable[[Any], Inequation]]:
    """The hypotheses of the theorem, with `second` as λ̃₂ and λ₁ = 1."""

    def contraction(s: PowerStep) -> Inequation:
        return less_than(sqrt(5) * (second(s) + 6 * s.e), s.mu * denominator(s, second(s)))

    def small(s: PowerStep) -> Inequation:
        return at_most(4 * sqrt(6) * s.e, np.minimum(1 / sqrt(18), (1 - s.mu) * s.tau / (1 + s.mu)))

    return {
        "(77), times its denominator": contraction,
        "(78)": small,
        "(79)": lambda s: at_most(5 * (second(s) + 6 * s.e), 1),
        "sin∠(v₀, u) ≤ τ": lambda s: at_most(sin_angle(s.before, s.u), s.tau),
    }


# Of any B̲ with λ₁ = 1, in any basis. λ̃₂ need only bound B̲ − uu* on T̆.
SETTING = {
    **A_SUM,
    **bounded(lambda s: s.E),
    "u, v₀ and v₁ are unit vectors of rank one in T̆": lambda s: [
        relation
        for v in (s.u, s.before, s.after)
        for relation in (*unit_product(v, s.shape), equal(s.project(v), v))
    ],
    "B̲ = uu* + R with a Hermitian R, R u = 0, and λ̃₂ bounds R on T̆": lambda s: [
        hermitian(s.rest),
        equal(s.rest @ s.u, 0),
        at_most(0, s.magnitude),
        at_most(algebra.spectral_norm(s.restricted(s.rest)), s.magnitude),
    ],
    "v₁ truncates B v₀, 0 ≤ μ ≤ 1 and 0 ≤ τ ≤ 1/(3√2)": lambda s: [
        equal(abs(inner(s.after, s.image)), s_inf(s.image, s.shape)),
        *(at_most(0, s.mu), at_most(s.mu, 1)),
        *(at_most(0, s.tau), at_most(s.tau, 1 / sqrt(18))),
    ],
}
PRINTED, REPAIRED = conditions(lambda s: s.lam2), conditions(lambda s: s.magnitude)

# B − B̲ ∝ xx*, where x has six equal singular values and lies in T̆.
FLAT = {"M": 6, "D": 6, "μ": 0.5, "τ": 0.2, "δ": 0.1, "p": np.eye(5)[0], "q": np.eye(5)[0]}
FLAT |= {"R": "small, rank one", "‖R‖": 0.05, "range of R": np.eye(35)[[0, 1, 5, 11]].sum(0)}
FLAT |= {"x": np.roll(np.eye(6), 3, 0).ravel(), "y / x": 1, "‖B − B̲‖_F": 0.03}
# B − B̲ couples u to e₂ ⊗ e₂, so that v(T̆) has rank two; or to e₂ ⊗ e₁, away from the start; or
# it lowers λ₁.
_SMALL = {"M": 2, "D": 2, "μ": 0.2, "τ": 0.2, "R": "small", "‖R‖": 0.01, "‖B − B̲‖_F": 0.01}
_SMALL |= {"R₀, with R ∝ R₀": np.eye(3), "p": [-1], "q": [0]}
COUPLED = _SMALL | {"δ": 1e-4, "E₀, with B − B̲ ∝ E₀": np.diag([1, 0, 0, 1])[::-1]}
RECEDING = _SMALL | {"δ": 0.204, "E₀, with B − B̲ ∝ E₀": np.kron([[0, 1], [1, 0]], np.diag([1, 0]))}
LOWERED = _SMALL | {"δ": 0.204, "E₀, with B − B̲ ∝ E₀": np.diag([-1, 0, 0, 0])}
# From the truth, B − B̲ pulls on both factors alike, which needs a constant of √2 in the floor.
_PULL = np.outer([1, 0, 0, 0], [0, 1, 1, 0])
PULLED = _SMALL | {"δ": 1e-4, "p": [0], "‖B − B̲‖_F": 1e-3, "E₀, with B − B̲ ∝ E₀": _PULL + _PULL.T}
