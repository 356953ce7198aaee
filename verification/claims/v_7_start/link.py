"""How the lemmas of Section VII combine, for any matrices."""

from typing import Any

import numpy as np

from verification.claims.v_7_start.statement import proposition
from verification.harness import Draw, Hints, Inequality, Link, at_most
from verification.harness.algebra import Array, Scalar, adjoint, norm, outer, spectral_norm, sqrt
from verification.theory import literal, perturbation
from verification.theory.correlations import rho_x, rho_xw
from verification.theory.lemmas import Sides, inequality
from verification.theory.spaces import at
from verification.theory.start import StartTerms
from verification.theory.variants import varied_problem


def debiased(b: Array, x: Array, Z: Array, X: Array, N: Array, W: Array) -> Array:
    """ΓΓ* − W, for Γ = b x* + Z X + N."""
    Gamma = outer(b, x) + Z @ X + N
    return Gamma @ adjoint(Gamma) - W


def _half(b: Array, x: Array, Z: Array, X: Array, N: Array) -> Array:
    return outer(Z @ (X @ x), b) + outer(N @ x, b) + Z @ (X @ adjoint(N))


def _half_bound(x: Array, Z: Array, X: Array, N: Array) -> Scalar:
    size = spectral_norm(Z)
    return size * spectral_norm(X) + norm(N @ x) + size * spectral_norm(X @ adjoint(N))


def _term_by_term(b: Array, x: Array, Z: Array, X: Array, N: Array, W: Array) -> Hints:
    half, square = _half(b, x, Z, X, N), (Z @ X) @ adjoint(Z @ X)
    yield spectral_norm(half)
    yield spectral_norm(half) <= _half_bound(x, Z, X, N)
    yield spectral_norm(Z @ X)
    yield spectral_norm(Z @ X) <= spectral_norm(Z) * spectral_norm(X)
    yield spectral_norm(square)
    yield spectral_norm(square) <= (spectral_norm(Z) * spectral_norm(X)) ** 2
    yield spectral_norm(half + adjoint(half) + square + (N @ adjoint(N) - W))


@inequality(b="unit d", x="unit l", Z="dk", X="kl", N="dl", W="hermitian d", hints=_term_by_term)
def three_perturbations(b: Array, x: Array, Z: Array, X: Array, N: Array, W: Array) -> Sides:
    signal = (spectral_norm(Z) * spectral_norm(X)) ** 2
    return (
        spectral_norm(debiased(b, x, Z, X, N, W) - outer(b)),
        2 * _half_bound(x, Z, X, N) + signal + spectral_norm(N @ adjoint(N) - W),
    )


class AnyStartMatrices:
    """Any matrices of sizes from 1 to 4, real or complex, in place of those of Section VII."""

    def __init__(self, draw: Draw) -> None:
        D, L, lags = (draw.size(name, 1, 4) for name in ("D", "L", "lags"))
        b, x = draw.unit("b", D), draw.unit("x", L)
        Z, X, N = draw.array("Z", D, lags), draw.array("X", lags, L), draw.array("Γ_n", D, L)
        W = draw.hermitian("W", D)
        self.pieces, self.coherence = (b, x, Z, X, N, W), draw.scale("coherence")
        self.centred, self.window = spectral_norm(Z), spectral_norm(X)
        self.factor, self.row = spectral_norm(X @ adjoint(N)), norm(N @ x)
        self.noise = spectral_norm(N @ adjoint(N) - W)


def start_error(s: AnyStartMatrices) -> Sides:
    signal = s.centred * sqrt(s.coherence)
    error = perturbation.sine(perturbation.highest_vector(debiased(*s.pieces)), s.pieces[0])
    return error, 2 * (2 * (signal + s.row + s.centred * s.factor) + signal**2 + s.noise)


def _by_two_lemmas(s: AnyStartMatrices) -> Hints:
    yield s.window <= sqrt(s.coherence)
    yield s.centred * s.window <= s.centred * sqrt(s.coherence)
    yield (s.centred * s.window) ** 2 <= (s.centred * sqrt(s.coherence)) ** 2
    yield perturbation.highest_vector_moves, debiased(*s.pieces), s.pieces[0]
    yield three_perturbations, *s.pieces


SOURCE = "‖X‖² ≤ ρ_x/‖x‖²"

combination = proposition.promise(
    "start-combined",
    "The error of the start, from the four norms that the lemmas bound",
    r"\sin\angle(b_0, b) \le 4 (\sqrt{c} \|Z\| + \|\Gamma_n x\| + \|Z\| \|X \Gamma_n^*\|)"
    r" + 2 c \|Z\|^2 + 2 \|\Gamma_n \Gamma_n^* - W\|",
    Inequality(
        AnyStartMatrices,
        start_error,
        given={SOURCE: lambda s: at_most(s.window**2, s.coherence)},
        hints=_by_two_lemmas,
        effort=0.2,
    ),
    hypotheses="Γ = b x* + Z X + Γ_n with unit b and x; W is Hermitian; ‖X‖² ≤ c; and b₀ belongs "
    "to the largest eigenvalue of ΓΓ* − W.",
    note="In the model, Γ is in units of K‖a‖₁‖b‖‖x‖, Z is the matrix of Lemma VII.3, X is "
    "S̆ C_x J / ‖x‖, and c is ρ_x/‖x‖². A sine is at most 1, so no condition is needed.",
)


def drawn_pieces(rng: np.random.Generator, **point: Any) -> dict[str, Any]:
    """The inputs of `AnyStartMatrices`, and the parameters that set the units of the lemmas."""
    p = varied_problem(rng, **point)
    (M, K, D), L, terms = p.Phi.shape, len(p.x), StartTerms(p)
    peak, length, Psi = K * p.a.sum() * norm(p.b), norm(p.x), p.Phi.reshape(-1, D)
    return {
        **{"D": D, "L": L, "lags": 2 * K - 1, "b": p.b, "x": p.x.conj()},
        "Z": terms.basis_deviation / peak,
        "X": literal.breve_window(K, L) @ literal.circulant(p.x) @ literal.flip(L) / length,
        "Γ_n": terms.gamma_noise / (peak * length),
        "W": adjoint(Psi) @ Psi * (p.noise_variance * L / (peak * length) ** 2),
        "coherence": point.get("coherence") or rho_x(p.x, K) / length**2 * (1 + 1e-6),
        "rho": rho_xw(p.x, p.w, K) / (np.sqrt(p.noise_variance) * length),
        "a_sum": p.a.sum() * np.sqrt(M) / norm(p.a),
    }


POINTS = [
    at(16, 8, 4, 24, 2.0, source="band", coherence=2.0, mu=1.2, nu=0.6),
    at(24, 20, 7, 96, 0.5, source="band", coherence=3.0, mu=1.5, nu=0.3),
]
LINK = Link(combination, drawn_pieces, points=POINTS)
