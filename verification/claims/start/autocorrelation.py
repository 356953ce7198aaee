"""Lemma VII.3 and Appendix D: how far the bases' autocorrelation strays from its mean."""

from functools import cached_property

import numpy as np
import scipy.fft

from verification.claims.start.scenario import Start, stacked, vec
from verification.claims.start.studies import NARROW, PERTURBATIONS, SIZES
from verification.harness import (
    Draw,
    Identity,
    Inequality,
    Rate,
    Sample,
    Section,
    Study,
    Sweep,
    algebra,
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
)
from verification.theory.literal import circulant
from verification.theory.model import white

claims = Section("VII. Spectral initialisation")
proof = Section("Appendix D. Proof of Lemma VII.3")

DEVIATION = (
    r"\|\sum_m a_m (\Phi_m^* S C_{S^* \Phi_m b} - \mathbb{E}[\Phi_m^* S C_{S^* \Phi_m b}])"
    r" \breve{S}^*\|"
)

claims.statement(
    "start-signal",
    "Deviation of the autocorrelation of the bases",
    DEVIATION + r" \le C K \sqrt{M} \|a\|_\infty \|b\|_2 \log^\alpha(MKL)",
    Rate(
        PERTURBATIONS,
        lambda t: t.basis_deviation / (t.a_max * t.b_norm),
        lambda t: t.K * np.sqrt(t.M),
        SIZES,
    ),
    number="VII.3",
    label="lemma:init_Gamma_Es",
    hypotheses="(A1), and D ≤ K.",
    uses=["expected-correlation", "bilinear-chaos", "maurey-complex"],
    note=f"The printed (A2) is read as (A1). {NARROW}",
    tags=["scaling", "eq:obj_init_Zs"],
)

claims.unchecked(
    "Lemma VII.3, its hypothesis",
    "It assumes (A2), but no noise appears in it. The assumption on the bases, (A1), is meant.",
    misprint=True,
)


class Chaos(Start):
    """Any bases and coefficients, real or complex, positive gains, and the members of Δ₁ and Δ₂
    at any unit q and z: M and K from 2 to 4, D from 2 to 3, and L from 3K to 3K + 3."""

    @cached_property
    def T(self) -> Array:
        """S C_{S̆*z} S*."""
        return self.S @ circulant(self.S_breve.T @ self.z) @ self.S.T

    @cached_property
    def first(self) -> Array:
        return kron(np.diag(self.a), self.q[None], np.eye(self.K, dtype=int))

    @cached_property
    def second(self) -> Array:
        return kron(np.eye(self.M, dtype=int), self.b[None], self.T)

    @cached_property
    def F(self) -> Array:
        """The unitary Fourier matrix."""
        turns = algebra.number(np.outer(np.arange(self.L), np.arange(self.L)) % self.L) / self.L
        return algebra.exp(turns * (-2j * algebra.pi())) / sqrt(self.L)

    @property
    def spectrum(self) -> Array:
        """F S̆* z."""
        return self.F @ (self.S_breve.T @ self.z)


def attained(s: Start) -> tuple[Scalar, Scalar]:
    left, _, right = algebra.svd(s.basis_deviation)
    q, z = left[:, 0], right[0].conj()
    mean = s.K * sum(s.a) * inner(q, s.b) * z[s.K - 1]
    return inner(q, s.autocorrelation @ z) - mean, spectral_norm(s.basis_deviation)


proof.step(
    "start-signal-variational",
    "The norm as a supremum",
    DEVIATION + r" = \sup_{z, q} \sum_m a_m q^* (\Phi_m^* S C_{S^* \Phi_m b} - \mathbb{E}[\cdot])"
    r" \breve{S}^* z",
    Identity(Start, attained),
    Inequality(
        Start,
        lambda s: (abs(inner(s.q, s.basis_deviation @ s.z)), spectral_norm(s.basis_deviation)),
        effort=0.25,
    ),
    of="start-signal",
    label="eq:varform1",
    note="The objective is complex; its modulus is taken.",
)


def quadratic_forms(s: Chaos) -> tuple[Scalar, ...]:
    identity, pairs = np.eye(s.K, dtype=int), list(zip(s.a, s.Phi, strict=True))
    factored = kron(s.q.conj()[:, None], identity) @ s.T @ kron(s.b[None], identity)
    block = kron(outer(s.q.conj(), s.b.conj()), s.T)
    phi = stacked(s.Phi)
    return (
        inner(s.q, s.autocorrelation @ s.z),
        sum(a * inner(s.q, adjoint(P) @ s.T @ P @ s.b) for a, P in pairs),
        sum(a * inner(vec(P), factored @ vec(P)) for a, P in pairs),
        sum(a * inner(vec(P), block @ vec(P)) for a, P in pairs),
        inner(phi, kron(np.diag(s.a), block) @ phi),
        inner(s.first @ phi, s.second @ phi),
    )


proof.step(
    "start-signal-chaos",
    "The objective is a chaos in φ",
    r"\sum_m a_m q^* \Phi_m^* S C_{S^* \Phi_m b} \breve{S}^* z = \dots = \phi^* (\sum_m a_m e_m"
    r" e_m^* \otimes \overline{q} b^\top \otimes S C_{\breve{S}^* z} S^*) \phi",
    Identity(Chaos, quadratic_forms),
    of="start-signal",
    where="Appendix D, second to fifth displays",
    note="Every member is compared, and last the form ⟨M₁φ, M₂φ⟩ with M₁ in Δ₁ and M₂ in Δ₂.",
)

proof.unchecked(
    "Appendix D, the definition of Δ₂",
    "The set is said to range over q in the ball of dimension 2K − 1. Its variable is z.",
    misprint=True,
)

proof.step(
    "start-signal-radii-first",
    "The radii of Δ₁",
    r"d_S(\Delta_1) \le \|a\|_\infty, \quad d_F(\Delta_1) \le \|a\|_2 \sqrt{K}",
    Inequality(Chaos, lambda s: (spectral_norm(s.first), max(s.a)), effort=0.25),
    Inequality(Chaos, lambda s: (norm(s.first), norm(s.a) * sqrt(s.K)), effort=0.25),
    of="start-signal",
    where="Appendix D, the list of radii and the display that begins the estimate of γ₂(Δ₁)",
    note="The later bound ‖a‖∞‖q‖₂ is the first of these, by homogeneity in q.",
)

proof.step(
    "start-signal-radii-second",
    "The radii of Δ₂",
    r"d_S(\Delta_2) \le \|b\|_2 \sqrt{K}, \quad d_F(\Delta_2) \le \|b\|_2 \sqrt{MK}",
    Inequality(Chaos, lambda s: (spectral_norm(s.second), norm(s.b) * sqrt(s.K)), effort=0.5),
    Inequality(Chaos, lambda s: (norm(s.second), norm(s.b) * sqrt(s.M * s.K)), effort=0.5),
    of="start-signal",
    where="Appendix D, the list of radii",
)

proof.step(
    "start-signal-toeplitz",
    "The norms of a Toeplitz section",
    r"\|S C_{\breve{S}^* z} S^*\| \le \|S C_{\breve{S}^* z} S^*\|_F \le \sqrt{K} \|z\|_2",
    Inequality(Chaos, lambda s: (spectral_norm(s.T), norm(s.T), sqrt(s.K)), effort=0.5),
    of="start-signal",
    where="Appendix D, the display after the list of radii",
)

proof.unchecked(
    "Appendix D, the estimate of γ₂(Δ₁)",
    "It holds covering numbers and unknown constants. It is the textbook estimate for a Euclidean "
    "ball, to which the first radius of Δ₁ reduces it.",
)

proof.step(
    "start-signal-diagonalised",
    "A circulant in the Fourier basis",
    r"C_{\breve{S}^* z} = \sqrt{L} F^* \mathrm{diag}(F \breve{S}^* z) F",
    Identity(
        Chaos,
        lambda s: (
            circulant(s.S_breve.T @ s.z),
            adjoint(s.F) @ np.diag(s.spectrum) @ s.F * sqrt(s.L),
        ),
    ),
    of="start-signal",
    where="Appendix D, the first display with F",
)

proof.step(
    "start-signal-spectrum",
    "A member of Δ₂ is bounded by the spectrum of z",
    r"\|M_2(z)\| \le \|b\|_2 \sqrt{L} \|F \breve{S}^* z\|_\infty",
    Inequality(
        Chaos,
        lambda s: (spectral_norm(s.second), norm(s.b) * sqrt(s.L) * max(abs(s.spectrum))),
        effort=0.5,
    ),
    of="start-signal",
    where="Appendix D, the second display with F",
    note="The printed d_S(Δ₂) is read as the norm of the member of Δ₂ at z.",
)


def gaussian_peak(rng: np.random.Generator, K: int, L: int) -> dict[str, float]:
    """√L ‖F S̆* g‖∞ for a standard complex Gaussian g of length 2K − 1."""
    return {"peak": abs(scipy.fft.fft(white(rng, 2 * K - 1), L)).max()}


proof.step(
    "start-signal-entropy",
    "The γ₂ functional of Δ₂",
    r"\gamma_2(\Delta_2) \le C \|b\|_2 \sqrt{K} \sqrt{\log K} \log^{3/2} L",
    Rate(
        Study("start-gaussian-peak", gaussian_peak, batch=64),
        lambda t: t.peak * np.log(t.K),
        lambda t: np.sqrt(t.K * np.log(t.K)) * np.log(t.L) ** 1.5,
        [Sweep("K", 64, 4096, lambda K: {"L": 3 * K}), Sweep("L", 256, 16384, {"K": 64})],
    ),
    of="start-signal",
    where="Appendix D, the chain of four estimates of γ₂(Δ₂)",
    uses=["maurey-complex"],
    note="Only the two ends are compared. γ₂ cannot be computed, so an upper estimate stands in "
    "for it: by the dual Sudakov inequality, Dudley's integral of the chain's first line is at "
    "most a constant times log K times the mean of √L ‖F S̆* g‖∞.",
    tags=["scaling"],
)


class Sizes:
    """M and D from 1 to 10⁶, K / D from 1 to 10⁶, and ‖a‖₂ from 1 to √M, at ‖a‖∞ = ‖b‖₂ = 1."""

    def __init__(self, draw: Draw) -> None:
        self.M, self.D = draw.scale("M", 1, 1e6), draw.scale("D", 1, 1e6)
        self.K = self.D * draw.scale("K / D", 1, 1e6)
        self.a_norm = self.M ** draw.uniform("log ‖a‖₂ / log M", 0, 0.5)


def three_terms(t: Sizes | Sample) -> tuple[Scalar, Scalar, Scalar]:
    return sqrt(t.M) * t.K**0.75 * t.D**0.25, sqrt(t.M) * t.K, sqrt(t.M * t.K * t.D)


def tail_constants(s: Sizes) -> Scalar:
    """K̃₁ + K̃₂ + K̃₃ of Theorem A.7, from the estimates of γ₂, d_F and d_S for the two sets."""
    first = np.array([sqrt(s.D), s.a_norm * sqrt(s.K), 1])
    second = np.array([sqrt(s.K), sqrt(s.M * s.K), sqrt(s.K)])
    a = sqrt(second[0] * second[1] / (first[0] * first[1]))
    gamma, frobenius, spectral = first * a + second / a
    return (gamma + spectral) * (gamma + frobenius) + frobenius * spectral + spectral**2


THREE_TERMS = r"(\sqrt{M} K^{3/4} D^{1/4} + \sqrt{M} K + \sqrt{MKD})"

proof.step(
    "start-signal-balance",
    "The choice of a in Theorem A.7",
    r"a = \sqrt{\frac{\gamma_2(\Delta_2) d_F(\Delta_2)}{\gamma_2(\Delta_1) d_F(\Delta_1)}}"
    r" \Rightarrow \tilde{K}_1 + \tilde{K}_2 + \tilde{K}_3 \le 24 " + THREE_TERMS,
    Inequality(Sizes, lambda s: (tail_constants(s), 24 * sum(three_terms(s))), effort=0.5),
    of="start-signal",
    label="eq:a4gm",
    note="Logarithms are left out, and 24 counts the products in the three constants. The lemma "
    "is homogeneous, so ‖a‖∞ = ‖b‖₂ = 1 suffices. At other scales a needs the fourth root.",
)

proof.step(
    "start-signal-supremum",
    "The bound on the supremum",
    DEVIATION + r" \le C \log^\alpha(MKL) " + THREE_TERMS,
    Rate(PERTURBATIONS, lambda t: t.basis_deviation, three_terms, SIZES),
    of="start-signal",
    where="Appendix D, the display after eq:a4gm",
    note="The entries of b are standard Gaussian, as in Section VI, so ‖b‖₂ grows as √D.",
    tags=["scaling"],
)

proof.correction(
    "start-signal-supremum-scaled",
    "The bound on the supremum, with the scale of a and b",
    DEVIATION + r" \le C \|a\|_\infty \|b\|_2 \log^\alpha(MKL) " + THREE_TERMS,
    Rate(PERTURBATIONS, lambda t: t.basis_deviation / (t.a_max * t.b_norm), three_terms, SIZES),
    of="start-signal-supremum",
    note="The supremum is proportional to a and to b, and the printed bound holds neither. The "
    "factor ‖a‖∞‖b‖₂, which the radii and the lemma both carry, has dropped out.",
    misprint=True,
    tags=["scaling"],
)


def means(s: Sizes) -> tuple[Scalar, ...]:
    geometric, larger, smaller = three_terms(s)
    return geometric, (larger + smaller) / 2, larger


proof.step(
    "start-signal-means",
    "The middle term dominates",
    r"\sqrt{M} K^{3/4} D^{1/4} \le \frac{\sqrt{M} K + \sqrt{MKD}}{2} \le \sqrt{M} K",
    Inequality(Sizes, means, effort=0.25),
    of="start-signal",
    where="Appendix D, last display and the sentence after it",
    hypotheses="D ≤ K.",
)
