"""Lemma VIII.4: the cross part of the deviation."""

from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims.viii_1_deviation import CROSS, GAP, NORM
from verification.harness import Row, Section
from verification.harness.algebra import sqrt
from verification.theory.bounds import Sizes, Terms
from verification.theory.deviation_studies import ECHOES, FEW_CHANNELS, matricised_norm, rates_of
from verification.theory.spaces import rarely

claims = Section("VIII. Alternating eigenvectors")


def cross_terms(t: Sizes) -> Terms:
    """The bound (69)."""
    factor = t.rho / sqrt(t.snr * t.K * t.L)
    shapes = (sqrt(t.K) / t.M, sqrt(t.D / t.M), sqrt(t.D / t.K))
    return *(factor * t.mu * shape for shape in shapes), factor


LEFT = rf"\frac{{\|\Phi^* Y_s^* Y_n \Phi\|{NORM}}}{{{GAP}}}"
CONDITIONAL = "(A1), with any source; conditional on w. In force from the propositions: L ≥ 3K"


def cross_norm(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, sources from flat to constant, and noise that is white or an echo of
    the source. The S1→S∞ norm is taken at the end that is unfavourable to the verdict."""
    return matricised_norm("cross", rng, setting)


cross_rate = rates_of(cross_norm, 1, 2, quick=9)


CROSS_RATE = cross_rate(lambda t: t.cross, cross_terms, [*ECHOES, FEW_CHANNELS])

lemma = claims.statement(
    "deviation-cross",
    "Cross part of the deviation",
    rf"{LEFT} \le C(\beta) {CROSS}",
    replace(CROSS_RATE, failure=rarely),
    number="VIII.4",
    label="lemma:Ec",
    equation="(69)",
    hypotheses=f"{CONDITIONAL} and D ≤ K.",
    uses=["cross-factor", "centred-blocks", "cross-mean", "norm-spectral"],
    note="A regression cannot tell a bound with logarithms from one without, so the usual "
    "allowance applies.",
    tags=["eq:bnd_S1S8normEc"],
)

claims.unchecked(
    "Lemma VIII.4",
    "Its right side lacks the factor log^α(MKL) with which its proof in Appendix G ends. The "
    "lemmas that use it carry that factor.",
    misprint=True,
)

SHARP_RATE = replace(
    CROSS_RATE,
    bound=lambda t: (cross_terms(t)[1] / t.mu, cross_terms(t)[3]),
    over=replace(CROSS_RATE.space, quick=0),
)

lemma.promise(
    "deviation-cross-sharp",
    "The cross part without μ, √K/M and √(D/K)",
    rf"{LEFT} \le \frac{{C \rho_{{x,w}}}}{{\sqrt{{\eta K L}} \sigma_w \|x\|_2}} (\sqrt{{D/M}} + 1)",
    SHARP_RATE,
    hypotheses=f"{CONDITIONAL} and D ≤ K.",
    note="A conjecture: these two terms are the bound of Lemma G.3 on the mean part (q). The term "
    "μ√K/M enters the proof twice. The tail of (k) is loose by itself. The factors (o) and (p) do "
    "reach √K and K, but not along the same direction, so only their product is loose.",
)
