"""Lemma VIII.3: the noise part of the deviation."""

import numpy as np

from verification.claims.viii_1_deviation import GAP, LOG, NOISE_PART
from verification.harness import Section
from verification.theory.deviation_studies import LAWS, SWITCHED, exceeded, noise_rate

claims = Section("VIII. Alternating eigenvectors")

INDEPENDENT = "Assumption (A2) is read as noise with independent entries."
NOISE_RATE = noise_rate(lambda t: t.noise_part, lambda t: np.sqrt(t.D / t.L) / t.snr, LAWS)

lemma = claims.statement(
    "deviation-noise",
    "Noise part of the deviation",
    rf"\frac{{\|{NOISE_PART}\|}}{{{GAP}}} \le \frac{{{LOG}}}{{\eta}} \sqrt{{D/L}}",
    NOISE_RATE,
    number="VIII.3",
    label="lemma:En",
    equation="(68)",
    hypotheses="(A1). In force from Propositions V.8 and V.9: (A2), L ≥ 3K and D ≤ K.",
    uses=["noise-correlation"],
    note=INDEPENDENT,
    tags=["eq:bnd_snEn"],
)

lemma.promise(
    "deviation-noise-dependent",
    "Lemma VIII.3 needs noise with independent entries",
    r"w_m = s_m g_m, \; s_m \in \{0, \sqrt{2}\} \Rightarrow \text{left side} \gg \text{bound}",
    exceeded(NOISE_RATE, SWITCHED),
    unstated="the noise has independent entries",
    note="If a coin switches each channel's Gaussian noise off or doubles its variance, ‖w_m‖² "
    "does not concentrate and the noise part does not fall with L. Such noise meets (A2) to the "
    "letter; the lemma itself names only (A1). Lemmas VIII.1 and VIII.5 need the same.",
)
