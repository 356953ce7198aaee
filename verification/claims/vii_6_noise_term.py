"""Lemma VII.6 and Appendix F: the noise part of ΓΓ*."""

from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims.f_1_quadratic_form import corrected as quadratic_form
from verification.claims.standing import BY_DEFINITION, INDEPENDENT_ENTRIES, INGREDIENTS
from verification.claims.vii_3_autocorrelation import BEYOND, LOG, NARROW
from verification.claims.vii_7_noise_correlation import INDEPENDENT, OTHER_LAWS, RHO, SWITCHED
from verification.harness import (
    Cited,
    Derivation,
    Identity,
    Inequality,
    Rate,
    Row,
    Section,
    Study,
    Sweep,
    less_than,
)
from verification.harness.algebra import Array, Scalar, adjoint, norm, spectral_norm, sqrt
from verification.theory import definitions
from verification.theory.correlations import rho_w
from verification.theory.facts import MODEL
from verification.theory.growth import outgrows
from verification.theory.literal import adjoints, circulants, gamma, gram
from verification.theory.norms import operator_norm
from verification.theory.spaces import SUBSPACE, at, model_space, rarely
from verification.theory.start import NO_GAINS, drawn_terms, terms_cost
from verification.theory.start_matrices import Start

claims = Section("VII. Spectral initialisation")
appendix = Section("Appendix F. Proof of Lemma VII.6")

NOISE_TERM = r"\Gamma_n \Gamma_n^* - \mathbb{E}_w[\Gamma_n \Gamma_n^*]"


def noise_deviation(rng: np.random.Generator, **point: Any) -> Row:
    """Complex Gaussian bases, and white noise that is Gaussian unless a law or a kind is named.
    ρ_w is that of the first two channels: the logarithm of a maximum over all would hide M^¼."""
    terms = drawn_terms(rng, **point)
    rho = rho_w(terms.problem.w[:2], point["K"], terms.problem.noise_variance)
    deviation = operator_norm(terms.noise)
    explicit = deviation / terms.problem.noise_variance
    return {
        "deviation": deviation / rho,
        "trace": abs(terms.noise_trace) / rho,
        "explicit": explicit,
    }


NOISE = Study("start-noise", noise_deviation)
NOISE_SPACE = model_space(
    lambda t: 1e-3 + terms_cost(t) + 7e-6 * t.K,
    start={"M": 2, "K": 8, "L": 24},
    fixed=NO_GAINS,
    seconds=(0.004, 0.012),
)


DEVIATION = Rate(
    NOISE,
    lambda t: t.deviation,
    lambda t: t.M**1.5 * sqrt(t.K * t.D),
    OTHER_LAWS,
    over=NOISE_SPACE,
    given=SUBSPACE,
)

lemma = claims.statement(
    "start-noise",
    "Deviation of the noise part of ΓΓ*",
    rf"\|{NOISE_TERM}\| \le C \rho_w M^{{3/2}} \sqrt{{KD}} {LOG}",
    replace(DEVIATION, failure=rarely),
    number="VII.6",
    label="lemma:init_Gamma_En",
    hypotheses="(A1), (A2), and D ≤ K.",
    uses=["gaussian-quadratic-form"],
    note=f"{RHO} (A1) is added, since the proof uses it. {INDEPENDENT} {NARROW}",
)

EXPLICIT = replace(
    DEVIATION,
    measured=lambda t: t.explicit,
    bound=lambda t: t.M**1.5 * t.K * sqrt(t.D * t.L),
    failure=rarely,
    definition=definitions.START_NOISE,
)

explicit = lemma.promise(
    "start-noise-explicit",
    "Lemma VII.6, with Lemma VII.7 in the place of ρ_w",
    rf"\|{NOISE_TERM}\| \le C \sigma_w^2 M^{{3/2}} K \sqrt{{DL}} {LOG}",
    EXPLICIT,
    hypotheses="(A1), (A2) with independent entries, and D ≤ K.",
    note="This is all that the proof of Proposition V.7 takes from the two lemmas. Unlike Lemma "
    "VII.6 itself, it needs no lower bound on ρ_w.",
)

lemma.promise(
    "start-noise-sharp",
    "Lemma VII.6 with Lemma VII.7 put in, smaller by √M",
    rf"\|{NOISE_TERM}\| \le C \sigma_w^2 M K \sqrt{{DL}} {LOG}",
    replace(EXPLICIT, bound=lambda t: t.M * t.K * sqrt(t.D * t.L * np.log(t.K))),
    hypotheses=explicit.claim.hypotheses,
    note="Given the bases, Γ_n has D rows of length L with entries of variance about σ²MK, and "
    "this is the order of their centred Gram matrix. Like ρ_w, it has the peak of a periodogram "
    "in it, so the fit keeps √log K.",
)

lemma.promise(
    "start-noise-wide",
    "Lemma VII.6 for any D",
    rf"\|{NOISE_TERM}\| \le C \rho_w (M^{{3/2}} \sqrt{{KD}} + MD) {LOG}",
    replace(DEVIATION, bound=lambda t: (DEVIATION.bound(t), t.M * t.D), given={}),
    outgrows(NOISE, lambda t: t.deviation / DEVIATION.bound(t), Sweep("D", 4, 96, at(M=2, K=2))),
    note=f"For D ≫ MK the rows of Ψ are nearly orthogonal, and ‖Ψ*AΨ‖ is about D‖A‖. {BEYOND}",
)

lemma.promise(
    "start-noise-dependent",
    "Lemma VII.6 needs noise with independent entries",
    rf"w_m = s_m g_m \Rightarrow \|{NOISE_TERM}\| \gg \rho_w M^{{3/2}} \sqrt{{KD}}",
    outgrows(
        NOISE,
        lambda t: t.deviation / DEVIATION.bound(t),
        Sweep("K", 4, 128, lambda K: at(M=3, K=K, L=32 * K, noise="switched")),
    ),
    hypotheses=SWITCHED,
    unstated=INDEPENDENT_ENTRIES,
    note="If a coin switches each channel's Gaussian noise off or doubles its variance, ρ_w is of "
    "order σ²L. The trace of the matrix A of Appendix F is then of order Kσ²L, which exceeds the "
    "bound as K grows.",
)

lemma.promise(
    "start-noise-bases",
    "Lemma VII.6 needs an assumption on the bases",
    rf"\Phi \to c \Phi \Rightarrow {NOISE_TERM} \to c^2 ({NOISE_TERM})",
    Identity(
        Start,
        lambda s: (gram(adjoint(gamma(s.w, 3 * s.Phi))) - 9 * s.noise_mean, 9 * s.noise_form),
    ),
    unstated="the bases meet (A1)",
    note="The lemma assumes (A2) alone, but its left side grows with the bases and its right side "
    "does not. (A1) is in force where it is used.",
)

proof = replace(lemma, section=appendix)


def double_sum(s: Start) -> Array:
    factors = adjoints(circulants(s.w)) @ s.S.T @ s.Phi
    return (adjoints(factors)[:, None] @ factors).sum((0, 1))


proof.step(
    "start-noise-expanded",
    "The noise part, channel by channel",
    r"\Gamma_n \Gamma_n^* = \sum_{m, m'} \Phi_m^* S C_{w_m} C_{w_{m'}}^* S^* \Phi_{m'}",
    Identity(Start, lambda s: (s.Gamma_n @ adjoint(s.Gamma_n), double_sum(s))),
    where="Appendix F, the display after Lemma F.1",
)

appendix.unchecked("Appendix F, the matrix Ψ", "This is a definition.")
appendix.unchecked(
    "Appendix F, the definition of A",
    "A Kronecker sign is missing between e_m e_m′* and the K × K block.",
    misprint=True,
)


def gershgorin(s: Start) -> tuple[Scalar, ...]:
    norms = [[spectral_norm(block) for block in row] for row in s.noise_blocks]
    return spectral_norm(s.noise_matrix), max(map(sum, norms)), s.M * max(map(max, norms))


proof.step(
    "start-noise-gershgorin",
    "The norm of A, by blocks",
    r"\|A\| \le \max_m \sum_{m'} \|S (C_{w_m} C_{w_{m'}}^* - \mathbb{E}_w[\cdot]) S^*\|"
    r" \le M \rho_w",
    Inequality(Start, gershgorin, effort=0.25),
    where="Appendix F, last display",
)


class Noise(Start):
    __doc__ = Start.__doc__

    def shown(self) -> dict[str, Any]:
        return {"Ψ": self.Phi.reshape(-1, self.D), "the rows w_m": self.w, "σ_w": self.sigma}


def centred(s: Start) -> tuple[Array, Array]:
    return s.noise_term, s.noise_form - np.eye(s.D, dtype=int) * np.trace(s.noise_matrix)


NOT_ZERO = {  # keeps the counterexample from shrinking to all zeros
    "every Φ_m ≠ 0": lambda s: less_than(0, min(map(norm, s.Phi))),
    "every w_m ≠ 0": lambda s: less_than(0, min(map(norm, s.w))),
}
TRACE = Rate(  # the modulus of one Gaussian scatters widely, so it gets more trials
    NOISE,
    lambda t: t.trace,
    lambda t: sqrt(t.M * t.K),
    trials=(64,),
    over=replace(NOISE_SPACE, quick=2),
)

with_trace = proof.step(
    "start-noise-centred",
    "Lemma F.1 bounds the noise term",
    NOISE_TERM + r" = \Psi^* A \Psi - \mathbb{E}_\phi[\Psi^* A \Psi]",
    Identity(Noise, centred, given=NOT_ZERO),
    where="Appendix F, last sentence",
    paraphrase=True,
    note="The paper does not display this. It concludes from Lemma F.1 alone, which bounds the "
    "right side, that the left side is bounded.",
).correction(
    "start-noise-trace",
    "The noise term, with the trace of A within the printed bound",
    rf"{NOISE_TERM} = \Psi^* A \Psi, \quad |\mathrm{{tr}} A| \le C \rho_w \sqrt{{MK}} {LOG}",
    Identity(Start, lambda s: (s.noise_term, s.noise_form)),
    TRACE,
    hypotheses="(A2), with independent entries.",
    suffices=True,
    note="The noise term is Ψ*AΨ itself. Lemma F.1 centres it over the bases, and so leaves out "
    "tr(A) I, with tr A = K Σ (‖w_m‖² − σ²L). The bound MKρ_w on that is too large once K ≫ MD. "
    "For noise with independent entries the trace is of order σ²K√(ML). That it fits within the "
    "lemma's bound as printed needs a lower bound on ρ_w, and is only tested. The form of the "
    "lemma with Lemma VII.7 put in has room for it, and is proved.",
)

proof.step(
    "start-noise-derived",
    "The lemma follows from Lemma F.1 and the trace",
    r"\|\Psi^* A \Psi\| \le \|\Psi^* A \Psi - \mathrm{tr}(A) I\| + |\mathrm{tr} A|",
    Derivation(
        DEVIATION,
        {"form": Cited(quadratic_form, 0, K=lambda t: t.M * t.K), "trace": with_trace},
        lambda t: t.M * t.form + t.trace,
        facts=MODEL,
        using=["start-noise-gershgorin"],
        # Both sides are homogeneous in the noise, and neither involves the gains.
        any_value=(*INGREDIENTS, "snr", "mu", "nu"),
    ),
    where="Appendix F, as a whole",
    paraphrase=True,
    supplied=BY_DEFINITION,
)
