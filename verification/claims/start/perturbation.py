"""The proof of Proposition V.7 in Section VII: three perturbations of a matrix of rank one."""

from functools import cached_property
from typing import Any

import numpy as np

from verification.claims.davis_kahan import SMALL_PERTURBATION, PerturbedEigenvector
from verification.claims.start.scenario import Start
from verification.claims.start.studies import ALONG_D, ALONG_L, EVERY_AXIS, PERTURBATIONS, SIZES
from verification.harness import Identity, Inequality, Rate, Section
from verification.harness.algebra import Array, Scalar, adjoint, norm, outer, spectral_norm, sqrt
from verification.theory import literal
from verification.theory.bounds import Terms, start_terms

claims = Section("VII. Spectral initialisation")

MEAN = r"\mathbb{E}[\Gamma_s]"
CENTRED = rf"(\Gamma_s - {MEAN})"
SIGNAL = rf"\Gamma_s \Gamma_s^* - {MEAN} {MEAN}^*"
CROSS = r"\Gamma_s \Gamma_n^* + \Gamma_n \Gamma_s^*"
NOISE = r"\Gamma_n \Gamma_n^* - \mathbb{E}_w[\Gamma_n \Gamma_n^*]"
LOG = r"\log^\alpha(MKL)"


class Substitution(Start):
    """Any source, coefficients, positive gains, σ and ρ_{x,w}, with η, μ and ν computed from
    them: M and K from 2 to 4, D from 2 to 3, and L from 3K to 3K + 3."""

    @cached_property
    def rho(self) -> Scalar:
        return self._draw.scale("ρ_{x,w} / (σ‖x‖)", 0.01, 100)


def gram(matrix: Array) -> Array:
    return matrix @ adjoint(matrix)


def cross_term(s: Start) -> Array:
    return s.Gamma_s @ adjoint(s.Gamma_n) + s.Gamma_n @ adjoint(s.Gamma_s)


claims.step(
    "start-largest-eigenvalue",
    "The largest eigenvalue is also the largest in magnitude",
    r"-\lambda_{\min}(M) \le \lambda_{\max}(M)",
    Inequality(
        PerturbedEigenvector,
        lambda s: (-min(s.eigenvalues), max(s.eigenvalues)),
        given=SMALL_PERTURBATION,
        effort=0.5,
    ),
    of="initialisation",
    where="Section VII, second sentence",
    hypotheses="The condition of Lemma VII.1, which the proof goes on to establish.",
    note="Algorithm 3 takes the largest eigenvalue and Section VII the largest in magnitude. "
    "Outside this condition they can differ, since the noise correction makes M indefinite.",
)

claims.step(
    "start-rank-one",
    "The unperturbed matrix and its eigenvalue",
    rf"{MEAN} {MEAN}^* = K^2 \|x\|_2^2 \|a\|_1^2 b b^*, \quad"
    r" \lambda = K^2 \|x\|_2^2 \|a\|_1^2 \|b\|_2^2",
    Identity(Start, lambda s: (gram(s.mean), outer(s.b) * (s.K * norm(s.x) * sum(s.a)) ** 2)),
    Identity(Start, lambda s: (spectral_norm(gram(s.mean)), s.lam)),
    of="initialisation",
    label="trumat:proof:prop:init",
)


def decomposition(s: Start) -> tuple[Array, Array]:
    whole = gram(literal.gamma(s.y, s.Phi)) - s.noise_mean - gram(s.mean)
    signal, noise = gram(s.Gamma_s) - gram(s.mean), gram(s.Gamma_n) - s.noise_mean
    return whole, signal + cross_term(s) + noise


claims.step(
    "start-decomposition",
    "Signal, cross and noise terms",
    rf"\Gamma \Gamma^* - \mathbb{{E}}_w[\Gamma_n \Gamma_n^*] - {MEAN} {MEAN}^*"
    f" = ({SIGNAL}) + ({CROSS}) + ({NOISE})",
    Identity(Start, decomposition),
    of="initialisation",
    label="eq:decomp_init_Es",
    note="The display's other two lines are eq:decomp_init_Ec and eq:decomp_init_En.",
)


def signal_split(s: Start) -> tuple[Array, Array]:
    centred = s.Gamma_s - s.mean
    parts = gram(centred) + s.mean @ adjoint(centred) + centred @ adjoint(s.mean)
    return gram(s.Gamma_s) - gram(s.mean), parts


claims.step(
    "start-signal-split",
    "The signal term in second-order variables",
    f"{SIGNAL} = {CENTRED} {CENTRED}^* + {MEAN} {CENTRED}^* + {CENTRED} {MEAN}^*",
    Identity(Start, signal_split),
    of="initialisation",
    label="eq:init_Es_decomp1",
)


def source_removed(s: Start) -> tuple[Scalar, ...]:
    source, size = s.S_breve @ literal.circulant(s.x), spectral_norm(s.basis_deviation)
    return (
        spectral_norm(s.Gamma_s - s.mean),
        spectral_norm(s.basis_deviation @ source),
        size * spectral_norm(source),
        size * sqrt(s.rho_x),
    )


claims.step(
    "start-signal-source",
    "Taking the source out",
    rf"\|\Gamma_s - {MEAN}\| \le \|Z \breve{{S}} C_x\| \le \|Z\| \|\breve{{S}} C_x\|"
    r" \le \sqrt{\rho_x} \|Z\|",
    Inequality(Start, source_removed, effort=0.5),
    of="initialisation",
    label="eq:init_Es_bnd1",
    note="Z is the matrix of Lemma VII.3. The first line drops a factor J, which is unitary.",
)

claims.unchecked("Section VII, the matrix S̆", "This is a definition.")


def signal_bound(t: Any) -> Scalar:
    return t.mu / (t.nu * sqrt(t.M))


claims.step(
    "start-signal-relative",
    "The relative size of the signal term",
    rf"\frac{{\|{SIGNAL}\|}}{{\lambda}} \le \frac{{C \sqrt{{M}} \|a\|_\infty {LOG}}}{{\|a\|_1}}"
    rf" \le \frac{{C \mu {LOG}}}{{\nu \sqrt{{M}}}}",
    Rate(PERTURBATIONS, lambda t: t.signal, lambda t: np.sqrt(t.M) * t.a_max / t.a_sum, SIZES),
    Inequality(Start, lambda s: (sqrt(s.M) * max(s.a) / sum(s.a), signal_bound(s)), effort=0.25),
    of="initialisation",
    label="eq:init_Es_res",
    uses=["start-signal"],
    note="The square of this bound, which eq:init_Es_decomp1 also yields, is the smaller of the "
    "two under eq:init_condM.",
    tags=["scaling"],
)


def triangle(s: Start) -> tuple[Scalar, ...]:
    half = spectral_norm(s.Gamma_s @ adjoint(s.Gamma_n))
    other_half = spectral_norm(s.Gamma_n @ adjoint(s.Gamma_s))
    return spectral_norm(cross_term(s)), half + other_half, 2 * half


claims.step(
    "start-cross-triangle",
    "Half of the cross term suffices",
    rf"\|{CROSS}\| \le \|\Gamma_s \Gamma_n^*\| + \|\Gamma_n \Gamma_s^*\|"
    r" \le 2 \|\Gamma_s \Gamma_n^*\|",
    Inequality(Start, triangle, effort=0.25),
    of="initialisation",
    where="Section VII, the display before eq:init_Ec_decomp1",
)


def centred_part(s: Start) -> Array:
    return (s.Gamma_s - s.mean) @ adjoint(s.Gamma_n)


def mean_part(s: Start) -> Array:
    return s.mean @ adjoint(s.Gamma_n)


claims.step(
    "start-cross-split",
    "The cross term in two parts",
    rf"\Gamma_s \Gamma_n^* = {CENTRED} \Gamma_n^* + {MEAN} \Gamma_n^*",
    Identity(Start, lambda s: (s.Gamma_s @ adjoint(s.Gamma_n), centred_part(s) + mean_part(s))),
    of="initialisation",
    label="eq:init_Ec_decomp1",
)

claims.step(
    "start-cross-factored",
    "The centred part is a product",
    rf"{CENTRED} \Gamma_n^* = Z \sum_m \breve{{S}} C_x C_{{w_m}}^* S^* \Phi_m",
    Identity(Start, lambda s: (centred_part(s), s.basis_deviation @ s.S_breve @ s.cross_sum)),
    of="initialisation",
    label="eq:init_Ec_decomp2",
    note="Z is the matrix of Lemma VII.3.",
)

claims.step(
    "start-cross-centred",
    "The size of the centred part",
    rf"\|{CENTRED} \Gamma_n^*\| \le C \rho_{{x,w}} M K^{{3/2}} \|a\|_\infty \|b\|_2 {LOG}",
    Rate(
        PERTURBATIONS,
        lambda t: t.cross_deviation / (t.rho_xw * t.a_max * t.b_norm),
        lambda t: t.M * t.K**1.5,
        [*SIZES, ALONG_L],
    ),
    of="initialisation",
    label="eq:init_Ec_res1",
    uses=["start-signal", "start-cross"],
    tags=["scaling"],
)

claims.step(
    "start-cross-mean-factored",
    "The mean part has rank one",
    rf"{MEAN} \Gamma_n^* = K \|a\|_1 b \sum_m e_1^* C_x C_{{w_m}}^* S^* \Phi_m",
    Identity(Start, lambda s: (mean_part(s), s.b[:, None] * s.cross_sum[0] * (s.K * sum(s.a)))),
    of="initialisation",
    label="eq:init_Ec_decomp3",
)

claims.step(
    "start-cross-mean",
    "The size of the mean part",
    rf"\|{MEAN} \Gamma_n^*\| \le C \rho_{{x,w}} \sqrt{{M}} K \sqrt{{D}} \|a\|_1 \|b\|_2 {LOG}",
    Rate(
        PERTURBATIONS,
        lambda t: t.cross_mean / (t.rho_xw * t.a_sum * t.b_norm),
        lambda t: t.K * np.sqrt(t.M * t.D),
        [*SIZES, ALONG_D, ALONG_L],
    ),
    of="initialisation",
    label="eq:init_Ec_res2",
    uses=["start-cross-row"],
    tags=["scaling"],
)


def cross_bound(t: Any) -> Terms:
    factor = t.rho / sqrt(t.snr * t.L)
    return factor * t.mu / (t.nu**2 * t.M), factor * sqrt(t.D) / (t.nu * sqrt(t.M * t.K))


def cross_substituted(s: Substitution) -> tuple[Scalar, Scalar]:
    parts = s.M * s.K * sqrt(s.K) * max(s.a) + s.K * sqrt(s.M * s.D) * sum(s.a)
    return s.rho * s.sigma * norm(s.x) * norm(s.b) * parts / s.lam, sum(cross_bound(s))


claims.step(
    "start-cross-relative",
    "The relative size of the cross term",
    rf"\frac{{\|{CROSS}\|}}{{\lambda}} \le \frac{{C \rho_{{x,w}} {LOG}}}"
    r"{\sqrt{\eta L} \|x\|_2 \sigma_w} (\frac{\mu}{\nu^2 M} + \frac{\sqrt{D}}{\nu \sqrt{MK}})",
    Rate(PERTURBATIONS, lambda t: t.cross, cross_bound, EVERY_AXIS),
    Inequality(Substitution, cross_substituted, effort=0.25),
    of="initialisation",
    label="eq:init_Ec_res",
    note="The substitution of η, μ and ν into the two bounds before it is also checked exactly.",
    tags=["scaling"],
)


def noise_bound(t: Any) -> Scalar:
    return sqrt(t.D) / (t.snr * t.nu**2 * sqrt(t.M * t.L))


def noise_substituted(s: Start) -> tuple[Scalar, Scalar]:
    rho_w = s.sigma**2 * sqrt(s.K * s.L)
    return rho_w * s.M * sqrt(s.M * s.K * s.D) / s.lam, noise_bound(s)


claims.step(
    "start-noise-relative",
    "The relative size of the noise term",
    rf"\frac{{\|{NOISE}\|}}{{\lambda}} \le \frac{{C \sqrt{{D}} {LOG}}}{{\eta \nu^2 \sqrt{{ML}}}}",
    Rate(PERTURBATIONS, lambda t: t.noise, noise_bound, EVERY_AXIS),
    Inequality(Start, noise_substituted, effort=0.25),
    of="initialisation",
    label="eq:init_En_res",
    uses=["start-noise", "noise-correlation"],
    note="The substitution of η and ν into Lemmas VII.6 and VII.7 is also checked exactly.",
    tags=["scaling"],
)


def three_bounds(s: Substitution) -> Scalar:
    return signal_bound(s) + sum(cross_bound(s)) + noise_bound(s)


def largest_constant(s: Substitution) -> Scalar:
    """The largest C₁ log^α(MKL) at which both conditions of the proposition are met."""
    shape = s.mu**2 * s.K / (s.nu**4 * s.M**2) + s.D / (s.nu**2 * s.M)
    needed = s.rho**2 / (s.snr * s.K) * shape + s.D / (s.snr**2 * s.nu**4 * s.M)
    return min(s.M * (s.nu / s.mu) ** 2, s.L / needed)


claims.step(
    "start-conclusion",
    "The conditions on M and L make the perturbation small",
    rf"\epsilon_s + \epsilon_c + \epsilon_n \le \frac{{1 + \sqrt{{3}}}}{{\sqrt{{C_1 {LOG}}}}}",
    Inequality(
        Substitution,
        lambda s: (three_bounds(s), (1 + sqrt(3)) / sqrt(largest_constant(s))),
        effort=0.5,
    ),
    Identity(Substitution, lambda s: (three_bounds(s), sum(start_terms(s)))),
    of="initialisation",
    where="Section VII, last paragraph",
    hypotheses="eq:init_condM and eq:init_condL.",
    note="The three ε are the relative bounds without their constants and logarithms, and 1 + √3 "
    "is our constant. Their sum is also checked to be the bracket of eq:init_errbnd.",
)
