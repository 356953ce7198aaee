"""Theorem V.1 without its term √K/M."""

from dataclasses import replace
from typing import Any

from verification.claims.v_1_random_source.derivation import derive
from verification.claims.v_1_random_source.statement import (
    FLOORS,
    HYPOTHESES,
    INDEPENDENCE,
    theorem,
)
from verification.claims.v_8_gain_update.statement import kappa_terms
from verification.claims.viii_4_cross_term import statement as viii_4
from verification.claims.viii_5_on_truth import ON_TRUTH
from verification.claims.viii_5_on_truth import lemma as viii_5
from verification.harness import Handle, Section
from verification.theory.bounds import Terms
from verification.theory.spaces import rarely

claims = Section("Scaling questions")
conjectured = Handle(claims, replace(theorem.claim, tags=["conjecture"]))

SHARP = r"\frac{\rho_{x,w}}{\sqrt{\eta K L} \sigma_w \|x\|_2} (\sqrt{D/M} + 1)"
LOG = r"C \log^\alpha(MKL)"


def sharp_floor(t: Any) -> Terms:
    return (t.D / t.M / (t.snr * t.L)) ** 0.5, (t.snr * t.L) ** -0.5


cross = conjectured.promise(
    "conjecture-cross",
    "Conjecture: Lemma VIII.4 does not need √K/M",
    rf"{viii_4.LEFT} \le {LOG} {SHARP}",
    viii_4.SHARP_RATE,
    hypotheses=viii_4.lemma.claim.hypotheses,
    note="The term √K/M of Theorem V.1 is born in Lemma VIII.4, in the product of the bounds of "
    "Lemmas G.1 and G.2 and in one tail of Appendix G. Lemma VIII.5 passes it on to κ. It is also "
    "in Lemma VIII.1 and Proposition V.7, but from there it reaches only the condition (20), "
    "which L ≥ 3K implies. With a factor μ on √(D/M) this bound is proved; without, only tested.",
)

on_truth = conjectured.promise(
    "conjecture-on-truth",
    "Lemma VIII.5 does not need √K/M",
    rf"\frac{{\|E u\|_{{S_\infty}}}}{{K^2 \|x\|_2^2 \|u\|_2^3}} \le {LOG}"
    rf" [{SHARP} + \frac{{\sqrt{{D}}}}{{\eta \sqrt{{ML}}}}]",
    replace(
        ON_TRUTH,
        bound=lambda t: (*viii_4.SHARP_RATE.bound(t), kappa_terms(t)[-1]),
        over=replace(ON_TRUTH.space, quick=3),
        failure=rarely,
    ),
    hypotheses=f"{viii_5.claim.hypotheses} The noise has independent entries.",
)

sharp = conjectured.promise(
    "conjecture-main-random",
    "Theorem V.1 does not need √K/M",
    rf"\sin\angle(h_t, h) \le 2^{{-t}} \angle(h_0, h) + \frac{{{LOG}}}{{\sqrt{{\eta L}}}}"
    r" (\sqrt{D/M} + 1)",
    *(replace(floor, bound=sharp_floor) for floor in FLOORS),
    hypotheses=f"{HYPOTHESES} {INDEPENDENCE}",
    note="This is the root of the free parameters over the samples. The last term of (21) is left "
    "out as well, since for η ≥ 1 it is below √(D/(ηML)).",
)

derive(sharp, "conjecture-derived", "The sharper Lemma VIII.5 gives that theorem", on_truth)
