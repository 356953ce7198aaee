"""False stronger forms of Proposition V.7, Section VII and Lemma F.1."""

import numpy as np

from verification.claims.v_7_start.statement import start_terms
from verification.harness import at_most
from verification.harness._rates.space import Formula
from verification.harness.algebra import norm, sin_angle, spectral_norm
from verification.selfcheck.false_forms import FalseForm


def bounded(of: str, change: str, bound: Formula, why_false: str) -> FalseForm:
    return FalseForm(of, change, why_false, {"bound": bound})


LAX = {"0.8λ": lambda s: at_most(spectral_norm(s.D) + spectral_norm(s.E), 0.8 * s.lam)}

FORMS = [
    FalseForm(
        "davis-kahan",
        "drop the hypothesis ‖D‖ + ‖M − M̲‖ ≤ λ/5",
        "Take diag(1, 0.999), and 0.01 off the diagonal.",
    ),
    FalseForm(
        "davis-kahan",
        "1.24 for the constant 4",
        "At ‖D‖ = λ/5 the gap is 4λ/5, and a faint perturbation reaches 5/4.",
        {"sides": lambda s: (sin_angle(s.q_tilde, s.q), 1.24 * norm(s.E @ s.q) / s.lam)},
    ),
    FalseForm(
        "davis-kahan",
        "0.8λ for λ/5 in the hypothesis",
        "The gap can then be λ/5, and a faint perturbation reaches the constant 5.",
        {"sides": lambda s: (sin_angle(s.q_tilde, s.q), 4 * norm(s.E @ s.q) / s.lam), "given": LAX},
    ),
    FalseForm("start-signal", "drop the hypothesis D ≤ K", "One column has the norm √(MKD)."),
    bounded("start-signal", "K^¾ for K", lambda t: t.K**0.75 * t.M**0.5, "A row has the norm K√M."),
    bounded("start-signal", "M^¼ for √M", lambda t: t.K * t.M**0.25, "A row has the norm K√M."),
    FalseForm("start-cross", "drop the hypothesis D ≤ K", "A row has the norm ρ√(MD)."),
    bounded("start-cross", "√(MD) for √(MK)", lambda t: np.sqrt(t.M * t.D), "A column has ρ√(MK)."),
    bounded(
        "start-cross-row",
        "D^¼ for √D",
        lambda t: t.M**0.5 * t.D**0.25,
        "The row has D independent entries, each of size ρ√M for an incoherent source.",
    ),
    bounded(
        "start-noise",
        "M^¾ for M^(3/2)",
        lambda t: t.M**0.75 * np.sqrt(t.K * t.D),
        "Each entry of Ψ*AΨ has the size ‖A‖_F, which is of order M√K ρ_w.",
    ),
    bounded(
        "start-noise",
        "D^¼ for √D",
        lambda t: t.M**1.5 * t.K**0.5 * t.D**0.25,
        "A column of Ψ*AΨ has D entries of order M√K ρ_w, and M may stay fixed.",
    ),
    bounded(
        "noise-correlation",
        "K^¼ for √K",
        lambda t: t.K**0.25 * t.L**0.5 * np.log(t.M * t.K),
        "A column of a block has K entries of size σ²√L.",
    ),
    bounded(
        "initialisation",
        "M^¾ for √M in the first term",
        lambda t: (start_terms(t)[0] / t.M**0.25, *start_terms(t)[1:]),
        "Without noise the start errs by √(D / MK), and D may be as large as K.",
    ),
    bounded(
        "initialisation",
        "drop the last two terms",
        lambda t: start_terms(t)[:2],
        "At η = 1/√M, with the other sizes fixed, the cross term is M^(−¼) and the bound M^(−½).",
    ),
    FalseForm(
        "initialisation",
        "drop the hypothesis ρ_x ≤ C₃‖x‖²",
        "Without noise the start errs by √(ρ_x D / MK) / ‖x‖, and ρ_x / ‖x‖² can grow like K.",
    ),
    bounded(
        "gaussian-quadratic-form-wide",
        "D^¾ for the term D",
        lambda t: (np.sqrt(t.K * t.D), t.D**0.75),
        "For K = 1 and A = 1 the left side is about D.",
    ),
]
