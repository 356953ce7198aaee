"""Responses and sounds, in each format that `measured` reads."""

import itertools
import sys

import numpy as np
import pytest
import scipy.io
from scipy.io import wavfile

from verification.array_files import read_responses, read_sound
from verification.harness._claims.errors import UsageError

h5py = pytest.importorskip("h5py")

ARRAY = np.random.default_rng(0).uniform(-1, 1, (5, 3, 8)) * 0.5 ** np.arange(8)
ARRAY /= abs(ARRAY).max()
FLAT = np.random.default_rng(0).choice([-1.0, 1.0], (5, 3, 8))


def sofa(path, delays=((0, 0, 0),), rates=(8000,), data="Data.IR"):
    with h5py.File(path, "w") as file:
        file.attrs["SOFAConventions"] = "GeneralFIR"
        file[data], file["Data.SamplingRate"], file["Data.Delay"] = ARRAY, rates, delays
        file["ReceiverPosition"] = np.ones((3, 3, 1))


def matlab_7_3(path, array=ARRAY):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["h"], file["fs"] = array.T, [[8000.0]]
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def saved(save, **arrays):
    def write(path):
        with path.open("wb") as file:
            save(file, **arrays)

    return write


def savemat(file, **arrays):
    scipy.io.savemat(file, arrays)


WRITERS = {
    "sofa": sofa,
    "mat 7.3": matlab_7_3,
    "mat 5": saved(savemat, h=ARRAY, Fs=8000, note="text"),
    "mat struct": saved(savemat, Obj={"Data": {"IR": ARRAY, "SamplingRate": 8000}}),
    "npz": saved(np.savez_compressed, h=ARRAY, sample_rate=8000, extra={"a": 1}),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "responses"


@pytest.mark.parametrize("kind", WRITERS)
def test_each_format_gives_the_array_and_its_rate(path, kind):
    WRITERS[kind](path)
    array, rate = read_responses(path)
    assert np.array_equal(array, ARRAY)
    assert rate == 8000


@pytest.mark.parametrize("kind", WRITERS)
def test_half_a_file_is_named(path, kind):
    WRITERS[kind](path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(UsageError, match=r"responses is not .* cut short"):
        read_responses(path)


def test_complex_numbers_of_matlab(path):
    pairs = np.rec.fromarrays([0 * ARRAY, ARRAY], names="real,imag")
    matlab_7_3(path, pairs)
    assert np.allclose(read_responses(path).array, 1j * ARRAY)


def test_delays_of_a_sofa_file_are_applied(path):
    sofa(path, delays=[[10, 12, 10]])
    expected = np.pad(ARRAY, ((0, 0), (0, 0), (0, 2)))
    expected[:, 1] = np.roll(expected[:, 1], 2, axis=1)
    assert np.allclose(read_responses(path).array, expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rates": [8000, 9000]}, "from 8000 to 9000 Hz"),
        ({"delays": [[0, 1]]}, "Data.Delay"),
        ({"delays": [[0, np.nan, 1]]}, "Data.Delay"),
        ({"data": "Data.Real"}, "without impulse responses"),
    ],
)
def test_unfit_sofa_files(path, options, message):
    sofa(path, **options)
    with pytest.raises(UsageError, match=message):
        read_responses(path)


def test_one_of_several_arrays_must_be_named(path):
    saved(np.savez, left=ARRAY, right=-ARRAY)(path)
    for name in (None, "middle"):
        with pytest.raises(UsageError, match=r"--variable.*left \(5, 3, 8\), right"):
            read_responses(path, name)
    assert np.array_equal(read_responses(path, "right").array, -ARRAY)


def test_without_h5py_the_extra_is_named(path, monkeypatch):
    sofa(path)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(UsageError, match='extra "hdf5"'):
        read_responses(path)


@pytest.mark.parametrize("lost", [1, 2, 100, 240])
def test_a_truncated_wav_is_named(path, lost):
    wavfile.write(path, 8000, (ARRAY.ravel() * 1e4).astype(np.int16))
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(UsageError, match=f"truncated: it has {240 - lost} of the 240 bytes"):
        read_sound(path, 1)


def test_sample_rates_that_differ_are_named(path):
    wavfile.write(path, 48_000, ARRAY.ravel())
    assert len(read_sound(path, 1, 48_000.0)) == ARRAY.size
    with pytest.raises(UsageError, match="at 48000 Hz and the responses are at 44100 Hz"):
        read_sound(path, 1, 44_100.0)


EARS = np.random.default_rng(1).normal(size=(12, 2, 20)) * np.exp(-abs(np.arange(20) - 4) / 2)
EARS /= abs(EARS).max()
SPEAKERS = EARS.reshape(4, 3, 2, 20)  # measurements, emitters, receivers, taps


def sofa_with_emitters(
    path, letters, kind, delays=((0,), (0,)), emitters="cartesian", scales=False
):
    with h5py.File(path, "w") as file:
        file.attrs.update(SOFAConventions="any", DataType=np.bytes_(kind))
        file["Data.IR"] = np.einsum(f"MERN->{letters}", SPEAKERS)
        file["Data.Delay"], file["EmitterPosition"] = [delays], np.ones((3, 3))
        file["EmitterPosition"].attrs["Type"] = emitters
        for axis, letter in enumerate(letters * scales):
            file[letter] = np.zeros(file["Data.IR"].shape[axis])
            file[letter].make_scale()
            file["Data.IR"].dims[axis].attach_scale(file[letter])


@pytest.mark.parametrize(("letters", "kind"), [("MREN", "FIRE"), ("MRNE", "FIR-E")])
def test_each_emitter_is_a_source_position_with_delays_of_its_own(path, letters, kind):
    sofa_with_emitters(path, letters, kind)
    assert np.array_equal(read_responses(path).array, EARS)
    sofa_with_emitters(path, letters, kind, delays=[[5, 7, 9], [5, 10, 9]])
    expected = np.pad(EARS, ((0, 0), (0, 0), (0, 3)))
    expected[1::3, 1] = np.roll(expected[1::3, 1], 3, axis=1)
    assert np.allclose(read_responses(path).array, expected)


def test_the_dimensions_of_a_sofa_file_come_before_its_data_type(path):
    sofa_with_emitters(path, "MREN", "FIR-E", scales=True)
    assert np.array_equal(read_responses(path).array, EARS)


def test_an_unknown_data_type_needs_the_axes(path):
    sofa_with_emitters(path, "MREN", "other")
    with pytest.raises(UsageError, match="--axes"):
        read_responses(path)
    assert np.array_equal(read_responses(path, axes="positions,channels,positions,taps")[0], EARS)


def test_spherical_harmonics_are_not_taken_for_positions(path):
    sofa_with_emitters(path, "MRNE", "FIR-E", emitters="spherical harmonics")
    with pytest.raises(UsageError, match="spherical harmonics"):
        read_responses(path)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
@pytest.mark.parametrize("write", [matlab_7_3, lambda path, h: saved(savemat, h=h)(path)])
def test_two_ears_are_read_in_any_order(path, write, order):
    write(path, EARS.transpose(order))
    assert np.array_equal(read_responses(path).array, EARS)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3)))[1:])
def test_more_channels_in_another_order_need_the_axes(path, order):
    array = np.hstack([EARS, -EARS])
    saved(savemat, h=array.transpose(order))(path)
    with pytest.raises(UsageError, match="--axes"):
        read_responses(path)
    axes = ",".join(np.array(["positions", "channels", "taps"])[list(order)])
    assert np.array_equal(read_responses(path, axes=axes).array, array)


def test_more_channels_than_taps_pass_only_if_the_last_axis_decays(path):
    saved(np.save, arr=array_of(36, 30, 20, decibels=20))(path)
    assert read_responses(path).array.shape == (36, 30, 20)
    saved(np.save, arr=np.tile(FLAT, (3, 4, 1)))(path)
    with pytest.raises(UsageError, match="--axes"):
        read_responses(path)


def array_of(positions, channels, taps, decibels, farthest=1):
    """Responses that decay by so many decibels, to positions that recede from 1 to `farthest`."""
    rng = np.random.default_rng(2)
    decay = 10 ** np.linspace(0, -decibels / 20, taps)
    shapes = rng.normal(size=(4, channels, taps)) * decay
    weights = rng.normal(size=(positions, 4)) / np.linspace(1, farthest, positions)[:, None]
    array = np.tensordot(weights, shapes, 1)
    return array / abs(array).max()


@pytest.mark.parametrize("write", [matlab_7_3, lambda path, h: saved(np.savez, h=h)(path)])
@pytest.mark.parametrize(
    "array",
    [
        array_of(90, 6, 40, decibels=12),
        array_of(90, 6, 40, decibels=3),
        array_of(90, 6, 40, decibels=0),
        array_of(24, 4, 64, decibels=10),
        array_of(14, 20, 48, decibels=30),
        array_of(90, 6, 40, decibels=10, farthest=30),
    ],
)
def test_no_order_of_axes_is_misread(path, write, array):
    for order in itertools.permutations(range(3)):
        write(path, array.transpose(order))
        try:
            assert np.array_equal(read_responses(path).array, array)
        except UsageError as error:
            assert "--axes" in str(error)


def test_a_mild_decay_shows_the_usual_order_and_gets_a_fitting_example_in_matlabs(path):
    array = array_of(90, 6, 40, decibels=12)
    saved(savemat, h=array)(path)
    assert np.array_equal(read_responses(path).array, array)
    saved(savemat, h=array.T)(path)
    with pytest.raises(UsageError, match="--axes, such as taps,channels,positions or"):
        read_responses(path)


def test_without_a_decay_only_numpy_has_a_usual_order(path):
    saved(np.save, arr=FLAT)(path)
    assert read_responses(path).array.shape == FLAT.shape
    saved(savemat, h=FLAT)(path)
    with pytest.raises(UsageError, match="--axes"):
        read_responses(path)


@pytest.mark.parametrize("names", [("left", "right"), ("hrir_L", "hrir_R"), ("l_ir", "r_ir")])
@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_a_variable_for_each_ear(path, names, turn):
    ears = {names[1]: turn(EARS[:, 1]), names[0]: turn(EARS[:, 0])}
    saved(savemat, **ears, directions=np.ones((12, 2)), fs=8000)(path)
    array, rate = read_responses(path)
    assert np.array_equal(array, EARS)
    assert rate == 8000


def test_variables_without_a_decay_need_the_axes(path):
    saved(savemat, a=FLAT[:, 0].T, b=FLAT[:, 1].T, c=FLAT[:, 2].T)(path)
    with pytest.raises(UsageError, match="--variable"):
        read_responses(path)
    with pytest.raises(UsageError, match="--axes"):
        read_responses(path, "a,b,c")
    assert np.array_equal(read_responses(path, "a,b,c", "taps,positions").array, FLAT)


def test_ears_on_a_grid_of_directions(path):
    angles = np.ones((4, 3))
    saved(savemat, OnL=angles, OnR=angles, ir_l=SPEAKERS[:, :, 0], ir_r=SPEAKERS[:, :, 1])(path)
    with pytest.raises(UsageError, match="--variable ir_l,ir_r"):
        read_responses(path)
    assert np.array_equal(read_responses(path, "ir_l,ir_r").array, EARS)
    with pytest.raises(UsageError, match="different shapes"):
        read_responses(path, "ir_l,OnR")


@pytest.mark.parametrize("axes", ["", "taps,channels", "taps,taps,channels", "time,ears,positions"])
def test_unfit_axes(path, axes):
    saved(savemat, h=ARRAY)(path)
    with pytest.raises(UsageError, match=r"does not fit an array of shape \(5, 3, 8\)"):
        read_responses(path, axes=axes)
