"""Lemma VIII.5: the deviation applied to the true vector."""

from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims.standing import BY_DEFINITION, INDEPENDENT_ENTRIES, INGREDIENTS
from verification.claims.v_8_gain_update.statement import kappa_terms
from verification.claims.viii_1_deviation import CROSS, LOG, NOISE_PART
from verification.claims.viii_3_noise_part import INDEPENDENT
from verification.claims.viii_4_cross_term import statement as viii_4
from verification.harness import Derivation, Identity, Row, Section, Sweep
from verification.theory.bounds import bound_inputs
from verification.theory.deviation import applied_to_truth
from verification.theory.deviation_scenarios import cross_part, deviation, noise_part
from verification.theory.deviation_studies import FEW_CHANNELS, LAWS, rates_of
from verification.theory.facts import MODEL
from verification.theory.instance import Instance
from verification.theory.norms import operator_norm
from verification.theory.spaces import at, rarely
from verification.theory.variants import varied_problem

claims = Section("VIII. Alternating eigenvectors")


def truth_norms(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, sources from flat to constant, and the noise and gains that each
    sweep names."""
    p = varied_problem(rng, **setting)
    whole, noise = (operator_norm(applied_to_truth(p, y)) for y in (p.y, p.w))
    return bound_inputs(p) | {"on_truth": whole, "noise_on_truth": noise}


truth_rate = rates_of(truth_norms, 1, 0.1, quick=7)
# The rays come late to the low SNR at which the last term leads.
NOISY = Sweep("D", 4, 128, lambda D: at(K=4 * D, snr=1e-6, source="chirp"), quick=(), trials=(16,))


ON_TRUTH = truth_rate(lambda t: t.on_truth, kappa_terms, [*LAWS, FEW_CHANNELS, NOISY])
NOISE_ON_TRUTH = truth_rate(lambda t: t.noise_on_truth, lambda t: kappa_terms(t)[-1], LAWS)

lemma = claims.statement(
    "deviation-on-truth",
    "The deviation applied to the true vector",
    rf"\frac{{\|E u\|_{{S_\infty}}}}{{K^2 \|x\|_2^2 \|u\|_2^3}} \le {LOG}"
    rf" [{CROSS} + \frac{{\sqrt{{D}}}}{{\eta \sqrt{{ML}}}}]",
    replace(ON_TRUTH, failure=rarely),
    number="VIII.5",
    unstated=INDEPENDENT_ENTRIES,
    label="lemma:bnd_2norm_Eu",
    equation="(70)",
    hypotheses="E = A − E[A], with any source. In force: (A1), (A2), L ≥ 3K and D ≤ K.",
    note=INDEPENDENT,
    uses=["deviation-cross"],
    tags=["eq:bnd_2normEu"],
)

lemma.step(
    "deviation-on-truth-parts",
    "Two parts of E act on u",
    rf"E u = \Phi^* Y_s^* Y_n \Phi u + {NOISE_PART} u",
    Identity(Instance, lambda s: (deviation(s) @ s.u, (cross_part(s) + noise_part(s)) @ s.u)),
    paraphrase=True,
    where="implied by the sentence before Lemma VIII.5",
)

noise = lemma.step(
    "deviation-on-truth-noise",
    "The noise part applied to the true vector",
    rf"\frac{{\|{NOISE_PART} u\|_{{S_\infty}}}}{{K^2 \|x\|_2^2 \|u\|_2^3}} \le"
    rf" \frac{{{LOG}}}{{\eta}} \sqrt{{\frac{{D}}{{ML}}}}",
    NOISE_ON_TRUTH,
    paraphrase=True,
    where="the result from earlier work that the sentence before Lemma VIII.5 cites",
    note="The paper does not restate it. This is the form that the lemma needs.",
)

lemma.step(
    "deviation-on-truth-derived",
    "The two parts add up to the stated bound",
    r"\text{(69)} + \text{the noise part on } u \lesssim \text{(70)}",
    Derivation(
        lemma,
        {"cross": viii_4.lemma, "noise": noise},
        lambda t: t.cross + t.noise,
        facts=MODEL,
        using=["deviation-on-truth-parts", "norm-rank-one"],
        any_value=INGREDIENTS,
    ),
    where="the sentence before Lemma VIII.5",
    paraphrase=True,
    supplied=BY_DEFINITION,
)
