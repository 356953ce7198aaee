"""Lemma VIII.1: how far A lies from its mean."""

from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims import viii_2_signal_part as viii_2
from verification.claims.standing import INDEPENDENT_ENTRIES
from verification.claims.viii_1_deviation import CROSS, GAP, LOG, NORM, SIGNAL
from verification.claims.viii_3_noise_part import INDEPENDENT, NOISE_RATE
from verification.claims.viii_4_cross_term.statement import CROSS_RATE, cross_terms
from verification.harness import Row, Section, Sweep
from verification.harness.algebra import sqrt
from verification.theory.bounds import Sizes, Terms
from verification.theory.deviation_studies import LAWS, exceeded, matricised_norm, rates_of
from verification.theory.spaces import at, rarely

claims = Section("VIII. Alternating eigenvectors")


def deviation_terms(t: Sizes) -> Terms:
    """The bound (63)."""
    return *viii_2.signal_terms(t), *cross_terms(t), sqrt(t.D / t.L) / t.snr


def total_norm(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, with the source, noise and gains that each sweep names. The S1→S∞
    norm is taken at whichever end of its bracket is unfavourable to the verdict."""
    return matricised_norm("total", rng, setting)


total_rate = rates_of(total_norm, 1, 2, quick=7)
WIDE = Sweep("D", 4, 64, at(M=2, K=2, source="chirp", gains="equal"))


TOTAL = total_rate(
    lambda t: t.total,
    lambda t: (*viii_2.signal_bound(t), *deviation_terms(t)[2:]),
    LAWS,
    given=viii_2.ASSUMED,
)

lemma = claims.statement(
    "deviation",
    "Deviation of A from its mean",
    rf"\frac{{\|E\|{NORM}}}{{{GAP}}} \le {LOG}"
    rf" [{SIGNAL} + {CROSS} + \frac{{\sqrt{{D}}}}{{\eta \sqrt{{L}}}}]",
    replace(TOTAL, failure=rarely),
    number="VIII.1",
    unstated=INDEPENDENT_ENTRIES,
    label="lemma:bnd_S1S8norm_E",
    equation="(63)",
    hypotheses=f"E = A − E[A]. {viii_2.IN_FORCE}",
    uses=["deviation-signal", "deviation-noise", "deviation-cross", "norm-spectral"],
    note=f"{viii_2.BLOCKS} It stands on the two signal terms only. {INDEPENDENT}",
    tags=["eq:bnd_S1S8normE"],
)

alone = lemma.statement(
    "deviation-alone",
    "Deviation of A from its mean, for any source",
    lemma.claim.formula,
    viii_2.for_any_source(TOTAL),
    equation="(63)",
    hypotheses="(A1) and (A2), with any source, and D ≤ K as in Section II.",
)

viii_2.restrict(
    lemma,
    alone,
    "For a constant source a diagonal block of E is of order D times K²‖x‖²‖u‖², however small the "
    "noise, while the bound allows only 1/√M + √(D/K). Lemma VIII.1 inherits this from Lemma "
    "VIII.2.",
)

lemma.promise(
    "deviation-wide",
    "Lemmas VIII.2 to VIII.4 use the D ≤ K of Section II",
    r"D \gg K \Rightarrow \text{left side} \gg \text{printed bound}",
    *(exceeded(rate, WIDE) for rate in (viii_2.SIGNAL_RATE, NOISE_RATE, CROSS_RATE)),
    note="Each part has a diagonal block Φ_m* T Φ_m with T of size K. For fixed M and K that grows "
    "like D, and the bounds like √D. The three figures follow the order "
    "of the lemmas.",
)
