"""The brackets hold the norms as defined, and close where those are known."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from verification.harness import Inequality
from verification.harness._checks.enclosing import enclose
from verification.theory import norms
from verification.theory.model import white

SHAPES = [(2, 1), (2, 2), (3, 4), (12, 13)]  # the last is large enough for the iterative routes


def grid_of_products():
    """q ⊗ ξ over a fine grid on the unit spheres of C², up to phases."""
    angles = product(np.linspace(0, np.pi / 2, 13), np.linspace(0, 2 * np.pi, 24, endpoint=False))
    sphere = np.array([[np.cos(t), np.sin(t) * np.exp(1j * phase)] for t, phase in angles])
    return np.einsum("ai,bj->abij", sphere, sphere).reshape(-1, 4)


@pytest.mark.parametrize("seed", range(3))
def test_brackets_hold_the_maximum_over_a_grid(seed):
    matrix = white(np.random.default_rng(seed), 4, 4)
    images = grid_of_products() @ matrix.T
    sizes = {
        norms.s1_to_sinf: np.linalg.norm(images.reshape(-1, 2, 2), 2, axis=(1, 2)),
        norms.s1_to_s2: np.linalg.norm(images, axis=1),
    }
    for norm, values in sizes.items():
        bracket = norm(matrix, (2, 2))
        assert values.max() <= bracket.high
        assert 0.9 * values.max() <= bracket.low <= 1.02 * values.max()


@pytest.mark.parametrize("shape", SHAPES)
def test_brackets_close_on_rank_one_maps(shape):
    left, right = white(np.random.default_rng(0), 2, *shape)
    matrix = np.outer(left, right)
    exact = {
        norms.s1_to_sinf: np.linalg.norm(left, 2) * np.linalg.norm(right, 2),
        norms.s1_to_s2: np.linalg.norm(left) * np.linalg.norm(right, 2),
    }
    for norm, value in exact.items():
        bracket = norm(matrix, shape)
        assert (bracket.low, bracket.high) == approx((value, value))


@pytest.mark.parametrize("norm", [norms.s1_to_sinf, norms.s1_to_s2, norms.rough_s1_to_sinf])
def test_the_kernel_encloses_the_upper_end_of_a_bracket(norm):
    matrix = white(np.random.default_rng(0), 6, 6)
    check = Inequality(lambda draw: draw.array("A", 6, 6), lambda A: (100, norm(A, (2, 3))))
    high = enclose(check, {"A": matrix}).right.split(" … ")[-1]
    assert float(high) == approx(norm(matrix, (2, 3)).high)


@pytest.mark.parametrize("norm", [norms.s1_to_sinf, norms.s1_to_s2])
@pytest.mark.parametrize("shape", SHAPES)
def test_zero_has_norm_zero(norm, shape):
    bracket = norm(np.zeros((np.prod(shape),) * 2), shape)
    assert bracket.low == bracket.high == 0


@pytest.mark.parametrize("shape", [(5, 9), (150, 150), (140, 300), (300, 140)])
def test_operator_norm_is_the_largest_singular_value(shape):
    matrix = white(np.random.default_rng(0), *shape)
    assert norms.operator_norm(matrix) == approx(np.linalg.norm(matrix, 2), rel=1e-8)


def test_vector_norms_read_the_vector_row_by_row():
    vector = np.array([3.0, 0, 0, 0, 4, 0])
    assert (norms.s_one(vector, (2, 3)), norms.s_inf(vector, (2, 3))) == approx((7, 4))


@pytest.mark.parametrize("scale", [1e-25, 1, 1e25])
@pytest.mark.parametrize("shape", [(20, 30), (60, 60), (300, 140)])
def test_operator_norm_in_single_precision_is_within_a_hundredth(shape, scale):
    matrix = white(np.random.default_rng(0), *shape) * scale
    rough = norms.operator_norm(matrix.astype(np.complex64))
    assert rough / np.linalg.norm(matrix, 2) == approx(1, rel=0.01)
