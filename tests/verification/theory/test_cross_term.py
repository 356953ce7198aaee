"""The fast pieces of Appendix G equal the printed ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from verification.theory.cross_term import LiteralPieces, Pieces
from verification.theory.literal import block_diagonal
from verification.theory.model import random_problem


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("M", "K", "D", "L"), [(2, 3, 1, 11), (4, 5, 3, 15), (3, 4, 6, 7)])
def test_pieces_equal_their_definitions(M, K, D, L, real):
    problem = random_problem(np.random.default_rng(0), M=M, K=K, D=D, L=L, snr=2, real=real)
    fast, printed = Pieces(problem), LiteralPieces(problem)
    matrices = {
        "g": block_diagonal(fast.g_blocks),
        "k": block_diagonal(fast.k_blocks),
        "l": fast.l,
        "o": fast.o,
        "p": fast.p,
        "q": K * np.outer(fast.zero_lag, problem.u).conj(),
    }
    for letter, matrix in matrices.items():
        assert_allclose(matrix, getattr(printed, letter), atol=1e-9, err_msg=letter)
