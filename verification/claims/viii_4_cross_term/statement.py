"""Lemma VIII.4: the cross part of the deviation."""

from dataclasses import replace

from verification.claims.viii_1_deviation import CROSS, GAP, NORM
from verification.harness import Section
from verification.theory.bounds import cross_terms
from verification.theory.deviation_studies import ECHOES, FEW_CHANNELS, cross_rate

claims = Section("VIII. Alternating eigenvectors")

LEFT = rf"\frac{{\|\Phi^* Y_s^* Y_n \Phi\|{NORM}}}{{{GAP}}}"
CONDITIONAL = "(A1), with any source; conditional on w. In force from the propositions: L ≥ 3K"
CROSS_RATE = cross_rate(lambda t: t.cross, cross_terms, [*ECHOES, FEW_CHANNELS])

lemma = claims.statement(
    "deviation-cross",
    "Cross part of the deviation",
    rf"{LEFT} \le C(\beta) {CROSS}",
    CROSS_RATE,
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
