"""Awkward input gives the right answer, and bad input an error that names the cause."""

import tracemalloc

import numpy as np
import pytest

from bmcbd import METHODS, estimate, sin_angle

pytestmark = pytest.mark.filterwarnings("error")

FORMS = {
    "list": np.ndarray.tolist,
    "int16": lambda array: array.astype(np.int16),
    "big-endian": lambda array: array.astype(">i4"),
    "float32": lambda array: array.astype(np.float32),
    "long double": lambda array: array.astype(np.longdouble),
    "Fortran order": np.asfortranarray,
    "strided": lambda array: np.repeat(array, 2, axis=1)[:, ::2],
    "huge": lambda array: array * 1e200,
    "tiny": lambda array: array * 1e-200,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("method", ["auto", "cc", "sccc"])
def test_the_form_of_the_arrays_does_not_matter(draw, form, method):
    p = draw(real=True)
    y, basis = (np.round(array * 32767 / abs(array).max()) for array in (p.y, p.Phi))
    found = estimate(FORMS[form](y), FORMS[form](basis), method)
    assert np.allclose(found.channels, estimate(y, basis, method).channels, rtol=0, atol=1e-9)


@pytest.mark.parametrize("unit", [1e-120, 1e120])
def test_noise_variance_follows_the_units(draw, unit):
    p = draw(snr=1)
    plain = estimate(p.y, p.Phi, "alteig", p.noise_variance)
    scaled = estimate(p.y * unit, p.Phi, "alteig", p.noise_variance * unit**2)
    assert sin_angle(plain.channels, scaled.channels) < 1e-9
    ratio = estimate(p.y * unit, p.Phi).noise_variance / estimate(p.y, p.Phi).noise_variance
    assert ratio / unit**2 == pytest.approx(1)


@pytest.mark.parametrize("method", METHODS)
def test_arguments_are_only_read(draw, real, convolution, method):
    p = draw(0, convolution, real=real)
    y, basis = p.y.copy(), p.Phi.copy()
    estimate(y, basis, method, None, convolution)
    assert np.array_equal(y, p.y)
    assert np.array_equal(basis, p.Phi)


def test_a_memory_mapped_recording_is_never_loaded_whole(draw, tmp_path):
    p = draw(L=1_100_000, real=True)
    np.save(tmp_path / "y.npy", p.y.astype(np.float32))
    y = np.load(tmp_path / "y.npy", mmap_mode="r")
    tracemalloc.start()
    try:
        found = estimate(y, p.Phi)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 2 * y.nbytes  # the size of one copy in double precision
    assert sin_angle(found.channels, p.h) < 4e-4


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("mute", [True, False])
def test_dead_channel(draw, method, mute):
    p = draw(L=2000, snr=1e4, gains=np.array([1, 0, 1.2, 0.8]))
    found = estimate(p.y * [[1], [not mute], [1], [1]], p.Phi, method)
    assert sin_angle(found.channels, p.h) < 5e-3
    assert found.noise_variance == pytest.approx(p.noise_variance, rel=0.1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("noise_variance", [None, 0])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_dependent_columns(draw, method, noise_variance, dtype):
    p = draw(snr=np.inf, real=True)
    basis = np.dstack([p.Phi, p.Phi @ [0.3, 1, -2], 0 * p.Phi[..., 0]]).astype(dtype)
    found = estimate(p.y, basis, method, noise_variance)
    assert sin_angle(found.channels, p.h) < (1e-6 if dtype is np.float32 else 1e-8)
    if found.gains is not None:
        assert np.allclose(found.gains[:, None] * (basis @ found.coefficients), found.channels)


@pytest.mark.parametrize("method", METHODS)
def test_columns_of_very_different_size(draw, method):
    p = draw(snr=np.inf)
    assert sin_angle(estimate(p.y, p.Phi * [1, 1e-4, 1e-10], method).channels, p.h) < 1e-8


@pytest.mark.parametrize("method", METHODS)
def test_a_basis_that_is_zero_for_a_dead_channel(draw, method):
    p = draw(snr=np.inf, gains=np.array([1, 0, 1.2, 0.8]))
    basis = p.Phi * (p.a != 0)[:, None, None]
    assert sin_angle(estimate(p.y, basis, method).channels, p.h) < 1e-8


def test_printed_alteig_says_when_it_falls_into_the_null_space_of_the_basis(draw):
    p = draw()
    with pytest.raises(ValueError, match=r"all zero.*method='auto'"):
        estimate(p.y, p.Phi * [[[1]], [[0]], [[1]], [[1]]], "alteig", 0)


Y, BASIS = np.random.default_rng(0).random((4, 100)), np.random.default_rng(1).random((4, 16, 3))
BAD = [
    ({"y": Y.T}, r"\(100, 4\).*pass y\.T"),
    ({"y": Y[0]}, r"\(channels, samples\), got \(100,\)"),
    ({"y": Y[:1]}, "1 channel.*at least 2"),
    ({"y": Y[:, :16]}, "too few samples.*at least 17"),
    ({"y": Y[:, :15], "convolution": "circular"}, "too few samples.*at least 16"),
    ({"y": Y[:, :0]}, "too few samples"),
    ({"y": 0 * Y}, "silence"),
    ({"y": np.where(Y[2, 7] == Y, np.nan, Y)}, r"y holds NaN.*\(2, 7\)"),
    ({"y": np.ma.masked_greater(Y, 0.9)}, "masked"),
    ({"y": [[1, 2], [3]]}, "unequal length"),
    ({"y": "take.wav"}, "numbers, got str"),
    ({"basis": BASIS * np.inf}, "basis holds NaN or infinity"),
    ({"basis": 0 * BASIS}, "basis is all zeros"),
    ({"basis": BASIS[:3]}, "3 channels, but the data have 4"),
    ({"basis": BASIS.swapaxes(1, 2)}, "swapped"),
    ({"basis": BASIS[0, 0]}, r"basis must have shape.*got \(3,\)"),
    ({"basis": None}, "no basis"),
    ({"basis": None, "taps": 16, "method": "alteig"}, "no basis"),
    ({"basis": None, "taps": 10**9}, "too few samples"),
    ({"basis": None, "taps": 2.5}, "taps must be a positive integer"),
    ({"taps": 12}, "contradicts the basis"),
    ({"method": "best"}, "method must be one of"),
    ({"convolution": "full"}, "convolution must be one of"),
    ({"noise_variance": -1}, "noise_variance must be"),
    ({"noise_variance": np.nan}, "noise_variance must be"),
    ({"noise_variance": [1, 1, 1, 1]}, "noise_variance must be"),
    ({"noise_variance": 1e300}, "noise_variance.*far above"),
    ({"tolerance": -1}, "tolerance must be"),
    ({"max_iterations": 0}, "max_iterations must be"),
]


@pytest.mark.parametrize(("changes", "message"), BAD)
def test_bad_input(changes, message):
    with pytest.raises(ValueError, match=message):
        estimate(**{"y": Y, "basis": BASIS} | changes)
