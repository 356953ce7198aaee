"""Lemma V.5: the correlation of the noise with a fixed source."""

from dataclasses import replace
from typing import Any

import numpy as np

from verification.harness import Rate, Section, Sweep
from verification.theory.source_trials import BAND_AGAINST_NOISE, CROSS
from verification.theory.spaces import INCOHERENT

claims = Section("V. Main results")

BETA = 2
OTHER_SOURCES = [
    Sweep("K", 8, 1024, lambda K: {"M": 2, "L": 3 * K, "source": "lined chirp"}, quick=(8, 256)),
    Sweep("K", 8, 1024, {"M": 2, "L": 4096, "source": "band", "law": "sparse"}, quick=()),
    Sweep("M", 2, 256, {"K": 4, "L": 32, "source": "impulse", "law": "signs"}, quick=()),
]


def tail(t: Any) -> Any:
    return np.sqrt(t.coherence * (1 + np.log(t.M) + BETA * np.log(t.K)))


CORRELATION = Rate(
    CROSS,
    lambda t: t.rho,
    lambda t: t.K * tail(t),
    OTHER_SOURCES,
    trials=(16, 24),
    over=BAND_AGAINST_NOISE,
    given=INCOHERENT,
)

lemma = claims.statement(
    "cross-correlation",
    "Correlation of the noise with a fixed source",
    r"\rho_{x,w} \le C K \sigma_w \sqrt{\rho_x} \sqrt{1 + \log M + \beta \log K}",
    CORRELATION,
    number="V.5",
    label="lemma:rho_wx",
    hypotheses="(A2); x is fixed, with ρ_x ≤ C₃‖x‖².",
    note=f"β is {BETA}.",
)

lemma.promise(
    "cross-correlation-root",
    "Lemma V.5 holds with √K in place of K",
    r"\rho_{x,w} \le C \sqrt{K} \sigma_w \sqrt{\rho_x} \sqrt{1 + \log M + \beta \log K}",
    replace(CORRELATION, bound=lambda t: np.sqrt(t.K) * tail(t)),
    hypotheses=lemma.claim.hypotheses,
    note="The norm of a Toeplitz section is at most the peak of its symbol. That is a "
    "trigonometric polynomial of degree below 3K, whose value at each frequency is subgaussian "
    "with a variance of order Kσ²ρ_x. With this bound, Proposition V.4 gives fixed sources the "
    "floor of Theorem V.1.",
)
