"""The first experiment of Section VI, on Gaussian bases: its grids and its trials."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import bmcbd
from verification.experiments.scoring import from_decibels, scores, solve
from verification.harness import Profile, Study
from verification.harness.trials import Point, Row
from verification.theory.model import DEFAULT_SPREAD, Problem, random_problem

DEFAULT = {"M": 8, "D_per_K": 1 / 8, "L_per_K": 20, "snr_db": 20, "spread": DEFAULT_SPREAD}
AXES = {"L_per_K": "L/K", "D_per_K": "D/K", "M": "M", "snr_db": "SNR (dB)", "spread": "α"}

# The paper's text gives none of these grids.
SWEEPS: dict[str, Sequence[float]] = {
    "L_per_K": (5, 10, 20, 40),
    "D_per_K": (1 / 32, 1 / 16, 1 / 8, 1 / 4),
    "M": (2, 4, 8, 16),
    "snr_db": (0, 10, 20, 40),
    "spread": (0.1, 0.5, 0.9),
}
PHASE_DIMENSIONS = (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2)
PHASE_LENGTHS = (2, 5, 10, 20)
LARGE_DIMENSIONS = (3 / 4, 1)
LARGE_DIMENSION_LENGTH = 5

PRINTED = ("cc", "sccc", "alteig", "rtpm")
PHASE_VARIANTS = (*PRINTED, "alteig_crude", "rtpm_crude")
TRACED_ITERATIONS = 60


def point(profile: Profile, **changes: float) -> Point:
    """The paper's default setting with some changes. The quick profile has a token K."""
    return {"K": profile.pick(32, 256), **DEFAULT, **changes}


def draw(
    rng: np.random.Generator,
    *,
    K: int,
    M: int,
    D_per_K: float,
    L_per_K: float,
    snr_db: float,
    spread: float,
) -> Problem:
    D, L = round(D_per_K * K), round(L_per_K * K)
    return random_problem(rng, M=M, K=K, D=D, L=L, snr=from_decibels(snr_db), spread=spread)


def _scores(p: Problem, variants: Sequence[str]) -> dict[str, Any]:
    return scores(variants, p.y, p.Phi, p.noise_variance, p.h)


def sweep_trial(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, coefficients, source and noise, with circular convolution. All
    methods see the same draw, and all but "auto" are told the noise variance."""
    p = draw(rng, **setting)
    bound = bmcbd.cramer_rao_bound(p.x, p.Phi, p.a, p.b, p.noise_variance, "circular")
    return _scores(p, (*PRINTED, "auto")) | {"bound": bound, "mu": p.mu, "nu": p.nu}


def phase_trial(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, coefficients, source and noise, with circular convolution. All
    methods see the same draw; AltEig and RTPM run with the true noise variance and with 0."""
    return _scores(draw(rng, **setting), PHASE_VARIANTS)


def large_dimension_trial(rng: np.random.Generator, **setting: Any) -> Row:
    """The same model with D close to K, where a trial takes seconds: SCCC and AltEig alone."""
    return _scores(draw(rng, **setting), ("sccc", "alteig"))


def convergence_trial(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, coefficients, source and noise, with circular convolution. The
    error of AltEig and RTPM is recorded at the spectral start and after each iteration."""
    p = draw(rng, **setting)
    start = bmcbd.sin_angle(p.Phi @ bmcbd.spectral_start(p.y, p.Phi, p.noise_variance), p.h)
    row: dict[str, Any] = {}
    for method in ("alteig", "rtpm"):
        found = solve(method, p.y, p.Phi, p.noise_variance)
        iterates = (i.gains[:, None] * (p.Phi @ i.coefficients) for i in found.history)
        path = [start, *(bmcbd.sin_angle(h, p.h) for h in iterates)]
        path += path[-1:] * TRACED_ITERATIONS  # a finished run stays where it is
        row |= {method: path[-1], f"{method}_path": path[: TRACED_ITERATIONS + 1]}
    return row


SWEEP = Study("gaussian-sweeps", sweep_trial, batch=10)
PHASE = Study("gaussian-phase", phase_trial, batch=4)
LARGE_DIMENSION = Study("gaussian-large-dimension", large_dimension_trial, batch=1)
CONVERGENCE = Study("gaussian-convergence", convergence_trial, batch=20)
