"""Small eigenproblems: of the cross relation, and of the bilinear program."""

import numpy as np

import bmcbd
from verification.harness import Draw, Row, Study
from verification.harness.algebra import (
    Array,
)
from verification.theory import literal
from verification.theory.model import random_problem


def rank(matrix: Array) -> int:
    return np.linalg.matrix_rank(matrix)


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


class AnyEigenproblem:
    """Any Hermitian A and vector v of order MD, and unit c and d, with M and D from 1 to 4."""

    def __init__(self, draw: Draw) -> None:
        self.shape = M, D = draw.size("M", 1, 4), draw.size("D", 1, 4)
        self.A, self.v = draw.hermitian("A", M * D), draw.array("v", M * D)
        self.c, self.d = draw.unit("c", M), draw.unit("d", D)
        self.gamma = draw.uniform("γ", -np.inf, np.inf)
