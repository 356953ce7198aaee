import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verification.harness import Bracket, algebra

seeded = settings(derandomize=True, max_examples=15, deadline=None)
OPERATIONS = {
    "singular values": algebra.singular_values,
    "eigenvalues": lambda A: algebra.eigh(A @ algebra.adjoint(A))[0],
    "dominant": lambda A: abs(algebra.dominant_eig(A[:1].T @ A[:1], hermitian=False)[0][0]),
    "projector": algebra.projector,
    "angle": lambda A: algebra.angle(A[0], A[-1] + 1),
    "kron": lambda A: algebra.kron(A, A.T),
    "svd": lambda A: (lambda U, s, V: U * s @ V)(*algebra.svd(A)),
}


@pytest.mark.parametrize("name", OPERATIONS)
@seeded
@given(st.integers(1, 4), st.integers(1, 4), st.booleans())
def test_both_precisions_agree(name, rows, columns, is_complex):
    parts = np.random.default_rng([rows, columns]).standard_normal((2, rows, columns))
    A = parts[0] + 1j * parts[1] if is_complex else parts[0]
    with algebra.precisely():
        precise = algebra.to_double(OPERATIONS[name](algebra.number(A)))
    np.testing.assert_allclose(precise, OPERATIONS[name](A), atol=1e-11)


def test_constants_keep_fifty_digits_and_the_setting_is_restored():
    with algebra.precisely():
        assert abs(algebra.sqrt(2) ** 2 - 2) < 1e-48
    assert mpmath.mp.dps == 15
    assert not algebra.is_precise()


def test_a_zero_vector_has_no_angle():
    with pytest.raises(algebra.Undefined):
        algebra.sin_angle(np.zeros(2), np.ones(2))


@seeded
@given(*[st.lists(st.floats(-9, 9), min_size=3, max_size=3).map(sorted)] * 2)
def test_brackets_enclose_the_true_value(first, second):
    def formula(x, y):
        return (1 - x) * y - np.float64(2) * x / (20 + y)

    result = formula(Bracket(first[0], first[2]), Bracket(second[0], second[2]))
    assert result.low - 1e-12 <= formula(first[1], second[1]) <= result.high + 1e-12
