"""Theorem A.6: the supremum of a chaos process."""

from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims.a_1_hanson_wright_square import far_out, level
from verification.harness import STANDING, Rate, Section, Space, Study, Sweep
from verification.theory.bounds import Terms
from verification.theory.model import Law, white
from verification.theory.norms import operator_norm

claims = Section("Appendix A. Toolbox")

ISOTROPIC = "ξ is an L-subgaussian vector with E ξξ* = I, and 0 < ζ < 1."
READING = (
    "A vector is read as L-subgaussian when each of its unit marginals is, the usual meaning; "
    "the paper gives no definition."
)
DEPENDENCE = (
    "The entries must be independent. Take ξ = √2 ε g, with g Gaussian and one fair coin ε in "
    "{0, 1}: it is isotropic and subgaussian, but for Δ = {I_n} the left side is about n and the "
    "bound about √n. The paper applies the theorem to the Gaussian bases, where the entries are "
    "independent. We tested it on one family, whose γ₂ is known up to a constant."
)
QUADRATIC = (
    r"\sup_{M \in \Delta} |\|M \xi\|_2^2 - \mathbb{E} \|M \xi\|_2^2| \le C(L) (K_1 + K_2"
    r" \sqrt{\log(2/\zeta)} + K_3 \log(2/\zeta))"
)
INDEPENDENT = "the vector has independent entries"


def chaos(
    rng: np.random.Generator, K: int, D: int, M: int, radius: float, law: Law, tied: bool
) -> dict[str, float]:
    """ξ is a K-row matrix Ψ, and each set is {qᵀ ⊗ I_K}, so d_S ≍ 1 and d_F ≍ √K. For Δ, q is
    within `radius` of e₁ on D columns; for Δ₁ and Δ₂, any unit vector on D or M columns. So γ₂ is
    radius √D, √D or √M, up to a constant. If `tied`, all entries share a factor, 0 or √2."""
    Psi = white(rng, K, max(D, M), law=law) * (np.sqrt(2) * rng.integers(2) if tied else 1)
    centred = Psi[:, :D].conj().T @ Psi - K * np.eye(D, max(D, M))
    # By polarisation, the supremum over Δ is within a constant factor of the sum of these.
    orders = abs(centred[0, 0]), np.linalg.norm(centred[:, 0]), operator_norm(centred[:, :D])
    quadratic = sum(part * radius**order for order, part in enumerate(orders))
    return {"quadratic": quadratic, "bilinear": operator_norm(centred[:, :M])}


CHAOS = Study("chaos", chaos, batch=32)
CHAOS_START = {"K": 8, "D": 4, "M": 4, "radius": 1.0, "law": "gaussian", "tied": False}
OTHER_LAWS = [
    Sweep("K", 32, 2048, CHAOS_START | {"law": "sparse"}),
    Sweep("D", 4, 128, CHAOS_START | {"K": 2, "law": "signs"}, quick=(8, 128)),
    Sweep("M", 8, 256, CHAOS_START | {"K": 64, "law": "uniform"}),
]


def chaos_space(*axes: str, tied: bool = False) -> Space:
    point: dict[str, Any] = CHAOS_START | {"tied": tied}
    return Space(
        {axis: point.pop(axis) for axis in axes},
        falling=["radius"],
        at=point,
        cost=lambda t: 2e-4 + 5e-8 * max(t.D, t.M) * (t.K + t.D * (2 + t.K / 150)),
        seconds=(0.001, 0.004),
    )


SUPREMUM = Rate(
    CHAOS,
    lambda t: t.quadratic,
    # K₁ multiplied out. At a fixed ζ, K₂ and K₃ are at most K₁.
    lambda t: (t.radius**2 * t.D, t.radius * (t.D * t.K) ** 0.5, t.K**0.5),
    OTHER_LAWS[:2],
    over=chaos_space("K", "D", "radius"),
    trials=(32, 64),
)


def tail_terms(t: Any) -> Terms:
    """What K₂ and K₃ add to K₁. The product of γ₂ and √log(1/ζ) is below γ₂² + log(1/ζ)."""
    return np.sqrt(t.K * level(t)), level(t)


theorem = claims.statement(
    "chaos-supremum",
    "Supremum of a chaos process",
    QUADRATIC,
    replace(SUPREMUM, sweeps=(), over=chaos_space("K", tied=True)),
    number="A.6",
    label="thm:kmr",
    hypotheses=ISOTROPIC,
    note=READING,
)

theorem.correction(
    "chaos-supremum-independent",
    "The same, for independent entries",
    QUADRATIC,
    SUPREMUM,
    far_out(SUPREMUM, lambda t: (*SUPREMUM.bound(t), *tail_terms(t))),
    hypotheses=f"{ISOTROPIC} The entries of ξ are independent, with mean zero.",
    unstated=INDEPENDENT,
    supplied={INDEPENDENT: STANDING},
    note=DEPENDENCE,
)

claims.unchecked("Theorems A.6 and A.7: K₁ to K₃ and K̃₁ to K̃₃", "Definitions.")
