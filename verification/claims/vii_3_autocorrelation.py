"""Lemma VII.3 and Appendix D: how far the bases' autocorrelation strays from its mean."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.fft

from verification.harness import (
    Draw,
    Hints,
    Identity,
    Inequality,
    Rate,
    Row,
    Section,
    Space,
    Study,
    Sweep,
    at_most,
    equal,
)
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    inner,
    kron,
    norm,
    outer,
    spectral_norm,
    sqrt,
    svd,
)
from verification.theory import definitions, lemmas
from verification.theory.bounds import Sizes, Terms
from verification.theory.growth import outgrows
from verification.theory.literal import adjoints, circulant
from verification.theory.model import white
from verification.theory.norms import operator_norm
from verification.theory.spaces import LONG, NAMES, SUBSPACE, rarely
from verification.theory.start import SECONDS, StartTerms, drawn_terms, terms_cost
from verification.theory.start_matrices import Start, stacked
from verification.theory.variants import varied_problem

claims = Section("VII. Spectral initialisation")
appendix = Section("Appendix D. Proof of Lemma VII.3")

LOG = r"\log^\alpha(MKL)"
SCALE = r"\|a\|_\infty \|b\|_2"
LEFT = (
    r"\|\sum_m a_m (\Phi_m^* S C_{S^* \Phi_m b} - \mathbb{E}[\Phi_m^* S C_{S^* \Phi_m b}])"
    r" \breve{S}^*\|"
)
NARROW = "D ≤ K is taken from Section II, which speaks of a D-dimensional subspace of ℂ^K."
BEYOND = "The second check finds that the printed bound is exceeded once D outgrows K."


def basis_deviation(rng: np.random.Generator, K: int, **point: Any) -> Row:
    """Complex Gaussian bases and coefficients. No source, noise or length enters."""
    terms = drawn_terms(rng, K=K, L=2 * K, snr=1, **point)
    scale = terms.problem.a.max() * norm(terms.problem.b)
    return {"deviation": operator_norm(terms.basis_deviation) / scale, "scale": scale}


BASES = Study("start-bases", basis_deviation)
BASES_SPACE = Space(
    {"M": 4, "K": 16, "D": 4, "mu": 1.2, "nu": 0.6},
    falling=["nu"],
    limits={"such gains exist": lambda t: at_most(t.mu**2, 0.6 * t.M)},
    inputs={"L": lambda t: 2 * t.K},
    names=NAMES,
    cost=lambda t: 3e-4 + terms_cost(t),
    seconds=SECONDS,
)


DEVIATION = Rate(
    BASES,
    lambda t: t.deviation,
    lambda t: t.K * sqrt(t.M),
    over=BASES_SPACE,
    given=SUBSPACE,
    definition=definitions.BASIS_DEVIATION,
)

lemma = claims.statement(
    "start-signal",
    "Deviation of the autocorrelation of the bases",
    rf"{LEFT} \le C K \sqrt{{M}} {SCALE} {LOG}",
    replace(DEVIATION, failure=rarely),
    number="VII.3",
    label="lemma:init_Gamma_Es",
    equation="(50)",
    hypotheses="(A1), and D ≤ K.",
    uses=["expected-correlation", "bilinear-chaos", "maurey-complex"],
    note=NARROW,
    tags=["eq:obj_init_Zs"],
)

claims.unchecked(
    "Lemma VII.3, its hypothesis",
    "It assumes (A2), but no noise appears in it. The assumption on the bases, (A1), is meant.",
    misprint=True,
)

lemma.promise(
    "start-signal-wide",
    "Lemma VII.3 for any D",
    rf"{LEFT} \le C (K \sqrt{{M}} + \sqrt{{MKD}}) {SCALE} {LOG}",
    replace(DEVIATION, bound=lambda t: three_terms(t)[1:], given={}),
    outgrows(BASES, lambda t: t.deviation, Sweep("D", 4, 128, {"M": 2, "K": 2})),
    note=f"For equal gains one column alone has a norm of order √(MKD) ‖a‖∞‖b‖₂. {BEYOND}",
)

proof = replace(lemma, section=appendix)


def objective(s: Start, q: Array, z: Array) -> Scalar:
    return inner(q, s.autocorrelation @ z) - s.K * s.a.sum() * inner(q, s.b) * z[s.K - 1]


def attained(s: Start) -> tuple[Scalar, Scalar]:
    left, values, right = svd(s.basis_deviation)
    return objective(s, left[:, 0], right[0].conj()), values[0]


proof.step(
    "start-signal-variational",
    "The norm as a supremum",
    LEFT + r" = \sup_{z, q} \sum_m a_m q^* (\Phi_m^* S C_{S^* \Phi_m b} - \mathbb{E}[\cdot])"
    r" \breve{S}^* z",
    Identity(Start, attained, hints=lambda s: [(lemmas.attained, s.basis_deviation)]),
    Inequality(
        Start,
        lambda s: (abs(objective(s, s.q, s.z)), attained(s)[1]),
        hints=lambda s: [(lemmas.bilinear_form, s.q, s.basis_deviation, s.z)],
        effort=0.25,
    ),
    label="eq:varform1",
    equation="(102)",
    note="The objective is complex; its modulus is taken.",
)


def quadratic_forms(s: Start) -> tuple[Scalar, ...]:
    identity, vecs = np.eye(s.K, dtype=int), s.Phi.mT.reshape(s.M, -1)  # row m is vec(Φ_m)
    factored = kron(s.q.conj()[:, None], identity) @ s.T @ kron(s.b[None], identity)
    block, phi = kron(outer(s.q.conj(), s.b.conj()), s.T), stacked(s.Phi)
    return (
        inner(s.q, s.autocorrelation @ s.z),
        s.a @ (adjoints(s.Phi) @ s.T @ s.Phi @ s.b @ s.q.conj()),
        s.a @ (vecs.conj() @ factored * vecs).sum(1),
        s.a @ (vecs.conj() @ block * vecs).sum(1),
        inner(phi, kron(np.diag(s.a), block) @ phi),
        inner(s.first @ phi, s.second @ phi),
    )


proof.step(
    "start-signal-chaos",
    "The objective is a chaos in φ",
    r"\sum_m a_m q^* \Phi_m^* S C_{S^* \Phi_m b} \breve{S}^* z = \dots = \phi^* (\sum_m a_m e_m"
    r" e_m^* \otimes \overline{q} b^\top \otimes S C_{\breve{S}^* z} S^*) \phi",
    Identity(Start, quadratic_forms),
    where="Appendix D, second to fifth displays",
    note="Every member is compared, and last the form ⟨M₁φ, M₂φ⟩ with M₁ in Δ₁ and M₂ in Δ₂.",
)

appendix.unchecked(
    "Appendix D, the definition of Δ₂",
    "The set is said to range over q in the ball of dimension 2K − 1. Its variable is z.",
    misprint=True,
)


def first_factors(s: Start) -> Hints:
    yield lemmas.kronecker_norm, kron(np.diag(s.a), s.q[None]), np.eye(s.K)
    yield lemmas.kronecker_norm, np.diag(s.a), s.q[None]
    yield from ((lemmas.diagonal_norm, s.a), (lemmas.row_norm, s.q), (lemmas.identity_norm, s.K))


def section(s: Start) -> Hints:
    """Each of the K columns of C S* holds z, and S drops some of its entries."""
    columns = circulant(s.S_breve.T @ s.z) @ s.S.T
    yield from ((lemmas.frobenius_product, s.S, columns), (lemmas.contraction, s.S))
    yield equal(norm(columns), sqrt(s.K))
    yield norm(s.T) <= sqrt(s.K)
    yield lemmas.below_frobenius, s.T


def second_factors(s: Start) -> Hints:
    yield lemmas.kronecker_norm, kron(np.eye(s.M), s.b[None]), s.T
    yield lemmas.kronecker_norm, np.eye(s.M), s.b[None]
    yield from ((lemmas.row_norm, s.b), (lemmas.identity_norm, s.M))
    yield equal(spectral_norm(s.second), norm(s.b) * spectral_norm(s.T))


def second_radii(s: Start) -> Hints:
    yield from second_factors(s)
    yield from section(s)
    yield equal(norm(s.second), sqrt(s.M) * norm(s.b) * norm(s.T))


proof.step(
    "start-signal-radii-first",
    "The radii of Δ₁",
    r"d_S(\Delta_1) \le \|a\|_\infty, \quad d_F(\Delta_1) \le \|a\|_2 \sqrt{K}",
    Identity(Start, lambda s: (spectral_norm(s.first), max(s.a)), hints=first_factors),
    Identity(Start, lambda s: (norm(s.first), norm(s.a) * sqrt(s.K))),
    where="Appendix D, the list of radii and the display that begins the estimate of γ₂(Δ₁)",
    note="Both are equalities at a unit q. The later bound ‖a‖∞‖q‖₂ follows by homogeneity.",
)

proof.step(
    "start-signal-radii-second",
    "The radii of Δ₂",
    r"d_S(\Delta_2) \le \|b\|_2 \sqrt{K}, \quad d_F(\Delta_2) \le \|b\|_2 \sqrt{MK}",
    Inequality(
        Start,
        lambda s: (spectral_norm(s.second), norm(s.b) * sqrt(s.K)),
        hints=second_radii,
        effort=0.5,
    ),
    Inequality(
        Start,
        lambda s: (norm(s.second), norm(s.b) * sqrt(s.M * s.K)),
        hints=second_radii,
        effort=0.5,
    ),
    where="Appendix D, the list of radii",
)

proof.step(
    "start-signal-toeplitz",
    "The norms of a Toeplitz section",
    r"\|S C_{\breve{S}^* z} S^*\| \le \|S C_{\breve{S}^* z} S^*\|_F \le \sqrt{K} \|z\|_2",
    Inequality(
        Start, lambda s: (spectral_norm(s.T), norm(s.T), sqrt(s.K)), hints=section, effort=0.5
    ),
    where="Appendix D, the display after the list of radii",
)

appendix.unchecked(
    "Appendix D, the estimate of γ₂(Δ₁)",
    "It holds covering numbers and unknown constants. It is the textbook estimate for a Euclidean "
    "ball, to which the first radius of Δ₁ reduces it.",
)


def spectrum(s: Start) -> Array:
    return s.F @ (s.S_breve.T @ s.z) * sqrt(s.L)


proof.step(
    "start-signal-diagonalised",
    "A circulant in the Fourier basis",
    r"C_{\breve{S}^* z} = \sqrt{L} F^* \mathrm{diag}(F \breve{S}^* z) F",
    Identity(Start, lambda s: (circulant(s.S_breve.T @ s.z), adjoint(s.F) * spectrum(s) @ s.F)),
    where="Appendix D, the first display with F",
)


def in_the_fourier_basis(s: Start) -> Hints:
    rows = s.S @ adjoint(s.F)
    yield from second_factors(s)
    yield lemmas.compression, rows, np.diag(spectrum(s)), rows
    yield lemmas.diagonal_norm, spectrum(s)


proof.step(
    "start-signal-spectrum",
    "A member of Δ₂ is bounded by the spectrum of z",
    r"\|M_2(z)\| \le \|b\|_2 \sqrt{L} \|F \breve{S}^* z\|_\infty",
    Inequality(
        Start,
        lambda s: (spectral_norm(s.second), norm(s.b) * max(abs(spectrum(s)))),
        hints=in_the_fourier_basis,
        effort=0.5,
    ),
    where="Appendix D, the second display with F",
    paraphrase=True,
)

appendix.unchecked(
    "Appendix D, the second bounds on d_S(Δ₁) and d_S(Δ₂)",
    "The radius of a whole set is bounded in terms of a free q or z. The norm of the member at "
    "that q or z is meant.",
    misprint=True,
)


def gaussian_peak(rng: np.random.Generator, K: int, L: int) -> Row:
    """√L ‖F S̆* g‖∞ for a standard complex Gaussian g of length 2K − 1."""
    return {"peak": abs(scipy.fft.fft(white(rng, 2 * K - 1), L)).max()}


PEAKS = Study("start-gaussian-peak", gaussian_peak, batch=64)
PEAKS_SPACE = Space({"K": 16, "L": 48}, cost=lambda t: 5e-5 + 4e-8 * t.L, seconds=(5e-4, 2e-3))


proof.step(
    "start-signal-entropy",
    "The γ₂ functional of Δ₂",
    r"\gamma_2(\Delta_2) \le C \|b\|_2 \sqrt{K} \sqrt{\log K} \log^{3/2} L",
    Rate(
        PEAKS,
        lambda t: t.peak * np.log(t.K),
        lambda t: np.sqrt(t.K * np.log(t.K)) * np.log(t.L) ** 1.5,
        over=PEAKS_SPACE,
        given=LONG,
    ),
    where="Appendix D, the chain of four estimates of γ₂(Δ₂)",
    uses=["maurey-complex"],
    note="Only the two ends are compared. γ₂ cannot be computed, so an upper estimate stands in "
    "for it: by the dual Sudakov inequality, Dudley's integral of the chain's first line is at "
    "most a constant times log K times the mean of √L ‖F S̆* g‖∞.",
)


def three_terms(t: Sizes) -> Terms:
    return sqrt(t.M * t.K * sqrt(t.K * t.D)), sqrt(t.M) * t.K, sqrt(t.M * t.K * t.D)


class Radii:
    """Any K, D and M from 1 on, any ‖a‖∞ and ‖b‖₂, and ‖a‖₂ from ‖a‖∞ to √M ‖a‖∞."""

    def __init__(self, draw: Draw) -> None:
        self.K, self.D = draw.scale("K", 1, np.inf), draw.scale("D", 1, np.inf)
        self.a_max, self.b = draw.positive("‖a‖∞"), draw.positive("‖b‖")
        spread = draw.scale("‖a‖₂ / ‖a‖∞", 1, np.inf)
        self.M, a = spread**2 * draw.scale("M ‖a‖∞² / ‖a‖₂²", 1, np.inf), spread * self.a_max
        # γ₂, d_F and d_S, as the appendix estimates them
        self.first = self.a_max * sqrt(self.D), a * sqrt(self.K), self.a_max
        self.second = self.b * sqrt(self.K), self.b * sqrt(self.M * self.K), self.b * sqrt(self.K)


def balanced(s: Radii, root: float) -> tuple[Scalar, Scalar]:
    """K̃₁ + K̃₂ + K̃₃ of Theorem A.7, against its bound."""
    a = (s.second[0] * s.second[1] / (s.first[0] * s.first[1])) ** root
    gamma, frobenius, spectral = (p * a + q / a for p, q in zip(s.first, s.second, strict=True))
    total = (gamma + spectral) * (gamma + frobenius) + frobenius * spectral + spectral**2
    return total, 24 * s.a_max * s.b * sum(three_terms(s))


THREE_TERMS = r"(\sqrt{M} K^{3/4} D^{1/4} + \sqrt{M} K + \sqrt{MKD})"
QUOTIENT = r"\frac{\gamma_2(\Delta_2) d_F(\Delta_2)}{\gamma_2(\Delta_1) d_F(\Delta_1)}"
BALANCED = (
    rf" \Rightarrow \tilde{{K}}_1 + \tilde{{K}}_2 + \tilde{{K}}_3 \le 24 {SCALE} {THREE_TERMS}"
)

proof.step(
    "start-signal-balance",
    "The choice of a in Theorem A.7",
    rf"a = \sqrt{{{QUOTIENT}}}{BALANCED}",
    Inequality(Radii, lambda s: balanced(s, 1 / 2), given=SUBSPACE, effort=0.5),
    label="eq:a4gm",
    equation="(103)",
    paraphrase=True,
    note="The choice of a is as printed, and the conclusion is what the lemma needs of it. "
    "Logarithms are left out, and 24 counts the products in the three constants.",
).correction(
    "start-signal-balance-fourth-root",
    "The choice of a, with a fourth root",
    rf"a = ({QUOTIENT})^{{1/4}}{BALANCED}",
    Inequality(Radii, lambda s: balanced(s, 1 / 4), given=SUBSPACE, effort=0.5),
    misprint=True,
    note="With the square root, K̃₁ grows like ‖b‖₂², and the lemma's bound like ‖b‖₂, so no "
    "constant serves. The fourth root balances the two sets, and gives the term K^(3/4) D^(1/4) "
    "that the paper prints next. At ‖a‖∞ = ‖b‖₂ = 1 either root will do.",
)


def long_coefficients(rng: np.random.Generator, length: float, **point: Any) -> Row:
    """Complex Gaussian bases, and coefficients b of a given length."""
    problem = varied_problem(rng, L=2 * point["K"], snr=1, **point)
    terms = StartTerms(replace(problem, b=length * problem.b / norm(problem.b)))
    return {"deviation": operator_norm(terms.basis_deviation)}


SUPREMUM = replace(DEVIATION, bound=three_terms)
LONGER_COEFFICIENTS = Rate(
    Study("start-long-coefficients", long_coefficients),
    lambda t: t.deviation,
    three_terms,
    [Sweep("length", 1.0, 1e4, {"M": 4, "K": 16, "D": 4})],
    given=SUBSPACE,
)

proof.step(
    "start-signal-supremum",
    "The bound on the supremum",
    rf"{LEFT} \le C {LOG} {THREE_TERMS}",
    LONGER_COEFFICIENTS,
    where="Appendix D, the display after (103)",
    note="The lemma is for any b, so the sweep follows ‖b‖₂ at fixed sizes.",
).correction(
    "start-signal-supremum-scaled",
    "The bound on the supremum, with the scale of a and b",
    rf"{LEFT} \le C {SCALE} {LOG} {THREE_TERMS}",
    SUPREMUM,
    misprint=True,
    note="The supremum is proportional to a and to b, and the printed bound holds neither. The "
    "factor ‖a‖∞‖b‖₂, which the radii and the lemma both carry, has dropped out.",
)


def means(s: Radii) -> tuple[Scalar, ...]:
    geometric, larger, smaller = three_terms(s)
    return geometric, (larger + smaller) / 2, larger


proof.step(
    "start-signal-means",
    "The middle term dominates",
    r"\sqrt{M} K^{3/4} D^{1/4} \le \frac{\sqrt{M} K + \sqrt{MKD}}{2} \le \sqrt{M} K",
    Inequality(Radii, means, given=SUBSPACE, effort=0.25),
    where="Appendix D, last display and the sentence after it",
    hypotheses="D ≤ K.",
)
