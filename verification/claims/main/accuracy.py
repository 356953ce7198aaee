"""Theorems V.1 and V.3, the two main results."""

import math
from functools import partial

from verification.claims.main.recovery import (
    FIXED_HALVING,
    FIXED_SWEEPS,
    RANDOM_HALVING,
    RANDOM_SWEEPS,
    floors,
    sizes,
    slow_sweep,
)
from verification.harness import Draw, Identity, Inequality, Section, Sweep
from verification.harness.algebra import Array, adjoint, exp, pi, spectral_norm, sqrt
from verification.harness.trials import Point
from verification.theory.bounds import fixed_source_terms, random_source_terms
from verification.theory.literal import circulant, tilde_window

claims = Section("V. Main results")

SIZES = "L ≥ 3K, M ≥ C₁ log^α(MKL) and K ≥ C₁ D log^α(MKL)"
INDEPENDENT = "(A2) is read as noise with independent entries."
READING = (
    f"{INDEPENDENT} The paper gives h₀ no gains; they are taken "
    "equal. The power method is shifted by the largest eigenvalue of A in place of its mean. The "
    "rates test the floor, and the contraction factors the term in 2⁻ᵗ."
)
RANDOM_BOUND = (
    r"\sin\angle(h_t, h) \le 2^{-t} \angle(h_0, h) + C_2 \log^\alpha(MKL) \left[ \frac{1}"
    r"{\sqrt{\eta L}} \left( \frac{\sqrt{K}}{M} + \sqrt{\frac{D}{D \wedge M}} \right) + "
    r"\frac{\sqrt{D}}{\eta \sqrt{ML}} \right]"
)
RANDOM_HYPOTHESES = (
    f"(A1) and (A2); x has iid subgaussian entries of mean 0; η ≥ 1; μ = O(1); {SIZES}; "
    "L ≥ C₁ log^α(MKL) (K/M² + D/(D ∧ M)) / η."
)

claims.statement(
    "main-random",
    "Recovery with a random source",
    RANDOM_BOUND,
    *floors(
        random_source_terms,
        [
            *RANDOM_SWEEPS,
            slow_sweep("L", 128, 8192, sizes(16, 32, 2, snr=1.0, law="signs", gains="half silent")),
        ],
    ),
    RANDOM_HALVING,
    number="V.1",
    label="thm:main_randx",
    hypotheses=RANDOM_HYPOTHESES,
    uses=["convergence", "random-autocorrelation", "random-cross-correlation"],
    note=f"{READING} The text before the theorem adds ν = Ω(1); one sweep does without it.",
    headline=True,
    tags=["scaling"],
)

claims.statement(
    "main-deterministic",
    "Recovery with a fixed source",
    r"\sin\angle(h_t, h) \le 2^{-t} \angle(h_0, h) + \frac{C_2 \log^\alpha(MKL)}{\sqrt{\eta L}}"
    r" \left( \frac{K}{M} + \sqrt{\frac{KD}{D \wedge M}} \right)",
    *floors(fixed_source_terms, FIXED_SWEEPS),
    FIXED_HALVING,
    number="V.3",
    label="thm:main_detx",
    hypotheses=f"(A1) and (A2); ρ_x ≤ C₃‖x‖²; η ≥ 1; μ = O(1); {SIZES}; "
    "L ≥ C₁ log^α(MKL) (K²/M² + KD/(D ∧ M)) / η.",
    uses=["convergence", "cross-correlation"],
    note=f"{READING} The sources are an impulse, a chirp, and two with ρ_x near 4‖x‖²: a chirp "
    "in a quarter of the band, and one with a spectral line.",
    headline=True,
    tags=["scaling", "eq:error_detx"],
)


def logarithmic_sizes(noise: str, L: int) -> Point:
    """M and K grow like log L, as the conditions on them ask."""
    M = round(math.log2(L))
    return sizes(M, 3 * M, 2, L, snr=1.0, noise=noise)


claims.statement(
    "main-random-dependent-noise",
    "Recovery with a random source, for noise whose entries may be dependent",
    RANDOM_BOUND,
    *floors(
        random_source_terms,
        [
            Sweep(
                "L",
                256,
                32768,
                partial(logarithmic_sizes, "switched"),
                quick=(256, 8192),
                trials=(24,),
            )
        ],
    ),
    number="V.1",
    label="eq:error_randx",
    hypotheses=f"{RANDOM_HYPOTHESES} (A2) is taken to the letter: the w_m are independent "
    "subgaussian vectors with mean 0 and covariance σ²I.",
    note="The paper does not define a subgaussian vector. Here the term has its usual meaning, "
    "that every one-dimensional marginal is subgaussian.",
    tags=["scaling"],
)

claims.correction(
    "main-random-independent-noise",
    "(A2) must ask for independent entries",
    RANDOM_BOUND,
    *floors(
        random_source_terms,
        [*RANDOM_SWEEPS, slow_sweep("L", 256, 32768, partial(logarithmic_sizes, "steady"))],
    ),
    of="main-random-dependent-noise",
    hypotheses=f"{RANDOM_HYPOTHESES} The entries of each w_m are independent.",
    note="Let w_m = s_m g_m with g_m white Gaussian noise and s_m² equal to 0 or 2 by the toss "
    "of a coin. This meets (A2) as worded, but ‖w_m‖²/L does not tend to σ², so subtracting "
    "σ²(M − 1)L I leaves a bias of order 1/(ηM) in the gains however large L is. The bound falls "
    "like 1/√L, and its conditions allow L = M⁶. Theorem V.3 and Propositions V.4 and V.8 to V.10 "
    "need the same reading of (A2).",
    tags=["scaling"],
)


class Source:
    """Any source, real or complex, with K from 1 to 4 and L from 3K to 3K + 5."""

    def __init__(self, draw: Draw) -> None:
        self.K = draw.size("K", 1, 4)
        self.L = 3 * self.K + draw.size("L − 3K", 0, 5)
        self.x = draw.array("x", self.L)
        self.C, self._window = circulant(self.x), tilde_window(self.K, self.L)

    @property
    def autocorrelation(self) -> Array:
        return self._window @ adjoint(self.C) @ self.C @ self._window.T

    @property
    def spectrum(self) -> Array:
        """The unitary Fourier transform, as a sum."""
        waves = ([exp(-2j * pi() * f * t / self.L) for t in range(self.L)] for f in range(self.L))
        return [self.x @ wave / sqrt(self.L) for wave in waves]


claims.step(
    "flat-spectrum-suffices",
    "A flat spectrum meets the coherence condition",
    r"\rho_x \le \|C_x\|^2 = L \|\hat x\|_\infty^2",
    Inequality(Source, lambda s: (spectral_norm(s.autocorrelation), spectral_norm(s.C) ** 2)),
    Identity(Source, lambda s: (spectral_norm(s.C) ** 2, s.L * max(map(abs, s.spectrum)) ** 2)),
    of="main-deterministic",
    where="display after Theorem V.3",
)

claims.unchecked(
    "eq:SNRdef, eq:defmua, eq:defnua, eq:deftildeS, the displays that define ρ_x and c(μ, τ)",
    "Definitions. ρ_{x,w} is used from Proposition V.4 on, but defined only in Appendix G.",
)
claims.unchecked(
    "eq:condM to eq:condL_randx, eq:cond_rho, eq:condL_detx, eq:condK_prop_both to "
    "eq:condL_prop_both, eq:starterrb to eq:updatea_condL_prop, eq:starterra",
    "Hypotheses. The implications between them are checked as steps.",
)
claims.unchecked(
    "Remarks after Theorem V.1",
    "They say that eq:condL_randx lets L grow like √(KD). No such term is in it: for "
    "M = Ω(√(K/D)) it asks for L of order D/η, and the theorem itself assumes L ≥ 3K, which is "
    "more than √(KD).",
    misprint=True,
)
