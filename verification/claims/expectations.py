"""Appendix B, and the four expectations that the main text takes "by direct calculation"."""

import numpy as np

from verification.harness import Expectation, Gaussians, Section
from verification.harness.algebra import Array, adjoint, norm, outer
from verification.theory import literal
from verification.theory.instance import Instance
from verification.theory.literal import circulant, padded

claims = Section("Appendix B. Expectations")

A1 = "(A1): the entries of each Φ_m are independent CN(0, 1)."
A2 = "(A2): the noise is white with variance σ² and independent of the bases."
GAUSSIAN_NOISE = "The noise is taken Gaussian; only its first two moments enter."


def basis(s: Instance, gaussians: Gaussians) -> Array:
    """A zero-padded basis Φ̃_m."""
    return padded(gaussians(s.K, s.D), s.L)


def gram(s: Instance, gaussians: Gaussians) -> Array:
    C = circulant(basis(s, gaussians) @ s.b)
    return adjoint(C) @ C


claims.statement(
    "expected-gram",
    "Mean Gram matrix of a channel",
    r"\mathbb{E}[C_{\tilde\Phi_m u_m}^* C_{\tilde\Phi_m u_m}] = K \|u_m\|_2^2 I_L",
    Expectation(Instance, gram, lambda s: np.eye(s.L) * s.K * norm(s.b) ** 2),
    number="B.1",
    label="lemma:expectation1",
    hypotheses=A1,
)


def correlation(s: Instance, gaussians: Gaussians) -> Array:
    Phi = basis(s, gaussians)
    return adjoint(circulant(Phi @ s.b)) @ Phi


claims.statement(
    "expected-correlation",
    "Mean correlation of a channel with its basis",
    r"\mathbb{E}[C_{\tilde\Phi_m u_m}^* \tilde\Phi_m] = K e_1 u_m^*",
    Expectation(Instance, correlation, lambda s: outer(np.eye(s.L)[0], s.b) * s.K),
    number="B.2",
    label="lemma:expectation2",
    hypotheses=A1,
)


def fourth_moment(s: Instance, Phi: Array, other: Array) -> Array:
    filtered = circulant(s.x) @ (circulant(other @ s.b) @ Phi)
    return adjoint(filtered) @ filtered


claims.statement(
    "expected-fourth-moment",
    "Mean of a block of A",
    r"\mathbb{E}[\tilde\Phi_m^* C_{\tilde\Phi_{m'} u_{m'}}^* C_x^* C_x C_{\tilde\Phi_{m'} u_{m'}}"
    r" \tilde\Phi_m] = K^2 \|x\|_2^2 (\|u_{m'}\|_2^2 I_D + \delta_{m m'} u_{m'} u_{m'}^*)",
    Expectation(
        Instance,
        lambda s, g: fourth_moment(s, basis(s, g), basis(s, g)),
        lambda s: np.eye(s.D) * (s.K * norm(s.x) * norm(s.b)) ** 2,
    ),
    Expectation(
        Instance,
        lambda s, g: fourth_moment(s, *[basis(s, g)] * 2),
        lambda s: (np.eye(s.D) * norm(s.b) ** 2 + outer(s.b)) * (s.K * norm(s.x)) ** 2,
    ),
    number="B.3",
    label="lemma:expectation3",
    hypotheses=A1,
)

claims.unchecked(
    "Appendix B, opening paragraph",
    "The definition of the padded basis lacks its equals sign: Φ̃_m = Sᵀ Φ_m.",
    misprint=True,
)


def noise_free_gamma(s: Instance, gaussians: Gaussians) -> Array:
    Phi = gaussians(s.M, s.K, s.D)
    return literal.gamma(s.outputs(Phi), Phi)


claims.step(
    "expected-gamma",
    "Mean of the noise-free part of Γ",
    r"\mathbb{E}[\Gamma_s] = K \|a\|_1 b x^\top",
    Expectation(Instance, noise_free_gamma, lambda s: outer(s.b, s.x.conj()) * s.K * sum(s.a)),
    of="initialisation",
    label="eq:exp_Gammas",
    hypotheses=A1,
    uses=["expected-correlation"],
)


def noise_gram(s: Instance, gaussians: Gaussians) -> Array:
    Gamma = literal.gamma(gaussians(s.M, s.L) * s.sigma, s.Phi)
    return Gamma @ adjoint(Gamma)


claims.step(
    "expected-gamma-noise",
    "Mean of the noise part of ΓΓ*",
    r"\mathbb{E}_w[\Gamma_n \Gamma_n^*] = \sigma_w^2 L \sum_m \Phi_m^* \Phi_m",
    Expectation(
        Instance, noise_gram, lambda s: sum(adjoint(P) @ P for P in s.Phi) * s.sigma**2 * s.L
    ),
    of="initialisation",
    where="first display of Section VII",
    hypotheses=A2,
    note=GAUSSIAN_NOISE,
)


def cross_relation_matrix(s: Instance, gaussians: Gaussians) -> Array:
    Phi = gaussians(s.M, s.K, s.D)
    y = s.outputs(Phi) + gaussians(s.M, s.L) * s.sigma
    return literal.cross_relation_matrix(y, Phi, s.sigma**2)


claims.step(
    "expected-matrix",
    "Mean of A",
    r"\mathbb{E}[A] = K^2 \|x\|_2^2 \|b\|_2^2 [(\|a\|_2^2 I_M - \mathrm{diag}(|a|^2)) \otimes"
    r" P_{b^\perp} + (\|a\|_2^2 I_M - a a^*) \otimes P_b]",
    Expectation(
        Instance,
        cross_relation_matrix,
        lambda s: literal.expected_cross_relation_matrix(s.a, s.b, s.K, norm(s.x) ** 2),
    ),
    of="update-gains",
    label="eq:mA:lemma:update_a",
    hypotheses=f"{A1} {A2}",
    uses=["expected-fourth-moment"],
    note=GAUSSIAN_NOISE,
)

claims.step(
    "snr-formula",
    "The signal-to-noise ratio in closed form",
    r"\eta = \frac{\mathbb{E} \sum_m \|h_m \circledast x\|_2^2}{\mathbb{E} \sum_m \|w_m\|_2^2}"
    r" = \frac{K \|x\|_2^2 \|u\|_2^2}{M L \sigma_w^2}",
    Expectation(
        Instance,
        lambda s, g: norm(s.outputs(g(s.M, s.K, s.D))) ** 2,
        lambda s: s.K * norm(s.x) ** 2 * norm(s.u) ** 2,
    ),
    Expectation(
        Instance, lambda s, g: norm(g(s.M, s.L) * s.sigma) ** 2, lambda s: s.M * s.L * s.sigma**2
    ),
    of="main-random",
    label="eq:etasimp",
    hypotheses=f"{A1} {A2}",
    uses=["expected-gram"],
    note="Numerator and denominator are checked one by one.",
)
