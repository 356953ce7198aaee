"""Lemma VII.7: the correlations of the noise with itself."""

from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims.standing import INDEPENDENT_ENTRIES
from verification.harness import Rate, Row, Section, Study, Sweep
from verification.theory import definitions
from verification.theory.correlations import rho_w
from verification.theory.growth import outgrows
from verification.theory.spaces import at, model_space, rarely
from verification.theory.start import NO_GAINS
from verification.theory.variants import varied_problem

claims = Section("VII. Spectral initialisation")

INDEPENDENT = "The subgaussian vectors of (A2) are read as having independent entries."
RHO = "ρ_w is read as the largest ‖S (C_{w_m} C_{w_m′}* − E[·]) S*‖, which Appendix F needs."
SWITCHED = "g_m is white Gaussian noise, and s_m² is 0 or 2 by the toss of a coin."
OTHER_LAWS = [
    Sweep("K", 16, 512, lambda K: at(M=2, K=K, law="sparse"), quick=(), trials=(16,)),
    Sweep("L", 256, 16384, at(M=3, law="signs"), quick=(), trials=(16,)),
]


def noise_correlation(rng: np.random.Generator, **point: Any) -> Row:
    """White noise that is Gaussian unless a law or a kind is named."""
    p = varied_problem(rng, **point)
    return {"rho_w": rho_w(p.w, point["K"], p.noise_variance) / p.noise_variance}


CORRELATIONS = Study("start-noise-correlation", noise_correlation)
CORRELATION_SPACE = model_space(
    lambda t: 5e-4 + t.M * (t.M + 1) * (3e-8 * t.L + 1.2e-6 * t.K),
    start={"M": 2, "K": 8, "L": 24},
    fixed={**NO_GAINS, "D": 1},
    seconds=(0.004, 0.012),
)


CORRELATION = Rate(
    CORRELATIONS,
    lambda t: t.rho_w,
    lambda t: np.sqrt(t.K * t.L) * np.log(t.M * t.K),
    OTHER_LAWS,
    over=CORRELATION_SPACE,
    definition=definitions.START_NOISE,
)

lemma = claims.statement(
    "noise-correlation",
    "The correlations of the noise",
    r"\rho_w \le C \sigma_w^2 \sqrt{KL} \log^\alpha(MKL)",
    replace(CORRELATION, failure=rarely),
    number="VII.7",
    label="lemma:rho_w",
    equation="(59)",
    hypotheses="(A2).",
    note=f"{RHO} {INDEPENDENT} At L near K it is the peak of a periodogram over about M²K "
    "frequencies and pairs, so one logarithm, log(MK), is kept in the bound.",
    tags=["eq:ubrhow"],
)

claims.unchecked("Lemmas VII.6 and VII.7", f"The paper does not define ρ_w. {RHO}", misprint=True)

lemma.promise(
    "start-dependent-noise",
    "Lemma VII.7 needs noise with independent entries",
    r"w_m = s_m g_m \Rightarrow \rho_w \gg \sigma_w^2 \sqrt{KL}",
    outgrows(
        CORRELATIONS,
        lambda t: t.rho_w / CORRELATION.bound(t),
        Sweep("L", 256, 8192, at(M=2, K=2, noise="switched")),
    ),
    hypotheses=SWITCHED,
    unstated=INDEPENDENT_ENTRIES,
    note="If a coin switches each channel's Gaussian noise off or doubles its variance, ‖w_m‖² "
    "misses σ²L by a fixed share. So ρ_w is of order σ²L, where the lemma has σ²√(KL).",
)
