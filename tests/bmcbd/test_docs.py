"""The examples in docs/estimators.md run, and recover a simulated take."""

import re
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
from scipy.io import wavfile

from bmcbd import sin_angle
from verification.experiments import microphones

PAGE = Path(__file__).parents[2] / "docs" / "estimators.md"


@pytest.mark.filterwarnings("error")
def test_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    responses, voice = microphones.sphere_responses(rng, 41, 8, 24), microphones.voice(rng, 4000)
    h = rng.uniform(0.5, 1.5, (8, 1)) * responses[-1]
    y = scipy.signal.fftconvolve(h, voice[None], "valid", axes=1)
    y += 0.03 * y.std() * rng.standard_normal(y.shape)
    np.save("responses.npy", responses[:-1])
    wavfile.write("take.wav", microphones.RATE, (y.T * 30_000 / abs(y).max()).astype(np.int16))

    examples = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    exec("\n".join(examples), {})

    assert sin_angle(np.load("channels.npy"), h) < 0.1
    assert sin_angle(wavfile.read("source.wav")[1], voice[23:]) < 0.15
