"""The fast deviations equal the dense definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from verification.theory import literal
from verification.theory.deviation import Deviation, applied_to_truth
from verification.theory.model import random_problem


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("M", "K", "D", "L"), [(2, 3, 1, 11), (4, 5, 3, 15), (3, 4, 6, 5)])
def test_parts_equal_their_definitions(M, K, D, L, real):
    p = random_problem(np.random.default_rng(0), M=M, K=K, D=D, L=L, snr=2, real=real)
    basis = literal.block_diagonal(p.Phi)
    signal, noise = (literal.cross_relation(y, K) @ basis for y in (p.signal, p.w))
    mean = literal.expected_cross_relation_matrix(p.a, p.b, K, p.energy)
    definitions = {
        "mean": mean,
        "signal": signal.conj().T @ signal - mean,
        "cross": signal.conj().T @ noise,
        "noise": literal.cross_relation_matrix(p.w, p.Phi, p.noise_variance),
        "total": literal.cross_relation_matrix(p.y, p.Phi, p.noise_variance) - mean,
    }
    for name, dense in definitions.items():
        assert_allclose(getattr(Deviation(p), name), dense / p.gap, atol=1e-12, err_msg=name)


@pytest.mark.parametrize("signals", ["y", "w"])
def test_the_product_with_the_truth_needs_no_matrix(signals):
    p = random_problem(np.random.default_rng(0), M=4, K=5, D=3, L=17, snr=2)
    matrix = Deviation(p).total if signals == "y" else Deviation(p).noise
    expected = (matrix @ p.u).reshape(4, 3) / np.linalg.norm(p.u)
    assert_allclose(applied_to_truth(p, getattr(p, signals)), expected, atol=1e-12)
