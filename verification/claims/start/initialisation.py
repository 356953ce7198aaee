"""Proposition V.7: the error of the spectral start, measured on the shipped code."""

from typing import Any

import numpy as np

import bmcbd
from verification.claims.start.studies import INDEPENDENT, NARROW, at, draw_problem
from verification.harness import Rate, Section, Study, Sweep
from verification.theory.bounds import bound_inputs, start_terms

claims = Section("V. Main results")


def start_error(rng: np.random.Generator, **point: Any) -> dict[str, float]:
    """`bmcbd.spectral_start` with the true noise variance, on complex Gaussian bases; equal gains,
    a white source and Gaussian noise unless the sweep names others."""
    problem = draw_problem(rng, **point)
    start = bmcbd.spectral_start(problem.y, problem.Phi, problem.noise_variance)
    return {"error": bmcbd.sin_angle(start, problem.b), **bound_inputs(problem)}


ERROR_BOUND = (
    r"\frac{\rho_{x,w}}{\sqrt{\eta K L} \sigma_w \|x\|_2} (\frac{\mu \sqrt{K}}{\nu^2 M}"
    r" + \frac{\sqrt{D}}{\nu \sqrt{M}}) + \frac{\sqrt{D}}{\eta \nu^2 \sqrt{ML}}"
)
ROUGH: dict[str, Any] = {"gains": "uneven", "source": "quarter band", "law": "sparse"}

claims.statement(
    "initialisation",
    "Error of the spectral start",
    r"\sin\angle(\hat b, b) \le C \log^\alpha(MKL) [\frac{\mu}{\nu \sqrt{M}} + "
    + ERROR_BOUND
    + "]",
    Rate(
        Study("start-error", start_error),
        lambda t: t.error,
        start_terms,
        [
            Sweep("M", 4, 128, at(K=6, D=6, L=128, snr=10), quick=(4, 48), trials=(24, 48)),
            Sweep("M", 12, 192, at(K=4, D=4, L=256, snr=10, **ROUGH), quick=(), trials=(16, 32)),
            Sweep("K", 8, 256, at(M=8, D=4, L=768), quick=(8, 128), trials=(16, 32)),
            Sweep("D", 4, 128, at(M=8, K=128, L=1024, snr=10), quick=(4, 48), trials=(24, 32)),
            Sweep("D", 4, 128, lambda D: at(M=8, K=D, snr=100), quick=(), trials=(16, 32)),
            Sweep("L", 12288, 384, at(M=16, K=128, D=4, snr=0.04), quick=(), trials=(16, 32)),
            Sweep("snr", 0.5, 0.015, at(M=16, K=128, D=4, L=1024), trials=(16, 24)),
        ],
    ),
    number="V.7",
    label="prop:init",
    hypotheses="(A1), (A2), ρ_x ≤ C₃‖x‖², L ≥ 3K and D ≤ K; M is at least C₁ log^α(MKL) (μ/ν)², "
    "and L so large that the other terms of the bound are below a like constant.",
    uses=[
        "gamma-closed-form",
        "davis-kahan",
        "start-signal",
        "start-cross",
        "start-cross-row",
        "start-noise",
        "noise-correlation",
    ],
    note="C₁ is unknown, so the sweeps keep each term of the bound below about one. L and η fall "
    f"towards that edge, where their terms lead. {INDEPENDENT} {NARROW}",
    tags=["scaling", "eq:init_errbnd"],
)
