"""Lemma F.1: a quadratic form in a Gaussian matrix."""

import numpy as np

from verification.harness import Rate, Section, Study, Sweep
from verification.harness.algebra import adjoint
from verification.theory.model import white
from verification.theory.start import operator_norm

claims = Section("Appendix F. Proof of Lemma VII.6")


def deviation(rng: np.random.Generator, K: int, D: int, A: str) -> dict[str, float]:
    """A complex Gaussian Ψ, and A of norm one: the identity, a diagonal of random phases, the
    nilpotent shift, or a projector of rank one."""
    Psi = white(rng, K, D)
    if A == "shift":
        return {"deviation": operator_norm(adjoint(Psi[1:]) @ Psi[:-1])}
    diagonal = {
        "identity": np.ones(K),
        "phases": np.exp(2j * np.pi * rng.random(K)),
        "rank one": np.eye(1, K)[0],
    }[A]
    form = adjoint(Psi) * diagonal @ Psi
    return {"deviation": operator_norm(form - diagonal.sum() * np.eye(D))}


FORMS = Study("start-quadratic-form", deviation, batch=16)
SWEEPS = [
    Sweep("K", 64, 4096, {"D": 8, "A": "identity"}),
    Sweep("K", 64, 4096, {"D": 8, "A": "shift"}, quick=()),
    Sweep("D", 4, 128, lambda D: {"K": 4 * D, "A": "phases"}, quick=(4, 64)),
    Sweep("D", 4, 128, lambda D: {"K": D, "A": "rank one"}, quick=()),
    Sweep("D", 8, 256, {"K": 2, "A": "identity"}, quick=(8, 128), trials=(64,)),
]
LEFT = r"\|\Psi^* A \Psi - \mathbb{E}[\Psi^* A \Psi]\|"
HYPOTHESES = "Ψ is K × D with independent CN(0, 1) entries, A is K × K, and 0 < ζ < 1."

claims.statement(
    "gaussian-quadratic-form",
    "A quadratic form in a Gaussian matrix",
    LEFT + r" \le C \|A\| \sqrt{KD} \log(8 / \zeta)",
    Rate(FORMS, lambda t: t.deviation, lambda t: np.sqrt(t.K * t.D), SWEEPS),
    number="F.1",
    label="lemma:gaussquadasym",
    hypotheses=HYPOTHESES,
    note="K and D are the lemma's own variables, not the model's: Appendix F applies it with MK "
    "in place of K. It is tested at one fixed ζ.",
    tags=["scaling"],
)

claims.correction(
    "gaussian-quadratic-form-wide",
    "A quadratic form in a Gaussian matrix of any shape",
    LEFT + r" \le C \|A\| (\sqrt{KD} + D) \log(8 / \zeta)",
    Rate(FORMS, lambda t: t.deviation, lambda t: (np.sqrt(t.K * t.D), t.D), SWEEPS),
    of="gaussian-quadratic-form",
    hypotheses=HYPOTHESES,
    note="For K = 1 and A = 1 the left side is at least ‖Ψ‖² − 1, about D, against a bound of "
    "order √D. The lemma needs D ≤ K, or the further term D. Appendix F applies it where "
    "D ≤ MK, so nothing else changes.",
    tags=["scaling"],
)
