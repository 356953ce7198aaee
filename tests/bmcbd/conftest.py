import numpy as np
import pytest

from verification.theory.model import random_problem


@pytest.fixture(params=[True, False], ids=["real", "complex"])
def real(request):
    return request.param


@pytest.fixture(params=["circular", "linear"])
def convolution(request):
    return request.param


@pytest.fixture
def draw():
    """Seeded problems, small and easy unless told otherwise."""

    def draw(seed=0, convolution="linear", **changes):
        settings = {"M": 4, "K": 16, "D": 3, "L": 400, "snr": 100.0} | changes
        linear = convolution == "linear"
        return random_problem(np.random.default_rng(seed), linear=linear, **settings)

    return draw
