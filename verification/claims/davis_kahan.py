"""Lemma VII.1, on which every perturbation argument of the paper rests."""

from verification.harness import Draw, Inequality, Section, at_most
from verification.harness.algebra import (
    complement,
    dominant_eig,
    norm,
    outer,
    sin_angle,
    spectral_norm,
    unit,
)

claims = Section("VII. Spectral initialisation")


class PerturbedEigenvector:
    """Hermitian matrices of size 2 to 6, real and complex, indefinite: M̲ = λ q₁q₁* + D with D
    acting on the complement of q₁, and M = M̲ + E, at relative sizes from 10⁻⁴ to 0.25."""

    def __init__(self, draw: Draw) -> None:
        n = draw.size("n", 2, 6)
        self.lam, self.q = draw.scale("λ", 0.1, 10), draw.unit("q₁", n)
        rest = complement(self.q) @ draw.hermitian("D₀", n) @ complement(self.q)
        self.D = unit(rest) * self.lam * draw.uniform("‖D‖_F / λ", 0, 0.25)
        self.E = unit(draw.hermitian("E₀", n)) * self.lam * draw.scale("‖E‖_F / λ", 1e-4, 0.25)
        self.truth = outer(self.q) * self.lam + self.D
        self.eigenvalues, vectors = dominant_eig(self.truth + self.E)
        self.q_tilde = vectors[:, 0]


SMALL_PERTURBATION = {
    "‖D‖ + ‖M − M̲‖ ≤ λ/5": lambda s: at_most(spectral_norm(s.D) + spectral_norm(s.E), s.lam / 5)
}

claims.statement(
    "davis-kahan",
    "Davis–Kahan",
    r"\sin\angle(\tilde q, q_1) \le \frac{4 \|(M - \underline{M}) q_1\|_2}{\lambda}",
    Inequality(
        PerturbedEigenvector,
        lambda s: (sin_angle(s.q_tilde, s.q), 4 * norm(s.E @ s.q) / s.lam),
        given=SMALL_PERTURBATION,
        constant=4,
        effort=2,
    ),
    number="VII.1",
    label="lemma:daviskahan",
    hypotheses="M and M̲ are Hermitian; λ > 0 is the simple dominant eigenvalue of M̲, q₁ its "
    "eigenvector and D the rest of M̲; ‖D‖ + ‖M − M̲‖ ≤ λ/5.",
    tags=["eq:smallperturb", "eq:errbnd"],
)

claims.step(
    "davis-kahan-simple",
    "The dominant eigenvalue of M is simple",
    r"|\lambda_2(M)| \le \tfrac{1}{4} |\lambda_1(M)|",
    Inequality(
        PerturbedEigenvector,
        lambda s: (abs(s.eigenvalues[1]), abs(s.eigenvalues[0]) / 4),
        given=SMALL_PERTURBATION,
    ),
    of="davis-kahan",
    where="first conclusion of the lemma",
    note="Checked in the quantitative form that Weyl's inequality gives, which implies it.",
)
