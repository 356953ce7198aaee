"""Proposition V.7: the error of the spectral start."""

from dataclasses import replace

import numpy as np

from verification.claims.vii_3_autocorrelation import LOG, NARROW
from verification.claims.vii_7_noise_correlation import INDEPENDENT
from verification.harness import Rate, Section, Sweep, at_most
from verification.theory.bounds import start_terms
from verification.theory.conditions import start_length
from verification.theory.growth import outgrows
from verification.theory.spaces import INCOHERENT, LONG, SUBSPACE, at
from verification.theory.start_trials import PERTURBATIONS, START_SPACE

claims = Section("V. Main results")

ENOUGH_CHANNELS = {"M ≥ C₁(μ/ν)²": lambda t: at_most(t.C1 * (t.mu / t.nu) ** 2, t.M)}
ENOUGH_SAMPLES = {"L meets (31)": lambda t: at_most(t.C1 * start_length(t), t.L)}
ASSUMED = {**LONG, **SUBSPACE, **INCOHERENT, **ENOUGH_CHANNELS, **ENOUGH_SAMPLES}
NOISE_TERMS = (
    r" + \frac{\rho_{x,w}}{\sqrt{\eta K L} \sigma_w \|x\|_2} (\frac{\mu \sqrt{K}}{\nu^2 M}"
    r" + \frac{\sqrt{D}}{\nu \sqrt{M}}) + \frac{\sqrt{D}}{\eta \nu^2 \sqrt{ML}}]"
)
SPARSE_NOISE = Sweep("M", 16, 256, at(K=4, D=4, L=32, law="sparse"), quick=(), trials=(16,))
LINED = Sweep("D", 4, 64, lambda D: at(M=8, K=D, source="lined chirp"), quick=(), trials=(16,))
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
    ERROR,
    number="V.7",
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
    unstated="D ≤ K",
    note="Even without noise the start errs by about √(D / MK), so the printed bound is exceeded "
    "once D outgrows K. The second check measures that.",
)
