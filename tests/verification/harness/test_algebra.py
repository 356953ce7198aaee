import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verification.harness import Bracket, algebra

seeded = settings(derandomize=True, max_examples=15, deadline=None)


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
