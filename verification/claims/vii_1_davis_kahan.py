"""Lemma VII.1, on which every perturbation argument of the paper rests."""

from functools import cached_property

from verification.harness import (
    Draw,
    Hints,
    Inequality,
    Promise,
    Section,
    at_most,
    equal,
    less_than,
)
from verification.harness.algebra import (
    Array,
    Scalar,
    complement,
    dominant_eig,
    inner,
    norm,
    outer,
    sin_angle,
    spectral_norm,
    unit,
)
from verification.theory.tangents import hermitian, of_norm_one

claims = Section("VII. Spectral initialisation")


class PerturbedEigenvector:
    """Hermitian matrices of size 2 to 6, real and complex, indefinite: M̲ = λ q₁q₁* + D, with D
    on the complement of q₁ and of any norm below λ, and M = M̲ + E with ‖E‖ from 10⁻⁴λ to 2λ."""

    def __init__(self, draw: Draw) -> None:
        n = draw.size("n", 2, 6)
        self.lam, self.q = draw.scale("λ", 0.1, 10), draw.unit("q₁", n)
        D = unit(complement(self.q) @ draw.hermitian("D₀", n) @ complement(self.q))
        E = unit(draw.hermitian("E₀", n))
        self.D = D / spectral_norm(D) * self.lam * draw.uniform("√(‖D‖ / λ)", 0, 0.9999) ** 2
        self.E = E / spectral_norm(E) * self.lam * draw.scale("‖E‖ / λ", 1e-4, 2)

    def promises(self, promise: Promise) -> None:
        n = promise.size("n")
        self.lam, self.q = promise.uniform("λ", 0), promise.unit("q₁", n)
        self.D, self.E = promise.hermitian("D", n), promise.hermitian("E", n)

    @property
    def matrix(self) -> Array:
        return outer(self.q) * self.lam + self.D + self.E

    @cached_property
    def eigenvalues(self) -> Array:
        return dominant_eig(self.matrix)[0]

    @cached_property
    def q_tilde(self) -> Array:
        return dominant_eig(self.matrix)[1][:, 0]


SMALL_PERTURBATION = {
    "λ > 0, D and M − M̲ are Hermitian, and D q₁ = 0 for a unit q₁": lambda s: [
        less_than(0, s.lam),
        hermitian(s.D),
        hermitian(s.E),
        of_norm_one(s.q),
        equal(s.D @ s.q, 0),
    ],
    "‖D‖ + ‖M − M̲‖ ≤ λ/5": lambda s: at_most(spectral_norm(s.D) + spectral_norm(s.E), s.lam / 5),
}
# With ‖D‖ near λ/5 and a faint E that couples q₁ to it, the sine nears 5‖E q₁‖ / 4λ.
PLANE = {"n": 2, "q₁": [1, 0], "D₀": [[0, 0], [0, 1]], "E₀": [[0, 1], [1, 0]]}
EXTREMAL = {**PLANE, "√(‖D‖ / λ)": 0.447, "‖E‖ / λ": 1e-4}


def dominates(M: Array, lam: Scalar, q: Array, E: Array) -> Hints:
    """λq = Mq − Eq, so the dominant eigenvalue of M is at least λ − ‖E‖ in magnitude."""
    yield norm(M @ q - E @ q)
    yield lam - spectral_norm(E) <= abs(dominant_eig(M)[0][0])


def davis_kahan(M: Array, lam: Scalar, q: Array, D: Array, E: Array) -> Hints:
    """The proof, for M = λqq* + D + E. Take the part of Mp = μp across q."""
    values, vectors = dominant_eig(M)
    p, Q = vectors[:, 0], complement(q)
    yield from dominates(M, lam, q, E)
    yield norm(Q @ (D @ (Q @ p)) + Q @ (E @ (Q @ p)) + Q @ (E @ q) * inner(q, p))
    yield abs(inner(q, p))
    yield (abs(values[0]) - spectral_norm(D) - spectral_norm(E)) * sin_angle(p, q) <= norm(E @ q)
    yield 3 * lam * sin_angle(p, q) <= 5 * norm(E @ q)


def simple(M: Array, lam: Scalar, q: Array, D: Array, E: Array) -> Hints:
    """M is within ‖D‖ + ‖E‖ of a matrix of rank one."""
    yield from dominates(M, lam, q, E)
    yield "second", M, q * lam, q
    yield spectral_norm(D + E)
    yield abs(dominant_eig(M)[0][1]) <= spectral_norm(D) + spectral_norm(E)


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
        hints=lambda s: davis_kahan(s.matrix, s.lam, s.q, s.D, s.E),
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
        hints=lambda s: simple(s.matrix, s.lam, s.q, s.D, s.E),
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
