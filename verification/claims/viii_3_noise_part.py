"""Lemma VIII.3: the noise part of the deviation."""

from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims.standing import INDEPENDENT_ENTRIES
from verification.claims.viii_1_deviation import GAP, LOG, NOISE_PART
from verification.harness import Row, Section, Sweep
from verification.theory.deviation import Deviation
from verification.theory.deviation_studies import LAWS, exceeded, rates_of
from verification.theory.norms import operator_norm
from verification.theory.spaces import at, rarely
from verification.theory.variants import varied_problem

claims = Section("VIII. Alternating eigenvectors")

INDEPENDENT = "Assumption (A2) is read as noise with independent entries."


def noise_norm(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, with the noise that each sweep names."""
    p = varied_problem(rng, **setting).in_single_precision()
    return {"noise_part": operator_norm(Deviation(p).noise)}


noise_rate = rates_of(noise_norm, 0, 1, quick=6, coherence=1.0, mu=1.0, nu=1.0)
SWITCHED = Sweep("L", 48, 3072, at(M=5, snr=1e-3, noise="switched"))


NOISE_RATE = noise_rate(lambda t: t.noise_part, lambda t: np.sqrt(t.D / t.L) / t.snr, LAWS)

lemma = claims.statement(
    "deviation-noise",
    "Noise part of the deviation",
    rf"\frac{{\|{NOISE_PART}\|}}{{{GAP}}} \le \frac{{{LOG}}}{{\eta}} \sqrt{{D/L}}",
    replace(NOISE_RATE, failure=rarely),
    number="VIII.3",
    label="lemma:En",
    equation="(68)",
    hypotheses="(A1). In force from Propositions V.8 and V.9: (A2), L ≥ 3K and D ≤ K.",
    uses=["noise-correlation"],
    note=INDEPENDENT,
    tags=["eq:bnd_snEn"],
)


def sharp_terms(t: Any) -> tuple[Any, Any]:
    return np.sqrt(t.D * np.log(t.M) / (t.M * t.L)) / t.snr, t.D / (t.L * t.snr)


sharp = lemma.promise(
    "noise-part-sharp",
    "The noise part, smaller by the lesser of √M and √(L/D)",
    rf"\frac{{\|{NOISE_PART}\|}}{{{GAP}}} \le \frac{{{LOG}}}{{\eta}}"
    r" (\sqrt{\frac{D}{ML}} + \frac{D}{L})",
    replace(
        NOISE_RATE,
        bound=sharp_terms,
        failure=rarely,
    ),
    hypotheses="(A1), (A2) with independent entries, L ≥ 3K and D ≤ K.",
    note="The largest of M diagonal blocks enters, so the fit keeps √log M.",
)

lemma.promise(
    "deviation-noise-dependent",
    "Lemma VIII.3 needs noise with independent entries",
    r"w_m = s_m g_m, \; s_m \in \{0, \sqrt{2}\} \Rightarrow \text{left side} \gg \text{bound}",
    exceeded(NOISE_RATE, SWITCHED),
    unstated=INDEPENDENT_ENTRIES,
    note="If a coin switches each channel's Gaussian noise off or doubles its variance, ‖w_m‖² "
    "does not concentrate and the noise part does not fall with L. Such noise meets (A2) to the "
    "letter; the lemma itself names only (A1).",
)
