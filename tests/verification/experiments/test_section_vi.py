"""The models and the statistics behind the claims on Section VI."""

import warnings
from functools import cache

import numpy as np
import pytest

import bmcbd
from bmcbd import sin_angle
from verification.claims.vi_experiments import convergence as figure_3
from verification.claims.vi_experiments import phase_diagrams as figure_4
from verification.claims.vi_experiments import sweeps as figure_2
from verification.claims.vi_experiments import underwater as figure_5
from verification.experiments import convergence, gaussian, line_array, percentiles, sweeps
from verification.experiments.scoring import NAMES, STEP_TOLERANCE, TOLERANCES, scores
from verification.harness import Profile, Sample, Samples

CLAIMS = [c for module in (figure_2, figure_3, figure_4, figure_5) for c in module.claims.claims]
CHECKS = [check for claim in CLAIMS for check in claim.checks]
SMALL_ARRAY = {"M": 8, "K": 64, "D": 3, "L": 256, "power_steps": 200}


def cells(profile):
    return [cell for check in CHECKS for cell in check.plan("", profile)]


@cache
def small_sample(study, *items):
    point = dict(items)
    point |= {"K": 32} if "spread" in point else SMALL_ARRAY
    return Sample(point, [study.trial(np.random.default_rng(seed), **point) for seed in (0, 1)])


def test_every_figure_of_the_section_is_redrawn_once_with_its_axes():
    drawn = []
    for check in CHECKS:
        plan = check.plan("", Profile.PAPER)
        samples = Samples([small_sample(cell.study, *cell.point.items()) for cell in plan])
        finding = check.assess(samples, Profile.PAPER, None)
        drawn += [(e.title.split(".")[0], e.x_label) for e in (*finding.plots, *finding.heatmaps)]
    assert sorted(drawn) == [
        ("Figure 2(a)", "L/K"),
        ("Figure 2(b)", "D/K"),
        ("Figure 2(c)", "M"),
        ("Figure 2(d)", "SNR (dB)"),
        ("Figure 2(e)", "α"),
        ("Figure 3", "iteration"),
        *((f"Figure 4({letter})", "D/K") for letter in "abcdef"),
        ("Figure 5", "SNR (dB)"),
    ]


def test_the_paper_profile_has_the_sizes_and_the_trials_of_the_paper():
    planned = {(c.study.name, c.point["K"], c.count) for c in cells(Profile.PAPER)}
    printed = {entry for entry in planned if entry[0] in ("gaussian-sweeps", "underwater-array")}
    assert printed == {("gaussian-sweeps", 256, 1000), ("underwater-array", 500, 100)}
    assert {K for _, K, _ in planned} == {256, 500}
    p = gaussian.problem(np.random.default_rng(0), **gaussian.point())
    assert (p.Phi.shape, p.y.shape) == ((8, 256, 32), (8, 5120))
    assert np.mean(abs(p.signal) ** 2) / p.noise_variance == pytest.approx(100, rel=0.1)


def test_the_quick_profile_spends_no_trial():
    assert not cells(Profile.QUICK)


@pytest.mark.parametrize(
    "changes", [{}, {"K": 32, "snr_db": 0}, {"K": 32, "M": 2}, {"K": 32, "D_per_K": 1}]
)
def test_sharing_work_gives_what_estimate_gives(changes):
    p = gaussian.problem(np.random.default_rng(0), **gaussian.point(**changes))
    shared = gaussian.errors(p, list(NAMES))
    told = {"auto": None, "alteig_crude": 0, "rtpm_crude": 0}
    for variant in NAMES:
        method, variance = variant.split("_")[0], told.get(variant, p.noise_variance)
        tolerance = TOLERANCES.get(method, STEP_TOLERANCE)
        with warnings.catch_warnings(action="ignore", category=bmcbd.IdentifiabilityWarning):
            alone = bmcbd.estimate(p.y, p.Phi, method, variance, "circular", tolerance=tolerance)
        slack = tolerance if method == "sccc" else 1e-12  # its Lanczos runs in other coordinates
        assert shared[variant] == pytest.approx(sin_angle(alone.channels, p.h), abs=slack)
        assert shared[f"{variant}_iterations"] == alone.iterations


def test_cc_is_borrowed_along_the_sweep_of_the_dimension_alone():
    seen = []
    check = sweeps.swept(seen.append, "D_per_K", "M")
    check.read(Samples([small_sample(check.study, *point.items()) for point in check.points]))
    assert len({s.cc[0] for s in sweeps.along(seen[0], "D_per_K")}) == 1
    assert len({s.cc[0] for s in sweeps.along(seen[0], "M")}) == 4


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
    spectrum = abs(np.fft.rfft(line_array.responses(15, 31, 500), 2000))  # 1 Hz a bin
    assert spectrum[:, [400, 600]] / spectrum[:, [500]] == pytest.approx(0.5, abs=1e-3)
    source = abs(np.fft.rfft(line_array.shipping_noise(np.random.default_rng(0), 2000)))
    assert np.flatnonzero(source > 1e-9).tolist() == list(range(400, 601))


def test_delays_follow_the_geometry():
    energy = line_array.responses(30, 31, 500) ** 2
    arrivals = energy @ np.arange(500) / energy.sum(axis=1)
    assert arrivals == pytest.approx(250 + np.arange(-15, 16) * 0.5 / 1500 * 2000, abs=1e-3)


def test_modelling_error_is_the_distance_to_the_model():
    rng = np.random.default_rng(0)
    Phi, a = rng.standard_normal((4, 30, 3)), rng.uniform(0.5, 1.5, 4)
    inside, noise = a[:, None] * (Phi @ [1, 2, 3]), rng.standard_normal((4, 30))
    h = inside + noise - (Phi @ np.linalg.pinv(Phi) @ noise[..., None])[..., 0]
    assert line_array.modelling_error(h, Phi, np.ones(4)) == pytest.approx(sin_angle(h, inside))


def test_bad_input_is_not_scored_as_a_failure_of_the_method():
    with pytest.raises(ValueError, match="NaN"):
        scores(["alteig"], np.full((2, 40), np.nan), np.ones((2, 4, 1)), 1.0, np.ones((2, 4)))
