"""What lies beyond the two readings that favour the paper: D > K, and dependent noise."""

import numpy as np

from verification.claims.start.autocorrelation import DEVIATION
from verification.claims.start.cross_term import FACTOR
from verification.claims.start.initialisation import ERROR_BOUND
from verification.claims.start.noise_term import DEVIATION as NOISE_DEVIATION
from verification.claims.start.noise_term import NOISE, correlation_bound, noise_bound
from verification.claims.start.studies import ALONG_K, ALONG_M, PERTURBATIONS, at
from verification.harness import (
    Rate,
    Section,
    Sweep,
)
from verification.theory.bounds import start_terms
from verification.theory.growth import outgrows

claims = Section("VII. Spectral initialisation")


WIDE = Sweep("D", 4, 128, at(M=2, K=2), quick=(4, 64), trials=(32, 64))
WIDE_ARRAY = Sweep("D", 4, 128, at(M=256, K=2, snr=1e4), quick=(4, 48), trials=(16, 32))
BEYOND = "The second check finds that the printed bound is exceeded once D outgrows K."

claims.unchecked(
    "Proposition V.7 and Lemmas VII.3, VII.4 and VII.6, their hypotheses",
    "Each needs a limit on D and states none. D ≤ K is implied only by the words “D-dimensional "
    "subspace of ℂ^K” in Section II, and should be stated.",
    misprint=True,
)

claims.promise(
    "start-signal-wide",
    "Lemma VII.3 for any D",
    DEVIATION + r" \le C (K \sqrt{M} + \sqrt{MKD}) \|a\|_\infty \|b\|_2 \log^\alpha(MKL)",
    Rate(
        PERTURBATIONS,
        lambda t: t.basis_deviation / (t.a_max * t.b_norm),
        lambda t: (t.K * np.sqrt(t.M), np.sqrt(t.M * t.K * t.D)),
        [WIDE, ALONG_M, ALONG_K],
    ),
    outgrows(PERTURBATIONS, lambda t: t.basis_deviation / (t.a_max * t.b_norm), WIDE),
    note=f"For equal gains one column alone has a norm of order √(MKD) ‖a‖∞‖b‖₂. {BEYOND}",
    tags=["scaling"],
    number="VII.3",
    label="lemma:init_Gamma_Es",
)

claims.promise(
    "start-cross-wide",
    "Lemma VII.4 for any D",
    FACTOR + r" \le C \rho_{x,w} (\sqrt{MK} + \sqrt{MD}) \log^\alpha(MKL)",
    Rate(
        PERTURBATIONS,
        lambda t: t.cross_factor / t.rho_xw,
        lambda t: (np.sqrt(t.M * t.K), np.sqrt(t.M * t.D)),
        [WIDE, ALONG_M, ALONG_K],
    ),
    outgrows(PERTURBATIONS, lambda t: t.cross_factor / t.rho_xw, WIDE),
    note=f"Each row is a Gaussian vector of length D, so its norm grows as √D. {BEYOND}",
    tags=["scaling"],
    number="VII.4",
    label="lemma:init_Gamma_Ec",
)

claims.promise(
    "start-noise-wide",
    "Lemma VII.6 for any D",
    NOISE_DEVIATION + r" \le C \rho_w (M^{3/2} \sqrt{KD} + MD) \log^\alpha(MKL)",
    Rate(NOISE, lambda t: t.deviation / t.rho_w, lambda t: (noise_bound(t), t.M * t.D), [WIDE]),
    outgrows(NOISE, lambda t: t.deviation / (t.rho_w * noise_bound(t)), WIDE),
    note=f"For D ≫ MK the rows of Ψ are nearly orthogonal, and ‖Ψ*AΨ‖ is about D‖A‖. {BEYOND}",
    tags=["scaling"],
    number="VII.6",
    label="lemma:init_Gamma_En",
)

claims.promise(
    "initialisation-wide",
    "Proposition V.7 for any D",
    r"\sin\angle(\hat b, b) \le C \log^\alpha(MKL) [\frac{\mu (1 + \sqrt{D / K})}{\nu \sqrt{M}} + "
    + ERROR_BOUND
    + "]",
    Rate(
        PERTURBATIONS,
        lambda t: t.error,
        lambda t: (*start_terms(t), start_terms(t)[0] * np.sqrt(t.D / t.K)),
        [WIDE_ARRAY],
    ),
    outgrows(PERTURBATIONS, lambda t: t.error / sum(start_terms(t)), WIDE_ARRAY),
    hypotheses="Those of Proposition V.7, with (μ/ν)² (1 + D/K) in the condition on M.",
    note=f"Even without noise the start errs by about √(D / MK). {BEYOND}",
    tags=["scaling"],
    number="V.7",
    label="prop:init",
)

claims.promise(
    "start-dependent-noise",
    "Lemmas VII.6 and VII.7 need noise with independent entries",
    r"w_m = s_m g_m \Rightarrow \rho_w \gg \sigma_w^2 \sqrt{KL}, \quad "
    + NOISE_DEVIATION
    + r" \gg \rho_w M^{3/2} \sqrt{KD}",
    outgrows(
        NOISE,
        lambda t: t.rho_w / correlation_bound(t),
        Sweep("L", 256, 8192, at(M=2, K=2, D=2, mixture=True)),
    ),
    outgrows(
        NOISE,
        lambda t: t.deviation / (t.rho_w * noise_bound(t)),
        Sweep("K", 4, 128, lambda K: at(M=2, K=K, D=2, L=32 * K, mixture=True)),
    ),
    hypotheses="g_m is white Gaussian noise, and the scalar s_m² is uniform on [0, 2].",
    note="Such a vector is white, and every marginal is subgaussian with a constant free of L. "
    "But ‖w_m‖² misses σ²L by a fixed share, so ρ_w is of order σ²L and tr A of order Kσ²L.",
    number="VII.7",
    label="lemma:rho_w",
)
