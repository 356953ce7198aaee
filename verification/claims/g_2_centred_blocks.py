"""Lemma G.2: the factor (p) of the cross term."""

import numpy as np

from verification.harness import Section
from verification.theory.deviation_studies import centred_rate
from verification.theory.spaces import LONG

claims = Section("Appendix G. The cross term")

lemma = claims.statement(
    "centred-blocks",
    "Tail of the factor (p)",
    r"\|\sum_m e_m^* \otimes (Z_m - \mathbb{E}[Z_m])\| \le C(\beta) \|a\|_\infty \|b\|_2"
    r" (K + \sqrt{MKD}) \log^\alpha(MKL)",
    centred_rate(
        lambda t: t.p, lambda t: (t.mu * t.K / np.sqrt(t.M), t.mu * np.sqrt(t.K * t.D)), given=LONG
    ),
    number="G.2",
    label="lemma:comp_sum",
    hypotheses="(A1). In force from the propositions: L ≥ 3K.",
    uses=["expected-correlation", "bilinear-chaos"],
)
