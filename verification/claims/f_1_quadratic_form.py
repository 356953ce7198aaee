"""Lemma F.1: a quadratic form in a Gaussian matrix."""

from dataclasses import replace

from verification.harness import Rate, Section, Sweep
from verification.harness.algebra import sqrt
from verification.theory.start_trials import FORMS, FORMS_SPACE

claims = Section("Appendix F. Proof of Lemma VII.6")

LEFT = r"\|\Psi^* A \Psi - \mathbb{E}[\Psi^* A \Psi]\|"
HYPOTHESES = "Ψ is K × D with independent CN(0, 1) entries, A is K × K, and 0 < ζ < 1."
OTHER_MATRICES = [
    Sweep("K", 64, 4096, {"D": 8, "A": "shift"}, quick=(), trials=(16,)),
    Sweep("D", 8, 128, lambda D: {"K": 4 * D, "A": "phases"}, quick=(), trials=(16,)),
    Sweep("D", 8, 128, lambda D: {"K": D, "A": "rank one"}, quick=(), trials=(16,)),
]
PRINTED = Rate(
    FORMS, lambda t: t.deviation, lambda t: sqrt(t.K * t.D), OTHER_MATRICES, over=FORMS_SPACE
)
ANY_SHAPE = replace(PRINTED, bound=lambda t: (sqrt(t.K * t.D), t.D))

lemma = claims.statement(
    "gaussian-quadratic-form",
    "A quadratic form in a Gaussian matrix",
    LEFT + r" \le C \|A\| \sqrt{KD} \log(8 / \zeta)",
    PRINTED,
    number="F.1",
    label="lemma:gaussquadasym",
    hypotheses=HYPOTHESES,
    note="K and D are the lemma's own variables, not the model's: Appendix F applies it with MK "
    "in place of K. It is tested at one fixed ζ.",
)

corrected = lemma.correction(
    "gaussian-quadratic-form-wide",
    "A quadratic form in a Gaussian matrix of any shape",
    LEFT + r" \le C \|A\| (\sqrt{KD} + D) \log(8 / \zeta)",
    ANY_SHAPE,
    hypotheses=HYPOTHESES,
    unstated="D ≤ K",
    supplied={"D ≤ K": "start-noise-derived"},
    note="For K = 1 and A = 1 the left side is at least ‖Ψ‖² − 1, about D, against a bound of "
    "order √D. For D ≤ K the further term D changes nothing, and the lemma is true as printed. "
    "Appendix F applies it only there.",
)
