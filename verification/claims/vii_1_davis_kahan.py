"""Lemma VII.1, on which every perturbation argument of the paper rests."""

from verification.harness import Inequality, Section, at_most
from verification.harness.algebra import norm, sin_angle, spectral_norm
from verification.theory.eigenproblems import PerturbedEigenvector

claims = Section("VII. Spectral initialisation")

SMALL_PERTURBATION = {
    "‖D‖ + ‖M − M̲‖ ≤ λ/5": lambda s: at_most(spectral_norm(s.D) + spectral_norm(s.E), s.lam / 5)
}
# With ‖D‖ near λ/5 and a faint E that couples q₁ to it, the sine nears 5‖E q₁‖ / 4λ.
PLANE = {"n": 2, "q₁": [1, 0], "D₀": [[0, 0], [0, 1]], "E₀": [[0, 1], [1, 0]]}
EXTREMAL = {**PLANE, "√(‖D‖ / λ)": 0.447, "‖E‖ / λ": 1e-4}

lemma = claims.statement(
    "davis-kahan",
    "Davis–Kahan",
    r"\sin\angle(\tilde q, q_1) \le \frac{4 \|(M - \underline{M}) q_1\|_2}{\lambda}",
    Inequality(
        PerturbedEigenvector,
        lambda s: (sin_angle(s.q_tilde, s.q), 4 * norm(s.E @ s.q) / s.lam),
        given=SMALL_PERTURBATION,
        constant=4,
        examples=[EXTREMAL],
    ),
    number="VII.1",
    label="lemma:daviskahan",
    equation="(46)",
    hypotheses="M and M̲ are Hermitian; λ > 0 is the simple dominant eigenvalue of M̲, q₁ its "
    "eigenvector and D the rest of M̲; ‖D‖ + ‖M − M̲‖ ≤ λ/5.",
    note="“Symmetric” is read as Hermitian.",
    tags=["eq:smallperturb", "eq:errbnd"],
)

lemma.step(
    "davis-kahan-simple",
    "The dominant eigenvalue of M is simple",
    r"|\lambda_2(M)| \le \tfrac{1}{4} |\lambda_1(M)|",
    Inequality(
        PerturbedEigenvector,
        lambda s: (abs(s.eigenvalues[1]), abs(s.eigenvalues[0]) / 4),
        given=SMALL_PERTURBATION,
    ),
    where="first conclusion of the lemma",
    paraphrase=True,
    note="Checked in the quantitative form that Weyl's inequality gives, which implies it.",
)

claims.unchecked(
    "Remark VII.2",
    "M − M̲ + Q₂DQ₂* is called the perturbation relative to M̲. It is that relative to λq₁q₁*.",
    misprint=True,
)
