"""Lemma VIII.1: how far A lies from its mean."""

from verification.claims.viii_1_deviation import CROSS, GAP, LOG, NORM, SIGNAL
from verification.claims.viii_2_signal_part import (
    ASSUMED,
    BLOCKS,
    IN_FORCE,
    SIGNAL_RATE,
    for_any_source,
    restrict,
    signal_bound,
)
from verification.claims.viii_3_noise_part import INDEPENDENT, NOISE_RATE
from verification.claims.viii_4_cross_term.statement import CROSS_RATE
from verification.harness import Section
from verification.theory.bounds import deviation_terms
from verification.theory.deviation_studies import LAWS, WIDE, exceeded, total_rate

claims = Section("VIII. Alternating eigenvectors")

TOTAL = total_rate(
    lambda t: t.total, lambda t: (*signal_bound(t), *deviation_terms(t)[2:]), LAWS, given=ASSUMED
)

lemma = claims.statement(
    "deviation",
    "Deviation of A from its mean",
    rf"\frac{{\|E\|{NORM}}}{{{GAP}}} \le {LOG}"
    rf" [{SIGNAL} + {CROSS} + \frac{{\sqrt{{D}}}}{{\eta \sqrt{{L}}}}]",
    TOTAL,
    number="VIII.1",
    label="lemma:bnd_S1S8norm_E",
    equation="(63)",
    hypotheses=f"E = A − E[A]. {IN_FORCE}",
    uses=["deviation-signal", "deviation-noise", "deviation-cross", "norm-spectral"],
    note=f"{BLOCKS} It stands on the two signal terms only. {INDEPENDENT}",
    tags=["eq:bnd_S1S8normE"],
)

alone = lemma.statement(
    "deviation-alone",
    "Deviation of A from its mean, for any source",
    lemma.claim.formula,
    for_any_source(TOTAL),
    equation="(63)",
    hypotheses="(A1) and (A2), with any source, and D ≤ K as in Section II.",
)

restrict(
    lemma,
    alone,
    "For a constant source a diagonal block of E is of order D times K²‖x‖²‖u‖², however small the "
    "noise, while the bound allows only 1/√M + √(D/K). This is the omission of Lemma VIII.2 again.",
)

lemma.promise(
    "deviation-wide",
    "Lemmas VIII.2 to VIII.4 need D ≤ K",
    r"D \gg K \Rightarrow \text{left side} \gg \text{printed bound}",
    *(exceeded(rate, WIDE) for rate in (SIGNAL_RATE, NOISE_RATE, CROSS_RATE)),
    unstated="D ≤ K",
    note="Each part has a diagonal block Φ_m* T Φ_m with T of size K. For fixed M and K that grows "
    "like D, and the bounds like √D. Section II implies D ≤ K. The three figures follow the order "
    "of the lemmas.",
)
