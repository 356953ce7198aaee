"""Proposition V.7: the error of the spectral start."""

from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims.standing import INDEPENDENT_ENTRIES
from verification.claims.vii_3_autocorrelation import LOG, NARROW
from verification.claims.vii_7_noise_correlation import INDEPENDENT
from verification.harness import Rate, Row, Section, Study, Sweep, at_most
from verification.harness.algebra import Scalar, adjoint, norm, sin_angle, sqrt
from verification.theory.bounds import Sizes, Terms
from verification.theory.correlations import rho_xw
from verification.theory.growth import outgrows
from verification.theory.norms import operator_norm
from verification.theory.spaces import INCOHERENT, LONG, SUBSPACE, at, model_space, rarely
from verification.theory.start import drawn_terms, terms_cost

claims = Section("V. Main results")


def start_length(t: Sizes) -> Scalar:
    """The right side of (31), without C₁ and the logarithm."""
    shape = t.mu**2 * t.K / (t.nu**4 * t.M**2) + t.D / (t.nu**2 * t.M)
    return t.rho**2 / (t.snr * t.K) * shape + t.D / (t.snr**2 * t.nu**4 * t.M)


ENOUGH_CHANNELS = {"M ≥ C₁(μ/ν)²": lambda t: at_most(t.C1 * (t.mu / t.nu) ** 2, t.M)}
ENOUGH_SAMPLES = {"L meets (31)": lambda t: at_most(t.C1 * start_length(t), t.L)}
ASSUMED = {**LONG, **SUBSPACE, **INCOHERENT, **ENOUGH_CHANNELS, **ENOUGH_SAMPLES}


def start_terms(t: Sizes) -> Terms:
    """The bound (32)."""
    factor = t.rho / sqrt(t.snr * t.K * t.L)
    return (
        t.mu / (t.nu * sqrt(t.M)),
        factor * t.mu * sqrt(t.K) / (t.nu**2 * t.M),
        factor * sqrt(t.D) / (t.nu * sqrt(t.M)),
        sqrt(t.D) / (t.snr * sqrt(t.M * t.L)) / t.nu**2,
    )


NOISE_TERMS = (
    r" + \frac{\rho_{x,w}}{\sqrt{\eta K L} \sigma_w \|x\|_2} (\frac{\mu \sqrt{K}}{\nu^2 M}"
    r" + \frac{\sqrt{D}}{\nu \sqrt{M}}) + \frac{\sqrt{D}}{\eta \nu^2 \sqrt{ML}}]"
)
SPARSE_NOISE = Sweep("M", 16, 256, at(K=4, D=4, L=32, law="sparse"), quick=(), trials=(16,))
LINED = Sweep("D", 4, 64, lambda D: at(M=8, K=D, source="lined chirp"), quick=(), trials=(16,))


def start_perturbations(rng: np.random.Generator, **point: Any) -> Row:
    """Algorithm 3 with the true noise variance, on complex Gaussian bases and coefficients.
    ρ_{x,w} is that of the first channel, which lowers a bound by at most a logarithm."""
    terms = drawn_terms(rng, **point)
    p, noise = terms.problem, adjoint(terms.gamma_noise)
    rho = rho_xw(p.x, p.w[:1], point["K"])
    scale = rho * norm(p.b)
    return {
        "mu": p.mu,
        "nu": p.nu,
        "rho": rho / np.sqrt(p.noise_variance * p.energy),
        "peak": p.a.max() / p.a.sum(),
        "centred": operator_norm((terms.gamma_signal - terms.gamma_mean) @ noise)
        / (scale * p.a.max()),
        "mean": norm(terms.gamma_mean @ noise) / (scale * p.a.sum()),  # it has rank one
        **{n: operator_norm(getattr(terms, n)) / terms.lam for n in ("signal", "cross", "noise")},
        "error": sin_angle(terms.start, p.b),
    }


PERTURBATIONS = Study("start-perturbations", start_perturbations)
START_SPACE = model_space(
    lambda t: 1.5e-3 + 1.5 * terms_cost(t) + 1.5e-9 * t.D**2 * (t.L + 4 * t.D) + 8e-6 * t.K,
    source="band",
    start={"M": 16, "K": 8, "L": 24, "snr": 1.0},
    seconds=(0.008, 0.02),
)


ERROR = Rate(
    PERTURBATIONS,
    lambda t: t.error,
    start_terms,
    [SPARSE_NOISE, LINED],
    over=START_SPACE,
    given=ASSUMED,
)

proposition = claims.statement(
    "initialisation",
    "Error of the spectral start",
    rf"\sin\angle(\hat b, b) \le C {LOG} [\frac{{\mu}}{{\nu \sqrt{{M}}}}" + NOISE_TERMS,
    replace(ERROR, failure=rarely),
    number="V.7",
    unstated=INDEPENDENT_ENTRIES,
    label="prop:init",
    equation="(32)",
    hypotheses="(A1), (A2), ρ_x ≤ C₃‖x‖², L ≥ 3K, D ≤ K, and (30) and (31), which keep each term "
    "of the bound below a constant.",
    uses=[
        "gamma-closed-form",
        "davis-kahan",
        "start-signal",
        "start-cross",
        "start-cross-row",
        "start-noise",
        "noise-correlation",
    ],
    note=f"{INDEPENDENT} {NARROW}",
    tags=["eq:init_errbnd"],
)

proposition.promise(
    "initialisation-wide",
    "Proposition V.7 for any D",
    rf"\sin\angle(\hat b, b) \le C {LOG} [\frac{{\mu (1 + \sqrt{{D / K}})}}{{\nu \sqrt{{M}}}}"
    + NOISE_TERMS,
    replace(
        ERROR,
        bound=lambda t: (*start_terms(t), start_terms(t)[0] * np.sqrt(t.D / t.K)),
        given={
            **{text: ASSUMED[text] for text in ASSUMED if text not in SUBSPACE},
            "MK ≥ C₁(μ/ν)²D": lambda t: at_most(t.C1 * (t.mu / t.nu) ** 2 * t.D, t.M * t.K),
        },
        beyond=ERROR,
    ),
    outgrows(
        PERTURBATIONS,
        lambda t: t.error / sum(start_terms(t)),
        Sweep("D", 4, 48, at(M=256, K=2, snr=1e4)),
    ),
    hypotheses="Those of Proposition V.7, with (μ/ν)² (1 + D/K) in the condition on M.",
    note="Even without noise the start errs by about √(D / MK), so the printed bound is exceeded "
    "once D outgrows K.",
)
