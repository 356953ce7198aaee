"""Lemmas VII.6 and VII.7, and Appendix F: the noise against itself."""

from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims.start.scenario import Start
from verification.claims.start.studies import INDEPENDENT, NARROW, at, draw_problem
from verification.harness import (
    Identity,
    Inequality,
    Rate,
    Sample,
    Section,
    Study,
    Sweep,
    less_than,
)
from verification.harness.algebra import Array, Scalar, adjoint, norm, spectral_norm
from verification.theory.correlations import rho_w
from verification.theory.literal import circulant
from verification.theory.start import StartTerms, operator_norm

claims = Section("VII. Spectral initialisation")
proof = Section("Appendix F. Proof of Lemma VII.6")


def noise_norms(rng: np.random.Generator, mixture: bool = False, **point: Any) -> dict[str, float]:
    """Complex Gaussian bases, and white noise that is Gaussian unless the sweep names another
    law. In a mixture, each channel's noise power is multiplied by a uniform number in [0, 2]."""
    problem = draw_problem(rng, **point)
    if mixture:
        problem = replace(problem, w=problem.w * np.sqrt(rng.uniform(0, 2, (point["M"], 1))))
    terms, variance = StartTerms(problem), problem.noise_variance
    return {
        "rho_w": rho_w(problem.w, point["K"], variance) / variance,
        "deviation": operator_norm(terms.noise) / variance,
        "trace": abs(terms.noise_trace) / variance,
    }


NOISE = Study("start-noise", noise_norms)
ALONG_M = Sweep("M", 2, 64, at(K=4, D=4, L=128), quick=(2, 24), trials=(16, 32))
ALONG_K = Sweep("K", 16, 512, at(M=2, D=4, L=32768), quick=(), trials=(16, 64))
ALONG_L = Sweep("L", 256, 16384, at(M=3, K=16, D=4), quick=(256, 8192), trials=(32, 64))
SHORT = Sweep(
    "K", 32, 1024, lambda K: at(M=2, K=K, D=4, law="sparse"), quick=(32, 512), trials=(24, 48)
)
SIGNS = Sweep("L", 256, 16384, at(M=3, K=16, D=4, law="signs"), quick=())
ALONG_D = Sweep("D", 2, 64, at(M=2, K=1024, L=4096), quick=(), trials=(16, 64))
ALONG_D_AND_K = Sweep("D", 4, 128, lambda D: at(M=3, K=D), quick=(4, 64), trials=(24, 48))
SWEEPS = (ALONG_M, ALONG_K, ALONG_L, SHORT, SIGNS)

DEVIATION = r"\|\Gamma_n \Gamma_n^* - \mathbb{E}_w[\Gamma_n \Gamma_n^*]\|"
RHO = (
    "The paper does not define ρ_w. It is read as the largest ‖S (C_{w_m} C_{w_m′}* − E[·]) S*‖, "
    "which Appendix F needs."
)


def noise_bound(t: Sample) -> float:
    return t.M**1.5 * np.sqrt(t.K * t.D)


def correlation_bound(t: Sample) -> float:
    return np.sqrt(t.K * t.L) * np.log(t.M * t.K * t.L)


claims.statement(
    "start-noise",
    "Deviation of the noise part of ΓΓ*",
    DEVIATION + r" \le C \rho_w M^{3/2} \sqrt{KD} \log^\alpha(MKL)",
    Rate(NOISE, lambda t: t.deviation / t.rho_w, noise_bound, [*SWEEPS, ALONG_D, ALONG_D_AND_K]),
    number="VII.6",
    label="lemma:init_Gamma_En",
    hypotheses="(A1), (A2), and D ≤ K.",
    uses=["gaussian-quadratic-form"],
    note=f"{RHO} (A1) is added, since the proof uses it. {INDEPENDENT} {NARROW}",
    tags=["scaling"],
)

claims.statement(
    "noise-correlation",
    "The correlations of the noise",
    r"\rho_w \le C \sigma_w^2 \sqrt{KL} \log^\alpha(MKL)",
    Rate(NOISE, lambda t: t.rho_w, correlation_bound, SWEEPS),
    number="VII.7",
    label="lemma:rho_w",
    hypotheses="(A2).",
    note=f"{RHO} {INDEPENDENT} As a maximum over about M²K frequencies and pairs, ρ_w does grow "
    "with a logarithm, so the printed one is kept, at the least power α = 1.",
    tags=["scaling", "eq:ubrhow"],
)

claims.unchecked("Lemmas VII.6 and VII.7", RHO, misprint=True)
claims.unchecked(
    "Lemma VII.6, its hypothesis",
    "It assumes (A2) alone, but its left side grows with the bases. (A1) is needed too.",
    misprint=True,
)


def double_sum(s: Start) -> Array:
    pairs = list(zip(s.Phi, s.w, strict=True))
    return sum(
        adjoint(P) @ s.S @ circulant(v) @ adjoint(circulant(w)) @ s.S.T @ Q
        for P, v in pairs
        for Q, w in pairs
    )


proof.step(
    "start-noise-expanded",
    "The noise part, channel by channel",
    r"\Gamma_n \Gamma_n^* = \sum_{m, m'} \Phi_m^* S C_{w_m} C_{w_{m'}}^* S^* \Phi_{m'}",
    Identity(Start, lambda s: (s.Gamma_n @ adjoint(s.Gamma_n), double_sum(s))),
    of="start-noise",
    where="Appendix F, the display after Lemma F.1",
)

proof.unchecked("Appendix F, the matrix Ψ", "This is a definition.")
proof.unchecked(
    "Appendix F, the definition of A",
    "A Kronecker sign is missing between e_m e_m′* and the K × K block.",
    misprint=True,
)


def gershgorin(s: Start) -> tuple[Scalar, ...]:
    norms = [[spectral_norm(block) for block in row] for row in s.noise_blocks]
    return spectral_norm(np.block(s.noise_blocks)), max(map(sum, norms)), s.M * max(map(max, norms))


proof.step(
    "start-noise-gershgorin",
    "The norm of A, by blocks",
    r"\|A\| \le \max_m \sum_{m'} \|S (C_{w_m} C_{w_{m'}}^* - \mathbb{E}_w[\cdot]) S^*\|"
    r" \le M \rho_w",
    Inequality(Start, gershgorin, effort=0.5),
    of="start-noise",
    where="Appendix F, last display",
)


def noise_term(s: Start) -> Array:
    return s.Gamma_n @ adjoint(s.Gamma_n) - s.noise_mean


def form(s: Start) -> Array:
    """Ψ* A Ψ."""
    Psi = s.Phi.reshape(-1, s.D)
    return adjoint(Psi) @ np.block(s.noise_blocks) @ Psi


def form_mean(s: Start) -> Array:
    """E_φ[Ψ* A Ψ] = tr(A) I."""
    return np.eye(s.D, dtype=int) * np.trace(np.block(s.noise_blocks))


NOT_ZERO = {  # keeps the counterexample from shrinking to all zeros
    "every Φ_m ≠ 0": lambda s: less_than(0, min(map(norm, s.Phi))),
    "every w_m ≠ 0": lambda s: less_than(0, min(map(norm, s.w))),
}

proof.step(
    "start-noise-centred",
    "Lemma F.1 bounds the noise term",
    r"\Gamma_n \Gamma_n^* - \mathbb{E}_w[\Gamma_n \Gamma_n^*]"
    r" = \Psi^* A \Psi - \mathbb{E}_\phi[\Psi^* A \Psi]",
    Identity(Start, lambda s: (noise_term(s), form(s) - form_mean(s)), given=NOT_ZERO),
    of="start-noise",
    where="Appendix F, last sentence",
    note="The paper does not display this. It concludes from Lemma F.1 alone, which bounds the "
    "right side, that the left side is bounded.",
)

proof.correction(
    "start-noise-trace",
    "The noise term, with the trace of A",
    r"\Gamma_n \Gamma_n^* - \mathbb{E}_w[\Gamma_n \Gamma_n^*] = \Psi^* A \Psi, \quad"
    r" |\mathrm{tr} A| \le C \rho_w \sqrt{MK} \log^\alpha(MKL)",
    Identity(Start, lambda s: (noise_term(s), form(s))),
    Rate(
        NOISE,
        lambda t: t.trace / t.rho_w,
        lambda t: np.sqrt(t.M * t.K),
        [ALONG_M, ALONG_K, ALONG_L, SHORT],
    ),
    of="start-noise-centred",
    hypotheses="(A2), with independent entries.",
    note="The noise term is Ψ*AΨ itself. Lemma F.1 centres it over the bases, and so leaves out "
    "tr(A) I, with tr A = K Σ (‖w_m‖² − σ²L). The bound MKρ_w on that is too large once K ≫ MD. "
    "For noise with independent entries the trace is of order σ²K√(ML) and ρ_w at least of order "
    "σ²√(KL), so the term fits within the lemma's bound.",
    tags=["scaling"],
)
