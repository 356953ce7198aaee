"""`bmcbd-verify measured` on good and bad files."""

import wave

import numpy as np
import pytest
from scipy.io import wavfile

from bmcbd import sin_angle
from verification import cli
from verification.array_files import read_sound
from verification.experiments import measured, microphones

RESPONSES = microphones.sphere_responses(np.random.default_rng(0), examples=30, M=6, K=16)
SOUND = np.random.default_rng(1).uniform(-0.9, 0.9, 500)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.save("responses.npy", RESPONSES)

    def run(*words):
        status = cli.main(["measured", "responses.npy", "--trials", "3", *words])
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize("words", [(), ("--source", "short.wav")])
def test_table_has_the_basis_and_every_method(run, words):
    wavfile.write("short.wav", 8000, SOUND)
    status, out, _ = run(*words)
    cells = [line.split("|")[1:3] for line in out.splitlines() if line.startswith("| ")]
    medians = {name.strip(): float(median) for name, median in cells[1:]}
    assert status == 0
    assert list(medians) == ["basis", "cc", "sccc", "alteig", "rtpm", "auto"]
    assert medians["auto"] < 2 * medians["basis"] < 0.2


def test_the_basis_never_sees_the_response_that_is_tested():
    rng = np.random.default_rng(0)
    unrelated = rng.standard_normal((5, 6, 16))
    assert measured.compare(rng, unrelated, SOUND, [4], [])["basis 4"] > 0.9


def test_excerpts_avoid_silence():
    rng, sound = np.random.default_rng(0), np.pad(SOUND, 20_000)
    assert all(measured.excerpt(rng, sound, 100).any() for _ in range(20))


@pytest.mark.parametrize(
    "samples",
    [
        SOUND.astype(np.float32),
        (SOUND * 32767).astype(np.int16),
        (SOUND * 127 + 128).astype(np.uint8),
        np.column_stack([0 * SOUND, SOUND]),
        np.column_stack([SOUND, -SOUND]),
    ],
)
def test_wav_formats(tmp_path, samples):
    wavfile.write(tmp_path / "sound.wav", 8000, samples)
    assert sin_angle(read_sound(tmp_path / "sound.wav", 1), SOUND - SOUND.mean()) < 0.01


def test_24_bit_wav(tmp_path):
    with wave.open(str(tmp_path / "sound.wav"), "wb") as file:
        file.setparams((1, 3, 8000, 0, "NONE", ""))
        file.writeframes(b"".join(int(s * 2**23).to_bytes(3, "little", signed=True) for s in SOUND))
    assert sin_angle(read_sound(tmp_path / "sound.wav", 1), SOUND - SOUND.mean()) < 1e-6


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (RESPONSES[0], "shape (6, 16)"),
        (RESPONSES[:, :1], "at least 2 of each"),
        (RESPONSES[:5, :4], "--dimension 4 at most"),
        (RESPONSES * np.nan, "NaN"),
        (RESPONSES * (np.arange(30) != 7)[:, None, None], "response 7"),
        (RESPONSES.astype(str), "must hold numbers"),
        (RESPONSES.astype(object), "not an array written by numpy.save"),
    ],
)
def test_bad_responses(run, array, message):
    np.save("responses.npy", array)
    status, _, err = run()
    assert status == 2
    assert message in err


@pytest.mark.parametrize(
    ("samples", "message"),
    [(SOUND[:10], "has 10 samples"), (0 * SOUND + 0.5, "silent"), (SOUND * np.inf, "infinity")],
)
def test_bad_sounds(run, samples, message):
    wavfile.write("sound.wav", 8000, samples)
    status, _, err = run("--source", "sound.wav")
    assert status == 2
    assert message in err


@pytest.mark.parametrize("name", ["responses.npy", "sound.wav"])
@pytest.mark.parametrize("kept", [None, 0, 6, 12, 30, 41, 60])
def test_missing_and_truncated_files(run, tmp_path, name, kept):
    wavfile.write("sound.wav", 8000, SOUND)
    path = tmp_path / name
    if kept is None:
        path.unlink()
    else:
        path.write_bytes(path.read_bytes()[:kept])
    status, _, err = run("--source", "sound.wav")
    assert status == 2
    assert name in err


def test_an_archive_with_another_sample_rate_than_the_sound(run, capsys):
    np.savez("set.npz", near=RESPONSES, far=RESPONSES[::-1], fs=16_000)
    wavfile.write("sound.wav", 8000, SOUND)
    assert cli.main(["measured", "set.npz", "--variable", "far", "--source", "sound.wav"]) == 2
    assert "sample rates differ" in capsys.readouterr().err


def test_the_axes_can_be_named(run):
    usual = run()
    np.save("responses.npy", RESPONSES.T)
    assert "--axes" in run()[2]
    assert run("--axes", "taps,channels,positions")[:2] == usual[:2]


def test_a_basis_that_misses_is_named_and_the_warnings_are_counted(run):
    np.save("responses.npy", np.random.default_rng(0).standard_normal((30, 3, 16)))
    out = run()[1]
    auto = next(line for line in out.splitlines() if line.startswith("| auto"))
    assert [cell.strip() for cell in auto.split("|")[-3:-1]] == ["0 of 3", "0 of 0"]
    assert "The basis itself misses these responses by 0.9" in out
