"""Small eigenproblems: of the cross relation, of the bilinear program, and of Davis and Kahan."""

import numpy as np

import bmcbd
from verification.harness import Draw, Study
from verification.harness._claims.trials import Row
from verification.harness.algebra import (
    Array,
    complement,
    dominant_eig,
    norm,
    orthonormal_basis,
    outer,
    spectral_norm,
    unit,
)
from verification.theory import literal
from verification.theory.model import random_problem


def rank(matrix: Array) -> int:
    return orthonormal_basis(unit(matrix)).shape[1] if norm(matrix) else 0


class Channels:
    """Two or three channels of 2 to 4 taps, real or complex, and no noise. The source repeats with
    a period from 1 to 12, so it excites any number of frequencies. L is at least 3K."""

    def __init__(self, draw: Draw) -> None:
        M, K = draw.size("M", 2, 3), draw.size("K", 2, 4)
        period = draw.choice("period", range(1, 13))
        h, x = draw.array("h", M, K), np.tile(draw.array("x", period), -(-3 * K // period))
        self.K, self.source = K, literal.circulant(x)
        self.Y = literal.cross_relation(literal.outputs(h, x), K)
        # Of full rank exactly if the polynomials have no common zero, at infinity or elsewhere.
        self.sylvester = np.hstack(
            [literal.circulant(literal.padded(taps, 2 * K - 1))[:, :K] for taps in h]
        )


def _classical_error(rng: np.random.Generator, L: int) -> Row:
    """The classical estimate for three Gaussian channels of 4 taps and a white source, at 10 dB."""
    p = random_problem(rng, M=3, K=4, D=4, L=L, snr=10)
    problem = bmcbd.Deconvolution(p.y, convolution="circular", taps=4)
    return {"error": bmcbd.sin_angle(problem.estimate("cc", diagnose=False).channels, p.h)}


CLASSICAL = Study("classical-error", _classical_error)


class Program:
    """Any Hermitian A and vector v of order MD, and unit c and d, with M and D from 2 to 4."""

    def __init__(self, draw: Draw) -> None:
        self.shape = M, D = draw.size("M", 2, 4), draw.size("D", 2, 4)
        self.A, self.v = draw.hermitian("A", M * D), draw.array("v", M * D)
        self.c, self.d, self.gamma = draw.unit("c", M), draw.unit("d", D), draw.uniform("γ", -5, 5)


class PerturbedEigenvector:
    """Hermitian matrices of size 2 to 6, real and complex, indefinite: M̲ = λ q₁q₁* + D, with D
    on the complement of q₁ and of any norm below λ, and M = M̲ + E with ‖E‖ from 10⁻⁴λ to 2λ."""

    def __init__(self, draw: Draw) -> None:
        n = draw.size("n", 2, 6)
        self.lam, self.q = draw.scale("λ", 0.1, 10), draw.unit("q₁", n)
        D = unit(complement(self.q) @ draw.hermitian("D₀", n) @ complement(self.q))
        E = unit(draw.hermitian("E₀", n))
        self.D = D / spectral_norm(D) * self.lam * draw.uniform("√(‖D‖ / λ)", 0, 0.9999) ** 2
        self.E = E / spectral_norm(E) * self.lam * draw.scale("‖E‖ / λ", 1e-4, 2)
        self.eigenvalues, vectors = dominant_eig(outer(self.q) * self.lam + self.D + self.E)
        self.q_tilde = vectors[:, 0]
