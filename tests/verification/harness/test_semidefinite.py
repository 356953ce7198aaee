"""The semidefinite solver's exact output, and the kernel's check of it."""

import numpy as np
import pytest
from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.squares import is_positive_semidefinite, require_nonnegative
from verification.harness._provers.semidefinite import Allowance, SquaresBlock, decompose

RING = fmpq_mpoly_ctx.get(("x", "y", "z"))
x, y, z = RING.gens()
ONE = RING.constant(1)
QUADRATIC = [x * x, y * y, z * z, x * y, y * z, z * x]
VASC = (x * x + y * y + z * z) ** 2 - 3 * (x**3 * y + y**3 * z + z**3 * x)  # has irrational zeros


def test_semidefiniteness_agrees_with_eigenvalues():
    rng = np.random.default_rng(0)
    for _ in range(300):
        size = rng.integers(1, 5)
        factor = rng.integers(-1, 2, (size, rng.integers(0, 5)))
        noise = rng.integers(-1, 2, (size, size)) * (rng.random((size, size)) < 0.1)
        matrix = factor @ factor.T + noise + noise.T
        expected = np.linalg.eigvalsh(matrix)[0] > -1e-9
        assert is_positive_semidefinite(fmpq_mat(matrix.tolist())) == expected
    assert not is_positive_semidefinite(fmpq_mat([[1, 1], [0, 1]]))


@pytest.mark.parametrize(
    ("target", "blocks", "free"),
    [
        (x**4 + y**4 + z**4 - x * y * z * z, [SquaresBlock(ONE, QUADRATIC)], []),
        (VASC, [SquaresBlock(ONE, QUADRATIC)], []),
        (x - x**3, [SquaresBlock(g, [ONE, x]) for g in (ONE, x, 1 - x, x * (1 - x))], []),
        (
            1 - 2 * x * y,
            [SquaresBlock(ONE, [ONE, x, y]), SquaresBlock(z, [ONE]), SquaresBlock(y, [])],
            [x * x + y * y - 1],
        ),
    ],
)
def test_a_decomposition_is_exact_and_its_false_twin_has_none(target, blocks, free):
    found = decompose(target, blocks, free)
    squares = [(block.factor, each) for block, each in zip(blocks, found.squares, strict=True)]
    multiples = [(h, [[[0, 0, 0], str(u)]]) for h, u in zip(free, found.multiples, strict=True)]
    require_nonnegative(target, squares, multiples)
    with pytest.raises(Doubt, match="do not add up"):
        require_nonnegative(target - x**4 / 10**30, squares, multiples)
    if target(fmpq(1), fmpq(1), fmpq(1)) <= 0:
        assert decompose(target - x**2 * x**2 / 10**12, blocks, free) is None


def test_an_indefinite_matrix_is_refused():
    stored = {"basis": [[[[1, 0, 0], "1"]], [[[0, 1, 0], "1"]]], "gram": [["0"], ["1", "0"]]}
    with pytest.raises(Doubt, match="not positive semidefinite"):
        require_nonnegative(2 * x * y, [(ONE, stored)])


def test_no_work_is_done_beyond_the_allowance():
    assert decompose(x * x, [SquaresBlock(ONE, [x])], allowance=Allowance(0)) is None
