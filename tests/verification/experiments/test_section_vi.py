"""The models and the statistics behind the claims on Section VI."""

import numpy as np
import pytest

from bmcbd import sin_angle
from verification.claims.numerical import comparison, convergence, phase
from verification.claims.numerical import underwater as underwater_claims
from verification.experiments import gaussian, percentiles, underwater
from verification.experiments.scoring import scores
from verification.harness import Profile, Sample, verify
from verification.harness.runner import plan

SECTIONS = [module.claims for module in (comparison, convergence, phase, underwater_claims)]


def test_token_sizes_run_and_decide_nothing():
    findings = verify(*SECTIONS).values()
    assert {(f.verdict, f.evidence) for f in findings} == {("inconclusive", "token size")}
    assert sum(len(f.heatmaps) for f in findings) == 6


@pytest.mark.parametrize("profile", [Profile.STANDARD, Profile.PAPER])
def test_verdicts_come_from_the_sizes_of_the_paper(profile):
    claims = [claim for section in SECTIONS for claim in section.claims]
    cells = [cell for claim in claims for check in plan(claim, profile) for cell in check]
    assert {cell.point["K"] for cell in cells} == {256, 500}
    p = gaussian.draw(np.random.default_rng(0), **gaussian.point(profile))
    assert (p.Phi.shape, p.y.shape) == ((8, 256, 32), (8, 5120))
    assert np.mean(abs(p.signal) ** 2) / p.noise_variance == pytest.approx(100, rel=0.1)


def test_percentiles_and_their_trend():
    errors = np.random.default_rng(0).lognormal(size=(3, 1000))
    assert percentiles.percentile(errors[0]) == pytest.approx(np.quantile(errors[0], 0.95))
    doubling = percentiles.product(errors * [[1], [2], [4]], percentiles.slope_weights([0, 1, 2]))
    assert 1.6 < doubling.low < 2 < doubling.high < 2.5


def test_an_error_that_only_passes_its_final_value_has_not_settled():
    paths = [[9, 1, 3, 1.05, 1], [1, 1, 1, 1, 1]]
    sample = Sample({}, [{"rtpm": 1.0, "rtpm_path": path} for path in paths])
    assert convergence.settling_time(sample, "rtpm").tolist() == [3, 0]


def test_pulse_and_source_lie_in_the_band():
    spectrum = abs(np.fft.rfft(underwater.responses(15, 31, 500), 2000))  # 1 Hz a bin
    assert spectrum[:, [400, 600]] / spectrum[:, [500]] == pytest.approx(0.5, abs=1e-3)
    source = abs(np.fft.rfft(underwater.shipping_noise(np.random.default_rng(0), 2000)))
    assert np.flatnonzero(source > 1e-9).tolist() == list(range(400, 601))


def test_delays_follow_the_geometry():
    energy = underwater.responses(30, 31, 500) ** 2
    arrivals = energy @ np.arange(500) / energy.sum(axis=1)
    assert arrivals == pytest.approx(250 + np.arange(-15, 16) * 0.5 / 1500 * 2000, abs=1e-3)


def test_modelling_error_is_the_distance_to_the_model():
    rng = np.random.default_rng(0)
    Phi, a = rng.standard_normal((4, 30, 3)), rng.uniform(0.5, 1.5, 4)
    inside, noise = a[:, None] * (Phi @ [1, 2, 3]), rng.standard_normal((4, 30))
    h = inside + noise - (Phi @ np.linalg.pinv(Phi) @ noise[..., None])[..., 0]
    assert underwater.modelling_error(h, Phi, np.ones(4)) == pytest.approx(sin_angle(h, inside))


def test_bad_input_is_not_scored_as_a_failure_of_the_method():
    with pytest.raises(ValueError, match="NaN"):
        scores(["alteig"], np.full((2, 40), np.nan), np.ones((2, 4, 1)), 1.0, np.ones((2, 4)))
