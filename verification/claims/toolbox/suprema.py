"""Lemma A.5 and Theorems A.6 and A.7: suprema of processes of the first and second order."""

from typing import Any

import numpy as np

from verification.harness import Draw, Identity, Inequality, Rate, Sample, Section, Study, Sweep
from verification.harness.algebra import Scalar, inner, log, norm, sqrt
from verification.theory.model import Law, white

claims = Section("Appendix A. Toolbox")


class SinglePoint:
    """Δ = {f}. Its covering number is 1 at every scale, and the left side has the exact
    (1 − ζ)-quantile ‖f‖ √log(1/ζ)."""

    def __init__(self, draw: Draw) -> None:
        self.f, self.zeta = draw.array("f", draw.size("n", 1, 4)), draw.uniform("zeta", 0.001, 0.6)
        self.C, self.covering_number = draw.scale("C", 1, 1e6), 1


def dudley(s: SinglePoint) -> tuple[Scalar, Scalar]:
    tail = sqrt(log(1 / s.zeta))
    return norm(s.f) * tail, s.C * tail * sqrt(log(s.covering_number))


def gaussian_supremum(rng: np.random.Generator, K: int, family: str) -> dict[str, float]:
    """Δ is the unit ball of ℂ^K, a ball of radius 1/K around e₁, or {0, e₁, …, e_K}. The entropy
    integral enters at a lower bound: by volume for the balls, by packing for the points."""
    xi, ball = abs(white(rng, K)), np.sqrt(np.pi * K / 2)
    supremum, integral, nearest = {
        "ball": (np.linalg.norm(xi), ball, 0),
        "small ball": (xi[0] + np.linalg.norm(xi) / K, ball / K, 1 - 1 / K),
        "points": (xi.max(), np.sqrt(np.log(K) / 2), 0),
    }[family]
    return {"supremum": supremum, "integral": integral, "nearest": nearest}


ENTROPY = r"\int_0^\infty \sqrt{\log N(\Delta, \|\cdot\|_2, t)} \, dt"
SUPREMUM = r"\sup_{f \in \Delta} |f^* \xi| \le C \sqrt{\log(1/\zeta)}"
GAUSSIAN = "ξ is a standard Gaussian vector, Δ is any set, and 0 < ζ < e^(−1/2)."

claims.statement(
    "gaussian-supremum",
    "Supremum of a Gaussian process",
    f"{SUPREMUM} {ENTROPY}",
    Inequality(SinglePoint, dudley),
    number="A.5",
    label="lemma:firstorder",
    hypotheses=GAUSSIAN,
    note="Checked on sets of one point, where the right side does not depend on C.",
)

claims.correction(
    "gaussian-supremum-anchored",
    "The same, with the distance of Δ from the origin",
    rf"{SUPREMUM} (\inf_{{f \in \Delta}} \|f\|_2 + {ENTROPY})",
    Rate(
        Study("gaussian-suprema", gaussian_supremum, batch=256),
        lambda t: t.supremum,
        lambda t: t.nearest + t.integral,
        [Sweep("K", 8, 2048, {"family": name}) for name in ("ball", "small ball", "points")],
        trials=(64, 256),
    ),
    of="gaussian-supremum",
    hypotheses=GAUSSIAN,
    tags=["scaling"],
    note="Covering numbers do not change when Δ is shifted, and the supremum does: one point has "
    "no entropy at all. Every set to which the paper applies the lemma contains 0, so the added "
    "term costs nothing there. Scope: three families whose entropy is known.",
)


def chaos(rng: np.random.Generator, K: int, D: int, M: int, law: Law, tied: bool) -> dict[str, Any]:
    """ξ is a K-row matrix Ψ; Δ₁ = {qᵀ ⊗ I_K} over unit q on its first D columns, Δ₂ on its first
    M. Then d_S = 1, d_F = √K, and γ₂ is √D or √M up to a constant. Entries are Gaussian, signs or
    sparse. If `tied`, all are multiplied by one common factor, 0 or √2 by a fair coin."""
    Psi = white(rng, K, max(D, M), law=law) * (np.sqrt(2) * rng.integers(2) if tied else 1)
    centred = Psi[:, :D].conj().T @ Psi - K * np.eye(D, max(D, M))
    norms = (np.linalg.norm(centred[:, :columns], 2) for columns in (D, M))
    return dict(zip(("quadratic", "bilinear"), norms, strict=True))


def quadratic_terms(t: Sample) -> tuple[float, ...]:
    return t.D, np.sqrt(t.D * t.K), np.sqrt(t.K)


def bilinear_terms(t: Sample) -> tuple[float, ...]:
    """K̃₁ multiplied out, at the a that makes it least. K̃₂ and K̃₃ are at most K̃₁ here."""
    a = np.geomspace(1e-3, 1e3, 601)
    spectral = np.array([a, 1 / a])
    gamma, frobenius = spectral * np.sqrt([[t.D], [t.M]]), spectral * np.sqrt(t.K)
    products = [(gamma, gamma), (gamma, frobenius), (frobenius, spectral)]
    terms = np.array([p * q for first, second in products for p in first for q in second])
    return tuple(terms[:, np.argmin(terms.sum(axis=0))])


CHAOS = Study("chaos", chaos, batch=32)
TIED = [Sweep("K", 32, 2048, {"D": 2, "M": 4, "law": "gaussian", "tied": True})]
INDEPENDENT = [
    Sweep("K", 32, 2048, {"D": 2, "M": 4, "law": "gaussian", "tied": False}),
    Sweep("K", 32, 2048, {"D": 4, "M": 4, "law": "sparse", "tied": False}),
    Sweep("D", 4, 128, {"K": 2, "M": 4, "law": "signs", "tied": False}, quick=(4, 64)),
    Sweep("D", 4, 128, lambda D: {"K": 4 * D, "M": D, "law": "gaussian", "tied": False}, quick=()),
]
BILINEAR_ONLY = Sweep("M", 8, 256, {"K": 64, "D": 2, "law": "uniform", "tied": False})
ISOTROPIC = "ξ is an L-subgaussian vector with E ξξ* = I, and 0 < ζ < 1."
READING = (
    "A vector is read as L-subgaussian when each of its unit marginals is, the usual meaning; "
    "the paper gives no definition."
)
DEPENDENCE = (
    "The entries must be independent. Take ξ = √2 ε g, with g Gaussian and one fair coin ε in "
    "{0, 1}: it is isotropic and subgaussian, but for Δ = {I_n} the left side is about n and the "
    "bound about √n. The paper applies the theorem to the Gaussian bases, where the entries are "
    "independent. Scope: a family whose γ₂ is known up to a constant."
)
QUADRATIC = (
    r"\sup_{M \in \Delta} |\|M \xi\|_2^2 - \mathbb{E} \|M \xi\|_2^2| \le C(L) (K_1 + K_2"
    r" \sqrt{\log(2/\zeta)} + K_3 \log(2/\zeta))"
)
BILINEAR = (
    r"\sup_{M_1, M_2} |\langle M_1 \xi, M_2 \xi\rangle - \mathbb{E} \langle M_1 \xi, M_2"
    r" \xi\rangle| \le C(L) (\tilde K_1 + \tilde K_2 \sqrt{\log(8/\zeta)} + \tilde K_3"
    r" \log(8/\zeta))"
)

claims.statement(
    "chaos-supremum",
    "Supremum of a chaos process",
    QUADRATIC,
    Rate(CHAOS, lambda t: t.quadratic, quadratic_terms, TIED, trials=(64, 256)),
    number="A.6",
    label="thm:kmr",
    hypotheses=ISOTROPIC,
    tags=["scaling"],
    note=READING,
)

claims.correction(
    "chaos-supremum-independent",
    "The same, for independent entries",
    QUADRATIC,
    Rate(CHAOS, lambda t: t.quadratic, quadratic_terms, INDEPENDENT, trials=(64, 128)),
    of="chaos-supremum",
    hypotheses=f"{ISOTROPIC} The entries of ξ are independent, with mean zero.",
    tags=["scaling"],
    note=DEPENDENCE,
)

claims.statement(
    "bilinear-chaos",
    "Supremum of a bilinear chaos process",
    BILINEAR,
    Rate(CHAOS, lambda t: t.bilinear, bilinear_terms, TIED, trials=(64, 256)),
    number="A.7",
    label="thm:ip",
    hypotheses=f"{ISOTROPIC} a > 0.",
    uses=["chaos-supremum"],
    tags=["scaling"],
    note=READING,
)

claims.correction(
    "bilinear-chaos-independent",
    "The same, for independent entries",
    BILINEAR,
    Rate(
        CHAOS, lambda t: t.bilinear, bilinear_terms, [*INDEPENDENT, BILINEAR_ONLY], trials=(64, 128)
    ),
    of="bilinear-chaos",
    hypotheses=f"{ISOTROPIC} a > 0. The entries of ξ are independent, with mean zero.",
    tags=["scaling"],
    note=DEPENDENCE,
)


class Rescaled:
    """Any two vectors M₁ξ and M₂ξ of length 1 to 6, and a from 10⁻³ to 10³."""

    def __init__(self, draw: Draw) -> None:
        self.first, self.second = draw.array("M₁ξ and M₂ξ", 2, draw.size("m", 1, 6))
        self.a = draw.scale("a", 1e-3, 1e3)


claims.step(
    "bilinear-rescaling",
    "The form is unchanged by opposite scalings",
    r"\langle M_1 \xi, M_2 \xi\rangle = \langle a M_1 \xi, a^{-1} M_2 \xi\rangle",
    Identity(Rescaled, lambda s: (inner(s.first, s.second), inner(s.first * s.a, s.second / s.a))),
    of="bilinear-chaos",
    where="display after the theorem",
)

claims.unchecked("Theorems A.6 and A.7: K₁ to K₃ and K̃₁ to K̃₃", "Definitions.")
